"""Switches, lines and series impedances."""

import math

from faultcli.errors import quoted
from faultcli.importers import elements
from faultcli.importers.assumptions import Assumptions
from faultcli.importers.draft import Draft, Quantity, Row
from faultcli.importers.pandapower.tables import Net, described, in_service
from faultcli.importers.records import Record

_SWITCHED_TABLES = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_SWITCH_R_X = 2  # pandapower's switch_rx_ratio
_REAL_OHM_PER_KM = (0.005, 50)  # outside these, the length is only a placeholder


class Ends:
    """Takes the switches between buses, and tells where each end of a branch is, given the switches on it."""

    def __init__(self, draft: Draft, net: Net) -> None:
        self.draft = draft
        self._open: dict[tuple[str, str], Record] = {}
        for index, switch in net.table("switch").items():
            kind = switch.text("et")
            bus = draft.bus(switch, "bus")
            if kind == "b":
                self._add_between_buses(f"switch{index}", switch, bus)
            elif kind not in _SWITCHED_TABLES:
                raise switch.origin.error(f"et is {quoted(kind)}. It must be b, l, t or t3.")
            elif switch.flag("closed", True):
                draft.take("closed switches on branches, which need no row")
            else:
                self._open[f"{_SWITCHED_TABLES[kind]}{switch.integer('element')}", bus] = switch
                draft.take("open switches on branches, each with a bus for the open end")

    def _add_between_buses(self, name: str, switch: Record, bus: str) -> None:
        keys = {"from": bus, "to": self.draft.bus(switch, "element")} | described(switch)
        closed = switch.flag("closed", True)
        z_ohm = switch.number("z_ohm", 0)
        if closed and z_ohm > 0:
            z = Quantity(z_ohm * complex(_SWITCH_R_X, 1) / math.hypot(_SWITCH_R_X, 1), "ohm")
            self.draft.add("lines", name, switch.origin, keys | {"z1": z, "z0": z})
            self.draft.assume(f"switches with z_ohm as lines of R/X = {_SWITCH_R_X}, in every sequence", name)
        else:
            self.draft.add("switches", name, switch.origin, keys | {"closed": None if closed else False})
        self.draft.take("switches between buses")

    def buses(self, name: str, record: Record, fields: list[str]) -> list[str]:
        """A case wants each end on a bus of its own, so a second end on one bus is joined to it by a switch."""
        buses: list[str] = []
        for field in fields:
            bus = self._bus(name, record, field)
            if bus in buses:
                bus = elements.joined_end(self.draft, f"{name}_{field}", record.origin, bus)
                self.draft.take("second ends of a branch on one bus, each with a bus and a closed switch")
            buses.append(bus)
        return buses

    def _bus(self, name: str, record: Record, field: str) -> str:
        bus = self.draft.bus(record, field)
        switch = self._open.pop((name, bus), None)
        return elements.open_end(self.draft, name, switch.origin, bus) if switch else bus

    def refuse_unused(self) -> None:
        for (name, bus), switch in self._open.items():
            raise switch.origin.error(f"there is no {name} that ends at bus {bus}. Correct its bus or its element.")


def add_lines(draft: Draft, net: Net, ends: Ends, assumptions: Assumptions) -> None:
    for index, line in net.table("line").items():
        name = f"line{index}"
        origin = line.origin
        on = in_service(line)
        start, end = ends.buses(name, line, ["from_bus", "to_bus"])
        # pandapower keeps a line charged when one of its buses is out of service.
        if on and draft.is_live(start) and not draft.is_live(end):
            end = elements.open_end(draft, name, origin, end)
        elif on and draft.is_live(end) and not draft.is_live(start):
            start = elements.open_end(draft, name, origin, start)
        length_km = line.number("length_km")
        circuits = line.positive("parallel", 1)
        z1 = complex(line.number("r_ohm_per_km"), line.number("x_ohm_per_km"))
        z0 = line.pair("r0_ohm_per_km", "x0_ohm_per_km") if line.optional("x0_ohm_per_km") is not None else 0j
        if length_km < 0:
            raise origin.error("length_km is below zero. Correct it.")
        kv_squared = (draft.kv(start) or 0) ** 2
        end_mva = line.number("g_us_per_km", 0) * 1e-6 * length_km * circuits * kv_squared / 2 + 0j
        if z1 and length_km and elements.same_kv(draft, start, end):
            keys = {"from": start, "to": end} | _line_keys(line, z1, z0, length_km)
            if not z0:
                keys["z0_z1"] = assumptions.if_given(draft, "line-z0-z1", name)
            keys |= {"parallel": elements.unless_one(circuits), "end_temperature": line.rating("endtemp_degree")}
            row = draft.add("lines", name, origin, keys | described(line), on)
        else:
            z_pu = z1 * length_km / circuits * draft.base_mva / kv_squared
            row = _add_other_than_line(draft, name, line, (start, end), z_pu, assumptions)
            omega = 2 * math.pi * draft.settings["frequency"].value
            end_mva += 0.5j * omega * line.number("c_nf_per_km", 0) * 1e-9 * length_km * circuits * kv_squared
        for bus in (start, end):
            elements.add_shunt(draft, f"{name}_at_{bus}", origin, bus, end_mva, elements.is_on(row))
        draft.take("lines")


