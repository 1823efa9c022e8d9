"""The verdicts on the breakers, as a table and in words."""

from collections.abc import Iterable, Iterator

import numpy as np

from faultcli.errors import listing, notes_naming
from faultcli.model.equipment import NONE, DeviceKind
from faultcli.render.result import Block, Column, View, table
from faultcli.reports.configurations import CONFIGURATION
from faultcli.reports.notes import unsure_notes
from faultcli.studies.duty.breakers import Judgement
from faultcli.studies.duty.study import DutyStudy
from faultcli.studies.verdicts import Verdict

_COLUMNS = (
    Column("breaker", "Breaker"),
    Column("bus", "Bus"),
    Column("rating", "Rating"),
    Column("fault", "Fault"),
    Column("position", "Position"),
    Column("sym_ka", "Sym kA", ".3f"),
    Column("duty_ka", "Duty kA", ".3f"),
    Column("rated_ka", "Rated kA", ".3f"),
    Column("percent", "%", ".1f"),
    Column("verdict", "Verdict"),
)


def breakers_view(study: DutyStudy) -> View:
    case = study.case
    judged = study.judgements
    rows = np.array([each.breaker for each in judged], int)
    elements = case.breakers.element[rows].tolist()
    block: Block = {
        "breaker": case.breakers.names(rows),
        "rating": [each.rating.value for each in judged],
        "fault": [each.fault.kind for each in judged],
        "sym_ka": np.array([each.sym_ka for each in judged]),
        "duty_ka": np.array([each.duty_ka for each in judged]),
        "rated_ka": np.array([each.rated_ka for each in judged]),
        "percent": np.array([100 * each.loading for each in judged]),
        "verdict": [each.verdict.value for each in judged],
        "bus": case.bus_names(case.breakers.bus[rows]),
        "element": ["" if element == NONE else case.element_ids[element] for element in elements],
        "position": [each.position.value for each in judged],
    }
    if not case.configurations:
        return View("Breakers", table("breakers", block), _COLUMNS)
    block[CONFIGURATION.key] = [each.configuration for each in judged]
    return View("Breakers", table("breakers", block), [*_COLUMNS, CONFIGURATION])


def _names(study: DutyStudy, judgements: Iterable[Judgement]) -> list[str]:
    return list(dict.fromkeys(study.case.breakers.ids[each.breaker] for each in judgements))


def conclusion(study: DutyStudy) -> str:
    margin = study.request.margin
    limit = f"{100 * (1 - margin):g}% of its rating" if margin else "its rating"
    over = _names(study, (each for each in study.judgements if each.verdict in (Verdict.MARGINAL, Verdict.FAIL)))
    unsure = _names(study, (each for each in study.judgements if each.verdict == Verdict.UNSURE))
    sentences = [f"Over {limit}: {listing(over, 40)}."] if over else []
    if unsure:
        sentences.append(f"Unsure, until the case is settled: {listing(unsure, 40)}.")
    text = " ".join(sentences) or f"No breaker is over {limit}."
    judged = _names(study, (each for each in study.judgements if each.verdict != Verdict.NONE))
    if skipped := set(_names(study, study.judgements)) - set(judged):
        text += f" Not judged: {listing(sorted(skipped))}."
    return text


def breaker_notes(study: DutyStudy, table_is_shown: bool) -> Iterator[str]:
    case = study.case
    breakers = case.breakers
    rows = study.breakers
    if table_is_shown and not len(rows):
        yield "there is no breaker to judge. --table needed gives the ratings that one would need."
    if not table_is_shown and any(each.verdict.fails_the_run for each in study.judgements):
        yield "a breaker is unsure, or over its rating or its margin: see --table breakers."
    yield from unsure_notes((breakers.ids[each.breaker], each.doubts) for each in study.judgements)
    yield from notes_naming(
        _names(study, (each for each in study.judgements if np.isnan(each.duty_ka) and each.is_whole)),
        "IEC 60909 has ip in place of a momentary current, so that rating of {} is not judged.",
    )
    yield from notes_naming(
        _names(study, (each for each in study.judgements if each.sym_ka == 0)),
        "none of these faults draws a current through {}, so there is no verdict on it.",
    )
    on_element = rows[breakers.element[rows] != NONE]
    yield from notes_naming(
        breakers.names(on_element[case.unit_count[breakers.element[on_element]] > 1]),
        "{} is on a row with `count` or `parallel`, and may switch all its units or just one. The worse of the two "
        "is taken, which errs high for cables that are always switched together.",
    )
    if study.request.method == "classical":
        yield from notes_naming(
            breakers.names(rows[breakers.kind[rows] != DeviceKind.HV]),
            "the classical method takes no account of X/R, which may overload {}. Use --method ansi or iec60909.",
        )
    if study.request.method == "iec60909":
        timed = rows[~np.isnan(breakers.cycles[rows])]
        yield from notes_naming(
            breakers.names(timed), "IEC 60909 takes the delay from --tmin, not from the `cycles` of {}."
        )
    if study.request.method != "classical":
        guessed = rows[~breakers.has_kind[rows] & (breakers.kind[rows] == DeviceKind.LV_POWER)]
        yield from notes_naming(breakers.names(guessed), "{} has no kind, and at low voltage is taken as lv-power.")
