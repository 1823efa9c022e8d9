"""The figures that stand in for fault data which a file lacks. Each is an option, and is written into the case."""

from typing import Any, NamedTuple

from faultcli.case.connections import parse_vector_group, parse_winding
from faultcli.case.values import parse_number
from faultcli.errors import BadValue, FaultcliError, quoted
from faultcli.importers.draft import Draft, Row
from faultcli.importers.records import SMALLEST_POSITIVE

RATED_PF = 0.85
_PLACEHOLDER_MW = 9999  # what load-flow files write for "no limit"


class Option(NamedTuple):
    section: str
    key: str
    default: Any
    about: str


OPTIONS = {
    "machine-x": Option("generators", "x1", 0.2, "subtransient reactance, on the machine's rating"),
    "machine-x-r": Option("generators", "x_r", 40.0, "X/R of machines"),
    "machine-x0": Option("generators", "x0", 0.1, "zero-sequence reactance, on the machine's rating"),
    "machine-connection": Option("generators", "connection", "YN", "connection of machines: YN, Y or D"),
    "line-z0-z1": Option("lines", "z0_z1", 3.0, "z0 over z1 of lines"),
    "transformer-connection": Option("transformers", "connection", "YNyn0", "vector group of two-winding units"),
    "grid-ka": Option("grids", "sc_ka", 40.0, "three-phase fault current of external grids, in kA"),
    "grid-x-r": Option("grids", "x_r", 10.0, "X/R of external grids"),
    "grid-x0-x1": Option("grids", "x0_x1", 1.0, "X0/X1 of external grids"),
    "motor-locked-rotor": Option("motors", "locked_rotor", 6.0, "locked-rotor over rated current of motors"),
    "motor-x-r": Option("motors", "x_r", 10.0, "X/R of motors"),
}


def _parse(option: str, text: str) -> Any:
    if option == "machine-connection":
        return parse_winding(text)
    if option == "transformer-connection":
        group = parse_vector_group(text)
        if len(group.windings) != 2 or group.auto:
            raise BadValue(f"{quoted(text)} is not a group of two separate windings. Write one such as YNyn0 or YNd.")
        return group.windings[0] + group.windings[1].lower() + (str(group.clocks[1]) if group.has_clocks else "")
    number = parse_number(text, "kA" if option == "grid-ka" else "ratio")
    if number < SMALLEST_POSITIVE:
        raise BadValue(f"{quoted(text)} must be above zero.")
    if option in ("machine-x", "machine-x0") and number > 2.5:
        raise BadValue(f"{quoted(text)} is in per unit, and no machine has so much. For percent, write {number:g}%.")
    return number


class Assumptions:
    """The options that were typed, and which of them took effect."""

    def __init__(self, typed: dict[str, str]) -> None:
        self.given: dict[str, Any] = {}
        self.used: set[str] = set()
        for option, text in typed.items():
            try:
                self.given[option] = _parse(option, text)
            except BadValue as error:
                raise FaultcliError(f"--{option}: {error}") from None

    def value(self, draft: Draft, option: str, name: str) -> Any:
        """The figure for the row `name`, counted as assumed."""
        self.used.add(option)
        entry = OPTIONS[option]
        value = self.given.get(option, entry.default)
        shown = value if isinstance(value, str) else f"{value:g}"
        draft.assume(f"{entry.section} with {entry.key}: {shown}, by --{option}", name)
        return value

    def inherit(self, draft: Draft, option: str, name: str) -> None:
        """Lets the row `name` take the figure from `defaults`. Every row that must not needs a value of its own."""
        entry = OPTIONS[option]
        draft.default(entry.section, entry.key, self.value(draft, option, name), f"assumed {entry.about}")

    def if_given(self, draft: Draft, option: str, name: str) -> Any:
        """For the zero sequence of a format that can hold it: no figure is made up unless the user gives one."""
        if option in self.given:
            return self.value(draft, option, name)
        what = f"{OPTIONS[option].section} with no zero sequence: ground faults that need it are refused"
        draft.leave_out(f"{what}; see --{option}", name)
        return None

    @property
    def on_grounding(self) -> bool:
        return "machine-x0" in self.given or "machine-connection" in self.given

    def grounding(self, draft: Draft, name: str) -> Row:
        """The zero sequence of one machine, as keys of its own."""
        connection = self.value(draft, "machine-connection", name)
        return {"connection": connection, "x0": self.value(draft, "machine-x0", name) if connection == "YN" else None}

    def refuse_unused(self, source: str) -> None:
        if idle := [f"--{option}" for option in self.given if option not in self.used]:
            raise FaultcliError(
                f"{', '.join(idle)} would have no effect, as nothing in {source} needs that assumption. Leave it out."
            )


def _size_of_limit(limit: float | None) -> float:
    return abs(limit) if limit and abs(limit) < _PLACEHOLDER_MW else 0


def machine_mva(base_mva: float, output_mva: complex, mw_max: float | None, mvar_limits: list[float | None]) -> float:
    """A rating for a machine that has none: from its largest power, or a condenser's from its largest Mvar."""
    mw = max(_size_of_limit(mw_max), abs(output_mva.real))
    mvar = max(map(_size_of_limit, mvar_limits))
    mva = max(mw / RATED_PF if mw else mvar, abs(output_mva))
    return float(f"{mva:.4g}") if mva > SMALLEST_POSITIVE else base_mva
