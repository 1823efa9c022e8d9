"""A stem is an upright wire on a bus bar, with symbols threaded on it and their labels to its right."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from faultcli.render.drawing.canvas import Canvas
from faultcli.render.drawing.lettering import INK
from faultcli.render.drawing.schematic import Piece
from faultcli.render.drawing.symbols import draw_symbol, shape_of

_FIRST_PX = 13
_BETWEEN_PX = 5
_LABEL_GAP_PX = 6


@dataclass(eq=False)
class Stem:
    """Nothing else may come within `left_px` and `right_px` of it, as far as `length_px` from the bar."""

    name: str
    pieces: Sequence[Piece] = ()
    colour: str = INK
    dashed: bool = False
    x: float = 0.0
    left_px: float = field(init=False)
    right_px: float = field(init=False)
    length_px: float = field(init=False)

    def __post_init__(self) -> None:
        self.left_px = max((shape_of(piece).left_px for piece in self.pieces), default=0)
        self.right_px = max((_label_offset(piece) + piece.label.width_px for piece in self.pieces), default=0)
        self.length_px = _FIRST_PX + sum(_room(piece) + _BETWEEN_PX for piece in self.pieces)

    def draw(self, canvas: Canvas, bar_y: float, way: int) -> float:
        """Returns the y at which the wire goes on."""
        wire_y = bar_y
        passed_px = float(_FIRST_PX)
        for piece in self.pieces:
            centre_y = bar_y + way * (passed_px + _room(piece) / 2)
            half_px = shape_of(piece).height_px / 2
            if half_px:
                canvas.wire([(self.x, wire_y), (self.x, centre_y - way * half_px)], self.colour, self.dashed, self.name)
                draw_symbol(canvas, piece, self.x, centre_y, way)
                wire_y = centre_y + way * half_px
            canvas.label(piece.label, self.x + _label_offset(piece), centre_y - piece.label.height_px / 2)
            passed_px += _room(piece) + _BETWEEN_PX
        return wire_y


def _room(piece: Piece) -> float:
    return max(shape_of(piece).height_px, piece.label.height_px)


def _label_offset(piece: Piece) -> float:
    return max(shape_of(piece).right_px, 4.5) + _LABEL_GAP_PX