def _line_keys(line: Record, z1: complex, z0: complex, length_km: float) -> Row:
    by_length = _REAL_OHM_PER_KM[0] < abs(z1) < _REAL_OHM_PER_KM[1]
    scale = 1 if by_length else length_km
    per = "/km" if by_length else ""
    c1_nf = line.number("c_nf_per_km", 0)
    c0_nf = line.number("c0_nf_per_km", 0)
    figures = (("z1", z1, "ohm"), ("z0", z0, "ohm"), ("b1", c1_nf, "nF"), ("b0", c0_nf, "nF"))
    keys = {key: Quantity(value * scale, unit + per) for key, value, unit in figures if value}
    return {"length": Quantity(length_km, "km") if by_length else None} | keys


def _add_other_than_line(
    draft: Draft, name: str, record: Record, ends: tuple[str, str], z_pu: complex, assumptions: Assumptions
) -> Row:
    """A branch with no impedance, or between two voltages."""
    if elements.same_kv(draft, *ends):
        draft.assume("branches with no impedance as switches", name)
        keys = {"from": ends[0], "to": ends[1]} | described(record)
        return draft.add("switches", name, record.origin, keys, in_service(record))
    draft.assume("branches between two voltages as transformers, to which IEC 60909 applies KT", name)
    row = elements.add_ratio_branch(draft, name, record.origin, ends, z_pu, in_service(record))
    row |= {"connection": assumptions.if_given(draft, "transformer-connection", name)} | described(record)
    return row


def add_impedances(draft: Draft, net: Net, assumptions: Assumptions) -> None:
    for index, record in net.table("impedance").items():
        name = f"impedance{index}"
        mva = record.positive("sn_mva")
        ends = (draft.bus(record, "from_bus"), draft.bus(record, "to_bus"))
        z1 = complex(record.number("rft_pu"), record.number("xft_pu"))
        z0 = record.pair("rft0_pu", "xft0_pu")
        for zero, z in (("", z1), ("0", z0)):
            back = complex(record.number(f"rtf{zero}_pu", z.real), record.number(f"xtf{zero}_pu", z.imag))
            if abs(back - z) > 1e-9 * abs(z):
                draft.leave_out("impedances from `to` to `from` that differ from the other way", name)
        if z1 and elements.same_kv(draft, *ends):
            keys = {"from": ends[0], "to": ends[1], "mva": mva} | elements.parts("1", z1)
            keys |= elements.parts("0", z0) if z0 else {"z0_z1": assumptions.if_given(draft, "line-z0-z1", name)}
            row = draft.add("lines", name, record.origin, keys | described(record), in_service(record))
        else:
            row = _add_other_than_line(draft, name, record, ends, z1 * draft.base_mva / mva, assumptions)
            if z0 and "hv" in row:
                draft.leave_out("zero-sequence impedances between two voltages", name)
        for bus, end in zip(ends, "ft", strict=True):
            y_mva = record.pair(f"g{end}_pu", f"b{end}_pu") * mva
            elements.add_shunt(draft, f"{name}_at_{bus}", record.origin, bus, y_mva, elements.is_on(row))
            if y0 := record.pair(f"g{end}0_pu", f"b{end}0_pu"):
                keys = {"bus": bus, "mva": mva} | elements.parts("0", 1 / y0)
                draft.add("groundings", f"{name}_zero_at_{bus}", record.origin, keys, elements.is_on(row))
        draft.take("impedances")
