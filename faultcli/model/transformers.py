"""Two- and three-winding transformers on the common base."""

import math
from typing import NamedTuple

import numpy as np

from faultcli.case.connections import VectorGroup
from faultcli.case.section import Section
from faultcli.case.values import COMPLEX, PU, REAL
from faultcli.model import impedance
from faultcli.model.bases import base_impedance_ohm
from faultcli.model.equipment import HL, HM, HV, LV, ML, MV, PAIR_NAMES, PAIRS, SIDES, Transformers
from faultcli.model.impedance import NO_KV, Base, Impedances
from faultcli.standards import typical


def winding_buses(section: Section) -> np.ndarray:
    return np.stack([section.buses[side] for side in SIDES], axis=1)


def by_winding(section: Section, key: str) -> np.ndarray:
    """`kv: 220/20` or `mva: 350/350/50` as an array of shape (n, 3)."""
    cells = list(zip(section.objects(key), section.has("mv").tolist(), strict=True))
    number = {cell: index for index, cell in enumerate(dict.fromkeys(cells))}
    distinct = np.array([_spread(key, *cell) for cell in number], float).reshape(-1, 3)
    spread = distinct[[number[cell] for cell in cells]]
    if key == "kv":  # with `from` and `to`, the figures may be in either order
        either_way = section.has("from", "to") & ~section.has("mv")
        spread[np.ix_(either_way, [LV, HV])] = np.sort(spread[np.ix_(either_way, [LV, HV])])
    wrong = section.has(key) & np.isnan(spread[:, HV])
    advice = "one figure for each winding, hv first: 220/20, or 400/120/30 with an mv bus; 120/240 V is 240 V"
    if key == "mva":
        advice = "one figure, the rating that the impedance is stated on; or three with an mv bus"
    section.refuse(wrong, key, f"{key} does not fit its windings. Give {advice}.")
    return spread


def _spread(key: str, figures: tuple[float, ...] | None, three: bool) -> tuple[float, ...]:
    """nan if they do not fit the windings."""
    windings = 3 if three else 2
    if figures and key == "mva" and len(figures) == 1:
        figures *= windings
    if figures and key == "mva" and not three:  # 20/25 are the ratings without and with fans, and the first is the base
        figures = figures[:1] * 2
    if figures and key == "kv" and len(figures) == windings + 1 and abs(figures[-2] / figures[-1] - 3**0.5) < 0.03:
        figures = figures[:-1]  # 480/277: the last is the voltage to neutral
    if not figures or len(figures) != windings:
        return (np.nan,) * 3
    return figures if three else (figures[0], np.nan, figures[1])


class _Windings(NamedTuple):
    """The vector groups as arrays; see `Transformers`."""

    winding: np.ndarray
    clock: np.ndarray
    has_clocks: np.ndarray
    auto: np.ndarray


