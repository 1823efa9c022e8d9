"""Faults from the three sequence networks: one factorization for each serves every fault."""

from collections.abc import Sequence

import numpy as np

from faultcli import progress
from faultcli.errors import FaultcliError, listing
from faultcli.model.equipment import NONE, UNLIMITED_PU
from faultcli.model.faults import Event, FaultType, Places, has_ground_fault
from faultcli.network import transfer
from faultcli.network.balanced_solver import BalancedSolver
from faultcli.network.event import Solved, solve_event
from faultcli.network.fault_solver import Faults, Levels, OpenEnded, Rebuild
from faultcli.solver.inverse import Singular
from faultcli.solver.phasors import NEGATIVE, POSITIVE, ZERO
from faultcli.solver.shunt import Thevenin, solve_shunt

_NO_VALUE = complex(np.nan, np.nan)


class SequenceSolver(BalancedSolver):
    def balanced_faults(self, places: Places, types: Sequence[FaultType], always_z0: bool) -> Faults:
        thevenin = self.thevenin(places, types, always_z0)
        return SequenceFaults(self, places, types, self.levels(places.bus, types, thevenin))

    def balanced_event(self, event: Event) -> Solved:
        network, _ = next(self.networks_for(np.array([event.faults[0].point.bus])))
        solved = solve_event(network, event)
        if (abs(solved.current) > UNLIMITED_PU).any():
            raise FaultcliError(f"{event.name}: a fault at an infinite bus has no limit. Give the grid its sc_mva.")
        return solved

    def thevenin(self, places: Places, types: Sequence[FaultType], always_z0: bool = False) -> Thevenin:
        needs_z0 = has_ground_fault(types)
        if needs_z0:
            self.network.require_zero_data(np.r_[places.bus, places.far_bus(self.case)])
        parts = np.zeros((len(Thevenin._fields), len(places.bus)), complex)
        for network, served in self.networks_for(places.bus):
            progress.stage("inverting")
            try:
                parts[:, served] = transfer.thevenin(network, places.take(served), needs_z0 or always_z0)
            except FaultcliError:
                if needs_z0:
                    raise
                # It may be only z0 that has no solution.
                parts[:, served] = transfer.thevenin(network, places.take(served), False)
        return Thevenin(*parts)

    def levels(self, buses: np.ndarray, types: Sequence[FaultType], thevenin: Thevenin) -> Levels:
        current = np.empty((len(types), 3, len(buses)), complex)
        voltage = np.empty_like(current)
        for k, fault in enumerate(types):
            zf, zp = fault.impedances(self.case, buses)
            try:
                current[k], voltage[k] = solve_shunt(fault.kind, fault.special_phase, thevenin, zf, zp)
            except Singular as error:
                names = listing(self.case.bus_names(buses[error.where]))
                raise FaultcliError(
                    f"a {fault.kind} fault at bus {names} meets no impedance, as the reactances cancel (series "
                    "resonance). Check the capacitors and the negative reactances, or add resistance."
                ) from None
        loop = np.array([thevenin.of_fault(fault.kind) for fault in types])
        unlimited = abs(current).max(axis=1, keepdims=True) > UNLIMITED_PU
        if unlimited.any():
            current = np.where(unlimited, _NO_VALUE, current)
            voltage = np.where(unlimited, _NO_VALUE, voltage)
            loop = np.where(unlimited[:, 0], _NO_VALUE, loop)
        return Levels(thevenin, current, voltage, loop)

    def balanced_far_end_open(self, terminals: np.ndarray, types: Sequence[FaultType]) -> OpenEnded:
        from faultcli.network import far_end

        buses = self.case.terminal_bus[terminals]
        parts = np.zeros((len(Thevenin._fields), len(buses)), complex)
        share = np.ones((3, len(buses)), complex)
        for network, served in self.networks_for(buses):
            parts[:, served], share[ZERO, served] = far_end.thevenin(
                network, terminals[served], has_ground_fault(types)
            )
        levels = self.levels(buses, types, Thevenin(*parts))
        return OpenEnded(levels, levels.current * share)

    def outages(
        self, buses: np.ndarray, elements: np.ndarray, types: Sequence[FaultType], rebuild: Rebuild
    ) -> np.ndarray:
        """By a low-rank update of Zbus wherever that can be trusted."""
        from faultcli.network import outage

        current = np.empty((len(types), 3, len(buses)), complex)
        afresh = self.changes_more_than_itself(elements)
        if self.dead_ends:
            afresh |= self.dead_ends.beyond[buses]
        candidates = np.flatnonzero(~afresh)
        for network, served in self.networks_for(buses[candidates]) if len(candidates) else ():
            rows = candidates[served]
            thevenin, afresh[rows] = outage.updated(network, buses[rows], elements[rows], has_ground_fault(types))
            trusted = Thevenin(*(part[~afresh[rows]] for part in thevenin))
            rows = rows[~afresh[rows]]
            current[..., rows] = self.levels(buses[rows], types, trusted).current
        current[..., afresh] = super().outages(buses[afresh], elements[afresh], types, rebuild)
        return current

    def changes_more_than_itself(self, elements: np.ndarray) -> np.ndarray:
        """Marks the outages that no update can give: a switch parts a node, and a loaded state may move."""
        spent_motors_draw = self.prefault.loaded and not self.case.sources.feeds.all()
        return np.isin(elements, self.case.switches.element) | self.network.is_load_flow | spent_motors_draw


