"""One sequence network: its branches, its islands with no path to ground, and its Zbus."""

from functools import cached_property

import numpy as np

from faultcli import progress
from faultcli.model.equipment import UNLIMITED_PU
from faultcli.network.branches import GROUND, Branches, Mutuals, stamp
from faultcli.network.topology import Topology
from faultcli.solver.graph import components, potentials, touching
from faultcli.solver.inverse import Inverse, Singular

NAMES = ("zero", "positive", "negative")
_SAME_RATIO = 1e-5


class SequenceNetwork:
    """An island with no path to ground has no Zbus. One of its nodes is pinned at zero volts and left out of the
    matrix; the island's true voltages are those found so, plus any multiple of `weight`, which drives no current.
    """

    def __init__(self, topology: Topology, sequence: int, branches: Branches, mutuals: Mutuals) -> None:
        self.topology = topology
        self.sequence = sequence
        self.branches = branches
        self.mutuals = mutuals
        self.stamps = stamp(branches, mutuals)
        count = topology.node_count
        node = topology.terminal_node
        series = branches.end != GROUND
        from_node = node[branches.start[series]]
        to_node = node[branches.end[series]]
        self.edges = (from_node, to_node)
        self.island = components(count, from_node, to_node)
        self.floating = ~touching(self.island, node[branches.start[~series]])
        self.weight = np.zeros(count, complex)
        if self.floating.any():
            self.weight, unequal = self.ratios(self.floating[from_node])
            self.floating &= ~unequal
            self.weight[~self.floating] = 0
        self.pinned = self.floating & (self.island == np.arange(count))

    def ratios(self, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Voltages that drive no current through the marked series branches, and the islands that have none such.

        Unequal ratios round a loop drive a current through it, so they are a path to ground of their own.
        """
        series = self.branches.end != GROUND
        from_node, to_node = self.edges
        first = from_node[edges]
        second = to_node[edges]
        ratio = (self.branches.a_start[series] / self.branches.a_end[series])[edges] + 0j
        log_weight, _ = potentials(len(self.island), first, second, np.log(ratio))
        weight = np.exp(log_weight)
        unequal = abs(weight[first] * ratio / weight[second] - 1) > _SAME_RATIO
        return weight, touching(self.island, first[unequal])

    def ybus(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Triplets by node."""
        self.topology.case.require_balanced("a study by sequence networks")
        node = self.topology.terminal_node
        return node[self.stamps.row], node[self.stamps.col], self.stamps.y

    @cached_property
    def inverse(self) -> Inverse:
        progress.stage(f"factorizing the {NAMES[self.sequence]} sequence")
        rows, cols, y = self.ybus()
        if len(pins := np.flatnonzero(self.pinned)):  # a pinned node's row and column are those of the identity
            kept = ~self.pinned[rows] & ~self.pinned[cols]
            rows = np.r_[rows[kept], pins]
            cols = np.r_[cols[kept], pins]
            y = np.r_[y[kept], np.ones(len(pins))]
        try:
            return Inverse(len(self.island), rows, cols, y)
        except Singular as error:
            raise self.topology.resonance(error.where, f"{NAMES[self.sequence]}-sequence network") from None

    def voltages(self, injected: np.ndarray) -> np.ndarray:
        """Zbus times columns of currents by node."""
        return self.inverse.solve(np.where(self.pinned[:, None], 0, injected))

    def zbus(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Entries by node."""
        return np.where(self.pinned[cols], 0, self.inverse.entries(rows, cols))

    def driving_point(self, nodes: np.ndarray) -> np.ndarray:
        """The Thevenin impedance of each node; nan where there is no path to ground."""
        return np.where(self.floating[nodes], np.nan, self.zbus(nodes, nodes))

    @cached_property
    def noise_pu(self) -> float:
        """An admittance that rounding in Ybus cannot reach."""
        y = abs(self.stamps.y)
        return 1e-13 * float(y[y < UNLIMITED_PU].max(initial=1))  # an infinite bus has no voltage to err in
