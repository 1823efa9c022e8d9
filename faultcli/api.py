"""The Python API: a command's options as keywords, and its tables as lists of rows."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypedDict, Unpack

from faultcli import limits
from faultcli.case.from_python import mapping_as_yaml
from faultcli.errors import BadValue, FaultcliError, listing
from faultcli.model import load
from faultcli.model.case import Case
from faultcli.model.configurations import chosen_cases
from faultcli.network.network import PERIODS, PREFAULTS
from faultcli.render.result import Result
from faultcli.reports.configurations import joined_results
from faultcli.reports.run.phasor_views import Style
from faultcli.reports.run.result import run_result, table_names
from faultcli.reports.run.tables import TABLES, RunTables
from faultcli.studies import bounds
from faultcli.studies.request import METHODS, Request
from faultcli.studies.run import Run

__all__ = ["Case", "Results", "arcflash", "duty", "load_case", "protect", "solve_fault", "sweep"]

Name = str | int
Names = Name | Iterable[Name]
Number = float | str  # text may have a unit
Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Results:
    """Rows keyed as the CSV columns, with None for an empty cell. `notes` are what the command line warns of."""

    summary: Rows  # of `duty`, `protect` and `arcflash`, the first table
    voltages: Rows
    currents: Rows
    notes: list[str]
    tables: dict[str, Rows] = field(default_factory=dict)  # all of them, named as by --table
    failed: bool = False  # the command would exit with status 1


class Switching(TypedDict, total=False):
    out: Names
    configuration: Names
    close: Names
    without_inverters: bool


class Options(Switching, total=False):
    phases: str
    zf: complex | str
    zp: complex | str
    period: str
    prefault: str
    voltage: float
    method: str
    minimum: bool


def load_case(path: str | os.PathLike[str] | Mapping[str, Any] | None = None, *, text: str | None = None) -> Case:
    """A case from a file, from a mapping with the keys of one, or from YAML `text`."""
    if (path is None) == (text is None):
        raise TypeError("load_case takes one of a path, a mapping and text=")
    if isinstance(path, str) and "\n" in path and not os.path.exists(path):
        return load_case(text=path)
    if isinstance(path, Mapping):
        return load.load_case("<mapping>", mapping_as_yaml(path))
    if text is not None and len(text) > limits.FILE_BYTES:
        raise FaultcliError(f"the text is over the limit of {limits.FILE_BYTES >> 20} MiB. Split it into tables.")
    return load.load_case("<text>" if path is None else path, text)


def solve_fault(
    case: Case,
    fault: str | None = None,
    bus: Name | None = None,
    *,
    line: Name | None = None,
    at: Number | None = None,
    scenario: Name | None = None,
    depth: int | None = None,
    **options: Unpack[Options],
) -> Results:
    """One fault (default 3ph) at a bus or on a line, or one scenario, with all its voltages and currents."""
    if depth is not None and depth < 0:
        raise FaultcliError("depth must be zero or more.")
    request = _request(fault, bus, line, at, options)._replace(scenarios=_words(scenario), depth=depth)
    runs = [Run(each, request) for each in _cases(case, options)]
    if runs[0].count != 1:
        raise FaultcliError("solve_fault takes one fault at one bus, line or scenario. For several, use sweep.")
    return _run_results(runs, TABLES)


def sweep(
    case: Case,
    fault: Names = "3ph",
    bus: Names | None = None,
    *,
    line: Names | None = None,
    at: Number | None = None,
    watch: Names | None = None,
    **options: Unpack[Options],
) -> Results:
    """The summary of each fault at each bus (default all of them), or at each point of a line."""
    request = _request(fault, bus, line, at, options)._replace(watch=_named(watch))
    runs = [Run(each, request) for each in _cases(case, options)]
    return _run_results(runs, ["summary", *(table_names(runs[0], []) if request.watch else [])])


def duty(
    case: Case,
    fault: Names = "all",
    bus: Names | None = None,
    *,
    method: str = "classical",
    table: Names | None = None,
    margin: Number | None = None,
    cycles: Number | None = None,
    minimum: bool = False,
    tmin: Number | None = None,
    tk: Number | None = None,
    prefault: str | None = None,
    voltage: Number | None = None,
    **switching: Unpack[Switching],
) -> Results:
    """The duty at each bus, and the verdict on each breaker."""
    from faultcli.reports.duty import result
    from faultcli.studies.duty import study

    _refuse_unknown(switching, Switching)
    _refuse_others("method", [method], study.METHODS)
    _refuse_others("prefault", _words(prefault), PREFAULTS)
    request = study.DutyRequest(
        method=method,
        faults=_named(fault),
        buses=_named(bus),
        out=_words(switching.get("out")),
        prefault=prefault,
        voltage_pu=_number("voltage", voltage, bounds.VOLTAGE),
        cycles=_number("cycles", cycles, bounds.CYCLES),
        minimum=minimum,
        tmin_s=_number("tmin", tmin, bounds.TMIN),
        tk_s=_number("tk", tk, bounds.TK),
        margin=_number("margin", margin, bounds.MARGIN),
    )
    names = _tables(table, result.TABLES)
    result.refuse_idle_options(request, names)
    return _results(result.duty_result(study.duty_study(_cases(case, switching, every=True), request), names))


def protect(
    case: Case,
    fault: Names | None = None,
    bus: Names | None = None,
    *,
    line: Names | None = None,
    at: Number | None = None,
    scenario: Names | None = None,
    table: Names | None = None,
    gap: Number | None = None,
    within: Number | None = None,
    motor_cycles: Number | None = None,
    **options: Unpack[Options],
) -> Results:
    """For named faults, what trips and when. With none named, the check of every pair and every fault."""
    from faultcli.reports.protection import result
    from faultcli.studies.protection.gate import Limits

    request = _request(fault, bus, line, at, options)._replace(scenarios=_named(scenario))
    allowed = Limits(
        gap_s=_number("gap", gap, bounds.GAP),
        within_s=_number("within", within, bounds.WITHIN),
        motor_cycles=_number("motor_cycles", motor_cycles, bounds.MOTOR_CYCLES),
    )
    names = result.chosen_tables(request, allowed, _tables(table, result.TABLES))
    cases = _cases(case, options, every=result.gives_verdicts(names))
    return _results(result.ProtectionReport(cases, request, allowed, names).result)


def arcflash(
    case: Case,
    bus: Names | None = None,
    *,
    table: Names | None = None,
    limit: Number | None = None,
    max_time: Number | None = None,
    motor_cycles: Number | None = None,
    lee: bool = False,
    **switching: Unpack[Switching],
) -> Results:
    """The incident energy and the boundary at each enclosure."""
    from faultcli.reports.arc_flash import result
    from faultcli.studies.arc_flash import arcs, study

    _refuse_unknown(switching, Switching)
    options = arcs.Options(
        most_s=_number("max_time", max_time, bounds.MAX_TIME),
        motor_cycles=_number("motor_cycles", motor_cycles, bounds.MOTOR_CYCLES),
        lee=lee,
        limit_cal_cm2=_number("limit", limit, bounds.ENERGY),
    )
    request = Request(buses=_named(bus), out=_words(switching.get("out")))
    found = study.ArcFlash(_cases(case, switching, every=True), request, options)
    return _results(result.arc_flash_result(found, _tables(table, result.TABLES) or ["summary"]))


def _words(names: Names | None) -> list[str]:
    if names is None:
        return []
    return list(map(str, names)) if isinstance(names, Iterable) and not isinstance(names, str) else [str(names)]


def _named(names: Names | None) -> list[str]:
    """Where none means all, an empty list must not."""
    words = _words(names)
    if names is not None and not words:
        raise FaultcliError("a list of faults, buses or lines is empty. Name at least one.")
    return words


def _number(keyword: str, value: Number | None, allowed: bounds.Bounds) -> float | None:
    try:
        return None if value is None else allowed.read(value)
    except BadValue as error:
        raise FaultcliError(f"{keyword}: {error}") from None


def _tables(asked: Names | None, choices: Sequence[str]) -> list[str]:
    names = list(dict.fromkeys(_words(asked)))
    _refuse_others("table", names, choices)
    return names


def _refuse_others(keyword: str, words: Iterable[str], choices: Sequence[str]) -> None:
    for word in words:
        if word not in choices:
            raise FaultcliError(f"{keyword} is {word!r}. Use {', '.join(choices)}.")


def _refuse_unknown(given: Mapping[str, object], known: type) -> None:
    if unknown := given.keys() - known.__annotations__.keys():
        raise TypeError(f"unexpected keyword {listing(sorted(unknown))}; others are {', '.join(known.__annotations__)}")


def _request(fault: Names | None, bus: Names | None, line: Names | None, at: Any, options: Options) -> Request:
    _refuse_unknown(options, Options)
    _refuse_others("period", _words(options.get("period")), PERIODS)
    _refuse_others("prefault", _words(options.get("prefault")), PREFAULTS)
    _refuse_others("method", _words(options.get("method")), METHODS)
    at, zf, zp = (None if value is None else str(value) for value in (at, options.get("zf"), options.get("zp")))
    return Request(
        faults=_named(fault),
        buses=_named(bus),
        lines=_named(line),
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


def _cases(case: Case, switching: Switching, every: bool = False) -> list[Case]:
    if not isinstance(case, Case):
        raise TypeError("the first argument is a Case: pass the path or the mapping to load_case first")
    configurations = _words(switching.get("configuration"))
    close = _words(switching.get("close"))
    return chosen_cases(case, configurations, close, every, inverters=not switching.get("without_inverters"))


def _run_results(runs: list[Run], names: Sequence[str]) -> Results:
    each = [run_result(RunTables(run), names, Style(), for_reading=False) for run in runs]
    return _results(joined_results([run.case for run in runs], each))


def _results(result: Result) -> Results:
    tables: dict[str, Rows] = {}
    for table in result.tables:
        tables.setdefault(table.name, []).extend(table.rows())
    first = tables[result.tables[0].name]
    notes = list(dict.fromkeys(result.notes()))
    return Results(first, tables.get("voltages", []), tables.get("currents", []), notes, tables, bool(result.failed))
