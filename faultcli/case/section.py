"""One section of a case as typed columns, with its other spellings, its types and its defaults applied."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from faultcli.case import values
from faultcli.case.cells import Cells, Measure, no_cells, parse_cells
from faultcli.case.doubts import Amendment, Doubt, Scope
from faultcli.case.field import WORDS, Field
from faultcli.case.fields import EVERY_KEY, NOUNS
from faultcli.case.rows import Rows
from faultcli.errors import Problem, listing

Message = str | Callable[[int], str]  # for a row


class Section:
    """Columns by key. A key that no row has reads as a column of missing values.

    One that the section cannot have is a slip in our own code, and raises KeyError.
    """

    def __init__(self, rows: Rows, fields: dict[str, Field]) -> None:
        self.name = rows.section
        self.rows = rows
        self.fields = fields
        self.doubted = np.zeros(len(rows), bool)
        self._doubted_by_key: dict[str, np.ndarray] = {}
        # The reader fills these three in.
        self.ids: list[str] = []
        self.elements = np.zeros(0, int)  # each row's number among all the elements
        self.buses: dict[str, np.ndarray] = {}  # bus keys as indices, -1 where absent

        self._cells: dict[str, Cells] = {}
        for key, cells in rows.cells.items():
            self._cells[key] = parse_cells(rows, key, fields[key], cells, rows.units.get(key) or fields[key].bare)
        for key in rows.cells:
            if fields[key].means:
                self._take_spelling(key)
        self._own = {key: cells.present for key, cells in self._cells.items()}
        self._by_default: dict[str, np.ndarray] = {}

    def __len__(self) -> int:
        return len(self.rows)

    # Reading

    def _column(self, key: str) -> Cells:
        return self._cells.get(key) or no_cells(self.fields[key], len(self))

    @property
    def keys_used(self) -> list[str]:
        """The keys that any row has, in their usual spelling."""
        return [key for key in self._cells if not self.fields[key].means]

    def known(self, *keys: str) -> list[str]:
        """Those of the keys that this section can have, for code that serves several sections."""
        if misspelt := [key for key in keys if key not in EVERY_KEY]:
            raise KeyError(f"no section has the key {misspelt[0]!r}")
        return [key for key in keys if key in self.fields]

    def has(self, *keys: str) -> np.ndarray:
        """Rows that have any of the keys: of their own, from their type or by default."""
        return self._any({key: cells.present for key, cells in self._cells.items()}, keys)

    def own(self, *keys: str) -> np.ndarray:
        """Rows that spell out any of the keys themselves."""
        return self._any(self._own, keys)

    def by_default(self, *keys: str) -> np.ndarray:
        return self._any(self._by_default, keys)

    def bare(self, *keys: str) -> np.ndarray:
        """Rows in which any of the keys is a figure with no unit."""
        return self._any({key: cells.bare for key, cells in self._cells.items()}, keys)

    def _any(self, masks: Mapping[str, np.ndarray], keys: tuple[str, ...]) -> np.ndarray:
        found = np.zeros(len(self), bool)
        for key in keys:
            if key not in self.fields:
                raise KeyError(f"{self.name} has no key {key!r}")
            if key in masks:
                found |= masks[key]
        return found

    def number(self, key: str, default: float | np.ndarray = np.nan) -> np.ndarray:
        return np.where(self.has(key), self._cells[key].values if key in self._cells else np.nan, default)

    def flag(self, key: str, default: bool = False) -> np.ndarray:
        return self.number(key, float(default)) == 1

    def measure(self, key: str) -> Measure:
        return self._column(key).values

    def objects(self, key: str) -> list[Any]:
        """Names, text, choices, vector groups, lists and trees; None where the row has none."""
        return self._column(key).values

    def equals(self, key: str, choice: str) -> np.ndarray:
        field = self.fields[key]
        if field.choices and choice not in field.choices:
            raise KeyError(f"{key} of {self.name} has no choice {choice!r}")
        if key not in self._cells:
            return np.zeros(len(self), bool)
        return np.array([value == choice for value in self.objects(key)], bool)

    def typed(self, row: int, key: str) -> str:
        """A figure or a word as it was written, with the unit of its column."""
        if key not in self.fields:
            raise KeyError(f"{self.name} has no key {key!r}")
        return self._cells[key].text[row].strip() if key in self._cells else ""

    def typed_with(self, key: str, pattern: str, where: np.ndarray) -> np.ndarray:
        """Of the marked rows, those whose cell, with the unit of its column, holds the pattern."""
        found = where & self.has(key) & ~self.bare(key)
        if found.any():
            cells = self._cells[key].text[found].tolist()
            holds = {cell: re.search(pattern, cell, re.I) is not None for cell in set(cells)}
            found[found] = [holds[cell] for cell in cells]
        return found

    def says(self, key: str, word: str) -> np.ndarray:
        """Rows whose cell has one of the key's words."""
        return self.typed_with(key, rf"(?<![a-z])(?:{WORDS[word]})", np.ones(len(self), bool))

    # Finding fault

    @property
    def sound(self) -> np.ndarray:
        """Rows in which nothing has been found wrong so far."""
        sound = np.ones(len(self), bool)
        sound[list(self.rows.bad)] = False
        return sound

    def refuse(self, where: np.ndarray, key: str, message: Message) -> None:
        """Log a problem for each marked row, except rows that have one already: it would only follow from that."""
        for row in np.flatnonzero(where).tolist():
            if row not in self.rows.bad:
                self.rows.refuse(row, key, message if isinstance(message, str) else lambda: message(row))  # noqa: B023

    def problems(self, where: np.ndarray, key: str, message: str) -> list[Problem]:
        """One for each marked row that is otherwise sound. They are not logged, so the case still opens."""
        return [self.rows.problem(row, key, message) for row in np.flatnonzero(where & self.sound).tolist()]

    def warn(self, where: np.ndarray, key: str, message: Message) -> None:
        """Log one warning for the marked rows, but for those with a doubt about that key: it has said more."""
        if (where := where & ~self._doubted_by_key.get(key, np.False_)).any():
            self.rows.log.warnings.append(self._one_for_all(where, key, message))

    def remark(self, where: np.ndarray, key: str, message: Message) -> None:
        if where.any():
            self.rows.log.remarks.append(self._one_for_all(where, key, message))

    def doubt(
        self,
        where: np.ndarray,
        key: str,
        message: Message,
        likelier: Callable[[int], Mapping[str, str]],
        is_gap: bool = False,
        scope: Scope = Scope.EVERY_STUDY,
    ) -> None:
        """Log one doubt for the marked rows. `likelier` gives a row's cells as they were more likely meant."""
        if where.any():
            rows = np.flatnonzero(where).tolist()
            amendments = [Amendment(self.name, row, *cell) for row in rows for cell in likelier(row).items()]
            self.rows.log.doubts.append(Doubt(self._one_for_all(where, key, message), tuple(amendments), is_gap, scope))
            if scope == Scope.EVERY_STUDY:
                self.doubted |= where
                self._doubted_by_key[key] = where | self._doubted_by_key.get(key, np.False_)

    def _one_for_all(self, where: np.ndarray, key: str, message: Message) -> Problem:
        """Worded for the first marked row, and naming the others."""
        first, *others = np.flatnonzero(where).tolist()
        text = message if isinstance(message, str) else message(first)
        if others:
            text += f" The same goes for {listing([self.ids[row] for row in others], 8)}."
        return self.rows.problem(first, key, text)

    def require(self) -> None:
        for key, field in self.fields.items():
            if field.required:
                self.refuse(~self.has(key), key, f"{key} is missing. Every {NOUNS[self.name][0]} needs it.")

    # Completing, by the reader

    def _take_spelling(self, spelling: str) -> None:
        field = self.fields[spelling]
        spelt = self._cells[spelling]
        if field.inverse:
            spelt = spelt._replace(values=1 / np.where(spelt.values > 0, spelt.values, np.nan))
        usual = self._column(field.means)
        if field.means != "description":
            self.refuse(usual.present & spelt.present, spelling, f"{spelling} gives {field.means} again. Keep one.")
        self._cells[field.means] = usual.replaced(spelt.present & ~usual.present, spelt)

    def take_defaults(self, defaults: "Section", keys: list[str] | None = None) -> None:
        taken = self.inherit(defaults, np.zeros(len(self), int), defaults.keys_used if keys is None else keys)
        self._by_default |= taken

    def inherit(self, source: "Section", source_row: np.ndarray, keys: list[str]) -> dict[str, np.ndarray]:
        """Give each row the keys that it lacks from a row of `source` (-1 for none). Marks what was taken, by key."""
        has_source = source_row >= 0
        self.rows.bad.update(np.flatnonzero(has_source & ~source.sound[source_row]).tolist())
        taken = {key: has_source & source.has(key)[source_row] & self._lacks(key) for key in keys}
        for key, takes in taken.items():
            self._cells[key] = self._column(key).replaced(takes, source._cells[key].take(source_row))
        return taken

    def _lacks(self, key: str) -> np.ndarray:
        """Rows that give the key's quantity in no way."""
        lacks = ~self.has(key, *self.known(*self.fields[key].rivals))
        whole = re.sub(r"(^|_)r(?=[012n])", r"\1z", key)
        if whole != key and whole in self.fields and self.fields[whole].kind != "number":
            # A complex z has its resistance already, and so has a real zn.
            has_resistance = (self.measure(whole).form == values.COMPLEX) | key.endswith("n")
            lacks &= ~(self.has(whole) & has_resistance)
        return lacks

    def amend(self, key: str, texts: Mapping[int, str]) -> None:
        """Put other text in place of some rows' cells of one key."""
        amended = np.isin(np.arange(len(self)), list(texts))
        cells = parse_cells(self.rows, key, self.fields[key], [texts.get(row, "") for row in range(len(self))], "")
        self._cells[key] = self._column(key).replaced(amended, cells)

    def take_inductances(self, frequency_hz: float) -> None:
        """X = 2 pi f L."""
        for key, cells in self._cells.items():
            if isinstance(cells.values, Measure) and (cells.values.unit >= values.HENRY).any():
                value, unit, form = cells.values
                is_henry = np.isin(unit, (values.HENRY, values.HENRY_PER_KM))
                value = np.where(is_henry, 2 * math.pi * frequency_hz * value, value)
                unit = np.select(
                    [unit == values.HENRY, unit == values.HENRY_PER_KM], [values.OHM, values.OHM_PER_KM], unit
                )
                self._cells[key] = cells._replace(values=Measure(value, unit, form))