class SequenceFaults(Faults):
    """By superposition: what was there before, and the fault's current times a transfer impedance or a share."""

    def __init__(self, solver: SequenceSolver, places: Places, types: Sequence[FaultType], levels: Levels) -> None:
        super().__init__(places, types, levels)
        self.solver = solver
        self.sequences = [POSITIVE]
        if not all(fault.is_balanced for fault in types):
            self.sequences.append(NEGATIVE)
        if has_ground_fault(types):
            self.sequences.append(ZERO)

    def voltages(self, place: np.ndarray, bus: np.ndarray) -> np.ndarray:
        voltage = np.zeros((len(self.types), 3, len(place)), complex)
        for network, pairs in self.solver.networks_for(self.places.bus[place]):
            faulted = place[pairs]
            places = self.places.take(faulted)
            node = network.topology.node[bus[pairs]]
            for sequence in self.sequences:
                z = transfer.impedances(network, sequence, places, node)
                voltage[:, sequence, pairs] = -z * self.levels.current[:, sequence, faulted]
            if ZERO in self.sequences:
                followed = transfer.floating_share(network, places, node)
                voltage[:, ZERO, pairs] += followed * self.levels.voltage[:, ZERO, faulted]
            voltage[:, POSITIVE, pairs] += network.prefault.v[bus[pairs]]

        # The faulted bus's own voltage is known more exactly than the difference above gives it.
        own = (self.places.line[place] == NONE) & (self.places.bus[place] == bus)
        voltage[..., own] = self.levels.voltage[..., place[own]]
        return voltage * self.solver.topology.clock_shifts(self.places.bus[place], bus)

    def currents(self, place: np.ndarray, terminal: np.ndarray) -> np.ndarray:
        current = np.zeros((len(self.types), 3, len(place)), complex)
        for network, pairs in self.solver.networks_for(self.places.bus[place]):
            faulted = place[pairs]
            places = self.places.take(faulted)
            for sequence in self.sequences:
                if sequence != NEGATIVE or network.sequence(NEGATIVE) is not network.sequence(POSITIVE):
                    share = transfer.shares(network, sequence, places, terminal[pairs])
                current[:, sequence, pairs] = share * self.levels.current[:, sequence, faulted]
        current[:, POSITIVE] += self.solver.network.prefault_currents[terminal]
        bus = self.solver.case.terminal_bus[terminal]
        return current * self.solver.topology.clock_shifts(self.places.bus[place], bus)
