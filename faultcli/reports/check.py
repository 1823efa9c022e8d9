"""The findings of `check`."""

import numpy as np

from faultcli.case.fields import NOUNS
from faultcli.errors import Problem, listing
from faultcli.model.case import Case
from faultcli.render.result import Heading, Part, Result, table
from faultcli.reports.wording import counted
from faultcli.studies.check import Findings


def check_result(case: Case, found: Findings, strict: bool) -> Result:
    warnings = [*case.warnings, *map(Problem, found.warnings)]
    if found.overloads:
        from faultcli.reports.protection.remedies import overload_notes

        warnings += map(Problem, overload_notes([found.overloads]))
    notes = [*case.remarks, *map(Problem, found.notes), *map(Problem, _notes(case, found))]
    findings = [("warning", problem) for problem in warnings] + [("note", problem) for problem in notes]
    rows = table(
        "findings",
        {
            "level": [level for level, _ in findings],
            "file": [problem.file for _, problem in findings],
            "line": np.array([problem.line for _, problem in findings], float),
            "element": [problem.element for _, problem in findings],
            "message": [problem.message for _, problem in findings],
        },
    )
    how_many = counted(len(warnings), "warning", "warnings") if warnings else "no warnings"
    parts: list[Part] = [
        Heading(f"{case.path}: no errors, {how_many}"),
        f"{case.name}: {_contents(case)}",
        *(f"{level}: {problem}" for level, problem in findings),
    ]
    return Result(case.name, [rows], lambda: parts, failed=strict and bool(warnings))


def _notes(case: Case, found: Findings) -> list[str]:
    notes = (
        (case.bus_names(found.unfed), "unfed: no source feeds bus {}."),
        (case.bus_names(found.fed_by_motors), "only motors feed bus {}."),
        (case.bus_names(found.ungrounded), "ungrounded: no path to ground from bus {}."),
        (case.element_names(found.without_zero_data), "no zero-sequence data for {}."),
        (case.bus_names(found.no_ground_faults), "for want of those data, ground faults are refused at bus {}."),
    )
    return [text.format(listing(names, 200)) for names, text in notes if names]


def _contents(case: Case) -> str:
    sizes = {
        name: len(written.lines)
        for name, written in case.written.items()
        if name not in ("scenarios", "line_types", "curves")
    }
    plural = {"protection": "stages"}
    return ", ".join(
        f"{size} {plural.get(name, name) if size > 1 else NOUNS[name][0]}" for name, size in sizes.items() if size
    )
