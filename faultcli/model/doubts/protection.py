"""Settings in the wrong unit, and vector groups that leave a relay's currents open."""

import math

import numpy as np

from faultcli.case.reader import CaseFile
from faultcli.case.section import Section
from faultcli.model.case import Case
from faultcli.model.doubts.ratings import MOST_KA
from faultcli.model.equipment import HV, NONE
from faultcli.model.protection import stage_breakers
from faultcli.model.stages import Measures, Shape

_LEAST_BARE_A = 20  # below this, a bare phase pickup is more likely in kA, or a secondary setting
_LEAST_ON_A_LINE_A = 2
_LONGEST_BARE_S = 20
_SHORTEST_S = 0.002
_MOST_IEC_DIAL = 2
_MOST_DIAL = 20


def doubt_protection(case: Case, file: CaseFile) -> None:
    section = file.sections["protection"]
    curve = np.array([name.lower() for name in section.objects("curve")], str)
    breaker = stage_breakers(case, section)
    rated_a = _rated_currents_a(case)[case.breakers.terminal]  # by breaker
    _pickups(section, curve, rated_a[breaker])
    _ground_stages(case, section, curve, breaker)
    _scaled_curves(case, section, breaker, rated_a)
    milliseconds(section, "delay", np.where(curve == "long", 10 * _LONGEST_BARE_S, _LONGEST_BARE_S))
    dial = section.number("dial")
    section.doubt(
        dial > np.where(np.char.startswith(curve, "iec"), _MOST_IEC_DIAL, _MOST_DIAL),
        "dial",
        lambda row: (
            f"dial is {dial[row]:g}, which this curve does not have. It multiplies the time as it is: for a relay "
            f"that counts in tenths, write {dial[row] / 10:g}."
        ),
        lambda row: {"dial": f"{dial[row] / 10:g}"},
    )
    _clocks(case, file.sections["transformers"])


def milliseconds(section: Section, key: str, most_s: np.ndarray | float) -> None:
    time = section.number(key)
    section.doubt(
        section.bare(key) & (time >= most_s),
        key,
        lambda row: f"{key} is {time[row]:g} s. For milliseconds, write {time[row]:g} ms; else add s.",
        lambda row: {key: f"{time[row]:g} ms"},
    )
    section.doubt(
        section.typed_with(key, "ms", (time > 0) & (time <= _SHORTEST_S)),
        key,
        lambda row: f"{key} is {1000 * time[row]:g} ms, and more likely {1000 * time[row]:g} s. Write it in seconds.",
        lambda row: {key: f"{1000 * time[row]:g} s"},
    )


def _ground_stages(case: Case, section: Section, curve: np.ndarray, breaker: np.ndarray) -> None:
    """Nobody sets a phase stage below the long-time pickup of its own trip unit."""
    pickup_a = section.number("pickup")
    long_a = np.zeros(len(case.breakers.bus))
    is_long = (curve == "long") & ~section.has("measures")
    long_a[breaker[is_long]] = pickup_a[is_long]
    is_named_so = section.typed_with("id", r"\b5[01][GN]\b", np.ones(len(section), bool))
    section.doubt(
        (is_named_so | ((pickup_a < long_a[breaker]) & ~is_long)) & ~section.has("measures") & ~section.doubted,
        "measures",
        "it measures the phases, but looks like a ground stage. Write measures: ground; else measures: phase.",
        lambda _: {"measures": "ground"},
    )


def _scaled_curves(case: Case, section: Section, breaker: np.ndarray, breaker_rated_a: np.ndarray) -> None:
    """A maker's chart often has its currents in tens or hundreds."""
    assert case.protection is not None
    stages = case.protection.stages
    rated_a = breaker_rated_a[stages.breaker]
    too_low = (stages.shape == Shape.POINTS) & (stages.measures == Measures.PHASE) & (stages.pickup_a < rated_a / 5)
    section.doubt(
        np.isin(breaker, stages.breaker[too_low]) & ~section.has("pickup", "reach"),
        "curve",
        "its curve starts far below the rated current of what it protects. Check the scale of the chart.",
        lambda _: {"in_service": "false"},
        is_gap=True,
    )


def _pickups(section: Section, curve: np.ndarray, rated_a: np.ndarray) -> None:
    pickup_a = section.number("pickup")
    on_phases = ~section.has("measures") | section.equals("measures", "phase")
    is_relay = on_phases & ~np.isin(curve, ("b", "c", "d"))
    section.doubt(
        is_relay & section.bare("pickup") & (pickup_a < _LEAST_BARE_A) & ~(pickup_a > rated_a / 5),
        "pickup",
        lambda row: (
            f"pickup is {pickup_a[row]:g} primary amperes. For kA, write {pickup_a[row]:g} kA; for a secondary "
            "setting, multiply it by the CT ratio; else add A."
        ),
        lambda row: {"pickup": f"{pickup_a[row]:g} kA"},
    )
    least_a = np.where(np.isnan(rated_a), _LEAST_ON_A_LINE_A, np.minimum(rated_a / 5, _LEAST_BARE_A))
    section.doubt(
        is_relay & ~section.has("direction") & (pickup_a < least_a) & ~section.doubted,
        "pickup",
        lambda row: (
            f"pickup is {pickup_a[row]:g} A, far below any load here, and so more likely a secondary setting. Multiply "
            "it by the CT ratio."
        ),
        lambda row: {"pickup": f"{100 * pickup_a[row]:g} A"},
        is_gap=True,
    )
    section.doubt(
        pickup_a >= 1000 * MOST_KA / 3,
        "pickup",
        lambda row: f"pickup is {pickup_a[row] / 1000:g} kA. For amperes, write {pickup_a[row] / 1000:g} A.",
        lambda row: {"pickup": f"{pickup_a[row] / 1000:g} A"},
    )


def _rated_currents_a(case: Case) -> np.ndarray:
    """By terminal: of its machine or winding; nan for others."""
    mva = np.full(len(case.terminal_bus), np.nan)
    machines = ~case.sources.is_grid
    mva[case.first_terminal[case.sources.element[machines]]] = case.sources.mva[machines]
    units = case.transformers
    has = (units.bus != NONE) & units.has_rating[:, None]
    terminal = case.winding_terminals
    mva[terminal[has]] = (units.mva * case.winding_currents)[has]
    return 1000 * mva / (math.sqrt(3) * case.bus_kv[case.terminal_bus])


def _clocks(case: Case, section: Section) -> None:
    """A wye against a delta or a zigzag always shifts, and the shift decides which line carries most."""
    units = case.transformers
    is_wye = np.char.startswith(units.winding.astype(str), "Y")
    shifts = (units.bus != NONE) & (units.winding != "") & (is_wye != is_wye[:, [HV]])
    groups = section.objects("connection")

    def with_clocks(row: int) -> str:
        clocks = tuple(int(shift) for shift in shifts[row, units.bus[row] != NONE])
        return str(groups[row]._replace(clocks=clocks, has_clocks=True))

    section.doubt(
        shifts.any(axis=1) & ~units.has_clocks,
        "connection",
        lambda row: (
            f"{section.typed(row, 'connection')} has no clock number, so it is given no phase shift, and relays beyond "
            f"it see wrong currents in unbalanced faults. Give it its number, such as {with_clocks(row)}."
        ),
        lambda row: {"connection": with_clocks(row)},
    )
