"""Duty by IEC 60909: Ik'', ip, Ib, idc and Ith. The equations are in standards/iec60909.py."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from faultcli.model.case import Case
from faultcli.model.equipment import DeviceKind
from faultcli.model.faults import THREE_PHASE, FaultType, Places
from faultcli.network.converters.iec import with_converters
from faultcli.network.iec60909 import IecSolver, iec_solver
from faultcli.network.machine_shares import machine_shares, only_near
from faultcli.network.own_paths import has_own_paths, no_load_ratios
from faultcli.solver.graph import sum_by
from faultcli.solver.phasors import POSITIVE, ZERO
from faultcli.standards import iec60909
from faultcli.studies.duty.method import Demand, Duty, Method, Rating
from faultcli.studies.duty.sites import Position, SiteCurrents, Sites

_NO_CURRENT = 1e-9  # of a machine's rated current


class IecFigures(NamedTuple):
    ikss_ka: np.ndarray
    skss_mva: np.ndarray
    kappa: np.ndarray
    ip_ka: np.ndarray
    ib_ka: np.ndarray
    idc_ka: np.ndarray
    ith_ka: np.ndarray
    ig_ka: np.ndarray
    c: np.ndarray
    rk_ohm: np.ndarray
    xk_ohm: np.ndarray
    peak_r_x: np.ndarray
    dc_r_x: np.ndarray
    m: np.ndarray
    converters_ka: np.ndarray


class Decay(NamedTuple):
    """One entry for each three-phase fault and each machine whose current decays."""

    fault: np.ndarray  # a position among the buses
    machine: np.ndarray  # a row of the sources
    current: np.ndarray
    over_rated: np.ndarray
    mu: np.ndarray
    q: np.ndarray
    lost: np.ndarray  # what it takes off Ib


class Iec(Method):
    title = "IEC 60909"

    def __init__(self, case: Case, out: tuple[int, ...], minimum: bool, tmin_s: float, tk_s: float) -> None:
        self.case = case
        self.tmin_s = tmin_s
        self.tk_s = tk_s
        self.corrected = iec_solver(case, out, minimum)  # the impedances alone
        self.solver = with_converters(self.corrected)
        self.for_peak = self.corrected.for_peak()
        self.dc_frequency_ratio = iec60909.dc_frequency_ratio(case.frequency_hz, tmin_s)
        self.for_dc = None if np.isnan(self.dc_frequency_ratio) else self.corrected.for_dc(self.dc_frequency_ratio)
        self.only_near_machines_decay = False

        sources = case.sources
        from_rating_mw = sources.unit_mva * sources.pf * sources.efficiency
        shaft_mw = np.where(np.isnan(sources.shaft_kw), from_rating_mw, sources.shaft_kw / 1000)
        self.mw_per_pole_pair = np.where(sources.is_induction, shaft_mw / sources.pole_pairs, np.nan)

    @property
    def operating_kv(self) -> np.ndarray:
        """The factor c belongs to the equivalent source, and is no voltage of the network."""
        return self.case.bus_kv

    def duties(self, sites: Sites, types: Sequence[FaultType]) -> list[Duty]:
        currents = SiteCurrents(self.solver, sites, types)
        bare = currents if self.solver is self.corrected else SiteCurrents(self.corrected, sites, types)
        # The standard lets the R/X of the three-phase fault serve the unbalanced ones.
        peak_r_x = _r_over_x(self.for_peak, sites, iec60909.PEAK_FREQUENCY_RATIO)
        dc_r_x = np.full(len(sites.bus), np.nan)
        if self.for_dc:
            dc_r_x = _r_over_x(self.for_dc, sites, self.dc_frequency_ratio)
        return [self._duty(currents, bare, fault, peak_r_x, dc_r_x) for fault in types]

    def _duty(
        self, currents: SiteCurrents, bare: SiteCurrents, fault: FaultType, peak_r_x: np.ndarray, dc_r_x: np.ndarray
    ) -> Duty:
        """`bare` are the currents without the converters, whose part has no DC and does not decay."""
        case = self.case
        sites = currents.sites
        ikss_ka = currents.current_ka(fault)
        machines_ka = np.minimum(bare.current_ka(fault), ikss_ka)
        converters_ka = ikss_ka - machines_ka
        flows = ikss_ka != 0
        kappa = iec60909.kappa(peak_r_x)
        m = iec60909.m(kappa, case.frequency_hz, self.tk_s)
        z1 = currents.thevenin.z1
        zk_ohm = np.where(np.isnan(z1), complex(np.nan, np.nan), z1 * case.base_ohm[sites.bus])
        figures = IecFigures(
            ikss_ka=ikss_ka,
            skss_mva=math.sqrt(3) * case.bus_kv[sites.bus] * ikss_ka,
            kappa=kappa,
            ip_ka=np.where(flows, iec60909.i_p(ikss_ka, kappa, converters_ka), 0),
            ib_ka=self._breaking_ka(sites, machines_ka) + converters_ka if fault.is_balanced else ikss_ka,
            idc_ka=np.where(flows, iec60909.i_dc(machines_ka, dc_r_x, case.frequency_hz, self.tmin_s), 0),
            ith_ka=np.where(flows, iec60909.i_th(ikss_ka, m, converters_ka), 0),
            ig_ka=3 * abs(currents.sequences(fault)[ZERO]) * case.base_ka[sites.bus],
            c=bare.thevenin.v.real,
            rk_ohm=zk_ohm.real,
            xk_ohm=zk_ohm.imag,
            peak_r_x=peak_r_x,
            dc_r_x=dc_r_x,
            m=m,
            converters_ka=converters_ka,
        )
        # A fuse or a low-voltage breaker parts before any machine has decayed.
        breaks_ka = np.where((sites.kind == DeviceKind.HV) & ~np.isnan(figures.ib_ka), figures.ib_ka, ikss_ka)
        demands = {
            Rating.INTERRUPTING: Demand(ikss_ka, breaks_ka),
            Rating.MOMENTARY: Demand(ikss_ka, np.full(len(ikss_ka), np.nan)),
            Rating.PEAK: Demand(ikss_ka, figures.ip_ka),
            Rating.THERMAL: Demand(ikss_ka, figures.ith_ka),
        }
        return Duty(figures, demands)

    def _breaking_ka(self, sites: Sites, ikss_ka: np.ndarray) -> np.ndarray:
        """Ib = abs(Ik'' - what the machines lose). A part of the bus's current is given no decay."""
        if self.tmin_s < iec60909.SHORTEST_DELAY_S:
            return np.full(len(ikss_ka), np.nan)
        rows = np.flatnonzero(sites.position == Position.WHOLE_BUS)
        buses = sites.bus[rows]
        self.only_near_machines_decay |= only_near(self.solver.network, buses)
        remaining = self._three_phase_current(buses)
        for decay in self.decays(buses):
            remaining = remaining - sum_by(decay.fault, decay.lost, len(rows))
        ib_ka = ikss_ka.copy()
        ib_ka[rows] = abs(remaining) * self.case.base_ka[buses]
        return ib_ka

    def _three_phase_current(self, buses: np.ndarray) -> np.ndarray:
        return self.corrected.faults(Places.at_buses(buses), [THREE_PHASE]).levels.current[0, POSITIVE]

    @cached_property
    def single_fed(self) -> np.ndarray:
        """Marks the buses that each machine reaches by its own path."""
        return has_own_paths(self.solver.topology)

    def decays(self, buses: np.ndarray) -> Iterator[Decay]:
        fault_current = self._three_phase_current(buses)
        q_of_source = iec60909.q(self.mw_per_pole_pair, self.tmin_s)
        rated_pu = self.case.sources.mva / self.case.base_mva / self.corrected.corrections.u_rg_over_u_n
        for network, served in self.corrected.networks_for(buses):
            ratio = no_load_ratios(network)
            for shares in machine_shares(network, buses[served]):
                current = shares.share * fault_current[served[shares.fault]]
                over_rated = abs(current) / rated_pu[shares.machine]
                # In a mesh, a machine far from the fault loses nothing, whatever its q.
                on_own_path = self.single_fed[buses[served[shares.fault]]] & (over_rated > _NO_CURRENT)
                near = on_own_path | (over_rated > iec60909.NEAR_TO_GENERATOR)
                fault = served[shares.fault[near]]
                machine = shares.machine[near]
                mu = iec60909.mu(over_rated[near], self.tmin_s)
                q = q_of_source[machine]
                x = network.case.sources.z1[machine].imag
                c = network.prefault.v[buses[fault]].real
                in_mesh = iec60909.lost_in_mesh(current[near], x, c, mu * q)
                at_fault = current[near] * ratio[self.case.sources.bus[machine]] / ratio[buses[fault]]
                lost = np.where(on_own_path[near], iec60909.lost_on_own_path(at_fault, mu * q), in_mesh)
                yield Decay(fault, machine, current[near], over_rated[near], mu, q, lost)


def _r_over_x(solver: IecSolver, sites: Sites, frequency_ratio: float) -> np.ndarray:
    """Method C: R/X = (Rc / Xc) (fc / f). A resistance below zero, as network equivalents can have, counts as none."""
    z = SiteCurrents(solver, sites, [THREE_PHASE]).loops(THREE_PHASE)
    r_x = np.maximum(z.real, 0) / np.maximum(abs(z.imag), 1e-9 * abs(z))
    return frequency_ratio * r_x.min(axis=0)
