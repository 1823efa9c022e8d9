"""`run`: the faults that a request names, and their voltages and currents."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from faultcli import limits, progress
from faultcli.errors import FaultcliError
from faultcli.model import faults
from faultcli.model.case import Case
from faultcli.model.equipment import NONE
from faultcli.model.faults import Event, Fault, FaultType, Places, Point
from faultcli.model.scenarios import chosen_scenarios
from faultcli.network.event import Solved
from faultcli.network.fault_solver import Faults, FaultSolver
from faultcli.solver.phasors import to_phases
from faultcli.studies.request import Request, open_solver
from faultcli.studies.surroundings import Surroundings, Watch, Watched, watched


class SolvedEvent(NamedTuple):
    event: Event
    solver: FaultSolver
    solved: Solved


class Effects(NamedTuple):
    """What some of a run's faults do, in the order of their places."""

    place: np.ndarray  # by pair: a position in the run's places
    item: np.ndarray  # by pair: a bus, or a terminal
    phasors: np.ndarray  # (kinds, 3, pairs)


class Run:
    """Either scenarios; or each of `types` at each of `places`, one at a time."""

    def __init__(self, case: Case, request: Request) -> None:
        self.case = case
        self.request = request
        self.solver_notes: dict[str, None] = {}  # of every solver that has been opened
        self._opened: dict[tuple[int, ...], FaultSolver] = {}
        self._only_event: SolvedEvent | None = None

        self.watched = self._watched()
        self.scenarios = self._scenarios()
        self.types: list[FaultType] = []
        self.line_points: list[Point] = []
        self.places = Places.of([])
        if not self.scenarios:
            self.types = faults.fault_types(request.faults or ["3ph"], request.phases, request.zf, request.zp)
            self.line_points = self._line_points()
            self.places = Places.of(self.line_points) if self.line_points else self._bus_places()

        self.allowed = self.places.allow(case, self.types)  # by kind and place: it has the phases for the fault
        if self.types and not self.allowed.any():
            raise FaultcliError(self.places.misfit(case, self.locations[0], self.types[0]))
        self.count = len(self.scenarios) + int(self.allowed.sum())
        self.all_types = [fault.type for event in self.scenarios for fault in event.faults] or self.types
        has_break = any(fault.is_series for fault in self.all_types)
        if has_break and request.method != "classical":
            raise FaultcliError("IEC 60909 has no load current, so no open conductors. Use --method classical.")
        self.at_buses = not self.scenarios and not self.line_points
        self.in_bulk = not self.scenarios and not has_break  # lone shunt faults need no solve of their own

    def _watched(self) -> Watched | None:
        if self.request.watch and self.request.depth is not None:
            raise FaultcliError("--watch and --depth each choose what is kept. Give one of them.")
        return watched(self.case, self.request.watch) if self.request.watch else None

    def lowest_voltages(self, bus: int) -> np.ndarray:
        """By kind of fault and place: the lowest phase voltage that it leaves at a bus."""
        place = np.arange(len(self.places.bus))
        voltage = self.faults.voltages(place, np.full(len(place), bus))
        return np.array([abs(to_phases(own))[self.case.bus_phases[bus]].min(axis=0) for own in voltage])

    def _scenarios(self) -> list[Event]:
        request = self.request
        if not request.scenarios:
            return []
        given = {"fault": request.faults, "bus": request.buses, "line": request.lines, "at": request.at}
        given |= {"phases": request.phases, "zf": request.zf, "zp": request.zp}
        if clash := [f"--{name}" for name, value in given.items() if value]:
            raise FaultcliError(f"a scenario has its own faults. Leave out {', '.join(clash)}.")
        return chosen_scenarios(self.case, list(request.scenarios))

    def _bus_places(self) -> Places:
        if self.request.at is not None or any(fault.is_series for fault in self.types):
            raise FaultcliError("an open conductor, or --at, needs a line. Add --line with its id.")
        return Places.at_buses(faults.bus_indices(self.case, self.request.buses))

    def _line_points(self) -> list[Point]:
        case = self.case
        request = self.request
        if not request.lines:
            return []
        if request.buses:
            raise FaultcliError("a fault is at a bus or on a line. Give --bus or --line, not both.")
        in_service = self.solver().topology.active[case.lines.element]
        words = faults.split_list(request.lines, case.element_index)
        if faults.is_all(words, case.element_index):
            rows = np.flatnonzero(in_service).tolist()
        else:
            rows = [case.line(word) for word in words]
        if not rows:
            raise FaultcliError("the case has no line in service. Put the fault on a bus.")
        points: list[Point] = []
        for row in rows:
            points += faults.line_points(case, row, request.at)
            if not in_service[row]:
                raise FaultcliError(
                    f"the line of the fault at {points[-1].location} is out of service. Choose another."
                )
            if len(points) * len(self.types) > limits.ROWS:
                raise FaultcliError(f"that is over the limit of {limits.ROWS:,} faults on lines. Ask for fewer points.")
        return points

    def solver(self, out: tuple[int, ...] = ()) -> FaultSolver:
        """With a scenario's elements out as well. Only the last is kept, as each may be large."""
        if out not in self._opened:
            self._opened = {out: open_solver(self.case, self.request, out)}
            self.solver_notes |= dict.fromkeys(self._opened[out].notes)
        return self._opened[out]

    @property
    def last_solver(self) -> FaultSolver:
        return next(iter(self._opened.values()), None) or self.solver()

    @property
    def phases_vary(self) -> bool:
        """A kind of fault and a place do not tell on which phases a fault is."""
        return self.case.phasing is not None or len({fault.kind for fault in self.types}) < len(self.types)

    @cached_property
    def locations(self) -> list[str]:
        """The name of each place."""
        return [point.location for point in self.line_points] or self.case.bus_names(self.places.bus)

    # Many lone shunt faults

    @cached_property
    def faults(self) -> Faults:
        return self.solver().faults(self.places, self.types, always_z0=True)

    def line_end_currents(self) -> tuple[np.ndarray, np.ndarray]:
        """For faults on lines: the currents at the `from` and the `to` end."""
        place = np.arange(len(self.places.line))
        from_terminal = self.case.first_terminal[self.case.lines.element[self.places.line]]
        return self.faults.currents(place, from_terminal), self.faults.currents(place, from_terminal + 1)

    def voltages(self) -> Iterator[Effects]:
        return self._effects(self.surroundings(self.solver()).buses(self.places), self.faults.voltages)

    def currents(self) -> Iterator[Effects]:
        return self._effects(self.surroundings(self.solver()).terminals(self.places), self.faults.currents)

    def _effects(
        self, batches: Iterator[tuple[np.ndarray, np.ndarray]], effect: Callable[[np.ndarray, np.ndarray], np.ndarray]
    ) -> Iterator[Effects]:
        for place, item in batches:
            yield Effects(place, item, effect(place, item))

    def surroundings(self, solver: FaultSolver) -> Surroundings:
        return (
            Watch(solver.topology, self.watched) if self.watched else Surroundings(solver.topology, self.request.depth)
        )

    # Fault by fault

    def event(self, number: int) -> Event:
        if self.scenarios:
            return self.scenarios[number]
        place, kind = divmod(number, len(self.types))
        point = Point(self.locations[place], int(self.places.bus[place]), NONE)
        if self.line_points:
            point = self.line_points[place]
        return Event(point.location, (Fault(self.types[kind], point),))

    @property
    def numbers(self) -> Sequence[int]:
        """Those of its events. A fault that its place lacks the phases for is none."""
        return range(self.count) if self.scenarios else np.flatnonzero(self.allowed.T).tolist()

    def _numbers_with_a_limit(self) -> Sequence[int]:
        """This also refuses what the closed forms refuse, before any row is written."""
        if not self.in_bulk:
            return self.numbers
        return np.flatnonzero((self.allowed & ~self.faults.levels.unlimited).T).tolist()

    @property
    def is_one_event(self) -> bool:
        """With an answer that can be shown in full."""
        return self.count == 1 and len(self._numbers_with_a_limit()) == 1

    def solved_events(self) -> Iterator[SolvedEvent]:
        """Every fault with all its voltages and currents, each from a few solves."""
        if self._only_event:
            yield self._only_event
            return
        for number in progress.counted(self._numbers_with_a_limit(), "solving"):
            event = self.event(number)
            solver = self.solver(event.out)
            solved = solver.event(event)
            if solved.by_phase:  # it may have chosen the phases
                ((fault, point),) = event.faults
                event = event._replace(faults=(Fault(fault._replace(phases=solved.phases, named=True), point),))
            solved_event = SolvedEvent(event, solver, solved)
            if self.count == 1:
                self._only_event = solved_event
            yield solved_event
