"""Warnings about data that can be solved, but that no real equipment has. Most are a slip of the unit."""

import numpy as np

from faultcli.case.reader import CaseFile
from faultcli.case.section import Section
from faultcli.case.values import OHM, OHM_PER_KM, PU
from faultcli.model.case import Case
from faultcli.model.equipment import HV, LV

_RATED_OVER_BUS_KV = (0.8, 1.25)
_MOST_KA = 300  # above any switchgear but generator breakers
_TYPED_ROWS = 1000  # a longer section comes from a program, in which a few whole numbers are chance
_BARE = r"^[^a-df-hk-z%Ω]*$"  # digits, signs, an exponent and j, but no unit


def warn_of_implausible(case: Case, file: CaseFile) -> None:
    sections = file.sections
    for name in ("generators", "motors", "grids", "groundings", "lines"):
        section = sections[name]
        bus_kv = case.bus_kv[section.buses["from" if name == "lines" else "bus"]]
        _rated_kv(section, section.number("kv")[:, None], bus_kv[:, None])
    for name in ("generators", "motors", "grids", "transformers", "lines"):
        _whole_figure(sections[name])
    _machines(case, sections["generators"])
    _machines(case, sections["motors"])
    _motors(sections["motors"])
    _grids(case, sections["grids"])
    _transformers(case, sections["transformers"])
    _lines(case, sections["lines"])
    _buses(case, sections["buses"])
    for key, times in (("interrupting", 1), ("thermal", 1), ("momentary", 2), ("peak", 3)):
        _amperes(sections["breakers"], key, times * _MOST_KA)
    if not 16 <= case.frequency_hz <= 400:
        file.settings.warn(np.ones(1, bool), "frequency", f"the frequency is {case.frequency_hz:g} Hz. Check it.")


def _is_rated(section: Section) -> np.ndarray:
    return section.has(*section.known("mva", "kw", "hp"))


def _buses(case: Case, section: Section) -> None:
    v = abs(case.bus_v)
    kv = section.number("kv")
    section.warn((v < 0.5) | (v > 1.5), "v", lambda row: f"v is {v[row]:g} pu, far from normal. Check it.")
    section.warn(kv > 1200, "kv", lambda row: f"kv is {kv[row]:g}. For volts, write {kv[row]:g} V.")
    section.warn(case.iec_minimum.c > case.iec_maximum.c, "c_min", "c_min is above c_max. Check both.")


def _lines(case: Case, section: Section) -> None:
    lines = case.lines
    _forgotten_units(section)
    ohm_per_km = abs(lines.z1) * case.base_ohm[lines.from_bus] * section.number("parallel", 1) / lines.length_km
    section.warn(
        (ohm_per_km > 50) | (ohm_per_km < 0.025),
        "z1",
        lambda row: f"z1 comes to {ohm_per_km[row]:.3g} ohm/km, which no line has. Check its unit and the length.",
    )


def _grids(case: Case, section: Section) -> None:
    _sign(section, case.sources.z1[case.sources.is_grid])
    for key in ("sc_ka", "slg_ka", "sc_ka_min", "slg_ka_min"):
        _amperes(section, key, _MOST_KA)
    for key in ("sc_mva", "sc_ka", "slg_mva", "slg_ka"):
        section.warn(section.number(f"{key}_min") > section.number(key), key, f"{key}_min is above {key}. Swap them.")


def _machines(case: Case, section: Section) -> None:
    sources = case.sources
    rows = np.flatnonzero(np.isin(sources.element, section.elements))
    z1 = sources.z1[rows]
    bus = sources.bus[rows]
    rated = _is_rated(section)
    _sign(section, z1)
    voltage_ratio = np.where(section.has("kv"), section.number("kv") / case.bus_kv[bus], 1)
    to_own = sources.mva[rows] / case.base_mva / voltage_ratio**2
    _per_unit(section, "z1", abs(z1) * to_own, 0.01, 2.5)
    _per_unit(section, "z2", np.where(sources.z2[rows] == z1, np.nan, abs(sources.z2[rows]) * to_own), 0.01, 2.5)
    _per_unit(section, "z0", abs(sources.z0[rows]) * to_own, 0, 1.9)
    _rating(case, section, rated, z1, bus)
    _neutral(section, "", sources.zn[rows], rated)
    transient = sources.x1_transient[rows]
    steady = sources.x1_steady[rows]
    backwards = (transient < z1.imag * (1 - 1e-9)) | (steady < transient)
    section.warn(backwards, "x1_transient", "x1, x1_transient and x1_steady should rise in that order. Check them.")


def _motors(section: Section) -> None:
    kva_per_shaft = 1000 * section.number("mva") / section.number("hp", section.number("kw"))
    section.warn((kva_per_shaft < 0.5) | (kva_per_shaft > 3), "mva", "mva does not fit its shaft power. Check both.")


