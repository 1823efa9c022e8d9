"""Two- and three-winding transformers: nameplate, taps, magnetizing branch and zero sequence."""

import cmath
import math

from faultcli.case.connections import parse_vector_group
from faultcli.errors import BadValue, quoted
from faultcli.importers import elements
from faultcli.importers.assumptions import Assumptions
from faultcli.importers.draft import Draft, Quantity, Row
from faultcli.importers.pandapower.branches import Ends
from faultcli.importers.pandapower.clocks import Unit
from faultcli.importers.pandapower.tables import Net, described, in_service
from faultcli.importers.records import Record

# The ending of each pair's key, and the part of the column's name that stands for that pair.
_PAIRS = {2: {"": ""}, 3: {"_hm": "_hv", "_ml": "_mv", "_hl": "_lv"}}
_T_MODEL_GAP = 1e-4  # relative, in the series impedance


def add_transformers(draft: Draft, net: Net, ends: Ends, assumptions: Assumptions) -> list[Unit]:
    units = []
    for table, count, noun in (("trafo", 2, "two-winding transformers"), ("trafo3w", 3, "three-winding transformers")):
        for index, record in net.table(table).items():
            units.append(_add_unit(draft, net, ends, assumptions, f"{table}{index}", record, count))
            draft.take(noun)
    return units


def _add_unit(
    draft: Draft, net: Net, ends: Ends, assumptions: Assumptions, name: str, record: Record, count: int
) -> Unit:
    sides = elements.SIDES[count]
    circuits = record.positive("parallel", 1)
    step = None
    if record.flag("tap_dependency_table", False):
        step = net.characteristic("trafo_characteristic_table", record, "tap_pos")
    if record.flag("tap_dependent_impedance", False):
        draft.leave_out("splines of impedance by tap position", name)
    rated_mva = [record.positive("sn_mva" if count == 2 else f"sn_{side}_mva") * circuits for side in sides]
    keys: Row = {side: ends.bus(name, record, f"{side}_bus") for side in sides}
    keys["mva"] = rated_mva[0] if count == 2 else tuple(rated_mva)
    keys["kv"] = tuple(record.positive(f"vn_{side}_kv") for side in sides)
    z1 = {ending: _impedance(step or record, "", pair) for ending, pair in _PAIRS[count].items()}
    for ending, z in z1.items():
        keys |= elements.parts(f"1{ending}", z)
    taps = _taps(draft, name, record, step, sides)
    keys |= {elements.TAP_KEYS[side]: elements.unless_one(abs(tap)) for side, tap in taps.items()}
    keys |= {"oltc": record.flag("oltc", False) or None, "connection": None}
    lags = {side: record.number("shift_degree" if count == 2 else f"shift_{side}_degree", 0) for side in sides[1:]}
    windings = _windings(draft, assumptions, name, record, lags)
    if windings:
        keys |= _zero_sequence(draft, name, record, windings, z1)
    row = draft.add("transformers", name, record.origin, keys | described(record), in_service(record))
    y_pu = _add_magnetizing(draft, record, row, taps, _magnetizing_shares(record, z1, rated_mva), rated_mva)
    # As a T, the series impedance would be z (1 + z y / 4). Fault currents go by the nameplate's z.
    if abs(y_pu) * max(map(abs, z1.values())) / 4 > _T_MODEL_GAP:
        draft.assume("transformers as a pi circuit, with so large an i0 that pandapower's T model differs", name)
    tap_lags = {side: math.degrees(cmath.phase(taps["hv"]) - cmath.phase(taps[side])) for side in lags}
    return Unit(row, windings, lags, tap_lags)


def _impedance(record: Record, zero: str, pair: str, default: complex | None = None) -> complex:
    """In per unit, from vk and vkr. A negative vk is a negative reactance."""
    size_key = f"vk{zero}{pair}_percent"
    r_key = f"vkr{zero}{pair}_percent"
    if default is not None and not record.optional(size_key):
        return default
    size = record.number(size_key) / 100
    r = record.number(r_key) / 100 if default is None else record.number(r_key, 100 * default.real) / 100
    if abs(r) > abs(size):
        raise record.origin.error(f"{r_key} is above {size_key}, of which it is a part. Check both.")
    return complex(r, math.copysign(math.sqrt(size**2 - r**2), size))


def _taps(draft: Draft, name: str, record: Record, step: Record | None, sides: tuple[str, ...]) -> dict[str, complex]:
    """By side: the winding's voltage over its rated one, as a phasor."""
    taps = dict.fromkeys(sides, 1 + 0j)
    for tap in ("tap", "tap2"):
        side = record.text(f"{tap}_side")
        position = record.optional(f"{tap}_pos")
        neutral = record.optional(f"{tap}_neutral")
        steps = 0 if position is None or neutral is None else position - neutral
        size = record.number(f"{tap}_step_percent", 0) / 100
        degrees = record.number(f"{tap}_step_degree", 0)
        kind = record.text(f"{tap}_changer_type")
        if f"{tap}_changer_type" not in record.fields:  # before pandapower 3
            kind = "Ideal" if record.flag(f"{tap}_phase_shifter", False) else "Ratio"
        if step and tap == "tap" and side in taps:
            taps[side] *= cmath.rect(step.positive("voltage_ratio"), math.radians(step.number("angle_deg", 0)))
        elif side in taps and kind in ("Ratio", "Symmetrical"):
            taps[side] *= 1 + cmath.rect(steps * size, math.radians(degrees))
        elif side in taps and kind == "Ideal":
            if (size and degrees) or abs(steps * size) > 2:
                raise record.origin.error(f"an ideal phase shifter takes {tap}_step_degree, or a small step_percent.")
            taps[side] *= cmath.rect(1, math.radians(steps * degrees) + 2 * math.asin(steps * size / 2))
        elif steps and (size or degrees):
            draft.leave_out("tap positions with no side or type of changer, as in pandapower", name)
    if not all(0.1 <= abs(tap) <= 10 for tap in taps.values()):
        raise record.origin.error("its tap is far from the rated voltage. Check tap_pos and tap_step_percent.")
    if record.flag("tap_at_star_point", False) and any(tap != 1 for tap in taps.values()):
        draft.assume("taps at the star point moved to the terminal, which scales that leg by the tap squared", name)
    return taps


