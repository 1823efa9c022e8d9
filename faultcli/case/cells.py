"""The cells of one key, from text to values."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from faultcli import limits
from faultcli.case import values
from faultcli.case.conductor_names import parse_conductors
from faultcli.case.connections import parse_vector_group, parse_winding
from faultcli.case.field import BOUNDS, SYNONYMS, WORDS, Field
from faultcli.case.rows import Rows
from faultcli.case.yaml_tree import parse_yaml
from faultcli.errors import BadValue, CaseError, did_you_mean, quoted

_NOT_PLAIN = re.compile(r"[^0-9eE+.\-]")
_DECIMAL = r"[0-9]{1,9}(?:\.[0-9]{1,30})?(?:e-[0-9]{1,2})?"
_POLAR_COLUMN = re.compile(rf"(?:(?:{_DECIMAL}(?:@-?{_DECIMAL})?)?\n)*+")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_NULLS = ("~", "null", "Null", "NULL")
_BARE = re.compile(r"[-+0-9.,/ ()*eEijIJ−–]+")  # digits, signs, an exponent and j, but no unit


class Measure(NamedTuple):
    """A column of complex values. `value` is nan where the row has none."""

    value: np.ndarray
    unit: np.ndarray  # values.PU, values.OHM, ...
    form: np.ndarray  # values.REAL, values.IMAGINARY or values.COMPLEX


class Cells(NamedTuple):
    """One key of every row."""

    values: Any  # an array of numbers, a Measure, or a list of objects
    present: np.ndarray
    bare: np.ndarray  # marks the figures that have no unit, of their own or from a header or the key's spelling
    text: np.ndarray  # as typed, with the unit of a header or a spelling

    def take(self, rows: np.ndarray) -> "Cells":
        taken: Any
        if isinstance(self.values, Measure):
            taken = Measure(*(part[rows] for part in self.values))
        elif isinstance(self.values, list):
            taken = [self.values[row] for row in rows.tolist()]
        else:
            taken = self.values[rows]
        return Cells(taken, self.present[rows], self.bare[rows], self.text[rows])

    def replaced(self, where: np.ndarray, other: "Cells") -> "Cells":
        """The other's cells in the marked rows, and these in the rest."""
        mixed: Any
        if isinstance(self.values, Measure):
            mixed = Measure(*(np.where(where, new, old) for new, old in zip(other.values, self.values, strict=True)))
        elif isinstance(self.values, list):
            cells = zip(where.tolist(), other.values, self.values, strict=True)
            mixed = [new if marked else old for marked, new, old in cells]
        else:
            mixed = np.where(where, other.values, self.values)
        return Cells(
            values=mixed,
            present=np.where(where, other.present, self.present),
            bare=np.where(where, other.bare, self.bare),
            text=np.where(where, other.text, self.text),
        )


def no_cells(field: Field, count: int) -> Cells:
    absent: Any = [None] * count
    if field.kind in ("number", "flag"):
        absent = np.full(count, np.nan)
    elif field.kind in values.MEASURES:
        absent = Measure(np.full(count, np.nan, complex), np.zeros(count, np.int8), np.zeros(count, np.int8))
    return Cells(absent, np.zeros(count, bool), np.zeros(count, bool), np.full(count, "", object))


def parse_cells(rows: Rows, key: str, field: Field, cells: list[Any], unit: str) -> Cells:
    """What is wrong with a cell is logged against its row, and the cell is then absent."""
    try:
        joined = "".join(cells)
    except TypeError:  # some cells are lists or mappings
        joined = None
    parsed = None
    if joined is not None and field.kind in ("name", "bus") and not _CONTROL.search(joined):
        parsed = _stored(field, [cell.strip() or None for cell in cells])
    elif joined is not None and not _NOT_PLAIN.search(joined):
        parsed = _plain_numbers(field, cells, unit)
    elif joined and field.kind == "phasor" and "\n" not in joined and not unit:
        parsed = _polar_numbers(cells)
    is_plain = parsed is not None
    column, present = parsed or _stored(field, _parse_each(rows, key, field, cells, unit))

    if field.bounds and field.kind == "number":
        for row in np.flatnonzero(present & ~_within(column, field.bounds)).tolist():
            rows.refuse(row, key, f"{key} is {quoted(cells[row])}. It must be {BOUNDS[field.bounds][2]}.")
    text = np.fromiter(cells, object, len(cells))
    if not is_figure(field):
        return Cells(column, present, np.zeros(len(cells), bool), text)
    if joined is None:
        text = np.array(["/".join(map(str, cell)) if isinstance(cell, list) else str(cell) for cell in cells], object)
    bare = present if is_plain else present & _without_unit(text)
    if unit:
        text[bare] += f" {unit}"
        bare = np.zeros(len(cells), bool)
    return Cells(column, present, bare, text)


def is_figure(field: Field) -> bool:
    return field.kind in ("number", "numbers") or field.kind in values.MEASURES


def _without_unit(text: np.ndarray) -> np.ndarray:
    cells = text.tolist()
    is_bare = {cell: _BARE.fullmatch(cell) is not None for cell in set(cells)}
    return np.array([is_bare[cell] for cell in cells], bool)


def _plain_numbers(field: Field, cells: list[str], unit: str) -> tuple[Any, np.ndarray] | None:
    """The whole column at once, for the large cases that programs write. None if it takes a closer look."""
    if field.kind != "number" and field.kind not in values.MEASURES:
        return None
    try:
        one = parse_cell(field, "1", unit)
        numbers = np.array([float(cell) if cell else np.nan for cell in cells])
        parse_cell(field, repr(float(np.nanmax(abs(numbers), initial=0))), unit)
    except (ValueError, BadValue):
        return None
    if field.kind == "number":
        return numbers * one, ~np.isnan(numbers)
    scale, measure, form = one
    codes = np.ones(len(cells), np.int8)
    return Measure(numbers * scale, codes * measure, codes * form), ~np.isnan(numbers)


