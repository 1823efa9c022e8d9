"""What the three methods have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from faultcli.errors import FaultcliError
from faultcli.model.faults import FaultType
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


class Method(ABC):
    title: str  # for messages
    solver: FaultSolver  # of its first-cycle currents

    @abstractmethod
    def duties(self, sites: Sites, types: Sequence[FaultType]) -> list[Duty]:
        """One for each kind of fault."""

    def by_cycles(self, cycles: np.ndarray, figures: Mapping[float, float]) -> np.ndarray:
        if odd := sorted(set(cycles.tolist()) - figures.keys()):
            known = ", ".join(f"{figure:g}" for figure in figures)
            raise FaultcliError(f"{self.title} has no factor for {odd[0]:g} cycles. Give `cycles` as one of {known}.")
        return np.select([cycles == figure for figure in figures], list(figures.values()))
