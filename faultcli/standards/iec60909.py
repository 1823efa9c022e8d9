"""IEC 60909-0: voltage factors, correction factors, and the currents that follow from Ik''.

Reactances are in per unit of the equipment's own rating.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

Array = np.ndarray

LOW_VOLTAGE_KV = 1.0

# Voltage factors. Those of low voltage are for a tolerance of 10%, which is on the safe side in both cases.
C_MAX = 1.1
C_MIN = 1.0
C_MIN_LOW_VOLTAGE = 0.9


def c_min(kv: Array) -> Array:
    """The voltage factor of the minimum case, by nominal voltage."""
    return np.where(kv <= LOW_VOLTAGE_KV, C_MIN_LOW_VOLTAGE, C_MIN)


# Correction factors


def k_t(x_t: Array, c_max: Array) -> Array:
    """The correction of a network transformer, KT = 0.95 cmax / (1 + 0.6 xT).

    The branch of a network equivalent may have a negative xT, whose size is taken.
    """
    return 0.95 * c_max / (1 + 0.6 * abs(x_t))


def k_g(u_rg_over_u_n: Array, p_g: Array, x_d: Array, sin_phi: Array, c_max: Array) -> Array:
    """The correction of a synchronous machine, KG = Un / (UrG (1 + pG)) cmax / (1 + xd'' sin phi)."""
    return c_max / (u_rg_over_u_n * (1 + p_g) * (1 + x_d * sin_phi))


def k_s(voltage_ratio: float, x_d: float, x_t: float, sin_phi: float, c_max: float) -> float:
    """The correction of a power station unit with an on-load tap changer.

    KS = (UnQ / UrG)^2 (UrTLV / UrTHV)^2 cmax / (1 + abs(xd'' - xT) sin phi), where `voltage_ratio` is
    (UnQ / UrG) (UrTLV / UrTHV).
    """
    return voltage_ratio**2 * c_max / (1 + abs(x_d - x_t) * sin_phi)


def k_so(voltage_ratio: float, p_g: float, x_d: float, sin_phi: float, c_max: float) -> float:
    """The same without one, KSO = UnQ / (UrG (1 + pG)) (UrTLV / UrTHV) cmax / (1 + xd'' sin phi)."""
    return voltage_ratio * k_g_so(p_g, x_d, sin_phi, c_max)


def k_g_s(x_d: float, sin_phi: float, c_max: float) -> float:
    """On a unit's generator, for a fault inside the unit: KG,S = cmax / (1 + xd'' sin phi)."""
    return c_max / (1 + x_d * sin_phi)


def k_g_so(p_g: float, x_d: float, sin_phi: float, c_max: float) -> float:
    """The same without an on-load tap changer, KG,SO = KG,S / (1 + pG)."""
    return k_g_s(x_d, sin_phi, c_max) / (1 + p_g)


RESISTANCE_PER_KELVIN = 0.004  # of copper and aluminium
COLD_CONDUCTOR_C = 20.0


def heating(temperature_c: Array) -> Array:
    """A conductor's resistance over that at 20 degrees C: 1 + 0.004 (temperature - 20)."""
    return 1 + RESISTANCE_PER_KELVIN * (temperature_c - COLD_CONDUCTOR_C)


# The peak, DC and thermal currents

PEAK_FREQUENCY_RATIO = 0.4  # method C: the equivalent frequency over the system's, fc / f

# The same ratio for idc, by the product f t that it holds below.
DC_FREQUENCY_RATIOS = {1.0: 0.27, 2.5: 0.15, 5.0: 0.092, 12.5: 0.055}


def dc_frequency_ratio(frequency_hz: float, t_s: float) -> float:
    """fc / f for idc at the time t; nan where the standard gives none."""
    for most_periods, ratio in DC_FREQUENCY_RATIOS.items():
        if frequency_hz * t_s < most_periods - 1e-9:
            return ratio
    return math.nan


def r_gf_over_x_d(rated_kv: Array, rated_mva: Array) -> Array:
    """For ip, a synchronous machine's fictitious resistance RGf also stands for the decay of its AC."""
    above_low_voltage = np.where(rated_mva >= 100, 0.05, 0.07)
    return np.where(rated_kv <= LOW_VOLTAGE_KV, 0.15, above_low_voltage)


def kappa(r_x: Array) -> Array:
    """The peak factor, kappa = 1.02 + 0.98 exp(-3 R/X)."""
    return 1.02 + 0.98 * np.exp(-3 * r_x)


