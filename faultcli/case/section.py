"""One section of a case as typed columns, with its defaults applied."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from faultcli.case import values
from faultcli.case.connections import parse_vector_group, parse_winding
from faultcli.case.fields import BOUNDS, EVERY_KEY, NOUNS, Field
from faultcli.case.rows import Rows
from faultcli.case.yaml_tree import parse_yaml
from faultcli.errors import BadValue, CaseError, Problem, did_you_mean, listing, quoted

_NOT_PLAIN = re.compile(r"[^0-9eE+.\-]")
_DECIMAL = r"[0-9]{1,9}(?:\.[0-9]{1,30})?(?:e-[0-9]{1,2})?"
_POLAR_COLUMN = re.compile(rf"(?:(?:{_DECIMAL}(?:@-?{_DECIMAL})?)?\n)*+")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_NULLS = ("~", "null", "Null", "NULL")
_SYNONYMS = {"lv-molded": "lv-moulded", "asynchronous": "induction"}


class Measure(NamedTuple):
    """A column of complex values. `value` is nan where the row has none."""

    value: np.ndarray
    unit: np.ndarray  # values.PU, values.OHM, ...
    form: np.ndarray  # values.REAL, values.IMAGINARY or values.COMPLEX


class Section:
    """Columns by key. A key that no row has reads as a column of missing values.

    One that the section cannot have is a slip in our own code, and raises KeyError.
    """

    def __init__(self, rows: Rows, fields: dict[str, Field], defaults: "Section | None" = None) -> None:
        self.name = rows.section
        self.rows = rows
        self.fields = fields
        self.ids: list[str] = []
        self.elements = np.zeros(0, int)  # each row's number among all the elements; the reader fills these in
        self.buses: dict[str, np.ndarray] = {}  # bus keys as indices, -1 where absent; the reader fills these in
        self._columns: dict[str, Any] = {}
        self._own: dict[str, np.ndarray] = {}
        for key in rows.cells:
            self._parse(key)
        self._has = dict(self._own)
        if defaults is not None and len(defaults):
            self._inherit(defaults)

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, *keys: str) -> np.ndarray:
        """Rows that have any of the keys, of their own or by default."""
        return self._any(self._has, keys)

    def own(self, *keys: str) -> np.ndarray:
        """Rows that spell out any of the keys themselves."""
        return self._any(self._own, keys)

    def _any(self, masks: dict[str, np.ndarray], keys: tuple[str, ...]) -> np.ndarray:
        found = np.zeros(len(self), bool)
        for key in keys:
            self._require_field(key)
            if key in masks:
                found |= masks[key]
        return found

    def _require_field(self, key: str) -> None:
        if key not in self.fields:
            raise KeyError(f"{self.name} has no key {key!r}")

    def known(self, *keys: str) -> list[str]:
        """Those of the keys that this section can have, for code that serves several sections."""
        if misspelt := [key for key in keys if key not in EVERY_KEY]:
            raise KeyError(f"no section has the key {misspelt[0]!r}")
        return [key for key in keys if key in self.fields]

    def number(self, key: str, default: float | np.ndarray = np.nan) -> np.ndarray:
        return np.where(self.has(key), self._columns.get(key, np.nan), default)

    def flag(self, key: str, default: bool = False) -> np.ndarray:
        return self.number(key, float(default)) == 1

    def measure(self, key: str) -> Measure:
        self._require_field(key)
        if key in self._columns:
            return self._columns[key]
        return Measure(np.full(len(self), np.nan, complex), np.zeros(len(self), np.int8), np.zeros(len(self), np.int8))

    def objects(self, key: str) -> list[Any]:
        """Names, text, choices, vector groups, lists and trees; None where the row has none."""
        self._require_field(key)
        return self._columns.get(key) or [None] * len(self)

    def equals(self, key: str, choice: str) -> np.ndarray:
        field = self.fields[key]
        if field.choices and choice not in field.choices:
            raise KeyError(f"{key} of {self.name} has no choice {choice!r}")
        if key not in self._columns:
            return np.zeros(len(self), bool)
        return np.array([value == choice for value in self._columns[key]], bool)

    def typed_with(self, key: str, pattern: str, where: np.ndarray) -> np.ndarray:
        """Of the marked rows, those whose own cell, with the unit of its column, holds the pattern."""
        found = where & self.own(key)
        cells = self.rows.cells.get(key, [])
        unit = self.rows.units.get(key, "")
        for row in np.flatnonzero(found).tolist():
            found[row] = re.search(pattern, cells[row] + unit, re.I) is not None
        return found

    @property
    def sound(self) -> np.ndarray:
        """Rows in which nothing has been found wrong so far."""
        sound = np.ones(len(self), bool)
        sound[list(self.rows.bad)] = False
        return sound

    def refuse(self, where: np.ndarray, key: str, message: str | Callable[[int], str]) -> None:
        """Log a problem for each marked row, except rows that have one already: it would only follow from that."""
        for row in np.flatnonzero(where).tolist():
            if row not in self.rows.bad:
                self.rows.refuse(row, key, message if isinstance(message, str) else lambda: message(row))  # noqa: B023

    def problems(self, where: np.ndarray, key: str, message: str) -> list[Problem]:
        """One for each marked row that is otherwise sound. They are not logged, so the case still opens."""
        return [self.rows.problem(row, key, message) for row in np.flatnonzero(where & self.sound).tolist()]

    def warn(self, where: np.ndarray, key: str, message: str | Callable[[int], str]) -> None:
        """Log one warning, worded for the first marked row, that names the other rows too."""
        marked = np.flatnonzero(where).tolist()
        if marked:
            text = message if isinstance(message, str) else message(marked[0])
            if len(marked) > 1:
                text += f" The same goes for {listing([self.ids[row] for row in marked[1:]], 8)}."
            self.rows.log.warnings.append(self.rows.problem(marked[0], key, text))

    def _parse(self, key: str) -> None:
        field = self.fields[key]
        cells = self.rows.cells[key]
        unit = self.rows.units.get(key, "")
        try:
            joined = "".join(cells)
        except TypeError:  # some cells are lists or mappings
            joined = None
        if joined is not None and field.kind in ("name", "bus") and not _CONTROL.search(joined):
            self._store(key, [cell.strip() or None for cell in cells])
        elif (
            field.kind == "phasor"
            and joined
            and "\n" not in joined
            and not unit
            and _POLAR_COLUMN.fullmatch("\n".join(cells) + "\n")
        ):
            self._parse_polar(key, cells)
        elif joined is None or _NOT_PLAIN.search(joined) or not self._parse_plain_numbers(key, cells, unit):
            self._store(key, self._parse_each(key, cells, unit))
        if field.bounds and field.kind == "number":
            for row in np.flatnonzero(self._own[key] & ~_within(self._columns[key], field.bounds)).tolist():
                self.rows.refuse(row, key, f"{key} is {quoted(cells[row])}. It must be {BOUNDS[field.bounds][2]}.")

    def _parse_plain_numbers(self, key: str, cells: list[str], unit: str) -> bool:
        """The whole column at once, for the large cases that programs write. False if it takes a closer look."""
        field = self.fields[key]
        if field.kind != "number" and field.kind not in values.MEASURES:
            return False
        try:
            one = _parse_cell(field, "1", unit)
            numbers = np.array([float(cell) if cell else np.nan for cell in cells])
            _parse_cell(field, repr(float(np.nanmax(abs(numbers), initial=0))), unit)
        except (ValueError, BadValue):
            return False
        self._own[key] = ~np.isnan(numbers)
        if field.kind == "number":
            self._columns[key] = numbers * one
        else:
            self._columns[key] = Measure(numbers * one[0], *(np.full(len(cells), code, np.int8) for code in one[1:]))
        return True

    def _parse_polar(self, key: str, cells: list[str]) -> None:
        """The same for the voltages of a solved load flow."""
        parts = [cell.partition("@") for cell in cells]
        size, angle = np.array([[float(size or "nan"), float(angle or 0)] for size, _, angle in parts]).T
        self._own[key] = ~np.isnan(size)
        codes = np.ones(len(cells), np.int8)
        self._columns[key] = Measure(size * np.exp(1j * np.radians(angle)), codes * values.PU, codes * values.COMPLEX)

    def _parse_each(self, key: str, cells: list[Any], unit: str) -> list[Any]:
        field = self.fields[key]
        known: dict[str, Any] = {"": None}
        parsed = []
        for row, cell in enumerate(cells):
            value = None
            try:
                if not isinstance(cell, str):
                    value = _parse_cell(field, cell, unit)
                elif cell in known:
                    value = known[cell]
                else:
                    value = known[cell] = _parse_cell(field, cell.strip(), unit)
            except BadValue as error:
                self.rows.refuse(row, key, f"{key}: {error}")
            parsed.append(value)
        return parsed

    def _store(self, key: str, parsed: list[Any]) -> None:
        kind = self.fields[key].kind
        self._own[key] = np.array([value is not None for value in parsed], bool)
        if kind in ("number", "flag"):
            self._columns[key] = np.array(parsed, float)
        elif kind in values.MEASURES:
            parts = np.array([value or (np.nan, 0, 0) for value in parsed], complex).reshape(-1, 3)
            self._columns[key] = Measure(parts[:, 0], *parts[:, 1:].real.astype(np.int8).T)
        else:
            self._columns[key] = parsed

    def _inherit(self, defaults: "Section") -> None:
        if defaults.rows.bad:
            self.rows.bad.update(range(len(self)))
        for key, default in defaults._columns.items():
            takes = ~self.own(key, *self.known(*self.fields[key].rivals)) & defaults.has(key)[0]
            whole = re.sub(r"(^|_)r(?=[012n])", r"\1z", key)
            if whole != key and whole in self.fields:  # a complex z has its resistance already, and so has a real zn
                takes &= ~self.own(whole) | ((self.measure(whole).form != values.COMPLEX) & (key[-1] != "n"))
            if isinstance(default, Measure):
                pairs = zip(default, self.measure(key), strict=True)
                self._columns[key] = Measure(*(np.where(takes, new[0], old) for new, old in pairs))
            elif isinstance(default, np.ndarray):
                self._columns[key] = np.where(takes, default[0], self.number(key))
            else:
                cells = zip(takes.tolist(), self.objects(key), strict=True)
                self._columns[key] = [default[0] if take else cell for take, cell in cells]
            self._has[key] = self.has(key) | takes

    def require(self) -> None:
        for key, field in self.fields.items():
            if field.required:
                self.refuse(~self.has(key), key, f"{key} is missing. Every {NOUNS[self.name][0]} needs it.")


def _within(numbers: np.ndarray, bounds: str) -> np.ndarray:
    low, high, _ = BOUNDS[bounds]
    return (numbers >= low) & (numbers <= high) & ((numbers == np.round(numbers)) | (bounds != "count"))


def _parse_cell(field: Field, cell: Any, unit: str) -> Any:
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
            return values.parse_number(cell, field.unit, unit)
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


def _tree(cell: Any) -> Any:
    """A nested value. A table holds it as YAML in one cell."""
    try:
        return parse_yaml(cell, "") if isinstance(cell, str) else cell
    except CaseError as error:
        raise BadValue(error.problems[0].message) from None


def _choice(cell: str, choices: tuple[str, ...]) -> str:
    word = values.key_name(cell).replace("_", "-")
    word = _SYNONYMS.get(word, word)
    if word not in choices:
        raise BadValue(f"{quoted(cell)} is not one of {', '.join(choices)}. {did_you_mean(word, choices)}".strip())
    return word
