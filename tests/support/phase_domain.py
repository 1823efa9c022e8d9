"""A reference solver that works conductor by conductor, and shares no code with faultcli.

It reads the case dicts of networks.py. Lines are impedance matrices cut at the fault points, transformers are
single-phase coils on three limbs with real neutrals, and faults are wires. Symmetrical components appear only to
turn an element's data into its 3 by 3 matrix.
"""

import cmath
import itertools
import math
from typing import NamedTuple

import numpy as np
from networks import ELEMENTS, SOURCES, buses_of, joined
from phase_circuit import GROUND, Circuit

ROOT3 = math.sqrt(3)
POSITIVE = np.exp(-2j * np.pi / 3 * np.arange(3))
ONES, EYE = np.ones((3, 3)), np.eye(3)
DEFAULT_PHASES = {"slg": "a", "open1": "a", "ll": "bc", "dlg": "bc", "open2": "bc", "3ph": "abc", "3phg": "abc"}


class Solution(NamedTuple):
    """Phases a, b and c, in per unit."""

    faults: list  # the current into each fault, or through each break
    fault_voltages: list  # to ground at each fault, or across each break
    voltages: dict  # by bus
    currents: dict  # by element and bus, out of the element


def phase_matrix(zero, positive, negative):
    forward = np.outer(POSITIVE, POSITIVE.conj())
    return (zero * ONES + positive * forward + negative * forward.conj()) / 3


def lag(degrees):
    """The real mix of the phases by which an ideal phase shifter delays a balanced set."""
    turn = cmath.rect(1, -math.radians(degrees))
    return phase_matrix(1, turn, turn.conjugate()).real


def ohms(value, base_ohm):
    number, _, unit = str(value).partition(" ")
    return complex(number) * (1 if unit == "ohm" else base_ohm)


def figures(value):
    return [float(figure) for figure in str(value).split("/")]


def vector_group(name):
    """The letters and the clock of each winding."""
    hv = "".join(itertools.takewhile(str.isupper, name))
    runs = ["".join(run) for _, run in itertools.groupby(name[len(hv) :], str.isdigit)]
    return [hv, *(run.upper() for run in runs[::2])], [0, *map(int, runs[1::2])]


def wirings(letter):
    """Every way to wire a winding: the coils that each leg has on each limb, and the legs between the terminals."""
    for roll, sign, way in itertools.product(range(3), (1, -1), (1, -1)):
        limbs, neighbour = sign * np.roll(EYE, roll, axis=1), np.roll(EYE, way, axis=1)
        if letter == "D":
            yield limbs * ROOT3, EYE - neighbour
        elif letter == "Z":
            yield limbs @ (EYE - neighbour) / ROOT3, EYE
        else:
            yield limbs, EYE


def wiring(letter, flux):
    """The wiring whose terminals show the positive set when the limbs carry `flux`."""
    return next((coils, legs) for coils, legs in wirings(letter) if abs(coils @ flux - legs @ POSITIVE).max() < 1e-9)


def bus_clocks(case):
    """The lag of each bus behind the first bus of its island, in hours."""
    steps = [(*buses_of(row), 0) for row in case.get("lines", []) + case.get("switches", []) if _closed(row)]
    for row in case.get("transformers", []):
        clocks = vector_group(row["connection"])[1]
        steps += [(row["hv"], bus, clock) for bus, clock in zip(buses_of(row), clocks, strict=True)]
    clock = dict.fromkeys(joined(case).values(), 0)
    while len(clock) < len(case["buses"]):
        for one, other, step in steps + [(other, one, -step) for one, other, step in steps]:
            if one in clock:
                clock.setdefault(other, clock[one] + step)
    return clock


def _closed(row, out=()):
    return row.get("closed", True) and row["id"] not in out


def _is_break(fault):
    return fault["fault"].startswith("open")


