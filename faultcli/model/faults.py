"""What a fault is and where it lies, from the words of the command line, a scenario or the API."""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from faultcli import limits
from faultcli.case import values
from faultcli.errors import BadValue, FaultcliError, did_you_mean, listing, quoted
from faultcli.model.case import Case
from faultcli.model.equipment import NONE


class Kind(NamedTuple):
    title: str
    phases: str  # the default
    aliases: tuple[str, ...]


KINDS = {
    "3ph": Kind("Balanced three-phase fault", "abc", ("3p", "lll", "threephase", "3phase", "balanced", "sym", "abc")),
    "3phg": Kind("Three-phase-to-ground fault", "abc", ("3pg", "lllg", "3lg", "abcg")),
    "slg": Kind("Single line-to-ground fault", "a", ("lg", "1ph", "1p", "1lg", "1phg", "sl2g", "singlephase")),
    "ll": Kind("Line-to-line fault", "bc", ("2ph", "2p", "l2l", "linetoline")),
    "dlg": Kind("Double line-to-ground fault", "bc", ("llg", "2lg", "2phg", "2pg")),
    "open1": Kind("One conductor open", "a", ("1open", "1lo")),
    "open2": Kind("Two conductors open", "bc", ("2open", "2lo")),
}
ALL_KINDS = ("3ph", "slg", "ll", "dlg")
_ALIASES = {alias: name for name, kind in KINDS.items() for alias in (name, *kind.aliases)}
_CYCLIC = {"".join(sorted(phases)): phases for phases in ("a", "b", "c", "ab", "bc", "ca", "abc")}
_CHOICES = {1: ("a", "b", "c"), 2: ("ab", "bc", "ca"), 3: ("abc",)}


class FaultImpedance(NamedTuple):
    value: complex
    in_ohms: bool = False

    def per_unit(self, case: Case, buses: np.ndarray) -> np.ndarray:
        if not self.in_ohms:
            return np.full(len(buses), self.value)
        base_ohm = case.base_ohm[buses]
        if len(lacking := buses[np.isnan(base_ohm)]):
            advice = "Give it in per unit, or give the buses their kv."
            raise FaultcliError(
                f"the fault impedance is in ohms, but bus {listing(case.bus_names(lacking))} has no kv. {advice}"
            )
        return self.value / base_ohm


