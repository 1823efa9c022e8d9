"""From a path to a checked case on its common base."""

import gc
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path

import numpy as np

from faultcli import progress
from faultcli.case.doubts import Doubt, Scope
from faultcli.case.fields import ELEMENT_SECTIONS
from faultcli.case.reader import CaseFile, read_case
from faultcli.case.section import Section
from faultcli.errors import CaseError
from faultcli.model import sources
from faultcli.model.bases import base_kv
from faultcli.model.breakers import read_breakers
from faultcli.model.case import Case, Written
from faultcli.model.clocks import bus_clocks
from faultcli.model.configurations import read_configurations
from faultcli.model.doubts import raise_doubts
from faultcli.model.equipment import HV, Ratings, Switches
from faultcli.model.grids import iec_data, read_grids
from faultcli.model.inverters import read_inverters
from faultcli.model.lines import read_couplings, read_lines
from faultcli.model.machines import read_generators, read_motors
from faultcli.model.passive import read_groundings, read_loads
from faultcli.model.phases.transformers import read_coils, single_phase_units
from faultcli.model.phasing import PhaseLines
from faultcli.model.plausibility import warn_of_implausible
from faultcli.model.scenarios import read_scenarios
from faultcli.model.station_units import unit_transformers
from faultcli.model.transformers import by_winding, read_transformers
from faultcli.standards import iec60909

# By section: the keys by which an element is known, the first that it has, with their units.
_RATING_KEYS = {
    "grids": {"sc_mva": "MVA", "sc_ka": "kA", "mva": "MVA"},
    "generators": {"mva": "MVA", "kw": "kW"},
    "motors": {"hp": "hp", "kw": "kW", "mva": "MVA"},
    "inverters": {"mva": "MVA"},
    "loads": {"mva": "MVA", "mw": "MW"},
    "shunts": {"mw": "MW"},
}


def load_case(path: str | os.PathLike[str], text: str | None = None) -> Case:
    """Read a case file, or `text` in its place. Raises CaseError with every problem that it has."""
    progress.stage(f"reading {path}")
    contents = {} if text is None else {Path(path): text.encode(errors="replace")}
    with collector_paused():
        file = read_case(Path(path), contents)
    case = _checked(file)
    log = file.log
    with np.errstate(all="ignore"):
        raise_doubts(case, file)
        warn_of_implausible(case, file)
    warnings = log.warnings + [doubt.problem for doubt in log.doubts if doubt.scope == Scope.EVERY_STUDY]
    warnings.sort(key=lambda warning: (warning.file, warning.line or 0))
    case = replace(case, warnings=tuple(warnings), remarks=tuple(log.remarks), doubts=tuple(log.doubts))
    for field in fields(case):
        _freeze(getattr(case, field.name))
    return case


def read_otherwise(case: Case, doubts: Sequence[Doubt]) -> Case:
    """The case as written, with these doubts read the likelier way."""
    amendments = [amendment for doubt in doubts for amendment in doubt.amendments]
    with collector_paused():
        return _checked(read_case(case.path, case.contents, amendments))


def _checked(file: CaseFile) -> Case:
    with np.errstate(all="ignore"):  # a row that has been refused is still carried along, as nan
        case = _on_common_base(file)
        scenarios = read_scenarios(case, file.sections["scenarios"])
        configurations = read_configurations(case, file.sections["configurations"])
        case = _with_safety_data(case, file)
    left_out = _left_out(file.settings)
    if file.log.problems:
        from faultcli.model.still_needed import still_needed

        raise CaseError(file.log.problems, file.log.unlisted, still_needed(file))
    return replace(case, scenarios=scenarios, configurations=configurations, left_out=left_out)


def _with_safety_data(case: Case, file: CaseFile) -> Case:
    """Most cases have none, and need not import their standards."""
    if len(file.sections["protection"]) or len(file.sections["curves"]):
        from faultcli.model.protection import read_protection

        case = replace(case, protection=read_protection(case, file))
    if len(file.sections["enclosures"]):
        from faultcli.model.enclosures import read_enclosures

        case = replace(case, enclosures=read_enclosures(case, file.sections["enclosures"]))
    return case


def _left_out(settings: Section) -> tuple[str, ...]:
    (texts,) = settings.objects("left_out")
    texts = [texts] if isinstance(texts, str) else texts or []
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
        settings.rows.refuse(0, "left_out", 'left_out is a list of texts, such as ["2 HVDC converters"].')
        return ()
    if texts:
        message = f"fault currents are too low near what this case leaves out: {'; '.join(texts)}."
        settings.remark(settings.has("left_out"), "left_out", message)
    return tuple(texts)


