"""Transformers in the zero sequence, by connection code. A code whose circuit no source gives is never guessed.

There are two families. Codes below 10 have one grounding impedance ZG (CC 8 has two), and three windings as the legs
of a star. Codes from 11, which came with version 33, have a ZG for each winding, and three windings as pairs.
"""

from dataclasses import dataclass, field

from faultcli.importers.draft import Quantity, Row
from faultcli.importers.psse.context import Context
from faultcli.importers.psse.windings import Windings, legs_of, pairs_of
from faultcli.importers.records import Record

# By CC: the windings in the order of the record. Further paths to ground are added by the functions below.
_TWO_WINDINGS = {
    1: ("YN", "YN"),
    2: ("YN", "D"),
    3: ("D", "YN"),
    4: ("D", "D"),
    5: ("YN", "YN"),  # and a path to ground at winding 2
    6: ("YN", "D"),  # and an earthing transformer at winding 2
    7: ("D", "YN"),  # and an earthing transformer at winding 1
    8: ("YN", "YN"),  # and a path to ground at each winding
    11: ("YN", "YN"),
    12: ("YN", "D"),
    13: ("D", "YN"),
    14: ("D", "D"),
    16: ("YN", "D"),  # and an earthing transformer at winding 2
    21: ("YN", "YN"),  # a shell-type autotransformer, which is the same circuit while its neutral is solid
}
_THREE_WINDINGS = {
    1: ("YN", "YN", "YN"),  # and a path from the star point to ground
    2: ("YN", "YN", "D"),
    3: ("D", "YN", "D"),
    4: ("D", "D", "D"),
    5: ("YN", "Y", "YN"),  # and a path to ground at winding 2, whose leg does not reach the star point
    12: ("YN", "YN", "D"),
    13: ("D", "YN", "D"),
    14: ("D", "D", "D"),
}
_GROUND_PATHS_OF_ZG = {5: [1], 6: [1], 7: [0], 8: [0, 1]}  # two windings, by CC: the winding at which each ZG is

# CZ0 and CZG
_SYSTEM_BASE = 1
_WINDING_BASE = 2
_OHMS = 3

_OWN_ROW = "each a grounding of its own, which stays when only the transformer is taken out"


@dataclass
class ZeroSequence:
    keys: Row = field(default_factory=dict)  # of the transformer's row
    ground_paths: dict[int, complex] = field(default_factory=dict)  # by winding: from its bus, on the system base
    inferences: list[str] = field(default_factory=list)


class _NotKnown(Exception):
    """What there is about a record that cannot be read for sure."""


def zero_sequence(context: Context, name: str, head: Record, record: Record | None, windings: Windings) -> ZeroSequence:
    draft = context.draft
    if context.seq is None and len(windings.order) == 2:
        return ZeroSequence({"connection": context.assumptions.if_given(draft, "transformer-connection", name)})
    try:
        if context.seq is None or record is None:
            raise _NotKnown("no sequence record")
        bus_kv = [draft.kv(bus) for bus in windings.buses]
        zero = _Circuit(record, windings, bus_kv, context.seq.version).read(head)
    except _NotKnown as reason:
        place = f" on line {record.origin.line}" if record else ""
        what = "transformers whose zero sequence is not known: ground faults that need it are refused"
        draft.leave_out(what, f"{name}: {reason}{place}")
        return ZeroSequence()
    for inference in zero.inferences:
        draft.assume(inference, name)
    return zero


