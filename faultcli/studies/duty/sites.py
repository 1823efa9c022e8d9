"""Where a current is measured: at a bus as a whole, or through a breaker for each place of the fault."""

import copy
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from faultcli.model.faults import FaultType, Places
from faultcli.network.fault_solver import FaultSolver
from faultcli.solver.magnitudes import largest_phase
from faultcli.solver.phasors import POSITIVE

_NO_SHARE = 1e-6


class Position(StrEnum):
    """Of the fault, as a breaker sees it."""

    WHOLE_BUS = "whole bus"
    BUS_SIDE = "bus side"
    ELEMENT_SIDE = "element side"
    FAR_END_OPEN = "far end open"


class Sites(NamedTuple):
    bus: np.ndarray
    terminal: np.ndarray  # that the breaker switches; NONE for the whole bus
    position: np.ndarray
    cycles: np.ndarray
    kind: np.ndarray  # of DeviceKind
    interrupting_ka: np.ndarray  # its rating, or nan


class SiteCurrents:
    """The faults at some sites in one network, and the part of each that its site carries."""

    def __init__(self, solver: FaultSolver, sites: Sites, types: Sequence[FaultType]) -> None:
        case = solver.case
        self.case = case
        self.sites = sites
        self.types = list(types)
        if case.phasing:  # the phases that are worst for a bus need not be the worst for each of its breakers
            types = [choice for fault in types for choice in fault.choices]
        self._solved = list(types)
        faults = solver.faults(Places.at_buses(sites.bus), types)
        self.thevenin = faults.levels.thevenin  # with every end closed
        self._fault_current = faults.levels.current.copy()
        self._through = faults.levels.current.copy()
        self._loop = faults.levels.loop.copy()

        # A fault on the bus draws the element's share through the breaker; one beyond it draws all the rest.
        # Of several units in one row, the breaker may switch all or one: each is taken where it is the worse.
        rows = np.flatnonzero(np.isin(sites.position, (Position.BUS_SIDE, Position.ELEMENT_SIDE)))
        if len(rows):
            brought = faults.currents(rows, sites.terminal[rows])
            units = case.unit_count[case.terminal_element[sites.terminal[rows]]]
            from_the_rest = self._fault_current[..., rows] - brought / units
            self._through[..., rows] = np.where(sites.position[rows] == Position.BUS_SIDE, brought, from_the_rest)

        rows = np.flatnonzero(sites.position == Position.FAR_END_OPEN)
        if len(rows):
            opened = solver.far_end_open(sites.terminal[rows], types)
            self._fault_current[..., rows] = opened.levels.current
            self._through[..., rows] = opened.through
            self._loop[:, rows] = opened.levels.loop

        self._chosen = self._worst_phases()

    def _worst_phases(self) -> np.ndarray:
        """By kind and site: the position, among the faults that were solved, of the one that it carries most of."""
        if self.case.phasing is None:
            return np.arange(len(self.types))[:, None].repeat(len(self.sites.bus), axis=1)
        phases = self.case.bus_phases[self.sites.bus]
        inside = np.isin(self.sites.position, (Position.ELEMENT_SIDE, Position.FAR_END_OPEN))
        phases[inside] = self.case.terminal_phases(self.sites.terminal[inside])
        fits = np.array([fault.fits(phases) for fault in self._solved])
        self._through = np.where(fits[:, None], self._through, 0)
        size = np.where(fits, [largest_phase(through) for through in self._through], -1).astype(np.float32)
        own = np.array([[self._solved.index(choice) for choice in (fault.choices * 3)[:3]] for fault in self.types])
        return np.take_along_axis(own, size[own].argmax(axis=1), axis=1)

    def on_phases_of(self, other: "SiteCurrents") -> "SiteCurrents":
        """With each fault on the phases that are the worst in another network."""
        same = copy.copy(self)
        same._chosen = other._chosen
        return same

    def _of(self, solved: np.ndarray, fault: FaultType) -> np.ndarray:
        return solved[self._chosen[self.types.index(fault)], ..., np.arange(len(self.sites.bus))].T

    def sequences(self, fault: FaultType) -> np.ndarray:
        return self._of(self._through, fault)

    def current_ka(self, fault: FaultType) -> np.ndarray:
        """In the phase that carries most."""
        return largest_phase(self.sequences(fault)) * self.case.base_ka[self.sites.bus]

    def fault_impedance(self, fault: FaultType) -> np.ndarray:
        return self._of(self._loop, fault)

    def loops(self, fault: FaultType) -> np.ndarray:
        """Two impedances whose X/R may set the DC decay: the fault's, and the one behind the site's part of it."""
        through = self.sequences(fault)
        drawn = self._of(self._fault_current, fault)
        with np.errstate(all="ignore"):
            if fault.kind == "slg":  # the part of the faulted phase's current
                share = (through * drawn.conj()).sum(axis=0) / (abs(drawn) ** 2).sum(axis=0)
            else:
                share = through[POSITIVE] / drawn[POSITIVE]
        z = self.fault_impedance(fault)
        return np.stack([z, z / np.where(abs(share) > _NO_SHARE, share, 1)])
