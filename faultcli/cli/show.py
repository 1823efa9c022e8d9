from pathlib import Path
from typing import Any

import click

from faultcli.cli import options
from faultcli.cli.output import Output, output_options
from faultcli.errors import FaultcliError
from faultcli.model.faults import bus_indices
from faultcli.reports.configurations import joined_results
from faultcli.reports.show import TABLES, show_result
from faultcli.studies.request import Request, open_solver


@click.command("show", short_help="The working: bases, per-unit impedances, Ybus, Zbus.")
@options.case
@options.table(*TABLES, default="perunit and bases")
@click.option("--seq", type=options.choice("0", "1", "2"), help="The sequence of a matrix. Default 1.")
@click.option("--bus", "buses", multiple=True, metavar="IDS", help="Keep these rows and columns of a matrix.")
@options.period
@options.prefault
@options.out
@options.method
@options.configurations()
@output_options
def command(
    case_path: Path,
    tables: tuple[str, ...],
    seq: str | None,
    buses: tuple[str, ...],
    switching: options.Switching,
    output: Output,
    **request: Any,
) -> None:
    """Show the working, to check a hand calculation against. The matrices leave out clock shifts.

    \b
    Examples:
      faultcli show case.yaml
      faultcli show case.yaml --table zbus --seq 0
      faultcli show case.yaml --table ybus --format csv
    """
    names = output.tables(tables, "perunit", "bases")
    if (seq or buses) and not {"ybus", "zbus"} & set(names):
        raise FaultcliError("--seq and --bus are for a matrix. Add --table zbus or --table ybus.")
    cases = switching.cases(case_path, output.path)
    networks = [open_solver(case, Request(**request)).network for case in cases]
    results = [show_result(network, names, int(seq or 1), bus_indices(cases[0], buses)) for network in networks]
    output.write(joined_results(cases, results))
