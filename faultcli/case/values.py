"""Numbers, complex numbers and units as people write them."""

import cmath
import math
import re
from collections.abc import Mapping
from functools import lru_cache

from faultcli import limits
from faultcli.errors import BadValue, quoted

# What a value measures, once its unit has been scaled away.
PU, OHM, OHM_PER_KM, SIEMENS, SIEMENS_PER_KM, FARAD, FARAD_PER_KM, OPEN = range(8)
HENRY, HENRY_PER_KM, KILOAMPERE, KILOVOLT = range(8, 12)
# Which parts of a complex number were written: `0.2` is a magnitude, `j0.2` says nothing about resistance.
REAL, IMAGINARY, COMPLEX = range(3)

KM = {"km": 1.0, "m": 1e-3, "mi": 1.609344, "ft": 3.048e-4, "kft": 0.3048, "cm": 1e-5, "mm": 1e-6, "in": 2.54e-5}

# Factors to the unit that the code keeps. The empty name is a bare number.
UNITS: dict[str, dict[str, float]] = {
    "kV": {"": 1, "kv": 1, "v": 1e-3},
    "MVA": {"": 1, "mva": 1, "kva": 1e-3, "va": 1e-6, "gva": 1e3},
    "MW": {"": 1, "mw": 1, "kw": 1e-3, "w": 1e-6, "gw": 1e3},
    "kW": {"": 1, "kw": 1, "mw": 1e3, "w": 1e-3},
    "Mvar": {"": 1, "mvar": 1, "kvar": 1e-3, "var": 1e-6},
    "hp": {"": 1, "hp": 1},
    "kA": {"": 1, "ka": 1, "kaic": 1, "k": 1, "a": 1e-3, "aic": 1e-3},
    "A": {"": 1, "a": 1, "ka": 1e3},
    "mm": {unit: 1e6 * km for unit, km in KM.items() if unit in ("mm", "cm", "m", "in", "ft")},
    "cal/cm2": {"cal/cm2": 1, "cal/cm²": 1, "cal": 1, "j/cm2": 1 / 4.184, "j/cm²": 1 / 4.184},
    "Hz": {"": 1, "hz": 1},
    "km": KM,
    "s": {"": 1, "s": 1, "ms": 1e-3},
    "ratio": {"": 1, "pu": 1, "%": 0.01},
    "number": {"": 1},
    "cycles": {"": 1, "cycles": 1, "cycle": 1},
    "degrees": {"": 1, "deg": 1, "degrees": 1, "°": 1},
    "°C": {"": 1, "c": 1, "°c": 1, "degc": 1},
    "r/min": {"": 1, "rpm": 1, "r/min": 1},
    "ohm m": {"": 1, "ohmm": 1, "ohm-m": 1, "ohm.m": 1},
}


def _with_lengths(total: int, per_km: int, factors: dict[str, float]) -> dict[str, tuple[float, int]]:
    units = {name: (factor, total) for name, factor in factors.items()}
    lengths = {length: KM[length] for length in ("km", "m", "mi", "kft", "ft")} | {"100ft": 100 * KM["ft"], "100m": 0.1}
    for length, km in lengths.items():
        units |= {f"{name}/{length}": (factor / km, per_km) for name, factor in factors.items()}
    return units


_PER_UNIT = {"": (1.0, PU), "pu": (1.0, PU), "%": (0.01, PU)}
_IMPEDANCE = _PER_UNIT | _with_lengths(OHM, OHM_PER_KM, {"ohm": 1, "mohm": 1e-3, "kohm": 1e3})
_INDUCTANCE = _with_lengths(HENRY, HENRY_PER_KM, {"h": 1, "mh": 1e-3, "uh": 1e-6})
_NEUTRAL_CURRENT = {"a": (1e-3, KILOAMPERE), "ka": (1.0, KILOAMPERE)}
MEASURES: dict[str, dict[str, tuple[float, int]]] = {
    "impedance": _IMPEDANCE,
    "reactance": _IMPEDANCE | _INDUCTANCE,
    "neutral": _IMPEDANCE | _NEUTRAL_CURRENT,
    "neutral reactance": _IMPEDANCE | _INDUCTANCE | _NEUTRAL_CURRENT,
    "susceptance": _PER_UNIT
    | _with_lengths(SIEMENS, SIEMENS_PER_KM, {"s": 1, "ms": 1e-3, "us": 1e-6})
    | _with_lengths(FARAD, FARAD_PER_KM, {"uf": 1e-6, "nf": 1e-9, "pf": 1e-12}),
    "phasor": _PER_UNIT | {"kv": (1.0, KILOVOLT), "v": (1e-3, KILOVOLT)},
}
CENTRE_TAP_ADVICE = "For a 120/240 V secondary, write kv: 7200/240 V, centre_tap: true and hv_phases."
_ADVICE = {
    "A": "primary amperes: multiply a setting out by its CT ratio, In or Ir",
    "s": "s or ms; a cycle is 16.7 ms at 60 Hz, and 20 ms at 50 Hz",
    "mm": "mm, m, in or ft",
    "kA": "kA or A; a grid's level in MVA is sc_mva",
    "impedance": "pu, %, ohm, mohm, ohm/km, ohm/m, ohm/mi or ohm/kft",
    "reactance": "pu, %, ohm, mohm or mH, in total or per km, m, mi, kft or 100ft",
    "neutral": "ohm, pu, % or A",
    "neutral reactance": "ohm, mH, pu, % or A",
    "susceptance": "pu, uS, uS/km, nF/km or uF/km",
    "phasor": "pu, % or kV",
    "km": "km, m, mi, ft or kft",
    "ratio": "a bare number or %",
    "number": "a bare number",
}

