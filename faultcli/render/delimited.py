"""CSV and JSON: the tables for programs."""

import json
import re
from collections.abc import Iterator

from faultcli.render.result import Result, Table, block_cells, row_count, started

JSON_SCHEMA_VERSION = 1
_FORMULA = re.compile(r"^'*[=+\-@\t\r]", re.M)


def guarded(text: str) -> str:
    """A spreadsheet would run text that starts with = + - or @. An apostrophe before it keeps it text."""
    return "'" + text if _FORMULA.match(text) else text


def csv_text(table: Table, delimiter: str = ",", decimal: str = ".") -> Iterator[str]:
    # Any delimiter is quoted, not only ours: a spreadsheet in another locale may split the line elsewhere.
    special = re.compile(f'[,;\t"\r\n{re.escape(delimiter)}]')

    def escaped(column: list[str]) -> list[str]:
        if not special.search("".join(column)) and not _FORMULA.search("\n".join(column)):
            return column
        return ['"' + cell.replace('"', '""') + '"' if special.search(cell) else cell for cell in map(guarded, column)]

    for number, block in enumerate(table.blocks()):
        if number == 0:
            yield delimiter.join(block) + "\n"
        if row_count(block):
            yield "\n".join(map(delimiter.join, zip(*block_cells(block, escaped, "", decimal), strict=True))) + "\n"


def _with_notes(result: Result) -> Iterator[Table]:
    """The notes come last, as working out the rows may add some."""
    yield from result.tables
    if notes := list(dict.fromkeys(result.notes())):
        yield Table("notes", lambda: [{"note": notes}])


def json_text(result: Result) -> Iterator[str]:
    def quoted(column: list[str]) -> list[str]:
        known = {cell: json.dumps(cell or None) for cell in set(column)}
        return [known[cell] for cell in column]

    opening = f'{{\n"schema": {JSON_SCHEMA_VERSION}'
    for table in _with_notes(result):
        blocks = started(table.blocks())
        before = "\n"
        yield f'{opening},\n"{table.name}": ['
        for block in blocks:
            if row_count(block):
                row = "  {" + ", ".join(f'"{key}": %s' for key in block) + "}"
                yield before + ",\n".join(
                    [row % cells for cells in zip(*block_cells(block, quoted, "null"), strict=True)]
                )
                before = ",\n"
        opening = "\n]"
    yield opening + "\n}\n"
