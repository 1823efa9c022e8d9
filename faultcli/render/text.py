"""A document as plain text or as Markdown."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from faultcli.render.result import Block, Heading, Part, View, is_text, number_cells, row_count, view_cells

_GAP = "   "
_MARKUP = re.compile(r"([\\`*\[\]<>|#&~$]|(?<![^\W_])_|_(?![^\W_]))")


def plain_text(parts: Iterable[Part]) -> Iterator[str]:
    previous: Part | None = None
    for part in parts:
        if previous is not None and (not isinstance(part, str) or isinstance(previous, View)):
            yield "\n"
        if isinstance(part, View):
            yield from _aligned(part)
        else:
            yield (part.text if isinstance(part, Heading) else part) + "\n"
        previous = part


def _aligned(view: View) -> Iterator[str]:
    """Two passes over the blocks, the first for the widths. tabulate would need every row at once."""
    widths = [len(column.heading) for column in view.columns]
    left = []
    for block in view.table.blocks():
        widths = list(map(max, widths, _widths(view, block)))
        left = [is_text(block[column.key]) for column in view.columns]
    layout = _GAP.join(f"%{('-' if text else '')}{width}s" for text, width in zip(left, widths, strict=True))
    yield (view.title + "\n" if view.title else "") + (layout % tuple(c.heading for c in view.columns)).rstrip() + "\n"
    for block in view.table.blocks():
        yield "".join([(layout % row).rstrip() + "\n" for row in zip(*view_cells(view, block), strict=True)])


def _widths(view: View, block: Block) -> Iterator[int]:
    for column in view.columns:
        cells = block[column.key]
        if not is_text(cells):
            cells = cells[np.isfinite(cells)]
            extremes = np.array([cells.min(initial=0), cells.max(initial=0)])
            cells = number_cells(extremes if column.format.endswith("f") else np.unique(cells), column.format)
        yield max(map(len, cells), default=0)


def markdown_text(parts: Iterable[Part]) -> Iterator[str]:
    for number, part in enumerate(parts):
        gap = "\n" if number > 0 else ""
        if isinstance(part, View):
            yield gap + (f"### {_escaped(part.title)}\n\n" if part.title else "")
            yield from _pipe_table(part)
        else:
            yield f"{gap}## {_escaped(part.text)}\n" if isinstance(part, Heading) else f"{gap}{_escaped(part)}\n"


def _pipe_table(view: View) -> Iterator[str]:
    from tabulate import tabulate

    headings = [_escaped(column.heading) for column in view.columns]
    for number, block in enumerate(view.table.blocks()):
        text = [is_text(block[column.key]) for column in view.columns]
        cells = [list(map(_escaped, c)) if t else c for t, c in zip(text, view_cells(view, block), strict=True)]
        align = ["left" if t else "right" for t in text] if row_count(block) else None
        lines = tabulate(zip(*cells, strict=True), headings, "pipe", disable_numparse=True, colalign=align).split("\n")
        body = lines[2:]  # without the headings and their rule
        yield "".join(line + "\n" for line in (lines if number == 0 else body))


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\1", text).replace("\n", " ")