_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?"
_IMAGINARY = rf"(?:[ij] ?\*? ?{_NUMBER}|{_NUMBER} ?\*? ?[ij])"
_REAL = re.compile(rf"([+-]? ?{_NUMBER})(.*)")
_RECTANGULAR = re.compile(rf"\(? ?(?:([+-]?{_NUMBER}) ?(?=[+-]))?([+-]?) ?({_IMAGINARY}) ?\)?(.*)")
_POLAR = re.compile(rf"({_NUMBER}) ?(pu)? ?[@∠] ?([+-]?{_NUMBER}) ?(?:°|degrees|deg)?(.*)")
_THOUSANDS = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}(?:,[0-9]{3})+(?![0-9e])")
_MEGOHM = re.compile("M(?:\u03a9|\u2126|[Oo]hm)")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "µ": "u", "μ": "u", "ω": "ohm", "·": ".", "º": "°", "％": "%"})
_SPELLINGS = (("ohms", "ohm"), ("p.u.", "pu"), ("p.u", "pu"), ("perunit", "pu"), ("percent", "%"), ("miles", "mi"),
              ("mile", "mi"), ("feet", "ft"), ("1000ft", "kft"))  # fmt: skip
_PRIMES = str.maketrans({'"': "''", "″": "''", "”": "''", "′": "'", "’": "'"})
# 480Y/277: a wye winding's line voltage, and then its voltage to neutral.
_WYE_VOLTAGES = re.compile(r"([0-9.]+) ?(k?v)? ?(?:gr?n?d|g)? ?y ?/ ?([0-9.]+) ?(k?v)?", re.I)
_FLAGS = dict.fromkeys(("true", "yes", "y", "on", "1", "1.0"), True) | dict.fromkeys(
    ("false", "no", "n", "off", "0", "0.0"), False
)


@lru_cache(maxsize=4096)
def key_name(text: str) -> str:
    """A key as the field table spells it: `X/R` is x_r, `In service` is in_service."""
    key = re.sub(r"[\s/-]+", "_", text.strip().strip("\u200b\ufeff").lower()).translate(_PRIMES)
    key = re.sub(r"^x('+)([dq])$", r"x\2\1", key)  # X''d is Xd''
    return "%z" if key in ("z%", "%_z", "z_%") else key


def _clean(text: str) -> str:
    if len(text) > limits.VALUE_CHARACTERS:
        raise BadValue(f"{quoted(text)} is over the limit of {limits.VALUE_CHARACTERS} characters for a value.")
    clean = " ".join(text.lower().translate(_TYPOGRAPHY).split())
    if "," in clean:
        if _THOUSANDS.search(clean) or "." in clean.replace("p.u.", ""):
            raise BadValue(
                f"{quoted(text)} is ambiguous: its comma may mark thousands or decimals. "
                "Write the number with a decimal point and no thousands separator."
            )
        clean = clean.replace(",", ".")
    return clean


def _finite(digits: str, text: str) -> float:
    number = float(digits.replace(" ", ""))
    if abs(number) > limits.LARGEST_NUMBER:
        raise BadValue(f"{quoted(text)} is over the limit of {limits.LARGEST_NUMBER:g}. Check the exponent.")
    return number


def _spelt(unit: str) -> str:
    unit = unit.lower().translate(_TYPOGRAPHY).replace(" ", "")
    for spelling, name in _SPELLINGS:
        unit = unit.replace(spelling, name)
    return unit


def is_unit(text: str, family: str = "") -> bool:
    """Of one family, or of any."""
    families: dict[str, Mapping[str, object]] = {**UNITS, **MEASURES}
    return bool(text) and any(_spelt(text) in units for name, units in families.items() if family in ("", name))


