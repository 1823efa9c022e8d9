"""The Thevenin impedances at a bus with one element out, by a low-rank update of the Zbus that is already at hand.

Taking an element out subtracts a term y l r^T from Ybus for each of its branches. By Woodbury's identity,

    Z'[b, b] = Z[b, b] + (Z[b, :] L) (diag(1 / y) - R^T Z L)^-1 (R^T Z[:, b])

which needs Z only among the element's ends and the bus (solver/woodbury.py). A part that the outage cuts from ground
would make that singular, so it is found from the topology and given a ground of its own, through which no current
can flow.
"""

import numpy as np

from faultcli import progress
from faultcli.network.branches import GROUND
from faultcli.network.network import Network
from faultcli.network.sequence import SequenceNetwork
from faultcli.solver.cuts import UNREACHED, Cuts
from faultcli.solver.graph import components, matches
from faultcli.solver.phasors import NEGATIVE, POSITIVE, ZERO
from faultcli.solver.shunt import Thevenin
from faultcli.solver.woodbury import Terms, driving_points

_MOST_MUTUALS = 40  # of one line; the work of its update grows with their square


def updated(network: Network, buses: np.ndarray, elements: np.ndarray, with_zero: bool) -> tuple[Thevenin, np.ndarray]:
    """At each bus, with the element beside it out, which is no switch. Also marks the results not to be trusted."""
    progress.stage("updating for each outage")
    case = network.case
    nodes = network.topology.node[buses]
    positive = network.sequence(POSITIVE)
    from_ground = _Separation(positive)
    from_sources = from_ground
    if network.prefault.loaded:  # loads are a path to ground, but they feed nothing
        feeding = np.zeros(len(case.element_ids), bool)
        feeding[case.sources.element] = case.sources.feeds
        from_sources = _Separation(positive, feeding)
    live = (network.prefault.v[buses] != 0) & ~from_sources.cuts_off(elements, nodes)

    z = np.full((3, len(buses)), np.nan, complex)
    doubtful = np.zeros(len(buses), bool)

    def update(sequence: int, separation: _Separation, wanted: np.ndarray) -> None:
        matrix = network.sequence(sequence)
        unsuited = _heavily_coupled(matrix) | separation.in_pieces
        doubtful[wanted & unsuited[elements]] = True
        rows = wanted & ~doubtful
        terms = _terms(matrix, separation, elements[rows])
        z_updated, inexact = driving_points(matrix.zbus, terms, nodes[rows], elements[rows], len(case.element_ids))
        z[sequence, rows] = z_updated
        doubtful[rows] = inexact

    update(POSITIVE, from_ground, live)
    if network.sequence(NEGATIVE) is positive:
        z[NEGATIVE] = z[POSITIVE]
    else:
        update(NEGATIVE, from_ground, live)
    if with_zero:
        zero = network.sequence(ZERO)
        separation = _Separation(zero)
        cut_off = separation.cuts_off(elements, nodes)
        # Unequal ratios round a loop are a path to ground that the topology does not show.
        every_edge = np.ones(len(zero.edges[0]), bool)
        _, unequal_ratios = zero.ratios(every_edge)
        never_grounded = separation.tree.entered[nodes] == UNREACHED
        doubtful[live & unequal_ratios[nodes] & (cut_off | never_grounded)] = True
        update(ZERO, separation, live & ~cut_off & ~zero.floating[nodes])

    v = np.where(live, network.prefault.v[buses], 0)
    return Thevenin(v, z[ZERO], z[POSITIVE], z[NEGATIVE]), doubtful


