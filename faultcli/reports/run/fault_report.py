"""The report of one fault or scenario, in the layout that readers of Saadat know."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from faultcli.errors import listing
from faultcli.model.case import Case
from faultcli.model.faults import KINDS, Fault
from faultcli.render.numbers import fixed, rectangular
from faultcli.render.result import Column, Heading, Part, table
from faultcli.reports.notes import clock_note
from faultcli.reports.run.current_rows import current_rows
from faultcli.reports.run.phasor_views import Style, phasor_view, voltage_unit
from faultcli.reports.run.tables import RunTables
from faultcli.studies.run import SolvedEvent

_SEQUENCES_USED = {"3ph": (1,), "3phg": (1,), "ll": (1, 2)}  # the other faults use all three


def report_parts(tables: RunTables, solved_event: SolvedEvent, names: Sequence[str], style: Style) -> Iterator[Part]:
    case = tables.case
    event = solved_event.event
    balanced = all(fault.type.is_balanced for fault in event.faults) and case.phasing is None
    conditions = solved_event.solver.network.description
    if out := tables.run.request.conditions(case, event.out).out:
        conditions += f", out: {listing(case.element_names(np.array(out)))}"
    if event.is_scenario:
        yield Heading(f"Scenario {event.name}")
        yield conditions
    for k, row in enumerate(table("", tables.summary_of(solved_event)).rows()):
        yield Heading(fault_title(event.faults[k]))
        yield from _totals(case, event.faults[k], row, style)
        impedances = _impedances(case, solved_event, k, style)
        yield impedances if event.is_scenario else f"{impedances}   {conditions}".strip()
        yield from _details(case, event.faults[k], row, style)
    if limited := solved_event.solved.at_limit:
        yield f"At their current limit: {listing(case.element_names(np.array(limited)), 40)}."
    if not balanced and (note := clock_note(solved_event.solver.network)):
        yield note
    if "voltages" in names:
        title = f"Bus voltages during the fault in {voltage_unit(style)}"
        rows = tables.voltages_of(solved_event)
        yield phasor_view(case, title, table("voltages", rows), [Column("bus", "Bus")], style, balanced)
    if "currents" in names:
        place = f"scenario {event.name}" if event.is_scenario else f"fault {_where(event.faults[0])}"
        title = f"Line currents for {place}{' in kA' if style.si else ''}"
        rows = current_rows(tables, solved_event, style.si)
        leading = [Column("from", "From"), Column("to", "To"), Column("element", "Element")]
        yield phasor_view(case, title, table("currents", rows), leading, style, balanced)


def fault_title(fault: Fault) -> str:
    kind = KINDS[fault.type.kind]
    phases = fault.type.phases
    words = [f"{'Series impedance' if fault.type.is_series and fault.type.zf else kind.title} {_where(fault)}"]
    if phases != kind.phases or fault.type.is_series:
        words.append(f"phases {phases}" if len(phases) > 1 else f"phase {phases}")
    if fault.point.side:
        words.append(f"on the {fault.point.side}-bus side")
    return ", ".join(words)


def _where(fault: Fault) -> str:
    location = fault.point.location
    if fault.point.line >= 0:
        line, _, at = location.rpartition("@")
        return f"on line {line} at {at}"
    return f"at bus No. {location}" if location.isdigit() else f"at bus {location}"


def _amount(case: Case, bus: int, pu: float, style: Style, with_mva: bool = False) -> str:
    """`2.7523 per unit  (0.722 kA, 275.2 MVA)`."""
    figures = [f"{fixed(pu)} per unit"]
    mva = pu * case.base_mva
    if not np.isnan(case.bus_kv[bus]):
        figures.insert(0 if style.si else 1, f"{fixed(pu * case.base_ka[bus], 3)} kA")
    if with_mva:
        figures.append(f"{fixed(mva, 1)} MVA")
    return f"{figures[0]}  ({', '.join(figures[1:])})" if figures[1:] else figures[0]


def _totals(case: Case, fault: Fault, row: dict[str, Any], style: Style) -> Iterator[str]:
    bus = fault.point.bus
    if fault.type.is_series:
        yield f"Largest current through the break = {_amount(case, bus, row['imax_pu'], style)}"
        scale, unit = (row["kv"] / math.sqrt(3), "kV") if style.si else (1, "per unit")
        phasors = ((phase, row[f"dv{phase}_pu"], round(row[f"dv{phase}_deg"], 2) + 0) for phase in fault.type.phases)
        across = (f"phase {phase} {fixed(pu * scale)} {unit} at {deg:.2f} degrees" for phase, pu, deg in phasors)
        yield f"Voltage across the break: {', '.join(across)}"
    elif fault.type.kind == "dlg":
        yield f"Total fault current = {_amount(case, bus, row['ig_pu'], style, with_mva=True)}"
        yield f"Largest phase current = {_amount(case, bus, row['imax_pu'], style, with_mva=True)}"
    else:
        yield f"Total fault current = {_amount(case, bus, row['imax_pu'], style, with_mva=True)}"


def _impedances(case: Case, solved_event: SolvedEvent, k: int, style: Style) -> str:
    fault, point = solved_event.event.faults[k]
    (zf,), (zp,) = fault.impedances(case, np.array([point.bus]))
    shown = {} if fault.is_series and fault.zf is None else {"Zf": zf}
    if fault.zp is not None:
        shown["Zp"] = zp
    on_lateral = solved_event.solved.by_phase and np.isnan(solved_event.solved.thevenin[1, k])
    if solved_event.solved.prefault_v[k] != 0 and not on_lateral:
        shown |= {f"Z{s}": solved_event.solved.thevenin[s, k] for s in _SEQUENCES_USED.get(fault.kind, (1, 2, 0))}
        if solved_event.solver.network.lacks_zero_data[point.bus]:
            shown.pop("Z0", None)
    scale, unit = (case.base_ohm[point.bus], " ohm") if style.si else (1, "")
    return "   ".join(f"{name} = {rectangular(z * scale)}{'' if np.isnan(z) else unit}" for name, z in shown.items())


def _details(case: Case, fault: Fault, row: dict[str, Any], style: Style) -> Iterator[str]:
    facts = [] if row["x_r"] is None else [f"X/R = {row['x_r']:.2f}"]
    if not fault.type.is_balanced:
        facts.append(f"Highest phase voltage at the fault = {row['vmax_pu']:.4f} per unit")
    if row["note"]:
        facts.append(f"({row['note']})")
    if facts:
        yield "   ".join(facts)
    if fault.point.line >= 0 and not fault.type.is_series:
        ends = {"from": fault.point.bus, "to": case.lines.to_bus[fault.point.line]}
        yield "   ".join(
            f"From bus {case.bus_ids[bus]}: {_amount(case, bus, row[f'i{end}_pu'], style)}" for end, bus in ends.items()
        )
