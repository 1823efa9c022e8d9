from pathlib import Path

import click

from faultcli.cli import options
from faultcli.cli.output import Output, output_options
from faultcli.reports.check import check_result
from faultcli.studies.check import check


@click.command("check", short_help="List every problem in a case.")
@options.case
@output_options
def command(case_path: Path, output: Output) -> None:
    """List every error in a case at once; if it has none, its implausible data and its ungrounded and unfed buses.

    \b
    Example:
      faultcli check case.yaml
    """
    case = options.open_case(case_path, output.path)
    output.write(check_result(case, check(case)))
