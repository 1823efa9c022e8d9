"""A case file, and the tables that it names, as typed sections."""

import collections.abc
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from faultcli.case import names
from faultcli.case.doubts import Amendment
from faultcli.case.fields import ELEMENT_SECTIONS, FORMAT_VERSION, SECTIONS, SETTINGS
from faultcli.case.hints import unknown_key
from faultcli.case.readings import doubt_readings
from faultcli.case.rows import Log, Rows, yaml_rows
from faultcli.case.section import Section
from faultcli.case.tables import is_workbook, table_rows
from faultcli.case.text import code_page, decode, file_error, guessed_name, read_bytes
from faultcli.case.values import key_name
from faultcli.case.yaml_tree import Mapping, parse_yaml
from faultcli.errors import BadValue, CaseError, Problem, quoted

DEFAULT_HZ = 60.0


class CaseFile(NamedTuple):
    """What a case says, in its author's units. What is wrong with it is in `log`."""

    path: Path
    settings: Section  # the top-level keys, as one row
    sections: dict[str, Section]
    frequency_hz: float
    bus_index: dict[str, int]
    element_index: dict[str, int]  # numbered through ELEMENT_SECTIONS
    contents: dict[Path, bytes]  # of every file read, for a fingerprint of the input
    log: Log
    lists_buses: bool  # if not, every name that an element uses is a bus


def read_case(
    path: Path, contents: collections.abc.Mapping[Path, bytes] | None = None, amendments: Sequence[Amendment] = ()
) -> CaseFile:
    """`contents` are files that need not be read again, and `amendments` cells to be read otherwise."""
    log = Log()
    files = _Files(path, dict(contents or {}), log)
    top = parse_yaml(decode(files.read(path), path), str(path))
    if not isinstance(top, Mapping):
        advice = "See `faultcli example plant`; for another tool's file, use `faultcli import`."
        raise file_error(path, f"this is not a case, which has keys such as buses and lines. {advice}", 1)
    files.remark_on_guess(path, "save it as UTF-8")
    settings, parts = _split_top_level(top, str(path), log)
    files.encoding = _stated_encoding(settings)
    defaults = _defaults(parts.pop("defaults", ("", 0)), str(path), log)
    sections = {name: Section(files.rows(name, *parts.get(name, ("", 0))), SECTIONS[name]) for name in SECTIONS}
    lists_buses = len(sections["buses"]) > 0
    _complete(sections, defaults)

    bus_index = names.name_rows([sections["buses"]])
    element_index = names.name_rows([sections[name] for name in ELEMENT_SECTIONS])
    _number_elements(sections)
    for name in ("breakers", "configurations"):
        sections[name].require()
        names.name_rows([sections[name]])
    for name in ("scenarios", "curves"):  # rows may share an id
        sections[name].ids = [typed or "" for typed in names.typed_names(sections[name], "id")]
    names.name_stages(sections["protection"])
    names.name_rows([sections["enclosures"]])
    _amend({"settings": settings} | sections, amendments)
    frequency_hz = float(settings.number("frequency", DEFAULT_HZ)[0]) if settings.sound[0] else DEFAULT_HZ
    for section in sections.values():
        section.require()
        section.take_inductances(frequency_hz)
        names.link_buses(section, bus_index)
    if not bus_index:
        log.problems.append(Problem("the case has no buses. See `faultcli example plant`.", str(path), 1))
        raise CaseError(log.problems, log.unlisted)
    if not log.problems:
        doubt_readings([sections[name] for name in sections if name != "line_types"])
    return CaseFile(path, settings, sections, frequency_hz, bus_index, element_index, files.contents, log, lists_buses)


def _stated_encoding(settings: Section) -> str:
    (name,) = settings.objects("encoding")
    try:
        return code_page(name) if name else ""
    except BadValue as error:
        settings.rows.refuse(0, "encoding", f"encoding: {error}")
        return ""


def _complete(sections: dict[str, Section], defaults: dict[str, Section]) -> None:
    """A row's own keys come first, then those of its type, then the defaults."""

    def take_defaults(name: str, keys: list[str] | None = None) -> None:
        if name in defaults and len(defaults[name]):
            sections[name].take_defaults(defaults[name], keys)

    take_defaults("line_types")
    if "lines" in defaults and "type" in defaults["lines"].keys_used:
        take_defaults("lines", ["type"])
    _take_types(sections["lines"], sections["line_types"])
    for name in sections.keys() - {"line_types", "buses"}:
        take_defaults(name)
    if not len(sections["buses"]):
        sections["buses"] = _implied_buses(sections)
    take_defaults("buses")


def _take_types(lines: Section, types: Section) -> None:
    types.require()
    index = names.name_rows([types])
    if not lines.has("type").any():
        return
    typed = lines.objects("type")
    row = np.array([-1 if name is None else names.find(index, name) for name in typed], int)
    advice = "Add it to line_types; or, for a cable by name, write `conductor`."
    lines.refuse(lines.has("type") & (row < 0), "type", lambda k: names.unknown("line type", typed[k], index, advice))
    if len(types):
        lines.inherit(types, row, [key for key in types.keys_used if key not in ("id", "description")])


def _amend(sections: dict[str, Section], amendments: Sequence[Amendment]) -> None:
    texts: dict[tuple[str, str], dict[int, str]] = {}
    for amendment in amendments:
        texts.setdefault((amendment.section, amendment.key), {})[amendment.row] = amendment.text
    for (name, key), by_row in texts.items():
        sections[name].amend(key, by_row)


def _number_elements(sections: dict[str, Section]) -> None:
    first = 0
    for name in ELEMENT_SECTIONS:
        sections[name].elements = first + np.arange(len(sections[name]))
        first += len(sections[name])


