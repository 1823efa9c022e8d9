"""The branches of transformers in one sequence, and their impedances between pairs of windings.

Every unit is a star of leakage impedances (star.py). In the positive and the negative sequence each leg reaches its
bus. In the zero sequence that depends on the winding (windings.py).
"""

import numpy as np

from faultcli.model.case import Case
from faultcli.model.equipment import HL, HV, MV, PAIRS, Transformers
from faultcli.network.branches import GROUND, Branches, branches, join
from faultcli.network.star import Leg, open_unless, star_legs, star_to_mesh
from faultcli.network.topology import Topology
from faultcli.network.windings import WINDINGS, neutral_impedance, shared_neutral, zero_sequence_branches
from faultcli.solver.graph import sum_by
from faultcli.solver.phasors import NEGATIVE, ZERO

_NO_PATH = complex(np.nan, np.nan)
_FIRST_OF_PAIR = [first for first, _ in PAIRS]
_SECOND_OF_PAIR = [second for _, second in PAIRS]


def transformer_branches(topology: Topology, sequence: int, loaded: bool) -> Branches:
    case = topology.case
    in_service = topology.active[case.transformers.element]
    units = Transformers._make(column[in_service] for column in case.transformers)
    present = units.bus >= 0
    terminal = case.first_terminal[units.element][:, None] + np.cumsum(present, axis=1) - 1
    a = 1 / (units.ratio * units.tap) + 0j
    no_load = _magnetizing_branches(units, terminal, a, sequence, loaded)
    if sequence == ZERO:
        return join([zero_sequence_branches(case, units, terminal, a), no_load])

    if loaded:
        phase_shift = np.radians(units.shift_deg)
        if sequence == NEGATIVE:
            phase_shift = -phase_shift
        a = a * np.exp(1j * phase_shift)
    leakage = star_legs(units, units.z1)
    legs = [Leg(terminal[:, side], a[:, side], open_unless(present[:, side], leakage[:, side])) for side in WINDINGS]
    return join([star_to_mesh(case, units.element, legs), no_load])


def _magnetizing_branches(
    units: Transformers, terminal: np.ndarray, a: np.ndarray, sequence: int, loaded: bool
) -> Branches:
    """The zero sequence has it on a solidly grounded wye, unless zm0 takes its place."""
    y = units.magnetizing * loaded
    if sequence == ZERO:
        y = y * (units.winding == "YN") * (~units.zn.any(axis=1) & np.isnan(units.zm0))[:, None]
    return branches(terminal.ravel(), GROUND, y.ravel(), a.ravel())


def pair_impedances(case: Case, zero_sequence_branches: Branches) -> tuple[np.ndarray, np.ndarray]:
    """The impedances by (sequence, unit, pair), and the off-nominal ratios by (unit, pair).

    As load-flow programs state them: seen from the pair's second bus, with the whole ratio on its first side.
    """
    units = case.transformers
    t = units.ratio * units.tap
    t_first = t[:, _FIRST_OF_PAIR]
    t_second = t[:, _SECOND_OF_PAIR]
    z0 = _zero_sequence_by_pair(case, zero_sequence_branches)
    return np.stack([z0, units.z1, units.z1]) * t_second**2, t_first / t_second


def _zero_sequence_by_pair(case: Case, branches: Branches) -> np.ndarray:
    """z0 with the neutrals of both windings; nan where the pair carries no zero-sequence current."""
    units = case.transformers
    own_neutral = neutral_impedance(units)
    own_neutral[:, HV] = 0  # it is in the shared neutral
    z0 = units.z0 + shared_neutral(case, units) + own_neutral[:, _FIRST_OF_PAIR] + own_neutral[:, _SECOND_OF_PAIR]

    # A two-winding unit that comes to a single branch has that branch's impedance, zm0 included.
    element_count = len(case.element_ids)
    owner = case.terminal_element[branches.start]
    branch_count = np.bincount(owner, minlength=element_count)[units.element]
    y = sum_by(owner, branches.y, element_count)[units.element]
    three_windings = units.bus[:, MV] >= 0
    single_branch = (branch_count == 1) & ~three_windings
    z0[single_branch, HL] = 1 / y[single_branch]

    grounded = np.isin(units.winding, ("YN", "ZN"))
    pair_grounded = grounded[:, _FIRST_OF_PAIR] | grounded[:, _SECOND_OF_PAIR]
    z0[branch_count == 0] = _NO_PATH
    z0[three_windings[:, None] & ~pair_grounded] = _NO_PATH
    return z0
