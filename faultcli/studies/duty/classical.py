"""Momentary and interrupting duty as the subtransient symmetrical current times a factor."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultcli.model.case import Case
from faultcli.model.faults import FaultType
from faultcli.network.methods import classical_solver
from faultcli.network.network import Conditions
from faultcli.standards.classical import INTERRUPTING_FACTOR, MOMENTARY_FACTOR, PEAK_FACTOR
from faultcli.studies.duty.method import Demand, Duty, Method, Rating
from faultcli.studies.duty.sites import SiteCurrents, Sites


class ClassicalFigures(NamedTuple):
    sym_ka: np.ndarray
    momentary_ka: np.ndarray
    interrupting_ka: np.ndarray
    mva: np.ndarray


class Classical(Method):
    title = "the classical method"

    def __init__(self, case: Case, conditions: Conditions) -> None:
        self.solver = classical_solver(case, conditions)

    def duties(self, sites: Sites, types: Sequence[FaultType]) -> list[Duty]:
        currents = SiteCurrents(self.solver, sites, types)
        return [self._duty(sites, currents.current_ka(fault)) for fault in types]

    def _duty(self, sites: Sites, sym_ka: np.ndarray) -> Duty:
        figures = ClassicalFigures(
            sym_ka=sym_ka,
            momentary_ka=sym_ka * MOMENTARY_FACTOR,
            interrupting_ka=sym_ka * self.by_cycles(sites.cycles, INTERRUPTING_FACTOR),
            mva=math.sqrt(3) * self.solver.case.bus_kv[sites.bus] * sym_ka,
        )
        demands = {
            Rating.INTERRUPTING: Demand(sym_ka, figures.interrupting_ka),
            Rating.MOMENTARY: Demand(sym_ka, figures.momentary_ka),
            Rating.PEAK: Demand(sym_ka, sym_ka * PEAK_FACTOR),
            Rating.THERMAL: Demand(sym_ka, sym_ka),
        }
        return Duty(figures, demands)
