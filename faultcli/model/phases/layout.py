"""Where a case is unbalanced: the phases of its terminals and buses, and whether all that is only dead ends."""

import numpy as np

from faultcli.case.conductor_names import NEUTRAL
from faultcli.case.reader import CaseFile
from faultcli.model.case import Case
from faultcli.model.equipment import MV, NONE
from faultcli.model.phasing import PhaseLines, Phasing, Poles, SinglePhaseUnits, is_phase
from faultcli.solver.graph import components, touching


def phasing(
    case: Case, file: CaseFile, lines: tuple[PhaseLines, ...], poles: Poles, units: SinglePhaseUnits
) -> Phasing | None:
    """None for a case that is balanced throughout."""
    terminal, conductor = _conductors(case, lines, poles, units)
    if not len(terminal):
        return None
    unbalanced = np.zeros(len(case.element_ids), bool)
    unbalanced[case.terminal_element[terminal]] = True
    terminal_phases = np.repeat(~unbalanced[case.terminal_element, None], 3, axis=1)
    phase = is_phase(conductor)
    terminal_phases[terminal[phase], conductor[phase] - 1] = True

    beyond, obstacles = _dead_ends(case, unbalanced, _draws_current(case, lines, poles))
    found = Phasing(lines, poles, units, unbalanced, terminal_phases, beyond, tuple(case.element_names(obstacles)))
    _remark_on_neutrals(case, file, terminal[conductor >= NEUTRAL])
    _refuse_couplings(case, file, unbalanced)
    _refuse_machines_on_laterals(case, file, terminal_phases)
    return found


def coil_terminals(case: Case, units: SinglePhaseUnits) -> np.ndarray:
    """(units, 3): the terminal of each coil. A coil that is absent gets that of the hv winding."""
    return np.take_along_axis(case.winding_terminals[units.row], np.maximum(units.side, 0), axis=1)


def _conductors(
    case: Case, lines: tuple[PhaseLines, ...], poles: Poles, units: SinglePhaseUnits
) -> tuple[np.ndarray, np.ndarray]:
    """The terminal and the number of every conductor of the unbalanced elements."""
    present = units.side != NONE
    switch_terminal = case.first_terminal[case.switches.element[poles.row]]
    terminals = [np.repeat(coil_terminals(case, units)[present], 2), switch_terminal, switch_terminal + 1]
    conductors = [units.ends[present].ravel(), poles.start, poles.end]
    for each in lines:
        from_terminal = np.repeat(case.first_terminal[case.lines.element[each.row]], each.start.shape[1])
        terminals += [from_terminal, from_terminal + 1]
        conductors += [each.start.ravel(), each.end.ravel()]
    return np.concatenate(terminals), np.concatenate(conductors)


def _draws_current(case: Case, lines: tuple[PhaseLines, ...], poles: Poles) -> np.ndarray:
    """Marks the elements that may carry current though nothing behind them does."""
    draws = np.zeros(len(case.element_ids), bool)
    draws[case.groundings.element] = True
    draws[case.lines.element] = (case.lines.b1 != 0) | (case.lines.b0 != 0)
    units = case.transformers
    grounded = np.isin(units.winding, ("YN", "ZN")).any(axis=1)
    draws[units.element] = grounded & ((units.winding[:, MV:] == "D").any(axis=1) | ~np.isnan(units.zm0))
    is_fed_at_a_ground = ((units.winding == "YN") & _fed_windings(case)).any(axis=1)
    draws[units.element] |= is_fed_at_a_ground & (units.winding == "D").any(axis=1)  # a grounding bank
    draws[units.element] |= (units.winding == "ZN").any(axis=1)
    if case.prefault == "no-load":  # in any other state it is left out, or lost among the loads
        draws[units.element] |= units.magnetizing.any(axis=1)
    for each in lines:
        draws[case.lines.element[each.row]] |= (is_phase(each.start) != is_phase(each.end)).any(axis=1)
        draws[case.lines.element[each.row]] |= (np.diff(np.sort(each.start)) == 0).any(axis=1)  # it joins two phases
        draws[case.lines.element[each.row]] |= (np.diff(np.sort(each.end)) == 0).any(axis=1)
    for conductor in (poles.start, poles.end):
        (row, _), count = np.unique([poles.row, conductor], axis=1, return_counts=True)
        draws[case.switches.element[row[count > 1]]] = True
    draws[case.switches.element[poles.row[is_phase(poles.start) != is_phase(poles.end)]]] = True
    return draws


def _fed_windings(case: Case) -> np.ndarray:
    """(units, 3): marks the windings that face the sources, found by a walk outwards from those."""
    units = case.transformers
    passes = ~np.isin(case.terminal_element, units.element)
    near = case.terminal_first_bus[passes]
    level = components(len(case.bus_ids), near, case.terminal_bus[passes])
    is_reached = np.zeros(len(level), bool)  # by level
    is_reached[level[case.sources.bus]] = True
    present = units.bus != NONE
    faces = np.zeros_like(present)
    while True:
        touches = present & is_reached[level[units.bus]]
        next_units = touches.any(axis=1) & ~faces.any(axis=1)
        if not next_units.any():
            return faces
        faces[next_units] = touches[next_units]
        is_reached[level[units.bus[present & next_units[:, None]]]] = True


