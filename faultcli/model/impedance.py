"""The ways to spell an impedance, and the change of base."""

import math
from typing import NamedTuple

import numpy as np

from faultcli.case import values
from faultcli.case.section import Section
from faultcli.model.bases import base_impedance_ohm

SMALLEST_PU = 1e-12
NO_KV = "its bus has no kv. Give kv to that bus, or to one that lines and rated transformers join to it."


class Base(NamedTuple):
    """By row: what one unit of each kind is worth on the common base."""

    per_pu: np.ndarray
    per_ohm: np.ndarray
    length_km: np.ndarray | None = None
    phase_kv: np.ndarray | None = None  # rated, for a neutral that is given by the current that it passes

    def of_several(self, count: np.ndarray) -> "Base":
        """For figures that are those of one unit, where `count` stand side by side."""
        return self._replace(per_pu=self.per_pu / count, per_ohm=self.per_ohm / count)


def common_base(base_mva: float, bus_kv: np.ndarray) -> Base:
    """For rows that have no rating of their own."""
    return Base(np.ones(len(bus_kv)), 1 / base_impedance_ohm(base_mva, bus_kv), phase_kv=bus_kv / math.sqrt(3))


def own_base(section: Section, base_mva: float, bus_kv: np.ndarray, mva: np.ndarray | None = None) -> Base:
    """z_new = z_own (base_mva / mva) (kv / bus_kv)^2, and z = ohms base_mva / bus_kv^2."""
    rated = section.has("kv")
    section.refuse(rated & np.isnan(bus_kv), "kv", f"it has a rated kv, but {NO_KV}")
    mva = section.number("mva") if mva is None else mva
    power_ratio = np.where(np.isnan(mva), 1.0, base_mva / mva)
    voltage_ratio = np.where(rated, section.number("kv") / bus_kv, 1.0)
    return common_base(base_mva, bus_kv)._replace(
        per_pu=power_ratio * voltage_ratio**2, phase_kv=bus_kv * voltage_ratio / math.sqrt(3)
    )


def is_open(section: Section, *keys: str) -> np.ndarray:
    return np.any([section.measure(key).unit == values.OPEN for key in keys], axis=0)


def per_unit(section: Section, key: str, base: Base, may_be_open: bool = False) -> np.ndarray:
    """One key on the common base; nan where it is absent or open."""
    value, unit, _ = section.measure(key)
    if not section.has(key).any():
        return value
    per_length = unit == values.OHM_PER_KM
    opened = unit == values.OPEN
    length_km = np.full(len(section), np.nan) if base.length_km is None else base.length_km
    advice = "Give the total, in ohm" if base.length_km is None else "Give the line a length, such as `length: 12 km`"
    section.refuse(per_length & np.isnan(length_km), key, f"{key} is per length, but there is no length. {advice}.")
    section.refuse((per_length | (unit == values.OHM)) & np.isnan(base.per_ohm), key, f"{key} is in ohms, but {NO_KV}")
    section.refuse(opened & (not may_be_open), key, f"{key} cannot be open. Give a value, or set `in_service: false`.")
    if (in_amperes := unit == values.KILOAMPERE).any() and base.phase_kv is not None:
        section.refuse(in_amperes & np.isnan(base.per_ohm), key, f"{key} is a current, but {NO_KV}")
        section.refuse(in_amperes & ((value.real <= 0) | (value.imag != 0)), key, "give a current above zero.")
        value = np.where(in_amperes, base.phase_kv / value, value)  # ohms
    scale = np.where(unit == values.PU, base.per_pu, base.per_ohm * np.where(per_length, length_km, 1.0))
    return np.where(opened, np.nan, value * scale)


def at_angle(magnitude: np.ndarray, x_r: np.ndarray) -> np.ndarray:
    """The impedance of this size and X/R; a pure reactance where X/R is nan."""
    r_x = np.nan_to_num(1 / x_r)
    return magnitude * (r_x + 1j) / np.hypot(r_x, 1)


