"""Impedances: a bare figure that is read in per unit, and was more likely meant in percent or in ohms."""

import re

import numpy as np

from faultcli.case.reader import CaseFile
from faultcli.case.section import Section
from faultcli.case.values import OHM, OHM_PER_KM, PU
from faultcli.model.case import Case
from faultcli.model.equipment import HL, HV, LV, MV, NONE, PAIR_NAMES

TYPED_ROWS = 1000  # a longer section comes from a program, in which a few whole numbers are chance

# By the ending of its keys: the most that an impedance can be, in per unit of its own rating.
MOST_OF_MACHINE = {"1": 2.5, "2": 2.5, "0": 1.9, "q": 2.5, "1_transient": 2.5, "1_steady": 10.0}
MOST_OF_TRANSFORMER = {
    f"{sequence}{pair}": most
    for sequence, most in (("1", 1.0), ("0", 1.9))
    for pair in ("", *(f"_{name}" for name in PAIR_NAMES))
}
LEAST_OF_MACHINE = 0.01
LEAST_OF_TRANSFORMER = 1e-3
MOST_RESISTANCE = 0.1
OHM_PER_KM_OF_LINES = (0.025, 50.0)
_MOST_X_OHM_PER_KM = 0.8
_LEAST_TYPED_UK = 0.003
_MOST_SMALL_UK = 0.35  # up to 10 MVA
_MOST_BASE_KA = 20  # at low voltage, nobody works in per unit of a larger base current
_MOST_OHMS = 10  # of a low-voltage line
_LINE_KEYS = [letter + sequence for sequence in "120" for letter in "zrx"]


def is_rated(section: Section) -> np.ndarray:
    return section.has(*section.known("mva", "z_mva", "kw", "hp"))


def is_regulator(case: Case) -> np.ndarray:
    """Marks a feeder's units within one voltage level. On the power that they pass, their impedance is tiny."""
    units = case.transformers
    if case.phasing is None:
        return np.zeros(len(units.element), bool)
    return case.bus_kv[units.bus[:, HV]] == case.bus_kv[units.bus[:, LV]]


def doubt_impedances(case: Case, file: CaseFile) -> None:
    sections = file.sections
    for name in ("generators", "motors", "grids"):
        _percent(sections[name], MOST_OF_MACHINE, LEAST_OF_MACHINE)
    _percent(sections["transformers"], MOST_OF_TRANSFORMER, np.where(is_regulator(case), 0, _LEAST_TYPED_UK))
    _lost_decimal_point(case, sections["transformers"])
    _ohms_from_the_low_side(case, sections["transformers"])
    for name in ("generators", "motors"):
        _periods_swapped(case, sections[name])
        _synchronous_for_subtransient(sections[name])
    for name in ("generators", "motors", "groundings"):
        _neutral(sections[name], "")
    for side in ("hv_", "mv_", "lv_"):
        _neutral(sections["transformers"], side)
    for name in ("generators", "grids", "transformers"):
        _r_over_x(case, sections[name])
    _lines(case, sections["lines"], has_base=bool(file.settings.has("base_mva")[0]))


def _keys(section: Section, ending: str, letters: str) -> list[str]:
    return [letter + ending for letter in letters if letter + ending in section.keys_used]


def _with_unit(section: Section, row: int, key: str, unit: str) -> str:
    return f"{section.typed(row, key)}{unit if unit == '%' else ' ' + unit}"


def _doubt_bare(section: Section, marked: dict[str, np.ndarray], unit: np.ndarray | str, reason: str) -> None:
    """`marked` are by key the rows whose bare figure is more likely in `unit`, which may be given by row."""
    if not marked:
        return
    units = np.broadcast_to(unit, len(section))

    def likelier(row: int) -> dict[str, str]:
        return {key: _with_unit(section, row, key, units[row]) for key, rows in marked.items() if rows[row]}

    def message(row: int) -> str:
        key, text = next(iter(likelier(row).items()))
        name = "percent" if units[row] == "%" else units[row]
        advice = f"For {name}, write {text}; else add {'pu or %' if key.endswith('n') else 'pu'}."
        return f"{key} has no unit, so it is {section.typed(row, key)} pu, {reason}. {advice}"

    rows = np.any(list(marked.values()), axis=0)
    first_key = next((key for key in marked if marked[key][rows.argmax()]), "") if rows.any() else ""
    section.doubt(rows, first_key, message, likelier)


def _percent(section: Section, most_by_ending: dict[str, float], least: float | np.ndarray) -> None:
    rated = is_rated(section)
    marked = {}
    for ending, most in most_by_ending.items():
        in_percent = np.zeros(len(section), bool)
        for key in _keys(section, ending, "zx"):
            size = abs(section.measure(key).value)
            marked[key] = section.bare(key) & np.where(rated, size > most, _is_whole_figure(section, size))
            in_percent |= marked[key] | section.typed_with(key, "%", rated)
        for key in _keys(section, ending, "r"):
            marked[key] = section.bare(key) & in_percent & (section.measure(key).value.real > MOST_RESISTANCE / 2)
    _doubt_bare(section, marked, "%", "which is implausible")
    for ending in most_by_ending:
        for key in _keys(section, ending, "zx") if ending.startswith("1") else ():
            _per_unit_as_percent(section, key, rated & (abs(section.measure(key).value) < least))


