"""The currents of closed switches, which have no impedance and so follow from Kirchhoff's current law alone."""

import numpy as np

from faultcli.network.topology import Topology
from faultcli.solver.graph import sum_by
from faultcli.solver.inverse import Inverse

_REFERENCE = 0  # the row that stands for every grounded bus


class SwitchCurrents:
    """Solves each set of joined buses as a network of unit resistors, grounded at its first bus.

    That is exact where the switches form no loop. In a loop it shares the current as equal contacts would.
    """

    def __init__(self, topology: Topology) -> None:
        case = topology.case
        rows = topology.closed_switches
        self.case = case
        self.terminal = case.first_terminal[case.switches.element[rows]]  # the `from` end; `to` is the next
        self.start = case.switches.from_bus[rows]
        self.end = case.switches.to_bus[rows]
        self.free = np.ones(len(topology.node), bool)
        self.free[topology.node_bus] = False
        self.row = np.where(self.free, np.cumsum(self.free), _REFERENCE)
        self.inverse = unit_resistors(self.free.sum() + 1, self.row[self.start], self.row[self.end])

        # A tree has fewer switches than buses.
        switch_count = np.bincount(topology.node[self.start], minlength=topology.node_count)
        looped = switch_count >= np.bincount(topology.node)
        self.in_loops = case.switches.element[rows][looped[topology.node[self.start]]]

    def fill(self, current: np.ndarray, drawn: np.ndarray) -> None:
        """Complete `current` (by terminal, into its bus), given what faults draw from each bus."""
        surplus = sum_by(self.case.terminal_bus, current, len(self.free)) - drawn
        v = self.inverse.solve(np.r_[0, surplus[self.free]])[self.row]
        current[self.terminal + 1] = v[self.start] - v[self.end]
        current[self.terminal] = -current[self.terminal + 1]

    def carried(self, terminal: np.ndarray, bus: np.ndarray) -> np.ndarray:
        """For each pair: what a switch's terminal brings to its own bus of a unit current that enters at `bus`.

        That is Z[far, bus] - Z[near, bus], and Z is zero in the row and the column of the reference.
        """
        first = self.case.first_terminal[self.case.terminal_element[terminal]]
        other_end = np.where(terminal == first, first + 1, first)
        rows = self.row[self.case.terminal_bus[np.r_[other_end, terminal]]]
        cols = self.row[np.r_[bus, bus]]
        free = (rows != _REFERENCE) & (cols != _REFERENCE)
        z = np.zeros(len(rows), complex)
        z[free] = self.inverse.entries(rows[free], cols[free])
        z_far, z_near = np.split(z, 2)
        return z_far - z_near


def unit_resistors(size: int, i: np.ndarray, k: np.ndarray) -> Inverse:
    """Zbus of a resistor of 1 pu between each i and k. The reference's row and column are those of the identity."""
    rows = np.r_[i, k, i, k]
    cols = np.r_[i, k, k, i]
    values = np.repeat([1.0, 1.0, -1.0, -1.0], len(i))
    kept = (rows != _REFERENCE) & (cols != _REFERENCE)
    return Inverse(size, np.r_[_REFERENCE, rows[kept]], np.r_[_REFERENCE, cols[kept]], np.r_[1, values[kept]])
