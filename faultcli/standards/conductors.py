"""Resistance and reactance of cables and overhead conductors, looked up by the names that people write.

Every figure is second-hand, from public transcriptions of the tables that are named below. None has a zero
sequence, which depends on the return path. Resistance is given at 20 °C, where the current is highest.
"""

import difflib
import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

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


@dataclass(frozen=True)
class Cable:
    """One phase conductor of a cable, in the positive sequence."""

    metal: str  # copper or aluminium
    area_mm2: float
    r20_ohm_per_km: float
    inductance_h_per_km: float  # nan if the name does not tell how the phases lie
    insulation: str  # pvc or xlpe, or empty if the name does not tell
    rated_kv: float  # the highest system voltage for which the reactance holds, or nan if there is no reactance
    source: str

    def resistance_ohm_per_km(self, temperature_c: float = REFERENCE_C) -> float:
        """R = R20 (1 + α (θ - 20))."""
        return self.r20_ohm_per_km * float(resistance_ratio(self.metal, temperature_c))

    def reactance_ohm_per_km(self, frequency_hz: float) -> float:
        """X = 2π f L."""
        return 2 * math.pi * frequency_hz * self.inductance_h_per_km


@dataclass(frozen=True)
class Overhead:
    """A bare conductor, whose reactance follows from its GMR and the tower."""

    gmr_m: float
    r25_ohm_per_km: float
    r75_ohm_per_km: float
    source: str

    def resistance_ohm_per_km(self, temperature_c: float = REFERENCE_C) -> float:
        """The AC resistance at 60 Hz, R = R25 + (R75 - R25) (θ - 25) / (75 - 25)."""
        slope_ohm_per_km_k = (self.r75_ohm_per_km - self.r25_ohm_per_km) / (75 - 25)
        return self.r25_ohm_per_km + slope_ohm_per_km_k * (temperature_c - 25)


def resistance_ratio(metal: str, temperature_c: ArrayLike) -> NDArray[np.float64]:
    """The resistance at θ over that at 20 °C, 1 + α (θ - 20)."""
    if metal not in ALPHA_PER_K:
        raise ValueError(f"the metal is copper or aluminium, not '{metal}'.")
    return 1 + ALPHA_PER_K[metal] * (np.asarray(temperature_c, dtype=float) - REFERENCE_C)


def awg_area_mm2(gauge: int) -> float:
    """The area of gauge n, whose diameter is 5 * 92^((36 - n) / 39) mils. 1/0 is gauge 0, and 4/0 is gauge -3."""
    diameter_mils = 5 * 92 ** ((36 - gauge) / 39)
    return diameter_mils**2 / 1000 * MM2_PER_KCMIL


_NUMBER = r"\d+(?:\.\d+)?"
_METALS = {
    "cu": COPPER,
    "copper": COPPER,
    "al": ALUMINIUM,
    "alu": ALUMINIUM,
    "aluminium": ALUMINIUM,
    "aluminum": ALUMINIUM,
}
_METAL = re.compile(rf"(?<![a-z])(?:{'|'.join(_METALS)})(?![a-z])")
_AWG = re.compile(r"(?:#|no\.?|awg) ?(\d+(?:/0)?)(?: ?awg)?|(\d+(?:/0)?) ?awg|(\d/0)")
_KCMIL = re.compile(r"#? ?(\d+) ?(?:kcmil|kcm|mcm)")
_MM2 = r"(?:mm\^?2|sq ?mm)"
_METRIC = re.compile(rf"({_NUMBER}) ?{_MM2}")
_SHAPE = r"(?: ?[rs][em])?"  # round or sector, solid or stranded
_TYPED = re.compile(
    rf"(?P<type>nyy|nayy|na?2xs(?:\(fl?\)|fl?)?2?y)(?:-[jo])? ?(?P<cores>(?:\d+x)*)(?P<area>{_NUMBER}){_SHAPE}"
    rf"(?: ?[/+] ?(?:1x)?{_NUMBER}{_SHAPE})?(?: ?{_MM2}{_SHAPE})?"  # a reduced neutral, or the screen
    r"(?: (?P<voltage>0\.6/1|6/10|12/20) ?kv)?"
)
_EXAMPLES = "500 kcmil cu, 4/0 al, 12 awg cu, 150 mm2 al, NAYY 4x150, NYY 4x70 or N2XSY 185"


def cable(name: str, conduit: str | None, kv: float) -> Cable:
    """The cable of this name, on a line of nominal voltage `kv` (nan if unknown).

    A ValueError says what to write instead. A cable used above its `rated_kv` is returned, for the caller to doubt.
    """
    if conduit is not None and conduit not in CONDUITS:
        raise ValueError(f"conduit is steel, aluminium or pvc, not '{conduit}'.")
    text = _plain(name)
    if typed := _TYPED.fullmatch(text):
        _refuse_conduit(name, conduit)
        return _typed_cable(name, typed, kv)

    size = " ".join(_METAL.sub(" ", text).split()).strip(",- ")
    if metric := _METRIC.fullmatch(size):
        _refuse_conduit(name, conduit)
        return _metric_cable(name, float(metric[1]), _metal(name, text))
    if kcmil := _KCMIL.fullmatch(size):
        return _nec_cable(name, f"{kcmil[1]} kcmil", _metal(name, text), conduit)
    if awg := _AWG.fullmatch(size):
        gauge = awg[1] or awg[2] or awg[3]
        if set(gauge) == {"0"}:
            gauge = f"{len(gauge)}/0"
        return _nec_cable(name, f"{gauge} AWG", _metal(name, text), conduit)
    raise ValueError(_why_unknown(name, size))


