"""Time against current on logarithmic axes, and the R-X plane."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultcli.render.drawing.canvas import Box, Canvas, Point, bounds_of, path, px, text_box
from faultcli.render.drawing.charts import ticks_to
from faultcli.render.drawing.lettering import FAINT, INK, MUTED, RED, RULE, Label, Text

_WIDTH_PX = 560
_HEIGHT_PX = 600
_KEY_PX = 235
_FINE_RULE = "#eef1f4"
SHORTEST_S = 0.01
LONGEST_S = 1000.0
_PLANE_PX = 440


class Entry(NamedTuple):
    """Of the key beside a chart."""

    name: str
    colour: str
    details: Sequence[str] = ()


class Curve(NamedTuple):
    """With a slow edge it is a band. Without, it is a dashed limit."""

    entry: Entry
    current_a: np.ndarray
    time_s: np.ndarray
    slow_s: np.ndarray | None = None


class Spot(NamedTuple):
    text: str
    colour: str
    x: float
    y: float = math.nan  # with none, it is a current that is marked on the axis


class Gap(NamedTuple):
    text: str
    current_a: float
    from_s: float
    to_s: float


class _LogAxes:
    def __init__(self, currents_a: np.ndarray) -> None:
        self.first = math.floor(math.log10(currents_a.min() / 1.1))
        self.last = max(math.ceil(math.log10(currents_a.max() * 1.1)), self.first + 2)

    def x(self, current_a: np.ndarray | float) -> np.ndarray:
        return _WIDTH_PX * (np.log10(current_a) - self.first) / (self.last - self.first)

    def y(self, time_s: np.ndarray | float) -> np.ndarray:
        return (
            _HEIGHT_PX
            * np.log10(LONGEST_S / np.clip(time_s, SHORTEST_S, LONGEST_S))
            / math.log10(LONGEST_S / SHORTEST_S)
        )

    def points(self, current_a: np.ndarray, time_s: np.ndarray) -> list[Point]:
        return list(zip(self.x(current_a).tolist(), self.y(time_s).tolist(), strict=True))


def time_current_chart(curves: Sequence[Curve], spots: Sequence[Spot], gaps: Sequence[Gap], axis: str) -> Canvas:
    canvas = Canvas()
    bands = [curve.current_a for curve in curves if curve.slow_s is not None]
    axes = _LogAxes(np.concatenate([*bands, [spot.x for spot in spots], [gap.current_a for gap in gaps]]))
    _log_grid(canvas, axes, axis)
    for curve in curves:
        _draw_curve(canvas, axes, curve)
    for gap in gaps:
        x = float(axes.x(gap.current_a))
        ends = [(x, float(axes.y(time_s))) for time_s in (gap.from_s, gap.to_s)]
        canvas.line(ends, RED, 3)
        for end in ends:
            canvas.dot(*end, 3.5, RED)
        _place(canvas, Text(gap.text, RED, True), x, (ends[0][1] + ends[1][1]) / 2)
    for spot in spots:
        x = float(axes.x(spot.x))
        if math.isnan(spot.y):
            canvas.add(
                f'<path d="M{px(x)} {_HEIGHT_PX}l-5-11h10z" fill="{spot.colour}"/>',
                Box(x - 5, _HEIGHT_PX - 11, x + 5, _HEIGHT_PX),
            )
        else:
            canvas.dot(x, float(axes.y(spot.y)), 3.5, spot.colour)
        y = _HEIGHT_PX - 20 if math.isnan(spot.y) else float(axes.y(spot.y))
        if spot.text:
            _place(canvas, Text(spot.text, spot.colour), x, y)
    _key(canvas, [(curve.entry, curve.slow_s is None) for curve in curves], _WIDTH_PX + 18)
    return canvas


def _log_grid(canvas: Canvas, axes: _LogAxes, axis: str) -> None:
    currents = range(axes.first, axes.last + 1)
    times = range(round(math.log10(SHORTEST_S)), round(math.log10(LONGEST_S)) + 1)
    for multiples, colour, end in ((range(2, 10), _FINE_RULE, -1), ((1,), RULE, None)):
        runs = [f"M{px(float(axes.x(m * 10.0**k)))} 0v{_HEIGHT_PX}" for k in currents[:end] for m in multiples]
        runs += [f"M0 {px(float(axes.y(m * 10.0**k)))}h{_WIDTH_PX}" for k in times[:end] for m in multiples]
        canvas.add(f'<path d="{"".join(runs)}" stroke="{colour}"/>', Box(0, 0, _WIDTH_PX, _HEIGHT_PX))
    canvas.line([(0, 0), (_WIDTH_PX, 0), (_WIDTH_PX, _HEIGHT_PX), (0, _HEIGHT_PX), (0, 0)], MUTED)
    for k in currents:
        words = f"{10.0 ** (k - 3):g} k" if k >= 3 else f"{10.0**k:g}"
        canvas.text(Text(words), float(axes.x(10.0**k)), _HEIGHT_PX + 5, 0.5)
    for k in times:
        canvas.text(Text(f"{10.0**k:g}"), -6, float(axes.y(10.0**k)) - 7, 1)
    canvas.text(Text("Time, s", INK, size_px=12), -34, -26)
    canvas.text(Text(axis, INK, size_px=12), _WIDTH_PX / 2, _HEIGHT_PX + 24, 0.5)


def _draw_curve(canvas: Canvas, axes: _LogAxes, curve: Curve) -> None:
    colour = curve.entry.colour
    if curve.slow_s is None:
        x = axes.x(curve.current_a)
        seen = (x >= 0) & (x <= _WIDTH_PX) & (curve.time_s >= SHORTEST_S) & (curve.time_s <= LONGEST_S)
        if seen.sum() > 1:
            canvas.line(axes.points(curve.current_a[seen], curve.time_s[seen]), colour, 1.6, dashed=True)
        return
    rise = axes.points(curve.current_a[:1], np.array([LONGEST_S]))  # below its pickup it waits for ever
    fast = rise + axes.points(curve.current_a, curve.time_s)
    slow = rise + axes.points(curve.current_a, curve.slow_s)
    outline = fast + slow[::-1]
    canvas.add(f'<path class="band" d="{path(outline)}z" fill="{colour}" fill-opacity=".2"/>', bounds_of(outline))
    canvas.line(fast, colour, 1.8)
    canvas.line(slow, colour, 0.9)


def _place(canvas: Canvas, text: Text, x: float, y: float, width_px: float = _WIDTH_PX) -> None:
    """Beside its point, at the first place that no other text has taken."""
    (text,) = Label.of([text], 220, 1)
    taken = [mark.box for mark in canvas.marks if mark.kind == "label"]
    places = [(x + side, y - 7 - 14 * rise, side < 0) for rise in range(12) for side in (7, -7)]
    for left, top, align in places:
        box = text_box(text, left, top, align)
        if box.left >= 0 and box.right <= width_px and not any(box.overlaps(other) for other in taken):
            break
    canvas.add(
        f'<rect x="{px(box.left - 1)}" y="{px(box.top + 1)}" width="{px(text.width_px + 2)}" height="12" fill="#fff" '
        'fill-opacity=".8"/>',
        box,
    )
    canvas.text(text, left, top, align)


def _key(canvas: Canvas, entries: Sequence[tuple[Entry, bool]], left: float) -> None:
    top = 0.0
    for entry, dashed in entries:
        canvas.line([(left, top + 8), (left + 20, top + 8)], entry.colour, 1.6 if dashed else 4, dashed)
        lines = [Text(entry.name, entry.colour, True, 12), *map(Text, entry.details)]
        for line in Label.of(lines, _KEY_PX - 26, 2):
            canvas.text(line, left + 26, top)
            top += line.height_px
        top += 10


class Zone(NamedTuple):
    entry: Entry
    reach_ohm: complex


class Stretch(NamedTuple):
    """A line in the R-X plane, with the name of the bus at its end."""

    start_ohm: complex
    end_ohm: complex
    name: str


def impedance_chart(zones: Sequence[Zone], stretches: Sequence[Stretch], spots: Sequence[Spot]) -> Canvas:
    """Mho circles through the origin, on equal scales. Spots that lie far outside them are left out."""
    canvas = Canvas()
    corners = [zone.reach_ohm / 2 + abs(zone.reach_ohm) / 2 * side for zone in zones for side in (1 + 1j, -1 - 1j)]
    largest_ohm = max(abs(zone.reach_ohm) for zone in zones)
    near = [spot for spot in spots if math.hypot(spot.x, spot.y) < 2 * largest_ohm]
    shown = [each for each in stretches if not each.start_ohm or abs(each.end_ohm) < 3 * largest_ohm]
    points = np.array([0, *corners, *(each.end_ohm for each in shown), *(complex(spot.x, spot.y) for spot in near)])
    step = ticks_to(max(np.ptp(points.real), np.ptp(points.imag)))[1]
    r_ticks, x_ticks = (
        step * np.arange(math.floor(part.min() / step - 0.05), math.ceil(part.max() / step + 0.05) + 1)
        for part in (points.real, points.imag)
    )
    scale = _PLANE_PX / max(np.ptp(r_ticks), np.ptp(x_ticks))

    def at(z: complex) -> Point:
        return (z.real - r_ticks[0]) * scale, (x_ticks[-1] - z.imag) * scale

    right, bottom = at(complex(r_ticks[-1], x_ticks[0]))
    for r in r_ticks.tolist():
        canvas.line([(at(r)[0], 0), (at(r)[0], bottom)], RULE if r else MUTED)
        canvas.text(Text(f"{r + 0.0:.6g}"), at(r)[0], bottom + 5, 0.5)
    for x in x_ticks.tolist():
        canvas.line([(0, at(1j * x)[1]), (right, at(1j * x)[1])], RULE if x else MUTED)
        canvas.text(Text(f"{x + 0.0:.6g}"), -6, at(1j * x)[1] - 7, 1)
    canvas.text(Text("X, primary ohms", INK, size_px=12), -24, -26)
    canvas.text(Text("R, primary ohms", INK, size_px=12), right / 2, bottom + 24, 0.5)

    for zone in zones:
        x, y = at(zone.reach_ohm / 2)
        radius = abs(zone.reach_ohm) / 2 * scale
        paint = f'fill="{zone.entry.colour}" fill-opacity=".07" stroke="{zone.entry.colour}" stroke-width="1.8"'
        canvas.add(
            f'<circle cx="{px(x)}" cy="{px(y)}" r="{px(radius)}" {paint}/>',
            Box(x - radius, y - radius, x + radius, y + radius),
        )
    for each in shown:
        canvas.line([at(each.start_ohm), at(each.end_ohm)], FAINT if each.start_ohm else INK, 2.4)
        canvas.dot(*at(each.end_ohm), 3, INK)
        _place(canvas, Text(each.name, INK, True), *at(each.end_ohm), right)
    for spot in near:
        canvas.dot(*at(complex(spot.x, spot.y)), 3.5, spot.colour)
        if spot.text:
            _place(canvas, Text(spot.text, spot.colour), *at(complex(spot.x, spot.y)), right)
    _key(canvas, [(zone.entry, False) for zone in zones], right + 18)
    return canvas
