"""When a protective device operates: time curves, directional elements and distance loops.

Currents and settings broadcast. A time is inf where the stage does not pick up, which takes a current above its
pickup. Phasors have the phases a, b, c on their last axis, and current counts from the bus into the element.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Phasors = NDArray[np.complex128]
Mask = NDArray[np.bool_]


class InverseCurve(NamedTuple):
    """The constants of t = dial (A / (M^p - 1) + B). Each may be an array, for stages with different curves."""

    a_s: float | Array
    b_s: float | Array
    p: float | Array


# The IEC curves agree with pandapower and the IEEE ones with OpenDSS. The US ones are as in GridLAB-D's relay model.
INVERSE_CURVES = {
    "IEC-SI": InverseCurve(a_s=0.14, b_s=0, p=0.02),
    "IEC-VI": InverseCurve(a_s=13.5, b_s=0, p=1),
    "IEC-EI": InverseCurve(a_s=80, b_s=0, p=2),
    "IEC-LTI": InverseCurve(a_s=120, b_s=0, p=1),
    "IEEE-MI": InverseCurve(a_s=0.0515, b_s=0.114, p=0.02),
    "IEEE-VI": InverseCurve(a_s=19.61, b_s=0.491, p=2),
    "IEEE-EI": InverseCurve(a_s=28.2, b_s=0.1217, p=2),
    "U1": InverseCurve(a_s=0.0104, b_s=0.0226, p=0.02),
    "U2": InverseCurve(a_s=5.95, b_s=0.18, p=2),
    "U3": InverseCurve(a_s=3.88, b_s=0.0963, p=2),
    "U4": InverseCurve(a_s=5.67, b_s=0.0352, p=2),
    "U5": InverseCurve(a_s=0.00342, b_s=0.00262, p=0.02),
}


class MagneticGates(NamedTuple):
    """The multiples of its rating at which a miniature breaker must not, and must, trip within 0.1 s."""

    holds: float | Array
    trips: float | Array


# IEC 60898-1
MINIATURE_CURVES = {
    "B": MagneticGates(holds=3, trips=5),
    "C": MagneticGates(holds=5, trips=10),
    "D": MagneticGates(holds=10, trips=20),
}
MAGNETIC_GATE_S = 0.1
NON_TRIPPING_MULTIPLE = 1.13
TRIPPING_MULTIPLE = 1.45
THERMAL_TEST_MULTIPLE = 2.55
HOUR_S = 3600.0

# A fuse has no mechanism to wait for: its clearing time is all on its curve.
INTERRUPTING_CYCLES = {"hv": 5.0, "lv-power": 3.0, "lv-power-fused": 3.0, "lv-moulded": 1.5, "fuse": 0.0}

# Characteristic angles, positive when the current leads the polarizing voltage.
QUADRATURE_ANGLE_DEG = 45.0
SOLID_GROUND_ANGLE_DEG = -60.0
ISOLATED_GROUND_ANGLE_DEG = 90.0
MEMORY_BELOW_PU = 0.01  # of the prefault voltage


def inverse_time(
    current_a: ArrayLike, pickup_a: ArrayLike, dial: ArrayLike, curve: InverseCurve, flat_from: ArrayLike = np.nan
) -> Array:
    """t = dial (A / (M^p - 1) + B), with M = I / pickup, capped at `flat_from` unless that is nan.

    The dial of the IEEE curves is not divided by 7, as it is in some relays.
    """
    multiple = np.minimum(_multiple(current_a, pickup_a), np.where(np.isnan(flat_from), np.inf, flat_from))
    excess = np.expm1(curve.p * np.log(_above_one(multiple)))
    return _or_never(np.multiply(dial, curve.a_s / excess + curve.b_s), multiple > 1)


def definite_time(current_a: ArrayLike, pickup_a: ArrayLike, delay_s: ArrayLike) -> Array:
    """t = delay."""
    return _or_never(delay_s, _multiple(current_a, pickup_a) > 1)


def long_time(current_a: ArrayLike, pickup_a: ArrayLike, delay_s: ArrayLike, at: ArrayLike) -> Array:
    """t = delay (at pickup / I)², so the delay is the time at `at` times the pickup."""
    multiple = _multiple(current_a, pickup_a)
    return _or_never(np.multiply(delay_s, np.divide(at, _above_one(multiple)) ** 2), multiple > 1)


def short_time(current_a: ArrayLike, pickup_a: ArrayLike, delay_s: ArrayLike, at: ArrayLike = np.nan) -> Array:
    """t = max(delay, delay (at pickup / I)²). Where `at` is nan the I²t slope is off, and t = delay."""
    return np.fmax(definite_time(current_a, pickup_a, delay_s), long_time(current_a, pickup_a, delay_s, at))


def miniature_fast_edge(current_a: ArrayLike, rating_a: ArrayLike, gates: MagneticGates) -> Array:
    """IEC 60898-1: the soonest that a breaker may trip.

    The gates are 1 h at 1.13 In, 1 s at 2.55 In and 0.1 s at the lower magnetic gate, and are joined by straight
    lines on logarithms. Above the last the standard promises no delay, so the time is 0.
    """
    multiple = _multiple(current_a, rating_a)
    thermal_s = _log_line(multiple, NON_TRIPPING_MULTIPLE, HOUR_S, THERMAL_TEST_MULTIPLE, 1.0)
    magnetic_s = _log_line(multiple, THERMAL_TEST_MULTIPLE, 1.0, gates.holds, MAGNETIC_GATE_S)
    time_s = np.where(multiple <= THERMAL_TEST_MULTIPLE, thermal_s, magnetic_s)
    time_s = np.where(multiple > gates.holds, 0.0, time_s)
    return _or_never(time_s, multiple > NON_TRIPPING_MULTIPLE)


def miniature_slow_edge(current_a: ArrayLike, rating_a: ArrayLike, gates: MagneticGates) -> Array:
    """IEC 60898-1: the latest that a breaker may clear.

    A straight line on logarithms joins 1 h at 1.45 In (2 h above 63 A) to 60 s at 2.55 In (120 s above 32 A).
    The standard promises nothing faster until the upper magnetic gate, where the time drops to 0.1 s.
    """
    multiple = _multiple(current_a, rating_a)
    conventional_s = np.where(np.greater(rating_a, 63), 2 * HOUR_S, HOUR_S)
    thermal_test_s = np.where(np.greater(rating_a, 32), 120.0, 60.0)
    thermal_s = _log_line(multiple, TRIPPING_MULTIPLE, conventional_s, THERMAL_TEST_MULTIPLE, thermal_test_s)
    time_s = np.where(multiple >= gates.trips, MAGNETIC_GATE_S, thermal_s)
    return _or_never(time_s, multiple >= TRIPPING_MULTIPLE)


def time_from_points(current_a: ArrayLike, points_a: ArrayLike, points_s: ArrayLike) -> Array:
    """One curve, straight on logarithms: t = t1 (I / I1)^(ln(t2 / t1) / ln(I2 / I1)).

    Nothing operates below the first point, and the last time holds beyond the last.
    """
    points_a = np.asarray(points_a, dtype=float)
    points_s = np.asarray(points_s, dtype=float)
    check_points(points_a, points_s)
    log_time = np.interp(np.log(np.maximum(current_a, points_a[0])), np.log(points_a), np.log(points_s))
    return _or_never(np.exp(log_time), np.greater_equal(current_a, points_a[0]))


def check_points(points_a: Array, points_s: Array) -> None:
    """Raises a ValueError unless the points are a time curve."""
    if points_a.ndim != 1 or points_a.shape != points_s.shape or not points_a.size:
        raise ValueError("a curve needs points, each with a current and a time.")
    figures = np.concatenate([points_a, points_s])
    if not np.all(np.isfinite(figures) & (figures > 0)):
        raise ValueError("the currents and times of a curve must be finite and above 0.")
    if np.any(np.diff(points_a) <= 0) or np.any(np.diff(points_s) > 0):
        raise ValueError(
            "from each point of a curve to the next, the current must rise and the time must fall or stay."
        )


def fuse_clearing_time(melting_s: ArrayLike) -> Array:
    """t = 1.1 t_melting + 4 ms, for a fuse with no clearing curve."""
    return 1.1 * np.asarray(melting_s, dtype=float) + 0.004


def interrupting_cycles(kind: ArrayLike) -> Array:
    """The interrupting time of a device that states none, by its kind."""
    kinds = np.asarray(kind, dtype=str)
    cycles = np.full(kinds.shape, np.nan)
    for name, usual_cycles in INTERRUPTING_CYCLES.items():
        cycles[kinds == name] = usual_cycles
    if np.isnan(cycles).any():
        raise ValueError(f"the kind of a device is one of {', '.join(INTERRUPTING_CYCLES)}.")
    return cycles


def residual(phasors: Phasors) -> Phasors:
    """3 X0 = Xa + Xb + Xc."""
    return np.sum(phasors, axis=-1)


def negative_sequence(phasors: Phasors) -> Phasors:
    """X2 = (Xa + a² Xb + a Xc) / 3."""
    a = np.exp(2j * np.pi / 3)
    return np.dot(phasors, [1, a**2, a]) / 3


class Direction(NamedTuple):
    """Where an element sees the fault. With no current or no polarizing voltage, it is neither."""

    forward: Mask
    reverse: Mask


def direction(current: Phasors, polarizing: Phasors, angle_deg: ArrayLike) -> Direction:
    """Forward if Re(I conj(Vpol exp(jθ))) > 0, and reverse if it is below 0."""
    torque = np.real(current * np.conj(polarizing * np.exp(1j * np.radians(angle_deg))))
    return Direction(forward=torque > 0, reverse=torque < 0)


def phase_direction(
    voltages: Phasors, currents: Phasors, prefault_voltages: Phasors, angle_deg: ArrayLike = QUADRATURE_ANGLE_DEG
) -> Direction:
    """The quadrature connection, for each phase: Ia against Vb - Vc, and so on.

    Where the fault leaves no voltage, the prefault one polarizes, as a relay's memory does.
    """
    present = _next_phase(_phase_to_phase(voltages))
    remembered = _next_phase(_phase_to_phase(prefault_voltages))
    polarizing = np.where(abs(present) < MEMORY_BELOW_PU * abs(remembered), remembered, present)
    return direction(currents, polarizing, np.expand_dims(angle_deg, -1))


def ground_direction(voltages: Phasors, currents: Phasors, angle_deg: ArrayLike = SOLID_GROUND_ANGLE_DEG) -> Direction:
    """3 I0 against -3 V0. The default angle misreads an isolated network, which needs ISOLATED_GROUND_ANGLE_DEG."""
    return direction(residual(currents), -residual(voltages), angle_deg)


def negative_direction(voltages: Phasors, currents: Phasors, line_angle_deg: ArrayLike) -> Direction:
    """I2 against -V2, with θ at minus the angle of the line's impedance."""
    return direction(negative_sequence(currents), -negative_sequence(voltages), np.negative(line_angle_deg))