def read_transformers(
    section: Section, base_mva: float, bus_kv: np.ndarray, rated_kv: np.ndarray, hv_line_over_rated: np.ndarray | float
) -> Transformers:
    """`rated_kv` is line to line: for a single-phase winding to neutral, sqrt 3 times its own."""
    bus = winding_buses(section)
    three = section.has("mv")
    for a, b in PAIRS:
        same = (bus[:, a] == bus[:, b]) & (bus[:, a] >= 0) & ~section.has(f"{SIDES[b]}_phases")
        section.refuse(same, SIDES[b], f"{SIDES[a]} and {SIDES[b]} are the same bus. Correct one.")
    pair_keys = [f"{letter}1_{pair}" for letter in "zx" for pair in PAIR_NAMES]
    by_pairs = three | (section.flag("centre_tap") & section.has(*pair_keys))  # its legs are two windings
    _refuse_keys_of_other_kind(section, three, by_pairs)

    kv = np.where(bus >= 0, bus_kv[bus], np.nan)
    section.refuse((np.isnan(kv) & ~np.isnan(rated_kv)).any(axis=1), "kv", f"it has a rated kv, but {NO_KV}")
    ratio = np.where(np.isnan(rated_kv), 1.0, rated_kv / kv)
    mva = by_winding(section, "mva")
    mva[np.isnan(mva)] = base_mva

    per_hv_ohm = 1 / base_impedance_ohm(base_mva, kv[:, HV] * ratio[:, HV] / hv_line_over_rated)
    count = section.number("parallel", 1)
    pair_mva = np.column_stack([mva[:, pair].min(axis=1) for pair in PAIRS])
    z_mva, winding_z_mva = _impedance_bases(section, three, pair_mva, mva)
    pair_bases = [Base(base_mva / z_mva[:, pair], per_hv_ohm).of_several(count) for pair in (HM, HL, ML)]
    r_of_losses = _load_losses(section, by_pairs, pair_mva) * base_mva / (pair_mva * count[:, None])
    z1, z0 = _pair_impedances(section, by_pairs, pair_bases, r_of_losses, _x_r(section, mva[:, HV]))
    tolerance = section.number("tolerance", 0)
    hv_base = Base(base_mva / winding_z_mva[:, HV], per_hv_ohm).of_several(count)
    zm0 = impedance.per_unit(section, "zm0", hv_base, may_be_open=True)
    real_zm0 = (section.measure("zm0").form == REAL) & ~np.isnan(zm0)
    section.refuse(real_zm0, "zm0", "zm0 is a real number, so it has no angle. Write a reactance as j1.0.")
    section.warn(section.own("z0_hv_share") & np.isnan(zm0), "z0_hv_share", "z0_hv_share has no effect without zm0.")

    windings = _windings(section, three)
    winding_bases = [
        Base(
            per_pu=base_mva / winding_z_mva[:, side] * ratio[:, side] ** 2,
            per_ohm=1 / base_impedance_ohm(base_mva, kv[:, side]),
            phase_kv=kv[:, side] * ratio[:, side] / math.sqrt(3),
        ).of_several(count)
        for side in (HV, MV, LV)
    ]
    zn = _neutrals(section, windings, three, winding_bases)
    _check_autotransformers(section, windings, three, kv, zn)
    return Transformers(
        element=section.elements,
        bus=bus,
        mva=mva * count[:, None],
        ratio=ratio,
        tap=np.column_stack([section.number(key, 1) for key in ("tap", "mv_tap", "lv_tap")]),
        shift_deg=np.column_stack([np.zeros(len(section)), section.number("mv_shift", 0), section.number("shift", 0)]),
        z1=z1 * (1 - tolerance[:, None]),
        z0=z0 * (1 - tolerance[:, None]),
        zm0=zm0,
        zn=zn,
        winding=windings.winding,
        clock=windings.clock,
        has_clocks=windings.has_clocks,
        auto=windings.auto,
        has_rating=section.has("mva"),
        oltc=section.flag("oltc"),
        tolerance=tolerance,
        z0_hv_share=section.number("z0_hv_share", 0.5),
        magnetizing=_magnetizing(section) * (mva[:, HV] * count / base_mva)[:, None],
    )


def _magnetizing(section: Section) -> np.ndarray:
    """By winding: g - jb on its own rating. The current lags, whichever sign is written."""
    y, unit, form = section.measure("magnetizing")
    wrong = section.has("magnetizing") & ((unit != PU) | (y.real < 0) | (abs(y) >= 0.3))
    advice = "Give it in percent of the rated current, such as 0.5% or 0.2-j0.5 %."
    section.refuse(wrong, "magnetizing", f"magnetizing is no no-load admittance of a transformer. {advice}")
    idle = section.own("magnetizing_at") & ~section.has("magnetizing")
    section.refuse(idle, "magnetizing_at", "there is no magnetizing for magnetizing_at.")
    has_mv = section.has("mv") | section.flag("centre_tap")  # the first leg of a centre tap stands there
    named = [section.equals("magnetizing_at", side) for side in SIDES]
    section.refuse(named[MV] & ~has_mv, "magnetizing_at", "it has no mv winding. Write hv or lv.")
    winding = np.select(named, [HV, MV, LV], np.where(has_mv, MV, LV))
    y = np.nan_to_num(np.where(form == REAL, -1j * y.real, y.real - 1j * abs(y.imag)))
    return y[:, None] * (winding[:, None] == [HV, MV, LV])


def with_high_impedances(units: Transformers) -> Transformers:
    """At the upper end of each one's tolerance."""
    higher = ((1 + units.tolerance) / (1 - units.tolerance))[:, None]
    return units._replace(z1=units.z1 * higher, z0=units.z0 * higher, tolerance=np.zeros_like(units.tolerance))


