"""Transformers in the positive sequence: ratios, impedances, correction tables and the magnetizing branch."""

import math

import numpy as np

from faultcli.importers import elements
from faultcli.importers.draft import Polar, Row
from faultcli.importers.psse import connections
from faultcli.importers.psse.context import Context
from faultcli.importers.psse.power_flow import Transformer
from faultcli.importers.psse.windings import Correction, Windings
from faultcli.importers.records import SMALLEST_POSITIVE, Record

_PAIRS = ("1-2", "2-3", "3-1")
_WIDEST_TAP_RANGE = 0.25
_WINDING_OUT = {4: 0, 2: 1, 3: 2}  # by STAT
_ANGLE_CONTROLS = (3, 5)  # the COD of a phase shifter, whose correction table goes by angle


def add_transformer(context: Context, unit: Transformer) -> None:
    draft = context.draft
    head = unit.head
    count = len(unit.windings)
    status = head.code("STAT", range(2 if count == 2 else 5), 1)
    if status in _WINDING_OUT:
        _add_bus_if_lacking(context, unit, _WINDING_OUT[status])
    name, sequences = context.identify("transformer", "T", head, "IJK", "CKT")
    buses = [context.bus(head, field) for field in "IJK"[:count]]
    bus_kv = [draft.kv(bus) for bus in buses]
    ratios = [_ratio(head, winding, kv) for winding, kv in zip(unit.windings, bus_kv, strict=True)]
    if any(winding.optional("WINDV") == 0 for winding in unit.windings):
        draft.assume("ratios of 0 as nominal", name)
    pairs = _PAIRS if count == 3 else _PAIRS[:1]
    pair_mva = [unit.impedances.rating(f"SBASE{pair}") or draft.base_mva for pair in pairs]
    z1 = [_pair_impedance(unit, pair, mva, draft.base_mva) for pair, mva in zip(pairs, pair_mva, strict=True)]
    correction = _correction(context, name, unit, ratios)
    z1 = correction.applied_to(z1)
    if status in _WINDING_OUT:
        out = _WINDING_OUT[status]
        buses[out] = elements.open_end(draft, name, head.origin, buses[out])
        # With no current in it, the winding is at the voltage of the star point.
        angle_deg = unit.impedances.number("ANSTAR", 0) + unit.windings[out].number("ANG", 0)
        draft.buses[buses[out]]["v"] = Polar((unit.impedances.rating("VMSTAR") or 1) * ratios[out], angle_deg)
        draft.take("windings out of service, each with a bus for the open end")
    order = sorted(range(count), key=lambda winding: -(bus_kv[winding] or 0))
    windings = Windings(buses, order, pair_mva, draft.base_mva, correction)
    keys: Row = {windings.side(winding): buses[winding] for winding in order}
    if any(mva != draft.base_mva for mva in pair_mva):
        keys["mva"] = pair_mva[0] if count == 2 else tuple(map(windings.winding_mva, order))
    keys |= _ratio_keys(unit, windings, bus_kv, ratios) | windings.impedance_keys("1", z1)
    zero = connections.zero_sequence(context, name, head, sequences, windings)
    keys |= zero.keys
    keys["description"] = head.text("NAME") or None
    draft.add("transformers", name, head.origin, keys, status != 0)
    draft.take(f"{'two' if count == 2 else 'three'}-winding transformers")
    y_mva = _magnetizing_mva(unit, pair_mva[0], draft.base_mva, bus_kv[0])
    on = status != 0 and all(map(draft.is_live, buses))
    elements.add_shunt(draft, f"{name}_at_{buses[0]}", head.origin, buses[0], y_mva, on)
    if y_mva:
        draft.take("magnetizing branches as shunts at winding 1")
    for winding, z0_pu in zero.ground_paths.items():
        context.add_zero_shunt(f"{name}_zero_at_{buses[winding]}", head.origin, buses[winding], 1 / z0_pu, on)
    if head.text("VECGRP"):
        draft.leave_out("VECGRP labels: ANG gives the shift, and the .seq the connection", name)


def _add_bus_if_lacking(context: Context, unit: Transformer, winding: int) -> None:
    """A file that was saved without its isolated buses still names them on windings that are out of service."""
    if (bus := str(abs(unit.head.integer("IJK"[winding])))) not in context.draft.buses:
        context.draft.add_bus(bus, unit.head.origin, {"kv": unit.windings[winding].rating("NOMV"), "v": None}, False)
        context.draft.assume("isolated buses, which only a winding out of service names, at its NOMV", bus)


