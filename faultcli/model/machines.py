"""Generators and motors on the common base."""

import numpy as np

from faultcli.case.section import Section
from faultcli.model import impedance, sources
from faultcli.model.equipment import OPEN, SourceKind, Sources
from faultcli.model.impedance import Base, Impedances
from faultcli.standards import motors


def read_generators(section: Section, base_mva: float, bus_kv: np.ndarray) -> Sources:
    mva, pf = _generator_rating(section)
    base = impedance.own_base(section, base_mva, bus_kv[section.buses["bus"]], mva)
    impedances = Impedances(section)
    z1 = impedances.read("1", base)
    machines = _machines(section, SourceKind.GENERATOR, impedances, base, z1)
    mvar_min, mvar_max = _reactive_limits(section)
    return machines._replace(
        mva=mva,
        unit_mva=mva,
        pf=pf,
        p=section.number("mw") / base_mva,
        q=section.number("mvar") / base_mva,
        q_min=mvar_min / base_mva,
        q_max=mvar_max / base_mva,
        slack=section.flag("slack"),
        voltage_range=section.number("voltage_range", 0),
        undamped_hydro=section.equals("kind", "hydro-undamped"),
    )


def _generator_rating(section: Section) -> tuple[np.ndarray, np.ndarray]:
    """MVA and power factor. A nameplate may give any two of those and kW."""
    mw = section.number("kw") / 1000
    mva = section.number("mva", mw / section.number("pf"))
    section.refuse(section.has("kw") & np.isnan(mva), "kw", "kw needs pf for the rating. Add it, or give kva.")
    pf = section.number("pf", mw / mva)
    section.refuse(pf > 1, "kw", "kw is above the rating. Check both, and their units.")
    section.warn(abs(mw / mva - pf) > 0.02, "kw", "kw is not pf times the rating, which is taken. Check the three.")
    return mva, pf


def _motor_mvar(section: Section) -> np.ndarray:
    """Consumed by one motor. A bare pf is only the rated one, and says nothing of the state before the fault."""
    leading = section.says("pf", "leading")
    in_state = leading | section.says("pf", "lagging")
    mvar = section.number("mw") * np.tan(np.arccos(section.number("pf")))
    mvar = section.number("mvar", np.where(in_state, np.where(leading, -mvar, mvar), np.nan))
    idle = section.has("mw") & section.own("pf") & np.isnan(mvar) & ~section.has("v")
    advice = "For that, write it with `leading` or `lagging`, or give mvar."
    section.remark(idle, "pf", f"pf is the rated power factor, and gives mw no mvar. {advice}")
    return mvar


def read_motors(section: Section, base_mva: float, frequency_hz: float, bus_kv: np.ndarray) -> Sources:
    synchronous = section.equals("kind", "synchronous")
    shaft_kw = section.number("kw", section.number("hp") * motors.KW_PER_HP)
    unit_mva = _motor_mva(section, shaft_kw, synchronous)
    count = section.number("count", 1)
    of_one = impedance.own_base(section, base_mva, bus_kv[section.buses["bus"]], unit_mva)
    base = of_one.of_several(count)

    impedances = Impedances(section)
    locked = section.has("locked_rotor")
    section.refuse(locked & section.has("z1", "x1", "r1"), "locked_rotor", "give locked_rotor or z1, not both.")
    section.refuse(locked & np.isnan(unit_mva), "locked_rotor", "locked_rotor needs a rating. Give mva, kw or hp.")
    z_locked = impedance.at_angle(base.per_pu / section.number("locked_rotor"), impedances.x_r("1", locked))
    z1 = impedances.read("1", base, z_locked)
    machines = _machines(section, SourceKind.INDUCTION_MOTOR, impedances, base, z1)

    generated_per_mw = -count / base_mva  # a motor's powers are consumed, which also swaps its limits
    mvar_min, mvar_max = _reactive_limits(section)
    return machines._replace(
        kind=np.where(synchronous, SourceKind.SYNCHRONOUS_MOTOR, SourceKind.INDUCTION_MOTOR),
        mva=unit_mva * count,
        unit_mva=unit_mva,
        p=section.number("mw") * generated_per_mw,
        q=_motor_mvar(section) * generated_per_mw,
        q_min=mvar_max * generated_per_mw,
        q_max=mvar_min * generated_per_mw,
        efficiency=section.number("efficiency"),
        shaft_kw=shaft_kw,
        pole_pairs=_pole_pairs(section, frequency_hz),
    )


