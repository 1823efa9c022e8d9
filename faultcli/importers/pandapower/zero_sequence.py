"""A transformer's zero sequence, with the meaning that pandapower's short-circuit calculation gives its columns.

With s for si0_hv_partial and zm for the magnetizing impedance, two windings have these circuits:

    YNyn       a T: s z0 on the hv side, (1 - s) z0 on the lv side, and zm from between them to ground
    Yyn, YNy   z0 + zm to ground
    Dyn, YNd   z0 to ground
    ZN at hv   s z0 to ground, and for ZNyn (1 - s) z0 + zm to ground at lv

A zigzag at lv has the whole of z0 to ground. pandapower's figure for Yzn moves with the network's sn_mva.
"""

import math

from faultcli.importers import elements
from faultcli.importers.draft import Draft, Quantity, Row
from faultcli.importers.pandapower.impedance import PAIRS, short_circuit_impedance
from faultcli.importers.pandapower.tables import Net, in_service
from faultcli.importers.records import Record

_MAG0_IN_PERCENT_FROM = (3, 4)  # before this version, mag0_percent was the ratio zm / z0 itself


def zero_sequence(
    draft: Draft, net: Net, name: str, record: Record, nameplate: Record, windings: tuple[str, ...]
) -> Row:
    """`nameplate` has vk and vkr: it is the record, or the row of its characteristic table."""
    sides = elements.SIDES[len(windings)]
    grounded = [side for side, winding in zip(sides, windings, strict=True) if winding in ("YN", "ZN")]
    if not grounded:
        return {}
    pairs = PAIRS[len(windings)]
    if not all(record.optional(f"vk0{pair}_percent") for pair in pairs.values()):
        draft.assume("transformers with the size of z0 that of z1, as they have no vk0", name)
    z0 = {ending: _z0(record, nameplate, pair) for ending, pair in pairs.items()}
    keys: Row = {}
    if len(windings) == 2:
        keys |= _two_windings(draft, net, name, record, windings, z0[""])
    else:
        for ending, z in z0.items():
            keys |= elements.parts(f"0{ending}", z)
    if zn_ohm := record.pair("rn_ohm", "xn_ohm"):
        keys[f"{grounded[0]}_zn"] = Quantity(zn_ohm, "ohm")
        if len(grounded) > 1:
            draft.assume("rn_ohm and xn_ohm in the first of several neutrals, and the others solid", name)
    return keys


def _z0(record: Record, nameplate: Record, pair: str) -> complex:
    """A vk0 of zero stands for vk. So does a vkr0 of zero for vkr, but only with two windings."""
    size_column = f"vk0{pair}_percent"
    r_column = f"vkr0{pair}_percent"
    has_size = bool(record.optional(size_column))
    r_percent = record.optional(r_column)
    is_true_zero = r_percent == 0 and has_size and pair != ""
    if not has_size:
        size_column = f"vk{pair}_percent"
    if not r_percent and not is_true_zero:
        r_column = f"vkr{pair}_percent"
    both = Record(record.fields | {column: nameplate.fields.get(column) for column in _nameplate(pair)}, record.origin)
    if has_size and r_column.startswith("vkr_") and abs(both.number(r_column)) > abs(both.number(size_column)):
        raise record.origin.error(
            f"with no vkr0{pair}_percent, {r_column} holds, which is above {size_column}. Give it."
        )
    return short_circuit_impedance(both, size_column, r_column)


def _nameplate(pair: str) -> tuple[str, str]:
    return f"vk{pair}_percent", f"vkr{pair}_percent"


def _two_windings(draft: Draft, net: Net, name: str, record: Record, windings: tuple[str, ...], z0: complex) -> Row:
    hv, lv = windings
    if not z0:
        raise record.origin.error("vk_percent is 0, and so is its zero-sequence impedance. Give it a value.")
    case_z0 = z0
    if hv == "ZN" and record.optional("si0_hv_partial") is not None and lv != "ZN":
        case_z0 = _hv_share(record) * z0  # a case grounds a zigzag through the whole of its z0
        if not case_z0:
            raise record.origin.error("si0_hv_partial is 0, which leaves its zigzag no impedance. Correct it.")
        draft.assume("zigzag hv windings with si0_hv_partial times vk0 to ground, as in pandapower", name)
    elif "ZN" in windings:
        draft.assume("zigzag windings with the whole of vk0 to ground", name)
    keys = elements.parts("0", case_z0)
    if "YN" not in windings or "D" in windings:
        return keys
    zm = _magnetizing(draft, net, name, record, windings, z0)
    if zm is None:
        if windings != ("YN", "YN") and in_service(record):
            draft.lower_currents_without("ground paths of transformers with no mag0_percent", name)
        return keys
    if windings == ("YN", "YN"):
        return keys | {"zm0": zm, "z0_hv_share": _hv_share(record)}
    # One grounded wye, whose only way to ground is its own leg and zm.
    if "Y" in windings:
        leg = z0
    elif hv == "YN":
        leg = _hv_share(record) * z0
    else:
        leg = (1 - _hv_share(record)) * z0
    # The leg of a ZNyn may be more than the z0 that its zigzag leaves the case. The rest then goes into zm0.
    leg_share = min(abs(leg) / abs(case_z0), 1)
    zm0 = zm + (leg - leg_share * case_z0)
    return keys | {"zm0": zm0, "z0_hv_share": leg_share if hv == "YN" else 1 - leg_share}


def _hv_share(record: Record) -> float:
    share = record.number("si0_hv_partial", 0.5)
    if not 0 <= share <= 1:
        raise record.origin.error(f"si0_hv_partial is {share:g}. It must be a share from 0 to 1, such as 0.9.")
    return share


def _magnetizing(
    draft: Draft, net: Net, name: str, record: Record, windings: tuple[str, ...], z0: complex
) -> complex | None:
    """None where the path is open."""
    mag0 = record.optional("mag0_percent")
    if mag0 is not None and mag0 < 0:
        raise record.origin.error("mag0_percent is below zero. Correct it.")
    # With two neutrals, a zm of zero would ground the T and part the two sides.
    if mag0 is None or (mag0 == 0 and windings == ("YN", "YN")):
        draft.assume("transformers with no zero-sequence magnetizing path, as they have no mag0_percent", name)
        return None
    if net.version is not None and net.version < _MAG0_IN_PERCENT_FROM:
        ratio = mag0
        draft.assume("zm0 as mag0_percent times z0, as it was a ratio before pandapower 3.4", name)
    else:
        ratio = mag0 / 100
        unsure = "" if net.version else ", though the file states no version and before 3.4 it was a ratio"
        draft.assume(f"zm0 as mag0_percent / 100 times z0{unsure}", name)
        if mag0 == 100:
            draft.assume(
                "mag0_percent of 100 as zm0 = z0. PowerFactory exports and older networks may mean a ratio of 100, "
                "and ground faults are then far too high: write 10000",
                name,
            )
    r_x = record.number("mag0_rx", 0)
    return ratio * abs(z0) * complex(r_x, 1) / math.hypot(r_x, 1)
