"""`duty`: from the words of a request to the duty at each bus and the verdict on each breaker."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model import faults
from faultcli.model.case import Case
from faultcli.model.faults import FaultType, has_ground_fault
from faultcli.network.network import Conditions
from faultcli.studies.duty import breakers
from faultcli.studies.duty.breakers import Judgement
from faultcli.studies.duty.method import Duty, Method, Rating
from faultcli.studies.duty.sites import Sites
from faultcli.studies.levels import possible_groups, worst_of_configurations
from faultcli.studies.readings import Finding, doubts_of, overturned
from faultcli.studies.verdicts import Verdict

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


class BusDuties(NamedTuple):
    """In one configuration."""

    case: Case
    method: Method
    sites: Sites
    duties: list[Duty]  # by kind of fault


class DutyStudy(NamedTuple):
    case: Case
    request: DutyRequest
    types: Sequence[FaultType]
    buses: np.ndarray
    configurations: list[BusDuties]
    breakers: np.ndarray  # the rows that are judged
    judgements: list[Judgement]  # each of its worst configuration

    @property
    def lacking(self) -> np.ndarray:
        """The buses whose ground faults are left out in some configuration, for want of data."""
        if not has_ground_fault(self.types):
            return self.buses[:0]
        lacks = [each.method.solver.network.lacks_zero_data[self.buses] for each in self.configurations]
        return self.buses[np.any(lacks, axis=0)]

    @property
    def allowed(self) -> np.ndarray:
        """By kind of fault and bus: whether the bus has the phases for it in any configuration."""
        places = faults.Places.at_buses(self.buses)
        return np.any([places.allow(each.case, self.types) for each in self.configurations], axis=0)

    @property
    def failed(self) -> bool:
        return len(self.lacking) > 0 or any(judgement.verdict.fails_the_run for judgement in self.judgements)

    def worst_configuration(self) -> np.ndarray:
        """By kind of fault and bus: that with the highest current, or the lowest in the minimum case."""
        sym_ka = [[duty.sym_ka for duty in each.duties] for each in self.configurations]
        return worst_of_configurations(np.array(sym_ka), self.request.minimum)


def duty_study(cases: Sequence[Case], request: DutyRequest) -> DutyStudy:
    """`cases` are one case in each of its configurations."""
    case = cases[0]
    types = faults.shunt_types(request.faults or ["all"])
    buses = faults.bus_indices(case, request.buses)
    if len(lacking := buses[np.isnan(case.bus_kv[buses])]):
        names = listing(case.bus_names(lacking))
        raise FaultcliError(f"duty is in kA, but bus {names} has no kv. Give the buses their kv.")
    places = faults.Places.at_buses(buses)
    if not any(places.allow(each, types).any() for each in cases):
        raise FaultcliError(places.misfit(case, case.bus_ids[buses[0]], types[0]))
    rows = np.zeros(0, int) if request.minimum else breakers.breakers_at(case, buses)
    if request.margin is not None and not len(rows):
        raise FaultcliError("--margin is for breakers, and none is judged here. Leave it out.")

    sites = breakers.bus_sites(case, buses, request.cycles or breakers.DEFAULT_CYCLES)
    configurations = []
    for each in cases:
        method = _method(each, request)
        possible_groups(method.solver.network, buses, types)  # refuses a study that has no fault left
        configurations.append(BusDuties(each, method, sites, method.as_data_allow(sites, types)))

    def judged(methods: Iterable[Method]) -> list[Judgement]:
        margin = request.margin or 0
        return breakers.worst_of(found for method in methods for found in breakers.judge(method, rows, types, margin))

    def in_other_reading(others: list[Case]) -> dict[tuple[int, Rating], Finding]:
        return _findings(judged(_method(other, request) for other in others))

    judgements = judged(each.method for each in configurations)
    unsure = overturned(cases, doubts_of(case, request.method), _findings(judgements), in_other_reading)
    for k, judgement in enumerate(judgements):
        if doubts := unsure.get((judgement.breaker, judgement.rating)):
            judgements[k] = judgement._replace(verdict=Verdict.UNSURE, doubts=doubts)
    return DutyStudy(case, request, types, buses, configurations, rows, judgements)


def _findings(judgements: list[Judgement]) -> dict[tuple[int, Rating], Finding]:
    return {(each.breaker, each.rating): Finding(each.verdict, each.duty_ka) for each in judgements}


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
