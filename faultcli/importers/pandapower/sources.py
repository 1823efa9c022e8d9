"""External grids, generators, motors, static generators and storage."""

import math

from faultcli.importers.assumptions import RATED_PF, Assumptions, machine_mva
from faultcli.importers.draft import Draft, Polar, Quantity, Row
from faultcli.importers.elements import is_on
from faultcli.importers.pandapower.tables import Net, described, in_service
from faultcli.importers.records import SMALLEST_POSITIVE, Record

_INFINITE = "infinite"


def add_sources(draft: Draft, net: Net, assumptions: Assumptions) -> None:
    for index, record in net.table("ext_grid").items():
        _add_grid(draft, f"ext_grid{index}", record, assumptions)
    for index, record in net.table("gen").items():
        _add_generator(draft, net, f"gen{index}", record, assumptions)
    for index, record in net.table("motor").items():
        _add_motor(draft, f"motor{index}", record, assumptions)
    for index, record in net.table("sgen").items():
        _add_static_generator(draft, f"sgen{index}", record, assumptions)
    for index, record in net.table("storage").items():
        _add_storage(draft, f"storage{index}", record)
    linked = {row.get("unit_transformer") for row in draft.rows["generators"]}
    for index, record in net.table("trafo").items():
        if record.flag("power_station_unit", False) and f"trafo{index}" not in linked:
            draft.leave_out("marks of a power station unit on transformers that no generator names", f"trafo{index}")


def _x_r(record: Record, r_x_column: str) -> float | None:
    """X/R has no way to say that there is no resistance, so R/X = 0 becomes a ratio too large to matter."""
    if (r_x := record.optional(r_x_column)) is not None and r_x < 0:
        raise record.origin.error(f"{r_x_column} is below zero. Correct it.")
    return None if r_x is None else 1 / max(r_x, SMALLEST_POSITIVE)


def _fill(draft: Draft, assumptions: Assumptions, name: str, keys: Row, options: dict[str, str]) -> None:
    for key, option in options.items():
        if keys.get(key) is None:
            assumptions.inherit(draft, option, name)


def _fault_level(record: Record, column: str) -> float | str | None:
    """pandapower has no infinite bus, so its users write a figure such as 1e30."""
    return _INFINITE if record.is_infinite(column) else record.rating(column)


def _add_grid(draft: Draft, name: str, record: Record, assumptions: Assumptions) -> None:
    keys: Row = {"bus": draft.bus(record, "bus")}
    for ending, case in (("", "max"), ("_min", "min")):
        keys[f"sc_mva{ending}"] = _fault_level(record, f"s_sc_{case}_mva")
        keys[f"x_r{ending}"] = _x_r(record, f"rx_{case}")
        keys[f"x0_x1{ending}"] = record.rating(f"x0x_{case}")
        keys[f"x0_r0{ending}"] = _x_r(record, f"r0x0_{case}") if keys[f"x0_x1{ending}"] else None
        if keys[f"x0_x1{ending}"] and not keys[f"x0_r0{ending}"]:
            draft.assume("grids with X0/R0 equal to their X/R", name)
    if keys["sc_mva_min"] == _INFINITE:
        if keys["sc_mva"] != _INFINITE:
            raise record.origin.error("s_sc_min_mva is infinite, and s_sc_max_mva is not. Correct one.")
        keys["sc_mva_min"] = None
    if keys["x_r"] is None and keys["x0_r0"]:  # a row with x0_r0 takes no default for x_r
        keys["x_r"] = assumptions.value(draft, "grid-x-r", name)
    _fill(draft, assumptions, name, keys, {"sc_mva": "grid-ka", "x_r": "grid-x-r"})
    keys["x0_x1"] = keys["x0_x1"] or assumptions.if_given(draft, "grid-x0-x1", name)
    keys |= {"v": Polar(record.positive("vm_pu", 1), record.number("va_degree", 0)), "slack": True}
    draft.add("grids", name, record.origin, keys | described(record), in_service(record))
    draft.take("external grids")


def _add_generator(draft: Draft, net: Net, name: str, record: Record, assumptions: Assumptions) -> None:
    mw = record.number("p_mw", 0) * record.number("scaling", 1)
    r_ohm = record.optional("rdss_ohm")
    mvar_limits = [record.limit("min_q_mvar"), record.limit("max_q_mvar")]
    keys: Row = {
        "bus": draft.bus(record, "bus"),
        "mva": record.rating("sn_mva") or machine_mva(draft.base_mva, mw, record.limit("max_p_mw"), mvar_limits),
        "kv": record.rating("vn_kv"),
        "x1": record.rating("xdss_pu"),
        "r1": None if r_ohm is None else Quantity(r_ohm, "ohm"),
        "pf": record.rating("cos_phi"),
        "voltage_range": record.number("pg_percent", 0) / 100 or None,
        "mw": mw,
        "v": Polar(record.positive("vm_pu", 1), 0),
        "mvar_min": mvar_limits[0],
        "mvar_max": mvar_limits[1],
        "slack": record.flag("slack", False) or None,
    }
    if not record.rating("sn_mva"):
        draft.assume(f"generators rated at their largest power / {RATED_PF}, as they have no sn_mva", name)
    if keys["pf"] is None:
        draft.default("generators", "pf", RATED_PF, "assumed rated power factor, for IEC 60909")
        draft.assume(f"generators with pf: {RATED_PF}", name)
    _fill(draft, assumptions, name, keys, {"x1": "machine-x", "r1": "machine-x-r"})
    if assumptions.on_grounding:
        keys |= assumptions.grounding(draft, name)
    else:
        draft.default("generators", "connection", "Y", "ungrounded, as in pandapower")
        draft.assume("generators ungrounded, as in pandapower; see --machine-x0", name)
    if record.optional("power_station_trafo") is not None:
        keys["unit_transformer"] = _unit_transformer(draft, net, record)
    if record.flag("reactive_capability_curve", False):
        draft.leave_out("reactive capability curves", name)
    draft.add("generators", name, record.origin, keys | described(record), in_service(record))
    draft.take("generators")


