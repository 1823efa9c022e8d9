"""A series reactor or a neutral impedance, put into a copy of the case."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from faultcli.case.fields import NOUNS
from faultcli.errors import FaultcliError
from faultcli.model.case import Case
from faultcli.model.equipment import CONDUCTS, HV, LV, MV, NONE, OPEN, PAIRS, SIDES, Switches
from faultcli.solver.graph import distances


class Device(NamedTuple):
    bus: int  # whose base it is on
    winding: int  # where it is on a transformer
    put_in: Callable[[complex], Case]  # the case with the device at a given impedance


def chosen_winding(case: Case, element: int, bus: int, side: str | None, grounded: bool) -> int:
    """Of a transformer: the one asked for, or else the one nearest to the fault."""
    section, row = case.place(element)
    name = case.element_ids[element]
    if section != "transformers":
        if side:
            raise FaultcliError(f"--side is for a transformer, and {name} is none. Leave it out.")
        return HV
    units = case.transformers
    fits = units.bus[row] != NONE
    wanted = "winding"
    if side:
        fits &= np.array(SIDES) == side
        wanted = f"{side} {wanted}"
    if grounded:
        fits &= np.isin(units.winding[row], ("YN", "ZN"))
        wanted = f"grounded {wanted}"
    if not fits.any():
        raise FaultcliError(f"{name} has no {wanted}. Check its connection, or choose another.")
    bus_count = len(case.bus_ids)
    away = distances(bus_count, *case.links(case.in_service), np.array([bus]), bus_count)
    winding = int(np.argmin(np.where(fits, away[units.bus[row]], np.inf)))
    common = LV if units.bus[row, MV] == NONE else MV
    shares_hv_neutral = grounded and units.auto[row] and winding == common
    return HV if shares_hv_neutral else winding


def _with(part: Any, row: Any, **values: Any) -> Any:
    """A copy of some equipment with one row changed."""
    arrays = {name: getattr(part, name).copy() for name in values}
    for name, value in values.items():
        arrays[name][row] = value
    return part._replace(**arrays)


def neutral_device(case: Case, element: int, winding: int) -> Device:
    """It takes the place of the present zn."""
    section, row = case.place(element)
    source = case.source_row(element)
    count = case.unit_count[element]  # each unit of the row has a neutral of its own
    if section == "transformers":
        units = case.transformers
        bus = units.bus[row, winding]
        return Device(bus, winding, lambda z: replace(case, transformers=_with(units, (row, winding), zn=z / count)))
    if section == "groundings":
        bus = case.groundings.bus[row]
        return Device(bus, winding, lambda z: replace(case, groundings=_with(case.groundings, row, zn=z)))
    if source is None or case.sources.is_grid[source] or case.sources.zero_path[source] == OPEN:
        advice = "Choose a grounded generator, motor or transformer, or a grounding transformer."
        what = f"{NOUNS[section][0]} {case.element_ids[element]}"
        raise FaultcliError(f"{what} has no grounded neutral to put it in. {advice}")
    bus = case.sources.bus[source]
    return Device(bus, winding, lambda z: replace(case, sources=_with(case.sources, source, zn=z / count)))


def series_reactor(case: Case, element: int, winding: int) -> Device:
    """It is the same in every sequence."""
    section, row = case.place(element)
    source = case.source_row(element)
    if source is not None:
        return Device(case.sources.bus[source], winding, lambda z: _before_source(case, source, z))
    if section == "transformers":
        return Device(case.transformers.bus[row, winding], winding, lambda z: _behind_winding(case, row, winding, z))
    if section == "lines":
        return Device(case.lines.from_bus[row], winding, lambda z: _in_line(case, row, z))
    if section == "switches" and case.switches.closed[row]:
        return Device(case.switches.from_bus[row], winding, lambda z: _in_place_of_switch(case, row, z))
    what = f"{NOUNS[section][0]} {case.element_ids[element]}"
    advice = "Choose a source, a line, a transformer or a closed switch."
    raise FaultcliError(f"{what} carries no fault current through a reactor. {advice}")


def _in_line(case: Case, row: int, z: complex) -> Case:
    lines = case.lines
    return replace(case, lines=_with(lines, row, z1=lines.z1[row] + z, z2=lines.z2[row] + z, z0=lines.z0[row] + z))


def _before_source(case: Case, row: int, z: complex) -> Case:
    sources = case.sources
    changed = _with(
        sources,
        row,
        z1=sources.z1[row] + z,
        z2=sources.z2[row] + z,
        z0=sources.z0[row] + z,
        x1_transient=sources.x1_transient[row] + z.imag,
        x1_steady=sources.x1_steady[row] + z.imag,
    )
    return replace(case, sources=changed)


def _behind_winding(case: Case, row: int, winding: int, z: complex) -> Case:
    units = case.transformers
    referred = z / (units.ratio * units.tap)[row, winding] ** 2
    leg = np.array([referred if winding in pair else 0 for pair in PAIRS])
    changed = _with(units, row, z1=units.z1[row] + leg)
    if units.auto[row] and units.winding[row, winding] != "D":
        changed = _with(changed, row, z0=units.z0[row] + leg)
    elif units.winding[row, winding] in ("YN", "ZN"):  # to this winding's zero sequence it is as z / 3 in the neutral
        changed = _with(changed, (row, winding), zn=units.zn[row, winding] + z / 3)
    return replace(case, transformers=changed)


def _in_place_of_switch(case: Case, row: int, z: complex) -> Case:
    switches = case.switches
    reactor = {
        "element": switches.element[row],
        "from_bus": switches.from_bus[row],
        "to_bus": switches.to_bus[row],
        "z1": z,
        "z2": z,
        "z0": z,
        "zero_path": CONDUCTS,
        "b1": 0,
        "b0": 0,
        "length_km": np.nan,
        "end_temperature_c": np.nan,
        "warming": np.ones(3),
        "in_ohms": False,
    }
    arrays: dict[str, Any] = {
        key: np.concatenate([getattr(case.lines, key), [value]]) for key, value in reactor.items()
    }
    others = Switches(*(np.delete(array, row) for array in switches))
    return replace(case, lines=case.lines._replace(**arrays), switches=others)