def _machines(section: Section, kind: SourceKind, impedances: Impedances, base: Base, z1: np.ndarray) -> Sources:
    """What generators and motors have in common."""
    other = ", or its starting current, such as `locked_rotor: 6`" if section.name == "motors" else ""
    impedance.require(section, z1, "1", True, f"Give its subtransient reactance, such as `x1: 15%`{other}.")
    z2 = impedances.read("2", base, _default_z2(section, impedances, base, z1))
    z0 = impedances.read("0", base, may_be_open=True)
    zero_path = sources.zero_path(section, z0, ungrounded_by_default=kind != SourceKind.GENERATOR)
    machines = sources.new_sources(section, kind, z1)._replace(
        z2=z2,
        z0=z0,
        zero_path=zero_path,
        zn=impedance.neutral(section, "", base, zero_path != OPEN),
        x1_transient=_later_reactance(section, "x1_transient", base),
        x1_steady=_later_reactance(section, "x1_steady", base),
        pf=section.number("pf"),
    )
    impedances.warn_unused()
    sources.check_impedances(section, machines)
    return machines


def _default_z2(section: Section, impedances: Impedances, base: Base, z1: np.ndarray) -> np.ndarray:
    """x2 = (xd'' + xq'') / 2 where xq is given, and otherwise z2 = z1."""
    section.refuse(section.has("xq") & section.has("z2", "x2"), "xq", "xq serves only to find x2. Keep one of them.")
    x2 = (z1.imag + impedance.per_unit(section, "xq", base).real) / 2
    x_r = impedances.x_r("2", section.has("xq"))
    r2 = np.where(np.isnan(x_r), z1.real, x2 / x_r)
    return np.where(np.isnan(x2), z1, r2 + 1j * x2)


def _later_reactance(section: Section, key: str, base: Base) -> np.ndarray:
    x = impedance.per_unit(section, key, base).real
    section.refuse(x < impedance.SMALLEST_PU, key, f"{key} must be above zero. Correct it, or leave it out.")
    return x


def _reactive_limits(section: Section) -> tuple[np.ndarray, np.ndarray]:
    least_mvar = section.number("mvar_min", -np.inf)
    most_mvar = section.number("mvar_max", np.inf)
    section.refuse(least_mvar > most_mvar, "mvar_min", "mvar_min is above mvar_max. Swap them.")
    return least_mvar, most_mvar


def _motor_mva(section: Section, shaft_kw: np.ndarray, synchronous: np.ndarray) -> np.ndarray:
    """Of one motor: as given; else S = P / (pf efficiency); else by the table of kVA per hp."""
    section.refuse(section.has("kw") & section.has("hp"), "kw", "kw and hp are both given. Keep one.")
    pf = section.number("pf")
    from_shaft_kva = shaft_kw / (pf * section.number("efficiency"))
    from_table_kva = motors.kva_from_hp(section.number("hp"), synchronous, pf)
    mva = section.number("mva", np.where(np.isnan(from_shaft_kva), from_table_kva, from_shaft_kva) / 1000)
    section.refuse(section.has("kw") & np.isnan(mva), "kw", "kw needs pf and efficiency. Add them, or give mva.")
    by_table = section.has("hp") & ~section.has("mva") & np.isnan(from_shaft_kva)
    idle = by_table & (section.own("efficiency") | (section.own("pf") & ~synchronous))
    section.warn(idle, "hp", "the rating is from the table of kVA per hp. Give both pf and efficiency to use them.")
    return mva


def _pole_pairs(section: Section, frequency_hz: float) -> np.ndarray:
    rpm = section.number("rpm")
    from_speed = motors.pole_pairs_from_speed(rpm, frequency_hz)
    pole_pairs = section.number("pole_pairs", from_speed)
    too_fast = rpm > 1.01 * 60 * frequency_hz
    section.warn(too_fast, "rpm", f"rpm is above the speed of two poles at {frequency_hz:g} Hz. Check both.")
    clash = section.has("rpm") & (pole_pairs != from_speed)
    section.warn(clash, "rpm", f"rpm does not fit pole_pairs at {frequency_hz:g} Hz, and pole_pairs is taken.")
    return pole_pairs
