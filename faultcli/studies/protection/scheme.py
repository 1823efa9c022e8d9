"""A case's devices in one state of its network, and the networks that their opening leaves."""

from functools import cached_property

import numpy as np

from faultcli.errors import FaultcliError, notes_naming
from faultcli.model.case import Case
from faultcli.network.converters.iec import IecConverters
from faultcli.network.fault_solver import FaultSolver
from faultcli.network.later import decays, later_solver
from faultcli.solver.graph import distinct
from faultcli.studies.protection.devices import Devices
from faultcli.studies.protection.zones import Zones
from faultcli.studies.request import Request, open_solver

DEFAULT_MOTOR_CYCLES = 5.0


class Scheme:
    def __init__(
        self,
        case: Case,
        request: Request,
        devices: Devices,
        motor_cycles: float | None = None,
        more_out: tuple[int, ...] = (),
    ) -> None:
        self.case = case
        self.request = request
        self.devices = devices
        self.conditions = request.conditions(case, more_out)
        self.solver = open_solver(case, request, more_out)
        self._more_out = more_out

        cycles = DEFAULT_MOTOR_CYCLES if motor_cycles is None else motor_cycles
        changes = cycles > 0 and (decays(case) & self.solver.topology.running).any()
        self.late_from_s = cycles / case.frequency_hz if changes else np.inf
        self._late: FaultSolver | None = None
        sources = case.sources
        steady = sources.is_generator & ~decays(case) & self.solver.topology.running & (cycles > 0)
        text = "{} has no x1_transient, so its current never decays, and relays on it may trip too soon. Add that."
        self.solver.notes += notes_naming(case.element_names(sources.element[steady]), text)

    @cached_property
    def zones(self) -> Zones:
        return Zones(self.solver.topology, self.devices)

    def feeding(self, is_late: bool) -> np.ndarray:
        """Marks the sources that feed a fault."""
        sources = self.solver.case.sources
        feeds = sources.feeds | (sources.is_converter & isinstance(self.solver, IecConverters))
        return feeds & ~sources.is_induction if is_late else feeds

    def solver_with(self, opened: np.ndarray, is_late: bool, only_converters: bool = False) -> FaultSolver:
        """With these devices open. IEC 60909 has no rule for what only converters feed, so that goes by their limit."""
        terminals = distinct(self.devices.terminal[opened])
        if only_converters and isinstance(self.solver, IecConverters):
            first = open_solver(self.case, self.request._replace(method="classical", prefault="flat"), self._more_out)
            return later_solver(self.case, self.conditions._replace(prefault="flat"), first, terminals, is_late)
        if len(terminals):
            return later_solver(self.case, self.conditions, self.solver, terminals, is_late)
        if is_late and self._late is None:
            self._late = later_solver(self.case, self.conditions, self.solver, terminals, is_late)
        return self._late if is_late and self._late else self.solver


def devices_of(case: Case) -> Devices:
    if case.protection is None:
        raise FaultcliError(
            "the case has no protection in service. Give a breaker its stages: see `faultcli example protected-plant`."
        )
    return Devices(case, case.protection)
