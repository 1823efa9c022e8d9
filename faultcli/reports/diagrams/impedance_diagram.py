"""One sequence network as an impedance diagram, read off the branches that the solver uses."""

from collections import defaultdict

import numpy as np

from faultcli.network.branches import GROUND
from faultcli.network.equipment import live_couplings
from faultcli.network.network import Network
from faultcli.network.sequence import NAMES
from faultcli.render.drawing.lettering import AMBER, BLUE, FAINT, MUTED, Text
from faultcli.render.drawing.schematic import End, Link, Piece, Schematic, Spur
from faultcli.reports.diagrams.scope import Scope
from faultcli.reports.diagrams.sketch import Sketch, named
from faultcli.reports.wording import short_impedance

_EARTH = Piece("earth")


def impedance_diagram(network: Network, sequence: int, scope: Scope) -> Schematic:
    case = network.case
    matrix = network.sequence(sequence)
    sketch = Sketch(case, network.topology, scope)
    owned = defaultdict(list)
    for branch, element in enumerate(case.terminal_element[matrix.branches.start].tolist()):
        owned[element].append(branch)
    charging: dict[int, complex] = defaultdict(complex)
    meshed = False
    for element, section in sketch.elements():
        if not network.topology.active[element]:
            continue
        branches = owned[element]
        if section == "lines":
            for branch in (branch for branch in branches if matrix.branches.end[branch] == GROUND):
                charging[case.terminal_bus[matrix.branches.start[branch]]] += matrix.branches.y[branch]
            branches = [branch for branch in branches if matrix.branches.end[branch] != GROUND]
        if sequence == 0 and network.without_zero_data[element]:
            branches = []
        meshed |= section == "transformers" and len(branches) > 1
        _add_branches(sketch, network, sequence, element, branches)
        _add_gaps(sketch, network, sequence, element, branches)
    for bus, y in charging.items():
        if y:
            sketch.hang(bus, Spur("charging", [named("capacitor", "charging", short_impedance(1 / y)), _EARTH]))
    lines, colours, legend = _bus_states(network, sequence, np.flatnonzero(scope.shown))
    remarks = [f"Impedances in per unit on {case.base_mva:g} MVA; {network.description}."]
    remarks += ["Neutral impedances are included as 3 Zn."] if sequence == 0 else []
    remarks += (
        ["A transformer with several branches is shown as the mesh that its star is equivalent to."] if meshed else []
    )
    title = f"{case.name}: {NAMES[sequence]}-sequence network"
    return sketch.schematic(title, lines, colours, ("Buses", legend), remarks)


def _add_branches(sketch: Sketch, network: Network, sequence: int, element: int, owned: list[int]) -> None:
    case = network.case
    branches = network.sequence(sequence).branches
    name = case.element_ids[element]
    (section, row) = case.place(element)
    for branch in owned:
        start, end, y, a_start, a_end = (part[branch] for part in branches)
        bus = int(case.terminal_bus[start])
        if end == GROUND:
            drives = sequence == 1 and element in case.sources.element[case.sources.feeds]
            pieces = [named("impedance", name, short_impedance(1 / (y * abs(a_start) ** 2)))]
            sketch.hang(bus, Spur(name, [*pieces, *([Piece("source")] if drives else []), _EARTH]))
            continue
        far = int(case.terminal_bus[end])
        if section == "lines":  # y is not 1 / z for a coupled line
            details = [short_impedance((case.lines.z0, case.lines.z1, case.lines.z2)[sequence][row])]
            details += _couplings(network, row) if sequence == 0 else []
        else:  # as `show` states it: seen from the second bus, with the whole ratio on the side of the first
            details = [short_impedance(1 / (y * abs(a_end) ** 2))]
            ratio = complex(a_end / a_start)
            if abs(ratio - 1) > 5e-5:
                angle = ""
                if abs(np.angle(ratio)) > 1e-9:
                    angle = f"∠{np.angle(ratio, deg=True):.4g}°".replace("-", "−")
                details.append(f"ratio {abs(ratio):.4f}{angle} at {case.bus_ids[bus]}")
        sketch.join(Link(name, [End(bus), End(far)], [named("impedance", name, *details)]), [Text(details[0])])


def _couplings(network: Network, line: int) -> list[str]:
    case = network.case
    pairs = network.case.couplings
    found = np.flatnonzero(live_couplings(network.topology) & ((pairs.first == line) | (pairs.second == line)))
    others = case.element_names(case.lines.element[pairs.first[found] + pairs.second[found] - line])
    if len(others) > 2:
        return [f"coupled to {len(others)} lines"]
    mutuals = zip(others, pairs.z0[found], strict=True)
    return [line for other, z in mutuals for line in (f"mutual with {other}:", short_impedance(z))]


def _add_gaps(sketch: Sketch, network: Network, sequence: int, element: int, owned: list[int]) -> None:
    """Where the element is on the one-line diagram but carries no current of this sequence."""
    case = network.case
    branches = network.sequence(sequence).branches
    name = case.element_ids[element]
    (section, row) = case.place(element)
    terminals = case.terminals(element).tolist()
    buses = case.terminal_bus[terminals].tolist()
    if section == "switches":
        piece = named("closed-switch", name) if case.switches.closed[row] else named("open-switch", name, "open")
        sketch.join(Link(name, [End(bus) for bus in buses], [piece]))
        return
    unknown = sequence == 0 and network.without_zero_data[element]
    left_out = element in case.sources.element[~case.sources.feeds]
    state, colour = ("no data", AMBER) if unknown else ("left out" if left_out else "open", MUTED)
    gap = named("gap", name, Text(state, colour), colour=colour)
    if len(terminals) == 1:
        if not owned and element in case.sources.element:
            sketch.hang(buses[0], Spur(name, [gap, _EARTH._replace(colour=colour)], "below", colour, True))
        return
    joined = {t for b in owned if branches.end[b] != GROUND for t in (branches.start[b], branches.end[b])}
    anchor = next((k for k, terminal in enumerate(terminals) if terminal in joined), 0)
    for k, terminal in enumerate(terminals):
        if k != anchor and terminal not in joined:
            sketch.join(Link(name, [End(buses[anchor]), End(buses[k])], [gap], colour, True), [Text(state)])


def _bus_states(
    network: Network, sequence: int, buses: np.ndarray
) -> tuple[dict[int, list[Text]], dict[int, str], list[tuple[str, str]]]:
    unknown = network.lacks_zero_data[buses] & (sequence == 0)
    z = np.full(len(buses), np.nan, complex)
    if not unknown.all():
        z[~unknown] = network.sequence(sequence).driving_point(network.topology.node[buses[~unknown]])
    cut_off = "no path to ground" if sequence == 0 else "not fed"
    states = [(BLUE, "with its Thevenin impedance"), (AMBER, cut_off), (FAINT, "data missing")]
    states.append((FAINT, "on a lateral"))
    on_lateral = network.case.phasing.beyond[buses] if network.case.phasing else False
    state = np.where(on_lateral, 3, np.where(unknown, 2, np.isnan(z))).tolist()
    lines = {}
    colours = {}
    for bus, k, value in zip(buses.tolist(), state, z.tolist(), strict=True):
        colours[bus], words = states[k]
        lines[bus] = [
            Text(words if k else f"Z{sequence} = {short_impedance(value)}", MUTED if k >= 2 else colours[bus])
        ]
    return lines, colours, [states[k] for k in sorted(set(state))]
