"""The published figures of cables and overhead conductors. conductors.py looks them up by name."""

import math
from typing import NamedTuple

COPPER = "copper"
ALUMINIUM = "aluminium"
CONDUITS = ("steel", "aluminium", "pvc")

KM_PER_KFT = 0.3048
MM2_PER_KCMIL = math.pi / 4 * 25.4**2 / 1000
REFERENCE_C = 20.0
ALPHA_PER_K = {COPPER: 0.00393, ALUMINIUM: 0.00403}  # IEC 60228, at 20 °C


class ByConduit(NamedTuple):
    pvc: float
    aluminium: float
    steel: float


# NEC Chapter 9, Table 9: ohms to neutral per 1000 ft, of three single conductors in one conduit.
# Sizes are AWG up to 4/0, and kcmil from 250. As transcribed in urdans/eecalcs and checked against two other copies.
TABLE_9_KV = 0.6
TABLE_9_HZ = 60.0
TABLE_9_C = 75.0
TABLE_9_X_OHM_PER_KFT = {
    "14 AWG": ByConduit(pvc=0.058, aluminium=0.058, steel=0.073),
    "12 AWG": ByConduit(pvc=0.054, aluminium=0.054, steel=0.068),
    "10 AWG": ByConduit(pvc=0.05, aluminium=0.05, steel=0.063),
    "8 AWG": ByConduit(pvc=0.052, aluminium=0.052, steel=0.065),
    "6 AWG": ByConduit(pvc=0.051, aluminium=0.051, steel=0.064),
    "4 AWG": ByConduit(pvc=0.048, aluminium=0.048, steel=0.06),
    "3 AWG": ByConduit(pvc=0.047, aluminium=0.047, steel=0.059),
    "2 AWG": ByConduit(pvc=0.045, aluminium=0.045, steel=0.057),
    "1 AWG": ByConduit(pvc=0.046, aluminium=0.046, steel=0.057),
    "1/0 AWG": ByConduit(pvc=0.044, aluminium=0.044, steel=0.055),
    "2/0 AWG": ByConduit(pvc=0.043, aluminium=0.043, steel=0.054),
    "3/0 AWG": ByConduit(pvc=0.042, aluminium=0.042, steel=0.052),
    "4/0 AWG": ByConduit(pvc=0.041, aluminium=0.041, steel=0.051),
    "250 kcmil": ByConduit(pvc=0.041, aluminium=0.041, steel=0.052),
    "300 kcmil": ByConduit(pvc=0.041, aluminium=0.041, steel=0.051),
    "350 kcmil": ByConduit(pvc=0.04, aluminium=0.04, steel=0.05),
    "400 kcmil": ByConduit(pvc=0.04, aluminium=0.04, steel=0.049),
    "500 kcmil": ByConduit(pvc=0.039, aluminium=0.039, steel=0.048),
    "600 kcmil": ByConduit(pvc=0.039, aluminium=0.039, steel=0.048),
    "750 kcmil": ByConduit(pvc=0.038, aluminium=0.038, steel=0.048),
    "1000 kcmil": ByConduit(pvc=0.037, aluminium=0.037, steel=0.046),
}
TABLE_9_R_OHM_PER_KFT = {
    COPPER: {
        "14 AWG": ByConduit(pvc=3.1, aluminium=3.1, steel=3.1),
        "12 AWG": ByConduit(pvc=2.0, aluminium=2.0, steel=2.0),
        "10 AWG": ByConduit(pvc=1.2, aluminium=1.2, steel=1.2),
        "8 AWG": ByConduit(pvc=0.78, aluminium=0.78, steel=0.78),
        "6 AWG": ByConduit(pvc=0.49, aluminium=0.49, steel=0.49),
        "4 AWG": ByConduit(pvc=0.31, aluminium=0.31, steel=0.31),
        "3 AWG": ByConduit(pvc=0.25, aluminium=0.25, steel=0.25),
        "2 AWG": ByConduit(pvc=0.19, aluminium=0.2, steel=0.2),
        "1 AWG": ByConduit(pvc=0.15, aluminium=0.16, steel=0.16),
        "1/0 AWG": ByConduit(pvc=0.12, aluminium=0.13, steel=0.12),
        "2/0 AWG": ByConduit(pvc=0.1, aluminium=0.1, steel=0.1),
        "3/0 AWG": ByConduit(pvc=0.077, aluminium=0.082, steel=0.079),
        "4/0 AWG": ByConduit(pvc=0.062, aluminium=0.067, steel=0.063),
        "250 kcmil": ByConduit(pvc=0.052, aluminium=0.057, steel=0.054),
        "300 kcmil": ByConduit(pvc=0.044, aluminium=0.049, steel=0.045),
        "350 kcmil": ByConduit(pvc=0.038, aluminium=0.043, steel=0.039),
        "400 kcmil": ByConduit(pvc=0.033, aluminium=0.038, steel=0.035),
        "500 kcmil": ByConduit(pvc=0.027, aluminium=0.032, steel=0.029),
        "600 kcmil": ByConduit(pvc=0.023, aluminium=0.028, steel=0.025),
        "750 kcmil": ByConduit(pvc=0.019, aluminium=0.024, steel=0.021),
        "1000 kcmil": ByConduit(pvc=0.015, aluminium=0.019, steel=0.018),
    },
    ALUMINIUM: {
        "12 AWG": ByConduit(pvc=3.2, aluminium=3.2, steel=3.2),
        "10 AWG": ByConduit(pvc=2.0, aluminium=2.0, steel=2.0),
        "8 AWG": ByConduit(pvc=1.3, aluminium=1.3, steel=1.3),
        "6 AWG": ByConduit(pvc=0.81, aluminium=0.81, steel=0.81),
        "4 AWG": ByConduit(pvc=0.51, aluminium=0.51, steel=0.51),
        "3 AWG": ByConduit(pvc=0.4, aluminium=0.41, steel=0.4),
        "2 AWG": ByConduit(pvc=0.32, aluminium=0.32, steel=0.32),
        "1 AWG": ByConduit(pvc=0.25, aluminium=0.26, steel=0.25),
        "1/0 AWG": ByConduit(pvc=0.2, aluminium=0.21, steel=0.2),
        "2/0 AWG": ByConduit(pvc=0.16, aluminium=0.16, steel=0.16),
        "3/0 AWG": ByConduit(pvc=0.13, aluminium=0.13, steel=0.13),
        "4/0 AWG": ByConduit(pvc=0.1, aluminium=0.11, steel=0.1),
        "250 kcmil": ByConduit(pvc=0.085, aluminium=0.09, steel=0.086),
        "300 kcmil": ByConduit(pvc=0.071, aluminium=0.076, steel=0.072),
        "350 kcmil": ByConduit(pvc=0.061, aluminium=0.066, steel=0.063),
        "400 kcmil": ByConduit(pvc=0.054, aluminium=0.059, steel=0.055),
        "500 kcmil": ByConduit(pvc=0.043, aluminium=0.048, steel=0.045),
        "600 kcmil": ByConduit(pvc=0.036, aluminium=0.041, steel=0.038),
        "750 kcmil": ByConduit(pvc=0.029, aluminium=0.034, steel=0.031),
        "1000 kcmil": ByConduit(pvc=0.023, aluminium=0.027, steel=0.025),
    },
}

