"""One sheet of an .xlsx workbook as text, the way that its cells were meant."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import openpyxl

from faultcli import limits
from faultcli.case.rows import Shown
from faultcli.case.text import file_error
from faultcli.errors import CaseError, Problem, listing, quoted

Fits = Callable[[Iterator[list[str]]], bool]  # whether the rows of a sheet start with the header that is wanted


def read_sheet(data: bytes, path: Path, sheet: str, section: str, fits: Fits) -> list[list[str]]:
    """The sheet asked for; else the one named after the section; else the only one that `fits`."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            return _read(data, path, sheet, section, fits)
    except CaseError:
        raise
    except Exception as error:  # a damaged archive surfaces as any of a dozen types
        raise file_error(path, f"this is not a readable .xlsx workbook ({error}). Save it again.") from None


def _read(data: bytes, path: Path, sheet: str, section: str, fits: Fits) -> list[list[str]]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
        raise file_error(path, f"the workbook unpacks to over the limit of {limits.UNPACKED_WORKBOOK_BYTES >> 20} MiB.")
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    title = _choose(book, path, sheet, section, fits)
    grid: list[list[str]] = []
    for cells in _rows(book[title]):
        if len(grid) >= limits.ROWS:
            raise file_error(path, f"the sheet has over the limit of {limits.ROWS:,} rows.")
        row = [_text(cell, path) for cell in cells]
        while row and not row[-1]:
            row.pop()
        grid.append(row)
    sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
    if any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in sheets):
        formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[title]
        for cells, results in zip(_rows(formulas), _rows(book[title]), strict=True):
            for cell, result in zip(cells, results, strict=True):
                if cell.data_type == "f" and result.value is None and result.data_type != "str":
                    raise _cell_error(cell, path, "this formula has no saved result. Open the workbook and save it.")
    return grid


def _rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some writers record too small a range, which would cut rows off
    return sheet.iter_rows()


def _choose(book: Any, path: Path, sheet: str, section: str, fits: Fits) -> str:
    titles = [worksheet.title for worksheet in book.worksheets]
    named = [title for title in titles if title.strip().lower() == (sheet or section).lower()]
    if not named and not sheet:
        texts = {title: ([str(cell.value) for cell in row] for row in _rows(book[title])) for title in titles}
        named = titles if len(titles) == 1 else [title for title in titles if fits(texts[title])]
    if len(named) != 1:
        advice = f"Its sheets are {listing(titles)}: choose one as {path.name}#{titles[0]}."
        raise file_error(path, f"the workbook has no sheet {quoted(sheet or section)}. {advice}")
    return named[0]


def _cell_error(cell: Any, path: Path, message: str) -> CaseError:
    return CaseError([Problem(message, str(path), cell.row, column=cell.column_letter)])


def _text(cell: Any, path: Path) -> str:
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        if cell.row == 1:
            return str(value)  # above the header, so part of a title
        raise _cell_error(cell, path, "the spreadsheet turned this cell into a date. Format it as text and retype it.")
    shown = re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
    positive_format = (cell.number_format or "").split(";")[0]
    if "%" in shown:
        return f"{value * 100:.15g}%"
    if re.fullmatch("00+", shown) and value == int(value):
        return f"{int(value):0{len(shown)}d}"  # an id shown as 007
    added = "".join(quoted + escaped for quoted, escaped in re.findall(r'"([^"]*)"|\\(.)', positive_format)).strip()
    return Shown(f"{value:.15g}", added) if added else f"{value:.15g}"