class _Separation:
    """What each outage cuts from ground in one sequence; with `grounding`, from the marked elements' grounds.

        ground -- G -- (1) -- L12 -- (2) -- L23 -- (3)

    Here nodes 2 and 3 hang on L12: with it out, they have no way to ground. Node 2 is the top of that part.
    """

    def __init__(self, matrix: SequenceNetwork, grounding: np.ndarray | None = None) -> None:
        case = matrix.topology.case
        node = matrix.topology.terminal_node
        branches = matrix.branches
        series = branches.end != GROUND

        # The vertices of the graph are the nodes, then ground, then the pieces. A piece is a part of an element that
        # hangs together. A zigzag winding is one apart from the other windings.
        ground = matrix.topology.node_count
        first_piece = ground + 1
        terminals = np.flatnonzero(np.bincount(np.r_[branches.start, branches.end[series]], minlength=1))
        lowest = components(len(node), branches.start[series], branches.end[series])
        piece_terminal = terminals[lowest[terminals] == terminals]  # by piece: its first terminal
        piece = first_piece + np.searchsorted(piece_terminal, lowest)  # by terminal

        # Its edges join each piece to the nodes of its terminals, and to ground if it has a shunt branch.
        shunts = branches.start[~series]
        if grounding is None:
            to_ground = np.r_[piece[shunts], np.flatnonzero(matrix.pinned)]
        else:
            to_ground = piece[shunts[grounding[case.terminal_element[shunts]]]]
        first = np.r_[piece[terminals], to_ground]
        second = np.r_[node[terminals], np.full(len(to_ground), ground)]
        self.tree = Cuts(first_piece + len(piece_terminal), first, second, root=ground)

        piece_element = case.terminal_element[piece_terminal]
        self.in_pieces = np.bincount(piece_element, minlength=len(case.element_ids)) > 1
        # The top node of each part that would be cut off, and the element that it hangs on.
        self.tops = np.flatnonzero(self.tree.hangs[:ground] & (self.tree.parent[:ground] >= first_piece))
        self.hangs_on = piece_element[self.tree.parent[self.tops] - first_piece]

    def cuts_off(self, elements: np.ndarray, nodes: np.ndarray) -> np.ndarray:
        row, part = matches(self.hangs_on, elements)
        return np.bincount(row[self.tree.below(self.tops[part], nodes[row])], minlength=len(nodes)) > 0


def _heavily_coupled(matrix: SequenceNetwork) -> np.ndarray:
    """Marks the elements with so many mutuals that a new factorization is less work than an update."""
    case = matrix.topology.case
    owner = case.terminal_element[matrix.branches.start[matrix.mutuals.col]]
    return np.bincount(owner, minlength=len(case.element_ids)) > _MOST_MUTUALS


def _terms(matrix: SequenceNetwork, separation: _Separation, elements: np.ndarray) -> Terms:
    """What the outage of each of these elements subtracts from Ybus."""
    return _removed_branches(matrix, elements).joined(_new_grounds(separation, elements))


def _removed_branches(matrix: SequenceNetwork, elements: np.ndarray) -> Terms:
    """One term for each branch: y l r^T, with r = a_start at its start and -a_end at its end, and l = conj(r).

    A coupled line k takes Yp[:, k] Yp[k, :] / Yp[k, k] out of the primitive matrix. That is still one term, but its
    vectors reach each line m of the group, with the weight Yp[m, k] / Yp[k, k].
    """
    branches = matrix.branches
    mutuals = matrix.mutuals
    owner = matrix.topology.case.terminal_element[branches.start]
    removed = np.flatnonzero(np.isin(owner, elements))

    # The branches that each term reaches: its own, then those coupled to it.
    coupled, mutual = matches(mutuals.col, removed)
    term = np.r_[np.arange(len(removed)), coupled]
    branch = np.r_[removed, mutuals.row[mutual]]
    weight = np.r_[np.ones(len(removed)), mutuals.y[mutual] / branches.y[removed[coupled]]]

    # An entry at the start of each, then one at the end of each that does not go to ground.
    series = branches.end[branch] != GROUND
    terminal = np.r_[branches.start[branch], branches.end[branch[series]]]
    a = np.r_[branches.a_start[branch], -branches.a_end[branch[series]]]
    weight = np.r_[weight, weight[series]]
    return Terms(
        update=owner[removed],
        y=branches.y[removed],
        term=np.r_[term, term[series]],
        node=matrix.topology.terminal_node[terminal],
        left=weight * a.conj(),
        right=weight * a,
    )


def _new_grounds(separation: _Separation, elements: np.ndarray) -> Terms:
    """A resistor of 1 pu to ground at the top of each part that is cut off. Terms are subtracted, so y = -1."""
    parts = np.flatnonzero(np.isin(separation.hangs_on, elements))
    ones = np.ones(len(parts))
    return Terms(
        update=separation.hangs_on[parts],
        y=-ones,
        term=np.arange(len(parts)),
        node=separation.tops[parts],
        left=ones,
        right=ones,
    )
