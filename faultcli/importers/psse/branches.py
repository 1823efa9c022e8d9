"""Lines, switching devices and zero-sequence mutuals."""

from faultcli.importers import elements
from faultcli.importers.draft import Row
from faultcli.importers.psse.context import Context
from faultcli.importers.psse.seq import Key, key_of, label
from faultcli.importers.records import Record


def add_branches(context: Context) -> None:
    lines: dict[Key, Row] = {}
    for record in context.raw.branches:
        lines[key_of(record, "IJ", "CKT")] = _add_branch(context, record, is_device=False)
    for record in context.raw.switches:
        lines[key_of(record, "IJ", "CKT")] = _add_branch(context, record, is_device=True)
    couplings: dict[frozenset[str], Row] = {}
    for record in context.seq.mutuals if context.seq else ():
        _add_mutual(context, record, lines, couplings)


def _add_branch(context: Context, record: Record, is_device: bool) -> Row:
    draft = context.draft
    ends = (context.bus(record, "I"), context.bus(record, "J"))
    z1 = complex(record.number("R", 0), record.number("X"))
    charging = record.number("B", 0)
    on = record.flag("ST", True)
    if on and record.flag("BP", False):
        raise record.origin.error("BP marks it as bypassed, which is not read. Set BP to 0, and X to 0 for a bypass.")
    same_voltage = elements.same_kv(draft, *ends)
    is_tie = same_voltage and not z1.real and abs(z1.imag) <= context.raw.zero_impedance_pu
    if is_tie:
        letter = "S"
    elif same_voltage:
        letter = "L"
    else:
        letter = "T"
    name, sequences = context.identify("branch", letter, record, "IJ", "CKT")
    keys: Row = {"from": ends[0], "to": ends[1]}
    if is_tie:
        row = draft.add("switches", name, record.origin, keys | {"closed": None if on else False})
        draft.take("switching devices and zero-impedance lines as switches")
        if sequences and abs(sequences.pair("R", "X")) > context.raw.zero_impedance_pu:
            draft.leave_out("zero-sequence impedances of zero-impedance lines", name)
    elif same_voltage:
        keys |= elements.parts("1", z1) | {"b1": charging or None}
        keys |= {"z0_z1": 1} if is_device and not sequences else _zero_sequence(context, name, sequences)
        row = draft.add("lines", name, record.origin, keys, on)
        draft.take("lines")
        if is_device and not sequences:
            draft.assume("switching devices with a reactance as lines with z0 = z1", name)
    else:
        row = elements.add_ratio_branch(draft, name, record.origin, ends, z1, on)
        draft.take("lines between two voltages as transformers")
        if sequences and (z0 := sequences.pair("R", "X")):
            row |= {"connection": "YNyn"} | elements.parts("0", z0)
        elif context.seq:
            row["connection"] = "Dd"
            draft.assume("lines open in the zero sequence, as PSS/E takes those with no impedance there", name)
        else:
            row["connection"] = context.assumptions.if_given(draft, "transformer-connection", name)
    is_line = same_voltage and not is_tie
    for bus, end in zip(ends, "IJ", strict=True):
        y_pu = record.pair(f"G{end}", f"B{end}") + (0 if is_line else 0.5j * charging)
        elements.add_shunt(draft, f"{name}_at_{bus}", record.origin, bus, y_pu * draft.base_mva, on)
        if y_pu:
            draft.take("line-end shunts")
        if sequences:  # whose own I and J may be the other way round
            bus = context.bus(sequences, end)
            y0_pu = sequences.pair(f"G{end}", f"B{end}") + (0 if is_line else 0.5j * sequences.number("B", 0))
            context.add_zero_shunt(f"{name}_zero_at_{bus}", sequences.origin, bus, y0_pu, on)
    if sequences and sequences.number("IPR", 0):
        draft.leave_out("varistors that protect series capacitors", name)
    return row


def _zero_sequence(context: Context, name: str, sequences: Record | None) -> Row:
    if context.seq is None:
        return {"z0_z1": context.assumptions.if_given(context.draft, "line-z0-z1", name)}
    keys = {"b0": sequences.number("B", 0) or None} if sequences else {}
    if sequences and (z0 := sequences.pair("R", "X")):
        return elements.parts("0", z0) | keys
    context.draft.assume("lines open in the zero sequence, as PSS/E takes those with no impedance there", name)
    return {"z0": "open", **keys}


def _add_mutual(context: Context, record: Record, lines: dict[Key, Row], couplings: dict[frozenset[str], Row]) -> None:
    draft = context.draft
    keys = (key_of(record, "IJ", "CKT1"), key_of(record, "KL", "CKT2"))
    for key in keys:
        if context.is_repeated("branch", key):
            raise record.origin.error(f"the .raw has {label(key)} more than once. Give each of those lines its own id.")
    rows = [lines.get(key, {}) for key in keys]
    if keys[0] == keys[1] or not all("from" in row and "x0" in row for row in rows):
        draft.leave_out("mutuals that are not between two lines with a z0", " with ".join(map(label, keys)))
        return
    # The record's sign is for the directions I to J and K to L; a coupling's is for each line's own.
    z0 = record.pair("RM", "XM")
    for line, first_bus in zip(rows, "IK", strict=True):
        if line["from"] != context.bus(record, first_bus):
            z0 = -z0
    names = [row["id"] for row in rows]
    if row := couplings.get(frozenset(names)):  # another stretch of the same two lines
        row |= elements.parts("0", z0 + complex(row["r0"], row["x0"]))
    else:
        keys_of_row = {"lines": names} | elements.parts("0", z0)
        couplings[frozenset(names)] = draft.add("couplings", f"K{len(couplings) + 1}", record.origin, keys_of_row)
    draft.take("mutuals")
    if any(record.number(f"B{line}1", 0) != 0 or record.number(f"B{line}2", 1) != 1 for line in ("IJ", "KL")):
        what = "positions of partial couplings: each is spread along its lines, which is exact only for faults at buses"
        draft.leave_out(what, " with ".join(names))
