"""Two- and three-winding transformers: nameplate, taps, vector group and magnetizing branch."""

import cmath
import math

from faultcli.case.connections import parse_vector_group
from faultcli.errors import BadValue, quoted
from faultcli.importers import elements
from faultcli.importers.assumptions import Assumptions
from faultcli.importers.draft import Draft, Row
from faultcli.importers.pandapower.branches import Ends
from faultcli.importers.pandapower.clocks import Unit
from faultcli.importers.pandapower.impedance import PAIRS, short_circuit_impedance
from faultcli.importers.pandapower.tables import Net, described, in_service
from faultcli.importers.pandapower.zero_sequence import zero_sequence
from faultcli.importers.records import Record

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
    buses = ends.buses(name, record, [f"{side}_bus" for side in sides])
    keys: Row = dict(zip(sides, buses, strict=True))
    keys["mva"] = rated_mva[0] if count == 2 else tuple(rated_mva)
    keys["kv"] = tuple(record.positive(f"vn_{side}_kv") for side in sides)
    nameplate = step or record
    z1 = {
        ending: short_circuit_impedance(nameplate, f"vk{pair}_percent", f"vkr{pair}_percent")
        for ending, pair in PAIRS[count].items()
    }
    for ending, z in z1.items():
        keys |= elements.parts(f"1{ending}", z)
    taps = _taps(draft, name, record, step, sides)
    keys |= {elements.TAP_KEYS[side]: elements.unless_one(abs(tap)) for side, tap in taps.items()}
    keys |= {"oltc": record.flag("oltc", False) or None, "connection": None}
    lags = {side: record.number("shift_degree" if count == 2 else f"shift_{side}_degree", 0) for side in sides[1:]}
    windings = _windings(draft, assumptions, name, record, lags)
    if windings:
        keys |= zero_sequence(draft, net, name, record, nameplate, windings)
    row = draft.add("transformers", name, record.origin, keys | described(record), in_service(record))
    y_pu = _add_magnetizing(draft, record, row, taps, _magnetizing_shares(record, z1, rated_mva), rated_mva)
    # As a T, the series impedance would be z (1 + z y / 4). Fault currents go by the nameplate's z.
    if abs(y_pu) * max(map(abs, z1.values())) / 4 > _T_MODEL_GAP:
        draft.assume("transformers as a pi circuit, with so large an i0 that pandapower's T model differs", name)
    tap_lags = {side: math.degrees(cmath.phase(taps["hv"]) - cmath.phase(taps[side])) for side in lags}
    return Unit(row, windings, lags, tap_lags)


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