def _windings(
    draft: Draft, assumptions: Assumptions, name: str, record: Record, lags: dict[str, float]
) -> tuple[str, ...]:
    text = record.text("vector_group")
    if text.lower() in ("", "nan", "none"):
        if len(lags) > 1:
            draft.leave_out("three-winding units with no vector group: ground faults that need it are refused", name)
            return ()
        given = assumptions.if_given(draft, "transformer-connection", name)
        return parse_vector_group(given).windings if given else ()
    try:
        group = parse_vector_group(text)
    except BadValue:
        group = None
    if group is None or group.auto or len(group.windings) != len(lags) + 1:
        what = "vector groups that are not understood: ground faults that need them are refused"
        draft.leave_out(what, f"{name} {quoted(text)}")
        return ()
    if group.has_clocks and any((30 * h - lag) % 360 for h, lag in zip(group.clocks[1:], lags.values(), strict=True)):
        draft.leave_out("clock numbers in vector_group that differ from shift_degree, which holds", name)
    return group.windings


def _zero_sequence(draft: Draft, name: str, record: Record, windings: tuple[str, ...], z1: dict[str, complex]) -> Row:
    sides = elements.SIDES[len(windings)]
    grounded = [side for side, winding in zip(sides, windings, strict=True) if winding in ("YN", "ZN")]
    if not grounded:
        return {}
    keys: Row = {}
    z0 = {ending: _impedance(record, "0", pair, z1[ending]) for ending, pair in _PAIRS[len(sides)].items()}
    for ending, z in z0.items():
        keys |= elements.parts(f"0{ending}", z)
    if not all(record.optional(f"vk0{pair}_percent") for pair in _PAIRS[len(sides)].values()):
        draft.assume("transformers with z0 = z1, as they have no vk0", name)
    if zn_ohm := record.pair("rn_ohm", "xn_ohm"):
        keys[f"{grounded[0]}_zn"] = Quantity(zn_ohm, "ohm")
    if "ZN" in windings:
        draft.assume("zigzag windings with the whole of vk0 to ground, which pandapower scales", name)
    elif len(sides) == 2 and "D" not in windings:
        keys["zm0"] = _zero_magnetizing(draft, name, record, z0[""], len(grounded))
    return keys


def _zero_magnetizing(draft: Draft, name: str, record: Record, z0: complex, neutrals: int) -> complex | None:
    if not (percent := record.rating("mag0_percent")):
        draft.assume("wye-wye transformers with no zero-sequence magnetizing path, as they have no mag0_percent", name)
        return None
    draft.assume("zm0 as mag0_percent / 100 times z0", name)
    r_x = record.number("mag0_rx", 0)
    zm0 = percent / 100 * abs(z0) * complex(r_x, 1) / math.hypot(r_x, 1)
    if neutrals == 2 and record.number("si0_hv_partial", 0.5) != 0.5:
        draft.assume("z0 in equal halves on each side of zm0, in place of si0_hv_partial", name)
    # With one neutral, pandapower has the whole of z0 in series with zm0, and a case has half of it.
    return zm0 if neutrals == 2 else zm0 + z0 / 2


def _magnetizing_shares(record: Record, z1: dict[str, complex], rated_mva: list[float]) -> list[complex]:
    """How much of the magnetizing current each terminal carries. It is drawn half way along one leg."""
    if len(rated_mva) == 2:
        return [0.5, 0.5]
    hv_mva, mv_mva, lv_mva = rated_mva
    hm = z1["_hm"] / min(hv_mva, mv_mva)
    ml = z1["_ml"] / min(mv_mva, lv_mva)
    hl = z1["_hl"] / min(hv_mva, lv_mva)
    legs = [hm + hl - ml, hm + ml - hl, hl + ml - hm]
    others = [legs[1] * legs[2], legs[0] * legs[2], legs[0] * legs[1]]  # y_i / sum(y), multiplied out
    from_star = [product / sum(others) if sum(others) else 1 / 3 for product in others]
    side = record.text("loss_side", "hv")
    if side not in elements.SIDES[3]:
        return from_star
    shares = [share / 2 for share in from_star]
    shares[elements.SIDES[3].index(side)] += 0.5
    return shares


def _add_magnetizing(
    draft: Draft, record: Record, row: Row, taps: dict[str, complex], shares: list[complex], rated_mva: list[float]
) -> complex:
    """Gives the admittance in per unit of the rating."""
    mva = dict(zip(taps, rated_mva, strict=True)).get(record.text("loss_side"), rated_mva[0])
    mw = record.number("pfe_kw", 0) / 1000 * record.number("parallel", 1)
    y_mva = complex(mw, -math.sqrt(max((record.number("i0_percent", 0) / 100 * mva) ** 2 - mw**2, 0)))
    for (side, tap), rated_kv, share in zip(taps.items(), row["kv"], shares, strict=True):
        at_bus = y_mva * share * ((draft.kv(row[side]) or 0) / (rated_kv * abs(tap))) ** 2
        elements.add_shunt(draft, f"{row['id']}_{side}", record.origin, row[side], at_bus, elements.is_on(row))
    if y_mva:
        draft.take("magnetizing branches as shunts at the terminals")
    return y_mva / mva
