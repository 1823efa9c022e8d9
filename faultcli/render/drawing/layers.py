"""Which row each bus of one island is in, and the order within the rows, for few crossings and short wires.

The method is Sugiyama's: a wire that skips rows becomes a chain with a node in each of them; rows are sorted by the
mean place of their neighbours; and then each node is slid to where it crosses least.
"""

import random
from collections import Counter, deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultcli.render.drawing.schematic import Bus

Pair = tuple[int, int]
_EFFORT = 700  # nodes to order, over all attempts
_MOST_ATTEMPTS = 24


class Layers(NamedTuple):
    """Nodes are the buses, and after them the points at which long wires pass a row."""

    row: list[int]  # by node
    order: list[list[int]]  # by row: its nodes from the left
    chains: dict[tuple[int, int], list[int]]  # by link and end: the nodes from the link's top bus to that end


def top_end(ends: Sequence[int], row: Sequence[int]) -> int:
    """Which end of a link carries its symbol."""
    return min(range(len(ends)), key=lambda end: row[ends[end]])


def choose_layers(buses: Sequence[Bus], links: Sequence[Sequence[int]]) -> Layers:
    """The best of some attempts, which are the same on every run. `links` are the buses of each link."""
    neighbours: list[list[int]] = [[] for _ in buses]
    for ends in links:
        for bus in ends:
            neighbours[bus] += [other for other in ends if other != bus]
    chance = random.Random(0)
    spent = 0
    tried: list[tuple[float, Layers]] = []
    while spent < _EFFORT and len(tried) < _MOST_ATTEMPTS:
        layers = _with_chains(_rows(buses, neighbours, chance), links)
        crossings = _Sorter(layers, buses).sort(chance if tried else None)
        level_wires = sum(layers.row[chain[0]] == layers.row[chain[-1]] for chain in layers.chains.values())
        widest = max(sum(node < len(buses) for node in nodes) for nodes in layers.order)
        cost = 3 * crossings + 0.3 * len(layers.row) + 0.7 * level_wires + len(layers.order) + 0.5 * widest
        tried.append((cost, layers))
        spent += len(layers.row)
    return min(tried, key=lambda attempt: attempt[0])[1]


def _rows(buses: Sequence[Bus], neighbours: list[list[int]], chance: random.Random) -> list[int]:
    if any(bus.y is not None for bus in buses):
        return _rows_as_given(buses, neighbours)
    row: dict[int, int] = {}
    held: Counter[int] = Counter()
    most_in_row = max(6, round(1.2 * len(buses) ** 0.5))

    def put(bus: int, wanted: int) -> None:
        while held[wanted] >= most_in_row:
            wanted += 1
        row[bus] = wanted
        held[wanted] += 1

    for level in sorted({bus.level for bus in buses}, reverse=True):
        floor = max(row.values(), default=0)
        above = set(row)
        members = [k for k, bus in enumerate(buses) if bus.level == level]
        supplied = [k for k in members if above.intersection(neighbours[k])]
        for bus in supplied:
            put(bus, max(floor, 1 + max(row[other] for other in neighbours[bus] if other in above)))
        queue = deque(sorted(supplied, key=row.__getitem__))
        while True:
            while queue:
                for other in neighbours[bus := queue.popleft()]:
                    if other not in row and buses[other].level == level:
                        put(other, row[bus] + 1)
                        queue.append(other)
            if not (left := [k for k in members if k not in row]):
                break
            queue.append(max(left, key=lambda k: (buses[k].feed, chance.random())))
            put(queue[0], floor)
    return [row[k] for k in range(len(buses))]


def _rows_as_given(buses: Sequence[Bus], neighbours: list[list[int]]) -> list[int]:
    """Equal y share a row. A bus with none goes a row under its neighbour, or over it if its level is higher."""
    given = sorted({bus.y for bus in buses if bus.y is not None})
    row = {k: given.index(bus.y) for k, bus in enumerate(buses) if bus.y is not None}
    queue = deque(row)
    while queue:
        for other in neighbours[bus := queue.popleft()]:
            if other not in row:
                row[other] = row[bus] + (-1 if buses[other].level > buses[bus].level else 1)
                queue.append(other)
    for k, lone in enumerate(buses):  # of an island in which no bus has a y
        if k not in row and lone.y is None:
            row[k] = len(given) + sorted({bus.level for bus in buses}, reverse=True).index(lone.level)
    used = sorted(set(row.values()))
    return [used.index(row[k]) for k in range(len(buses))]


