"""The stages of protective devices: each one's curve, and the settings that it must and may have."""

import re
from collections.abc import Mapping

import numpy as np

from faultcli.case import names, values
from faultcli.case.reader import CaseFile
from faultcli.case.section import Section
from faultcli.model.case import Case
from faultcli.model.curves import read_curves
from faultcli.model.equipment import CONDUCTS, NONE, DeviceKind
from faultcli.model.stages import EITHER_WAY, FORWARD, REVERSE, Curve, Measures, Protection, Shape, Stages
from faultcli.standards.trip_curves import INVERSE_CURVES, MINIATURE_CURVES

LONG_DELAY_AT = 6.0
_SHAPES = {
    **dict.fromkeys(INVERSE_CURVES, Shape.INVERSE),
    **dict.fromkeys(MINIATURE_CURVES, Shape.MINIATURE),
    "definite": Shape.DEFINITE,
    "long": Shape.LONG,
    "short": Shape.SHORT,
    "mho": Shape.MHO,
}
_OTHER_NAMES = {"iecni": "IEC-SI", "dt": "definite", "instantaneous": "definite"}
# By shape: the settings that it must have, and those that it may.
_SETTINGS = {
    Shape.INVERSE: (("pickup", "dial"), ("flat_from", "measures", "direction")),
    Shape.DEFINITE: (("pickup", "delay"), ("measures", "direction")),
    Shape.LONG: (("pickup", "delay"), ("at", "measures", "direction")),
    Shape.SHORT: (("pickup", "delay"), ("at", "measures", "direction")),
    Shape.MINIATURE: (("pickup",), ()),
    Shape.MHO: (("reach", "delay"), ("pickup", "direction")),
    Shape.POINTS: ((), ("measures", "direction")),
}
_EVERY_SETTING = ("pickup", "dial", "delay", "at", "flat_from", "reach", "measures", "direction")


def read_protection(case: Case, file: CaseFile) -> Protection | None:
    """None if no stage is in service."""
    section = file.sections["protection"]
    curves = read_curves(file.sections["curves"])
    breaker = stage_breakers(case, section)
    curve_names = _curve_names(section, curves)
    shape = np.array([Shape.POINTS if name in curves else _SHAPES.get(name, NONE) for name in curve_names], int)
    _check_settings(section, shape, curve_names)
    if not len(case.breakers.ids):
        return None
    _check_breakers(case, section, breaker, file.sections["breakers"].sound)
    in_neutral = section.equals("measures", "neutral")
    no_neutral = in_neutral & (neutral_terminals(case)[case.breakers.element[breaker]] == NONE)
    section.refuse(no_neutral, "measures", "its element has no grounded neutral. Use `measures: ground`.")
    section.refuse(
        in_neutral & section.has("direction"), "direction", "a neutral's current has no direction. Delete it."
    )
    _refuse_three_phase_stages(case, section, shape, breaker)
    reach_ohm = _reach_ohm(case, section, shape, breaker)
    if file.log.problems:
        return None

    listed = [curve for curve in curves.values() if curve]
    position = {name: k for k, name in enumerate(curves)}
    curve = np.array([position.get(name, NONE) for name in curve_names], int)
    first_point_a = np.array([*(each.trip.current_a[0] for each in listed), 0])
    measures = np.select([section.equals("measures", way.name.lower()) for way in Measures], list(Measures))
    ways = [section.equals("direction", "reverse"), section.has("direction") | (shape == Shape.MHO)]
    stages = Stages(
        breaker=breaker,
        name=np.array([own or name for own, name in zip(section.objects("id"), curve_names, strict=True)], object),
        shape=shape,
        measures=np.where(np.isin(shape, (Shape.MHO, Shape.MINIATURE)), Measures.PHASE, measures),
        direction=np.where(shape == Shape.MINIATURE, EITHER_WAY, np.select(ways, [REVERSE, FORWARD], EITHER_WAY)),
        angle_deg=section.number("angle"),
        pickup_a=np.where(curve != NONE, first_point_a[curve], section.number("pickup", 0)),
        dial=section.number("dial"),
        delay_s=section.number("delay"),
        at=section.number("at", np.where(shape == Shape.LONG, LONG_DELAY_AT, np.nan)),
        flat_from=section.number("flat_from"),
        inverse=np.array([INVERSE_CURVES.get(name, (np.nan,) * 3) for name in curve_names]).reshape(-1, 3),
        gates=np.array([MINIATURE_CURVES.get(name, (np.nan,) * 2) for name in curve_names]).reshape(-1, 2),
        reach_ohm=reach_ohm,
        curve=curve,
    )
    rows = np.flatnonzero(section.flag("in_service", True) & case.breakers.in_service[breaker])
    rows = rows[np.argsort(breaker[rows], kind="stable")]
    frequent_faults = file.sections["transformers"].flag("frequent_faults", True)
    return (
        Protection(Stages(*(column[rows] for column in stages)), tuple(listed), frequent_faults) if len(rows) else None
    )


def stage_breakers(case: Case, section: Section) -> np.ndarray:
    index = {name: row for row, name in enumerate(case.breakers.ids)}
    typed = section.objects("breaker")
    breaker = np.array([names.find(index, name or "") for name in typed], int)
    advice = "Add it to breakers, with its bus and its element."
    section.refuse(breaker < 0, "breaker", lambda row: names.unknown("breaker", typed[row], index, advice))
    return breaker


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


