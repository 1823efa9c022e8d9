"""The options that choose a format and a file, and the writing of a result through them."""

import functools
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import click

from faultcli import progress
from faultcli.cli import terminal
from faultcli.errors import FaultcliError
from faultcli.output_file import replacing
from faultcli.render.result import Result

FORMATS = ("text", "csv", "json", "markdown", "xlsx", "html")
_ENDINGS = {
    ".txt": "text",
    ".csv": "csv",
    ".tsv": "csv",
    ".json": "json",
    ".md": "markdown",
    ".xlsx": "xlsx",
    ".html": "html",
    ".htm": "html",
}
_DELIMITERS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"}
OUTPUT_PATH = click.Path(dir_okay=False, readable=False, path_type=Path)


class Output(NamedTuple):
    format: str
    path: Path | None
    delimiter: str = ","
    decimal: str = "."

    @property
    def for_reading(self) -> bool:
        return self.format in ("text", "markdown", "html")

    def tables(self, asked: Iterable[str], *everything: str) -> list[str]:
        """The tables to write: those asked for, else all; CSV holds one, by default the first."""
        names = list(dict.fromkeys(asked))
        if self.format == "csv" and len(names) > 1:
            raise FaultcliError("CSV holds one table. Give one --table, or write JSON or an .xlsx file.")
        return names or list(everything[:1] if self.format == "csv" else everything)

    def write(self, result: Result, page: Callable[[], Iterable[str]] | None = None) -> None:
        """Write the result and then its notes; end with status 1 if its check failed. `page` is its own HTML."""
        progress.stage("writing")
        if self.format == "xlsx":
            from faultcli.render.workbook import write_workbook

            assert self.path is not None
            with replacing(self.path) as file:
                write_workbook(result, file)
        else:
            write_text(page() if page and self.format == "html" else self._chunks(result), self.path)
        tell_notes(result.notes())
        if result.failed:
            click.get_current_context().exit(1)

    def _chunks(self, result: Result) -> Iterable[str]:
        if self.format == "html":
            from faultcli.render.page import document_page

            return document_page(result)
        if self.for_reading:
            from faultcli.render.text import markdown_text, plain_text

            return (plain_text if self.format == "text" else markdown_text)(result.document())
        from faultcli.render.delimited import csv_text, json_text

        return json_text(result) if self.format == "json" else csv_text(result.tables[0], self.delimiter, self.decimal)


def write_text(chunks: Iterable[str], path: Path | None) -> None:
    if path is None:
        terminal.show(chunks)
        return
    with replacing(path) as file:
        file.writelines(chunk.encode(errors="backslashreplace") for chunk in chunks)


def tell_notes(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        terminal.tell(f"note: {note}")


def refuse_to_overwrite(path: Path | None, inputs: Iterable[Path]) -> None:
    if path is not None and path.is_file() and any(each.exists() and path.samefile(each) for each in inputs):
        raise FaultcliError(f"-o {path} is an input of this command, and would be lost. Choose another name.")


def choose_output(
    form: str | None, path: Path | None, delimiter: str | None, decimal: str | None, default: str
) -> Output:
    path = None if str(path) == "-" else path
    ending = path.suffix.lower() if path else ""
    if ending in _ENDINGS and form not in (None, _ENDINGS[ending]) and ending != ".txt":
        raise FaultcliError(f"--format {form} does not fit the file {path}. Leave it out, or rename the file.")
    if ending and ending not in _ENDINGS and form is None:
        raise FaultcliError(f"the ending of {path} names no format. Use {', '.join(_ENDINGS)}, or add --format.")
    form = form or _ENDINGS.get(ending, default)
    if form == "xlsx" and path is None:
        raise FaultcliError("a workbook needs a file. Add -o results.xlsx.")
    if form != "csv" and (delimiter is not None or decimal is not None):
        raise FaultcliError("--delimiter and --decimal are for CSV. Add --format csv.")
    if delimiter is None:
        delimiter = "\t" if ending == ".tsv" else ";" if decimal == "," else ","
    delimiter = _DELIMITERS.get(delimiter.lower(), delimiter)
    if delimiter not in (",", ";", "\t", "|") or delimiter == decimal:
        raise FaultcliError("--delimiter must be one of , ; | and tab, and differ from --decimal.")
    return Output(form, path, delimiter, decimal or ".")


def output_options(command: Callable[..., None], default: str = "text") -> Callable[..., None]:
    """Hands the command an `output` in place of --format, -o, --delimiter and --decimal."""

    @click.option(
        "--format",
        "form",
        type=click.Choice(FORMATS, case_sensitive=False),
        help=f"Default {default}, or as the ending of -o says.",
    )
    @click.option(
        "-o", "--output", "path", type=OUTPUT_PATH, help="Write this file: .txt, .csv, .json, .md, .xlsx or .html."
    )
    @click.option("--delimiter", metavar="CHAR", help="CSV: , (default) ; | or tab.")
    @click.option(
        "--decimal", type=click.Choice([".", ","]), help="CSV: the decimal mark. A comma makes ; the delimiter."
    )
    @functools.wraps(command)
    def with_output(
        form: str | None, path: Path | None, delimiter: str | None, decimal: str | None, **rest: Any
    ) -> None:
        output = choose_output(form, path, delimiter, decimal, default)
        refuse_to_overwrite(output.path, [value for value in rest.values() if isinstance(value, Path)])
        command(output=output, **rest)

    return with_output
