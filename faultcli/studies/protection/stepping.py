"""Faults followed in time. Whenever a breaker opens or the machines decay, the network is solved again.

A stage trips when its sum of dt / t(I) reaches 1, and starts again if it drops out. A breaker that has tripped opens
whatever happens next. Many faults are followed together, each with its own clock, and those that have come to the same
network share its solution. Nothing here knows of "upstream", so it serves rings and ties.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from faultcli import progress
from faultcli.model.equipment import NONE
from faultcli.model.faults import Event, FaultType
from faultcli.solver.graph import groups
from faultcli.studies.protection.devices import soonest
from faultcli.studies.protection.scheme import Scheme
from faultcli.studies.protection.sites import EventMeter, Meter, ShuntMeter, Sites

_SAME_TIME_S = 1e-9
_NOTHING_LEFT = 1e-5  # of a fault's first current
_NO_CURRENT_PU = 1e-9
_ENTRIES_AT_ONCE = 600_000  # of faults times stages


class Trials(NamedTuple):
    """The faults to follow: shunt faults, or with `event` that one alone."""

    sites: Sites
    kind: np.ndarray  # by trial: a position in `types`
    types: Sequence[FaultType]
    event: Event | None = None

    def take(self, rows: np.ndarray | slice) -> "Trials":
        return self._replace(sites=self.sites.take(rows), kind=self.kind[rows])


class Withstand(Protocol):
    """Equipment that a through-current wears."""

    terminals: np.ndarray
    elements: np.ndarray

    def wear_per_s(self, currents: np.ndarray) -> np.ndarray:
        """From sequence currents (3, trials, terminals): 1 over the time to damage, by trial and element."""


class Rules(NamedTuple):
    most_s: float = np.inf
    # From some trials and their fault currents: the part of its bolted current that each device sees.
    scale: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None
    barred_bus: np.ndarray | None = None  # by trial: the devices on this bus get no credit
    withstand: Withstand | None = None
    wear_until_s: float = np.inf  # for a fault that is never cleared


class Steps(NamedTuple):
    """Times in which a fault's current stands still. Those of one trial are in order."""

    trial: np.ndarray
    start_s: np.ndarray
    end_s: np.ndarray
    fault_pu: np.ndarray


class Openings(NamedTuple):
    trial: np.ndarray
    time_s: np.ndarray
    stage: np.ndarray  # that tripped it
    current_a: np.ndarray  # that the stage then measured
    remaining_pu: np.ndarray  # of the fault; nan if it opens when the fault is over


class Wear(NamedTuple):
    trial: np.ndarray
    element: np.ndarray  # that is damaged


class Ends(NamedTuple):
    """By trial."""

    first_pu: np.ndarray
    cleared_s: np.ndarray  # inf if it never is, or not before the most time
    would_go_on: np.ndarray  # when the most time came, some device was still running
    last_pu: np.ndarray
    by_converters: np.ndarray  # at the end, nothing else fed it
    nearest_stage: np.ndarray  # of a fault that is never cleared: the closed stage that is nearest to its pickup
    nearest_a: np.ndarray
    withstood_s: np.ndarray  # how long the weakest equipment holds at the first currents


class Course(NamedTuple):
    steps: Steps
    openings: Openings
    wear: Wear
    ends: Ends


