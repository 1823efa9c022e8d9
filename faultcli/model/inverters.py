"""Solar, battery and wind units on the common base."""

import numpy as np

from faultcli.case.section import Section
from faultcli.model import impedance, sources
from faultcli.model.bases import base_current_ka
from faultcli.model.equipment import SourceKind, Sources
from faultcli.standards import iec60909

DEFAULT_I_MAX = 1.2
DEFAULT_K = 2.0
_MOST_I_MAX = 10.0
_MOST_K = 20.0
_PEAK_OVER_RATED = (1.0, 30.0)  # the range in which a doubly fed unit's peak current is believed


def read_inverters(section: Section, base_mva: float, bus_kv: np.ndarray) -> Sources:
    kv = bus_kv[section.buses["bus"]]
    doubly_fed = section.equals("kind", "doubly-fed")
    _check_keys(section, doubly_fed, kv)
    count = section.number("count", 1)
    unit_mva = section.number("mva")
    base = impedance.own_base(section, base_mva, kv, unit_mva).of_several(count)

    # Below its limit, a converter that gives k of current for each unit of voltage change is a reactance of 1 / k.
    k1 = section.number("k1", DEFAULT_K)
    k2 = section.number("k2", k1)
    z1 = 1j * base.per_pu / k1
    z2 = np.where(k2 > 0, 1j * base.per_pu / k2, np.nan)
    rated_current = unit_mva * count / base_mva * np.where(section.has("kv"), kv / section.number("kv"), 1)

    kappa = section.number("kappa", iec60909.DOUBLY_FED_KAPPA)
    z_wd_ohm = iec60909.z_wd_ohm(kappa, section.number("kv", kv), section.number("peak_ka"))
    z_wd = impedance.at_angle(z_wd_ohm * base.per_ohm, section.number("x_r", iec60909.DOUBLY_FED_X_R))

    per_mw = count / base_mva
    return sources.new_sources(section, SourceKind.CONVERTER, np.where(doubly_fed, z_wd, z1))._replace(
        kind=np.where(doubly_fed, SourceKind.DOUBLY_FED, SourceKind.CONVERTER),
        mva=unit_mva * count,
        unit_mva=unit_mva,
        z2=np.where(doubly_fed, z_wd, z2),
        i_max=np.where(doubly_fed, np.nan, section.number("i_max", DEFAULT_I_MAX) * rated_current),
        p=section.number("mw", 0) * per_mw,
        q=section.number("mvar", np.where(section.has("v"), np.nan, 0)) * per_mw,
        q_min=section.number("mvar_min", -np.inf) * per_mw,
        q_max=section.number("mvar_max", np.inf) * per_mw,
        slack=section.flag("slack"),
    )


def _check_keys(section: Section, doubly_fed: np.ndarray, kv: np.ndarray) -> None:
    advice = "Give the maker's highest instantaneous three-phase current."
    section.refuse(doubly_fed & ~section.has("peak_ka"), "kind", f"a doubly fed unit needs peak_ka. {advice}")
    section.refuse(doubly_fed & np.isnan(kv), "peak_ka", f"peak_ka is a current, but {impedance.NO_KV}")
    for key in ("i_max", "k1", "k2"):
        section.refuse(
            doubly_fed & section.own(key), key, f"a doubly fed unit is an impedance, with no {key}. Delete it."
        )
    for key in ("peak_ka", "kappa", "x_r"):
        idle = ~doubly_fed & section.own(key)
        section.refuse(idle, key, f"{key} is for `kind: doubly-fed`. Add that, or delete {key}.")
    kappa = section.number("kappa")
    section.refuse((kappa < 1) | (kappa > 2), "kappa", "kappa is a peak factor. Give one from 1 to 2.")

    i_max = section.number("i_max")
    section.refuse(
        i_max > _MOST_I_MAX,
        "i_max",
        lambda row: f"i_max is {i_max[row]:g} times the rated current. Give a ratio such as 1.2, or 120%.",
    )
    section.warn(i_max < 1, "i_max", "i_max is below the rated current. It is a ratio such as 1.2, not kA.")
    for key in ("k1", "k2"):
        section.refuse(section.number(key) > _MOST_K, key, f"{key} is over {_MOST_K:g}. Grid codes ask for 2 to 6.")
    backwards = section.number("mvar_min") > section.number("mvar_max")
    section.refuse(backwards, "mvar_min", "mvar_min is above mvar_max. Swap them.")

    peak_ka = section.number("peak_ka")
    over_rated = peak_ka / base_current_ka(section.number("mva"), section.number("kv", kv))
    least, most = _PEAK_OVER_RATED
    section.refuse(
        (over_rated > 10 * most) & section.bare("peak_ka"),
        "peak_ka",
        lambda row: f"peak_ka is {peak_ka[row]:g} kA. For amperes, write {peak_ka[row]:g} A; else add kA.",
    )
    section.warn(
        (over_rated < least) | (over_rated > most),
        "peak_ka",
        lambda row: f"peak_ka is {over_rated[row]:.3g} times the rated current. Check that it is at this bus's kV.",
    )