class _Circuit:
    """Reads one record. `z0` and `zg` are its impedances by their number in the record, counted from 0."""

    def __init__(self, record: Record, windings: Windings, bus_kv: list[float | None], version: int) -> None:
        self.record = record
        self.windings = windings
        self.bus_kv = bus_kv
        self.version = version
        self.code = record.integer("CC", 0)
        self.is_old_family = self.code < 10
        self.count = len(windings.order)
        known = _THREE_WINDINGS if self.count == 3 else _TWO_WINDINGS
        if self.code not in known or (version < 33 and not self.is_old_family):
            raise _NotKnown(f"CC {self.code}")
        self.connections = known[self.code]
        self.z0 = [record.pair(f"R0{k + 1}", f"X0{k + 1}") for k in range(self.count)]
        self.zg = [record.pair(f"RG{k + 1}", f"XG{k + 1}") for k in range(self.count)]
        if version < 33 and self.count == 2 and self.code == 8:
            self.zg[1] = self.z0[1]  # the old record has no RG2, XG2, and holds that leg as R2, X2
        self.zero = ZeroSequence({"connection": windings.vector_group(self.connections)})

    def read(self, head: Record) -> ZeroSequence:
        if "YN" not in self.connections:
            return self.zero
        is_symmetric = self.count == 2 and "D" not in self.connections and not any(self.zg)
        reordered = any(abs(self.record.integer(bus, 0)) != abs(head.integer(bus, 0)) for bus in "IJK")
        if reordered and not is_symmetric:
            raise _NotKnown("buses in another order than in the .raw")
        if self.record.pair("RNUTRL", "XNUTRL"):
            raise _NotKnown(f"CC {self.code} with a common neutral")
        self._scale_z0_to_system_base()
        if self.count == 2:
            pairs = self._two_windings()
        elif self.is_old_family:
            pairs = self._three_legs()
        else:
            pairs = self._three_pairs()
        if all(pairs):
            self.zero.keys |= self.windings.impedance_keys("0", pairs)
        elif any(pairs):
            raise _NotKnown(f"CC {self.code} with no impedance between two of its windings")
        else:
            self._infer("transformers with z0 = z1, as their record has no impedance")
        if self.is_old_family and (self.record.integer("CZ0", 1), self.record.integer("CZG", 1)) != (1, 1):
            self._infer("transformers of a CC below 10 in the units of CZ0 and CZG, where PSS/E wants the system base")
        return self.zero

    def _infer(self, what: str) -> None:
        self.zero.inferences.append(what)

    def _two_windings(self) -> list[complex]:
        if self.code in _GROUND_PATHS_OF_ZG:
            self._ground_paths_of_zg(_GROUND_PATHS_OF_ZG[self.code])
        elif self.code == 16:
            self._ground_path(1, self.z0[1] + 3 * self._zg_on_system_base(1, at=1))
            self._infer(f"earthing transformers of CC 16 as Z02 + 3 ZG2, {_OWN_ROW}")
            self._neutrals([self.zg[0], 0])
        elif self.z0[1] and not self.is_old_family:
            raise _NotKnown(f"CC {self.code} with a second impedance")
        elif self.code in (1, 21) and any(self.zg):
            raise self._no_place_for_zg()
        elif self.code == 3 and self.zg[0] and not self.zg[1]:
            self._infer("transformers of CC 3 with RG1 and XG1 as the neutral of winding 2")
            self._neutrals([0, self.zg[0]])
        else:
            self._neutrals(self.zg)
        return self.windings.correction.applied_to(self.z0[:1])

    def _ground_paths_of_zg(self, at_windings: list[int]) -> None:
        if any(self.zg[len(at_windings) :]):
            raise self._no_place_for_zg()
        for number, winding in enumerate(at_windings):
            self._ground_path(winding, 3 * self._zg_on_system_base(number, at=winding))
        self._infer(f"ground paths of CC 5 to 8 as 3 ZG at the bus, {_OWN_ROW}")

    def _three_pairs(self) -> list[complex]:
        self._infer("three-winding transformers of CC 12 and 13 with R0 and X0 as the pairs 1-2, 2-3 and 3-1")
        self._neutrals(self.zg)
        return self.windings.correction.applied_to(self.z0)

    def _three_legs(self) -> list[complex]:
        """The one ZG is in the first leg that goes to ground."""
        grounded_leg = {1: 0, 2: 2, 3: 0, 5: 1}[self.code]
        given = [number for number, z in enumerate(self.zg) if z]
        if given not in ([], [0], [grounded_leg]):
            raise self._no_place_for_zg()
        if given and not any(self.z0):
            raise _NotKnown(f"CC {self.code} with a grounding impedance and no other")
        to_ground = 3 * self._zg_on_system_base(given[0], at=grounded_leg) if given else 0
        legs = legs_of(self.windings.correction.applied_to(pairs_of(self.z0)))
        if self.code == 1:
            if not to_ground:
                raise self._shorted_to_ground()
            hv_mva = self.windings.winding_mva(self.windings.order[0])
            self.zero.keys["zm0"] = to_ground * hv_mva / self.windings.base_mva
            self._infer("three-winding transformers of CC 1 with 3 ZG from the star point to ground")
        elif self.code == 5:
            self._ground_path(grounded_leg, legs[grounded_leg] + to_ground)
            self._infer(f"ground paths of three-winding CC 5 as Z02 + 3 ZG at winding 2, {_OWN_ROW}")
        elif to_ground:
            legs[grounded_leg] += to_ground
            self._infer("three-winding transformers of CC 2 and 3 with 3 ZG in the leg of their first delta")
        return pairs_of(legs)

    def _ground_path(self, winding: int, z_pu: complex) -> None:
        if not z_pu:
            raise self._shorted_to_ground()
        self.zero.ground_paths[winding] = z_pu

    def _neutrals(self, impedances: list[complex]) -> None:
        """By winding, in the unit that CZG names."""
        for winding, z in enumerate(impedances):
            if not z:
                continue
            if self.connections[winding] != "YN":
                raise self._no_place_for_zg()
            key = f"{self.windings.side(winding)}_zn"
            if self._zg_unit() == _OHMS:
                self.zero.keys[key] = Quantity(z, "ohm")
            elif self._zg_unit() == _WINDING_BASE:
                self.zero.keys[key] = z
            else:
                self.zero.keys[key] = z * self.windings.winding_mva(winding) / self.windings.base_mva

    def _scale_z0_to_system_base(self) -> None:
        unit = self.record.integer("CZ0", 1)
        pair_mva = self.windings.pair_mva
        if unit == _SYSTEM_BASE:
            return
        if unit != _WINDING_BASE or (self.is_old_family and len(set(pair_mva)) > 1):  # a leg has no base of its own
            raise _NotKnown(f"CZ0 {unit}")
        bases_mva = pair_mva if self.count == 3 else [pair_mva[0], pair_mva[0]]
        self.z0 = [z * self.windings.base_mva / mva for z, mva in zip(self.z0, bases_mva, strict=True)]

    def _zg_unit(self) -> int:
        unit = self.record.integer("CZG", 1)
        has_one_base = len(set(self.windings.pair_mva)) == 1
        if unit in (_SYSTEM_BASE, _OHMS) or (unit == _WINDING_BASE and has_one_base):
            return unit
        raise _NotKnown(f"CZG {unit}")

    def _zg_on_system_base(self, number: int, at: int) -> complex:
        """ZG of that number, where it is connected `at` a winding."""
        z = self.zg[number]
        if not z or self._zg_unit() == _SYSTEM_BASE:
            return z
        if self._zg_unit() == _WINDING_BASE:
            return z * self.windings.base_mva / self.windings.pair_mva[0]
        if (kv := self.bus_kv[at]) is None:
            raise _NotKnown("CZG 3 at a bus with no kV")
        return z * self.windings.base_mva / kv**2

    def _no_place_for_zg(self) -> _NotKnown:
        return _NotKnown(f"CC {self.code} with a grounding impedance that it has no place for")

    def _shorted_to_ground(self) -> _NotKnown:
        return _NotKnown(f"CC {self.code} with no impedance in its path to ground")
