"""The summary, voltages and currents tables of a run, and the notes that working them out gives rise to."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import numpy as np

from faultcli import progress
from faultcli.errors import listing
from faultcli.model.case import Case
from faultcli.model.equipment import NONE
from faultcli.model.faults import Event, Places
from faultcli.render.result import BLOCK_ROWS, Block, Table
from faultcli.reports.notes import (
    event_notes,
    parallel_circuit_notes,
    reasons_for_less,
    switch_notes,
    unfed_notes,
    unlimited_notes,
)
from faultcli.reports.phases import misfit_notes
from faultcli.reports.run.columns import (
    blanked,
    current_columns,
    derived_columns,
    phasor_columns,
    summary_columns,
    voltage_columns,
)
from faultcli.solver.graph import groups
from faultcli.solver.magnitudes import cleaned, largest_phase, x_over_r
from faultcli.solver.phasors import POSITIVE
from faultcli.solver.shunt import Thevenin
from faultcli.studies.run import Effects, Run, SolvedEvent

TABLES = ("summary", "voltages", "currents")
_NO_VALUE = complex(np.nan, np.nan)

Columns = Callable[[Case, np.ndarray, np.ndarray], Block]


class RunTables:
    """The rows of one place stand together, in the order of the kinds of fault."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.case = run.case
        self._notes: dict[str, None] = {}

    def note(self, notes: Iterable[str]) -> None:
        self._notes |= dict.fromkeys(notes)

    def notes(self) -> list[str]:
        return [*self.case.notes, *self.run.solver_notes, *self._notes]

    def table(self, name: str) -> Table:
        if self.run.in_bulk:
            return Table(name, {"summary": self._summary, "voltages": self._voltages, "currents": self._currents}[name])
        rows_of = {"summary": self.summary_of, "voltages": self.voltages_of, "currents": self.currents_of}[name]
        return Table(name, lambda: map(rows_of, self.solved_events()))

    # Many lone shunt faults

    def _note_places(self) -> None:
        run = self.run
        if run.at_buses:
            self.note(unfed_notes(self.case, run.places.bus[run.faults.levels.thevenin.v == 0]))
        self.note(unlimited_notes(self.case, run.places.bus[run.faults.levels.unlimited.any(axis=0)]))
        self.note(parallel_circuit_notes(self.case, run.places))
        if self.case.phasing:
            self.note(misfit_notes(self.case, run.places, run.locations, run.types))

    @cached_property
    def _line_end_currents(self) -> tuple[np.ndarray, np.ndarray]:
        return self.run.line_end_currents()

    def _summary(self) -> Iterator[Block]:
        run = self.run
        self._note_places()
        kinds = len(run.types)
        step = BLOCK_ROWS // kinds
        for start in progress.counted(range(0, len(run.places.bus), step), "writing"):
            places = slice(start, start + step)
            levels = run.faults.levels.take(places)
            place, kind = np.nonzero(run.allowed[:, places].T)
            buses = run.places.bus[start + place]
            thevenin = Thevenin(*(part[place] for part in levels.thevenin))
            no_path = np.array([fault.is_ground_fault for fault in run.types])[kind] & levels.ungrounded[place]
            current = levels.current[kind, :, place].T
            vmax_pu = largest_phase(levels.voltage[kind, :, place].T)
            columns = summary_columns(self.case, buses, current, vmax_pu, thevenin, levels.loop[kind, place])
            block = {
                "location": np.array(run.locations[places], object)[place].tolist(),
                "fault": np.array([fault.kind for fault in run.types], object)[kind].tolist(),
                "phases": levels.phases(run.types)[kind, place].tolist(),
                **blanked(columns, "i", run.places.take(start + place).phases(self.case)),
                "note": self._reasons(buses, thevenin, no_path, levels.unlimited[kind, place]),
            }
            if run.line_points:
                ends_pu = [largest_phase(end[kind, :, start + place].T) for end in self._line_end_currents]
                block |= _line_columns(self.case, buses, ends_pu, np.zeros((3, len(buses))), np.zeros(len(buses), bool))
                block["scenario"] = [""] * len(buses)
            block |= derived_columns(block, levels.voltage[kind, POSITIVE, place], current[POSITIVE])
            if self.has_limits:
                cells = self._at_limit(start, len(levels.thevenin.v))
                block["at_limit"] = [cells[row] for row in (place * kinds + kind).tolist()]
            yield block

    @property
    def has_limits(self) -> bool:
        return self.run.request.method == "classical" and bool(self.case.sources.is_converter.any())

    def _at_limit(self, start: int, count: int) -> list[str]:
        """By row, for some places."""
        kinds = len(self.run.types)
        cells = [""] * (count * kinds)
        for kind in range(kinds):
            place, element = self.run.faults.at_limit(kind)
            here = slice(*np.searchsorted(place, [start, start + count]))
            for position, entries in groups(place[here] - start):
                cells[position * kinds + kind] = listing(self.case.element_names(element[here][entries]))
        return cells

    def _reasons(self, buses: np.ndarray, thevenin: Thevenin, no_path: np.ndarray, unlimited: np.ndarray) -> list[str]:
        topology = self.run.last_solver.topology
        return reasons_for_less(topology, buses, thevenin.v == 0, no_path, unlimited)

    def _voltages(self) -> Iterator[Block]:
        self._note_places()
        return self._effect_rows(self.run.voltages(), voltage_columns)

    def _currents(self) -> Iterator[Block]:
        self._note_places()
        self.note(switch_notes(self.run.solver().network))
        return self._effect_rows(self.run.currents(), current_columns)

    def _effect_rows(self, batches: Iterator[Effects], columns: Columns) -> Iterator[Block]:
        run = self.run
        phases = run.faults.levels.phases(run.types)
        for effects in batches:
            kind, pair = np.nonzero(run.allowed[:, effects.place])
            order = np.argsort(effects.place[pair], kind="stable")
            for start in range(0, max(len(order), 1), BLOCK_ROWS):
                rows = order[start : start + BLOCK_ROWS]
                labels = {
                    "location": [run.locations[place] for place in effects.place[pair[rows]].tolist()],
                    "fault": [run.types[k].kind for k in kind[rows].tolist()],
                }
                if run.phases_vary:
                    labels["phases"] = phases[kind[rows], effects.place[pair[rows]]].tolist()
                yield labels | columns(
                    self.case, effects.item[pair[rows]], effects.phasors[kind[rows], :, pair[rows]].T
                )

    # Fault by fault

    def solved_events(self) -> Iterator[SolvedEvent]:
        if self.run.in_bulk:
            self._note_places()
        for each in self.run.solved_events():
            self.note(event_notes(each.solver.network, each.event, each.solved))
            yield each

    def voltages_of(self, each: SolvedEvent) -> Block:
        buses = self.run.surroundings(each.solver).buses_of(each.event)
        return self._labels(each.event, len(buses)) | voltage_columns(self.case, buses, each.solved.bus_v[:, buses])

    def currents_of(self, each: SolvedEvent) -> Block:
        self.note(switch_notes(each.solver.network))
        terminals = self.run.surroundings(each.solver).terminals_of(each.event)
        current = each.solved.terminal_current[:, terminals]
        return self._labels(each.event, len(terminals)) | current_columns(self.case, terminals, current)

    def _labels(self, event: Event, rows: int) -> Block:
        labels: Block = {"location": [event.name] * rows, "fault": [event.kinds] * rows}
        if self.run.phases_vary:
            labels["phases"] = ["+".join(fault.type.phases for fault in event.faults)] * rows
        return labels

    def summary_of(self, each: SolvedEvent) -> Block:
        case = self.case
        event, _, solved = each
        types = [fault.type for fault in event.faults]
        points = [fault.point for fault in event.faults]
        places = Places.of(points)
        thevenin = Thevenin(solved.prefault_v, *np.where(solved.prefault_v != 0, solved.thevenin, np.nan))
        vmax_pu = largest_phase(solved.voltage)
        for k, sides in solved.sides.items():
            vmax_pu[k] = largest_phase(sides).max()
        to_ground = np.array([fault.is_ground_fault for fault in types])
        loop = [np.nan if fault.is_series else thevenin.of_fault(fault.kind)[k] for k, fault in enumerate(types)]
        z_fault = np.array(loop, complex) if solved.loop is None else solved.loop
        ungrounded = np.isnan(thevenin.z0) if solved.ungrounded is None else solved.ungrounded
        columns = summary_columns(case, places.bus, solved.current, vmax_pu, thevenin, z_fault)
        block = {
            "location": [point.location for point in points],
            "fault": [fault.kind for fault in types],
            "phases": [fault.phases for fault in types],
            **blanked(columns, "i", places.phases(case)),
            "note": self._reasons(places.bus, thevenin, to_ground & ungrounded, np.zeros(len(types), bool)),
        }
        at_limit = listing(case.element_names(np.array(solved.at_limit, int)))
        is_break = np.array([fault.is_series for fault in types])
        last = derived_columns(block, np.where(is_break, _NO_VALUE, solved.voltage[POSITIVE]), solved.current[POSITIVE])
        if self.has_limits:
            last["at_limit"] = [at_limit] * len(points)
        if self.has_limits and self.run.in_bulk:  # X/R is that of the network without them
            block["x_r"] = x_over_r(each.solver.faults(places, types).levels.loop[0])
        if self.run.at_buses:
            return block | last

        on_line = places.line != NONE
        from_terminal = case.first_terminal[case.lines.element[places.line[on_line]]]
        ends_pu = np.full((2, len(points)), np.nan)
        for end in (0, 1):
            ends_pu[end, on_line] = largest_phase(solved.terminal_current[:, from_terminal + end])
        block |= _line_columns(case, places.bus, ends_pu, solved.voltage, is_break)
        return block | {"scenario": [event.name if event.is_scenario else ""] * len(points)} | last


def _line_columns(
    case: Case, buses: np.ndarray, ends_pu: Iterable[np.ndarray], voltage: np.ndarray, is_break: np.ndarray
) -> Block:
    """Beyond a bus fault's columns: the current from each end of the line, and the voltage across a break."""
    block: Block = {}
    for end, size_pu in zip(("from", "to"), ends_pu, strict=True):
        block |= {f"i{end}_pu": size_pu, f"i{end}_ka": size_pu * case.base_ka[buses]}
    _, across = cleaned(voltage)
    return block | {
        key: np.where(is_break, column, np.nan) for key, column in phasor_columns("dv", "abc", across).items()
    }