def _is_whole_figure(section: Section, size: np.ndarray) -> np.ndarray:
    """With no rating to judge by, a large reactance is suspect only if it is typed as percent or ohms would be."""
    whole = size == size.round()
    return (size >= 5) & whole & (len(section) < TYPED_ROWS or whole.mean() > 0.1)


def _per_unit_as_percent(section: Section, key: str, too_small: np.ndarray) -> None:
    def bare(row: int) -> str:
        return re.sub(r"\s*(%|％|percent)", "", section.typed(row, key))

    section.doubt(
        section.typed_with(key, "%", too_small & (abs(section.measure(key).value) > 0)),
        key,
        lambda row: f"{key} is {bare(row)}%, which is implausible. For per unit, write {bare(row)} pu.",
        lambda row: {key: bare(row)},
    )


def _lost_decimal_point(case: Case, section: Section) -> None:
    units = case.transformers
    own_pu = abs(section.measure("z1").value)
    is_small = units.has_rating & (units.mva[:, HV] <= 10) & (units.bus[:, MV] == NONE) & ~section.has("z_mva")
    section.doubt(
        is_small & section.has("uk") & (own_pu > _MOST_SMALL_UK) & (own_pu <= 1) & ~section.doubted,
        "z1",
        lambda row: f"uk is {100 * own_pu[row]:g}%, and more likely {10 * own_pu[row]:g}%. If not, write it as z1.",
        lambda row: {"z1": f"{10 * own_pu[row]:g}%"},
    )


def _ohms_from_the_low_side(case: Case, section: Section) -> None:
    units = case.transformers
    in_ohms = np.any([section.measure(key).unit == OHM for key in ("z1", "x1")], axis=0)
    own_pu = abs(units.z1[:, HL]) * units.mva[:, HV] / case.base_mva
    rated_kv = units.ratio * case.bus_kv[units.bus]
    referred = (rated_kv[:, HV] / rated_kv[:, LV]) ** 2
    fits_lv = (own_pu < 0.01) & (own_pu * referred > 0.01) & (own_pu * referred < 0.3)

    def likelier(row: int) -> dict[str, str]:
        ohms = {key: section.measure(key) for key in _LINE_KEYS if key in section.keys_used}
        cells = {key: value[row] * referred[row] for key, (value, unit, _) in ohms.items() if unit[row] == OHM}
        return {key: f"{z.real:g}{z.imag:+g}j ohm" if z.imag else f"{z.real:g} ohm" for key, z in cells.items()}

    section.doubt(
        in_ohms & units.has_rating & (units.bus[:, MV] == NONE) & fits_lv & ~section.doubted,
        "z1",
        lambda row: (
            f"its ohms are read as seen from hv, which makes {100 * own_pu[row]:.2g}%. More likely they are seen from "
            f"lv, which makes {100 * own_pu[row] * referred[row]:.3g}%: write them in percent."
        ),
        likelier,
    )


def _periods_swapped(case: Case, section: Section) -> None:
    rows = np.flatnonzero(np.isin(case.sources.element, section.elements))
    swapped = case.sources.x1_transient[rows] < case.sources.z1[rows].imag * (1 - 1e-9)
    section.doubt(
        swapped & section.has("x1") & ~section.doubted,
        "x1_transient",
        "x1, x1_transient and x1_steady should rise in that order: x1 is the subtransient reactance. Swap them.",
        lambda row: {"x1": section.typed(row, "x1_transient"), "x1_transient": section.typed(row, "x1")},
    )


def _synchronous_for_subtransient(section: Section) -> None:
    x1 = section.measure("x1")
    section.doubt(
        section.has("xd''") & (x1.unit == PU) & (abs(x1.value) > 0.8) & is_rated(section) & ~section.doubted,
        "x1",
        "xd'' is as large as a synchronous reactance. Check the data sheet; if it is right, write it as x1.",
        lambda _: {"x1": "15%"},
        is_gap=True,
    )


def _neutral(section: Section, prefix: str) -> None:
    marked = {}
    for key in (f"{prefix}zn", f"{prefix}rn", f"{prefix}xn"):
        size = abs(section.measure(key).value)
        marked[key] = section.bare(key) & is_rated(section) & (size >= 2) & (size < 1000)
    _doubt_bare(section, marked, "ohm", "on its own rating")


def _r_over_x(case: Case, section: Section) -> None:
    """Above low voltage, a source or a transformer has more reactance than resistance."""
    x_r = section.number("x_r")
    bus = section.buses["hv" if section.name == "transformers" else "bus"]
    section.doubt(
        (x_r < 0.5) & (case.bus_kv[bus] > 1) & ~section.has("r_x"),
        "x_r",
        lambda row: f"x_r is {x_r[row]:g}, and more likely R/X. Write r_x: {x_r[row]:g}; else give r1 and x1.",
        lambda row: {"x_r": f"{1 / x_r[row]:g}"},
    )
    section.doubt(
        (x_r < 0.25) & (case.bus_kv[bus] > 1) & section.has("r_x"),
        "x_r",
        lambda row: f"r_x is {1 / x_r[row]:g}, and more likely X/R. Write x_r: {1 / x_r[row]:g}; else give r1 and x1.",
        lambda row: {"x_r": f"{1 / x_r[row]:g}"},
    )


