"""The case that an import builds, and its count of what was taken, assumed and left out."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from faultcli.case.fields import NOUNS, SECTIONS
from faultcli.errors import listing
from faultcli.importers.records import Origin, Record

TAKEN = "taken"
ASSUMED = "assumed"
LEFT_OUT = "left out"
_MOST_NAMES_LEFT_OUT = 3
BUS_KEYS = ("bus", "from", "to", "hv", "mv", "lv")

Row = dict[str, Any]  # keys of the case format; None is a key that is not written


class Quantity(NamedTuple):
    value: complex | tuple[float, ...]
    unit: str


class Polar(NamedTuple):
    magnitude: float
    degrees: float


class Setting(NamedTuple):
    value: Any
    comment: str = ""


class Count(NamedTuple):
    status: str
    what: str
    number: int
    names: list[str]


class Draft:
    def __init__(self, source: str, name: str, base_mva: float) -> None:
        self.source = source
        self.base_mva = base_mva
        self.settings = {"name": Setting(name), "base_mva": Setting(base_mva)}
        self.defaults: dict[str, dict[str, Setting]] = {}
        self.rows: dict[str, list[Row]] = {section: [] for section in SECTIONS}
        self.buses: dict[str, Row] = {}
        self.other_files: list[Path] = []  # that were read, beside those that were named
        self.voltages_may_be_solved = False  # the caller, which can solve the case, then settles `prefault`
        self._origins: dict[tuple[bool, str], Origin] = {}  # buses and elements have a name space each
        self._lacking: dict[str, list[str]] = {}
        self._repeats: dict[str, int] = {}
        self._counts: dict[tuple[str, str], tuple[int, list[str]]] = {}

    def add_bus(self, name: str, origin: Origin, row: Row, in_service: bool = True) -> str:
        if name in self.buses:
            raise origin.error(f"bus {name} is given twice. Renumber one of the two.")
        self.buses[name] = {"id": name, **row, "in_service": None if in_service else False}
        self.rows["buses"].append(self.buses[name])
        self._origins[True, name] = origin
        return name

    def bus(self, record: Record, field: str) -> str:
        """The bus that a field names."""
        return self.known_bus(record.integer(field), record, field)

    def known_bus(self, number: int, record: Record, field: str) -> str:
        if (name := str(number)) not in self.buses:
            raise record.origin.error(f"{field} is {name}, and there is no such bus. Correct it, or add the bus.")
        return name

    def kv(self, bus: str) -> float | None:
        return self.buses[bus].get("kv")

    def is_live(self, bus: str) -> bool:
        return self.buses[bus]["in_service"] is None

    def add(self, section: str, name: str, origin: Origin, keys: Row, in_service: bool = True) -> Row:
        """A row under `name`, or under `name_2` if that is taken. One on a bus that is out of service is out too."""
        stem = name
        while (False, name) in self._origins:
            self._repeats[stem] = self._repeats.get(stem, 1) + 1
            name = f"{stem}_{self._repeats[stem]}"
        in_service = in_service and all(self.is_live(keys[key]) for key in BUS_KEYS if key in keys)
        row = {"id": name, **keys, "in_service": None if in_service else False}
        self.rows[section].append(row)
        self._origins[False, name] = origin
        return row

    def origin_of(self, element: str) -> Origin | None:
        """The record behind a row, which is named as the case loader names it: `line L1-2`."""
        noun, _, name = element.partition(" ")
        return self._origins.get((noun == NOUNS["buses"][0], name))

    def set(self, key: str, value: Any, comment: str = "") -> None:
        self.settings[key] = Setting(value, comment)

    def default(self, section: str, key: str, value: Any, comment: str) -> None:
        self.defaults.setdefault(section, {})[key] = Setting(value, comment)

    def take(self, what: str, number: int = 1) -> None:
        self._count(TAKEN, what, "", number)

    def assume(self, what: str, name: str = "", number: int = 1) -> None:
        self._count(ASSUMED, what, name, number)

    def leave_out(self, what: str, name: str = "", number: int = 1) -> None:
        self._count(LEFT_OUT, what, name, number)

    def lower_currents_without(self, what: str, name: str) -> None:
        """For something in service that the case lacks, and without which fault currents are too low.

        It goes under the case's `left_out`, so that every result says so. `what` is a plural.
        """
        self._lacking.setdefault(what, []).append(name)

    def left_out_texts(self) -> list[str]:
        return [
            f"{len(names)} {what} ({listing(names, _MOST_NAMES_LEFT_OUT)})" for what, names in self._lacking.items()
        ]

    def _count(self, status: str, what: str, name: str, number: int) -> None:
        if number:
            before, names = self._counts.get((status, what), (0, []))
            if name:
                names.append(name)
            self._counts[status, what] = before + number, names

    def counts(self) -> list[Count]:
        found = [Count(*key, *value) for key, value in self._counts.items()]
        return [count for status in (TAKEN, ASSUMED, LEFT_OUT) for count in found if count.status == status]

    def summary(self, most_names: int) -> Iterator[str]:
        """The counts as lines of text."""
        counts = self.counts()
        width = max((len(str(count.number)) for count in counts), default=0)
        for status in (TAKEN, ASSUMED, LEFT_OUT):
            chosen = [count for count in counts if count.status == status]
            yield f"{status.capitalize()}:" + ("" if chosen else " nothing")
            for count in chosen:
                names = f" ({listing(count.names, most_names)})" if count.names else ""
                yield f"  {count.number:>{width}} {count.what}{names}"
