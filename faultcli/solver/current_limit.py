"""Sources that scale their current down to a limit, in a network that holds them as plain admittances.

At the voltage that it finds, a unit would give U. It gives s U, where s is the largest number up to 1 that keeps every
phase within its limit. The network already carries U, so the unit injects J = (s - 1) U more. That changes the
voltages, and with them U. Putting each J back until it stands still settles quickly, as a unit's own admittance is
small beside the network's.
"""

import math
from collections.abc import Callable

import numpy as np

from faultcli.errors import FaultcliError

_SETTLED = 1e-11  # of a unit's limit
# How many steps are tried with each part of the full correction. Less than all of it calms a solution that swings.
_DAMPING = ((400, 1.0), (2000, 0.5), (4000, 0.1))

# From some faults and their injections (2, faults, units), in the positive and the negative sequence: U, likewise.
Demand = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Unsettled(FaultcliError):
    def __init__(self, fault: int, units: np.ndarray) -> None:
        super().__init__("the currents of the inverters do not settle")
        self.fault = fault
        self.units = units


def largest_phase_of_i1_i2(i1: np.ndarray, i2: np.ndarray) -> np.ndarray:
    """With t = conj(I1) I2, the square of a phase is |I1|^2 + |I2|^2 + 2 Re(t a^k), for k of 0, 1 or 2."""
    t = i1.conj() * i2
    best = np.maximum(t.real, math.sqrt(3) / 2 * abs(t.imag) - t.real / 2)
    return np.sqrt(i1.real**2 + i1.imag**2 + i2.real**2 + i2.imag**2 + 2 * best)


def limiting_injections(demand: Demand, limit: np.ndarray, negative_turn: np.ndarray) -> np.ndarray:
    """J, of shape (2, faults, units). `negative_turn` is by fault and unit: how clock shifts turn I2 against I1."""
    injected = np.zeros((2, *negative_turn.shape), complex)
    faults = np.arange(len(negative_turn))
    for steps, part in _DAMPING:
        for _ in range(steps):
            before = injected[:, faults]
            u = demand(faults, before)
            s = limit / np.maximum(largest_phase_of_i1_i2(u[0], u[1] * negative_turn[faults]), limit)
            correction = (s - 1) * u - before
            moving = abs(correction).max(axis=0) > _SETTLED * limit
            goes_on = moving.any(axis=1)
            injected[:, faults] = before + np.where(goes_on, part, 1)[:, None] * correction
            faults = faults[goes_on]
            if not len(faults):
                return injected
    raise Unsettled(int(faults[0]), np.flatnonzero(moving[goes_on][0]))
