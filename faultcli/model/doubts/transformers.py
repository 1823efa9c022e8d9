"""Transformers: their windings in another order, their impedances on another base, and single-phase units."""

import numpy as np

from faultcli.case import values
from faultcli.case.connections import is_in_words, leaves_grounding_open
from faultcli.case.section import Section
from faultcli.model.case import Case
from faultcli.model.doubts.volts import fits
from faultcli.model.equipment import HL, HM, HV, LV, ML, MV, NONE, PAIR_NAMES

_MOST_PAIR_PU = 0.22  # of a tertiary on its own rating
_SINGLE_PHASE_KVA = (3, 5, 7.5, 10, 25, 37.5, 50, 100, 167, 250, 333)
_TO_NEUTRAL_KV = (2.4, 7.2, 7.62, 7.97, 14.4, 19.92)


def doubt_transformers(case: Case, section: Section) -> None:
    _order(case, section)
    _connection_from_the_low_side(case, section)
    _single_phase(case, section)
    _common_base(case, section)
    _forced_rating_first(section)


def _order(case: Case, section: Section) -> None:
    """A step-up unit is often typed in the order of its power, but kv and the connection name hv first."""
    units = case.transformers
    two = (units.bus[:, MV] == NONE) & ~section.doubted
    hv_bus_kv = case.bus_kv[units.bus[:, HV]]
    lv_bus_kv = case.bus_kv[units.bus[:, LV]]
    first_kv = units.ratio[:, HV] * hv_bus_kv
    second_kv = units.ratio[:, LV] * lv_bus_kv
    misfit = ~fits(first_kv, hv_bus_kv) | ~fits(second_kv, lv_bus_kv)
    crossed = two & section.has("kv") & misfit & (fits(first_kv, lv_bus_kv) | fits(second_kv, hv_bus_kv))
    groups = section.objects("connection")

    def turned_kv(row: int) -> str:
        return f"{second_kv[row]:g}/{first_kv[row]:g}"

    def figures_turned(row: int) -> dict[str, str]:
        cells = {"kv": turned_kv(row)}
        if groups[row] and not groups[row].auto and is_in_words(section.typed(row, "connection")):
            cells["connection"] = str(groups[row].reversed())
        return cells

    def buses_swapped(row: int) -> dict[str, str]:
        return {"hv": case.bus_ids[units.bus[row, LV]], "lv": case.bus_ids[units.bus[row, HV]]}

    section.doubt(
        crossed & (first_kv < second_kv),
        "kv",
        lambda row: (
            f"kv is read hv first, which puts its {second_kv[row]:g} kV winding on bus "
            f"{case.bus_ids[units.bus[row, LV]]}. More likely it is {turned_kv(row)}: write hv first, and the "
            "connection likewise."
        ),
        figures_turned,
    )
    section.doubt(
        crossed & (first_kv > second_kv),
        "hv",
        lambda row: (
            f"its {first_kv[row]:g} kV winding is on bus {case.bus_ids[units.bus[row, HV]]}, and its "
            f"{second_kv[row]:g} kV winding on bus {case.bus_ids[units.bus[row, LV]]}. More likely hv and lv are "
            "swapped: check them."
        ),
        buses_swapped,
    )
    upside_down = two & ~misfit & (lv_bus_kv > 1.1 * hv_bus_kv) & (units.winding[:, HV] != units.winding[:, LV])
    section.doubt(
        upside_down & units.has_clocks,
        "lv",
        lambda row: (
            f"lv is at {lv_bus_kv[row]:g} kV and hv at {hv_bus_kv[row]:g} kV, so the capitals of {groups[row]} are "
            "read as the lower voltage. More likely the buses are swapped: make hv the higher."
        ),
        lambda row: buses_swapped(row) | ({"kv": turned_kv(row)} if section.has("kv")[row] else {}),
    )


def _connection_from_the_low_side(case: Case, section: Section) -> None:
    """A textbook names a step-up unit's windings from the generator, whose side is the delta."""
    units = case.transformers
    groups = section.objects("connection")
    from_names = section.objects("from")
    unequal = (units.bus[:, MV] == NONE) & (units.winding[:, HV] != units.winding[:, LV])
    sources = case.sources
    faces_generator = np.isin(units.bus[:, LV], sources.bus[sources.is_generator])
    delta_on_the_line = unequal & (units.winding[:, HV] == "D") & faces_generator & ~sources.is_grid.any()
    suspect = delta_on_the_line | (unequal & section.has("from"))
    for row in np.flatnonzero(suspect).tolist():
        steps_up = bool(from_names[row]) and case.bus(from_names[row]) == units.bus[row, LV]
        in_words = is_in_words(section.typed(row, "connection"))
        suspect[row] = (steps_up and in_words) or (delta_on_the_line[row] and (steps_up or in_words))

    def message(row: int) -> str:
        hv, lv = case.bus_names(units.bus[row, [HV, LV]])
        typed = section.typed(row, "connection")
        text = (
            f"{typed} is read hv first, which puts its first winding at bus {hv}. If that one is at bus {lv}, "
            f"write {groups[row].reversed()}; else write {groups[row]}, with hv and lv for its buses."
        )
        return f"{text} A grounded wye is YN or yn." if leaves_grounding_open(typed) else text

    section.doubt(suspect, "connection", message, lambda row: {"connection": str(groups[row].reversed())})


