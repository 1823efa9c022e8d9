"""What each kind of winding does to a transformer's star (see star.py) in the zero sequence.

    YN     grounded_wye         the leg reaches its bus, with 3 zn added
    D      delta                the leg goes to ground, beside the magnetizing impedance
    ZN     grounded_zigzag      the leg is open, and the bus has a path of its own to ground
    Y, Z                        the leg is open
    YNa    shared_neutral       the one neutral of an autotransformer adds to every leg
    Ya     ungrounded_auto      the legs are open, but current passes through the series winding

Arrays are by unit, and those of shape (n, 3) also by winding or by pair.
"""

from typing import NamedTuple

import numpy as np

from faultcli.model.case import Case
from faultcli.model.equipment import HL, HM, HV, LV, MV, PAIRS, Transformers
from faultcli.network.branches import GROUND, Branches, branches, join
from faultcli.network.star import Impedance, Leg, open_unless, refuse_shorted, star_legs, star_of, star_to_mesh

WINDINGS = (HV, MV, LV)


class Windings(NamedTuple):
    """The transformers in service, as the zero sequence sees them."""

    case: Case
    units: Transformers
    terminal: np.ndarray  # (n, 3)
    a: np.ndarray  # (n, 3) the ideal ratios
    leakage: np.ndarray  # (n, 3) the legs of the star, without neutrals


def zero_sequence_branches(case: Case, units: Transformers, terminal: np.ndarray, a: np.ndarray) -> Branches:
    """A star of four legs, one to each bus and one to ground, and the paths that do not pass its star point."""
    windings = Windings(case, units, terminal, a * polarity(units), leakages(units))

    to_ground = magnetizing(units)
    for side in WINDINGS:
        to_ground = delta(windings, side, to_ground)

    neutral, behind_auto = neutral_legs(case, units)
    z = windings.leakage + neutral
    hv = grounded_wye(windings, HV, z[:, HV])
    mv = grounded_wye(windings, MV, z[:, MV])
    lv = grounded_wye(windings, LV, z[:, LV])
    lv, ground, tertiary_to_ground = behind_autotransformer(windings, behind_auto, lv, to_ground)

    parts = [star_to_mesh(case, units.element, [hv, mv, lv, ground]), tertiary_to_ground]
    for side in WINDINGS:
        parts.append(grounded_zigzag(windings, side))
    parts.append(ungrounded_auto(windings, to_ground))
    return join(parts)


def leakages(units: Transformers) -> np.ndarray:
    """The legs of the star. Where z0 of two windings is parted matters only to zm0, which joins the star point."""
    legs = star_legs(units, units.z0)
    two = units.bus[:, MV] < 0
    legs[two, HV] = units.z0[two, HL] * units.z0_hv_share[two]
    legs[two, LV] = units.z0[two, HL] * (1 - units.z0_hv_share[two])
    return legs


def polarity(units: Transformers) -> np.ndarray:
    """-1 for a winding whose zero sequence is reversed, else 1.

    Clock shifts are put back on the results, but a reversal has to be in the matrix. It occurs between wye windings
    that are 2, 6 or 10 hours apart, odd clocks behind a delta too (Dyn1yn11).
    """
    return np.where(units.clock % 4 >= 2, -1, 1)


def magnetizing(units: Transformers) -> Impedance:
    """star point -- zm0 -- ground. It is open unless the case gives it."""
    return open_unless(~np.isnan(units.zm0), units.zm0)


def delta(windings: Windings, side: int, to_ground: Impedance) -> Impedance:
    """The current circulates in the delta and none reaches the bus, so the leg joins the star's path to ground.

    bus --x    +-- z -- star point
               |
             ground
    """
    is_delta = windings.units.winding[:, side] == "D"
    return to_ground.replaced(is_delta, to_ground.in_parallel(windings.leakage[:, side]))


def grounded_wye(windings: Windings, side: int, z_with_neutral: np.ndarray) -> Leg:
    """The current passes from the bus into the star. For every other winding this leg is open.

    bus --(a)-- z + 3 zn -- star point
    """
    is_grounded_wye = windings.units.winding[:, side] == "YN"
    return Leg(windings.terminal[:, side], windings.a[:, side], open_unless(is_grounded_wye, z_with_neutral))


def grounded_zigzag(windings: Windings, side: int) -> Branches:
    """The two half windings on each limb cancel, so the bus is grounded and the other windings take no part.

    bus --(a)-- z0 + 3 zn --+    x-- star point
                            |
                          ground
    """
    units = windings.units
    zigzag = units.winding[:, side] == "ZN"
    pair = HM if side == MV else HL
    z = units.z0[zigzag, pair] + neutral_impedance(units)[zigzag, side]
    refuse_shorted(windings.case, units.element[zigzag], z == 0)
    return branches(windings.terminal[zigzag, side], GROUND, 1 / z, windings.a[zigzag, side])


def neutral_impedance(units: Transformers) -> np.ndarray:
    """By winding: 3 zn, as the neutral carries 3 I0, referred through the winding's ratio."""
    return 3 * units.zn / (units.ratio * units.tap) ** 2