def _ratio(head: Record, winding: Record, bus_kv: float | None) -> float:
    """The winding's voltage in per unit of its bus's kV. CW 1 gives just that, 2 kV, and 3 per unit of NOMV."""
    code = head.code("CW", range(1, 4), 1)
    nominal_kv = winding.rating("NOMV")
    if code == 1 or (code == 3 and not nominal_kv):
        return winding.rating("WINDV") or 1
    if bus_kv is None:
        raise winding.origin.error(f"CW is {code}, so its ratio needs the kV of its bus. Give that bus its BASKV.")
    if code == 3 and nominal_kv:
        return (winding.rating("WINDV") or 1) * nominal_kv / bus_kv
    return (winding.rating("WINDV") or bus_kv) / bus_kv


def _rated_kv(head: Record, winding: Record, bus_kv: float, ratio: float) -> float:
    """The kV that the tap is counted from, and that IEC 60909 takes for the ratio, as it leaves taps out.

    Only CW 3 needs NOMV for the ratio, so elsewhere it may be stale. With CW 2 the winding's kV shows whether it is.
    """
    code = head.integer("CW", 1)
    nominal_kv = winding.rating("NOMV")
    if code == 1 or nominal_kv is None:
        return bus_kv
    if code == 2 and abs(ratio * bus_kv / nominal_kv - 1) > _WIDEST_TAP_RANGE:
        return bus_kv
    return nominal_kv


def _ratio_keys(unit: Transformer, windings: Windings, bus_kv: list[float | None], ratios: list[float]) -> Row:
    keys: Row = {}
    rated = [1.0] * len(ratios)  # over the bus's kV
    if known_kv := [kv for kv in bus_kv if kv and all(bus_kv)]:
        for number, kv in enumerate(known_kv):
            rated[number] = _rated_kv(unit.head, unit.windings[number], kv, ratios[number]) / kv
        keys["kv"] = tuple(rated[winding] * known_kv[winding] for winding in windings.order)
    # Each winding leads the star point by its ANG. Of two windings, only the first has one.
    lead_deg = [winding.number("ANG", 0) for winding in unit.windings]
    for winding in windings.order:
        side = windings.side(winding)
        keys[elements.TAP_KEYS[side]] = elements.unless_one(ratios[winding] / rated[winding])
        if side != "hv":
            keys[elements.SHIFT_KEYS[side]] = lead_deg[windings.order[0]] - lead_deg[winding] or None
    return keys


def _pair_impedance(unit: Transformer, pair: str, pair_mva: float, base_mva: float) -> complex:
    """On the system base. CZ 1 gives that, 2 per unit on SBASE, and 3 the load loss in W and the size on SBASE."""
    code = unit.head.code("CZ", range(1, 4), 1)
    record = unit.impedances
    r = record.number(f"R{pair}", 0)
    x = record.number(f"X{pair}")
    if code == 3:
        r /= 1e6 * pair_mva
        if abs(r) > x:
            raise record.origin.error(f"the load loss R{pair} is above the impedance X{pair}. Check both, and CZ.")
        x = math.sqrt(x**2 - r**2)
    return complex(r, x) * (1 if code == 1 else base_mva / pair_mva)


def _correction(context: Context, name: str, unit: Transformer, ratios: list[float]) -> Correction:
    factors = [_factor(context, winding, ratio) for winding, ratio in zip(unit.windings, ratios, strict=True)]
    if any(factor != 1 for factor in factors):
        context.draft.assume("transformers with z1 and z0 scaled by their correction table at the present tap", name)
    return Correction(factors, by_pair=unit.head.integer("ZCOD", 0) == 1)


def _factor(context: Context, winding: Record, ratio: float) -> complex:
    if not (number := winding.integer("TAB", 0)):
        return 1
    if number not in context.raw.corrections:
        raise winding.origin.error(f"there is no impedance correction table {number}. Add it, or set TAB to 0.")
    at = winding.number("ANG", 0) if abs(winding.integer("COD", 0)) in _ANGLE_CONTROLS else ratio
    taps, factors = zip(*context.raw.corrections[number], strict=True)
    return complex(np.interp(at, taps, factors))


def _magnetizing_mva(unit: Transformer, pair_mva: float, base_mva: float, bus_kv: float | None) -> complex:
    """At 1 pu. CM 1 gives per unit on the system base; 2 the loss in W and the current on SBASE1-2, at NOMV1."""
    head = unit.head
    first = unit.head.pair("MAG1", "MAG2")
    if head.code("CM", range(1, 3), 1) == 1:
        return first * base_mva
    mw = first.real / 1e6
    nominal_kv = unit.windings[0].number("NOMV", 0)
    scale = (bus_kv / nominal_kv) ** 2 if bus_kv and nominal_kv >= SMALLEST_POSITIVE else 1
    return complex(mw, -math.sqrt(max((first.imag * pair_mva) ** 2 - mw**2, 0))) * scale
