"""A whole schematic: its islands side by side, its legend and its remarks."""

from collections.abc import Iterator

from faultcli.render.drawing.canvas import Canvas, legend
from faultcli.render.drawing.island import draw_island
from faultcli.render.drawing.lettering import INK, Label, Text
from faultcli.render.drawing.schematic import Schematic

_SHEET_PX = 1000
_ISLAND_GAP_PX = 44
_NARROWEST_TEXT_PX = 520


def draw_schematic(schematic: Schematic, alone: bool) -> Canvas:
    """A drawing that stands `alone` carries its title and remarks. In a page, its caption does."""
    islands = [_draw_part(schematic, members) for members in sorted(_islands(schematic), key=len, reverse=True)]
    sizes = [(box.right - box.left, box.bottom - box.top) for box in (island.bounds() for island in islands)]
    sheet_px = max(_SHEET_PX, *(width for width, _ in sizes), sum(width * height for width, height in sizes) ** 0.5)
    canvas = Canvas()
    x = 0.0
    y = 0.0
    bottom = 0.0
    for island, (width, height) in zip(islands, sizes, strict=True):
        if x and x + width > sheet_px:
            x = 0
            y = bottom + _ISLAND_GAP_PX
        canvas.paste(island, x, y)
        x = x + width + _ISLAND_GAP_PX
        bottom = max(bottom, y + height)
    text_px = max(canvas.bounds().right, _NARROWEST_TEXT_PX)
    canvas.paste(legend(schematic.legend, text_px, schematic.legend_title), 0, bottom + 22)
    if alone:
        remarks = Label.of(map(Text, schematic.remarks), min(text_px, _SHEET_PX), 8)
        canvas.label(remarks, 0, canvas.bounds().bottom + 8)
        title = Label.of([Text(schematic.title, INK, True, 15)], text_px, 2)
        canvas.label(title, 0, -18 - title.height_px)
    return canvas


def _islands(schematic: Schematic) -> Iterator[list[int]]:
    """The buses that are laid out together: those that wires join, and all that have given positions."""
    group = [{k} for k in range(len(schematic.buses))]
    placed = [k for k, bus in enumerate(schematic.buses) if bus.x is not None or bus.y is not None]
    for joined in [placed, *([end.bus for end in link.ends] for link in schematic.links)]:
        for bus in (merged := set().union(*(group[k] for k in joined))):
            group[bus] = merged
    return (sorted(members) for k, members in enumerate(group) if k == min(members))


def _draw_part(schematic: Schematic, members: list[int]) -> Canvas:
    index = {bus: k for k, bus in enumerate(members)}
    links = [
        link._replace(ends=[end._replace(bus=index[end.bus]) for end in link.ends])
        for link in schematic.links
        if link.ends[0].bus in index
    ]
    return draw_island([schematic.buses[bus] for bus in members], links)
