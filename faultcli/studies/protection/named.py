"""Faults that a request names: which devices pick up, the order in which they open, and what distance relays see."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from faultcli.model.case import Case
from faultcli.model.equipment import NONE
from faultcli.model.faults import Places
from faultcli.studies.protection.devices import Readings, soonest
from faultcli.studies.protection.scheme import Scheme, devices_of
from faultcli.studies.protection.sites import EventMeter, Meter, ShuntMeter, Sites
from faultcli.studies.protection.stepping import Course, Trials, follow
from faultcli.studies.request import Request
from faultcli.studies.run import Run

_PAIRS_AT_ONCE = 100_000


class Labels(NamedTuple):
    """Of some faults."""

    location: list[str]
    kind: list[str]
    bus: np.ndarray
    phases: list[str] | None  # where the kind does not tell them
    place: np.ndarray  # a number, rising, that the faults at one place share


class Times(NamedTuple):
    """For each device that picks up at the first currents."""

    fault: np.ndarray
    stage: np.ndarray  # its fastest
    current_a: np.ndarray
    trip_s: np.ndarray
    clear_s: np.ndarray


class Impedances(NamedTuple):
    fault: np.ndarray
    device: np.ndarray
    z_ohm: np.ndarray  # (rows, loops)


class NamedFaults:
    """Each method gives its rows in parts, with the labels that their `fault` points into."""

    def __init__(self, case: Case, request: Request, motor_cycles: float | None) -> None:
        self.case = case
        self.devices = devices_of(case)
        self.run = Run(case, request)
        self.motor_cycles = motor_cycles
        self.solver_notes: dict[str, None] = {}
        self._schemes: dict[tuple[int, ...], Scheme] = {}

    def scheme(self, out: tuple[int, ...] = ()) -> Scheme:
        if out not in self._schemes:
            self._schemes = {out: Scheme(self.case, self.run.request, self.devices, self.motor_cycles, out)}
            self.solver_notes |= dict.fromkeys(self._schemes[out].solver.notes)
        return self._schemes[out]

    def _parts(self) -> Iterator[tuple[Labels, Scheme, Trials]]:
        """The faults of a place stand together."""
        run = self.run
        if not run.in_bulk:
            for event in map(run.event, run.numbers):
                sites = Sites.of(Places.of([event.faults[0].point]))
                trials = Trials(sites, np.zeros(1, int), [], event)
                phases = ["+".join(fault.type.phases for fault in event.faults)] if run.phases_vary else None
                yield (
                    Labels([event.name], [event.kinds], sites.bus, phases, trials.kind),
                    self.scheme(event.out),
                    trials,
                )
            return
        # A fault stays on the phases on which it starts, whatever opens.
        types = [choice for fault in run.types for choice in fault.choices] if self.case.phasing else run.types
        chosen = np.arange(len(run.types))[:, None].repeat(len(run.places.bus), axis=1)
        if self.case.phasing:
            faulted = run.faults.levels.phases(run.types)
            is_kind = np.array([[own.kind == fault.kind for own in run.types] for fault in types])[:, :, None]
            chosen = (is_kind & (faulted == np.array([fault.phases for fault in types])[:, None, None])).argmax(axis=0)
        step = max(_PAIRS_AT_ONCE // len(self.devices), 1)
        for start in range(0, len(run.places.bus), step):
            place, asked = np.nonzero(run.allowed[:, start : start + step].T)
            place = place + start
            kind = chosen[asked, place]
            locations = [run.locations[k] for k in place.tolist()]
            phases = [types[k].phases for k in kind.tolist()] if run.phases_vary else None
            labels = Labels(locations, [types[k].kind for k in kind.tolist()], run.places.bus[place], phases, place)
            if len(place):
                yield labels, self.scheme(), Trials(Sites.of(run.places.take(place)), kind, types)

    def _readings(
        self, labels: Labels, scheme: Scheme, trials: Trials, wanted: np.ndarray, voltages: bool
    ) -> tuple[np.ndarray, Readings]:
        """Of each of the wanted devices in each fault, with the fault of each."""
        _, first, site_of_trial = np.unique(labels.place, return_index=True, return_inverse=True)
        meter: Meter
        if trials.event:
            meter = EventMeter(scheme.solver, trials.event)
        else:
            meter = ShuntMeter(scheme.solver, trials.sites.take(first), trials.types)
        kinds, sites = meter.fault_pu.shape
        device = np.flatnonzero(wanted & scheme.zones.is_live)
        site = np.repeat(np.arange(sites), len(device))
        by_kind = meter.readings(self.devices, site, np.tile(device, sites), voltages)
        trial = np.full((kinds, sites), NONE)
        trial[trials.kind, site_of_trial] = np.arange(len(trials.kind))
        fault = trial[:, site].ravel()
        order = np.argsort(fault, kind="stable")[np.count_nonzero(fault == NONE) :]
        return fault[order], Readings(*(np.concatenate(parts)[order] for parts in zip(*by_kind, strict=True)))

    def times(self) -> Iterator[tuple[Labels, Times]]:
        devices = self.devices
        for labels, scheme, trials in self._parts():
            fault, readings = self._readings(labels, scheme, trials, np.ones(len(devices), bool), voltages=False)
            found = devices.stage_currents(readings)
            stage_trip_s = devices.trip_s(found.stage, found.current_a)
            trip_s, entry = soonest(stage_trip_s, found.first)
            clear_s, _ = soonest(devices.clear_s(found.stage, found.current_a, stage_trip_s), found.first)
            times = Times(fault, found.stage[entry], found.current_a[entry], trip_s, clear_s)
            yield labels, Times(*(column[np.isfinite(trip_s)] for column in times))

    def impedances(self) -> Iterator[tuple[Labels, Impedances]]:
        for labels, scheme, trials in self._parts():
            fault, readings = self._readings(labels, scheme, trials, self.devices.line != NONE, voltages=True)
            yield (
                labels,
                Impedances(fault, readings.device, self.devices.loop_impedances_ohm(readings, readings.voltage_v)),
            )

    def courses(self) -> Iterator[tuple[Labels, Course]]:
        for labels, scheme, trials in self._parts():
            yield labels, follow(scheme, trials)
