"""Warnings about data that can be solved, but that no real equipment has. Where a likelier reading is known, there
is a doubt instead (see doubts/).
"""

import numpy as np

from faultcli.case.reader import CaseFile
from faultcli.case.section import Section
from faultcli.errors import listing
from faultcli.model.case import Case
from faultcli.model.doubts.impedances import (
    LEAST_OF_MACHINE,
    LEAST_OF_TRANSFORMER,
    MOST_OF_MACHINE,
    MOST_OF_TRANSFORMER,
    MOST_RESISTANCE,
    OHM_PER_KM_OF_LINES,
    is_rated,
    is_regulator,
)
from faultcli.model.doubts.ratings import MOST_KA
from faultcli.model.doubts.volts import misfits, own_bus
from faultcli.model.equipment import CONDUCTS, HV, LV, SIDES
from faultcli.solver.graph import components

_MOST_KM_PER_KV = 25


def warn_of_implausible(case: Case, file: CaseFile) -> None:
    sections = file.sections
    for name in ("generators", "motors", "grids", "inverters", "groundings", "lines"):
        section = sections[name]
        _rated_kv(section, section.number("kv")[:, None], case.bus_kv[own_bus(section)][:, None])
    _machines(case, sections["generators"])
    _machines(case, sections["motors"])
    _motors(sections["motors"])
    _sign(sections["grids"], case.sources.z1[case.sources.is_grid])
    _transformers(case, sections["transformers"])
    _lines(case, sections["lines"])
    _buses(case, sections["buses"])
    if not file.lists_buses:
        _parts(case, file.settings)
    if not 16 <= case.frequency_hz <= 400:
        file.settings.warn(np.ones(1, bool), "frequency", f"the frequency is {case.frequency_hz:g} Hz. Check it.")


def _buses(case: Case, section: Section) -> None:
    v = abs(case.bus_v)
    section.warn((v < 0.5) | (v > 1.5), "v", lambda row: f"v is {v[row]:g} pu, far from normal. Check it.")
    section.warn(case.iec_minimum.c > case.iec_maximum.c, "c_min", "c_min is above c_max. Check both.")


def _parts(case: Case, settings: Section) -> None:
    """With no list of buses, a mistyped name is a new bus, and may cut the network in two."""
    part = components(len(case.bus_ids), case.terminal_first_bus, case.terminal_bus)
    if len(apart := np.flatnonzero(part != np.bincount(part).argmax())):
        names = listing(case.bus_names(apart), 6)
        message = f"nothing joins bus {names} to the rest. Check the names; if that is meant, list the `buses`."
        settings.warn(np.ones(1, bool), "name", message)


def _lines(case: Case, section: Section) -> None:
    lines = case.lines
    least, most = OHM_PER_KM_OF_LINES
    ohm_per_km = abs(lines.z1) * case.base_ohm[lines.from_bus] * section.number("parallel", 1) / lines.length_km
    is_busway = (case.bus_kv[lines.from_bus] <= 1) & (ohm_per_km > least / 5)
    section.warn(
        ((ohm_per_km > most) | ((ohm_per_km < least) & ~is_busway)) & ~section.doubted,
        "z1",
        lambda row: f"z1 comes to {ohm_per_km[row]:.3g} ohm/km, which no line has. Check its unit and the length.",
    )
    kv = case.bus_kv[lines.from_bus]
    section.warn(
        (kv > 1) & (lines.length_km > _MOST_KM_PER_KV * kv) & ~section.doubted,
        "length",
        lambda row: f"it is {lines.length_km[row]:.0f} km long, at {kv[row]:g} kV. Check the unit of its length.",
    )
    swapped = (abs(lines.z0) < 0.45 * abs(lines.z1)) & (lines.zero_path == CONDUCTS) & ~np.isnan(lines.length_km)
    section.warn(swapped & ~section.doubted, "z0", "z0 is under half of z1, which no line has. Check their order.")


def _machines(case: Case, section: Section) -> None:
    sources = case.sources
    rows = np.flatnonzero(np.isin(sources.element, section.elements))
    z1 = sources.z1[rows]
    z2 = np.where(sources.z2[rows] == z1, np.nan, sources.z2[rows])
    bus = sources.bus[rows]
    voltage_ratio = np.where(section.has("kv"), section.number("kv") / case.bus_kv[bus], 1)
    to_own = sources.mva[rows] / case.base_mva / voltage_ratio**2
    _sign(section, z1)
    _per_unit(section, "z1", abs(z1) * to_own, LEAST_OF_MACHINE, MOST_OF_MACHINE["1"])
    _per_unit(section, "z2", abs(z2) * to_own, LEAST_OF_MACHINE, MOST_OF_MACHINE["2"])
    _per_unit(section, "z0", abs(sources.z0[rows]) * to_own, 0, MOST_OF_MACHINE["0"])
    _too_strong(case, section, z1, bus)
    _neutral(section, "zn", sources.zn[rows])
    transient = sources.x1_transient[rows]
    backwards = (transient < z1.imag * (1 - 1e-9)) | (sources.x1_steady[rows] < transient)
    section.warn(backwards, "x1_transient", "x1, x1_transient and x1_steady should rise in that order. Check them.")


