"""A section from a CSV or .xlsx table: the delimiter, the header and its units, and decimal commas."""

import csv
import io
import re
from collections.abc import Collection
from itertools import islice
from pathlib import Path

from faultcli import limits
from faultcli.case.fields import SECTIONS
from faultcli.case.hints import unknown_key
from faultcli.case.rows import Log, Rows, Shown
from faultcli.case.text import decode, file_error
from faultcli.case.values import MEASURES, is_unit, key_name
from faultcli.errors import Problem, listing, quoted

_XLSX = b"PK\x03\x04"  # their first bytes
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_TITLE_ROWS = 50
_HEADER = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]*)[)\]])?", re.S)
DECIMAL_COMMA = re.compile(r"(?<![0-9.,])(?:0,[0-9]+|[0-9]+,(?:[0-9]{1,2}|[0-9]{4,})|[0-9]{4,},[0-9]+)(?![0-9.,])")
THOUSANDS_POINT = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9eE])")
_NUMERIC = ("number", "numbers", *MEASURES)
_GUARDED = re.compile(r"'+[=+\-@]")

Grid = list[list[str]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_XLSX, _OLD_EXCEL))


def read_grid(
    data: bytes, path: Path, keys: Collection[str], sheet: str = "", section: str = "", encoding: str = ""
) -> Grid:
    """The cells of a CSV file or a worksheet, by row. `keys` are the header's words, which show the delimiter."""
    if data.startswith(_XLSX):
        from faultcli.case.workbook import read_sheet

        return read_sheet(
            data, path, sheet, section, lambda rows: find_header([*islice(rows, _TITLE_ROWS)], keys)[1] > 1
        )
    if data.startswith(_OLD_EXCEL):
        raise file_error(path, "this is an old or encrypted Excel file. Save it as .xlsx or CSV.")
    if sheet:
        raise file_error(path, f"only a workbook has a sheet {quoted(sheet)}. Leave out the #.")
    text = decode(data, path, encoding)
    if text.count("\n") > limits.ROWS + _TITLE_ROWS:
        raise file_error(path, f"the table has over the limit of {limits.ROWS:,} rows.")

    def score(delimiter: str) -> int:
        head = text[:100_000].split("\n")[:_TITLE_ROWS]
        return find_header([[cell.strip('" ') for cell in line.split(delimiter)] for line in head], keys)[1]

    reader = csv.reader(io.StringIO(text), delimiter=max(",;\t|", key=score), skipinitialspace=True)
    try:
        grid = list(reader)
    except csv.Error as error:
        raise file_error(path, f"this is not valid CSV ({error}). Check its quotes.", reader.line_num) from None
    if text.count('"') % 2 and grid and grid[-1] and "\n" in grid[-1][-1]:
        raise file_error(path, "a quote opens in this row and never closes. Close or delete it.", len(grid))
    return grid


def _header_parts(cell: str) -> tuple[str, str]:
    match = _HEADER.fullmatch(cell.strip()[: limits.VALUE_CHARACTERS].lstrip("#").strip())
    return (key_name(match[1]), (match[2] or "").strip().removeprefix("-")) if match else ("", "")


def find_header(grid: Grid, keys: Collection[str]) -> tuple[int, int]:
    """The row near the top that names most keys, and how many it names."""
    counts = [len({_header_parts(c)[0] for c in row[: limits.COLUMNS]} & set(keys)) for row in grid[:_TITLE_ROWS]]
    best = max(counts, default=0)
    return (counts.index(best), best) if counts else (0, 0)


