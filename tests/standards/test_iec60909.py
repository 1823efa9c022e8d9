"""Each symbol of IEC 60909 against the figures of IEC TR 60909-4 or a hand calculation."""

import math

import numpy as np
import pytest

from faultcli.standards import iec60909 as iec


def one(value):
    return np.array([float(value)])


def test_voltage_factors():
    assert iec.C_MAX == 1.1
    assert iec.c_min(np.array([0.4, 1, 1.001, 110])).tolist() == [0.9, 0.9, 1, 1]


def test_correction_factors_of_the_technical_report():
    # T3 between 400 and 120 kV: uk 21%, ur 0.26%
    assert iec.k_t(one(math.sqrt(0.21**2 - 0.0026**2)), 1.1) == pytest.approx(0.928072, abs=1e-6)
    # G3: 10.5 kV on a 10 kV bus, xd'' 0.1, pf 0.8
    assert iec.k_g(one(1.05), 0, 0.1, 0.6, 1.1) == pytest.approx(0.988320, abs=1e-6)
    # G1 and T1: 21 kV and 115/21 kV on 110 kV, xd'' 0.14, uk 16%, ur 0.5%, pf 0.85
    x_t = math.sqrt(0.16**2 - 0.005**2)
    assert iec.k_s(110 / 115, 0.14, x_t, math.sqrt(1 - 0.85**2), 1.1) == pytest.approx(0.995975, abs=1e-6)
    # G2 and T2: 10.5 kV and 120/10.5 kV, pG 7.5%, xd'' 0.16, pf 0.9
    assert iec.k_so(110 / 120, 0.075, 0.16, math.sqrt(1 - 0.9**2), 1.1) == pytest.approx(0.876832, abs=1e-6)


def test_the_range_of_regulation_lowers_a_generators_factor():
    assert iec.k_g(one(1), 0.1, 0.2, 0.5, 1.1) == pytest.approx(1 / 1.1)
    assert iec.k_g_s(0.2, 0.5, 1.1) == pytest.approx(1)
    assert iec.k_g_so(0.25, 0.2, 0.5, 1.1) == pytest.approx(0.8)


def test_a_conductor_at_145_degrees_has_half_as_much_resistance_again():
    assert iec.heating(np.array([20, 145])) == pytest.approx([1, 1.5])


@pytest.mark.parametrize(
    ("t_s", "ratio"),
    [(0.0199, 0.27), (0.02, 0.15), (0.0499, 0.15), (0.05, 0.092), (0.0999, 0.092), (0.1, 0.055), (0.2499, 0.055)],
)
def test_the_equivalent_frequency_for_idc_at_50_hz(t_s, ratio):
    assert iec.dc_frequency_ratio(50, t_s) == ratio


def test_equivalent_frequencies():
    assert math.isnan(iec.dc_frequency_ratio(50, 0.25))
    assert 50 * iec.PEAK_FREQUENCY_RATIO == 20


def test_fictitious_resistances():
    found = iec.r_gf_over_x_d(np.array([21, 21, 1.001, 1, 0.4]), np.array([100, 99.9, 1, 1, 200]))
    assert found.tolist() == [0.05, 0.07, 0.07, 0.15, 0.15]


def test_the_peak_factor():
    # exp(-0.3) = 0.740818
    assert iec.kappa(np.array([0, 0.1, np.inf])) == pytest.approx([2, 1.746002, 1.02])
    assert iec.i_p(one(10), 2) == pytest.approx(28.28427)


def test_the_dc_has_fallen_to_one_in_e_after_its_time_constant():
    # X/R = 14.137 at 50 Hz is 45 ms
    assert iec.i_dc(one(10), 1 / 14.13717, 50, 0.045) == pytest.approx(14.14214 / math.e)


def test_m_is_the_mean_square_of_a_dc_that_falls_to_kappa_less_one_in_half_a_period():
    t_s = np.linspace(0, 0.2, 200_001)
    dc = math.sqrt(2) * 0.8 ** (t_s / 0.01)
    assert iec.m(one(1.8), 50, 0.2) == pytest.approx(np.mean(dc**2), rel=1e-4)
    assert iec.m(one(2), 50, 1) == pytest.approx(2)
    assert iec.i_th(one(10), 0.44) == pytest.approx(12)


@pytest.mark.parametrize(
    ("tmin_s", "mu", "q"),
    [
        # At I / Ir = 5, exp(-5 c) is 0.272532, 0.223130, 0.201897 and 0.149569. At 0.5 MW, ln m = -0.693147.
        (0.02, 0.910858, 0.946822),
        (0.05, 0.823796, 0.706822),
        (0.10, 0.765366, 0.486822),
        (0.25, 0.700595, 0.190685),
        (0.035, (0.910858 + 0.823796) / 2, 0.826822),
        (0.075, (0.823796 + 0.765366) / 2, 0.596822),
        (1, 0.700595, 0.190685),
    ],
)
def test_decay_factors(tmin_s, mu, q):
    assert iec.mu(one(5), tmin_s) == pytest.approx(mu, abs=1e-6)
    assert iec.q(one(0.5), tmin_s) == pytest.approx(q, abs=1e-6)


def test_the_bounds_of_the_decay_factors():
    # 0.62 + 0.72 exp(-0.32 times 2.05) = 0.99362
    assert iec.mu(np.array([2, 2.05]), 0.1) == pytest.approx([1, 0.99362], abs=1e-5)
    assert iec.mu(one(2), 0.02) == 1
    assert iec.q(np.array([1e3, 1e-3, np.nan]), 0.1).tolist() == [1, 0, 1]


def test_a_machine_at_the_fault_loses_all_that_decays():
    current = one(1.1) / 0.2j
    assert current - iec.lost_in_mesh(current, 0.2, 1.1, 0.7) == pytest.approx(0.7 * current)
