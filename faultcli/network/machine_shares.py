"""What each machine brings to a three-phase fault at each of many buses."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from faultcli import progress
from faultcli.network.network import Network
from faultcli.solver.graph import matches
from faultcli.solver.phasors import POSITIVE

# Every machine's share at every bus is a dense table. Past this many entries, only machines near the fault count.
MOST_SHARES = 20_000_000
NEAR_BRANCHES = 3
_SHARES_AT_ONCE = 1_000_000


class Shares(NamedTuple):
    fault: np.ndarray  # a position among the buses
    machine: np.ndarray  # a row of the sources
    share: np.ndarray  # of the fault's current, with no clock shift


def machines(network: Network) -> np.ndarray:
    sources = network.case.sources
    return np.flatnonzero(network.topology.running & sources.feeds & (sources.is_generator | sources.is_motor))


def only_near(network: Network, buses: np.ndarray) -> bool:
    return min(len(machines(network)), len(buses)) * network.topology.node_count > MOST_SHARES


def machine_shares(network: Network, buses: np.ndarray) -> Iterator[Shares]:
    """Z[machine's bus, faulted bus] / z1, some at a time. Zbus is symmetric in a flat state."""
    topology = network.topology
    matrix = network.sequence(POSITIVE)
    sources = network.case.sources
    rows = machines(network)
    at_fault = topology.node[buses]
    at_machine = topology.node[sources.bus[rows]]
    if only_near(network, buses):
        near, node, _ = topology.neighbourhoods(at_machine, NEAR_BRANCHES)
        pair, fault = matches(at_fault, node)
        machine = rows[near[pair]]
        yield Shares(fault, machine, matrix.zbus(node[pair], at_machine[near[pair]]) / sources.z1[machine])
        return

    by_machine = len(rows) <= len(buses)  # solve for the columns of whichever are fewer
    solved = at_machine if by_machine else at_fault
    read = at_fault if by_machine else at_machine
    step = max(_SHARES_AT_ONCE // max(topology.node_count, len(read)), 1)
    for start in progress.counted(range(0, len(solved), step), "machine decay"):
        injected = np.arange(topology.node_count)[:, None] == solved[start : start + step]
        z = matrix.voltages(injected.astype(complex))[read]
        row, column = np.divmod(np.arange(z.size), z.shape[1])
        fault = row if by_machine else start + column
        machine = rows[start + column] if by_machine else rows[row]
        yield Shares(fault, machine, z.ravel() / sources.z1[machine])
