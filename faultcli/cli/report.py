import functools
from pathlib import Path
from typing import Any

import click

from faultcli.cli import options
from faultcli.cli.output import Output, output_options
from faultcli.errors import FaultcliError
from faultcli.reports.pages.study_page import TABLES, StudyReport
from faultcli.studies import bounds
from faultcli.studies.duty.study import METHODS
from faultcli.studies.report import FullStudy
from faultcli.studies.request import Request


@click.command("report", short_help="A whole study as one HTML file, with drawings.")
@options.case
@click.option("--method", type=options.choice(*METHODS), default="classical", help="Default classical.")
@options.minimum
@options.fault("all")
@options.bus
@click.option(
    "--depth", type=click.IntRange(min=0), metavar="N", help="Draw N branches around --bus, or the highest fault level."
)
@click.option(
    "--margin", type=options.Percentage(bounds.MARGIN.high), help="Mark a breaker within this much of its rating: 10%."
)
@options.conditions
@options.table(*TABLES, default="all; not for HTML")
@options.configurations("all")
@functools.partial(output_options, default="html")
def command(
    case_path: Path,
    tables: tuple[str, ...],
    margin: float | None,
    switching: options.Switching,
    output: Output,
    **request: Any,
) -> None:
    """Write a study that can be handed on: assumptions, one-line diagram, fault levels, breaker verdicts and input.

    The page is one file that needs no network. Other formats give its tables. A breaker that fails is
    marked and noted, but the exit status stays 0: `faultcli duty` is the check.

    \b
    Examples:
      faultcli report case.yaml -o study.html
      faultcli report case.yaml --method ansi --margin 10% -o study.html
      faultcli report grid.yaml --bus 4231 --depth 2 -o study.html
      faultcli report case.yaml -o study.xlsx
    """
    if output.format == "html" and tables:
        raise FaultcliError("the page holds every table. Leave out --table, or add --format text, csv or json.")
    if output.format != "html" and request["depth"] is not None:
        raise FaultcliError(f"--depth is for the diagram, and {output.format} has none. Leave it out, or write HTML.")
    report = StudyReport(FullStudy(switching.cases(case_path, output.path, every=True), Request(**request), margin))
    output.write(report.result(output.tables(tables)), report.page)
