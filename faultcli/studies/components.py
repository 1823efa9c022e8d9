"""`components`: phase phasors to symmetrical components and back, and the power that they carry."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultcli.case.values import split_complex
from faultcli.errors import BadValue, quoted
from faultcli.solver.phasors import to_phases, to_sequences, without_noise


class Components(NamedTuple):
    are_phases: bool
    v: np.ndarray
    i: np.ndarray | None = None
    s: np.ndarray | None = None  # of each component, and then the total


def components(phasors: Sequence[str], currents: Sequence[str] | None, inverse: bool) -> Components:
    transform = to_phases if inverse else to_sequences
    v = transform(_read(phasors))
    if not currents:
        return Components(inverse, v)
    i = transform(_read(currents))
    # S = Va Ia* + Vb Ib* + Vc Ic* = 3 (V0 I0* + V1 I1* + V2 I2*)
    s = v * i.conj() * (1 if inverse else 3)
    return Components(inverse, v, i, without_noise(np.r_[s, s.sum()], abs(s).max()))


def _read(texts: Sequence[str]) -> np.ndarray:
    phasors = []
    for text in texts:
        value, _, rest = split_complex(text)
        if rest.strip():
            raise BadValue(f"{quoted(text)} is no phasor. Write it with no unit, as 1.6@25 or 0.3+j0.4.")
        phasors.append(value)
    return np.array(phasors)
