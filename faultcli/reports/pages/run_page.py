"""The page of `run`: one fault in full, a slide along a line, or a sweep."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from faultcli.model.faults import Event
from faultcli.network.network import Network
from faultcli.render.drawing.charts import Series, line_chart
from faultcli.render.page import Callout, Page, PagePart, PageSection, html_page
from faultcli.render.result import Block, Heading, Result, concatenate, take
from faultcli.reports.diagrams.figures import figure_of, schematic_figure
from faultcli.reports.diagrams.one_line import event_title, levels_diagram, sag_diagram
from faultcli.reports.diagrams.scope import Scope, choose_scope
from faultcli.reports.levels import LevelViews, levels_chart
from faultcli.reports.pages.excerpts import excerpts
from faultcli.reports.pages.fault_sections import event_sections, key_figures
from faultcli.reports.pages.provenance import assumptions, fingerprints
from faultcli.reports.phases import nominal_to_ground_pu
from faultcli.reports.run.tables import RunTables
from faultcli.reports.wording import counted, kind_text
from faultcli.studies.levels import bus_levels
from faultcli.studies.run import Run, SolvedEvent

_MOST_CHARTS = 12
_WHAT = "largest phase current"


def fault_page(each: Sequence[tuple[RunTables, Result]], whole: Result) -> Iterable[str]:
    """`each` is by configuration. Each result's document is in the page, so what shapes the text shapes it too."""
    sections = []
    for tables, result in each:
        lead, own = _one_event(tables, result) if tables.run.is_one_event else _many_events(tables, result)
        if len(each) > 1:
            own = [
                section._replace(title=f"{tables.case.configuration}: {section.title or 'Summary'}") for section in own
            ]
        sections += own
    is_one = all(tables.run.is_one_event for tables, _ in each)
    kind = "Fault report" if is_one else "Fault study"
    return html_page(Page(kind, whole.title, lead, sections, whole.notes, fingerprints(tables.case), is_one))


def _many_events(tables: RunTables, result: Result) -> tuple[str, list[PageSection]]:
    run = tables.run
    make = _scenarios if run.scenarios else _along_lines if run.line_points else _sweep
    if run.watched and len(run.watched.buses) and run.at_buses:
        make = _sags
    lead = counted(run.count, "fault", "scenarios" if run.scenarios else "faults, one at a time")
    return lead, [*make(tables), PageSection("Results", result.document()), _assumptions(run, run.solver().network)]


def _assumptions(run: Run, network: Network) -> PageSection:
    return PageSection("Assumptions", [assumptions(run.case, network, run.request)])


def _scope(run: Run, solved_event: SolvedEvent) -> Scope:
    return choose_scope(
        solved_event.solver.network.topology, solved_event.event.buses(run.case), run.request.depth, True
    )


def _one_event(tables: RunTables, result: Result) -> tuple[str, list[PageSection]]:
    run = tables.run
    (solved_event,) = tables.solved_events()
    scope = _scope(run, solved_event)
    title = event_title(solved_event)
    parts: Iterable[PagePart] = list(result.document())  # worked out now, so that all its notes can come first
    if run.request.depth is None:
        parts = excerpts(parts, run.case, scope, "A larger --depth, or -o results.xlsx, gives more.")
    sections = [PageSection("", [key_figures(tables, solved_event)]), *event_sections(run.case, solved_event, scope)]
    return title, [*sections, PageSection("Results", parts), _assumptions(run, solved_event.solver.network)]


def _scenarios(tables: RunTables) -> Iterator[PageSection]:
    run = tables.run
    for _, solved_event in zip(range(_MOST_CHARTS), tables.solved_events(), strict=False):
        parts = [
            part
            for section in event_sections(run.case, solved_event, _scope(run, solved_event))
            for part in section.parts
        ]
        yield PageSection(event_title(solved_event), [key_figures(tables, solved_event), *parts])
    if run.count > _MOST_CHARTS:
        yield PageSection(
            "", [Callout(f"Only the first {_MOST_CHARTS} scenarios are drawn. Choose with --scenario.", "")]
        )


