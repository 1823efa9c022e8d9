"""What the three methods have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from faultcli.errors import FaultcliError
from faultcli.model.faults import THREE_PHASE, FaultType, has_ground_fault
from faultcli.network.fault_solver import FaultSolver
from faultcli.studies.duty.sites import Sites


class Rating(StrEnum):
    INTERRUPTING = "interrupting"
    MOMENTARY = "momentary"
    PEAK = "peak"
    THERMAL = "thermal"


class Demand(NamedTuple):
    """What a fault asks of one rating, by site."""

    sym_ka: np.ndarray
    duty_ka: np.ndarray


class Duty(NamedTuple):
    """Of one kind of fault."""

    figures: Any  # the method's own named tuple of arrays by site
    demands: Mapping[Rating, Demand]

    @property
    def sym_ka(self) -> np.ndarray:
        """The symmetrical current of the first cycle."""
        return self.demands[Rating.PEAK].sym_ka


class Method(ABC):
    title: str  # for messages
    solver: FaultSolver  # of its first-cycle currents

    @abstractmethod
    def duties(self, sites: Sites, types: Sequence[FaultType]) -> list[Duty]:
        """One for each kind of fault."""

    @property
    def operating_kv(self) -> np.ndarray:
        """By bus: its nominal voltage, or that before the fault if it is higher."""
        return self.solver.case.bus_kv * np.maximum(abs(self.solver.prefault.v), 1)

    def as_data_allow(self, sites: Sites, types: Sequence[FaultType]) -> list[Duty]:
        """The same, with nan for the ground faults that depend on zero-sequence data that the case lacks."""
        if not has_ground_fault(types) or not self.solver.network.lacks_zero_data[sites.bus].any():
            return self.duties(sites, types)
        known = np.flatnonzero(~self.solver.network.lacks_zero_data[sites.bus])
        others = [fault for fault in types if not fault.is_ground_fault] or [THREE_PHASE]
        duties = dict(zip(others, self.duties(sites, others), strict=True))
        ground = [fault for fault in types if fault.is_ground_fault]
        known_sites = Sites(*(column[known] for column in sites))
        partial = self.duties(known_sites, ground) if len(known) else [duties[others[0]]] * len(ground)
        duties |= {fault: _spread(duty, known, len(sites.bus)) for fault, duty in zip(ground, partial, strict=True)}
        return [duties[fault] for fault in types]

    def by_cycles(self, cycles: np.ndarray, figures: Mapping[float, float]) -> np.ndarray:
        if odd := sorted(set(cycles.tolist()) - figures.keys()):
            known = ", ".join(f"{figure:g}" for figure in figures)
            raise FaultcliError(f"{self.title} has no factor for {odd[0]:g} cycles. Give `cycles` as one of {known}.")
        return np.select([cycles == figure for figure in figures], list(figures.values()))


def _spread(duty: Duty, rows: np.ndarray, count: int) -> Duty:
    """A duty of some sites as that of them all, with nan at the others."""

    def widened(column: np.ndarray) -> np.ndarray:
        whole = np.full(count, np.nan)
        whole[rows] = column[: len(rows)]
        return whole

    demands = {rating: Demand(*map(widened, demand)) for rating, demand in duty.demands.items()}
    return Duty(duty.figures._make(map(widened, duty.figures)), demands)
