"""Duty by the ANSI method: first-cycle, interrupting and 30-cycle currents, with X/R from separate networks."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from faultcli.model.case import Case
from faultcli.model.equipment import DeviceKind
from faultcli.model.faults import LINE_TO_LINE, FaultType, has_ground_fault
from faultcli.network.ansi import AnsiNetworks
from faultcli.network.fault_solver import FaultSolver
from faultcli.network.network import Conditions
from faultcli.solver.magnitudes import x_over_r
from faultcli.standards import ansi_c37
from faultcli.standards.ansi_c37 import Period
from faultcli.studies.duty.method import Demand, Duty, Method, Rating
from faultcli.studies.duty.sites import SiteCurrents, Sites

_UNDERSTATED = 1.1  # the complex X/R over that of the separate networks, from which a reader is told

Currents = Callable[[FaultSolver], SiteCurrents]


class AnsiFigures(NamedTuple):
    first_cycle_ka: np.ndarray
    x_r: np.ndarray
    asym_ka: np.ndarray
    peak_ka: np.ndarray
    interrupting_sym_ka: np.ndarray
    interrupting_ka: np.ndarray
    thirty_cycle_ka: np.ndarray
    asym_factor: np.ndarray
    peak_factor: np.ndarray
    interrupting_x_r: np.ndarray
    interrupting_factor: np.ndarray


class Ansi(Method):
    title = "the ANSI method"

    def __init__(self, case: Case, conditions: Conditions) -> None:
        self.case = case
        self.networks = AnsiNetworks(case, conditions)
        self.solver = self.networks.solver(Period.LOW_VOLTAGE)  # the one that has every machine
        self.understated = np.zeros(len(case.bus_ids), bool)  # marks the buses whose SLG X/R comes out low

    def duties(self, sites: Sites, types: Sequence[FaultType]) -> list[Duty]:
        if has_ground_fault(types):
            self.solver.network.require_zero_data(sites.bus)
        self.networks.require_r_and_x(has_ground_fault(types))
        solved_types = list(types)
        if any(fault.kind == "dlg" for fault in types) and LINE_TO_LINE not in types:
            solved_types.append(LINE_TO_LINE)
        currents = cache(lambda solver: SiteCurrents(solver, sites, solved_types))
        return [self._duty(sites, fault, currents) for fault in types]

    def _duty(self, sites: Sites, fault: FaultType, currents: Currents) -> Duty:
        high_voltage_breaker = sites.kind == DeviceKind.HV
        low_voltage = ~high_voltage_breaker & (self.case.bus_kv[sites.bus] <= ansi_c37.LOW_VOLTAGE_KV)
        first_period = np.where(low_voltage, Period.LOW_VOLTAGE, Period.FIRST_CYCLE)
        # Fuses and low-voltage breakers part in the first cycle.
        parting_period = np.where(high_voltage_breaker, Period.INTERRUPTING, first_period)
        first_ka, x_r = self._in_periods(sites, first_period, fault, currents)
        parting_ka, parting_x_r = self._in_periods(sites, parting_period, fault, currents)
        thirty_cycle_ka = np.full(len(sites.bus), np.nan)
        if self.networks.has_thirty_cycles:
            thirty_cycle_ka = currents(self.networks.solver(Period.THIRTY_CYCLES)).current_ka(fault)

        asym_factor = ansi_c37.rms_factor(_above_zero(x_r))
        peak_factor = ansi_c37.crest_factor(_above_zero(x_r))
        interrupting_factor = self._interrupting_factor(sites, _above_zero(parting_x_r))
        figures = AnsiFigures(
            first_cycle_ka=first_ka,
            x_r=x_r,
            asym_ka=first_ka * asym_factor,
            peak_ka=first_ka * peak_factor,
            interrupting_sym_ka=parting_ka,
            interrupting_ka=parting_ka * interrupting_factor,
            thirty_cycle_ka=thirty_cycle_ka,
            asym_factor=asym_factor,
            peak_factor=peak_factor,
            interrupting_x_r=parting_x_r,
            interrupting_factor=interrupting_factor,
        )
        demands = {
            Rating.INTERRUPTING: Demand(parting_ka, figures.interrupting_ka),
            Rating.MOMENTARY: Demand(first_ka, figures.asym_ka),
            Rating.PEAK: Demand(first_ka, figures.peak_ka),
            Rating.THERMAL: Demand(parting_ka, parting_ka),
        }
        return Duty(figures, demands)

    def _in_periods(
        self, sites: Sites, periods: np.ndarray, fault: FaultType, currents: Currents
    ) -> tuple[np.ndarray, np.ndarray]:
        """The symmetrical current and X/R, each site in the network of its own period."""
        sym_ka = np.zeros(len(periods))
        x_r = np.zeros(len(periods))
        for period in Period:
            here = periods == period
            if not here.any():
                continue
            whole, resistances, reactances = map(currents, self.networks.separate(period))
            resistances = resistances.on_phases_of(whole)
            reactances = reactances.on_phases_of(whole)
            sym_ka[here] = currents(self.networks.solver(period)).current_ka(fault)[here]
            x_r[here] = _separate_x_r(whole, resistances, reactances, fault)[here]
            if fault.kind == "slg":
                complex_x_r = x_over_r(whole.fault_impedance(fault))
                self.understated[sites.bus[here & (complex_x_r > _UNDERSTATED * x_r) & (complex_x_r > 1)]] = True
        return sym_ka, x_r

    def _interrupting_factor(self, sites: Sites, x_r: np.ndarray) -> np.ndarray:
        factor = np.empty(len(x_r))
        rows = sites.kind == DeviceKind.HV
        parting_cycles = self.by_cycles(sites.cycles[rows], ansi_c37.CONTACT_PARTING_CYCLES)
        s = self.by_cycles(sites.cycles[rows], ansi_c37.S_FACTOR)
        factor[rows] = ansi_c37.remote_factor(x_r[rows], parting_cycles, s)

        rows = sites.kind == DeviceKind.LV_POWER
        factor[rows] = ansi_c37.power_breaker_factor(x_r[rows])

        rows = sites.kind == DeviceKind.LV_MOULDED
        factor[rows] = ansi_c37.moulded_case_factor(x_r[rows], sites.interrupting_ka[rows])

        rows = sites.kind == DeviceKind.LV_POWER_FUSED
        factor[rows] = ansi_c37.fused_breaker_factor(x_r[rows])

        low_voltage = self.case.bus_kv[sites.bus] <= ansi_c37.LOW_VOLTAGE_KV
        rows = (sites.kind == DeviceKind.FUSE) & low_voltage
        factor[rows] = ansi_c37.low_voltage_fuse_factor(x_r[rows], sites.interrupting_ka[rows])

        rows = (sites.kind == DeviceKind.FUSE) & ~low_voltage
        factor[rows] = ansi_c37.power_fuse_factor(x_r[rows])
        return factor


def _above_zero(x_r: np.ndarray) -> np.ndarray:
    """A fault that draws no current has no X/R, and so no asymmetry."""
    return np.maximum(np.nan_to_num(x_r), 1e-9)


def _separate_x_r(
    whole: SiteCurrents, resistances: SiteCurrents, reactances: SiteCurrents, fault: FaultType
) -> np.ndarray:
    """Where only charging leads to ground, the separate networks have no path, and the complex one serves."""
    with np.errstate(all="ignore"):
        separate = abs(reactances.loops(fault).real / resistances.loops(fault).real)
        z = whole.loops(fault)
        x_r = np.fmax(*np.where(np.isnan(separate), abs(z.imag / z.real), separate))
    if fault.kind == "dlg":
        # Its phases carry the LL current too, whose DC decays no faster for the ground path's resistance.
        return np.fmax(x_r, _separate_x_r(whole, resistances, reactances, LINE_TO_LINE))
    return x_r
