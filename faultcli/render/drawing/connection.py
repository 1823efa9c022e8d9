"""Three Thevenin networks, standing side by side, and the wires that connect them for one kind of fault."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from faultcli.render.drawing.canvas import DASHES, Box, Canvas
from faultcli.render.drawing.lettering import BLUE, FAINT, INK, RED, Label, Text
from faultcli.render.drawing.schematic import Piece
from faultcli.render.drawing.stems import Stem

# From the top: the outer wires, a stem for the fault's impedance, the frame of a network, and the return wires.
_FRAME_TOP_PX = 92
_FRAME_BOTTOM_PX = 236
_RETURN_PX = 258
_OUTER_RETURN_PX = 274
_LEFT_PX = 26  # from a network's wire to the left of its frame


class SequenceBox(NamedTuple):
    """One network. Each list is the lines of a label."""

    title: str
    impedance: Sequence[str]
    is_open: bool
    source: Sequence[str]
    voltage: str
    current: str
    outer: Sequence[str]  # an impedance of the fault, in series with it
    connected: bool


def connection_diagram(columns: Sequence[SequenceBox], in_series: bool, bridge: Sequence[str] = ()) -> Canvas:
    """The connected networks are in series or in parallel; one alone is closed on itself.

    `bridge` labels one more impedance in parallel.
    """
    canvas = Canvas()
    x = 0.0
    wired = []
    for column in columns:
        right = _draw_column(canvas, column, x)
        wired += [(x, right)] if column.connected else []
        x = right + 36 + _LEFT_PX
    first = wired[0][0]
    last = wired[-1][0]
    if in_series or len(wired) == 1:
        # The current leaves each network at its top, and enters the next at its bottom.
        for (start, right), (stop, _) in itertools.pairwise(wired):
            turn = right + 18
            canvas.wire([(start, 0), (turn, 0), (turn, _RETURN_PX), (stop, _RETURN_PX), (stop, _FRAME_BOTTOM_PX)])
        turn = wired[-1][1] + 18
        low = _OUTER_RETURN_PX if in_series else _RETURN_PX
        canvas.wire([(last, 0), (turn, 0), (turn, low), (first, low), (first, _FRAME_BOTTOM_PX)])
        return canvas
    if bridge:
        last = x - _LEFT_PX
        canvas.wire([(last, 0), (last, 140)])
        canvas.wire([(last, Stem("", [_piece("impedance", bridge)], x=last).draw(canvas, 140, 1)), (last, _RETURN_PX)])
    for y in (0, _RETURN_PX):
        canvas.wire([(first, y), (last, y)])
    for start, _ in wired:
        canvas.wire([(start, _FRAME_BOTTOM_PX), (start, _RETURN_PX)])
        for y in (0, _RETURN_PX) if first < start < last else ():
            canvas.dot(start, y, 3, INK)
    return canvas


def _piece(symbol: str, lines: Sequence[str], colour: str = INK) -> Piece:
    return Piece(symbol, Label(Text(line, colour, k == 0, 12) for k, line in enumerate(lines)), colour)


def _draw_column(canvas: Canvas, column: SequenceBox, x: float) -> float:
    """Returns the right edge of its frame."""
    colour = INK if column.connected else FAINT
    outer = ([_piece("impedance", column.outer)] if column.outer else []) + [_piece("to-bus", [column.current], RED)]
    inner = [
        _piece("label", [column.voltage], colour),
        _piece("gap" if column.is_open else "impedance", column.impedance, colour),
    ]
    inner += [_piece("source", column.source)] if column.source else []
    outside = Stem("", outer * column.connected, x=x)
    inside = Stem("", inner, colour, x=x)
    title = Text(column.title, BLUE if column.connected else FAINT, True, 12)
    right = x + max(outside.right_px, inside.right_px, title.width_px + 10) + 12
    frame = Box(x - _LEFT_PX, _FRAME_TOP_PX, right, _FRAME_BOTTOM_PX)
    size = f'width="{right - frame.left:.1f}" height="{frame.bottom - frame.top}"'
    style = f'rx="5" fill="#f4f6f9" stroke="{FAINT}"{DASHES}'
    canvas.add(f'<rect x="{frame.left:.1f}" y="{frame.top}" {size} {style}/>', frame)
    canvas.text(title, x + 10, frame.bottom - 22)
    if column.connected:
        canvas.wire([(x, outside.draw(canvas, 0, 1)), (x, frame.top)])
    canvas.wire([(x, inside.draw(canvas, frame.top, 1)), (x, frame.bottom)], colour)
    for y in (frame.top, frame.bottom):
        canvas.dot(x, y, 3, colour)
    return right
