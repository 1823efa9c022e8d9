from pathlib import Path
from typing import Any

import click

from faultcli.cli import options
from faultcli.cli.output import Output, output_options
from faultcli.errors import FaultcliError
from faultcli.reports.duty.result import TABLES, duty_result, refuse_idle_options
from faultcli.studies import bounds
from faultcli.studies.duty.study import METHODS, DutyRequest, duty_study


@click.command("duty", short_help="Will the breakers hold? Classical, IEC 60909 or ANSI.")
@options.case
@click.option("--method", type=options.choice(*METHODS), default="classical", help="Default classical.")
@options.fault("all")
@options.bus
@options.table(*TABLES, default="buses, and breakers or the ratings needed")
@click.option(
    "--margin",
    type=options.Percentage(bounds.MARGIN.high),
    help="Fail a breaker within this much of its rating, too: 10%.",
)
@click.option("--explain", is_flag=True, help="Add every factor and corrected impedance.")
@click.option(
    "--cycles",
    type=options.Quantity(bounds.CYCLES),
    help="Classical, ANSI: the breakers of the bus table. Default 5.",
)
@options.minimum
@click.option(
    "--tmin",
    "tmin_s",
    type=options.Quantity(bounds.TMIN),
    metavar="SECONDS",
    help="IEC 60909: delay to contact parting. Default 0.1.",
)
@click.option(
    "--tk",
    "tk_s",
    type=options.Quantity(bounds.TK),
    metavar="SECONDS",
    help="IEC 60909: duration, for Ith. Default 1.",
)
@options.prefault
@options.voltage
@options.out
@options.configurations("all")
@output_options
def command(
    case_path: Path,
    tables: tuple[str, ...],
    explain: bool,
    switching: options.Switching,
    output: Output,
    **request: Any,
) -> None:
    """Work out the duty at each bus and through each breaker. Exit status 1 unless each one holds.

    \b
    Examples:
      faultcli duty case.yaml
      faultcli duty case.yaml --method ansi --margin 10%
      faultcli duty case.yaml --method iec60909 --fault 3ph --explain
      faultcli duty case.yaml --method iec60909 --minimum --format csv
    """
    names = output.tables(tables)
    if output.format == "csv" and explain:
        if names not in ([], ["factors"]):
            raise FaultcliError("CSV holds one table, and with --explain that is the factors. Leave out --table.")
        names = ["factors"]
    if output.format == "csv" and not names:
        names = ["buses"]
    asked = DutyRequest(**request)
    refuse_idle_options(asked, names, explain)
    study = duty_study(switching.cases(case_path, output.path, every=True), asked)
    output.write(duty_result(study, names, explain))
