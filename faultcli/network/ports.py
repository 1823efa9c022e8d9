"""Faults as ports of the unchanged network, so that one factorization serves every fault at every point.

A current I drawn at the fraction x of a line is, to the rest of the network, (1 - x) I drawn at its `from` end and
x I at its `to` end. A break is a voltage E in series with its line. Both hold for coupled lines too. On the line,

    V(x) = (1 - x) V_from + x V_to - sum of z min(x, y) (1 - max(x, y)) I(y) + sum of (x - [break before x]) E

where z is the line's own impedance, or the mutual one for a fault at y on a line that is coupled to it.
"""

from typing import NamedTuple

import numpy as np

from faultcli.model.faults import Point
from faultcli.network import equipment
from faultcli.network.network import Network
from faultcli.solver.graph import sum_by
from faultcli.solver.phasors import ZERO

_NO_BRANCH = -1  # for a port at a bus, or on a line that is open in this sequence


class PortLocation(NamedTuple):
    """Where a port is. `order` sorts the ports of one line, those at the same point included."""

    point: Point
    is_series: bool
    order: tuple[float, float]

    @property
    def on_line(self) -> bool:
        return self.point.line >= 0


class SequenceView:
    """One sequence network as the ports see it. One that is not `known` carries no current."""

    def __init__(self, network: Network, sequence: int, locations: list[PortLocation], known: bool) -> None:
        self.case = network.case
        self.topology = network.topology
        self.locations = locations
        self.sequence = sequence
        self.known = known
        count = len(locations)
        nodes = network.topology.node_count
        self.coupling = np.zeros((count, count), complex)
        self.floating = np.zeros((count, 0), complex)
        self.columns = np.zeros((nodes, count), complex)
        self.noise_pu = 0.0
        if not known:
            return
        self.matrix = network.sequence(sequence)
        self.noise_pu = self.matrix.noise_pu
        self.lines = np.zeros(0, int)
        if any(location.on_line for location in locations):
            self.lines = equipment.conducting_lines(self.topology, sequence)
        self.branch = [self._branch(location.point.line) for location in locations]
        self.direct = [self._direct(k) for k in range(count)]
        injected = np.zeros((nodes, count), complex)
        for k, location in enumerate(locations):
            terminals, amounts = self.direct[k]
            np.add.at(injected[:, k], self.topology.terminal_node[terminals], amounts)
            if not location.on_line:
                injected[self.topology.node[location.point.bus], k] -= 1
        self.columns = self.matrix.voltages(injected)
        if any(location.is_series for location in locations):
            self._refine(injected)
        sign = np.array([1 if location.is_series else -1 for location in locations])
        touched = np.flatnonzero(injected.any(axis=1))
        self._touched = touched
        self._reading = sign[:, None] * injected[touched].T
        self.coupling = self._reading @ self.columns[touched]
        self.coupling += [[self._on_the_line(k, m) for m in range(count)] for k in range(count)]
        self._find_floating()

    def reading(self, node_v: np.ndarray) -> np.ndarray:
        """What these node voltages mean at each port: a voltage at a shunt port, and a current through a break."""
        return self._reading @ node_v[self._touched]

    def _refine(self, injected: np.ndarray) -> None:
        """One step of refinement. A break that cuts a part off is known by an admittance below `noise_pu`, and where
        the ties to ground are weak, a bare solve errs by more than that.
        """
        rows, cols, y = self.matrix.ybus()
        taken = np.stack([sum_by(rows, y * column[cols], len(column)) for column in self.columns.T], axis=1)
        self.columns += self.matrix.voltages(injected - taken)
        # Rounding in Ybus reaches a break with the square of the voltages that it sets up. Those are large where it
        # cuts a loop of nearly equal ratios.
        largest = abs(self.columns[:, [location.is_series for location in self.locations]]).max()
        self.noise_pu *= max(1, largest**2 / 10)

    def _branch(self, line: int) -> int:
        position = int(np.searchsorted(self.lines, line))
        return position if position < len(self.lines) and self.lines[position] == line else _NO_BRANCH

    def _primitive_column(self, branch: int) -> tuple[np.ndarray, np.ndarray]:
        """The branches that a voltage in this one drives a current through, and the admittances."""
        mutuals = self.matrix.mutuals
        coupled = mutuals.col == branch
        return np.r_[branch, mutuals.row[coupled]], np.r_[self.matrix.branches.y[branch], mutuals.y[coupled]]

    def _direct(self, k: int) -> tuple[np.ndarray, np.ndarray]:
        """The currents that a unit at port k sends out of terminals while the bus voltages stand still."""
        branches = self.matrix.branches
        branch = self.branch[k]
        x = self.locations[k].point.at
        if branch == _NO_BRANCH:
            return np.zeros(0, int), np.zeros(0)
        if not self.locations[k].is_series:
            return np.array([branches.start[branch], branches.end[branch]]), np.array([x - 1, -x])
        driven, y = self._primitive_column(branch)
        return np.r_[branches.start[driven], branches.end[driven]], np.r_[y, -y]

    def _on_the_line(self, k: int, m: int) -> complex:
        """What port k sees of a unit at port m while the bus voltages stand still."""
        if self.branch[k] == _NO_BRANCH or self.branch[m] == _NO_BRANCH:
            return 0
        location = self.locations[k]
        other = self.locations[m]
        if location.is_series and other.is_series:
            driven, admittance = self._primitive_column(self.branch[m])
            return -admittance[driven == self.branch[k]].sum()
        if location.is_series:
            return -_share_of_break(location, other)
        if other.is_series:
            return _share_of_break(other, location)
        return -self._transfer_impedance(location.point, other.point)

    def _transfer_impedance(self, point: Point, other: Point) -> complex:
        """z min(x, y) (1 - max(x, y)): the drop at x for a unit current drawn at y, with the lines' ends grounded."""
        x = point.at
        y = other.at
        if point.line == other.line:
            z = equipment.line_impedance(self.case.lines, self.sequence)[point.line]
        else:
            z = self._mutual(point.line, other.line)
            if z.imag < 0:  # the lines run opposite ways, so y counts from the other end
                z = -z
                y = 1 - y
        return z * min(x, y) * (1 - max(x, y))

    def _mutual(self, line: int, other: int) -> complex:
        if self.sequence != ZERO:
            return 0j
        first = self.case.couplings.first
        second = self.case.couplings.second
        pair = ((first == line) & (second == other)) | ((first == other) & (second == line))
        return self.case.couplings.z0[pair & equipment.live_couplings(self.topology)].sum()

    def _find_floating(self) -> None:
        """A column for each ungrounded island that has a shunt port. A point on an open line is an island alone."""
        label = np.zeros(len(self.locations), int)
        weight = np.zeros(len(self.locations), complex)
        for k, location in enumerate(self.locations):
            if location.on_line and self.branch[k] == _NO_BRANCH:
                label[k] = -1 - k  # negative, so that it is no island of the network
                weight[k] = 1
            else:
                node = self.topology.node[location.point.bus]
                label[k] = self.matrix.island[node]
                weight[k] = self.matrix.weight[node]
            if location.is_series:
                weight[k] = 0
        self.islands = list(dict.fromkeys(label[weight != 0].tolist()))
        in_island = label[:, None] == np.array(self.islands)
        self.floating = np.where(in_island, weight[:, None], 0)

    def change(self, imposed: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """The change of every node's voltage, for each column of unknowns."""
        change = self.columns @ imposed
        if not self.known or not self.matrix.floating.any():
            return change
        island = self.matrix.island
        weight = self.matrix.weight
        # An ungrounded island with no port has no net charge: a voltage induced along it centres on zero.
        charge = weight.conj() * np.bincount(self.topology.node)  # each bus of a node has its stray capacitance
        total = np.maximum(np.bincount(island, (charge * weight).real, len(island)), 1e-300)
        offset = np.stack([-sum_by(island, charge * column, len(island)) / total for column in change.T], axis=1)
        for label, values in zip(self.islands, offsets, strict=True):
            if label >= 0:
                offset[label] = values
        return change + weight[:, None] * offset[island]

    def currents(self, imposed: np.ndarray, change: np.ndarray) -> np.ndarray:
        """The change of every terminal's current."""
        if not self.known:
            return np.zeros(len(self.case.terminal_bus), complex)
        current = -self.matrix.stamps.taken(change[self.topology.terminal_node])
        for (terminals, amounts), size in zip(self.direct, imposed, strict=True):
            np.add.at(current, terminals, amounts * size)
        return current

    def thevenin(self) -> np.ndarray:
        """The impedance seen from each shunt port, or across each break; nan where there is no path."""
        own = -np.diag(self.coupling)  # an impedance for a shunt port, and an admittance for a break
        series = np.array([location.is_series for location in self.locations])
        no_path = self.floating.any(axis=1) | (series & (abs(own) <= self.noise_pu)) | (not self.known)
        z = np.where(no_path, np.nan, own)
        across_break = series & ~no_path
        z[across_break] = 1 / own[across_break]
        return z


def _share_of_break(series: PortLocation, shunt: PortLocation) -> float:
    """The voltage at x for a unit voltage across a break in its line: x before the break, and x - 1 after it."""
    if series.point.line != shunt.point.line:
        return 0
    x = shunt.point.at
    return x - 1 if series.order < shunt.order else x
