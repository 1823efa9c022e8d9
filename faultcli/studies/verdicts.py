"""What a check says of one item."""

from collections.abc import Iterable
from enum import StrEnum


class Verdict(StrEnum):
    """From the best to the worst."""

    NONE = ""  # there is nothing to judge it by
    PASS = "pass"
    UNSURE = "unsure"  # it would pass, but a doubt or a gap in the data stands in the way
    MARGINAL = "marginal"
    FAIL = "fail"

    @property
    def severity(self) -> int:
        return list(Verdict).index(self)

    @property
    def fails_the_run(self) -> bool:
        return self not in (Verdict.NONE, Verdict.PASS)


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=lambda verdict: verdict.severity, default=Verdict.NONE)
