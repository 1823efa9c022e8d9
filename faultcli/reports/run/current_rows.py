"""Terminal currents as the rows of Saadat's table, each pointing the way that its current flows."""

import numpy as np

from faultcli.model.faults import Places
from faultcli.render.result import Block, concatenate
from faultcli.reports.notes import switch_notes
from faultcli.reports.run.columns import blanked, current_columns, phasor_columns
from faultcli.reports.run.tables import RunTables
from faultcli.solver.magnitudes import cleaned
from faultcli.solver.phasors import to_phases
from faultcli.studies.run import SolvedEvent

# What stands at the far side of an element with one terminal, or in the middle of one with three.
_INSIDE = {
    "generators": "G",
    "motors": "G",
    "grids": "G",
    "inverters": "G",
    "transformers": "T",
    "groundings": "N",
    "loads": "L",
    "shunts": "L",
}


def flows_into_bus(solved_event: SolvedEvent) -> np.ndarray:
    """By terminal: whether its current runs with the fault's, or, with no shunt current, with the power."""
    event, solver, solved = solved_event
    bus = solver.case.terminal_bus
    if solved.bus_v_before is not None:  # a fault's current lags the voltage that drives it, by 0 to 90 degrees
        reference = solved.bus_v_before[:, bus] * np.exp(-0.25j * np.pi)
        return (solved.terminal_current * reference.conj()).real.sum(axis=0) >= -1e-12
    shunts = [
        k for k, fault in enumerate(event.faults) if not fault.type.is_series and abs(solved.current[:, k]).max() > 1e-9
    ]
    if not shunts:
        return (solved.terminal_current * solved.bus_v[:, bus].conj()).real.sum(axis=0) >= -1e-12
    k = max(shunts, key=lambda k: abs(solved.current[:, k]).max())
    reference = (
        solved.current[:, k, None] / solved.clock_shift[:, event.faults[k].point.bus, None] * solved.clock_shift[:, bus]
    )
    return (solved.terminal_current * reference.conj()).real.sum(axis=0) >= -1e-12


def current_rows(tables: RunTables, solved_event: SolvedEvent, si: bool) -> Block:
    """A branch has one row if its two ends read the same, else one for each end."""
    case = tables.case
    event, solver, solved = solved_event
    network = solver.network
    tables.note(switch_notes(network))
    shown = network.topology.active.copy()
    shown[case.switches.element] &= case.switches.closed
    shown[case.loads.element] &= network.prefault.has_loads
    element = case.terminal_element
    bus = case.terminal_bus
    kept = shown[element] & tables.run.surroundings(solver).near(event)[bus]
    index = np.arange(len(bus))
    first = case.first_terminal[element]
    faulted = {int(case.lines.element[f.point.line]): f.point.location for f in event.faults if f.point.line >= 0}
    through = (case.first_terminal[element + 1] - first == 2) & ~np.isin(element, list(faulted))
    other = np.where(through, 2 * first + 1 - index, index)
    inward = flows_into_bus(solved_event)
    inward = np.where(through & (index != first), ~inward[other], inward)
    current = solved.terminal_current * np.where(inward, 1, -1)
    reading = to_phases(current) * (case.base_ka[bus] if si else 1)
    ends_agree = through & (abs(reading - reading[:, other]).max(axis=0) < 5e-5)
    terminals = np.flatnonzero(kept & ~(ends_agree & ~inward & kept[other]))
    block = current_columns(case, terminals, current[:, terminals])
    starts = []
    ends = []
    for row, t in enumerate(terminals.tolist()):
        far = (
            case.bus_ids[bus[other[t]]] if through[t] else faulted.get(element[t]) or _INSIDE[case.place(element[t])[0]]
        )
        starts.append(far if inward[t] else block["bus"][row])
        ends.append(block["bus"][row] if inward[t] else far)
        if through[t] and not ends_agree[t]:
            block["element"][row] += f" at {block['bus'][row]}"
    sequences, phases = cleaned(solved.current)
    points = [fault.point for fault in event.faults]
    at_faults: Block = {
        "from": [point.location for point in points],
        "to": ["break" if fault.type.is_series else "F" for fault in event.faults],
        "element": [""] * len(points),
        "bus": [case.bus_ids[point.bus] for point in points],
        **phasor_columns("i", "abc", phases),
        **phasor_columns("i", "012", sequences),
    }
    block |= {"from": starts, "to": ends}
    at_faults = blanked(at_faults, "i", Places.of(points).phases(case))
    return concatenate([{key: block[key] for key in at_faults}, at_faults])
