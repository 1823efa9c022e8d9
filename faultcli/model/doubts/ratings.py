"""Ratings and levels: a bare number in the wrong unit, and two figures in the wrong order."""

import math

import numpy as np

from faultcli.case.reader import CaseFile
from faultcli.case.section import Section
from faultcli.case.values import KM
from faultcli.model.case import Case
from faultcli.model.equipment import LV

MOST_KA = 300  # above any switchgear but generator breakers
_MVA_CLASSES = (150, 250, 350, 500, 750, 1000, 1500)  # of old medium-voltage breakers
_MOST_RATED_KA = {"low voltage": 12.0, "above": 60.0}  # of any machine, transformer or load
_MOST_LOW_VOLTAGE_KM = 15
_MOST_PLANT_KV = 52
_TRANSMISSION_KV = 200


def doubt_ratings(case: Case, file: CaseFile) -> None:
    sections = file.sections
    _breakers(case, sections["breakers"])
    _grids(sections["grids"])
    _kiloamperes_for_mva(case, sections["grids"])
    _amperes_for_kiloamperes(sections["grids"], "sc_ka")
    _amperes_for_kiloamperes(sections["grids"], "slg_ka")
    # A study of a transmission grid lumps whole stations and regions into one row.
    is_grid_study = (case.bus_kv >= _TRANSMISSION_KV).any()
    may_be_lumped = (case.bus_kv > 1) & (is_grid_study | (case.bus_kv > _MOST_PLANT_KV))
    plant_kv = np.where(may_be_lumped, np.nan, case.bus_kv)
    for name in ("generators", "motors", "inverters", "loads"):
        section = sections[name]
        _kilo_for_mega(section, "mva", "kVA", section.number("mva"), plant_kv[section.buses["bus"]])
    units = case.transformers
    one_mva = units.mva[:, LV] / sections["transformers"].number("parallel", 1)
    _kilo_for_mega(sections["transformers"], "mva", "kVA", one_mva, plant_kv[units.bus[:, LV]])
    for name in ("motors", "loads"):
        section = sections[name]
        _kilo_for_mega(section, "mw", "kW", abs(section.number("mw")), plant_kv[section.buses["bus"]], "mvar")
    _inverter_powers(sections["inverters"])
    _lengths(case, sections["lines"])
    _taps(sections["transformers"])


def _amperes(section: Section, key: str, most_ka: float | np.ndarray) -> None:
    ka = section.number(key)
    beyond_all = np.isfinite(ka) & (ka > 10 * most_ka)
    section.doubt(
        ((ka > most_ka) & section.bare(key)) | beyond_all,
        key,
        lambda row: f"{key} is {ka[row]:g} kA. For amperes, write {ka[row]:g} A; else add kA.",
        lambda row: {key: f"{ka[row]:g} A"},
    )


def _breakers(case: Case, section: Section) -> None:
    kv = case.bus_kv[case.breakers.bus]
    figure = section.number("interrupting")
    as_ka = figure / (math.sqrt(3) * kv)
    is_a_class = (figure[:, None] == _MVA_CLASSES).any(axis=1)
    in_mva = section.bare("interrupting") & is_a_class & (kv > 2) & (as_ka < 63)
    section.doubt(
        in_mva,
        "interrupting",
        lambda row: (
            f"interrupting is {figure[row]:g} kA, but is more likely its class in MVA. "
            f"For that, write {as_ka[row]:.3g} kA; else add kA."
        ),
        lambda row: {"interrupting": f"{as_ka[row]:.6g}"},
    )
    _amperes(section, "interrupting", np.where(in_mva, np.inf, MOST_KA))
    _amperes(section, "thermal", MOST_KA)
    _amperes(section, "momentary", 2 * MOST_KA)
    _amperes(section, "peak", 3 * MOST_KA)
    section.doubt(
        section.has("aic") & (figure <= MOST_KA / 1000),
        "interrupting",
        lambda row: f"aic is in amperes, so this is {1000 * figure[row]:g} A. For kA, write {1000 * figure[row]:g} kA.",
        lambda row: {"interrupting": f"{1000 * figure[row]:g}"},
    )


def _grids(section: Section) -> None:
    for key in ("sc_ka", "slg_ka", "sc_ka_min", "slg_ka_min"):
        _amperes(section, key, MOST_KA)
    for key in ("sc_mva", "sc_ka", "slg_mva", "slg_ka"):
        _swapped_levels(section, key, f"{key}_min")


