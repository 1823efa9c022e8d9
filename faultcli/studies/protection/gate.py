"""`protect` with no fault named: every pair and every fault of a case, in all its configurations."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from faultcli.case.doubts import Doubt
from faultcli.errors import FaultcliError
from faultcli.model import faults
from faultcli.model.case import Case
from faultcli.model.configurations import without_inverters
from faultcli.model.faults import Places, has_ground_fault
from faultcli.model.stages import Shape
from faultcli.solver.graph import distinct, groups
from faultcli.studies.protection import pairs
from faultcli.studies.protection.backups import primaries_of
from faultcli.studies.protection.clearing import DEFAULT_WITHIN_S, Clearings, Outcome, clearings, worst_clearings
from faultcli.studies.protection.loading import Overloads, overloads
from faultcli.studies.protection.pairs import Gaps
from faultcli.studies.protection.scheme import Scheme, devices_of
from faultcli.studies.protection.sites import Sites
from faultcli.studies.protection.withstand import Withstand
from faultcli.studies.readings import Finding, doubts_of, overturned
from faultcli.studies.request import Request
from faultcli.studies.run import Run
from faultcli.studies.supplies import grids_with_minimum, with_minimum_levels
from faultcli.studies.verdicts import Verdict

_ALONG_A_LINE = np.arange(1, 20) / 20  # where distance zones may end
_VERDICTS = {Outcome.CLEARED: Verdict.PASS, Outcome.NO_DATA: Verdict.UNSURE}
_VERDICTS |= dict.fromkeys((Outcome.TOO_SLOW, Outcome.DAMAGES, Outcome.NEVER), Verdict.FAIL)


class Limits(NamedTuple):
    """As the options give them; None for the default."""

    gap_s: float | None = None
    within_s: float | None = None
    motor_cycles: float | None = None


class Supply(NamedTuple):
    """One way in which the network may be fed."""

    case: Case
    request: Request
    weaker_by: str = ""  # in words


class PairChecks(NamedTuple):
    gaps: Gaps  # whose sites are the gate's `pair_sites`
    needed_s: np.ndarray
    supply: np.ndarray  # a position among the gate's supplies
    lacks_data: np.ndarray  # some of its ground faults were left out
    verdicts: list[Verdict]
    doubts: dict[int, list[Doubt]]  # by row: those under which it does not pass


class ClearingChecks(NamedTuple):
    clearings: Clearings
    supply: np.ndarray
    verdicts: list[Verdict]
    doubts: dict[int, list[Doubt]]


class Gate:
    """`cases` are one case in each of its configurations. The request may narrow the faults to some kinds or places."""

    def __init__(self, cases: Sequence[Case], request: Request, limits: Limits, is_as_typed: bool = True) -> None:
        case = cases[0]
        self.case = case
        self.cases = cases
        self.request = request
        self.limits = limits
        self.devices = devices_of(case)
        if request.scenarios:
            raise FaultcliError("pairs and clearing are for single faults. Leave out --scenario, or ask for times.")
        self.types = faults.fault_types(request.faults or ["all"], request.phases, request.zf, request.zp)
        if any(fault.is_series for fault in self.types):
            raise FaultcliError("pairs and clearing are for short circuits. For an open conductor, ask for times.")
        self._as_asked = self.types
        if case.phasing:  # the weakest phases matter as much as the strongest
            self.types = [choice for fault in self.types for choice in fault.choices]
        self.sites = self._sites()
        self.within_s = DEFAULT_WITHIN_S if limits.within_s is None else limits.within_s
        self.solver_notes: dict[str, None] = {}
        self.supplies = self._supplies()
        self._doubts = doubts_of(case, request.method) if is_as_typed else []
        self._schemes: dict[int, Scheme] = {}

    def _sites(self) -> Sites:
        request = self.request
        if request.buses or request.lines or request.at:
            return Sites.of(Run(self.case, request._replace(faults=["slg"], phases=None)).places)
        at_buses = Sites.of(Places.at_buses(np.arange(len(self.case.bus_ids))))
        return _joined(at_buses, Sites.inside(self.case, distinct(self.devices.terminal)))

    def allowed(self, case: Case, sites: Sites) -> np.ndarray:
        """By site and kind: whether the fault is tried. Where the network is balanced, one choice of phases will do."""
        if case.phasing is None:
            return np.ones((len(sites.bus), len(self.types)), bool)
        phases = sites.phases(case)
        by_phase = case.is_unbalanced | case.phasing.beyond[sites.bus] | ~phases.all(axis=1)
        by_phase |= np.r_[case.phasing.unbalanced, False][sites.element(case)]
        asked = {(fault.kind, fault.phases) for fault in self._as_asked}
        return np.array([fault.fits(phases) & (by_phase | (fault[:2] in asked)) for fault in self.types]).T

    @cached_property
    def pair_sites(self) -> Sites:
        """A line with distance zones is also tried along its length, as a zone's end is a step in its time."""
        lines = distinct(self.devices.line[self.devices.having(self.devices.stages.shape == Shape.MHO)])
        if self.request.buses or self.request.lines:
            return self.sites
        line = np.repeat(lines, len(_ALONG_A_LINE))
        return _joined(
            self.sites, Sites.of(Places(self.case.lines.from_bus[line], line, np.tile(_ALONG_A_LINE, len(lines))))
        )

    def _supplies(self) -> list[Supply]:
        """Each configuration; then each without its inverters; then the minimum of each."""
        request = self.request
        supplies = [Supply(case, request, "the IEC minimum" if request.minimum else "") for case in self.cases]
        if request.minimum:
            return supplies
        for case in self.cases:
            if case.in_service[case.elements_of("inverters")].any():
                supplies.append(Supply(without_inverters(case), request, "without inverters"))
        is_plain = not request.prefault and request.voltage_pu is None and not request.period
        if request.method == "iec60909" or (is_plain and _has_minimum_data(self.case) and not self.case.is_unbalanced):
            supplies += [
                Supply(case, request._replace(method="iec60909", minimum=True), "the IEC minimum")
                for case in self.cases
            ]
            return supplies
        for case in self.cases:  # IEC 60909 has no unbalanced network and no other state
            if grids := grids_with_minimum(case):
                weakest = with_minimum_levels(without_inverters(case), grids)
                supplies.append(Supply(weakest, request, "the grid at its minimum"))
        if not np.isnan(self.case.lines.end_temperature_c).all():
            self.solver_notes["end_temperature is for the IEC minimum, which is not tried here: lines stay cold."] = (
                None
            )
        return supplies

    def scheme(self, supply: int) -> Scheme:
        """The first is kept, and the last that was asked for."""
        if supply not in self._schemes:
            case, request, _ = self.supplies[supply]
            self._schemes = {0: self._schemes[0]} if 0 in self._schemes else {}
            self._schemes[supply] = Scheme(case, request, self.devices, self.limits.motor_cycles)
            self.solver_notes |= dict.fromkeys(self._schemes[supply].solver.notes)
        return self._schemes[supply]

    def _workable(self, scheme: Scheme, sites: Sites) -> tuple[np.ndarray, np.ndarray]:
        """By site: whether its element is in service, and whether its ground faults have their data."""
        element = sites.element(self.case)
        conducts = np.r_[scheme.solver.topology.active, True]
        conducts[self.case.switches.element] &= scheme.case.switches.closed
        if not has_ground_fault(self.types):
            return conducts[element], np.ones(len(element), bool)
        lacks = scheme.solver.network.lacks_zero_data
        return conducts[element], ~lacks[sites.bus] & ~lacks[sites.places(self.case).far_bus(self.case)]

    @cached_property
    def overloads(self) -> list[Overloads]:
        """By configuration."""
        return [overloads(case, self.devices, self.request.conditions(case).out) for case in self.cases]

    @cached_property
    def trips_on_load(self) -> np.ndarray:
        """Marks the devices, and after them NONE."""
        marked = np.zeros(len(self.devices) + 1, bool)
        marked[self.devices.of_stage[np.concatenate([each.stage for each in self.overloads])]] = True
        return marked

    @cached_property
    def pairs(self) -> PairChecks:
        sites = self.pair_sites
        is_ground = np.array([fault.is_ground_fault for fault in self.types])
        parts = [pairs.NO_GAPS]
        supplies = [np.zeros(0, int)]
        lacking = np.zeros(len(self.devices), bool)
        for number, supply in enumerate(self.supplies):
            if supply.request.minimum and not self.request.minimum:
                continue  # weaker faults are tried anyway
            scheme = self.scheme(number)
            exists, has_data = self._workable(scheme, sites)
            known = exists[:, None] & (has_data[:, None] | ~is_ground) & self.allowed(scheme.case, sites)
            for _, rows in groups(known @ 2 ** np.arange(len(self.types)))[::-1]:  # the sites that have the same faults
                if len(kinds := np.flatnonzero(known[rows[0]])):
                    gaps = pairs.least_gaps(scheme, sites.take(rows), [self.types[k] for k in kinds.tolist()])
                    parts.append(gaps._replace(site=rows[gaps.site], kind=kinds[gaps.kind]))
                    supplies.append(np.full(len(gaps.site), number))
            without = sites.take(exists & ~has_data)
            faulted = distinct(scheme.zones.of_sites(without.bus, without.element(self.case)))
            lacking[primaries_of(scheme.zones, self.devices, faulted).device] = True

        every = pairs.joined(parts)
        worst = pairs.worst_of_each_pair(every)
        gaps = every.take(worst)
        gap_s = np.round(gaps.gap_s, 9)
        needed_s = pairs.needed_s(
            self.devices, gaps, pairs.RELAY_GAP_S if self.limits.gap_s is None else self.limits.gap_s
        )
        holds = (gap_s >= needed_s) & (gap_s > 0)
        unsure = lacking[gaps.primary] | self.trips_on_load[gaps.primary] | self.trips_on_load[gaps.backup]
        choices = (Verdict.FAIL, Verdict.PASS, Verdict.UNSURE)
        verdicts = [choices[k] for k in np.where(holds, np.where(unsure, 2, 1), 0).tolist()]
        checks = PairChecks(gaps, needed_s, np.concatenate(supplies)[worst], lacking[gaps.primary], verdicts, {})
        self._try_doubts(checks, "pairs")
        return checks

    @cached_property
    def clearing(self) -> ClearingChecks:
        is_ground = np.array([fault.is_ground_fault for fault in self.types])
        each = []
        for number in range(len(self.supplies)):
            scheme = self.scheme(number)
            exists, has_data = self._workable(scheme, self.sites)
            exists = exists[:, None] & self.allowed(scheme.case, self.sites)
            known = exists & (has_data[:, None] | ~is_ground)
            found = clearings(scheme, self.sites, self.types, known, self.withstand(scheme), self.within_s)
            found.outcome[~exists.ravel()] = Outcome.NO_CURRENT
            each.append(found)
        found, supply = worst_clearings(each)
        verdicts = [_VERDICTS.get(outcome, Verdict.NONE) for outcome in found.outcome.tolist()]
        for row in np.flatnonzero((found.outcome == Outcome.CLEARED) & self.trips_on_load[found.last_device]).tolist():
            verdicts[row] = Verdict.UNSURE
        checks = ClearingChecks(found, supply, verdicts, {})
        self._try_doubts(checks, "clearing")
        return checks

    def withstand(self, scheme: Scheme) -> Withstand:
        assert self.case.protection is not None
        return Withstand(scheme.solver, self.case.protection.frequent_faults)

    def _try_doubts(self, checks: PairChecks | ClearingChecks, table: str) -> None:
        if not self._doubts:
            return

        def in_other_reading(cases: list[Case]) -> dict[Hashable, Finding]:
            return _findings(getattr(Gate(cases, self.request, self.limits, is_as_typed=False), table))

        as_typed = _findings(checks)
        unsure = overturned(self.cases, self._doubts, as_typed, in_other_reading)
        for row, key in enumerate(as_typed):
            if key in unsure:
                checks.verdicts[row] = Verdict.UNSURE
                checks.doubts[row] = unsure[key]


def _findings(checks: PairChecks | ClearingChecks) -> dict[Hashable, Finding]:
    keys: Sequence[Hashable]
    if isinstance(checks, PairChecks):
        keys = list(zip(checks.gaps.primary.tolist(), checks.gaps.backup.tolist(), strict=True))
        figures = checks.gaps.gap_s
    else:
        keys = range(len(checks.verdicts))
        figures = checks.clearings.clear_s
    return dict(zip(keys, map(Finding, checks.verdicts, figures.tolist()), strict=True))


def _joined(first: Sites, second: Sites) -> Sites:
    return Sites(*map(np.concatenate, zip(first, second, strict=True)))


def _has_minimum_data(case: Case) -> bool:
    return bool(case.iec_minimum.feeders.has_own_level.any() or not np.isnan(case.lines.end_temperature_c).all())