def _motors(section: Section) -> None:
    kva_per_shaft = 1000 * section.number("mva") / section.number("hp", section.number("kw"))
    section.warn((kva_per_shaft < 0.5) | (kva_per_shaft > 3), "mva", "mva does not fit its shaft power. Check both.")


def _transformers(case: Case, section: Section) -> None:
    units = case.transformers
    bus_kv = np.where(units.bus >= 0, case.bus_kv[units.bus], np.nan)
    _rated_kv(section, units.ratio * bus_kv, bus_kv)
    section.warn(
        (bus_kv[:, LV] > 1.1 * bus_kv[:, HV]) & ~section.doubted,
        "lv",
        lambda row: (
            f"lv is at {bus_kv[row, LV]:g} kV and hv at {bus_kv[row, HV]:g} kV. Check that the buses are not "
            "swapped, and give volts their unit: 13.8 kV/480 V."
        ),
    )
    one_leg = section.flag("centre_tap") & (np.round(units.ratio[:, LV] * bus_kv[:, LV], 6) == 0.12)
    section.warn(
        one_leg, "kv", "the kv of a centre tap is across both legs. For 120/240 V, write 240 V, on its bus too."
    )
    to_own = np.where(units.has_rating[:, None], units.pair_mva / case.base_mva, np.nan)
    z1 = np.fmin.reduce(abs(units.z1) * to_own, axis=1)
    r1 = np.fmax.reduce(np.where(units.z1.real > units.z1.imag, units.z1.real, 0) * to_own, axis=1)
    z0 = np.fmin.reduce(np.where(units.z0 == units.z1, np.nan, abs(units.z0)) * to_own, axis=1)
    _per_unit(section, "z1", np.where(is_regulator(case), np.nan, z1), LEAST_OF_TRANSFORMER, MOST_OF_TRANSFORMER["1"])
    _per_unit(section, "r1", r1, 0, MOST_RESISTANCE)
    _per_unit(section, "z0", z0, 0, MOST_OF_TRANSFORMER["0"])
    _too_strong(case, section, np.fmin.reduce(abs(units.z1), axis=1), units.bus[:, LV])
    for winding, tap in enumerate(("tap", "mv_tap", "lv_tap")):
        _neutral(section, f"{SIDES[winding]}_zn", units.zn[:, winding])
        far = (units.tap[:, winding] < 0.5) | (units.tap[:, winding] > 1.9)
        section.warn(far, tap, f"{tap} is far from 1. It is a ratio such as 1.025, not a position.")


def _rated_kv(section: Section, rated_kv: np.ndarray, bus_kv: np.ndarray) -> None:
    off, message = misfits(rated_kv, bus_kv)
    section.warn(off, "kv", message)


def _sign(section: Section, z1: np.ndarray) -> None:
    section.warn((z1.real < 0) | (z1.imag < 0), "z1", "z1 has a negative part, which no source has. Check its sign.")


def _too_strong(case: Case, section: Section, z1: np.ndarray, bus: np.ndarray) -> None:
    ka = np.where(case.bus_kv[bus] <= 1, case.base_ka[bus] / abs(z1), 0)
    advice = "Check its impedance, and the unit of its rating."
    too_strong = (ka > MOST_KA) & (is_rated(section) | section.has("kv")) & ~section.doubted
    section.warn(too_strong, "mva", lambda row: f"alone it would pass {ka[row]:.0f} kA at low voltage. {advice}")


def _neutral(section: Section, key: str, zn: np.ndarray) -> None:
    section.warn(zn.real < 0, key, f"{key} has a negative resistance. Check its sign.")


def _per_unit(section: Section, key: str, z_pu: np.ndarray, low: float, high: float) -> None:
    def message(row: int) -> str:
        return f"{key} is {z_pu[row]:.3g} pu on its own base, which is implausible. Check its unit."

    section.warn(((z_pu < low) | (z_pu > high)) & ~section.doubted, key, message)