def lies_in_conduit(name: str) -> bool:
    """Whether the name is of a size in AWG or kcmil, whose figures depend on the conduit."""
    text = _plain(name)
    return not _TYPED.fullmatch(text) and not _METRIC.search(text)


def overhead(name: str) -> Overhead:
    """The ACSR conductor of this code word. A ValueError says what to write instead."""
    code = _code_word(name)
    if code in SINGLE_LAYER_ACSR:
        raise ValueError(
            f"{code.title()} is single-layer ACSR, whose steel core makes its GMR depend on the current: "
            "published figures differ by up to 2.4 times. Give its resistance and gmr."
        )
    if code not in ACSR:
        offered = difflib.get_close_matches(code, ACSR) or ACSR
        raise ValueError(
            f"'{name}' is not in the table of ACSR. Write a code word ({', '.join(offered).title()}), "
            "or give its resistance and gmr."
        )
    row = ACSR[code]
    return Overhead(
        gmr_m=row.gmr_mm / 1000,
        r25_ohm_per_km=row.r25_ohm_per_kft / KM_PER_KFT,
        r75_ohm_per_km=row.r75_ohm_per_kft / KM_PER_KFT,
        source=f"ACSR {code.title()}, {row.size}: typical GMR and resistance at 60 Hz",
    )


def _plain(name: str) -> str:
    """In lower case, with single spaces, 2 for ², a bare x for ×, and a point for a decimal comma."""
    text = " ".join(unicodedata.normalize("NFKC", name).lower().split())
    text = re.sub(r"(?<=\d) ?[x×*] ?(?=\d)", "x", text)
    text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", text)
    return re.sub(r"(?<=\d),(?=\d)", ".", text)


def _code_word(name: str) -> str:
    return " ".join(word for word in _plain(name).split() if word != "acsr")


def _metal(name: str, text: str) -> str:
    metals = {_METALS[word] for word in _METAL.findall(text)}
    if not metals:
        raise ValueError(f"'{name}' does not name its metal. Write '{name} cu' or '{name} al'.")
    if len(metals) > 1:
        raise ValueError(f"'{name}' names two metals. Keep either cu or al.")
    return metals.pop()


def _refuse_conduit(name: str, conduit: str | None) -> None:
    if conduit is not None:
        raise ValueError(f"conduit has no effect on '{name}', as only AWG and kcmil sizes depend on it. Remove it.")


def _why_unknown(name: str, size: str) -> str:
    code = _code_word(name)
    if code in ACSR or code in SINGLE_LAYER_ACSR:
        return f"'{name}' is an overhead conductor, whose reactance depends on the tower. Name it inside geometry."
    if re.search(r"\b(acsr|aac|aaac)\b", name, re.I):
        return f"'{name}' is an overhead conductor. Give the line its z1 and z0 per length, or a geometry."
    if match := re.match(r"(?!na?yy\b|na?2xs)(n[a-z0-9]*?[ymh])\b", name, re.I):
        return f"the type {match[1]} is not in the tables. Name the nearest of NYY, NAYY and N2XSY, or give its z1."
    if re.fullmatch(_NUMBER, size):
        return f"'{name}' does not give the unit of its size. Add awg, kcmil or mm2 after {size}."
    if re.match(r"\d+x", size):
        return (
            f"'{name}' may count cores or cables. Name one phase conductor, as in 150 mm2 al or 500 kcmil cu, "
            "and give the number of cables as parallel."
        )
    return f"'{name}' is not a known conductor. Write it like {_EXAMPLES}, or give the line's own impedance."


def _nearest(area_mm2: float, areas_mm2: Mapping[str, float]) -> str:
    """The names of the next smaller and the next larger of some rising sizes."""
    smaller = [size for size, area in areas_mm2.items() if area <= area_mm2]
    larger = [size for size, area in areas_mm2.items() if area > area_mm2]
    return " and ".join(smaller[-1:] + larger[:1])


def _nearest_metric(area_mm2: float, table: Mapping[float, float]) -> str:
    return _nearest(area_mm2, {f"{area:g} mm2": area for area in table})


def _nec_area_mm2(size: str) -> float:
    number, unit = size.split()
    if unit == "kcmil":
        return float(number) * MM2_PER_KCMIL
    if number.endswith("/0"):
        return awg_area_mm2(1 - int(number[0]))
    return awg_area_mm2(int(number))


def _inductance_h_per_km(x_ohm_per_km: float, frequency_hz: float) -> float:
    return x_ohm_per_km / (2 * math.pi * frequency_hz)