def _single_phase(case: Case, section: Section) -> None:
    units = case.transformers
    rated_kv = np.round(units.ratio * case.bus_kv[units.bus], 6)
    kva = np.round(1000 * units.mva[:, HV] / section.number("parallel", 1), 6)
    usual_size = np.isin(kva, _SINGLE_PHASE_KVA) | np.isin(rated_kv[:, HV], _TO_NEUTRAL_KV)
    looks_so = units.has_rating & (kva <= 500) & np.isin(rated_kv[:, LV], (0.12, 0.24)) & usual_size
    is_to_neutral = abs(np.sqrt(3) * units.ratio[:, HV] - 1) < 0.06

    def likelier(row: int) -> dict[str, str]:
        phases = "abc"
        if case.phasing:  # it may stand on a lateral, which its own three phases hide
            lines = np.isin(case.terminal_element, case.lines.element) & (case.terminal_bus == units.bus[row, HV])
            phases = "".join(np.array(list("abc"))[case.phasing.terminal_phases[lines].any(axis=0)]) or phases
        cells = {"hv_phases": phases[0] if is_to_neutral[row] else phases[:2]}
        return cells | ({"centre_tap": "true"} if rated_kv[row, LV] == 0.24 else {"lv_phases": "a"})

    section.doubt(
        looks_so & ~section.has("connection", "mv", "hv_phases") & ~section.doubted,
        "kv",
        lambda row: (
            f"{kva[row]:g} kVA at {1000 * rated_kv[row, LV]:g} V is read as three-phase, but is more likely a "
            "single-phase unit, which gives about twice the current. For that, write "
            f"{', '.join(f'{key}: {text}' for key, text in likelier(row).items())}; else give its connection."
        ),
        likelier,
    )


def _common_base(case: Case, section: Section) -> None:
    """A test report often gives all three pairs on the largest rating."""
    units = case.transformers
    count = section.number("parallel", 1)
    largest_mva = units.mva.max(axis=1)
    is_smaller = units.pair_mva < largest_mva[:, None] / 1.5
    as_read = abs(units.z1)
    as_typed = as_read * units.pair_mva / case.base_mva
    too_high = (is_smaller & (as_typed > _MOST_PAIR_PU)).any(axis=1)
    fits_better = is_smaller.any(axis=1) & _is_lopsided(as_read) & ~_is_lopsided(as_typed)
    in_ohms = np.any([section.measure(f"{z}1_{pair}").unit != values.PU for z in "zx" for pair in PAIR_NAMES], axis=0)
    three = units.bus[:, MV] != NONE

    def message(row: int) -> str:
        pair = np.where(is_smaller[row], as_typed[row], 0).argmax()
        own_bases = "/".join(f"{mva / count[row]:g}" for mva in units.pair_mva[row])
        return (
            f"{100 * as_typed[row, pair]:.3g}% for the pair {PAIR_NAMES[pair]} is read on "
            f"{units.pair_mva[row, pair] / count[row]:g} MVA, the smaller of its ratings. More likely all pairs are on "
            f"one base: write z_mva: {largest_mva[row] / count[row]:g}; else z_mva: {own_bases}."
        )

    section.doubt(
        three & (too_high | fits_better) & ~in_ohms & ~section.has("z_mva") & (as_typed.max(axis=1) < 1.9),
        "mva",
        message,
        lambda row: {"z_mva": f"{largest_mva[row] / count[row]:g}"},
    )


def _is_lopsided(pairs: np.ndarray) -> np.ndarray:
    """The middle winding's leg of the star is a little negative at most. This is far more."""
    twice_least_leg = pairs[:, HM] + pairs[:, HL] + pairs[:, ML] - 2 * pairs.max(axis=1)
    return twice_least_leg < -pairs.min(axis=1)


def _forced_rating_first(section: Section) -> None:
    ratings = section.objects("mva")
    falling = np.array([bool(each) and each[0] > min(each) for each in ratings], bool)
    section.doubt(
        falling & ~section.has("mv", "z_mva"),
        "mva",
        lambda row: (
            f"its impedance is read on the first rating, {ratings[row][0]:g} MVA, but a nameplate has it on the "
            f"lowest. Write that first, or give z_mva."
        ),
        lambda row: {"z_mva": f"{min(ratings[row]):g}"},
    )
