"""What a reader should know about a result, beside its numbers."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from faultcli.case.doubts import Doubt
from faultcli.errors import listing, notes_naming
from faultcli.model.case import Case
from faultcli.model.equipment import NONE
from faultcli.model.faults import Event, Places
from faultcli.network.event import Solved
from faultcli.network.network import Network
from faultcli.network.topology import Topology
from faultcli.solver.graph import distinct
from faultcli.studies.levels import INFINITE_BUS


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


def reasons_for_less(
    topology: Topology, buses: np.ndarray, unfed: np.ndarray, ungrounded: np.ndarray, unlimited: np.ndarray
) -> list[str]:
    """Why a fault at each bus draws less than one might think, or has no figure.

    `ungrounded` marks the ground faults that have no path.
    """
    sources = topology.case.sources
    only_motors = ~topology.fed_by(~sources.is_motor)[buses]
    no_machine = ~topology.fed_by(sources.is_generator | sources.is_grid)[buses]
    reasons = [INFINITE_BUS, "no source feeds it", "no path to ground", "only motors feed it", "an island of inverters"]
    return np.select([unlimited, unfed, ungrounded, only_motors, no_machine], reasons, "").tolist()


def unfed_notes(case: Case, unfed: np.ndarray) -> Iterator[str]:
    if len(unfed):
        yield f"no source feeds bus {listing(case.bus_names(unfed))}, so a fault there draws no current."


def unlimited_notes(case: Case, buses: np.ndarray) -> list[str]:
    text = "bus {} is an infinite bus, so a fault there has no limit and no figure. For one, give sc_mva."
    return notes_naming(case.bus_names(distinct(buses)), text)


def unsure_notes(items: Iterable[tuple[str, Sequence[Doubt]]]) -> Iterator[str]:
    """Each item is a name, and the doubts under which it does not pass."""
    names: dict[str, dict[str, None]] = {}
    for name, doubts in items:
        if doubts:
            places = "; ".join(str(doubt.problem._replace(message="")) for doubt in doubts)
            reason = (
                "rests on what is missing at"
                if doubts[0].is_gap
                else "passes as typed, but not as more likely meant at"
            )
            names.setdefault(f"{reason} {places}", {})[name] = None
    for reason, unsure in names.items():
        yield f"{listing(list(unsure))} is unsure: it {reason}."


def switch_notes(network: Network) -> Iterator[str]:
    if len(network.topology.closed_switches) and len(looped := network.switches.in_loops):
        names = listing(network.case.element_names(looped))
        yield f"the closed switches {names} form a loop. They are taken to share its current as equal contacts would."


def clock_note(network: Network) -> str:
    """For unbalanced faults, whose phases beyond a transformer depend on its clock."""
    units = network.case.transformers
    are_alike = ((units.winding == units.winding[:, :1]) | (units.bus < 0)).all(axis=1) & (units.winding[:, 0] != "")
    lacking = units.element[~units.has_clocks & ~are_alike & network.topology.active[units.element]]
    names = listing(network.case.element_names(lacking), 6)
    return f"No phase shift is applied across {names}, for want of a clock number (as in YNd1)." if names else ""
