"""A pandapower network as a case: its settings and buses, and the order in which the rest is taken."""

from faultcli.importers import elements
from faultcli.importers.assumptions import Assumptions
from faultcli.importers.draft import BUS_KEYS, Draft, Polar
from faultcli.importers.input_file import InputFile
from faultcli.importers.pandapower import branches, clocks, loads, sources
from faultcli.importers.pandapower.tables import Net, described, in_service
from faultcli.importers.pandapower.transformers import add_transformers
from faultcli.importers.records import Record

_UNREAD_THAT_CARRY_FAULT_CURRENT = {
    "ssc": "static synchronous compensators",
    "tcsc": "controlled series capacitors",
    "vsc": "HVDC converters",
    "vsc_bipolar": "HVDC converters",
    "vsc_stacked": "HVDC converters",
    "b2b_vsc": "HVDC converters",
}
_SAME_ANGLE_DEG = 1e-4
_MOST_LOAD_ANGLE_DEG = 15  # across a transformer, beside its shift


def read_pandapower(files: list[InputFile], assumptions: Assumptions) -> Draft:
    path = files[0].path
    net = Net(files[0].text, path)
    name = net.settings.text("name", path.stem)
    draft = Draft(f"the pandapower network {path.name}", name, net.settings.positive("sn_mva", 1))
    draft.set("frequency", net.settings.positive("f_hz", 50))
    draft.set("prefault", "flat", "`flow` solves the load flow")
    _take_options(draft, net)
    for index, bus in net.table("bus").items():
        draft.add_bus(
            str(index), bus.origin, {"kv": bus.positive("vn_kv"), "v": None} | described(bus), in_service(bus)
        )
        draft.take("buses")
    ends = branches.Ends(draft, net)
    branches.add_lines(draft, net, ends, assumptions)
    branches.add_impedances(draft, net, assumptions)
    units = add_transformers(draft, net, ends, assumptions)
    ends.refuse_unused()
    sources.add_sources(draft, net, assumptions)
    loads.add_loads(draft, net)
    elements.give_each_island_a_slack(draft)
    _take_results(draft, net, units)
    clocks.settle_clocks(draft, units)
    _start_added_buses(draft, set(map(str, net.table("bus"))))
    for table, count in net.unread().items():
        draft.leave_out(f"rows of the table {table}, which is not read", number=count)
        if table in _UNREAD_THAT_CARRY_FAULT_CURRENT:
            for index, record in net.table(table).items():
                if in_service(record):
                    draft.lower_currents_without(_UNREAD_THAT_CARRY_FAULT_CURRENT[table], f"{table}{index}")
    return draft


def _start_added_buses(draft: Draft, own_buses: set[str]) -> None:
    """res_bus has no voltage for a bus that the import added. That of the bus next to it is near."""
    closed_switches = [row for row in draft.rows["switches"] if row.get("closed") is not False]
    for row in closed_switches + draft.rows["lines"] + draft.rows["transformers"]:
        ends = [draft.buses[row[key]] for key in BUS_KEYS if key in row]
        for end in ends:
            if end["id"] not in own_buses and end["v"] is None:
                end["v"] = next((other["v"] for other in ends if other["v"]), None)


def _take_options(draft: Draft, net: Net) -> None:
    options = net.items.get("user_pf_options")
    options = options if isinstance(options, dict) else {}
    limited = Record(options, net.origin).flag("enforce_q_lims", False)
    draft.set("reactive_limits", limited, "as in pandapower's load flow; true holds mvar_min and mvar_max")
    for option in options:
        if option != "enforce_q_lims":
            draft.leave_out("load-flow options", option)


def _take_results(draft: Draft, net: Net, units: list[clocks.Unit]) -> None:
    """The voltages of the last load flow, unless their angles show that it was not one of this network."""
    voltages = {
        str(index): Polar(row.number("vm_pu"), row.number("va_degree"))
        for index, row in net.table("res_bus").items()
        if str(index) in draft.buses and row.limit("vm_pu") and row.limit("va_degree") is not None
    }

    def apart(first_deg: float, second_deg: float) -> float:
        return abs((first_deg - second_deg + 180) % 360 - 180)

    slacks = [row for row in draft.rows["grids"] + draft.rows["generators"] if row.get("slack") and elements.is_on(row)]
    moved = any(
        apart(voltages[row["bus"]].degrees, row["v"].degrees) > _SAME_ANGLE_DEG
        for row in slacks
        if row["bus"] in voltages
    )
    unshifted = any(
        apart(voltages[unit.row["hv"]].degrees - voltages[unit.row[side]].degrees, lag) > _MOST_LOAD_ANGLE_DEG
        for unit in units
        for side, lag in unit.rated_lag_deg.items()
        if lag and elements.is_on(unit.row) and unit.row["hv"] in voltages and unit.row[side] in voltages
    )
    if moved or unshifted or not all(0.5 <= v.magnitude <= 1.5 for v in voltages.values()):
        draft.leave_out("voltages of res_bus, which do not fit the network", number=len(voltages))
        return
    for bus, v in voltages.items():
        draft.buses[bus]["v"] = v
    draft.take("voltages of res_bus", len(voltages))
