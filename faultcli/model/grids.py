"""Utility feeds on the common base: from their fault levels, and as IEC 60909 has them."""

from typing import NamedTuple

import numpy as np

from faultcli.case.section import Section
from faultcli.model import impedance, sources
from faultcli.model.bases import base_current_ka
from faultcli.model.case import IecData
from faultcli.model.equipment import INFINITE_BUS_PU, OPEN, UNLIMITED_PU, NetworkFeeders, SourceKind, Sources
from faultcli.model.impedance import NO_KV, Impedances

_LEVEL_KEYS = ("sc_mva", "sc_ka")
_GROUND_LEVEL_KEYS = ("slg_mva", "slg_ka", "x0_x1")
_INFINITE_BUS_X_R = 10.0  # it changes no result, but the ANSI method wants a resistance everywhere
_MINIMUM = "_min"  # the ending of the minimum case's keys
_TOO_STRONG = (
    "the ground-fault level must be below 1.5 times the three-phase level. Check both; slg_mva is sqrt 3 kV I."
)


_BEYOND_Z2 = "with this z2, no z0 gives its ground-fault level, so ground faults come out lower. Check both."


class _Levels(NamedTuple):
    """By grid, in per unit; nan where not given."""

    three_phase: np.ndarray
    ground: np.ndarray
    x0_x1: np.ndarray


def read_grids(section: Section, base_mva: float, bus_kv: np.ndarray) -> Sources:
    kv = bus_kv[section.buses["bus"]]
    base = impedance.own_base(section, base_mva, kv)
    _refuse_rivals(section)
    for key in ("sc_ka", "slg_ka"):
        section.refuse(section.has(key) & np.isnan(kv), key, f"{key} is a current, but {NO_KV}")
    levels = _levels(section, base_mva, kv, "")
    by_level = section.has(*_LEVEL_KEYS)
    by_ground_level = ~np.isnan(levels.ground) | ~np.isnan(levels.x0_x1)

    infinite = levels.three_phase >= UNLIMITED_PU
    impedances = Impedances(section, section.number("x_r", np.where(infinite, _INFINITE_BUS_X_R, np.nan)))
    x_r = impedances.x_r("1", by_level)
    x0_r0 = impedances.x_r("0", by_ground_level)
    z1 = impedances.read("1", base, impedance.at_angle(1 / levels.three_phase, x_r))
    impedance.require(section, z1, "1", True, "Give its fault level as sc_mva or sc_ka.")
    z2 = impedances.read("2", base, z1)
    z0_from_level, too_strong = _z0_from_level(levels, 1.0, z1, z2, x0_r0)
    if too_strong.any():
        z0_without_z2, beyond_z1 = _z0_from_level(levels, 1.0, z1, z1, x0_r0)
        section.refuse(too_strong & beyond_z1, "slg_mva", _TOO_STRONG)
        section.warn(too_strong & ~beyond_z1, "slg_mva", _BEYOND_Z2)
        z0_from_level = np.where(too_strong, z0_without_z2, z0_from_level)
    z0 = np.where(by_ground_level, z0_from_level, impedances.read("0", base, may_be_open=True))
    impedances.warn_unused()

    zero_path = sources.zero_path(section, z0, ungrounded_by_default=False)
    clash = section.own("slg_mva", "slg_ka") & (zero_path == OPEN)
    section.refuse(clash, "connection", "an ungrounded feed has no ground-fault level. Delete one of the two.")
    for key in ("mva", "kv"):
        idle = section.own(key) & by_level & ~section.has("z0", "x0", "z2", "x2")
        reason = "it is the base of z1 and z0, and a fault level is at the bus's kV"
        section.warn(idle, key, f"{key} has no effect: {reason}.")

    grids = sources.new_sources(section, SourceKind.GRID, z1)._replace(
        mva=section.number("mva"),
        z2=z2,
        z0=z0,
        zero_path=zero_path,
        p=section.number("mw") / base_mva,
        slack=section.flag("slack"),
    )
    sources.check_impedances(section, grids)
    return grids


def _refuse_rivals(section: Section) -> None:
    for rivals in (
        (*_LEVEL_KEYS, "z1", "x1"),
        [key + _MINIMUM for key in _LEVEL_KEYS],
        (*_GROUND_LEVEL_KEYS, "z0", "x0"),
        [key + _MINIMUM for key in _GROUND_LEVEL_KEYS],
    ):
        twice = np.sum([section.has(key) for key in rivals], axis=0) > 1
        section.refuse(twice, rivals[0], f"give only one of {', '.join(rivals)}.")
    section.refuse(section.has(*_LEVEL_KEYS) & section.has("r1"), "r1", "a fault level takes x_r, not r1. Replace it.")
    with_r0 = section.has(*_GROUND_LEVEL_KEYS) & section.has("r0")
    section.refuse(with_r0, "r0", "a fault level takes x0_r0, not r0. Replace it.")


