"""Where the faults of a protection study are, and what each device reads in them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultcli.model.case import Case
from faultcli.model.equipment import NONE
from faultcli.model.faults import Event, FaultType, Places
from faultcli.network.fault_solver import FaultSolver
from faultcli.solver.graph import distinct
from faultcli.solver.magnitudes import largest_phase
from faultcli.solver.phasors import POSITIVE, ZERO, to_phases
from faultcli.studies.protection.devices import Devices, Readings


class Sites(NamedTuple):
    """Places, of which some are just inside a terminal: on the element's side of the device that is there."""

    bus: np.ndarray
    line: np.ndarray
    at: np.ndarray
    terminal: np.ndarray  # NONE for a bus, or a point on a line

    @classmethod
    def of(cls, places: Places) -> "Sites":
        return cls(*places, np.full(len(places.bus), NONE))

    @classmethod
    def inside(cls, case: Case, terminals: np.ndarray) -> "Sites":
        return cls(*Places.at_buses(case.terminal_bus[terminals]), terminals)

    def take(self, rows: np.ndarray | slice) -> "Sites":
        return Sites(*(column[rows] for column in self))

    def element(self, case: Case) -> np.ndarray:
        """The element that each is within, or NONE."""
        of_line = np.r_[case.lines.element, NONE][self.line]
        return np.where(self.terminal == NONE, of_line, case.terminal_element[self.terminal])

    def places(self, case: Case) -> Places:
        """In a case whose terminals may have been opened."""
        bus = np.where(self.terminal == NONE, self.bus, case.terminal_bus[self.terminal])
        on_line = self.line != NONE
        bus[on_line] = case.lines.from_bus[self.line[on_line]]
        return Places(bus, self.line, self.at)

    def phases(self, case: Case) -> np.ndarray:
        """(sites, 3): marks the phases that each has."""
        phases = self.places(case).phases(case)
        inside = self.terminal != NONE
        phases[inside] = case.terminal_phases(self.terminal[inside])
        return phases

    def locations(self, case: Case) -> list[str]:
        """`Main`; `L1@30%`; or for the side of T1 that is at that bus, `T1@Main`."""
        names = []
        for bus, line, at, element in zip(*(part.tolist() for part in (*self[:3], self.element(case))), strict=True):
            where = case.bus_ids[bus] if line == NONE else f"{100 * at:g}%"
            names.append(where if element == NONE else f"{case.element_ids[element]}@{where}")
        return names


