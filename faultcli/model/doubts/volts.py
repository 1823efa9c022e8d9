"""Voltages: volts that are read as kV, and a voltage to neutral in place of the line voltage."""

import math
from collections.abc import Callable

import numpy as np

from faultcli.case.doubts import Amendment, Doubt
from faultcli.case.reader import CaseFile
from faultcli.case.section import Section
from faultcli.errors import listing
from faultcli.model.bases import voltage_zones
from faultcli.model.case import Case
from faultcli.model.equipment import HV, LV, NONE, SIDES, DeviceKind

RATED_OVER_BUS_KV = (0.8, 1.25)  # within which a rating fits its bus
_HIGHEST_KV = 1200
_LEAST_VOLTS = 100
_ONLY_AS_VOLTS = (208, 415, 460, 480, 600, 690)  # no network runs at so many kV
_SMALL_MVA = 10
_RATED_SECTIONS = ("generators", "motors", "grids", "inverters", "groundings", "lines", "loads")


def fits(rated_kv: np.ndarray, bus_kv: np.ndarray) -> np.ndarray:
    low, high = RATED_OVER_BUS_KV
    return (rated_kv >= low * bus_kv) & (rated_kv <= high * bus_kv)


def misfits(rated_kv: np.ndarray, bus_kv: np.ndarray) -> tuple[np.ndarray, Callable[[int], str]]:
    """Both are by row and winding. Marks the rows with a rating that does not fit its bus, and words that for a row."""
    off = ~fits(rated_kv, bus_kv) & ~np.isnan(rated_kv + bus_kv)

    def message(row: int) -> str:
        side = off[row].argmax()
        return f"it is rated {rated_kv[row, side]:g} kV on a {bus_kv[row, side]:g} kV bus. Check its bus and its kv."

    return off.any(axis=1), message


def own_bus(section: Section) -> np.ndarray:
    return section.buses["from" if section.name == "lines" else "bus"]


def doubt_volts(case: Case, file: CaseFile) -> None:
    """One doubt for the whole case, as a bus and the equipment on it must be read alike."""
    sections = file.sections
    in_volts = _buses_in_volts(case, file)
    amendments = []
    for name in ("buses", *_RATED_SECTIONS):
        section = sections[name]
        bus = np.arange(len(section)) if name == "buses" else own_bus(section)
        kv = section.number("kv")
        for row in np.flatnonzero(section.bare("kv") & _is_volts(kv, case.bus_kv[bus], in_volts[bus])).tolist():
            amendments.append(Amendment(name, row, "kv", f"{kv[row]:g} V"))

    units = case.transformers
    bus_kv = np.where(units.bus != NONE, case.bus_kv[units.bus], np.nan)
    rated_kv = units.ratio * bus_kv
    volts = _is_volts(rated_kv, bus_kv, in_volts[units.bus])
    for row in np.flatnonzero(sections["transformers"].bare("kv") & volts.any(axis=1)).tolist():
        sides = np.flatnonzero(units.bus[row] != NONE)
        figures = [f"{rated_kv[row, side]:g} {'V' if volts[row, side] else 'kV'}" for side in sides]
        amendments.append(Amendment("transformers", row, "kv", "/".join(figures)))
    if not amendments:
        return

    for amendment in amendments:
        sections[amendment.section].doubted[amendment.row] = True
    sections["transformers"].doubted |= (in_volts[units.bus] & (units.bus != NONE)).any(axis=1)
    name, row, _, text = amendments[0]
    message = f"kv is {sections[name].typed(row, 'kv')}, which is read in kV. For volts, write {text}; else add kV."
    if others := [sections[each.section].ids[each.row] for each in amendments[1:]]:
        message += f" The same goes for {listing(others, 8)}."
    file.log.doubts.append(Doubt(sections[name].rows.problem(row, "kv", message), tuple(amendments)))


def _is_volts(figure: np.ndarray, bus_kv: np.ndarray, bus_is_in_volts: np.ndarray) -> np.ndarray:
    return (figure >= _LEAST_VOLTS) & ((figure > _HIGHEST_KV) | bus_is_in_volts | fits(figure / 1000, bus_kv))


