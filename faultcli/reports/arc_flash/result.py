"""The tables of `arcflash`. Whatever qualifies a figure stands beside it, in its row's note."""

from collections.abc import Iterator, Sequence

import numpy as np

from faultcli.errors import listing, notes_naming
from faultcli.model.equipment import NONE
from faultcli.render.result import Block, Column, Heading, Part, Result, View, concatenate, table, take
from faultcli.reports.configurations import CONFIGURATION
from faultcli.standards import ieee1584
from faultcli.studies.arc_flash.arcs import DEFAULT_MOST_S, Arcs
from faultcli.studies.arc_flash.study import ArcFlash
from faultcli.studies.verdicts import Verdict

TABLES = ("summary", "cases", "steps")
CURRENTS = ("full", "reduced")
_TITLES = {
    "summary": "Each enclosure at its worst",
    "cases": "Each configuration, at the full and the reduced arcing current",
    "steps": "The steps of each arc",
}
_ARC = (
    Column("kv", "kV", ".6g"),
    Column("electrodes", "Electrodes"),
    CONFIGURATION,
    Column("current", "Current"),
    Column("bolted_ka", "Bolted kA", ".2f"),
    Column("arcing_ka", "Arcing kA", ".2f"),
    Column("time_s", "Time s", ".3f"),
    Column("breaker", "Cleared by"),
    Column("distance_mm", "At mm", ".0f"),
    Column("energy_cal_cm2", "cal/cm²", ".2f"),
    Column("boundary_mm", "Boundary mm", ".0f"),
    Column("verdict", "Verdict"),
    Column("note", "Note"),
)
_STEP = (
    CONFIGURATION,
    Column("current", "Current"),
    Column("start_s", "From s", ".3f"),
    Column("end_s", "To s", ".3f"),
    Column("bolted_ka", "Bolted kA", ".3f"),
    Column("arcing_ka", "Arcing kA", ".3f"),
    Column("cf", "CF", ".3f"),
    Column("energy_j_cm2", "J/cm²", ".3f"),
    Column("ends_as", "Ends as"),
)


def arc_flash_result(study: ArcFlash, names: Sequence[str]) -> Result:
    every = [view(study, name) for name in names]

    def document() -> Iterator[Part]:
        yield Heading(f"Arc flash by IEEE 1584-2018: {study.case.name}")
        yield from every
        if text := conclusion(study):
            yield Heading(text)

    return Result(study.case.name, [each.table for each in every], document, lambda: notes(study), study.failed)


def view(study: ArcFlash, name: str) -> View:
    block = {"summary": summary, "cases": _cases, "steps": _steps}[name](study)
    idle = {key for key in ("configuration", "verdict", "note", "breaker") if not any(block.get(key, ()))}
    columns = [column for column in (_STEP if name == "steps" else _ARC) if column.key not in idle]
    return View(_TITLES[name], table(name, block), [Column("enclosure", "Enclosure"), *columns])


def conclusion(study: ArcFlash) -> str:
    limit = study.options.limit_cal_cm2
    if limit is None:
        return ""
    sentences = []
    for verdict, words in ((Verdict.FAIL, f"Over {limit:.4g} cal/cm²"), (Verdict.UNSURE, "Unsure, as its note says")):
        if names := [name for name, own in zip(study.enclosures.ids, study.verdicts, strict=True) if own == verdict]:
            sentences.append(f"{words}: {listing(names, 40)}.")
    return " ".join(sentences) or f"No enclosure is over {limit:.4g} cal/cm²."


def notes(study: ArcFlash) -> Iterator[str]:
    yield from (*study.case.notes, *study.solver_notes)
    ids = study.enclosures.ids
    yield from notes_naming(ids[~study.has_result].tolist(), "there is no figure for {}: its row says why.")
    capped = ids[study.every.is_capped.any(axis=0) & study.has_result].tolist()
    text = f"the arc at {{}} is cut off at {most_s(study):g} s, which holds only for someone who can get away."
    if study.options.limit_cal_cm2 is not None and study.options.most_s is None:
        text += " To let such an arc pass, give --max-time."
    yield from notes_naming(capped, text)


def most_s(study: ArcFlash) -> float:
    return study.options.most_s or DEFAULT_MOST_S


def summary(study: ArcFlash) -> Block:
    rows = np.arange(study.count)
    block = _arc_rows(study, rows, study.governing, study.arcs, study.verdicts)
    return block | {"boundary_mm": study.boundary_mm}


def _cases(study: ArcFlash) -> Block:
    enclosure, number = np.divmod(np.arange(study.every.is_fed.size), len(study.every.is_fed))
    arcs = Arcs(*(column[number, enclosure] for column in study.every))
    verdicts = study.verdicts_of(arcs, enclosure)
    for k, row in enumerate(enclosure.tolist()):
        if verdicts[k] == Verdict.PASS and row in study.doubts and study.verdicts[row] == Verdict.UNSURE:
            verdicts[k] = Verdict.UNSURE
    return _arc_rows(study, enclosure, number, arcs, verdicts)


