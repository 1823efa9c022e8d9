"""The Python API: the options of `faultcli run` as keywords, and its tables as lists of rows."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypedDict, Unpack

from faultcli.errors import FaultcliError
from faultcli.model.case import Case
from faultcli.model.configurations import chosen_cases
from faultcli.model.load import load_case
from faultcli.network.network import PERIODS, PREFAULTS
from faultcli.reports.configurations import joined_results
from faultcli.reports.run.phasor_views import Style
from faultcli.reports.run.result import run_result
from faultcli.reports.run.tables import TABLES, RunTables
from faultcli.studies.request import METHODS, Request
from faultcli.studies.run import Run

__all__ = ["Case", "Results", "load_case", "solve_fault", "sweep"]

Name = str | int
Names = Name | Iterable[Name]


@dataclass(frozen=True)
class Results:
    """Rows keyed as the CSV columns, with None for an empty cell. `notes` are what the command line warns of."""

    summary: list[dict[str, Any]]
    voltages: list[dict[str, Any]]
    currents: list[dict[str, Any]]
    notes: list[str]


class Options(TypedDict, total=False):
    phases: str
    zf: complex | str
    zp: complex | str
    period: str
    prefault: str
    voltage: float
    out: Names
    method: str
    minimum: bool
    configuration: Names
    close: Names
    without_inverters: bool


def solve_fault(
    case: Case,
    fault: str | None = None,
    bus: Name | None = None,
    *,
    line: Name | None = None,
    at: float | str | None = None,
    scenario: Name | None = None,
    depth: int | None = None,
    **options: Unpack[Options],
) -> Results:
    """One fault (default 3ph) at a bus or on a line, or one scenario, with all its voltages and currents."""
    if depth is not None and depth < 0:
        raise FaultcliError("depth must be zero or more.")
    runs = _runs(
        case, _request(fault, bus, line, at, options)._replace(scenarios=_words(scenario), depth=depth), options
    )
    if runs[0].count != 1:
        raise FaultcliError("solve_fault takes one fault at one bus, line or scenario. For several, use sweep.")
    return _results(runs, *TABLES)


def sweep(
    case: Case,
    fault: Names = "3ph",
    bus: Names | None = None,
    *,
    line: Names | None = None,
    at: float | str | None = None,
    **options: Unpack[Options],
) -> Results:
    """The summary of each fault at each bus (default all of them), or at each point of a line."""
    return _results(_runs(case, _request(fault, bus, line, at, options), options), "summary")


def _words(names: Names | None) -> list[str]:
    if names is None:
        return []
    return list(map(str, names)) if isinstance(names, Iterable) and not isinstance(names, str) else [str(names)]


def _request(fault: Names | None, bus: Names | None, line: Names | None, at: Any, options: Options) -> Request:
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword {', '.join(sorted(unknown))}")
    for key, choices in (("period", PERIODS), ("prefault", PREFAULTS), ("method", METHODS)):
        if options.get(key) not in (None, *choices):
            raise FaultcliError(f"{key} is {options.get(key)!r}. Use {', '.join(choices)}.")
    faults = _words(fault)
    buses = _words(bus)
    lines = _words(line)
    if any(given is not None and not words for given, words in ((fault, faults), (bus, buses), (line, lines))):
        raise FaultcliError("a list of faults, buses or lines is empty. Name at least one.")
    at, zf, zp = (None if value is None else str(value) for value in (at, options.get("zf"), options.get("zp")))
    return Request(
        faults=faults,
        buses=buses,
        lines=lines,
        at=at,
        phases=options.get("phases"),
        zf=zf,
        zp=zp,
        period=options.get("period"),
        prefault=options.get("prefault"),
        voltage_pu=options.get("voltage"),
        out=_words(options.get("out")),
        method=options.get("method") or "classical",
        minimum=options.get("minimum", False),
    )


def _runs(case: Case, request: Request, options: Options) -> list[Run]:
    configurations = _words(options.get("configuration"))
    cases = chosen_cases(
        case, configurations, _words(options.get("close")), inverters=not options.get("without_inverters")
    )
    return [Run(each, request) for each in cases]


def _results(runs: list[Run], *names: str) -> Results:
    each = [run_result(RunTables(run), names, Style(), for_reading=False) for run in runs]
    result = joined_results([run.case for run in runs], each)
    rows = {table.name: list(table.rows()) for table in result.tables}
    summary, voltages, currents = (rows.get(name, []) for name in TABLES)
    return Results(summary, voltages, currents, list(result.notes()))
