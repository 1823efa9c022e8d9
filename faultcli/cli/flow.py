from pathlib import Path
from typing import Any

import click

from faultcli.cli import options
from faultcli.cli.output import Output, output_options
from faultcli.errors import FaultcliError
from faultcli.model.faults import element_indices
from faultcli.network.load_flow import MOST_ITERATIONS, FlowOptions
from faultcli.reports.configurations import joined_results
from faultcli.reports.flow import TABLES, flow_result
from faultcli.studies.bounds import Bounds
from faultcli.studies.flow import load_flow


@click.command("flow", short_help="Solve the load flow.")
@options.case
@click.option("--solver", type=options.choice(*MOST_ITERATIONS), default="newton", help="Default newton.")
@options.table(*TABLES, default="buses and branches")
@options.out
@click.option(
    "--reactive-limits/--no-reactive-limits",
    default=None,
    help="Hold mvar_min and mvar_max. Default yes, unless the case says no.",
)
@click.option(
    "--tolerance",
    "tolerance_pu",
    type=options.Quantity(Bounds("number", 1e-14, 1e-2, "1e-6")),
    help="Largest power mismatch in per unit. Default 1e-9.",
)
@click.option(
    "--iterations",
    "most_iterations",
    type=click.IntRange(1, 10**7),
    metavar="N",
    help="At most this many. Default 30; 10,000 for Gauss-Seidel.",
)
@click.option(
    "--acceleration",
    type=options.Quantity(Bounds("number", 0.1, 1.99, "1.6")),
    help="Gauss-Seidel: the acceleration factor. Default 1.",
)
@options.configurations()
@output_options
def command(
    case_path: Path,
    tables: tuple[str, ...],
    out: tuple[str, ...],
    switching: options.Switching,
    output: Output,
    **given: Any,
) -> None:
    """Solve the load flow. `faultcli run --prefault flow` starts a fault from the same state.

    \b
    Examples:
      faultcli flow case.yaml
      faultcli flow case.yaml --table branches --format csv
      faultcli flow case.yaml --solver gauss-seidel --acceleration 1.4
    """
    if given["acceleration"] is not None and given["solver"] == "newton":
        raise FaultcliError("--acceleration is for Gauss-Seidel. Add --solver gauss-seidel.")
    names = output.tables(tables, "buses", "branches")
    cases = switching.cases(case_path, output.path)
    chosen = FlowOptions(**{key: value for key, value in given.items() if value is not None})
    flows = [load_flow(case, element_indices(case, out), chosen) for case in cases]
    output.write(joined_results(cases, [flow_result(flow, names) for flow in flows]))
