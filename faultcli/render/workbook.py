"""Tables as an .xlsx workbook: a sheet for each, numbers as numbers, and text that stays text."""

from collections.abc import Iterable
from typing import Any, BinaryIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from faultcli.errors import FaultcliError
from faultcli.render.result import Block, Result, Table, is_text, row_count, table

SHEET_ROWS = 1_048_576  # what a spreadsheet can hold


def write_workbook(result: Result, file: BinaryIO) -> None:
    book = Workbook(write_only=True)
    try:
        for each in result.tables:
            _write_sheet(book.create_sheet(each.name), each)
        if notes := list(dict.fromkeys(result.notes())):
            _write_sheet(book.create_sheet("notes"), table("notes", {"note": notes}))
    except BaseException:
        for sheet in book.worksheets:
            sheet.close()
        raise
    book.save(file)


def _write_sheet(sheet: Any, source: Table) -> None:
    rows = 0
    for block in source.blocks():
        if rows == 0:
            _lay_out(sheet, block)
            rows = 1
        rows += row_count(block)
        if rows > SHEET_ROWS:
            raise FaultcliError(f"the {source.name} table is over the {SHEET_ROWS:,} rows of a sheet. Write it as CSV.")
        for row in table("", block).rows():
            sheet.append(_cells(sheet, row.values()))
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(block))}{rows}"


def _lay_out(sheet: Any, block: Block) -> None:
    for number, (key, column) in enumerate(block.items(), 1):
        widest = max(map(len, column), default=0) if is_text(column) else 10
        sheet.column_dimensions[get_column_letter(number)].width = min(max(widest, len(key) + 2) + 2, 100)
    sheet.freeze_panes = "B2" if len(block) > 1 else "A2"
    header = _cells(sheet, block)
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)


def _cells(sheet: Any, values: Iterable[Any]) -> list[Any]:
    cells = []
    for value in values:
        if isinstance(value, str):
            value = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
            value.data_type = "s"  # never a formula or an error code, whatever it starts with
            value.number_format = "@"
        cells.append(value)
    return cells
