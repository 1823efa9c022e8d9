"""The rows of one section as columns of text, whether they came from YAML or from a table."""

from collections.abc import Callable
from typing import Any

from faultcli import limits
from faultcli.case.doubts import Doubt
from faultcli.case.field import Field
from faultcli.case.fields import NOUNS, SECTIONS
from faultcli.case.hints import unknown_key
from faultcli.case.values import key_name
from faultcli.case.yaml_tree import Mapping
from faultcli.errors import MOST_PROBLEMS_SHOWN, Problem


class Log:
    """What has been found wrong with a case, and what its reader should know."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self.unlisted = 0
        self.warnings: list[Problem] = []
        self.doubts: list[Doubt] = []
        self.remarks: list[Problem] = []  # on what was assumed or left out; nothing is wrong with the case for them

    def add(self, problem: Callable[[], Problem]) -> None:
        """Wording a problem can be slow (the nearest of 100,000 names), so past a point they are only counted."""
        if len(self.problems) < MOST_PROBLEMS_SHOWN:
            self.problems.append(problem())
        else:
            self.unlisted += 1


class Shown(str):
    """A number of a workbook, whose cell shows it with some text that is no part of its value."""

    added: str

    def __new__(cls, figure: str, added: str) -> "Shown":
        shown = super().__new__(cls, figure)
        shown.added = added
        return shown


class Rows:
    """Cells by key. An empty string is a cell that was left out."""

    def __init__(self, section: str, file: str, log: Log) -> None:
        self.section = section
        self.file = file
        self.log = log
        self.cells: dict[str, list[Any]] = {}
        self.lines: list[int] = []
        self.mappings: list[Mapping] = []  # from YAML: for the line of each key
        self.headers: dict[str, str] = {}  # from a table: each key's column, as a message names it
        self.units: dict[str, str] = {}  # from a table: the units in its header
        self.shown_units: dict[tuple[str, int], str] = {}  # from a workbook, by key and row: text that a format adds
        self.has_decimal_commas = False  # a table's, which have been turned into points
        self.bad: set[int] = set()
        self.owner = ""  # what messages call rows that are no section of their own

    def __len__(self) -> int:
        return len(self.lines)

    def problem(self, row: int, key: str, message: str, line: int | None = None) -> Problem:
        spellings = [key, *(other for other, field in SECTIONS.get(self.section, {}).items() if field.means == key)]
        if line is None and self.mappings:
            mapping = self.mappings[row]
            line = mapping.line_of(next((typed for typed in mapping if key_name(typed) in spellings), ""))
        element = self.owner
        if self.section in NOUNS:
            name = self.cells["id"][row] if "id" in self.cells else ""
            element = f"{NOUNS[self.section][0]} {name if isinstance(name, str) else ''}".strip()
        column = next((self.headers[spelling] for spelling in spellings if key and spelling in self.headers), "")
        return Problem(message, self.file, line or self.lines[row], element, column)

    def refuse(self, row: int, key: str, message: str | Callable[[], str], line: int | None = None) -> None:
        self.bad.add(row)
        self.log.add(lambda: self.problem(row, key, message if isinstance(message, str) else message(), line))


def yaml_rows(section: str, items: list[Any], fields: dict[str, Field], file: str, line: int, log: Log) -> Rows:
    rows = Rows(section, file, log)
    if len(items) > limits.ROWS:
        log.problems.append(Problem(f"{section} has over the limit of {limits.ROWS:,} rows.", file, line))
        return rows
    for number, item in enumerate(items, 1):
        if isinstance(item, Mapping):
            rows.mappings.append(item)
        elif item != "":
            message = f"row {number} of {section} is not a set of keys. Write it as {{id: ..., key: value}}."
            log.add(Problem(message, file, line)._replace)
    rows.lines = [mapping.line for mapping in rows.mappings]
    spellings = dict.fromkeys(typed for keys in dict.fromkeys(map(tuple, rows.mappings)) for typed in keys)
    twice = []
    for typed in spellings:
        if (key := key_name(typed)) not in fields:
            continue
        cells = [mapping.get(typed, "") for mapping in rows.mappings]
        if key in rows.cells:
            pairs = list(zip(rows.cells[key], cells, strict=True))
            twice += [(row, typed, None) for row, pair in enumerate(pairs) if "" not in pair]
            cells = [old or new for old, new in pairs]
        rows.cells[key] = cells
    unknown = {typed for typed in spellings if key_name(typed) not in fields}
    for row, mapping in enumerate(rows.mappings):
        for typed in [typed for typed in mapping if typed in unknown] if unknown else ():
            rows.refuse(row, "", lambda: unknown_key(typed, mapping[typed], fields), mapping.line_of(typed))  # noqa: B023
    repeated = [(row, *again) for row, mapping in enumerate(rows.mappings) for again in mapping.repeated]
    for row, typed, at in [*twice, *repeated]:
        if typed not in unknown:
            rows.refuse(row, key_name(typed), f"{typed} is given twice. Keep one.", at)
    return rows
