"""The errors that faultcli raises on purpose, and the words that they are made of."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

MOST_PROBLEMS_SHOWN = 100


class FaultcliError(Exception):
    """Input that cannot be read, or a study that has no answer. The command line exits with status 2."""


class Problem(NamedTuple):
    """One thing wrong with a file: where it is, and what to do about it."""

    message: str
    file: str = ""
    line: int | None = None
    element: str = ""
    column: str = ""

    def __str__(self) -> str:
        place = self.file
        if self.line is not None:
            place += f", row {self.line}, column {self.column}" if self.column else f":{self.line}"
        return ": ".join(part for part in (place, self.element, self.message) if part)


class CaseError(FaultcliError):
    """Every problem found in a case or an imported file."""

    def __init__(self, problems: Iterable[Problem], unlisted: int = 0, advice: Sequence[str] = ()) -> None:
        self.problems = sorted(dict.fromkeys(problems), key=lambda problem: (problem.file, problem.line or 0))
        lines = [str(problem) for problem in self.problems[:MOST_PROBLEMS_SHOWN]]
        total = len(self.problems) + unlisted
        if total > len(lines):
            lines.append(f"... and {total - len(lines)} more")
        text = lines[0] if total == 1 else "\n  ".join([f"{total} problems", *lines])
        super().__init__("\n".join([text, *advice]))


class BadValue(FaultcliError):
    """Text that is no value of the kind wanted. Whoever knows its place adds that."""


def listing(names: Sequence[str], most: int = 12) -> str:
    """Names for a message, cut short when there are many."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def quoted(text: object) -> str:
    """A user's text for a message: short, with control characters spelt out."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def did_you_mean(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    """A sentence that offers the nearest choice, or `otherwise` when none is near."""
    import difflib

    look_alikes = str.maketrans("ol", "01")
    folded = {choice.lower().translate(look_alikes): choice for choice in choices}
    near = difflib.get_close_matches(word[:100].lower().translate(look_alikes), folded, n=1, cutoff=0.6)
    return f"Did you mean {quoted(folded[near[0]])}?" if near else otherwise


def notes_naming(names: Sequence[str], text: str) -> list[str]:
    """`text` has a {} for the names. With no names there is no note."""
    return [text.format(listing(names))] if len(names) else []
