import datetime
from collections.abc import Iterable
from pathlib import Path

import click

from faultcli.cli import options
from faultcli.cli.output import Output, output_options
from faultcli.errors import FaultcliError
from faultcli.reports.arc_flash.result import TABLES, arc_flash_result
from faultcli.studies import bounds
from faultcli.studies.arc_flash.arcs import Options
from faultcli.studies.arc_flash.study import ArcFlash
from faultcli.studies.request import Request


@click.command("arcflash", short_help="How bad is the arc? IEEE 1584-2018, with labels.")
@options.case
@options.bus
@options.table(*TABLES, default="summary")
@click.option(
    "--limit",
    type=options.Quantity(bounds.ENERGY),
    metavar="ENERGY",
    help='Judge each enclosure against this: "8 cal/cm2".',
)
@click.option(
    "--max-time",
    type=options.Quantity(bounds.MAX_TIME),
    metavar="SECONDS",
    help="The longest that an arc is taken to burn. Default 2.",
)
@options.motor_cycles
@click.option("--lee", is_flag=True, help="Above 15 kV, give Lee's screening bound.")
@click.option("--date", type=click.DateTime(["%Y-%m-%d"]), metavar="YYYY-MM-DD", help="HTML: the date on the labels.")
@options.out
@options.configurations("all")
@output_options
def command(
    case_path: Path,
    buses: tuple[str, ...],
    tables: tuple[str, ...],
    limit: float | None,
    max_time: float | None,
    motor_cycles: float | None,
    lee: bool,
    date: datetime.datetime | None,
    out: tuple[str, ...],
    switching: options.Switching,
    output: Output,
) -> None:
    """Work out the incident energy and the boundary at each enclosure, with times from the protection.

    With --limit, the exit status is 1 unless each one is within it.

    \b
    Examples:
      faultcli arcflash case.yaml
      faultcli arcflash case.yaml --limit "8 cal/cm2"
      faultcli arcflash case.yaml --bus MCC --table steps
      faultcli arcflash case.yaml --date 2026-03-01 -o labels.html
    """
    if date and output.format != "html":
        raise FaultcliError(f"--date is for the labels, and {output.format} has none. Add -o FILE.html.")
    if tables and output.format == "html":
        raise FaultcliError("the page holds every table. Leave out --table, or add --format text, csv or json.")
    cases = switching.cases(case_path, output.path, every=True)
    study = ArcFlash(cases, Request(buses=buses, out=out), Options(max_time, motor_cycles, lee, limit))

    def page() -> Iterable[str]:
        from faultcli.reports.arc_flash.page import arc_flash_page

        is_narrowed = bool(out or switching.configurations or switching.close or not switching.inverters)
        return arc_flash_page(study, date.date() if date else None, is_narrowed)

    output.write(arc_flash_result(study, output.tables(tables) or ["summary"]), page)