# IEC 60228, class 2 (stranded): the highest DC resistance at 20 °C, by area in mm².
# Copper above 630 mm² is left out, for want of a source.
IEC_60228_R_OHM_PER_KM: dict[str, dict[float, float]] = {
    COPPER: {
        1.5: 12.1,
        2.5: 7.41,
        4: 4.61,
        6: 3.08,
        10: 1.83,
        16: 1.15,
        25: 0.727,
        35: 0.524,
        50: 0.387,
        70: 0.268,
        95: 0.193,
        120: 0.153,
        150: 0.124,
        185: 0.0991,
        240: 0.0754,
        300: 0.0601,
        400: 0.047,
        500: 0.0366,
        630: 0.0283,
    },
    ALUMINIUM: {
        10: 3.08,
        16: 1.91,
        25: 1.2,
        35: 0.868,
        50: 0.641,
        70: 0.443,
        95: 0.32,
        120: 0.253,
        150: 0.206,
        185: 0.164,
        240: 0.125,
        300: 0.1,
        400: 0.0778,
        500: 0.0605,
        630: 0.0469,
        800: 0.0367,
        1000: 0.0291,
    },
}


class CableType(NamedTuple):
    """One design of cable at one voltage."""

    metal: str
    insulation: str
    design: str
    rated_kv: float  # the highest system voltage that it serves
    x_ohm_per_km: dict[float, float]  # by area in mm²