def follow(scheme: Scheme, trials: Trials, rules: Rules = Rules()) -> Course:  # noqa: B008
    count = len(trials.kind)
    watched = len(rules.withstand.terminals) if rules.withstand else 0
    step = max(_ENTRIES_AT_ONCE // (len(scheme.devices.stages.breaker) + watched + 1), 1)
    parts = []
    for start in progress.counted(range(0, max(count, 1), step), "following faults"):
        numbers = np.arange(start, min(start + step, count))
        parts.append(_Stepper(scheme, trials.take(numbers), numbers, rules).run())
    return Course(*(_joined(same) for same in zip(*parts, strict=True)))


def _joined(parts: Sequence[Any]) -> Any:
    """Named tuples of arrays, end to end."""
    return type(parts[0])(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


class _Stepper:
    """Its arrays are by trial, and then by stage, device or watched element."""

    def __init__(self, scheme: Scheme, trials: Trials, numbers: np.ndarray, rules: Rules) -> None:
        self.scheme = scheme
        self.devices = scheme.devices
        self.trials = trials
        self.numbers = numbers
        self.rules = rules
        count = len(numbers)
        stages = len(self.devices.stages.breaker)
        self.zone = scheme.zones.of_sites(trials.sites.bus, trials.sites.element(scheme.case))

        self.now_s = np.zeros(count)
        self.is_late = np.zeros(count, bool)
        self.is_open = np.zeros((count, len(self.devices)), bool)
        self.opens_s = np.full(self.is_open.shape, np.inf)  # once it has tripped
        self.tripped_by = np.full(self.is_open.shape, NONE)
        self.tripped_at_a = np.zeros(self.is_open.shape)
        self.run_up = np.zeros((count, stages))  # the sum of dt / t(I)
        self.worn = np.zeros((count, len(rules.withstand.elements) if rules.withstand else 0))

        self.fault_pu = np.zeros(count)
        self.by_converters = np.zeros(count, bool)
        self.stage_a = np.zeros((count, stages))
        self.wear_per_s = np.zeros(self.worn.shape)
        nothing = np.zeros(0, int)
        self.steps = [Steps(nothing, *np.zeros((3, 0)))]
        self.openings = [Openings(nothing, np.zeros(0), nothing, np.zeros(0), np.zeros(0))]

    def run(self) -> Course:
        count = len(self.numbers)
        cleared_s = np.full(count, np.inf)
        would_go_on = np.zeros(count, bool)
        burning = np.arange(count)
        self._measure(burning)
        first_pu = self.fault_pu.copy()
        with np.errstate(divide="ignore"):
            withstood_s = 1 / self.wear_per_s.max(axis=1, initial=0)
        while len(burning):
            is_over = ~(self.fault_pu[burning] > _NO_CURRENT_PU + _NOTHING_LEFT * first_pu[burning])
            over = burning[is_over]
            cleared_s[over] = np.where(np.isnan(first_pu[over]), np.nan, self.now_s[over])
            self._record(over, np.isfinite(self.opens_s[over]) & ~self.is_open[over], np.nan)
            burning = burning[~is_over]

            next_s, is_running = self._advance(burning)
            would_go_on[burning] = is_running
            burning = burning[next_s < self.rules.most_s]
            opening = (self.opens_s[burning] <= self.now_s[burning, None] + _SAME_TIME_S) & ~self.is_open[burning]
            self.is_open[burning] |= opening
            self.is_late[burning] = self.now_s[burning] + _SAME_TIME_S >= self.scheme.late_from_s
            self._measure(burning)
            left_pu = self.fault_pu[burning]
            self._record(burning, opening, np.where(left_pu > _NOTHING_LEFT * first_pu[burning], left_pu, 0))

        trial, watched = np.nonzero(self.worn > 1)
        damaged = self.rules.withstand.elements[watched] if self.rules.withstand else watched
        ends = Ends(
            first_pu, cleared_s, would_go_on, self.fault_pu, self.by_converters, *self._nearest_to_pickup(), withstood_s
        )
        return Course(_joined(self.steps), _joined(self.openings), Wear(self.numbers[trial], damaged), ends)

    def _advance(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Moves each trial on to its next change. Gives that time, and whether any device is on its way to open."""
        devices = self.devices
        now_s = self.now_s[rows]
        has_tripped = np.isfinite(self.opens_s[rows])
        position, stage = np.nonzero((self.stage_a[rows] > 0) & ~has_tripped[:, devices.of_stage])
        current_a = self.stage_a[rows[position], stage]
        trip_s = devices.trip_s(stage, current_a)
        clear_s = devices.clear_s(stage, current_a, trip_s)
        runs = np.isfinite(clear_s)
        position, stage, current_a, trip_s, clear_s = (
            part[runs] for part in (position, stage, current_a, trip_s, clear_s)
        )
        trial = rows[position]
        run_up = self.run_up[trial, stage]
        trips_at_s = now_s[position] + (1 - run_up) * trip_s
        opens_at_s = trips_at_s + (clear_s - trip_s)

        next_opening_s = np.where(self.is_open[rows], np.inf, self.opens_s[rows]).min(axis=1, initial=np.inf)
        np.minimum.at(next_opening_s, position, opens_at_s)
        next_s = np.minimum(next_opening_s, np.where(self.is_late[rows], np.inf, self.scheme.late_from_s))
        next_s = np.minimum(next_s, self.rules.most_s)

        # Of the stages that trip one device, the one that opens it soonest is written last.
        trips = np.flatnonzero(trips_at_s <= next_s[position] + _SAME_TIME_S)
        trips = trips[np.argsort(-opens_at_s[trips], kind="stable")]
        tripped = (trial[trips], devices.of_stage[stage[trips]])
        self.opens_s[tripped] = opens_at_s[trips]
        self.tripped_by[tripped] = stage[trips]
        self.tripped_at_a[tripped] = current_a[trips]

        self.run_up[rows] = 0
        self.run_up[trial, stage] = run_up + (next_s - now_s)[position] / np.maximum(trip_s, _SAME_TIME_S)
        worn_until_s = np.where(np.isfinite(next_s), next_s, np.maximum(now_s, self.rules.wear_until_s))
        if self.rules.withstand:
            self.worn[rows] += (worn_until_s - now_s)[:, None] * self.wear_per_s[rows]
        self.steps.append(Steps(self.numbers[rows], now_s, next_s, self.fault_pu[rows]))
        self.now_s[rows] = next_s
        return next_s, np.isfinite(next_opening_s)

    def _record(self, rows: np.ndarray, opening: np.ndarray, remaining_pu: np.ndarray | float) -> None:
        position, device = np.nonzero(opening)
        at = (rows[position], device)
        remaining = np.broadcast_to(remaining_pu, len(rows))[position]
        self.openings.append(
            Openings(
                self.numbers[rows[position]], self.opens_s[at], self.tripped_by[at], self.tripped_at_a[at], remaining
            )
        )

    def _nearest_to_pickup(self) -> tuple[np.ndarray, np.ndarray]:
        count, stages = self.stage_a.shape
        if not stages:
            return np.full(count, NONE), np.zeros(count)
        multiple = self.stage_a / np.maximum(self.devices.stages.pickup_a, 1e-9)
        _, entry = soonest(-multiple.ravel(), np.arange(count) * stages)
        current_a = self.stage_a.ravel()[entry]
        return np.where(current_a > 1e-6, entry % stages, NONE), current_a

    # Solving

    def _measure(self, rows: np.ndarray) -> None:
        self.fault_pu[rows] = 0
        self.stage_a[rows] = 0
        self.wear_per_s[rows] = 0
        for batch in progress.counted(self._batches(rows), "solving with breakers open"):
            solver = self.scheme.solver_with(np.flatnonzero(batch.is_open), batch.is_late, batch.only_converters)
            members = np.concatenate(batch.rows)
            counts = np.concatenate(batch.counts)
            self.by_converters[members] = batch.only_converters
            for kind, among in groups(self.trials.kind[members]):
                meter: Meter
                if self.trials.event:
                    meter = EventMeter(solver, self.trials.event)
                else:
                    meter = ShuntMeter(solver, self.trials.sites.take(members[among]), [self.trials.types[kind]])
                self._read(meter, members[among], counts[among])

    def _read(self, meter: Meter, rows: np.ndarray, counts: np.ndarray) -> None:
        """`counts` marks, by trial, the devices that can carry any of its current."""
        rules = self.rules
        self.fault_pu[rows] = meter.fault_pu[0]
        if rules.barred_bus is not None:
            counts = counts & (self.devices.bus != rules.barred_bus[self.numbers[rows], None])
        site, device = np.nonzero(counts)
        if len(site):
            found = self.devices.stage_currents(meter.readings(self.devices, site, device)[0])
            self.stage_a[rows[site[found.reading]], found.stage] = found.current_a
        if rules.scale:
            self.stage_a[rows] *= rules.scale(self.numbers[rows], self.fault_pu[rows])[:, None]
        if rules.withstand and (watched := len(rules.withstand.terminals)):
            site = np.repeat(np.arange(len(rows)), watched)
            currents = meter.terminal_currents(site, np.tile(rules.withstand.terminals, len(rows)))[0]
            self.wear_per_s[rows] = rules.withstand.wear_per_s(np.nan_to_num(currents).reshape(3, len(rows), watched))

    def _batches(self, rows: np.ndarray) -> list["_Batch"]:
        """The networks to solve. Faults that nothing feeds need none."""
        scheme = self.scheme
        zones = scheme.zones
        # Unless loads or couplings reach across them, islands are apart, and one network can hold many.
        are_apart = (
            not scheme.solver.prefault.loaded and not len(scheme.case.couplings.element) and not self.trials.event
        )
        converters = scheme.case.sources.is_converter
        fed = {late: zones.holding(scheme.feeding(late)) for late in (False, True)}
        by_others = {late: zones.holding(scheme.feeding(late) & ~converters) for late in (False, True)}
        states: dict[tuple[bytes, bool], list[int]] = {}
        for row in rows.tolist():
            states.setdefault((self.is_open[row].tobytes(), bool(self.is_late[row])), []).append(row)

        batches: list[_Batch] = []
        for (_, is_late), listed in states.items():
            members = np.array(listed)
            is_open = self.is_open[members[0]]
            island = zones.islands(is_open)
            for label, among in groups(island[self.zone[members]]):
                inside = island == label
                if not fed[is_late][inside].any() and not self.trials.event:
                    continue
                counts = zones.is_live & ~is_open & (inside[zones.bus_side] | (not are_apart))
                only_converters = not by_others[is_late][inside].any()
                key = (is_late, only_converters, bool(is_open.any()))
                fitting = (batch for batch in batches if batch.takes(key, is_open, counts))
                batch = next(fitting, None) if are_apart else None
                if batch is None:
                    batch = _Batch(key, len(self.devices))
                    batches.append(batch)
                batch.add(members[among], is_open, counts)
        return batches


class _Batch:
    """Faults that one network serves: no device that is open for one of them is within the island of another."""

    def __init__(self, key: tuple[bool, bool, bool], devices: int) -> None:
        self.key = key
        self.is_late, self.only_converters, _ = key
        self.is_open = np.zeros(devices, bool)
        self.stays_closed = np.zeros(devices, bool)
        self.rows: list[np.ndarray] = []
        self.counts: list[np.ndarray] = []  # for each of those: by trial, the devices that can carry its current

    def takes(self, key: tuple[bool, bool, bool], is_open: np.ndarray, closed: np.ndarray) -> bool:
        return key == self.key and not (is_open & self.stays_closed).any() and not (closed & self.is_open).any()

    def add(self, rows: np.ndarray, is_open: np.ndarray, closed: np.ndarray) -> None:
        self.rows.append(rows)
        self.counts.append(np.broadcast_to(closed, (len(rows), len(closed))))
        self.is_open |= is_open
        self.stays_closed |= closed
