"""Symmetrical components. Sequences are in the order 0, 1, 2, and phases a, b, c."""

import math

import numpy as np

ZERO = 0
POSITIVE = 1
NEGATIVE = 2
SEQUENCES = (ZERO, POSITIVE, NEGATIVE)

A = complex(-0.5, math.sqrt(3) / 2)
TO_PHASES = np.array([[1, 1, 1], [1, A.conjugate(), A], [1, A, A.conjugate()]])
TO_SEQUENCES = TO_PHASES.conj() / 3
NOISE = 1e-10  # of the phasors that a value was worked out from


def to_phases(sequences: np.ndarray) -> np.ndarray:
    """For arrays of shape (3, ...). What is left of phasors that cancel becomes an exact zero."""
    return _transform(TO_PHASES, sequences)


def to_sequences(phases: np.ndarray) -> np.ndarray:
    return _transform(TO_SEQUENCES, phases)


def _transform(matrix: np.ndarray, parts: np.ndarray) -> np.ndarray:
    whole = np.stack([row[0] * parts[0] + row[1] * parts[1] + row[2] * parts[2] for row in matrix])
    return without_noise(whole, abs(parts).max(axis=0))


def without_noise(phasors: np.ndarray, scale: np.ndarray | float) -> np.ndarray:
    """Rounding errors far below `scale` set to zero, so that no angle of nothing is printed."""
    floor = NOISE * scale
    real = np.where(abs(phasors.real) < floor, 0, phasors.real)
    imaginary = np.where(abs(phasors.imag) < floor, 0, phasors.imag)
    return real + 1j * imaginary


def degrees(phasors: np.ndarray) -> np.ndarray:
    """Angles above -180 and up to 180."""
    angle = np.degrees(np.angle(phasors + 0.0))
    return np.where(angle < -180 + 1e-9, 180.0, angle)
