"""How much of a case a diagram shows: all of it, or the neighbourhood of some buses."""

from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model.case import Case
from faultcli.network.topology import Topology
from faultcli.reports.wording import counted
from faultcli.solver.graph import distances

WHOLE_BUSES = 60  # a case up to this size is drawn whole
PAGE_ELEMENTS = 50  # what the default depth may take in: about a page
MOST_BUSES = 250  # in one diagram
MOST_BRANCHES = 600


class Scope(NamedTuple):
    shown: np.ndarray  # marks the buses
    centres: np.ndarray
    remark: str  # says what is left out, if anything is


def is_drawn_whole(case: Case) -> bool:
    everything = np.ones(len(case.bus_ids), bool)
    placed = not np.isnan(case.bus_xy).all(axis=1).any()
    return _fits(case, everything) and (placed or len(everything) <= WHOLE_BUSES)


def choose_scope(topology: Topology, centres: np.ndarray, depth: int | None, cut_down: bool = False) -> Scope:
    """A depth that takes in too much is refused, or with `cut_down` gives way to the default."""
    case = topology.case
    total = len(topology.case.bus_ids)
    if depth is None and is_drawn_whole(case):
        return Scope(np.ones(total, bool), centres, "")
    distance = distances(total, *topology.links, centres, MOST_BUSES if depth is None else depth)
    if depth is None:
        depth = _default_depth(case, distance)
    elif not _fits(case, distance >= 0):
        if cut_down:
            return choose_scope(topology, centres, None)
        raise FaultcliError(
            f"--depth {depth} takes in {(distance >= 0).sum():,} buses, and a diagram holds up to {MOST_BUSES} "
            f"buses and {MOST_BRANCHES} branches. Give a smaller --depth, or fewer buses."
        )
    shown = (distance >= 0) & (distance <= depth)
    remark = (
        f"Only a neighbourhood is drawn: {shown.sum():,} of the {total:,} buses, those within "
        f"{counted(depth, 'branch', 'branches')} of bus {listing(case.bus_names(centres), 4)} (--depth {depth}). "
        "The results are those of the whole network."
    )
    return Scope(shown, centres, "" if shown.all() else remark)


def _default_depth(case: Case, distance: np.ndarray) -> int:
    """The greatest that fills no more than a page; but at least 1, unless that is too much for a diagram."""
    needs = np.zeros(len(case.element_ids), int)  # by element: the depth from which it is drawn whole
    np.maximum.at(needs, case.terminal_element, np.where(distance < 0, MOST_BUSES + 1, distance)[case.terminal_bus])
    drawn = np.cumsum(np.bincount(needs[case.first_terminal[1:] > case.first_terminal[:-1]]))
    depth = min(int((drawn <= PAGE_ELEMENTS).sum()) - 1, int(distance.max()))
    return max(depth, int(_fits(case, (distance == 0) | (distance == 1))))


def _fits(case: Case, shown: np.ndarray) -> bool:
    first, second = case.links(np.ones(len(case.element_ids), bool))
    return shown.sum() <= MOST_BUSES and (shown[first] & shown[second]).sum() <= MOST_BRANCHES
