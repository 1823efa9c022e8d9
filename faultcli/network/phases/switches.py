"""The currents in the poles of closed switches, by Kirchhoff's current law. See network/switches.py."""

import numpy as np

from faultcli.network.phases.matrix import PhaseMatrix
from faultcli.network.switches import unit_resistors
from faultcli.solver.graph import components, matches


class SwitchPoles:
    """Each set of joined contacts is a network of unit resistors, grounded at its first contact."""

    def __init__(self, matrix: PhaseMatrix) -> None:
        count = matrix.contacts.count
        start, end = matrix.switches
        self.poles = matrix.circuit.switches.ravel()
        self.near = np.r_[start, end]  # by entry of `poles`: its own contact, and that at the other end
        self.far = np.r_[end, start]
        self.group = components(count, start, end)
        is_free = self.group != np.arange(count)
        self.row = np.cumsum(is_free) * is_free
        self.inverse = unit_resistors(int(is_free.sum()) + 1, self.row[start], self.row[end])

    def of_poles(self, poles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The positions of those that belong to closed switches, and their entries here."""
        return matches(self.poles, poles)

    def carried(self, entry: np.ndarray, contact: np.ndarray) -> np.ndarray:
        """For each pair: what a pole brings to its own contact of a unit current that enters at `contact`."""
        rows = self.row[np.r_[self.far[entry], self.near[entry]]]
        cols = self.row[np.r_[contact, contact]]
        joined = (rows != 0) & (cols != 0) & np.tile(self.group[contact] == self.group[self.near[entry]], 2)
        z = np.zeros(len(rows), complex)
        z[joined] = self.inverse.entries(rows[joined], cols[joined])
        z_far, z_near = np.split(z, 2)
        return z_far - z_near
