"""A PSS/E case: its settings, buses, loads and shunts, and the order in which the rest is taken."""

from faultcli.case.text import file_error
from faultcli.importers import elements
from faultcli.importers.assumptions import Assumptions
from faultcli.importers.draft import Draft, Polar
from faultcli.importers.input_file import InputFile
from faultcli.importers.psse import branches, machines, transformers
from faultcli.importers.psse.context import Context
from faultcli.importers.psse.files import changes_a_case
from faultcli.importers.psse.power_flow import ISOLATED, LOAD_BUS, SWING_BUS
from faultcli.importers.psse.raw import read_raw
from faultcli.importers.psse.rawx import read_rawx
from faultcli.importers.psse.seq import Seq
from faultcli.importers.records import Record
from faultcli.importers.signatures import psse_kind


def read_psse(files: list[InputFile], assumptions: Assumptions) -> Draft:
    files = sorted(files, key=lambda file: psse_kind(file) == "seq")
    if psse_kind(files[0]) == "seq" or (len(files) > 1 and psse_kind(files[1]) in ("raw", "rawx")):
        raise file_error(files[-1].path, "a PSS/E case is one .raw file, and at most one .seq with it. Give those.", 1)
    raw = read_rawx(files[0]) if psse_kind(files[0]) == "rawx" else read_raw(files[0])
    seq = Seq(files[1], raw.version) if len(files) > 1 else None
    source = f"the PSS/E {raw.version} case {' and '.join(file.path.name for file in files)}"
    draft = Draft(source, raw.titles[0] or files[0].path.stem, raw.header.positive("SBASE", 100))
    if raw.titles[1]:
        draft.set("description", raw.titles[1])
    draft.set("frequency", raw.header.rating("BASFRQ") or 60)
    if not raw.header.rating("BASFRQ"):
        draft.assume("frequency of 60 Hz, as the file states none")
    draft.set("prefault", "flat")
    draft.set("reactive_limits", True, "as in PSS/E")
    draft.voltages_may_be_solved = True
    context = Context(draft, raw, seq, assumptions)
    bus_types = _add_buses(context)
    if changes_a_case(raw.header):
        _check_whole(context, bus_types)
    machines.add_machines(context, bus_types)
    branches.add_branches(context)
    for unit in raw.transformers:
        transformers.add_transformer(context, unit)
    for record in raw.loads:
        _add_load(context, record)
    _add_shunts(context)
    elements.give_each_island_a_slack(draft)
    for noun, count in raw.unread.items():
        draft.leave_out(noun, number=count)
    for noun, name in raw.converters_in_service:
        draft.lower_currents_without(noun, name)
    if raw.cut_before:
        draft.assume(".raw that is whole, though it ends with no Q before this section", raw.cut_before)
    if seq and seq.version >= 33 and seq.lines.cut_before:
        draft.assume(".seq that is whole, though it ends with no Q before this section", seq.lines.cut_before)
    if seq:
        _take_rest_of_seq(context, seq)
    return draft


def _add_buses(context: Context) -> dict[str, int]:
    draft = context.draft
    bus_types = {}
    for record in context.raw.buses:
        name = str(abs(record.integer("I")))
        kv = record.rating("BASKV")
        bus_types[name] = record.code("IDE", range(LOAD_BUS, ISOLATED + 1), LOAD_BUS)
        v = Polar(record.number("VM", 1), record.number("VA", 0))
        keys = {"kv": kv, "v": v if v.magnitude else None, "description": record.text("NAME") or None}
        draft.add_bus(name, record.origin, keys, bus_types[name] != ISOLATED)
        draft.take("buses")
        if kv is None:
            draft.leave_out("base voltages of 0 kV: those buses have results in per unit only", name)
        if y_mva := record.pair("GL", "BL"):
            elements.add_shunt(draft, f"SH{name}", record.origin, name, y_mva)
            draft.take("fixed shunts")
    return bus_types


