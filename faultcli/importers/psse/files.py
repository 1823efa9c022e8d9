"""The syntax that .raw and .seq files share: fields, comments, and sections that end with a 0."""

import re
from collections.abc import Iterator
from pathlib import Path

from faultcli.importers.records import Origin, Record, refuse_too_many

VERSIONS = range(30, 37)
_PIECE = re.compile(r"""'[^']*'|"[^"]*"|[^\s,'"/]+|\S""")


def split_fields(line: str, origin: Origin) -> list[str]:
    """Commas or blanks part the fields, two commas leave one out, and a slash starts a comment."""
    fields: list[str] = []
    after_comma = True
    for piece in _PIECE.findall(line):
        if piece == "/":
            break
        if piece in ("'", '"'):
            raise origin.error("a quote opens here and never closes. Close it.")
        if piece == "," and after_comma:
            fields.append("")
        elif piece != ",":
            fields.append(piece[1:-1].strip() if piece[0] in "'\"" else piece)
        after_comma = piece == ","
    return fields


class Lines:
    """The lines of one file, taken in turn."""

    def __init__(self, text: str, path: Path) -> None:
        self.file = str(path)
        self.lines = text.rstrip().split("\n")
        self.at = 0
        self.quit = False  # a Q has ended the data
        self.cut_before = ""  # the first section that the file lacks, with no Q to say so

    def origin(self, record: str = "") -> Origin:
        return Origin(self.file, max(self.at, 1), record)

    def peek(self) -> str | None:
        """The next line of data; None at the end."""
        while self.at < len(self.lines):
            if (line := self.lines[self.at].strip()) and not line.startswith("@!"):
                return line
            self.at += 1
        return None

    def title(self) -> str:
        """A line of free text, which may be empty."""
        self.at += 1
        return self.lines[self.at - 1].strip() if self.at <= len(self.lines) else ""

    def fields(self, noun: str) -> list[str]:
        if (line := self.peek()) is None:
            raise self.origin(noun).error("the file ends inside this section. Check that it is whole.")
        self.at += 1
        return split_fields(line, self.origin(noun))

    def record(self, noun: str, names: str) -> Record:
        return self.named(self.fields(noun), noun, names)

    def named(self, fields: list[str], noun: str, names: str) -> Record:
        """The line that was taken last, as a record."""
        return Record(dict(zip(names.split(), fields, strict=False)), self.origin(noun))

    def keyword_lines(self) -> list[str]:
        """The system-wide section of version 34 on, which some writers leave out."""
        found = []
        while (line := self.peek()) and line[0].isalpha() and line.upper() != "Q":
            found.append(self.title())
        if line and split_fields(line, self.origin())[:1] == ["0"]:
            self.at += 1
        return found

    def section(self, noun: str, needed: bool = False) -> Iterator[list[str]]:
        """The first line of each record. The caller takes any further lines before it asks for the next."""
        if not self.quit and not needed and self.peek() is None:
            self.cut_before = self.cut_before or noun
            return
        count = 0
        while not self.quit:
            quoted_name = (self.peek() or "")[:1] in ("'", '"')
            fields = self.fields(noun)
            if fields and not quoted_name and fields[0].upper() in ("0", "Q"):
                self.quit = fields[0] != "0"
                return
            if fields:
                count += 1
                refuse_too_many(count, self.origin(noun))
                yield fields

    def count_rest(self) -> int:
        """The lines of data in the sections that remain."""
        count = 0
        while not self.quit and self.peek():
            count += sum(1 for _ in self.section("last sections"))
        return count

    def records(self, noun: str, names: str, needed: bool = False) -> list[Record]:
        columns = names.split()
        return [
            Record(dict(zip(columns, fields, strict=False)), self.origin(noun)) for fields in self.section(noun, needed)
        ]


def changes_a_case(header: Record) -> bool:
    """IC 1 marks data to be added to another case. Some programs write it on whole cases too."""
    return header.code("IC", range(2), 0) == 1


def checked_version(header: Record, version: int) -> int:
    if version not in VERSIONS:
        raise header.origin.error(f"this is version {version}. Save it as one from {VERSIONS[0]} to {VERSIONS[-1]}.")
    return version
