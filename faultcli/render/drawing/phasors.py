"""Phasor diagrams: arrows in a circle, with their values listed underneath."""

import cmath
import itertools
from collections.abc import Sequence
from typing import NamedTuple

from faultcli.render.drawing.canvas import Box, Canvas, bounds_of, path, text_box
from faultcli.render.drawing.lettering import INK, RULE, SERIES, Text
from faultcli.render.numbers import angle_text, figure

_RADIUS_PX = 72
_HEAD_PX = 10
_ABREAST_PX = 5.5
_NOTHING = 1e-9


class Phasors(NamedTuple):
    title: str
    unit: str
    values: dict[str, complex]
    least_radius: float = 0.0  # the circle stands for this, or for the longest arrow


def phasor_diagrams(diagrams: Sequence[Phasors]) -> Canvas:
    """Side by side."""
    canvas = Canvas()
    left = 0.0
    for diagram in map(_diagram, diagrams):
        box = diagram.bounds()
        canvas.paste(diagram, left, 0)
        left += box.right - box.left + 12
    return canvas


def _diagram(diagram: Phasors) -> Canvas:
    canvas = Canvas()
    r = _RADIUS_PX
    radius = max(diagram.least_radius, *map(abs, diagram.values.values()))
    rings = "".join(f'<circle r="{size:g}" fill="none" stroke="{RULE}"/>' for size in (r, r / 2))
    canvas.add(rings + f'<path d="M{-r} 0H{r}M0 {-r}V{r}" stroke="{RULE}"/>', Box(-r - 34, -r, r + 34, r))
    canvas.text(Text(diagram.title, INK, True, 12), 0, -r - 46, 0.5)
    # y points down in SVG, so the conjugate turns counter-clockwise.
    tips = [value.conjugate() * r / max(radius, _NOTHING) for value in diagram.values.values()]
    names: list[Box] = []
    for k, ((name, value), tip) in enumerate(zip(diagram.values.items(), tips, strict=True)):
        top = r + 30 + 16 * k
        canvas.text(text := Text(name, SERIES[k], True), -78, top)
        canvas.text(Text(f"{figure(abs(value))} {diagram.unit}" if abs(value) > _NOTHING else "0", INK), 14, top, 1)
        if abs(value) <= _NOTHING:
            continue
        canvas.text(Text(angle_text(value), INK), 80, top, 1)
        alike = [n for n, other in enumerate(tips) if abs(other) > _NOTHING and abs(cmath.phase(other / tip)) < 0.03]
        rank = alike.index(k) - (len(alike) - 1) / 2 if k in alike else 0
        _arrow(canvas, tip, SERIES[k], _ABREAST_PX * rank)
        names.append(_free_place(text, cmath.phase(tip) + 0.22 * rank, names))
        canvas.text(text, names[-1].left, names[-1].top)
    canvas.dot(0, 0, 2.2, INK)
    return canvas


def _arrow(canvas: Canvas, tip: complex, colour: str, aside_px: float) -> None:
    """Arrows that point the same way stand abreast. A dotted line leads on to the circle, where the name is."""
    way = tip / abs(tip)
    head = way * min(_HEAD_PX, abs(tip))

    def points(*places: complex) -> list[tuple[float, float]]:
        return [(z.real, z.imag) for z in (place + 1j * way * aside_px for place in places)]

    canvas.line(points(tip, way * _RADIUS_PX), colour, 0.5, dashed=True)
    canvas.line(points(0, tip - head), colour, 1.8)
    corners = points(tip, tip - head + 0.33j * head, tip - head - 0.33j * head)
    canvas.add(f'<path d="{path(corners)}z" fill="{colour}"/>', bounds_of(corners))


def _free_place(text: Text, angle: float, taken: list[Box]) -> Box:
    """Outside the circle, as near to the arrow's direction as the other names allow."""
    turns = (side * 0.04 * step for step in itertools.count() for side in (1, -1))
    centres = (cmath.rect(_RADIUS_PX + 15, angle + turn) for turn in turns)
    boxes = (text_box(text, centre.real, centre.imag - text.height_px / 2, 0.5) for centre in centres)
    return next(box for box in boxes if not any(box.moved(dx, 0).overlaps(other) for other in taken for dx in (-3, 3)))
