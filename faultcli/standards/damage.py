"""How long cables and transformers withstand a through-fault, and the inrush that a transformer's device must hold.

Arguments broadcast, and a time is inf where a curve sets no limit.
"""

from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


class CableK(NamedTuple):
    """k in A √s / mm², for conductors up to LARGE_CABLE_MM2 and for larger ones."""

    small: float
    large: float


LARGE_CABLE_MM2 = 300.0
CABLE_K = {
    ("copper", "pvc"): CableK(small=115, large=103),  # from 70 °C to 160, or to 140 if large
    ("aluminium", "pvc"): CableK(small=76, large=68),
    ("copper", "xlpe"): CableK(small=143, large=143),  # from 90 °C to 250, as for EPR
    ("aluminium", "xlpe"): CableK(small=94, large=94),
}


class Category(StrEnum):
    """The size classes of IEEE C57.109, for liquid-filled transformers."""

    I = "I"  # noqa: E741
    II = "II"
    III = "III"
    IV = "IV"


class LargestKva(NamedTuple):
    three_phase: float
    single_phase: float


class Point(NamedTuple):
    current_pu: float  # of the self-cooled rating
    time_s: float


# IEEE C57.109, second-hand from Patterson and Price's tutorial.
LARGEST_KVA = {
    Category.I: LargestKva(three_phase=500, single_phase=500),
    Category.II: LargestKva(three_phase=5_000, single_phase=1_667),
    Category.III: LargestKva(three_phase=30_000, single_phase=10_000),
}
THERMAL_POINTS = (
    Point(current_pu=2, time_s=1800),
    Point(current_pu=3, time_s=300),
    Point(current_pu=4.75, time_s=60),
    Point(current_pu=6.3, time_s=30),
    Point(current_pu=11.3, time_s=10),
    Point(current_pu=25, time_s=2),
)
MECHANICAL_FROM = {Category.II: 0.7, Category.III: 0.5, Category.IV: 0.5}  # as a share of Imax
MECHANICAL_S = 2.0  # at Imax

# What the primary lines of a delta to grounded-wye unit carry, for each per unit of a secondary ground fault.
DELTA_WYE_SHIFT = 0.58

# Rules of thumb, and no part of C57.109.
INRUSH_POINTS = (Point(current_pu=12, time_s=0.1), Point(current_pu=25, time_s=0.01))


def cable_k(metal: ArrayLike, insulation: ArrayLike, area_mm2: ArrayLike) -> Array:
    """k = K sqrt(ln((θf + β) / (θi + β))), as tabulated. It is nan where the metal or the insulation is empty."""
    metals = _one_of(metal, "metal", sorted({row_metal for row_metal, _ in CABLE_K}))
    insulations = _one_of(insulation, "insulation", sorted({row_insulation for _, row_insulation in CABLE_K}))
    small = np.less_equal(area_mm2, LARGE_CABLE_MM2)
    k = np.array(np.nan)
    for (row_metal, row_insulation), row in CABLE_K.items():
        matches = (metals == row_metal) & (insulations == row_insulation)
        k = np.where(matches, np.where(small, row.small, row.large), k)
    return k


def cable_damage_time(current_a: ArrayLike, k: ArrayLike, area_mm2: ArrayLike) -> Array:
    """t = (k S / I)², with I through one conductor. No heat leaves it, so beyond 5 s the time errs short."""
    with np.errstate(divide="ignore", over="ignore"):
        return (np.multiply(k, area_mm2) / np.asarray(current_a, dtype=float)) ** 2


def transformer_category(kva: ArrayLike, single_phase: ArrayLike = False) -> NDArray[np.str_]:
    """C57.109: the Category of a self-cooled rating."""
    fits = [
        np.less_equal(kva, np.where(single_phase, largest.single_phase, largest.three_phase))
        for largest in LARGEST_KVA.values()
    ]
    return np.select(fits, list(LARGEST_KVA), Category.IV)


def thermal_damage_time(current_pu: ArrayLike) -> Array:
    """C57.109: straight on logarithms between THERMAL_POINTS, and t = 1250 / I² beyond them. It starts at 2 pu."""
    first = THERMAL_POINTS[0]
    last = THERMAL_POINTS[-1]
    log_currents = np.log([point.current_pu for point in THERMAL_POINTS])
    log_times = np.log([point.time_s for point in THERMAL_POINTS])
    on_curve_pu = np.maximum(current_pu, first.current_pu)
    between_s = np.exp(np.interp(np.log(on_curve_pu), log_currents, log_times))
    beyond_s = last.time_s * (last.current_pu / on_curve_pu) ** 2
    time_s = np.where(on_curve_pu > last.current_pu, beyond_s, between_s)
    return np.where(np.less(current_pu, first.current_pu), np.inf, time_s)


def i_max_pu(category: ArrayLike, z_transformer_pu: ArrayLike, z_source_pu: ArrayLike = 0.0) -> Array:
    """C57.109: Imax = 1 / Zt, or 1 / (Zt + Zs) in categories III and IV. Both are magnitudes on the unit's rating."""
    counts_source = np.isin(category, [Category.III, Category.IV])
    return 1 / np.add(z_transformer_pu, np.where(counts_source, z_source_pu, 0.0))


def mechanical_damage_time(
    current_pu: ArrayLike, category: ArrayLike, highest_pu: ArrayLike, frequent: ArrayLike = True
) -> Array:
    """C57.109: t = 2 (Imax / I)², from 70% of Imax in category II and from 50% in III and IV.

    `highest_pu` is Imax. Category I has no such limit, and II and III have it only where faults are frequent.
    """
    categories = np.asarray(category)
    least_share = np.select([categories == name for name in MECHANICAL_FROM], list(MECHANICAL_FROM.values()), np.inf)
    share = np.divide(current_pu, highest_pu)
    reached = share >= least_share * (1 - 1e-9)
    applies = reached & np.logical_or(frequent, categories == Category.IV)
    return np.where(applies, MECHANICAL_S / np.maximum(share, least_share) ** 2, np.inf)


def transformer_damage_time(
    current_pu: ArrayLike, category: ArrayLike, highest_pu: ArrayLike, frequent: ArrayLike = True
) -> Array:
    """C57.109: the sooner of thermal and mechanical damage, at the current of the most loaded winding."""
    mechanical_s = mechanical_damage_time(current_pu, category, highest_pu, frequent)
    return np.minimum(thermal_damage_time(current_pu), mechanical_s)


def _one_of(given: ArrayLike, what: str, choices: list[str]) -> NDArray[np.str_]:
    names = np.asarray(given, dtype=str)
    if not np.isin(names, ["", *choices]).all():
        raise ValueError(f"the {what} of a cable is {' or '.join(choices)}.")
    return names
