"""What a unit current drawn at one place does elsewhere in one sequence network, from chosen entries of Zbus.

To the rest of the network, a current drawn at the fraction x of a line is (1 - x) of it drawn at the line's `from`
end and x at its `to` end. That holds for coupled lines too. Each function takes its arguments pair by pair.
"""

import numpy as np

from faultcli.model.equipment import NONE, OPEN
from faultcli.model.faults import Places
from faultcli.network.network import Network
from faultcli.network.sequence import SequenceNetwork
from faultcli.solver.graph import matches, sum_by
from faultcli.solver.phasors import NEGATIVE, POSITIVE, ZERO
from faultcli.solver.shunt import Thevenin


def thevenin(network: Network, places: Places, with_zero: bool) -> Thevenin:
    """On a line of impedance z: Z(x) = (1 - x) Z[from, x] + x Z[to, x] + x (1 - x) z."""
    at_buses = network.thevenin(places.bus, with_zero)
    rows = np.flatnonzero(places.line != NONE)
    if not len(rows):
        return at_buses
    points = places.take(rows)
    x = points.at
    lines = network.case.lines
    far_bus = points.far_bus(network.case)

    def along_the_line(sequence: int, at_from_end: np.ndarray, z_line: np.ndarray) -> np.ndarray:
        z = at_from_end.copy()
        if np.isnan(z[rows]).all():
            return z
        from_end = _zbus(network.sequence(sequence), points, network.topology.node[points.bus])
        to_end = _zbus(network.sequence(sequence), points, network.topology.node[far_bus])
        at_point = (1 - x) * from_end + x * to_end + x * (1 - x) * z_line[points.line]
        z[rows] = np.where(np.isnan(z[rows]), np.nan, at_point)
        return z

    at_buses.z0[rows[network.lacks_zero_data[far_bus]]] = np.nan
    v = at_buses.v.copy()
    v[rows] += x * (network.prefault.v[far_bus] - v[rows])
    return Thevenin(
        v=v,
        z0=along_the_line(ZERO, at_buses.z0, np.where(lines.zero_path == OPEN, np.nan, lines.z0)),
        z1=along_the_line(POSITIVE, at_buses.z1, lines.z1),
        z2=along_the_line(NEGATIVE, at_buses.z2, lines.z2),
    )


def _zbus(matrix: SequenceNetwork, places: Places, node: np.ndarray) -> np.ndarray:
    """Z[node, place] = (1 - x) Z[node, from] + x Z[node, to]."""
    topology = matrix.topology
    on_line = np.flatnonzero(places.line != NONE)
    to_node = topology.node[topology.case.lines.to_bus[places.line[on_line]]]
    both = matrix.zbus(np.r_[node, node[on_line]], np.r_[topology.node[places.bus], to_node])
    z = both[: len(node)]
    z[on_line] += places.at[on_line] * (both[len(node) :] - z[on_line])
    return z


def impedances(network: Network, sequence: int, places: Places, node: np.ndarray) -> np.ndarray:
    """The transfer impedances: the fall in each node's voltage for a unit current drawn at the place."""
    matrix = network.sequence(sequence)
    z = _zbus(matrix, places, node)
    induced = np.flatnonzero(matrix.floating[node] & _coupled_islands(matrix)[matrix.island[node]])
    if len(induced):
        z[induced] -= matrix.weight[node[induced]] * _mean_in_island(matrix, places.take(induced), node[induced])
    return z


def _coupled_islands(matrix: SequenceNetwork) -> np.ndarray:
    coupled = np.zeros(len(matrix.island), bool)
    coupled[matrix.island[matrix.topology.terminal_node[matrix.branches.start[matrix.mutuals.row]]]] = True
    return coupled


def _mean_in_island(matrix: SequenceNetwork, places: Places, node: np.ndarray) -> np.ndarray:
    """An ungrounded island holds no net charge, so a voltage that a coupling induces along it centres on zero."""
    place, island, position = _once_each(places, matrix.island[node])
    pair, member = matches(matrix.island, island)
    charge = matrix.weight.conj() * np.bincount(matrix.topology.node)  # each bus has its stray capacitance
    z = _zbus(matrix, place.take(pair), member)
    total = sum_by(pair, (charge * matrix.weight)[member], len(island))
    return (sum_by(pair, charge[member] * z, len(island)) / total)[position]


