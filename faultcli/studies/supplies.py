"""The ways in which a case's supply may be weaker than it is written. Less current can mean a slower trip."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from faultcli.errors import listing
from faultcli.model.case import Case
from faultcli.model.configurations import without_inverters
from faultcli.model.transformers import with_high_impedances

MOST_GRIDS_MIXED = 4

Weakening = tuple[str, Callable[[Case], Case]]  # in words, and as a change


def grids_with_minimum(case: Case) -> list[int]:
    """Those in service, as positions among the grids."""
    feeders = case.iec_minimum.feeders
    return np.flatnonzero(feeders.has_own_level & case.in_service[case.sources.element[feeders.source]]).tolist()


def with_minimum_levels(case: Case, grids: Sequence[int]) -> Case:
    """These grids give their minimum levels at 1.0 pu, so the voltage factor of IEC 60909 is taken off again."""
    feeders = case.iec_minimum.feeders
    rows = list(grids)
    source = feeders.source[rows]
    changed = {}
    for name in ("z1", "z2", "z0"):
        z = getattr(case.sources, name).copy()
        minimum = getattr(feeders, name)[rows]
        is_stated = (name == "z0") & (minimum == z[source])  # and so has no factor
        z[source] = np.where(is_stated, minimum, minimum / feeders.factor[rows])
        changed[name] = z
    return replace(case, sources=case.sources._replace(**changed))


def every_mix(case: Case) -> list[tuple[str, Case]]:
    """The case, and then each weaker one, with what is weaker in words."""
    choices = [_grid_weakenings(case)]
    if case.transformers.tolerance.any():
        choices.insert(0, [("high transformer impedance", _with_high_impedances)])
    if case.in_service[case.elements_of("inverters")].any():
        choices.append([("no inverters", without_inverters)])
    mixes = [[each for each in mix if each] for mix in itertools.product(*([None, *own] for own in choices))]
    supplies = []
    for mix in sorted(mixes, key=len):
        weaker = case
        for _, weaken in mix:
            weaker = weaken(weaker)
        supplies.append((", ".join(words for words, _ in mix), weaker))
    return supplies


def _with_high_impedances(case: Case) -> Case:
    return replace(case, transformers=with_high_impedances(case.transformers))


def _grid_weakenings(case: Case) -> list[Weakening]:
    """One may be weak while another is strong. Of many grids: each alone, all but each, and all."""
    grids = grids_with_minimum(case)
    count = len(grids)
    sizes = range(1, count + 1) if count <= MOST_GRIDS_MIXED else (1, count - 1, count)
    weakenings: list[Weakening] = []
    for size in sizes:
        for weak in itertools.combinations(grids, size):
            names = case.element_names(case.sources.element[case.iec_minimum.feeders.source[list(weak)]])
            words = "the grid at its minimum" if count == 1 else f"the minimum of {listing(names)}"
            weakenings.append((words, partial(with_minimum_levels, grids=weak)))
    return weakenings
