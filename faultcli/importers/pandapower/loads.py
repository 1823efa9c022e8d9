"""What takes part in the load flow and feeds no fault: loads, shunts, equivalents and HVDC converters."""

from faultcli.importers.draft import Draft, Row
from faultcli.importers.elements import add_shunt, is_on
from faultcli.importers.pandapower.tables import Net, described, in_service
from faultcli.importers.records import Record

_NO_RESULTS = "for want of load-flow results in the file"


def add_loads(draft: Draft, net: Net) -> None:
    for index, record in net.table("load").items():
        _add_consumer(draft, f"load{index}", record)
    for table in ("asymmetric_load", "asymmetric_sgen"):
        for index, record in net.table(table).items():
            total_mva = sum(record.pair(f"p_{phase}_mw", f"q_{phase}_mvar") for phase in "abc")
            total_mva *= record.number("scaling", 1)
            if table == "asymmetric_load":
                _add_load(draft, f"{table}{index}", record, total_mva)
            else:
                _add_source_as_load(draft, "static generators", f"{table}{index}", record, -total_mva)
                draft.leave_out("fault currents of inverters: results near them are too low", f"{table}{index}")
            draft.take("asymmetric loads and generators")
            draft.assume("asymmetric loads and generators as balanced loads of the same total", f"{table}{index}")
    for index, record in net.table("shunt").items():
        _add_shunt(draft, net, f"shunt{index}", record)
    for table in ("ward", "xward"):
        for index, record in net.table(table).items():
            _add_ward(draft, f"{table}{index}", record, net.table("res_xward").get(index), table == "xward")
    for index, record in net.table("dcline").items():
        _add_dc_line(draft, f"dcline{index}", record, net.table("res_dcline").get(index))


def _add_load(draft: Draft, name: str, record: Record, mva: complex, field: str = "bus") -> Row:
    keys = {"bus": draft.bus(record, field), "mw": mva.real, "mvar": mva.imag}
    return draft.add("loads", name, record.origin, keys | described(record), in_service(record))


def _add_source_as_load(draft: Draft, what: str, name: str, record: Record, mva: complex, field: str = "bus") -> None:
    """The real one would feed a fault."""
    if is_on(_add_load(draft, name, record, mva, field)):
        draft.lower_currents_without(what, name)


def _add_consumer(draft: Draft, name: str, record: Record) -> None:
    mva = record.pair("p_mw", "q_mvar") * record.number("scaling", 1)

    def part(kind: str) -> complex:
        both = record.number(f"const_{kind}_percent", 0)  # one column for P and Q, before pandapower 3.1
        p_share = record.number(f"const_{kind}_p_percent", both) / 100
        q_share = record.number(f"const_{kind}_q_percent", both) / 100
        return complex(mva.real * p_share, mva.imag * q_share)

    _add_load(draft, name, record, mva - part("z"))
    add_shunt(draft, f"{name}_z", record.origin, draft.bus(record, "bus"), part("z").conjugate(), in_service(record))
    draft.take("loads")
    if part("i"):
        draft.assume("loads of constant current as constant power", name)


def _add_shunt(draft: Draft, net: Net, name: str, record: Record) -> None:
    bus = draft.bus(record, "bus")
    if record.flag("step_dependency_table", False):
        mva = net.characteristic("shunt_characteristic_table", record, "step").pair("p_mw", "q_mvar")
    else:
        mva = record.pair("p_mw", "q_mvar") * record.number("step", 1)
    kv = draft.kv(bus) or 0
    mva *= (kv / record.positive("vn_kv", kv)) ** 2
    keys = {"bus": bus, "mw": mva.real or None, "mvar": -mva.imag}
    draft.add("shunts", name, record.origin, keys | described(record), in_service(record))
    draft.take("shunts")


def _add_ward(draft: Draft, name: str, record: Record, result: Record | None, extended: bool) -> None:
    fixed_mva = record.pair("ps_mw", "qs_mvar")
    shunt_mva = record.pair("pz_mw", "qz_mvar")
    if extended and result and result.optional("vm_pu"):
        fixed_mva = result.pair("p_mw", "q_mvar") - shunt_mva * result.number("vm_pu") ** 2
        draft.assume("voltage sources of extended wards as the fixed Mvar of the file's load flow", name)
    elif extended:
        draft.leave_out(f"voltage sources of extended wards, {_NO_RESULTS}", name)
    _add_source_as_load(draft, "networks that wards stand for", name, record, fixed_mva)
    add_shunt(draft, f"{name}_z", record.origin, draft.bus(record, "bus"), shunt_mva.conjugate(), in_service(record))
    draft.take("wards as a load and a shunt")
    draft.leave_out("fault currents of the networks that wards stand for", name)


def _add_dc_line(draft: Draft, name: str, record: Record, result: Record | None) -> None:
    sent_mw = record.number("p_mw")
    received_mw = abs(sent_mw) * (1 - record.number("loss_percent", 0) / 100) - record.number("loss_mw", 0)
    ends_mw = (sent_mw, -received_mw) if sent_mw >= 0 else (-received_mw, -sent_mw)
    solved = result if result and result.optional("q_from_mvar") is not None else None
    for end, mw in zip(("from", "to"), ends_mw, strict=True):
        mvar = solved.number(f"q_{end}_mvar", 0) if solved else 0
        _add_source_as_load(draft, "HVDC converters", f"{name}_{end}", record, complex(mw, mvar), f"{end}_bus")
    draft.take("HVDC lines as a load at each end")
    draft.leave_out("fault currents of HVDC converters", name)
    if solved:
        draft.assume("voltage control of HVDC lines as the fixed Mvar of the file's load flow", name)
    else:
        draft.leave_out(f"voltage control of HVDC lines, {_NO_RESULTS}", name)
