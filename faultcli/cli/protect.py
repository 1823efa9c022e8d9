from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from faultcli.cli import options
from faultcli.cli.output import Output, output_options
from faultcli.errors import FaultcliError
from faultcli.reports.protection.result import TABLES, ProtectionReport, chosen_tables, gives_verdicts
from faultcli.studies import bounds
from faultcli.studies.protection.gate import Limits
from faultcli.studies.request import Request


@click.command("protect", short_help="What trips and when, and is it in the right order?")
@options.case
@options.fault("3ph; for pairs and clearing, all", "3ph, 3phg, slg, ll, dlg, open1, open2")
@options.bus
@options.lines_and_scenarios
@options.impedances
@options.conditions
@options.method
@options.table(*TABLES, default="times and sequence for named faults, else pairs and clearing")
@click.option(
    "--gap",
    "gap_s",
    type=options.Quantity(bounds.GAP),
    metavar="SECONDS",
    help="From a primary's clearing to its backup's trip, if either is a relay. Default 0.12.",
)
@click.option(
    "--within",
    "within_s",
    type=options.Quantity(bounds.WITHIN),
    metavar="SECONDS",
    help="The time in which every fault must be cleared. Default 5.",
)
@options.motor_cycles
@click.option("--breaker", "breakers", multiple=True, metavar="IDS", help="HTML: plot these devices together.")
@options.configurations("all; for named faults, the case as written")
@output_options
def command(
    case_path: Path,
    tables: tuple[str, ...],
    gap_s: float | None,
    within_s: float | None,
    motor_cycles: float | None,
    breakers: tuple[str, ...],
    switching: options.Switching,
    output: Output,
    **given: Any,
) -> None:
    """For named faults: which devices trip, and in what order. With none named: check every pair and every fault.

    The check exits with status 1 unless everything passes.

    \b
    Examples:
      faultcli protect case.yaml
      faultcli protect case.yaml --fault slg --bus MCC
      faultcli protect case.yaml --line L1 --at 0%:100%:10% --table impedances
      faultcli protect case.yaml -o coordination.html
    """
    request = Request(**given)
    limits = Limits(gap_s, within_s, motor_cycles)
    names = chosen_tables(request, limits, output.tables(tables), only_one=output.format == "csv")
    if breakers and output.format != "html":
        raise FaultcliError(f"--breaker chooses what is plotted, and {output.format} has no plots. Add -o FILE.html.")
    cases = switching.cases(case_path, output.path, every=gives_verdicts(names))
    report = ProtectionReport(cases, request, limits, names, every_fault=bool(tables))

    def page() -> Iterable[str]:
        from faultcli.reports.protection.page import protection_page

        return protection_page(report, breakers)

    output.write(report.result, page)
