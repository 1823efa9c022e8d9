"""Seeded random networks, as case dicts that are ready for `write_case`.

Every value is in ohms, siemens or on its row's own rating, so `base_mva` may be changed freely.
"""

import itertools
import random
from typing import NamedTuple

LEVELS_KV = (220, 110, 33, 11)
SOURCES = ("grids", "generators", "motors")
BRANCHES = ("lines", "transformers", "switches")
ELEMENTS = (*SOURCES, *BRANCHES, "groundings", "loads", "shunts")
_LETTERS = dict(zip((*ELEMENTS, "couplings"), ("U", "G", "M", "L", "T", "S", "GT", "LD", "SH", "K"), strict=True))


def random_case(seed, buses=8, *, loaded=False, islands=1, unfed=0, ungrounded=0.3, meshes=0.4, couplings=2):
    """A network of about `buses` buses in `islands` fed islands, and `unfed` more buses that no source reaches.

    `loaded` adds a dispatch whose load flow converges, and sets `prefault: flow`. `ungrounded` is the share of the
    voltage zones that get no ground of their own, `meshes` the loop-closing branches tried for each bus, and
    `couplings` the number of groups of coupled lines.
    """
    builder = _Builder(random.Random(seed), loaded, ungrounded)
    for _ in range(islands):
        builder.feed(builder.island(max(buses // islands, 2), meshes))
    if unfed:
        dead = builder.island(unfed, meshes)
        builder.add("switches", {"from": builder.buses[0].id, "to": builder.stub(dead[0]).id, "closed": False})
    for bus in builder.buses:
        builder.passive(bus)
    builder.couple(couplings)
    return builder.case


def buses_of(row):
    return [row[key] for key in ("bus", "from", "to", "hv", "mv", "lv") if key in row]


def joined(case, sections=BRANCHES, out=()):
    """For each bus, the first bus of those that the closed branches of these sections join it to."""
    order = [bus["id"] for bus in case["buses"]]
    first = {bus: bus for bus in order}
    for row in (row for section in sections for row in case.get(section, ())):
        if row.get("closed", True) and row["id"] not in out:
            roots = {first[bus] for bus in buses_of(row)}
            first |= {bus: min(roots, key=order.index) for bus in order if first[bus] in roots}
    return first


def text(z, unit=""):
    return f"{z.real:.6g}{z.imag:+.6g}j {unit}".strip()


def clocks_between(first, second):
    """The clock numbers that a pair of windings can have."""
    return range((first[0] == "Y") != (second[0] == "Y"), 12, 2)


class _Bus(NamedTuple):
    id: str
    kv: float
    clock: int
    grounded: bool


class _Builder:
    def __init__(self, rng, loaded, ungrounded):
        self.rng, self.loaded, self.ungrounded = rng, loaded, ungrounded
        self.case = {"base_mva": 100, "prefault": "flow" if loaded else "flat", "buses": []}
        self.buses, self.z0_ohm = [], {}

    def chance(self, share):
        return self.rng.random() < share

    def figure(self, low, high):
        return round(self.rng.uniform(low, high), 4)

    def z(self, low, high):
        return self.figure(low, high) * complex(self.figure(0.02, 0.35), 1)

    def neutral(self, key, kv):
        if self.chance(0.5):
            return {}
        z = self.figure(0.01, 0.2) * self.rng.choice([1, 1j, 0.6 + 0.8j])
        return {key: text(z * kv**2 / 100, "ohm") if self.chance(0.5) else text(z)}

    def add(self, section, row):
        rows = self.case.setdefault(section, [])
        rows.append({"id": f"{_LETTERS[section]}{len(rows) + 1}", **row})
        return rows[-1]

    def bus(self, kv, clock, grounded):
        self.buses.append(_Bus(f"B{len(self.buses) + 1}", kv, clock % 12, grounded))
        self.case["buses"].append({"id": self.buses[-1].id, "kv": kv})
        return self.buses[-1]

    def island(self, size, meshes):
        start = len(self.buses)
        root = self.bus(self.rng.choice(LEVELS_KV[:3]), 0, not self.chance(self.ungrounded))
        if size > 1:
            self.line(root, self.bus(*root[1:]))
        while (room := start + size - len(self.buses)) > 0:
            parent, roll = self.rng.choice(self.buses[start:]), self.rng.random()
            if roll < 0.45:
                self.line(parent, self.bus(*parent[1:]))
            elif roll < 0.6:
                self.switchgear(parent, ring=room > 1 and self.chance(0.4))
            else:
                self.grow(parent, 2 if room > 1 and self.chance(0.35) else 1)
        own = self.buses[start:]
        for _ in range(round(meshes * size) * (size > 1)):
            self.mesh(own)
        return own

    def stub(self, dead):
        """A dead bus at the level of the first bus, for an open switch to end on."""
        if dead.kv == self.buses[0].kv:
            return dead
        bus = self.bus(self.buses[0].kv, 0, True)
        self.link(bus, dead)
        return bus

    def switchgear(self, parent, ring):
        nodes = [parent, *(self.bus(*parent[1:]) for _ in range(1 + ring))]
        for pair in itertools.combinations(nodes, 2):
            self.switch(*self.rng.sample(pair, 2), True)

    def switch(self, one, other, closed):
        self.add("switches", {"from": one.id, "to": other.id, "closed": closed})

    def mesh(self, buses):
        one = self.rng.choice(buses)
        alike = [bus for bus in buses if bus != one and bus[1:3] == one[1:3]]
        if not alike or self.chance(0.25):
            self.link(one, self.rng.choice([bus for bus in buses if bus != one]))
        elif self.chance(0.25):
            self.switch(one, self.rng.choice(alike), self.chance(0.5))
        else:
            self.line(one, self.rng.choice(alike))

    def line(self, *ends):
        one, other = self.rng.sample(ends, 2)
        z1, ohm = self.z(0.02, 0.12), one.kv**2 / 100
        z0 = self.z(2.5, 3.5) * abs(z1)
        row = {"from": one.id, "to": other.id}
        if self.chance(0.7):
            row |= {"z1": text(z1 * ohm, "ohm"), "z0": text(z0 * ohm, "ohm")}
        else:
            row |= {"mva": 50, "z1": text(z1 / 2), "z0": text(z0 / 2)}
        if self.chance(0.4):
            row["b1"] = f"{self.figure(0.01, 0.04) / ohm * 1e6:.6g} uS"
            if one.grounded and other.grounded or self.chance(0.15):
                row["b0"] = f"{self.figure(0.005, 0.02) / ohm * 1e6:.6g} uS"
        if self.chance(0.1):
            row["parallel"] = 2
        row = self.add("lines", row)
        if "parallel" not in row:
            self.z0_ohm[row["id"]] = abs(z0) * ohm

    def winding(self, grounded):
        if grounded or self.chance(0.1):
            return self.rng.choice(["YN"] * 5 + ["D", "D", "Y", "ZN"])
        return self.rng.choice(["D", "D", "D", "Y", "Y", "Z"])

    def grow(self, parent, count):
        """A transformer from `parent` to one or two new buses."""
        others = [kv for kv in LEVELS_KV if kv != parent.kv or count == 1]
        levels = sorted([parent.kv, *self.rng.sample(others, count)], reverse=True)
        own = levels.index(parent.kv)
        grounded = [parent.grounded if k == own else not self.chance(self.ungrounded) for k in range(count + 1)]
        windings = [self.winding(flag) for flag in grounded]
        if auto := levels[0] > levels[1] and self.chance(0.15 * count):
            windings[:2] = ["YN" if grounded[0] and grounded[1] else "Y"] * 2
            windings[2:] = ["D"] * (count - 1)
        clocks = [0, *(self.rng.choice(clocks_between(windings[0], winding)) for winding in windings[1:])]
        clocks[1] *= not auto
        buses = [
            parent if k == own else self.bus(levels[k], parent.clock + clocks[k] - clocks[own], grounded[k])
            for k in range(count + 1)
        ]
        self.transformer(buses, windings, clocks, auto)

    def link(self, *ends):
        """A transformer between two buses, with the clock that closes their loop."""
        hv, lv = sorted(ends, key=lambda bus: -bus.kv)
        clock = (lv.clock - hv.clock) % 12
        while clock not in clocks_between(*(windings := [self.winding(hv.grounded), self.winding(lv.grounded)])):
            pass
        self.transformer([hv, lv], windings, [0, clock], False)

    def transformer(self, buses, windings, clocks, auto):
        three = len(buses) == 3
        sides = ("hv", "mv", "lv") if three else ("hv", "lv")
        names = [windings[0], *(f"{w.lower()}{clock}" for w, clock in zip(windings[1:], clocks[1:], strict=True))]
        names[1] = "a0" if auto else names[1]
        row = {side: bus.id for side, bus in zip(sides, buses, strict=True)} | {"connection": "".join(names)}
        row["kv"] = "/".join(f"{bus.kv * self.rng.choice([1, 1, 0.975, 1.03]):.6g}" for bus in buses)
        if three:
            row["mva"] = "200/150/100"
            legs = [self.z(0.05, 0.08), self.z(-0.01, 0.02), self.z(0.05, 0.1)]
            for name, (a, b), mva in zip(("hm", "hl", "ml"), ((0, 1), (0, 2), (1, 2)), (150, 100, 100), strict=True):
                z1 = (legs[a] + legs[b]) * mva / 100
                row |= {f"z1_{name}": text(z1), f"z0_{name}": text(z1 * self.figure(0.8, 0.95))}
        else:
            row |= {"mva": self.rng.choice([80, 125, 200]), "z1": text(self.z(0.06, 0.14))}
            row |= {"z0": text(self.z(0.05, 0.12))} if self.chance(0.6) else {}
        for k, (side, bus, winding) in enumerate(zip(sides, buses, windings, strict=True)):
            if winding.endswith("N") and not (auto and k == 1):
                row |= self.neutral(f"{side}_zn", bus.kv)
            if self.chance(0.3):
                row["tap" if k == 0 else f"{side}_tap"] = self.rng.choice([0.98, 1.02])
            if k and not auto and self.chance(0.2):
                row["shift" if side == "lv" else "mv_shift"] = self.figure(-4, 4)
        if "YN" in windings and self.chance(0.3):
            row["zm0"] = text(self.z(0.5, 5))
        self.add("transformers", row)

    def feed(self, buses):
        """One slack, and at most one source that holds the voltage of buses that switches join."""
        node, held = joined(self.case, ["switches"]), set()
        for k, bus in enumerate([buses[0], *self.rng.choices(buses, k=1 + len(buses) // 4)]):
            holds = node[bus.id] not in held and (k == 0 or self.chance(0.7))
            is_grid = holds and self.chance(0.7 if k == 0 else 0.2)
            row = self.grid(bus) if is_grid else self.generator(bus)
            held |= {node[bus.id]} if holds else set()
            if not self.loaded:
                continue
            row |= {"v": self.figure(1.0, 1.03)} if holds else {"mvar": self.figure(-3, 6)}
            row |= {"mw": self.figure(2, 12)} if k else {} if is_grid else {"slack": True}
            if k and holds and not is_grid and self.chance(0.6):
                row |= {"mvar_min": self.figure(-15, -2), "mvar_max": self.figure(2, 15)}
        for bus in self.rng.choices(buses, k=self.rng.randint(0, 1 + len(buses) // 6)):
            self.motor(bus)

    def grid(self, bus):
        row, ohm = {"bus": bus.id}, bus.kv**2 / 100
        if self.chance(0.3):
            row["z1"] = text(self.z(0.03, 0.1) * ohm, "ohm")
            ground = {"z0": text(self.z(0.03, 0.2) * ohm, "ohm")}
        else:
            row |= {"sc_mva": self.figure(800, 4000), "x_r": self.figure(5, 20)}
            ground = {"x0_r0": self.figure(3, 12)}
            level = {"slg_mva": round(row["sc_mva"] * self.figure(0.5, 1.2), 2)}
            ground |= level if self.chance(0.5) else {"x0_x1": self.figure(0.8, 3)}
        return self.add("grids", row | (ground if bus.grounded else {"connection": "Y"}))

    def machine(self, bus, mva, grounded):
        row = {"bus": bus.id, "mva": mva, "kv": round(bus.kv * self.rng.choice([1, 1, 0.95, 1.05]), 4)}
        row["z1"] = text(self.z(0.12, 0.22))
        row |= {"z2": text(self.z(0.12, 0.25))} if self.chance(0.6) else {}
        if not grounded:
            return row | {"connection": self.rng.choice(["Y", "D"])}
        return row | {"z0": text(self.z(0.04, 0.1))} | self.neutral("zn", bus.kv)

    def periods(self):
        return {"x1_transient": self.figure(0.25, 0.4), "x1_steady": self.figure(1, 2)}

    def generator(self, bus):
        row = self.machine(bus, self.rng.choice([40, 100, 250]), bus.grounded and self.chance(0.7))
        return self.add("generators", row | self.periods())

    def motor(self, bus):
        row = self.machine(bus, self.rng.choice([5, 12]), bus.grounded and self.chance(0.25))
        row |= {"kind": "synchronous", **self.periods()} if self.chance(0.4) else {}
        row |= {"count": 3} if self.chance(0.3) else {}
        row |= {"mw": self.figure(1, 3), "mvar": self.figure(0.3, 1)} if self.loaded else {}
        self.add("motors", row)

    def passive(self, bus):
        def connection():
            if bus.grounded and self.chance(0.4):
                return {"connection": "YN"} | ({"zn": text(self.z(0.1, 2) * bus.kv**2 / 100, "ohm")} if tied else {})
            return {"connection": self.rng.choice(["Y", "D"])}

        tied, scale = self.chance(0.4), min(1, 10 / len(self.buses))
        if self.chance(0.5):
            power = {"mw": round(self.figure(2, 9) * scale, 4), "mvar": round(self.figure(-1, 3) * scale, 4)}
            self.add("loads", {"bus": bus.id, **power, **connection()})
        if self.chance(0.15):
            power = {"mvar": self.rng.choice([-1, 1]) * self.figure(1, 5), "mw": self.figure(0.02, 0.2)}
            self.add("shunts", {"bus": bus.id, **power, **connection()})
        if bus.grounded and self.chance(0.1):
            row = {"bus": bus.id, "mva": 20, "z0": text(self.z(0.05, 0.2))}
            self.add("groundings", row | self.neutral("zn", bus.kv))

    def couple(self, groups):
        """Groups of two or three lines, whatever their voltage or island, each running one way or the other."""
        free = self.rng.sample(list(self.z0_ohm), len(self.z0_ohm))
        for _ in range(groups):
            size = self.rng.choice([2, 2, 3])
            way, free = {line: self.rng.choice([1, 1, -1]) for line in free[:size]}, free[size:]
            for a, b in itertools.combinations(way, 2):
                z = self.z(0.15, 0.4) * (self.z0_ohm[a] * self.z0_ohm[b]) ** 0.5 * way[a] * way[b]
                self.add("couplings", {"lines": [a, b], "z0": text(z, "ohm")})