def _sags(tables: RunTables) -> Iterator[PageSection]:
    run = tables.run
    assert run.watched is not None
    topology = run.solver().topology
    nominal_pu = nominal_to_ground_pu(topology)
    most = max(_MOST_CHARTS // len(run.types), 1)
    for bus in run.watched.buses[:most].tolist():
        scope = choose_scope(topology, np.array([bus]), None)
        parts: list[PagePart] = []
        for fault, allowed, left_pu in zip(
            run.types, run.allowed, run.lowest_voltages(bus) / nominal_pu[bus], strict=True
        ):
            known = allowed & ~np.isnan(left_pu)
            by_bus = dict(zip(run.places.bus[known].tolist(), left_pu[known].tolist(), strict=True))
            title = f"{kind_text(fault.kind)} faults" + (f" on {fault.phases}" if fault.named else "")
            parts.append(schematic_figure(sag_diagram(run.case, topology, scope, bus, by_bus), title))
        yield PageSection(f"Sags at bus {run.case.bus_ids[bus]}", parts)
    if len(run.watched.buses) > most:
        yield PageSection("", [Callout(f"Only the first {most} watched buses are drawn. The table has them all.", "")])


def _sweep(tables: RunTables) -> Iterator[PageSection]:
    run = tables.run
    solver = run.solver()
    types = run.types
    if len({fault.kind for fault in types}) < len(types):  # of all the choices of phases, the highest is drawn
        types = [fault._replace(named=False) for fault in {fault.kind: fault for fault in types}.values()]
    levels = LevelViews(solver.network, bus_levels(solver, run.places.bus, types, as_data_allow=False), _WHAT)
    scope = levels.scope(None)  # --depth is for the tables here
    diagram = levels_diagram(run.case, solver.topology, scope, levels.labels(scope), levels.remark)
    yield PageSection("One-line diagram", [schematic_figure(diagram, "One-line diagram")])
    yield PageSection("Fault levels", [levels.chart()])


def _along_lines(tables: RunTables) -> Iterator[PageSection]:
    """The summary has a row for each fault that a point has the phases for, and those of one point are together."""
    run = tables.run
    summary = concatenate(tables.table("summary").blocks())
    kinds = len(run.types)
    place, kind = np.nonzero(run.allowed.T)
    lines = run.places.line[place]
    unit = "pu" if np.isnan(summary["kv"]).any() else "ka"
    if len(set(run.places.line.tolist())) == len(run.places.line):  # one point on each line
        sizes = np.full(run.allowed.shape, np.nan)
        sizes[kind, place] = summary[f"imax_{unit}"]
        names = [kind_text(each.kind) + f" {each.phases}" * (each.named and run.phases_vary) for each in run.types]
        series = [Series(name, values) for name, values in zip(names, sizes, strict=True)]
        chart = levels_chart(run.locations, series, _WHAT, "kA" if unit == "ka" else "per unit")
        yield PageSection("Fault levels", [chart])
        return
    each_curve = dict.fromkeys(zip(lines.tolist(), kind.tolist(), strict=True))
    curves = [np.flatnonzero((lines == line) & (kind == k)) for line, k in each_curve]
    parts: list[PagePart] = []
    for rows in curves[:_MOST_CHARTS]:
        parts += _slide(
            run, [run.event(number) for number in (place * kinds + kind)[rows].tolist()], take(summary, rows), unit
        )
    if len(curves) > _MOST_CHARTS:
        parts.append(
            Callout(f"Only the first {_MOST_CHARTS} of {len(curves):,} charts are drawn. Choose with --line.", "")
        )
    yield PageSection("Current against distance", parts)


def _slide(run: Run, events: list[Event], rows: Block, unit: str) -> list[PagePart]:
    """One kind of fault along one line."""
    case = run.case
    (kind, point) = events[0].faults[0]
    name = case.element_ids[case.lines.element[point.line]]
    start = case.bus_ids[point.bus]
    stop = case.bus_ids[case.lines.to_bus[point.line]]
    length_km = case.lines.length_km[point.line]
    span, across = (100.0, "% of the line") if np.isnan(length_km) else (float(length_km), "km")
    series = [Series("through the break" if kind.is_series else "in the fault", rows[f"imax_{unit}"])]
    if not kind.is_series:
        series += [Series(f"from bus {start}", rows[f"ifrom_{unit}"]), Series(f"from bus {stop}", rows[f"ito_{unit}"])]
    distance = span * np.array([event.faults[0].point.at for event in events])
    y_axis = f"Largest phase current, {'kA' if unit == 'ka' else 'per unit'}"
    chart = line_chart(distance, span, series, f"Distance from bus {start}, {across}", y_axis)
    title = f"{kind_text(kind.kind)} fault along {name}"
    return [Heading(title), figure_of(chart, title, "Points are solved; the lines between them are straight.")]
