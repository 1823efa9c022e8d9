"""Each kind of equipment as arrays, one entry per element, in per unit on the case's base.

`element` numbers a row among all the elements of the case. A value that was not given is nan.
"""

from enum import IntEnum, StrEnum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from faultcli.standards.conductors import Cable

# How a source or a line stands in the zero sequence.
CONDUCTS, OPEN, MISSING = range(3)

# The columns of a transformer's arrays: its windings, and its pairs of windings.
HV, MV, LV = range(3)
HM, HL, ML = range(3)
PAIRS = ((HV, MV), (HV, LV), (MV, LV))
SIDES = ("hv", "mv", "lv")
PAIR_NAMES = ("hm", "hl", "ml")

NONE = -1  # in place of the number of a bus, an element or a terminal


# What stands for the zero impedance of an infinite bus. It is far below the last digit of any other impedance, and a
# fault that draws anything like its inverse has no limit.
INFINITE_BUS_PU = 1e-11
UNLIMITED_PU = 1e-2 / INFINITE_BUS_PU


class SourceKind(IntEnum):
    GENERATOR = 0
    SYNCHRONOUS_MOTOR = 1
    INDUCTION_MOTOR = 2
    GRID = 3
    CONVERTER = 4  # a full-converter unit
    DOUBLY_FED = 5


class Sources(NamedTuple):
    """Generators, motors, grids and inverters: each is a voltage behind an impedance, a converter until it reaches
    its limit. A row is all its `count` units together.
    """

    element: np.ndarray
    bus: np.ndarray
    kind: np.ndarray
    feeds: np.ndarray  # False for a machine that a period or a method leaves out
    mva: np.ndarray  # rating
    z1: np.ndarray
    x1_transient: np.ndarray
    x1_steady: np.ndarray
    z2: np.ndarray  # nan for a converter that gives no negative sequence
    z0: np.ndarray  # without the neutral
    zn: np.ndarray
    zero_path: np.ndarray
    i_max: np.ndarray  # a converter's largest phase current
    # For the load flow
    p: np.ndarray  # generated before the fault, so negative for a motor
    q: np.ndarray
    q_min: np.ndarray
    q_max: np.ndarray
    v: np.ndarray
    v_at: np.ndarray  # the bus at which it holds v
    slack: np.ndarray
    # The nameplate of one unit, for the standards
    unit_mva: np.ndarray
    rated_kv: np.ndarray
    pf: np.ndarray
    efficiency: np.ndarray
    shaft_kw: np.ndarray
    pole_pairs: np.ndarray  # as given, or from the speed
    voltage_range: np.ndarray  # pG; 0 where none is given
    undamped_hydro: np.ndarray
    unit_transformer: np.ndarray  # a row of Transformers, or NONE

    @property
    def is_grid(self) -> np.ndarray:
        return self.kind == SourceKind.GRID

    @property
    def is_generator(self) -> np.ndarray:
        return self.kind == SourceKind.GENERATOR

    @property
    def is_induction(self) -> np.ndarray:
        return self.kind == SourceKind.INDUCTION_MOTOR

    @property
    def is_motor(self) -> np.ndarray:
        return self.is_induction | (self.kind == SourceKind.SYNCHRONOUS_MOTOR)

    @property
    def is_converter(self) -> np.ndarray:
        return self.kind == SourceKind.CONVERTER

    @property
    def is_inverter(self) -> np.ndarray:
        return self.is_converter | (self.kind == SourceKind.DOUBLY_FED)

    @property
    def is_synchronous(self) -> np.ndarray:
        return self.is_generator | (self.kind == SourceKind.SYNCHRONOUS_MOTOR)


class NetworkFeeders(NamedTuple):
    """The grids as IEC 60909 has them in one of its cases: ZQ = c Un / (sqrt 3 Ik'')."""

    source: np.ndarray  # a row of Sources
    factor: np.ndarray  # c; 1 for a grid that is given by its impedance
    z1: np.ndarray
    z2: np.ndarray
    z0: np.ndarray
    has_own_level: np.ndarray  # False where the maximum level stands in for the minimum


class Transformers(NamedTuple):
    """Arrays of shape (n, 3) are by winding or by pair. A two-winding unit has no MV, and only the pair HL.

    A row is all its `parallel` units together.
    """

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
    has_rating: np.ndarray  # without one, `mva` is the common base
    oltc: np.ndarray
    tolerance: np.ndarray  # z1 and z0 are at its lower end
    z0_hv_share: np.ndarray  # of a two-winding unit's z0: the part on the hv side of zm0
    magnetizing: np.ndarray  # (n, 3) the no-load admittance across each winding, behind that winding's ideal ratio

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
    end_temperature_c: np.ndarray
    warming: np.ndarray  # (n, 3) by sequence: its resistance over that at 20 degrees C
    in_ohms: np.ndarray  # as z1 was given
    cable: "dict[int, Cable]"  # by row: the conductor that it names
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


class DeviceKind(StrEnum):
    HV = "hv"
    LV_POWER = "lv-power"
    LV_POWER_FUSED = "lv-power-fused"
    LV_MOULDED = "lv-moulded"
    FUSE = "fuse"


class Breakers(NamedTuple):
    """Breakers and fuses. They are no elements, as they leave the network as it is."""

    ids: tuple[str, ...]
    in_service: np.ndarray
    bus: np.ndarray
    element: np.ndarray  # that it switches, or NONE
    terminal: np.ndarray  # of that element at its bus, or NONE
    kind: np.ndarray  # of DeviceKind; as the bus's kV suggests where none is given
    has_kind: np.ndarray
    cycles: np.ndarray
    interrupting_ka: np.ndarray
    momentary_ka: np.ndarray
    peak_ka: np.ndarray
    thermal_ka: np.ndarray
    max_kv: np.ndarray  # at which `interrupting_ka` holds
    k: np.ndarray  # the voltage range factor; 1 where none is given

    def names(self, rows: np.ndarray) -> list[str]:
        return [self.ids[row] for row in rows.tolist()]


class Ratings(NamedTuple):
    """By element: the one figure by which its author knows it, in that author's unit, such as 2500 hp."""

    value: np.ndarray
    unit: np.ndarray


class Configuration(NamedTuple):
    """One way in which the network is run."""

    in_service: np.ndarray  # by element
    closed: np.ndarray  # by switch
