"""Generators and induction machines."""

import math

from faultcli.importers.assumptions import RATED_PF
from faultcli.importers.draft import Quantity, Row
from faultcli.importers.elements import parts
from faultcli.importers.psse.context import Context
from faultcli.importers.psse.power_flow import LOAD_BUS, SWING_BUS
from faultcli.importers.records import SMALLEST_POSITIVE, Record

_NO_SOURCE_PU = 999  # a ZSORCE of this size marks an inverter or a compensator
_DEFAULT_ZSORCE = 1j


def add_machines(context: Context, bus_types: dict[str, int]) -> None:
    setpoints_pu: dict[str, float] = {}
    for record in context.raw.machines:
        _add_generator(context, record, bus_types, setpoints_pu)
    for record in context.raw.induction_machines:
        _add_induction_machine(context, record)


def _add_generator(context: Context, record: Record, bus_types: dict[str, int], setpoints_pu: dict[str, float]) -> None:
    draft = context.draft
    bus = context.bus(record, "I")
    on = record.flag("STAT", True)
    name, sequences = context.identify("machine", "G", record, "I", "ID")
    if on and bus_types[bus] == LOAD_BUS:
        on = False
        draft.assume("generators with STAT 1 on a bus of type 1 out of service, as in PSS/E", name)
    output_mva = record.pair("PG", "QG")
    z1 = complex(record.number("ZR", 0), record.number("ZX", 1))
    if sequences:
        z1 = sequences.pair("ZRPOS", "ZXPPDV") or z1
    is_converter = abs(z1) >= _NO_SOURCE_PU
    if is_converter and not record.integer("WMOD", 0) and not output_mva.real:
        draft.add("loads", name, record.origin, {"bus": bus, "mw": 0, "mvar": -output_mva.imag}, on)
        if on and draft.is_live(bus):
            draft.lower_currents_without("compensators or idle inverters", name)
        draft.take(f"machines with an impedance from {_NO_SOURCE_PU} pu, no WMOD and no PG as loads")
        draft.leave_out("fault currents and voltage control of compensators or idle inverters", name)
        return
    keys: Row = {"bus": bus, "mva": record.rating("MBASE") or draft.base_mva}
    if not is_converter:
        if z1 == _DEFAULT_ZSORCE and "machine-x" not in context.assumptions.given and on and draft.is_live(bus):
            draft.lower_currents_without("true reactances of generators at PSS/E's default of j1.0 pu", name)
        keys |= _impedances(context, name, record, sequences, z1)
        if record.integer("WMOD", 0):
            draft.assume("wind and solar machines (WMOD) that have an impedance as generators behind it", name)
    keys |= {"mw": output_mva.real, "mvar": output_mva.imag}
    if bus_types[bus] != LOAD_BUS:
        v = _voltage_setpoint(context, name, record, bus)
        keys["v"] = setpoints_pu.get(bus, v)
        if on and bus not in setpoints_pu:
            setpoints_pu[bus] = v
            keys["slack"] = bus_types[bus] == SWING_BUS or None
    keys |= {"mvar_min": record.number("QB", -9999), "mvar_max": record.number("QT", 9999)}
    if is_converter:
        draft.add("inverters", name, record.origin, keys, on)
        draft.take(f"machines with an impedance from {_NO_SOURCE_PU} pu as inverters")
        draft.assume("inverters rated at MBASE, with the default i_max, k1 and k2", name)
        return
    draft.add("generators", name, record.origin, keys, on)
    draft.take("generators")
    draft.default("generators", "pf", RATED_PF, "assumed rated power factor, for IEC 60909")
    draft.assume(f"generators with pf: {RATED_PF}")


def _voltage_setpoint(context: Context, name: str, record: Record, bus: str) -> float:
    if str(abs(record.integer("IREG", 0))) in ("0", bus):
        return record.positive("VS", 1)
    context.draft.assume("generators that hold their own bus at the file's voltage, in place of a remote bus", name)
    v = context.draft.buses[bus]["v"]
    return v.magnitude if v else 1.0


