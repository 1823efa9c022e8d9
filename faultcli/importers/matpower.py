"""A MATPOWER case: its load-flow data, with the fault data assumed."""

import math

from faultcli.case.text import file_error
from faultcli.importers import elements
from faultcli.importers.assumptions import RATED_PF, Assumptions, machine_mva
from faultcli.importers.draft import Draft, Polar
from faultcli.importers.input_file import InputFile
from faultcli.importers.mat_file import read_mat_case
from faultcli.importers.matlab import BRANCH_COLUMNS, BUS_COLUMNS, GEN_COLUMNS, Script
from faultcli.importers.matlab_variables import Variables
from faultcli.importers.records import Origin, Record
from faultcli.importers.signatures import is_matpower_changes

# BUS_TYPE
PQ = 1
PV = 2
REFERENCE = 3
ISOLATED = 4

_POWER_COLUMNS = {"baseMVA", "PD", "QD", "GS", "BS", "PG", "QG", "QMAX", "QMIN", "MBASE", "PMAX", "PMIN"}
_READ = ("version", "baseMVA", "bus", "gen", "branch", "bus_name", "dcline")


def read_matpower(files: list[InputFile], assumptions: Assumptions) -> Draft:
    path = files[0].path
    if is_matpower_changes(files[0]):
        raise file_error(path, "this is a MATPOWER table of changes, with no network. Import the case that it is for.")
    variables = read_mat_case(files[0]) if files[0].is_mat else Script(files[0].text, str(path))
    # Version 2 returns one structure; version 1 returns each table by itself.
    prefix = "" if len(variables.outputs) > 1 else (variables.outputs or ["mpc"])[0] + "."
    buses = variables.records(prefix + "bus", BUS_COLUMNS.split(), 10)
    machines = variables.records(prefix + "gen", GEN_COLUMNS.split(), 8)
    branches = variables.records(prefix + "branch", BRANCH_COLUMNS.split(), 11)
    base = variables.records(prefix + "baseMVA", ["baseMVA", "more"], 1)
    if len(base) != 1 or "more" in base[0].fields or not buses:
        raise Origin(str(path)).error("a case needs one number as baseMVA, and at least one bus. Add them.")
    per_phase = _to_three_phase(base[0], buses, machines)
    draft = Draft(f"the MATPOWER case {path.name}", path.stem, base[0].positive("baseMVA"))
    draft.set("prefault", "flat", "the buses' v only start the load flow; `flow` solves it")
    draft.set("reactive_limits", False, "as MATPOWER by default; true holds mvar_min and mvar_max")
    if per_phase:
        draft.assume("buses whose kV are round figures over sqrt 3: read as data of one phase, and turned into "
                     "line-to-line kV and three-phase MVA", number=len(buses))  # fmt: skip
    bus_types = _add_buses(draft, buses, _bus_names(draft, variables, prefix + "bus_name", len(buses)))
    _add_machines(draft, machines, bus_types, assumptions)
    for branch in branches:
        _add_branch(draft, branch, assumptions)
    elements.give_each_island_a_slack(draft)
    draft.assume("frequency of 60 Hz, as the format has none")
    draft.set("frequency", 60, "assumed")
    if variables.has(prefix + "dcline"):
        links = variables.records(prefix + "dcline", ["F_BUS", "T_BUS", "BR_STATUS"], 0)
        for link in links:
            if link.flag("BR_STATUS", True):
                draft.lower_currents_without("HVDC lines", link.origin.record)
        draft.leave_out("HVDC lines and their power, as in MATPOWER's load flow by default", number=len(links))
    for name in variables.workspace.values:
        if prefix and name.startswith(prefix) and name.removeprefix(prefix) not in _READ:
            draft.leave_out("other tables, which are not read", name)
    return draft


def _to_three_phase(base: Record, buses: list[Record], machines: list[Record]) -> bool:
    """Some cases state 12/sqrt(3) kV and the MW of one phase. Read as they stand, every kA is sqrt 3 too low."""

    def is_round(kv: float) -> bool:
        return abs(kv - round(kv, 2)) < 1e-7 * kv

    levels_kv = {bus.number("BASE_KV") for bus in buses}
    if not all(is_round(kv * math.sqrt(3)) and not is_round(kv) for kv in levels_kv):
        return False
    for bus in buses:
        bus.fields["BASE_KV"] = round(bus.number("BASE_KV") * math.sqrt(3), 2)
    for record in (base, *buses, *machines):
        for name in record.fields.keys() & _POWER_COLUMNS:
            record.fields[name] *= 3
    return True


def _bus_names(draft: Draft, variables: Variables, variable: str, count: int) -> list[str]:
    names = variables.workspace.values.get(variable)
    if isinstance(names, list) and len(names) == count and all(isinstance(name, str) for name in names):
        return names
    if names is not None:
        draft.leave_out("other tables, which are not read", variable)
    return [""] * count


def _add_buses(draft: Draft, buses: list[Record], names: list[str]) -> dict[str, int]:
    bus_types = {}
    for record, description in zip(buses, names, strict=True):
        name = str(record.integer("BUS_I"))
        origin = record.origin
        kv = record.rating("BASE_KV")
        bus_types[name] = record.code("BUS_TYPE", range(PQ, ISOLATED + 1))
        v = Polar(record.number("VM"), record.number("VA"))
        keys = {"kv": kv, "v": v if v.magnitude else None, "description": description.strip() or None}
        draft.add_bus(name, origin, keys, bus_types[name] != ISOLATED)
        draft.take("buses")
        if kv is None:
            draft.leave_out("base voltages of 0 kV: those buses have results in per unit only", name)
        if load_mva := complex(record.number("PD"), record.number("QD")):
            draft.add("loads", f"LD{name}", origin, {"bus": name, "mw": load_mva.real, "mvar": load_mva.imag})
            draft.take("loads")
        if shunt_mva := complex(record.number("GS"), record.number("BS")):
            elements.add_shunt(draft, f"SH{name}", origin, name, shunt_mva)
            draft.take("shunts")
    return bus_types


