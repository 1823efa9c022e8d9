"""Two- and three-winding transformers on the common base."""

from typing import NamedTuple

import numpy as np

from faultcli.case.connections import VectorGroup
from faultcli.case.section import Section
from faultcli.case.values import REAL
from faultcli.model import impedance
from faultcli.model.bases import base_impedance_ohm
from faultcli.model.equipment import HL, HV, LV, MV, PAIR_NAMES, PAIRS, SIDES, Transformers
from faultcli.model.impedance import NO_KV, Base, Impedances


def winding_buses(section: Section) -> np.ndarray:
    return np.stack([section.buses[side] for side in SIDES], axis=1)


def by_winding(section: Section, key: str) -> np.ndarray:
    """`kv: 220/20` or `mva: 350/350/50` as an array of shape (n, 3)."""
    cells = list(zip(section.objects(key), section.has("mv").tolist(), strict=True))
    number = {cell: index for index, cell in enumerate(dict.fromkeys(cells))}
    distinct = np.array([_spread(key, *cell) for cell in number], float).reshape(-1, 3)
    spread = distinct[[number[cell] for cell in cells]]
    wrong = section.has(key) & np.isnan(spread[:, HV])
    advice = "one figure for each winding, hv first: 220/20, or 400/120/30 with an mv bus"
    if key == "mva":
        advice = "one figure, the rating that the impedance is stated on; or three with an mv bus"
    section.refuse(wrong, key, f"{key} does not fit its windings. Give {advice}.")
    return spread


def _spread(key: str, figures: tuple[float, ...] | None, three: bool) -> tuple[float, ...]:
    """nan if they do not fit the windings."""
    windings = 3 if three else 2
    if figures and key == "mva" and len(figures) == 1:
        figures *= windings
    if not figures or len(figures) != windings or (key == "mva" and not three and figures[0] != figures[1]):
        return (np.nan,) * 3
    return figures if three else (figures[0], np.nan, figures[1])


class _Windings(NamedTuple):
    """The vector groups as arrays; see `Transformers`."""

    winding: np.ndarray
    clock: np.ndarray
    has_clocks: np.ndarray
    auto: np.ndarray


def read_transformers(section: Section, base_mva: float, bus_kv: np.ndarray, rated_kv: np.ndarray) -> Transformers:
    bus = winding_buses(section)
    three = section.has("mv")
    for a, b in PAIRS:
        same = (bus[:, a] == bus[:, b]) & (bus[:, a] >= 0)
        section.refuse(same, SIDES[b], f"{SIDES[a]} and {SIDES[b]} are the same bus. Correct one.")
    _refuse_keys_of_other_kind(section, three)

    kv = np.where(bus >= 0, bus_kv[bus], np.nan)
    section.refuse((np.isnan(kv) & ~np.isnan(rated_kv)).any(axis=1), "kv", f"it has a rated kv, but {NO_KV}")
    ratio = np.where(np.isnan(rated_kv), 1.0, rated_kv / kv)
    mva = by_winding(section, "mva")
    mva[np.isnan(mva)] = base_mva

    per_hv_ohm = 1 / base_impedance_ohm(base_mva, kv[:, HV] * ratio[:, HV])
    pair_bases = [Base(base_mva / mva[:, pair].min(axis=1), per_hv_ohm) for pair in PAIRS]
    z1, z0 = _pair_impedances(section, three, pair_bases)
    zm0 = impedance.per_unit(section, "zm0", Base(base_mva / mva[:, HV], per_hv_ohm), may_be_open=True)
    real_zm0 = (section.measure("zm0").form == REAL) & ~np.isnan(zm0)
    section.refuse(real_zm0, "zm0", "zm0 is a real number, so it has no angle. Write a reactance as j1.0.")

    windings = _windings(section, three)
    winding_bases = [
        Base(base_mva / mva[:, side] * ratio[:, side] ** 2, 1 / base_impedance_ohm(base_mva, kv[:, side]))
        for side in (HV, MV, LV)
    ]
    zn = _neutrals(section, windings, three, winding_bases)
    _check_autotransformers(section, windings, three, kv, zn)
    return Transformers(
        element=section.elements,
        bus=bus,
        mva=mva,
        ratio=ratio,
        tap=np.column_stack([section.number(key, 1) for key in ("tap", "mv_tap", "lv_tap")]),
        shift_deg=np.column_stack([np.zeros(len(section)), section.number("mv_shift", 0), section.number("shift", 0)]),
        z1=z1,
        z0=z0,
        zm0=zm0,
        zn=zn,
        winding=windings.winding,
        clock=windings.clock,
        has_clocks=windings.has_clocks,
        auto=windings.auto,
        has_rating=section.has("mva"),
        oltc=section.flag("oltc"),
    )


