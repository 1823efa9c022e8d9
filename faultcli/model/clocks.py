"""The clock shift of every bus, and the loops whose clocks do not add up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultcli.errors import listing
from faultcli.model.equipment import HV, MV, Lines, Switches, Transformers
from faultcli.solver.graph import components, potentials

_MOST_LOOPS_TRACED = 20


class Clocks(NamedTuple):
    bus_clock: np.ndarray  # steps of 30 degrees
    clashes: list[tuple[int, str]]  # a row of the transformers, and what is wrong with the loop that it closes


def bus_clocks(
    units: Transformers, lines: Lines, switches: Switches, active: np.ndarray, bus_count: int, ids: Sequence[str]
) -> Clocks:
    """`active` marks the elements in service, and `ids` are those of all elements."""
    if not units.clock.any():
        return Clocks(np.zeros(bus_count, int), [])
    joins = np.r_[active[lines.element], active[switches.element] & switches.closed]
    starts = np.r_[lines.from_bus, switches.from_bus]
    ends = np.r_[lines.to_bus, switches.to_bus]
    zone = components(bus_count, starts[joins], ends[joins])
    row, side = np.nonzero((units.bus[:, MV:] >= 0) & active[units.element][:, None])
    first = zone[units.bus[row, HV]]
    second = zone[units.bus[row, side + MV]]
    step = units.clock[row, side + MV] + 12  # never zero, so that the walk records every transformer that it crosses
    clock, reached_by = potentials(bus_count, first, second, step)

    def way_to_root(vertex: int) -> set[int]:
        edges = set()
        while (edge := int(reached_by[vertex])) >= 0:
            edges.add(edge)
            vertex = first[edge] + second[edge] - vertex
        return edges

    gap = (clock[second] - clock[first] - step) % 12
    clashes = []
    for edge in np.flatnonzero(gap)[:_MOST_LOOPS_TRACED].tolist():
        loop = sorted({edge} | (way_to_root(first[edge]) ^ way_to_root(second[edge])))
        culprits = listing(list(dict.fromkeys(ids[units.element[row[each]]] for each in loop)))
        message = f"the clock numbers of {culprits} leave {30 * min(gap[edge], 12 - gap[edge])} degrees round a loop."
        clashes.append((int(row[edge]), f"{message} Correct a vector group, or open the loop."))
    return Clocks(clock[zone] % 12, clashes)
