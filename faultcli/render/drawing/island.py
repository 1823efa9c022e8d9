"""One connected part of a schematic, drawn so that nothing can overlap.

The sheet is rows with strips between them. A row is blocks side by side: a bus bar with its stems above and below, or
a wire passing through. Every symbol and label lies within the room of one stem, or of the bar's own label, and the
strips hold nothing but wires.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field

from faultcli.render.drawing.canvas import Box, Canvas, Point
from faultcli.render.drawing.channel import Passage, hopping, route
from faultcli.render.drawing.layers import choose_layers, top_end
from faultcli.render.drawing.lettering import INK
from faultcli.render.drawing.schematic import Bus, Link, Piece, Spur
from faultcli.render.drawing.spacing import Spacing
from faultcli.render.drawing.stems import Stem
from faultcli.render.drawing.symbols import FORK_PX, draw_symbol, shape_of

_BAR_PX = 5
_STEM_GAP_PX = 20
_BAR_GAP_PX = 42
_WIRE_GAP_PX = 20
_OVERHANG_PX = 10
_COLUMN_PX = 170  # what given positions are scaled to, for each bus across
_SPURS_ON_ONE_SIDE = 4
_TURNED = {"from-bus": "to-bus", "to-bus": "from-bus"}


@dataclass(eq=False)
class _Block:
    """Stems are kept with the key that orders them. A passing wire has no bus, and one stem."""

    bus: Bus | None
    above: list[tuple[tuple[float, ...], Stem]] = field(default_factory=list)
    below: list[tuple[tuple[float, ...], Stem]] = field(default_factory=list)
    tie: Link | None = None  # a switch straight across to the next bar
    left: float = 0.0
    right: float = 0.0


@dataclass(eq=False)
class _Wire:
    """From the stem that has the link's symbol, through the rows between, to the stem at another end."""

    link: Link
    stems: list[Stem]
    row: int
    turns_back: bool
    fork_px: float
    corners: list[Point] = field(default_factory=list)


def draw_island(buses: Sequence[Bus], links: Sequence[Link]) -> Canvas:
    island = _Island(buses, links)
    island.space_out()
    return island.draw()


