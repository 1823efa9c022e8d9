"""ANSI C37.010 and C37.13: the machines' multipliers in each network, and the factors for asymmetry."""

import math
from enum import StrEnum

import numpy as np

Array = np.ndarray

LOW_VOLTAGE_KV = 1.0


class Period(StrEnum):
    """Each has a network of its own."""

    FIRST_CYCLE = "first cycle"
    INTERRUPTING = "interrupting"
    LOW_VOLTAGE = "low voltage"
    THIRTY_CYCLES = "30 cycles"


class MachineClass(StrEnum):
    GRID = "grid"
    INVERTER = "inverter"
    GENERATOR = "generator"
    UNDAMPED_HYDRO = "hydro without dampers"
    SYNCHRONOUS_MOTOR = "synchronous motor"
    LARGE_INDUCTION = "induction above 1000 hp, or above 250 hp with two poles"
    MEDIUM_INDUCTION = "other induction from 50 hp"
    SMALL_INDUCTION = "induction under 50 hp"


LEFT_OUT = math.nan


def _by_period(first_cycle: float, interrupting: float, low_voltage: float, thirty: float) -> dict[Period, float]:
    return {
        Period.FIRST_CYCLE: first_cycle,
        Period.INTERRUPTING: interrupting,
        Period.LOW_VOLTAGE: low_voltage,
        Period.THIRTY_CYCLES: thirty,
    }


# A multiplier scales a machine's R and X together.
MULTIPLIERS = {
    MachineClass.GRID: _by_period(1.0, 1.0, 1.0, 1.0),
    MachineClass.INVERTER: _by_period(1.0, 1.0, 1.0, 1.0),  # the standard has none: it is taken not to decay
    MachineClass.GENERATOR: _by_period(1.0, 1.0, 1.0, 1.0),
    MachineClass.UNDAMPED_HYDRO: _by_period(0.75, 0.75, 0.75, 1.0),
    MachineClass.SYNCHRONOUS_MOTOR: _by_period(1.0, 1.5, 1.0, LEFT_OUT),
    MachineClass.LARGE_INDUCTION: _by_period(1.0, 1.5, 1.0, LEFT_OUT),
    MachineClass.MEDIUM_INDUCTION: _by_period(1.2, 3.0, 1.0, LEFT_OUT),
    MachineClass.SMALL_INDUCTION: _by_period(LEFT_OUT, LEFT_OUT, 1.0, LEFT_OUT),
}

LARGE_MOTOR_HP = 1000
LARGE_TWO_POLE_MOTOR_HP = 250
MEDIUM_MOTOR_HP = 50


def induction_class(hp: Array, two_poles: Array) -> Array:
    """The class of each induction motor. One of unknown power is large, which errs high."""
    large = np.isnan(hp) | (hp > LARGE_MOTOR_HP) | ((hp > LARGE_TWO_POLE_MOTOR_HP) & two_poles)
    classes = np.empty(len(hp), object)
    classes[:] = MachineClass.SMALL_INDUCTION
    classes[hp >= MEDIUM_MOTOR_HP] = MachineClass.MEDIUM_INDUCTION
    classes[large] = MachineClass.LARGE_INDUCTION
    return classes


def rms_factor(x_r: Array | float, cycles: Array | float = 0.5) -> Array:
    """The asymmetrical rms over the symmetrical current after C cycles: sqrt(1 + 2 exp(-4 pi C / (X/R)))."""
    return np.sqrt(1 + 2 * np.exp(-4 * math.pi * cycles / x_r))


def crest_factor(x_r: Array | float) -> Array:
    """The first crest over the symmetrical current: sqrt 2 (1 + exp(-pi / (X/R)))."""
    return math.sqrt(2) * (1 + np.exp(-math.pi / x_r))


# Interrupting factors: the asymmetry of the fault over that which the device was tested with, and at least 1.

# Both by a breaker's rated interrupting time in cycles.
CONTACT_PARTING_CYCLES = {2.0: 1.5, 3.0: 2.0, 5.0: 3.0, 8.0: 4.0}
S_FACTOR = {2.0: 1.3, 3.0: 1.2, 5.0: 1.1, 8.0: 1.0}


def remote_factor(x_r: Array, parting_cycles: Array, s: Array) -> Array:
    """Of a breaker above 1 kV, fed from afar: the rms at contact parting over S, the asymmetry that it is built for."""
    return np.maximum(rms_factor(x_r, parting_cycles) / s, 1)


POWER_BREAKER_CREST = 2.29  # at its test power factor of 0.15


def power_breaker_factor(x_r: Array) -> Array:
    """Of an unfused low-voltage power breaker."""
    return np.maximum(crest_factor(x_r) / POWER_BREAKER_CREST, 1)


# The power factor at which a moulded-case breaker is tested, by the highest rating in kA that it holds for.
MOULDED_CASE_TEST_PF = {10.0: 0.5, 20.0: 0.3, math.inf: 0.2}


def x_r_at(pf: Array | float) -> Array:
    return np.tan(np.arccos(pf))


def moulded_case_factor(x_r: Array, rated_ka: Array) -> Array:
    """The crest over that of its test. One with no rating is taken as of the highest class."""
    within = [np.nan_to_num(rated_ka, nan=math.inf) <= most_ka for most_ka in MOULDED_CASE_TEST_PF]
    test_pf = np.select(within, list(MOULDED_CASE_TEST_PF.values()))
    return np.maximum(crest_factor(x_r) / crest_factor(x_r_at(test_pf)), 1)


# The half-cycle rms over the symmetrical current in a device's test.
LOW_VOLTAGE_FUSE_RMS = 1.25  # at a power factor of 0.2
SMALL_FUSE_KA = 10.0
SMALL_FUSE_TEST_PF = 0.5  # from memory; it only raises the duty
POWER_FUSE_TEST_X_R = 15.0


def fused_breaker_factor(x_r: Array) -> Array:
    """Of a low-voltage power breaker with fuses, which goes by the half-cycle rms as they do."""
    return np.maximum(rms_factor(x_r) / LOW_VOLTAGE_FUSE_RMS, 1)


def low_voltage_fuse_factor(x_r: Array, rated_ka: Array) -> Array:
    """The half-cycle rms over that of its test."""
    tested = np.where(rated_ka <= SMALL_FUSE_KA, rms_factor(x_r_at(SMALL_FUSE_TEST_PF)), LOW_VOLTAGE_FUSE_RMS)
    return np.maximum(rms_factor(x_r) / tested, 1)


def power_fuse_factor(x_r: Array) -> Array:
    """Of a fuse above 1 kV. Past the X/R of its test the maker decides, and this is an estimate."""
    return np.maximum(rms_factor(x_r) / rms_factor(POWER_FUSE_TEST_X_R), 1)


def interrupting_capability_ka(rated_ka: Array, max_kv: Array, k: Array, operating_kv: Array) -> Array:
    """Of a breaker of constant MVA, which is rated at its maximum voltage: min(I Vmax / V, K I)."""
    return rated_ka * np.minimum(max_kv / operating_kv, k)
