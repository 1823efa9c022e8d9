"""The scenarios of a case: faults that are applied at once."""

import numpy as np

from faultcli import limits
from faultcli.case import names
from faultcli.case.fields import FAULT
from faultcli.case.rows import yaml_rows
from faultcli.case.section import Section
from faultcli.errors import BadValue, FaultcliError, listing
from faultcli.model import faults
from faultcli.model.case import Case
from faultcli.model.faults import Event, Fault


def read_scenarios(case: Case, section: Section) -> dict[str, Event]:
    """What is wrong goes into the case's log. In a table, rows that share an id are one scenario's faults."""
    events: dict[str, Event] = {}
    for row in np.flatnonzero(section.sound).tolist():
        name = section.ids[row]
        listed = section.objects("faults")[row]
        try:
            if (listed is None) != section.has("fault")[row] or not isinstance(listed, list | None) or listed == []:
                raise BadValue("give it faults, a list of rows such as {fault: slg, bus: 4}.")
            if listed and (stray := [key for key in FAULT if section.own(key)[row]]):
                raise BadValue(f"{', '.join(stray)} belongs inside a row of its faults. Move it there.")
            if listed and name in events:
                raise BadValue("its id is given twice. Rename one.")
            out = tuple(case.element(element) for element in section.objects("out")[row] or ())
        except FaultcliError as error:
            section.rows.refuse(row, "faults", str(error))
            continue
        before = events.get(name, Event(name, (), (), is_scenario=True))
        if len(before.faults) + len(listed or [row]) > limits.SCENARIO_FAULTS:
            section.rows.refuse(row, "faults", f"it is over the limit of {limits.SCENARIO_FAULTS} faults. Split it.")
            continue
        found = _listed_faults(case, section, row) if listed else _fault(case, section, row)
        events[name] = before._replace(faults=before.faults + found, out=before.out + out)
    if not section.rows.log.problems:
        for name, event in events.items():
            _check_sides(section, section.ids.index(name), event)
    in_service = {name for name, on in zip(section.ids, section.flag("in_service", True), strict=True) if on}
    return {name: event for name, event in events.items() if name in in_service}


def _listed_faults(case: Case, scenarios: Section, row: int) -> tuple[Fault, ...]:
    outer = scenarios.rows
    rows = yaml_rows("faults", scenarios.objects("faults")[row], FAULT, outer.file, outer.lines[row], outer.log)
    rows.owner = f"scenario {scenarios.ids[row]}"
    section = Section(rows, FAULT)
    return tuple(fault for index in np.flatnonzero(section.sound).tolist() for fault in _fault(case, section, index))


def _fault(case: Case, section: Section, row: int) -> tuple[Fault, ...]:
    keys = {key: section.objects(key)[row] for key in FAULT}
    try:
        if keys["fault"] is None or (keys["bus"] is None) == (keys["line"] is None):
            raise BadValue("a fault needs its kind and one place: {fault: slg, bus: 4} or {fault: ll, line: L1}.")
        types = faults.fault_types([keys["fault"]], keys["phases"], keys["zf"], keys["zp"])
        if keys["line"] is not None:
            points = faults.line_points(case, case.line(keys["line"]), keys["at"])
        elif keys["at"] or keys["side"] or types[0].is_series:
            raise BadValue("an open conductor, `at` and `side` belong on a line. Replace bus with line.")
        else:
            points = [faults.bus_point(case, case.bus(keys["bus"]))]
        if len(types) * len(points) > 1:
            raise BadValue("a row is one fault at one point. Write a row for each.")
        types[0].impedances(case, np.array([points[0].bus]))
    except FaultcliError as error:
        section.rows.refuse(row, "fault", str(error))
        return ()
    return (Fault(types[0], points[0]._replace(side=keys["side"] or "")),)


def _check_sides(section: Section, row: int, event: Event) -> None:
    breaks = {(point.line, point.at) for fault, point in event.faults if fault.is_series}
    for fault_type, point in event.faults:
        beside_break = (point.line, point.at) in breaks and not fault_type.is_series
        if point.side and not beside_break:
            section.rows.refuse(
                row,
                "faults",
                f"side is for a shunt fault beside a break, but at {point.location} it is not. Delete it.",
            )
        elif beside_break and not point.side:
            message = f"the fault at {point.location} is taken on the `from` side of the break. Give it a side."
            section.warn(np.arange(len(section)) == row, "faults", message)


def chosen_scenarios(case: Case, wanted: list[str]) -> list[Event]:
    events = case.scenarios
    index = {name: number for number, name in enumerate(events)}
    if not events:
        raise FaultcliError("the case has no scenarios in service. `faultcli example broken-conductor` shows one.")
    words = faults.split_list(wanted, index)
    for word in words:
        if word not in events and word.lower() != "all":
            raise FaultcliError(names.unknown("scenario", word, index, f"The scenarios are {listing(list(events))}."))
    return list(events.values()) if faults.is_all(words, index) else [events[word] for word in words]
