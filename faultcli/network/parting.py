"""The Thevenin impedances at one end of a closed switch once it is open, from the Zbus that is already at hand.

Opening it parts its node n in two. Let the terminals T of one part stand at Vn + e. With c and r the sums of their
columns and of their rows of Ybus, and y the sum of their own block, the current law of that part fixes e. Then

    Z' = Z[n, n] + (t - Z[n, :] c) (t - r Z[:, n]) / (y - r Z c)

where t is 1 for a bus in that part, and 0 for one in the other. The divisor is the admittance across the open switch.
"""

from typing import NamedTuple

import numpy as np

from faultcli.network.network import Network
from faultcli.network.sequence import SequenceNetwork
from faultcli.network.topology import Topology
from faultcli.solver.cuts import Cuts
from faultcli.solver.graph import matches, sum_by
from faultcli.solver.phasors import NEGATIVE, POSITIVE, ZERO
from faultcli.solver.shunt import Thevenin

_MOST_TERMINALS = 60  # of a part; the work grows with their square
_CLEARLY_JOINED = 1e-8  # of the part's own admittances. Below this, rounding would reach the divisor
_CLEARLY_APART = 1e-11
_SAME_SHARE = 1e-7  # how near to all or none of a fault's current a part's share must be


class Parts(NamedTuple):
    """One part for each switch. That of a switch in a loop of switches is empty."""

    holds_bus: np.ndarray  # t
    switch: np.ndarray  # with `terminal`: pairs of a position among the switches and a terminal of its part
    terminal: np.ndarray


def parted(network: Network, terminals: np.ndarray, with_zero: bool) -> tuple[Thevenin, np.ndarray]:
    """At these terminals of closed switches, in a flat state. Also marks the results that are not to be trusted."""
    buses = network.case.terminal_bus[terminals]
    parts = _parts(network.topology, terminals)
    doubtful = np.bincount(parts.switch, minlength=len(terminals)) > _MOST_TERMINALS
    parts = parts._replace(
        switch=parts.switch[~doubtful[parts.switch]], terminal=parts.terminal[~doubtful[parts.switch]]
    )
    before = network.thevenin(buses, with_zero)
    z = np.array([before.z0, before.z1, before.z2])
    rises: dict[SequenceNetwork, tuple[np.ndarray, np.ndarray]] = {}  # the first two sequences may be one network
    for sequence in (POSITIVE, NEGATIVE, ZERO) if with_zero else (POSITIVE, NEGATIVE):
        matrix = network.sequence(sequence)
        if matrix not in rises:
            rises[matrix] = _rise(matrix, network.topology.node[buses], parts)
        rise, inexact = rises[matrix]
        doubtful |= inexact & ~np.isnan(z[sequence])
        z[sequence] += rise
    return Thevenin(np.where(np.isnan(z[POSITIVE]), 0, before.v), z[ZERO], z[POSITIVE], z[NEGATIVE]), doubtful


def _parts(topology: Topology, terminals: np.ndarray) -> Parts:
    """The vertices of the graph are the buses, then the closed switches, then a root that joins the nodes."""
    case = topology.case
    buses = len(case.bus_ids)
    ends = np.flatnonzero(topology.closed_switch_terminals)
    root = buses + len(case.element_ids)
    tops = topology.node_bus[np.unique(topology.terminal_node[terminals])]
    first = np.r_[case.terminal_bus[ends], tops]
    second = np.r_[buses + case.terminal_element[ends], np.full(len(tops), root)]
    tree = Cuts(root + 1, first, second, root)

    element = case.terminal_element[terminals]
    both = case.terminal_bus[case.first_terminal[element][:, None] + np.arange(2)]
    hangs = tree.hangs[both] & (tree.parent[both] == buses + element[:, None])
    top = np.where(hangs[:, 0], both[:, 0], both[:, 1])
    cuts = hangs.any(axis=1) & (both[:, 0] != both[:, 1])

    others = topology.terminals[~topology.closed_switch_terminals[topology.terminals]]
    switch, found = matches(topology.terminal_node[others], topology.terminal_node[terminals])
    inside = cuts[switch] & tree.below(top[switch], case.terminal_bus[others[found]])
    return Parts(cuts & tree.below(top, case.terminal_bus[terminals]), switch[inside], others[found[inside]])


def _rise(matrix: SequenceNetwork, node: np.ndarray, parts: Parts) -> tuple[np.ndarray, np.ndarray]:
    """Z' - Z; nan where the bus is left with no path to ground."""
    count = len(node)
    stamps = matrix.stamps
    terminal_node = matrix.topology.terminal_node
    member, of_rows = matches(stamps.row, parts.terminal)
    r_switch = parts.switch[member]
    member, of_columns = matches(stamps.col, parts.terminal)
    c_switch = parts.switch[member]
    r = stamps.y[of_rows]
    c = stamps.y[of_columns]
    r_node = terminal_node[stamps.col[of_rows]]
    c_node = terminal_node[stamps.row[of_columns]]

    span = len(terminal_node)
    in_own_block = np.isin(r_switch * span + stamps.col[of_rows], parts.switch * span + parts.terminal)
    i, k = matches(c_switch, r_switch)
    z = matrix.zbus(np.r_[r_node[i], r_node, node[c_switch]], np.r_[c_node[k], node[r_switch], c_node])
    z_among, z_to_node, z_from_node = np.split(z, [len(i), len(i) + len(r)])
    across = sum_by(r_switch, r * in_own_block, count) - sum_by(r_switch[i], r[i] * z_among * c[k], count)  # y - r Z c
    left = parts.holds_bus - sum_by(c_switch, z_from_node * c, count)  # t - Z[n, :] c
    right = parts.holds_bus - sum_by(r_switch, r * z_to_node, count)  # t - r Z[:, n]

    # With no way round the switch, one side has no ground. The other then brought all of a fault's current.
    scale = np.bincount(r_switch, abs(r), count)
    is_joined = abs(across) > _CLEARLY_JOINED * scale
    is_apart = abs(across) <= _CLEARLY_APART * scale
    is_cut_off = is_apart & (abs(abs(right) - 1) < _SAME_SHARE)
    is_unchanged = is_apart & (abs(right) < _SAME_SHARE)
    rise = np.divide(left * right, across, out=np.zeros(count, complex), where=is_joined)
    return np.where(is_cut_off, np.nan, rise), ~(is_joined | is_cut_off | is_unchanged)
