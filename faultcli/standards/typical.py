"""Customary figures: the X/R of transformers, and nominal voltages."""

import numpy as np

# X/R by rating in MVA. From 5 MVA it is the curve of ANSI C37.010, read second-hand. The three below are from memory.
TRANSFORMER_X_R = {0.5: 5.0, 1: 6.0, 2.5: 9.0, 5: 12.0, 10: 15.0, 20: 20.0, 50: 30.0, 100: 40.0, 200: 50.0, 500: 65.0}


def transformer_x_r(mva: np.ndarray) -> np.ndarray:
    """Straight on logarithms between the ratings of the table, and level beyond its ends."""
    return np.exp(np.interp(np.log(mva), np.log(list(TRANSFORMER_X_R)), np.log(list(TRANSFORMER_X_R.values()))))


# Nominal line-to-line voltages in kV: those usual where IEC 60909 is used, and others that are in use somewhere.
IEC_NOMINAL_KV = (0.23, 0.4, 0.5, 0.69, 1, 3, 3.3, 6, 6.6, 10, 11, 15, 20, 22, 25, 30, 33, 35, 45, 60, 66, 110, 132,
                  150, 220, 275, 330, 380, 400, 500, 750)  # fmt: skip
OTHER_NOMINAL_KV = (0.208, 0.22, 0.24, 0.38, 0.415, 0.44, 0.48, 0.6, 0.66, 0.8, 2.4, 4.16, 4.8, 5, 6.9, 12.47, 13.2,
                    13.8, 23, 24.94, 27.6, 34.5, 46, 50, 63, 69, 70, 90, 115, 138, 161, 225, 230, 345, 765)  # fmt: skip


def is_nominal(kv: np.ndarray) -> np.ndarray:
    return np.count_nonzero(np.isclose(kv[:, None], (*IEC_NOMINAL_KV, *OTHER_NOMINAL_KV), rtol=1e-3), axis=1) > 0


def nearest_nominal_kv(kv: float) -> float:
    """Of two that are as near, the lower: a winding is rated above its network."""
    return min(IEC_NOMINAL_KV, key=lambda nominal: round(abs(nominal - kv), 9))
