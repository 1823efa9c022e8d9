"""Who backs up whom.

A fault's primaries are the devices on the edge of its zone, and the backups of a primary are those on the edge of the
zone behind it. A directional device that looks away from the fault is neither, and the next beyond it takes its place:

    (A) 1> ---- <2 (B) 3> --x-- <4 (C)        For a fault at x, 3 is a primary and 1 is its backup.
"""

from typing import NamedTuple

import numpy as np

from faultcli.model.equipment import NONE
from faultcli.model.stages import FORWARD, REVERSE
from faultcli.studies.protection.devices import Devices
from faultcli.studies.protection.zones import Zones

_MOST_PASSED = 6  # devices in a row that look away


class Guards(NamedTuple):
    """Devices that stand between some zones and a current that comes towards them."""

    position: np.ndarray  # among those zones, rising
    device: np.ndarray
    behind: np.ndarray  # the zone on its far side
    way: np.ndarray  # in which that current passes it


class Backups(NamedTuple):
    position: np.ndarray  # among the faulted zones, rising
    primary: np.ndarray
    backup: np.ndarray
    way: np.ndarray  # in which the backup feeds the primary


def guards(zones: Zones, devices: Devices, start: np.ndarray, barred: np.ndarray) -> Guards:
    """For each zone of `start`, by no way through the zone of `barred` that stands beside it."""
    runs = {way: devices.having(devices.stages.direction != -way) for way in (FORWARD, REVERSE)}
    position = np.arange(len(start))
    zone = start
    came_from = barred
    found = []
    for _ in range(_MOST_PASSED + 1):
        entry, device, behind = zones.edges_of(zone)
        onward = (behind != came_from[entry]) & (behind != barred[position[entry]]) & (behind != start[position[entry]])
        entry, device, behind = (part[onward] for part in (entry, device, behind))
        way = np.where(zones.element_side[device] == zone[entry], FORWARD, REVERSE)
        stops = np.where(way == FORWARD, runs[FORWARD][device], runs[REVERSE][device])
        found.append(Guards(position[entry[stops]], device[stops], behind[stops], way[stops]))
        position = position[entry[~stops]]
        came_from = zone[entry[~stops]]
        zone = behind[~stops]
        if not len(zone):
            break
    every = Guards(*map(np.concatenate, zip(*found, strict=True)))
    _, once = np.unique(every.position * len(devices) + every.device, return_index=True)
    return Guards(*(column[once] for column in every))


def primaries_of(zones: Zones, devices: Devices, faulted: np.ndarray) -> Guards:
    return guards(zones, devices, faulted, np.full(len(faulted), NONE))


def backups_of(zones: Zones, devices: Devices, faulted: np.ndarray) -> Backups:
    """No primary of a fault is a backup in it."""
    primaries = primaries_of(zones, devices, faulted)
    behind = guards(zones, devices, primaries.behind, faulted[primaries.position])
    position = primaries.position[behind.position]
    keys = position * len(devices) + behind.device
    kept = ~np.isin(keys, primaries.position * len(devices) + primaries.device)
    return Backups(position[kept], primaries.device[behind.position[kept]], behind.device[kept], behind.way[kept])
