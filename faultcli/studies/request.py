"""The options of a study as they were typed, and the solver that they ask for."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError
from faultcli.model import faults
from faultcli.model.case import Case
from faultcli.network.fault_solver import FaultSolver
from faultcli.network.methods import classical_solver
from faultcli.network.network import Conditions

METHODS = ("classical", "iec60909")


class Request(NamedTuple):
    faults: Sequence[str] = ()
    buses: Sequence[str] = ()
    lines: Sequence[str] = ()
    at: str | None = None
    scenarios: Sequence[str] = ()
    phases: str | None = None
    zf: str | None = None
    zp: str | None = None
    period: str | None = None
    prefault: str | None = None
    voltage_pu: float | None = None
    out: Sequence[str] = ()
    method: str = "classical"
    minimum: bool = False
    depth: int | None = None
    watch: Sequence[str] = ()

    def conditions(self, case: Case, more_out: tuple[int, ...] = ()) -> Conditions:
        out = faults.element_indices(case, self.out) + more_out
        return Conditions(self.period or "subtransient", self.prefault, self.voltage_pu, out)


def open_solver(case: Case, request: Request, more_out: tuple[int, ...] = ()) -> FaultSolver:
    solver = _by_method(case, request, more_out)
    for key, text in (("zf", request.zf), ("zp", request.zp)):
        if re.fullmatch(r"[1-9][0-9]*(\.[0-9]*)?", text or "") and not np.isnan(case.bus_kv).all():
            solver.notes.append(f'{key} has no unit, so it is {text} pu. For ohms, write "{text} ohm"; else add pu.')
    return solver


def _by_method(case: Case, request: Request, more_out: tuple[int, ...]) -> FaultSolver:
    conditions = request.conditions(case, more_out)
    if request.method == "classical":
        if request.minimum:
            raise FaultcliError("--minimum belongs to IEC 60909. Add --method iec60909.")
        return classical_solver(case, conditions)
    if request.prefault or request.voltage_pu is not None or conditions.period != "subtransient":
        raise FaultcliError("IEC 60909 sets its own voltage and period. Leave out --prefault, --voltage and --period.")
    from faultcli.network.converters.iec import with_converters
    from faultcli.network.iec60909 import iec_solver

    return with_converters(iec_solver(case, conditions.out, request.minimum))
