"""The result of `protect`: the tables for named faults, those of the gate, or both."""

from collections.abc import Sequence

from faultcli.errors import FaultcliError
from faultcli.model.case import Case
from faultcli.render.result import Result
from faultcli.reports.configurations import joined_results
from faultcli.reports.protection import gate, named
from faultcli.studies.protection.gate import Gate, Limits
from faultcli.studies.protection.named import NamedFaults
from faultcli.studies.request import Request

TABLES = (*named.TABLES, *gate.TABLES)


def gives_verdicts(names: Sequence[str]) -> bool:
    return any(name in gate.TABLES for name in names)


def chosen_tables(request: Request, limits: Limits, asked: Sequence[str], only_one: bool = False) -> list[str]:
    """Also refuses the limits that those tables have no use for."""
    is_named = request.faults or request.buses or request.lines or request.scenarios
    names = list(asked or (named.TABLES[:2] if is_named else gate.TABLES))
    if only_one and is_named and not asked:
        names = names[:1]
    for option, value, tables in (
        ("--gap", limits.gap_s, ["pairs"]),
        ("--within", limits.within_s, ["clearing"]),
        ("--motor-cycles", limits.motor_cycles, ["sequence", "clearing"]),
    ):
        if value is not None and not set(tables) & set(names):
            raise FaultcliError(f"{option} is for --table {' or '.join(tables)}. Leave it out, or ask for that.")
    return names


class ProtectionReport:
    def __init__(
        self, cases: Sequence[Case], request: Request, limits: Limits, names: Sequence[str], every_fault: bool = True
    ) -> None:
        self.cases = cases
        self.request = request
        self.limits = limits
        self.every_fault = every_fault
        self.named: list[NamedFaults] = []
        self.named_result: Result | None = None
        self.gate: gate.GateReport | None = None
        results = []
        if of_faults := [name for name in names if name in named.TABLES]:
            self.named = [NamedFaults(case, request, limits.motor_cycles) for case in cases]
            self.named_result = joined_results(cases, [named.named_result(each, of_faults) for each in self.named])
            results.append(self.named_result)
        if of_gate := [name for name in names if name in gate.TABLES]:
            self.gate = gate.GateReport(Gate(cases, request, limits), of_gate)
            results.append(self.gate.result(every_fault))
        by_name = {table.name: table for result in results for table in result.tables}
        self.result = Result(
            cases[0].name,
            [by_name[name] for name in names],
            lambda: (part for result in results for part in result.document()),
            lambda: dict.fromkeys(note for result in results for note in result.notes()),
            any(result.failed for result in results),
        )