def _is_dispatchable_load(record: Record) -> bool:
    """MATPOWER's own rule. PMIN may be minus infinity."""
    return record.fields.get("PMAX") == 0 and record.fields.get("PMIN", 0) < 0


def _add_dispatchable_load(draft: Draft, record: Record, bus_types: dict[str, int]) -> None:
    bus = draft.bus(record, "GEN_BUS")
    on = record.number("GEN_STATUS") > 0
    keys = {"bus": bus, "mw": -record.number("PG"), "mvar": -record.number("QG")}
    row = draft.add("loads", f"DL{bus}", record.origin, keys, on)
    draft.take("generator rows with PMAX = 0 and PMIN < 0 as loads")
    if on and bus_types[bus] in (PV, REFERENCE):
        draft.assume("dispatchable loads at their QG, which on a PV or reference bus MATPOWER would vary", row["id"])


def _add_machines(draft: Draft, machines: list[Record], bus_types: dict[str, int], assumptions: Assumptions) -> None:
    running = [record for record in machines if record.number("GEN_STATUS") > 0]
    setpoints_pu = {
        draft.bus(record, "GEN_BUS"): record.number("VG") for record in running
    }  # the last wins in MATPOWER
    slack_buses = {bus for bus, kind in bus_types.items() if kind == REFERENCE}
    for record in machines:
        if _is_dispatchable_load(record):
            _add_dispatchable_load(draft, record, bus_types)
            continue
        bus = draft.bus(record, "GEN_BUS")
        on = record.number("GEN_STATUS") > 0
        output_mva = complex(record.number("PG"), record.number("QG"))
        mvar_limits = [record.limit("QMIN"), record.limit("QMAX")]
        mva = record.limit("MBASE") or 0
        # MBASE is often left at baseMVA, which says nothing about the machine.
        rated = mva > 0 and mva != draft.base_mva and mva >= abs(output_mva.real)
        keys = {
            "bus": bus,
            "mva": mva if rated else machine_mva(draft.base_mva, output_mva, record.limit("PMAX"), mvar_limits),
            "mw": output_mva.real,
            "mvar": output_mva.imag,
            "v": None if bus_types[bus] == PQ else setpoints_pu.get(bus, record.number("VG")) or None,
            "mvar_min": mvar_limits[0],
            "mvar_max": mvar_limits[1],
            "slack": (on and bus in slack_buses) or None,
        }
        row = draft.add("generators", f"G{bus}", record.origin, keys, on)
        name = row["id"]
        draft.take("generators")
        if on:
            slack_buses.discard(bus)
        if not rated:
            draft.assume(f"generators rated at PMAX / {RATED_PF} or their output, as MBASE is no rating", name)
        if on and keys["v"] not in (None, record.number("VG")):
            draft.assume("generators that hold the VG of the last generator on their bus", name)
        if mvar_limits[0] is not None and mvar_limits[1] is not None and mvar_limits[0] > mvar_limits[1]:
            row["mvar_min"] = row["mvar_max"] = None
            draft.leave_out("reactive limits with QMIN above QMAX", name)
        for option in ("machine-x", "machine-x-r", "machine-connection"):
            assumptions.inherit(draft, option, "")
        if draft.defaults["generators"]["connection"].value == "YN":
            assumptions.inherit(draft, "machine-x0", "")
        draft.default("generators", "pf", RATED_PF, "assumed rated power factor, for IEC 60909")
        draft.assume(f"generators with pf: {RATED_PF}")


def _add_branch(draft: Draft, record: Record, assumptions: Assumptions) -> None:
    start = draft.bus(record, "F_BUS")
    end = draft.bus(record, "T_BUS")
    origin = record.origin
    z = complex(record.number("BR_R"), record.number("BR_X"))
    charging = record.number("BR_B")
    tap = record.rating("TAP")
    shift_deg = record.number("SHIFT")
    on = record.number("BR_STATUS") > 0
    same_voltage = elements.same_kv(draft, start, end) and not shift_deg
    # A TAP of 1 marks a transformer, unless both ends are known to be at one voltage.
    is_line = same_voltage and (tap is None or (tap == 1 and (draft.kv(start) is not None or not z)))
    if is_line and z:
        keys = {"from": start, "to": end, **elements.parts("1", z), "b1": charging or None}
        row = draft.add("lines", f"L{start}-{end}", origin, keys, on)
        draft.take("branches as lines")
        if z.imag < 0:
            row["z0_z1"] = 1
            draft.assume("lines with a negative reactance taken for series capacitors, with z0 = z1", row["id"])
        else:
            assumptions.inherit(draft, "line-z0-z1", "")
        return
    if is_line:
        row = draft.add("switches", f"S{start}-{end}", origin, {"from": start, "to": end}, on)
        draft.take("branches with no impedance as switches")
    else:
        row = elements.add_ratio_branch(draft, f"T{start}-{end}", origin, (start, end), z, on, tap or 1.0, shift_deg)
        draft.take("branches as transformers")
        assumptions.inherit(draft, "transformer-connection", "")
    # Half of the charging is at each end, and the from end's half is behind the tap.
    for bus, ratio in ((start, tap or 1), (end, 1)):
        half_mva = 0.5j * charging * draft.base_mva / ratio**2
        elements.add_shunt(draft, f"{row['id']}_at_{bus}", origin, bus, half_mva, elements.is_on(row))
    if charging:
        draft.take("chargings of transformers and switches as two shunts each")
