"""The closed forms for one shunt fault, at many points at once.

Each fault is a function from the Thevenin equivalent to the sequence currents (I0, I1, I2). They take the special
phase as the reference: the faulted one of a line-to-ground fault, and the healthy one of a fault between two lines.
"""

from typing import NamedTuple

import numpy as np

from faultcli.solver.inverse import Singular
from faultcli.solver.phasors import A

_NO_IMPEDANCE_PU = 1e-13

SequenceCurrents = tuple[np.ndarray, np.ndarray, np.ndarray]


class Thevenin(NamedTuple):
    """The network as each point sees it. An impedance is nan where there is no path."""

    v: np.ndarray  # prefault; zero where no source feeds the point
    z0: np.ndarray
    z1: np.ndarray
    z2: np.ndarray

    def of_fault(self, kind: str) -> np.ndarray:
        """The impedance that a bolted fault of this kind puts behind the source. Its X/R sets the DC decay."""
        if kind in ("3ph", "3phg"):
            return self.z1
        if kind == "slg":
            return self.z1 + self.z2 + self.z0
        if kind == "ll":
            return self.z1 + self.z2
        with np.errstate(all="ignore"):
            return self.z1 + np.where(np.isnan(self.z0), self.z2, self.z2 * self.z0 / (self.z2 + self.z0))


def three_phase(thevenin: Thevenin, zf: np.ndarray | complex) -> SequenceCurrents:
    """The positive-sequence network alone.

    I1 = V / (Z1 + Zf)
    I0 = I2 = 0
    """
    i1 = _divide(thevenin.v, thevenin.z1 + zf)
    zero = np.zeros_like(i1)
    return zero, i1, zero


def single_line_to_ground(thevenin: Thevenin, zf: np.ndarray | complex) -> SequenceCurrents:
    """The three networks in series. With no path to ground, no current flows.

    I0 = I1 = I2 = V / (Z1 + Z2 + Z0 + 3 Zf)
    """
    v, z0, z1, z2 = thevenin
    grounded = ~np.isnan(z0)
    i1 = _divide(np.where(grounded, v, 0), z1 + z2 + (z0 + 3 * zf))
    return i1, i1, i1


def line_to_line(thevenin: Thevenin, zf: np.ndarray | complex) -> SequenceCurrents:
    """The positive- and the negative-sequence network against each other.

    I1 = -I2 = V / (Z1 + Z2 + Zf)
    I0 = 0
    """
    i1 = _divide(thevenin.v, thevenin.z1 + thevenin.z2 + zf)
    return np.zeros_like(i1), i1, -i1


def double_line_to_ground(thevenin: Thevenin, zf: np.ndarray | complex) -> SequenceCurrents:
    """The three networks in parallel: I1 = V / (Z1 + Z2 || Zg) with Zg = Z0 + 3 Zf, and I2 and I0 divide it.

    Multiplied out, with D = Z1 (Z2 + Zg) + Z2 Zg, so that Z2 + Zg may be zero:

        I1 =  V (Z2 + Zg) / D
        I2 = -V Zg / D
        I0 = -V Z2 / D

    With no path to ground it is a bolted line-to-line fault, I1 = -I2 = V / (Z1 + Z2).
    """
    v, z0, z1, z2 = thevenin
    grounded = ~np.isnan(z0)
    zg = z0 + 3 * zf
    d = np.where(grounded, z1 * (z2 + zg) + z2 * zg, z1 + z2)
    v_over_d = _divide(v, d, scale=abs(z2) + np.where(grounded, abs(zg), 1))
    i1 = np.where(grounded, z2 + zg, 1) * v_over_d
    i2 = np.where(grounded, -zg, -1) * v_over_d
    i0 = np.where(grounded, -z2, 0) * v_over_d
    return i0, i1, i2


_FAULTS = {
    "3ph": three_phase,
    "3phg": three_phase,
    "slg": single_line_to_ground,
    "ll": line_to_line,
    "dlg": double_line_to_ground,
}


def solve_shunt(
    kind: str, special_phase: int, thevenin: Thevenin, zf: np.ndarray | complex = 0j, zp: np.ndarray | complex = 0j
) -> tuple[np.ndarray, np.ndarray]:
    """The sequence currents into the fault and the sequence voltages at it, each of shape (3, points)."""
    # A dead point gets no voltage behind 1 pu, so that it draws no current.
    live = (thevenin.v != 0) & ~np.isnan(thevenin.z1)
    v = np.where(live, thevenin.v, 0)
    z0 = np.where(live, thevenin.z0, np.nan)
    z1 = np.where(live, thevenin.z1, 1)
    z2 = np.where(live, thevenin.z2, 1)

    # Zp is in each faulted phase, so it adds to the impedance of every sequence.
    i0, i1, i2 = _FAULTS[kind](Thevenin(v, z0 + zp, z1 + zp, z2 + zp), zf)

    v1 = v - z1 * i1
    v2 = -z2 * i2
    v0 = np.where(np.isnan(z0), _ungrounded_v0(kind, v1, v2, zp * i1), -z0 * i0)

    to_phase_a = np.array([A**-special_phase, 1, A**special_phase])[:, None]
    return np.stack([i0, i1, i2]) * to_phase_a, np.stack([v0, v1, v2]) * to_phase_a


def _ungrounded_v0(kind: str, v1: np.ndarray, v2: np.ndarray, drop_in_zp: np.ndarray) -> np.ndarray:
    """With no path to ground, the fault itself fixes V0: it ties its phases to ground."""
    if kind == "slg":  # V0 + V1 + V2 = 0
        return -v1 - v2
    if kind == "dlg":  # V0 = V1 - Zp I1
        return v1 - drop_in_zp
    return np.zeros_like(v1)


def _divide(v: np.ndarray, z: np.ndarray, scale: np.ndarray | float = 1.0) -> np.ndarray:
    """V / Z, and zero where V is. A Z that is nothing beside `scale` is a resonance."""
    driven = v != 0
    resonant = np.flatnonzero(driven & (abs(z) <= _NO_IMPEDANCE_PU * scale))
    if len(resonant):
        raise Singular(resonant)
    return v / np.where(driven, z, 1)