def _unit(written: str, default: str, family: str, text: str) -> str:
    if _MEGOHM.search(text + default):
        raise BadValue(f"{quoted(text)} is ambiguous: mohm is a milliohm. Write it so, or as kohm.")
    unit = _spelt(written.strip() or default)
    if unit not in (UNITS.get(family) or MEASURES[family]):
        wrong = f"has {quoted(unit)} where a unit belongs" if unit else "has no unit"
        raise BadValue(f"{quoted(text)} {wrong}. Use {_ADVICE.get(family, family)}.")
    return unit


def parse_number(text: str, family: str = "number", default_unit: str = "") -> float:
    """A real number in the unit that names `family`: `480 V` as kV is 0.48."""
    if family == "kV":
        text = "240 V" if re.fullmatch(r"\s*(120/240|240/120) ?V\s*", text) else _line_voltages(text, default_unit)
    match = _REAL.fullmatch(_clean(text))
    if not match:
        raise BadValue(f"{quoted(text)} is not a number. Write it in digits, with a decimal point.")
    return _finite(match[1], text) * UNITS[family][_unit(match[2], default_unit, family, text)]


def _line_voltages(text: str, default_unit: str) -> str:
    """`480Y/277 V` as `480 V`."""

    def line_voltage(match: re.Match[str]) -> str:
        line, line_unit, phase, phase_unit = match.groups("")
        unit = line_unit or phase_unit
        line_kv = parse_number(line, "kV", unit or default_unit)
        phase_kv = parse_number(phase, "kV", phase_unit or unit or default_unit)
        if not math.isclose(line_kv, math.sqrt(3) * phase_kv, rel_tol=0.02):
            raise BadValue(f"in {quoted(match[0])}, the first figure must be sqrt 3 times the second. Check both.")
        if not (unit or default_unit) and line_kv > 200:
            raise BadValue(f"{quoted(match[0])} may be in volts or in kV. Give it its unit: 13.8 kV/480Y/277 V.")
        return f"{line} {unit}"

    if re.search(r"\d ?V? ?[-–] ?(120/240|240/120)", text[: limits.VALUE_CHARACTERS]):
        raise BadValue(f"{quoted(text)} is a single-phase unit. {CENTRE_TAP_ADVICE}")
    return _WYE_VOLTAGES.sub(line_voltage, text) if len(text) <= limits.VALUE_CHARACTERS else text


def parse_numbers(text: str, family: str, default_unit: str = "") -> tuple[float, ...]:
    """Figures with slashes between. A unit on the last serves them all: `13800/480 V`."""
    if family == "kV":
        text = _line_voltages(text, default_unit)
    parts = re.split(r"/|(?<=[0-9vV ])[-–](?= ?[0-9])" if family == "kV" else "/", text)
    last = _REAL.fullmatch(_clean(parts[-1]))
    shared_unit = (last[2].strip() if last else "") or default_unit
    if shared_unit and not default_unit and len(parts) > 1 and family == "kV":
        figures = [parse_number(part, family, shared_unit) for part in parts]
        if figures[0] < figures[-1] and shared_unit == "v":
            raise BadValue(f"{quoted(text)} is ambiguous. Give each figure its unit: 13.8 kV/480 V.")
    return tuple(parse_number(part, family, shared_unit) for part in parts)


def split_complex(text: str) -> tuple[complex, int, str]:
    """A complex number, which of its parts were written, and the text that follows it."""
    clean = _clean(text)
    if match := _POLAR.fullmatch(clean):
        value = cmath.rect(_finite(match[1], text), math.radians(_finite(match[3], text)))
        return value, COMPLEX, (match[2] or "") + match[4]
    if match := _RECTANGULAR.fullmatch(clean):
        imaginary = _finite(match[2] + match[3].strip("ij* "), text)
        return complex(_finite(match[1] or "0", text), imaginary), COMPLEX if match[1] else IMAGINARY, match[4]
    if match := _REAL.fullmatch(clean):
        return complex(_finite(match[1], text)), REAL, match[2]
    raise BadValue(f"{quoted(text)} is not a number. Write it as 0.5, j0.5, 0.1+j0.5 or 1.05@-2.3.")


def parse_measure(text: str, family: str = "impedance", default_unit: str = "") -> tuple[complex, int, int]:
    """A complex value, what it measures (PU, OHM, ...) and which parts were written."""
    if family not in ("susceptance", "phasor") and text.strip().lower() == "open":
        return 0j, OPEN, COMPLEX
    value, form, rest = split_complex(text)
    factor, measure = MEASURES[family][_unit(rest, default_unit, family, text)]
    return value * factor, measure, form


def parse_flag(text: str) -> bool:
    if text.lower() not in _FLAGS:
        raise BadValue(f"{quoted(text)} is neither true nor false. Write one of those.")
    return _FLAGS[text.lower()]
