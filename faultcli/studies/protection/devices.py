"""Protective devices: what each stage makes of the currents and voltages at its breaker, and how long it then takes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from faultcli.model.case import Case
from faultcli.model.equipment import CONDUCTS, NONE, DeviceKind
from faultcli.model.protection import line_of, neutral_terminals
from faultcli.model.stages import EITHER_WAY, FORWARD, Measures, Protection, Shape
from faultcli.solver.graph import groups, matches, ranges
from faultcli.standards import trip_curves

_USUAL_LINE_ANGLE_DEG = 80.0  # for a negative-sequence relay that is on no line
_NO_CURRENT_A = 1e-6
_AT_THE_RELAY = 1e-6  # of its reach: an impedance that tells no direction


class Readings(NamedTuple):
    """At some devices, each in one fault. Phasors have the phases a, b and c on their last axis."""

    device: np.ndarray
    current_a: np.ndarray  # from the bus into the element
    voltage_v: np.ndarray  # of the bus; zero where no stage needs it
    prefault_v: np.ndarray
    neutral_a: np.ndarray  # the size of 3 I0 in its element's neutral; zero where no stage needs it
    is_isolated: np.ndarray  # only capacitance ties the fault's network to ground


class StageCurrents(NamedTuple):
    """An entry for each stage of each reading. Those of one reading stand together, from `first`."""

    reading: np.ndarray
    stage: np.ndarray
    current_a: np.ndarray  # that it measures; zero where its direction or its reach holds it back
    faces: np.ndarray  # its direction lets it run
    first: np.ndarray  # by reading


class Devices:
    """The breakers that have stages, in the order of the case."""

    def __init__(self, case: Case, protection: Protection, least_fuse_s: float = 0) -> None:
        self.stages = protection.stages
        self.curves = protection.curves
        self.breaker, self.first_stage, self.of_stage, self.stage_count = np.unique(
            self.stages.breaker, return_index=True, return_inverse=True, return_counts=True
        )
        breakers = case.breakers
        self.ids = breakers.names(self.breaker)
        self.bus = breakers.bus[self.breaker]
        self.terminal = breakers.terminal[self.breaker]
        self.element = breakers.element[self.breaker]
        self.kind = breakers.kind[self.breaker]
        self.least_fuse_s = least_fuse_s
        cycles = breakers.cycles[self.breaker]
        self.opening_s = np.where(np.isnan(cycles), trip_curves.interrupting_cycles(self.kind), cycles)
        self.opening_s /= case.frequency_hz

        self.line = line_of(case, self.breaker)
        lines = case.lines
        known_z0 = np.where(lines.zero_path == CONDUCTS, lines.z0, np.nan)
        self.k0 = np.r_[trip_curves.k0(lines.z1, known_z0), np.nan][self.line]
        self.line_angle_deg = np.r_[np.angle(lines.z1, deg=True), _USUAL_LINE_ANGLE_DEG][self.line]
        in_neutral = self.having(self.stages.measures == Measures.NEUTRAL)
        self.neutral_terminal = np.where(in_neutral, neutral_terminals(case)[self.element], NONE)
        self.needs_voltage = self.having(self.stages.direction != EITHER_WAY)

    def __len__(self) -> int:
        return len(self.breaker)

    def names(self, devices: np.ndarray) -> list[str]:
        return ["" if device == NONE else self.ids[device] for device in devices.tolist()]

    def having(self, stages: np.ndarray) -> np.ndarray:
        """Marks the devices that have any of the marked stages."""
        return np.bincount(self.of_stage, stages, len(self)) > 0

    def stages_of(self, device: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each position in `device` with each of its stages; and where the entries of each position start."""
        count = self.stage_count[device]
        return (
            np.repeat(np.arange(len(device)), count),
            ranges(self.first_stage[device], count),
            np.cumsum(count) - count,
        )

    # What a stage measures

    def stage_currents(self, readings: Readings) -> StageCurrents:
        reading, stage, first = self.stages_of(readings.device)
        current_a = np.zeros(len(stage))
        faces = np.ones(len(stage), bool)
        way = np.where(self.stages.shape == Shape.MHO, len(Measures), self.stages.measures)
        for number, rows in groups(way[stage]):
            measure = (self._phase, self._ground, self._negative, self._neutral, self._distance)[number]
            current_a[rows], faces[rows] = measure(Readings(*(part[reading[rows]] for part in readings)), stage[rows])
        return StageCurrents(reading, stage, np.where(faces, np.nan_to_num(current_a), 0), faces, first)

    def _phase(self, readings: Readings, stage: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The phase that carries most also tells the direction."""
        size_a = abs(readings.current_a)
        if not self.stages.direction[stage].any():
            return size_a.max(axis=1), np.ones(len(stage), bool)
        angle_deg = np.nan_to_num(self.stages.angle_deg[stage], nan=trip_curves.QUADRATURE_ANGLE_DEG)
        seen = trip_curves.phase_direction(readings.voltage_v, readings.current_a, readings.prefault_v, angle_deg)
        largest = (np.arange(len(stage)), size_a.argmax(axis=1))
        seen = trip_curves.Direction(seen.forward[largest], seen.reverse[largest])
        return size_a[largest], _lets_run(self.stages.direction[stage], seen)

    def _ground(self, readings: Readings, stage: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        usual_deg = np.where(
            readings.is_isolated, trip_curves.ISOLATED_GROUND_ANGLE_DEG, trip_curves.SOLID_GROUND_ANGLE_DEG
        )
        angle_deg = np.where(np.isnan(self.stages.angle_deg[stage]), usual_deg, self.stages.angle_deg[stage])
        seen = trip_curves.ground_direction(readings.voltage_v, readings.current_a, angle_deg)
        return self._of_one_current(trip_curves.residual(readings.current_a), stage, seen)

    def _negative(self, readings: Readings, stage: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        own_deg = self.stages.angle_deg[stage]
        lag_deg = np.where(np.isnan(own_deg), self.line_angle_deg[readings.device], -own_deg)
        seen = trip_curves.negative_direction(readings.voltage_v, readings.current_a, lag_deg)
        return self._of_one_current(trip_curves.negative_sequence(readings.current_a), stage, seen)

    def _neutral(self, readings: Readings, _: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return readings.neutral_a, readings.neutral_a > _NO_CURRENT_A

    def _of_one_current(
        self, current_a: np.ndarray, stage: np.ndarray, seen: trip_curves.Direction
    ) -> tuple[np.ndarray, np.ndarray]:
        return abs(current_a), _lets_run(self.stages.direction[stage], seen) & (abs(current_a) > _NO_CURRENT_A)

    def loop_impedances_ohm(self, readings: Readings, voltage_v: np.ndarray) -> np.ndarray:
        """(readings, 6): of the loops a, b, c, ab, bc and ca."""
        k0 = np.where(abs(trip_curves.residual(readings.current_a)) > _NO_CURRENT_A, self.k0[readings.device], 0)
        least_a = np.maximum(1e-9 * abs(readings.current_a).max(axis=1), _NO_CURRENT_A)
        with np.errstate(invalid="ignore"):
            return trip_curves.loop_impedances_ohm(voltage_v, readings.current_a, k0, least_a)

    def _distance(self, readings: Readings, stage: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        reach_ohm = (self.stages.reach_ohm * self.stages.direction)[stage, None]
        z_ohm = self.loop_impedances_ohm(readings, readings.voltage_v)
        # A bolted fault at the relay reads zero from either side. The voltage that it remembers tells which.
        is_ahead = (self.loop_impedances_ohm(readings, readings.prefault_v) * reach_ohm.conj()).real > 0
        within = np.where(
            abs(z_ohm) < _AT_THE_RELAY * abs(reach_ohm), is_ahead, trip_curves.within_mho(z_ohm, reach_ohm)
        )
        size_a = abs(readings.current_a).max(axis=1)
        nearest = np.nan_to_num(abs(z_ohm), nan=np.inf).argmin(axis=1)
        faces = within.any(axis=1) | is_ahead[np.arange(len(stage)), nearest]
        return np.where(within.any(axis=1), size_a, 0), faces

    # How long it takes

    def trip_s(self, stage: np.ndarray, current_a: np.ndarray) -> np.ndarray:
        """Until it is committed; inf where it does not pick up."""
        stages = self.stages
        time_s = np.full(len(stage), np.inf)
        running = np.flatnonzero(current_a >= np.maximum(stages.pickup_a[stage], _NO_CURRENT_A))
        for shape, among in _by_label(stages.shape[stage[running]]):
            rows = running[among]
            time_s[rows] = self._of_shape(Shape(shape), stage[rows], current_a[rows])
        return time_s

    @cached_property
    def _corners(self) -> tuple[np.ndarray, np.ndarray]:
        stages = self.stages
        is_miniature = stages.shape == Shape.MINIATURE
        gates = (trip_curves.NON_TRIPPING_MULTIPLE, trip_curves.TRIPPING_MULTIPLE, trip_curves.THERMAL_TEST_MULTIPLE)
        multiples = np.column_stack(
            [
                np.where(is_miniature | (stages.shape == Shape.POINTS), np.nan, 1),
                np.where(stages.shape == Shape.SHORT, stages.at, stages.flat_from),
                np.where(is_miniature[:, None], gates, np.nan),
                stages.gates,
            ]
        )
        stage, column = np.nonzero(~np.isnan(multiples))
        owners = [stage]
        currents_a = [multiples[stage, column] * stages.pickup_a[stage]]
        for number, rows in groups(stages.curve):
            if number != NONE:
                points_a = np.concatenate([points.current_a for points in self.curves[number] if points])
                owners.append(np.repeat(rows, len(points_a)))
                currents_a.append(np.tile(points_a, len(rows)))
        return np.concatenate(owners), np.concatenate(currents_a)

    def corners_a(self, stage: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each position in `stage` with each current at which its curve starts, steps or bends."""
        owner, current_a = self._corners
        position, corner = matches(owner, stage)
        return position, current_a[corner]

    def _of_shape(self, shape: Shape, stage: np.ndarray, current_a: np.ndarray) -> np.ndarray:
        stages = self.stages
        pickup_a = stages.pickup_a[stage]
        if shape == Shape.INVERSE:
            curve = trip_curves.InverseCurve(*stages.inverse[stage].T)
            return trip_curves.inverse_time(current_a, pickup_a, stages.dial[stage], curve, stages.flat_from[stage])
        if shape == Shape.DEFINITE:
            return trip_curves.definite_time(current_a, pickup_a, stages.delay_s[stage])
        if shape == Shape.LONG:
            return trip_curves.long_time(current_a, pickup_a, stages.delay_s[stage], stages.at[stage])
        if shape == Shape.SHORT:
            return trip_curves.short_time(current_a, pickup_a, stages.delay_s[stage], stages.at[stage])
        if shape == Shape.MINIATURE:
            return trip_curves.miniature_fast_edge(
                current_a, pickup_a, trip_curves.MagneticGates(*stages.gates[stage].T)
            )
        if shape == Shape.MHO:
            return stages.delay_s[stage]
        time_s = np.empty(len(stage))
        for curve_number, rows in groups(stages.curve[stage]):
            time_s[rows] = trip_curves.time_from_points(current_a[rows], *self.curves[curve_number].trip)
        return time_s

    @cached_property
    def _short_time_hold(self) -> tuple[np.ndarray, np.ndarray]:
        """By `long` stage: the pickup and the delay of the next stage of its trip unit.

        Its I²t line runs on below that delay, but a trip unit need not follow it there.
        """
        stages = self.stages
        from_a = np.full(len(self.of_stage), np.inf)
        delay_s = np.zeros(len(self.of_stage))
        long = np.flatnonzero(stages.shape == Shape.LONG)
        position, other, _ = self.stages_of(self.of_stage[long])
        is_next = np.isin(stages.shape[other], (Shape.SHORT, Shape.DEFINITE))
        is_next &= stages.measures[other] == stages.measures[long[position]]
        is_next &= stages.pickup_a[other] > stages.pickup_a[long[position]]
        rows = np.flatnonzero(is_next)
        rows = rows[np.argsort(-stages.pickup_a[other[rows]], kind="stable")]  # the lowest pickup is written last
        from_a[long[position[rows]]] = stages.pickup_a[other[rows]]
        delay_s[long[position[rows]]] = stages.delay_s[other[rows]]
        return from_a, delay_s

    def clear_s(self, stage: np.ndarray, current_a: np.ndarray, trip_s: np.ndarray) -> np.ndarray:
        """Until its current has stopped. A band has its own slow edge; a relay adds its breaker's time."""
        stages = self.stages
        device = self.of_stage[stage]
        is_fuse = (self.kind == DeviceKind.FUSE)[device]
        held_from_a, held_s = self._short_time_hold
        slowest_trip_s = np.where(current_a >= held_from_a[stage], np.maximum(trip_s, held_s[stage]), trip_s)
        time_s = np.where(is_fuse, trip_curves.fuse_clearing_time(trip_s), slowest_trip_s + self.opening_s[device])

        rows = np.flatnonzero((stages.shape == Shape.MINIATURE)[stage] & np.isfinite(trip_s))
        gates = trip_curves.MagneticGates(*stages.gates[stage[rows]].T)
        time_s[rows] = trip_curves.miniature_slow_edge(current_a[rows], stages.pickup_a[stage[rows]], gates)

        by_points = np.flatnonzero((stages.curve != NONE)[stage] & np.isfinite(trip_s))
        for curve_number, among in groups(stages.curve[stage[by_points]]):
            if (points := self.curves[curve_number].clear) is not None:
                rows = by_points[among]
                time_s[rows] = np.maximum(trip_curves.time_from_points(current_a[rows], *points), trip_s[rows])
        return np.where(is_fuse, np.maximum(time_s, self.least_fuse_s), time_s) if self.least_fuse_s else time_s


def _lets_run(direction: np.ndarray, seen: trip_curves.Direction) -> np.ndarray:
    return (direction == EITHER_WAY) | np.where(direction == FORWARD, seen.forward, seen.reverse)


def _by_label(labels: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """As `groups`, for a few small labels and with no sorting."""
    return [(label, np.flatnonzero(labels == label)) for label in np.flatnonzero(np.bincount(labels)).tolist()]


def soonest(time_s: np.ndarray, first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each run of entries, from `first`: its least time, and the first entry that has it."""
    if not len(first):
        return time_s, first
    least_s = np.minimum.reduceat(time_s, first)
    is_least = time_s == np.repeat(least_s, np.diff(first, append=len(time_s)))
    return least_s, np.minimum.reduceat(np.where(is_least, np.arange(len(time_s)), len(time_s)), first)
