"""The result of `duty`: the tables of buses and breakers, and what they come to."""

from collections.abc import Iterator, Sequence

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model.faults import Places
from faultcli.render.result import Block, Column, Heading, Part, Result, View, interleave, table, take
from faultcli.reports.configurations import CONFIGURATION, joined_views, title_of
from faultcli.reports.duty.breakers import breaker_notes, breakers_view, conclusion
from faultcli.reports.duty.method import MethodReport, method_report
from faultcli.reports.notes import unfed_notes, unlimited_notes
from faultcli.reports.phases import misfit_notes
from faultcli.studies.duty.method import Rating
from faultcli.studies.duty.study import DutyRequest, DutyStudy
from faultcli.studies.levels import worst_of_configurations

TABLES = ("buses", "breakers", "needed", "factors")
_BUS_COLUMNS = (Column("location", "Bus"), Column("kv", "kV", ".6g"))


def refuse_idle_options(request: DutyRequest, names: Sequence[str], explain: bool = False) -> None:
    if request.minimum and {"breakers", "needed"} & set(names):
        raise FaultcliError("breakers are rated for the maximum currents. Leave out --minimum.")
    if request.cycles and list(names) == ["breakers"] and not explain:
        raise FaultcliError("--cycles is for the bus table. Give each breaker its own `cycles` in the case.")


def duty_result(study: DutyStudy, names: Sequence[str] = (), explain: bool = False) -> Result:
    case = study.case
    cases = [found.case for found in study.configurations]
    reports = [method_report(study, found) for found in study.configurations]
    names = names or _usual_tables(study)
    views = {"buses": _buses_view(study, reports[0]), "breakers": breakers_view(study), "needed": _needed_view(study)}
    shown = [views[name] for name in names if name in views]
    if explain or "factors" in names:
        shown += joined_views(cases, [report.explanation() for report in reports])

    title = study.configurations[0].method.title
    parts: list[Part] = [Heading(f"Duty by {title}: {case.name}"), reports[0].description()]
    if case.configurations:
        listed = ", ".join(each.configuration or "the case as written" for each in cases)
        parts.append(f"Each row is the worst of: {listed}" if len(cases) > 1 else title_of(case))
    parts += shown
    if study.judgements:
        parts.append(conclusion(study))
    notes = [*case.notes, *(note for report in reports for note in report.notes())]
    notes += [*breaker_notes(study, "breakers" in names), *_bus_notes(study)]
    return Result(case.name, [view.table for view in shown], lambda: parts, lambda: notes, failed=study.failed)


def _bus_notes(study: DutyStudy) -> Iterator[str]:
    case = study.case
    solvers = [found.method.solver for found in study.configurations]
    unfed = np.all([solver.prefault.v[study.buses] == 0 for solver in solvers], axis=0)
    yield from unfed_notes(case, study.buses[unfed])
    if case.phasing:
        yield from misfit_notes(case, Places.at_buses(study.buses), case.bus_names(study.buses), study.types)
    if len(study.lacking):
        network = next(each.network for each in solvers if each.network.lacks_zero_data[study.lacking].any())
        remedies = network.missing_data.remedies(network.missing_data.on_the_way(study.lacking))
        yield "\n  ".join(
            [
                f"ground faults are left out at bus {listing(case.bus_names(study.lacking), 40)}, so nothing there "
                "passes. They need zero-sequence data that the case lacks:",
                *remedies,
            ]
        )
    blank = np.isnan([duty.sym_ka for found in study.configurations for duty in found.duties]).any(axis=0)
    yield from unlimited_notes(case, np.setdiff1d(study.buses[blank], study.lacking))


def _usual_tables(study: DutyStudy) -> list[str]:
    """The buses; and then the breakers, or the ratings needed where there are none."""
    if study.request.minimum:
        return ["buses"]
    return ["buses", "breakers" if len(study.breakers) else "needed"]


def _buses_view(study: DutyStudy, report: MethodReport) -> View:
    case = study.case
    names = case.bus_names(study.buses)
    blocks = []
    for kind, worst in enumerate(study.worst_configuration()):
        figures = np.array([found.duties[kind].figures for found in study.configurations])
        keys = study.configurations[0].duties[kind].figures._fields
        block = {"location": names, "fault": [study.types[kind].kind] * len(names), "kv": case.bus_kv[study.buses]}
        block |= dict(zip(keys, figures[worst, :, np.arange(len(names))].T, strict=True))
        blocks.append(block | _configuration_column(study, worst))
    columns = [*_BUS_COLUMNS, Column("fault", "Fault"), *report.text_columns]
    rows = take(interleave(blocks), np.flatnonzero(study.allowed.T))
    return View("Buses", table("buses", rows), [*columns, CONFIGURATION] if case.configurations else columns)


def _configuration_column(study: DutyStudy, worst: np.ndarray) -> Block:
    if not study.case.configurations:
        return {}
    return {CONFIGURATION.key: [study.configurations[k].case.configuration for k in worst.tolist()]}


def _needed_view(study: DutyStudy) -> View:
    block: Block = {"location": study.case.bus_names(study.buses), "kv": study.case.bus_kv[study.buses]}
    columns = list(_BUS_COLUMNS)
    for rating in Rating:
        duty_ka = [[duty.demands[rating].duty_ka for duty in found.duties] for found in study.configurations]
        by_configuration = np.max(duty_ka, axis=1)
        block[f"{rating}_ka"] = by_configuration.max(axis=0)
        if not np.isnan(block[f"{rating}_ka"]).all():
            columns.append(Column(f"{rating}_ka", f"{rating.title()} kA", ".3f"))
        if rating == Rating.INTERRUPTING:
            worst = worst_of_configurations(by_configuration, lowest=False)
    block |= _configuration_column(study, worst)
    if study.case.configurations:
        columns.append(CONFIGURATION)
    return View("Ratings that a breaker at each bus would need", table("needed", block), columns)
