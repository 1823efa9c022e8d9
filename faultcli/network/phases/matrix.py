"""Ybus conductor by conductor, and chosen entries of its inverse."""

from functools import cached_property

import numpy as np

from faultcli import progress
from faultcli.network.branches import Stamps
from faultcli.network.network import Network
from faultcli.network.phases.circuit import SPAN, Circuit, Contacts
from faultcli.network.phases.floating import FreeVoltages
from faultcli.solver.graph import components, touching
from faultcli.solver.inverse import Inverse, Singular

_NONE = np.zeros(0, int)


class PhaseMatrix:
    """Node 0 is ground. It also stands for every contact that is absent, or in an island with no source.

    The `opened` terminals are parted from their buses, and the `held` contacts have no row either.
    """

    def __init__(
        self, network: Network, circuit: Circuit, opened: np.ndarray = _NONE, held: np.ndarray = _NONE
    ) -> None:
        self.case = network.case
        self.topology = network.topology
        self.circuit = circuit
        contacts = Contacts(self.case, circuit, opened)
        self.contacts = contacts
        row = contacts.of_poles(circuit.stamps.row)
        col = contacts.of_poles(circuit.stamps.col)
        self.switches = contacts.of_poles(circuit.switches)
        first = components(contacts.count, *self.switches)
        self.joined_to = first  # by contact: the first of those that closed switches join it to

        # Contacts belong together if any element joins them, by a conductor or by its coupling.
        apart = (first[row] != 0) & (first[col] != 0)
        island = components(contacts.count, first[row[apart]], first[col[apart]])
        sources = self.case.sources
        self.source_contacts = Contacts.of_buses(sources.bus[self.topology.running & sources.feeds]).ravel()
        is_live = touching(island, first[self.source_contacts])
        has_row = is_live & (first == np.arange(contacts.count)) & ~touching(first, held)
        has_row[0] = False
        self.node = (np.cumsum(has_row) * has_row)[first]  # by contact
        self.node_count = int(has_row.sum()) + 1
        self.node_place = np.r_[0, contacts.contact_place[has_row]]
        self.ybus = Stamps(self.node[row], self.node[col], circuit.stamps.y)
        self.grounded_contacts = np.flatnonzero(first == 0)[1:]

    def nodes_of_poles(self, poles: np.ndarray) -> np.ndarray:
        return self.node[self.contacts.of_poles(poles)]

    def nodes_of_buses(self, buses: np.ndarray) -> np.ndarray:
        """(buses, 3)."""
        return self.node[Contacts.of_buses(buses)]

    @cached_property
    def free(self) -> FreeVoltages:
        row, col, y = self.circuit.unit_stamps
        unit_stamps = Stamps(self.nodes_of_poles(row), self.nodes_of_poles(col), y)
        return FreeVoltages(self.node_count, self.nodes_of_poles(self.circuit.conductors), unit_stamps)

    @cached_property
    def fed(self) -> np.ndarray:
        """Marks the nodes that a source reaches by conductors and windings."""
        stamps = self.circuit.stamps
        element = self.case.terminal_element[stamps.row // SPAN]
        has_conductors = np.zeros(len(self.case.element_ids), bool)
        has_conductors[self.case.terminal_element[self.circuit.conductors[0] // SPAN]] = True
        joins = ~has_conductors[element]
        ends = np.hstack([self.nodes_of_poles(self.circuit.conductors), [self.ybus.row[joins], self.ybus.col[joins]]])
        fed = touching(components(self.node_count, *ends[:, ends.all(axis=0)]), self.node[self.source_contacts])
        fed[0] = False
        return fed

    @cached_property
    def _scale(self) -> np.ndarray:
        """By node. The matrix is scaled to a unit diagonal, as feeders have lines from microhms to kilohms."""
        row, col, y = self.ybus
        diagonal = np.bincount(row[row == col], abs(y[row == col]), self.node_count)
        scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1))
        scale[0] = 0
        return scale

    @cached_property
    def _inverse(self) -> Inverse:
        progress.stage("factorizing the phase network")
        scale = self._scale
        row, col, y = self.ybus
        anchors = self.free.anchors(self.node_place)
        weakest = np.full(len(self.contacts.place_bus), np.inf)  # by place: an anchor is as strong as this node
        np.minimum.at(weakest, self.node_place[1:], 1 / scale[1:] ** 2)
        anchor_y = anchors.y * weakest[self.node_place[anchors.row]]

        # Every fault needs the whole block of its bus, so zeros put that on the pattern of the factors.
        at_bus = self.nodes_of_buses(np.arange(len(self.case.bus_ids)))
        row = np.r_[row, anchors.row, np.repeat(at_bus, 3, axis=1).ravel()]
        col = np.r_[col, anchors.col, np.tile(at_bus, 3).ravel()]
        y = np.r_[y, anchor_y, np.zeros(3 * at_bus.size)] * scale[row] * scale[col]
        kept = (row != 0) & (col != 0)
        try:
            return Inverse(self.node_count, np.r_[0, row[kept]], np.r_[0, col[kept]], np.r_[1, y[kept]])
        except Singular as error:
            buses = self.contacts.place_bus[self.node_place[error.where]]
            raise self.topology.resonance(self.topology.node[buses], "network") from None

    def voltages(self, injected: np.ndarray) -> np.ndarray:
        """Zbus times the currents by node."""
        return self._scale * self._inverse.solve(self._scale * injected)

    def keep(self, nodes: np.ndarray) -> None:
        """Solve once for these columns and rows of Zbus. Entries in them then cost nothing."""
        self._inverse.keep_columns(nodes.ravel())
        self._inverse.keep_rows(nodes.ravel())

    def zbus(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Entries by node, for arrays of any shapes that broadcast."""
        rows, cols = np.broadcast_arrays(rows, cols)
        z = np.zeros(rows.shape, complex)
        live = (rows != 0) & (cols != 0)
        rows = rows[live]
        cols = cols[live]
        if len(rows):
            z[live] = self._inverse.entries(rows, cols) * self._scale[rows] * self._scale[cols]
        return z
