"""The figures that are read off a fault's phasors."""

import numpy as np

from faultcli.solver.phasors import to_phases, without_noise

USUAL_PU = 0.1  # rounding errors are those of quantities at least this large, however small the result


def cleaned(sequences: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Sequence and phase phasors, with exact zeros where they cancel."""
    sequences = without_noise(sequences, np.maximum(abs(sequences).max(axis=0), USUAL_PU))
    return sequences, to_phases(sequences)


def largest_phase(sequences: np.ndarray) -> np.ndarray:
    return abs(cleaned(sequences)[1]).max(axis=0)


def x_over_r(z: np.ndarray) -> np.ndarray:
    """nan where there is no resistance."""
    return np.divide(z.imag, z.real, out=np.full(z.shape, np.nan), where=abs(z.real) > 1e-9 * abs(z))
