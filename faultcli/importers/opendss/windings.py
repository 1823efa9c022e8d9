"""A transformer of OpenDSS as coils between nodes, checked against the engine's own admittance matrix."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from faultcli.case.conductor_names import GROUND
from faultcli.importers.opendss.circuit import Element

_SAME_MATRIX = 2e-4  # of its largest entry. The engine adds parts in a million, so that no winding floats
_SOLID_SIEMENS = 1e6  # what the engine takes for a neutral of no impedance


class Winding(NamedTuple):
    bus: str
    coils: list[tuple[int, int]]  # by phase: the nodes that it lies between, the dotted end first
    coil_kv: float
    kva: float
    tap: float
    is_delta: bool
    lag: int  # hours by which its line voltages lag those of the core's limbs
    neutral_ohm: complex | None  # from the neutral node of a wye to ground

    @property
    def line_kv(self) -> float:
        """Of the system that it is made for."""
        return self.coil_kv * (1 if all(1 <= node <= 3 for node in self.coils[0]) else math.sqrt(3))


class Unit(NamedTuple):
    element: Element
    windings: list[Winding]  # in the script's order
    z: dict[tuple[int, int], complex]  # by pair, either way round, in per unit of the first winding's kVA
    magnetizing: complex

    def is_centre_tap(self) -> bool:
        if len(self.windings) != 3 or self.element.phases != 1:
            return False
        _, first, second = self.windings
        alike = (first.bus, first.coil_kv, first.tap) == (second.bus, second.coil_kv, second.tap)
        return alike and len(set(self.legs())) == 3

    def legs(self) -> tuple[int, ...]:
        """A leg, the middle and a leg, if the later two windings are in series. Else nothing."""
        (first,), (second,) = (winding.coils for winding in self.windings[1:])
        if first[1] == second[0]:
            return (*first, second[1])
        return (*second, first[1]) if second[1] == first[0] else ()


def read_unit(element: Element) -> Unit:
    count = len(element.buses)
    if count > 3 or element.phases > 3:
        raise element.origin.error("a case has up to three windings and three phases. Split it into such units.")
    if min(*element.figures("kVs"), *element.figures("kVAs"), *element.figures("Taps")) <= 0:
        raise element.origin.error("a kV, a kVA or a tap is not above zero. Correct it.")
    r = element.figures("%Rs")
    z = {}
    for (i, k), x in zip(itertools.combinations(range(count), 2), element.figures("XSCArray"), strict=False):
        z[i, k] = z[k, i] = complex(r[i] + r[k], x) / 100
    magnetizing = complex(element.figures("%NoLoadLoss")[0], -element.figures("%IMag")[0]) / 100

    # Which way a delta runs depends on leadlag, on the kVs and on the engine's release. Its matrix tells.
    for step in (1, -1):
        unit = Unit(element, [_winding(element, k, step) for k in range(count)], z, magnetizing)
        if _is_as_in_engine(unit):
            return unit
    raise element.origin.error(
        "its windings, as a case can describe them, do not give the admittances that OpenDSS has for it. Check its "
        "impedances and its ppm, or write it as single-phase transformers."
    )


def _winding(element: Element, number: int, step: int) -> Winding:
    """A delta's coils run from each phase to the next for a `step` of 1, and to the one before for -1."""
    phases = element.phases
    nodes = element.nodes[number]
    kv = element.figures("kVs")[number]
    is_delta = element.words("Conns")[number] in ("delta", "ll") and phases > 1
    if is_delta:
        coils = [(nodes[phase], nodes[(phase + step) % 3]) for phase in range(phases)]
    elif element.kind == "autotrans":  # with its neutral grounded, it is a wye to each of its buses
        coils = [(nodes[phase], GROUND) for phase in range(phases)]
    else:
        coils = [(nodes[phase], nodes[phases]) for phase in range(phases)]
    r_ohm, x_ohm = element.more["neutrals"][number] if "neutrals" in element.more else (-1, 0)
    has_neutral = r_ohm >= 0 and element.words("Conns")[number] not in ("delta", "ll")
    return Winding(
        bus=element.buses[number],
        coils=coils,
        coil_kv=kv if is_delta or phases == 1 else kv / math.sqrt(3),
        kva=element.figures("kVAs")[number],
        tap=element.figures("Taps")[number],
        is_delta=is_delta,
        lag=step if is_delta else 0,
        neutral_ohm=complex(r_ohm, x_ohm) if has_neutral else None,
    )


def _is_as_in_engine(unit: Unit) -> bool:
    """Y = VA N' (A' B^-1 A + Ym) N for each phase, as in network/phases/circuit.py, but in siemens."""
    element = unit.element
    count = len(unit.windings)
    z = unit.z
    b = np.array([[(z[0, i] + z[0, k] - z.get((i, k), 0)) / 2 for k in range(1, count)] for i in range(1, count)])
    if abs(np.linalg.det(b)) == 0:
        return False
    a = np.hstack([-np.ones((count - 1, 1)), np.eye(count - 1)])
    y_pu = a.T @ np.linalg.inv(b) @ a
    y_pu[1, 1] += unit.magnetizing

    named = [(bus, node) for bus, nodes in zip(element.buses, element.nodes, strict=True) for node in nodes]
    if element.words("Conns")[0] == "series":  # that winding ends on the bus of the common one
        named[element.phases : 2 * element.phases] = [
            (element.buses[1], node) for node in element.nodes[1][: element.phases]
        ]
    index = {name: number for number, name in enumerate(dict.fromkeys(named))}
    incidence = np.eye(len(index))[[index[name] for name in named]]
    difference = incidence.T @ element.y @ incidence
    volts = np.array([1000 * winding.coil_kv * winding.tap for winding in unit.windings])
    scale = np.zeros(len(index))  # by node: the volts of its winding, so that all sides count alike
    for phase in range(element.phases):
        n = np.zeros((count, len(index)))
        for row, winding in enumerate(unit.windings):
            for node, sign in zip(winding.coils[phase], (1, -1), strict=True):
                if node != GROUND:
                    n[row, index[winding.bus, node]] += sign / volts[row]
                    scale[index[winding.bus, node]] = volts[row]
        difference -= 1000 * unit.windings[0].kva / element.phases * n.T @ y_pu @ n
    for winding in unit.windings:
        if winding.neutral_ohm is not None:
            neutral = index[winding.bus, winding.coils[0][1]]
            difference[neutral, neutral] -= 1 / winding.neutral_ohm if winding.neutral_ohm else _SOLID_SIEMENS
    largest = 1000 * unit.windings[0].kva / element.phases * abs(y_pu).max()
    return bool(abs(difference * np.outer(scale, scale)).max() <= _SAME_MATRIX * largest)
