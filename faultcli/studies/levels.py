"""The fault levels of some buses, for as many kinds of fault as the case's data allow at each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultcli.model.faults import FaultType, Places, has_ground_fault
from faultcli.network.fault_solver import FaultSolver
from faultcli.network.network import Network
from faultcli.solver.magnitudes import largest_phase, x_over_r

INFINITE_BUS = "infinite bus"  # the note by which a saved summary tells a fault that has no level


class Group(NamedTuple):
    """Some buses, as positions in a list, and the kinds of fault that can be worked out at all of them."""

    rows: np.ndarray
    types: Sequence[FaultType]


class BusLevels(NamedTuple):
    """Arrays by kind of fault and bus; nan where a fault was not worked out, or its bus lacks the phases for it."""

    buses: np.ndarray
    types: Sequence[FaultType]
    current_pu: np.ndarray  # of the largest phase
    x_r: np.ndarray
    unfed: np.ndarray  # by bus
    ungrounded: np.ndarray  # by bus
    lacking: np.ndarray  # by bus: its ground faults are left out, for want of data
    unlimited: np.ndarray  # by bus: it is an infinite bus


def possible_groups(network: Network, buses: np.ndarray, types: Sequence[FaultType]) -> list[Group]:
    """Ground faults are left out where they need data that the case lacks. If nothing is left, that is refused."""
    if not has_ground_fault(types):
        return [Group(np.arange(len(buses)), types)]
    lacking = network.lacks_zero_data[buses]
    others = [fault for fault in types if not fault.is_ground_fault]
    if not others and lacking.all():
        network.require_zero_data(buses)
    groups = [Group(np.flatnonzero(~lacking), types), Group(np.flatnonzero(lacking), others)]
    return [group for group in groups if len(group.rows) and group.types]


def no_levels(buses: np.ndarray, types: Sequence[FaultType]) -> BusLevels:
    blank = np.full((len(types), len(buses)), np.nan)
    return BusLevels(buses, types, blank, blank.copy(), *np.zeros((4, len(buses)), bool))


def bus_levels(
    solver: FaultSolver, buses: np.ndarray, types: Sequence[FaultType], as_data_allow: bool = True
) -> BusLevels:
    found = no_levels(buses, types)
    groups = possible_groups(solver.network, buses, types) if as_data_allow else [Group(np.arange(len(buses)), types)]
    found.lacking[:] = has_ground_fault(types) and solver.network.lacks_zero_data[buses]
    for rows, its_types in groups:
        levels = solver.faults(Places.at_buses(buses[rows]), its_types).levels
        found.unfed[rows] = levels.thevenin.v == 0
        found.unlimited[rows] = levels.unlimited.any(axis=0)
        if has_ground_fault(its_types):
            found.ungrounded[rows] = levels.ungrounded
        for k, fault in enumerate(its_types):
            found.current_pu[types.index(fault), rows] = largest_phase(levels.current[k])
            found.x_r[types.index(fault), rows] = x_over_r(levels.loop[k])
    misfits = ~Places.at_buses(buses).allow(solver.case, types)
    found.current_pu[misfits] = np.nan
    found.x_r[misfits] = np.nan
    return found


def worst_of_configurations(current: np.ndarray, lowest: bool) -> np.ndarray:
    """Along the first axis: the position of the highest current, or the lowest that flows. One unknown is the worst."""
    rank = np.where(current == 0, -np.inf, -current if lowest else current)
    return np.where(np.isnan(current), np.inf, rank).astype(np.float32).argmax(axis=0)


def worst_levels(each: Sequence[BusLevels], lowest: bool) -> tuple[BusLevels, np.ndarray]:
    """Each fault in its worst configuration, and by kind and bus the position of that."""
    current_pu = np.array([levels.current_pu for levels in each])
    worst = worst_of_configurations(current_pu, lowest)
    return each[0]._replace(
        current_pu=np.take_along_axis(current_pu, worst[None], axis=0)[0],
        x_r=np.take_along_axis(np.array([levels.x_r for levels in each]), worst[None], axis=0)[0],
        unfed=np.all([levels.unfed for levels in each], axis=0),
        ungrounded=np.all([levels.ungrounded for levels in each], axis=0),
        lacking=np.any([levels.lacking for levels in each], axis=0),
        unlimited=np.any([levels.unlimited for levels in each], axis=0),
    ), worst
