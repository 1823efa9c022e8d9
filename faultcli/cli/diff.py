from pathlib import Path
from typing import Any

import click

from faultcli.cli import options
from faultcli.cli.output import Output, output_options
from faultcli.reports.diff import diff_result
from faultcli.studies.diff import difference
from faultcli.studies.request import Request
from faultcli.studies.saved_summary import read_summary


@click.command("diff", short_help="Which fault levels changed between two cases.")
@click.argument("old", type=options.INPUT_PATH)
@click.argument("new", type=options.INPUT_PATH)
@click.option("--tolerance", type=options.Percentage(1e3), default="1%", help="Default 1%.")
@click.option("--common", is_flag=True, help="Let added and removed buses pass.")
@click.option("--all", "every_row", is_flag=True, help="List the levels that are within the tolerance too.")
@options.fault("those of a saved summary, else all")
@options.bus
@options.impedances
@options.conditions
@options.method
@options.configurations("those of a saved summary, else all")
@output_options
def command(
    old: Path,
    new: Path,
    tolerance: float,
    common: bool,
    every_row: bool,
    switching: options.Switching,
    output: Output,
    **request: Any,
) -> None:
    """Compare the fault levels of OLD and NEW, each a case or a summary that `run` saved.

    Exit status 1 if a level has moved past the tolerance, or a bus has been added or removed.

    \b
    Examples:
      faultcli diff before.yaml after.yaml --tolerance 2%
      faultcli run case.yaml --fault all -o approved.csv
      faultcli diff approved.csv case.yaml
    """
    before, after = (read_summary(path) or options.open_case(path, output.path) for path in (old, new))
    found = difference(before, after, Request(**request), tolerance, common, *switching)
    output.write(diff_result(found, f"{old} to {new}", every_row))
