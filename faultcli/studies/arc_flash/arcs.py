"""Each enclosure's arc in one network, at the full and at the reduced arcing current.

Arrays are by arc: every enclosure at the full current, and then every one at the reduced.
"""

from typing import NamedTuple

import numpy as np

from faultcli.model.enclosures import Enclosures
from faultcli.model.equipment import NONE
from faultcli.model.faults import THREE_PHASE, Places
from faultcli.solver.graph import groups
from faultcli.solver.magnitudes import largest_phase
from faultcli.solver.phasors import TO_PHASES
from faultcli.standards import ieee1584, nfpa70e
from faultcli.studies.protection.scheme import Scheme
from faultcli.studies.protection.sites import Sites
from faultcli.studies.protection.stepping import Rules, Trials, follow

DEFAULT_MOST_S = 2.0
_DEAD = 0.01  # of the largest phase current; charging alone may pass a little


class Options(NamedTuple):
    most_s: float | None = None
    motor_cycles: float | None = None
    lee: bool = False
    limit_cal_cm2: float | None = None


class ArcSteps(NamedTuple):
    arc: np.ndarray
    start_s: np.ndarray
    end_s: np.ndarray
    bolted_ka: np.ndarray  # raised to the model's least
    arcing_ka: np.ndarray
    energy_j_cm2: np.ndarray
    device: np.ndarray  # that ends it, or NONE


class _Spans(NamedTuple):
    """The steps of some arcs, before their currents are put to the model."""

    arc: np.ndarray
    start_s: np.ndarray
    end_s: np.ndarray
    bolted_ka: np.ndarray
    device: np.ndarray  # that ends it, or NONE


class _Timing(NamedTuple):
    """What the protection does to some arcs."""

    spans: _Spans
    cleared_s: np.ndarray
    would_go_on: np.ndarray  # a device was still running at the cap
    last_device: np.ndarray


class Arcs(NamedTuple):
    is_fed: np.ndarray  # by more than motors
    reasons: np.ndarray  # a tuple for each: why the model does not cover it
    bolted_ka: np.ndarray
    arcing_ka: np.ndarray
    time_s: np.ndarray
    device: np.ndarray  # the last to open
    energy_j_cm2: np.ndarray
    boundary_mm: np.ndarray
    is_capped: np.ndarray
    never_clears: np.ndarray
    is_raised: np.ndarray  # a remainder was below the model's least current
    by_lee: np.ndarray


def model_of(enclosures: Enclosures, bus_kv: np.ndarray) -> ieee1584.Enclosures:
    return ieee1584.Enclosures(
        electrodes=enclosures.electrodes,
        kv=bus_kv[enclosures.bus],
        gap_mm=enclosures.gap_mm,
        distance_mm=enclosures.distance_mm,
        height_mm=enclosures.height_mm,
        width_mm=enclosures.width_mm,
        depth_mm=enclosures.depth_mm,
    )


