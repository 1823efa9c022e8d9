"""Breakers and fuses: where each sits, and its ratings."""

import numpy as np

from faultcli.case import names
from faultcli.case.reader import CaseFile
from faultcli.case.section import Section
from faultcli.errors import listing
from faultcli.model.equipment import NONE, Breakers, DeviceKind
from faultcli.solver.graph import matches
from faultcli.standards.ansi_c37 import LOW_VOLTAGE_KV


def usual_kind(kv: np.ndarray) -> np.ndarray:
    """Of a device whose kind is not given."""
    return np.where(kv <= LOW_VOLTAGE_KV, DeviceKind.LV_POWER, DeviceKind.HV)


def read_breakers(
    file: CaseFile, bus_kv: np.ndarray, terminal_element: np.ndarray, terminal_bus: np.ndarray, sound: np.ndarray
) -> Breakers:
    """`sound` marks the elements that have no problem of their own."""
    section = file.sections["breakers"]
    bus = section.buses["bus"]
    element = named_elements(file, section, "element")

    terminal = np.full(len(section), NONE)
    row, candidate = matches(terminal_element, element)
    at_its_bus = terminal_bus[candidate] == bus[row]
    terminal[row[at_its_bus]] = candidate[at_its_bus]
    placed = np.flatnonzero(element != NONE)
    astray = np.zeros(len(section), bool)
    astray[placed] = (terminal[placed] == NONE) & sound[element[placed]]
    typed = section.objects("element")
    bus_ids = file.sections["buses"].ids
    advice = "Correct one of the two."
    section.refuse(astray, "element", lambda k: f"{typed[k]} is not connected to bus {bus_ids[bus[k]]}. {advice}")

    _check_voltage_range(section, bus_kv[bus])
    kinds = np.array([kind or "" for kind in section.objects("kind")], str)
    return Breakers(
        ids=tuple(section.ids),
        in_service=section.flag("in_service", True),
        bus=bus,
        element=element,
        terminal=terminal,
        kind=np.where(section.has("kind"), kinds, usual_kind(bus_kv[bus])),
        has_kind=section.has("kind"),
        cycles=section.number("cycles"),
        interrupting_ka=section.number("interrupting"),
        momentary_ka=section.number("momentary"),
        peak_ka=section.number("peak"),
        thermal_ka=section.number("thermal"),
        max_kv=section.number("max_kv"),
        k=section.number("k", 1),
    )


def _check_voltage_range(section: Section, kv: np.ndarray) -> None:
    max_kv = section.number("max_kv")
    k = section.number("k")
    section.refuse(section.has("k") & ~section.has("max_kv"), "k", "k needs max_kv, from the same nameplate. Add it.")
    section.refuse((k < 1) | (k > 2.5), "k", lambda row: f"k is {k[row]:g}. Give a factor from 1 to 2.5, such as 1.3.")
    section.refuse(
        max_kv < kv * (1 - 1e-9),
        "max_kv",
        lambda row: f"it is rated for {max_kv[row]:g} kV at most, and cannot serve a {kv[row]:g} kV bus. Check both.",
    )
    section.refuse(
        (max_kv > 100 * kv),
        "max_kv",
        lambda row: f"max_kv is {max_kv[row]:g} kV, on a {kv[row]:g} kV bus. For volts, write {max_kv[row]:g} V.",
    )


def named_elements(file: CaseFile, section: Section, key: str) -> np.ndarray:
    """The element that a key names in each row; NONE where it names none."""
    typed = section.objects(key)
    index = file.element_index
    element = np.array([NONE if name is None else names.find(index, name) for name in typed], int)

    def message(row: int) -> str:
        return f"{key}: " + names.unknown("element", typed[row], index, f"The elements are {listing(list(index))}.")

    section.refuse(section.has(key) & (element == NONE), key, message)
    return element
