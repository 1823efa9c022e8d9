"""Whether each fault is cleared in time, with nothing damaged on its way."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from faultcli.model.equipment import NONE
from faultcli.model.faults import FaultType
from faultcli.solver.graph import groups
from faultcli.studies.protection.scheme import Scheme
from faultcli.studies.protection.sites import Sites
from faultcli.studies.protection.stepping import Rules, Trials, follow
from faultcli.studies.protection.withstand import Withstand

DEFAULT_WITHIN_S = 5.0


class Outcome(IntEnum):
    """From the least telling to the worst."""

    NO_CURRENT = 0
    INFINITE_BUS = 1
    UNPROTECTED = 2  # no device stands between it and a source
    CLEARED = 3
    NO_DATA = 4  # a ground fault that lacks its zero sequence
    TOO_SLOW = 5
    DAMAGES = 6
    NEVER = 7


class Clearings(NamedTuple):
    """By site and then by kind of fault."""

    outcome: np.ndarray
    fault_pu: np.ndarray
    clear_s: np.ndarray
    limit_s: np.ndarray
    stage: np.ndarray  # that opens the last breaker; of a fault that is never cleared, the nearest to its pickup
    stage_a: np.ndarray  # what that stage measures
    last_device: np.ndarray
    damaged: np.ndarray  # a tuple of elements for each
    by_converters: np.ndarray  # at the end, nothing else fed it

    @property
    def loading(self) -> np.ndarray:
        return np.nan_to_num(self.clear_s / self.limit_s, nan=0, posinf=np.inf)


def clearings(
    scheme: Scheme, sites: Sites, types: Sequence[FaultType], known: np.ndarray, withstand: Withstand, within_s: float
) -> Clearings:
    """`known` marks, by site and kind, the faults that have their data."""
    site, kind = np.divmod(np.arange(known.size), len(types))
    lasting = scheme.feeding(is_late=bool(np.isfinite(scheme.late_from_s)))
    zone = scheme.zones.of_sites(sites.bus, sites.element(scheme.case))
    unprotected = scheme.zones.holding(lasting)[zone[site]]
    found = Clearings(
        outcome=np.where(unprotected, Outcome.UNPROTECTED, Outcome.NO_DATA),
        fault_pu=np.full(len(site), np.nan),
        clear_s=np.full(len(site), np.nan),
        limit_s=np.full(len(site), np.nan),
        stage=np.full(len(site), NONE),
        stage_a=np.full(len(site), np.nan),
        last_device=np.full(len(site), NONE),
        damaged=np.empty(len(site), object),
        by_converters=np.zeros(len(site), bool),
    )
    found.damaged.fill(())

    rows = np.flatnonzero(known.ravel() & ~unprotected)
    trials = Trials(sites.take(site[rows]), kind[rows], types)
    _, openings, wear, ends = follow(scheme, trials, Rules(withstand=withstand, wear_until_s=within_s))
    in_time = np.flatnonzero(~np.isnan(openings.remaining_pu))
    in_order = in_time[np.argsort(openings.time_s[in_time], kind="stable")]  # the last to open is written last
    found.stage[rows[openings.trial[in_order]]] = openings.stage[in_order]
    found.stage_a[rows[openings.trial[in_order]]] = openings.current_a[in_order]
    found.last_device[:] = np.r_[scheme.devices.of_stage, NONE][found.stage]
    never = np.isposinf(ends.cleared_s)
    found.stage[rows[never]] = ends.nearest_stage[never]
    found.stage_a[rows[never]] = ends.nearest_a[never]
    for trial, entries in groups(wear.trial):
        found.damaged[rows[trial]] = tuple(wear.element[entries].tolist())

    flows = ends.first_pu > 0
    found.fault_pu[rows] = ends.first_pu
    found.by_converters[rows] = ends.by_converters
    found.clear_s[rows] = np.where(flows, ends.cleared_s, np.nan)
    found.limit_s[rows] = np.where(flows, np.minimum(ends.withstood_s, within_s), np.nan)
    found.outcome[rows] = np.select(
        [np.isnan(ends.first_pu), ~flows, never, np.isin(np.arange(len(rows)), wear.trial), ends.cleared_s > within_s],
        [Outcome.INFINITE_BUS, Outcome.NO_CURRENT, Outcome.NEVER, Outcome.DAMAGES, Outcome.TOO_SLOW],
        Outcome.CLEARED,
    )
    return found


def worst_clearings(each: Sequence[Clearings]) -> tuple[Clearings, np.ndarray]:
    """Each fault at its worst, and the position of that."""
    worst = np.zeros(len(each[0].outcome), int)
    found = each[0]
    for number, other in enumerate(each[1:], 1):
        slower = other.loading.astype(np.float32) > found.loading.astype(np.float32)
        is_worse = (other.outcome > found.outcome) | ((other.outcome == found.outcome) & slower)
        found = Clearings(*(np.where(is_worse, new, old) for new, old in zip(other, found, strict=True)))
        worst[is_worse] = number
    return found, worst