# Typical reactances, from the catalogue of VeraGrid (SanPen/GridCal).
CATALOGUE_HZ = 50.0
NYY = CableType(
    COPPER,
    "pvc",
    "four-core 0.6/1 kV NYY",
    rated_kv=1.0,
    x_ohm_per_km={
        1.5: 0.115,
        2.5: 0.11,
        4: 0.107,
        6: 0.1,
        10: 0.094,
        16: 0.09,
        25: 0.086,
        35: 0.083,
        50: 0.083,
        70: 0.082,
        95: 0.082,
        120: 0.08,
        150: 0.08,
        185: 0.08,
        240: 0.079,
        300: 0.079,
    },
)
NAYY = CableType(
    ALUMINIUM,
    "pvc",
    "four-core 0.6/1 kV NAYY",
    rated_kv=1.0,
    x_ohm_per_km={
        35: 0.083,
        50: 0.083,
        70: 0.082,
        95: 0.082,
        120: 0.08,
        150: 0.08,
        185: 0.08,
    },
)
N2XSY_10_KV = CableType(
    COPPER,
    "xlpe",
    "single-core 6/10 kV N2XSY",
    rated_kv=12.0,
    x_ohm_per_km={
        25: 0.149,
        35: 0.142,
        50: 0.135,
        70: 0.127,
        95: 0.122,
        120: 0.117,
        150: 0.113,
        185: 0.11,
        240: 0.105,
        300: 0.102,
        400: 0.098,
    },
)
N2XSY_20_KV = CableType(
    COPPER,
    "xlpe",
    "single-core 12/20 kV N2XSY",
    rated_kv=24.0,
    x_ohm_per_km={
        25: 0.16,
        35: 0.152,
        50: 0.145,
        70: 0.137,
        95: 0.13,
        120: 0.125,
        150: 0.121,
        185: 0.117,
        240: 0.112,
        300: 0.109,
        400: 0.105,
        500: 0.102,
    },
)


class Acsr(NamedTuple):
    size: str
    gmr_mm: float
    r25_ohm_per_kft: float
    r75_ohm_per_kft: float


