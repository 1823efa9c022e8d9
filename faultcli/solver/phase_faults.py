"""One shunt fault in the phase domain, at many points at once.

A point is its open-circuit voltages V and its 3 by 3 block Z of Zbus. A fault lets currents I = L x flow, where each
column of L is one way through it: from a phase to ground, or from a phase to another. With Zf its own impedances,

    L' (V - Z L x) = L' Zf L x        so        x = (L' (Z + Zf) L)^-1 L' V

Where there is no path to ground, the voltages may also move by P u, and no current can flow that has P I other than
zero. P is the point's block of the projection on the free voltages.
"""

from typing import NamedTuple

import numpy as np

from faultcli.solver.inverse import Singular

NOT_FREE = 1e-12  # an eigenvalue of L' P L below this is rounding
_CANCELLED = 1e-13


class PhaseThevenin(NamedTuple):
    """A phase that a point lacks has zeros."""

    v: np.ndarray  # (points, 3)
    z: np.ndarray  # (points, 3, 3)
    free: np.ndarray  # (points, 3, 3): P

    def take(self, points: np.ndarray) -> "PhaseThevenin":
        return PhaseThevenin(self.v[points], self.z[points], self.free[points])


class PhaseFault(NamedTuple):
    """Arrays of shape (points, 3)."""

    current: np.ndarray
    voltage: np.ndarray
    offset: np.ndarray  # u


def ways_through(kind: str, phases: np.ndarray) -> np.ndarray:
    """L. `phases` marks the faulted ones."""
    to_ground = np.eye(3)[:, phases]
    return to_ground[:, :-1] - to_ground[:, 1:] if kind in ("3ph", "ll") else to_ground


def own_impedances(kind: str, zf: np.ndarray, zp: np.ndarray) -> np.ndarray:
    """Zf. Each phase has zp. zf is between the two of an ll fault, common to those of a dlg, and else in each."""
    in_each = {"ll": zp + zf / 2, "dlg": zp}.get(kind, zp + zf)
    common = zf if kind == "dlg" else 0 * zf
    return in_each[:, None, None] * np.eye(3) + common[:, None, None]


def solve_phase_fault(
    kind: str, phases: np.ndarray, thevenin: PhaseThevenin, zf: np.ndarray, zp: np.ndarray
) -> PhaseFault:
    ways = ways_through(kind, phases)
    size = ways.shape[1]
    z = _between(ways, thevenin.z + own_impedances(kind, zf, zp))
    v = thevenin.v @ ways

    # The ways that would charge an ungrounded system are barred: their rows and columns become the identity's.
    floating = np.flatnonzero(thevenin.free.any(axis=(1, 2)))
    weight, direction = np.linalg.eigh(_between(ways, thevenin.free[floating]))
    is_barred = weight > NOT_FREE
    barred = (direction * is_barred[:, None, :]) @ _adjoint(direction)
    allowed = np.eye(size) - barred
    matrix = z.copy()
    driving = v.copy()
    matrix[floating] = allowed @ z[floating] @ allowed + barred
    driving[floating] = _times(allowed, v[floating])
    matrix[~v.any(axis=1)] = np.eye(size)  # a dead point draws no current

    resonant = np.flatnonzero(abs(np.linalg.det(matrix)) <= _CANCELLED**size)
    if len(resonant):
        raise Singular(resonant)
    x = np.linalg.solve(matrix, driving[..., None])[..., 0]
    x[floating[is_barred.all(axis=1)]] = 0
    current = x @ ways.T

    # The free voltages take up what is left across the barred ways: L' P L m = L' (Z + Zf) L x - L' V, and u = L m.
    inverse_weight = np.divide(1, weight, out=np.zeros(weight.shape), where=is_barred)
    pseudo_inverse = (direction * inverse_weight[:, None, :]) @ _adjoint(direction)
    offset = np.zeros_like(current)
    offset[floating] = _times(pseudo_inverse, _times(z[floating], x[floating]) - v[floating]) @ ways.T
    voltage = thevenin.v - _times(thevenin.z, current)
    voltage[floating] += _times(thevenin.free[floating], offset[floating])
    return PhaseFault(current, voltage, offset)


def _between(ways: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    """L' M L, as one product for all the matrices."""
    size = ways.shape[1]
    return (matrices.reshape(-1, 9) @ np.kron(ways, ways)).reshape(-1, size, size)


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return np.einsum("pik,pk->pi", matrices, vectors)


def _adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().transpose(0, 2, 1)
