"""What every part of a PSS/E import works with."""

import re
from collections import Counter
from dataclasses import dataclass, field

from faultcli.importers import elements
from faultcli.importers.assumptions import Assumptions
from faultcli.importers.draft import Draft
from faultcli.importers.psse.power_flow import PowerFlow
from faultcli.importers.psse.seq import Key, Seq, key_of
from faultcli.importers.records import Origin, Record


@dataclass
class Context:
    draft: Draft
    raw: PowerFlow
    seq: Seq | None
    assumptions: Assumptions
    _times_seen: Counter[tuple[str, Key]] = field(default_factory=Counter)

    def bus(self, record: Record, name: str) -> str:
        return self.draft.known_bus(abs(record.integer(name)), record, name)

    def identify(self, kind: str, letters: str, record: Record, buses: str, name: str) -> tuple[str, Record | None]:
        """The id of an element, as `L151-152_1`, and its record in the .seq."""
        key = key_of(record, buses, name)
        self._times_seen[kind, key] += 1
        ends = "-".join(self.bus(record, bus) for bus in buses if bus != "K" or record.integer("K", 0))
        circuit = re.sub(r"[^\w*&@#.+-]", "_", key[1])
        element = f"{letters}{ends}_{circuit}"
        if self.is_repeated(kind, key):
            element += f"_{self._times_seen[kind, key]}"
            self.draft.assume("records that repeat the buses and the id of another as elements beside it", element)
        return element, self.seq.claim(kind, key) if self.seq else None

    def is_repeated(self, kind: str, key: Key) -> bool:
        return self._times_seen[kind, key] > 1

    def add_zero_shunt(self, name: str, origin: Origin, bus: str, y0_pu: complex, in_service: bool = True) -> None:
        if y0_pu:
            self.draft.add("groundings", name, origin, {"bus": bus} | elements.parts("0", 1 / y0_pu), in_service)
            self.draft.take("zero-sequence shunts as groundings")
