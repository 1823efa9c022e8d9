"""Generators, motors and utility feeds on the common base."""

import math

import numpy as np

from faultcli.case.section import Section
from faultcli.case.values import KW_PER_HP
from faultcli.model import impedance
from faultcli.model.equipment import CONDUCTS, MISSING, OPEN, Sources
from faultcli.model.impedance import NO_KV, Base, Impedances


def read_sources(sections: dict[str, Section], base_mva: float, bus_kv: np.ndarray) -> Sources:
    parts = [
        _machines(sections["generators"], base_mva, bus_kv),
        _machines(sections["motors"], base_mva, bus_kv),
        _grids(sections["grids"], base_mva, bus_kv),
    ]
    sources = Sources(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
    return sources._replace(element=np.arange(len(sources.bus)))


def source_column(sections: dict[str, Section], key: str) -> np.ndarray:
    """A number as its row gives it, by source; nan where there is none."""
    return np.concatenate([sections[name].number(key) for name in ("generators", "motors", "grids")])


def _machines(section: Section, base_mva: float, bus_kv: np.ndarray) -> Sources:
    is_motor = section.name == "motors"
    mva = _motor_mva(section) if is_motor else section.number("mva")
    count = section.number("count", 1)
    one = impedance.own_base(section, base_mva, bus_kv[section.buses["bus"]], mva)
    base = Base(one.per_pu / count, one.per_ohm / count)
    impedances = Impedances(section)
    locked = section.has("locked_rotor")
    section.refuse(locked & section.has("z1", "x1", "r1"), "locked_rotor", "give locked_rotor or z1, not both.")
    section.refuse(locked & np.isnan(mva), "locked_rotor", "locked_rotor needs a rating. Give mva, kw or hp.")
    from_locked = impedance.at_angle(base.per_pu / section.number("locked_rotor"), impedances.x_r("1", locked))
    z1 = impedances.read("1", base, from_locked)
    impedance.require(section, z1, "1", True, "Give its subtransient reactance, such as `x1: 15%`.")
    section.refuse(section.has("xq") & section.has("z2", "x2"), "xq", "xq serves only to find x2. Keep one of them.")
    x2 = (z1.imag + impedance.per_unit(section, "xq", base).real) / 2
    x_r = impedances.x_r("2", section.has("xq"))
    z2 = impedances.read("2", base, np.where(np.isnan(x2), z1, np.where(np.isnan(x_r), z1.real, x2 / x_r) + 1j * x2))
    z0 = impedances.read("0", base, may_be_open=True)
    zero_path = _zero_path(section, z0, ungrounded_by_default=is_motor)
    zn = impedance.neutral(section, "", base, zero_path != OPEN)
    transient, steady = (impedance.per_unit(section, key, base).real for key in ("x1_transient", "x1_steady"))
    for key, x in (("x1_transient", transient), ("x1_steady", steady)):
        section.refuse(x < impedance.SMALLEST_PU, key, f"{key} must be above zero. Correct it, or leave it out.")
    impedances.warn_unused()
    induction = is_motor & ~section.equals("kind", "synchronous")
    return _sources(section, base_mva, mva * count, (z1, z2, z0, zn), zero_path)._replace(
        is_induction=induction, x1_transient=transient, x1_steady=steady
    )


def shaft_kw(motors: Section) -> np.ndarray:
    """Of one motor; nan where only mva is given."""
    return motors.number("kw", motors.number("hp") * KW_PER_HP)


def _motor_mva(section: Section) -> np.ndarray:
    section.refuse(section.has("kw") & section.has("hp"), "kw", "kw and hp are both given. Keep one.")
    hp, pf = section.number("hp"), section.number("pf")
    from_shaft = shaft_kw(section) / (pf * section.number("efficiency")) / 1000
    synchronous = section.equals("kind", "synchronous")
    kva_per_hp = np.select([synchronous & (pf == 1), synchronous, hp < 100, hp < 1000], [0.8, 1.0, 1.0, 0.95], 0.9)
    mva = section.number("mva", np.where(np.isnan(from_shaft), hp * kva_per_hp / 1000, from_shaft))
    section.refuse(section.has("kw") & np.isnan(mva), "kw", "kw needs pf and efficiency. Add them, or give mva.")
    by_table = section.has("hp") & ~section.has("mva") & np.isnan(from_shaft)
    idle = by_table & (section.own("efficiency") | (section.own("pf") & ~synchronous))
    section.warn(idle, "hp", "the rating is from the table of kVA per hp. Give both pf and efficiency to use them.")
    return mva


def _zero_path(section: Section, z0: np.ndarray, ungrounded_by_default: bool) -> np.ndarray:
    ungrounded = section.equals("connection", "Y") | section.equals("connection", "D")
    ungrounded |= impedance.is_open(section, "z0", "x0")
    if ungrounded_by_default:
        ungrounded |= np.isnan(z0) & ~section.has("connection") & ~section.own("zn", "rn", "xn")
    return np.select([ungrounded, np.isnan(z0)], [OPEN, MISSING], CONDUCTS)


def _grids(section: Section, base_mva: float, bus_kv: np.ndarray) -> Sources:
    kv = bus_kv[section.buses["bus"]]
    base = impedance.own_base(section, base_mva, kv)
    impedances = Impedances(section)
    for keys in (("sc_mva", "sc_ka", "z1", "x1"), ("slg_mva", "slg_ka", "x0_x1", "z0", "x0")):
        for group in (keys, [f"{key}_min" for key in keys]):
            twice = np.sum([section.has(key) for key in group], axis=0) > 1
            section.refuse(twice, group[0], f"give only one of {', '.join(k for k in group if k in section.fields)}.")
    by_level, by_ground_level = section.has("sc_mva", "sc_ka"), section.has("slg_mva", "slg_ka", "x0_x1")
    section.refuse(by_level & section.has("r1"), "r1", "a fault level takes x_r, not r1. Replace it.")
    section.refuse(by_ground_level & section.has("r0"), "r0", "a fault level takes x0_r0, not r0. Replace it.")
    x_r, x0_r0 = impedances.x_r("1", by_level), impedances.x_r("0", by_ground_level)
    z1 = impedances.read("1", base, impedance.at_angle(level_impedance(section, "sc", base_mva, kv), x_r))
    impedance.require(section, z1, "1", True, "Give its fault level as sc_mva or sc_ka.")
    from_level = zero_from_level(section, z1, x0_r0, base_mva, kv)
    z0 = np.where(by_ground_level, from_level, impedances.read("0", base, may_be_open=True))
    z2 = impedances.read("2", base, z1)
    zero_path = _zero_path(section, z0, ungrounded_by_default=False)
    clash = section.own("slg_mva", "slg_ka") & (zero_path == OPEN)
    section.refuse(clash, "connection", "an ungrounded feed has no ground-fault level. Delete one of the two.")
    impedances.warn_unused()
    for key in ("mva", "kv"):
        idle = section.own(key) & by_level & ~section.has("z0", "x0", "z2", "x2")
        section.warn(
            idle, key, f"{key} has no effect: it is the base of z1 and z0, and a fault level is at the bus's kV."
        )
    return _sources(section, base_mva, section.number("mva"), (z1, z2, z0, np.zeros_like(z1)), zero_path)


def level_impedance(grids: Section, level: str, base_mva: float, bus_kv: np.ndarray, ending: str = "") -> np.ndarray:
    """1 / I in per unit, for the level `sc` or `slg`; with the ending `_min`, of the minimum case."""
    in_mva, in_ka = f"{level}_mva{ending}", f"{level}_ka{ending}"
    grids.refuse(grids.has(in_ka) & np.isnan(bus_kv), in_ka, f"{in_ka} is a current, but {NO_KV}")
    return base_mva / grids.number(in_mva, math.sqrt(3) * bus_kv * grids.number(in_ka))


def zero_from_level(
    grids: Section, z1: np.ndarray, x0_r0: np.ndarray, base_mva: float, bus_kv: np.ndarray, ending: str = ""
) -> np.ndarray:
    """z0 from X0/X1, or the z0 at the angle of X0/R0 for which abs(2 z1 + z0) = 3 / I_slg."""
    loop = 3 * level_impedance(grids, "slg", base_mva, bus_kv, ending)
    direction = impedance.at_angle(np.ones(len(grids)), x0_r0)
    turned = 2 * z1 * direction.conj()
    size = np.sqrt(np.maximum(loop**2 - turned.imag**2, 0)) - turned.real
    message = (
        "the ground-fault level must be below 1.5 times the three-phase level. Check both; slg_mva is sqrt 3 kV I."
    )
    grids.refuse(size < 1e-9 * abs(z1), f"slg_mva{ending}", message)
    return direction * np.where(np.isnan(size), grids.number(f"x0_x1{ending}") * z1.imag / direction.imag, size)


def _sources(
    section: Section, base_mva: float, mva: np.ndarray, impedances: tuple[np.ndarray, ...], zero_path: np.ndarray
) -> Sources:
    z1, z2, z0, zn = impedances
    advice = "Give its real value; for an infinite bus, a grid with a large sc_mva."
    for suffix, z in (("1", z1), ("2", z2), ("0", np.where(zero_path == CONDUCTS, z0 + 3 * zn, np.nan))):
        impedance.refuse_zero(section, z, suffix, advice)
    is_motor, everywhere = section.name == "motors", np.ones(len(section), bool)
    per_mw = (-section.number("count", 1) if is_motor else 1) / base_mva
    least, most = section.number("mvar_min", -np.inf), section.number("mvar_max", np.inf)
    section.refuse(least > most, "mvar_min", "mvar_min is above mvar_max. Swap them.")
    q_min, q_max = np.sort([least * per_mw, most * per_mw], axis=0)  # a motor's are consumed, which swaps them
    idle = section.own("z0", "r0", "x0", "x0_x1") & ~np.isnan(z0) & (zero_path == OPEN)
    section.warn(idle, "z0", "z0 has no effect, as its connection is ungrounded.")
    return Sources(
        element=np.arange(len(section)),
        bus=section.buses["bus"],
        is_motor=everywhere & is_motor,
        is_induction=~everywhere,
        is_grid=everywhere & (section.name == "grids"),
        feeds=everywhere,
        mva=mva,
        z1=z1,
        x1_transient=z1.imag,
        x1_steady=z1.imag,
        z2=z2,
        z0=z0,
        zn=zn,
        zero_path=zero_path,
        p=section.number("mw") * per_mw,
        q=section.number("mvar") * per_mw,
        q_min=q_min,
        q_max=q_max,
        v=voltages(section),
        slack=section.flag("slack"),
    )


def voltages(section: Section) -> np.ndarray:
    """The key `v` of a bus or a source."""
    v = section.measure("v").value
    wrong = (abs(v) > 3) | (abs(v) < 0.01)
    section.refuse(wrong, "v", lambda row: f"v is {abs(v[row]):g}, but it is in per unit. Give a value near 1.")
    return v
