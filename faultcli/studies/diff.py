"""`diff`: the fault levels that differ between two cases or saved summaries."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model import faults
from faultcli.model.case import Case
from faultcli.model.configurations import AS_WRITTEN, chosen_cases, without_inverters
from faultcli.network.fault_solver import FaultSolver
from faultcli.studies.levels import bus_levels
from faultcli.studies.request import Request, open_solver
from faultcli.studies.saved_summary import Key, Summary

_ROUNDING = 2e-9  # a saved summary has 10 digits


class Status(StrEnum):
    SAME = "same"
    CHANGED = "changed"
    ADDED = "added"
    REMOVED = "removed"


class Difference(NamedTuple):
    """`old` and `new` have the same faults, with nan on a side that lacks one."""

    old: Summary
    new: Summary
    status: np.ndarray
    change: np.ndarray  # as a part of the old level
    counts: np.ndarray  # marks the faults that fail the comparison
    kinds: list[str]
    tolerance: float
    solvers: list[FaultSolver]  # of the sides that are cases
    as_data_allow: bool  # ground faults that lack data are left out, not refused
    left_out: list[str]  # what only one of two cases leaves out, so that no level shows the change


def difference(
    old: Case | Summary,
    new: Case | Summary,
    request: Request,
    tolerance: float,
    common_only: bool,
    configurations: Sequence[str] = (),
    close: Sequence[str] = (),
    inverters: bool = True,
) -> Difference:
    saved = [side for side in (old, new) if isinstance(side, Summary)]
    if len(saved) == 2 and (close or request._replace(faults=(), buses=()) != Request()):
        raise FaultcliError("two saved summaries are compared as they are. Only --fault and --bus can go with them.")
    if not inverters and not any(isinstance(side, Case) and side.section_elements["inverters"] for side in (old, new)):
        raise FaultcliError("no case here has inverters, so --without-inverters has no effect. Leave it out.")
    kinds = _kinds(saved, request)
    as_data_allow = not saved and not request.faults
    names = _configurations([old, new], configurations)
    solvers = []
    summaries = []
    for side in (old, new):
        if isinstance(side, Case):
            cases = _in_each(side, names, close)
            own = [open_solver(case if inverters else without_inverters(case), request) for case in cases]
            solvers += own
            side = _joined([_solved(solver, kinds, request, as_data_allow) for solver in own])
        summaries.append(side)
    every_fault = dict.fromkeys(fault for summary in reversed(summaries) for fault in summary.faults)
    compared = [fault for fault in every_fault if fault.kind in kinds and fault.configuration in names]
    wanted = _wanted_buses(request, {fault.bus for fault in compared})
    compared = [fault for fault in compared if fault.bus in wanted]
    before, after = (_aligned(summary, compared) for summary in summaries)

    status, change = _compare(before, after, tolerance)
    if common_only and not np.isin(status, (Status.SAME, Status.CHANGED)).any():
        raise FaultcliError(
            "the two have no bus in common, so --common compares nothing. Names must match in case too."
        )
    counts = status == Status.CHANGED if common_only else status != Status.SAME
    left_out = sorted({*old.left_out} ^ {*new.left_out}) if isinstance(old, Case) and isinstance(new, Case) else []
    return Difference(before, after, status, change, counts, kinds, tolerance, solvers, as_data_allow, left_out)


def _configurations(sides: Sequence[Case | Summary], asked: Sequence[str]) -> list[str]:
    """Those asked for; else those of a saved summary; else the cases as written, and all of theirs."""
    of_cases = [name for side in sides if isinstance(side, Case) for name in side.configurations]
    saved = [fault.configuration for side in sides if isinstance(side, Summary) for fault in side.faults]
    if not asked:
        return list(dict.fromkeys(saved or [AS_WRITTEN, *of_cases]))
    known = [name for name in dict.fromkeys(of_cases + saved) if name != AS_WRITTEN]
    words = faults.split_list(asked, known)
    if faults.is_all(words, known) and known:
        return known
    if unknown := [word for word in words if word not in known]:
        raise FaultcliError(f"there is no configuration {listing(unknown)} on either side. Check its spelling.")
    return words


def _in_each(case: Case, names: Sequence[str], close: Sequence[str]) -> list[Case]:
    """In those of the configurations that it has."""
    cases = chosen_cases(case, (), close) if AS_WRITTEN in names else []
    own = [name for name in names if name in case.configurations]
    return cases + chosen_cases(case, own, close) if own else cases


def _joined(summaries: Sequence[Summary]) -> Summary:
    figures = [np.array([summary.pu, summary.ka, summary.mva]) for summary in summaries]
    return Summary(
        [fault for summary in summaries for fault in summary.faults], *np.hstack([np.zeros((3, 0)), *figures])
    )


def _kinds(saved: Sequence[Summary], request: Request) -> list[str]:
    """Those asked for; else those of a saved summary; else all four."""
    saved_kinds = [list(dict.fromkeys(fault.kind for fault in summary.faults)) for summary in saved]
    if not request.faults:
        return list(dict.fromkeys(kind for each in saved_kinds for kind in each)) or list(faults.ALL_KINDS)
    kinds = [fault.kind for fault in faults.shunt_types(request.faults)]
    if absent := [kind for kind in kinds if any(kind not in each for each in saved_kinds)]:
        raise FaultcliError(f"the saved summary has no {listing(absent)} fault. Leave out --fault, or save it again.")
    return kinds


def _solved(solver: FaultSolver, kinds: list[str], request: Request, as_data_allow: bool) -> Summary:
    case = solver.case
    words = faults.split_list(request.buses, case.bus_index)
    buses = np.arange(len(case.bus_ids))
    if words and not faults.is_all(words, case.bus_index):
        buses = np.array([case.bus_index[word] for word in words if word in case.bus_index], int)
    levels = bus_levels(solver, buses, faults.shunt_types(kinds, request.zf, request.zp), as_data_allow)
    row, kind = np.nonzero(~np.isnan(levels.current_pu.T))
    pu = levels.current_pu[kind, row]
    pairs = zip(case.bus_names(buses[row]), kind.tolist(), strict=True)
    names = [Key(bus, kinds[k], case.configuration) for bus, k in pairs]
    return Summary(names, pu, pu * case.base_ka[buses[row]], pu * case.base_mva)


def _wanted_buses(request: Request, present: set[str]) -> set[str]:
    words = faults.split_list(request.buses, present)
    if not words or faults.is_all(words, present):
        return present
    if unknown := [word for word in words if word not in present]:
        raise FaultcliError(f"there is no bus {listing(unknown)} on either side. Check its spelling.")
    return set(words)


def _aligned(summary: Summary, wanted: list[Key]) -> Summary:
    row_of = {fault: row for row, fault in enumerate(summary.faults)}
    absent = len(summary.faults)
    rows = np.array([row_of.get(fault, absent) for fault in wanted], int)
    return Summary(wanted, *(np.r_[figures, np.nan][rows] for figures in (summary.pu, summary.ka, summary.mva)))


def _compare(before: Summary, after: Summary, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """In kA where both sides have it, else in MVA, so that a change of base is no change."""
    in_ka = ~np.isnan(before.ka + after.ka)
    old = np.where(in_ka, before.ka, before.mva)
    new = np.where(in_ka, after.ka, after.mva)
    moved = abs(new - old) > (tolerance + _ROUNDING) * old
    status = np.select(
        [np.isnan(old), np.isnan(new), moved], [Status.ADDED, Status.REMOVED, Status.CHANGED], Status.SAME
    )
    change = np.divide(new - old, old, out=np.where(new == old, 0.0, np.nan), where=old > 0)
    return status, np.where(abs(change) <= _ROUNDING, 0, change)
