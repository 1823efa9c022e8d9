"""What is connected to what: elements in service, buses merged by closed switches, and islands."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model.case import Case
from faultcli.solver.graph import components, distances, neighbourhoods, touching


class Topology:
    """A node is a set of buses that closed switches join. The matrices have a row for each node."""

    def __init__(self, case: Case, out: Sequence[int] = ()) -> None:
        self.case = case
        self.active = case.in_service.copy()
        self.active[list(out)] = False
        switches = case.switches
        buses = len(case.bus_ids)
        self.closed_switches = np.flatnonzero(self.active[switches.element] & switches.closed)
        lowest = components(buses, switches.from_bus[self.closed_switches], switches.to_bus[self.closed_switches])
        is_first = lowest == np.arange(buses)
        self.node_bus = np.flatnonzero(is_first)  # the first bus of each node
        self.node = (np.cumsum(is_first) - 1)[lowest]
        self.node_count = len(self.node_bus)
        self.terminal_node = self.node[case.terminal_bus]
        self.links = case.links(self.active)
        self.island = components(buses, *self.links)
        self.running = self.active[case.sources.element]  # by source

    def fed_by(self, sources: np.ndarray) -> np.ndarray:
        """Marks the buses that any of the marked sources reaches."""
        return touching(self.island, self.case.sources.bus[sources & self.running])

    @cached_property
    def terminals(self) -> np.ndarray:
        """Those of the elements in service."""
        return np.flatnonzero(self.active[self.case.terminal_element])

    @cached_property
    def closed_switch_terminals(self) -> np.ndarray:
        """Marks the terminals of the closed switches in service."""
        return np.isin(self.case.terminal_element, self.case.switches.element[self.closed_switches])

    def clock_shifts(self, faulted: np.ndarray, bus: np.ndarray) -> np.ndarray:
        """By sequence and pair: the factor that turns a phasor at `bus` by its clock shift from the faulted bus."""
        clock = self.case.bus_clock
        if not clock.any():
            return np.ones((3, 1))
        hours = clock[bus] - np.where(self.island[bus] == self.island[faulted], clock[faulted], 0)
        lag = np.exp(-1j * np.pi / 6 * np.arange(12))[hours % 12]
        return np.stack([np.ones_like(lag), lag, lag.conj()])

    def within(self, buses: np.ndarray, depth: int | None) -> np.ndarray:
        """Marks the buses that are at most `depth` branches from any of `buses`; all of them for None."""
        if depth is None:
            return np.ones(len(self.node), bool)
        return distances(len(self.node), *self.links, buses, depth) >= 0

    def neighbourhoods(self, nodes: np.ndarray, depth: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """(position in `nodes`, node, branches between them) for all that is within `depth` of each."""
        return neighbourhoods(self.node_count, self.node[self.links[0]], self.node[self.links[1]], nodes, depth)

    def resonance(self, nodes: np.ndarray, what: str) -> FaultcliError:
        names = listing(self.case.bus_names(np.flatnonzero(np.isin(self.node, nodes))))
        return FaultcliError(
            f"the {what} cannot be solved at bus {names}: its reactances cancel (resonance), or its impedances are "
            "too far apart to compute with. Check the capacitors, add resistance, or make very short lines switches."
        )