def _unit_transformer(draft: Draft, net: Net, generator: Record) -> str:
    index = generator.integer("power_station_trafo")
    if (unit := net.table("trafo").get(index)) is None:
        raise generator.origin.error(f"power_station_trafo is {index}, and there is no such trafo. Correct it.")
    tap_range = unit.number("tap_step_percent", 0) * (unit.number("tap_max", 0) - unit.number("tap_neutral", 0))
    if not unit.flag("oltc", False) and unit.number("pt_percent", tap_range):
        draft.leave_out("off-load tap ranges pT of unit transformers, which pandapower puts in KSO", f"trafo{index}")
    return f"trafo{index}"


def _add_motor(draft: Draft, name: str, record: Record, assumptions: Assumptions) -> None:
    shaft_mw = record.positive("pn_mech_mw")
    pf = record.positive("cos_phi")
    efficiency = record.positive("efficiency_percent", 100) / 100
    if pf > 1:
        raise record.origin.error("cos_phi is above 1. Correct it.")
    mw = shaft_mw / efficiency * record.number("loading_percent", 100) / 100 * record.number("scaling", 1)
    keys = {
        "bus": draft.bus(record, "bus"),
        "kw": 1000 * shaft_mw,
        "kv": record.rating("vn_kv"),
        "pf": record.positive("cos_phi_n", pf),
        "efficiency": record.positive("efficiency_n_percent", 100 * efficiency) / 100,
        "locked_rotor": record.rating("lrc_pu"),
        "x_r": _x_r(record, "rx"),
        "mw": mw,
        "mvar": abs(mw) * math.tan(math.acos(pf)),
    }
    if record.optional("cos_phi_n") is None or record.optional("efficiency_n_percent") is None:
        draft.assume("motors rated at the power factor and the efficiency of their load flow", name)
    _fill(draft, assumptions, name, keys, {"locked_rotor": "motor-locked-rotor", "x_r": "motor-x-r"})
    draft.add("motors", name, record.origin, keys | described(record), in_service(record))
    draft.take("motors")


def _add_static_generator(draft: Draft, name: str, record: Record, assumptions: Assumptions) -> None:
    kind = record.text("generator_type")
    generated_mva = record.pair("p_mw", "q_mvar") * record.number("scaling", 1)
    if kind == "async":
        _add_induction_generator(draft, name, record, generated_mva, assumptions)
    elif kind == "async_doubly_fed":
        keys = {"kind": "doubly-fed", "peak_ka": record.positive("max_ik_ka"), "kappa": record.rating("kappa")}
        _add_inverter(draft, name, record, generated_mva, keys | {"x_r": _x_r(record, "rx")})
        draft.take("doubly fed units as inverters")
    elif record.flag("current_source", True) and (generated_mva or record.rating("sn_mva")):
        _add_converter(draft, name, record, generated_mva)
        draft.take("static generators as inverters")
    else:
        keys = {"bus": draft.bus(record, "bus"), "mw": -generated_mva.real, "mvar": -generated_mva.imag}
        if is_on(draft.add("loads", name, record.origin, keys | described(record), in_service(record))):
            draft.lower_currents_without("static generators that are no current source, or have no rating", name)
        draft.take("static generators that are no current source, or have no rating, as negative loads")


def _add_storage(draft: Draft, name: str, record: Record) -> None:
    generated_mva = -record.pair("p_mw", "q_mvar") * record.number("scaling", 1)
    if generated_mva or record.rating("sn_mva"):
        _add_converter(draft, name, record, generated_mva)
        draft.take("storage units as inverters")
        return
    draft.leave_out("storage units with neither a power nor sn_mva", name)
    if in_service(record):
        draft.lower_currents_without("storage units with no rating", name)


def _add_converter(draft: Draft, name: str, record: Record, generated_mva: complex) -> None:
    if record.rating("k") is None:
        draft.assume("inverters with the default i_max, as they have no k", name)
    _add_inverter(draft, name, record, generated_mva, {"i_max": record.rating("k")})


def _add_inverter(draft: Draft, name: str, record: Record, generated_mva: complex, keys: Row) -> None:
    mva = record.rating("sn_mva")
    if mva is None:
        mva = max(abs(generated_mva), abs(record.pair("p_mw", "q_mvar"))) or record.positive("sn_mva")
        draft.assume("inverters rated at their power in the file, as they have no sn_mva", name)
    row = {"bus": draft.bus(record, "bus"), "mva": mva, **keys, "mw": generated_mva.real, "mvar": generated_mva.imag}
    draft.add("inverters", name, record.origin, row | described(record), in_service(record))


def _add_induction_generator(
    draft: Draft, name: str, record: Record, generated_mva: complex, assumptions: Assumptions
) -> None:
    keys: Row = {"bus": draft.bus(record, "bus"), "mw": -generated_mva.real, "mvar": -generated_mva.imag}
    keys |= {"mva": record.positive("sn_mva"), "x_r": _x_r(record, "rx"), "locked_rotor": record.rating("lrc_pu")}
    _fill(draft, assumptions, name, keys, {"x_r": "motor-x-r", "locked_rotor": "motor-locked-rotor"})
    draft.add("motors", name, record.origin, keys | described(record), in_service(record))
    draft.take("induction generators")
    draft.assume("induction generators as motors, which the minimum case of IEC 60909 leaves out", name)
