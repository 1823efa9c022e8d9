"""The names of the conductors at a bus: `abc`, `cb`, `an`, `a.b.5`."""

import re
from collections.abc import Sequence

from faultcli import limits
from faultcli.errors import BadValue, quoted

GROUND = 0
NEUTRAL = 4  # the phases a, b and c are 1, 2 and 3, and every number from here on is a neutral wire
_LETTERS = "gabcn"
_NAME = re.compile(r"[gabcn]|[0-9]{1,3}(?![0-9])")
_ADVICE = "Write a, b or c for a phase, n or a number from 4 for a neutral wire, and g for ground, as in cb or abcn."


def parse_conductors(text: str) -> tuple[int, ...]:
    """In the order in which they are written."""
    bare = text.lower()
    if bare.strip() in ("1", "2", "3"):
        raise BadValue(f"{quoted(text)} may be a count or one phase. Name the phases, as abc, ab or c.")
    names = _NAME.findall(bare)
    if not names or "".join(names) != re.sub(r"[\s.,-]", "", bare) or re.fullmatch("[123]{2,3}", bare):
        raise BadValue(f"{quoted(text)} is no list of conductors. {_ADVICE}")
    numbers = tuple(int(name) if name.isdigit() else _LETTERS.index(name) for name in names)
    if len(numbers) > limits.CONDUCTORS:
        raise BadValue(f"{quoted(text)} is over the limit of {limits.CONDUCTORS} conductors.")
    return numbers


def conductors_text(numbers: Sequence[int]) -> str:
    if max(numbers) <= NEUTRAL:
        return "".join(_LETTERS[number] for number in numbers)
    # A full stop ends each number, so that the neutral 12 is not taken for the phases 1 and 2.
    return "".join(_LETTERS[number] if number <= NEUTRAL else f"{number}." for number in numbers)
