"""The buses and terminals at which the effects of each fault are wanted."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from faultcli import progress
from faultcli.case import names
from faultcli.errors import FaultcliError
from faultcli.model.case import Case
from faultcli.model.faults import Event, Places, split_list
from faultcli.network.topology import Topology
from faultcli.solver.graph import distinct_pairs, matches, neighbourhoods

# Pairs of a fault and a bus that are worked out together. Near pairs are best taken all at once, as each batch
# takes a factorization. Whole networks take a solve for each fault, whatever the batch.
_NEAR_PAIRS_AT_ONCE = 400_000
_WHOLE_PAIRS_AT_ONCE = 50_000
_SAMPLED_PLACES = 64

Pairs = tuple[np.ndarray, np.ndarray]  # positions among the places, rising; and a bus or a terminal for each


class Surroundings:
    """All that is within `depth` branches of a fault, or for None everything. Both ends of a line are at depth 0."""

    def __init__(self, topology: Topology, depth: int | None) -> None:
        self.topology = topology
        self.case = topology.case
        self.depth = depth

    def near(self, event: Event) -> np.ndarray:
        """Marks the buses."""
        return self.topology.within(event.buses(self.case), self.depth)

    def buses_of(self, event: Event) -> np.ndarray:
        return np.flatnonzero(self.near(event))

    def terminals_of(self, event: Event) -> np.ndarray:
        terminals = self.topology.terminals
        return terminals[self.near(event)[self.case.terminal_bus[terminals]]]

    def buses(self, places: Places) -> Iterator[Pairs]:
        """In batches."""
        count = len(places.bus)
        step = self._places_at_once(places)
        for start in progress.counted(range(0, count, step), "solving"):
            place, bus = self._pairs(places.take(slice(start, start + step)))
            yield start + place, bus

    def terminals(self, places: Places) -> Iterator[Pairs]:
        in_service = self.topology.terminals
        for place, bus in self.buses(places):
            pair, found = matches(self.case.terminal_bus[in_service], bus)
            yield distinct_pairs(place[pair], in_service[found])

    def _places_at_once(self, places: Places) -> int:
        if self.depth is None:
            return max(_WHOLE_PAIRS_AT_ONCE // len(self.case.bus_ids), 1)
        sample = places.take(slice(None, None, max(len(places.bus) // _SAMPLED_PLACES, 1)))
        pairs_for_each = len(self._pairs(sample)[0]) / len(sample.bus)
        return max(int(_NEAR_PAIRS_AT_ONCE / pairs_for_each), 1)

    def _pairs(self, places: Places) -> Pairs:
        bus_count = len(self.case.bus_ids)
        place = np.arange(len(places.bus))
        if self.depth is None:
            return np.repeat(place, bus_count), np.tile(np.arange(bus_count), len(place))
        far_bus = places.far_bus(self.case)
        on_line = far_bus != places.bus
        owner = np.r_[place, place[on_line]]
        centre, bus, _ = neighbourhoods(
            bus_count, *self.topology.links, np.r_[places.bus, far_bus[on_line]], self.depth
        )
        return distinct_pairs(owner[centre], bus)


class Watched(NamedTuple):
    buses: np.ndarray
    elements: np.ndarray


def watched(case: Case, words: Sequence[str]) -> Watched:
    """A name that is both a bus's and an element's stands for both."""
    every = {**case.bus_index, **case.element_index}
    listed = split_list(words, every)
    for word in listed:
        if names.find(every, word) < 0:
            raise FaultcliError("--watch: " + names.unknown("bus or element", word, every))
    found = [[names.find(index, word) for word in listed] for index in (case.bus_index, case.element_index)]
    return Watched(*(np.array([number for number in dict.fromkeys(own) if number >= 0], int) for own in found))


class Watch(Surroundings):
    """The same buses and terminals for every fault."""

    def __init__(self, topology: Topology, chosen: Watched) -> None:
        super().__init__(topology, None)
        self._buses = chosen.buses
        self._terminals = topology.terminals[np.isin(self.case.terminal_element[topology.terminals], chosen.elements)]

    def buses_of(self, event: Event) -> np.ndarray:
        return self._buses

    def terminals_of(self, event: Event) -> np.ndarray:
        return self._terminals

    def buses(self, places: Places) -> Iterator[Pairs]:
        return _each_with_each(len(places.bus), self._buses)

    def terminals(self, places: Places) -> Iterator[Pairs]:
        return _each_with_each(len(places.bus), self._terminals)


def _each_with_each(places: int, items: np.ndarray) -> Iterator[Pairs]:
    step = max(_NEAR_PAIRS_AT_ONCE // max(len(items), 1), 1)
    for start in progress.counted(range(0, places, step), "solving"):
        place = np.arange(start, min(start + step, places))
        yield np.repeat(place, len(items)), np.tile(items, len(place))