def _arc_rows(study: ArcFlash, enclosure: np.ndarray, number: np.ndarray, arcs: Arcs, verdicts: list[Verdict]) -> Block:
    """`number` counts the configurations, each with its two currents."""
    enclosures = study.enclosures.take(enclosure)
    supply = np.concatenate([each.supply for each in study.worked]).reshape(-1, study.count)[number, enclosure]
    has_figure = ~np.isnan(arcs.energy_j_cm2)
    return {
        "enclosure": enclosures.ids.tolist(),
        "bus": study.case.bus_names(enclosures.bus),
        "kv": study.case.bus_kv[enclosures.bus],
        "electrodes": enclosures.electrodes.tolist(),
        "configuration": [study.cases[k // 2].configuration for k in number.tolist()],
        "current": [CURRENTS[k % 2] for k in number.tolist()],
        "bolted_ka": arcs.bolted_ka,
        "arcing_ka": np.where(has_figure, arcs.arcing_ka, np.nan),
        "time_s": np.where(has_figure, arcs.time_s, np.nan),
        "breaker": study.devices.names(np.where(arcs.is_capped, NONE, arcs.device)),
        "distance_mm": enclosures.distance_mm,
        "energy_j_cm2": arcs.energy_j_cm2,
        "energy_cal_cm2": arcs.energy_j_cm2 / ieee1584.J_PER_CAL,
        "boundary_mm": arcs.boundary_mm,
        "verdict": [verdict.value for verdict in verdicts],
        "note": [
            "; ".join(_remarks(study, row, Arcs(*own), words))
            for row, words, *own in zip(enclosure.tolist(), supply.tolist(), *arcs, strict=True)
        ],
    }


def _remarks(study: ArcFlash, row: int, arc: Arcs, supply: str) -> Iterator[str]:
    """`arc` holds the figures of one."""
    if not arc.is_fed:
        yield "no source feeds it"
        return
    if supply:
        yield f"with {supply}"
    if arc.reasons:
        is_high = study.model.kv[row] > ieee1584.VOLTAGE_KV.most and not study.options.lee
        yield f"outside the model: {', and '.join(arc.reasons)}" + (" (see --lee)" if is_high else "")
        return
    if arc.by_lee:
        yield "Lee's screening bound, not IEEE 1584"
    if not np.isnan(study.enclosures.time_s[row]):
        yield "stated time"
    if arc.never_clears:
        yield f"no device clears it: capped at {most_s(study):g} s"
    elif arc.is_capped:
        yield f"capped at {most_s(study):g} s"
    if arc.is_raised:
        yield "a remainder is taken at the model's least current"
    if study.is_tiny[row]:
        yield "the box is smaller than any typical one, so the energy may be higher"
    if ieee1584.is_unlikely_to_sustain(study.model.kv[row], arc.bolted_ka):
        yield "such an arc is unlikely to sustain itself"
    if row in study.doubts:
        places = listing([str(doubt.problem._replace(message="")) for doubt in study.doubts[row]], 3)
        yield f"it rests on a doubt at {places}"


def _steps(study: ArcFlash) -> Block:
    blocks = []
    cf = ieee1584.cf(study.model)
    for each in study.worked:
        steps = each.steps
        current, enclosure = np.divmod(steps.arc, study.count)
        is_last = steps.end_s >= each.arcs.time_s[steps.arc]
        reasons = [
            is_last & each.arcs.is_capped[steps.arc],
            ~np.isnan(study.enclosures.time_s[enclosure]),
        ]
        otherwise = np.select(reasons, ["the cap is reached", "the stated time is over"], "machines decay").tolist()
        breakers = study.devices.names(steps.device)
        blocks.append(
            {
                "row": enclosure,
                "enclosure": study.enclosures.ids[enclosure].tolist(),
                "configuration": [each.case.configuration] * len(enclosure),
                "current": [CURRENTS[k] for k in current.tolist()],
                "start_s": steps.start_s,
                "end_s": steps.end_s,
                "bolted_ka": steps.bolted_ka,
                "arcing_ka": steps.arcing_ka,
                "cf": np.where(each.arcs.by_lee[steps.arc], np.nan, cf[enclosure]),
                "energy_j_cm2": steps.energy_j_cm2,
                "breaker": breakers,
                "ends_as": [
                    f"{name} opens" if name else other for name, other in zip(breakers, otherwise, strict=True)
                ],
            }
        )
        blocks[-1] = take(blocks[-1], np.lexsort((steps.start_s, steps.arc)))
    whole = concatenate(blocks)
    return take(whole, np.argsort(whole.pop("row"), kind="stable"))