def _check_whole(context: Context, bus_types: dict[str, int]) -> None:
    """A whole case has every bus that it names, a machine on a swing bus, and branches between its buses."""
    raw = context.raw

    def buses_of(records: list[Record], fields: str) -> set[str]:
        return {str(abs(record.integer(field, 0))) for record in records for field in fields} - {"0"}

    machine_buses = buses_of(raw.machines, "I")
    branch_buses = buses_of(raw.branches + raw.switches, "IJ")
    branch_buses |= buses_of([unit.head for unit in raw.transformers], "IJK")
    live_buses = {bus for bus, bus_type in bus_types.items() if bus_type != ISOLATED}
    if lacking := (machine_buses | branch_buses | buses_of(raw.loads + raw.shunts, "I")) - bus_types.keys():
        reason = f"it has no record of bus {min(lacking)}"
    elif not any(bus_types[bus] == SWING_BUS for bus in machine_buses):
        reason = "it has no machine on a swing bus"
    elif len(live_buses) > 1 and len(live_buses & branch_buses) <= len(live_buses) / 2:
        reason = "most of its buses have no branch"
    else:
        context.draft.assume(".raw that is whole, though its IC of 1 marks changes to another")
        return
    raise raw.header.origin.error(f"IC is 1 and {reason}, so this file only changes another case. Save the whole case.")


def _add_load(context: Context, record: Record) -> None:
    draft = context.draft
    bus = context.bus(record, "I")
    on = record.flag("STATUS", True)
    name, sequences = context.identify("load", "LD", record, "I", "ID")
    mva = record.pair("PL", "QL")
    v = draft.buses[bus]["v"]
    if by_current := record.pair("IP", "IQ"):
        mva += by_current * (v.magnitude if v else 1)
        draft.assume("loads of constant current as the power that they draw at the file's voltage", name)
    if record.flag("DGENF", False) and (generated := record.pair("DGENP", "DGENQ")):
        mva -= generated
        draft.leave_out("fault currents of the distributed generation in loads", name)
        if on and draft.is_live(bus):
            draft.lower_currents_without("distributed generators in loads", name)
    draft.add("loads", name, record.origin, {"bus": bus, "mw": mva.real, "mvar": mva.imag}, on)
    elements.add_shunt(draft, f"{name}_Y", record.origin, bus, record.pair("YP", "YQ"), on)
    draft.take("loads")
    if sequences and sequences.pair("PNEG", "QNEG"):
        draft.leave_out("negative-sequence loads: each load is the same in both sequences", name)
    if sequences and sequences.flag("GRDFLG", False) and (zero_mva := sequences.pair("PZERO", "QZERO")):
        # An admittance G + jB, in MW and Mvar at 1 pu: QZERO is negative for an inductive load.
        context.add_zero_shunt(f"{name}_zero", sequences.origin, bus, zero_mva / draft.base_mva, on)


def _add_shunts(context: Context) -> None:
    draft = context.draft
    for record in context.raw.shunts:
        bus = context.bus(record, "I")
        on = record.flag("STATUS", True)
        name, sequences = context.identify("fixed shunt", "SH", record, "I", "ID")
        elements.add_shunt(draft, name, record.origin, bus, record.pair("GL", "BL"), on)
        draft.take("fixed shunts")
        if context.seq and sequences and (y0 := sequences.pair("GSZERO", "BSZERO")):
            in_pu = context.seq.version < 33
            context.add_zero_shunt(f"{name}_zero", sequences.origin, bus, y0 / (1 if in_pu else draft.base_mva), on)
            if in_pu:
                draft.assume("GSZERO and BSZERO in per unit, before version 33", name)
    for record in context.raw.switched_shunts:
        bus = context.bus(record, "I")
        keys = {"bus": bus, "mvar": record.number("BINIT", 0)}
        draft.add("shunts", f"SW{bus}", record.origin, keys, record.flag("STAT", True))
        draft.take("switched shunts, fixed at BINIT")


def _take_rest_of_seq(context: Context, seq: Seq) -> None:
    draft = context.draft
    seq.count_unclaimed(draft)
    seq.check_whole(draft)
    for record in seq.zero_loads:
        bus = context.bus(record, "I")
        context.add_zero_shunt(f"LD{bus}_zero", record.origin, bus, record.pair("GZERO", "BZERO"))
    for record in seq.negative_loads:
        draft.leave_out("negative-sequence loads: each load is the same in both sequences", f"bus {record.text('I')}")
    switched_on = {
        record.integer("I")
        for record in context.raw.switched_shunts
        if record.flag("STAT", True) and record.number("BINIT", 0)
    }
    for record in seq.switched_shunts:
        if any(record.number(f"BZ{block}", 0) for block in range(1, 9)):
            draft.leave_out("zero sequence of switched shunts, which are ungrounded here", f"bus {record.text('I')}")
            if record.integer("I") in switched_on:
                draft.lower_currents_without("ground paths of switched shunts", f"bus {record.text('I')}")
    what = "lines on non-conventional sources: those machines feed faults through their impedances"
    draft.leave_out(what, number=seq.further_lines)
