"""shift_degree as a clock number where the windings can have it, and as a phase shift otherwise."""

from typing import NamedTuple

import numpy as np

from faultcli.importers import elements
from faultcli.importers.draft import Draft, Polar, Row
from faultcli.solver.graph import potentials


class Unit(NamedTuple):
    row: Row
    windings: tuple[str, ...]  # hv first; empty where unknown
    rated_lag_deg: dict[str, float]  # by side, behind hv
    tap_lag_deg: dict[str, float]


def _clocks(unit: Unit) -> dict[str, int]:
    """Empty unless every winding's lag is a clock number that it can have: odd between a wye and any other."""
    clocks = {}
    for winding, (side, lag) in zip(unit.windings[1:], unit.rated_lag_deg.items(), strict=False):
        is_odd = round(lag / 30) % 2 == 1
        must_be_odd = unit.windings[0].startswith("Y") != winding.startswith("Y")
        if lag % 30 or is_odd != must_be_odd:
            return {}
        clocks[side] = round(lag / 30) % 12
    return clocks


def settle_clocks(draft: Draft, units: list[Unit]) -> None:
    clocks = [_clocks(unit) for unit in units]
    bus_clock = _bus_clocks(draft, units, clocks) if any(any(each.values()) for each in clocks) else {}
    if bus_clock is None:
        draft.assume("phase shifts in place of clock numbers, which do not add up round a loop", number=len(units))
        clocks = [{} for _ in units]
        bus_clock = {}
    for unit, own in zip(units, clocks, strict=True):
        if unit.windings:
            others = zip(unit.windings[1:], unit.rated_lag_deg, strict=True)
            unit.row["connection"] = unit.windings[0] + "".join(f"{w.lower()}{own.get(side, '')}" for w, side in others)
        for side, lag in unit.rated_lag_deg.items():
            phase_shift_deg = unit.tap_lag_deg[side]
            if not own:
                phase_shift_deg += lag
            unit.row[elements.SHIFT_KEYS[side]] = phase_shift_deg or None
        if not own and any(unit.rated_lag_deg.values()):
            draft.assume("shift_degree as a phase shift, which a flat prefault leaves out", unit.row["id"])
    # pandapower's angles include the clock shifts, and those of a case leave them out.
    for section, key in (("buses", "id"), ("grids", "bus"), ("generators", "bus")):
        for row in draft.rows[section]:
            if row.get("v") and bus_clock.get(row[key]) and (key == "id" or row.get("slack")):
                row["v"] = Polar(row["v"].magnitude, (row["v"].degrees + 30 * bus_clock[row[key]] + 180) % 360 - 180)


def _bus_clocks(draft: Draft, units: list[Unit], clocks: list[dict[str, int]]) -> dict[str, int] | None:
    """Steps of 30 degrees by which each bus lags the first slack of its island; None if they depend on the way."""
    index, zone = elements.joined_buses(draft, ("lines", "switches"))
    own = {unit.row["id"]: each for unit, each in zip(units, clocks, strict=True)}
    links = [
        (zone[index[row["hv"]]], zone[index[row[side]]], own.get(row["id"], {}).get(side, 0))
        for row in draft.rows["transformers"]
        for side in ("mv", "lv")
        if side in row and elements.is_on(row)
    ]
    first, second, step = np.array(links, int).reshape(-1, 3).T
    clock = potentials(len(index), first, second, step)[0]
    if ((clock[second] - clock[first] - step) % 12).any():
        return None
    clock = clock[zone]
    island = elements.joined_buses(draft, ("lines", "switches", "transformers"))[1]
    reference = np.zeros(len(index), int)
    for row in reversed(draft.rows["grids"] + draft.rows["generators"]):
        if row.get("slack") and elements.is_on(row):
            reference[island[index[row["bus"]]]] = clock[index[row["bus"]]]
    return dict(zip(index, ((clock - reference[island]) % 12).tolist(), strict=True))