class Network:
    """`faults` are the rows of a scenario. `prefault` holds each bus's voltage without clock shifts, or is None."""

    def __init__(self, case, faults=(), *, prefault=None, voltage=1.0, period="subtransient", out=()):
        self.case, self.faults, self.period, self.loaded = case, faults, period, prefault is not None
        self.rows = {name: [row for row in case.get(name, []) if _closed(row, out)] for name in ELEMENTS}
        self.kv = {bus["id"]: bus["kv"] for bus in case["buses"]}
        self.base_mva = case.get("base_mva", 100)
        self.lines = {row["id"]: row for row in self.rows["lines"]}
        self.running = [row for name in SOURCES for row in self.rows[name] if self._feeds(name, row)]
        island, clock = joined(case, out=out), bus_clocks(case)
        fed = {island[row["bus"]] for row in self.running}
        reference = {island[bus]: clock[bus] for bus in map(self._bus_of, reversed(faults))}
        self.v = {
            bus: (prefault[bus] if self.loaded else voltage)
            * (island[bus] in fed)
            * cmath.rect(1, math.radians(30 * (reference.get(island[bus], 0) - clock[bus])))
            for bus in self.kv
        }
        self.circuit = Circuit()
        self.nodes = {bus: self.circuit.nodes(kv) for bus, kv in self.kv.items()}
        self.circuit.stray |= {node: 1j for nodes in self.nodes.values() for node in nodes}
        self.at_bus = [(nodes, bus) for bus, nodes in self.nodes.items()]
        self.points, self.gaps, self.stators = {}, {}, {}
        self._wire()

    def _bus_of(self, fault):
        return fault["bus"] if "bus" in fault else self.lines[fault["line"]]["from"]

    def _feeds(self, section, row):
        return section == "grids" or self.period == "subtransient" or f"x1_{self.period}" in row

    def _base_ohm(self, row, bus):
        return row.get("kv", self.kv[bus]) ** 2 / row.get("mva", self.base_mva) / row.get("count", 1)

    def _base_ka(self, bus):
        return self.base_mva / self.kv[bus] / ROOT3

    def _kv_of(self, bus):
        return self.v[bus] * POSITIVE * self.kv[bus] / ROOT3

    def _wire(self):
        for row in self.running:
            self._source(row, *(self._grid(row) if row in self.rows["grids"] else self._machine(row)))
        for row in self.rows["transformers"]:
            self._transformer(row)
        self._lines()
        for row in self.rows["switches"]:
            ends = [(self.nodes[row["from"]], 1), (self.nodes[row["to"]], -1)]
            self.circuit.stray |= dict.fromkeys(self.circuit.branches(row["id"], self.kv[row["from"]], ends), -1)
        for row in self.rows["groundings"]:
            self._grounding(row)
        for row in self.rows["loads"] * self.loaded:
            self._load(row, complex(row["mw"], row["mvar"]) / (abs(self.v[row["bus"]]) or 1) ** 2)
        for row in self.rows["motors"] * self.loaded:
            if row not in self.running and (v := abs(self.v[row["bus"]])):
                self._load(row | {"connection": "D"}, complex(row["mw"], row["mvar"]) * row.get("count", 1) / v**2)
        for row in self.rows["shunts"] * self.loaded:
            self._load(row, complex(row.get("mw", 0), -row["mvar"]))

    def _neutral(self, owner, kv, zn):
        """A star point, as the end of three legs. A `zn` of None leaves it floating."""
        (node,) = self.circuit.nodes(kv, 1)
        if zn is not None:
            self.circuit.branches(owner, kv, [([node], 1)], zn)
        return [node] * 3, -1

    def _grid(self, row):
        base_ohm, kv = self._base_ohm(row, row["bus"]), self.kv[row["bus"]]
        if "z1" in row:
            z1 = ohms(row["z1"], base_ohm)
            return ohms(row["z0"], base_ohm) if "z0" in row else None, z1, z1
        z1 = cmath.rect(kv**2 / row["sc_mva"], math.atan(row["x_r"]))
        if "x0_x1" in row:
            return row["x0_x1"] * z1.imag * complex(1 / row["x0_r0"], 1), z1, z1
        if "slg_mva" not in row:
            return None, z1, z1
        direction = cmath.rect(1, math.atan(row["x0_r0"]))
        twice = 2 * z1 / direction
        return (math.sqrt((3 * kv**2 / row["slg_mva"]) ** 2 - twice.imag**2) - twice.real) * direction, z1, z1

    def _machine(self, row):
        base_ohm = self._base_ohm(row, row["bus"])
        z1, z2 = ohms(row["z1"], base_ohm), ohms(row.get("z2", row["z1"]), base_ohm)
        if self.period != "subtransient":
            z1 = complex(z1.real, row[f"x1_{self.period}"] * base_ohm)
        return ohms(row["z0"], base_ohm) if "z0" in row else None, z1, z2

    def _source(self, row, z0, z1, z2):
        bus, kv, count = row["bus"], self.kv[row["bus"]], row.get("count", 1)
        zn = None if z0 is None else ohms(row.get("zn", 0), self._base_ohm(row, bus) * count) / count
        star = self._neutral(row["id"], kv, zn)
        z = phase_matrix(z0 or z1, z1, z2)
        self.stators[row["id"]] = self.circuit.branches(row["id"], kv, [(self.nodes[bus], 1), star], z), star[0]

    def _grounding(self, row):
        """A zigzag winding alone on its core."""
        bus, kv, base_ohm = row["bus"], self.kv[row["bus"]], self._base_ohm(row, row["bus"])
        star = self._neutral(row["id"], kv, ohms(row.get("zn", 0), base_ohm))
        core, coils = self.circuit.nodes(kv), next(wirings("Z"))[0]
        self.circuit.put(row["id"], core, core, ONES / base_ohm)
        self.circuit.branches(row["id"], kv, [(self.nodes[bus], 1), star, (core, -coils)], ohms(row["z0"], base_ohm))

    def _load(self, row, mva):
        bus, kv, connection = row["bus"], self.kv[row["bus"]], row.get("connection", "D")
        z = kv**2 / mva.conjugate()
        if connection == "D":
            self.circuit.branches(row["id"], kv, [(self.nodes[bus], 1), (np.roll(self.nodes[bus], 1), -1)], 3 * z)
        else:
            zn = ohms(row.get("zn", 0), self._base_ohm(row, bus)) if connection == "YN" else None
            self.circuit.branches(row["id"], kv, [(self.nodes[bus], 1), self._neutral(row["id"], kv, zn)], z)

    def _leakages(self, row, sequence, hv_kv, mva):
        """Each winding's share of the leakage, in per unit on 1 MVA."""

        def pair(ending, rating):
            value = row.get(f"z{sequence}{ending}", row[f"z1{ending}"])
            return ohms(value, hv_kv**2 / rating) / hv_kv**2

        if "mv" not in row:
            return [pair("", mva[0]) / 2] * 2
        hm, hl, ml = pair("_hm", min(mva[:2])), pair("_hl", min(mva[::2])), pair("_ml", min(mva[1:]))
        return [(hm + hl - ml) / 2, (hm + ml - hl) / 2, (hl + ml - hm) / 2]

    def _transformer(self, row):
        """The limbs are nodes whose voltage is that of a 1 kV winding, and whose currents are ampere-turns.

        An autotransformer is two wye windings with their star points joined: the same terminal equations.
        """
        name, buses, circuit = row["id"], buses_of(row), self.circuit
        sides = ("hv", "mv", "lv") if "mv" in row else ("hv", "lv")
        letters, clocks = vector_group(row["connection"])
        rated, mva = figures(row["kv"]), (figures(row["mva"]) * 3)[: len(buses)]
        z1, z0 = (self._leakages(row, sequence, rated[0], mva) for sequence in (1, 0))
        core = circuit.nodes(1)
        if "zm0" in row:
            circuit.put(name, core, core, ONES / 3 / (ohms(row["zm0"], rated[0] ** 2 / mva[0]) / rated[0] ** 2))
        elif not {"YN", "D", "A"} & set(letters):
            circuit.put(name, core, core, ONES)  # no winding can drive a common flux, so its path is of no account
        flux = POSITIVE if letters[0][0] == "Y" else POSITIVE * cmath.rect(1, math.pi / 6)
        for k, (side, bus, letter) in enumerate(zip(sides, buses, letters, strict=True)):
            turns = rated[k] * row.get("tap" if k == 0 else f"{side}_tap", 1)
            shift = row.get({"mv": "mv_shift", "lv": "shift"}.get(side), 0) * self.loaded
            coils, legs = wiring(letter[0], flux * cmath.rect(1, math.radians(30 * clocks[k])))
            ends = [(self.nodes[bus], legs @ lag(-shift)), (core, -turns * coils)]
            if letter not in ("D", "A"):
                zn = ohms(row.get(f"{side}_zn", 0), rated[k] ** 2 / mva[k]) if letter.endswith("N") else None
                star = self._neutral(name, self.kv[bus], zn)
            own_z0 = z0[k] + (z0[0 if k else -1] if letter[0] == "Z" else 0)
            z = phase_matrix(own_z0, z1[k], z1[k]) * turns**2 * (3 if letter == "D" else 1)
            circuit.branches(name, self.kv[bus], ends if letter == "D" else [*ends, star], z)

    def _lines(self):
        pieces = {name: self._line(row) for name, row in self.lines.items()}
        for row in self.case.get("couplings", []):
            if any(name not in pieces or self.lines[name]["z0"] == "open" for name in row["lines"]):
                continue
            kv = [self.kv[self.lines[name]["from"]] for name in row["lines"]]
            z = ohms(row["z0"], kv[0] * kv[1] / self.base_mva)
            for (a, b, one), (c, d, other) in itertools.product(*(pieces[name] for name in row["lines"])):
                c, d = (1 - d, 1 - c) if z.imag < 0 else (c, d)
                mutual = max(min(b, d) - max(a, c), 0) * z / 3 * ONES
                self.circuit.put(row["id"], one, other, -mutual)
                self.circuit.put(row["id"], other, one, -mutual)

    def _line(self, row):
        """Its pieces, as their start, their end and their currents. Each fault point has two sides and a link."""
        name, kv, circuit = row["id"], self.kv[row["from"]], self.circuit
        base_ohm, count = self._base_ohm(row, row["from"]), row.get("parallel", 1)
        z1, z2 = (ohms(row.get(key, row["z1"]), base_ohm) / count for key in ("z1", "z2"))
        z0 = z1 if row["z0"] == "open" else ohms(row["z0"], base_ohm) / count
        b1, b0 = (float(row.get(key, "0 uS").removesuffix(" uS")) * 1e-6 * count for key in ("b1", "b0"))
        for bus in buses_of(row):
            circuit.put(name, self.nodes[bus], self.nodes[bus], 0.5j * phase_matrix(b0, *[b1 * self.loaded] * 2))
        pieces, start, behind = [], 0, self.nodes[row["from"]]
        for at in [*sorted({fault["at"] for fault in self.faults if fault.get("line") == name}), None]:
            ahead, end = (self.nodes[row["to"]], 1) if at is None else (circuit.nodes(kv), at)
            z = phase_matrix(z0, z1, z2) * (end - start)
            ends = [(behind, 1), (ahead, -1)]
            if row["z0"] == "open" and not pieces:  # a core round all three conductors lets no net current by
                ends.append((circuit.nodes(kv, 1).repeat(3), 1))
            pieces.append((start, end, circuit.branches(name, kv, ends, z)))
            if at is not None:
                start, behind = at, circuit.nodes(kv)
                self.points[name, at] = {"from": ahead, "to": behind}
                self.gaps[name, at] = circuit.branches(name, kv, [(ahead, 1), (behind, -1)])
                self.at_bus += [(ahead, row["from"]), (behind, row["from"])]
        return pieces

    def _healthy(self, matrix):
        """The state before the fault. Flat: the voltages alone. Loaded: with the currents that they drive."""
        x = np.zeros(len(matrix), complex)
        for nodes, bus in self.at_bus:
            x[nodes] = self._kv_of(bus)
        if not self.loaded:
            return x
        # The source that holds a node's voltage is an ideal one here, and every other feeds its stated power.
        matrix, right = matrix.copy(), np.zeros(len(matrix), complex)
        for row in (row for row in self.running if self.v[row["bus"]]):
            (stator, star), bus = self.stators[row["id"]], row["bus"]
            matrix[stator] = 0
            if "v" in row:
                matrix[stator, self.nodes[bus]] = 1
                matrix[stator, star] = -1
                right[stator] = self._kv_of(bus)
            else:
                mva = complex(row.get("mw", 0), row.get("mvar", 0)) * row.get("count", 1)
                drawn = (mva if row in self.rows["motors"] else -mva) / 3 / self._kv_of(bus)
                ohm = self.kv[bus] ** 2 / 100
                matrix[np.ix_(stator, stator)] = ohm * EYE
                matrix[stator, star] = 1
                right[stator] = ohm * drawn.conj()
        return self.circuit.solve(matrix, right)

    def _shunt_fault(self, fault, phases, zf, zp):
        kind, kv = fault["fault"], self.kv[self._bus_of(fault)]
        nodes = self._fault_nodes(fault)[phases]
        (joint,) = self.circuit.nodes(kv, 1)
        each = zp + {"3ph": zf, "3phg": zf, "ll": zf / 2}.get(kind, 0)
        if kind in ("slg", "dlg", "3phg"):
            self.circuit.branches("fault", kv, [([joint], 1), ([GROUND], -1)], 0 if kind == "3phg" else zf)
        return self.circuit.branches("fault", kv, [(nodes, 1), ([joint] * len(nodes), -1)], each)

    def _fault_nodes(self, fault):
        if "bus" in fault:
            return self.nodes[fault["bus"]]
        return self.points[fault["line"], fault["at"]][fault.get("side", "from")]

    def solve(self):
        circuit = self.circuit
        healthy = circuit.matrix()
        driving = (healthy * self._healthy(healthy)).sum(axis=1)
        meters, opened = [], []
        for fault in self.faults:
            phases = ["abc".index(phase) for phase in fault.get("phases", DEFAULT_PHASES[fault["fault"]])]
            base_ohm = self.kv[self._bus_of(fault)] ** 2 / self.base_mva
            zf, zp = (ohms(fault.get(key, 0), base_ohm) for key in ("zf", "zp"))
            if not _is_break(fault):
                meters.append((phases, self._shunt_fault(fault, phases, zf, zp)))
                continue
            link = self.gaps[fault["line"], fault["at"]]
            meters.append(([0, 1, 2], link))
            if "zf" in fault:
                circuit.put("fault", link[phases], link[phases], -zf)
            else:
                opened += [(current, base_ohm) for current in link[phases]]
        matrix = circuit.matrix()
        right = np.pad(driving, (0, len(matrix) - len(driving)))
        for current, base_ohm in opened:
            matrix[current], right[current] = 0, 0
            matrix[current, current] = base_ohm
        return self._solution(circuit.solve(matrix, right), meters)

    def _solution(self, x, meters):
        currents, fault_voltages = [], []
        for fault, (phases, meter) in zip(self.faults, meters, strict=True):
            bus, v = self._bus_of(fault), x[self._fault_nodes(fault)]
            currents.append(np.zeros(3, complex))
            currents[-1][phases] = x[meter] / self._base_ka(bus)
            v = v - x[self._fault_nodes(fault | {"side": "to"})] if _is_break(fault) else v
            fault_voltages.append(v * ROOT3 / self.kv[bus])
        delivered = self.circuit.delivered(x)
        return Solution(
            currents,
            fault_voltages,
            {bus: x[nodes] * ROOT3 / self.kv[bus] for bus, nodes in self.nodes.items()},
            {
                (row["id"], bus): delivered[row["id"]][self.nodes[bus]] / self._base_ka(bus)
                for rows in self.rows.values()
                for row in rows
                for bus in buses_of(row)
                if row["id"] in delivered
            },
        )
