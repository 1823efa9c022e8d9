"""The table of `outages`."""

from collections.abc import Iterator

import numpy as np

from faultcli.errors import listing, notes_naming
from faultcli.model.equipment import NONE
from faultcli.model.faults import Places
from faultcli.render.result import Block, Column, Heading, Part, Result, View, interleave, table, take
from faultcli.reports.notes import unlimited_notes
from faultcli.reports.phases import misfit_notes
from faultcli.reports.wording import counted, current_unit
from faultcli.studies.outages import Outages


def outages_result(found: Outages) -> Result:
    case = found.solver.case
    every = interleave([_block(found, kind) for kind in range(len(found.types))])
    rows = table("outages", take(every, np.flatnonzero(Places.at_buses(found.buses).allow(case, found.types).T)))
    unit = current_unit(case.bus_kv[found.buses])
    columns = [
        Column("location", "Bus"),
        Column("fault", "Fault"),
        unit.column("base", "All in"),
        unit.column("min", "Lowest"),
        Column("min_outage", "With out"),
        unit.column("max", "Highest"),
        Column("max_outage", "With out"),
    ]
    reach = counted(found.depth, "branch", "branches")
    parts: list[Part] = [
        Heading(f"Fault levels under single outages: {case.name}"),
        f"Largest phase current, outages within {reach}   {found.solver.description}",
        View("", rows, columns),
    ]
    return Result(case.name, [rows], lambda: parts, lambda: _notes(found))


def _block(found: Outages, kind: int) -> Block:
    case = found.solver.case
    base_ka = case.base_ka[found.buses]

    def names(elements: np.ndarray) -> list[str]:
        return ["" if element == NONE else case.element_ids[element] for element in elements.tolist()]

    return {
        "location": case.bus_names(found.buses),
        "fault": [found.types[kind].kind] * len(found.buses),
        "base_pu": found.intact_pu[kind],
        "min_pu": found.lowest.current_pu[kind],
        "min_outage": names(found.lowest.outage[kind]),
        "max_pu": found.highest.current_pu[kind],
        "max_outage": names(found.highest.outage[kind]),
        "base_ka": found.intact_pu[kind] * base_ka,
        "min_ka": found.lowest.current_pu[kind] * base_ka,
        "max_ka": found.highest.current_pu[kind] * base_ka,
    }


def _notes(found: Outages) -> Iterator[str]:
    case = found.solver.case
    yield from case.notes
    yield from found.solver.notes
    if case.phasing:
        yield from misfit_notes(case, Places.at_buses(found.buses), case.bus_names(found.buses), found.types)
    if found.unsolved:
        names = [case.element_ids[element] for element in found.unsolved]
        yield (
            f"the outage of {listing(names)} is left out, and may be the lowest: try --prefault flat. "
            f"With {names[0]} out, {next(iter(found.unsolved.values()))}"
        )
    yield from unlimited_notes(case, found.buses[np.isnan(found.intact_pu).any(axis=0)])
    branches = case.elements_of("transformers", "lines")
    several = case.element_names(branches[case.unit_count[branches] > 1])
    yield from notes_naming(
        several, "an outage of {} takes out all its parallel circuits. For one, write a row for each."
    )
    if found.solver.topology.running[case.sources.is_motor].any():
        yield "motors go on feeding a bus that an outage cuts from its supply. For the true minimum, take them --out."
