"""The settings of protective devices, as arrays. Currents are primary amperes."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np


class Shape(IntEnum):
    """Of a stage's curve."""

    INVERSE = 0
    DEFINITE = 1
    LONG = 2
    SHORT = 3
    MINIATURE = 4
    MHO = 5
    POINTS = 6


class Measures(IntEnum):
    PHASE = 0  # the largest
    GROUND = 1  # 3 I0
    NEGATIVE = 2  # I2
    NEUTRAL = 3  # 3 I0 in the neutral of its element


FORWARD = 1
EITHER_WAY = 0
REVERSE = -1


class Points(NamedTuple):
    current_a: np.ndarray  # rising
    time_s: np.ndarray


class Curve(NamedTuple):
    trip: Points
    clear: Points | None


class Stages(NamedTuple):
    """Those in service, in the order of their breakers. A setting that a stage's shape lacks is nan."""

    breaker: np.ndarray  # a row of the breakers
    name: np.ndarray
    shape: np.ndarray
    measures: np.ndarray
    direction: np.ndarray
    angle_deg: np.ndarray
    pickup_a: np.ndarray  # of a curve of points, its first; of a mho zone with none, 0
    dial: np.ndarray
    delay_s: np.ndarray
    at: np.ndarray
    flat_from: np.ndarray
    inverse: np.ndarray  # (n, 3): A, B and p
    gates: np.ndarray  # (n, 2): the magnetic gates of a miniature breaker
    reach_ohm: np.ndarray  # complex
    curve: np.ndarray  # a position among the curves, or NONE


class Protection(NamedTuple):
    stages: Stages
    curves: tuple[Curve, ...]
    frequent_faults: np.ndarray  # by transformer


_NO_ROWS = np.zeros(0, int)
NO_PROTECTION = Protection(
    Stages(*[_NO_ROWS] * len(Stages._fields))._replace(inverse=np.zeros((0, 3)), gates=np.zeros((0, 2))), (), _NO_ROWS
)