def _transformers(case: Case, section: Section) -> None:
    units = case.transformers
    rated = section.has("mva")
    bus_kv = np.where(units.bus >= 0, case.bus_kv[units.bus], np.nan)
    _rated_kv(section, units.ratio * bus_kv, bus_kv)
    section.warn(
        bus_kv[:, LV] > 1.1 * bus_kv[:, HV],
        "lv",
        lambda row: (
            f"lv is at {bus_kv[row, LV]:g} kV and hv at {bus_kv[row, HV]:g} kV. Check that the buses are not "
            "swapped, and give volts their unit: 13.8 kV/480 V."
        ),
    )
    to_own = np.where(rated[:, None], units.pair_mva / case.base_mva, np.nan)
    _per_unit(section, "z1", np.fmin.reduce(abs(units.z1) * to_own, axis=1), 1e-3, 1.0)
    _per_unit(
        section,
        "r1",
        np.fmax.reduce(np.where(units.z1.real > units.z1.imag, units.z1.real, 0) * to_own, axis=1),
        0,
        0.1,
    )
    _per_unit(
        section, "z0", np.fmin.reduce(np.where(units.z0 == units.z1, np.nan, abs(units.z0)) * to_own, axis=1), 0, 1.9
    )
    _rating(case, section, rated, np.fmin.reduce(abs(units.z1), axis=1), units.bus[:, LV])
    for winding, (side, tap) in enumerate((("hv_", "tap"), ("mv_", "mv_tap"), ("lv_", "lv_tap"))):
        _neutral(section, side, units.zn[:, winding], rated)
        far = (units.tap[:, winding] < 0.5) | (units.tap[:, winding] > 1.9)
        section.warn(far, tap, f"{tap} is far from 1. It is a ratio such as 1.025, not a position.")


def _rated_kv(section: Section, rated_kv: np.ndarray, bus_kv: np.ndarray) -> None:
    low, high = _RATED_OVER_BUS_KV
    off = (rated_kv < low * bus_kv) | (rated_kv > high * bus_kv)

    def message(row: int) -> str:
        side = off[row].argmax()
        return f"it is rated {rated_kv[row, side]:g} kV on a {bus_kv[row, side]:g} kV bus. Check its bus and its kv."

    section.warn(off.any(axis=1), "kv", message)


def _sign(section: Section, z1: np.ndarray) -> None:
    section.warn((z1.real < 0) | (z1.imag < 0), "z1", "z1 has a negative part, which no source has. Check its sign.")


def _amperes(section: Section, key: str, most_ka: float) -> None:
    ka = section.number(key)
    section.warn(ka > most_ka, key, lambda row: f"{key} is {ka[row]:g} kA. For amperes, write {ka[row]:g} A.")


def _rating(case: Case, section: Section, rated: np.ndarray, z1: np.ndarray, bus: np.ndarray) -> None:
    """A percentage is nearly always on the element's own rating, and so is the figure of a row among rated ones."""
    keys = [key for key in ("z1", "x1", "z1_hl", "x1_hl") if key in section.fields]
    in_pu = ~rated & np.any([section.has(key) & (section.measure(key).unit == PU) for key in keys], axis=0)
    in_percent = np.any([section.typed_with(key, "%", in_pu) for key in keys], axis=0)
    suspect = in_percent | (in_pu & (2 * rated.sum() >= len(rated)))
    section.warn(
        suspect,
        "mva",
        f"it has no rating, so its impedance is taken on {case.base_mva:g} MVA. If it is from a nameplate, give mva.",
    )
    ka = np.where(case.bus_kv[bus] <= 1, case.base_ka[bus] / abs(z1), 0)
    too_strong = (ka > _MOST_KA) & ~suspect & (rated | section.has("kv"))
    section.warn(
        too_strong,
        "mva",
        lambda row: (
            f"alone it would pass {ka[row]:.0f} kA at low voltage. Check its impedance, and the unit of its rating."
        ),
    )


def _neutral(section: Section, prefix: str, zn: np.ndarray, rated: np.ndarray) -> None:
    section.warn(zn.real < 0, f"{prefix}zn", f"{prefix}zn has a negative resistance. Check its sign.")
    for key in (f"{prefix}zn", f"{prefix}rn"):
        value = section.measure(key).value.real
        bare = section.typed_with(key, _BARE, rated & (value >= 2) & (value < 1000))
        section.warn(bare, key, f"{key} has no unit, so it is in per unit. If ohms are meant, write ohm.")


def _whole_figure(section: Section) -> None:
    """With no rating to judge by, a large reactance is suspect only if it is typed as percent or ohms would be."""
    x1, unit, _ = section.measure("x1")
    bare = (unit == PU) & ~_is_rated(section)
    whole = x1.real == x1.real.round()
    section.warn(
        bare & (x1.real >= 5) & whole & (len(section) < _TYPED_ROWS or whole.mean() > 0.1),
        "x1",
        lambda row: f"x1 is {x1[row].real:g} pu, which is implausible. If percent or ohms are meant, write the unit.",
    )


def _forgotten_units(section: Section) -> None:
    """A bare figure beside its other half in ohms, or beside any impedance per length."""
    keys = [letter + sequence for sequence in "120" for letter in "zrx"]
    unit = {key: section.measure(key).unit for key in keys}
    per_length = np.any([unit[key] == OHM_PER_KM for key in keys], axis=0)
    for key in keys:
        beside_ohms = per_length | np.any([unit[letter + key[1]] == OHM for letter in "zrx"], axis=0)
        bare = section.typed_with(key, _BARE, beside_ohms & (unit[key] == PU) & (section.measure(key).value != 0))
        section.warn(bare, key, f"{key} has no unit, so it is in per unit, unlike the ohms beside it. Write its unit.")


def _per_unit(section: Section, key: str, z_pu: np.ndarray, low: float, high: float) -> None:
    def message(row: int) -> str:
        advice = f"For percent, write {z_pu[row]:.3g}%." if z_pu[row] > high else "Check its unit."
        return f"{key} is {z_pu[row]:.3g} pu on its own base, which is implausible. {advice}"

    section.warn((z_pu < low) | (z_pu > high), key, message)