def k0(z1: ArrayLike, z0: ArrayLike) -> Phasors:
    """The residual compensation of a line, k0 = (Z0 - Z1) / (3 Z1)."""
    return np.subtract(z0, z1) / (3 * np.asarray(z1, dtype=complex))


LOOPS = ("a", "b", "c", "ab", "bc", "ca")


def loop_impedances_ohm(
    voltages_v: Phasors, currents_a: Phasors, line_k0: ArrayLike, least_current_a: ArrayLike = 0.0
) -> Phasors:
    """Za = Va / (Ia + k0 3 I0) and Zab = (Va - Vb) / (Ia - Ib), and so on, on a last axis in the order of LOOPS.

    A loop that carries no more than `least_current_a` measures nothing, and is nan.
    """
    compensation_a = np.expand_dims(np.multiply(line_k0, residual(currents_a)), -1)
    loop_v = np.concatenate([voltages_v, _phase_to_phase(voltages_v)], axis=-1)
    loop_a = np.concatenate(np.broadcast_arrays(currents_a + compensation_a, _phase_to_phase(currents_a)), axis=-1)
    measures = abs(loop_a) > np.expand_dims(least_current_a, -1)
    impedances_ohm = np.full(np.broadcast(loop_v, measures).shape, complex(np.nan, np.nan))
    return np.divide(loop_v, loop_a, out=impedances_ohm, where=measures)