def _neutrals(section: Section, windings: _Windings, three: np.ndarray, bases: list[Base]) -> np.ndarray:
    """(n, 3). An autotransformer's one neutral is that of its hv winding."""
    own_neutral = np.isin(windings.winding, ("YN", "ZN"))
    zero_keys = [key for key in section.rows.cells if key[:2] in ("z0", "r0", "x0") or key == "zm0"]
    ungrounded = ~own_neutral.any(axis=1) & (windings.winding[:, HV] != "") & ~windings.auto
    reason = "its zero-sequence impedance has no effect, as no winding is grounded."
    section.warn(section.own(*zero_keys) & ungrounded, "z0", reason)

    for side, is_common in ((MV, three), (LV, ~three)):
        shares_neutral = windings.auto & is_common
        own_neutral[shares_neutral, side] = False
        given = section.own(*(f"{SIDES[side]}_{key}" for key in ("zn", "rn", "xn")))
        advice = "an autotransformer has one neutral. Give it as hv_zn."
        section.refuse(shares_neutral & given, f"{SIDES[side]}_zn", advice)
    return np.column_stack(
        [impedance.neutral(section, f"{SIDES[side]}_", bases[side], own_neutral[:, side]) for side in (HV, MV, LV)]
    )


def _check_autotransformers(
    section: Section, windings: _Windings, three: np.ndarray, kv: np.ndarray, zn: np.ndarray
) -> None:
    ungrounded = windings.auto & (windings.winding[:, HV] == "Y")
    needs_turns = ungrounded | (windings.auto & (zn[:, HV] != 0))
    turns = kv[:, HV] / np.where(three, kv[:, MV], kv[:, LV])
    reason = f"the neutral of an autotransformer needs its turns ratio, but {NO_KV}"
    section.refuse(needs_turns & np.isnan(turns), "connection", reason)
    reason = "an ungrounded autotransformer with a grounded wye tertiary is not modelled."
    section.refuse(ungrounded & three & (windings.winding[:, LV] == "YN"), "connection", reason)


def _refuse_keys_of_other_kind(section: Section, three: np.ndarray) -> None:
    for key in section.rows.cells:
        if key[-2:] in PAIR_NAMES or key.startswith("mv_"):
            section.refuse(
                section.own(key) & ~three, key, f"{key} is for three windings. Add the mv bus, or delete it."
            )
        elif key in ("z1", "r1", "x1", "z0", "r0", "x0"):
            advice = f"Give {key}_hm, {key}_hl and {key}_ml."
            section.refuse(section.own(key) & three, key, f"{key} is for two windings. {advice}")


def _pair_impedances(section: Section, three: np.ndarray, bases: list[Base]) -> tuple[np.ndarray, np.ndarray]:
    impedances = Impedances(section)
    z1, z0 = np.full((2, len(section), 3), np.nan, complex)
    readings = [(HL, "", ~three, bases[HL])] + [(p, f"_{n}", three, bases[p]) for p, n in enumerate(PAIR_NAMES)]
    for pair, ending, rows, base in readings:
        positive = impedances.read(f"1{ending}", base)
        advice = f"Give its impedance, such as `z1{ending}: 8%, x_r: 20`."
        impedance.require(section, positive, f"1{ending}", rows, advice)
        zero = impedances.read(f"0{ending}", base, positive)
        impedance.refuse_zero(section, np.where(rows, positive, np.nan), f"1{ending}")
        impedance.refuse_zero(section, np.where(rows, zero, np.nan), f"0{ending}")
        z1[rows, pair] = positive[rows]
        z0[rows, pair] = zero[rows]
    impedances.warn_unused()
    return z1, z0


def _windings(section: Section, three: np.ndarray) -> _Windings:
    groups: list[VectorGroup | None] = section.objects("connection")
    number = {group: index for index, group in enumerate(dict.fromkeys(groups))}
    winding = np.full((len(number), 3), "", "U2")
    clock = np.zeros((len(number), 3), int)
    for group, index in number.items():
        if group:
            sides = [HV, MV, LV] if len(group.windings) == 3 else [HV, LV]
            winding[index, sides] = group.windings
            clock[index, sides] = group.clocks
    kind = np.array([number[group] for group in groups], int)
    misfit = (winding[kind, HV] != "") & ((winding[kind, MV] != "") != three)
    advice = "Name one winding for each of its buses. A buried delta needs a bus of its own, or zm0."
    section.refuse(misfit, "connection", f"the connection has the wrong number of windings. {advice}")
    has_clocks = np.array([bool(group and group.has_clocks) for group in number], bool)
    auto = np.array([bool(group and group.auto) for group in number], bool)
    return _Windings(winding[kind], clock[kind], has_clocks[kind], auto[kind])