def _once_each(places: Places, label: np.ndarray) -> tuple[Places, np.ndarray, np.ndarray]:
    """Each pair of a place and a label once, and the position among those of each pair that was given."""
    columns = np.stack([label, *places])
    order = np.lexsort(columns)
    is_new = np.r_[True, (np.diff(columns[:, order]) != 0).any(axis=0)]
    position = np.empty(len(label), int)
    position[order] = np.cumsum(is_new) - 1
    return places.take(order[is_new]), label[order[is_new]], position


def floating_share(network: Network, places: Places, node: np.ndarray) -> np.ndarray:
    """Where the zero sequence has no path to ground, the whole island follows V0 at the fault, by this ratio."""
    matrix = network.sequence(ZERO)
    faulted = network.topology.node[places.bus]
    follows = matrix.floating[faulted] & (matrix.island[node] == matrix.island[faulted])
    on_line = np.flatnonzero(places.line != NONE)
    follows[on_line] &= network.case.lines.zero_path[places.line[on_line]] != OPEN
    return np.divide(matrix.weight[node], matrix.weight[faulted], out=np.zeros(len(node), complex), where=follows)


def shares(network: Network, sequence: int, places: Places, terminal: np.ndarray) -> np.ndarray:
    """What each terminal brings to its bus of a unit current drawn at the place."""
    is_switch = network.topology.closed_switch_terminals[terminal]
    if not is_switch.any():
        return _branch_shares(network, sequence, places, terminal)
    share = np.empty(len(terminal), complex)
    share[~is_switch] = _branch_shares(network, sequence, places.take(~is_switch), terminal[~is_switch])
    share[is_switch] = _switch_shares(network, sequence, places.take(is_switch), terminal[is_switch])
    return share


def _branch_shares(network: Network, sequence: int, places: Places, terminal: np.ndarray) -> np.ndarray:
    """The sum over k of y[terminal, k] Z[k, place]. The faulted line also takes the fault's current in at its ends."""
    case = network.case
    matrix = network.sequence(sequence)
    pair, stamp = matches(matrix.stamps.row, terminal)
    z = _zbus(matrix, places.take(pair), network.topology.terminal_node[matrix.stamps.col[stamp]])
    share = sum_by(pair, matrix.stamps.y[stamp] * z, len(terminal))

    on_line = np.flatnonzero(places.line != NONE)
    from_terminal = case.first_terminal[case.lines.element[places.line[on_line]]]
    x = places.at[on_line]
    share[on_line] -= np.select(
        [terminal[on_line] == from_terminal, terminal[on_line] == from_terminal + 1], [1 - x, x]
    )
    return share


def _switch_shares(network: Network, sequence: int, places: Places, terminal: np.ndarray) -> np.ndarray:
    """A closed switch carries what the other terminals of its node bring to their buses, less what the fault draws."""
    topology = network.topology

    # What every other terminal of the switch's node brings to its own bus, worked out once for each fault and node.
    fault, node, position = _once_each(places, topology.terminal_node[terminal])
    branch_terminals = topology.terminals[~topology.closed_switch_terminals[topology.terminals]]
    infeed_of, found = matches(topology.terminal_node[branch_terminals], node)
    infeed_terminal = branch_terminals[found]
    infeed_bus = network.case.terminal_bus[infeed_terminal]
    infeed = _branch_shares(network, sequence, fault.take(infeed_of), infeed_terminal)

    # Kirchhoff's current law: the switch carries its part of each of those, and of what the fault takes away.
    switch, each = matches(infeed_of, position)
    share = sum_by(switch, network.switches.carried(terminal[switch], infeed_bus[each]) * infeed[each], len(terminal))
    drawn_here = (places.line == NONE) & (topology.node[places.bus] == topology.terminal_node[terminal])
    share[drawn_here] -= network.switches.carried(terminal[drawn_here], places.bus[drawn_here])
    return share
