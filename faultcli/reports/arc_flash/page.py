"""The page of `arcflash`: the study, its working and its labels."""

import datetime
from collections.abc import Iterable

import numpy as np

from faultcli.errors import listing
from faultcli.render.drawing.charts import Series, bar_chart
from faultcli.render.page import Callout, Facts, Page, PagePart, PageSection, Stickers, Tile, Tiles, html_page
from faultcli.render.result import Column, View, table
from faultcli.reports.arc_flash.labels import labels
from faultcli.reports.arc_flash.result import conclusion, most_s, notes, view
from faultcli.reports.diagrams.figures import figure_of
from faultcli.reports.pages.provenance import fingerprints
from faultcli.reports.wording import counted
from faultcli.standards import ieee1584
from faultcli.studies.arc_flash.study import ArcFlash
from faultcli.studies.verdicts import Verdict, worst

_MOST_BARS = 30
_BOX = (
    Column("enclosure", "Enclosure"),
    Column("bus", "Bus"),
    Column("electrodes", "Electrodes"),
    *(Column(f"{key}_mm", f"{key.capitalize()} mm", ".5g") for key in ("gap", "distance", "height", "width", "depth")),
    Column("cf", "CF", ".3f"),
    Column("reduced", "Reduced Iarc", ".3f"),
    Column("main", "Devices on its bus"),
)


def arc_flash_page(study: ArcFlash, date: datetime.date | None, is_narrowed: bool) -> Iterable[str]:
    """A label must hold however the network is run, so a study that `is_narrowed` to some ways gives none."""
    sections = [
        PageSection("", summary(study)),
        PageSection("Results", [view(study, "summary"), *_chart(study)]),
        PageSection("Assumptions", [_assumptions(study), _boxes(study)]),
        PageSection("Working", [view(study, "cases"), view(study, "steps")]),
        PageSection("Labels", _labels(study, date, is_narrowed)),
    ]
    lead = f"IEEE 1584-2018: {counted(study.count, 'enclosure', 'enclosures')}" + (
        f", {date.isoformat()}" if date else ""
    )
    page = Page(
        "Arc-flash study", study.case.name, lead, sections, lambda: notes(study), fingerprints(study.case), True
    )
    return html_page(page)


def summary(study: ArcFlash) -> list[PagePart]:
    tiles = []
    ids = study.enclosures.ids
    if study.has_result.any():
        row = int(np.nanargmax(study.arcs.energy_j_cm2))
        tiles.append(
            Tile("Highest energy", f"{study.arcs.energy_j_cm2[row] / ieee1584.J_PER_CAL:.1f} cal/cm²", ids[row])
        )
        row = int(np.nanargmax(study.boundary_mm))
        tiles.append(Tile("Widest boundary", f"{study.boundary_mm[row] / 1000:.2f} m", ids[row]))
    tone = "" if study.has_result.all() else Verdict.UNSURE
    tiles.append(Tile("Enclosures", f"{study.has_result.sum():,} of {study.count:,}", "have a figure", tone))
    text = conclusion(study)
    return [Tiles(tiles), *([Callout(text, worst(study.verdicts))] if text else [])]


def _chart(study: ArcFlash) -> list[PagePart]:
    rows = np.flatnonzero(study.has_result)
    rows = rows[np.argsort(-study.arcs.energy_j_cm2[rows], kind="stable")][:_MOST_BARS]
    if len(rows) < 2:
        return []
    series = [Series("incident energy", study.arcs.energy_j_cm2[rows] / ieee1584.J_PER_CAL)]
    chart = bar_chart(study.enclosures.ids[rows].tolist(), series, "cal/cm² at the working distance")
    return [figure_of(chart, "The highest energies")]


def _assumptions(study: ArcFlash) -> Facts:
    configurations = listing([case.configuration or "the case as written" for case in study.cases], 40)
    return Facts(
        [
            ("Method", "IEEE 1584-2018, checked against its examples but not certified. Have an engineer review it."),
            ("Bolted current", "Symmetrical and three-phase, from a flat 1.0 pu."),
            ("Worst of", f"The full and the reduced arcing current, in {configurations}, with each weaker supply."),
            (
                "Duration",
                f"Until nothing feeds the arc, or {most_s(study):g} s. A device sees its share of the arc.",
            ),
        ]
    )


def _boxes(study: ArcFlash) -> View:
    enclosures = study.enclosures
    credit = np.where(enclosures.main_isolated, "may clear it", "get no credit")
    block = {
        "enclosure": enclosures.ids.tolist(),
        "bus": study.case.bus_names(enclosures.bus),
        "electrodes": enclosures.electrodes.tolist(),
        **{column.key: getattr(enclosures, column.key) for column in _BOX if column.key.endswith("_mm")},
        "cf": np.where(study.has_result & ~study.arcs.by_lee, ieee1584.cf(study.model), np.nan),
        "reduced": np.where(
            study.has_result & ~study.arcs.by_lee, ieee1584.current_factor(study.model, reduced=True), np.nan
        ),
        "main": np.where(np.isnan(enclosures.time_s), credit, "").tolist(),
    }
    return View("Enclosures. A box with no depth is taken as deep", table("enclosures", block), _BOX)


def _labels(study: ArcFlash, date: datetime.date | None, is_narrowed: bool) -> list[PagePart]:
    parts: list[PagePart] = []
    if without := study.enclosures.ids[~study.earns_label].tolist():
        parts.append(Callout(f"There is no label for {listing(without, 100)}: its note among the results says why."))
    if is_narrowed:
        parts.append(
            Callout("There are no labels, as this study leaves out some of the ways in which the network is run.")
        )
        return parts
    parts.append("Each label prints on a page of its own, 6 by 4 inches. Its figures are rounded up.")
    return [*parts, Stickers(list(labels(study, date)))]
