"""From a path to a checked case on its common base."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from faultcli import progress
from faultcli.case.fields import ELEMENT_SECTIONS, NOUNS
from faultcli.case.reader import CaseFile, read_case
from faultcli.case.section import Section
from faultcli.errors import CaseError, FaultcliError
from faultcli.model.bases import base_kv
from faultcli.model.case import Case
from faultcli.model.clocks import bus_clocks
from faultcli.model.equipment import Switches
from faultcli.model.lines import read_couplings, read_lines
from faultcli.model.passive import read_groundings, read_loads
from faultcli.model.plausibility import warn_of_implausible
from faultcli.model.scenarios import read_scenarios
from faultcli.model.sources import read_sources, voltages
from faultcli.model.transformers import by_winding, read_transformers, winding_buses


def load_case(path: str | os.PathLike[str]) -> Case:
    """Read a case file. Raises CaseError with every problem that it has."""
    progress.stage(f"reading {path}")
    with collector_paused():
        file = read_case(Path(path))
    log = file.log
    with np.errstate(all="ignore"):  # a row that has been refused is still carried along, as nan
        case = _on_common_base(file)
        read_scenarios(case)
        _check_references(case)
        if log.problems:
            raise CaseError(log.problems, log.unlisted)
        warn_of_implausible(case)
    case.warnings.extend(map(str, sorted(log.warnings, key=lambda warning: (warning.file, warning.line or 0))))
    return case


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no cycles; searching them for cycles would double its time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _on_common_base(file: CaseFile) -> Case:
    sections, settings = file.sections, file.settings
    base_mva = float(settings.number("base_mva", 100)[0]) if settings.sound[0] else 100.0
    frequency_hz = float(settings.number("frequency", 60)[0]) if settings.sound[0] else 60.0
    counts = np.cumsum([0, *(len(sections[name]) for name in ELEMENT_SECTIONS)]).tolist()
    first = dict(zip(ELEMENT_SECTIONS, counts, strict=False))
    buses, units, switch_rows = sections["buses"], sections["transformers"], sections["switches"]
    rated_kv = by_winding(units, "kv")
    kv = base_kv(sections, winding_buses(units), rated_kv)
    if file.log.problems and np.isnan(kv).any() and _kv_may_be_lost(file):
        kv = np.nan_to_num(kv, nan=1.0)  # a broken row may have cut the way to these buses: do not blame them too
    transformers = read_transformers(units, first["transformers"], base_mva, kv, rated_kv)
    lines = read_lines(sections["lines"], first["lines"], base_mva, frequency_hz, kv)
    switch_ends = switch_rows.buses["from"], switch_rows.buses["to"]
    switches = Switches(first["switches"] + np.arange(len(switch_rows)), *switch_ends, switch_rows.flag("closed", True))
    in_service = np.concatenate([_in_service(sections[name], buses) for name in ELEMENT_SECTIONS])
    sound = in_service & np.concatenate([sections[name].sound for name in ELEMENT_SECTIONS])
    joined = np.concatenate([sound[lines.element], sound[switches.element] & switches.closed])
    starts, ends = np.concatenate([lines.from_bus, switches.from_bus]), np.concatenate([lines.to_bus, switches.to_bus])
    terminal_element, terminal_bus = _terminals(sections, first)
    return Case(
        file=file,
        name=settings.objects("name")[0] or file.path.stem,
        base_mva=base_mva,
        frequency_hz=frequency_hz,
        prefault=settings.objects("prefault")[0] or ("given" if buses.has("v").any() else "flat"),
        reactive_limits=bool(settings.flag("reactive_limits", True)[0]),
        bus_ids=buses.ids,
        bus_kv=kv,
        bus_v=voltages(buses),
        bus_clock=bus_clocks(units, transformers, sound[transformers.element], len(kv), (starts[joined], ends[joined])),
        element_ids=[name for section in ELEMENT_SECTIONS for name in sections[section].ids],
        first_element=first,
        in_service=in_service,
        first_terminal=np.searchsorted(terminal_element, np.arange(counts[-1] + 1)),
        terminal_element=terminal_element,
        terminal_bus=terminal_bus,
        sources=read_sources(sections, base_mva, kv),
        transformers=transformers,
        lines=lines,
        couplings=read_couplings(sections["couplings"], first["couplings"], lines, sections["lines"].ids, base_mva, kv),
        switches=switches,
        groundings=read_groundings(sections["groundings"], first["groundings"], base_mva, kv),
        loads=read_loads(sections["loads"], sections["shunts"], first["loads"], base_mva, kv),
    )


def _kv_may_be_lost(file: CaseFile) -> bool:
    buses = file.sections["buses"]
    return (
        "kv" in buses.rows.cells
        or not buses.sound.all()
        or any("'buses'" in p.message or p.element == "buses" for p in file.log.problems)
    )


def _in_service(section: Section, buses: Section) -> np.ndarray:
    on, bus_off = section.flag("in_service", True), ~buses.flag("in_service", True)
    stranded = np.zeros(len(section), bool)
    for bus in section.buses.values():
        stranded |= bus_off[bus] & (bus >= 0)
    section.warn(on & stranded, "bus", "it is left out, as one of its buses is out of service.")
    return on & ~stranded


def _terminals(sections: dict[str, Section], first: dict[str, int]) -> tuple[np.ndarray, np.ndarray]:
    """The element and the bus of each terminal, an element's terminals in the order of its keys."""
    elements, buses = [], []
    for name in ELEMENT_SECTIONS:
        if sections[name].buses:
            table = np.stack(list(sections[name].buses.values()), axis=1)
            elements.append(first[name] + np.nonzero(table >= 0)[0])
            buses.append(table[table >= 0])
    return np.concatenate(elements), np.concatenate(buses)


def _check_references(case: Case) -> None:
    """The keys that name another element, which must be at the row's own bus."""
    for name, key, kinds in (("breakers", "element", None), ("generators", "unit_transformer", "transformers")):
        section = case.file.sections[name]
        for row in np.flatnonzero(section.has(key) & section.sound).tolist():
            other, bus = section.objects(key)[row], section.buses["bus"][row]
            try:
                element = case.element(other)
            except FaultcliError as error:
                section.rows.refuse(row, key, f"{key}: {error}")
                continue
            its_section, its_row = case.place(element)
            if kinds and its_section != kinds:
                section.rows.refuse(row, key, f"{other} is a {NOUNS[its_section][0]}. Name a transformer.")
            elif (
                not kinds
                and case.file.sections[its_section].sound[its_row]
                and bus not in case.terminal_bus[case.terminals(element)]
            ):
                section.rows.refuse(
                    row, key, f"{other} is not connected to bus {case.bus_ids[bus]}. Correct one of the two."
                )
