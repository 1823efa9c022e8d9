"""`check`: what a reader should know about a case that loads."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from faultcli.errors import CaseError
from faultcli.model.case import Case
from faultcli.model.faults import LINE_TO_GROUND, THREE_PHASE, Places
from faultcli.network.methods import unfed_phases
from faultcli.studies.request import Request, open_solver

if TYPE_CHECKING:
    from faultcli.studies.protection.loading import Overloads


class Findings(NamedTuple):
    warnings: list[str]  # of the prefault state, and of phases that nothing feeds
    overloads: "Overloads | None"
    notes: list[str]
    unfed: np.ndarray  # buses
    fed_by_motors: np.ndarray  # buses
    ungrounded: np.ndarray  # buses
    without_zero_data: np.ndarray  # elements
    no_ground_faults: np.ndarray  # buses


def check(case: Case) -> Findings:
    """Also solves the load flow, if the case asks for one, and factorizes each sequence, which finds resonances."""
    if problems := case.iec_maximum.problems + case.iec_minimum.problems:
        raise CaseError(problems)
    solver = open_solver(case, Request())
    unknown = solver.network.lacks_zero_data
    known = np.flatnonzero(~unknown)
    if case.phasing is None:  # behind a single-phase unit, any fault may need the data that are lacking
        solver.faults(Places.at_buses(np.flatnonzero(unknown)), [THREE_PHASE])
    ungrounded = solver.faults(Places.at_buses(known), [LINE_TO_GROUND]).levels.ungrounded
    fed = solver.prefault.v != 0
    warnings = solver.network.notes + unfed_phases(solver.network)
    return Findings(
        warnings=warnings,
        overloads=_overloads(case),
        notes=[note for note in solver.notes if note not in warnings],
        unfed=np.flatnonzero(~fed),
        fed_by_motors=np.flatnonzero(fed & ~solver.topology.fed_by(~case.sources.is_motor)),
        ungrounded=known[fed[known] & ungrounded],
        without_zero_data=np.flatnonzero(solver.network.without_zero_data),
        no_ground_faults=np.flatnonzero(unknown),
    )


def _overloads(case: Case) -> "Overloads | None":
    if case.protection is None:
        return None
    from faultcli.studies.protection.loading import overloads
    from faultcli.studies.protection.scheme import devices_of

    return overloads(case, devices_of(case))