def _kiloamperes_for_mva(case: Case, section: Section) -> None:
    figure = section.number("sc_mva")
    kv = case.bus_kv[section.buses["bus"]]
    ka = figure / (math.sqrt(3) * kv)
    section.doubt(
        section.bare("sc_mva") & (kv > 6) & (figure <= 63) & (ka < 0.5) & ~section.doubted,
        "sc_mva",
        lambda row: (
            f"its level is {figure[row]:g} MVA, which is only {ka[row]:.2g} kA. For kA, write sc_ka; else add MVA."
        ),
        lambda row: {"sc_mva": f"{math.sqrt(3) * kv[row] * figure[row]:.6g}"},
    )


def _amperes_for_kiloamperes(section: Section, key: str) -> None:
    """A ground fault may be held to a few amperes, but then the three-phase level is not."""
    amperes = 1000 * section.number(key)
    section.doubt(
        ~section.bare(key) & (amperes < 64) & (section.number("sc_ka") < 0.064),
        key,
        lambda row: f"{key} is {amperes[row]:g} A, which is no supply. For kA, write {amperes[row]:g} kA.",
        lambda row: {key: f"{amperes[row]:g} kA"},
    )


def _swapped_levels(section: Section, highest: str, lowest: str) -> None:
    section.doubt(
        (section.number(lowest) > section.number(highest)) & ~section.doubted,
        highest,
        f"{lowest} is above {highest}. Swap them.",
        lambda row: {highest: section.typed(row, lowest), lowest: section.typed(row, highest)},
    )


def _kilo_for_mega(section: Section, key: str, unit: str, mva: np.ndarray, kv: np.ndarray, beside: str = "") -> None:
    """As read, its rated current would be beyond anything that is built."""
    rated_ka = mva / (math.sqrt(3) * kv)
    too_much = rated_ka > np.where(kv <= 1, _MOST_RATED_KA["low voltage"], _MOST_RATED_KA["above"])
    if section.name == "motors" and key == "mva":  # or a thousand times its shaft power
        too_much |= mva > 0.5 * section.number("hp", section.number("kw"))
    also_bare = section.bare(beside) if beside else np.zeros(len(section), bool)

    def likelier(row: int) -> dict[str, str]:
        cells = {key: f"{section.typed(row, key)} {unit}"}
        if also_bare[row]:
            cells[beside] = f"{section.typed(row, beside)} kvar"
        return cells

    section.doubt(
        too_much & section.bare(key) & (mva >= 5),
        key,
        lambda row: (
            f"{key} is {section.typed(row, key)} {unit.replace('k', 'M')}, which is {rated_ka[row]:,.0f} kA at "
            f"{kv[row]:g} kV. For {unit}, write {likelier(row)[key]}; else add {unit.replace('k', 'M')}."
        ),
        likelier,
    )


def _inverter_powers(section: Section) -> None:
    mw = section.number("mw")
    section.doubt(
        section.bare("mw") & (abs(mw) > 20 * section.number("mva")),
        "mw",
        lambda row: f"mw is {mw[row]:g} MW, far above its rating. For kW, write {mw[row]:g} kW; else add MW.",
        lambda row: {"mw": f"{mw[row]:g} kW"},
    )


def _lengths(case: Case, section: Section) -> None:
    km = case.lines.length_km
    too_long = (case.bus_kv[case.lines.from_bus] <= 1) & (km > _MOST_LOW_VOLTAGE_KM)
    section.doubt(
        section.typed_with("length", "km", too_long),
        "length",
        lambda row: f"it is {km[row]:g} km long, at low voltage. For metres, write {km[row]:g} m.",
        lambda row: {"length": f"{km[row]:g} m"},
    )
    kft = km / KM["kft"]
    section.doubt(
        section.typed_with("length", "kft", too_long),
        "length",
        lambda row: f"it is {kft[row]:g} kft long, at low voltage. For feet, write {kft[row]:g} ft.",
        lambda row: {"length": f"{kft[row]:g} ft"},
    )


def _taps(section: Section) -> None:
    for key in ("tap", "mv_tap", "lv_tap"):
        _tap_in_percent(section, key)


def _tap_in_percent(section: Section, key: str) -> None:
    tap = section.number(key)
    section.doubt(
        section.bare(key) & np.isin(tap, (2.5, 5, 7.5, 10)),
        key,
        lambda row: (
            f"{key} is a ratio, so this is {tap[row]:g} to 1. For {tap[row]:g}% up, write {1 + tap[row] / 100:g}."
        ),
        lambda row: {key: f"{1 + tap[row] / 100:g}"},
    )
