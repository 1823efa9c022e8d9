"""Which setting a failure comes from, and by how much."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from faultcli.errors import listing, notes_naming
from faultcli.model.equipment import NONE
from faultcli.model.stages import Measures, Shape
from faultcli.studies.protection.clearing import Clearings, Outcome
from faultcli.studies.protection.devices import Devices
from faultcli.studies.protection.gate import Gate
from faultcli.studies.protection.loading import Overloads
from faultcli.studies.protection.pairs import Gaps

_MOST_MORE_DELAY_S = 1.0  # to advise for a stage that must also clear the full fault
_WHY_NO_VERDICT = {
    Outcome.NO_CURRENT: "it draws no current",
    Outcome.INFINITE_BUS: "an infinite bus has no figure",
    Outcome.UNPROTECTED: "no device between it and a source",
    Outcome.NO_DATA: "no zero-sequence data",
    Outcome.CLEARED: "",
}


def stage_name(devices: Devices, stage: int) -> str:
    return f"{devices.ids[devices.of_stage[stage]]} ({devices.stages.name[stage]})"


def amperes(current_a: float) -> str:
    """With no thousands separator, which is the decimal mark of some readers."""
    return f"{current_a:.0f} A" if current_a >= 100 else f"{current_a:.3g} A"


def _rounded(value: float, up: bool) -> str:
    """To three digits, the way that still holds."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return f"{(math.ceil(value / unit + 1e-9) if up else math.floor(value / unit)) * unit:.6g}"


def _change_of_time(devices: Devices, stage: int, trip_s: float, by_s: float) -> str:
    """The setting that moves a stage's time by this much; nothing if it has none that can."""
    stages = devices.stages
    shape = stages.shape[stage]
    if shape in (Shape.MINIATURE, Shape.POINTS) or trip_s + by_s <= 0:
        return ""
    key, value, unit = (
        ("dial", stages.dial[stage], "") if shape == Shape.INVERSE else ("delay", stages.delay_s[stage], " s")
    )
    wanted = value * (trip_s + by_s) / trip_s if trip_s > 0 else by_s
    verb, bound = ("raise", "more") if by_s > 0 else ("lower", "less")  # another current may need more of a change
    setting = f"the {key} of {stage_name(devices, stage)}"
    return f"{verb} {setting} from {value:g} to {_rounded(wanted, by_s > 0)}{unit} or {bound}"


def pair_remedy(devices: Devices, gaps: Gaps, row: int, needed_s: float) -> str:
    primary = int(gaps.primary_stage[row])
    backup = int(gaps.backup_stage[row])
    pickup_a = devices.stages.pickup_a
    if np.isinf(gaps.clear_s[row]):
        sees = f"{stage_name(devices, primary)} does not clear at {amperes(gaps.primary_a[row])}"
        if devices.stages.shape[primary] == Shape.MHO:
            sees = f"{stage_name(devices, primary)} does not reach it"
        if devices.stages.shape[backup] == Shape.MHO:
            return f"{sees}, and {stage_name(devices, backup)} does: shorten that reach"
        setting = f"its pickup of {amperes(pickup_a[backup])} must be above {amperes(gaps.backup_a[row])}"
        return f"{sees}, while {stage_name(devices, backup)} runs: {setting}"
    short_s = needed_s - (gaps.backup_trip_s[row] - gaps.clear_s[row])
    change = _change_of_time(devices, backup, gaps.backup_trip_s[row], short_s)
    other = f"{stage_name(devices, backup)} needs a slower curve, or {stage_name(devices, primary)} a faster one"
    if devices.stages.shape[backup] in (Shape.DEFINITE, Shape.SHORT) and short_s > _MOST_MORE_DELAY_S:
        change = (
            f"{stage_name(devices, backup)} needs a higher pickup, or {stage_name(devices, primary)} a faster curve"
        )
        if devices.stages.measures[backup] == Measures.GROUND != devices.stages.measures[primary]:
            change = (
                f"{stage_name(devices, backup)} is a ground stage, so {devices.ids[gaps.primary[row]]} needs one too"
            )
    weakened = ", in a weak fault" if gaps.strength[row] < 1 else ""
    return f"{short_s:.3g} s short at {amperes(gaps.primary_a[row])}{weakened}: {change or other}"


def clearing_remedy(gate: Gate, found: Clearings, row: int) -> str:
    outcome = Outcome(found.outcome[row])
    if outcome in _WHY_NO_VERDICT:
        return _WHY_NO_VERDICT[outcome]
    devices = gate.devices
    stage = int(found.stage[row])
    if outcome == Outcome.NEVER and found.by_converters[row]:
        return "never cleared: inverters go on feeding it. Give each a breaker with a stage for its own trip"
    if stage == NONE:
        return "never cleared: no stage measures it" if outcome == Outcome.NEVER else "only motors feed it"
    current_a = found.stage_a[row]
    if outcome == Outcome.NEVER:
        pickup_a = devices.stages.pickup_a[stage]
        where = "too near its pickup" if current_a > pickup_a else "below its pickup"
        return f"never cleared: {stage_name(devices, stage)} sees {amperes(current_a)}, {where} of {amperes(pickup_a)}"
    over_s = found.clear_s[row] - found.limit_s[row]
    what = (
        f"damages {listing(gate.case.element_names(np.array(found.damaged[row], int)), 3)}"
        if found.damaged[row]
        else ""
    )
    if over_s <= 0:
        return f"{what}, as its current rises once a breaker has opened"
    trip_s = devices.trip_s(np.array([stage]), np.array([current_a]))[0]
    change = _change_of_time(devices, stage, trip_s, -over_s)
    other = f"{stage_name(devices, stage)} cannot be that fast at {amperes(current_a)}"
    if devices.stages.shape[stage] == Shape.MINIATURE:
        other = f"the standard promises no more of {stage_name(devices, stage)}. Give its maker's points as a curve"
    return ", ".join(filter(None, [what, f"{over_s:.3g} s too slow"])) + f": {change or other}"


def overload_notes(each: Sequence[Overloads]) -> Iterator[str]:
    """Of some configurations."""
    devices = each[0].devices
    highest_a: dict[int, float] = {}
    for found in each:
        if found.problem:
            yield f"pickups are not checked against the load, as {found.problem}"
        for stage, load_a in zip(found.stage.tolist(), found.load_a.tolist(), strict=True):
            highest_a[stage] = max(load_a, highest_a.get(stage, 0))
    pickup_a = devices.stages.pickup_a
    cases = [
        f"{stage_name(devices, stage)} picks up at {amperes(pickup_a[stage])} and carries {amperes(load_a)}"
        for stage, load_a in highest_a.items()
    ]
    yield from notes_naming(cases, "the load alone would trip a device, so nothing that rests on it passes: {}.")
