"""The zdata matrices of Saadat's programs: a list of impedances for each sequence, with bus 0 as the reference."""

import math
from collections import defaultdict, deque
from pathlib import Path

from faultcli.case.text import file_error
from faultcli.importers.assumptions import Assumptions
from faultcli.importers.draft import Draft, Row
from faultcli.importers.elements import parts
from faultcli.importers.input_file import InputFile
from faultcli.importers.matlab import Script
from faultcli.importers.records import Record
from faultcli.importers.signatures import is_zdata_script
from faultcli.importers.zdata_table import COLUMNS, read_table

SEQUENCES = ("positive", "zero", "negative")
_VARIABLES = (("zdata1", "zdata"), ("zdata0",), ("zdata2",))

Matrices = dict[str, tuple[str, list[Record]]]  # by sequence: where it is from, and its rows
Ends = tuple[int, int]


def read_zdata(files: list[InputFile], assumptions: Assumptions) -> Draft:
    """The matrices hold every figure, so no assumption is used."""
    matrices: Matrices = {}
    replaced = []
    for sequence, file in zip(SEQUENCES, files, strict=False):
        if is_zdata_script(file):
            found, names = _script_matrices(file.text, file.path)
            replaced += names
            if [source.lower() for source, _ in found.values()] == ["zdata"]:  # a name that tells no sequence
                found = {sequence: (file.name, found["positive"][1])}
        else:
            found = {sequence: (file.name, read_table(file))}
        if twice := found.keys() & matrices.keys():
            raise file_error(file.path, f"the {min(twice)} sequence is given twice. Give it in one file.")
        matrices |= found
    draft = _draft_of(matrices, files)
    for name in replaced:
        draft.leave_out("earlier values of a matrix that the script sets again", name)
    return draft


def _script_matrices(text: str, path: Path) -> tuple[Matrices, list[str]]:
    """Also gives the matrices that the script sets more than once."""
    script = Script(text, str(path))
    matrices: Matrices = {}
    for sequence, names in zip(SEQUENCES, _VARIABLES, strict=True):
        found = [name for name in script.workspace.values if name.lower() in names]
        if len(found) > 1:
            raise file_error(path, f"both {found[0]} and {found[1]} could be the {sequence} sequence. Keep one.")
        if found:
            records = script.records(found[0], [*COLUMNS, "more"], len(COLUMNS))
            if not records or "more" in records[0].fields:
                raise file_error(path, f"{found[0]} must have rows of four numbers: from, to, R, X.")
            matrices[sequence] = found[0], records
    return matrices, [name for name, _ in matrices.values() if name in script.replaced]


def _draft_of(matrices: Matrices, files: list[InputFile]) -> Draft:
    if "positive" not in matrices:
        raise file_error(files[0].place, "there is no positive sequence. Name its matrix zdata or zdata1.")
    draft = Draft(f"the zdata of {', '.join(file.name for file in files)}", files[0].path.stem, 100.0)
    draft.set("base_mva", 100, "assumed: it changes the MVA of a fault, and no result in per unit")
    draft.set("prefault", "flat")
    draft.assume("base of 100 MVA; with no kV, currents are in per unit only")
    for sequence, (source, records) in matrices.items():
        draft.take(f"rows of {source} as the {sequence} sequence", len(records))
        with_notes = [record for record in records if record.text("note")]
        draft.leave_out("words in other columns, which change nothing", number=len(with_notes))
    positive = matrices["positive"][1]
    first_rows = {bus: record for record in reversed(positive) for bus in _ends(record) if bus}
    for bus in sorted(first_rows):
        draft.add_bus(str(bus), first_rows[bus].origin, {})
    others = {sequence: _rows_by_ends(matrices[sequence][1]) for sequence in SEQUENCES[1:] if sequence in matrices}
    for record in positive:
        if (z1 := _impedance(record)) is None:
            draft.take("open paths")
        else:
            _add_element(draft, record, z1, others)
    if not draft.rows["generators"]:
        raise positive[0].origin.error("no row goes to bus 0, so nothing feeds a fault. Add the machines.")
    _add_left_over(draft, others)
    if "zero" not in others:
        draft.leave_out("zero sequence, as none was given: ground faults are refused")
    if "negative" not in others:
        draft.assume("negative sequence equal to the positive")
    return draft


def _ends(record: Record) -> Ends:
    low, high = sorted((record.integer("from"), record.integer("to")))
    if low < 0 or low == high:
        raise record.origin.error(f"it joins bus {low} and bus {high}. Give two different buses, with 0 for ground.")
    return low, high


def _impedance(record: Record) -> complex | None:
    """None for an open path."""
    if any(math.isinf(record.fields[name]) for name in "RX"):
        return None
    return complex(record.number("R"), record.number("X"))


def _rows_by_ends(records: list[Record]) -> dict[Ends, deque[Record]]:
    """By pair of buses. Rows in parallel meet those of the positive sequence in the order of the file."""
    rows: dict[Ends, deque[Record]] = defaultdict(deque)
    for record in records:
        rows[_ends(record)].append(record)
    return rows


def _add_element(draft: Draft, record: Record, z1: complex, others: dict[str, dict[Ends, deque[Record]]]) -> None:
    ends = _ends(record)
    z = {sequence: _impedance(rows[ends].popleft()) for sequence, rows in others.items() if rows.get(ends)}
    z2 = z.get("negative")
    z0 = z.get("zero")
    if "negative" in others and z2 is None:
        raise record.origin.error("the negative sequence has no impedance between these buses. Add its row.")
    keys: Row = parts("1", z1) | (parts("2", z2) if z2 is not None and z2 != z1 else {})
    if z0 is not None:
        keys |= parts("0", z0)
    elif "zero" in others:
        keys |= {"z0": "open"} if ends[0] else {"connection": "Y"}
    note = {"description": record.text("note") or None}
    keys |= note
    start = str(record.integer("from"))
    end = str(record.integer("to"))
    if not ends[0]:
        name = draft.add("generators", f"G{ends[1]}", record.origin, {"bus": str(ends[1]), **keys})["id"]
        draft.take("sources, from the rows to bus 0")
    elif not z1 and not z2 and (z0 == 0 or "zero" not in others):
        name = draft.add("switches", f"S{start}-{end}", record.origin, {"from": start, "to": end, **note})["id"]
        draft.take("branches with no impedance as switches")
    else:
        name = draft.add("lines", f"L{start}-{end}", record.origin, {"from": start, "to": end, **keys})["id"]
        draft.take("branches as lines")
    if "zero" in others and "zero" not in z:
        draft.assume("paths open in the zero sequence, which has no row for them", name)
    elif "zero" in others and z0 is None:
        draft.take("open paths")


def _add_left_over(draft: Draft, others: dict[str, dict[Ends, deque[Record]]]) -> None:
    for sequence, rows in others.items():
        for record in (record for group in rows.values() for record in group):
            low, high = _ends(record)
            z = _impedance(record)
            if z is None:
                draft.take("open paths")
            elif sequence == "zero" and low == 0 and str(high) in draft.buses:
                draft.add("groundings", f"GT{high}", record.origin, {"bus": str(high), **parts("0", z)})
                draft.take("groundings, from the other zero-sequence rows to bus 0")
            else:
                raise record.origin.error(
                    f"this {sequence}-sequence row between bus {low} and bus {high} has none in the positive sequence "
                    "to go with. Check its buses, and that the files are in the order positive, zero, negative."
                )