class _Island:
    def __init__(self, buses: Sequence[Bus], links: Sequence[Link]) -> None:
        self.layers = layers = choose_layers(buses, [[end.bus for end in link.ends] for link in links])
        self.place = {node: k for nodes in layers.order for k, node in enumerate(nodes)}
        self.blocks = [_Block(bus) for bus in buses] + [_Block(None) for _ in layers.row[len(buses) :]]
        self.rows = [[self.blocks[node] for node in nodes] for nodes in layers.order]
        self.wires: list[_Wire] = []
        for number, link in enumerate(links):
            if not self._tied(link):
                self._connect(number, link)
        for block in self.blocks:
            _hang_spurs(block)
            for stems in (block.above, block.below):
                stems.sort(key=lambda keyed: keyed[0])

    def _tied(self, link: Link) -> bool:
        first, second = sorted((link.ends[0].bus, link.ends[-1].bus), key=self.place.__getitem__)
        beside = self.layers.row[first] == self.layers.row[second] and self.place[second] - self.place[first] == 1
        bare = len(link.pieces) == 1 and not any(end.pieces for end in link.ends)
        if tied := beside and bare and link.pieces[0].symbol.endswith("switch") and not self.blocks[first].tie:
            self.blocks[first].tie = link
        return tied

    def _key(self, node: int, other: int, number: int) -> tuple[float, ...]:
        """Stems are ordered by where they lead; those that stay in the row go outermost, nested."""
        if self.layers.row[node] != self.layers.row[other]:
            return 1, self.place[other], number
        return (
            (0, -self.place[other], number)
            if self.place[other] < self.place[node]
            else (3, -self.place[other], -number)
        )

    def _connect(self, number: int, link: Link) -> None:
        row = self.layers.row
        chains = self.layers.chains
        top = top_end([end.bus for end in link.ends], row)
        node = link.ends[top].bus
        keys = {end: self._key(node, chains[number, end][1], number) for end in range(len(link.ends)) if end != top}
        others = sorted(keys, key=keys.__getitem__)
        pieces = [_facing(piece, [top, *others]) for piece in link.pieces][:: -1 if top else 1]
        first = Stem(link.name, [*link.ends[top].pieces, *pieces], link.colour, link.dashed)
        self.blocks[node].below.append((keys[others[0]], first))
        for end, fork_px in zip(others, (0,) if len(others) == 1 else (-FORK_PX, FORK_PX), strict=True):
            *_, previous, last = chain = chains[number, end]
            stems = [first, *(Stem(link.name) for _ in chain[1:-1])]
            for passed, stem in zip(chain[1:-1], stems[1:], strict=True):
                self.blocks[passed].above.append(((), stem))
            stems.append(Stem(link.name, link.ends[end].pieces, link.colour, link.dashed))
            turns_back = row[last] == row[node]
            side = self.blocks[last].below if turns_back else self.blocks[last].above
            side.append((self._key(last, previous, number), stems[-1]))
            self.wires.append(_Wire(link, stems, row[node], turns_back, fork_px))

    def space_out(self) -> None:
        """Bars stretch, at a small cost, so that wires can run straight."""
        spacing = Spacing()
        x = {stem: spacing.unknown() for block in self.blocks for _, stem in block.above + block.below}
        ends = {block: _bar_ends(spacing, block, x) for block in self.blocks}
        width = spacing.unknown(cost=0.4 * len(self.rows) ** 0.5)
        for blocks in self.rows:
            for block, following in itertools.pairwise(blocks):
                gap_px: float = _BAR_GAP_PX if block.bus and following.bus else _WIRE_GAP_PX
                if block.tie:
                    gap_px = max(60, block.tie.pieces[0].label.width_px + 24)
                spacing.keep(ends[block][1:], ends[following][:1], gap_px, 0.4 if block.tie else 0.01)
            spacing.keep(ends[blocks[-1]][1:], [width], 0)
        for wire in self.wires:
            for k, (upper, lower) in enumerate(itertools.pairwise(wire.stems)):
                cost = 0.15 if wire.turns_back else 6 if 0 < k < len(wire.stems) - 2 else 3
                spacing.align(x[upper], x[lower], cost, (wire.fork_px if k == 0 else 0))
        self._keep_given_columns(spacing, ends)
        solved = spacing.solve()
        for stem, unknown in x.items():
            stem.x = solved[unknown]
        for block, (left, right) in ends.items():
            block.left = solved[left]
            block.right = solved[right]

    def _keep_given_columns(self, spacing: Spacing, ends: dict[_Block, tuple[int, int]]) -> None:
        """Bars with the same x are centred on each other; others are at least as far apart as their x, scaled."""
        given = sorted({block.bus.x for block in self.blocks if block.bus and block.bus.x is not None})
        # A column has a width of its own only where several bars of one row are in it.
        first, last = ({x: [spacing.unknown()] for x in given} for _ in range(2))
        for blocks in self.rows:
            started = set()
            for block in blocks:
                if block.bus and (x := block.bus.x) is not None:
                    spacing.keep(first[x], ends[block], 0)
                    spacing.keep(ends[block], last[x] if x in started else first[x], 0)
                    spacing.keep(first[x], last[x], 0)
                    started.add(x)
        span_px = _COLUMN_PX * min(len(given) - 1, 1.5 * len(given) ** 0.5)
        for left, right in itertools.pairwise(given):
            spacing.keep(last[left], first[right], max(span_px * (right - left) / (given[-1] - given[0]), 4))

    def draw(self) -> Canvas:
        canvas = Canvas()
        y = 0.0
        tip: dict[Stem, float] = {}
        bars = []
        for number, blocks in enumerate(self.rows):
            y += max(map(_height_above, blocks))
            for block in blocks:
                if block.bus:
                    tip |= {stem: stem.draw(canvas, y, -1) for _, stem in block.above}
                    tip |= {stem: stem.draw(canvas, y, 1) for _, stem in block.below}
                    bars.append((block, y))
            for block, following in itertools.pairwise(blocks):
                if block.tie:
                    _draw_tie(canvas, block.tie, block.right, following.left, y)
            y += max((stem.length_px for block in blocks for _, stem in block.below), default=_OVERHANG_PX + 4)
            y += self._route_under(number, y)
        lines = [_points(wire, tip) for wire in self.wires]
        for wire, points, d in zip(self.wires, lines, hopping(lines), strict=True):
            canvas.wire(points, wire.link.colour, wire.link.dashed, wire.link.name, d)
        for block, y in bars:
            _draw_bar(canvas, block, y)
        return canvas

    def _route_under(self, number: int, top_y: float) -> float:
        wires = [wire for wire in self.wires if 0 <= number - wire.row < len(wire.stems) - 1]
        passages = []
        for wire in wires:
            upper, lower = wire.stems[number - wire.row :][:2]
            passages.append(Passage(upper.x + (wire.fork_px if number == wire.row else 0), lower.x, wire.turns_back))
        corners, height_px = route(passages)
        for wire, points in zip(wires, corners, strict=True):
            wire.corners += [(x, top_y + y) for x, y in points]
        return height_px


