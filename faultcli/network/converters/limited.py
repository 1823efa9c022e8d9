"""Converters as reactances that grow at their limit. In per unit of a unit's rating, with its currents out of it:

    I1 = s (I1p - j k1 (V1p - V1))        I2 = s j k2 V2        I0 = 0

The network is built once, with s = 1 everywhere. The units that pass their limit are then held to it by currents
injected at their buses (solver/current_limit.py), which needs Zbus only between them and the fault.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from faultcli import progress
from faultcli.errors import FaultcliError, listing, notes_naming
from faultcli.model.faults import Event, FaultType, Places
from faultcli.network import equipment, transfer
from faultcli.network.converters.injections import ConverterSolver, InjectedFaults, Injections, between
from faultcli.network.event import Solved, event_solver
from faultcli.network.fault_solver import Faults, FaultSolver, Levels, OpenEnded
from faultcli.network.network import Network
from faultcli.network.prefault import source_currents
from faultcli.network.sequence_solver import SequenceSolver
from faultcli.network.topology import Topology
from faultcli.solver.current_limit import Unsettled, limiting_injections
from faultcli.solver.graph import matches
from faultcli.solver.inverse import Kept
from faultcli.solver.phasors import NEGATIVE, POSITIVE
from faultcli.solver.shunt import Thevenin

if TYPE_CHECKING:
    from faultcli.network.phases.faults import Converters

_TERMS_AT_ONCE = 40_000  # few enough to stay in the processor's cache
_SWAPPED = [0, 2, 1]  # the sequences, with phases b and c swapped
_MIRRORED = {"b": "c", "c": "b", "ab": "ca", "ca": "ab"}


def with_converters(solver: SequenceSolver) -> FaultSolver:
    sources = solver.case.sources
    units = np.flatnonzero(solver.topology.running & sources.feeds & sources.is_converter)
    return LimitedConverters(solver, units) if len(units) else solver


def island_notes(topology: Topology, units: np.ndarray) -> list[str]:
    sources = topology.case.sources
    alone = ~topology.fed_by(sources.feeds & ~sources.is_converter)[sources.bus[units]]
    return notes_naming(
        topology.case.element_names(sources.element[units[alone]]),
        "{} has no machine or grid in its island, and is taken to hold the voltage there. A unit that only "
        "follows a grid would trip instead.",
    )


class Response(NamedTuple):
    """A fault is linear in the two voltages behind it. These are by sequence and place, for 1 pu of V1 and of V2."""

    to_v1: np.ndarray
    to_v2: np.ndarray

    def at(self, v: np.ndarray, places: np.ndarray | slice) -> np.ndarray:
        return self.to_v1[:, places] * v[0] + self.to_v2[:, places] * v[1]


class Units:
    """The converters of one network. Arrays of two rows are for the positive and the negative sequence."""

    def __init__(self, network: Network, rows: np.ndarray) -> None:
        sources = network.case.sources
        self.network = network
        self.rows = rows
        self.bus = sources.bus[rows]
        self.limit = sources.i_max[rows]
        running = network.topology.running[rows]
        z = np.stack([sources.z1, equipment.negative_impedances(network.topology)])[:, rows]
        self.y = np.divide(1, z, out=np.zeros_like(z), where=running & ~np.isnan(z))
        self.before = np.outer([1, 0], running * source_currents(network.topology, network.prefault)[rows])

    def demand(self, voltage_change: np.ndarray) -> np.ndarray:
        """U = Ip - y (V - Vp), by sequence, fault and unit."""
        return self.before[:, None] - self.y[:, None] * voltage_change

    def negative_turn(self, faulted: np.ndarray) -> np.ndarray:
        """By faulted bus and unit. Where I1 lags by the clock shift, I2 leads by as much."""
        clock = self.network.case.bus_clock
        return np.exp(1j * np.pi / 3 * np.arange(6))[(clock[self.bus] - clock[faulted, None]) % 6]

    def settle(self, places: Places, v: np.ndarray, response: Response) -> tuple[np.ndarray, np.ndarray]:
        """The injections (2, places, units), and the voltages that then stand behind each fault (2, places)."""
        to_place = np.stack([between(kept, self.network, self.rows, places) for kept in self._columns])
        from_place = np.stack([between(kept, self.network, self.rows, places) for kept in self._rows])

        def behind(some: np.ndarray | slice, injected: np.ndarray) -> np.ndarray:
            return np.outer([1, 0], v[some]) + np.einsum("spu,spu->sp", to_place[:, some], injected)

        def demand(some: np.ndarray, injected: np.ndarray) -> np.ndarray:
            drawn = response.at(behind(some, injected), some)[[POSITIVE, NEGATIVE]]
            active = np.flatnonzero(injected.any(axis=(0, 1)))
            raised = injected[..., active] @ self._among[:, active]
            return self.demand(raised - from_place[:, some] * drawn[..., None])

        try:
            injected = limiting_injections(demand, self.limit, self.negative_turn(places.bus))
        except Unsettled as error:
            name = self.network.case.bus_ids[places.bus[error.fault]]
            raise self.unsettled(f"a fault at bus {name}", error) from None
        return injected, behind(slice(None), injected)

    def unsettled(self, where: str, error: Unsettled) -> FaultcliError:
        case = self.network.case
        names = listing(case.element_names(case.sources.element[self.rows[error.units]]))
        return FaultcliError(
            f"for {where}, the currents of inverter {names} do not settle. Check for resonance near them, lower "
            "their k1 and k2, or use --without-inverters or --method iec60909."
        )

    @cached_property
    def _columns(self) -> list[Kept]:
        nodes = self.network.topology.node[self.bus]
        return [self.network.sequence(sequence).inverse.keep_columns(nodes) for sequence in (POSITIVE, NEGATIVE)]

    @cached_property
    def _rows(self) -> list[Kept]:
        nodes = self.network.topology.node[self.bus]
        return [self.network.sequence(sequence).inverse.keep_rows(nodes) for sequence in (POSITIVE, NEGATIVE)]

    @cached_property
    def _among(self) -> np.ndarray:
        """[sequence, j, i]: the rise at unit i for a current injected by unit j."""
        at_units = Places.at_buses(self.bus)
        return np.stack([between(kept, self.network, self.rows, at_units).T for kept in self._columns])


class LimitedConverters(ConverterSolver):
    def __init__(self, linear: SequenceSolver, units: np.ndarray) -> None:
        super().__init__(linear, units)
        self._units = Units(self.network, units)
        sources = self.case.sources
        self.notes += island_notes(self.topology, units)
        self.notes += notes_naming(
            self.case.element_names(sources.element[units[abs(self._units.before[0]) > self._units.limit]]),
            "{} is over its i_max before the fault, so every fault holds it to that. Check its mw and its rating.",
        )

    def balanced_faults(self, places: Places, types: Sequence[FaultType], always_z0: bool) -> Faults:
        thevenin = self.linear.thevenin(places, types, always_z0)
        levels, injections = self._solve(self._units, places, types, thevenin)
        bare = transfer.thevenin(self._without_units.network, places, with_zero=False)._replace(z0=thevenin.z0)
        loop = np.array([bare.of_fault(fault.kind) for fault in types])
        levels = levels._replace(loop=np.where(np.isnan(levels.loop), levels.loop, loop))
        return LimitedFaults(self, places, types, levels, injections)

    def phase_converters(self, network: Network) -> "Converters":
        from faultcli.network.phases.converters import Limited

        return Limited(network, self.units)

    def levels_in(self, network: Network, places: Places, types: Sequence[FaultType], thevenin: Thevenin) -> Levels:
        return self._solve(Units(network, self.units), places, types, thevenin)[0]

    def balanced_far_end_open(self, terminals: np.ndarray, types: Sequence[FaultType]) -> OpenEnded:
        opened = super().balanced_far_end_open(terminals, types)
        bare = self._without_units.far_end_open(terminals, types)
        return opened._replace(levels=opened.levels._replace(loop=bare.levels.loop))

    @cached_property
    def _without_units(self) -> SequenceSolver:
        """It gives the X/R of a fault, as a converter's current has no DC."""
        return SequenceSolver(self.network.without(self.case.sources.element[self.units].tolist()))

    def _solve(
        self, units: Units, places: Places, types: Sequence[FaultType], thevenin: Thevenin
    ) -> tuple[Levels, list[Injections]]:
        one_pu = thevenin._replace(v=(thevenin.v != 0) + 0j)
        levels = self.linear.levels(places.bus, types, one_pu)
        # With b and c swapped, so are the positive and the negative sequence.
        mirrored = [fault._replace(phases=_MIRRORED.get(fault.phases, fault.phases)) for fault in types]
        swapped = self.linear.levels(places.bus, mirrored, one_pu._replace(z1=thevenin.z2, z2=thevenin.z1))

        current = np.empty_like(levels.current)
        voltage = np.empty_like(levels.voltage)
        injections = []
        step = max(_TERMS_AT_ONCE // len(self.units), 1)
        for kind in range(len(types)):
            drawn = Response(levels.current[kind], swapped.current[kind, _SWAPPED])
            left = Response(levels.voltage[kind], swapped.voltage[kind, _SWAPPED])
            parts = [(np.zeros(0, int), np.zeros(0, int), np.zeros((3, 0), complex))]
            for start in progress.counted(range(0, len(places.bus), step), "limiting inverters"):
                some = slice(start, start + step)
                finite = Response(*(np.nan_to_num(part[:, some]) for part in drawn))  # none at an infinite bus
                injected, behind = units.settle(places.take(some), thevenin.v[some], finite)
                current[kind, :, some] = drawn.at(behind, some)
                voltage[kind, :, some] = left.at(behind, some)
                place, unit = np.nonzero(injected.any(axis=0))
                parts.append((start + place, self.units[unit], np.insert(injected[:, place, unit], 0, 0, axis=0)))
            injections.append(Injections(*(np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))))
        return Levels(thevenin, current, voltage, levels.loop), injections

    def balanced_event(self, event: Event) -> Solved:
        units = self._units
        shift = self.linear.event(event).clock_shift[[POSITIVE, NEGATIVE]][:, units.bus]
        solve = event_solver(self.network, event)

        def solved_with(injected: np.ndarray) -> Solved:
            by_source = np.zeros((3, len(self.case.sources.bus)), complex)
            by_source[POSITIVE:, self.units] = injected[:, 0]
            return solve(by_source)

        def demand(_: np.ndarray, injected: np.ndarray) -> np.ndarray:
            change = solved_with(injected).bus_v[POSITIVE:, units.bus] / shift
            change[0] -= self.prefault.v[units.bus]
            return units.demand(change[:, None])

        try:
            injected = limiting_injections(demand, units.limit, (shift[1] / shift[0])[None])
        except Unsettled as error:
            raise units.unsettled(event.name, error) from None
        limited = self.case.sources.element[self.units[injected.any(axis=(0, 1))]]
        return solved_with(injected)._replace(at_limit=tuple(limited.tolist()))


class LimitedFaults(InjectedFaults):
    def __init__(
        self,
        solver: LimitedConverters,
        places: Places,
        types: Sequence[FaultType],
        levels: Levels,
        injections: list[Injections],
    ) -> None:
        super().__init__(solver, places, types, levels, self._of_places)
        self.injections = injections

    def _of_places(self, kind: int, some: np.ndarray) -> Injections:
        every = self.injections[kind]
        _, entry = matches(every.place, some)
        return Injections(every.place[entry], every.source[entry], every.current[:, entry])

    def at_limit(self, kind: int) -> tuple[np.ndarray, np.ndarray]:
        return self.injections[kind].place, self.solver.case.sources.element[self.injections[kind].source]
