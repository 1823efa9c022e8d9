"""The ways in which a network is run: which switches are closed, and what is in service."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from faultcli.case import names
from faultcli.case.fields import NOUNS
from faultcli.case.section import Section
from faultcli.errors import FaultcliError, listing
from faultcli.model.case import Case
from faultcli.model.clocks import bus_clocks
from faultcli.model.equipment import Configuration
from faultcli.model.faults import is_all, split_list

AS_WRITTEN = ""  # the name of the case with no configuration applied


def read_configurations(case: Case, section: Section) -> dict[str, Configuration]:
    found = {}
    in_service = section.flag("in_service", True)
    for row in np.flatnonzero(section.sound).tolist():
        opened, closed, out = (section.objects(key)[row] or [] for key in ("open", "close", "out"))
        try:
            configuration = _switched(case, opened, closed, out)
            if not section.rows.log.problems:
                configured(case, section.ids[row], configuration)  # finds the loops whose clocks do not add up
        except FaultcliError as error:
            section.rows.refuse(row, "", str(error))
            continue
        if in_service[row]:
            found[section.ids[row]] = configuration
    return found


def _switched(case: Case, opened: Sequence[str], closed: Sequence[str], out: Sequence[str]) -> Configuration:
    """To open what is no switch takes it out of service, and to close it puts it in."""
    if both := [name for name in closed if name in opened or name in out]:
        raise FaultcliError(f"{listing(both)} is both closed and open or out. Keep one.")
    in_service = case.in_service.copy()
    is_closed = case.switches.closed.copy()
    for name in out:
        in_service[_element(case, name)] = False
    for state, listed in ((False, opened), (True, closed)):
        for name in listed:
            element = _element(case, name)
            section, row = case.place(element)
            if state and not case.bus_in_service[case.terminal_bus[case.terminals(element)]].all():
                raise FaultcliError(
                    f"{NOUNS[section][0]} {name} is on a bus that is out of service. Put that in first."
                )
            if section == "switches":
                is_closed[row] = state
            if state or section != "switches":
                in_service[element] = state
    return Configuration(in_service, is_closed)


def _element(case: Case, name: str) -> int:
    if names.find(case.element_index, name) < 0 and name in case.breakers.ids:
        raise FaultcliError(
            f"{name} is a breaker, which is always closed. Name the switch or the element that it is on."
        )
    return case.element(name)


def configured(case: Case, name: str, configuration: Configuration) -> Case:
    switches = case.switches._replace(closed=configuration.closed)
    in_service = configuration.in_service
    clocks = bus_clocks(case.transformers, case.lines, switches, in_service, len(case.bus_ids), case.element_ids)
    for _, message in clocks.clashes:
        raise FaultcliError(message)
    return replace(case, configuration=name, in_service=in_service, switches=switches, bus_clock=clocks.bus_clock)


def as_run(case: Case) -> Configuration:
    return Configuration(case.in_service, case.switches.closed)


def chosen_cases(
    case: Case, wanted: Sequence[str], close: Sequence[str] = (), every: bool = False, inverters: bool = True
) -> list[Case]:
    """The case in each configuration that is named, with the elements of `close` closed as well.

    With none named it is the case as written. With `every`, it is then all of them, and the case as written too if
    it is none of those: a verdict must hold for whatever `run` shows.
    """
    chosen = _names(case, wanted, every)
    cases = [case if name == AS_WRITTEN else configured(case, name, case.configurations[name]) for name in chosen]
    if not inverters and not case.section_elements["inverters"]:
        raise FaultcliError("the case has no inverters, so --without-inverters has no effect. Leave it out.")
    if not inverters:
        cases = list(map(without_inverters, cases))
    if not close:
        return cases
    closing = split_list(close, case.element_index)
    for name in closing:
        if all(_is_same(_switched(each, (), [name], ()), as_run(each)) for each in cases):
            raise FaultcliError(f"{name} is closed already, so --close has no effect on it. Leave it out.")
    return [configured(each, each.configuration, _switched(each, (), closing, ())) for each in cases]


def _names(case: Case, wanted: Sequence[str], every: bool) -> list[str]:
    listed = list(case.configurations)
    if not wanted and not every:
        return [AS_WRITTEN]
    if not wanted:
        is_listed = any(_is_same(as_run(case), each) for each in case.configurations.values())
        return listed if is_listed else [AS_WRITTEN, *listed]
    if not listed:
        raise FaultcliError("the case has no configurations. Add some, or use --close and --out.")
    words = split_list(wanted, case.configurations)
    for word in words:
        if word not in case.configurations and word.lower() != "all":
            advice = f"The configurations are {listing(listed)}."
            raise FaultcliError(names.unknown("configuration", word, dict.fromkeys(listed, 0), advice))
    return listed if is_all(words, case.configurations) else words


def _is_same(first: Configuration, second: Configuration) -> bool:
    return np.array_equal(first.in_service, second.in_service) and np.array_equal(first.closed, second.closed)


def without_inverters(case: Case) -> Case:
    in_service = case.in_service.copy()
    in_service[case.elements_of("inverters")] = False
    return replace(case, in_service=in_service)
