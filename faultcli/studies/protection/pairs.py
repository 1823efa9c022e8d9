"""Each primary against its backups, at the fault that leaves the least time between them.

The gap is the backup's trip less the primary's clearing, each at its own current.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultcli import progress
from faultcli.model.equipment import DeviceKind
from faultcli.model.faults import FaultType
from faultcli.model.stages import Shape
from faultcli.network.fault_solver import FaultSolver
from faultcli.solver.graph import distinct, matches, ranges
from faultcli.studies.protection.backups import Backups, backups_of
from faultcli.studies.protection.devices import Devices, StageCurrents, soonest
from faultcli.studies.protection.scheme import Scheme
from faultcli.studies.protection.sites import ShuntMeter, Sites
from faultcli.studies.request import open_solver

RELAY_GAP_S = 0.12
_TRIPLES_AT_ONCE = 250_000
_TRIES_AT_ONCE = 30_000  # few enough to stay in the processor's cache
_NO_SHARE = 1e-6  # of the fault's current
_JUST = 1e-6  # how far beside a corner of a curve it is tried
_WEAKER_POINTS = 12
_REFINEMENTS = 3


class Gaps(NamedTuple):
    """One entry for each primary, backup and fault."""

    primary: np.ndarray
    backup: np.ndarray
    site: np.ndarray
    kind: np.ndarray
    strength: np.ndarray  # the part of the fault's full current that is worst
    clear_s: np.ndarray  # inf if the primary does not clear it
    backup_trip_s: np.ndarray
    primary_stage: np.ndarray
    backup_stage: np.ndarray
    primary_a: np.ndarray
    backup_a: np.ndarray

    @property
    def gap_s(self) -> np.ndarray:
        return self.backup_trip_s - self.clear_s

    def take(self, rows: np.ndarray) -> "Gaps":
        return Gaps(*(column[rows] for column in self))


NO_GAPS = Gaps(*np.zeros((4, 0), int), *np.zeros((3, 0)), *np.zeros((2, 0), int), *np.zeros((2, 0)))


def joined(parts: Sequence[Gaps]) -> Gaps:
    return Gaps(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


def worst_of_each_pair(gaps: Gaps) -> np.ndarray:
    """Their positions. Of gaps that differ only by rounding, that of the highest current, and then the first."""
    order = np.lexsort((-gaps.primary_a.astype(np.float32), np.round(gaps.gap_s, 9), gaps.backup, gaps.primary))
    return order[(np.diff(gaps.primary[order], prepend=-1) != 0) | (np.diff(gaps.backup[order], prepend=-1) != 0)]


def needed_s(devices: Devices, gaps: Gaps, relay_gap_s: float) -> np.ndarray:
    """Bands and fuse curves hold their own tolerance, so between those the gap need only be above zero."""
    is_relay = devices.kind == DeviceKind.HV
    return np.where(is_relay[gaps.primary] | is_relay[gaps.backup], relay_gap_s, 0.0)


def least_gaps(scheme: Scheme, sites: Sites, types: Sequence[FaultType]) -> Gaps:
    """The worst of each pair. Its `site` and `kind` point into those that are given."""
    devices = scheme.devices
    without_motors = _without_motors(scheme)
    parts = [NO_GAPS]
    for rows, (site, primary, backup, way) in progress.counted(_batches(scheme, sites), "checking pairs"):
        keys = distinct(np.r_[site * len(devices) + primary, site * len(devices) + backup])
        of_primary = np.searchsorted(keys, site * len(devices) + primary)
        of_backup = np.searchsorted(keys, site * len(devices) + backup)
        pair_site, pair_device = np.divmod(keys, len(devices))
        meter = ShuntMeter(scheme.solver, sites.take(rows), types)
        by_kind = meter.readings(devices, pair_site, pair_device)
        of_sources = ShuntMeter(without_motors, sites.take(rows), types) if without_motors else meter
        shares = of_sources.shares(pair_site, devices.terminal[pair_device])
        of_kinds = []
        for kind, readings in enumerate(by_kind):
            found = devices.stage_currents(readings)
            picks_up = np.isfinite(soonest(devices.trip_s(found.stage, found.current_a), found.first)[0])
            faces = np.bincount(found.reading, found.faces, len(keys)) > 0
            carries = abs(shares[kind, of_primary]) > _NO_SHARE
            # In a ring, a device may carry current away from the primary, to the fault's other side.
            feeds = way * shares[kind, of_backup].real > -_NO_SHARE
            kept = np.flatnonzero(picks_up[of_backup] & faces[of_primary] & carries & feeds)
            race = _Race(devices, found, of_primary[kept], of_backup[kept])
            of_kinds.append(race.at(race.worst_strength(), rows[site[kept]], kind))
        gaps = joined(of_kinds)
        parts.append(gaps.take(worst_of_each_pair(gaps)))
    every = joined(parts)
    return every.take(worst_of_each_pair(every))


def _without_motors(scheme: Scheme) -> FaultSolver | None:
    """The network that shows which devices carry more than the current of motors, or of loads."""
    sources = scheme.case.sources
    if not sources.is_motor.any() and not scheme.solver.prefault.loaded:
        return None
    case = replace(scheme.case, sources=sources._replace(feeds=sources.feeds & ~sources.is_motor))
    request = scheme.request
    return open_solver(case, request._replace(prefault="flat") if request.method == "classical" else request)


def _batches(scheme: Scheme, sites: Sites) -> list[tuple[np.ndarray, Backups]]:
    """Some sites, and the primaries and backups of each. The sites of a bus stay together, as they are one fault."""
    order = np.argsort(sites.bus, kind="stable")
    faulted, zone = np.unique(scheme.zones.of_sites(sites.bus, sites.element(scheme.case))[order], return_inverse=True)
    of_zones = backups_of(scheme.zones, scheme.devices, faulted)
    load = np.cumsum(np.bincount(of_zones.position, minlength=len(faulted))[zone])
    batches = []
    for rows in np.split(np.arange(len(zone)), np.flatnonzero(np.diff(load // _TRIPLES_AT_ONCE)) + 1):
        site, entry = matches(of_zones.position, zone[rows])
        if len(site):
            batches.append((order[rows], Backups(site, *(column[entry] for column in of_zones[1:]))))
    return batches


class _Race:
    """A primary against a backup, in each of some faults, as the fault gets weaker and its currents keep their ratio.

    A distance relay does not go by current, so it runs only in the full fault.
    """

    def __init__(self, devices: Devices, found: StageCurrents, primary: np.ndarray, backup: np.ndarray) -> None:
        """`primary` and `backup` are readings."""
        self.devices = devices
        self.found = found
        self.primary = primary
        self.backup = backup
        self.count = np.diff(found.first, append=len(found.stage))  # by reading
        self.is_mho = devices.stages.shape == Shape.MHO

    def _entries(self, readings: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        count = self.count[readings]
        return (
            np.repeat(np.arange(len(readings)), count),
            ranges(self.found.first[readings], count),
            np.cumsum(count) - count,
        )

    def _time(self, readings: np.ndarray, strength: np.ndarray, to_clear: bool) -> tuple[np.ndarray, ...]:
        """By reading: its time, its fastest stage and that one's current."""
        owner, entry, first = self._entries(readings)
        stage = self.found.stage[entry]
        current_a = np.where(
            self.is_mho[stage] & (strength[owner] < 1), 0, self.found.current_a[entry] * strength[owner]
        )
        time_s = self.devices.trip_s(stage, current_a)
        if to_clear:
            time_s = self.devices.clear_s(stage, current_a, time_s)
        if len(entry) == len(readings):
            return time_s, stage, current_a
        least_s, fastest = soonest(time_s, first)
        # Where none runs, the one that is nearest to its pickup stands for them.
        _, nearest = soonest(-current_a / np.maximum(self.devices.stages.pickup_a[stage], 1e-9), first)
        chosen = np.where(np.isfinite(least_s), fastest, nearest)
        return least_s, stage[chosen], current_a[chosen]

    def _gap_s(self, race: np.ndarray, strength: np.ndarray) -> np.ndarray:
        gap_s = np.empty(len(race))
        for start in range(0, len(race), _TRIES_AT_ONCE):
            some = slice(start, start + _TRIES_AT_ONCE)
            trip_s = self._time(self.backup[race[some]], strength[some], to_clear=False)[0]
            clear_s = self._time(self.primary[race[some]], strength[some], to_clear=True)[0]
            gap_s[some] = np.where(np.isfinite(trip_s), np.nan_to_num(trip_s, posinf=0) - clear_s, np.inf)
        return np.round(gap_s, 9)

    def at(self, strength: np.ndarray, site: np.ndarray, kind: int) -> Gaps:
        clear_s, primary_stage, primary_a = self._time(self.primary, strength, to_clear=True)
        trip_s, backup_stage, backup_a = self._time(self.backup, strength, to_clear=False)
        of_stage = self.devices.of_stage
        return Gaps(
            primary=of_stage[primary_stage],
            backup=of_stage[backup_stage],
            site=site,
            kind=np.full(len(site), kind),
            strength=strength,
            clear_s=clear_s,
            backup_trip_s=trip_s,
            primary_stage=primary_stage,
            backup_stage=backup_stage,
            primary_a=primary_a,
            backup_a=backup_a,
        )

    def worst_strength(self) -> np.ndarray:
        """Tried in full, beside every corner of both curves, and evenly between; then more finely round the worst."""
        everyone = np.arange(len(self.primary))
        strength = np.ones(len(everyone))
        gap_s = self._gap_s(everyone, strength)
        by_distance = self.devices.having(self.is_mho)[self.devices.of_stage[self.found.stage[self.found.first]]]
        races = np.flatnonzero(~by_distance[self.primary] & np.isfinite(gap_s))
        if not len(races):
            return strength

        def attempt(race: np.ndarray, tried: np.ndarray) -> None:
            race, tried = (part[(tried > 0) & (tried < 1)] for part in (race, tried))
            tried_s = self._gap_s(race, tried)
            better = np.flatnonzero(tried_s < gap_s[race])
            better = better[np.lexsort((tried[better], -tried_s[better]))]  # the least gap is written last
            gap_s[race[better]] = tried_s[better]
            strength[race[better]] = tried[better]

        # A primary is slowest just below each of its corners, and a backup fastest just above.
        owner, corner = self._corners(self.primary[races])
        attempt(races[owner], corner * (1 - _JUST))
        owner, corner = self._corners(self.backup[races])
        attempt(races[owner], corner * (1 + _JUST))

        weakest = np.ones(len(races))
        np.minimum.at(weakest, owner, corner)
        still = np.isfinite(gap_s[races])
        races = races[still]
        ratio = weakest[still] ** (1 / _WEAKER_POINTS)  # between two points
        attempt(np.repeat(races, _WEAKER_POINTS - 1), (ratio[:, None] ** np.arange(1, _WEAKER_POINTS)).ravel())
        attempt(races, np.full(len(races), 0.99))  # shows whether the gap is still narrowing at the full current
        inner = strength[races] < 1
        races = races[inner]
        ratio = ratio[inner]
        for _ in range(_REFINEMENTS):
            ratio = ratio ** (1 / 4)
            beside = strength[races, None] * ratio[:, None] ** np.array([-3, -2, -1, 1, 2, 3])
            attempt(np.repeat(races, beside.shape[1]), beside.ravel())
        return strength

    def _corners(self, readings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Positions in `readings`, each with a strength at which one of its stages has a corner."""
        owner, entry, _ = self._entries(readings)
        current_a = self.found.current_a[entry]
        stage = self.found.stage[entry]
        runs = (current_a > 0) & ~self.is_mho[stage]
        position, corner_a = self.devices.corners_a(stage[runs])
        return owner[runs][position], corner_a / current_a[runs][position]
