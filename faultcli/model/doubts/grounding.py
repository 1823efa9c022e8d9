"""A word that leaves grounding open. `wye` is read as ungrounded, but people write it for a grounded wye too."""

import numpy as np

from faultcli.case.connections import leaves_grounding_open
from faultcli.case.reader import CaseFile
from faultcli.case.section import Section
from faultcli.model.case import Case
from faultcli.model.configurations import configured
from faultcli.model.equipment import HV, NONE, OPEN, PAIRS
from faultcli.solver.graph import components, touching


def doubt_grounding(case: Case, file: CaseFile) -> None:
    """The evidence is a bus that the word leaves with no ground at all, in any configuration."""
    transformers = file.sections["transformers"]
    units = case.transformers
    open_windings = np.isin(units.winding, ("Y", "Z")) & _left_open(transformers, "")[:, None]
    source_sections = [file.sections[name] for name in ("generators", "grids")]
    open_sources = [_left_open(section, r"wye|star") for section in source_sections]
    if not open_windings.any() and not any(rows.any() for rows in open_sources):
        return

    ungrounded = np.zeros(len(case.terminal_bus), bool)  # by terminal
    for each in (case, *(configured(case, name, way) for name, way in case.configurations.items())):
        ungrounded |= ~_grounded_buses(each)[case.terminal_bus] & each.in_service[case.terminal_element]
    terminal = case.winding_terminals
    _windings(case, transformers, open_windings & ungrounded[terminal])
    for section, rows in zip(source_sections, open_sources, strict=True):
        alone = ungrounded[case.first_terminal[section.elements]]
        _sources(section, rows & (alone | section.has(*section.known("z0", "x0", "x0_x1"))))


def _left_open(section: Section, pattern: str) -> np.ndarray:
    marked = section.typed_with("connection", pattern, np.ones(len(section), bool))
    for row in np.flatnonzero(marked).tolist():
        marked[row] = leaves_grounding_open(section.typed(row, "connection"))
    return marked


def _grounded_buses(case: Case) -> np.ndarray:
    """Marks the buses that have a path to ground, or may have one where the data do not tell."""
    units = case.transformers
    joins = case.in_service.copy()
    joins[units.element] = False
    joins[case.lines.element[case.lines.zero_path == OPEN]] = False
    first, second = case.links(joins)

    on = case.in_service[units.element][:, None] & (units.bus != NONE)
    wye = on & (units.winding == "YN")
    for a, b in PAIRS:
        passes = wye[:, a] & wye[:, b]
        first = np.r_[first, units.bus[passes, a]]
        second = np.r_[second, units.bus[passes, b]]
    returns = (units.winding == "D").any(axis=1) | ~np.isnan(units.zm0)
    unknown = units.winding[:, HV] == ""
    grounds = (wye & returns[:, None]) | (on & ((units.winding == "ZN") | unknown[:, None]))

    sources = case.sources
    at_sources = sources.bus[case.in_service[sources.element] & (sources.zero_path != OPEN)]
    at_groundings = case.groundings.bus[case.in_service[case.groundings.element]]
    zone = components(len(case.bus_ids), first, second)
    return touching(zone, np.r_[units.bus[grounds], at_sources, at_groundings])


def _windings(case: Case, section: Section, leaves_no_ground: np.ndarray) -> None:
    groups = section.objects("connection")

    def grounded(row: int) -> str:
        windings = tuple({"Y": "YN", "Z": "ZN"}.get(winding, winding) for winding in groups[row].windings)
        return str(groups[row]._replace(windings=windings))

    def message(row: int) -> str:
        bus = case.bus_ids[case.transformers.bus[row, leaves_no_ground[row].argmax()]]
        return (
            f"the connection {section.typed(row, 'connection')} is read as ungrounded, which leaves bus {bus} with no "
            f"ground. More likely it is grounded: write {grounded(row)}; else {groups[row]}."
        )

    section.doubt(
        np.count_nonzero(leaves_no_ground, axis=1) > 0, "connection", message, lambda row: {"connection": grounded(row)}
    )


def _sources(section: Section, marked: np.ndarray) -> None:
    section.doubt(
        marked,
        "connection",
        lambda row: (
            f"the connection {section.typed(row, 'connection')} is read as ungrounded. "
            "More likely it is grounded: write YN, with its zero sequence; else Y."
        ),
        lambda row: {"connection": "YN"},
    )
