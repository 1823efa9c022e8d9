"""The nominal voltage and the clock of every bus, carried outwards from the sources. OpenDSS needs neither."""

import heapq
import itertools
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from faultcli.importers.opendss.lines import Series
from faultcli.importers.opendss.windings import Unit
from faultcli.solver.graph import components

_NEAR = 0.05  # a rated voltage this near to one that is known is taken as that one


class Feed(NamedTuple):
    """A source, as the walk starts from it."""

    bus: str
    kv: float
    ohm: float


class BusData(NamedTuple):
    kv: float
    clock: int
    behind_ohm: float  # along the shortest way from a source; 0 if there is none


class _Step(NamedTuple):
    to: str
    ohm: float = 0.0
    per_mva: float = 0.0  # a transformer's impedance, on 1 MVA
    from_kv: float = math.nan
    to_kv: float = math.nan
    hours: int = 0


def bus_data(
    names: list[str], feeds: list[Feed], series: list[Series], units: list[tuple[Unit, bool]], bases_kv: list[float]
) -> dict[str, BusData]:
    """With each unit goes whether it has a vector group, as only those shift the clock."""
    index = {name: number for number, name in enumerate(names)}
    pairs = [[index[bus] for bus in each.element.buses] for each in series if any(each.end)]
    level = dict(zip(names, components(len(names), *np.array(pairs, int).reshape(-1, 2).T).tolist(), strict=True))
    steps = _steps(series, units)
    level_kv: dict[int, float] = {}
    found: dict[str, BusData] = {}
    order = itertools.count()

    def walk(starts: list[Feed], is_fed: bool) -> None:
        """Dijkstra's, by the impedance on 1 MVA."""
        queue = [(feed.ohm / feed.kv**2, next(order), feed.bus, _nominal(feed.kv, bases_kv), 0) for feed in starts]
        for _, _, bus, kv, _ in queue:
            level_kv.setdefault(level[bus], kv)
        heapq.heapify(queue)
        while queue:
            per_mva, _, bus, kv, clock = heapq.heappop(queue)
            if bus in found:
                continue
            kv = level_kv.setdefault(level[bus], kv)
            found[bus] = BusData(kv, clock % 12, per_mva * kv**2 * is_fed)
            for step in steps[bus]:
                if step.to not in found:
                    keeps_kv = math.isnan(step.to_kv) or abs(step.to_kv / step.from_kv - 1) < _NEAR
                    to_kv = kv if keeps_kv else _nominal(step.to_kv, bases_kv)
                    further = per_mva + step.per_mva + step.ohm / kv**2
                    heapq.heappush(queue, (further, next(order), step.to, to_kv, clock + step.hours))

    walk(feeds, is_fed=True)
    rated = [Feed(winding.bus, winding.line_kv, 0) for unit, _ in units for winding in unit.windings[:1]]
    for start in [*rated, *(Feed(name, feeds[0].kv, 0) for name in names)]:
        if start.bus not in found:
            walk([start], is_fed=False)
    return found


def _nominal(kv: float, bases_kv: list[float]) -> float:
    """The nearest of the script's voltage bases, if one is near."""
    nearest = min(bases_kv, key=lambda base: abs(base - kv), default=kv)
    return nearest if abs(nearest / kv - 1) < _NEAR else float(f"{kv:.5g}")


def _steps(series: list[Series], units: list[tuple[Unit, bool]]) -> dict[str, list[_Step]]:
    steps = defaultdict(list)
    for each in series:
        if any(each.end):
            start, end = each.element.buses
            steps[start].append(_Step(end, each.positive_ohm))
            steps[end].append(_Step(start, each.positive_ohm))
    for unit, has_group in units:
        windings = unit.windings
        kv = [winding.line_kv for winding in windings]
        if unit.is_centre_tap():
            kv[1:] = [2 * windings[1].coil_kv] * 2
        for (i, k), z in unit.z.items():
            hours = (windings[k].lag - windings[i].lag) * has_group
            per_mva = abs(z) * 1000 / windings[0].kva * unit.element.phases / 3
            steps[windings[i].bus].append(_Step(windings[k].bus, 0, per_mva, kv[i], kv[k], hours))
    return steps
