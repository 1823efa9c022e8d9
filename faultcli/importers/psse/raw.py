"""The sections of a .raw file, in the order that each version has them."""

import math
import re

from faultcli.importers.input_file import InputFile
from faultcli.importers.psse import layouts
from faultcli.importers.psse.files import Lines, checked_version
from faultcli.importers.psse.power_flow import (
    CONVERTERS,
    DEFAULT_THRSHZ_PU,
    SUBSTATIONS,
    PowerFlow,
    Transformer,
    checked_correction,
)
from faultcli.importers.records import Record

_RATING_SET_FIELDS = 14
_SWITCHING_DEVICE_36_FIELDS = 10


def read_raw(file: InputFile) -> PowerFlow:
    lines = Lines(file.text, file.path)
    header = lines.record("first line", "IC SBASE REV XFRRAT NXFRAT BASFRQ")
    version = checked_version(header, _stated_version(lines, header))
    raw = PowerFlow(header, version, titles=[lines.title(), lines.title()])
    if version >= 34:
        _read_system_wide(lines, raw)
    raw.buses = lines.records("bus", layouts.bus(version), needed=True)
    raw.loads = lines.records("load", layouts.LOAD, needed=True)
    if version > 30:
        raw.shunts = lines.records("fixed shunt", layouts.FIXED_SHUNT, needed=True)
    # Other programs write REV 36 over the layout of 35. In that, a generator's bus number comes next.
    has_layout_36 = version >= 36 and not re.match("[1-9]", lines.peek() or "")
    if has_layout_36:
        _count(lines, raw, "voltage droop controls")
    raw.machines = lines.records("generator", layouts.generator(version), needed=True)
    if has_layout_36:
        _skip_rating_sets(lines)
    _read_branches(lines, raw, has_layout_36)
    _read_middle_sections(lines, raw)
    if version >= 33:
        _read_late_sections(lines, raw, has_layout_36)
    if version < 34:
        raw.unread["lines after the last section that is known"] = lines.count_rest()
    raw.cut_before = lines.cut_before
    return raw


def _stated_version(lines: Lines, header: Record) -> int:
    """Version 30 may state it only in the comment that PSS/E puts on the first line."""
    if header.optional("REV") is not None:
        return header.integer("REV")
    if stated := re.search(r"PSS\S{0,5}E[- ]([0-9]{2})\b", lines.lines[lines.at - 1], re.I):
        return int(stated[1])
    raise header.origin.error("it states no version. Add that as the third field, as in `0, 100.0, 30`.")


def _read_system_wide(lines: Lines, raw: PowerFlow) -> None:
    if threshold := re.search(r"THRSHZ\s*=\s*([^\s,]+)", " ".join(lines.keyword_lines())):
        settings = Record({"THRSHZ": threshold[1]}, raw.header.origin)
        raw.zero_impedance_pu = settings.number("THRSHZ", DEFAULT_THRSHZ_PU)


def _skip_rating_sets(lines: Lines) -> None:
    noun = "switching device rating set"
    for fields in lines.section(noun, needed=True):
        if len(fields) > _RATING_SET_FIELDS or all(field.lstrip("-").isdigit() for field in fields[:2]):
            raise lines.origin(noun).error(
                "this is a branch, where version 36 has the rating sets of switching devices. "
                "Add a line with a 0 before the branches, or save the case again."
            )


def _read_branches(lines: Lines, raw: PowerFlow, has_layout_36: bool) -> None:
    version = raw.version
    names = layouts.branch(version)
    for fields in lines.section("branch", needed=True):
        branch = lines.named(fields, "branch", names)
        # After ST come MET, LEN and pairs of owner and share. Version 36 puts BP before them, so their number is odd.
        after_status = fields[len(names.split()) :]
        if has_layout_36 and len(after_status) >= 3 and len(after_status) % 2 == 1:
            branch.fields["BP"] = after_status[0]
        raw.branches.append(branch)
    if version >= 34:
        for fields in lines.section("switching device", needed=True):
            names_a_rating_set = has_layout_36 and len(fields) <= _SWITCHING_DEVICE_36_FIELDS
            names = layouts.SWITCHING_DEVICE_36 if names_a_rating_set else layouts.SWITCHING_DEVICE
            raw.switches.append(lines.named(fields, "switching device", names))
    for fields in lines.section("transformer", needed=True):
        raw.transformers.append(_transformer(lines, fields, version))


