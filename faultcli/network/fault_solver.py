"""The one way in which a study asks for faults: their levels at some places, and what each does elsewhere.

Phasors are in per unit, as the sequence components 0, 1 and 2 of phase a, with clock shifts counted from the faulted
bus. Arrays of them have the shape (kinds of fault, 3, places or pairs).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from faultcli import progress
from faultcli.model.faults import Event, FaultType, Places
from faultcli.network.event import Solved
from faultcli.network.network import Network
from faultcli.solver.graph import groups
from faultcli.solver.phasors import POSITIVE
from faultcli.solver.shunt import Thevenin


class ByPhase(NamedTuple):
    """What the Thevenin impedances cannot tell of faults on an unbalanced network."""

    phases: np.ndarray  # (kinds, places): those that are faulted; "" where the place lacks them, and nothing flows
    ungrounded: np.ndarray  # by place


class Levels(NamedTuple):
    """What each kind of shunt fault draws at each place."""

    thevenin: Thevenin
    current: np.ndarray  # into the fault; nan where it has no limit, at an infinite bus
    voltage: np.ndarray  # at the fault
    loop: np.ndarray  # (kinds, places): the impedance that a bolted fault puts behind the source, which sets its X/R
    by_phase: ByPhase | None = None

    @property
    def ungrounded(self) -> np.ndarray:
        """By place: it has no path to ground, or none that is known."""
        return self.by_phase.ungrounded if self.by_phase else np.isnan(self.thevenin.z0)

    def phases(self, types: Sequence[FaultType]) -> np.ndarray:
        """By kind and place: the faulted phases, or "" where there is no such fault."""
        if self.by_phase:
            return self.by_phase.phases
        return np.repeat([[fault.phases] for fault in types], len(self.thevenin.v), axis=1).astype("U3")

    @property
    def unlimited(self) -> np.ndarray:
        """By kind and place."""
        return np.isnan(self.current).any(axis=1)

    def take(self, places: np.ndarray | slice) -> "Levels":
        thevenin = Thevenin(*(part[places] for part in self.thevenin))
        by_phase = self.by_phase and ByPhase(self.by_phase.phases[:, places], self.by_phase.ungrounded[places])
        return Levels(thevenin, self.current[..., places], self.voltage[..., places], self.loop[..., places], by_phase)


class Faults(ABC):
    """Each kind of shunt fault at each place, one at a time."""

    def __init__(self, places: Places, types: Sequence[FaultType], levels: Levels) -> None:
        self.places = places
        self.types = types
        self.levels = levels

    @abstractmethod
    def voltages(self, place: np.ndarray, bus: np.ndarray) -> np.ndarray:
        """For each pair: the voltage of the bus during a fault at the place, which is a position in `places`."""

    @abstractmethod
    def currents(self, place: np.ndarray, terminal: np.ndarray) -> np.ndarray:
        """For each pair: the current out of the terminal's element into its bus."""

    def at_limit(self, kind: int) -> tuple[np.ndarray, np.ndarray]:
        """For one kind of fault: pairs of a place and a converter, as an element, that it drives to its limit."""
        return np.zeros(0, int), np.zeros(0, int)


class OpenEnded(NamedTuple):
    """Faults just inside some terminals, each while the other ends of its element are open."""

    levels: Levels
    through: np.ndarray  # the current from the bus through the terminal


Rebuild = Callable[[int], "FaultSolver | None"]  # the same study with one more element out; None if it has no answer


class FaultSolver(ABC):
    """A case under the conditions of one study."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.case = network.case
        self.topology = network.topology
        self.prefault = network.prefault
        self.description = network.description
        self.notes = list(network.notes)

    @abstractmethod
    def faults(self, places: Places, types: Sequence[FaultType], always_z0: bool = False) -> Faults:
        """Refuses ground faults that lack data. `always_z0` gives z0 for other faults too, where it can be had."""

    @abstractmethod
    def event(self, event: Event) -> Solved:
        """Any shunt and series faults at once, with every voltage and current."""

    @abstractmethod
    def far_end_open(self, terminals: np.ndarray, types: Sequence[FaultType]) -> OpenEnded:
        """Of a row of parallel circuits, one is opened. The prefault voltages stay as they were."""

    def voltages_before(self, faulted: np.ndarray, bus: np.ndarray) -> np.ndarray:
        """For each pair of a faulted bus and a bus: the positive-sequence voltage of the second before the fault."""
        return self.prefault.v[bus] * self.topology.clock_shifts(faulted, bus)[POSITIVE]

    def outages(
        self, buses: np.ndarray, elements: np.ndarray, types: Sequence[FaultType], rebuild: Rebuild
    ) -> np.ndarray:
        """The fault currents at each bus with the element beside it out; nan where that has no answer."""
        current = np.full((len(types), 3, len(buses)), np.nan, complex)
        for element, rows in progress.counted(groups(elements), "solving outages afresh"):
            rebuilt = rebuild(element)
            if rebuilt is not None:
                current[..., rows] = rebuilt.faults(Places.at_buses(buses[rows]), types).levels.current
        return current
