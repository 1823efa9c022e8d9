"""Time curves, directions and distance loops, against other programs and hand derivations."""

import numpy as np
import pytest
from pytest import approx

from faultcli.standards import trip_curves as trip

INF = np.inf
BALANCED = np.exp(1j * np.radians([0, -120, 120]))
NH_315 = ([550, 920, 1900, 5000, 11000], [4800, 120, 7, 0.1, 0.004])  # from pandapower (BSD-3)


def polar(magnitude, angle_deg):
    return magnitude * np.exp(1j * np.radians(angle_deg))


# By hand at M = 5 and dial 1, where 5^0.02 - 1 = 0.03271242.
AT_FIVE_TIMES = {
    "IEC-SI": 4.279720,
    "IEC-VI": 3.375,
    "IEC-EI": 3.333333,
    "IEC-LTI": 30,
    "IEEE-MI": 1.688326,
    "IEEE-VI": 1.308083,
    "IEEE-EI": 1.2967,
    "U1": 0.340522,
    "U2": 0.427917,
    "U3": 0.257967,
    "U4": 0.27145,
    "U5": 0.107167,
}


def test_every_inverse_curve():
    times = {name: float(trip.inverse_time(500, 100, 1, curve)) for name, curve in trip.INVERSE_CURVES.items()}
    assert times == approx(AT_FIVE_TIMES, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "times_s"),
    [
        ("IEEE-MI", [27.1053, 3.8032, 1.2068, 0.6478]),
        ("IEEE-VI", [93.872, 7.0277, 0.6891, 0.493]),
        ("IEEE-EI", [134.4074, 9.5217, 0.4065, 0.1245]),
    ],
)
def test_ieee_curves_are_those_of_opendss(name, times_s):
    assert trip.inverse_time([1.1, 2, 10, 100], 1, 1, trip.INVERSE_CURVES[name]) == approx(times_s, abs=6e-5)


def test_standard_inverse_is_that_of_pandapower():
    assert trip.inverse_time(1919.548, 170.4, 1, trip.INVERSE_CURVES["IEC-SI"]) == approx(2.8211, abs=5e-5)


def test_inverse_time_picks_up_flattens_and_broadcasts():
    curve = trip.INVERSE_CURVES["IEC-VI"]
    times = trip.inverse_time([0, 100, 100.5, 1000, 2800], 100, [[1], [0.1]], curve, flat_from=[[np.nan], [10]])
    assert times == approx(np.array([[INF, INF, 2700, 1.5, 0.5], [INF, INF, 270, 0.15, 0.15]]))
    assert trip.inverse_time(np.nan, 100, 1, curve, flat_from=20) == INF


def test_definite_long_and_short_time():
    assert trip.definite_time([0, 100, 100.5], 100, 0.3) == approx([INF, INF, 0.3])
    assert trip.definite_time([50, 200], 100, 0) == approx([INF, 0])
    assert trip.long_time([0, 100, 100.5, 600, 1200], 100, 4, at=6) == approx([INF, INF, 144 / 1.005**2, 4, 1])
    assert trip.short_time([100, 200, 400, 800], 100, 0.2, at=4) == approx([INF, 0.8, 0.2, 0.2])
    assert trip.short_time([100, 200], 100, 0.2) == approx([INF, 0.2])


@pytest.mark.parametrize(("name", "holds", "trips"), [("B", 3, 5), ("C", 5, 10), ("D", 10, 20)])
def test_miniature_breakers_pass_through_the_gates(name, holds, trips):
    gates = trip.MINIATURE_CURVES[name]
    fast = [0, 1.1299, 1.1300001, np.sqrt(1.13 * 2.55), 2.55, np.sqrt(2.55 * holds), holds, holds + 0.001]
    assert trip.miniature_fast_edge(16 * np.array(fast), 16, gates) == approx(
        [INF, INF, 3600, 60, 1, np.sqrt(0.1), 0.1, 0], rel=1e-5
    )
    slow = [0, 1.4499, 1.45, np.sqrt(1.45 * 2.55), 2.55, trips - 0.001, trips, 1000]
    assert trip.miniature_slow_edge(16 * np.array(slow), 16, gates) == approx(
        [INF, INF, 3600, np.sqrt(3600 * 60), 60, 60, 0.1, 0.1]
    )
    currents_a = np.geomspace(1, 1000, 200)
    assert np.all(trip.miniature_fast_edge(currents_a, 16, gates) <= trip.miniature_slow_edge(currents_a, 16, gates))


def test_larger_miniature_breakers_may_be_slower():
    ratings_a = np.array([32, 32.1, 63, 63.1])
    gates = trip.MINIATURE_CURVES["C"]
    assert trip.miniature_slow_edge(3 * ratings_a, ratings_a, gates) == approx([60, 120, 120, 120])
    assert trip.miniature_slow_edge(1.45000001 * ratings_a, ratings_a, gates) == approx([3600, 3600, 3600, 7200])


def test_points_are_joined_on_logarithms():
    currents_a = [0, 549, 550, np.sqrt(550 * 920), 4583.029, 11000, 1e6]
    expected_s = [INF, INF, 4800, np.sqrt(4800 * 120), 0.146572, 0.004, 0.004]
    assert trip.time_from_points(currents_a, *NH_315) == approx(expected_s, rel=5e-6)
    assert trip.time_from_points(1, [1, 1.5], [2, 1.5]) == approx(2)
    assert trip.fuse_clearing_time([0.1, 10, INF]) == approx([0.114, 11.004, INF])


