"""The ANSI tables and factors, against published figures and hand calculations."""

import math

import numpy as np
import pytest

from faultcli.standards import ansi_c37 as ansi
from faultcli.standards.ansi_c37 import MachineClass, Period

OUT = math.nan


@pytest.mark.parametrize(
    ("machine", "first_cycle", "interrupting", "thirty_cycles"),
    [  # as J. C. Das tabulates them
        (MachineClass.GRID, 1, 1, 1),
        (MachineClass.GENERATOR, 1, 1, 1),
        (MachineClass.UNDAMPED_HYDRO, 0.75, 0.75, 1),
        (MachineClass.SYNCHRONOUS_MOTOR, 1, 1.5, OUT),
        (MachineClass.LARGE_INDUCTION, 1, 1.5, OUT),
        (MachineClass.MEDIUM_INDUCTION, 1.2, 3, OUT),
        (MachineClass.SMALL_INDUCTION, OUT, OUT, OUT),
    ],
)
def test_multipliers(machine, first_cycle, interrupting, thirty_cycles):
    low_voltage = 0.75 if machine == MachineClass.UNDAMPED_HYDRO else 1
    periods = (Period.FIRST_CYCLE, Period.INTERRUPTING, Period.THIRTY_CYCLES, Period.LOW_VOLTAGE)
    found = [ansi.MULTIPLIERS[machine][period] for period in periods]
    np.testing.assert_equal(found, [first_cycle, interrupting, thirty_cycles, low_voltage])


@pytest.mark.parametrize(
    ("hp", "two_poles", "size"),
    [
        (49.9, True, "SMALL"),
        (50, False, "MEDIUM"),
        (250, True, "MEDIUM"),
        (250.1, True, "LARGE"),
        (1000, False, "MEDIUM"),
        (1000.1, False, "LARGE"),
        (math.nan, False, "LARGE"),
    ],
)
def test_classes_of_induction_motors(hp, two_poles, size):
    assert ansi.induction_class(np.array([hp]), np.array([two_poles])).tolist() == [MachineClass[f"{size}_INDUCTION"]]


def test_low_voltage_ends_at_1_kv():
    assert ansi.LOW_VOLTAGE_KV == 1


def test_asymmetry_in_the_first_cycle():
    assert ansi.rms_factor(74.89) == pytest.approx(1.685, abs=5e-4)  # Das
    assert ansi.rms_factor(25) == pytest.approx(1.6, abs=2e-3)  # the basis of the momentary rating
    assert ansi.crest_factor(17) == pytest.approx(2.59, abs=1e-3)  # the basis of the peak rating, 2.6


@pytest.mark.parametrize(
    ("cycles", "factor"),
    [  # At X/R = 16 pi, the rms after C cycles is sqrt(1 + 2 exp(-C / 4)).
        (2, 1.540967 / 1.3),
        (3, 1.487636 / 1.2),
        (5, 1.394537 / 1.1),
        (8, 1.317482 / 1.0),
    ],
)
def test_the_interrupting_factor_of_a_high_voltage_breaker(cycles, factor):
    parting, s = ansi.CONTACT_PARTING_CYCLES[cycles], ansi.S_FACTOR[cycles]
    assert ansi.remote_factor(np.array([16 * math.pi, 1]), parting, s) == pytest.approx([factor, 1], abs=2e-6)


def test_a_power_breaker():
    # At X/R = 20 the crest is sqrt 2 times 1.854636. Das gives 1.14.
    assert ansi.power_breaker_factor(np.array([20, 6])) == pytest.approx([2.622851 / 2.29, 1])


@pytest.mark.parametrize(
    ("rated_ka", "test_crest"),
    [  # 1 + exp(-pi R/X) at the power factors 0.5, 0.3 and 0.2, where X/R is 1.73205, 3.17980 and 4.89898
        (10, 1.163034),
        (10.1, 1.372326),
        (20, 1.372326),
        (20.1, 1.526621),
        (math.nan, 1.526621),
    ],
)
def test_a_moulded_case_breaker(rated_ka, test_crest):
    found = ansi.moulded_case_factor(np.array([20, 1]), np.array([rated_ka] * 2))
    assert found == pytest.approx([1.854636 / test_crest, 1], abs=2e-6)


def test_low_voltage_fuses_go_by_the_half_cycle_rms():
    x_r = np.array([7, 1])  # Mercede, EC&M, 2012, prints 1.078 at X/R = 7
    assert ansi.low_voltage_fuse_factor(x_r, np.array([100, 100])) == pytest.approx([1.078, 1], abs=3e-4)
    assert ansi.fused_breaker_factor(x_r) == pytest.approx([1.078, 1], abs=3e-4)


def test_a_fuse_of_10_ka_is_tested_with_less_asymmetry():
    # By hand: sqrt(1 + 2 exp(-2 pi / k)) is 1.34725 at k = 7, and 1.02623 at k = sqrt 3.
    factors = ansi.low_voltage_fuse_factor(np.array([7, 7]), np.array([10, 10.01]))
    assert factors == pytest.approx([1.34725 / 1.02623, 1.34725 / 1.25], abs=2e-5)


def test_a_fuse_above_1_kv_is_tested_at_an_x_r_of_15():
    # By hand: the same is 1.52170 at k = 15, and 1.61927 at k = 30.
    assert ansi.power_fuse_factor(np.array([8, 15, 30])) == pytest.approx([1, 1, 1.61927 / 1.52170], abs=2e-5)


def test_a_breaker_of_constant_mva():
    """The 500 MVA class: 18 kA at 15 kV, 19.6 kA at 13.8 kV, and never more than 1.3 times 18 kA."""
    found = ansi.interrupting_capability_ka(18, 15, 1.3, np.array([15, 13.8, 11]))
    assert found == pytest.approx([18, 19.565, 23.4], abs=1e-3)
