"""The answer of `size`."""

import numpy as np

from faultcli.errors import FaultcliError
from faultcli.model.equipment import SIDES
from faultcli.render.numbers import fixed
from faultcli.render.result import Block, Heading, Part, Result, table
from faultcli.studies.sizing import Sizing


def size_result(found: Sizing, typed_limit: str) -> Result:
    case = found.solver.case
    bus = case.bus_ids[found.bus]
    what = f"neutral {found.neutral}" if found.neutral else "series reactor"
    if np.isinf(found.z_pu):
        raise FaultcliError(
            f"no {what} {_place(found)} can reach the limit of {_amount(found, found.limit_pu)}: however large it is, "
            f"other paths still feed {_amount(found, found.after_pu)} to bus {bus}. "
            "Choose another element, or limit those too."
        )

    kv = case.bus_kv[found.device.bus]
    z_ohm = found.z_pu * case.base_ohm[found.device.bus]
    figures = {"z_ohm": z_ohm, "z_pu": found.z_pu, "kv": kv}
    for key, pu in (("before", found.before_pu), ("limit", found.limit_pu), ("after", found.after_pu)):
        figures |= {f"{key}_pu": pu, f"{key}_ka": pu * case.base_ka[found.bus]}
    block: Block = {
        "location": [bus],
        "fault": [found.fault.kind],
        "element": [case.element_ids[found.element]],
        "device": [what],
        "bus": [case.bus_ids[found.device.bus]],
    }
    block |= {key: np.array([figure]) for key, figure in figures.items()}

    ohms = "" if np.isnan(z_ohm) else f"{z_ohm:.6g} ohm at {kv:g} kV, "
    parts: list[Part] = [
        Heading(f"{what.capitalize()} {_place(found)}"),
        f"{'R' if found.neutral == 'resistor' else 'X'} = {ohms}{found.z_pu:.6g} per unit on {case.base_mva:g} MVA",
        f"{'Ground' if found.neutral else 'Largest phase'} current of a {found.fault.kind} fault at bus {bus}: "
        f"{_amount(found, found.before_pu)} now, {_amount(found, found.after_pu)} with it",
    ]
    notes = case.notes
    if typed_limit.strip()[-1] in "0123456789.":
        notes.append(f'a limit with no unit is in per unit. For a current, write --limit "{typed_limit} kA".')
    notes += found.solver.notes
    if found.z_pu == 0:
        notes.append(f"no {what} is needed: the fault is within the limit without one.")
    return Result(case.name, [table("size", block)], lambda: parts, lambda: notes)


def _place(found: Sizing) -> str:
    case = found.solver.case
    name = case.element_ids[found.element]
    section, _ = case.place(found.element)
    if section == "transformers":
        side = SIDES[found.device.winding]
        return f"in the {side} neutral of {name}" if found.neutral else f"on the {side} side of {name}"
    if found.neutral:
        return f"in the neutral of {name}"
    return f"in place of {name}" if section == "switches" else f"in series with {name}"


def _amount(found: Sizing, current_pu: float) -> str:
    current_ka = current_pu * found.solver.case.base_ka[found.bus]
    return f"{fixed(current_pu)} per unit" + ("" if np.isnan(current_ka) else f" ({fixed(current_ka, 3)} kA)")
