"""`outages`: each bus's highest and lowest fault current over single outages near it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError
from faultcli.model import faults
from faultcli.model.case import Case
from faultcli.model.equipment import NONE
from faultcli.model.faults import FaultType, Places
from faultcli.network.fault_solver import FaultSolver
from faultcli.network.topology import Topology
from faultcli.solver.graph import distinct_pairs, matches
from faultcli.solver.magnitudes import largest_phase
from faultcli.studies.request import Request, open_solver

_BUSES_AT_ONCE = 100_000  # at depth 1; fewer as the neighbourhoods grow


class Extreme(NamedTuple):
    """By kind of fault and bus."""

    current_pu: np.ndarray
    outage: np.ndarray  # the element whose outage gives it; NONE where no outage is near


class Outages(NamedTuple):
    solver: FaultSolver
    depth: int
    buses: np.ndarray
    types: Sequence[FaultType]
    intact_pu: np.ndarray  # by kind of fault and bus
    lowest: Extreme
    highest: Extreme
    unsolved: dict[int, FaultcliError]  # by element: why its outage has no answer


def outages(case: Case, request: Request, depth: int, with_switches: bool) -> Outages:
    types = faults.shunt_types(request.faults or ["3ph"], request.zf, request.zp)
    buses = faults.bus_indices(case, request.buses)
    solver = open_solver(case, request)
    intact = solver.faults(Places.at_buses(buses), types).levels.current
    unsolved: dict[int, FaultcliError] = {}

    def rebuild(element: int) -> FaultSolver | None:
        try:
            return open_solver(case, request, (element,))
        except FaultcliError as error:  # its load flow has no slack, or does not converge
            unsolved[element] = error
            return None

    shape = (len(types), len(buses))
    lowest = Extreme(np.full(shape, np.nan), np.full(shape, NONE))
    highest = Extreme(np.full(shape, np.nan), np.full(shape, NONE))
    for row, element in _candidates(solver.topology, buses, depth, with_switches):
        current = solver.outages(buses[row], element, types, rebuild)
        for kind in range(len(types)):
            size_pu = largest_phase(current[kind])
            for extreme, rank in ((lowest, size_pu), (highest, -size_pu)):
                first = _first_of_each_bus(row, rank, element)
                extreme.current_pu[kind, row[first]] = size_pu[first]
                extreme.outage[kind, row[first]] = element[first]
    intact_pu = np.array([largest_phase(current) for current in intact])
    return Outages(solver, depth, buses, types, intact_pu, lowest, highest, unsolved)


def _first_of_each_bus(row: np.ndarray, rank: np.ndarray, element: np.ndarray) -> np.ndarray:
    """The solved outage of the lowest rank. Those that differ only by rounding are a tie, which the first wins."""
    order = np.lexsort((element, rank.astype(np.float32), row))
    order = order[~np.isnan(rank[order])]
    return order[np.diff(row[order], prepend=-1) > 0]


def _candidates(
    topology: Topology, buses: np.ndarray, depth: int, with_switches: bool
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Pairs (position in `buses`, element): the first `depth` branches of every way out, and the sources and
    grounding transformers that they reach. Buses that closed switches join count as one.
    """
    case = topology.case
    reach = np.full(len(case.element_ids), -1)  # how far from the bus an element's nearest terminal may be
    reach[case.sources.element[case.sources.feeds]] = reach[case.groundings.element] = depth
    reach[case.lines.element] = reach[case.transformers.element] = depth - 1
    if with_switches:
        reach[case.switches.element[case.switches.closed]] = max(depth - 1, 0)
    terminals = topology.terminals[reach[case.terminal_element[topology.terminals]] >= 0]
    step = max(_BUSES_AT_ONCE // 3 ** min(max(depth - 1, 0), 6), 100)
    for start in range(0, len(buses), step):
        row, node, distance = topology.neighbourhoods(topology.node[buses[start : start + step]], depth)
        near, found = matches(topology.terminal_node[terminals], node)
        element = case.terminal_element[terminals[found]]
        kept = distance[near] <= reach[element]
        row, element = distinct_pairs(row[near][kept], element[kept])
        if len(row):
            yield start + row, element
