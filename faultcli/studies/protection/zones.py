"""Zones: what stays joined with every device open. The devices are the edges between them."""

import numpy as np

from faultcli.model.equipment import NONE
from faultcli.network.topology import Topology
from faultcli.solver.graph import components, matches
from faultcli.studies.protection.devices import Devices


class Zones:
    def __init__(self, topology: Topology, devices: Devices) -> None:
        case = topology.case
        self.case = case
        self.topology = topology
        buses = len(case.bus_ids)
        conducts = topology.active.copy()
        conducts[case.switches.element] &= case.switches.closed
        joined = conducts[case.terminal_element]
        self.is_live = joined[devices.terminal]  # by device: its element can carry a current
        joined[devices.terminal] = False

        # The vertices are the buses, and then the elements.
        lowest = components(
            buses + len(case.element_ids), case.terminal_bus[joined], buses + case.terminal_element[joined]
        )
        _, zone = np.unique(lowest, return_inverse=True)
        self.count = int(zone.max()) + 1
        self.of_bus = zone[:buses]
        self.of_element = zone[buses:]
        self.bus_side = self.of_bus[devices.bus]
        self.element_side = self.of_element[devices.element]
        self.parting = np.flatnonzero(self.is_live & (self.bus_side != self.element_side))  # the devices that are edges

    def holding(self, sources: np.ndarray) -> np.ndarray:
        """Marks the zones that hold any of the marked sources."""
        elements = self.case.sources.element[sources & self.topology.running]
        return np.bincount(self.of_element[elements], minlength=self.count) > 0

    def edges_of(self, zones: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each position in `zones` with each device on its edge, and the zone behind that device."""
        device = np.r_[self.parting, self.parting]
        near = np.r_[self.bus_side[self.parting], self.element_side[self.parting]]
        far = np.r_[self.element_side[self.parting], self.bus_side[self.parting]]
        position, edge = matches(near, zones)
        return position, device[edge], far[edge]

    def islands(self, is_open: np.ndarray) -> np.ndarray:
        """By zone: a label for all that the closed devices join."""
        closed = self.parting[~is_open[self.parting]]
        return components(self.count, self.bus_side[closed], self.element_side[closed])

    def of_sites(self, bus: np.ndarray, element: np.ndarray) -> np.ndarray:
        """Of faults that are at a bus, or within an element."""
        return np.where(element == NONE, self.of_bus[bus], self.of_element[element])