def _lines(case: Case, section: Section, has_base: bool) -> None:
    lines = case.lines
    keys = [key for key in _LINE_KEYS if key in section.keys_used]
    bare = {key: section.bare(key) & (section.measure(key).value != 0) for key in keys}
    _beside_ohms(section, bare)

    kv = case.bus_kv[lines.from_bus]
    has_length = ~np.isnan(lines.length_km)
    typed_size = abs(lines.z1) * section.number("parallel", 1)
    ohm_per_km = typed_size * case.base_ohm[lines.from_bus] / lines.length_km
    least, most = OHM_PER_KM_OF_LINES
    in_pu = section.bare("z1", "x1") & ~section.has("mva", "kv") & ~np.isnan(kv) & ~section.doubted
    odd_base = (kv <= 1) & (case.base_ka[lines.from_bus] > _MOST_BASE_KA) & (typed_size < _MOST_OHMS)
    as_per_km = has_length & (typed_size > 2 * least) & (typed_size < most)
    too_reactive = ohm_per_km * lines.z1.imag / abs(lines.z1) > _MOST_X_OHM_PER_KM
    odd_length = as_per_km & ((ohm_per_km < least) | (ohm_per_km > most) | too_reactive | (not has_base))
    x1, x0 = (abs(section.measure(key).value) for key in ("x1", "x0"))
    whole = _is_whole_figure(section, x1) | (_is_whole_figure(section, x0) & section.bare("x0") & (x1 >= 5))
    whole &= section.bare("x1") & ~section.has("mva")
    suspect = (in_pu & (odd_base | odd_length)) | (whole & ~section.doubted)
    unit = np.select([as_per_km & ~whole, ~np.isnan(kv)], ["ohm/km", "ohm"], "%")
    marked = {key: rows & suspect for key, rows in bare.items()}
    _doubt_bare(section, marked, unit, f"on {case.base_mva:g} MVA, which is implausible")

    _totals_that_are_per_km(case, section, keys, too_reactive)

    per_metre = np.any([section.typed_with(key, r"(?<!m)(ohms?|Ω) ?/ ?m\b", ohm_per_km > most) for key in keys], axis=0)
    if np.any(per_metre):
        section.doubt(
            per_metre,
            "z1",
            lambda row: f"z1 comes to {ohm_per_km[row]:.3g} ohm/km, which no line has. For per km, write ohm/km.",
            lambda row: {key: re.sub(r"/ ?m\b", "/km", section.typed(row, key)) for key in keys},
        )


def _totals_that_are_per_km(case: Case, section: Section, keys: list[str], too_reactive: np.ndarray) -> None:
    """The whole of a short line has the reactance that a kilometre of it should have."""
    lines = case.lines
    x_ohm = lines.z1.imag * case.base_ohm[lines.from_bus] * section.number("parallel", 1)
    in_ohms = {key: section.measure(key).unit == OHM for key in (*keys, "z1", "x1")}
    fits_a_km = (x_ohm > 0.05) & (x_ohm < _MOST_X_OHM_PER_KM)
    section.doubt(
        (in_ohms["z1"] | in_ohms["x1"]) & too_reactive & fits_a_km & ~section.doubted,
        "z1",
        lambda row: (
            f"its reactance comes to {x_ohm[row] / lines.length_km[row]:.2g} ohm/km, which no line has. For per km, "
            "write ohm/km; else delete its length."
        ),
        lambda row: {key: f"{section.typed(row, key)}/km" for key in keys if in_ohms[key][row]},
    )


def _beside_ohms(section: Section, bare: dict[str, np.ndarray]) -> None:
    """A bare figure beside an impedance in ohms, or in ohms per length, takes that one's unit."""
    measure = {key: section.measure(key).unit for key in _LINE_KEYS}
    per_length = np.any([measure[key] == OHM_PER_KM for key in _LINE_KEYS], axis=0) | section.has("conductor")
    beside = np.any([measure[key] == OHM for key in _LINE_KEYS], axis=0)
    marked = {}
    for key, rows in bare.items():
        marked[key] = rows & (measure[key] == PU) & (per_length | beside)
    unit = np.full(len(section), "ohm/km", object)
    for row in np.flatnonzero(np.any([*marked.values(), np.zeros(len(section), bool)], axis=0)).tolist():
        texts = " ".join(section.typed(row, key) for key in bare if measure[key][row] in (OHM, OHM_PER_KM))
        if match := re.search(r"[mk]?(?:ohms?|Ω)(?: ?/ ?\w+)?", texts, re.I):
            unit[row] = match[0]
    _doubt_bare(section, marked, unit, "unlike the ohms beside it")
