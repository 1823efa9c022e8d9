"""The tables for named faults: times, sequence and impedances."""

from collections.abc import Iterator, Sequence

import numpy as np

from faultcli.errors import listing, notes_naming
from faultcli.model.stages import Measures, Shape
from faultcli.render.result import Block, Column, Heading, Part, Result, Table, View, concatenate, table
from faultcli.reports.notes import clock_note, unlimited_notes
from faultcli.reports.phases import misfit_notes
from faultcli.standards.trip_curves import LOOPS
from faultcli.studies.protection.devices import Devices
from faultcli.studies.protection.named import Labels, NamedFaults

TABLES = ("times", "sequence", "impedances")
_FAULT = (Column("location", "Location"), Column("fault", "Fault"))
_TITLES = {
    "times": "Devices that pick up, at the first currents",
    "sequence": "The order in which they open",
    "impedances": "The impedance of each loop, in primary ohms",
}
_COLUMNS = {
    "times": (
        Column("breaker", "Breaker"),
        Column("stage", "Stage"),
        Column("measures", "Measures"),
        Column("current_ka", "kA", ".3f"),
        Column("trip_s", "Trips s", ".3f"),
        Column("clear_s", "Clears s", ".3f"),
    ),
    "sequence": (
        Column("step", "Step", ".0f"),
        Column("time_s", "At s", ".3f"),
        Column("breaker", "Breaker"),
        Column("stage", "Stage"),
        Column("remaining_ka", "Fault then kA", ".3f"),
    ),
    "impedances": (
        Column("breaker", "Breaker"),
        *(Column(f"z{loop}_{part}_ohm", f"{part.upper()}{loop}", ".3f") for loop in LOOPS for part in "rx"),
    ),
}


def named_result(named: NamedFaults, names: Sequence[str]) -> Result:
    notes: dict[str, None] = {}
    rows_of = {"times": _times, "sequence": _sequence, "impedances": _impedances}
    tables: list[Table] = [table(name, concatenate(rows_of[name](named, notes))) for name in names]
    solver = named.scheme().solver

    def document() -> Iterator[Part]:
        yield Heading(f"Protection: {named.case.name}")
        request = named.scheme().request
        impedances = [f"   {name} = {text}" for name, text in (("Zf", request.zf), ("Zp", request.zp)) if text]
        yield solver.description + "".join(impedances)
        for each in tables:
            yield View(
                _TITLES[each.name],
                each,
                [*_FAULT, *[Column("phases", "Phases")] * named.run.phases_vary, *_COLUMNS[each.name]],
            )

    def all_notes() -> Iterator[str]:
        yield from (*named.case.notes, *named.solver_notes, *notes)
        if not all(fault.is_balanced for fault in named.run.all_types) and (note := clock_note(solver.network)):
            yield note
        if named.case.phasing and named.run.types:
            yield from misfit_notes(named.case, named.run.places, named.run.locations, named.run.types)
        if named.run.in_bulk:
            yield from unlimited_notes(named.case, named.run.places.bus[named.run.faults.levels.unlimited.any(axis=0)])

    return Result(named.case.name, tables, document, all_notes)


def measures_of(devices: Devices, stage: np.ndarray) -> list[str]:
    words = np.array([way.name.lower() for way in Measures])[devices.stages.measures[stage]]
    return np.where(devices.stages.shape[stage] == Shape.MHO, "impedance", words).tolist()


def _labels(labels: Labels, fault: np.ndarray) -> Block:
    columns = {"location": labels.location, "fault": labels.kind, "phases": labels.phases}
    return {key: [column[k] for k in fault.tolist()] for key, column in columns.items() if column}


def _titles(labels: Labels, fault: np.ndarray) -> list[str]:
    return [f"{labels.kind[k]} at {labels.location[k]}" for k in fault.tolist()]


def _times(named: NamedFaults, notes: dict[str, None]) -> Iterator[Block]:
    devices = named.devices
    unseen = []
    for labels, times in named.times():
        unseen += _titles(labels, np.setdiff1d(np.arange(len(labels.bus)), times.fault))
        yield _labels(labels, times.fault) | {
            "breaker": devices.names(devices.of_stage[times.stage]),
            "stage": devices.stages.name[times.stage].tolist(),
            "measures": measures_of(devices, times.stage),
            "current_ka": times.current_a / 1000,
            "trip_s": times.trip_s,
            "clear_s": times.clear_s,
        }
    notes |= dict.fromkeys(notes_naming(unseen, "no device picks up for {}."))


def _sequence(named: NamedFaults, notes: dict[str, None]) -> Iterator[Block]:
    devices = named.devices
    uncleared = []
    needless = []
    for labels, (_, openings, _, ends) in named.courses():
        base_ka = named.case.base_ka[labels.bus]
        never = np.flatnonzero(np.isposinf(ends.cleared_s))
        left_ka = (ends.last_pu * base_ka)[never].tolist()
        uncleared += [f"{title} ({ka:.3f} kA)" for title, ka in zip(_titles(labels, never), left_ka, strict=True)]
        after = np.flatnonzero(np.isnan(openings.remaining_pu))
        breakers = devices.names(devices.of_stage[openings.stage[after]])
        needless += [
            f"{name} at {time_s:.3f} s, for {title}"
            for name, time_s, title in zip(
                breakers, openings.time_s[after], _titles(labels, openings.trial[after]), strict=True
            )
        ]

        order = np.lexsort((openings.time_s, openings.trial))
        order = order[~np.isnan(openings.remaining_pu[order])]
        trial = openings.trial[order]
        yield _labels(labels, trial) | {
            "step": 1.0 + np.arange(len(trial)) - np.searchsorted(trial, trial),
            "time_s": openings.time_s[order],
            "breaker": devices.names(devices.of_stage[openings.stage[order]]),
            "remaining_ka": openings.remaining_pu[order] * base_ka[trial],
            "stage": devices.stages.name[openings.stage[order]].tolist(),
        }
    notes |= dict.fromkeys(notes_naming(uncleared, "nothing more trips, and current still flows, in {}."))
    if needless:
        notes[f"these have tripped too, and open when the fault is over: {listing(needless)}."] = None


def _impedances(named: NamedFaults, notes: dict[str, None]) -> Iterator[Block]:
    if (named.devices.line < 0).all():
        notes["no device is on a line, so there are no impedances."] = None
    for labels, found in named.impedances():
        block = _labels(labels, found.fault) | {"breaker": named.devices.names(found.device)}
        z_ohm = np.where(abs(found.z_ohm) < 1e-9, 0, found.z_ohm)
        for loop, column in zip(LOOPS, z_ohm.T, strict=True):
            block |= {f"z{loop}_r_ohm": column.real, f"z{loop}_x_ohm": column.imag}
        yield block
