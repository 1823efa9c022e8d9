from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from faultcli.cli import options
from faultcli.cli.output import Output, output_options
from faultcli.errors import FaultcliError
from faultcli.reports.configurations import joined_results
from faultcli.reports.run.phasor_views import Style
from faultcli.reports.run.result import run_result, table_names
from faultcli.reports.run.tables import TABLES, RunTables
from faultcli.studies.request import Request
from faultcli.studies.run import Run


@click.command("run", short_help="Solve faults: one in full, or many as a summary.")
@options.case
@options.fault("3ph", "3ph, 3phg, slg, ll, dlg, open1, open2")
@options.bus
@options.lines_and_scenarios
@options.impedances
@options.conditions
@options.method
@options.table(*TABLES, default="all for one fault, the summary for several")
@click.option(
    "--depth",
    type=click.IntRange(min=0),
    metavar="N",
    help="Keep voltages and currents within N branches of the fault.",
)
@click.option(
    "--watch",
    multiple=True,
    metavar="IDS",
    help="Keep the voltages of these buses, and the currents of these elements, in every fault.",
)
@click.option("--units", type=options.choice("pu", "si"), help="Text: per unit (default), or kV, kA and ohms.")
@click.option("--sequence", is_flag=True, help="Text: add the sequence components.")
@click.option("--angles", is_flag=True, help="Text: add the angles of unbalanced faults.")
@click.option("--explain", is_flag=True, help="Text: the working, from the change of base to the phase currents.")
@options.configurations()
@output_options
def command(
    case_path: Path,
    tables: tuple[str, ...],
    units: str | None,
    sequence: bool,
    angles: bool,
    explain: bool,
    switching: options.Switching,
    output: Output,
    **request: Any,
) -> None:
    """Solve faults. One fault prints its voltages and currents; several print a summary.

    \b
    Examples:
      faultcli run case.yaml --fault slg --bus 4
      faultcli run case.yaml --fault slg --bus 4 --explain
      faultcli run case.yaml --fault all --bus all --format csv
      faultcli run case.yaml --bus all --table currents --depth 0
      faultcli run case.yaml --fault slg --watch Main -o sags.html
      faultcli run case.yaml --fault dlg --line L12 --at 30% --zf "5 ohm"
      faultcli run case.yaml --fault open1 --line L12 --prefault flow
      faultcli run case.yaml --scenario broken-conductor -o fault.html
    """
    if (units or sequence or angles or explain) and not output.for_reading:
        raise FaultcliError(
            f"--units, --sequence, --angles and --explain are for text, not {output.format}. Leave them out."
        )
    names = output.tables(tables)
    cases = switching.cases(case_path, output.path)
    runs = [RunTables(Run(case, Request(**request))) for case in cases]
    if request["watch"]:
        names = output.tables(tuple(table_names(runs[0].run, names)))
    elif not names and (output.format == "csv" or not all(each.run.is_one_event for each in runs)):
        names = ["summary"]
    if request["depth"] is not None and names == ["summary"]:
        raise FaultcliError("--depth has no effect on the summary. Add --table currents or --table voltages.")
    style = Style(units == "si", sequence, angles)
    results = [run_result(each, names, style, output.for_reading, explain) for each in runs]
    whole = joined_results(cases, results)

    def page() -> Iterable[str]:
        from faultcli.reports.pages.run_page import fault_page

        return fault_page(list(zip(runs, results, strict=True)), whole)

    output.write(whole, page)
