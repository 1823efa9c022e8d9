"""The bases of every bus. Its kV is as stated, or carried through lines, switches and rated transformer ratios."""

import math

import numpy as np

from faultcli.case.section import Section
from faultcli.errors import listing
from faultcli.model.equipment import PAIRS
from faultcli.solver.graph import components

_SAME_KV = 1e-6  # relative


def base_current_ka(base_mva: float, kv: np.ndarray) -> np.ndarray:
    return base_mva / (math.sqrt(3) * kv)


def base_impedance_ohm(base_mva: float, kv: np.ndarray) -> np.ndarray:
    return kv**2 / base_mva


def base_kv(sections: dict[str, Section], winding_bus: np.ndarray, rated_kv: np.ndarray) -> np.ndarray:
    """`winding_bus` and `rated_kv` are the transformers' arrays of shape (n, 3)."""
    buses = sections["buses"]
    stated = np.where(buses.sound, buses.number("kv"), np.nan)
    series = [sections["lines"], sections["switches"]]
    first, second = (np.concatenate([section.buses[end] for section in series]) for end in ("from", "to"))
    linked = (first >= 0) & (second >= 0)
    zone = components(len(buses), first[linked], second[linked])
    zone_kv = np.full(len(buses), np.nan)
    known = np.flatnonzero(~np.isnan(stated))[::-1]  # so that the first bus of a zone is written last
    zone_kv[zone[known]] = stated[known]
    _carry_through_transformers(sections, zone, zone_kv, winding_bus, rated_kv)
    kv = np.where(np.isnan(stated), zone_kv[zone], stated)
    for section in series:
        _refuse_mixed_kv(section, buses.ids, kv)
    return kv


def _carry_through_transformers(
    sections: dict[str, Section], zone: np.ndarray, zone_kv: np.ndarray, bus: np.ndarray, rated_kv: np.ndarray
) -> None:
    """Outwards from the stated zones, a step at a time, so that the order of the rows does not matter."""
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
    section.refuse(start == end, "to", "both ends are on the same bus. Correct one.")
    section.refuse(
        _differ(kv[start], kv[end]),
        "to",
        lambda row: (
            f"it joins bus {bus_ids[start[row]]} at {kv[start[row]]:g} kV and bus {bus_ids[end[row]]} at "
            f"{kv[end[row]]:g} kV. Correct a bus's kv, or put a transformer between them."
        ),
    )
