from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import click
import numpy as np

from faultcli import progress
from faultcli.cli import terminal
from faultcli.cli.import_trial import checked_files
from faultcli.cli.output import OUTPUT_PATH, choose_output, refuse_to_overwrite, write_text
from faultcli.errors import FaultcliError
from faultcli.importers.assumptions import OPTIONS, Assumptions
from faultcli.importers.draft import Draft
from faultcli.importers.formats import FORMATS, import_files
from faultcli.importers.input_file import split_sheet
from faultcli.model.load import collector_paused
from faultcli.output_file import replacing
from faultcli.render.result import Column, Result, View, table


def _assumption_options(command: Callable[..., None]) -> Callable[..., None]:
    for name, option in reversed(OPTIONS.items()):
        default = "" if name == "grid-x0-x1" else f" (default {option.default})".replace(".0)", ")")
        command = click.option(f"--{name}", metavar="VALUE", help=f"Assumed {option.about}{default}.")(command)
    return command


@click.command("import", short_help="Turn another tool's files into a case.")
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(readable=False, path_type=Path), metavar="FILE [MORE]"
)
@click.option("-o", "--output", "path", type=OUTPUT_PATH, help="Write the case to this .yaml file.")
@click.option("--tables", is_flag=True, help="Write each section as a CSV file beside the case.")
@click.option(
    "--from", "source", type=click.Choice(list(FORMATS), case_sensitive=False), help="Default: as the content shows."
)
@click.option(
    "--format",
    "form",
    type=click.Choice(("text", "csv", "json", "markdown"), case_sensitive=False),
    help="With -o: print the count of what was taken, assumed and left out as a table.",
)
@click.option("--delimiter", metavar="CHAR", help="CSV count: , (default) ; | or tab.")
@_assumption_options
def command(
    files: tuple[Path, ...],
    path: Path | None,
    tables: bool,
    source: str | None,
    form: str | None,
    delimiter: str | None,
    **typed: str | None,
) -> None:
    """Turn Saadat's zdata, MATPOWER, pandapower JSON, PSS/E .raw, .rawx and .seq, or OpenDSS files into a case.

    Fault data that a file lacks are assumed, written into the case, and counted. Only for MATPOWER is a zero
    sequence assumed without being asked for. An option that the files have no use for is refused.

    \b
    Examples:
      faultcli import case118.m -o case.yaml --machine-x 18%
      faultcli import net.json -o case.yaml --tables
      faultcli import grid.raw grid.seq -o case.yaml
      faultcli import master.dss -o case.yaml
      faultcli import positive.csv zero.csv > case.yaml
      faultcli import 'book.xlsx#positive' 'book.xlsx#zero' -o case.yaml
    """
    path = None if str(path) == "-" else path
    if path is None and (tables or form):
        raise FaultcliError(f"{'--tables' if tables else '--format'} needs a file for the case. Add -o case.yaml.")
    inputs = tuple(split_sheet(file)[0] for file in files)
    refuse_to_overwrite(path, inputs)
    if path and path.suffix.lower() not in ("", ".yaml", ".yml", ".txt"):
        raise FaultcliError(f"a case is written as YAML, so {path} should end in .yaml.")
    output = choose_output(form, None, delimiter, None, "text")
    assumptions = Assumptions({name.replace("_", "-"): text for name, text in typed.items() if text is not None})
    with collector_paused():
        draft = import_files(list(files), source, assumptions)
        inputs += tuple(draft.other_files)
        refuse_to_overwrite(path, inputs)
        texts, warnings = checked_files(draft, path.name if path and tables else "case.yaml", tables)
    progress.stage("writing")
    if path and tables:
        _write_together({path.with_name(name): text for name, text in texts.items()}, inputs)
    else:
        write_text(texts.values(), path)
    for warning in warnings:
        terminal.tell(f"warning: {warning}")
    terminal.tell(f"Imported {draft.source}.")
    for line in draft.summary(most_names=6):
        terminal.tell(line)
    if form:
        output.write(_count_result(draft))


def _write_together(texts: dict[Path, str], inputs: tuple[Path, ...]) -> None:
    """No file takes its place until all of them are on the disk."""
    for path in texts:
        refuse_to_overwrite(path, inputs)
    with ExitStack() as stack:
        for path, text in texts.items():
            file = stack.enter_context(replacing(path))
            file.write(text.encode(errors="backslashreplace"))
            file.flush()


def _count_result(draft: Draft) -> Result:
    counts = draft.counts()
    rows = table(
        "import",
        {
            "status": [count.status for count in counts],
            "count": np.array([count.number for count in counts], float),
            "what": [count.what for count in counts],
            "names": [", ".join(count.names) for count in counts],
        },
    )
    columns = [Column("status", "Status"), Column("count", "Count", ".0f"), Column("what", "What")]
    return Result(draft.source, [rows], lambda: [View(f"Import of {draft.source}", rows, columns)])
