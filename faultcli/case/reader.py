"""A case file, and the tables that it names, as typed sections."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from faultcli.case import names
from faultcli.case.fields import ELEMENT_SECTIONS, FORMAT_VERSION, SECTIONS, SETTINGS
from faultcli.case.rows import Log, Rows, unknown_key, yaml_rows
from faultcli.case.section import Section
from faultcli.case.text import decode, file_error, read_bytes
from faultcli.case.values import key_name
from faultcli.case.yaml_tree import Mapping, parse_yaml
from faultcli.errors import CaseError, Problem, quoted


class CaseFile(NamedTuple):
    """What a case says, in its author's units. What is wrong with it is in `log`."""

    path: Path
    settings: Section  # the top-level keys, as one row
    sections: dict[str, Section]
    bus_index: dict[str, int]
    element_index: dict[str, int]  # numbered through ELEMENT_SECTIONS
    contents: dict[Path, bytes]  # of every file read, for a fingerprint of the input
    log: Log


def read_case(path: Path) -> CaseFile:
    log = Log()
    contents = {path: read_bytes(path)}
    top = parse_yaml(decode(contents[path], path), str(path))
    if not isinstance(top, Mapping):
        advice = "See `faultcli example plant`; for another tool's file, use `faultcli import`."
        raise file_error(path, f"this is not a case, which has keys such as buses and lines. {advice}", 1)
    settings, parts = _split_top_level(top, str(path), log)
    defaults = _defaults(parts.pop("defaults", ("", 0)), str(path), log)
    sections = {}
    for name, fields in SECTIONS.items():
        rows = _rows(name, *parts.get(name, ("", 0)), path, contents, log)
        sections[name] = Section(rows, fields, defaults.get(name))
    if not len(sections["buses"]):
        sections["buses"] = _implied_buses(sections, defaults.get("buses"), str(path), log)
    bus_index = names.name_rows([sections["buses"]])
    element_index = names.name_rows([sections[name] for name in ELEMENT_SECTIONS])
    _number_elements(sections)
    names.name_rows([sections["breakers"]])
    sections["scenarios"].ids = [name or "" for name in names.typed_names(sections["scenarios"], "id")]
    for section in sections.values():
        section.require()
        names.link_buses(section, bus_index)
    if not bus_index:
        log.problems.append(Problem("the case has no buses. See `faultcli example plant`.", str(path), 1))
        raise CaseError(log.problems, log.unlisted)
    return CaseFile(path, settings, sections, bus_index, element_index, contents, log)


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


def _rows(name: str, value: Any, line: int, path: Path, contents: dict[Path, bytes], log: Log) -> Rows:
    if isinstance(value, list) or value in ("", "~", "null"):
        return yaml_rows(name, value if isinstance(value, list) else [], SECTIONS[name], str(path), line, log)
    if not isinstance(value, str):
        message = f"{name} must be a list of rows, each starting with a dash, or the path of a table."
        log.problems.append(Problem(message, str(path), line))
        return Rows(name, str(path), log)
    from faultcli.case.tables import table_rows

    file = value.strip().replace("\\", "/")
    sheet = ""
    if ".xlsx#" in file.lower():
        file, _, sheet = file.rpartition("#")
    try:
        data = contents[path.parent / file] = read_bytes(path.parent / file)
    except CaseError as error:
        log.problems.append(Problem(str(error), str(path), line, name))
        return Rows(name, str(path), log)
    try:
        return table_rows(name, data, path.parent / file, sheet, log)
    except CaseError as error:
        log.problems += error.problems
        return Rows(name, str(path), log)


def _implied_buses(sections: dict[str, Section], defaults: Section | None, file: str, log: Log) -> Section:
    """With no `buses`, every name that an element uses is a bus."""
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
    alike: dict[str, str] = {}
    for name in rows.cells["id"]:
        if (twin := alike.setdefault(name.casefold().lstrip("0"), name)) != name:
            log.warnings.append(Problem(f"{twin} and {name} are two buses. If they are one, spell them alike.", file))
    if "0" in used:
        message = "bus 0 is a bus like any other, not the reference. A branch to ground is a generator or a grounding."
        log.warnings.append(Problem(message, file))
    return Section(rows, SECTIONS["buses"], defaults)
