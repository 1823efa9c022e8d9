"""The result of `run`: its tables, and for reading the report of each fault or the summary of many."""

from collections.abc import Iterator, Sequence

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model.bases import base_current_ka, base_impedance_ohm
from faultcli.render.result import Block, Column, Heading, Part, Result, Table, View
from faultcli.reports.notes import clock_note
from faultcli.reports.run.fault_report import report_parts
from faultcli.reports.run.phasor_views import Style, phasor_view, voltage_unit
from faultcli.reports.run.tables import TABLES, RunTables
from faultcli.studies.run import Run


def table_names(run: Run, asked: Sequence[str]) -> list[str]:
    if run.watched is None:
        return list(asked or (TABLES if run.is_one_event else TABLES[:1]))
    kept = [name for name, items in zip(TABLES[1:], run.watched, strict=True) if len(items)]
    if list(asked) == ["summary"]:
        raise FaultcliError("--watch has no effect on the summary. Leave out --table.")
    for name, what in (("voltages", "bus"), ("currents", "element")):
        if name in asked and name not in kept:
            raise FaultcliError(f"--watch names no {what}, so there are no {name}. Name one, or leave out --table.")
    return list(asked or kept)


def run_result(
    tables: RunTables, asked: Sequence[str], style: Style, for_reading: bool, explain: bool = False
) -> Result:
    """`asked` are the names of tables; with none, one fault gets all three and several get the summary."""
    run = tables.run
    names = table_names(run, asked)
    if style.si and len(lacking := np.flatnonzero(np.isnan(run.case.bus_kv))):
        raise FaultcliError(f"--units si needs voltages, but bus {listing(run.case.bus_names(lacking))} has no kv.")
    # A report says this itself; the tables for programs have no place for it.
    shows_shifts = names != ["summary"] and run.request.depth != 0 and not for_reading
    shows_shifts &= not all(fault.is_balanced for fault in run.all_types)

    def notes() -> Iterator[str]:
        yield from tables.notes()
        if run.watched and run.case.phasing and not run.request.phases:
            yield "each fault is on one choice of phases, and another may sag more. For them all, add --phases all."
        if shows_shifts and (note := clock_note(run.last_solver.network)):
            yield note

    def document() -> Iterator[Part]:
        if explain:
            from faultcli.reports.run.explanation import explanation

            yield from explanation(tables)
        yield from _document(tables, names, style)

    return Result(run.case.name, [tables.table(name) for name in names], document, notes)


def _document(tables: RunTables, names: list[str], style: Style) -> Iterator[Part]:
    run = tables.run
    if names == ["summary"] or ("summary" in names and not run.is_one_event):
        yield from _summary(tables, style)
    if names == ["summary"]:
        return
    if not run.watched and (run.count == 1 or run.request.depth != 0 or not run.at_buses):
        for solved_event in tables.solved_events():
            yield from report_parts(tables, solved_event, names, style)
        return
    leading = [Column("location", "Fault at" if run.watched else "Bus"), Column("fault", "Fault")]
    if run.phases_vary:
        leading.append(Column("phases", "Phases"))
    at_bus = [Column("bus", "Bus")] if run.watched else []
    if "voltages" in names:
        title = f"Voltages of the {'watched buses' if run.watched else 'faulted bus'} in {voltage_unit(style)}"
        yield phasor_view(run.case, title, tables.table("voltages"), leading + at_bus, style, balanced=False)
    if "currents" in names:
        what = "Currents out of the watched elements" if run.watched else "Contributions to the fault"
        leading = [*leading, Column("element", "Element"), *at_bus]
        title = f"{what} in {'kA' if style.si else 'per unit'}"
        yield phasor_view(run.case, title, tables.table("currents"), leading, style, balanced=False)


def _summary(tables: RunTables, style: Style) -> Iterator[Part]:
    run = tables.run
    case = run.case
    request = run.request
    source = tables.table("summary")
    if not run.in_bulk:  # solved one by one, so kept for the two passes of the layout
        solved = list(source.blocks())
        source = Table(source.name, lambda: solved)

    def with_si_columns() -> Iterator[Block]:
        for block in source.blocks():
            base_ka = base_current_ka(case.base_mva, block["kv"])
            base_ohm = base_impedance_ohm(case.base_mva, block["kv"])
            ohms = {f"{key}_ohm": block[f"{key}_pu"] * base_ohm for key in ("r1", "x1", "r0", "x0")}
            yield block | ohms | {f"i{name}_ka": block[f"i{name}_pu"] * base_ka for name in "abc012"}

    if run.in_bulk:
        _ = run.faults  # so that a refusal comes before the heading
    given = {"Zf = ": request.zf, "Zp = ": request.zp, "phases ": request.phases, "out: ": listing(request.out)}
    conditions = [label + text for label, text in given.items() if text]
    description = run.last_solver.description
    yield Heading(f"Fault levels: {case.name}")
    yield "   ".join([*conditions, f"base {case.base_mva:g} MVA", description])
    columns = list(_summary_columns(run, style))
    if tables.has_limits:
        columns.insert(-1, Column("at_limit", "Inverters at limit"))
    yield View("", Table("summary", with_si_columns), columns)


def _summary_columns(run: Run, style: Style) -> Iterator[Column]:
    has_kv = not np.isnan(run.case.bus_kv).all()
    kinds = {fault.kind for fault in run.all_types}
    i_unit, i_name, z_unit = ("ka", "kA", "ohm") if style.si else ("pu", "pu", "pu")

    def current(key: str, heading: str) -> Iterator[Column]:
        if not style.si:
            yield Column(f"{key}_pu", f"{heading} pu")
        if has_kv:
            yield Column(f"{key}_ka", f"{heading} kA", ".3f")

    if run.request.scenarios:
        yield Column("scenario", "Scenario")
    yield Column("location", "Bus" if run.at_buses else "Location")
    if has_kv:
        yield Column("kv", "kV", ".6g")
    yield Column("fault", "Fault")
    if run.phases_vary:
        yield Column("phases", "Phases")
    yield from current("imax", "Imax")
    yield Column("mva", "MVA", ".1f")
    if kinds - {"3ph", "ll"}:
        yield from current("ig", "3I0")
    if run.line_points or any(fault.point.line >= 0 for event in run.scenarios for fault in event.faults):
        yield Column(f"ifrom_{i_unit}", f"From end {i_name}")
        yield Column(f"ito_{i_unit}", f"To end {i_name}")
    for name in ("abc" if style.angles else "") + ("012" if style.sequence else ""):
        yield Column(f"i{name}_{i_unit}", f"I{name} {i_name}")
        if style.angles:
            yield Column(f"i{name}_deg", "Angle", ".2f")
    if style.si or run.at_buses:
        for key in ("r1", "x1", "r0", "x0") if kinds & {"slg", "dlg"} else ("r1", "x1"):
            yield Column(f"{key}_{z_unit}", f"{key.upper()} {z_unit}")
    if style.sequence and kinds & {"slg", "dlg"}:
        yield from (Column("x0_x1", "X0/X1", ".2f"), Column("r0_x1", "R0/X1", ".2f"))
    if style.sequence:
        yield from (Column("shunt_r_pu", "Shunt R pu"), Column("shunt_x_pu", "Shunt X pu"))
    yield from (Column("x_r", "X/R", ".2f"), Column("vmax_pu", "Vmax pu", ".3f"), Column("note", ""))