def common_winding(units: Transformers) -> np.ndarray:
    """The side that an autotransformer's hv winding is tapped for: MV, or LV where there are two windings."""
    return np.where(units.bus[:, MV] >= 0, MV, LV)


def auto_turns_ratio(case: Case, units: Transformers) -> np.ndarray:
    """N = the turns of the hv winding over those of the common one. 0 where the windings are separate."""
    rows = np.arange(len(units.element))
    winding_kv = units.ratio * units.tap * case.bus_kv[units.bus]
    turns_ratio = winding_kv[:, HV] / winding_kv[rows, common_winding(units)]
    return np.where(units.auto, np.nan_to_num(turns_ratio, nan=1), 0)


def shared_neutral(case: Case, units: Transformers) -> np.ndarray:
    """By pair: what the hv neutral adds to z0. An autotransformer's carries the currents of two windings.

    Per unit of each winding's current it carries c = 1 (hv), N (common) and 0 (tertiary). So it adds
    3 zn (c_i - c_k)^2 between windings i and k:

        hv to common          3 zn (1 - N)^2
        hv to tertiary        3 zn
        common to tertiary    3 zn N^2

    With N = 0 these are the plain 3 zn of a separate hv winding.
    """
    rows = np.arange(len(units.element))
    carried = np.zeros(units.bus.shape)
    carried[:, HV] = 1
    carried[rows, common_winding(units)] = auto_turns_ratio(case, units)
    neutral = neutral_impedance(units)[:, HV]
    return np.column_stack([neutral * (carried[:, i] - carried[:, k]) ** 2 for i, k in PAIRS])


def neutral_legs(case: Case, units: Transformers) -> tuple[np.ndarray, np.ndarray]:
    """What the neutrals add to each winding's leg, and to whatever is behind an autotransformer.

    As a star, `shared_neutral` is 3 zn (1 - N) in the hv leg, 3 zn N (N - 1) in the common leg, and 3 zn N behind.
    """
    rows = np.arange(len(units.element))
    third = np.where(common_winding(units) == MV, LV, MV)
    legs = star_of(shared_neutral(case, units))
    behind_auto = legs[rows, third]
    legs[rows, third] = 0
    own_neutral = neutral_impedance(units)
    legs[:, MV] += own_neutral[:, MV]
    legs[:, LV] += own_neutral[:, LV]
    return legs, behind_auto


def behind_autotransformer(
    windings: Windings, z_neutral: np.ndarray, lv: Leg, to_ground: Impedance
) -> tuple[Leg, Leg, Branches]:
    """The lv leg and the leg to ground, with an autotransformer's z_neutral = 3 zn N before them.

        star point -- z_neutral --+-- z_tertiary -- lv bus
                                  |
                               z_ground
                                  |
                                ground

    Where only one of the two conducts, z_neutral is in series with it. A grounded wye tertiary together with zm0
    makes a second star, which is turned into its delta. The third side of that is a branch from the lv bus to ground.
    """
    units = windings.units
    has_tertiary = common_winding(units) == MV
    lv_z = lv.z.replaced(has_tertiary, lv.z.in_series(z_neutral))
    ground_z = to_ground.in_series(z_neutral)

    # Each side of the delta is (z_a z_b + z_b z_c + z_c z_a) over the leg opposite to it.
    both = (z_neutral != 0) & has_tertiary & lv.z.conducts & to_ground.conducts
    z_tertiary = lv.z.numerator
    z_ground = to_ground.numerator  # zm0 alone, as such a unit has no delta winding
    products = z_neutral * (z_tertiary + z_ground) + z_tertiary * z_ground
    refuse_shorted(windings.case, units.element, both & (products == 0))
    lv_z = lv_z.replaced(both, Impedance(products, z_ground))
    ground_z = ground_z.replaced(both, Impedance(products, z_tertiary))
    third_side = branches(lv.terminal[both], GROUND, z_neutral[both] / products[both], lv.a[both])

    count = len(units.element)
    ground = Leg(np.full(count, GROUND), np.ones(count, complex), ground_z)
    return lv._replace(z=lv_z), ground, third_side


def ungrounded_auto(windings: Windings, to_ground: Impedance) -> Branches:
    """With its neutral open, an autotransformer passes the same amperes in and out, balanced by its delta or zm0:

    V_h - V_c / N = I (z_h + z_c / N^2 + z_ground (1 - 1 / N)^2)
    """
    units = windings.units
    rows = np.flatnonzero(units.auto & (units.winding[:, HV] == "Y") & to_ground.conducts)
    common = common_winding(units)[rows]
    n = auto_turns_ratio(windings.case, units)[rows]
    z_h = windings.leakage[rows, HV]
    z_c = windings.leakage[rows, common]
    z_ground = to_ground.numerator[rows] / to_ground.denominator[rows]
    z = z_h + z_c / n**2 + z_ground * (1 - 1 / n) ** 2
    refuse_shorted(windings.case, units.element[rows], z == 0)
    return branches(
        start=windings.terminal[rows, HV],
        end=windings.terminal[rows, common],
        y=1 / z,
        a_start=windings.a[rows, HV],
        a_end=windings.a[rows, common] / n,
    )