def _curve_names(section: Section, curves: Mapping[str, Curve | None]) -> list[str]:
    """As the tables spell them. The case's own curves come first."""
    known = {_plain(name): name for name in _SHAPES} | _OTHER_NAMES
    typed = [name or "" for name in section.objects("curve")]
    spelt = {name: name if name in curves else known.get(_plain(name), "") for name in set(typed)}
    advice = f"Use one of {', '.join(_SHAPES)}, or add it to curves."
    advice += " A ground stage is any of them with `measures: ground`."
    every = dict.fromkeys([*_SHAPES, *curves], 0)
    unknown = np.array([not spelt[name] for name in typed], bool)
    section.refuse(unknown, "curve", lambda row: names.unknown("curve", typed[row], every, advice))
    return [spelt[name] for name in typed]


def _check_settings(section: Section, shape: np.ndarray, curve_names: list[str]) -> None:
    for key in _EVERY_SETTING:
        needs = np.isin(shape, [each for each, (must, _) in _SETTINGS.items() if key in must])
        takes = needs | np.isin(shape, [each for each, (_, may) in _SETTINGS.items() if key in may])
        _check_setting(section, key, needs, takes, curve_names)
    idle = section.own("angle") & (~section.has("direction") | (shape == Shape.MHO))
    section.refuse(idle, "angle", "angle is for an overcurrent stage with a direction. Add that, or delete it.")
    section.refuse(abs(section.number("angle")) > 180, "angle", "angle is in degrees. Give one from -180 to 180.")
    for key in ("flat_from", "at"):
        too_low = section.number(key) <= (1 if key == "flat_from" else 1 - 1e-9)
        wrong = too_low | (section.number(key) > 100)
        section.refuse(wrong, key, f"{key} is a multiple of the pickup, not a current. Give one from 1 to 100.")
    no_time = (shape == Shape.LONG) & (section.number("delay") == 0)
    section.refuse(no_time, "delay", "a long-time stage needs a delay above zero. For none, use `definite`.")


def _check_setting(section: Section, key: str, needs: np.ndarray, takes: np.ndarray, curves: list[str]) -> None:
    advice = "Add it; an instantaneous stage takes some 10 to 40 ms." if key == "delay" else "Add it."
    section.refuse(needs & ~section.has(key), key, lambda row: f"the curve {curves[row]} needs {key}. {advice}")
    section.refuse(~takes & section.own(key), key, lambda row: f"the curve {curves[row]} takes no {key}. Delete it.")


def _check_breakers(case: Case, section: Section, breaker: np.ndarray, sound: np.ndarray) -> None:
    breakers = case.breakers
    known = (breaker >= 0) & sound[breaker]
    section.refuse(
        known & (breakers.element[breaker] == NONE),
        "breaker",
        lambda row: f"breaker {breakers.ids[breaker[row]]} has no element, so it has nothing to open. Give it one.",
    )
    no_kv = known & np.isnan(case.bus_kv[breakers.bus[breaker]])
    section.refuse(
        no_kv, "pickup", "its settings are in amperes, but its breaker's bus has no kv. Give the buses their kv."
    )
    timed_fuse = known & (breakers.kind[breaker] == DeviceKind.FUSE) & ~np.isnan(breakers.cycles[breaker])
    section.warn(timed_fuse, "breaker", "a fuse clears by its curve, so its cycles have no effect on that.")


def _refuse_three_phase_stages(case: Case, section: Section, shape: np.ndarray, breaker: np.ndarray) -> None:
    on_lateral = ~case.terminal_phases(case.breakers.terminal[breaker]).all(axis=1)
    needs_three = section.has("direction") | section.equals("measures", "negative") | (shape == Shape.MHO)
    section.refuse(
        on_lateral & needs_three,
        "breaker",
        "a directional, distance or negative-sequence stage needs three phases, and its element has fewer. Use a plain "
        "overcurrent stage.",
    )


def neutral_terminals(case: Case) -> np.ndarray:
    """By element, and after them for NONE: the terminal of its last grounded winding, or NONE."""
    terminal = np.full(len(case.element_ids) + 1, NONE)
    grounded = np.r_[case.sources.element[case.sources.zero_path == CONDUCTS], case.groundings.element]
    terminal[grounded] = case.first_terminal[grounded]
    units = case.transformers
    row, winding = np.nonzero(np.isin(units.winding, ("YN", "ZN")) & ~units.auto[:, None])
    terminal[units.element[row]] = case.winding_terminals[row, winding]
    return terminal


def line_of(case: Case, breaker: np.ndarray) -> np.ndarray:
    """The row of the line that each breaker is on, or NONE."""
    row = np.full(len(case.element_ids) + 1, NONE)
    row[case.lines.element] = np.arange(len(case.lines.element))
    return row[case.breakers.element[breaker]]


def _reach_ohm(case: Case, section: Section, shape: np.ndarray, breaker: np.ndarray) -> np.ndarray:
    """A size alone is taken at the angle of the line."""
    is_mho = shape == Shape.MHO
    line = line_of(case, breaker)
    section.refuse(is_mho & (line == NONE), "curve", "a mho zone takes its angle and k0 from a line. Put it on one.")
    value, unit, form = section.measure("reach")
    in_percent = section.typed_with("reach", "%", is_mho) & (form == values.REAL)
    advice = "Give it as 80% of its line, or in primary ohms, as 12 ohm."
    section.refuse(is_mho & ~in_percent & (unit != values.OHM), "reach", f"reach needs its unit. {advice}")
    section.refuse(
        is_mho & (value.real + value.imag <= 0), "reach", "reach must be above zero. To look back, use direction."
    )
    line_ohm = np.r_[case.lines.z1 * case.base_ohm[case.lines.from_bus], np.nan][line]
    in_ohms = np.where(form == values.REAL, value * line_ohm / abs(line_ohm), value)
    return np.where(is_mho, np.where(in_percent, value * line_ohm, in_ohms), np.nan)
