"""An OpenDSS script as a case."""

import math
from collections import Counter

import numpy as np

from faultcli.case.conductor_names import GROUND, NEUTRAL, conductors_text
from faultcli.importers.assumptions import Assumptions
from faultcli.importers.draft import Draft, Polar, Quantity, Row
from faultcli.importers.input_file import InputFile
from faultcli.importers.opendss import controls, language
from faultcli.importers.opendss.buses import BusData, Feed, bus_data
from faultcli.importers.opendss.circuit import Element, read_circuit
from faultcli.importers.opendss.lines import LineWriter, Series, read_series, rounded
from faultcli.importers.opendss.statements import Script
from faultcli.importers.opendss.transformers import add_transformer, has_vector_group
from faultcli.importers.opendss.windings import read_unit
from faultcli.solver.phasors import TO_PHASES, TO_SEQUENCES

_BASE_MVA = 100.0
_NEGLIGIBLE = 2e-5  # of the impedance between a switch and its source
_WINDINGS = ("transformer", "autotrans")


def read_opendss(files: list[InputFile], assumptions: Assumptions) -> Draft:
    (file,) = files
    script = Script(file)
    circuit = read_circuit(script, file.place)
    draft = Draft(f"the OpenDSS script {file.name}", circuit.name, _BASE_MVA)
    draft.other_files = script.paths
    draft.set("frequency", circuit.frequency_hz)
    draft.set("prefault", "no-load", "as in OpenDSS with its loads disabled, and with the taps as they are written")

    parted: list[tuple[Element, Row]] = []  # the switches that stand for open terminals
    elements = [_with_open_ends(each, parted) for each in circuit.elements if not _is_left_out(draft, each)]
    uses = Counter((bus, node) for each in elements for bus, nodes in _terminals(each) for node in set(nodes))
    sources = [each for each in elements if each.kind == "vsource"]
    units = [read_unit(each) for each in elements if each.kind in _WINDINGS]
    series = [read_series(each) for each in elements if each.kind not in ("vsource", *_WINDINGS)]
    joints = [_as_series(element, keys) for element, keys in parted]

    origins = {bus: each.origin for each in reversed(elements) for bus, nodes in _terminals(each) if any(nodes)}
    origins |= {keys["from"]: each.origin for each, keys in parted if keys["from"] not in origins}
    named = [bus for each in elements for bus, nodes in _terminals(each) if any(nodes)]
    names = list(dict.fromkeys([*named, *origins]))
    feeds = [Feed(each.buses[0], _line_kv(each), abs(_impedances(each)[1])) for each in sources]
    with_groups = [(unit, has_vector_group(unit, uses)) for unit in units]
    buses = bus_data(names, feeds, series + joints, with_groups, circuit.voltage_bases)
    for name in names:
        draft.add_bus(name, origins[name], {"kv": Quantity(buses[name].kv, "kV")})
    draft.take("buses", len(names))
    for name in dict.fromkeys(bus for bus, node in uses if node >= NEUTRAL):
        draft.assume("buses whose nodes from 4 are neutral wires, on which no fault is put", name)

    for each in sources:
        _add_source(draft, each, buses[each.buses[0]], sources[0].figures("Angle")[0])
    for unit in units:
        add_transformer(draft, unit, uses)
    _add_series(draft, series, buses)
    for element, keys in parted:
        draft.add("switches", f"S_{keys['to']}", element.origin, keys)
    _count_others(draft, script)
    return draft


def _terminals(element: Element) -> list[tuple[str, list[int]]]:
    return list(zip(element.buses, element.nodes, strict=True))


def _is_left_out(draft: Draft, element: Element) -> bool:
    if element.kind not in ("capacitor", "reactor"):
        return False
    is_shunt = len(set(element.buses)) == 1 or not any(element.nodes[-1])
    if element.kind == "capacitor" and (is_shunt or not element.y.any()):
        draft.leave_out("shunt capacitors" if is_shunt else "series capacitors that are switched off", element.name)
        return True
    if len(element.buses) == 1 or (element.nodes[0] == element.nodes[1] and is_shunt):
        draft.leave_out("shunt reactors in delta", element.name)
        return True
    return False


def _with_open_ends(element: Element, parted: list[tuple[Element, Row]]) -> Element:
    """An open terminal gets a bus of its own, where the rest of its element may still draw or give current."""
    is_charged = _is_charged_from_one_end(element)
    if element.kind not in ("vsource", *_WINDINGS) and not is_charged:
        return element
    buses = list(element.buses)
    for terminal in sorted({terminal for terminal, _ in element.open}):
        nodes = element.nodes[terminal]
        opened = {nodes[conductor] for at, conductor in element.open if at == terminal}
        if GROUND in opened:
            raise element.origin.error("a conductor that is open to ground has no place in a case. Give it a node.")
        closed = [node for node in dict.fromkeys(nodes) if node != GROUND and node not in opened]
        buses[terminal] = f"{element.name}_at_{element.buses[terminal]}"
        phases = conductors_text(closed or sorted(opened))
        keys = {"from": element.buses[terminal], "to": buses[terminal], "phases": phases, "closed": bool(closed)}
        parted.append((element, keys))
    return element._replace(buses=buses, open=[] if is_charged else element.open)


