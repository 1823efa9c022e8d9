"""`report`: the fault levels and the duty of a case, as one study."""

from collections.abc import Iterator, Sequence

import numpy as np

from faultcli.errors import FaultcliError
from faultcli.model import faults
from faultcli.model.case import Case
from faultcli.network.methods import classical_solver
from faultcli.studies.duty.breakers import breakers_at
from faultcli.studies.duty.study import DutyRequest, DutyStudy, duty_study
from faultcli.studies.levels import BusLevels, Group, bus_levels, no_levels, possible_groups
from faultcli.studies.request import Request, open_solver
from faultcli.studies.run import Run
from faultcli.studies.verdicts import Verdict, worst


class FullStudy:
    """Everything is worked out here, so that a refusal comes before any output."""

    def __init__(self, case: Case, request: Request, margin: float | None = None) -> None:
        self.case = case
        self.request = request
        self.margin = margin
        self.types = faults.shunt_types(request.faults or ["all"])
        self.buses = faults.bus_indices(case, request.buses)
        conditions = request.conditions(case)
        if request.method != "classical" and conditions.period != "subtransient":
            raise FaultcliError(f"--method {request.method} sets its own machine reactances. Leave out --period.")

        # The input is shown as it was given: a method's factors have a table of their own.
        flat = conditions._replace(prefault="flat")
        self.solver = classical_solver(case, flat) if request.method == "ansi" else open_solver(case, request)
        self.as_given = classical_solver(case, flat) if request.method == "iec60909" else self.solver
        groups = possible_groups(self.solver.network, self.buses, self.types)

        self.is_later_period = conditions.period != "subtransient"
        self.lacks_kv = request.method == "classical" and bool(np.isnan(case.bus_kv[self.buses]).any())
        self.duties = [] if self.is_later_period or self.lacks_kv else list(self._duties(groups))
        if request.method == "ansi":
            self.levels = self._first_cycle_levels(groups)
        else:
            self.levels = bus_levels(self.solver, self.buses, self.types)

    def _duties(self, groups: Sequence[Group]) -> Iterator[DutyStudy]:
        request = self.request
        any_judged = any(len(breakers_at(self.case, self.buses[group.rows])) for group in groups)
        for rows, types in groups:
            judged = len(breakers_at(self.case, self.buses[rows])) > 0
            asked = DutyRequest(
                method=request.method,
                faults=[fault.kind for fault in types],
                buses=self.case.bus_names(self.buses[rows]),
                out=request.out,
                prefault=request.prefault,
                voltage_pu=request.voltage_pu,
                minimum=request.minimum,
                margin=self.margin if judged or not any_judged else None,
            )
            yield duty_study(self.case, asked)

    def _first_cycle_levels(self, groups: Sequence[Group]) -> BusLevels:
        levels = no_levels(self.buses, self.types)
        levels.unfed[:] = self.solver.prefault.v[self.buses] == 0
        for (rows, types), study in zip(groups, self.duties, strict=True):
            for fault, duty in zip(types, study.duties, strict=True):
                kind = self.types.index(fault)
                levels.current_pu[kind, rows] = duty.figures.first_cycle_ka / self.case.base_ka[self.buses[rows]]
                levels.x_r[kind, rows] = duty.figures.x_r
        return levels

    def verdicts(self) -> dict[str, Verdict]:
        """By breaker: the worst over its ratings."""
        found: dict[str, Verdict] = {}
        for study in self.duties:
            for judgement in study.judgements:
                name = self.case.breakers.ids[judgement.breaker]
                found[name] = worst([judgement.verdict, found.get(name, Verdict.NONE)])
        return found

    def lone_fault(self) -> Run | None:
        """A study of one fault at one bus shows it in full. The ANSI method gives no voltages to show."""
        if self.levels.current_pu.size > 1 or self.request.method == "ansi":
            return None
        return Run(self.case, self.request)
