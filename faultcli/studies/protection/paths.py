"""What a time-current plot shows: the devices on one path from a source to a load, and what they protect."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultcli.model.equipment import NONE
from faultcli.model.faults import LINE_TO_GROUND, LINE_TO_LINE, THREE_PHASE, Places
from faultcli.model.stages import EITHER_WAY, FORWARD, REVERSE, Measures, Shape
from faultcli.studies.protection.devices import Devices
from faultcli.studies.protection.scheme import Scheme
from faultcli.studies.protection.sites import ShuntMeter, Sites

_POINTS = 160
_JUST = 1e-6
# What a stage measures of the current in a ground fault that one side feeds.
_IN_GROUND_FAULT = {Measures.PHASE: 1.0, Measures.GROUND: 1.0, Measures.NEUTRAL: 1.0, Measures.NEGATIVE: 1 / 3}


class Path(NamedTuple):
    devices: tuple[int, ...]  # from the source on
    zones: tuple[int, ...]  # that lie beyond each
    ways: tuple[int, ...]  # by device: the direction in which the path passes it


class Band(NamedTuple):
    current_a: np.ndarray
    trip_s: np.ndarray
    clear_s: np.ndarray
    stages: np.ndarray  # that make it


def paths(scheme: Scheme) -> list[Path]:
    """Outwards from the grids, and then from the generators that no grid reaches. A ring is parted where it meets."""
    zones = scheme.zones
    devices = scheme.devices
    stages = devices.stages
    by_current = stages.shape != Shape.MHO
    runs = {way: devices.having(by_current & (stages.direction != -way)) for way in (FORWARD, REVERSE)}
    edges: dict[int, list[tuple[int, int]]] = {}
    for zone, device, behind in zip(*(part.tolist() for part in zones.edges_of(np.arange(zones.count))), strict=True):
        edges.setdefault(zone, []).append((device, behind))

    sources = scheme.case.sources
    reached: dict[int, Path] = {}
    passed: set[int] = set()
    found: dict[tuple[int, ...], Path] = {}
    for kind in (sources.is_grid, ~sources.is_motor):
        queue = [zone for zone in np.flatnonzero(zones.holding(kind)).tolist() if zone not in reached]
        reached |= dict.fromkeys(queue, Path((), (), ()))
        for zone in queue:
            for device, behind in (edge for edge in edges.get(zone, ()) if edge[0] not in passed):
                passed.add(device)
                before = reached[zone]
                way = FORWARD if zones.bus_side[device] == zone else REVERSE
                path = before._replace(zones=(*before.zones, behind))
                if runs[way][device]:
                    path = path._replace(devices=(*path.devices, device), ways=(*path.ways, way))
                found.pop(before.devices, None)
                found[path.devices] = path
                if behind not in reached:
                    reached[behind] = path
                    queue.append(behind)
    inner = {devices[:k] for devices in found for k in range(len(devices))}
    return [path for path in found.values() if path.devices and path.devices not in inner]


def path_of(scheme: Scheme, devices: Sequence[int]) -> Path:
    """Of devices that were chosen by hand: with the elements that they switch."""
    return Path(tuple(devices), tuple(scheme.zones.element_side[list(devices)].tolist()), (EITHER_WAY,) * len(devices))


def highest_current_a(scheme: Scheme, device: int, measures: Measures) -> float:
    """That a device sees in a fault on either side of it: a phase current, or 3 I0. nan where it is not known."""
    devices = scheme.devices
    terminal = np.array([(devices.neutral_terminal if measures == Measures.NEUTRAL else devices.terminal)[device]])
    bus = scheme.case.terminal_bus[terminal]
    if measures != Measures.PHASE and scheme.solver.network.lacks_zero_data[bus].any():
        return np.nan
    sites = Sites.of(Places.at_buses(np.r_[bus, bus]))._replace(terminal=np.r_[NONE, terminal])
    types = [THREE_PHASE if measures == Measures.PHASE else LINE_TO_GROUND]
    (phases,) = scheme.case.terminal_phases(terminal)
    if not phases.all():  # the faults of a lateral's own phases
        kinds = [LINE_TO_LINE] * (measures == Measures.PHASE)
        kinds += [LINE_TO_GROUND] * (not scheme.solver.network.lacks_zero_data[bus].any())
        types = [choice for fault in kinds for choice in fault.choices if choice.fits(phases[None])]
        if not types:
            return np.nan
    by_kind = ShuntMeter(scheme.solver, sites, types).readings(devices, np.arange(2), np.full(2, device))
    if measures == Measures.NEUTRAL:
        return max(readings.neutral_a.max() for readings in by_kind)
    current_a = np.array([readings.current_a for readings in by_kind])
    return abs(current_a if measures == Measures.PHASE else current_a.sum(axis=2)).max()


def band(devices: Devices, device: int, way: int, highest_a: float, measures: Measures) -> Band | None:
    """From its lowest pickup to the highest current that it can see. None if it has no such stage.

    For a ground fault, it is made of every stage that the lines' currents reach.
    """
    stages = devices.stages
    counts = stages.measures != Measures.NEUTRAL if measures == Measures.GROUND else stages.measures == measures
    counts = counts & (stages.direction * way >= 0)
    stage = np.flatnonzero((devices.of_stage == device) & (stages.shape != Shape.MHO) & counts)
    if not len(stage):
        return None
    share = np.array([_IN_GROUND_FAULT[way] for way in stages.measures[stage].tolist()])
    position, corner_a = devices.corners_a(stage)
    corner_a = corner_a / share[position]
    lowest_a = corner_a.min()
    end_a = highest_a if highest_a > lowest_a else lowest_a * (100 if np.isnan(highest_a) else 1.5)
    near_pickup_a = (stages.pickup_a[stage] / share)[:, None] * (1 + np.geomspace(1e-4, 0.2, 12))
    tried_a = np.r_[
        np.geomspace(lowest_a, end_a, _POINTS), corner_a * (1 - _JUST), corner_a * (1 + _JUST), near_pickup_a.ravel()
    ]
    current_a = np.unique(tried_a[(tried_a > lowest_a) & (tried_a <= end_a)])

    each_stage = np.repeat(stage, len(current_a))
    measured_a = np.outer(share, current_a).ravel()
    trip_s = devices.trip_s(each_stage, measured_a)
    clear_s = devices.clear_s(each_stage, measured_a, trip_s)
    shape = (len(stage), len(current_a))
    return Band(current_a, trip_s.reshape(shape).min(axis=0), clear_s.reshape(shape).min(axis=0), stage)


def next_lines(scheme: Scheme, device: int) -> tuple[int, np.ndarray]:
    """The bus at the far end of a device's line, and the other lines that start there."""
    lines = scheme.case.lines
    line = scheme.devices.line[device]
    assert line != NONE
    far_bus = lines.to_bus[line] if lines.from_bus[line] == scheme.devices.bus[device] else lines.from_bus[line]
    there = ((lines.from_bus == far_bus) | (lines.to_bus == far_bus)) & scheme.solver.topology.active[lines.element]
    there[line] = False
    return int(far_bus), np.flatnonzero(there)