class Meter(ABC):
    """Some faults in one network. Arrays of phasors are by kind of fault, sequence, and site or pair."""

    solver: FaultSolver
    fault_pu: np.ndarray  # by kind and site: the largest phase current; nan at an infinite bus
    _is_isolated: np.ndarray  # by site

    @abstractmethod
    def terminal_currents(self, site: np.ndarray, terminal: np.ndarray) -> np.ndarray:
        """Out of the element. A fault just inside the terminal is no part of it."""

    @abstractmethod
    def _through_devices(self, site: np.ndarray, terminal: np.ndarray) -> np.ndarray:
        """From the bus into the element."""

    @abstractmethod
    def _voltages(self, site: np.ndarray, bus: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """During the fault, and by pair the positive sequence before it."""

    def readings(
        self, devices: Devices, site: np.ndarray, device: np.ndarray, every_voltage: bool = False
    ) -> list[Readings]:
        """For each kind of fault."""
        case = self.solver.case
        bus = devices.bus[device]
        current_a = self._through_devices(site, devices.terminal[device]) * (1000 * case.base_ka[bus])
        voltage_v = np.zeros_like(current_a)
        prefault_v = np.zeros(current_a.shape[1:], complex)
        if len(rows := np.flatnonzero(devices.needs_voltage[device] | every_voltage)):
            phase_v = 1000 * case.bus_kv[bus[rows]] / math.sqrt(3)
            during, before = self._voltages(site[rows], bus[rows])
            voltage_v[..., rows] = during * phase_v
            prefault_v[POSITIVE, rows] = before * phase_v
        neutral_a = np.zeros(current_a[:, ZERO].shape)
        if len(rows := np.flatnonzero(devices.neutral_terminal[device] != NONE)):
            terminal = devices.neutral_terminal[device[rows]]
            base_a = 1000 * case.base_ka[case.terminal_bus[terminal]]
            neutral_a[:, rows] = 3 * abs(self.terminal_currents(site[rows], terminal)[:, ZERO]) * base_a
        remembered_v = to_phases(prefault_v).T
        return [
            Readings(device, to_phases(current).T, to_phases(voltage).T, remembered_v, neutral, self._is_isolated[site])
            for current, voltage, neutral in zip(current_a, voltage_v, neutral_a, strict=True)
        ]


class ShuntMeter(Meter):
    """Each kind of shunt fault at each site. The sites at one bus are one fault to the network."""

    def __init__(self, solver: FaultSolver, sites: Sites, types: Sequence[FaultType]) -> None:
        self.solver = solver
        self.sites = sites
        places = sites.places(solver.case)
        key = np.where(places.line == NONE, places.bus, -1 - np.arange(len(places.bus)))
        _, first, self._place = np.unique(key, return_index=True, return_inverse=True)
        self._faults = solver.faults(places.take(first), types)
        levels = self._faults.levels
        self.fault_pu = np.array([largest_phase(current) for current in levels.current])[:, self._place]
        self._is_isolated = (levels.thevenin.z0.imag < 0)[self._place]

    def _once(self, site: np.ndarray, item: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each pair of a place and an item once, and the position among those of each pair that was given."""
        span = int(item.max(initial=0)) + 1
        keys = self._place[site] * span + item
        once = distinct(keys)
        return *np.divmod(once, span), np.searchsorted(once, keys)

    def terminal_currents(self, site: np.ndarray, terminal: np.ndarray) -> np.ndarray:
        place, terminal, position = self._once(site, terminal)
        return self._faults.currents(place, terminal)[..., position]

    def _through_devices(self, site: np.ndarray, terminal: np.ndarray) -> np.ndarray:
        current = -self.terminal_currents(site, terminal)
        inside = np.flatnonzero(self.sites.terminal[site] == terminal)
        current[..., inside] += self._faults.levels.current[..., self._place[site[inside]]]
        return current

    def shares(self, site: np.ndarray, terminal: np.ndarray) -> np.ndarray:
        """By kind and pair: the part of the fault's current that goes from the bus into the element."""
        place = self._place[site]
        shift = self.solver.topology.clock_shifts(
            self._faults.places.bus[place], self.solver.case.terminal_bus[terminal]
        )
        drawn = self._faults.levels.current[..., place] * shift
        size = (abs(drawn) ** 2).sum(axis=1)
        along = (self._through_devices(site, terminal) * drawn.conj()).sum(axis=1)
        return np.divide(along, size, out=np.zeros_like(along), where=size > 0)

    def _voltages(self, site: np.ndarray, bus: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        place, bus, position = self._once(site, bus)
        before = self.solver.voltages_before(self._faults.places.bus[place], bus)
        return self._faults.voltages(place, bus)[..., position], before[position]


class EventMeter(Meter):
    """A break, or faults at once: one kind at one site."""

    def __init__(self, solver: FaultSolver, event: Event) -> None:
        self.solver = solver
        from_bus = solver.case.lines.from_bus
        moved = [
            fault
            if fault.point.line < 0
            else fault._replace(point=fault.point._replace(bus=from_bus[fault.point.line]))
            for fault in event.faults
        ]
        self._solved = solver.event(event._replace(faults=tuple(moved)))
        self.fault_pu = largest_phase(self._solved.current).max().reshape(1, 1)
        is_shunt = [not fault.type.is_series for fault in event.faults]
        self._is_isolated = np.array([(self._solved.thevenin[ZERO, is_shunt].imag < 0).any()])

    def terminal_currents(self, site: np.ndarray, terminal: np.ndarray) -> np.ndarray:
        return self._solved.terminal_current[:, terminal][None]

    def _through_devices(self, site: np.ndarray, terminal: np.ndarray) -> np.ndarray:
        return -self.terminal_currents(site, terminal)

    def _voltages(self, site: np.ndarray, bus: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        solved = self._solved
        before = self.solver.prefault.v[bus] * solved.clock_shift[POSITIVE, bus]
        return solved.bus_v[:, bus][None], before if solved.bus_v_before is None else solved.bus_v_before[POSITIVE, bus]