def unguarded(name: str) -> str:
    """A name without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    return name[1:] if _GUARDED.match(name) else name


def table_rows(section: str, data: bytes, path: Path, sheet: str, encoding: str, log: Log) -> Rows:
    fields = SECTIONS[section]
    grid = read_grid(data, path, fields, sheet, section, encoding)
    top, known = find_header(grid, fields)
    if not known:
        usual = [key for key, field in fields.items() if not field.means]
        raise file_error(path, f"no row is a header for {section}. Start with one that has {listing(usual)}.")
    header = grid[top]
    width = max(map(len, islice(grid, top, None)))
    if width > limits.COLUMNS:
        raise file_error(path, f"the table has over the limit of {limits.COLUMNS:,} columns.")
    rows = Rows(section, str(path) + (f"#{sheet}" if sheet else ""), log)
    rows.lines = [number for number, row in enumerate(grid[top + 1 :], top + 2) if "".join(row).strip()]
    body = [row if len(row := grid[number - 1]) == width else row + [""] * (width - len(row)) for number in rows.lines]
    for index, column in enumerate(zip(*body, strict=True)):
        title = header[index].strip() if index < len(header) else ""
        _take_column(rows, index, title, list(map(str.strip, column)), top + 1)
        if is_workbook(data):
            key, _ = _header_parts(title)
            rows.shown_units |= {(key, row): cell.added for row, cell in enumerate(column) if isinstance(cell, Shown)}
    _settle_decimal_mark(rows)
    _check_title(rows, grid[:top], header)
    if body and any(commented := [row[0].lstrip().startswith("#") for row in body]):
        line = rows.lines[commented.index(True)]
        log.warnings.append(
            Problem("a table has no comments: a row that starts with # is read. Use in_service.", rows.file, line)
        )
    return rows


def _take_column(rows: Rows, index: int, title: str, cells: list[str], header_row: int) -> None:
    fields = SECTIONS[rows.section]
    key, unit = _header_parts(title)
    letters = (chr(64 + index // 26) if 26 <= index < 702 else "") + chr(65 + index % 26)
    column = f"{letters} ({title})" if title else letters

    def refuse(message: str, line: int = header_row) -> None:
        rows.log.problems.append(Problem(message, rows.file, line, column=column))
        rows.bad.update(range(len(rows)))

    if not title:
        if any(cells):
            row = next(row for row, cell in enumerate(cells) if cell)
            advice = "Name the column; or, if a decimal comma split a number, save the table with semicolons."
            refuse(f"{quoted(cells[row])} has no header above it. {advice}", rows.lines[row])
    elif title.startswith("#") and key not in fields:
        return
    elif key not in fields and (bracketed := _with_unit_in_brackets(key, fields)):
        refuse(f"unknown key {quoted(key)}. A unit goes in brackets: {bracketed}.")
    elif key not in fields:
        refuse(unknown_key(key or title, None, fields))
    elif key in rows.cells:
        refuse(f"{key} is given twice. Keep one column.")
    elif unit and fields[key].kind not in _NUMERIC and key not in ("at", "zf", "zp"):
        refuse(f"{key} takes no unit. Delete ({unit}).")
    elif (
        unit
        and fields[key].kind in _NUMERIC
        and not is_unit(unit, fields[key].kind if fields[key].kind in MEASURES else fields[key].unit)
    ):
        refuse(f"{quoted(unit)} is no unit of {key}. Correct the header.")
    else:
        if fields[key].kind not in _NUMERIC and "'" in "".join(cells):
            cells = list(map(unguarded, cells))
        rows.cells[key] = cells
        rows.headers[key] = column
        rows.units[key] = unit


def _with_unit_in_brackets(header: str, keys: Collection[str]) -> str:
    """`x1 (ohm/km)` for `x1_ohm_km`; nothing if the header is not a key and a unit."""
    key, _, rest = header.partition("_")
    unit = rest.replace("_", "/")
    return f"{key} ({unit})" if key in keys and is_unit(unit) else ""


def _check_title(rows: Rows, title: Grid, header: list[str]) -> None:
    """What stands above the header is skipped, so it must be neither the columns' units nor a row of data."""
    fields = [SECTIONS[rows.section].get(_header_parts(cell)[0]) for cell in header]
    for line, cells in enumerate(title, 1):
        filled = [(field, cell.strip()) for field, cell in zip(fields, cells, strict=False) if field and cell.strip()]
        over_numbers = [cell.strip("()[]") for field, cell in filled if field.kind in _NUMERIC]
        buses = sum(field.required for field, _ in filled) == sum(bool(field and field.required) for field in fields)
        if any(map(is_unit, over_numbers)):
            message = "units above the header are not read. Put each into the header, as `x1 (ohm)`."
        elif (
            buses and len(filled) > 1 and over_numbers and all(re.match(r"[-+.j]?[0-9]", cell) for cell in over_numbers)
        ):
            message = "this row above the header looks like data. Move it below the header, or delete it."
        else:
            continue
        rows.log.problems.append(Problem(message, rows.file, line))


def _settle_decimal_mark(rows: Rows) -> None:
    """One program saved the table in one locale, so a plain `0,25` in it shows what `1,250` means."""
    keys = [key for key in rows.cells if SECTIONS[rows.section][key].kind in _NUMERIC]
    text = "\n".join("\n".join(rows.cells[key]) for key in keys)
    if "," not in text or not DECIMAL_COMMA.search(text):
        return
    rows.has_decimal_commas = True
    mixed = re.search(r"[0-9]\.[0-9]", text) is not None
    for key in keys:
        if not mixed:
            rows.cells[key] = [cell.replace(",", ".") for cell in rows.cells[key]]
            continue
        for row, cell in enumerate(rows.cells[key]):
            if "," not in cell and THOUSANDS_POINT.search(cell):
                advice = "Use one decimal mark and no thousands separator."
                rows.refuse(row, key, f"{quoted(cell)} is ambiguous in a table with decimal commas. {advice}")
