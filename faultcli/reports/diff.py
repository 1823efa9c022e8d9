"""The table of `diff`."""

from collections.abc import Iterator

import numpy as np

from faultcli.errors import listing
from faultcli.render.result import Block, Column, Heading, Part, Result, View, table, take
from faultcli.reports.configurations import CONFIGURATION
from faultcli.reports.wording import current_unit
from faultcli.studies.diff import Difference, Status


def diff_result(found: Difference, title: str, every_row: bool) -> Result:
    block: Block = {
        "location": [fault.bus for fault in found.new.faults],
        "fault": [fault.kind for fault in found.new.faults],
        "status": found.status.tolist(),
        "old_pu": found.old.pu,
        "new_pu": found.new.pu,
        "old_ka": found.old.ka,
        "new_ka": found.new.ka,
        "old_mva": found.old.mva,
        "new_mva": found.new.mva,
        "change_percent": 100 * found.change,
    }
    configurations = [fault.configuration for fault in found.new.faults]
    if any(configurations):
        block["configuration"] = configurations
    rows = table("diff", block if every_row else take(block, np.flatnonzero(found.counts)))
    number = {status: int((found.status == status).sum()) for status in Status}
    moved = ", ".join(f"{number[status]} {status}" for status in (Status.CHANGED, Status.ADDED, Status.REMOVED))
    parts: list[Part] = [
        Heading(f"Fault levels: {title}"),
        f"{moved}, and {number[Status.SAME]} within {100 * found.tolerance:g}%   faults {', '.join(found.kinds)}",
    ]
    if every_row or found.counts.any():
        unit = current_unit(np.fmax(found.old.ka, found.new.ka))
        columns = [Column("location", "Bus"), Column("fault", "Fault"), Column("status", "Status")]
        columns += [unit.column("old", "Old"), unit.column("new", "New"), Column("change_percent", "Change %", ".2f")]
        parts.append(View("", rows, [*columns, CONFIGURATION] if any(configurations) else columns))
    failed = bool(found.counts.any() or found.left_out)
    return Result(title, [rows], lambda: parts, lambda: _notes(found), failed=failed)


def _notes(found: Difference) -> Iterator[str]:
    if found.left_out:
        yield f"the comparison fails, as only one of the cases leaves out {'; '.join(found.left_out)}."
    added, removed = (
        {fault.bus.casefold() for fault, own in zip(found.new.faults, found.status, strict=True) if own == status}
        for status in (Status.ADDED, Status.REMOVED)
    )
    if added & removed:
        yield f"some buses differ only in letter case, and count as two: {listing(sorted(added & removed), 6)}."
    for solver in found.solvers:
        yield from solver.case.notes
        yield from solver.notes
    for solver in found.solvers if found.as_data_allow else ():
        if names := solver.case.bus_names(np.flatnonzero(solver.network.lacks_zero_data)):
            yield f"{solver.case.path} has no ground faults at bus {listing(names)}, for want of zero-sequence data."
