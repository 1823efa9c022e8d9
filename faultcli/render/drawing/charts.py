"""Bar charts and line charts of magnitudes, on axes that start at zero."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultcli.render.drawing.canvas import Box, Canvas, legend
from faultcli.render.drawing.lettering import INK, MUTED, RULE, SERIES, Label, Text
from faultcli.render.numbers import figure

_WIDTH_PX = 680
_HEIGHT_PX = 260
_MOST_DOTS = 41


class Series(NamedTuple):
    name: str
    values: np.ndarray  # nan where there is none


def ticks_to(largest: float) -> list[float]:
    """From zero, in steps of 1, 2 or 5 times a power of ten, to the first that is at least `largest`."""
    largest = largest if largest > 1e-9 else 1
    power = 10.0 ** math.floor(math.log10(largest / 6))
    step = next(factor * power for factor in (1, 2, 5, 10) if largest / (factor * power) <= 7)
    return [k * step for k in range(math.ceil(largest / step - 1e-9) + 1)]


def _largest(series: Sequence[Series]) -> float:
    return max(float(np.nan_to_num(each.values).max(initial=0)) for each in series)


def _colour(number: int) -> str:
    return SERIES[number % len(SERIES)]


def _finish(canvas: Canvas, series: Sequence[Series], axis: str, bottom: float, top: float) -> Canvas:
    canvas.label(Label.of([Text(axis, INK, size_px=12)], _WIDTH_PX, 2), _WIDTH_PX / 2, bottom + 22, 0.5)
    key = legend([(_colour(k), each.name) for k, each in enumerate(series)], _WIDTH_PX)
    canvas.paste(key, 0, top - 10 - key.bounds().bottom)
    return canvas


def bar_chart(names: Sequence[str], series: Sequence[Series], axis: str) -> Canvas:
    """A group of level bars for each name. The longest of each group has its value beside it."""
    canvas = Canvas()
    ticks = ticks_to(_largest(series))
    bar_px = max(6, 14 // len(series))
    group_px = max(bar_px * len(series) + 9, 21)
    scale = _WIDTH_PX / ticks[-1]
    bottom = group_px * len(names)
    for tick in ticks:
        canvas.line([(tick * scale, 0), (tick * scale, bottom + 3)], RULE if tick else MUTED)
        canvas.text(Text(f"{tick:.6g}"), tick * scale, bottom + 4, 0.5)
    for row, name in enumerate(names):
        middle = (row + 0.5) * group_px
        canvas.label(Label.of([Text(name, INK, size_px=12)], 190, 1), -8, middle - 8, 1)
        values = {k: float(each.values[row]) for k, each in enumerate(series) if not np.isnan(each.values[row])}
        for k, value in values.items():
            top = middle + (k - len(series) / 2) * bar_px
            canvas.rectangle(Box(0, top, value * scale, top + bar_px - 1), _colour(k))
        if values:
            k = max(values, key=lambda k: float(figure(values[k])))
            text = Text(figure(values[k]), _colour(k), True)
            left = values[k] * scale + 5
            canvas.rectangle(Box(left - 2, middle - 7, left + text.width_px + 2, middle + 7), "#fff")
            canvas.text(text, left, middle - 7)
    return _finish(canvas, series, axis, bottom, 0)


def line_chart(x: np.ndarray, span: float, series: Sequence[Series], x_axis: str, y_axis: str) -> Canvas:
    """Curves over an axis that runs from zero to `span`."""
    canvas = Canvas()
    ticks = ticks_to(_largest(series))
    x_scale = _WIDTH_PX / span
    y_scale = _HEIGHT_PX / ticks[-1]
    for tick in ticks:
        y = _HEIGHT_PX - tick * y_scale
        canvas.line([(-3, y), (_WIDTH_PX, y)], RULE if tick else MUTED)
        canvas.text(Text(f"{tick:.6g}"), -7, y - 7, 1)
    for tick in (tick for tick in ticks_to(span) if tick <= span * (1 + 1e-9)):
        canvas.line([(tick * x_scale, 0), (tick * x_scale, _HEIGHT_PX + 3)], RULE if tick else MUTED)
        canvas.text(Text(f"{tick:.6g}"), tick * x_scale, _HEIGHT_PX + 7, 0.5)
    canvas.text(Text(y_axis, INK, size_px=12), -30, -26)
    order = np.argsort(x)
    for k, each in reversed(list(enumerate(series))):
        points = list(zip(x[order] * x_scale, _HEIGHT_PX - each.values[order] * y_scale, strict=True))
        canvas.line(points, _colour(k), 1.6 if k else 2.4, dashed=k > 0)
        for point in points if len(points) <= _MOST_DOTS else []:
            canvas.dot(*point, 2.4 if k else 3.2, _colour(k))
    return _finish(canvas, series, x_axis, _HEIGHT_PX + 3, -26)
