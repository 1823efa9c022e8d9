"""Faults from the phase network: one factorization serves every fault."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from faultcli import progress
from faultcli.errors import FaultcliError, listing, notes_naming
from faultcli.model.equipment import HV, LV
from faultcli.model.faults import Event, FaultType, Places, has_ground_fault
from faultcli.network.event import Solved
from faultcli.network.fault_solver import FaultSolver, Levels, OpenEnded
from faultcli.network.network import Network
from faultcli.network.phases.circuit import circuit
from faultcli.network.phases.faults import Converters, PhaseFaults
from faultcli.network.phases.matrix import PhaseMatrix
from faultcli.network.phases.prefault import PhaseState, at_no_load, clock_lag, from_balanced_state
from faultcli.network.prefault import NO_LOAD
from faultcli.solver.graph import components, groups, touching
from faultcli.solver.phasors import POSITIVE, TO_SEQUENCES

_NO_SHARE = 1e-3  # of a fault's current: a side that brings less is taken to have no source and no grounding


class PhaseSolver(FaultSolver):
    """`network` gives the balanced equipment its stamps. A no-load state is solved here, and any other is its own."""

    def __init__(self, network: Network, converters: Converters | None = None) -> None:
        super().__init__(network)
        self.matrix = PhaseMatrix(network, circuit(network))
        self.converters = converters
        if len(shorted := self.matrix.grounded_contacts[self.matrix.grounded_contacts <= 3 * len(self.case.bus_ids)]):
            names = listing(self.case.bus_names(np.unique((shorted - 1) // 3)))
            raise FaultcliError(f"a closed switch joins a phase of bus {names} to ground. Check its to_phases.")
        self.notes += self.unfed_phases() + self._unknown_clocks()

    @cached_property
    def state(self) -> PhaseState:
        if self.prefault.description == NO_LOAD:
            return at_no_load(self.network, self.matrix)
        return from_balanced_state(self.network)

    def unfed_phases(self) -> list[str]:
        """A note for each phase that some buses have and nothing feeds."""
        case = self.case
        is_fed = self.matrix.fed[self.matrix.nodes_of_buses(np.arange(len(case.bus_ids)))]
        unfed = case.bus_phases & ~is_fed & (self.prefault.v != 0)[:, None]
        text = "no source feeds phase {} of bus {{}}, so a fault draws nothing from it. Check the phases on the way."
        return [
            note
            for phase, marked in zip("abc", unfed.T, strict=True)
            for note in notes_naming(case.bus_names(np.flatnonzero(marked)), text.format(phase))
        ]

    def _unknown_clocks(self) -> list[str]:
        units = self.case.transformers
        is_delta = units.winding == "D"
        shifts = ((units.bus >= 0) & (is_delta != is_delta[:, [HV]])).any(axis=1)
        lacking = units.element[shifts & ~units.has_clocks & self.topology.active[units.element]]
        text = "{} has no clock number, and on an unbalanced network the currents depend on it. Write it as Dyn1."
        return notes_naming(self.case.element_names(lacking), text)

    def faults(self, places: Places, types: Sequence[FaultType], always_z0: bool = False) -> PhaseFaults:
        self._require_zero_data(np.r_[places.bus, places.far_bus(self.case)], types)
        progress.stage("inverting")
        faults = PhaseFaults(self.network, self.matrix, self.state, places, types, self.converters)
        if self._without_converters:
            phases = faults.levels.phases(types)
            for k, fault in enumerate(types):
                loops = self._without_converters.faults(places, fault.choices).levels.loop
                chosen = (phases[k] == [[choice.phases] for choice in fault.choices]).argmax(axis=0)
                faults.levels.loop[k] = loops[chosen, np.arange(len(chosen))]
        return faults

    @cached_property
    def _without_converters(self) -> "PhaseSolver | None":
        """It gives the X/R of a fault, as a converter's current has no DC."""
        sources = self.case.sources
        if not self.converters or not sources.feeds[self.converters.rows].any():
            return None
        return PhaseSolver(self.network.without(sources.element[self.converters.rows].tolist()))

    def _require_zero_data(self, buses: np.ndarray, types: Sequence[FaultType]) -> None:
        """Any fault behind a winding from phase to ground is a ground fault to the network before it."""
        case = self.case
        network = self.network
        if has_ground_fault(types) or any(fault.kind == "3phg" for fault in types):
            network.require_zero_data(buses)
        if case.phasing is None or not network.without_zero_data.any():
            return
        units = case.transformers
        rows = case.phasing.units.row
        rows = rows[(units.winding[rows, HV] == "YN") & self.topology.active[units.element[rows]]]
        rows = rows[network.lacks_zero_data[units.bus[rows, HV]]]
        joins = self.topology.active.copy()
        joins[units.element[rows]] = False
        part = components(len(case.bus_ids), *case.links(joins))
        rows = rows[touching(part, buses)[units.bus[rows, LV]]]
        if len(rows):
            missing = network.missing_data
            heading = (
                f"any fault behind transformer {listing(case.element_names(units.element[rows]), 6)} returns by "
                "ground, and so needs zero-sequence data that the case lacks:"
            )
            raise FaultcliError("\n  ".join([heading, *missing.remedies(missing.on_the_way(units.bus[rows, HV]))]))

    def voltages_before(self, faulted: np.ndarray, bus: np.ndarray) -> np.ndarray:
        island = self.topology.island
        lag = np.where(island[bus] == island[faulted], clock_lag(self.network, faulted), 1)
        return self.state.v[bus] @ TO_SEQUENCES[POSITIVE] / lag

    def event(self, event: Event) -> Solved:
        case = self.case
        fault, point = event.faults[0]
        if len(event.faults) > 1 or fault.is_series:
            raise FaultcliError(
                f"{event.name}: open conductors and faults at once are solved only on balanced three-phase parts of "
                "a network, and this one is unbalanced. Study one shunt fault at a time."
            )
        places = Places.of([point])
        if not places.allow(case, [fault]).all():
            raise FaultcliError(places.misfit(case, point.location, fault))
        faults = self.faults(places, [fault])
        levels = faults.levels
        if levels.unlimited.any():
            raise FaultcliError(f"{event.name}: a fault at an infinite bus has no limit. Give the grid its sc_mva.")
        buses = np.arange(len(case.bus_ids))
        terminals = np.arange(len(case.terminal_bus))
        return Solved(
            current=levels.current[0],
            voltage=levels.voltage[0],
            sides={},
            prefault_v=levels.thevenin.v,
            thevenin=np.array(levels.thevenin[1:]),
            bus_v=faults.voltages(np.zeros_like(buses), buses)[0],
            terminal_current=faults.currents(np.zeros_like(terminals), terminals)[0],
            clock_shift=np.ones((3, len(buses))) * self.topology.clock_shifts(np.full(len(buses), point.bus), buses),
            adrift=False,
            at_limit=tuple(faults.at_limit(0)[1].tolist()),
            phases=str(levels.phases([fault])[0, 0]),
            loop=levels.loop[0],
            ungrounded=levels.ungrounded,
            bus_v_before=faults.in_sequences(self.state.v[None], np.zeros_like(buses), buses)[0],
        )

    def far_end_open(self, terminals: np.ndarray, types: Sequence[FaultType]) -> OpenEnded:
        """Where one side brings all of the current, opening the far end changes nothing. Only the rest are solved.

        A row of parallel circuits stays closed and is given the bus's whole current, which errs high.
        """
        case = self.case
        elements = case.terminal_element[terminals]
        places = Places.at_buses(case.terminal_bus[terminals])
        closed = self.faults(places, types)
        levels = closed.levels
        brought = closed.currents(np.arange(len(terminals)), terminals)
        is_single = case.unit_count[elements] == 1
        through = levels.current - brought * is_single
        least = np.minimum(abs(brought).max(axis=1), abs(through).max(axis=1))
        two_sided = np.flatnonzero((least > _NO_SHARE * abs(levels.current).max(axis=1)).any(axis=0) & is_single)
        for terminal, positions in progress.counted(groups(terminals[two_sided]), "opening far ends"):
            rows = two_sided[positions]
            ends = case.terminals(case.terminal_element[terminal])
            matrix = PhaseMatrix(self.network, self.matrix.circuit, opened=ends[ends != terminal])
            no_currents = PhaseState(self.state.v, np.zeros(0, int), np.zeros(0, complex))
            opened = PhaseFaults(self.network, matrix, no_currents, places.take(rows), types, self.converters)
            put(levels, rows, opened.levels)
            through[..., rows] = opened.levels.current - opened.currents(np.arange(len(rows)), terminals[rows])
        return OpenEnded(levels, through)


def put(levels: Levels, places: np.ndarray, part: Levels) -> None:
    """Overwrite the levels of some places."""
    assert levels.by_phase
    assert part.by_phase
    for whole, new in zip(
        (*levels.thevenin, levels.current, levels.voltage, levels.loop, *levels.by_phase),
        (*part.thevenin, part.current, part.voltage, part.loop, *part.by_phase),
        strict=True,
    ):
        whole[..., places] = new
