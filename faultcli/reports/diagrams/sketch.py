"""A schematic of the buses in scope, to which elements are added. Branches that leave the scope become stubs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from faultcli.errors import listing
from faultcli.model.case import Case
from faultcli.model.equipment import HV, LV, MV
from faultcli.network.topology import Topology
from faultcli.render.drawing.lettering import FAINT, INK, Label, Text
from faultcli.render.drawing.schematic import Bus, End, Link, Piece, Schematic, Spur
from faultcli.reports.diagrams.scope import Scope
from faultcli.reports.wording import kv_text
from faultcli.solver.graph import components

_MOST_STUBS = 2  # on a bus at the rim; more are counted, not drawn
_MOST_SPURS = 40  # on any bus


def named(symbol: str, name: str, *details: str | Text, colour: str = INK) -> Piece:
    lines = [detail if isinstance(detail, Text) else Text(detail) for detail in details]
    return Piece(symbol, Label.of([Text(name, colour, True), *lines]), colour)


class Sketch:
    def __init__(self, case: Case, topology: Topology, scope: Scope) -> None:
        self.case = case
        self.topology = topology
        self.scope = scope
        self.index = {bus: k for k, bus in enumerate(np.flatnonzero(scope.shown).tolist())}
        self.links: list[Link] = []
        self.spurs: dict[int, list[Spur]] = defaultdict(list)
        self._stubs: dict[int, list[Spur]] = defaultdict(list)

    def elements(self) -> Iterator[tuple[int, str]]:
        """Each element that touches a bus in scope, with its section."""
        case = self.case
        for element in np.unique(case.terminal_element[self.scope.shown[case.terminal_bus]]).tolist():
            yield element, case.place(element)[0]

    def hang(self, bus: int, spur: Spur) -> None:
        if bus in self.index:
            self.spurs[bus].append(spur)

    def join(self, link: Link, stub_details: Sequence[Text] = ()) -> None:
        """The ends of `link` are buses of the case."""
        if all(end.bus in self.index for end in link.ends):
            self.links.append(link._replace(ends=[End(self.index[bus], pieces) for bus, pieces in link.ends]))
            return
        for end in (end for end in link.ends if end.bus in self.index):
            far = ", ".join(self.case.bus_ids[other.bus] for other in link.ends if other is not end)
            stub = named("elsewhere", link.name, f"to {far}", *stub_details, colour=link.colour)
            self._stubs[end.bus].append(Spur(link.name, [*end.pieces, stub], "below", link.colour, link.dashed))

    def schematic(
        self,
        title: str,
        lines: dict[int, list[Text]],
        colours: dict[int, str],
        legend: tuple[str, Sequence[tuple[str, str]]],
        remarks: Sequence[str],
    ) -> Schematic:
        """`lines` go under the name of a bus, and `colours` are those of the bars."""
        case = self.case
        level = _levels(case)
        feed = _feeds(case)
        if self.scope.remark:  # a neighbourhood spreads downwards from its centre
            feed[self.scope.centres] = feed.max() + 1
        buses = []
        for bus in self.index:
            name = case.bus_ids[bus]
            label = Label.of([Text(name, INK, True, 13), Text(kv_text(case.bus_kv[bus])), *lines.get(bus, ())])
            x, y = (None if np.isnan(given) else given for given in case.bus_xy[bus].tolist())
            buses.append(Bus(name, label, colours.get(bus, FAINT), level[bus], feed[bus], x, y, self._spurs_of(bus)))
        free = [bus.name for bus in buses if bus.x is None or bus.y is None]
        partly = any(bus.x is not None or bus.y is not None for bus in buses) and free
        placed = [f"Bus {listing(free, 6)} lacks x or y, and is placed automatically."] if partly else []
        return Schematic(title, buses, self.links, *legend, list(filter(None, [*remarks, *placed, self.scope.remark])))

    def _spurs_of(self, bus: int) -> list[Spur]:
        spurs = self.spurs[bus]
        stubs = self._stubs[bus]
        if len(spurs) > _MOST_SPURS:
            spurs = [*spurs[: _MOST_SPURS - 1], _counted(f"{len(spurs) - _MOST_SPURS + 1:,} more elements")]
        if len(stubs) > (_MOST_SPURS if bus in self.scope.centres else _MOST_STUBS):
            stubs = [_counted(f"{len(stubs):,} more branches")]
        return spurs + stubs


def _counted(words: str) -> Spur:
    return Spur(words, [Piece("elsewhere", Label.of([Text(words)], 60))])


def _levels(case: Case) -> np.ndarray:
    """By bus: its kV; where it has none, minus the number of transformers that step down to it."""
    if not np.isnan(case.bus_kv).any():
        return case.bus_kv
    units = case.transformers
    lines = case.lines
    switches = case.switches
    zone = components(len(case.bus_ids), np.r_[lines.from_bus, switches.from_bus], np.r_[lines.to_bus, switches.to_bus])
    pairs = np.concatenate([units.bus[:, [HV, LV]], units.bus[units.bus[:, MV] >= 0][:, [HV, MV]]])
    upper, lower = zone[pairs[zone[pairs[:, 0]] != zone[pairs[:, 1]]]].T
    steps = np.zeros(len(zone))
    for _ in range(min(len(upper), 12)):  # bounded, as windings that are named both ways round would never settle
        np.maximum.at(steps, lower, steps[upper] + 1)
    return np.where(np.isnan(case.bus_kv), -steps[zone], case.bus_kv)


def _feeds(case: Case) -> np.ndarray:
    """By bus: 2 with a grid, 1 with a generator."""
    feed = np.zeros(len(case.bus_ids))
    sources = case.sources
    np.maximum.at(feed, sources.bus, np.where(sources.is_grid, 2, sources.is_generator))
    return feed
