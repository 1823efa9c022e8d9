from pathlib import Path
from typing import Any

import click

from faultcli.cli import options
from faultcli.cli.output import Output, output_options
from faultcli.model.equipment import SIDES
from faultcli.reports.configurations import joined_results
from faultcli.reports.sizing import size_result
from faultcli.studies.request import Request
from faultcli.studies.sizing import size


@click.command("size", short_help="The reactor or neutral impedance that holds a fault to a limit.")
@options.case
@click.option("--element", required=True, metavar="ID", help="The source, line, transformer or switch that gets it.")
@click.option("--bus", "buses", required=True, multiple=True, metavar="ID", help="The faulted bus.")
@click.option("--limit", required=True, metavar="LEVEL", help='"20 kA", "400 A", "350 MVA" or "3.5 pu".')
@click.option(
    "--fault", "faults", multiple=True, metavar="KIND", help="3ph, slg, ll or dlg. Default 3ph; slg with --neutral."
)
@click.option(
    "--neutral", type=options.choice("resistor", "reactor"), help="Size the neutral impedance, for the ground current."
)
@click.option("--side", type=options.choice(*SIDES), help="Of a transformer. Default the side nearest to the fault.")
@options.impedances
@options.conditions
@options.configurations()
@output_options
def command(
    case_path: Path,
    element: str,
    limit: str,
    neutral: str | None,
    side: str | None,
    switching: options.Switching,
    output: Output,
    **request: Any,
) -> None:
    """Find the series reactor, or the neutral resistor or reactor, that holds a fault to a limit.

    \b
    Examples:
      faultcli size case.yaml --element T1 --bus Main --limit "10 kA"
      faultcli size case.yaml --element T1 --bus Main --limit "200 A" --neutral resistor
    """
    cases = switching.cases(case_path, output.path)
    found = [size(case, Request(**request), element, limit, neutral, side) for case in cases]
    output.write(joined_results(cases, [size_result(each, limit) for each in found]))
