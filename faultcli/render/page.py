"""A document as one HTML file that needs nothing else: no script, font, image or style sheet."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import jinja2
from markupsafe import Markup, escape

from faultcli.render.result import Heading, Part, Result, View, is_text, view_cells
from faultcli.version import __version__

_CHUNK_CHARACTERS = 1 << 16
_VERDICTS = ("pass", "unsure", "marginal", "fail")
_WRAPS_FROM = 28  # characters in a cell
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")


class Figure(NamedTuple):
    svg: str  # with its own text escaped already
    width_px: float
    height_px: float
    caption: str


class Facts(NamedTuple):
    rows: Sequence[tuple[str, str]]


class Tile(NamedTuple):
    label: str
    value: str
    detail: str = ""
    tone: str = ""  # one of the verdicts, or none


class Tiles(NamedTuple):
    tiles: Sequence[Tile]


class Callout(NamedTuple):
    text: str
    tone: str = "marginal"


class Step(NamedTuple):
    """A chain of equalities, such as symbol, formula, numbers, result. `Z_1` has a subscript."""

    remark: str
    chain: Sequence[str] = ()


class Steps(NamedTuple):
    steps: Sequence[Step]


class Sticker(NamedTuple):
    """A warning label, which prints on a page of its own of 6 by 4 inches."""

    signal: str  # WARNING or DANGER
    hazard: str
    name: str
    columns: Sequence[Facts]
    foot: str


class Stickers(NamedTuple):
    stickers: Sequence[Sticker]


PagePart = Part | Figure | Facts | Tiles | Callout | Steps | Stickers


class PageSection(NamedTuple):
    title: str  # with none, it has no number and no entry in the contents
    parts: Iterable[PagePart]


class Page(NamedTuple):
    kind: str
    title: str
    lead: str
    sections: Sequence[PageSection]
    notes: Callable[[], Iterable[str]]
    inputs: Sequence[tuple[str, str]] = ()  # names and their SHA-256
    notes_first: bool = False  # after the first section; else last, since working out the rows may add some


def document_page(result: Result) -> Iterable[str]:
    """Any command's document and notes."""
    return html_page(Page("Results", result.title, "", [PageSection("", result.document())], result.notes))


def html_page(page: Page) -> Iterator[str]:
    """In large chunks, so that most errors come before anything is written."""
    pending: list[str] = []
    size = 0
    for text in _template().generate(page=page, version=__version__):
        pending.append(text)
        if (size := size + len(text)) >= _CHUNK_CHARACTERS:
            yield _CONTROL.sub(" ", "".join(pending))
            pending = []
            size = 0
    yield _CONTROL.sub(" ", "".join(pending)) + "\n"


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("faultcli.render"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": _kind,
        "table": _table,
        "formula": _formula,
        "phrases": _phrases,
        "sentence": _sentence,
    }
    return environment.get_template("page.html")


def _kind(part: PagePart) -> str:
    return "heading" if isinstance(part, Heading) else type(part).__name__.lower()


def _phrases(line: str) -> list[str]:
    """Plain text sets the phrases of a line apart with runs of spaces."""
    return re.split(r" {3,}", line.strip())


def _sentence(note: str) -> str:
    """Notes are worded to follow `note: `. One that starts with a file's name stays as it is."""
    return note[0].upper() + note[1:] if re.match(r"[a-z]+ ", note) else note


def _formula(text: str) -> Markup:
    return Markup(re.sub(r"_(\w+)", r"<sub>\1</sub>", str(escape(text))))


def _table(view: View) -> Iterator[Markup]:
    """The head and the body, a block at a time. A template loop over cells would be ten times slower."""
    for number, block in enumerate(view.table.blocks()):
        texts = [is_text(block[column.key]) for column in view.columns]
        if number == 0:
            headings = (
                ('<th class="t">' if text else "<th>") + f"{escape(column.heading.strip())}</th>"
                for column, text in zip(view.columns, texts, strict=True)
            )
            yield Markup(f"<thead><tr>{''.join(headings)}</tr></thead>\n<tbody>\n")
        columns = [
            [_text_cell(cell, column.key) for cell in cells] if text else [f"<td>{cell}</td>" for cell in cells]
            for column, text, cells in zip(view.columns, texts, view_cells(view, block), strict=True)
        ]
        yield Markup("".join(f"<tr>{''.join(row)}</tr>\n" for row in zip(*columns, strict=True)))
    yield Markup("</tbody>")


def _text_cell(text: str, key: str) -> str:
    if key == "verdict" and text.lower() in _VERDICTS:
        return f'<td class="t"><span class="verdict {text.lower()}">{text}</span></td>'
    return f'<td class="t{(" long" if len(text) > _WRAPS_FROM else "")}">{escape(text)}</td>'