@pytest.mark.parametrize(
    ("points_a", "points_s"),
    [([], []), ([1, 2], [1]), ([2, 1], [2, 1]), ([1, 1], [2, 1]), ([1, 2], [1, 2]), ([1, 2], [1, 0]), ([1], [INF])],
)
def test_points_that_are_no_curve_are_refused(points_a, points_s):
    with pytest.raises(ValueError, match="curve"):
        trip.time_from_points(10, points_a, points_s)


def test_interrupting_cycles():
    assert trip.interrupting_cycles(["hv", "lv-power", "lv-moulded", "fuse"]) == approx([5, 3, 1.5, 0])
    with pytest.raises(ValueError, match="lv-power"):
        trip.interrupting_cycles("recloser")


def test_sequence_quantities_of_a_line_to_line_fault():
    currents = np.array([0, 1, -1], dtype=complex)
    assert trip.negative_sequence(currents) == approx(-1j / np.sqrt(3))
    assert trip.residual(currents) == 0
    assert trip.negative_sequence(BALANCED + 2 * BALANCED.conj()) == approx(2)


def test_phase_elements_look_forward_from_45_degrees_leading_to_135_lagging():
    currents = polar(1, np.array([[45.1], [44.9], [-80], [-134.9], [-135.1]])) * BALANCED
    seen = trip.phase_direction(0.5 * BALANCED, currents, BALANCED)
    assert seen.forward.tolist() == [[forward] * 3 for forward in (False, True, True, True, False)]
    assert np.array_equal(seen.reverse, ~seen.forward)


def test_memory_polarizes_only_when_the_voltage_is_gone():
    currents = polar(1, -80) * BALANCED
    assert trip.phase_direction(0 * BALANCED, currents, BALANCED).forward.all()
    assert trip.phase_direction(0 * BALANCED, -currents, BALANCED).reverse.all()
    assert trip.phase_direction(-0.00999 * BALANCED, currents, BALANCED).forward.all()
    assert trip.phase_direction(-0.01001 * BALANCED, currents, BALANCED).reverse.all()


def test_ground_elements():
    voltages = -np.ones(3, dtype=complex)
    solid = polar(1, np.array([[30.1], [29.9], [-149.9], [-150.1]])) * np.ones(3)
    assert trip.ground_direction(voltages, solid).forward.tolist() == [False, True, True, False]
    isolated = polar(1, np.array([[-0.1], [0.1], [179.9], [180.1]])) * np.ones(3)
    seen = trip.ground_direction(voltages, isolated, trip.ISOLATED_GROUND_ANGLE_DEG)
    assert seen.forward.tolist() == [False, True, True, False]
    assert trip.ground_direction(0 * voltages, solid[0]) == (False, False)


def test_negative_sequence_element_sees_the_source_behind_it():
    currents = polar(2, 17) * BALANCED.conj()
    voltages = BALANCED - polar(0.1, 85) * currents
    assert trip.negative_direction(voltages, currents, 75) == (True, False)
    assert trip.negative_direction(voltages, -currents, 75) == (False, True)


def test_the_faulted_loops_read_the_line_up_to_the_fault():
    z1 = 0.089 + 0.476j
    z0 = 0.426 + 1.576j
    line_k0 = trip.k0(z1, z0)
    assert line_k0 == approx(polar(0.792, -6.44), abs=5e-4)
    z_abc = 60 * (z1 * np.eye(3) + (z0 - z1) / 3)
    faults = {
        "a": ([900 - 2000j, 30j, -20], [0, 1e5, 1e5j]),
        "b": ([30j, 900 - 2000j, -20], [1e5, 0, 1e5j]),
        "c": ([30j, -20, 900 - 2000j], [1e5, 1e5j, 0]),
        "ab": ([2000j, -2000j, 10], [5e4, 5e4, -1e5]),
        "bc": ([10, 2000j, -2000j], [-1e5, 5e4, 5e4]),
        "ca": ([-2000j, 10, 2000j], [5e4, -1e5, 5e4]),
    }
    currents_a = np.array([faults[loop][0] for loop in trip.LOOPS])
    voltages_v = np.array([faults[loop][1] for loop in trip.LOOPS]) + currents_a @ z_abc
    assert np.diag(trip.loop_impedances_ohm(voltages_v, currents_a, line_k0)) == approx([5.34 + 28.56j] * 6)


def test_a_loop_with_no_current_measures_nothing():
    idle = trip.loop_impedances_ohm(BALANCED, 0 * BALANCED, 0.5)
    assert np.isnan(idle).all()
    assert not trip.within_mho(idle, 10j).any()
    assert trip.loop_impedances_ohm(BALANCED, 0.001 * BALANCED, 0.5) == approx([1000] * 6)
    weak = trip.loop_impedances_ohm(BALANCED, BALANCED, 0.5, least_current_a=1.5)
    assert np.isnan(weak).tolist() == [True, True, True, False, False, False]


def test_mho_circle():
    inside = [0, -1e-14j, 10j, 5 + 5j, 1 + 2j]
    outside = [-0.001j, 10.001j, 5.001 + 5j, 4 + 1j]
    assert trip.within_mho(inside, 10j).all()
    assert not trip.within_mho(outside, 10j).any()
