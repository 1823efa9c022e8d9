"""The customary figures that tie a motor's shaft power to its rating."""

import numpy as np

KW_PER_HP = 0.745699872

# The least hp of each size of induction motor, and its kVA per hp.
INDUCTION_KVA_PER_HP = ((0, 1.00), (100, 0.95), (1000, 0.90))
SYNCHRONOUS_KVA_PER_HP = 1.00
UNITY_PF_KVA_PER_HP = 0.80


def kva_from_hp(hp: np.ndarray, synchronous: np.ndarray, pf: np.ndarray) -> np.ndarray:
    """The rating of a motor whose power factor and efficiency are not both known."""
    kva_per_hp = np.full(len(hp), np.nan)
    for least_hp, figure in INDUCTION_KVA_PER_HP:
        kva_per_hp[hp >= least_hp] = figure
    kva_per_hp[synchronous] = SYNCHRONOUS_KVA_PER_HP
    kva_per_hp[synchronous & (pf == 1)] = UNITY_PF_KVA_PER_HP
    return hp * kva_per_hp


def hp_from_kva(kva: np.ndarray) -> np.ndarray:
    """The same table backwards, for an induction motor."""
    hp = np.full(len(kva), np.nan)
    for least_hp, kva_per_hp in INDUCTION_KVA_PER_HP:
        this_size = kva >= least_hp * kva_per_hp
        hp[this_size] = kva[this_size] / kva_per_hp
    return hp


def pole_pairs_from_speed(rpm: np.ndarray, frequency_hz: float) -> np.ndarray:
    """p = 60 f / n, rounded down, as an induction motor runs a little below its synchronous speed."""
    rounded_speed = 0.01  # lets 514.3 r/min, rounded up, still be that of 7 pairs
    return np.maximum(np.floor(60 * frequency_hz / rpm + rounded_speed), 1)
