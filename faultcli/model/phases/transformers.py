"""Single-phase transformers: each coil lies between two conductors of its bus.

   hv_phases: b            hv_phases: ab           centre_tap
b --+                   a --+                       +-- a
    3 kv                    3 kv                    3
g --+                   b --+                    kv +-- g
                                                    3
                                                    +-- b
"""

import math
from typing import NamedTuple

import numpy as np

from faultcli.case.conductor_names import GROUND
from faultcli.case.section import Section
from faultcli.errors import BadValue
from faultcli.model.equipment import HL, HM, HV, LV, ML, MV, NONE, SIDES, Transformers
from faultcli.model.phasing import PHASES, SinglePhaseUnits, is_phase

_LEGS = (PHASES[0], GROUND, PHASES[1])
# By pair, of a centre tap whose half windings are interlaced: the multiples of the nameplate's R and X.
_INTERLACED_R = np.array([1.5, 1.5, 2.0])
_INTERLACED_X = np.array([1.2, 1.2, 0.8])
_THREE_PHASE_KEYS = ("connection", "zm0", "shift", "mv_shift", "x0_r0")


class Coils(NamedTuple):
    """By row of the transformers; see `SinglePhaseUnits`."""

    single_phase: np.ndarray
    centre_tap: np.ndarray
    ends: np.ndarray
    line_over_rated: np.ndarray  # (rows, 3) by winding: the line-to-line voltage of its system over its own kv


def read_coils(section: Section) -> Coils:
    single_phase = section.has("hv_phases")
    centre_tap = section.flag("centre_tap")
    advice = "Add hv_phases: b for phase to ground, or ab for phase to phase."
    lacking = (centre_tap | section.has("lv_phases", "mv_phases")) & ~single_phase
    section.refuse(lacking, "hv_phases", f"a single-phase unit needs the phases of its hv winding. {advice}")
    advice = "Delete mv: both legs are on the lv bus."
    section.refuse(centre_tap & section.has("mv"), "centre_tap", f"a centre tap has two windings. {advice}")
    for key in section.keys_used:
        if key in _THREE_PHASE_KEYS or key[:2] in ("z0", "r0", "x0") or key[-3:] in ("_zn", "_rn", "_xn"):
            advice = "Delete it: the phases say how a single-phase unit is connected."
            section.refuse(single_phase & section.own(key), key, f"{key} is for a three-phase unit. {advice}")

    ends = np.zeros((len(section), 3, 2), int)
    named = list(zip(*(section.objects(f"{side}_phases") for side in SIDES), strict=True))
    for row in np.flatnonzero(single_phase).tolist():
        hv, mv, lv = named[row]
        try:
            secondary = _legs(lv or _LEGS) if centre_tap[row] else (_coil("mv", mv or hv), _coil("lv", lv or hv))
            ends[row] = (_coil("hv", hv), *secondary)
        except BadValue as error:
            section.rows.refuse(row, "hv_phases", str(error))

    to_neutral = single_phase[:, None] & ~is_phase(ends).all(axis=2)
    to_neutral[centre_tap, LV] = False  # its kv is from leg to leg, as is that of its bus
    return Coils(single_phase, centre_tap & single_phase, ends, np.where(to_neutral, math.sqrt(3), 1))


def _coil(side: str, named: tuple[int, ...]) -> tuple[int, ...]:
    ends = (*named, GROUND) if len(named) == 1 else named
    if len(ends) != 2 or ends[0] == ends[1]:
        raise BadValue(
            f"{side}_phases must name the two ends of one winding: b for phase to ground, or ab for phase to phase. "
            "For a three-phase unit, leave it out."
        )
    return ends


def _legs(named: tuple[int, ...]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    ends = (named[0], GROUND, named[1]) if len(named) == 2 else named
    if len(ends) != 3 or len(set(ends)) != 3:
        raise BadValue("lv_phases of a centre tap names its two legs, as ab; or a leg, the middle and a leg, as anb.")
    return ends[:2], ends[1:]


def single_phase_units(section: Section, coils: Coils, units: Transformers) -> tuple[SinglePhaseUnits, Transformers]:
    """Also the transformers, with a balanced stand-in for each of these."""
    rows = np.flatnonzero(coils.single_phase)
    centre_tap = coils.centre_tap[rows]
    z = units.z1[rows]
    of_nameplate = centre_tap & np.isnan(z[:, HM])
    nameplate = z[of_nameplate, HL, None]
    z[of_nameplate] = nameplate.real * _INTERLACED_R + 1j * nameplate.imag * _INTERLACED_X
    section.remark(
        coils.centre_tap & np.isnan(units.z1[:, HM]),
        "centre_tap",
        "its half windings are taken as interlaced: from the nameplate's R + jX, primary to leg is 1.5 R + j1.2 X, "
        "and leg to leg is 2 R + j0.8 X. If they are known, give z1_hm, z1_hl and z1_ml.",
    )
    z1 = units.z1.copy()
    whole_winding = (z[:, HM] + z[:, HL]) / 2 - z[:, ML] / 4  # the two legs in series
    z1[rows[centre_tap]] = np.nan
    z1[rows[centre_tap], HL] = whole_winding[centre_tap]

    side = np.where(units.bus[rows] >= 0, np.arange(3), NONE)
    side[centre_tap, MV] = LV
    nominal_pu = math.sqrt(3) / coils.line_over_rated[rows]
    nominal_pu[centre_tap, MV:] = math.sqrt(3) / 2
    found = SinglePhaseUnits(rows, side, coils.ends[rows], nominal_pu, z, z1[rows, HL], centre_tap)
    return found, _stand_ins(coils, units._replace(z1=z1))


def _stand_ins(coils: Coils, units: Transformers) -> Transformers:
    """They pass the zero sequence where a coil returns by the neutral, and never ground the hv bus."""
    single = coils.single_phase
    by_winding = single[:, None]
    winding = np.where(is_phase(coils.ends).all(axis=2), "Y", "YN")
    winding[coils.centre_tap, LV] = "YN"
    winding[winding[:, HV] == "Y", HV] = "D"
    winding[units.bus < 0] = ""
    return units._replace(
        z0=np.where(by_winding, units.z1, units.z0),
        zm0=np.where(single, np.nan, units.zm0),
        zn=np.where(by_winding, 0, units.zn),
        shift_deg=np.where(by_winding, 0, units.shift_deg),
        winding=np.where(by_winding, winding, units.winding),
        clock=np.where(by_winding, 0, units.clock),
        has_clocks=units.has_clocks | single,
        auto=units.auto & ~single,
    )
