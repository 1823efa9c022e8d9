"""What both models of a converter share. Each finds a current for every unit and fault, and these are superposed."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from faultcli import limits, progress
from faultcli.errors import FaultcliError
from faultcli.model.equipment import NONE
from faultcli.model.faults import FaultType, Places, has_ground_fault
from faultcli.network import far_end, transfer
from faultcli.network.balanced_solver import BalancedSolver
from faultcli.network.fault_solver import Faults, Levels, OpenEnded
from faultcli.network.network import Network
from faultcli.network.sequence_solver import SequenceFaults, SequenceSolver
from faultcli.solver.graph import distinct, groups, matches, sum_by
from faultcli.solver.inverse import Kept
from faultcli.solver.phasors import NEGATIVE, POSITIVE, ZERO
from faultcli.solver.shunt import Thevenin

TERMS_AT_ONCE = 1_000_000


class Injections(NamedTuple):
    """Currents out of some units into their buses, beyond those of the linear network. They have no clock shift."""

    place: np.ndarray
    source: np.ndarray  # a row of the sources
    current: np.ndarray  # (3, entries)


Injector = Callable[[int, np.ndarray], Injections]  # from a kind of fault and some places, rising


class ConverterSolver(BalancedSolver):
    def __init__(self, linear: SequenceSolver, units: np.ndarray) -> None:
        """`units` are the converters, as rows of the sources."""
        super().__init__(linear.network)
        self.linear = linear
        self.units = units
        self.notes = list(linear.notes)
        if len(units) * self.topology.node_count > limits.CONVERTERS_TIMES_BUSES:
            raise FaultcliError(
                f"{len(units):,} inverters times {self.topology.node_count:,} buses is over the limit of "
                f"{limits.CONVERTERS_TIMES_BUSES:,}. Lump the units of a plant into one row with `count`."
            )

    def networks_for(self, buses: np.ndarray) -> Iterator[tuple[Network, np.ndarray]]:
        return self.linear.networks_for(buses)

    @abstractmethod
    def levels_in(self, network: Network, places: Places, types: Sequence[FaultType], thevenin: Thevenin) -> Levels:
        """In a changed network, whose Thevenin equivalents leave the injections out."""

    def balanced_far_end_open(self, terminals: np.ndarray, types: Sequence[FaultType]) -> OpenEnded:
        """Each opened element changes what the units see, so it takes a network of its own."""
        buses = self.case.terminal_bus[terminals]
        opened = self.linear.far_end_open(terminals, types)
        current = opened.levels.current.copy()
        voltage = opened.levels.voltage.copy()
        share = np.ones((3, len(buses)), complex)
        for network, served in self.linear.networks_for(buses):
            _, share[ZERO, served] = far_end.thevenin(network, terminals[served], has_ground_fault(types))
            elements = self.case.terminal_element[terminals[served]]
            for element, positions in progress.counted(groups(elements), "opening far ends"):
                rows = served[positions]
                changed = far_end.one_unit_less(network, element)
                levels = self.levels_in(changed, Places.at_buses(buses[rows]), types, opened.levels.take(rows).thevenin)
                current[..., rows] = levels.current
                voltage[..., rows] = levels.voltage
        return OpenEnded(opened.levels._replace(current=current, voltage=voltage), current * share)


def between(kept: Kept, network: Network, units: np.ndarray, places: Places) -> np.ndarray:
    """(places, units): from the units' kept columns, Z[place, unit]; from their rows, Z[unit, place]."""
    node = network.topology.node
    unit = np.searchsorted(kept.indices, node[network.case.sources.bus[units]])
    z = kept.vectors[:, node[places.bus]].T[:, unit]
    on_line = np.flatnonzero(places.line != NONE)
    far = kept.vectors[:, node[network.case.lines.to_bus[places.line[on_line]]]].T[:, unit]
    z[on_line] += places.at[on_line, None] * (far - z[on_line])
    return z


class InjectedFaults(Faults):
    """The effects of the faults' own currents, plus those of the injections."""

    def __init__(
        self, solver: ConverterSolver, places: Places, types: Sequence[FaultType], levels: Levels, injector: Injector
    ) -> None:
        super().__init__(places, types, levels)
        self.solver = solver
        self.injector = injector
        self.own = SequenceFaults(solver.linear, places, types, levels)

    def voltages(self, place: np.ndarray, bus: np.ndarray) -> np.ndarray:
        raised = np.zeros((len(self.types), 3, len(place)), complex)
        for kind, network, pair, unit, current in self._terms(place):
            at_units = Places.at_buses(network.case.sources.bus[unit])
            for sequence in _carrying(current):
                z = transfer.impedances(network, sequence, at_units, network.topology.node[bus[pair]])
                raised[kind, sequence] += sum_by(pair, z * current[sequence], len(place))
        at_fault = (self.places.line[place] == NONE) & (self.places.bus[place] == bus)
        raised[..., at_fault] = 0  # the fault's own voltage has it already
        return self.own.voltages(place, bus) + raised * self.solver.topology.clock_shifts(self.places.bus[place], bus)

    def currents(self, place: np.ndarray, terminal: np.ndarray) -> np.ndarray:
        case = self.solver.case
        added = np.zeros((len(self.types), 3, len(place)), complex)
        for kind, network, pair, unit, current in self._terms(place):
            at_units = Places.at_buses(case.sources.bus[unit])
            is_its_own = case.first_terminal[case.sources.element[unit]] == terminal[pair]
            for sequence in _carrying(current):
                share = transfer.shares(network, sequence, at_units, terminal[pair])  # of a current that is drawn
                added[kind, sequence] += sum_by(pair, (is_its_own - share) * current[sequence], len(place))
        shift = self.solver.topology.clock_shifts(self.places.bus[place], case.terminal_bus[terminal])
        return self.own.currents(place, terminal) + added * shift

    def _terms(self, place: np.ndarray) -> Iterator[tuple[int, Network, np.ndarray, np.ndarray, np.ndarray]]:
        """For each kind of fault and network, in batches: pairs, with a unit and its injection for each."""
        step = max(TERMS_AT_ONCE // len(self.solver.units), 1)
        for network, served in self.solver.linear.networks_for(self.places.bus[place]):
            for start in range(0, len(served), step):
                pairs = served[start : start + step]
                for kind in range(len(self.types)):
                    injections = self.injector(kind, distinct(place[pairs]))
                    pair, entry = matches(injections.place, place[pairs])
                    yield kind, network, pairs[pair], injections.source[entry], injections.current[:, entry]


def _carrying(current: np.ndarray) -> list[int]:
    return [sequence for sequence in (POSITIVE, NEGATIVE) if current[sequence].any()]
