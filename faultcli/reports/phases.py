"""What the reports say of a case that has laterals, single-phase units or untransposed lines."""

from collections.abc import Iterator, Sequence

import numpy as np

from faultcli.case.conductor_names import conductors_text
from faultcli.errors import listing, notes_naming
from faultcli.model.case import Case
from faultcli.model.equipment import HV, LV, MV, NONE
from faultcli.model.faults import FaultType, Places
from faultcli.network.topology import Topology
from faultcli.render.result import Block, Column, View, table
from faultcli.solver.graph import components, potentials, touching


def nominal_to_ground_pu(topology: Topology) -> np.ndarray:
    """By bus: 1, or sqrt 3 / 2 behind a centre tap, where a leg has half of the bus's kV."""
    case = topology.case
    if case.phasing is None:
        return np.ones(len(case.bus_ids))
    joins = topology.active.copy()
    joins[case.transformers.element] = False
    zone = components(len(case.bus_ids), *case.links(joins))
    units = case.phasing.units
    return np.where(touching(zone, case.transformers.bus[units.row[units.centre_tap], LV]), np.sqrt(3) / 2, 1)


def turns_kv(case: Case) -> np.ndarray:
    """By bus: a voltage that a current goes inversely with, from one side of a transformer to the other.

    It is the bus's kV, but for a lateral behind a winding to neutral, which has only 1 / sqrt 3 of its bus's.
    """
    if case.phasing is None:
        return case.bus_kv
    units = case.transformers
    steps = np.flatnonzero(~case.bus_phases[units.bus[:, LV]].all(axis=1))
    joins = case.in_service.copy()
    joins[units.element[steps]] = False
    first, second = case.links(joins)
    rise = np.log(case.winding_currents[steps, HV] / case.winding_currents[steps, LV])
    first = np.r_[first, units.bus[steps, HV]]
    second = np.r_[second, units.bus[steps, LV]]
    level, _ = potentials(len(case.bus_ids), first, second, np.r_[np.zeros(len(first) - len(steps)), rise])
    return case.bus_kv * np.exp(level)


def misfit_notes(case: Case, places: Places, names: Sequence[str], types: Sequence[FaultType]) -> Iterator[str]:
    """On the faults that have no row, as their place lacks the phases. `names` are those of the places."""
    allowed = places.allow(case, types)
    kinds_of: dict[bytes, list[str]] = {}
    for kind in dict.fromkeys(fault.kind for fault in types):
        lacking = ~allowed[[fault.kind == kind for fault in types]].any(axis=0)
        if lacking.any():
            kinds_of.setdefault(lacking.tobytes(), []).append(kind)
    for marks, kinds in kinds_of.items():
        where = listing([names[place] for place in np.flatnonzero(np.frombuffer(marks, bool)).tolist()], 6)
        yield f"there is no {' or '.join(kinds)} fault at {where}, for want of the phases that it takes."


def lateral_notes(case: Case, text: str) -> list[str]:
    """`text` has a {} for the buses that are in dead ends."""
    return notes_naming(case.bus_names(np.flatnonzero(case.phasing.beyond)), text) if case.phasing else []


def conductors_label(case: Case, element: int) -> str:
    """`cb`, `b to a` or `ab / centre tap`; nothing for balanced equipment."""
    if case.phasing is None or not case.phasing.unbalanced[element]:
        return ""
    section, row = case.place(element)
    if section == "transformers":
        units = case.phasing.units
        unit = int(np.searchsorted(units.row, row))
        coils = [conductors_text(units.ends[unit, coil]) for coil in (HV, MV, LV) if units.side[unit, coil] != NONE]
        return " / ".join([coils[0], "centre tap"] if units.centre_tap[unit] else coils)
    groups = [case.phasing.poles] if section == "switches" else case.phasing.lines
    group = next(group for group in groups if (group.row == row).any())
    start, end = (conductors_text(ends[group.row == row].ravel().tolist()) for ends in (group.start, group.end))
    return start if start == end else f"{start} to {end}"


def line_matrices_view(case: Case, matrices: Sequence[np.ndarray]) -> View:
    """`matrices` are the series impedances of each group of the case's unbalanced lines."""
    entries = [
        (row, conductors_text([first]), conductors_text([second]), z[i, k], b[i, k])
        for group, impedances in zip(case.phasing.lines if case.phasing else (), matrices, strict=True)
        for row, start, z, b in zip(group.row.tolist(), group.start.tolist(), impedances, group.b, strict=True)
        for i, first in enumerate(start)
        for k, second in enumerate(start)
    ]
    entries.sort(key=lambda entry: entry[0])
    rows = np.array([entry[0] for entry in entries], int)
    z_pu = np.array([entry[3] for entry in entries], complex)
    base_ohm = case.base_ohm[case.lines.from_bus[rows]]
    block: Block = {
        "element": case.element_names(case.lines.element[rows]),
        "row": [entry[1] for entry in entries],
        "col": [entry[2] for entry in entries],
        "re": z_pu.real,
        "im": z_pu.imag,
        "re_ohm": z_pu.real * base_ohm,
        "im_ohm": z_pu.imag * base_ohm,
        "b_us": 1e6 * np.array([entry[4] for entry in entries], float) / base_ohm,
    }
    columns = [Column("element", "Element"), Column("row", "Row"), Column("col", "Column")]
    columns += [Column("re", "R pu", ".5f"), Column("im", "X pu", ".5f")]
    columns += [Column("re_ohm", "R ohm", ".5f"), Column("im_ohm", "X ohm", ".5f"), Column("b_us", "B uS", ".3f")]
    return View("Phase matrices of the unbalanced lines, for their whole length", table("phases", block), columns)
