"""Verdicts are worked on what was typed, and again on the likelier reading of each doubt."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from faultcli.case.doubts import Doubt, Scope
from faultcli.errors import FaultcliError
from faultcli.model.case import Case
from faultcli.model.configurations import as_run, configured
from faultcli.model.load import read_otherwise
from faultcli.studies.verdicts import Verdict

Item = TypeVar("Item", bound=Hashable)
Answer = TypeVar("Answer")


class Finding(NamedTuple):
    verdict: Verdict
    figure: float  # that the verdict rests on


def doubts_of(case: Case, method: str) -> list[Doubt]:
    if method == "iec60909":
        return case.doubts_in(Scope.EVERY_STUDY, Scope.IEC_CURRENTS, Scope.IEC_TIMES)
    return case.doubts_in(Scope.EVERY_STUDY)


def overturned(
    cases: Sequence[Case],
    doubts: Sequence[Doubt],
    as_typed: Mapping[Item, Finding],
    work: Callable[[list[Case]], Mapping[Item, Finding]],
) -> dict[Item, list[Doubt]]:
    """The items that pass as typed and not in some other reading, each with the doubts of that reading.

    `cases` are the configurations, and `work` gives the findings of the same study on other ones.
    """
    passing = [item for item, finding in as_typed.items() if finding.verdict == Verdict.PASS]
    found: dict[Item, list[Doubt]] = {}
    for reading, findings in other_readings(cases, doubts if passing else (), work):
        for item in passing:
            other = findings.get(item) if findings else None  # what has no answer in a reading does not pass in it
            if item not in found and not _still_passes(as_typed[item], other, reading[0].is_gap):
                found[item] = reading
    return found


def other_readings(
    cases: Sequence[Case], doubts: Sequence[Doubt], work: Callable[[list[Case]], Answer]
) -> Iterator[tuple[list[Doubt], Answer | None]]:
    """The doubts of each other reading, with the study of it; None if it has no answer."""
    for reading in _readings(doubts):
        try:
            other = read_otherwise(cases[0], reading)
            answer = work([configured(other, case.configuration, as_run(case)) for case in cases])
        except FaultcliError:
            answer = None
        yield reading, answer


def _readings(doubts: Sequence[Doubt]) -> list[list[Doubt]]:
    """Each alone, as two may cancel; and all together, as two may add up."""
    likelier = [doubt for doubt in doubts if not doubt.is_gap]
    alone = [[doubt] for doubt in doubts]
    return [*alone, likelier] if len(likelier) > 1 else alone


def _still_passes(as_typed: Finding, other: Finding | None, is_gap: bool) -> bool:
    if other is None or other.verdict != Verdict.PASS:
        return False
    return not is_gap or math.isclose(as_typed.figure, other.figure, rel_tol=1e-7)
