"""The numbers that a study takes beside its case, with their units and ranges, for the commands and the API alike."""

from typing import NamedTuple

from faultcli.case.values import parse_number
from faultcli.errors import BadValue


class Bounds(NamedTuple):
    family: str  # of units
    low: float
    high: float
    example: str

    def read(self, value: object) -> float:
        """A number with an optional unit, as in a case file."""
        number = parse_number(str(value), self.family)
        if not self.low <= number <= self.high:
            raise BadValue(f"{value!r} is out of range. Give a value such as {self.example}.")
        return number


VOLTAGE = Bounds("ratio", 0.01, 3, "1.05")
MARGIN = Bounds("ratio", 0, 0.99, "10%")
CYCLES = Bounds("cycles", 0.1, 100, "5")
TMIN = Bounds("s", 1e-4, 100, "0.1")
TK = Bounds("s", 1e-4, 100, "1")
GAP = Bounds("s", 0, 10, "0.2 s")
WITHIN = Bounds("s", 1e-3, 3600, "0.4 s")
MOTOR_CYCLES = Bounds("cycles", 0, 1000, "5")
ENERGY = Bounds("cal/cm2", 1e-3, 1e4, '"8 cal/cm2"')
MAX_TIME = Bounds("s", 1e-2, 100, "2 s")
