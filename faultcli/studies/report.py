"""`report`: the fault levels and the duty of a case, as one study."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from faultcli.errors import FaultcliError
from faultcli.model import faults
from faultcli.model.case import Case
from faultcli.network.methods import classical_solver
from faultcli.studies.duty.study import BusDuties, DutyRequest, DutyStudy, duty_study
from faultcli.studies.levels import BusLevels, bus_levels, worst_levels
from faultcli.studies.request import Request, open_solver
from faultcli.studies.run import Run
from faultcli.studies.verdicts import Verdict, worst

if TYPE_CHECKING:
    from faultcli.studies.arc_flash.study import ArcFlash
    from faultcli.studies.protection.gate import Gate


class FullStudy:
    """Everything is worked out here, so that a refusal comes before any output.

    Levels and verdicts are the worst over `cases`, which are configurations. The first of them is drawn.
    """

    def __init__(self, cases: Sequence[Case], request: Request, margin: float | None = None) -> None:
        case = cases[0]
        self.case = case
        self.cases = cases
        self.request = request
        self.margin = margin
        self.types = faults.shunt_types(request.faults or ["all"])
        self.buses = faults.bus_indices(case, request.buses)
        conditions = request.conditions(case)
        if request.method != "classical" and conditions.period != "subtransient":
            raise FaultcliError(f"--method {request.method} sets its own machine reactances. Leave out --period.")

        # The input is shown as it was given: a method's factors have a table of their own.
        flat = conditions._replace(prefault="flat")
        self.solvers = [
            classical_solver(each, flat) if request.method == "ansi" else open_solver(each, request) for each in cases
        ]
        self.solver = self.solvers[0]
        self.as_given = classical_solver(case, flat) if request.method == "iec60909" else self.solver
        each_levels = [bus_levels(solver, self.buses, self.types) for solver in self.solvers]

        self.is_later_period = conditions.period != "subtransient"
        self.lacks_kv = request.method == "classical" and bool(np.isnan(case.bus_kv[self.buses]).any())
        self.duty = None if self.is_later_period or self.lacks_kv else self._duty()
        if self.duty and request.method == "ansi":
            each_levels = list(map(_of_first_cycle, each_levels, self.duty.configurations))
        self.levels, self.worst_configuration = worst_levels(each_levels, request.minimum)

        self.protection = self._protection()
        self.arc_flash = self._arc_flash()

    def _protection(self) -> "Gate | None":
        """The ANSI method has no currents of its own for relays, which then take the classical ones."""
        if self.case.protection is None:
            return None
        from faultcli.studies.protection.gate import Gate, Limits

        method = "classical" if self.request.method == "ansi" else self.request.method
        return Gate(self.cases, self.request._replace(method=method, depth=None), Limits())

    def _arc_flash(self) -> "ArcFlash | None":
        if self.case.enclosures is None or not np.isin(self.case.enclosures.bus, self.buses).any():
            return None
        from faultcli.studies.arc_flash.arcs import Options
        from faultcli.studies.arc_flash.study import ArcFlash

        return ArcFlash(self.cases, Request(buses=self.request.buses, out=self.request.out), Options())

    def _duty(self) -> DutyStudy:
        request = self.request
        asked = DutyRequest(
            method=request.method,
            faults=request.faults,
            buses=request.buses,
            out=request.out,
            prefault=request.prefault,
            voltage_pu=request.voltage_pu,
            minimum=request.minimum,
            margin=self.margin,
        )
        return duty_study(self.cases, asked)

    def verdicts(self) -> dict[str, Verdict]:
        """By breaker: the worst over its ratings."""
        found: dict[str, Verdict] = {}
        for judgement in self.duty.judgements if self.duty else ():
            name = self.case.breakers.ids[judgement.breaker]
            found[name] = worst([judgement.verdict, found.get(name, Verdict.NONE)])
        return found

    def lone_fault(self) -> Run | None:
        """A study of one fault at one bus shows it in full. The ANSI method gives no voltages to show."""
        if self.levels.current_pu.size > 1 or self.request.method == "ansi":
            return None
        run = Run(self.cases[int(self.worst_configuration.flat[0])], self.request)
        return run if run.is_one_event else None


def _of_first_cycle(levels: BusLevels, found: BusDuties) -> BusLevels:
    current_pu = np.array([duty.sym_ka for duty in found.duties]) / found.case.base_ka[levels.buses]
    return levels._replace(current_pu=current_pu, x_r=np.array([duty.figures.x_r for duty in found.duties]))
