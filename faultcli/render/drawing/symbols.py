"""The symbols, each drawn about its centre on an upright wire.

`way` is 1 where the wire leaves its bus downwards, and -1 where it leaves upwards.
"""

from collections.abc import Callable
from typing import NamedTuple

from faultcli.render.drawing.canvas import Box, Canvas, px
from faultcli.render.drawing.schematic import Piece, Winding

FORK_PX = 12  # from the stem of a three-winding transformer to each of the two wires that leave it
_RADIUS_PX = 14
_NEUTRAL_PX = 20  # how far a neutral and its earth stand out from a circle


class Shape(NamedTuple):
    svg: str
    left_px: float
    right_px: float
    height_px: float


def draw_symbol(canvas: Canvas, piece: Piece, x: float, y: float, way: int = 1, turn_deg: int = 0) -> None:
    """`turn_deg` is 0, or 90 for a level wire."""
    svg, left, right, height = shape_of(piece, way)
    box = Box(-height / 2, -left, height / 2, right) if turn_deg else Box(-left, -height / 2, right, height / 2)
    place = f"translate({px(x)} {px(y)})" + (f" rotate({turn_deg})" if turn_deg else "")
    stroke = f'fill="none" stroke="{piece.colour}" color="{piece.colour}" stroke-width="1.3" stroke-linejoin="round"'
    element = f'<g class="symbol {piece.symbol}" transform="{place}" {stroke}>{svg}</g>'
    canvas.add(element, box.moved(x, y), "symbol", piece.symbol)


def shape_of(piece: Piece, way: int = 1) -> Shape:
    if piece.symbol in SHAPES:
        return SHAPES[piece.symbol](piece, way)
    outline, filled, *size = _PLAIN[piece.symbol]
    svg = _stroke(outline) + (f'<path d="{filled}" fill="currentColor" stroke="none"/>' if filled else "")
    return Shape(svg if way > 0 else f'<g transform="scale(1 -1)">{svg}</g>', *size)


def _stroke(d: str) -> str:
    return f'<path d="{d}"/>' if d else ""


def _circle(x: float, y: float, radius_px: float = _RADIUS_PX) -> str:
    return f'<circle cx="{x:g}" cy="{y:g}" r="{radius_px:g}"/>'


def _winding(winding: Winding, x: float, y: float) -> str:
    strokes = {"Y": "v6m0-6l-5-4m5 4l5-4", "D": "m0-6l5.5 9.5h-11z", "Z": "l2 3.5-2 3.5m0-7h-4l-2-3.5m6 3.5l2-3.5h4"}
    return _stroke(f"M{x:g} {y:g}{strokes[winding.shape]}") if winding.shape else ""


def _neutral(winding: Winding, x: float, y: float, side: int = -1, from_px: float = 0) -> str:
    """From the centre of a circle, or `from_px` beside it, sideways and down to earth."""
    if not winding.earth:
        return ""
    rim = x + side * _RADIUS_PX
    end = x + side * (_RADIUS_PX + _NEUTRAL_PX - 5)
    lead = f"H{rim + 2 * side:g}m0-2.5v5h{9 * side}v-5zm{9 * side} 2.5" if winding.earth == "impedance" else ""
    d = f"M{x + side * from_px:g} {y:g}{lead}H{end:g}v6m-5 0h10m-8 2.5h6m-4 2.5h2"
    return f'<path class="earth" d="{d}" stroke-width="1"/>'


def _reach(*windings: Winding) -> float:
    return _RADIUS_PX + (_NEUTRAL_PX if any(winding.earth for winding in windings) else 0)


def _transformer(piece: Piece, way: int) -> Shape:
    if len(piece.windings) == 2:
        centres = [(0, -11 * way, -1), (0, 11 * way, -1)]
        left = _reach(*piece.windings)
        right = float(_RADIUS_PX)
    else:
        centres = [(0, -11 * way, -1), (-FORK_PX, 11 * way, -1), (FORK_PX, 11 * way, 1)]
        top, first, second = piece.windings
        left = max(_reach(top), FORK_PX + _reach(first))
        right = FORK_PX + _reach(second)
    svg = "".join(
        _circle(x, y) + _winding(winding, x, y * 1.1) + _neutral(winding, x, y * 1.1, side)
        for winding, (x, y, side) in zip(piece.windings, centres, strict=True)
    )
    return Shape(svg, left, right, 22 + 2 * _RADIUS_PX)


