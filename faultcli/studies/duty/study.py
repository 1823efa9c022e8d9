"""`duty`: from the words of a request to the duty at each bus and the verdict on each breaker."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model import faults
from faultcli.model.case import Case
from faultcli.model.faults import FaultType
from faultcli.network.network import Conditions
from faultcli.studies.duty import breakers
from faultcli.studies.duty.breakers import Judgement
from faultcli.studies.duty.method import Duty, Method
from faultcli.studies.duty.sites import Sites

METHODS = ("classical", "iec60909", "ansi")
DEFAULT_TMIN_S = 0.1
DEFAULT_TK_S = 1.0


class DutyRequest(NamedTuple):
    """The options of `faultcli duty`, as typed."""

    method: str = "classical"
    faults: Sequence[str] = ()
    buses: Sequence[str] = ()
    out: Sequence[str] = ()
    prefault: str | None = None
    voltage_pu: float | None = None
    cycles: float | None = None
    minimum: bool = False
    tmin_s: float | None = None
    tk_s: float | None = None
    margin: float | None = None


class DutyStudy(NamedTuple):
    case: Case
    request: DutyRequest
    method: Method
    types: Sequence[FaultType]
    sites: Sites  # the buses
    duties: list[Duty]  # at those, by kind of fault
    breakers: np.ndarray  # the rows that are judged
    judgements: list[Judgement]

    @property
    def failed(self) -> bool:
        return any(judgement.verdict.fails_the_run for judgement in self.judgements)


def duty_study(case: Case, request: DutyRequest) -> DutyStudy:
    types = faults.shunt_types(request.faults or ["all"])
    buses = faults.bus_indices(case, request.buses)
    if len(lacking := buses[np.isnan(case.bus_kv[buses])]):
        names = listing(case.bus_names(lacking))
        raise FaultcliError(f"duty is in kA, but bus {names} has no kv. Give the buses their kv.")
    rows = np.zeros(0, int) if request.minimum else breakers.breakers_at(case, buses)
    if request.margin is not None and not len(rows):
        raise FaultcliError("--margin is for breakers, and none is judged here. Leave it out.")

    method = _method(case, request)
    sites = breakers.bus_sites(case, buses, request.cycles or breakers.DEFAULT_CYCLES)
    duties = method.duties(sites, types)
    judgements = breakers.judge(method, rows, types, request.margin or 0)
    return DutyStudy(case, request, method, types, sites, duties, rows, judgements)


def _method(case: Case, request: DutyRequest) -> Method:
    _refuse_options_of_other_methods(request)
    out = faults.element_indices(case, request.out)
    conditions = Conditions(prefault=request.prefault, voltage_pu=request.voltage_pu, out=out)
    if request.method == "iec60909":
        from faultcli.studies.duty.iec import Iec

        return Iec(case, out, request.minimum, request.tmin_s or DEFAULT_TMIN_S, request.tk_s or DEFAULT_TK_S)
    if request.method == "ansi":
        from faultcli.studies.duty.ansi import Ansi

        return Ansi(case, conditions)
    from faultcli.studies.duty.classical import Classical

    return Classical(case, conditions)


def _refuse_options_of_other_methods(request: DutyRequest) -> None:
    flat_as_ever = request.method == "ansi" and request.prefault == "flat"
    for option, given, methods in (
        ("--prefault", request.prefault and not flat_as_ever, ["classical"]),
        ("--voltage", request.voltage_pu, ["classical", "ansi"]),
        ("--cycles", request.cycles, ["classical", "ansi"]),
        ("--minimum", request.minimum, ["iec60909"]),
        ("--tmin", request.tmin_s, ["iec60909"]),
        ("--tk", request.tk_s, ["iec60909"]),
    ):
        if given and request.method not in methods:
            raise FaultcliError(f"{option} is for --method {' or '.join(methods)}. Leave it out, or change the method.")