def _split_top_level(top: Mapping, file: str, log: Log) -> tuple[Section, dict[str, tuple[Any, int]]]:
    scalars = Mapping()
    parts = {}
    unknown = []
    scalars.line = top.line
    scalars.key_lines = top.key_lines
    twice = list(top.repeated)
    for typed, value in top.items():
        key = key_name(typed)
        if key in SETTINGS:
            scalars[typed] = value
        elif key in parts:
            twice.append((typed, top.line_of(typed)))
        elif key in SECTIONS or key == "defaults":
            parts[key] = value, top.line_of(typed)
        else:
            unknown.append(typed)
    settings = Section(yaml_rows("settings", [scalars], SETTINGS, file, top.line, log), SETTINGS)
    if (version := settings.number("format")[0]) > FORMAT_VERSION:
        message = f"the case is in format {version:g}, and this faultcli reads up to {FORMAT_VERSION}."
        raise CaseError([settings.rows.problem(0, "format", message + " Please upgrade faultcli.")])
    for typed, line in twice:
        log.problems.append(Problem(f"{typed} is given twice. Join the two.", file, line))
    for typed in unknown:
        message = unknown_key(typed, None, [*SETTINGS, "defaults", *SECTIONS])
        if typed in top.anchored and "Did you mean" not in message:
            log.warnings.append(Problem(f"{quoted(typed)} is read only for its anchors.", file, top.line_of(typed)))
        else:
            log.problems.append(Problem(message, file, top.line_of(typed)))
    return settings, parts


def _defaults(part: tuple[Any, int], file: str, log: Log) -> dict[str, Section]:
    tree, line = part
    defaults: dict[str, Section] = {}
    if tree == "":
        return defaults
    if not isinstance(tree, Mapping):
        log.problems.append(Problem("write defaults by section, as {lines: {z0_z1: 3}}.", file, line))
        return defaults
    for typed, line in tree.repeated:
        log.problems.append(Problem(f"{typed} is given twice. Join the two.", file, line, "defaults"))
    for typed, row in tree.items():
        name = key_name(typed)
        line = tree.line_of(typed)
        if name not in SECTIONS:
            log.problems.append(Problem(unknown_key(typed, None, SECTIONS), file, line, "defaults"))
        elif name in defaults:
            log.problems.append(Problem(f"{typed} is given twice. Join the two.", file, line, "defaults"))
        else:
            fields = {key: field for key, field in SECTIONS[name].items() if key != "id"}
            defaults[name] = Section(yaml_rows(f"the defaults of {name}", [row], fields, file, line, log), fields)
    return defaults


class _Files:
    """The case file, and the tables that it names."""

    def __init__(self, path: Path, contents: dict[Path, bytes], log: Log) -> None:
        self.path = path
        self.contents = contents
        self.log = log
        self.encoding = ""

    def read(self, path: Path) -> bytes:
        if path not in self.contents:
            self.contents[path] = read_bytes(path)
        return self.contents[path]

    def remark_on_guess(self, path: Path, remedy: str) -> None:
        if name := guessed_name(self.contents[path]):
            message = f"this is not UTF-8, and is read as Windows-1252, which gives {quoted(name)}. If that is wrong, "
            self.log.remarks.append(Problem(f"{message}{remedy}.", str(path)))

    def rows(self, name: str, value: Any, line: int) -> Rows:
        """`value` is what stands under the section's name, on this line."""
        file = str(self.path)
        if isinstance(value, list) or value in ("", "~", "null"):
            return yaml_rows(name, value if isinstance(value, list) else [], SECTIONS[name], file, line, self.log)
        if isinstance(value, str):
            return self._table(name, value, line) or Rows(name, file, self.log)
        message = f"{name} must be a list of rows, each starting with a dash, or the path of a table."
        self.log.problems.append(Problem(message, file, line))
        return Rows(name, file, self.log)

    def _table(self, name: str, value: str, line: int) -> Rows | None:
        file = value.strip().replace("\\", "/")
        sheet = ""
        if ".xlsx#" in file.lower():
            file, _, sheet = file.rpartition("#")
        path = self.path.parent / file
        try:
            data = self.read(path)
        except CaseError as error:
            self.log.problems.append(Problem(str(error), str(self.path), line, name))
            return None
        try:
            rows = table_rows(name, data, path, sheet, self.encoding, self.log)
        except CaseError as error:
            self.log.problems += error.problems
            return None
        if not self.encoding and not is_workbook(data):
            self.remark_on_guess(path, "give the case its `encoding`, such as cp1250")
        return rows


def _implied_buses(sections: dict[str, Section]) -> Section:
    """With no `buses`, every name that an element uses is a bus."""
    file = sections["buses"].rows.file
    log = sections["buses"].rows.log
    used = {
        name
        for section in (sections[name] for name in ELEMENT_SECTIONS)
        for key, field in section.fields.items()
        if field.kind == "bus"
        for name in names.typed_names(section, key)
        if name
    }
    rows = Rows("buses", file, log)
    rows.cells["id"] = sorted(used, key=names.natural_order)
    rows.lines = [1] * len(used)
    spellings: dict[str, str] = {}
    for name in rows.cells["id"]:
        if (twin := spellings.setdefault(name.casefold().lstrip("0"), name)) != name:
            log.warnings.append(Problem(f"{twin} and {name} are two buses. If they are one, spell them alike.", file))
    if "0" in used:
        message = "bus 0 is a bus like any other, not the reference. A branch to ground is a generator or a grounding."
        log.warnings.append(Problem(message, file))
    return Section(rows, SECTIONS["buses"])
