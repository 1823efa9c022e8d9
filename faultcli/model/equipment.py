"""Each kind of equipment as arrays, one entry per element, in per unit on the case's base.

`element` numbers a row among all the elements of the case. A value that was not given is nan.
"""

from typing import NamedTuple

import numpy as np

# How a source or a line stands in the zero sequence.
CONDUCTS, OPEN, MISSING = range(3)
# The columns of a transformer's arrays: its windings, and its pairs of windings.
HV, MV, LV = range(3)
HM, HL, ML = range(3)
PAIRS = ((HV, MV), (HV, LV), (MV, LV))


class Sources(NamedTuple):
    """Generators, motors and grids: each is a voltage behind an impedance."""

    element: np.ndarray
    bus: np.ndarray
    is_motor: np.ndarray
    is_induction: np.ndarray
    is_grid: np.ndarray
    feeds: np.ndarray  # False for a machine that a period or a method leaves out
    mva: np.ndarray  # rating, of all `count` motors together
    z1: np.ndarray
    x1_transient: np.ndarray
    x1_steady: np.ndarray
    z2: np.ndarray
    z0: np.ndarray  # without the neutral
    zn: np.ndarray
    zero_path: np.ndarray
    p: np.ndarray  # generated before the fault, so negative for a motor
    q: np.ndarray
    q_min: np.ndarray
    q_max: np.ndarray
    v: np.ndarray
    slack: np.ndarray


class Transformers(NamedTuple):
    """Arrays of shape (n, 3) are by winding or by pair. A two-winding unit has no MV, and only the pair HL."""

    element: np.ndarray
    bus: np.ndarray  # (n, 3); -1 for no winding
    mva: np.ndarray  # (n, 3)
    ratio: np.ndarray  # (n, 3) rated kV over the bus's kV
    tap: np.ndarray  # (n, 3)
    shift_deg: np.ndarray  # (n, 3)
    z1: np.ndarray  # (n, 3) by pair, at the rated kV, between the ideal ratios
    z0: np.ndarray  # (n, 3) by pair
    zm0: np.ndarray  # nan is open
    zn: np.ndarray  # (n, 3) on the base of each winding's bus
    winding: np.ndarray  # (n, 3) "Y", "YN", "D", "Z" or "ZN"; "" where unknown
    clock: np.ndarray  # (n, 3)
    has_clocks: np.ndarray
    auto: np.ndarray

    @property
    def pair_mva(self) -> np.ndarray:
        """(n, 3) by pair: the smaller of its two ratings."""
        return np.stack([self.mva[:, pair].min(axis=1) for pair in PAIRS], axis=1)


class Lines(NamedTuple):
    """All `parallel` circuits of a row together."""

    element: np.ndarray
    from_bus: np.ndarray
    to_bus: np.ndarray
    z1: np.ndarray
    z2: np.ndarray
    z0: np.ndarray
    zero_path: np.ndarray
    b1: np.ndarray
    b0: np.ndarray
    length_km: np.ndarray
    z012: dict[int, np.ndarray]  # by row: the full sequence matrix of a line given by zabc or geometry


class Couplings(NamedTuple):
    """One entry per pair of lines."""

    element: np.ndarray
    first: np.ndarray  # a row of Lines
    second: np.ndarray
    z0: np.ndarray


class Switches(NamedTuple):
    element: np.ndarray
    from_bus: np.ndarray
    to_bus: np.ndarray
    closed: np.ndarray


class Groundings(NamedTuple):
    element: np.ndarray
    bus: np.ndarray
    z0: np.ndarray
    zn: np.ndarray


class Loads(NamedTuple):
    """Loads, then shunts."""

    element: np.ndarray
    bus: np.ndarray
    s: np.ndarray  # the part that draws a constant power
    y: np.ndarray  # the part that is a constant admittance
    grounded: np.ndarray
    zn: np.ndarray
