"""A whole case on its common base."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from faultcli.case import names
from faultcli.case.doubts import Doubt, Scope
from faultcli.case.fields import NOUNS
from faultcli.errors import FaultcliError, Problem, listing
from faultcli.model.bases import base_current_ka, base_impedance_ohm
from faultcli.model.equipment import (
    LV,
    Breakers,
    Configuration,
    Couplings,
    Groundings,
    Lines,
    Loads,
    NetworkFeeders,
    Ratings,
    Sources,
    Switches,
    Transformers,
)
from faultcli.model.phasing import Phasing

if TYPE_CHECKING:
    from faultcli.model.enclosures import Enclosures
    from faultcli.model.faults import Event
    from faultcli.model.stages import Protection


class Written(NamedTuple):
    """Where the rows of a section stand, for messages."""

    file: str
    lines: Sequence[int]


class IecData(NamedTuple):
    """What IEC 60909 takes in one of its cases, the maximum or the minimum."""

    c: np.ndarray  # by bus
    feeders: NetworkFeeders
    problems: tuple[Problem, ...]  # they bar this case of the standard, and no other study


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """What `load_case` returns. Pass it to the functions of the API; its attributes are internal.

    It never changes. A period or a method is a copy with other impedances (`dataclasses.replace`).
    """

    path: Path
    contents: Mapping[Path, bytes]  # of every file read
    written: Mapping[str, Written]  # by section
    name: str
    description: str
    base_mva: float
    frequency_hz: float
    prefault: str
    reactive_limits: bool

    bus_ids: Sequence[str]
    bus_index: Mapping[str, int]
    bus_kv: np.ndarray  # nan in a case that is wholly per unit
    bus_v: np.ndarray
    bus_clock: np.ndarray  # steps of 30 degrees by which the bus lags the first bus of its island
    bus_in_service: np.ndarray
    bus_xy: np.ndarray  # (buses, 2): its place in a diagram

    element_ids: Sequence[str]
    element_index: Mapping[str, int]
    section_elements: Mapping[str, range]
    in_service: np.ndarray
    unit_count: np.ndarray  # by element: how many motors (`count`) or circuits (`parallel`) its row stands for
    ratings: Ratings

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
    breakers: Breakers
    iec_maximum: IecData
    iec_minimum: IecData
    scenarios: Mapping[str, "Event"]
    configurations: Mapping[str, Configuration]
    protection: "Protection | None" = None
    enclosures: "Enclosures | None" = None
    phasing: Phasing | None = None  # of a case that has unbalanced elements
    configuration: str = ""  # the one that this copy is in; none for the case as written
    warnings: tuple[Problem, ...] = ()  # with the doubts that matter in every study
    left_out: tuple[str, ...] = ()  # what feeds faults and is not in the case, in words
    remarks: tuple[Problem, ...] = ()  # on what is assumed or left out
    doubts: tuple[Doubt, ...] = ()

    def __repr__(self) -> str:
        return f"<Case {self.name!r}: {len(self.bus_ids)} buses, {len(self.element_ids)} elements>"

    @cached_property
    def base_ka(self) -> np.ndarray:
        return base_current_ka(self.base_mva, self.bus_kv)

    @cached_property
    def base_ohm(self) -> np.ndarray:
        return base_impedance_ohm(self.base_mva, self.bus_kv)

    @cached_property
    def bus_phases(self) -> np.ndarray:
        """(buses, 3): marks the phases that each bus has."""
        if self.phasing is None:
            return np.ones((len(self.bus_ids), 3), bool)
        if self.phasing.bus_phases is not None:
            return self.phasing.bus_phases
        from faultcli.model.phases.layout import bus_phases

        return bus_phases(self, self.phasing)

    def terminal_phases(self, terminals: np.ndarray) -> np.ndarray:
        """(terminals, 3): marks the phases that each is joined to."""
        of_bus = self.bus_phases[self.terminal_bus[terminals]]
        return of_bus if self.phasing is None else of_bus & self.phasing.terminal_phases[terminals]

    @cached_property
    def winding_currents(self) -> np.ndarray:
        """(transformers, 3): each winding's rated current, over that of a three-phase unit of its MVA on its bus.

        That is sqrt 3 for a single-phase winding between two phases or two legs, and 3 for one to neutral.
        """
        factor = np.ones(self.transformers.bus.shape)
        if self.phasing:
            units = self.phasing.units
            factor[units.row] = 3 / units.nominal_pu
            factor[units.row[units.centre_tap], LV] /= 2  # both legs together
        return factor

    @property
    def is_unbalanced(self) -> bool:
        """In more than passive dead ends, so that every fault is solved phase by phase."""
        return self.phasing is not None and not self.phasing.only_dead_ends

    def require_balanced(self, what: str) -> None:
        """For whatever only the sequence networks can answer. Passive dead ends do not bar it."""
        if self.phasing:
            self.phasing.require_balanced(what)

    @property
    def notes(self) -> list[str]:
        """What every result of this case carries."""
        return [str(problem) for problem in (*self.warnings, *self.remarks)]

    def doubts_in(self, *scopes: Scope) -> list[Doubt]:
        return [doubt for doubt in self.doubts if doubt.scope in scopes]

    def bus(self, name: str) -> int:
        bus = names.find(self.bus_index, name)
        if bus < 0:
            advice = f"The buses are {listing(self.bus_ids)}."
            raise FaultcliError(names.unknown("bus", name, self.bus_index, advice))
        return bus

    def element(self, name: str) -> int:
        element = names.find(self.element_index, name)
        if element < 0:
            advice = f"The elements are {listing(self.element_ids)}."
            raise FaultcliError(names.unknown("element", name, self.element_index, advice))
        return element

    def line(self, name: str) -> int:
        """The row of `lines` with this id."""
        section, row = self.place(self.element(name))
        if section != "lines":
            raise FaultcliError(f"{name} is a {NOUNS[section][0]}, not a line. Put the fault on one of its buses.")
        return row

    def place(self, element: int) -> tuple[str, int]:
        """The section and the row of an element."""
        for section, elements in self.section_elements.items():
            if elements.start <= element < elements.stop:
                return section, element - elements.start
        raise IndexError(element)

    def elements_of(self, *sections: str) -> np.ndarray:
        spans = [self.section_elements[section] for section in sections]
        return np.concatenate([np.arange(span.start, span.stop) for span in spans])

    def source_row(self, element: int) -> int | None:
        """The row of `sources` that an element is, if it is one."""
        rows = np.flatnonzero(self.sources.element == element)
        return int(rows[0]) if len(rows) else None

    @property
    def terminal_first_bus(self) -> np.ndarray:
        """By terminal: the first bus of its element. With `terminal_bus`, that pairs all that any element joins."""
        return self.terminal_bus[self.first_terminal[self.terminal_element]]

    @property
    def winding_terminals(self) -> np.ndarray:
        """(transformers, 3). A winding that is absent has the terminal of the one before it."""
        units = self.transformers
        return self.first_terminal[units.element][:, None] + np.cumsum(units.bus >= 0, axis=1) - 1

    def terminals(self, element: int) -> np.ndarray:
        return np.arange(self.first_terminal[element], self.first_terminal[element + 1])

    def bus_names(self, buses: np.ndarray) -> list[str]:
        return [self.bus_ids[bus] for bus in buses.tolist()]

    def element_names(self, elements: np.ndarray) -> list[str]:
        return [self.element_ids[element] for element in elements.tolist()]

    def links(self, active: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The pairs of buses that the marked elements join. An open switch joins none."""
        joins = active.copy()
        joins[self.switches.element] &= self.switches.closed
        element = self.terminal_element
        first = []
        second = []
        for apart in (1, 2):  # an element has up to three terminals, which are numbered in a row
            terminals = np.flatnonzero((element[:-apart] == element[apart:]) & joins[element[apart:]])
            first.append(self.terminal_bus[terminals])
            second.append(self.terminal_bus[terminals + apart])
        return np.concatenate(first), np.concatenate(second)
