from pathlib import Path

import click

from faultcli.cli import options
from faultcli.cli.output import Output, output_options
from faultcli.reports.check import check_result
from faultcli.reports.configurations import joined_results
from faultcli.studies.check import check


@click.command("check", short_help="List every problem in a case.")
@options.case
@click.option("--strict", is_flag=True, help="Exit status 1 on any warning, as a gate in CI.")
@options.configurations()
@output_options
def command(case_path: Path, strict: bool, switching: options.Switching, output: Output) -> None:
    """List every error in a case at once; if it has none, its doubts and its ungrounded and unfed buses.

    \b
    Examples:
      faultcli check case.yaml
      faultcli check case.yaml --strict
    """
    cases = switching.cases(case_path, output.path)
    output.write(joined_results(cases, [check_result(case, check(case), strict) for case in cases]))
