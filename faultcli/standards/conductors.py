"""Resistance and reactance of cables and overhead conductors, looked up by the names that people write.

Every figure is second-hand, from public transcriptions of the tables in conductor_tables.py. None has a zero
sequence, which depends on the return path. Resistance is given at 20 °C, where the current is highest.
"""

import difflib
import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from faultcli.standards.conductor_tables import (
    ACSR,
    ALPHA_PER_K,
    ALUMINIUM,
    CATALOGUE_HZ,
    CONDUITS,
    COPPER,
    IEC_60228_R_OHM_PER_KM,
    KM_PER_KFT,
    MM2_PER_KCMIL,
    N2XSY_10_KV,
    N2XSY_20_KV,
    NAYY,
    NYY,
    REFERENCE_C,
    SINGLE_LAYER_ACSR,
    TABLE_9_C,
    TABLE_9_HZ,
    TABLE_9_KV,
    TABLE_9_R_OHM_PER_KFT,
    TABLE_9_X_OHM_PER_KFT,
    CableType,
)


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
