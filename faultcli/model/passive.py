"""Loads, shunts and grounding transformers on the common base."""

import numpy as np

from faultcli.case.section import Section
from faultcli.model import impedance
from faultcli.model.equipment import Groundings, Loads
from faultcli.model.impedance import Base, Impedances


def read_groundings(section: Section, base_mva: float, bus_kv: np.ndarray) -> Groundings:
    base = impedance.own_base(section, base_mva, bus_kv[section.buses["bus"]])
    impedances = Impedances(section)
    z0 = impedances.read("0", base)
    impedance.require(section, z0, "0", True, "Give its zero-sequence impedance, such as `x0: 12 ohm`.")
    zn = impedance.neutral(section, "", base, np.ones(len(section), bool))
    impedance.refuse_zero(section, z0 + 3 * zn, "0")
    impedances.warn_unused()
    return Groundings(section.elements, section.buses["bus"], z0, zn)


def read_loads(loads: Section, shunts: Section, base_mva: float, bus_kv: np.ndarray) -> Loads:
    by_impedance = loads.has("z1", "r1", "x1")
    # A load's mva is a power unless an impedance is stated on it.
    rating = np.where(by_impedance, loads.number("mva"), np.nan)
    load_base = impedance.own_base(loads, base_mva, bus_kv[loads.buses["bus"]], rating)
    load_s = _load_power(loads, by_impedance) / base_mva
    load_y = _load_admittance(loads, load_base, by_impedance)
    load_grounded = loads.equals("connection", "YN")
    load_zn = impedance.neutral(loads, "", load_base, load_grounded)

    shunts.refuse(~shunts.has("mw", "mvar"), "mvar", "mvar is missing. Give its reactive power at 1 pu.")
    shunt_base = impedance.common_base(base_mva, bus_kv[shunts.buses["bus"]])
    shunt_y = (shunts.number("mw", 0) + 1j * shunts.number("mvar", 0)) / base_mva
    shunt_grounded = shunts.equals("connection", "YN")
    shunt_zn = impedance.neutral(shunts, "", shunt_base, shunt_grounded)
    return Loads(
        element=np.r_[loads.elements, shunts.elements],
        bus=np.r_[loads.buses["bus"], shunts.buses["bus"]],
        s=np.r_[load_s, np.zeros(len(shunts))],
        y=np.r_[load_y, shunt_y],
        grounded=np.r_[load_grounded, shunt_grounded],
        zn=np.r_[load_zn, shunt_zn],
    )


def _load_power(loads: Section, by_impedance: np.ndarray) -> np.ndarray:
    mw, mvar, mva, pf = (loads.has(key) for key in ("mw", "mvar", "mva", "pf"))
    valid = np.where(by_impedance, ~(mw | mvar | pf), np.where(pf, (mw != mva) & ~mvar, (mw | mvar) & ~mva))
    loads.refuse(~valid, "mw", "give its size once: mw and mvar, mva and pf, mw and pf, or z1.")
    factor = loads.number("pf")
    leading = loads.says("pf", "leading")
    twice = (factor < 0) & (leading | loads.says("pf", "lagging"))
    loads.refuse(twice, "pf", "pf has both a sign and a word. Delete the minus.")
    factor = np.where(leading, -factor, factor)
    loads.refuse(mw & (factor == 0), "pf", "a load with pf 0 has no mw. Give mvar instead.")
    apparent = loads.number("mva", loads.number("mw") / abs(factor))
    from_pf = apparent * (abs(factor) + 1j * np.copysign(np.sqrt(1 - factor**2), factor))
    return np.where(pf, from_pf, loads.number("mw", 0) + 1j * loads.number("mvar", 0))


def _load_admittance(loads: Section, base: Base, by_impedance: np.ndarray) -> np.ndarray:
    impedances = Impedances(loads)
    z1 = impedances.read("1", base, np.where(loads.has("r1"), 0j, np.nan))
    impedance.refuse_zero(loads, z1, "1")
    impedances.warn_unused()
    idle = loads.own("kv") & ~by_impedance & ~loads.has("zn", "rn", "xn")
    loads.warn(idle, "kv", "kv has no effect on a load that is given by its power.")
    return np.where(by_impedance, 1 / z1, 0)
