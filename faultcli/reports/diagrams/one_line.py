"""The one-line diagram of a case: with fault levels beside its buses, or with one solved event on it."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from faultcli.model.case import Case
from faultcli.model.equipment import NONE
from faultcli.model.faults import Fault
from faultcli.network.topology import Topology
from faultcli.render.drawing.lettering import AMBER, BLUE, FAINT, GREEN, INK, MUTED, RED, SERIES, Label, Text
from faultcli.render.drawing.schematic import End, Link, Piece, Schematic, Spur
from faultcli.reports.diagrams.nameplates import nameplate
from faultcli.reports.diagrams.scope import Scope
from faultcli.reports.diagrams.sketch import Sketch, named
from faultcli.reports.phases import conductors_label, nominal_to_ground_pu
from faultcli.reports.run.current_rows import flows_into_bus
from faultcli.reports.run.fault_report import fault_title
from faultcli.reports.wording import current_text, kind_text, kv_text
from faultcli.solver.magnitudes import cleaned, largest_phase
from faultcli.studies.run import SolvedEvent

VERDICT_COLOURS = {"pass": GREEN, "unsure": AMBER, "marginal": AMBER, "fail": RED}
_SIDES = {"grids": "above", "generators": "source"}
_VOLTAGE_BANDS = ((0.3, "#b3201b"), (0.6, "#e8711a"), (0.9, "#d4a800"), (np.inf, "#2a8c5a"))
_VOLTAGE_LEGEND = ("under 0.3 pu", "0.3 to 0.6", "0.6 to 0.9", "0.9 and over")
_ALONG_THE_LINE = ("from", "break", "to")  # the order of faults at one point
_LEAST_ARROW_PU = 1e-6


class _Flows(NamedTuple):
    """By terminal."""

    size_pu: np.ndarray
    inward: np.ndarray


def levels_diagram(
    case: Case,
    topology: Topology,
    scope: Scope,
    levels: Mapping[int, list[Text]],
    remark: str,
    verdicts: Mapping[str, str] | None = None,
) -> Schematic:
    """Bars are coloured by nominal voltage, and breakers carry their `verdicts`."""
    sketch = Sketch(case, topology, scope)
    lines = defaultdict(list, {bus: list(levels[bus]) for bus in sketch.index if bus in levels})
    _add_elements(sketch, _breakers(sketch, verdicts or {}, lines), None, {})
    names = {
        bus: kv_text(case.bus_kv[bus]) for bus in sorted(sketch.index, key=lambda b: -np.nan_to_num(case.bus_kv[b]))
    }
    palette = {name: SERIES[k % len(SERIES)] for k, name in enumerate(dict.fromkeys(names.values()))}
    legend = [(colour, name) for name, colour in palette.items() if name]
    colours = {bus: palette[name] for bus, name in names.items()}
    return sketch.schematic(f"{case.name}: one-line diagram", lines, colours, ("Nominal voltage", legend), [remark])


def sag_diagram(case: Case, topology: Topology, scope: Scope, watched: int, left_pu: Mapping[int, float]) -> Schematic:
    """Each bar is coloured by the voltage that a fault there leaves at the watched bus."""
    sketch = Sketch(case, topology, scope)
    _add_elements(sketch, {}, None, {})
    lines = {bus: [Text(f"leaves {left_pu[bus]:.2f} pu", INK)] for bus in sketch.index if bus in left_pu}
    colours = {bus: _voltage_colour(left_pu[bus]) for bus in lines}
    lines[watched] = [Text("watched", BLUE, True), *lines.get(watched, ())]
    legend = [(colour, words) for (_, colour), words in zip(_VOLTAGE_BANDS, _VOLTAGE_LEGEND, strict=True)]
    name = case.bus_ids[watched]
    remark = f"Each bus shows the lowest phase voltage that a fault there leaves at {name}, over its nominal one."
    return sketch.schematic(f"{case.name}: sags at {name}", lines, colours, (f"Left at {name}", legend), [remark])


def _voltage_colour(v_pu: float) -> str:
    return next(colour for limit, colour in _VOLTAGE_BANDS if round(v_pu, 2) < limit)


def event_title(solved_event: SolvedEvent) -> str:
    event = solved_event.event
    return f"Scenario {event.name}" if event.is_scenario else plain_title(event.faults[0])


def plain_title(fault: Fault) -> str:
    side = fault.point.side
    return fault_title(fault).replace(f"on the `{side}` side", f"on the “{side}” side")


def event_diagram(case: Case, solved_event: SolvedEvent, scope: Scope) -> Schematic:
    event, solver, solved = solved_event
    network = solver.network
    sketch = Sketch(case, network.topology, scope)
    on_lines = defaultdict(list)
    for fault, size_pu in zip(event.faults, largest_phase(solved.current).tolist(), strict=True):
        kind, point = fault
        name = kind_text(kind.kind) + (f" {kind.phases}" if not kind.is_balanced else "")
        current = Text(current_text(case, point.bus, size_pu), RED, True, 13)
        if point.line < 0:
            sketch.hang(point.bus, Spur(name, [named("fault", name, current, colour=RED)], colour=RED))
        else:
            symbol = "break" if kind.is_series else "line-fault"
            place = f"at {100 * point.at:.4g}%"
            piece = named(symbol, f"{name} {place}", f"from {case.bus_ids[point.bus]}", current, colour=RED)
            order = point.at, _ALONG_THE_LINE.index("break" if kind.is_series else point.side or "from")
            on_lines[int(case.lines.element[point.line])].append((order, piece))
    faults = {line: [piece for _, piece in sorted(found, key=lambda f: f[0])] for line, found in on_lines.items()}
    _add_elements(sketch, {}, _Flows(largest_phase(solved.terminal_current), flows_into_bus(solved_event)), faults)
    balanced = all(fault.type.is_balanced for fault in event.faults) and case.phasing is None
    nominal_pu = nominal_to_ground_pu(network.topology)
    lines = {}
    colours = {}
    for bus, sizes in zip(sketch.index, abs(cleaned(solved.bus_v[:, scope.shown])[1]).T.tolist(), strict=True):
        if network.prefault.v[bus] == 0:
            lines[bus] = [Text("not fed")]
            continue
        present = case.bus_phases[bus].tolist()
        lowest = min((size for size, has in zip(sizes, present, strict=True) if has), default=0) / nominal_pu[bus]
        colours[bus] = _voltage_colour(lowest)
        figures = [f"{size:.2f}" if has else "–" for size, has in zip(sizes, present, strict=True)]
        lines[bus] = [Text(" / ".join(figures[: 1 if balanced else 3]) + " pu", INK)]
    legend = [(colour, words) for (_, colour), words in zip(_VOLTAGE_BANDS, _VOLTAGE_LEGEND, strict=True)]
    legend += [(FAINT, "not fed")] if len(colours) < len(lines) else []
    remark = "Currents are those of the largest phase." + (" Voltages are a / b / c to ground." if not balanced else "")
    title = f"{case.name}: {event_title(solved_event)}"
    remarks = [remark, f"Conditions: {network.description}."]
    return sketch.schematic(title, lines, colours, ("Voltage" if balanced else "Lowest phase voltage", legend), remarks)


def _breakers(sketch: Sketch, verdicts: Mapping[str, str], lines: dict[int, list[Text]]) -> dict[int, list[Piece]]:
    """By terminal. A breaker with no element has no wire to sit on, so it goes into the `lines` of its bus."""
    breakers = sketch.case.breakers
    pieces = defaultdict(list)
    for row in np.flatnonzero(breakers.in_service).tolist():
        name = breakers.ids[row]
        verdict = verdicts.get(name, "")
        text = Text(f"{name}: {verdict}" if verdict else name, VERDICT_COLOURS.get(verdict, MUTED), verdict == "fail")
        if breakers.terminal[row] == NONE:
            lines[int(breakers.bus[row])].append(text._replace(words=f"breaker {text.words}"))
            continue
        colour = INK if verdict in ("", "pass") else text.colour  # a green square would read as an open breaker
        pieces[int(breakers.terminal[row])].append(Piece("breaker", Label.of([text]), colour))
    return pieces


def _add_elements(
    sketch: Sketch, breakers: dict[int, list[Piece]], flows: _Flows | None, faults: dict[int, list[Piece]]
) -> None:
    case = sketch.case
    for element, section in sketch.elements():
        name = case.element_ids[element]
        piece = nameplate(case, element)
        terminals = case.terminals(element).tolist()
        buses = case.terminal_bus[terminals].tolist()
        arrows = [_arrow(case, flows, terminal) for terminal in terminals]
        idle = not sketch.topology.active[element]
        if idle:
            label = Label.of([*(line._replace(colour=MUTED) for line in piece.label), Text("out of service")])
            piece = piece._replace(label=label, colour=FAINT)
        pieces = [piece, *faults.get(element, ())]
        if section in ("lines", "switches") and element not in faults and sketch.scope.shown[buses].all():
            pieces, arrows = _with_one_arrow(piece, arrows)
        ends = [End(bus, breakers.get(t, []) + arrow) for bus, t, arrow in zip(buses, terminals, arrows, strict=True)]
        if conductors_label(case, element).rstrip("g").endswith(" to "):  # every conductor ends on ground
            earth = Piece("earth", Label([]), piece.colour)
            sketch.hang(buses[0], Spur(name, [*ends[0].pieces, *pieces, earth], "below", piece.colour, idle))
        elif len(ends) == 1:
            sketch.hang(
                buses[0], Spur(name, [*ends[0].pieces, piece], _SIDES.get(section, "below"), piece.colour, idle)
            )
        else:
            state = "out of service" if idle else ("open" if piece.symbol == "open-switch" else "")
            sketch.join(Link(name, ends, pieces, piece.colour, idle), [Text(state)])


def _arrow(case: Case, flows: _Flows | None, terminal: int) -> list[Piece]:
    if flows is None or flows.size_pu[terminal] < _LEAST_ARROW_PU:
        return []
    text = Text(current_text(case, case.terminal_bus[terminal], flows.size_pu[terminal]), BLUE, True)
    return [Piece("to-bus" if flows.inward[terminal] else "from-bus", Label([text]), BLUE)]


def _with_one_arrow(piece: Piece, arrows: list[list[Piece]]) -> tuple[list[Piece], list[list[Piece]]]:
    """Where both ends read the same, one arrow in the middle does for them."""
    if not all(arrows):
        return [piece], arrows
    (first,), (second,) = arrows
    if first.label != second.label or first.symbol == second.symbol:
        return [piece], arrows
    if piece.symbol == "label":
        return [first._replace(label=Label(piece.label + first.label))], [[], []]
    return [piece, first], [[], []]
