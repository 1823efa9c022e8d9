from pathlib import Path
from typing import Any

import click

from faultcli.cli import options
from faultcli.cli.output import Output, output_options
from faultcli.reports.configurations import joined_results
from faultcli.reports.outages import outages_result
from faultcli.studies.outages import outages
from faultcli.studies.request import Request


@click.command("outages", short_help="Highest and lowest fault currents over single outages.")
@options.case
@options.fault("3ph")
@options.bus
@click.option(
    "--depth",
    type=click.IntRange(min=0),
    default=1,
    metavar="N",
    help="Outages within N branches of each bus. Default 1.",
)
@click.option("--switches", is_flag=True, help="Open closed switches too. Each costs a new factorization.")
@options.impedances
@options.conditions
@options.method
@options.configurations()
@output_options
def command(
    case_path: Path, depth: int, switches: bool, switching: options.Switching, output: Output, **request: Any
) -> None:
    """Find each bus's highest and lowest fault current with one nearby branch or source out, and which one.

    \b
    Examples:
      faultcli outages case.yaml
      faultcli outages case.yaml --fault slg,3ph --bus Main --depth 2
      faultcli outages case.yaml --method iec60909 --minimum
    """
    cases = switching.cases(case_path, output.path)
    found = [outages(case, Request(**request), depth, switches) for case in cases]
    output.write(joined_results(cases, list(map(outages_result, found))))
