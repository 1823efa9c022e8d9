"""Lone shunt faults on the phase network, and what they do elsewhere."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model.equipment import NONE, UNLIMITED_PU
from faultcli.model.faults import LINE_TO_GROUND, LINE_TO_LINE, FaultType, Places
from faultcli.network.fault_solver import ByPhase, Faults, Levels
from faultcli.network.network import Network
from faultcli.network.phases.matrix import PhaseMatrix
from faultcli.network.phases.prefault import PhaseState, clock_lag
from faultcli.network.phases.transfer import Entries, Transfer
from faultcli.solver.inverse import Singular
from faultcli.solver.phase_faults import NOT_FREE, PhaseFault, PhaseThevenin, solve_phase_fault
from faultcli.solver.phasors import POSITIVE, TO_PHASES, TO_SEQUENCES
from faultcli.solver.shunt import Thevenin

_NO_VALUE = complex(np.nan, np.nan)
_TERMS_AT_ONCE = 20_000
_TIE = 1 + 1e-7  # currents that differ by less are the same, and the usual phases are taken


class Converters(ABC):
    """Sources that inject currents beyond those of the linear network. `rows` are theirs among the sources."""

    rows: np.ndarray

    @abstractmethod
    def injections(self, faults: "PhaseFaults", some: np.ndarray, response: np.ndarray) -> np.ndarray:
        """(places, units, 3): by phase, for a fault at some places that draws `response` @ V."""


class PhaseFaults(Faults):
    """By superposition: what was there before, less the fault's currents times transfer impedances."""

    def __init__(
        self,
        network: Network,
        matrix: PhaseMatrix,
        state: PhaseState,
        places: Places,
        types: Sequence[FaultType],
        converters: Converters | None = None,
    ) -> None:
        self.network = network
        self.case = network.case
        self.matrix = matrix
        self.state = state
        self.places = places
        self.transfer = Transfer(matrix, state, places)
        self.converters = converters
        self._unit_buses = self.case.sources.bus[converters.rows if converters else []]
        self.has_phase = places.phases(self.case)
        self.thevenin = self._thevenin()
        solved, injected, phases = zip(*(self._highest(fault) for fault in types), strict=True)
        self.solved = PhaseFault(*map(np.array, zip(*solved, strict=True)))  # (kinds, places, 3)
        self.injected = np.array(injected)  # (kinds, places, units, 3)
        super().__init__(places, types, self._levels(types, np.array(phases)))

    # At the fault

    def _thevenin(self) -> PhaseThevenin:
        contact, _, share, z_line = self.transfer.points
        node = self.matrix.node[contact]
        place, end, phase = np.nonzero((share[:, :, None] != 0) & (node != 0))

        def blocks(entries: Entries) -> np.ndarray:
            found = np.zeros((*node.shape, 3), complex)
            found[place, end, phase] = self.transfer.seen_from(entries, node[place, end, phase], place)
            return (found * share[:, :, None, None]).sum(axis=1)

        v = np.r_[0, self.state.v.ravel()][contact] * (node != 0)
        v = (v * share[:, :, None]).sum(axis=1) * self.matrix.fed[node].any(axis=(1, 2))[:, None]
        is_dead = self.has_phase & (node[:, 0] == 0)  # and so it can carry no current
        free = blocks(self.matrix.free.projection) + is_dead[:, :, None] * np.eye(3)
        return PhaseThevenin(v, blocks(self.matrix.zbus) + z_line, free)

    @cached_property
    def from_units(self) -> Transfer:
        """From the converters' buses."""
        self.matrix.keep(self.matrix.nodes_of_buses(self._unit_buses))
        return Transfer(self.matrix, self.state, Places.at_buses(self._unit_buses))

    def to_places(self, rows: np.ndarray) -> np.ndarray:
        """(places, 3, units, 3): Z[place, converter]."""
        columns = self.matrix.node[self.from_units.points.contact[:, 0]]
        contact, _, share, _ = self.transfer.points
        z = self.matrix.zbus(self.matrix.node[contact[rows]][..., None, None], columns)
        return np.einsum("pe,peiuk->piuk", share[rows], z)

    def _with_converters(self, fault: FaultType, rows: np.ndarray) -> tuple[PhaseFault, np.ndarray]:
        """Their injections raise the voltages behind the fault, which is linear in those."""
        injected = np.zeros((len(rows), len(self._unit_buses), 3), complex)
        if not self.converters:
            return self._solve(fault, rows), injected
        v = self.thevenin.v[rows]
        is_live = v.any(axis=1)[:, None]
        response = np.stack([self._solve(fault, rows, is_live * one_pu).current for one_pu in np.eye(3) + 0j], axis=2)
        step = max(_TERMS_AT_ONCE // len(self._unit_buses), 1)
        for start in range(0, len(rows), step):
            some = slice(start, start + step)
            injected[some] = self.converters.injections(self, rows[some], response[some])
            v[some] += np.einsum("piuk,puk->pi", self.to_places(rows[some]), injected[some])
        return self._solve(fault, rows, v), injected

    def _solve(self, fault: FaultType, rows: np.ndarray, v: np.ndarray | None = None) -> PhaseFault:
        """Behind the prefault voltages, or behind `v`."""
        thevenin = self.thevenin.take(rows)
        buses = self.places.bus[rows]
        zf, zp = fault.impedances(self.case, buses)
        try:
            return solve_phase_fault(
                fault.kind, fault.on_phases, thevenin if v is None else thevenin._replace(v=v), zf, zp
            )
        except Singular as error:
            raise FaultcliError(
                f"a {fault.kind} fault at bus {listing(self.case.bus_names(buses[error.where]))} meets no impedance: "
                "reactances cancel, or a switch joins its phases. Check the capacitors and the phases of switches."
            ) from None

    def _highest(self, fault: FaultType) -> tuple[PhaseFault, np.ndarray, np.ndarray]:
        """At each place, the fault on those of its choices of phases that draw most; its injections; its phases."""
        v = self.thevenin.v
        highest = PhaseFault(np.zeros_like(v), v.copy(), np.zeros_like(v))
        injected = np.zeros((len(v), len(self._unit_buses), 3), complex)
        phases = np.full(len(v), "", "U3")
        largest = np.full(len(v), -1.0)
        for choice in sorted(fault.choices, key=lambda each: each.phases != fault.phases):
            rows = np.flatnonzero(choice.fits(self.has_phase))
            solved, its_injections = self._with_converters(choice, rows)
            size = abs(solved.current).max(axis=1)
            higher = size > _TIE * largest[rows] + 1e-12
            rows = rows[higher]
            for kept, found in zip(highest, solved, strict=True):
                kept[rows] = found[higher]
            injected[rows] = its_injections[higher]
            phases[rows] = choice.phases
            largest[rows] = size[higher]
        return highest, injected, phases

    def _loop(self, current: np.ndarray) -> np.ndarray:
        """The impedance that takes the bolted fault's complex power. On a balanced network it is V1 / I1."""
        v = self.thevenin.v
        power = (v.conj() * current).sum(axis=-1)
        squared = 3 * (abs(v) ** 2).sum(axis=1) / np.maximum(self.has_phase.sum(axis=1), 1)
        return np.divide(squared, power, out=np.full(power.shape, _NO_VALUE), where=power != 0)

    def _loops(self, types: Sequence[FaultType], phases: np.ndarray) -> np.ndarray:
        bolted = self.solved.current.copy()
        for k, fault in enumerate(types):
            for choice in fault.choices if fault.zf or fault.zp or self.converters else ():
                rows = np.flatnonzero(phases[k] == choice.phases)
                bolted[k, rows] = self._solve(choice._replace(zf=None, zp=None), rows).current
            if fault.is_balanced:  # where a standard takes the R/X of this fault, a lateral has that of its own
                for other in (LINE_TO_GROUND, LINE_TO_LINE):
                    for choice in other.choices:
                        rows = np.flatnonzero((self.has_phase == choice.on_phases).all(axis=1))
                        bolted[k, rows] = self._solve(choice, rows).current
        return self._loop(bolted)

    def _levels(self, types: Sequence[FaultType], phases: np.ndarray) -> Levels:
        place = np.arange(len(self.places.bus))
        v, z, free = self.thevenin
        is_fed = self.matrix.fed[self.matrix.node[self.transfer.points.contact[:, 0]]]
        floats = (np.diagonal(free, axis1=1, axis2=2).real > NOT_FREE) | ~is_fed
        ungrounded = floats.all(axis=1) | self.network.lacks_zero_data[self.places.bus]
        z012 = np.einsum("si,pik,ks->sp", TO_SEQUENCES, z, TO_PHASES, optimize=True)
        z012[:, ~is_fed.all(axis=1)] = _NO_VALUE
        z012[0, ungrounded] = _NO_VALUE
        v1 = self.in_sequences(v[None], place, self.places.bus)[0, POSITIVE]
        thevenin = Thevenin(np.where(is_fed.all(axis=1), v1, abs(v).max(axis=1)), *z012)

        current = self.in_sequences(self.solved.current, place, self.places.bus)
        voltage = self.in_sequences(self.solved.voltage, place, self.places.bus)
        unlimited = abs(current).max(axis=1, keepdims=True) > UNLIMITED_PU
        return Levels(
            thevenin,
            np.where(unlimited, _NO_VALUE, current),
            np.where(unlimited, _NO_VALUE, voltage),
            np.where(unlimited[:, 0], _NO_VALUE, self._loops(types, phases)),
            ByPhase(phases, ungrounded),
        )

    def in_sequences(self, phasors: np.ndarray, place: np.ndarray, bus: np.ndarray) -> np.ndarray:
        """From (kinds, pairs, 3) to (kinds, 3, pairs), with clock shifts counted from the faulted bus."""
        faulted = self.places.bus[place]
        island = self.network.topology.island
        lag = np.where(island[bus] == island[faulted], clock_lag(self.network, faulted), 1)
        return (phasors.reshape(-1, 3) @ TO_SEQUENCES.T).reshape(phasors.shape).transpose(0, 2, 1) / lag

    # Elsewhere

    def voltages(self, place: np.ndarray, bus: np.ndarray) -> np.ndarray:
        matrix = self.matrix
        change = -_times(self.transfer.at_buses(matrix.zbus, place, bus), self.solved.current[:, place])
        if self.solved.offset.any():
            change += _times(self.transfer.at_buses(matrix.free.projection, place, bus), self.solved.offset[:, place])
        if self.converters:
            change += self._of_injections(partial(self.from_units.at_buses, matrix.zbus), place, bus)
        voltage = (self.state.v[bus] + change) * self.case.bus_phases[bus]
        own = (self.places.line[place] == NONE) & (self.places.bus[place] == bus)
        voltage[:, own] = self.solved.voltage[:, place[own]]
        return self._with_limit(self.in_sequences(voltage, place, bus), place)

    def currents(self, place: np.ndarray, terminal: np.ndarray) -> np.ndarray:
        before, share = self.transfer.at_terminals(place, terminal)
        current = before + _times(share, self.solved.current[:, place])
        if self.converters:
            own_terminal = self.case.first_terminal[self.case.sources.element[self.converters.rows]]

            def brought(unit: np.ndarray, terminals: np.ndarray) -> np.ndarray:
                is_its_own = own_terminal[unit] == terminals
                return is_its_own[:, None, None] * np.eye(3) - self.from_units.at_terminals(unit, terminals)[1]

            current += self._of_injections(brought, place, terminal)
        return self._with_limit(self.in_sequences(current, place, self.case.terminal_bus[terminal]), place)

    def _of_injections(self, effect: Entries, place: np.ndarray, item: np.ndarray) -> np.ndarray:
        """(kinds, pairs, 3). `effect` gives, for pairs of a unit and an item, that of a unit current in each phase."""
        items, position = np.unique(item, return_inverse=True)
        total = np.zeros((len(self.types), len(place), 3), complex)
        for unit in np.flatnonzero(self.injected.any(axis=(0, 1, 3))).tolist():
            total += _times(effect(np.full(len(items), unit), items)[position], self.injected[:, place, unit])
        return total

    def at_limit(self, kind: int) -> tuple[np.ndarray, np.ndarray]:
        if not self.converters:
            return super().at_limit(kind)
        place, unit = np.nonzero(self.injected[kind].any(axis=2))
        return place, self.case.sources.element[self.converters.rows[unit]]

    def _with_limit(self, phasors: np.ndarray, place: np.ndarray) -> np.ndarray:
        return np.where(self.levels.unlimited[:, None, place], _NO_VALUE, phasors)


def _times(matrices: np.ndarray, phasors: np.ndarray) -> np.ndarray:
    """(pairs, 3, 3) times (kinds, pairs, 3)."""
    return np.einsum("pik,fpk->fpi", matrices, phasors)