def _levels(section: Section, base_mva: float, kv: np.ndarray, ending: str) -> _Levels:
    def current_pu(level: str) -> np.ndarray:
        in_mva = section.number(f"{level}_mva{ending}")
        in_ka = section.number(f"{level}_ka{ending}")
        return np.where(np.isnan(in_mva), in_ka / base_current_ka(base_mva, kv), in_mva / base_mva)

    three_phase = current_pu("sc")
    ground = current_pu("slg")
    x0_x1 = section.number(f"x0_x1{ending}")
    infinite = np.isinf(three_phase)
    # An infinite bus has no impedance in the zero sequence either, unless its row says otherwise.
    says_otherwise = section.has(*_GROUND_LEVEL_KEYS, "z0", "x0") | section.equals("connection", "Y")
    says_otherwise |= section.equals("connection", "D")
    solidly_grounded = infinite & (np.isinf(ground) | ~says_otherwise)
    return _Levels(
        three_phase=np.where(infinite, 1 / INFINITE_BUS_PU, three_phase),
        ground=np.where(solidly_grounded, np.nan, ground),
        x0_x1=np.where(solidly_grounded, 1, x0_x1),
    )


def _z0_from_level(
    levels: _Levels, c: np.ndarray | float, z1: np.ndarray, z2: np.ndarray, x0_r0: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """z0 at the angle of X0/R0: from X0/X1, or such that abs(z1 + z2 + z0) = 3 c / I.

    Also marks the levels that are too high for any z0 to give.
    """
    direction = impedance.at_angle(np.ones(len(z1)), x0_r0)
    loop = 3 * c / levels.ground
    rest = (z1 + z2) / direction  # turned so that z0 is real
    size = np.sqrt(np.maximum(loop**2 - rest.imag**2, 0)) - rest.real
    from_ratio = levels.x0_x1 * z1.imag / direction.imag
    return direction * np.where(np.isnan(size), from_ratio, size), (size < 1e-9 * abs(z1)) | np.isinf(levels.ground)


def iec_data(
    section: Section, every: Sources, base_mva: float, bus_kv: np.ndarray, bus_c: np.ndarray, minimum: bool
) -> IecData:
    """The grids in one case of IEC 60909. Each gives back its levels under the voltage factor c."""
    rows = np.flatnonzero(every.is_grid)
    z1 = every.z1[rows]
    z0 = every.z0[rows]
    c = bus_c[every.bus[rows]]
    kv = bus_kv[every.bus[rows]]
    ending = _MINIMUM if minimum else ""
    levels = _levels(section, base_mva, kv, ending)
    has_level = ~np.isnan(levels.three_phase)

    factor = np.where(section.has(*_LEVEL_KEYS) | has_level, c, 1)
    x0_r0 = z0.imag / z0.real
    z_q = z1 * factor
    if minimum:
        x0_r0 = section.number("x0_r0_min", x0_r0)
        size = np.where(has_level, 1 / levels.three_phase, abs(z1))
        z_q = impedance.at_angle(size, section.number("x_r_min", z1.imag / z1.real)) * factor
    z2_q = np.where(every.z2[rows] == z1, 1, every.z2[rows] / z1) * z_q

    # With no ground-fault level of its own, the minimum keeps X0/X1.
    from_level, too_strong = _z0_from_level(levels, c, z_q, z2_q, x0_r0)
    same_x0_x1 = z0.imag * z_q.imag / z1.imag * (1 / x0_r0 + 1j)
    z0_q = np.where(section.has("z0", "x0"), z0, same_x0_x1)
    z0_q = np.where(np.isnan(from_level), z0_q, from_level)

    which = "in the IEC minimum case" if minimum else "under IEC 60909"
    problems = section.problems(too_strong, f"slg_mva{ending}", f"{which}, {_TOO_STRONG}")
    for key in (f"sc_ka{ending}", f"slg_ka{ending}"):
        problems += section.problems(section.has(key) & np.isnan(kv), key, f"{key} is a current, but {NO_KV}")
    return IecData(bus_c, NetworkFeeders(rows, factor, z_q, z2_q, z0_q, has_level), tuple(problems))