class FaultType(NamedTuple):
    kind: str
    phases: str
    zf: FaultImpedance | None = None  # None is a bolted fault, or a clean gap
    zp: FaultImpedance | None = None
    named: bool = False  # its phases were asked for. If not, an unbalanced network takes those of the highest current

    @property
    def choices(self) -> list["FaultType"]:
        """This fault on each set of phases that it may be on."""
        if self.named:
            return [self]
        return [self._replace(phases=phases, named=True) for phases in _CHOICES[len(self.phases)]]

    @property
    def on_phases(self) -> np.ndarray:
        """Marks them among a, b and c."""
        return np.array([phase in self.phases for phase in "abc"])

    def fits(self, phases: np.ndarray) -> np.ndarray:
        """Marks the places that can have this fault. `phases`, of shape (places, 3), marks those that they have."""
        usable = phases[:, self.on_phases] if self.named else phases
        return usable.sum(axis=1) >= len(self.phases)

    @property
    def is_series(self) -> bool:
        return self.kind in ("open1", "open2")

    @property
    def is_balanced(self) -> bool:
        return self.kind in ("3ph", "3phg")

    @property
    def is_ground_fault(self) -> bool:
        """It needs the zero sequence."""
        return self.kind in ("slg", "dlg")

    @property
    def special_phase(self) -> int:
        """The phase that differs from the other two: 0, 1 or 2 for a, b or c."""
        return {"b": 1, "ca": 1, "c": 2, "ab": 2}.get(self.phases, 0)

    def impedances(self, case: Case, buses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """zf and zp in per unit at each bus."""
        zf, zp = ((z or FaultImpedance(0j)).per_unit(case, buses) for z in (self.zf, self.zp))
        return zf, zp


THREE_PHASE = FaultType("3ph", "abc")
LINE_TO_GROUND = FaultType("slg", "a")
LINE_TO_LINE = FaultType("ll", "bc")


def has_ground_fault(types: Sequence[FaultType]) -> bool:
    return any(fault.is_ground_fault for fault in types)


class Point(NamedTuple):
    """A bus, or a point on a line, whose `from` bus is then `bus`."""

    location: str
    bus: int
    line: int = -1
    at: float = 0.0
    side: str = ""


class Places(NamedTuple):
    """Many points, as arrays."""

    bus: np.ndarray  # for a point on a line, its `from` bus
    line: np.ndarray  # a row of the lines; NONE for a bus
    at: np.ndarray

    @classmethod
    def at_buses(cls, buses: np.ndarray) -> "Places":
        return cls(buses, np.full(len(buses), NONE), np.zeros(len(buses)))

    @classmethod
    def of(cls, points: Sequence[Point]) -> "Places":
        buses = np.array([point.bus for point in points], int)
        lines = np.array([point.line for point in points], int)
        return cls(buses, lines, np.array([point.at for point in points], float))

    def take(self, rows: np.ndarray | slice) -> "Places":
        return Places(self.bus[rows], self.line[rows], self.at[rows])

    def phases(self, case: Case) -> np.ndarray:
        """(places, 3): marks the phases that each has. Those of a line are named as at its `from` end."""
        phases = case.bus_phases[self.bus]
        on_line = self.line != NONE
        phases[on_line] = case.terminal_phases(case.first_terminal[case.lines.element[self.line[on_line]]])
        return phases

    def allow(self, case: Case, types: Sequence[FaultType]) -> np.ndarray:
        """By kind of fault and place: whether the place has the phases for it."""
        if case.phasing is None:
            return np.ones((len(types), len(self.bus)), bool)
        phases = self.phases(case)
        return np.array([fault.fits(phases) for fault in types])

    def misfit(self, case: Case, location: str, fault: FaultType) -> str:
        """Why the first place cannot have a fault."""
        own = "".join(np.array(list("abc"))[self.phases(case)[0]])
        has = f"only phase{'s' * (len(own) > 1)} {own}" if own else "no phase"
        where = f"bus {location}" if self.line[0] == NONE else location
        on = f" on {fault.phases}" if fault.named else ""
        return f"{where} has {has}, so it can have no {fault.kind} fault{on}. Choose another fault or place."

    def far_bus(self, case: Case) -> np.ndarray:
        """The `to` bus of a point's line; for a bus, itself."""
        far = self.bus.copy()
        on_line = self.line != NONE
        far[on_line] = case.lines.to_bus[self.line[on_line]]
        return far


class Fault(NamedTuple):
    type: FaultType
    point: Point


class Event(NamedTuple):
    """Faults that are applied at once: a lone one, or a scenario."""

    name: str
    faults: tuple[Fault, ...]
    out: tuple[int, ...] = ()
    is_scenario: bool = False

    @property
    def kinds(self) -> str:
        return "+".join(fault.type.kind for fault in self.faults)

    def buses(self, case: Case) -> np.ndarray:
        """The faulted buses, and both ends of each faulted line."""
        points = [fault.point for fault in self.faults]
        ends = [point.bus for point in points] + [int(case.lines.to_bus[p.line]) for p in points if p.line >= 0]
        return np.array(list(dict.fromkeys(ends)))


def split_list(items: Sequence[str], whole_names: Container[str] = ()) -> list[str]:
    """Comma lists as single words, each once. A name that itself holds a comma stays whole."""
    words = [word.strip() for item in items for word in ([item] if item in whole_names else item.split(","))]
    if "" in words:
        raise BadValue(f"the list {quoted(','.join(items))} has an empty entry. Delete the spare comma.")
    return list(dict.fromkeys(words))


def fault_types(
    kinds: Sequence[str], phases: str | None = None, zf: str | None = None, zp: str | None = None
) -> list[FaultType]:
    names = list(dict.fromkeys(name for word in split_list(kinds) for name in _kinds(word)))
    impedances = _fault_impedance("zf", zf), _fault_impedance("zp", zp)
    types = [FaultType(name, KINDS[name].phases, *impedances) for name in names]
    if zp is not None and any(fault.is_series for fault in types):
        raise BadValue("zp has no meaning for an open conductor. Use zf for an impedance in place of the gap.")
    if phases is None:
        return types
    if phases.strip().lower() == "all":
        return [choice for fault in types for choice in fault.choices]
    chosen = _CYCLIC.get("".join(sorted(re.sub(r"[\s,-]", "", phases.lower()))))
    if chosen is None:
        raise BadValue(f"{quoted(phases)} is no set of phases. Use a, b, c, ab, bc, ca or all.")
    for fault in [fault for fault in types if not fault.is_balanced] or types:
        if len(fault.phases) != len(chosen):
            wanted = ("one phase, such as a", "two phases, such as bc", "all three phases")[len(fault.phases) - 1]
            raise BadValue(f"the phases {quoted(phases)} do not fit a {fault.kind} fault, which takes {wanted}.")
    return [fault if fault.is_balanced else fault._replace(phases=chosen, named=True) for fault in types]


def shunt_types(kinds: Sequence[str], zf: str | None = None, zp: str | None = None) -> list[FaultType]:
    """For the commands that fault buses only."""
    types = fault_types(kinds, None, zf, zp)
    if any(fault.is_series for fault in types):
        raise BadValue("an open conductor lies on a line, and this command faults buses. Use `faultcli run --line`.")
    return types


def _kinds(word: str) -> tuple[str, ...]:
    bare = re.sub(r"[\s_-]", "", word.lower())
    if bare == "all":
        return ALL_KINDS
    if bare not in _ALIASES:
        raise BadValue(
            f"{quoted(word)} is no kind of fault. Use {', '.join(KINDS)} or all. {did_you_mean(bare, KINDS)}".strip()
        )
    return (_ALIASES[bare],)


def _fault_impedance(key: str, text: str | None) -> FaultImpedance | None:
    if text is None:
        return None
    try:
        value, unit, _ = values.parse_measure(text)
    except BadValue as error:
        raise BadValue(f"{key}: {error}") from None
    if unit not in (values.PU, values.OHM):
        raise BadValue(f"{key}: {quoted(text)} is not in per unit or ohms. Write it as j0.1 or 5 ohm.")
    if value.real < -1e-12 * abs(value):
        raise BadValue(f"{key}: {quoted(text)} has a negative resistance, which no fault has. Check its sign.")
    return FaultImpedance(value, unit == values.OHM)


def is_all(words: Sequence[str], names: Container[str]) -> bool:
    return any(word.lower() == "all" and word not in names for word in words)


def bus_indices(case: Case, names: Sequence[str]) -> np.ndarray:
    """The buses named; all of them for no names, or for `all`."""
    words = split_list(names, case.bus_index)
    buses = [case.bus(word) for word in words if not is_all([word], case.bus_index)]
    return (
        np.arange(len(case.bus_ids)) if len(buses) < len(words) or not words else np.array(list(dict.fromkeys(buses)))
    )


def element_indices(case: Case, names: Sequence[str]) -> tuple[int, ...]:
    return tuple(case.element(word) for word in split_list(names, case.element_index))


def bus_point(case: Case, bus: int) -> Point:
    return Point(case.bus_ids[bus], bus)


def line_points(case: Case, line: int, at: str | None) -> list[Point]:
    """The points that `30%`, `0.3`, `4 km`, a comma list or the slide `0%:100%:10%` names."""
    name = case.element_ids[case.lines.element[line]]
    if at is not None and re.fullmatch(r"\s*[0-9]+,[0-9]+\s*[^\s,:.0-9]+\s*", at):
        raise BadValue(f"the point {quoted(at)} is ambiguous. Write a decimal point, or give each point its unit.")
    fractions: list[float] = []
    for item in split_list(["50%" if at is None else at]):
        parts = [_fraction(part, name, float(case.lines.length_km[line])) for part in item.split(":")]
        if len(parts) == 3 and parts[2] > 0 and parts[0] <= parts[1]:
            steps = min((parts[1] - parts[0]) / parts[2] + 1e-9, limits.SLIDE_POINTS)
            parts = [min(parts[0] + step * parts[2], parts[1]) for step in range(int(steps) + 1)]
        elif len(parts) != 1:
            raise BadValue(f"{quoted(item)} is no slide. Write start:end:step, rising, as 0%:100%:10%.")
        fractions += parts
        if len(fractions) > limits.SLIDE_POINTS:
            raise BadValue(f"the slide is over the limit of {limits.SLIDE_POINTS:,} points. Take a larger step.")
    points = dict.fromkeys(round(x, 12) + 0.0 for x in fractions)
    digits = 6 if len({f"{x:.6g}" for x in points}) == len(points) else 12
    return [Point(f"{name}@{100 * x:.{digits}g}%", int(case.lines.from_bus[line]), line, x) for x in points]


def _fraction(text: str, line: str, length_km: float) -> float:
    if re.search(r"(m|mi|ft|miles?|feet)\s*$", text.lower()):
        if np.isnan(length_km):
            raise BadValue(f"the point {quoted(text)} is a distance, but {line} has no length. Give it in percent.")
        fraction = values.parse_number(text, "km") / length_km
    else:
        fraction = values.parse_number(text, "ratio")
    if not 0 <= fraction <= 1 + 1e-9:
        raise BadValue(f"the point {quoted(text)} is not on {line}. Give 0% to 100%, 0 to 1, or a distance in km.")
    return min(fraction, 1.0)
