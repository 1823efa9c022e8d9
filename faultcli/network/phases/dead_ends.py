"""A balanced network with passive unbalanced dead ends, such as a plant's 120/240 V panel.

A dead end carries no current unless the fault is in it. So the sequence networks answer for every other bus, by any
method and in any state, and the phase network is built only for the faults and the voltages in the dead ends.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from faultcli.model.equipment import NONE
from faultcli.model.faults import Event, FaultType, Places
from faultcli.network.event import Solved
from faultcli.network.fault_solver import ByPhase, Faults, Levels, OpenEnded
from faultcli.network.network import Network
from faultcli.network.phases.circuit import Contacts, circuit
from faultcli.network.phases.matrix import PhaseMatrix
from faultcli.network.phases.solver import PhaseSolver, put
from faultcli.solver.graph import components, sum_by
from faultcli.solver.phasors import TO_PHASES, TO_SEQUENCES
from faultcli.solver.shunt import Thevenin

if TYPE_CHECKING:
    from faultcli.network.balanced_solver import BalancedSolver


class DeadEnds:
    """Answers for the places in dead ends, and asks the balanced solver about the rest."""

    def __init__(self, solver: "BalancedSolver") -> None:
        assert solver.case.phasing
        self.solver = solver
        self.case = solver.case
        self.phasing = solver.case.phasing
        self.beyond = self.phasing.beyond
        self._solvers: dict[Network, PhaseSolver] = {}

    def _phase_solvers(self, buses: np.ndarray) -> Iterator[tuple[PhaseSolver, np.ndarray]]:
        for network, served in self.solver.networks_for(buses) if len(buses) else ():
            if network not in self._solvers:
                self._solvers[network] = PhaseSolver(network, converters=self.solver.phase_converters(network))
            yield self._solvers[network], served

    def notes(self) -> list[str]:
        loads = self.case.loads
        notes = []
        if self._may_have_unfed_phases():
            notes += PhaseSolver(self.solver.network).unfed_phases()
        if (self.solver.prefault.load_y != 0)[self.beyond[loads.bus]].any():
            notes.append("the loads on laterals are taken as balanced, and count only before the fault.")
        return notes

    def _may_have_unfed_phases(self) -> bool:
        """Not if every terminal in a dead end has all the phases of its bus, as none then adds or drops one."""
        case = self.case
        terminals = np.flatnonzero(self.beyond[case.terminal_bus])
        return bool((case.terminal_phases(terminals) != case.bus_phases[case.terminal_bus[terminals]]).any())

    def holds(self, places: Places) -> np.ndarray:
        """Marks the places that are in a dead end."""
        return self.beyond[places.bus] | self.beyond[places.far_bus(self.case)]

    def faults(self, places: Places, types: Sequence[FaultType], always_z0: bool) -> Faults:
        inside = np.flatnonzero(self.holds(places))
        outside = np.flatnonzero(~self.holds(places))
        parts: list[tuple[np.ndarray, Faults]] = []
        if len(outside):
            parts.append(
                (outside, _Followed(self, self.solver.balanced_faults(places.take(outside), types, always_z0)))
            )
        for solver, served in self._phase_solvers(places.bus[inside]):
            parts.append((inside[served], solver.faults(places.take(inside[served]), types)))
        return _Together(places, types, parts)

    def event(self, event: Event) -> Solved:
        buses = event.buses(self.case)
        if self.beyond[buses].any():
            solver, _ = next(self._phase_solvers(buses[:1]))
            return solver.event(event)
        solved = self.solver.balanced_event(event)
        bus_v = solved.bus_v.copy()
        buses = np.flatnonzero(self.beyond)
        bus_v[:, buses] = self.following(buses, solved.bus_v[None, :, self.root[buses]])[0]
        return solved._replace(bus_v=bus_v)

    def far_end_open(self, terminals: np.ndarray, types: Sequence[FaultType]) -> OpenEnded:
        buses = self.case.terminal_bus[terminals]
        inside = np.flatnonzero(self.beyond[buses])
        outside = np.flatnonzero(~self.beyond[buses])
        parts = [(outside, self.solver.balanced_far_end_open(terminals[outside], types))] if len(outside) else []
        for solver, served in self._phase_solvers(buses[inside]):
            parts.append((inside[served], solver.far_end_open(terminals[inside[served]], types)))
        through = np.zeros((len(types), 3, len(terminals)), complex)
        for rows, part in parts:
            through[..., rows] = part.through
        return OpenEnded(_joined(len(terminals), types, [(rows, part.levels) for rows, part in parts]), through)

    @cached_property
    def root(self) -> np.ndarray:
        """By bus: the balanced bus that its dead end hangs on; itself if there is none."""
        near = self.case.terminal_first_bus
        far = self.case.terminal_bus
        inner = self.beyond[near] & self.beyond[far]
        part = components(len(self.beyond), near[inner], far[inner])
        root = np.full(len(part), NONE)
        for inside, outside in ((near, far), (far, near)):
            hangs = self.beyond[inside] & ~self.beyond[outside]
            root[part[inside[hangs]]] = outside[hangs]
        return np.where(root[part] == NONE, np.arange(len(part)), root[part])

    @cached_property
    def _ratios(self) -> np.ndarray:
        """(buses, 3, 3): H in V = H Vroot, by phase. With the balanced buses held, H = -Ydd^-1 Ydr."""
        network = self.solver.network
        held = Contacts.of_buses(np.flatnonzero(~self.beyond))
        matrix = PhaseMatrix(network, circuit(network), held=held.ravel())
        stamps = matrix.circuit.stamps
        column = matrix.joined_to[matrix.contacts.of_poles(stamps.col)]
        contacts = Contacts.of_buses(np.arange(len(self.beyond)))
        ratios = np.zeros((len(self.beyond), 3, 3), complex)
        for phase in range(3):
            is_held = np.isin(column, matrix.joined_to[held[:, phase]])
            v = matrix.voltages(sum_by(matrix.ybus.row[is_held], -stamps.y[is_held], matrix.node_count))
            is_switched = np.isin(matrix.joined_to[contacts], matrix.joined_to[held[:, phase]])
            ratios[:, :, phase] = v[matrix.node[contacts]] + is_switched
        return ratios * self.case.bus_phases[:, :, None]

    def following(self, buses: np.ndarray, root_v: np.ndarray) -> np.ndarray:
        """The sequence voltages of buses in dead ends, from those of their roots. Both are (kinds, 3, buses)."""
        return np.einsum("pik,fkp->fip", TO_SEQUENCES @ self._ratios[buses] @ TO_PHASES, root_v)


class _Followed(Faults):
    """Faults on the balanced network. The voltages in a dead end follow those of the bus that it hangs on."""

    def __init__(self, dead_ends: DeadEnds, balanced: Faults) -> None:
        super().__init__(balanced.places, balanced.types, balanced.levels)
        self.dead_ends = dead_ends
        self.balanced = balanced

    def voltages(self, place: np.ndarray, bus: np.ndarray) -> np.ndarray:
        voltage = self.balanced.voltages(place, self.dead_ends.root[bus])
        inside = np.flatnonzero(self.dead_ends.beyond[bus])
        if len(inside):
            voltage[..., inside] = self.dead_ends.following(bus[inside], voltage[..., inside])
        return voltage

    def currents(self, place: np.ndarray, terminal: np.ndarray) -> np.ndarray:
        return self.balanced.currents(place, terminal)

    def at_limit(self, kind: int) -> tuple[np.ndarray, np.ndarray]:
        return self.balanced.at_limit(kind)


class _Together(Faults):
    """Each part is some positions among the places, and the faults there."""

    def __init__(self, places: Places, types: Sequence[FaultType], parts: list[tuple[np.ndarray, Faults]]) -> None:
        super().__init__(places, types, _joined(len(places.bus), types, [(rows, part.levels) for rows, part in parts]))
        self.parts = parts

    def _by_parts(self, effect: Callable[[Faults], Callable], place: np.ndarray, item: np.ndarray) -> np.ndarray:
        phasors = np.zeros((len(self.types), 3, len(place)), complex)
        for rows, part in self.parts:
            pairs = np.flatnonzero(np.isin(place, rows))
            if len(pairs):
                phasors[..., pairs] = effect(part)(np.searchsorted(rows, place[pairs]), item[pairs])
        return phasors

    def voltages(self, place: np.ndarray, bus: np.ndarray) -> np.ndarray:
        return self._by_parts(lambda part: part.voltages, place, bus)

    def currents(self, place: np.ndarray, terminal: np.ndarray) -> np.ndarray:
        return self._by_parts(lambda part: part.currents, place, terminal)

    def at_limit(self, kind: int) -> tuple[np.ndarray, np.ndarray]:
        found = [(rows, *part.at_limit(kind)) for rows, part in self.parts]
        place = np.concatenate([rows[own] for rows, own, _ in found])
        order = np.argsort(place, kind="stable")
        return place[order], np.concatenate([element for _, _, element in found])[order]


def _joined(count: int, types: Sequence[FaultType], parts: list[tuple[np.ndarray, Levels]]) -> Levels:
    levels = Levels(
        thevenin=Thevenin(*np.zeros((4, count), complex)),
        current=np.zeros((len(types), 3, count), complex),
        voltage=np.zeros((len(types), 3, count), complex),
        loop=np.zeros((len(types), count), complex),
        by_phase=ByPhase(np.full((len(types), count), "", "U3"), np.zeros(count, bool)),
    )
    for rows, part in parts:
        put(levels, rows, part._replace(by_phase=ByPhase(part.phases(types), part.ungrounded)))
    return levels