def _dead_ends(case: Case, unbalanced: np.ndarray, draws_current: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Marks the buses beyond the balanced network, and lists the unbalanced elements that are no dead ends.

    With the balanced network drawn together into one point, dead ends are trees. Every element is taken as closed and
    in service, so that the answer holds in every configuration.
    """
    bus_count = len(case.bus_ids)
    element = case.terminal_element
    near = case.terminal_first_bus
    far = case.terminal_bus
    is_balanced = ~unbalanced[element]
    balanced_part = components(bus_count, near[is_balanced], far[is_balanced])
    is_reached = touching(components(bus_count, near, far), far[~is_balanced])
    beyond = is_reached & ~touching(balanced_part, case.sources.bus)

    # Each part beyond it has the label of its first bus. An element between two balanced buses is a part of its own.
    concerned = np.flatnonzero(beyond[near] | beyond[far] | ~is_balanced)
    inner = concerned[beyond[near[concerned]] & beyond[far[concerned]]]
    part = components(bus_count, near[inner], far[inner])
    part_of_element = np.full(len(unbalanced), NONE)
    at_bus_beyond = np.flatnonzero(beyond[far])
    part_of_element[element[at_bus_beyond]] = part[far[at_bus_beyond]]

    edges = concerned[(near[concerned] != far[concerned]) & (part_of_element[element[concerned]] != NONE)]
    edge_count = np.bincount(part_of_element[element[edges]], minlength=bus_count)
    is_active = edge_count > np.bincount(part[beyond], minlength=bus_count)  # it has a loop
    is_active[part_of_element[draws_current & (part_of_element != NONE)]] = True
    is_active[part[_buses_joined_to_themselves(case)]] = True
    return beyond, np.flatnonzero(unbalanced & ((part_of_element == NONE) | is_active[part_of_element]))


def _buses_joined_to_themselves(case: Case) -> np.ndarray:
    """By two terminals of one element, such as a jumper between phases or a neutral's earth electrode."""
    same = (np.diff(case.terminal_element) == 0) & (np.diff(case.terminal_bus) == 0)
    return case.terminal_bus[:-1][same]


def _remark_on_neutrals(case: Case, file: CaseFile, terminals: np.ndarray) -> None:
    has_neutral = np.isin(np.arange(len(case.bus_ids)), case.terminal_bus[terminals])
    file.sections["buses"].remark(
        has_neutral,
        "id",
        "it has a neutral wire, but its ground faults are to ground. A fault to that wire may draw more: to study it, "
        "ground the wire here with a switch from n to g.",
    )


def _refuse_couplings(case: Case, file: CaseFile, unbalanced: np.ndarray) -> None:
    section = file.sections["couplings"]
    couplings = case.couplings
    of_line = unbalanced[case.lines.element]
    wrong = np.isin(section.elements, couplings.element[of_line[couplings.first] | of_line[couplings.second]])
    advice = "Write both circuits as one line, with the mutual terms in its zabc."
    section.refuse(wrong, "lines", f"a zero-sequence coupling is for transposed three-phase lines. {advice}")


def _refuse_machines_on_laterals(case: Case, file: CaseFile, terminal_phases: np.ndarray) -> None:
    """Every source is a three-phase one. Only a grid or a generator may be all that gives its bus a third phase."""
    sources = case.sources
    stands_alone = sources.is_grid | sources.is_generator
    brings = np.isin(case.terminal_element, case.elements_of("lines", "transformers", "switches"))
    phases = np.zeros((len(case.bus_ids), 3), bool)
    np.logical_or.at(phases, case.terminal_bus[brings], terminal_phases[brings])
    phases[sources.bus[stands_alone]] = True
    on_lateral = np.isin(phases.sum(axis=1), (1, 2))
    wrong = sources.element[on_lateral[sources.bus] & case.in_service[sources.element]]
    advice = "Move it to a three-phase bus, or delete it and name it under left_out."
    for name in {case.place(element)[0] for element in wrong.tolist()}:
        section = file.sections[name]
        message = f"it is a three-phase source, but its bus has fewer phases. {advice}"
        section.refuse(np.isin(section.elements, wrong), "bus", message)


def bus_phases(case: Case, found: Phasing) -> np.ndarray:
    """(buses, 3): marks the phases that its elements in service bring to each bus.

    Loads bring none, and a closed switch that names no phases passes on those that it finds.
    """
    switches = case.switches
    element = case.terminal_element
    plain_switch = ~found.unbalanced[switches.element]
    passes_on = plain_switch & switches.closed & case.in_service[switches.element]
    node = components(len(case.bus_ids), switches.from_bus[passes_on], switches.to_bus[passes_on])
    has_phases = np.ones(len(case.element_ids), bool)
    has_phases[case.loads.element] = False
    has_phases[switches.element[plain_switch]] = False
    conducts = case.in_service.copy()
    conducts[switches.element] &= switches.closed

    def brought_by(elements: np.ndarray) -> np.ndarray:
        terminal, phase = np.nonzero(found.terminal_phases & elements[element, None])
        phases = np.zeros((len(node), 3), bool)
        phases[node[case.terminal_bus[terminal]], phase] = True
        return phases[node]

    phases = brought_by(has_phases & conducts)
    isolated = ~phases.any(axis=1)
    phases[isolated] = brought_by(has_phases)[isolated]
    is_neutral_only = touching(node, case.terminal_bus[found.unbalanced[element]])
    phases[~phases.any(axis=1) & ~is_neutral_only] = True
    return phases
