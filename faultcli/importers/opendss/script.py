"""An OpenDSS script as lines of words, and the files that it redirects to."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from faultcli.errors import quoted
from faultcli.importers.records import Origin

_CLOSING = {'"': '"', "'": "'", "(": ")", "[": "]", "{": "}"}
_WORD = r""""[^"]*"?|'[^']*'?|\([^)]*\)?|\[[^\]]*\]?|\{[^}]*\}?|(?:[^\s,=!/]|/(?!/))+"""
_PARAMETER = re.compile(
    rf"\s*(?:(?P<comment>!|//)|(?P<first>{_WORD})?\s*(?:(?P<equals>=)\s*(?P<second>{_WORD})?)?)\s*,?"
)
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ufeff]")


class Parameter(NamedTuple):
    name: str  # in lower case; none for a value that is known by its position
    written: str  # with its quotes or brackets

    @property
    def value(self) -> str:
        closing = _CLOSING.get(self.written[:1])
        return self.written[1:].removesuffix(closing).strip() if closing else self.written

    def __str__(self) -> str:
        written = self.written or '""'
        closing = _CLOSING.get(written[0], "")
        if closing and not written[1:].endswith(closing):
            written += closing
        return f"{self.name}={written}" if self.name else written


def script_lines(text: str, file: str) -> Iterator[tuple[list[Parameter], Origin]]:
    """Those that are not empty. A block comment starts at the start of a line, and takes whole lines."""
    in_comment = False
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        line = _CONTROL.sub(" ", line).strip()
        if in_comment or line.startswith("/*"):
            in_comment = "*/" not in line
        elif parameters := _parameters("~ " + line[1:] if line.startswith("~") else line):
            yield parameters, Origin(file, number)


def _parameters(line: str) -> list[Parameter]:
    found = []
    position = 0
    while position < len(line):
        match = _PARAMETER.match(line, position)
        if match is None or match["comment"] or match.end() == position:
            break
        position = match.end()
        if match["equals"]:
            name = Parameter("", match["first"] or "").value
            found.append(Parameter(name.lower(), match["second"] or ""))
        else:
            found.append(Parameter("", match["first"] or ""))
    while found and found[-1] == ("", ""):
        found.pop()
    return found


def find_file(name: str, folder: Path, origin: Origin) -> Path:
    """In any letter case, with either slash. A path of another computer is tried by its last parts."""
    parts = [part for part in re.split(r"[\\/]+", name.strip()) if part]
    is_absolute = bool(re.match(r"[\\/]|[A-Za-z]:", name))
    tries = [(folder, parts)]
    if is_absolute:
        tries = [(Path(Path(name).anchor or "/"), parts[1:] if Path(name).drive else parts)]
        tries += [(folder, parts[start:]) for start in range(1, len(parts))]
    for start, way in tries:
        for ending in ("", ".dss") if way else ():
            path = _in_any_case(start, [*way[:-1], way[-1] + ending], origin)
            if path and os.path.isfile(path):
                return path
    raise origin.error(f"there is no file {quoted(name)} in {folder}. Put it there, or delete this line.")


def _in_any_case(path: Path, parts: list[str], origin: Origin) -> Path | None:
    for part in parts:
        if os.path.exists(path / part):
            path /= part
            continue
        try:
            alike = sorted(name for name in os.listdir(path) if name.casefold() == part.casefold())
        except OSError:
            return None
        if len(alike) > 1:
            raise origin.error(f"{quoted(part)} may be {' or '.join(alike)}. Spell it as the one that is meant.")
        if not alike:
            return None
        path /= alike[0]
    return path