def i_p(ikss: Array, kappa: Array, i_converters: Array | float = 0) -> Array:
    """The peak current, ip = kappa sqrt 2 Ik''. The converters' part of Ik'' has no DC, and so takes no kappa."""
    return math.sqrt(2) * (kappa * (ikss - i_converters) + i_converters)


def i_dc(ikss: Array, r_x: Array, frequency_hz: float, t_s: float) -> Array:
    """The DC component, idc = sqrt 2 Ik'' exp(-2 pi f t R/X)."""
    return math.sqrt(2) * ikss * np.exp(-2 * math.pi * frequency_hz * t_s * r_x)


def m(kappa: Array, frequency_hz: float, tk_s: float) -> Array:
    """The heat of the DC, m = (exp(2 x) - 1) / x with x = 2 f Tk ln(kappa - 1). With no resistance it tends to 2."""
    x = np.minimum(2 * frequency_hz * tk_s * np.log(kappa - 1), -1e-12)
    return np.expm1(2 * x) / x


def i_th(ikss: Array, m: Array, i_converters: Array | float = 0) -> Array:
    """The thermal equivalent current, Ith = Ik'' sqrt(m + n), with n = 1: the AC is taken not to decay.

    The converters' part of Ik'' has no DC, and so takes no m.
    """
    return np.sqrt(m * (ikss - i_converters) ** 2 + ikss**2)


# The breaking current


class DecayCurve(NamedTuple):
    """mu = a + b exp(-c Ik'' / Ir), and q = d + e ln(MW for each pair of poles)."""

    a: float
    b: float
    c: float
    d: float
    e: float


# By the delay tmin in seconds. Between two delays the factors are linear.
DECAY_CURVES = {
    0.02: DecayCurve(a=0.84, b=0.26, c=0.26, d=1.03, e=0.12),
    0.05: DecayCurve(a=0.71, b=0.51, c=0.30, d=0.79, e=0.12),
    0.10: DecayCurve(a=0.62, b=0.72, c=0.32, d=0.57, e=0.12),
    0.25: DecayCurve(a=0.56, b=0.94, c=0.38, d=0.26, e=0.10),
}
SHORTEST_DELAY_S = min(DECAY_CURVES)
NEAR_TO_GENERATOR = 2.0  # a machine's current decays if it is over this many times its rated current


def mu(over_rated: Array, tmin_s: float) -> Array:
    """What is left of a machine's current at tmin, by its initial current over its rated one."""
    factor = np.zeros(len(over_rated))
    for weight, curve in _curves_beside(tmin_s):
        factor += weight * (curve.a + curve.b * np.exp(-curve.c * over_rated))
    return np.where(over_rated > NEAR_TO_GENERATOR, np.minimum(factor, 1), 1.0)


def q(mw_per_pole_pair: Array, tmin_s: float) -> Array:
    """The further decay of an induction motor's current; 1 where its power is nan."""
    factor = np.zeros(len(mw_per_pole_pair))
    for weight, curve in _curves_beside(tmin_s):
        factor += weight * np.clip(curve.d + curve.e * np.log(mw_per_pole_pair), 0, 1)
    return np.where(np.isnan(mw_per_pole_pair), 1.0, factor)


def _curves_beside(tmin_s: float) -> Iterator[tuple[float, DecayCurve]]:
    """The one or two curves that a delay lies between, each with its weight."""
    delays = list(DECAY_CURVES)
    for delay, curve in DECAY_CURVES.items():
        weight = float(np.interp(tmin_s, delays, np.equal(delays, delay).astype(float)))
        if weight:
            yield weight, curve


def lost_in_mesh(current: Array, x: Array, c: Array, mu_q: Array) -> Array:
    """What one machine takes off Ib in a meshed network: (j X I / c) (1 - mu q) I, as phasors in per unit."""
    voltage_drop = 1j * x * current
    return voltage_drop / c * (1 - mu_q) * current


def lost_on_own_path(current: Array, mu_q: Array) -> Array:
    """The same where each machine has its own path to the fault, so that Ib is the sum of mu q I."""
    return (1 - mu_q) * current


# Wind and solar units

DOUBLY_FED_KAPPA = 1.7
DOUBLY_FED_X_R = 10.0


def z_wd_ohm(kappa_wd: Array, rated_kv: Array, peak_ka: Array) -> Array:
    """The size of a doubly fed unit's impedance, ZWD = sqrt 2 kappaWD UrTHV / (sqrt 3 iWDmax)."""
    return math.sqrt(2) * kappa_wd * rated_kv / (math.sqrt(3) * peak_ka)
