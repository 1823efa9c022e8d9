"""Transformers as rows: a three-phase unit where a vector group describes it, and else one row for each phase."""

import math
from collections import Counter

from faultcli.case.conductor_names import GROUND, conductors_text
from faultcli.importers.draft import Draft, Quantity, Row
from faultcli.importers.elements import SIDES, TAP_KEYS, unless_one
from faultcli.importers.opendss.windings import Unit, Winding

NodeUses = Counter[tuple[str, int]]  # by bus and node: how many terminals name it
_LEAST_IN_PERCENT = 0.005
_PAIRS = {"hm": (0, 1), "hl": (0, 2), "ml": (1, 2)}


def by_voltage(unit: Unit) -> list[int]:
    """The windings, hv first. Of two that are nearly alike, as in a regulator, the script's first."""
    order = sorted(range(len(unit.windings)), key=lambda k: -unit.windings[k].line_kv)
    is_regulator = len(order) == 2 and unit.windings[order[0]].line_kv < 1.05 * unit.windings[order[1]].line_kv
    return [0, 1] if is_regulator else order


def has_vector_group(unit: Unit, uses: NodeUses) -> bool:
    """Its phases are in order, no other element joins its neutrals, and its core's currents need no place."""
    windings = unit.windings
    if unit.element.phases != 3 or len({winding.bus for winding in windings}) < len(windings):
        return False
    for winding in windings:
        if [start for start, _ in winding.coils] != [1, 2, 3]:
            return False
        neutral = winding.coils[0][1]
        if not winding.is_delta and neutral != GROUND and (uses[winding.bus, neutral] > 1 or unit.magnetizing):
            return False
    return True


def add_transformer(draft: Draft, unit: Unit, uses: NodeUses) -> None:
    element = unit.element
    for winding in unit.windings:
        if winding.neutral_ohm and winding.coils[0][1] == GROUND:
            what = "rneut and xneut that OpenDSS ignores too, as the bus names no neutral node such as .1.2.3.4"
            draft.leave_out(what, element.name)
    if has_vector_group(unit, uses):
        draft.add("transformers", element.name, element.origin, _three_phase(unit), element.enabled)
        draft.take("three-phase transformers")
        return
    if unit.is_centre_tap():
        draft.add("transformers", element.name, element.origin, _centre_tap(unit), element.enabled)
        draft.take("centre-tapped transformers")
    else:
        for phase in range(element.phases):
            name = element.name if element.phases == 1 else f"{element.name}_{phase + 1}"
            draft.add("transformers", name, element.origin, _single_phase(unit, phase), element.enabled)
        draft.take("single-phase transformers" if element.phases == 1 else "transformers, as one unit for each phase")
    for winding in unit.windings:
        _add_neutral(draft, unit, winding)


def _percent(value: complex) -> Quantity:
    """A very small figure in percent would be doubted, as one that was meant in per unit."""
    return Quantity(100 * value, "%") if abs(value) >= _LEAST_IN_PERCENT else Quantity(value, "pu")


def _common_keys(unit: Unit, order: list[int], kv: list[float], share: float) -> Row:
    """`share` is the part of the unit's kVA that the row stands for."""
    windings = [unit.windings[k] for k in order]
    sides = SIDES[len(order)]
    base_kva = unit.windings[0].kva * share
    keys: Row = {"kva": base_kva, "kv": Quantity(tuple(kv), "kV")}
    if len(order) == 2:
        keys["z1"] = _percent(unit.z[0, 1])
    else:
        keys["kva"] = tuple(winding.kva * share for winding in windings)
        keys["z_kva"] = base_kva
        keys |= {f"z1_{pair}": _percent(unit.z[order[i], order[k]]) for pair, (i, k) in _PAIRS.items()}
    keys |= {TAP_KEYS[side]: unless_one(winding.tap) for side, winding in zip(sides, windings, strict=True)}
    on_rating = 1 if len(order) == 2 else unit.windings[0].kva / windings[0].kva
    return keys | _magnetizing(unit, order, on_rating)


def _magnetizing(unit: Unit, order: list[int], on_rating: float) -> Row:
    """OpenDSS has it across the script's second winding."""
    if not unit.magnetizing:
        return {}
    side = None if order[1] == 1 else SIDES[len(order)][order.index(1)]
    return {"magnetizing": Quantity(100 * unit.magnetizing * on_rating, "%"), "magnetizing_at": side}


def _buses(unit: Unit, order: list[int]) -> Row:
    return {side: unit.windings[k].bus for side, k in zip(SIDES[len(order)], order, strict=True)}


def _three_phase(unit: Unit) -> Row:
    order = by_voltage(unit)
    windings = [unit.windings[k] for k in order]
    group = ""
    neutrals: Row = {}
    for side, winding in zip(SIDES[len(order)], windings, strict=True):
        is_solid = winding.coils[0][1] == GROUND
        letters = "D" if winding.is_delta else "YN" if is_solid or winding.neutral_ohm is not None else "Y"
        group += f"{letters.lower()}{(winding.lag - windings[0].lag) % 12}" if group else letters
        if winding.neutral_ohm and not is_solid:
            neutrals[f"{side}_zn"] = Quantity(winding.neutral_ohm, "ohm")
    kv = [winding.coil_kv * (1 if winding.is_delta else math.sqrt(3)) for winding in windings]
    return _buses(unit, order) | {"connection": group} | _common_keys(unit, order, kv, 1) | neutrals


def _coil_text(coil: tuple[int, int]) -> str:
    return conductors_text(coil[:1] if coil[1] == GROUND else coil)


def _single_phase(unit: Unit, phase: int) -> Row:
    order = by_voltage(unit)
    windings = [unit.windings[k] for k in order]
    sides = SIDES[len(order)]
    phases = {f"{side}_phases": _coil_text(winding.coils[phase]) for side, winding in zip(sides, windings, strict=True)}
    kv = [winding.coil_kv for winding in windings]
    return _buses(unit, order) | phases | _common_keys(unit, order, kv, 1 / unit.element.phases)


def _centre_tap(unit: Unit) -> Row:
    primary, first, _ = unit.windings
    legs = unit.legs()
    order = [0, 1, 2] if legs[:2] == first.coils[0] else [0, 2, 1]
    return {
        "hv": primary.bus,
        "lv": first.bus,
        "hv_phases": _coil_text(primary.coils[0]),
        "lv_phases": None if legs == (1, GROUND, 2) else conductors_text(legs),
        "centre_tap": True,
        "kva": primary.kva,
        "kv": Quantity((primary.coil_kv, 2 * first.coil_kv), "kV"),
        **{f"z1_{pair}": _percent(unit.z[order[i], order[k]]) for pair, (i, k) in _PAIRS.items()},
        "tap": unless_one(primary.tap),
        "lv_tap": unless_one(first.tap),
        **_magnetizing(unit, order, 1),
    }


def _add_neutral(draft: Draft, unit: Unit, winding: Winding) -> None:
    neutral = winding.coils[0][1]
    if winding.neutral_ohm is None or neutral == GROUND:
        return
    element = unit.element
    keys: Row = {"from": winding.bus, "to": winding.bus, "phases": conductors_text([neutral]), "to_phases": "g"}
    if winding.neutral_ohm:
        keys["zabc"] = [[Quantity(winding.neutral_ohm, "ohm")]]
    section = "lines" if winding.neutral_ohm else "switches"
    draft.add(section, f"{element.name}_neutral", element.origin, keys, element.enabled)
