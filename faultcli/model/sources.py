"""What every kind of source has: its place, its path to ground, and its part in the load flow."""

from collections.abc import Mapping, Sequence

import numpy as np

from faultcli.case import names, values
from faultcli.case.section import Section
from faultcli.model import impedance
from faultcli.model.equipment import CONDUCTS, MISSING, NONE, OPEN, SourceKind, Sources


def new_sources(section: Section, kind: SourceKind, z1: np.ndarray) -> Sources:
    """The rows of a section as ungrounded sources of which nothing else is known. Its reader replaces the rest."""
    rows = len(section)
    unknown = np.full(rows, np.nan)
    return Sources(
        element=section.elements,
        bus=section.buses["bus"],
        kind=np.full(rows, kind),
        feeds=np.ones(rows, bool),
        mva=unknown,
        z1=z1,
        x1_transient=z1.imag,
        x1_steady=z1.imag,
        z2=z1,
        z0=unknown + 0j,
        zn=np.zeros(rows, complex),
        zero_path=np.full(rows, OPEN),
        i_max=unknown,
        p=unknown,
        q=unknown,
        q_min=np.full(rows, -np.inf),
        q_max=np.full(rows, np.inf),
        v=unknown + 0j,
        v_at=section.buses["bus"],
        slack=np.zeros(rows, bool),
        unit_mva=unknown,
        rated_kv=section.number("kv"),
        pf=unknown,
        efficiency=unknown,
        shaft_kw=unknown,
        pole_pairs=unknown,
        voltage_range=np.zeros(rows),
        undamped_hydro=np.zeros(rows, bool),
        unit_transformer=np.full(rows, NONE),
    )


def joined(parts: Sequence[Sources]) -> Sources:
    return Sources(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def zero_path(section: Section, z0: np.ndarray, ungrounded_by_default: bool) -> np.ndarray:
    ungrounded = section.equals("connection", "Y") | section.equals("connection", "D")
    ungrounded |= impedance.is_open(section, "z0", "x0")
    if ungrounded_by_default:
        ungrounded |= np.isnan(z0) & ~section.has("connection") & ~section.own("zn", "rn", "xn")
    return np.select([ungrounded, np.isnan(z0)], [OPEN, MISSING], CONDUCTS)


def check_impedances(section: Section, sources: Sources) -> None:
    advice = "Give its real value; for an infinite bus, a grid with `sc_mva: infinite`."
    to_ground = np.where(sources.zero_path == CONDUCTS, sources.z0 + 3 * sources.zn, np.nan)
    impedance.refuse_zero(section, sources.z1, "1", advice)
    impedance.refuse_zero(section, sources.z2, "2", advice)
    impedance.refuse_zero(section, to_ground, "0", advice)
    has_z0 = section.own(*section.known("z0", "r0", "x0", "x0_x1")) & ~np.isnan(sources.z0)
    section.warn(has_z0 & (sources.zero_path == OPEN), "z0", "z0 has no effect, as its connection is ungrounded.")


def with_setpoints(sources: Sources, section: Section, bus_index: Mapping[str, int], bus_kv: np.ndarray) -> Sources:
    """The keys `v` and `v_at`."""
    typed = section.objects("v_at")
    v_at = sources.bus.copy()
    for row in np.flatnonzero(section.has("v_at")).tolist():
        v_at[row] = names.find(bus_index, typed[row])
    section.refuse(v_at < 0, "v_at", lambda row: "v_at: " + names.unknown("bus", typed[row], bus_index))
    section.refuse(section.has("v_at") & ~section.has("v"), "v_at", "v_at needs v, the voltage to hold there. Add it.")
    return sources._replace(v=voltages(section, bus_kv[v_at]), v_at=v_at)


def voltages(section: Section, kv: np.ndarray) -> np.ndarray:
    """The key `v` of a bus or a source, in per unit of `kv`."""
    v, unit, _ = section.measure("v")
    in_kv = unit == values.KILOVOLT
    section.refuse(in_kv & np.isnan(kv), "v", f"v is in kV, but {impedance.NO_KV}")
    v = np.where(in_kv, v / kv, v)
    wrong = (abs(v) > 3) | (abs(v) < 0.01)
    advice = "Give a value near 1, or a line-to-line voltage with its unit: 12.8 kV."
    section.refuse(wrong, "v", lambda row: f"v is {abs(v[row]):g} in per unit. {advice}")
    return v