# Multi-layer ACSR at 60 Hz, from a handbook's table, with the GMR worked back from its reactance at 1 ft.
# Where Southwire's sheet has the conductor, it agrees at 75 °C within 3%.
ACSR = {
    "waxwing": Acsr("266.8 kcmil 18/1", gmr_mm=5.99, r25_ohm_per_kft=0.0657, r75_ohm_per_kft=0.0788),
    "partridge": Acsr("266.8 kcmil 26/7", gmr_mm=6.59, r25_ohm_per_kft=0.0652, r75_ohm_per_kft=0.0778),
    "merlin": Acsr("336.4 kcmil 18/1", gmr_mm=6.74, r25_ohm_per_kft=0.0523, r75_ohm_per_kft=0.0625),
    "linnet": Acsr("336.4 kcmil 26/7", gmr_mm=7.42, r25_ohm_per_kft=0.0517, r75_ohm_per_kft=0.0619),
    "oriole": Acsr("336.4 kcmil 30/7", gmr_mm=7.78, r25_ohm_per_kft=0.0513, r75_ohm_per_kft=0.0614),
    "chickadee": Acsr("397.5 kcmil 18/1", gmr_mm=7.35, r25_ohm_per_kft=0.0443, r75_ohm_per_kft=0.0528),
    "ibis": Acsr("397.5 kcmil 26/7", gmr_mm=8.05, r25_ohm_per_kft=0.0438, r75_ohm_per_kft=0.0525),
    "pelican": Acsr("477 kcmil 18/1", gmr_mm=8.05, r25_ohm_per_kft=0.0369, r75_ohm_per_kft=0.0441),
    "flicker": Acsr("477 kcmil 24/7", gmr_mm=8.67, r25_ohm_per_kft=0.0367, r75_ohm_per_kft=0.0439),
    "hawk": Acsr("477 kcmil 26/7", gmr_mm=8.83, r25_ohm_per_kft=0.0366, r75_ohm_per_kft=0.0438),
    "hen": Acsr("477 kcmil 30/7", gmr_mm=9.26, r25_ohm_per_kft=0.0362, r75_ohm_per_kft=0.0434),
    "osprey": Acsr("556.5 kcmil 18/1", gmr_mm=8.67, r25_ohm_per_kft=0.0318, r75_ohm_per_kft=0.0379),
    "parakeet": Acsr("556.5 kcmil 24/7", gmr_mm=9.34, r25_ohm_per_kft=0.0314, r75_ohm_per_kft=0.0377),
    "dove": Acsr("556.5 kcmil 26/7", gmr_mm=9.59, r25_ohm_per_kft=0.0314, r75_ohm_per_kft=0.0375),
    "rook": Acsr("636 kcmil 24/7", gmr_mm=9.97, r25_ohm_per_kft=0.0277, r75_ohm_per_kft=0.033),
    "grosbeak": Acsr("636 kcmil 26/7", gmr_mm=10.23, r25_ohm_per_kft=0.0275, r75_ohm_per_kft=0.0328),
    "drake": Acsr("795 kcmil 26/7", gmr_mm=11.36, r25_ohm_per_kft=0.0222, r75_ohm_per_kft=0.0263),
    "tern": Acsr("795 kcmil 45/7", gmr_mm=10.73, r25_ohm_per_kft=0.0225, r75_ohm_per_kft=0.0267),
    "rail": Acsr("954 kcmil 45/7", gmr_mm=11.76, r25_ohm_per_kft=0.0188, r75_ohm_per_kft=0.0223),
    "cardinal": Acsr("954 kcmil 54/7", gmr_mm=12.34, r25_ohm_per_kft=0.0186, r75_ohm_per_kft=0.0222),
    "curlew": Acsr("1033.5 kcmil 54/7", gmr_mm=12.77, r25_ohm_per_kft=0.0172, r75_ohm_per_kft=0.0205),
    "bluejay": Acsr("1113 kcmil 45/7", gmr_mm=12.66, r25_ohm_per_kft=0.0163, r75_ohm_per_kft=0.0193),
    "bittern": Acsr("1272 kcmil 45/7", gmr_mm=13.52, r25_ohm_per_kft=0.0144, r75_ohm_per_kft=0.017),
    "lapwing": Acsr("1590 kcmil 45/7", gmr_mm=15.2, r25_ohm_per_kft=0.0117, r75_ohm_per_kft=0.0138),
    "falcon": Acsr("1590 kcmil 54/19", gmr_mm=15.95, r25_ohm_per_kft=0.0116, r75_ohm_per_kft=0.014),
    "bluebird": Acsr("2156 kcmil 84/19", gmr_mm=17.86, r25_ohm_per_kft=0.00903, r75_ohm_per_kft=0.0105),
}
SINGLE_LAYER_ACSR = ("turkey", "swan", "sparrow", "robin", "raven", "quail", "pigeon", "penguin")
