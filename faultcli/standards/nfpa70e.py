"""NFPA 70E: Lee's screening figures for an arc, and the approach boundaries for shock."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from faultcli.standards.ieee1584 import BOUNDARY_J_CM2

Array = NDArray[np.float64]

MM_PER_INCH = 25.4
LEE_CONSTANT = 2.142e6  # gives J/cm², not cal/cm², from kV, kA, s and mm


class ShockRow(NamedTuple):
    highest_kv: float
    limited_fixed_in: float
    restricted_in: float


# Table 130.4(E)(a), for AC, second-hand. It stops at 15 kV, above which editions differ.
LEAST_SHOCK_KV = 0.05
SHOCK_ROWS = (
    ShockRow(highest_kv=0.15, limited_fixed_in=42, restricted_in=0),
    ShockRow(highest_kv=0.75, limited_fixed_in=42, restricted_in=12),
    ShockRow(highest_kv=15, limited_fixed_in=60, restricted_in=26),
)


class ShockBoundaries(NamedTuple):
    limited_fixed_mm: Array  # from a fixed part, as all in an enclosure are
    restricted_mm: Array  # 0 stands for "avoid contact"


def lee_energy_j_cm2(kv: ArrayLike, bolted_ka: ArrayLike, time_s: ArrayLike, distance_mm: ArrayLike) -> Array:
    """Lee's theoretical bound, E = 2.142e6 V Ibf t / D². The arc is taken to carry the bolted current."""
    return LEE_CONSTANT * np.multiply(kv, bolted_ka) * np.asarray(time_s) / np.square(distance_mm)


def lee_boundary_mm(energy_j_cm2: ArrayLike, distance_mm: ArrayLike) -> Array:
    """AFB = D sqrt(E / 5.0208), from Lee's energy of the whole arc at the distance D."""
    return np.multiply(distance_mm, np.sqrt(np.divide(energy_j_cm2, BOUNDARY_J_CM2)))


def shock_boundaries(kv: ArrayLike) -> ShockBoundaries:
    """By nominal line-to-line voltage. They are nan below 50 V, where there are none, and above 15 kV."""
    rounded_kv = np.round(np.asarray(kv, dtype=float), 9)
    fits = [(rounded_kv >= LEAST_SHOCK_KV) & (rounded_kv <= row.highest_kv) for row in SHOCK_ROWS]
    return ShockBoundaries(
        limited_fixed_mm=MM_PER_INCH * np.select(fits, [row.limited_fixed_in for row in SHOCK_ROWS], np.nan),
        restricted_mm=MM_PER_INCH * np.select(fits, [row.restricted_in for row in SHOCK_ROWS], np.nan),
    )