def _impedance_bases(
    section: Section, three: np.ndarray, pair_mva: np.ndarray, mva: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The MVA that per-unit figures are on, by pair and by winding: `z_mva`, or else the ratings."""
    by_pair = pair_mva.copy()
    by_winding = mva.copy()
    typed = section.objects("z_mva")
    for row in np.flatnonzero(section.has("z_mva")).tolist():
        if len(typed[row]) == 1:
            by_pair[row] = by_winding[row] = typed[row][0]
        elif len(typed[row]) == len(PAIRS) and three[row]:
            by_pair[row] = typed[row]
        else:
            section.rows.refuse(row, "z_mva", "z_mva is one figure; or, with an mv bus, those of hm/hl/ml. Correct it.")
    return by_pair, by_winding


def _load_losses(section: Section, three: np.ndarray, pair_mva: np.ndarray) -> np.ndarray:
    """By pair: r = pk / rating, in per unit of that rating."""
    for ending in ("", *(f"_{name}" for name in PAIR_NAMES)):
        key = f"pk{ending}"
        section.refuse(section.has(key) & ~section.has("mva"), key, f"{key} needs the rating. Give mva or kva.")
        has_resistance = section.has(f"r1{ending}") | (section.measure(f"z1{ending}").form == COMPLEX)
        section.refuse(section.has(key) & has_resistance, key, f"{key} gives the resistance again. Keep one.")
    pk_kw = np.column_stack([section.number(f"pk_{name}") for name in PAIR_NAMES])
    pk_kw[~three] = np.nan
    pk_kw[~three, HL] = section.number("pk")[~three]
    return pk_kw / 1000 / pair_mva


def _x_r(section: Section, mva: np.ndarray) -> np.ndarray:
    is_typical = section.says("x_r", "typical")
    section.refuse(is_typical & ~section.has("mva"), "x_r", "a typical x_r goes by the rating. Give mva or kva.")
    x_r = np.where(is_typical, typical.transformer_x_r(mva), section.number("x_r"))
    advice = "It may be 30% out: give the nameplate's figure where you can."
    section.remark(is_typical, "x_r", lambda row: f"X/R is taken as {x_r[row]:.3g}, typical of its rating. {advice}")
    return x_r


def _neutrals(section: Section, windings: _Windings, three: np.ndarray, bases: list[Base]) -> np.ndarray:
    """(n, 3). An autotransformer's one neutral is that of its hv winding."""
    own_neutral = np.isin(windings.winding, ("YN", "ZN"))
    zero_keys = [key for key in section.keys_used if key[:2] in ("z0", "r0", "x0") or key == "zm0"]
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


def _refuse_keys_of_other_kind(section: Section, three: np.ndarray, by_pairs: np.ndarray) -> None:
    for key in section.keys_used:
        if key[-2:] in PAIR_NAMES or key.startswith("mv_"):
            fits = three if key.startswith("mv_") else by_pairs
            section.refuse(section.own(key) & ~fits, key, f"{key} is for three windings. Add the mv bus, or delete it.")
        elif key == "z0_hv_share":
            section.refuse(section.own(key) & three, key, f"{key} is for two windings. Delete it.")
        elif key in ("z1", "r1", "x1", "z0", "r0", "x0", "pk"):
            advice = f"Give {key}_hm, {key}_hl and {key}_ml."
            section.refuse(section.own(key) & by_pairs, key, f"{key} is for two windings. {advice}")


def _pair_impedances(
    section: Section, three: np.ndarray, bases: list[Base], r_of_losses: np.ndarray, x_r: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    impedances = Impedances(section, x_r)
    z1, z0 = np.full((2, len(section), 3), np.nan, complex)
    readings = [(HL, "", ~three, bases[HL])] + [(p, f"_{n}", three, bases[p]) for p, n in enumerate(PAIR_NAMES)]
    for pair, ending, rows, base in readings:
        r1 = np.where(rows, r_of_losses[:, pair], np.nan)
        positive = impedances.read(f"1{ending}", base, r_otherwise=r1 if section.has(f"pk{ending}").any() else None)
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
