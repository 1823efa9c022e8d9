"""Winding connections: IEC vector groups, and the same in words."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from faultcli import limits
from faultcli.errors import BadValue, quoted

_WORDS = {
    "Y": ("y", "wye", "star", "ungrounded", "ungrounded wye", "wye ungrounded", "ungrounded star", "star ungrounded")
    + ("isolated", "unearthed"),
    "YN": ("yn", "yg", "gy", "grounded", "earthed", "solid", "solidly grounded", "solidly earthed")
    + tuple(
        phrase
        for shape in ("y", "wye", "star")
        for state in ("grounded", "earthed", "gnd", "g")
        for phrase in (f"{shape} {state}", f"{state} {shape}")
    ),
    "D": ("d", "delta", "δ", "∆"),
    "Z": ("z", "zigzag", "zig zag"),
    "ZN": ("zn", "zg", "zigzag grounded", "grounded zigzag", "zigzag earthed", "earthed zigzag"),
    "A": ("a", "auto"),
}
_WINDING = {phrase: winding for winding, phrases in _WORDS.items() for phrase in phrases}
_LETTERS = r"yn|yg|zn|zg|y|z|d|auto|a"
_IEC = re.compile(rf"({_LETTERS})({_LETTERS})([0-9]*)(?:({_LETTERS})([0-9]*))?")

Reading = tuple[tuple[str, int | None], ...]


class VectorGroup(NamedTuple):
    windings: tuple[str, ...]  # Y, YN, D, Z or ZN, hv first
    clocks: tuple[int, ...]  # 0 for hv, and where none was written
    has_clocks: bool
    auto: bool  # the first two windings share their turns and their neutral

    def __str__(self) -> str:
        """As IEC writes it."""
        text = self.windings[0]
        for k, (winding, clock) in enumerate(zip(self.windings[1:], self.clocks[1:], strict=True)):
            text += "a" if self.auto and k == 0 else winding.lower()
            if self.has_clocks:
                text += str(clock)
        return text

    def reversed(self) -> "VectorGroup":
        """Of two windings: the same unit, with its other winding named first."""
        return self._replace(windings=self.windings[::-1], clocks=(0, -self.clocks[1] % 12))


def _tokens(text: str) -> list[str]:
    return re.findall(r"[0-9]+|[^0-9\s_,-]+", text.lower())


def parse_winding(text: str) -> str:
    """The connection of a machine, a load or a shunt."""
    winding = _WINDING.get(" ".join(_tokens(text)))
    if winding not in ("YN", "Y", "D"):
        advice = "Use YN (grounded wye), Y or D."
        if re.search(r"reson|petersen|compensat", text.lower()):
            advice = (
                "For resonant earthing write Y, which gives no earth-fault current, or give the coil as an impedance."
            )
        raise BadValue(f"{quoted(text)} is no connection. {advice}")
    return winding


def is_in_words(text: str) -> bool:
    """As `delta-wye` or `D-Y`, and not as an IEC vector group, whose letters leave nothing open."""
    return _IEC.fullmatch(re.sub(r"[\s,]", "", text.lower())) is None


def leaves_grounding_open(text: str) -> bool:
    """Whether it says nothing of any neutral. People write `wye` for a grounded wye too."""
    says_neutral = {"grounded", "ungrounded", "earthed", "gnd", "g", "yn", "yg", "gy", "zn", "zg"}
    return is_in_words(text) and not says_neutral & set(_tokens(text.replace("/", " ")))


def parse_vector_group(text: str) -> VectorGroup:
    readings = _readings(text) if len(text) <= limits.VALUE_CHARACTERS else set()
    if len(readings) != 1:
        wrong = "can be read in two ways" if readings else "is no transformer connection"
        raise BadValue(f"{quoted(text)} {wrong}. Write a vector group, hv first: Dyn11, YNd1, YNyn0d1, YNa0.")
    windings, clocks = zip(*readings.pop(), strict=True)
    auto = windings[1] == "A"
    if "A" in (windings[0], *windings[2:]) or (auto and windings[0] not in ("Y", "YN")):
        raise BadValue(f"{quoted(text)} is no autotransformer. Write YNa0, YNa0d1 or Ya0d1.")
    for winding, clock in zip(windings[1:], clocks[1:], strict=True):
        # A delta or a zigzag is 30 degrees off a wye, so only a pair with exactly one wye has an odd clock.
        odd = (windings[0][0] == "Y") != (winding[0] in "YA")
        allowed = [0] if winding == "A" else list(range(odd, 12, 2))
        if clock is not None and clock not in allowed:
            choices = ", ".join(map(str, allowed))
            raise BadValue(f"{quoted(text)} has a clock number that these windings cannot have. Use {choices}.")
    has_clocks = all(clock is not None or w == "A" for w, clock in zip(windings[1:], clocks[1:], strict=True))
    windings = tuple(windings[0] if winding == "A" else winding for winding in windings)
    return VectorGroup(windings, tuple(clock or 0 for clock in clocks), has_clocks, auto)


def _readings(text: str) -> set[Reading]:
    if match := _IEC.fullmatch(re.sub(r"[\s,]", "", text.lower())):
        parts = [(match[1], ""), (match[2], match[3]), (match[4], match[5])]
        return {tuple((_WINDING[name], int(clock) if clock else None) for name, clock in parts if name)}
    tokens = _tokens(text.replace("/", " / "))
    found = set(_split(tokens)) if len(tokens) <= 12 else set()
    slashes = tokens.count("/")
    return {r for r in found if len(r) in (2, 3) and r[0][1] is None and slashes in (0, len(r) - 1)}


def _split(tokens: list[str]) -> Iterator[Reading]:
    """Every way to cut the words into windings, each with an optional clock number."""
    if not tokens:
        yield ()
    for length in range(1, min(len(tokens), 2) + 1):
        phrase = " ".join(tokens[:length])
        rest = tokens[length:]
        clock = None
        if phrase not in _WINDING or phrase in ("grounded", "earthed", "ungrounded"):
            continue
        if rest and rest[0].isascii() and rest[0].isdigit():
            clock = int(rest[0])
            rest = rest[1:]
        for tail in _split(rest[1:] if rest[:1] == ["/"] else rest):
            yield ((_WINDING[phrase], clock), *tail)
