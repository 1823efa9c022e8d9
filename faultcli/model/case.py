"""A whole case on its common base."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from faultcli.case import names
from faultcli.case.fields import ELEMENT_SECTIONS, NOUNS
from faultcli.case.reader import CaseFile
from faultcli.errors import FaultcliError, listing
from faultcli.model.equipment import Couplings, Groundings, Lines, Loads, Sources, Switches, Transformers


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """What `load_case` returns. Pass it to the functions of the API; its attributes are internal.

    A period or a method is a copy with other impedances (`dataclasses.replace`) for the one network builder.
    """

    file: CaseFile
    name: str
    base_mva: float
    frequency_hz: float
    prefault: str
    reactive_limits: bool
    bus_ids: list[str]
    bus_kv: np.ndarray  # nan in a case that is wholly per unit
    bus_v: np.ndarray
    bus_clock: np.ndarray  # steps of 30 degrees by which the bus lags the first bus of its island
    element_ids: list[str]
    first_element: dict[str, int]  # by section
    in_service: np.ndarray
    # A terminal is one end of an element. Those of element e are first_terminal[e] up to first_terminal[e + 1].
    first_terminal: np.ndarray
    terminal_element: np.ndarray
    terminal_bus: np.ndarray
    sources: Sources
    transformers: Transformers
    lines: Lines
    couplings: Couplings
    switches: Switches
    groundings: Groundings
    loads: Loads
    warnings: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Case {self.name!r}: {len(self.bus_ids)} buses, {len(self.element_ids)} elements>"

    @cached_property
    def base_ka(self) -> np.ndarray:
        return self.base_mva / (math.sqrt(3) * self.bus_kv)

    @cached_property
    def base_ohm(self) -> np.ndarray:
        return self.bus_kv**2 / self.base_mva

    def bus(self, name: str) -> int:
        if (bus := names.find(self.file.bus_index, name)) < 0:
            advice = f"The buses are {listing(self.bus_ids)}."
            raise FaultcliError(names.unknown("bus", name, self.file.bus_index, advice))
        return bus

    def element(self, name: str) -> int:
        if (element := names.find(self.file.element_index, name)) < 0:
            advice = f"The elements are {listing(self.element_ids)}."
            raise FaultcliError(names.unknown("element", name, self.file.element_index, advice))
        return element

    def line(self, name: str) -> int:
        """The row of `lines` with this id."""
        section, row = self.place(self.element(name))
        if section != "lines":
            raise FaultcliError(f"{name} is a {NOUNS[section][0]}, not a line. Put the fault on one of its buses.")
        return row

    def place(self, element: int) -> tuple[str, int]:
        """The section and the row of an element."""
        section = next(name for name in reversed(ELEMENT_SECTIONS) if self.first_element[name] <= element)
        return section, element - self.first_element[section]

    def terminals(self, element: int) -> np.ndarray:
        return np.arange(self.first_terminal[element], self.first_terminal[element + 1])

    @cached_property
    def alike(self) -> np.ndarray:
        """By element: how many motors (`count`) or circuits (`parallel`) its row stands for."""
        sections = (self.file.sections[name] for name in ELEMENT_SECTIONS)
        return np.concatenate([section.number("count", section.number("parallel", 1)) for section in sections])

    def bus_names(self, buses: np.ndarray) -> list[str]:
        return [self.bus_ids[bus] for bus in buses.tolist()]

    def element_names(self, elements: np.ndarray) -> list[str]:
        return [self.element_ids[element] for element in elements.tolist()]

    def links(self, active: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The pairs of buses that the marked elements join. An open switch joins none."""
        joins = active.copy()
        joins[self.switches.element] &= self.switches.closed
        element, bus = self.terminal_element, self.terminal_bus
        pairs = [(np.flatnonzero((element[:-k] == element[k:]) & joins[element[k:]]), k) for k in (1, 2)]
        return np.concatenate([bus[t] for t, _ in pairs]), np.concatenate([bus[t + k] for t, k in pairs])
