"""Transformers in the zero sequence. A connection code whose circuit is not known for sure is never guessed."""

from typing import NamedTuple

from faultcli.importers import elements
from faultcli.importers.draft import Quantity, Row
from faultcli.importers.psse.context import Context
from faultcli.importers.records import Record

# By CC: the windings in the order of the record.
_TWO_WINDINGS = {1: ("YN", "YN"), 2: ("YN", "D"), 3: ("D", "YN"), 4: ("D", "D")}
_LATER_TWO_WINDINGS = {code + 10: windings for code, windings in _TWO_WINDINGS.items()} | {21: ("YN", "YN")}
_THREE_WINDINGS = {2: ("YN", "YN", "D"), 3: ("D", "YN", "D"), 4: ("D", "D", "D")}


class Layout(NamedTuple):
    """How the windings 1, 2, 3 of a record, counted from 0, become hv, mv and lv."""

    buses: list[str]
    order: list[int]  # the windings, hv first
    pair_mva: list[float]  # of the pairs 1-2, 2-3 and 3-1
    base_mva: float

    def side(self, winding: int) -> str:
        return elements.SIDES[len(self.order)][self.order.index(winding)]

    def winding_mva(self, winding: int) -> float:
        """A pair is stated on the smaller of its windings, so a winding is as large as its larger pair."""
        return self.pair_mva[0] if len(self.order) == 2 else max(self.pair_mva[winding], self.pair_mva[winding - 1])

    def impedance_keys(self, sequence: str, pairs: list[complex]) -> Row:
        """From the system base to that of each pair's smaller winding."""
        keys: Row = {}
        for first, z in enumerate(pairs):
            ends = sorted((first, (first + 1) % 3), key=self.order.index)
            ending = "_" + "".join(self.side(winding)[0] for winding in ends) if len(pairs) > 1 else ""
            keys |= elements.parts(sequence + ending, z * min(map(self.winding_mva, ends)) / self.base_mva)
        return keys


class _NotKnown(Exception):
    """What there is about a record that cannot be read for sure."""


def pairs_of(legs: list[complex]) -> list[complex]:
    return [legs[k] + legs[(k + 1) % 3] for k in range(3)]


def zero_sequence(context: Context, name: str, head: Record, record: Record | None, layout: Layout) -> Row:
    if context.seq is None and len(layout.order) == 2:
        return {"connection": context.assumptions.if_given(context.draft, "transformer-connection", name)}
    try:
        if context.seq is None or record is None:
            raise _NotKnown("no sequence record")
        return _keys(context, name, head, record, layout, context.seq.version)
    except _NotKnown as reason:
        place = f" on line {record.origin.line}" if record else ""
        what = "transformers whose zero sequence is not known: ground faults that need it are refused"
        context.draft.leave_out(what, f"{name}: {reason}{place}")
        return {}


def _keys(context: Context, name: str, head: Record, record: Record, layout: Layout, version: int) -> Row:
    count = len(layout.order)
    code = record.integer("CC", 0)
    known = _THREE_WINDINGS if count == 3 else _TWO_WINDINGS | (_LATER_TWO_WINDINGS if version >= 33 else {})
    if (windings := known.get(code)) is None:
        raise _NotKnown(f"CC {code}")
    keys: Row = {"connection": "".join(windings[w].lower() if k else windings[w] for k, w in enumerate(layout.order))}
    if "YN" not in windings:
        return keys
    z0 = [record.pair(f"R0{k}", f"X0{k}") for k in range(1, count + 1)]
    zg = [record.pair(f"RG{k}", f"XG{k}") for k in range(1, count + 1)]
    reordered = any(abs(record.integer(field, 0)) != abs(head.integer(field, 0)) for field in "IJK")
    if reordered and (count == 3 or "D" in windings or any(zg)):
        raise _NotKnown("buses in another order than in the .raw")
    if record.pair("RNUTRL", "XNUTRL") or (count == 2 and z0[1] and code > 10):
        raise _NotKnown(f"CC {code} with a common neutral or a second impedance")
    unit = record.integer("CZ0", 1)
    if unit not in (1, 2) or (unit == 2 and len(set(layout.pair_mva)) > 1):
        raise _NotKnown(f"CZ0 {unit}")
    z0 = [z * (1 if unit == 1 else layout.base_mva / layout.pair_mva[0]) for z in z0]
    if count == 2:
        keys |= _neutrals(context, name, record, layout, windings, zg)
        pairs = z0[:1]
    elif any(zg) and (version >= 33 or not any(z0)):
        raise _NotKnown(f"CC {code} with a grounding impedance")
    else:
        z0[windings.index("D")] += 3 * zg[0]  # the one ZG of an old record is in the first leg that goes to ground
        pairs = pairs_of(z0)
    if not any(pairs):
        context.draft.assume("transformers with z0 = z1, as their record has no impedance", name)
        return keys
    return keys | layout.impedance_keys("0", pairs)


def _neutrals(
    context: Context, name: str, record: Record, layout: Layout, windings: tuple[str, ...], zg: list[complex]
) -> Row:
    code = record.integer("CC")
    unit = record.integer("CZG", 1)
    if code == 3 and zg[0] and not zg[1]:
        zg = zg[::-1]
        context.draft.assume("transformers of CC 3 with RG1 and XG1 as the neutral of winding 2", name)
    if any(z and (winding == "D" or code in (1, 21)) for z, winding in zip(zg, windings, strict=True)):
        raise _NotKnown(f"CC {code} with a grounding impedance that it has no place for")
    if any(zg) and unit not in (1, 2, 3):
        raise _NotKnown(f"CZG {unit}")
    # CZG 1 is on the system base, 2 on the winding's, and 3 in ohms.
    scale = layout.pair_mva[0] / layout.base_mva if unit == 1 else 1
    return {f"{layout.side(w)}_zn": Quantity(z, "ohm") if unit == 3 else z * scale for w, z in enumerate(zg) if z}
