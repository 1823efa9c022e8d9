"""The one network builder: a case and the conditions of a study become three sequence networks."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model.case import Case
from faultcli.network import equipment, prefault
from faultcli.network.branches import GROUND, branches, join
from faultcli.network.prefault import Prefault
from faultcli.network.sequence import SequenceNetwork
from faultcli.network.switches import SwitchCurrents
from faultcli.network.topology import Topology
from faultcli.network.transformers import transformer_branches
from faultcli.network.zero_data import MissingData, elements_without_data
from faultcli.solver.graph import distinct
from faultcli.solver.phasors import NEGATIVE, POSITIVE, ZERO
from faultcli.solver.shunt import Thevenin

PERIODS = ("subtransient", "transient", "steady")
PREFAULTS = ("flat", "given", "flow", "no-load")


class Conditions(NamedTuple):
    period: str = "subtransient"
    prefault: str | None = None  # None: as the case says
    voltage_pu: float | None = None
    out: tuple[int, ...] = ()

    def prefault_mode(self, case: Case) -> str:
        return self.prefault or ("flat" if self.voltage_pu is not None else case.prefault)


class Network:
    """The sequence networks of a case in one state, each assembled when it is first needed."""

    def __init__(self, topology: Topology, state: Prefault, description: str, is_load_flow: bool = False) -> None:
        self.is_load_flow = is_load_flow
        self.case = topology.case
        self.topology = topology
        self.prefault = state
        self.description = description
        self.notes = list(state.notes)
        self._sequences: dict[int, SequenceNetwork] = {}

    def sequence(self, number: int) -> SequenceNetwork:
        if number not in self._sequences:
            same = number == NEGATIVE and self._negative_equals_positive()
            self._sequences[number] = self.sequence(POSITIVE) if same else self._assemble(number)
        return self._sequences[number]

    def without(self, elements: Iterable[int], case: Case | None = None) -> "Network":
        """Of its own case or a changed one. The prefault voltages stay wherever a source still feeds."""
        case = case or self.case
        topology = Topology(case, [*np.flatnonzero(~self.topology.active).tolist(), *elements])
        v = np.where(topology.fed_by(case.sources.feeds), self.prefault.v, 0)
        return Network(topology, self.prefault._replace(v=v), self.description)

    def _negative_equals_positive(self) -> bool:
        case = self.case
        shifted = self.prefault.loaded and case.transformers.shift_deg.any()
        return not shifted and all((part.z1 == part.z2).all() for part in (case.sources, case.lines))

    def _assemble(self, number: int) -> SequenceNetwork:
        topology = self.topology
        state = self.prefault
        lines, mutuals = equipment.line_branches(topology, number, state.loaded)
        parts = [lines, equipment.source_branches(topology, number)]  # lines first: the mutuals count from there
        if len(self.case.transformers.element):
            parts.append(transformer_branches(topology, number, state.loaded))
        if number == ZERO:
            parts.append(equipment.grounding_branches(topology))
        if state.loaded:
            parts.append(equipment.load_branches(topology, number, state.load_y))
        if state.loaded and number != ZERO:
            terminals = self.case.first_terminal[self.case.sources.element]
            parts.append(branches(terminals, GROUND, prefault.motor_admittance(topology, state)))
        return SequenceNetwork(topology, number, join(parts), mutuals)

    @cached_property
    def switches(self) -> SwitchCurrents:
        return SwitchCurrents(self.topology)

    @cached_property
    def prefault_currents(self) -> np.ndarray:
        """By terminal, those of switches included."""
        current = self.prefault.current.copy()
        if self.prefault.loaded and len(self.topology.closed_switches):
            self.switches.fill(current, np.zeros(len(self.case.bus_ids)))
        return current

    def thevenin(self, buses: np.ndarray, with_zero: bool = True) -> Thevenin:
        """z0 is nan where there is no path to ground, and where it is not known (see `require_zero_data`)."""
        nodes = self.topology.node[buses]
        v = self.prefault.v[buses]
        z1 = np.where(v != 0, self.sequence(POSITIVE).driving_point(nodes), np.nan)
        z2 = z1
        if self.sequence(NEGATIVE) is not self.sequence(POSITIVE):
            z2 = np.where(v != 0, self.sequence(NEGATIVE).driving_point(nodes), np.nan)
        z0 = np.full(len(buses), np.nan, complex)
        if with_zero and (known := ~self.lacks_zero_data[buses]).any():
            z0[known] = self.sequence(ZERO).driving_point(nodes[known])
        return Thevenin(v, z0, z1, z2)

    @cached_property
    def without_zero_data(self) -> np.ndarray:
        """Marks the elements in service whose place in the zero sequence the case does not give."""
        return elements_without_data(self.topology)

    @cached_property
    def missing_data(self) -> MissingData:
        return MissingData(self.sequence(ZERO), self.without_zero_data)

    @cached_property
    def lacks_zero_data(self) -> np.ndarray:
        """Marks the buses at which a lone ground fault depends on data that are missing."""
        return self.missing_data.lacking if self.without_zero_data.any() else np.zeros(len(self.case.bus_ids), bool)

    def require_zero_data(self, buses: np.ndarray) -> None:
        """For a lone ground fault at each of the buses."""
        if len(affected := distinct(buses[self.lacks_zero_data[buses]])):
            raise self.missing_data.refusal(affected, self.missing_data.on_the_way(affected))

    def require_whole_zero_data(self, buses: np.ndarray) -> None:
        """For whatever can drive zero-sequence current round any loop: a break, or faults at once."""
        if self.without_zero_data.any() and len(elements := self.missing_data.within_reach(buses)):
            raise self.missing_data.refusal(buses, elements)


def build_network(case: Case, conditions: Conditions = Conditions()) -> Network:  # noqa: B008
    mode = conditions.prefault_mode(case)
    if conditions.voltage_pu is not None and mode != "flat":
        raise FaultcliError(f"--voltage sets a flat prefault voltage, so it cannot go with --prefault {mode}.")
    if conditions.voltage_pu is not None and not 0.01 <= conditions.voltage_pu <= 3:
        raise FaultcliError(f"--voltage is {conditions.voltage_pu:g}, but it is in per unit. Give a value near 1.")
    topology = Topology(in_period(case, conditions.period, conditions.out), conditions.out)
    if mode == "flat":
        v = 1.0 if conditions.voltage_pu is None else conditions.voltage_pu
        state = prefault.flat(topology, v, f"flat {float(v)} pu")
    else:
        # How sources share a load is settled before the fault, so it does not depend on the period.
        sources = case.sources._replace(feeds=topology.case.sources.feeds)
        before = (
            topology if conditions.period == PERIODS[0] else Topology(replace(case, sources=sources), conditions.out)
        )
        if mode == "given":
            case.require_balanced("a given prefault state")
            state = prefault.given(before)
        elif mode == "no-load":
            from faultcli.network.no_load import no_load

            state = no_load(before)
        else:
            from faultcli.network.load_flow import solve_flow

            state = solve_flow(before).state
    is_solved = mode in ("flow", "no-load")
    network = Network(topology, state, f"prefault {state.description}, {conditions.period}", is_solved)
    if conditions.prefault is None and mode != case.prefault:
        network.notes.append(f"--voltage makes the prefault state flat; the case's own is {case.prefault}.")
    if mode == "given" and np.isnan(case.bus_v).all():
        network.notes.append("the prefault state is `given`, but no bus has v, so each is at 1.0 pu.")
    return network


def in_period(case: Case, period: str, out: tuple[int, ...] = ()) -> Case:
    """The case with each machine behind its reactance of that period. Its resistance and z2 stay."""
    if period == PERIODS[0]:
        return case
    sources = case.sources
    x = sources.x1_transient if period == "transient" else sources.x1_steady
    lacking = np.isnan(x) & ~sources.is_induction & case.in_service[sources.element] & ~np.isin(sources.element, out)
    if lacking.any():
        names = listing(case.element_names(sources.element[lacking]), 40)
        raise FaultcliError(f"the {period} period needs x1_{period}, which is missing on {names}. Add it to each.")
    z1 = np.where(np.isnan(x), sources.z1, sources.z1.real + 1j * x)
    return replace(case, sources=sources._replace(z1=z1, feeds=sources.feeds & ~np.isnan(x)))