def _impedances(context: Context, name: str, record: Record, sequences: Record | None, z1: complex) -> Row:
    draft = context.draft
    assumptions = context.assumptions
    is_default = z1 == _DEFAULT_ZSORCE
    if not z1 or (is_default and "machine-x" in assumptions.given):
        x1 = assumptions.value(draft, "machine-x", name)
        z1 = complex(x1 / assumptions.value(draft, "machine-x-r", name), x1)
    elif is_default:
        draft.assume("generators at j1.0 pu, which is PSS/E's default and errs low; see --machine-x", name)
    # A step-up transformer in the machine's record is in series with it, and the tap is on the bus's side.
    step_up = record.pair("RT", "XT")
    scale = record.positive("GTAP", 1) ** 2 if step_up else 1
    keys = parts("1", (z1 + step_up) * scale)
    if sequences:
        if (z2 := sequences.pair("ZRNEG", "ZXNEGDV")) and z2 != z1:
            keys |= parts("2", (z2 + step_up) * scale)
        for key, field in (("x1_transient", "ZXPDV"), ("x1_steady", "ZXSDV")):
            keys[key] = (x + step_up.imag) * scale if (x := sequences.rating(field)) else None
    if step_up:
        draft.assume("generators with their step-up transformer added in, as a delta to grounded wye", name)
        return keys | parts("0", step_up * scale)
    if context.seq:
        return keys | _zero_sequence(context, name, sequences, z1)
    if assumptions.on_grounding:
        return keys | assumptions.grounding(draft, name)
    return keys | {"x0": assumptions.if_given(draft, "machine-x0", name)}


def _zero_sequence(context: Context, name: str, sequences: Record | None, z1: complex) -> Row:
    if sequences is None or sequences.optional("ZX0DV") is None:
        context.draft.assume("generators solidly grounded with z0 = z1, as PSS/E takes those with no record", name)
        return parts("0", z1)
    return _grounding(context, name, sequences, sequences.pair("ZR0", "ZX0DV"))


def _grounding(context: Context, name: str, sequences: Record, z0: complex) -> Row:
    zn = sequences.pair("ZRG", "ZXG")
    unit = sequences.integer("CZG", 1)
    if not z0 or (zn and unit not in (1, 2)):
        what = "machines with a z0 of zero or an unknown CZG: ground faults that need their grounding are refused"
        context.draft.leave_out(what, name)
        return {"connection": "YN"}
    keys = parts("0", z0)
    if zn:
        keys["zn"] = zn if unit == 1 else Quantity(zn, "ohm")
    return keys


def _add_induction_machine(context: Context, record: Record) -> None:
    draft = context.draft
    assumptions = context.assumptions
    name, sequences = context.identify("induction machine", "M", record, "I", "ID")
    keys: Row = {"bus": context.bus(record, "I"), "mva": record.rating("MBASE") or draft.base_mva}
    if record.code("BCODE", range(1, 3), 1) == 1:
        keys["mva"] /= RATED_PF
        draft.assume(f"induction machines rated at their shaft power / {RATED_PF}", name)
    keys |= {"kv": record.rating("RATEKV") if draft.kv(keys["bus"]) else None, "mw": record.number("PSET", 0)}
    if sequences and (ratio := sequences.rating("ILR2IR")):
        keys |= {"locked_rotor": ratio, "x_r": 1 / max(sequences.number("RTOX", 0), SMALLEST_POSITIVE)}
        if z := _from_current(sequences, "_TRN"):
            if z.imag >= _from_current(sequences, "").imag:
                keys["x1_transient"] = z.imag
            else:
                draft.leave_out("transient reactances below the subtransient", name)
        if z := _from_current(sequences, "_NEG"):
            keys |= parts("2", z)
    else:
        assumptions.inherit(draft, "motor-locked-rotor", name)
        assumptions.inherit(draft, "motor-x-r", name)
    if sequences and sequences.flag("GRDFLG", False):
        keys |= _grounding(context, name, sequences, sequences.pair("ZR0", "ZX0"))
    draft.add("motors", name, record.origin, keys, record.flag("STAT", True))
    draft.take("induction machines")
    draft.leave_out("equivalent circuits of induction machines, and with them their losses and Mvar", name)


def _from_current(sequences: Record, ending: str) -> complex:
    """The impedance that draws the locked-rotor current; zero where that is not given."""
    ratio = sequences.rating(f"ILR2IR{ending}")
    r_x = sequences.number(f"RTOX{ending}", 0)
    return complex(r_x, 1) / math.hypot(r_x, 1) / ratio if ratio else 0j
