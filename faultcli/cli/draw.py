from pathlib import Path
from typing import Any

import click

from faultcli.cli import options
from faultcli.cli.output import OUTPUT_PATH, tell_notes, write_text
from faultcli.errors import FaultcliError
from faultcli.reports.diagrams.draw import diagram
from faultcli.studies.request import Request


@click.command("draw", short_help="The one-line diagram, or a sequence network, as SVG.")
@options.case
@click.option("--seq", type=options.choice("0", "1", "2"), help="Draw the impedances of this sequence network.")
@click.option("--plain", is_flag=True, help="Draw the equipment alone, and solve nothing.")
@options.fault("3ph,slg", "3ph, 3phg, slg, ll, dlg, open1, open2")
@options.bus
@click.option("--line", "lines", multiple=True, metavar="ID", help="Show one fault on this line.")
@click.option("--at", metavar="POINT", help='From its `from` end: 30%, 0.3 or "4 km". Default 50%.')
@click.option("--scenario", "scenarios", multiple=True, metavar="ID", help="Show the faults of this scenario.")
@click.option("--phases", metavar="PHASES", help="Those of the fault, as for run.")
@options.impedances
@click.option("--depth", type=click.IntRange(min=0), metavar="N", help="Draw N branches around --bus or the fault.")
@options.conditions
@options.method
@options.configurations()
@click.option("-o", "--output", "path", type=OUTPUT_PATH, help="Write this .svg file. Default standard output.")
def command(
    case_path: Path, seq: str | None, plain: bool, switching: options.Switching, path: Path | None, **request: Any
) -> None:
    """Draw the case, with fault levels beside its buses. One --fault at one place shows its currents and voltages.

    \b
    Examples:
      faultcli draw case.yaml -o one-line.svg
      faultcli draw case.yaml --seq 0 -o zero.svg
      faultcli draw case.yaml --fault slg --bus Main -o fault.svg
      faultcli draw grid.yaml --bus 4231 --depth 2 -o near.svg
    """
    path = None if str(path) == "-" else path
    if path is not None and path.suffix.lower() not in (".svg", ""):
        raise FaultcliError(f"draw writes SVG, so {path} must end in .svg. For a page, use `faultcli report`.")
    case, *others = switching.cases(case_path, path)
    if others:
        raise FaultcliError("a diagram shows one configuration. Name one, or use `faultcli report`.")
    drawn = diagram(case, Request(**request), None if seq is None else int(seq), plain)
    write_text([drawn.svg()], path)
    tell_notes(filter(None, drawn.notes))
