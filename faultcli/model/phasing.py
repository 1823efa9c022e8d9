"""What a case adds to its equipment to describe it conductor by conductor. model/phases/ reads it.

A conductor at a bus has a number: 0 is ground, 1 to 3 are the phases a to c, and the rest are neutral wires.

An unbalanced element keeps its row in `Lines`, `Switches` or `Transformers`. That row is a balanced stand-in: it tells
what is joined to what, and it is exact wherever the element is a dead end that carries no current.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError, listing

PHASES = (1, 2, 3)


class PhaseLines(NamedTuple):
    """The unbalanced lines that have n conductors."""

    row: np.ndarray  # of Lines
    start: np.ndarray  # (lines, n): the conductors at the `from` bus, in the order of the matrices
    end: np.ndarray  # (lines, n)
    z: np.ndarray  # (lines, n, n); nan for a line that is given by z1 and z0
    z1: np.ndarray  # of the stand-in, as it was read. What a method adds to that is added to each conductor
    b: np.ndarray  # (lines, n, n): the whole charging


class Poles(NamedTuple):
    """One entry for each conductor of the switches that name theirs."""

    row: np.ndarray  # of Switches
    start: np.ndarray
    end: np.ndarray


class SinglePhaseUnits(NamedTuple):
    """Arrays of shape (units, 3) are by coil or by pair. The legs of a centre tap are the coils MV and LV."""

    row: np.ndarray  # of Transformers
    side: np.ndarray  # (units, 3): the winding of Transformers whose bus, ratio and tap the coil has; NONE for no coil
    ends: np.ndarray  # (units, 3, 2): the conductors that a coil lies between, the dotted end first
    nominal_pu: np.ndarray  # (units, 3): the nominal voltage across a coil, on its bus's voltage to neutral
    z: np.ndarray  # (units, 3) by pair
    z1: np.ndarray  # of the stand-in's pair HL, as it was read. A method's factor on that applies to every pair
    centre_tap: np.ndarray


class Phasing(NamedTuple):
    lines: tuple[PhaseLines, ...]
    poles: Poles
    units: SinglePhaseUnits
    unbalanced: np.ndarray  # by element
    terminal_phases: np.ndarray  # (terminals, 3): marks the phases that it is joined to
    beyond: np.ndarray  # by bus: every way from a source to it passes an unbalanced element
    obstacles: tuple[str, ...]  # the ids of the unbalanced elements that are no passive dead ends
    bus_phases: np.ndarray | None = None  # of a copy whose breakers have opened: those that the buses had before

    @property
    def only_dead_ends(self) -> bool:
        """Then the sequence networks hold for every bus that is not `beyond`."""
        return not self.obstacles

    def require_balanced(self, what: str) -> None:
        if self.obstacles:
            raise FaultcliError(
                f"{what} needs a balanced network, and this one is solved phase by phase on account of "
                f"{listing(self.obstacles, 6)}. Use lone shunt faults by the classical or the ANSI method, with "
                "--prefault no-load or flat."
            )

    def with_impedances(self, change: Callable[[np.ndarray], np.ndarray]) -> "Phasing":
        """With every impedance changed, and no charging."""
        lines = tuple(each._replace(z=change(each.z), z1=change(each.z1), b=0 * each.b) for each in self.lines)
        units = self.units._replace(z=change(self.units.z), z1=change(self.units.z1))
        return self._replace(lines=lines, units=units)


def is_phase(conductor: np.ndarray) -> np.ndarray:
    return (conductor >= PHASES[0]) & (conductor <= PHASES[-1])


def from_sequences(positive: np.ndarray, zero: np.ndarray, size: int) -> np.ndarray:
    """The matrices of transposed lines: (2 z1 + z0) / 3 on the diagonal, and (z0 - z1) / 3 off it."""
    return ((zero - positive) / 3)[:, None, None] + positive[:, None, None] * np.eye(size)