def within_mho(z_ohm: ArrayLike, reach_ohm: ArrayLike) -> Mask:
    """|Z - Zr / 2| <= |Zr / 2|, for a complex reach Zr, with the circle itself inside whatever the rounding.

    A bolted fault at the relay reads 0 from either side, and so is inside: only a directional element can tell.
    """
    centre_ohm = np.divide(reach_ohm, 2)
    return abs(np.subtract(z_ohm, centre_ohm)) <= abs(centre_ohm) * (1 + 1e-9)


def _multiple(current_a: ArrayLike, pickup_a: ArrayLike) -> Array:
    return np.divide(current_a, pickup_a)


def _above_one(multiple: Array) -> Array:
    return np.where(multiple > 1, multiple, np.nan)


def _or_never(time_s: ArrayLike, picks_up: Mask) -> Array:
    return np.where(picks_up, time_s, np.inf)


def _log_line(x: Array, x1: ArrayLike, t1_s: ArrayLike, x2: ArrayLike, t2_s: ArrayLike) -> Array:
    """The straight line on logarithms between two points, and level outside them."""
    slope = np.log(np.divide(t2_s, t1_s)) / np.log(np.divide(x2, x1))
    return np.multiply(t1_s, np.divide(np.clip(x, x1, x2), x1) ** slope)


def _next_phase(phasors: Phasors) -> Phasors:
    """b, c, a in place of a, b, c."""
    return np.roll(phasors, -1, axis=-1)


def _phase_to_phase(phasors: Phasors) -> Phasors:
    """ab, bc, ca."""
    return phasors - _next_phase(phasors)
