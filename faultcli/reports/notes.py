"""What a reader should know about a result, beside its numbers."""

from collections.abc import Iterator

import numpy as np

from faultcli.errors import listing
from faultcli.model.case import Case
from faultcli.model.equipment import NONE
from faultcli.model.faults import Event, Places
from faultcli.network.event import Solved
from faultcli.network.network import Network
from faultcli.network.topology import Topology


def event_notes(network: Network, event: Event, solved: Solved) -> Iterator[str]:
    if not network.prefault.loaded and all(fault.type.is_series for fault in event.faults):
        yield (
            "nothing flows: an open conductor only diverts the current that was there before, and a flat prefault "
            "state has none. Give the case its loads and generation, and use --prefault flow."
        )
    if solved.adrift:
        yield (
            "the break leaves conductors that no load or ground ties down. Their voltages are shown as equal stray "
            "capacitances would set them; in the field, magnetizing currents and resonance may set others."
        )
    yield from parallel_circuit_notes(network.case, Places.of([fault.point for fault in event.faults]))


def parallel_circuit_notes(case: Case, places: Places) -> Iterator[str]:
    faulted = case.lines.element[places.line[places.line != NONE]]
    for name in dict.fromkeys(case.element_names(faulted[case.unit_count[faulted] > 1])):
        yield f"the fault is on all parallel circuits of {name} at once. To fault one, write each as a line of its own."


def reasons_for_less(topology: Topology, buses: np.ndarray, unfed: np.ndarray, ungrounded: np.ndarray) -> list[str]:
    """Why a fault at each bus draws less than one might think. `ungrounded` marks ground faults with no path."""
    only_motors = ~topology.fed_by(~topology.case.sources.is_motor)[buses]
    reasons = ["no source feeds it", "no path to ground", "only motors feed it"]
    return np.select([unfed, ungrounded, only_motors], reasons, "").tolist()


def unfed_notes(case: Case, unfed: np.ndarray) -> Iterator[str]:
    if len(unfed):
        yield f"no source feeds bus {listing(case.bus_names(unfed))}, so a fault there draws no current."


def switch_notes(network: Network) -> Iterator[str]:
    if len(network.topology.closed_switches) and len(looped := network.switches.in_loops):
        names = listing(network.case.element_names(looped))
        yield f"the closed switches {names} form a loop. They are taken to share its current as equal contacts would."


def clock_note(network: Network) -> str:
    """For unbalanced faults, whose phases beyond a transformer depend on its clock."""
    units = network.case.transformers
    lacking = units.element[~units.has_clocks & network.topology.active[units.element]]
    names = listing(network.case.element_names(lacking), 6)
    return f"No phase shift is applied across {names}, for want of a clock number (as in YNd1)." if names else ""
