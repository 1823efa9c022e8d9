"""The diagonal of Zbus after each of many separate low-rank updates of Ybus.

An update subtracts a few terms y l r^T from Ybus; their number is its rank. With the vectors as the columns of L and
R, Woodbury's identity gives

    Z'[b, b] = Z[b, b] + (Z[b, :] L) M^-1 (R^T Z[:, b])          M = diag(1 / y) - R^T Z L

The vectors are sparse, so this needs Z only among their nodes and b. All updates of one rank are solved at once.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from faultcli.solver.graph import matches, sum_by

_ROUNDING = 1e-15  # of an entry of Zbus, relative to the largest that an update uses
_TRUSTED = 1e-7  # a result whose relative error may be above this is marked


class Terms(NamedTuple):
    """The terms y l r^T, and the entries of their vectors l and r."""

    update: np.ndarray  # by term: the update that it belongs to
    y: np.ndarray  # by term
    term: np.ndarray  # by entry
    node: np.ndarray  # by entry
    left: np.ndarray  # by entry: its value in l
    right: np.ndarray  # by entry: its value in r

    def joined(self, other: "Terms") -> "Terms":
        return Terms(
            update=np.r_[self.update, other.update],
            y=np.r_[self.y, other.y],
            term=np.r_[self.term, len(self.y) + other.term],
            node=np.r_[self.node, other.node],
            left=np.r_[self.left, other.left],
            right=np.r_[self.right, other.right],
        )


class _Among(NamedTuple):
    """The products that add up to R^T Z L: one for each pair of entries (i, k) of one update."""

    update: np.ndarray
    row: np.ndarray  # in M
    col: np.ndarray  # in M
    z: np.ndarray  # Z[i, k]
    r_z_l: np.ndarray  # r_i Z[i, k] l_k


class _ToNode(NamedTuple):
    """The products that add up to Z[b, :] L and R^T Z[:, b]: one for each result, and each entry j of its update."""

    result: np.ndarray
    place: np.ndarray  # of the entry's term in M
    z_l: np.ndarray  # Z[b, j] l_j
    r_z: np.ndarray  # r_j Z[j, b]


Zbus = Callable[[np.ndarray, np.ndarray], np.ndarray]  # its entries at (rows, cols)


def driving_points(
    zbus: Zbus, terms: Terms, nodes: np.ndarray, updates: np.ndarray, update_count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Z'[b, b] at each of `nodes`, after the update beside it. Also marks the results that are not to be trusted."""
    place = _places(terms)
    z, among, to_node = _products(zbus, terms, place, nodes, updates)
    rank = np.bincount(terms.update, minlength=update_count)
    largest_z = np.zeros(update_count)
    np.maximum.at(largest_z, among.update, abs(among.z))

    doubtful = np.zeros(len(nodes), bool)
    for size in sorted(set(rank[updates].tolist()) - {0}):
        of_this_rank = rank == size
        number = np.cumsum(of_this_rank) - 1  # by update: its position among those of this rank
        m = _middle_matrices(terms, place, among, of_this_rank, number, size)
        singular = np.linalg.det(m) == 0
        m[singular] = np.eye(size)

        wanted = of_this_rank[updates]
        z_l, r_z = _outer_vectors(to_node, wanted, size)
        which = number[updates[wanted]]
        m_inverse_r_z = np.linalg.solve(m[which], r_z[:, :, None])[:, :, 0]
        z[wanted] += (z_l * m_inverse_r_z).sum(axis=1)

        error = _ROUNDING * largest_z[updates[wanted]] * (1 + abs(m_inverse_r_z).sum(axis=1)) ** 2
        doubtful[wanted] = singular[which] | ~(error <= _TRUSTED * abs(z[wanted]))
    return z, doubtful


def _places(terms: Terms) -> np.ndarray:
    """By term: its row and column in the M of its update."""
    order = np.argsort(terms.update, kind="stable")
    in_order = terms.update[order]
    place = np.empty(len(order), int)
    place[order] = np.arange(len(order)) - np.searchsorted(in_order, in_order)
    return place


def _products(
    zbus: Zbus, terms: Terms, place: np.ndarray, nodes: np.ndarray, updates: np.ndarray
) -> tuple[np.ndarray, _Among, _ToNode]:
    """Z[b, b], and the products of Z with the vectors. Zbus is asked once, so that one selected inverse serves."""
    entry_update = terms.update[terms.term]
    entry_place = place[terms.term]
    i, k = matches(entry_update, entry_update)
    result, j = matches(entry_update, updates)
    b = nodes[result]

    rows = np.r_[terms.node[i], b, terms.node[j], nodes]
    cols = np.r_[terms.node[k], terms.node[j], b, nodes]
    z_ik, z_bj, z_jb, z_bb = np.split(zbus(rows, cols), np.cumsum([len(i), len(j), len(j)]))

    among = _Among(entry_update[i], entry_place[i], entry_place[k], z_ik, terms.right[i] * z_ik * terms.left[k])
    to_node = _ToNode(result, entry_place[j], z_bj * terms.left[j], terms.right[j] * z_jb)
    return z_bb, among, to_node


def _middle_matrices(
    terms: Terms, place: np.ndarray, among: _Among, of_this_rank: np.ndarray, number: np.ndarray, size: int
) -> np.ndarray:
    """M = diag(1 / y) - R^T Z L for each of the marked updates, of shape (updates, size, size)."""
    count = int(of_this_rank.sum())
    pairs = of_this_rank[among.update]
    cell = (number[among.update[pairs]] * size + among.row[pairs]) * size + among.col[pairs]
    m = -sum_by(cell, among.r_z_l[pairs], count * size * size).reshape(count, size, size)
    own = of_this_rank[terms.update]
    m[number[terms.update[own]], place[own], place[own]] += 1 / terms.y[own]
    return m


def _outer_vectors(to_node: _ToNode, wanted: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Z[b, :] L and R^T Z[:, b] for each of the marked results, of shape (results, size)."""
    count = int(wanted.sum())
    position = np.cumsum(wanted) - 1
    entries = wanted[to_node.result]
    cell = position[to_node.result[entries]] * size + to_node.place[entries]
    z_l = sum_by(cell, to_node.z_l[entries], count * size).reshape(count, size)
    r_z = sum_by(cell, to_node.r_z[entries], count * size).reshape(count, size)
    return z_l, r_z