def _with_chains(row: list[int], links: Sequence[Sequence[int]]) -> Layers:
    chains = {}
    for number, ends in enumerate(links):
        top = top_end(ends, row)
        for end, bus in enumerate(ends):
            if end != top:
                passed = range(row[ends[top]] + 1, row[bus])
                chains[number, end] = [ends[top], *range(len(row), len(row) + len(passed)), bus]
                row += passed
    order: list[list[int]] = [[] for _ in range(max(row) + 1)]
    for node, number in enumerate(row):
        order[number].append(node)
    return Layers(row, order, chains)


class _Sorter:
    """Sorts the rows of `layers` in place. Buses with an x keep the order of their x."""

    def __init__(self, layers: Layers, buses: Sequence[Bus]) -> None:
        self.layers = layers
        self.given = {k: bus.x for k, bus in enumerate(buses) if bus.x is not None}
        self.ups: list[list[int]] = [[] for _ in layers.row]
        self.downs: list[list[int]] = [[] for _ in layers.row]
        self.level: list[list[Pair]] = [[] for _ in layers.order]  # by row: the wires that stay in it
        for chain in layers.chains.values():
            for upper, lower in zip(chain, chain[1:], strict=False):
                if layers.row[upper] == layers.row[lower]:
                    self.level[layers.row[upper]].append((upper, lower))
                else:
                    self.downs[upper].append(lower)
                    self.ups[lower].append(upper)
        self.place = np.zeros(len(layers.row))

    def sort(self, chance: random.Random | None) -> float:
        """Returns the number of crossings."""
        order = self.layers.order
        for number, nodes in enumerate(order):
            self._set(number, chance.sample(nodes, len(nodes)) if chance else nodes)
        down = range(len(order))
        up = range(len(order) - 1, -1, -1)
        for numbers, toward in [(down, self.ups), (up, self.downs)] * 2 + [(down, self.ups)]:
            for number in numbers:
                mean = {n: np.mean(self.place[toward[n] or [n]]) for n in order[number]}
                self._set(number, sorted(order[number], key=mean.__getitem__))
        for number in (*up, *down, *up, *down):
            self._slide(number)
        return sum(
            np.triu(self._pair_costs(nodes, self.downs), 1).sum() + self._level_cost(number, nodes)
            for number, nodes in enumerate(order)
        )

    def _set(self, number: int, nodes: list[int]) -> None:
        pinned = iter(sorted((node for node in nodes if node in self.given), key=lambda n: (self.given[n], n)))
        self.layers.order[number] = nodes = [next(pinned) if node in self.given else node for node in nodes]
        self.place[nodes] = (np.arange(len(nodes)) + 0.5) / len(nodes)

    def _pair_costs(self, nodes: list[int], toward: list[list[int]]) -> np.ndarray:
        """[i, j] is how often the wires of nodes i and j cross when i is left of j."""
        far = self.place[[other for node in nodes for other in toward[node]]]
        owns = np.repeat(np.eye(len(nodes)), [len(toward[node]) for node in nodes], axis=1)
        return owns @ (far[:, None] > far) @ owns.T

    def _level_cost(self, number: int, nodes: list[int]) -> float:
        """A wire within a row dips under it, and so crosses all that leaves downwards between its ends."""
        if not self.level[number]:
            return 0
        index = {node: k for k, node in enumerate(nodes)}
        spans = [sorted((index[a], index[b])) for a, b in self.level[number]]
        under = sum(0.2 + len(self.downs[node]) for start, stop in spans for node in nodes[start + 1 : stop])
        return under + sum(a < c < b < d for a, b in spans for c, d in spans)

    def _slide(self, number: int) -> None:
        nodes = self.layers.order[number]
        costs = self._pair_costs(nodes, self.ups) + self._pair_costs(nodes, self.downs)
        rise = costs.T - costs  # [i, j]: what it costs to take i from the left of j to its right
        current = list(range(len(nodes)))
        for k in range(len(nodes)):
            was = current.index(k)
            others = current[:was] + current[was + 1 :]
            cost = np.r_[0, np.cumsum(rise[k, others])] + 1e-3 * abs(np.arange(len(nodes)) - was)
            if nodes[k] in self.given:
                passed = np.r_[0, np.cumsum([nodes[other] in self.given for other in others])]
                cost[passed != passed[was]] = np.inf
            if self.level[number] and len(nodes) <= 24:  # a longer row would take too long to try in full
                trials = (others[:at] + [k] + others[at:] for at in range(len(nodes)))
                cost += [self._level_cost(number, [nodes[i] for i in trial]) for trial in trials]
            others.insert(int(cost.argmin()), k)
            current = others
        self._set(number, [nodes[k] for k in current])