class ArcStudy:
    def __init__(self, scheme: Scheme, enclosures: Enclosures, options: Options) -> None:
        case = scheme.case
        count = len(enclosures.bus)
        self.scheme = scheme
        self.options = options
        self.enclosures = enclosures.take(np.tile(np.arange(count), 2))
        self.reduced = np.arange(2 * count) >= count
        self.kv = case.bus_kv[self.enclosures.bus]
        self.base_ka = case.base_ka[self.enclosures.bus]
        self.by_lee = (self.kv > ieee1584.VOLTAGE_KV.most) & options.lee
        self.stated_s = np.where(self.reduced, self.enclosures.time_reduced_s, self.enclosures.time_s)

    def _model(self, arcs: np.ndarray) -> ieee1584.Enclosures:
        return model_of(self.enclosures.take(arcs), self.scheme.case.bus_kv)

    def _currents_ka(self, arcs: np.ndarray, bolted_ka: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The bolted current that the model is given, and its arcing current. Lee's arc carries the bolted one."""
        taken_ka = np.where(
            self.by_lee[arcs], bolted_ka, np.maximum(bolted_ka, ieee1584.least_bolted_ka(self.kv[arcs]))
        )
        arcing_ka = ieee1584.arcing_current_ka(self._model(arcs), taken_ka, reduced=self.reduced[arcs])
        return taken_ka, np.where(self.by_lee[arcs], bolted_ka, arcing_ka)

    def _reasons(self, bolted_ka: np.ndarray, has_dead_phase: np.ndarray) -> np.ndarray:
        case = self.scheme.case
        count = len(bolted_ka) // 2
        found = ieee1584.out_of_range(self._model(np.arange(count)), bolted_ka[:count], case.frequency_hz)
        reasons = np.empty(count, object)
        for row, own in enumerate(found):
            if self.by_lee[row]:
                own = ["the working distance is not known"] if np.isnan(self.enclosures.distance_mm[row]) else []
            elif self.kv[row] > ieee1584.VOLTAGE_KV.most:
                own = own[:1]
            if np.isnan(bolted_ka[row]):
                own = ["it is an infinite bus, whose current has no limit"]
            if not case.bus_phases[self.enclosures.bus[row]].all():
                own = ["its bus has fewer than three phases, and the model is for three-phase arcs"]
            elif has_dead_phase[row]:
                own = ["a phase of its bus has no source, and the model is for three-phase arcs"]
            reasons[row] = tuple(own)
        return np.tile(reasons, 2)

    def work(self) -> tuple[Arcs, ArcSteps]:
        solver = self.scheme.solver
        bus = self.enclosures.bus
        count = len(bus)
        (current,) = solver.faults(Places.at_buses(bus), [THREE_PHASE]).levels.current
        bolted_ka = largest_phase(current) * self.base_ka
        has_dead_phase = abs(TO_PHASES @ current).min(axis=0) < _DEAD * largest_phase(current)
        is_fed = solver.topology.fed_by(~self.scheme.case.sources.is_motor)[bus]
        reasons = self._reasons(bolted_ka, has_dead_phase)
        covered = is_fed & np.array([not own for own in reasons], bool)

        stated = np.flatnonzero(covered & ~np.isnan(self.stated_s))
        time_s = np.full(count, np.nan)
        time_s[stated] = np.minimum(self.stated_s[stated], self.options.most_s or np.inf)
        is_capped = time_s < self.stated_s
        never_clears = np.zeros(count, bool)
        device = np.full(count, NONE)
        parts = [_Spans(stated, np.zeros(len(stated)), time_s[stated], bolted_ka[stated], np.full(len(stated), NONE))]

        timed = np.flatnonzero(covered & np.isnan(self.stated_s))
        if len(timed):
            timing = self._by_protection(timed)
            parts.append(timing.spans)
            device[timed] = timing.last_device
            is_capped[timed] = np.isinf(timing.cleared_s)
            never_clears[timed] = np.isinf(timing.cleared_s) & ~timing.would_go_on
            time_s[timed] = np.minimum(timing.cleared_s, self.options.most_s or DEFAULT_MOST_S)

        spans = _Spans(*map(np.concatenate, zip(*parts, strict=True)))
        order = np.lexsort((spans.start_s, spans.arc))
        arc, start_s, end_s, step_ka, ended_by = (column[order] for column in spans)
        taken_ka, step_arcing_ka = self._currents_ka(arc, step_ka)
        step_j_cm2, energy_j_cm2, boundary_mm = self._energies(arc, taken_ka, end_s - start_s)
        arcing_ka = np.full(count, np.nan)
        is_first_step = np.diff(arc, prepend=NONE) != 0
        arcing_ka[arc[is_first_step]] = step_arcing_ka[is_first_step]
        for row in np.flatnonzero(covered & np.isnan(energy_j_cm2)).tolist():
            reasons[row] = ("its bolted current leaves the model's range once a breaker has opened",)
        arcs = Arcs(
            is_fed=is_fed,
            reasons=reasons,
            bolted_ka=np.where(is_fed, bolted_ka, 0),
            arcing_ka=arcing_ka,
            time_s=time_s,
            device=device,
            energy_j_cm2=np.where(covered, energy_j_cm2, np.nan),
            boundary_mm=np.where(covered, boundary_mm, np.nan),
            is_capped=is_capped,
            never_clears=never_clears,
            is_raised=np.bincount(arc, taken_ka > step_ka, count) > 0,
            by_lee=self.by_lee & covered,
        )
        return arcs, ArcSteps(arc, start_s, end_s, taken_ka, step_arcing_ka, step_j_cm2, ended_by)

    def _by_protection(self, arcs: np.ndarray) -> _Timing:
        def arcing_over_bolted(trials: np.ndarray, fault_pu: np.ndarray) -> np.ndarray:
            taken_ka, arcing_ka = self._currents_ka(arcs[trials], fault_pu * self.base_ka[arcs[trials]])
            return np.nan_to_num(arcing_ka / np.where(taken_ka > 0, taken_ka, 1))

        bus = self.enclosures.bus[arcs]
        rules = Rules(
            most_s=self.options.most_s or DEFAULT_MOST_S,
            scale=arcing_over_bolted,
            barred_bus=np.where(self.enclosures.main_isolated[arcs], NONE, bus),
        )
        trials = Trials(Sites.of(Places.at_buses(bus)), np.zeros(len(arcs), int), [THREE_PHASE])
        steps, openings, _, ends = follow(self.scheme, trials, rules)

        last_device = np.full(len(arcs), NONE)
        opened_at: dict[tuple[int, float], int] = {}
        for trial, entries in groups(openings.trial):
            for entry in entries[~np.isnan(openings.remaining_pu[entries])].tolist():
                last_device[trial] = self.scheme.devices.of_stage[openings.stage[entry]]
                opened_at[trial, round(openings.time_s[entry], 8)] = last_device[trial]
        step_ends = zip(steps.trial.tolist(), steps.end_s.tolist(), strict=True)
        ended_by = np.array([opened_at.get((trial, round(end_s, 8)), NONE) for trial, end_s in step_ends], int)
        arc = arcs[steps.trial]
        spans = _Spans(arc, steps.start_s, steps.end_s, steps.fault_pu * self.base_ka[arc], ended_by)
        return _Timing(spans, ends.cleared_s, ends.would_go_on, last_device)

    def _energies(self, arc: np.ndarray, bolted_ka: np.ndarray, time_s: np.ndarray) -> tuple[np.ndarray, ...]:
        """The energy by step; and by arc, the energy and the boundary. Steps add up at each reference voltage."""
        count = len(self.reduced)
        by_step = self._model(arc)
        whole = self._model(np.arange(count))
        reference_j_cm2 = ieee1584.reference_energies_j_cm2(by_step, bolted_ka, time_s, reduced=self.reduced[arc])
        sums_j_cm2 = np.zeros((count, reference_j_cm2.shape[1]))
        np.add.at(sums_j_cm2, arc, reference_j_cm2)

        distance_mm = self.enclosures.distance_mm
        lee_j_cm2 = nfpa70e.lee_energy_j_cm2(self.kv[arc], bolted_ka, time_s, distance_mm[arc])
        lee_sum_j_cm2 = np.bincount(arc, lee_j_cm2, count)
        return (
            np.where(self.by_lee[arc], lee_j_cm2, ieee1584.incident_energy_j_cm2(by_step, reference_j_cm2)),
            np.where(self.by_lee, lee_sum_j_cm2, ieee1584.incident_energy_j_cm2(whole, sums_j_cm2)),
            np.where(
                self.by_lee,
                nfpa70e.lee_boundary_mm(lee_sum_j_cm2, distance_mm),
                ieee1584.boundary_mm(whole, sums_j_cm2),
            ),
        )