def _freeze(value: object) -> None:
    """Make every array read-only, so that no study can change the case under another."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, tuple) and (hasattr(value, "_fields") or (value and isinstance(value[0], PhaseLines))):
        for part in value:
            _freeze(part)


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
    sections = file.sections
    settings = file.settings
    buses = sections["buses"]
    of_elements = [sections[name] for name in ELEMENT_SECTIONS]
    base_mva = float(settings.number("base_mva", 100)[0]) if settings.sound[0] else 100.0
    frequency_hz = file.frequency_hz

    rated_kv = by_winding(sections["transformers"], "kv")
    coils = read_coils(sections["transformers"])
    rated_kv = rated_kv * coils.line_over_rated
    kv = base_kv(sections, rated_kv)
    if file.log.problems and np.isnan(kv).any() and _kv_may_be_lost(file):
        kv = np.nan_to_num(kv, nan=1.0)  # a broken row may have cut the way to these buses: do not blame them too

    transformers = read_transformers(sections["transformers"], base_mva, kv, rated_kv, coils.line_over_rated[:, HV])
    single_phase, transformers = single_phase_units(sections["transformers"], coils, transformers)
    lines, phase_lines = read_lines(sections["lines"], base_mva, frequency_hz, kv)
    switches = _read_switches(sections["switches"])
    generators = read_generators(sections["generators"], base_mva, kv)
    by_section = {
        "generators": generators._replace(unit_transformer=unit_transformers(file, transformers)),
        "motors": read_motors(sections["motors"], base_mva, frequency_hz, kv),
        "grids": read_grids(sections["grids"], base_mva, kv),
        "inverters": read_inverters(sections["inverters"], base_mva, kv),
    }
    every_source = sources.joined(
        [sources.with_setpoints(part, sections[name], file.bus_index, kv) for name, part in by_section.items()]
    )
    c_max = buses.number("c_max", iec60909.C_MAX)
    c_min = buses.number("c_min", iec60909.c_min(kv))

    in_service = np.concatenate([_in_service(section, buses) for section in of_elements])
    sound = np.concatenate([section.sound for section in of_elements])
    terminal_element, terminal_bus = _terminals(of_elements)
    element_ids = tuple(name for section in of_elements for name in section.ids)
    clocks = bus_clocks(transformers, lines, switches, in_service & sound, len(kv), element_ids)
    for row, message in clocks.clashes:
        sections["transformers"].rows.refuse(row, "connection", message)
    case = Case(
        path=file.path,
        contents=file.contents,
        written={name: Written(section.rows.file, section.rows.lines) for name, section in sections.items()},
        name=settings.objects("name")[0] or file.path.stem,
        description=settings.objects("description")[0] or "",
        base_mva=base_mva,
        frequency_hz=frequency_hz,
        prefault=settings.objects("prefault")[0] or ("given" if buses.has("v").any() else "flat"),
        reactive_limits=bool(settings.flag("reactive_limits", True)[0]),
        bus_ids=tuple(buses.ids),
        bus_index=file.bus_index,
        bus_kv=kv,
        bus_v=sources.voltages(buses, kv),
        bus_clock=clocks.bus_clock,
        bus_in_service=buses.flag("in_service", True),
        bus_xy=np.column_stack([buses.number("x"), buses.number("y")]),
        element_ids=element_ids,
        element_index=file.element_index,
        section_elements=_section_elements(of_elements),
        in_service=in_service,
        unit_count=np.concatenate([_unit_count(section) for section in of_elements]),
        ratings=_ratings(sections, len(in_service)),
        first_terminal=np.searchsorted(terminal_element, np.arange(len(in_service) + 1)),
        terminal_element=terminal_element,
        terminal_bus=terminal_bus,
        sources=every_source,
        transformers=transformers,
        lines=lines,
        couplings=read_couplings(sections["couplings"], lines, sections["lines"].ids, base_mva, kv),
        switches=switches,
        groundings=read_groundings(sections["groundings"], base_mva, kv),
        loads=read_loads(sections["loads"], sections["shunts"], base_mva, kv),
        breakers=read_breakers(file, kv, terminal_element, terminal_bus, sound),
        iec_maximum=iec_data(sections["grids"], every_source, base_mva, kv, c_max, minimum=False),
        iec_minimum=iec_data(sections["grids"], every_source, base_mva, kv, c_min, minimum=True),
        scenarios={},
        configurations={},
    )
    if not (phase_lines or len(single_phase.row) or sections["switches"].has("phases", "to_phases").any()):
        return case
    from faultcli.model.phases.layout import phasing
    from faultcli.model.phases.lines import read_poles

    poles = read_poles(sections["switches"])
    return case if file.log.problems else replace(case, phasing=phasing(case, file, phase_lines, poles, single_phase))


def _read_switches(section: Section) -> Switches:
    return Switches(section.elements, section.buses["from"], section.buses["to"], section.flag("closed", True))


def _section_elements(sections: list[Section]) -> dict[str, range]:
    spans = {}
    first = 0
    for section in sections:
        spans[section.name] = range(first, first + len(section))
        first += len(section)
    return spans


def _unit_count(section: Section) -> np.ndarray:
    keys = section.known("count", "parallel")
    return section.number(keys[0], 1) if keys else np.ones(len(section))


def _ratings(sections: dict[str, Section], element_count: int) -> Ratings:
    ratings = Ratings(np.full(element_count, np.nan), np.full(element_count, "", "U4"))
    for name, units in _RATING_KEYS.items():
        section = sections[name]
        for key, unit in reversed(units.items()):
            given = section.has(key)
            ratings.value[section.elements[given]] = section.number(key)[given]
            ratings.unit[section.elements[given]] = unit
    return ratings


def _kv_may_be_lost(file: CaseFile) -> bool:
    buses = file.sections["buses"]
    return (
        "kv" in buses.rows.cells
        or not buses.sound.all()
        or any("'buses'" in p.message or p.element == "buses" for p in file.log.problems)
    )


def _in_service(section: Section, buses: Section) -> np.ndarray:
    on = section.flag("in_service", True)
    bus_off = ~buses.flag("in_service", True)
    stranded = np.zeros(len(section), bool)
    for bus in section.buses.values():
        stranded |= bus_off[bus] & (bus >= 0)
    section.warn(on & stranded, "bus", "it is left out, as one of its buses is out of service.")
    return on & ~stranded


def _terminals(sections: list[Section]) -> tuple[np.ndarray, np.ndarray]:
    """The element and the bus of each terminal, an element's terminals in the order of its keys."""
    elements = []
    buses = []
    for section in sections:
        if section.buses:
            table = np.stack(list(section.buses.values()), axis=1)
            elements.append(section.elements[np.nonzero(table >= 0)[0]])
            buses.append(table[table >= 0])
    return np.concatenate(elements), np.concatenate(buses)