def _buses_in_volts(case: Case, file: CaseFile) -> np.ndarray:
    """Marks the buses whose kV, stated or carried over, is more likely a figure in volts."""
    kv = case.bus_kv
    evidence = (kv > _HIGHEST_KV) | np.isin(np.round(kv, 6), _ONLY_AS_VOLTS)
    evidence[case.sources.bus[~np.isnan(case.sources.shaft_kw)]] = True  # no motor runs at 100 kV
    low_voltage_device = (case.breakers.kind == DeviceKind.LV_POWER) | (case.breakers.kind == DeviceKind.LV_MOULDED)
    evidence[case.breakers.bus[low_voltage_device]] = True
    units = case.transformers
    hv_kv = kv[units.bus[:, HV]]
    lv_kv = kv[units.bus[:, LV]]
    small_step_up = units.has_rating & (units.mva[:, HV] <= _SMALL_MVA) & (lv_kv > hv_kv) & (lv_kv >= 200)
    evidence[units.bus[small_step_up | (hv_kv > _HIGHEST_KV), LV]] = True
    evidence &= kv >= _LEAST_VOLTS
    if not evidence.any():
        return evidence
    zone = voltage_zones(file.sections)
    buses = file.sections["buses"]
    settled = np.isin(zone, zone[buses.has("kv") & ~buses.bare("kv")])
    return np.isin(zone, zone[evidence]) & ~settled


def doubt_phase_voltages(case: Case, file: CaseFile) -> None:
    misled = _phase_voltages_of_windings(case, file.sections["transformers"])
    bus_kv = case.bus_kv
    if len(misled):  # what stands on such a bus is rated rightly, and it is the bus's kV that is off
        zone = voltage_zones(file.sections)
        bus_kv = np.where(np.isin(zone, zone[misled]), np.nan, bus_kv)
    for name in _RATED_SECTIONS:
        _phase_voltage(file.sections[name], bus_kv)


def _is_to_neutral(rated_kv: np.ndarray, bus_kv: np.ndarray) -> np.ndarray:
    return abs(math.sqrt(3) * rated_kv / bus_kv - 1) < 0.06


def _phase_voltage(section: Section, bus_kv: np.ndarray) -> None:
    kv = section.number("kv")
    on_kv = bus_kv[own_bus(section)]
    section.doubt(
        _is_to_neutral(kv, on_kv) & ~section.doubted,
        "kv",
        lambda row: (
            f"it is rated {kv[row]:g} kV on a {on_kv[row]:g} kV bus, but kv is from line to line. "
            f"If that is its voltage to neutral, write {math.sqrt(3) * kv[row]:.4g}."
        ),
        lambda row: {"kv": f"{math.sqrt(3) * kv[row]:.6g}"},
    )


def _phase_voltages_of_windings(case: Case, section: Section) -> np.ndarray:
    """Gives the buses of the deltas that only seem rated to neutral, as their bus took its kV from a wye that is."""
    units = case.transformers
    bus_kv = np.where(units.bus != NONE, case.bus_kv[units.bus], np.nan)
    rated_kv = units.ratio * bus_kv
    to_neutral = _is_to_neutral(rated_kv, bus_kv) & ~section.has("hv_phases")[:, None]
    is_delta = units.winding == "D"
    misled = to_neutral & is_delta & (to_neutral & ~is_delta).any(axis=1, keepdims=True)
    to_neutral &= ~misled
    line_kv = np.where(to_neutral, math.sqrt(3) * rated_kv, rated_kv)

    def likelier(row: int) -> str:
        return "/".join(f"{figure:.4g}" for figure in line_kv[row] if not np.isnan(figure))

    def message(row: int) -> str:
        side = to_neutral[row].argmax()
        return (
            f"its {SIDES[side]} winding is rated {rated_kv[row, side]:g} kV on a {bus_kv[row, side]:g} kV bus, but kv "
            f"is from line to line. If that is its voltage to neutral, write kv: {likelier(row)}."
        )

    section.doubt(to_neutral.any(axis=1) & ~section.doubted, "kv", message, lambda row: {"kv": likelier(row)})
    return units.bus[misled]


def doubt_misfits(case: Case, section: Section) -> None:
    """A transformer whose rating fits its bus in no reading. Either kV may be the wrong one."""
    units = case.transformers
    bus_kv = np.where(units.bus != NONE, case.bus_kv[units.bus], np.nan)
    rated_kv = units.ratio * bus_kv
    off, message = misfits(rated_kv, bus_kv)
    section.doubt(
        off & ~section.doubted & ~section.has("hv_phases"),
        "kv",
        message,
        lambda row: {"kv": "/".join(f"{kv:g}" for kv in bus_kv[row] if not np.isnan(kv))},
        is_gap=True,
    )