def _transformer(lines: Lines, fields: list[str], version: int) -> Transformer:
    head = lines.named(fields, "transformer", layouts.TRANSFORMER)
    impedances = lines.record("transformer", layouts.TRANSFORMER_IMPEDANCES)
    winding_count = 3 if head.integer("K", 0) else 2
    windings = [lines.record("transformer", layouts.winding(version)) for _ in range(winding_count)]
    return Transformer(head, impedances, windings)


def _read_middle_sections(lines: Lines, raw: PowerFlow) -> None:
    _count(lines, raw, "area records")
    _count(lines, raw, "two-terminal HVDC lines", further_lines=2)
    _count(lines, raw, "VSC HVDC lines", further_lines=2)
    if raw.version == 30:
        raw.switched_shunts = lines.records("switched shunt", layouts.switched_shunt(raw.version))
    for fields in lines.section("impedance correction table"):
        _read_correction(lines, raw, fields)
    noun = "multi-terminal HVDC lines"
    raw.unread[noun] = 0
    for fields in lines.section(noun):
        raw.unread[noun] += 1
        _skip_items(lines, noun, counts=fields[1:4], per_line=1)  # converters, DC buses and DC links
    for noun in ("multi-section line groupings", "zone records", "transfer records", "owner records", "FACTS devices"):
        _count(lines, raw, noun)
    if raw.version > 30:
        raw.switched_shunts = lines.records("switched shunt", layouts.switched_shunt(raw.version))


def _read_late_sections(lines: Lines, raw: PowerFlow, has_layout_36: bool) -> None:
    noun = "GNE devices"
    raw.unread[noun] = 0
    for fields in lines.section(noun):
        raw.unread[noun] += 1
        terminals = lines.named(fields, noun, "NAME MODEL NTERM").integer("NTERM", 1)
        lines.fields(noun)
        _skip_items(lines, noun, counts=fields[3 + terminals :][:3], per_line=10)  # reals, integers and texts
    if has_layout_36:
        raw.induction_machines = lines.records("induction machine", layouts.INDUCTION_MACHINE_36)
        for noun in ("load types", "interfaces", "interface elements"):
            _count(lines, raw, noun)
    else:
        raw.induction_machines = lines.records("induction machine", layouts.INDUCTION_MACHINE)
    if raw.version >= 34 and any(lines.section("substation")):  # the last section, so no more need be read
        raw.unread[SUBSTATIONS] = 1


def _count(lines: Lines, raw: PowerFlow, noun: str, further_lines: int = 0) -> None:
    names = CONVERTERS[noun].first_fields if noun in CONVERTERS else ""
    for fields in lines.section(noun):
        raw.count_unread(noun, lines.named(fields, noun, names))
        for _ in range(further_lines):
            lines.fields(noun)


def _skip_items(lines: Lines, noun: str, counts: list[str], per_line: int) -> None:
    """The further lines of a record whose first line counts its items."""
    for count in counts:
        items = Record({"a count": count}, lines.origin(noun)).integer("a count", 0)
        for _ in range(math.ceil(items / per_line)):
            lines.fields(noun)


def _read_correction(lines: Lines, raw: PowerFlow, fields: list[str]) -> None:
    """Pairs T, F on one line; from version 34, triples with a complex F, six a line, up to one of zeros."""
    noun = "impedance correction table"
    width = 3 if raw.version >= 34 else 2
    origin = lines.origin(noun)

    def numbers(cells: list[str]) -> list[float]:
        return [Record({"a field": cell}, lines.origin(noun)).number("a field", 0) for cell in cells]

    number, *values = numbers(fields)
    on_line = len(values)
    while width == 3 and on_line == 18 and any(values[-2:]):
        more = numbers(lines.fields(noun))
        values += more
        on_line = len(more)
    points = [(values[k], complex(*values[k + 1 : k + width])) for k in range(0, len(values) - width + 1, width)]
    raw.corrections[int(number)] = checked_correction(points, origin)
