"""The sections of a page for one solved event: key figures, diagram, phasors and the working."""

from collections.abc import Iterator

import numpy as np

from faultcli.model.case import Case
from faultcli.render.numbers import figure
from faultcli.render.page import PagePart, PageSection, Steps, Tile, Tiles
from faultcli.render.result import table
from faultcli.reports.diagrams.figures import connection_figure, phasor_figure, schematic_figure
from faultcli.reports.diagrams.one_line import event_diagram, event_title
from faultcli.reports.diagrams.scope import Scope
from faultcli.reports.run.hand import hand_calculation
from faultcli.reports.run.tables import RunTables
from faultcli.reports.wording import current_text, kind_text
from faultcli.studies.run import SolvedEvent

_SEVERAL_AT_ONCE = (
    "There is no hand calculation or connection diagram for faults that are applied at once. They act on each other "
    "through the transfer impedances between their places, so they are solved together as one linear system, which no "
    "connection of three Thevenin networks stands for."
)
_BY_PHASE = (
    "This fault is solved conductor by conductor, as the network is not the same in all three phases. Its sequence "
    "networks act on each other, so no connection of three Thevenin networks stands for it."
)


def key_figures(tables: RunTables, solved_event: SolvedEvent) -> Tiles:
    return Tiles(list(_tiles(tables, solved_event)))


def _tiles(tables: RunTables, solved_event: SolvedEvent) -> Iterator[Tile]:
    case = tables.case
    faults = solved_event.event.faults
    for (kind, point), row in zip(faults, table("", tables.summary_of(solved_event)).rows(), strict=True):
        what = "Through the break" if kind.is_series else "Largest phase current"
        label = what if len(faults) == 1 else f"{what}: {kind_text(kind.kind)} {kind.phases} at {point.location}"
        in_pu = f"{figure(row['imax_pu'])} pu" if not np.isnan(case.bus_kv[point.bus]) else ""
        yield Tile(label, current_text(case, point.bus, row["imax_pu"]), row["note"] or in_pu)
        if len(faults) > 1:
            continue
        if kind.kind == "dlg" or kind.is_series:
            yield Tile("Residual current", current_text(case, point.bus, row["ig_pu"]), "3 I0")
        if not kind.is_series:
            yield Tile("Fault level", f"{figure(row['mva'])} MVA", "√3 × nominal kV × kA")
        if row["x_r"] is not None:
            yield Tile("X/R", f"{row['x_r']:.2f}", "of the network")
        if not kind.is_balanced:
            yield Tile("Highest phase voltage", f"{row['vmax_pu']:.3f} pu", "to ground, at the fault")


def event_sections(case: Case, solved_event: SolvedEvent, scope: Scope) -> list[PageSection]:
    diagram = schematic_figure(event_diagram(case, solved_event, scope), event_title(solved_event))
    phasors = [phasor_figure(case, solved_event, k) for k in range(len(solved_event.event.faults))]
    return [
        PageSection("Currents and voltages in the network", [diagram]),
        PageSection("Phasors", phasors),
        PageSection("Hand calculation", _working(case, solved_event)),
    ]


def _working(case: Case, solved_event: SolvedEvent) -> list[PagePart]:
    if len(solved_event.event.faults) > 1:
        return [_SEVERAL_AT_ONCE]
    if solved_event.solved.by_phase:
        return [_BY_PHASE]
    steps, values = hand_calculation(case, solved_event)
    return [connection_figure(solved_event, values), Steps(steps)] if values else [Steps(steps)]
