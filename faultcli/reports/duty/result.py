"""The result of `duty`: the tables of buses and breakers, and what they come to."""

from collections.abc import Sequence

import numpy as np

from faultcli.render.result import Block, Column, Heading, Part, Result, View, interleave, table
from faultcli.reports.duty.breakers import breaker_notes, breakers_view, conclusion
from faultcli.reports.duty.method import MethodReport, method_report
from faultcli.reports.notes import unfed_notes
from faultcli.studies.duty.method import Rating
from faultcli.studies.duty.study import DutyStudy

TABLES = ("buses", "breakers", "needed", "factors")
_BUS_COLUMNS = (Column("location", "Bus"), Column("kv", "kV", ".6g"))


def duty_result(study: DutyStudy, names: Sequence[str] = (), explain: bool = False) -> Result:
    case = study.case
    report = method_report(study)
    names = names or _usual_tables(study)
    views = {"buses": _buses_view(study, report), "breakers": breakers_view(study), "needed": _needed_view(study)}
    shown = [views[name] for name in names if name in views]
    if explain or "factors" in names:
        shown += report.explanation()

    parts: list[Part] = [Heading(f"Duty by {study.method.title}: {case.name}"), report.description(), *shown]
    if study.judgements:
        parts.append(conclusion(study))
    buses = study.sites.bus
    unfed = buses[study.method.solver.prefault.v[buses] == 0]
    notes = [*case.notes, *report.notes(), *breaker_notes(study, "breakers" in names), *unfed_notes(case, unfed)]
    return Result(case.name, [view.table for view in shown], lambda: parts, lambda: notes, failed=study.failed)


def _usual_tables(study: DutyStudy) -> list[str]:
    """The buses; and then the breakers, or the ratings needed where there are none."""
    if study.request.minimum:
        return ["buses"]
    return ["buses", "breakers" if len(study.breakers) else "needed"]


def _buses_view(study: DutyStudy, report: MethodReport) -> View:
    names = study.case.bus_names(study.sites.bus)
    kv = study.case.bus_kv[study.sites.bus]
    blocks = [
        {"location": names, "fault": [fault.kind] * len(names), "kv": kv} | duty.figures._asdict()
        for fault, duty in zip(study.types, study.duties, strict=True)
    ]
    columns = [*_BUS_COLUMNS, Column("fault", "Fault"), *report.text_columns]
    return View("Buses", table("buses", interleave(blocks)), columns)


def _needed_view(study: DutyStudy) -> View:
    block: Block = {"location": study.case.bus_names(study.sites.bus), "kv": study.case.bus_kv[study.sites.bus]}
    columns = list(_BUS_COLUMNS)
    for rating in Rating:
        needed_ka = np.max([duty.demands[rating].duty_ka for duty in study.duties], axis=0)
        block[f"{rating}_ka"] = needed_ka
        if not np.isnan(needed_ka).all():
            columns.append(Column(f"{rating}_ka", f"{rating.title()} kA", ".3f"))
    return View("Ratings that a breaker at each bus would need", table("needed", block), columns)