def _is_charged_from_one_end(element: Element) -> bool:
    line = element.more.get("line")
    is_open_at_one_end = len({terminal for terminal, _ in element.open}) == 1 and len(element.open) >= element.phases
    return bool(line and is_open_at_one_end and element.enabled and not line["is_switch"] and np.any(line["nf"]))


def _as_series(element: Element, switch: Row) -> Series:
    """For the walk that carries the voltages."""
    joined = element._replace(buses=[switch["from"], switch["to"]])
    return Series(joined, [1], [1], np.zeros((1, 1)), np.zeros((1, 1)), switch["closed"])


def _line_kv(source: Element) -> float:
    """The basekv of a single-phase source is its voltage to ground."""
    (kv,) = source.figures("BasekV")
    if kv <= 0:
        raise source.origin.error("its basekv is not above zero. Correct it.")
    return kv * (math.sqrt(3) if source.phases == 1 else 1)


def _impedances(source: Element) -> np.ndarray:
    """z0, z1 and z2 in ohms."""
    size = source.phases
    start, end = source.nodes
    if size not in (1, 3) or any(end) or GROUND in start or source.words("Sequence")[0][:3] != "pos":
        raise source.origin.error(
            "a source must have one phase or three, in the positive sequence, with its bus2 grounded. Change it, or "
            "put a transformer after it."
        )
    y = source.y[:size, :size]
    y012 = np.repeat(y[0], 3) if size == 1 else np.diag(TO_SEQUENCES @ y @ TO_PHASES)
    if not y012.all():
        raise source.origin.error("it has no finite impedance. Check its data.")
    return np.concatenate([rounded(1 / each) for each in y012[:, None]])


def _add_source(draft: Draft, source: Element, bus: BusData, first_deg: float) -> None:
    """Angles count from the first source, and leave out the clock shifts between them."""
    z0, z1, z2 = _impedances(source).tolist()
    v_pu = source.figures("pu")[0] * _line_kv(source) / bus.kv
    degrees = (source.figures("Angle")[0] - first_deg + 30 * bus.clock + 180) % 360 - 180
    at = source.buses[0]
    if source.nodes[0] != [1, 2, 3]:
        at = draft.add_bus(f"{source.name}_behind_{at}", source.origin, {"kv": Quantity(bus.kv, "kV")})
        phases = {"phases": "abc"[: source.phases], "to_phases": conductors_text(source.nodes[0])}
        draft.add("switches", f"S_{at}", source.origin, {"from": at, "to": source.buses[0], **phases})
        draft.assume("three-phase buses behind sources that are on other nodes than 1, 2 and 3", at)
    keys = {
        "bus": at,
        "z1": Quantity(z1, "ohm"),
        "z2": Quantity(z2, "ohm") if abs(z2 - z1) > 1e-8 * abs(z1) else None,
        "z0": None if source.more["ungrounded"] else Quantity(z0, "ohm"),
        "connection": "Y" if source.more["ungrounded"] else None,
        "v": Polar(v_pu, degrees),
    }
    draft.add("grids", source.name, source.origin, keys, source.enabled)
    draft.take("sources")


def _add_series(draft: Draft, series: list[Series], buses: dict[str, BusData]) -> None:
    writer = LineWriter(draft)
    for each in series:
        element = each.element
        if not any(each.start):
            if not any(each.end):
                draft.leave_out("elements from ground to ground", element.name)
                continue
            element = element._replace(buses=element.buses[::-1])
            each = each._replace(element=element, start=each.end, end=each.start)
        is_switch = element.kind == "line" and element.more["line"]["is_switch"]
        is_negligible = abs(each.ohm).max() < _NEGLIGIBLE * buses[element.buses[0]].behind_ohm
        writer.add(each, as_switch=is_switch and is_negligible)
        if is_switch:
            draft.take("switches" if is_negligible else "switches, as lines with their impedance")
        else:
            draft.take({"line": "lines", "reactor": "reactors, as lines"}.get(element.kind, "capacitors, as lines"))


def _count_others(draft: Draft, script: Script) -> None:
    for full_name, properties in script.others.items():
        kind, _, name = full_name.partition(".")
        is_on = controls.is_enabled(properties)
        if kind in language.REFUSED_CLASSES and is_on:
            raise script.origins[full_name].error(f"a case has no {kind}. Disable it, or put a line in its place.")
        if kind in language.FEEDING_CLASSES and is_on:
            draft.lower_currents_without(language.FEEDING_CLASSES[kind], name)
            draft.leave_out(f"{language.FEEDING_CLASSES[kind]}, which feed faults: add them by hand", name)
        elif kind == "regcontrol":
            draft.leave_out("regulator controls: the taps stay as they are written", name)
        else:
            draft.leave_out("loads" if kind == "load" else f"objects of the class {kind}", name)
    for command, count in script.skipped.items():
        draft.leave_out("commands that define no equipment, and are not run", command, count)