def _facing(piece: Piece, ends: list[int]) -> Piece:
    """The piece as it stands when the ends of its link are in this order, from the top."""
    symbol = _TURNED.get(piece.symbol, piece.symbol) if ends[0] else piece.symbol
    return piece._replace(symbol=symbol, windings=piece.windings and tuple(piece.windings[end] for end in ends))


def _hang_spurs(block: _Block) -> None:
    spurs: list[Spur] = block.bus.spurs if block.bus else []
    raised = [spur.side == "above" or (spur.side == "source" and not block.above) for spur in spurs]
    for k in reversed(range(len(spurs))):  # many machines would make a long bar, so they share its two sides
        lower_count = len(block.below) + raised.count(False)
        upper_count = len(block.above) + raised.count(True)
        crowded = max(lower_count, upper_count) > _SPURS_ON_ONE_SIDE and abs(lower_count - upper_count) > 2
        if crowded and spurs[k].pieces[-1].symbol in ("generator", "motor"):
            raised[k] = lower_count > upper_count
    for k, (spur, up) in enumerate(zip(spurs, raised, strict=True)):
        (block.above if up else block.below).append(((2, k), Stem(spur.name, spur.pieces, spur.colour, spur.dashed)))


def _bar_ends(spacing: Spacing, block: _Block, x: dict[Stem, int]) -> tuple[int, int]:
    """The bar spans all its stems with their labels, and its own label after the last stem above."""
    if block.bus is None:
        return (x[block.above[0][1]],) * 2
    left = spacing.unknown()
    right = spacing.unknown()
    label_px = block.bus.label.width_px
    spacing.keep([left], [right], max(label_px, 64), 0.35)
    for keyed, tail_px in ((block.above, label_px + 18), (block.below, 0)):
        if not (stems := [stem for _, stem in keyed]):
            continue
        spacing.keep([left], [x[stems[0]]], max(stems[0].left_px, _OVERHANG_PX + 6), 0.02)
        for stem, following in itertools.pairwise(stems):
            spacing.keep([x[stem]], [x[following]], max(stem.right_px + following.left_px + _STEM_GAP_PX, 24), 0.01)
        spacing.keep([x[stems[-1]]], [right], max(stems[-1].right_px + tail_px, _OVERHANG_PX + 6))
    if block.above and block.below:
        spacing.align(x[block.above[0][1]], x[block.below[0][1]], 0.6)
    return left, right


def _height_above(block: _Block) -> float:
    labels = [block.bus.label.height_px + 8 if block.bus else 0]
    labels += [block.tie.pieces[0].label.height_px + 16] if block.tie else []
    return max(labels + [stem.length_px for _, stem in block.above])


def _points(wire: _Wire, tip: dict[Stem, float]) -> list[Point]:
    first = wire.stems[0]
    last = wire.stems[-1]
    points = [(first.x + wire.fork_px, tip[first]), *wire.corners, (last.x, tip[last])]
    return [(round(x, 1), y) for x, y in points]


def _draw_tie(canvas: Canvas, link: Link, left: float, right: float, y: float) -> None:
    (piece,) = link.pieces
    middle = (left + right) / 2
    half_px = shape_of(piece).height_px / 2
    for start, stop in ((left, middle - half_px), (middle + half_px, right)):
        canvas.wire([(start, y), (stop, y)], link.colour, link.dashed, link.name)
    draw_symbol(canvas, piece, middle, y, turn_deg=90)
    canvas.label(piece.label, middle, y - 13 - piece.label.height_px, 0.5)


def _draw_bar(canvas: Canvas, block: _Block, y: float) -> None:
    assert block.bus is not None
    box = Box(block.left, y - _BAR_PX / 2, block.right, y + _BAR_PX / 2)
    label = block.bus.label
    canvas.rectangle(box, block.bus.colour, "bar", block.bus.name)
    for _, stem in block.above + block.below:
        canvas.dot(stem.x, y, 3.2, INK)
    canvas.label(label, block.right, y - 5 - label.height_px, 1)