def _polar_numbers(cells: list[str]) -> tuple[Measure, np.ndarray] | None:
    """The same for the voltages of a solved load flow."""
    if not _POLAR_COLUMN.fullmatch("\n".join(cells) + "\n"):
        return None
    parts = [cell.partition("@") for cell in cells]
    size, angle = np.array([[float(size or "nan"), float(angle or 0)] for size, _, angle in parts]).T
    codes = np.ones(len(cells), np.int8)
    return Measure(size * np.exp(1j * np.radians(angle)), codes * values.PU, codes * values.COMPLEX), ~np.isnan(size)


def _parse_each(rows: Rows, key: str, field: Field, cells: list[Any], unit: str) -> list[Any]:
    known: dict[str, Any] = {"": None}
    parsed = []
    for row, cell in enumerate(cells):
        value = None
        try:
            if not isinstance(cell, str):
                value = parse_cell(field, cell, unit)
            elif cell in known:
                value = known[cell]
            else:
                value = known[cell] = parse_cell(field, cell.strip(), unit)
        except BadValue as error:
            rows.refuse(row, key, f"{key}: {error}")
        parsed.append(value)
    return parsed


def _stored(field: Field, parsed: list[Any]) -> tuple[Any, np.ndarray]:
    present = np.array([value is not None for value in parsed], bool)
    if field.kind in ("number", "flag"):
        return np.array(parsed, float), present
    if field.kind in values.MEASURES:
        value, measure, form = np.array([each or (np.nan, 0, 0) for each in parsed], complex).reshape(-1, 3).T
        return Measure(value, measure.real.astype(np.int8), form.real.astype(np.int8)), present
    return parsed, present


def _within(numbers: np.ndarray, bounds: str) -> np.ndarray:
    low, high, _ = BOUNDS[bounds]
    return (numbers >= low) & (numbers <= high) & ((numbers == np.round(numbers)) | (bounds != "count"))


def parse_cell(field: Field, cell: Any, unit: str) -> Any:
    if cell == "" or (cell in _NULLS and field.kind not in ("name", "bus", "names")):
        return None
    if field.kind == "tree":
        return _tree(cell)
    if isinstance(cell, list) and field.kind in ("names", "numbers") and all(isinstance(item, str) for item in cell):
        if field.kind == "names":
            return [item.strip() for item in cell]
        cell = "/".join(cell)
    if not isinstance(cell, str):
        raise BadValue("a single value belongs here. Delete the brackets, or put quotes round it.")
    match field.kind:
        case "number":
            return _number(cell, field, unit)
        case "numbers":
            figures = values.parse_numbers(cell, field.unit, unit)
            if min(figures) < BOUNDS[field.bounds][0]:
                raise BadValue(f"each figure of {quoted(cell)} must be {BOUNDS[field.bounds][2]}.")
            return figures
        case "flag":
            return values.parse_flag(cell)
        case "choice":
            return _choice(cell, field.choices)
        case "winding":
            return parse_winding(cell)
        case "conductors":
            return parse_conductors(cell)
        case "group":
            return parse_vector_group(cell)
        case "names":
            bare = cell.strip("[]")
            return [name.strip() for name in re.split("[,;]" if re.search("[,;]", bare) else r"\s+", bare.strip())]
        case "text":
            return f"{cell} {unit}" if unit and cell[-1] in "0123456789ij" else cell
        case "name" | "bus":
            if _CONTROL.search(cell):
                raise BadValue(f"{quoted(cell)} holds a line break or a control character. Delete it.")
            return cell
    measure = values.parse_measure(cell, field.kind, unit)
    if field.real and measure[2] != values.REAL and measure[1] != values.OPEN:
        raise BadValue(f"{quoted(cell)} must be a real number. Leave out the j, or use the z key for a complex value.")
    return measure


def _number(cell: str, field: Field, unit: str) -> float:
    """A word that stands alone has no figure, and is read as infinity. `Section.says` tells which word it was."""
    for word in field.words:
        if match := re.fullmatch(rf"(.*?)[ ,(]*(?:{WORDS[word]})\)?", cell[: limits.VALUE_CHARACTERS], re.I):
            follows_figure = word in ("leading", "lagging")
            if bool(match[1]) == follows_figure:
                return values.parse_number(match[1], field.unit, unit) if follows_figure else math.inf
    return values.parse_number(cell, field.unit, unit)


def _tree(cell: Any) -> Any:
    """A nested value. A table holds it as YAML in one cell."""
    try:
        return parse_yaml(cell, "") if isinstance(cell, str) else cell
    except CaseError as error:
        raise BadValue(error.problems[0].message) from None


def _choice(cell: str, choices: tuple[str, ...]) -> str:
    word = values.key_name(cell).replace("_", "-")
    word = {choice.lower(): choice for choice in choices}.get(word) or SYNONYMS.get(word, word)
    if word not in choices and "flat" in choices and re.match(r"[0-9.]", cell):
        raise BadValue(f"{quoted(cell)} is no state. For a flat voltage, run with --voltage {cell[:10]}.")
    if word not in choices:
        raise BadValue(f"{quoted(cell)} is not one of {', '.join(choices)}. {did_you_mean(word, choices)}".strip())
    return word
