"""Rows that several formats lead to: branches, shunts, open ends and slacks."""

import numpy as np

from faultcli.importers.draft import Draft, Row
from faultcli.importers.records import Origin
from faultcli.solver.graph import components

SIDES = {2: ("hv", "lv"), 3: ("hv", "mv", "lv")}
TAP_KEYS = {"hv": "tap", "mv": "mv_tap", "lv": "lv_tap"}
SHIFT_KEYS = {"mv": "mv_shift", "lv": "shift"}


def is_on(row: Row) -> bool:
    return row["in_service"] is None


def parts(suffix: str, z: complex) -> Row:
    """An impedance in per unit as two plain numbers, which spreadsheets can work with and which load fastest."""
    return {f"r{suffix}": z.real, f"x{suffix}": z.imag}


def unless_one(tap: float) -> float | None:
    return None if abs(tap - 1) < 1e-12 else tap


def same_kv(draft: Draft, first: str, second: str) -> bool:
    first_kv = draft.kv(first)
    second_kv = draft.kv(second)
    if first_kv is None or second_kv is None:
        return first_kv == second_kv
    return abs(first_kv - second_kv) <= 1e-7 * first_kv


def add_shunt(draft: Draft, name: str, origin: Origin, bus: str, y_mva: complex, in_service: bool = True) -> None:
    """`y_mva` is G + jB at 1 pu: MW consumed, and Mvar supplied."""
    if y_mva:
        draft.add("shunts", name, origin, {"bus": bus, "mw": y_mva.real or None, "mvar": y_mva.imag}, in_service)


def add_ratio_branch(
    draft: Draft,
    name: str,
    origin: Origin,
    ends: tuple[str, str],
    z: complex,
    in_service: bool,
    tap: float = 1.0,
    shift_deg: float = 0.0,
) -> Row:
    """A transformer in per unit of its buses' kV, with the tap at the first end and the second end lagging."""
    if (draft.kv(ends[0]) or 0) < (draft.kv(ends[1]) or 0):
        keys = {"hv": ends[1], "lv": ends[0], **parts("1", z), "lv_tap": unless_one(tap), "shift": -shift_deg or None}
    else:
        keys = {"hv": ends[0], "lv": ends[1], **parts("1", z), "tap": unless_one(tap), "shift": shift_deg or None}
    return draft.add("transformers", name, origin, keys, in_service)


def open_end(draft: Draft, element: str, origin: Origin, bus: str) -> str:
    """A bus of its own for the end of a branch that is parted from `bus`, as the branch is still fed from afar."""
    end = draft.add_bus(
        f"{element}_at_{bus}", origin, {"kv": draft.kv(bus), "v": None, "description": f"open end of {element}"}
    )
    draft.add("switches", f"S_{end}", origin, {"from": bus, "to": end, "closed": False})
    return end


def joined_end(draft: Draft, name: str, origin: Origin, bus: str) -> str:
    """A bus of its own that is electrically `bus`."""
    keys = {"kv": draft.kv(bus), "v": None, "description": f"part of bus {bus}"}
    end = draft.add_bus(name, origin, keys, draft.is_live(bus))
    draft.add("switches", f"S_{end}", origin, {"from": bus, "to": end})
    return end


def joined_buses(draft: Draft, sections: tuple[str, ...]) -> tuple[dict[str, int], np.ndarray]:
    """The index of each bus, and by index a label that is shared by the buses which these sections join."""
    index = {name: number for number, name in enumerate(draft.buses)}
    pairs = [
        (index[row[first]], index[row[second]])
        for section in sections
        for first, second in ((("hv", "mv"), ("hv", "lv")) if section == "transformers" else (("from", "to"),))
        for row in draft.rows[section]
        if second in row and is_on(row) and row.get("closed") is not False
    ]
    return index, components(len(index), *np.array(pairs, int).reshape(-1, 2).T)


def give_each_island_a_slack(draft: Draft) -> None:
    """Where the file names none, the first machine that holds a voltage, or else the first machine."""
    index, island = joined_buses(draft, ("lines", "switches", "transformers"))
    running = [row for section in ("grids", "generators") for row in draft.rows[section] if is_on(row)]
    balanced = {island[index[row["bus"]]] for row in running if row.get("slack")}
    for row in sorted(running, key=lambda row: row.get("v") is None):
        if (label := island[index[row["bus"]]]) not in balanced:
            balanced.add(label)
            row["slack"] = True
            draft.assume("machines made the slack of an island that has none", row["id"])
