"""Lines of text, and how much room they take."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

FONT = "Arial, Helvetica, 'Liberation Sans', sans-serif"
INK = "#1c2733"
MUTED = "#566372"
FAINT = "#98a2ad"
RULE = "#d6dce3"
BLUE = "#17457a"
RED = "#b3201b"
AMBER = "#a86400"
GREEN = "#1b6e3c"
SERIES = ("#17457a", "#d9730d", "#2a8c82", "#8a4fa3", "#a3324c", "#6b7a1f", "#3d8fd1", "#7a5c43")

# Advance widths of the characters from space to tilde, in thousandths of the size, as Helvetica and Arial have them.
_REGULAR = (
    "278 278 355 556 556 889 667 191 333 333 389 584 278 333 278 278 556 556 556 556 556 556 556 556 556 556 278 278 "
    "584 584 584 556 1015 667 667 722 722 667 611 778 722 278 500 667 556 833 722 778 667 778 722 667 611 722 667 944 "
    "667 667 611 278 278 278 469 556 333 556 556 500 556 556 278 556 556 222 222 500 222 833 556 556 556 556 333 500 "
    "278 556 500 722 500 500 500 334 260 334 584"
)
_BOLD = (
    "278 333 474 556 556 889 722 238 333 333 389 584 278 333 278 278 556 556 556 556 556 556 556 556 556 556 333 333 "
    "584 584 584 611 975 722 722 722 722 667 611 778 722 278 556 722 611 833 722 778 667 778 722 667 611 722 667 944 "
    "667 667 611 333 278 333 584 556 333 556 611 556 611 556 333 611 611 278 278 556 278 889 611 611 611 611 389 556 "
    "333 611 556 778 556 556 500 389 280 389 584"
)
_OTHERS = {"Ω": 770, "°": 400, "·": 333, "×": 584, "−": 584, "…": 1000, "∠": 800}
_WIDTHS = [{chr(32 + k): int(width) for k, width in enumerate(table.split())} | _OTHERS for table in (_REGULAR, _BOLD)]
_NOT_XML = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Text(NamedTuple):
    words: str
    colour: str = MUTED
    bold: bool = False
    size_px: float = 11
    whole: str = ""  # what a shortened name stands for
    key: str = ""  # in a label, a word in a column of its own to the left

    @property
    def width_px(self) -> float:
        """The SVG holds the text to this width, so labels stay apart in whatever font the viewer has."""
        return sum(_advance(character, self.bold) for character in self.words) * self.size_px / 1000

    @property
    def height_px(self) -> float:
        return self.size_px + 3


def _advance(character: str, bold: bool) -> int:
    base = unicodedata.normalize("NFD", character)[0]
    if base in _WIDTHS[bold]:
        return _WIDTHS[bold][base]
    if unicodedata.category(base) in ("Mn", "Me", "Cf"):
        return 0
    return 1000 if unicodedata.east_asian_width(base) in "WF" else 720 if base.isupper() else 600


def printable(words: str) -> str:
    return " ".join(_NOT_XML.sub(" ", words).split())


def wrapped(text: Text, width_px: float, most_lines: int) -> list[Text]:
    """Broken at spaces where it can be. Too long a text loses its middle, as names often differ only at the end."""
    whole = printable(text.words)
    lines: list[str] = []
    rest = whole
    while rest and len(lines) < most_lines:
        count = _fitting(text, rest, width_px)
        if count < len(rest) and len(lines) == most_lines - 1:
            head, tail = (_fitting(text, part, (width_px - text.size_px) / 2) for part in (rest, rest[::-1]))
            lines.append(f"{rest[:head]}…{rest[-tail:]}")
            return [text._replace(words=line, whole=whole) for line in lines]
        if count < len(rest) and (space := rest.rfind(" ", count // 3, count + 1)) > 0:
            count = space
        lines.append(rest[:count])
        rest = rest[count:].lstrip()
    return [text._replace(words=line) for line in lines]


def _fitting(text: Text, words: str, width_px: float) -> int:
    """How many characters fit; at least one."""
    room = width_px * 1000 / text.size_px
    for count, character in enumerate(words):
        if (room := room - _advance(character, text.bold)) < 0:
            return max(count, 1)
    return len(words)


class Label(tuple[Text, ...]):
    """Lines, one under another."""

    @classmethod
    def of(cls, texts: Iterable[Text], width_px: float = 150, most_lines: int = 3) -> "Label":
        def lines() -> Iterator[Text]:
            for text in texts:
                yield from wrapped(text, width_px, most_lines)

        return cls(lines())

    @property
    def width_px(self) -> float:
        return max([self.keyed_width_px, *(line.width_px for line in self)])

    @property
    def keyed_width_px(self) -> float:
        return max((Text(line.key).width_px + 7 + line.width_px for line in self if line.key), default=0)

    @property
    def height_px(self) -> float:
        return sum(line.height_px for line in self)
