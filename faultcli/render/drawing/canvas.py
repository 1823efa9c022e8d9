"""A sheet to draw on. It writes SVG, and keeps the geometry of what is on it."""

import itertools
from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from faultcli.render.drawing.lettering import FONT, INK, Label, Text, printable

Point = tuple[float, float]
MARGIN_PX = 12
DASHES = ' stroke-dasharray="4 3"'


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def moved(self, dx: float, dy: float) -> "Box":
        return Box(self.left + dx, self.top + dy, self.right + dx, self.bottom + dy)

    def overlaps(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom


class Mark(NamedTuple):
    kind: str  # label, symbol, bar, wire (one straight run of it) or art
    box: Box
    name: str = ""


class Drawing(NamedTuple):
    svg: str
    width_px: float
    height_px: float


def px(value: float) -> str:
    return f"{round(value, 1) + 0.0:.8g}"


def path(points: Iterable[Point]) -> str:
    return "M" + "L".join(f"{px(x)} {px(y)}" for x, y in points)


class Canvas:
    """Styles are attributes, with no style sheet, so that word processors and editors show the same picture."""

    def __init__(self) -> None:
        self.marks: list[Mark] = []
        self._elements: list[str] = []

    def add(self, element: str, box: Box, kind: str = "art", name: str = "") -> None:
        self._elements.append(element)
        self.marks.append(Mark(kind, box, name))

    def text(self, text: Text, x: float, top: float, align: float = 0) -> None:
        """`align` is the part of the text that lies left of x: 0, 0.5 or 1."""
        box = text_box(text, x, top, align)
        style = f'font-size="{text.size_px:g}" fill="{text.colour}"' + (' font-weight="bold"' if text.bold else "")
        fit = f'textLength="{px(text.width_px)}" lengthAdjust="spacingAndGlyphs"'
        content = escape(printable(text.words)) + (f"<title>{escape(text.whole)}</title>" if text.whole else "")
        place = f'x="{px(box.left)}" y="{px(top + text.size_px)}"'
        self.add(f'<text class="label" {place} {style} {fit}>{content}</text>', box, "label", text.words)

    def label(self, label: Label, x: float, top: float, align: float = 0) -> None:
        for line in label:
            if line.key:
                left = x - align * label.keyed_width_px
                self.text(Text(line.key), left, top)
                self.text(line, left + label.keyed_width_px, top, 1)
            else:
                self.text(line, x, top, align)
            top += line.height_px

    def wire(
        self, points: Sequence[Point], colour: str = INK, dashed: bool = False, name: str = "", d: str = ""
    ) -> None:
        """Runs that are level or upright. `d` is a path to draw in their place, with hops over other wires."""
        stroke = f'fill="none" stroke="{colour}" stroke-width="1.3"' + (DASHES if dashed else "")
        self._elements.append(f'<path class="wire" d="{d or path(points)}" {stroke}/>')
        self.marks += [Mark("wire", bounds_of(run), name) for run in itertools.pairwise(points)]

    def line(self, points: Sequence[Point], colour: str, width_px: float = 1, dashed: bool = False) -> None:
        stroke = f'fill="none" stroke="{colour}" stroke-width="{width_px:g}" stroke-linejoin="round"' + (
            DASHES if dashed else ""
        )
        self.add(f'<path d="{path(points)}" {stroke}/>', bounds_of(points))

    def rectangle(self, box: Box, colour: str, kind: str = "art", name: str = "") -> None:
        size = f'width="{px(box.right - box.left)}" height="{px(box.bottom - box.top)}"'
        self.add(f'<rect class="{kind}" x="{px(box.left)}" y="{px(box.top)}" {size} fill="{colour}"/>', box, kind, name)

    def dot(self, x: float, y: float, radius_px: float, colour: str) -> None:
        box = Box(x - radius_px, y - radius_px, x + radius_px, y + radius_px)
        self.add(f'<circle cx="{px(x)}" cy="{px(y)}" r="{radius_px:g}" fill="{colour}"/>', box)

    def paste(self, other: "Canvas", left: float, top: float) -> None:
        """With the corner of all that is on `other` at this point."""
        corner = other.bounds()
        dx = round(left - corner.left)
        dy = round(top - corner.top)
        self._elements += [f'<g transform="translate({dx} {dy})">', *other._elements, "</g>"]
        self.marks += [mark._replace(box=mark.box.moved(dx, dy)) for mark in other.marks]

    def bounds(self) -> Box:
        return bounds_of([corner for mark in self.marks for corner in (mark.box[:2], mark.box[2:])] or [(0, 0)])

    def drawing(self, title: str) -> Drawing:
        left, top, right, bottom = map(round, self.bounds())
        x = left - MARGIN_PX
        y = top - MARGIN_PX
        width = right + MARGIN_PX - x
        height = bottom + MARGIN_PX - y
        size = f'width="{width}" height="{height}"'
        head = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{x} {y} {width} {height}" {size} role="img" '
            f'font-family="{FONT}" text-rendering="geometricPrecision">\n<title>{escape(printable(title))}</title>\n'
            f'<rect x="{x}" y="{y}" {size} fill="#fff"/>'
        )
        return Drawing("\n".join([head, *self._elements, "</svg>\n"]), width, height)


def text_box(text: Text, x: float, top: float, align: float = 0) -> Box:
    left = x - align * text.width_px
    return Box(left, top, left + text.width_px, top + text.height_px)


def bounds_of(points: Iterable[Sequence[float]]) -> Box:
    xs, ys = zip(*points, strict=True)
    return Box(min(xs), min(ys), max(xs), max(ys))


def legend(entries: Sequence[tuple[str, str]], width_px: float, title: str = "") -> Canvas:
    """Colours and what they mean, in as many lines as it takes."""
    canvas = Canvas()
    x = 0.0
    y = 0.0
    if title and entries:
        canvas.text(heading := Text(title, INK), 0, 0)
        x = heading.width_px + 12
    for colour, words in entries:
        text = Label.of([Text(words)], 260, 1)[0]
        if x and x + 21 + text.width_px > width_px:
            x = 0
            y = y + 18
        canvas.rectangle(Box(x, y + 4, x + 16, y + 10), colour)
        canvas.text(text, x + 21, y)
        x += 37 + text.width_px
    return canvas