def _nec_cable(name: str, size: str, metal: str, conduit: str | None) -> Cable:
    resistances = TABLE_9_R_OHM_PER_KFT[metal]
    if size not in resistances:
        in_kcmil = size.replace("AWG", "kcmil")
        areas_mm2 = {listed: _nec_area_mm2(listed) for listed in resistances}
        nearest = in_kcmil if in_kcmil in resistances else _nearest(_nec_area_mm2(size), areas_mm2)
        raise ValueError(
            f"NEC Table 9 has no {size} {metal} (nearest: {nearest}). "
            "Correct the size, or give the line's own impedance."
        )
    if conduit is None:
        raise ValueError(f"the impedance of '{name}' depends on its conduit. Add conduit: steel, aluminium or pvc.")
    r75_ohm_per_km = getattr(resistances[size], conduit) / KM_PER_KFT
    x_ohm_per_km = getattr(TABLE_9_X_OHM_PER_KFT[size], conduit) / KM_PER_KFT
    return Cable(
        metal=metal,
        area_mm2=_nec_area_mm2(size),
        r20_ohm_per_km=r75_ohm_per_km / float(resistance_ratio(metal, TABLE_9_C)),
        inductance_h_per_km=_inductance_h_per_km(x_ohm_per_km, TABLE_9_HZ),
        insulation="",
        rated_kv=TABLE_9_KV,
        source=f"{size} {metal} in {conduit} conduit: NEC Chapter 9, Table 9",
    )


def _metric_cable(name: str, area_mm2: float, metal: str) -> Cable:
    resistances = IEC_60228_R_OHM_PER_KM[metal]
    if area_mm2 not in resistances:
        raise ValueError(
            f"the table of IEC 60228 here has no '{name}' (nearest: {_nearest_metric(area_mm2, resistances)}). "
            "Correct the size, or give the line's own impedance."
        )
    return Cable(
        metal=metal,
        area_mm2=area_mm2,
        r20_ohm_per_km=resistances[area_mm2],
        inductance_h_per_km=math.nan,
        insulation="",
        rated_kv=math.nan,
        source=f"{area_mm2:g} mm2 {metal}: resistance of IEC 60228",
    )


def _typed_cable(name: str, typed: re.Match[str], kv: float) -> Cable:
    kind = _n2xsy_type(name, typed, kv) if "2xs" in typed["type"] else _low_voltage_type(name, typed)
    if typed["type"].startswith("na"):  # neither the metal nor the sheath changes the reactance much
        kind = kind._replace(metal=ALUMINIUM)
    area_mm2 = float(typed["area"])
    if area_mm2 not in kind.x_ohm_per_km:
        nearest = _nearest_metric(area_mm2, kind.x_ohm_per_km)
        raise ValueError(
            f"the table of {kind.design} has no {area_mm2:g} mm2 (nearest: {nearest}). "
            f"Correct the size, or write '{area_mm2:g} mm2 {kind.metal}' and give the line's own x1."
        )
    return Cable(
        metal=kind.metal,
        area_mm2=area_mm2,
        r20_ohm_per_km=IEC_60228_R_OHM_PER_KM[kind.metal][area_mm2],
        inductance_h_per_km=_inductance_h_per_km(kind.x_ohm_per_km[area_mm2], CATALOGUE_HZ),
        insulation=kind.insulation,
        rated_kv=kind.rated_kv,
        source=f"{area_mm2:g} mm2 {kind.metal}: resistance of IEC 60228, typical reactance of {kind.design}",
    )


def _low_voltage_type(name: str, typed: re.Match[str]) -> CableType:
    kind = NYY if typed["type"] == "nyy" else NAYY
    if typed["voltage"] not in (None, "0.6/1"):
        raise ValueError(f"'{name}' has the wrong voltage, as this type is made for 0.6/1 kV. Correct the name.")
    if typed["cores"] not in ("3x", "4x", "5x"):
        raise ValueError(
            f"'{name}' is not one cable of three to five cores, which the table's reactance is for. "
            f"Write '{typed['type'].upper()} 4x{typed['area']}', with the number of cables as parallel; "
            f"for single cores, write '{typed['area']} mm2 {kind.metal}' and give the line's own x1."
        )
    return kind


def _n2xsy_type(name: str, typed: re.Match[str], kv: float) -> CableType:
    if typed["cores"] not in ("", "1x", "3x", "3x1x"):
        raise ValueError(
            f"'{name}' is not one single-core cable for each phase. "
            f"Write '{typed['type'].upper()} 1x{typed['area']}', with the number of circuits as parallel."
        )
    if typed["voltage"] == "6/10":
        return N2XSY_10_KV
    if typed["voltage"] == "12/20":
        return N2XSY_20_KV
    if typed["voltage"] or math.isnan(kv):
        raise ValueError(
            f"the reactance of '{name}' depends on its voltage. End the name in 6/10 kV or 12/20 kV, "
            "or give the kv of the line's buses."
        )
    return N2XSY_10_KV if kv <= N2XSY_10_KV.rated_kv else N2XSY_20_KV