class Impedances:
    """Reads the impedances of one section, and keeps track of the X/R ratios that took effect."""

    def __init__(self, section: Section, x_r: np.ndarray | None = None) -> None:
        """`x_r` stands in for the section's own column of that name."""
        self.section = section
        self._x_r = section.number("x_r") if x_r is None else x_r
        self.used = {key: np.zeros(len(section), bool) for key in section.known("x_r", "x0_r0")}

    def x_r(self, suffix: str, where: np.ndarray) -> np.ndarray:
        """The X/R of a sequence, noted as used in the marked rows."""
        by_x0_r0 = self._has_own_angle(suffix)
        self.used["x_r"] |= where & ~by_x0_r0
        x_r = self._x_r
        if by_x0_r0.any():
            self.used["x0_r0"] |= where & by_x0_r0
            x_r = self.section.number("x0_r0", x_r)
        return x_r

    def _has_own_angle(self, suffix: str) -> np.ndarray:
        """Marks the rows in which x0_r0 takes the place of x_r for this sequence."""
        return self.section.has("x0_r0") if suffix.startswith("0") else np.zeros(len(self.section), bool)

    def read(
        self,
        suffix: str,
        base: Base,
        default: np.ndarray | None = None,
        may_be_open: bool = False,
        r_otherwise: np.ndarray | None = None,
    ) -> np.ndarray:
        """One impedance, from whichever of these a row has, the first that fits:

        a complex z
        a real z, which is a magnitude, with r or X/R
        x (or an imaginary z), with r, with X/R, or alone
        r or x0_r0 alone, with the default's reactance
        the default

        `r_otherwise` is a resistance from another key, for the rows that have no r.
        """
        section = self.section
        z_key = f"z{suffix}"
        r_key = f"r{suffix}"
        x_key = f"x{suffix}"
        fallback = np.full(len(section), np.nan, complex) if default is None else default
        if not (section.has(z_key, r_key, x_key) | self._has_own_angle(suffix)).any():
            return fallback

        z = per_unit(section, z_key, base, may_be_open)
        r = per_unit(section, r_key, base, may_be_open).real
        if r_otherwise is not None:
            r = np.where(np.isnan(r), r_otherwise, r)
        x = per_unit(section, x_key, base, may_be_open).real
        has_z = ~np.isnan(z)
        has_r = ~np.isnan(r)
        form = section.measure(z_key).form
        is_complex = has_z & (form == values.COMPLEX)
        is_magnitude = has_z & (form == values.REAL)
        section.refuse(has_z & section.has(x_key), x_key, f"{z_key} and {x_key} are both given. Keep one.")
        section.refuse(
            is_complex & section.has(r_key), r_key, f"{z_key} has a resistance, and {r_key} gives it again. Keep one."
        )

        x = np.where(has_z & (form == values.IMAGINARY), z.imag, x)
        has_x = ~np.isnan(x)
        takes_default = ~has_z & ~has_x & ~np.isnan(fallback)
        new_angle = takes_default & self._has_own_angle(suffix)
        x_r = self.x_r(suffix, (is_magnitude | has_x | new_angle) & ~has_r)

        no_angle = is_magnitude & ~has_r & np.isnan(x_r)
        advice = f"Write {x_key} for a reactance, or add x_r or {r_key} for a magnitude."
        if section.name == "transformers":
            advice = f"Add the load loss as pk, or x_r (which may be `typical`); or write {x_key} for a reactance."
        section.refuse(no_angle, z_key, f"{z_key} is a real number, so it has no angle. {advice}")
        too_small = is_magnitude & (z.real < np.where(has_r, abs(r), 0))
        advice = (
            "Check both, and their units."
            if r_otherwise is None
            else "Its r1 is pk over its rating: check all three. A bare pk is in kW, and a bare uk in percent."
        )
        section.refuse(too_small, z_key, f"the magnitude {z_key} is negative or below {r_key}. {advice}")

        x = np.where(is_magnitude & has_r, np.sqrt(np.maximum(z.real**2 - r**2, 0)), x)
        x = np.where(takes_default & (has_r | new_angle), fallback.imag, x)
        lone_r = has_r & np.isnan(x) & ~has_z & ~is_open(section, z_key, x_key)
        section.refuse(lone_r, r_key, f"{r_key} has no reactance beside it. Add {x_key} (0 for a pure resistance).")

        result = np.where(has_r, r, np.nan_to_num(abs(x) / x_r)) + 1j * x
        result = np.where(is_magnitude & ~has_r, at_angle(z.real, x_r), result)
        result = np.where(is_complex, z, result)
        return np.where(np.isnan(result), fallback, result)

    def warn_unused(self) -> None:
        for key, used in self.used.items():
            unused = self.section.own(key) & ~used & self.section.sound
            self.section.warn(unused, key, f"{key} has no effect, as no impedance here lacks its resistance.")


def neutral(section: Section, prefix: str, base: Base, grounded: np.ndarray) -> np.ndarray:
    """zn, or rn and xn; zero for a solid ground."""
    keys = [prefix + key for key in ("zn", "rn", "xn")]
    if not section.has(*keys).any():
        return np.zeros(len(section), complex)
    section.refuse(
        section.has(keys[0]) & section.has(*keys[1:]), keys[0], "give {}, or {} and {}, not both.".format(*keys)
    )
    for key in keys:
        advice = "Give a grounded connection (YN or ZN), or delete it."
        section.refuse(section.own(key) & ~grounded, key, f"{key} is given, but there is no grounded neutral. {advice}")
    zn, rn, xn = (np.nan_to_num(per_unit(section, key, base)) for key in keys)
    return np.where(grounded, zn + rn + 1j * xn, 0)


def require(section: Section, z: np.ndarray, suffix: str, where: np.ndarray | bool, advice: str) -> None:
    section.refuse(np.isnan(z) & where, f"z{suffix}", f"z{suffix} is missing. {advice}")


def refuse_zero(section: Section, z: np.ndarray, suffix: str, advice: str = "Give its real value.") -> None:
    section.refuse(abs(z) < SMALLEST_PU, f"z{suffix}", f"z{suffix} is zero, so its current has no limit. {advice}")
