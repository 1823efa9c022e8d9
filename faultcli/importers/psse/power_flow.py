"""The power-flow data of a PSS/E case, whichever kind of file they came from."""

from dataclasses import dataclass, field
from typing import NamedTuple

from faultcli.importers.records import Origin, Record

# IDE, the type of a bus
LOAD_BUS = 1
SWING_BUS = 3
ISOLATED = 4

DEFAULT_THRSHZ_PU = 1e-4
SUBSTATIONS = "section of substations, whose nodes and switches split no bus here"

CorrectionTable = list[tuple[float, complex]]  # a tap or an angle, and the factor of the impedance there


class Converter(NamedTuple):
    first_fields: str
    mode_field: str  # 0 when it is out of service


# Records that are not read, though the equipment feeds or carries fault current. Line-commutated HVDC does not.
CONVERTERS = {
    "VSC HVDC lines": Converter("NAME MDC", "MDC"),
    "FACTS devices": Converter("NAME I J MODE", "MODE"),
}


class Transformer(NamedTuple):
    head: Record
    impedances: Record
    windings: list[Record]


@dataclass
class PowerFlow:
    """Records have the fields that `layouts` names."""

    header: Record
    version: int
    titles: list[str]
    zero_impedance_pu: float = DEFAULT_THRSHZ_PU
    buses: list[Record] = field(default_factory=list)
    loads: list[Record] = field(default_factory=list)
    shunts: list[Record] = field(default_factory=list)
    machines: list[Record] = field(default_factory=list)
    branches: list[Record] = field(default_factory=list)
    switches: list[Record] = field(default_factory=list)
    transformers: list[Transformer] = field(default_factory=list)
    switched_shunts: list[Record] = field(default_factory=list)
    induction_machines: list[Record] = field(default_factory=list)
    corrections: dict[int, CorrectionTable] = field(default_factory=dict)
    unread: dict[str, int] = field(default_factory=dict)  # how many records of each other kind there are
    cut_before: str = ""  # the first section that the file lacks, with no Q to say so
    converters_in_service: list[tuple[str, str]] = field(default_factory=list)  # of the unread: kind and name

    def count_unread(self, noun: str, record: Record) -> None:
        self.unread[noun] = self.unread.get(noun, 0) + 1
        if noun in CONVERTERS and record.flag(CONVERTERS[noun].mode_field, True):
            self.converters_in_service.append((noun, record.text("NAME", record.origin.record)))


def checked_correction(points: CorrectionTable, origin: Origin) -> CorrectionTable:
    """Without the points of zeros that fill up or end a table."""
    points = [(tap, factor) for tap, factor in points if factor]
    taps = [tap for tap, _ in points]
    if not points or taps != sorted(set(taps)) or any(factor.real <= 0 for _, factor in points):
        raise origin.error("its taps must rise, and its factors be above zero. Check it, and the file's version.")
    return points
