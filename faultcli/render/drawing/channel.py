"""Wires through the empty strip between two rows. Each runs level on a track, so wires may cross but never merge."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultcli.render.drawing.canvas import Point, px

TRACK_PX = 10
_NEAR_PX = 7  # upright wires closer than this would read as one
_HOP_PX = 3.5


class Passage(NamedTuple):
    """A wire that enters from above. It leaves below, or turns back up."""

    start_x: float
    stop_x: float
    turns_back: bool = False


class _Run(NamedTuple):
    passage: int
    start_x: float
    stop_x: float
    tops: tuple[float, ...]  # where it leaves the strip upwards, and downwards
    bottoms: tuple[float, ...]


def route(passages: Sequence[Passage]) -> tuple[list[list[Point]], float]:
    """The corners of each wire, with y counted from the top of the strip; and the height of the strip."""
    runs = [
        _Run(k, start, stop, *(((start, stop), ()) if back else ((start,), (stop,))))
        for k, (start, stop, back) in enumerate(passages)
        if abs(start - stop) > 0.05
    ]
    taken = [x for passage in passages for x in passage[:2]]
    while isinstance(order := _top_down(runs), int):
        # Wires that swap places would each have to lie above the other. One of them takes two steps instead.
        k, start, stop, _, _ = runs[order]
        steps = ((start + stop) / 2 + side * n for n in itertools.count() for side in (1, -1))
        taken.append(middle := next(x for x in steps if all(abs(x - other) >= _NEAR_PX for other in taken)))
        runs[order : order + 1] = [
            _Run(k, start, middle, (start,), ()),
            _Run(k, middle, stop, (), (stop,)),
        ]
    corners: list[list[Point]] = [[] for _ in passages]
    laid: list[tuple[float, float, int]] = []
    for run in order:
        left, right = sorted((run.start_x, run.stop_x))
        track = 1 + max((t for a, b, t in laid if a < right + 2 * _NEAR_PX and left < b + 2 * _NEAR_PX), default=0)
        laid.append((left, right, track))
        corners[run.passage] += [(run.start_x, track * TRACK_PX), (run.stop_x, track * TRACK_PX)]
    return corners, TRACK_PX * (1 + max((track for _, _, track in laid), default=0))


def _top_down(runs: list[_Run]) -> list[_Run] | int:
    """The runs in an order with few crossings; or, if there is no order, the index of one that is in a cycle."""
    if not runs:
        return []
    tops, bottoms = (
        np.array([(*xs, np.nan, np.nan)[:2] for xs in part]) for part in zip(*(run[3:] for run in runs), strict=True)
    )
    left, right = np.sort([(run.start_x, run.stop_x) for run in runs]).T[:, :, None, None]
    # [i, j]: i comes down where j goes on down, so i has to turn off first.
    before = (abs(tops[:, None, :] - bottoms[None, :, :1]) < _NEAR_PX).any(axis=2) & ~np.eye(len(runs), dtype=bool)
    for k, (run, following) in enumerate(itertools.pairwise(runs)):  # the two steps of one wire
        before[k, k + 1] |= run.passage == following.passage
    # [i, j]: with i above j, the tops of j cross i, and the bottoms of i cross j.
    crossings = ((left < tops) & (tops < right)).sum(axis=2) + ((left < bottoms) & (bottoms < right)).sum(axis=2).T
    regret = np.maximum(crossings - crossings.T, 0)
    waiting = np.ones(len(runs), bool)
    order = []
    while waiting.any():
        if not (free := np.flatnonzero(waiting & ~before[waiting].any(axis=0))).size:
            stuck = int(waiting.argmax())
            for _ in runs:  # going back far enough ends within the cycle
                stuck = int((before[:, stuck] & waiting).argmax())
            return stuck
        best = free[regret[free][:, waiting].sum(axis=1).argmin()]
        waiting[best] = False
        order.append(runs[best])
    return order


def hopping(wires: Sequence[Sequence[Point]]) -> list[str]:
    """An SVG path for each wire, whose level runs hop over the upright runs that they cross."""
    runs = [(a[0], *sorted((a[1], b[1]))) for wire in wires for a, b in itertools.pairwise(wire) if a[0] == b[0]]
    xs, tops, bottoms = np.array(runs).reshape(-1, 3).T
    paths = []
    for wire in wires:
        d = f"M{px(wire[0][0])} {px(wire[0][1])}"
        for (start, level), (stop, y) in itertools.pairwise(wire):
            if level == y:
                way = 1 if stop > start else -1
                inside = (way * (xs - start) > _HOP_PX) & (way * (stop - xs) > _HOP_PX) & (tops < y) & (y < bottoms)
                for x in sorted(xs[inside].tolist(), reverse=way < 0):
                    d += f"H{px(x - way * _HOP_PX)}a{_HOP_PX} {_HOP_PX} 0 0 {int(way > 0)} {2 * way * _HOP_PX:g} 0"
            d += f"L{px(stop)} {px(y)}"
        paths.append(d)
    return paths
