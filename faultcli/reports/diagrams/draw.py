"""`draw`: one diagram alone."""

from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError
from faultcli.model import faults
from faultcli.model.case import Case
from faultcli.network.topology import Topology
from faultcli.render.drawing.diagram import draw_schematic
from faultcli.render.drawing.schematic import Schematic
from faultcli.reports.diagrams.impedance_diagram import impedance_diagram
from faultcli.reports.diagrams.one_line import event_diagram, levels_diagram
from faultcli.reports.diagrams.scope import Scope, choose_scope, is_drawn_whole
from faultcli.reports.levels import LevelViews
from faultcli.reports.run.tables import RunTables
from faultcli.studies.levels import bus_levels
from faultcli.studies.request import Request, open_solver
from faultcli.studies.run import Run

_OPTIONS = {"faults": "--fault", "lines": "--line", "scenarios": "--scenario", "voltage_pu": "--voltage"}
_OF_A_FAULT = ("faults", "lines", "at", "scenarios", "phases", "zf", "zp")
_OF_A_STUDY = ("period", "prefault", "voltage_pu", "method", "minimum")


class Diagram(NamedTuple):
    schematic: Schematic
    notes: list[str]  # some may be empty

    def svg(self) -> str:
        return draw_schematic(self.schematic, alone=True).drawing(self.schematic.title).svg


def diagram(case: Case, request: Request, sequence: int | None = None, plain: bool = False) -> Diagram:
    """A sequence network, the bare one-line, one fault, or the fault levels."""
    if plain and sequence is not None:
        raise FaultcliError("--plain is for the one-line diagram. Leave out --plain or --seq.")
    if plain:
        _refuse(request, (*_OF_A_FAULT, *_OF_A_STUDY), "--plain draws no results")
        topology = Topology(case, request.conditions(case).out)
        scope = _scope(topology, request)
        return Diagram(levels_diagram(case, topology, scope, {}, ""), [*case.notes, scope.remark])
    if sequence is not None:
        _refuse(request, (*_OF_A_FAULT, "voltage_pu"), "--seq draws impedances, with no fault")
        case.require_balanced("a diagram of a sequence network")
        network = open_solver(case, request).network
        scope = _scope(network.topology, request)
        return Diagram(impedance_diagram(network, sequence, scope), [*case.notes, *network.notes, scope.remark])
    if request.lines or request.scenarios or request.at or (request.faults and Run(case, request).is_one_event):
        return _one_fault(Run(case, request))
    return _levels(case, request)


def _refuse(request: Request, keys: tuple[str, ...], reason: str) -> None:
    if given := [_OPTIONS.get(key, f"--{key}") for key in keys if getattr(request, key) != getattr(Request(), key)]:
        raise FaultcliError(f"{reason}. Leave out {', '.join(given)}.")


def _scope(topology: Topology, request: Request) -> Scope:
    """Around --bus; with none, around the bus that has the most connections."""
    case = topology.case
    buses = faults.bus_indices(case, request.buses)
    if len(buses) == len(case.bus_ids):
        buses = np.array([np.bincount(case.terminal_bus, minlength=1).argmax()])
    elif request.depth is None and is_drawn_whole(case):
        raise FaultcliError("--bus is the centre of a neighbourhood here. Add --depth, or leave it out.")
    return choose_scope(topology, buses, request.depth)


def _one_fault(run: Run) -> Diagram:
    if run.count > 1:
        raise FaultcliError(
            f"a diagram shows one fault or one scenario, and this is {run.count}. Give one --fault at one point, or "
            "use `faultcli run ... -o faults.html`."
        )
    if not run.is_one_event:
        raise FaultcliError("a fault at an infinite bus has no limit, so it cannot be drawn. Give the grid its sc_mva.")
    tables = RunTables(run)
    (solved_event,) = tables.solved_events()
    scope = choose_scope(solved_event.solver.network.topology, solved_event.event.buses(run.case), run.request.depth)
    return Diagram(event_diagram(run.case, solved_event, scope), [*tables.notes(), scope.remark])


def _levels(case: Case, request: Request) -> Diagram:
    solver = open_solver(case, request)
    buses = faults.bus_indices(case, request.buses)
    types = faults.fault_types(request.faults or ["3ph", "slg"], request.phases, request.zf, request.zp)
    if len({fault.kind for fault in types}) < len(types):
        raise FaultcliError("a diagram has one figure for each kind of fault. Leave out --phases all, for the highest.")
    levels = LevelViews(solver.network, bus_levels(solver, buses, types), "largest symmetrical phase current")
    left_out = levels.left_out()
    scope = levels.scope(request.depth)
    given = [
        f", {name} {text}"
        for name, text in (("Zf", request.zf), ("Zp", request.zp), ("phases", request.phases))
        if text
    ]
    remark = f"{levels.remark} Conditions: {solver.network.description}{''.join(given)}. {left_out}".strip()
    schematic = levels_diagram(case, solver.network.topology, scope, levels.labels(scope), remark)
    return Diagram(schematic, [*case.notes, *solver.notes, left_out, scope.remark])
