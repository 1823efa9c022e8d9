"""The bases of every bus. Its kV is as stated, or carried through lines, switches and rated transformer ratios."""

import math
from collections.abc import Iterator

import numpy as np

from faultcli.case.section import Section
from faultcli.errors import listing
from faultcli.model.equipment import HV, LV, PAIRS, SIDES
from faultcli.solver.graph import components

_SAME_KV = 1e-6  # relative


def base_current_ka(base_mva: float | np.ndarray, kv: np.ndarray) -> np.ndarray:
    return base_mva / (math.sqrt(3) * kv)


def base_impedance_ohm(base_mva: float, kv: np.ndarray) -> np.ndarray:
    return kv**2 / base_mva


def voltage_zones(sections: dict[str, Section]) -> np.ndarray:
    """By bus: a label for all that lines and switches join, open or closed."""
    series = [sections["lines"], sections["switches"]]
    first = np.concatenate([section.buses["from"] for section in series])
    second = np.concatenate([section.buses["to"] for section in series])
    linked = (first >= 0) & (second >= 0)
    return components(len(sections["buses"]), first[linked], second[linked])


def base_kv(sections: dict[str, Section], rated_kv: np.ndarray) -> np.ndarray:
    """`rated_kv` is the transformers', of shape (n, 3). Those given by `from` and `to` get their hv and lv here."""
    buses = sections["buses"]
    units = sections["transformers"]
    stated = np.where(buses.sound, buses.number("kv"), np.nan)
    zone = voltage_zones(sections)
    zone_kv = np.full(len(buses), np.nan)
    known = np.flatnonzero(~np.isnan(stated))[::-1]  # so that the first bus of a zone is written last
    zone_kv[zone[known]] = stated[known]
    unplaced = units.has("from", "to") & units.sound

    def spread() -> None:
        while True:
            _carry_through_transformers(sections, zone, zone_kv, np.where(unplaced[:, None], np.nan, rated_kv))
            placed = _place_windings(units, unplaced, zone_kv[zone], rated_kv)
            if not placed.any():
                return
            unplaced[placed] = False

    spread()
    if not buses.has("kv").any():  # as in the textbooks, the first source of each network sets the base
        for bus, source_kv in _rated_sources(sections):
            if np.isnan(zone_kv[zone[bus]]):
                zone_kv[zone[bus]] = source_kv
                spread()

    kv = np.where(np.isnan(stated), zone_kv[zone], stated)
    _refuse_unplaced(units, unplaced)
    for name in ("lines", "switches"):
        _refuse_mixed_kv(sections[name], buses.ids, kv)
    return kv


def _rated_sources(sections: dict[str, Section]) -> Iterator[tuple[int, float]]:
    for name in ("generators", "grids", "motors", "inverters"):
        section = sections[name]
        rated = section.has("kv") & section.sound
        yield from zip(section.buses["bus"][rated].tolist(), section.number("kv")[rated].tolist(), strict=True)


def _place_windings(units: Section, unplaced: np.ndarray, bus_kv: np.ndarray, rated_kv: np.ndarray) -> np.ndarray:
    """Put hv at the higher of `from` and `to`, wherever the voltages that are known so far tell. Marks those rows."""
    from_bus = units.buses["hv"]
    to_bus = units.buses["lv"]
    midway_kv = np.sqrt(rated_kv[:, HV] * rated_kv[:, LV])  # stands in for an end whose kV is not known yet
    from_kv = np.where(np.isnan(bus_kv[from_bus]), midway_kv, bus_kv[from_bus])
    to_kv = np.where(np.isnan(bus_kv[to_bus]), midway_kv, bus_kv[to_bus])
    one_is_known = ~np.isnan(bus_kv[from_bus]) | ~np.isnan(bus_kv[to_bus])
    placed = unplaced & one_is_known & ~np.isnan(from_kv + to_kv)
    steps_up = placed & (from_kv < to_kv)
    units.buses["hv"] = np.where(steps_up, to_bus, from_bus)
    units.buses["lv"] = np.where(steps_up, from_bus, to_bus)
    return placed


def _refuse_unplaced(units: Section, unplaced: np.ndarray) -> None:
    """Without voltages, `from` and `to` will do only for a unit that is the same from both sides."""
    one_sided = units.has("connection", "tap", "lv_tap", "shift", "mv")
    advice = "Give the buses their kv; or write hv and lv, with the connection hv first."
    message = f"no kV tells which of from and to is the hv side. {advice}"
    units.refuse(unplaced & one_sided, "hv", message)


def _carry_through_transformers(
    sections: dict[str, Section], zone: np.ndarray, zone_kv: np.ndarray, rated_kv: np.ndarray
) -> None:
    """Outwards from the stated zones, a step at a time, so that the order of the rows does not matter."""
    bus = np.column_stack([sections["transformers"].buses[side] for side in SIDES])
    sides = [*PAIRS, *(pair[::-1] for pair in PAIRS)]
    near, far = (np.concatenate([bus[:, pair[end]] for pair in sides]) for end in (0, 1))
    ratio = np.concatenate([rated_kv[:, b] / rated_kv[:, a] for a, b in sides])
    row = np.tile(np.arange(len(bus)), len(sides))
    usable = (near >= 0) & (far >= 0) & ~np.isnan(ratio)
    near = near[usable]
    far = far[usable]
    ratio = ratio[usable]
    row = row[usable]
    while len(step := np.flatnonzero(~np.isnan(zone_kv[zone[near]]) & np.isnan(zone_kv[zone[far]]))):
        offered = np.clip(zone_kv[zone[near[step]]] * ratio[step], 1e-9, 1e15)
        zone_kv[zone[far[step]]] = offered
        for edge in step[_differ(offered, zone_kv[zone[far[step]]])].tolist():
            rivals = sorted({sections["transformers"].ids[r] for r in row[step[zone[far[step]] == zone[far[edge]]]]})
            if far[edge] not in sections["buses"].rows.bad:
                message = f"the ratios of {listing(rivals)} lead to different voltages here. Give this bus its kv."
                sections["buses"].rows.refuse(int(far[edge]), "kv", message)


def _differ(first_kv: np.ndarray, second_kv: np.ndarray) -> np.ndarray:
    return abs(first_kv - second_kv) > _SAME_KV * first_kv


def _refuse_mixed_kv(section: Section, bus_ids: list[str], kv: np.ndarray) -> None:
    start = section.buses["from"]
    end = section.buses["to"]
    section.refuse((start == end) & ~section.has("to_phases"), "to", "both ends are on the same bus. Correct one.")
    section.refuse(
        _differ(kv[start], kv[end]),
        "to",
        lambda row: (
            f"it joins bus {bus_ids[start[row]]} at {kv[start[row]]:g} kV and bus {bus_ids[end[row]]} at "
            f"{kv[end[row]]:g} kV. Correct a bus's kv, or put a transformer between them."
        ),
    )
