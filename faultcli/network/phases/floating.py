"""The voltages that drive no current: those of ungrounded systems, loose neutrals and dead phases.

They are found from how the elements are connected, whatever their impedances. Such a voltage is the same all along a
strand, which is the nodes that conductors join. So it is a null vector of a small matrix G: Ybus by strand, with
every admittance made 1.
"""

import numpy as np

from faultcli import limits
from faultcli.errors import FaultcliError
from faultcli.network.branches import Stamps
from faultcli.solver.graph import components, groups, matches, sum_by
from faultcli.solver.inverse import Inverse

_DAMPING = 1e-9
_NULL = 1e-10  # an eigenvalue of G
_NO_PART = 1e-7


class FreeVoltages:
    """Node 0 is ground. The voltages of each floating system are any mix of its columns of `weight`."""

    def __init__(self, node_count: int, conductors: np.ndarray, unit_stamps: Stamps) -> None:
        first_node = components(node_count, *conductors)
        is_first = first_node == np.arange(node_count)
        self.strand = (np.cumsum(is_first) - 1)[first_node]
        count = int(is_first.sum())
        row = self.strand[unit_stamps.row]
        col = self.strand[unit_stamps.col]
        kept = (row != 0) & (col != 0)
        g = Stamps(np.r_[0, row[kept]], np.r_[0, col[kept]], np.r_[1, unit_stamps.y[kept]])

        self.systems = [system for part in _candidates(count, g) for system in _systems(*part)]
        self.system = np.full(count, -1)  # by strand
        self.weight = np.zeros((count, max((basis.shape[1] for _, basis in self.systems), default=0)), complex)
        for number, (strands, basis) in enumerate(self.systems):
            self.system[strands] = number
            self.weight[strands, : basis.shape[1]] = basis

    def projection(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Entries by node of P, the projection on the free voltages."""
        first = self.strand[rows]
        second = self.strand[cols]
        same = self.system[first] == self.system[second]
        return same * (self.weight[first] * self.weight[second].conj()).sum(axis=-1)

    def anchors(self, node_place: np.ndarray) -> Stamps:
        """By node: one admittance of 1 for each free voltage, which holds it at zero at one bus.

        That makes Ybus regular. It carries nothing, as no current that can flow has a part along a free voltage.
        """
        parts = [Stamps(np.zeros(0, int), np.zeros(0, int), np.zeros(0, complex))]
        floating = np.flatnonzero(self.system[self.strand] >= 0)
        for number, members in groups(self.system[self.strand[floating]]):
            nodes = floating[members]
            _, basis = self.systems[number]
            left = self.weight[self.strand[nodes], : basis.shape[1]]
            while (size := np.linalg.norm(left, axis=1)).max() > _NO_PART:
                here = node_place[nodes] == node_place[nodes[np.argmax(size > size.max() / 2)]]
                at_bus, strength, modes = np.linalg.svd(left[here], full_matrices=False)
                held = strength > _NO_PART
                y = at_bus[:, held] @ at_bus[:, held].conj().T
                own = nodes[here]
                parts.append(Stamps(np.repeat(own, len(own)), np.tile(own, len(own)), y.ravel()))
                left = left - left @ modes[held].conj().T @ modes[held]
        return Stamps(*map(np.concatenate, zip(*parts, strict=True)))


def _candidates(count: int, g: Stamps) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each connected set of strands that may float, with its part of G.

    d (G + d)^-1 keeps a null vector as it is, and all but removes the others.
    """
    every = np.arange(count)
    damped = Inverse(count, np.r_[g.row, every], np.r_[g.col, every], np.r_[g.y, np.full(count, _DAMPING)])
    probe = np.random.default_rng(0).uniform(1, 2, count) * np.exp(1j * every)
    for _ in range(3):
        probe = _DAMPING * damped.solve(probe)
    may_float = abs(probe) > _NO_PART
    row, col, y = (part[may_float[g.row] & may_float[g.col]] for part in g)
    label = components(count, row, col)
    strands = np.flatnonzero(may_float)
    parts = groups(label[strands])
    part_of_entry, entry = matches(label[row], np.array([first for first, _ in parts], int))
    bounds = np.searchsorted(part_of_entry, np.arange(len(parts) + 1))
    found = []
    for number, (_, members) in enumerate(parts):
        own = strands[members]
        size = len(own)
        if size > limits.FLOATING_CONDUCTORS:
            raise FaultcliError(
                f"an ungrounded system is over the limit of {limits.FLOATING_CONDUCTORS:,} separate runs of "
                "conductor. Give its lines their charging, or its source its grounding."
            )
        entries = entry[bounds[number] : bounds[number + 1]]
        position = np.searchsorted(own, row[entries]) * size + np.searchsorted(own, col[entries])
        found.append((own, sum_by(position, y[entries], size * size).reshape(size, size)))
    return found


def _systems(strands: np.ndarray, g: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The sets of strands that float apart from each other, each with an orthonormal basis of its free voltages."""
    values, vectors = np.linalg.eigh(g)
    null = vectors[:, values < _NULL]
    projection = null @ null.conj().T
    label = components(len(strands), *np.nonzero(abs(projection) > _NO_PART))
    found = []
    for _, members in groups(label):
        values, vectors = np.linalg.eigh(projection[np.ix_(members, members)])
        if values[-1] > 0.5:
            found.append((strands[members], vectors[:, values > 0.5]))
    return found
