"""One record of another tool's file: its place, and its fields read with checks."""

import math
from typing import Any, NamedTuple

from faultcli import limits
from faultcli.errors import CaseError, Problem, quoted

SMALLEST_POSITIVE = 1e-9


class Origin(NamedTuple):
    file: str
    line: int | None = None
    record: str = ""

    def error(self, message: str) -> CaseError:
        return CaseError([Problem(message, self.file, self.line, self.record)])


def refuse_too_many(count: int, origin: Origin) -> None:
    if count > limits.ROWS:
        raise origin.error(f"it has over the limit of {limits.ROWS:,} rows. Split the network.")


class Record:
    """Fields by the name that the other tool gives them. None, nan and empty text all mean left out."""

    __slots__ = ("fields", "origin")

    def __init__(self, fields: dict[str, Any], origin: Origin) -> None:
        self.fields = fields
        self.origin = origin

    def _wrong(self, name: str, wanted: str) -> CaseError:
        return self.origin.error(f"{name} is {quoted(self.fields.get(name))}. It must be {wanted}.")

    def _float(self, name: str) -> float:
        value = self.fields.get(name)
        if type(value) is float:
            return value
        if value is None or value == "":
            return math.nan
        if isinstance(value, str):
            value = value.replace("_", "?").replace("D", "E").replace("d", "e")  # Fortran writes 1.0D-3
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            raise self._wrong(name, "a number") from None
        if isinstance(value, str) and math.isnan(number):
            raise self._wrong(name, "a number")
        return number

    def optional(self, name: str) -> float | None:
        number = self._float(name)
        if abs(number) > limits.LARGEST_NUMBER:
            raise self._wrong(name, f"a finite number up to {limits.LARGEST_NUMBER:g}")
        return None if math.isnan(number) else number

    def limit(self, name: str) -> float | None:
        """A bound, which may be infinite: None then."""
        number = self._float(name)
        return number if abs(number) <= limits.LARGEST_NUMBER else None

    def is_infinite(self, name: str) -> bool:
        """Positive, and past any real figure."""
        return self._float(name) >= limits.LARGEST_NUMBER

    def number(self, name: str, default: float | None = None) -> float:
        number = self.optional(name)
        if number is not None:
            return number
        if default is None:
            raise self.origin.error(f"{name} is missing. Give it a value.")
        return default

    def positive(self, name: str, default: float | None = None) -> float:
        if (number := self.number(name, default)) < SMALLEST_POSITIVE:
            raise self._wrong(name, "above zero")
        return number

    def rating(self, name: str) -> float | None:
        """A positive figure for which zero means unknown."""
        return self.positive(name) if self.optional(name) else None

    def integer(self, name: str, default: int | None = None) -> int:
        number = self.number(name, default)
        if number != int(number):
            raise self._wrong(name, "a whole number")
        return int(number)

    def code(self, name: str, choices: range, default: int | None = None) -> int:
        if (code := self.integer(name, default)) not in choices:
            raise self._wrong(name, f"from {choices[0]} to {choices[-1]}")
        return code

    def flag(self, name: str, default: bool) -> bool:
        return self.number(name, default) != 0

    def pair(self, real: str, imaginary: str) -> complex:
        return complex(self.number(real, 0), self.number(imaginary, 0))

    def text(self, name: str, default: str = "") -> str:
        value = self.fields.get(name)
        return default if value is None or value != value else str(value).strip() or default