def _machine(letter: str) -> Callable[[Piece, int], Shape]:
    def shape(piece: Piece, _: int) -> Shape:
        neutrals = "".join(_neutral(winding, 0, 0, from_px=_RADIUS_PX) for winding in piece.windings)
        return Shape(_circle(0, 0) + _stroke(letter) + neutrals, _reach(*piece.windings), _RADIUS_PX, 2 * _RADIUS_PX)

    return shape


def _grounding(piece: Piece, _: int) -> Shape:
    (winding,) = piece.windings
    svg = _circle(0, 0) + _winding(winding, 0, 0) + _neutral(winding, 0, 0, from_px=4)
    return Shape(svg, _reach(winding), _RADIUS_PX, 2 * _RADIUS_PX)


SHAPES: dict[str, Callable[[Piece, int], Shape]] = {
    "transformer": _transformer,
    "generator": _machine("M4.4-3.6A5.5 6 0 1 0 5 2.6V.4H.6"),
    "motor": _machine("M-5.5 5.5v-11l5.5 10 5.5-10v11"),
    "grounding": _grounding,
}
_SOURCE = "M0-12a12 12 0 0 0 0 24a12 12 0 0 0 0-24M-7 0q3.5-8 7 0t7 0"
# An outline, a filled part, the room to the left and to the right, and the height. The bus is at the top.
_PLAIN: dict[str, tuple[str, str, float, float, float]] = {
    "label": ("", "", 0, 0, 0),
    "grid": ("M-14-14h28v28h-28zl28 28m0-28l-28 28M0-14l14 14-14 14-14-14z", "", 14, 14, 28),
    "inverter": ("M-14-14h28v28h-28zl28 28M1-7q2.5-5 5 0t5 0M-11 6h10m-10 3.5h10", "", 14, 14, 28),
    "source": (_SOURCE, "", 12, 12, 24),
    "load": ("M-7-7h14l-7 14z", "", 7, 7, 14),
    "capacitor": ("M0-9v6m-9 0h18m-18 5h18m-9 0v7", "", 9, 9, 18),
    "reactor": ("M0-15v3a5 4 0 0 1 0 8a5 4 0 0 1 0 8a5 4 0 0 1 0 8v3", "", 3, 6, 30),
    "impedance": ("M-5-13h10v26h-10z", "", 5, 5, 26),
    "earth": ("M0-4v1m-9 0h18m-15 3.5h12m-9 3.5h6", "", 9, 9, 8),
    "gap": ("M0-12a2.5 2.5 0 0 0 0 5a2.5 2.5 0 0 0 0-5M0 7a2.5 2.5 0 0 0 0 5a2.5 2.5 0 0 0 0-5", "", 3, 3, 24),
    "open-switch": ("M0-14v5m-3 0h6M0 14v-5L-10-8", "M0 7a2 2 0 0 0 0 4a2 2 0 0 0 0-4", 10, 3, 28),
    "closed-switch": ("M0-14v5m-4 0h8M0 14v-5L-3-11", "M0 7a2 2 0 0 0 0 4a2 2 0 0 0 0-4", 4, 4, 28),
    "breaker": ("M-5-5h10v10h-10z", "M-5-5h10v10h-10z", 5, 5, 10),
    "from-bus": ("M0-6v12", "M-4.5-5h9L0 6z", 4.5, 4.5, 12),
    "to-bus": ("M0-6v12", "M-4.5 5h9L0-6z", 4.5, 4.5, 12),
    "fault": ("M0-16v3", "M-2-15h8L1-4h7L-5 16l3-15h-6z", 8, 8, 32),
    "line-fault": ("M0-16v32", "M0-9a3 3 0 0 0 0 6a3 3 0 0 0 0-6M1-8l12 3-3 4 13 13-19-9 3-4-7-3z", 3, 23, 32),
    "break": ("M0-14v8m-6 3l12-6M0 14v-8m-6 3l12-6", "", 6, 6, 28),
    "elsewhere": ("M-5-6h10v7l-5 5-5-5z", "", 5, 5, 12),
}
