"""A case with some breakers open. Each opened terminal is moved to a new bus of its own."""

from dataclasses import replace

import numpy as np

from faultcli.model.case import Case
from faultcli.model.equipment import NONE


def bus_origins(case: Case, terminals: np.ndarray) -> np.ndarray:
    """By bus of the opened case: the bus that it is, or was parted from."""
    return np.r_[np.arange(len(case.bus_ids)), case.terminal_bus[terminals]]


def with_open_terminals(case: Case, terminals: np.ndarray) -> Case:
    """Elements, terminals and the old buses keep their numbers."""
    if not len(terminals):
        return case
    origin = bus_origins(case, terminals)
    terminal_bus = case.terminal_bus.copy()
    terminal_bus[terminals] = len(case.bus_ids) + np.arange(len(terminals))

    def bus_of(elements: np.ndarray, end: int = 0) -> np.ndarray:
        return terminal_bus[case.first_terminal[elements] + end]

    sources = case.sources
    lines = case.lines
    switches = case.switches
    units = case.transformers
    has_winding = units.bus != NONE
    winding_terminal = case.winding_terminals
    phasing = case.phasing and case.phasing._replace(
        beyond=case.phasing.beyond[origin], bus_phases=case.bus_phases[origin]
    )
    return replace(
        case,
        phasing=phasing,
        bus_ids=(*case.bus_ids, *case.bus_names(case.terminal_bus[terminals])),
        bus_kv=case.bus_kv[origin],
        bus_v=case.bus_v[origin],
        bus_clock=case.bus_clock[origin],
        bus_in_service=case.bus_in_service[origin],
        bus_xy=case.bus_xy[origin],
        terminal_bus=terminal_bus,
        sources=sources._replace(bus=bus_of(sources.element)),
        transformers=units._replace(bus=np.where(has_winding, terminal_bus[winding_terminal], NONE)),
        lines=lines._replace(from_bus=bus_of(lines.element), to_bus=bus_of(lines.element, 1)),
        switches=switches._replace(from_bus=bus_of(switches.element), to_bus=bus_of(switches.element, 1)),
        groundings=case.groundings._replace(bus=bus_of(case.groundings.element)),
        loads=case.loads._replace(bus=bus_of(case.loads.element)),
    )
