"""`arcflash`: every enclosure at its worst, over the configurations and over strong and weak supplies."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultcli import progress
from faultcli.case.doubts import Doubt
from faultcli.errors import FaultcliError
from faultcli.model import faults
from faultcli.model.case import Case
from faultcli.model.enclosures import Enclosures
from faultcli.model.stages import NO_PROTECTION
from faultcli.standards import ieee1584
from faultcli.studies.arc_flash.arcs import Arcs, ArcSteps, ArcStudy, Options, model_of
from faultcli.studies.protection.devices import Devices
from faultcli.studies.protection.scheme import Scheme
from faultcli.studies.readings import doubts_of, other_readings
from faultcli.studies.request import Request
from faultcli.studies.supplies import every_mix
from faultcli.studies.verdicts import Verdict

LEAST_FUSE_S = 0.01  # off the bottom of a fuse's curve; from memory, and it only raises the energy
_SAME_ENERGY = 1e-6


class Worked(NamedTuple):
    """In one configuration: each arc at its worst supply."""

    case: Case
    arcs: Arcs
    steps: ArcSteps
    supply: np.ndarray  # by arc: in words, what is weaker than in the case as written


class ArcFlash:
    """Arrays are by enclosure, unless they say otherwise."""

    def __init__(self, cases: Sequence[Case], request: Request, options: Options, is_as_typed: bool = True) -> None:
        case = cases[0]
        self.case = case
        self.cases = cases
        self.request = request._replace(prefault="flat", buses=())
        self.options = options
        self.enclosures = _chosen(case, request)
        self.count = len(self.enclosures.bus)
        self.model = model_of(self.enclosures, case.bus_kv)
        self.devices = Devices(case, case.protection or NO_PROTECTION, LEAST_FUSE_S)
        if is_as_typed:
            self._refuse_idle_options()
        self.solver_notes: dict[str, None] = {}
        self.worked = [self._in_configuration(each) for each in progress.counted(cases, "working out arcs")]

        # By configuration and current, and then by enclosure.
        self.every = Arcs(
            *(
                np.concatenate(column).reshape(-1, self.count)
                for column in zip(*(each.arcs for each in self.worked), strict=True)
            )
        )
        self.governing = _badness(self.every).argmax(axis=0)
        self.arcs = Arcs(*(column[self.governing, np.arange(self.count)] for column in self.every))
        self.has_result = ~np.isnan(self.arcs.energy_j_cm2)
        self.boundary_mm = np.where(self.has_result, np.nan_to_num(self.every.boundary_mm).max(axis=0), np.nan)
        self.is_tiny = ieee1584.is_tiny_box(self.model)

        self.doubts: dict[int, list[Doubt]] = {}  # those whose other reading changes its energy
        self.verdicts = self._verdicts()
        if is_as_typed:
            self._try_doubts(request)

    def _refuse_idle_options(self) -> None:
        if self.options.lee and not (self.model.kv > ieee1584.VOLTAGE_KV.most).any():
            raise FaultcliError("--lee is for enclosures above 15 kV, and there are none. Leave it out.")
        if self.options.motor_cycles is not None and not np.isnan(self.enclosures.time_s).any():
            raise FaultcliError("--motor-cycles has no effect, as every enclosure has a stated time. Leave it out.")

    def _in_configuration(self, case: Case) -> Worked:
        each = []
        for words, supplied in every_mix(case):
            scheme = Scheme(supplied, self.request, self.devices, self.options.motor_cycles)
            self.solver_notes |= dict.fromkeys(scheme.solver.notes)
            each.append((words, *ArcStudy(scheme, self.enclosures, self.options).work()))
        every = Arcs(*map(np.array, zip(*(arcs for _, arcs, _ in each), strict=True)))
        worst = _badness(every).argmax(axis=0)
        arcs = Arcs(*(column[worst, np.arange(len(worst))] for column in every))
        widest_mm = np.where(np.isnan(arcs.boundary_mm), np.nan, np.nan_to_num(every.boundary_mm).max(axis=0))
        kept = [[column[worst[steps.arc] == k] for column in steps] for k, (_, _, steps) in enumerate(each)]
        steps = ArcSteps(*map(np.concatenate, zip(*kept, strict=True)))
        supply = np.array([words for words, _, _ in each], object)[worst]
        return Worked(case, arcs._replace(boundary_mm=widest_mm), steps, supply)

    def verdicts_of(self, arcs: Arcs, enclosure: np.ndarray) -> list[Verdict]:
        """A figure that may be too low can fail, and cannot pass. A cap counts as such until it is asked for."""
        limit = self.options.limit_cal_cm2
        if limit is None:
            return [Verdict.NONE] * len(enclosure)
        cut_short = arcs.never_clears | (arcs.is_capped & (self.options.most_s is None))
        choices = (Verdict.NONE, Verdict.FAIL, Verdict.UNSURE, Verdict.PASS)
        conditions = [
            ~arcs.is_fed,
            arcs.energy_j_cm2 > limit * ieee1584.J_PER_CAL,
            np.isnan(arcs.energy_j_cm2) | cut_short | arcs.by_lee | self.is_tiny[enclosure],
        ]
        return [choices[k] for k in np.select(conditions, [0, 1, 2], 3).tolist()]

    def _verdicts(self) -> list[Verdict]:
        rows = np.arange(self.count)
        each = [
            self.verdicts_of(Arcs(*(column[k] for column in self.every)), rows) for k in range(len(self.every.is_fed))
        ]
        verdicts = [max(own, key=lambda verdict: verdict.severity) for own in zip(*each, strict=True)]
        is_judged = self.options.limit_cal_cm2 is not None
        return [Verdict.UNSURE if is_judged and verdict == Verdict.NONE else verdict for verdict in verdicts]

    def _try_doubts(self, request: Request) -> None:
        def work(cases: list[Case]) -> ArcFlash:
            return ArcFlash(cases, request, self.options, is_as_typed=False)

        for reading, other in other_readings(self.cases, doubts_of(self.case, "classical"), work):
            same = np.zeros(self.count, bool)
            if other is not None:
                same = np.isclose(other.arcs.energy_j_cm2, self.arcs.energy_j_cm2, rtol=_SAME_ENERGY, atol=0)
            for row in np.flatnonzero(self.has_result & ~same).tolist():
                self.doubts.setdefault(row, reading)
                holds = other is not None and not reading[0].is_gap and other.verdicts[row] == Verdict.PASS
                if self.verdicts[row] == Verdict.PASS and not holds:
                    self.verdicts[row] = Verdict.UNSURE

    @property
    def earns_label(self) -> np.ndarray:
        has_doubt = np.isin(np.arange(self.count), list(self.doubts))
        return self.has_result & ~has_doubt & ~self.is_tiny & ~self.arcs.by_lee

    @property
    def failed(self) -> bool:
        return any(verdict.fails_the_run for verdict in self.verdicts)


def _chosen(case: Case, request: Request) -> Enclosures:
    if case.enclosures is None:
        raise FaultcliError("the case has no enclosures in service. Add some: see `faultcli example protected-plant`.")
    rows = np.flatnonzero(np.isin(case.enclosures.bus, faults.bus_indices(case, request.buses)))
    if not len(rows):
        raise FaultcliError("no enclosure is on those buses. Add one, or choose others.")
    return case.enclosures.take(rows)


def _badness(arcs: Arcs) -> np.ndarray:
    """An arc that the model does not cover is the worst, as nothing bounds it. One that is not fed is the least."""
    energy_j_cm2 = np.where(np.isnan(arcs.energy_j_cm2), np.inf, arcs.energy_j_cm2)
    return np.where(arcs.is_fed, energy_j_cm2, -1).astype(np.float32)
