"""The rows from, to, R, X of a zdata matrix, from CSV, a worksheet or columns of text."""

import csv
import math
import re
from pathlib import Path

from faultcli.case.tables import is_workbook, read_grid
from faultcli.case.text import file_error
from faultcli.case.values import parse_number
from faultcli.errors import BadValue, quoted
from faultcli.importers.input_file import InputFile
from faultcli.importers.records import Origin, Record, refuse_too_many

COLUMNS = ["from", "to", "R", "X"]
_HEADERS = {
    "from": re.compile(r"(bus)?from(bus)?(no)?|fbus|nl"),
    "to": re.compile(r"(bus)?to(bus)?(no)?|tbus|nr"),
    "R": re.compile(r"(r[012]?|resistance)(pu|perunit)?"),
    "X": re.compile(r"(x[012]?|reactance)(pu|perunit)?"),
}
_STARTS_A_NUMBER = re.compile(r"[-+−]?[.,]?[0-9]|inf$", re.I)
_ONLY_A_NUMBER = re.compile(r"[-+−]?[.,]?[0-9][0-9.,eE+-]*")
_NO_COLUMN = re.compile(r"[%#]+|[(\[]?p\.?u\.?[)\]]?", re.I)  # in a header whose words only blanks part
_OTHER_UNIT = re.compile(r"ohm|Ω|Ω|percent|[xr][012]? ?[(\[_]? ?%", re.I)
_ADVICE = "A row is from, to, R, X, in per unit."


def read_table(file: InputFile) -> list[Record]:
    if is_workbook(file.data):
        grid = read_grid(file.data, file.path, ("from", "to"), file.sheet)
    else:
        grid = _cells(file.text, file.path)
    records: list[Record] = []
    columns = COLUMNS
    for line, row in enumerate(grid, 1):
        cells = _trimmed(row)
        origin = Origin(file.place, line)
        if not cells or (records and cells[0].startswith(("%", "#"))):
            continue
        numbers = len([cell for cell in cells if _STARTS_A_NUMBER.match(cell)])
        if not records and (cells[0].startswith(("%", "#")) or numbers < 2 or (numbers == 2 and len(cells) != 4)):
            columns = _header(cells, origin) or columns
        else:
            records.append(_record(cells, columns, origin))
    if not records:
        raise file_error(file.place, f"there are no rows of numbers. {_ADVICE}")
    return records


def _record(cells: list[str], columns: list[str], origin: Origin) -> Record:
    """Other columns may hold words. A number there may be data that matter, or half of a decimal comma's."""
    named = dict(zip(columns, cells, strict=False))
    others = [cell for column, cell in zip(columns, cells, strict=False) if not column and cell]
    if len(cells) > len(columns) or not named.keys() >= set(COLUMNS) or any(map(_ONLY_A_NUMBER.fullmatch, others)):
        advice = "Delete other columns of numbers; with decimal commas, part the columns with semicolons."
        raise origin.error(f"this row has {len(cells)} cells. {_ADVICE} {advice}")
    return Record({key: _number(named[key], key, origin) for key in COLUMNS} | {"note": ", ".join(others)}, origin)


def _cells(text: str, path: Path) -> list[list[str]]:
    refuse_too_many(text.count("\n"), Origin(str(path)))
    grid = []
    for number, line in enumerate(text.split("\n"), 1):
        if _STARTS_A_NUMBER.match(line.strip()):
            line = re.split(r"\s[%#](?=.*\w)", line, maxsplit=1)[0]
        line = line.strip().rstrip("; ")
        delimiter = next((sign for sign in ";\t|" if line.count(sign) >= 3), None)
        if delimiter is None and "," in line and (len(line.split()) != 4 or re.search(r",\s|\s,", line)):
            delimiter = ","
        try:
            grid.append(
                next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []) if delimiter else line.split()
            )
        except csv.Error as error:
            raise file_error(path, f"this is not valid CSV ({error}). Check its quotes.", number) from None
        if delimiter == "\t":  # tabs that line columns up come in runs
            grid[-1] = [cell for cell in grid[-1] if cell.strip()]
    return grid


def _trimmed(row: list[str]) -> list[str]:
    cells = [cell.strip() for cell in row]
    filled = [position for position, cell in enumerate(cells) if cell]
    return cells[filled[0] : filled[-1] + 1] if filled else []


def _header(cells: list[str], origin: Origin) -> list[str] | None:
    """The order of the columns, where a row above the numbers names them. Any other column has no name."""
    if _OTHER_UNIT.search(" ".join(cells)):
        raise origin.error("this heading names a unit other than per unit. Convert R and X to per unit.")
    words = [re.sub(r"[\W_]", "", cell.lower()) for cell in cells if not _NO_COLUMN.fullmatch(cell)]
    names = [next((name for name, form in _HEADERS.items() if form.fullmatch(word)), "") for word in words]
    if sorted(filter(None, names)) == sorted(COLUMNS) and not (cells[0][0] in "%#" and "" in names):
        return names
    if (
        len(names) == len(COLUMNS)
        and len(names) - names.count("") > 1
        and not all(name in ("", column) for name, column in zip(names, COLUMNS, strict=True))
    ):
        raise origin.error(f"the header does not name each column once. {_ADVICE}")
    return None


def _number(cell: str, column: str, origin: Origin) -> float:
    if cell.lower() in ("inf", "+inf", "infinity", "∞"):
        return math.inf
    try:
        return parse_number(cell)
    except BadValue as error:
        advice = f"{quoted(cell)} is empty. {_ADVICE}" if not cell else error
        raise origin.error(f"{column}: {advice}") from None
