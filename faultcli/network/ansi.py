"""The networks of the ANSI method: one for each period, and its R and its X alone. See standards/ansi_c37.py."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError, listing, notes_naming
from faultcli.model.case import Case
from faultcli.model.equipment import CONDUCTS, SourceKind
from faultcli.network.fault_solver import FaultSolver
from faultcli.network.methods import classical_solver
from faultcli.network.network import Conditions
from faultcli.network.scaling import with_impedances
from faultcli.network.topology import Topology
from faultcli.standards import ansi_c37, motors
from faultcli.standards.ansi_c37 import MachineClass, Period


class SeparateNetworks(NamedTuple):
    complex: FaultSolver
    resistances: FaultSolver
    reactances: FaultSolver


class AnsiNetworks:
    def __init__(self, case: Case, conditions: Conditions) -> None:
        sources = case.sources
        self.case = case
        self.conditions = conditions._replace(prefault="flat")
        self.topology = Topology(case, conditions.out)
        from_shaft_hp = sources.shaft_kw / motors.KW_PER_HP
        from_rating_hp = motors.hp_from_kva(1000 * sources.unit_mva)
        self.hp = np.round(np.where(np.isnan(from_shaft_hp), from_rating_hp, from_shaft_hp), 6)
        self.machine_class = self._classes()

        self.lacks_transient = self.topology.running & sources.is_generator & np.isnan(sources.x1_transient)
        if (self.lacks_transient & sources.undamped_hydro).any():
            names = listing(case.element_names(sources.element[self.lacks_transient & sources.undamped_hydro]))
            raise FaultcliError(f"a hydro generator without dampers is taken at 0.75 Xd'. Give {names} x1_transient.")
        self.has_thirty_cycles = not self.lacks_transient.any()
        self._solvers: dict[tuple[bytes, Callable | None], FaultSolver] = {}

    def _classes(self) -> np.ndarray:
        sources = self.case.sources
        classes = ansi_c37.induction_class(self.hp, two_poles=sources.pole_pairs == 1)
        classes[sources.kind == SourceKind.SYNCHRONOUS_MOTOR] = MachineClass.SYNCHRONOUS_MOTOR
        classes[sources.is_generator] = MachineClass.GENERATOR
        classes[sources.undamped_hydro] = MachineClass.UNDAMPED_HYDRO
        classes[sources.is_grid] = MachineClass.GRID
        classes[sources.is_inverter] = MachineClass.INVERTER
        return classes

    def multipliers(self, period: Period) -> np.ndarray:
        """By source; nan for one that is left out."""
        return np.array([ansi_c37.MULTIPLIERS[machine_class][period] for machine_class in self.machine_class], float)

    def on_transient(self, period: Period) -> np.ndarray:
        """Marks the sources whose multiplier is on Xd', not Xd''."""
        sources = self.case.sources
        return sources.is_generator if period == Period.THIRTY_CYCLES else sources.undamped_hydro

    def case_of(self, period: Period) -> Case:
        sources = self.case.sources
        multiplier = self.multipliers(period)
        scale = np.nan_to_num(multiplier, nan=1)
        transient = sources.z1.real + 1j * np.nan_to_num(sources.x1_transient, nan=1)
        z1 = np.where(self.on_transient(period), transient, sources.z1) * scale
        z2 = np.where(sources.undamped_hydro, sources.z2, sources.z2 * scale)
        return replace(self.case, sources=sources._replace(z1=z1, z2=z2, feeds=~np.isnan(multiplier)))

    def solver(self, period: Period) -> FaultSolver:
        return self._solver(self.case_of(period))

    def separate(self, period: Period) -> SeparateNetworks:
        """For X/R. They have no converters, whose current has no DC."""
        case = self.case_of(period)
        case = replace(case, sources=case.sources._replace(feeds=case.sources.feeds & ~case.sources.is_converter))
        return SeparateNetworks(self._solver(case), self._solver(case, np.real), self._solver(case, np.imag))

    def _solver(self, case: Case, part: Callable[[np.ndarray], np.ndarray] | None = None) -> FaultSolver:
        """Networks that come out the same, as they do with no motors, are built once."""
        key = (case.sources.z1.tobytes() + case.sources.feeds.tobytes(), part)
        if key not in self._solvers:
            self._solvers[key] = classical_solver(with_impedances(case, part) if part else case, self.conditions)
        return self._solvers[key]

    def require_r_and_x(self, with_zero: bool) -> None:
        """An element with no R would be a short in the R network, and one with no X in the X network."""
        elements, z = map(np.concatenate, zip(*self._impedances(with_zero), strict=True))
        counts = ~np.isnan(z) & self.topology.active[elements]
        for what, wrong, advice in (
            ("resistance", z.real <= 0, "Give each x_r, or a resistance above zero in every sequence"),
            ("reactance", z.imag == 0, "Give each its reactance"),
        ):
            if len(lacking := np.unique(elements[counts & wrong])):
                raise FaultcliError(
                    f"the ANSI method takes X/R from separate R and X networks, but there is no {what} on "
                    f"{listing(self.case.element_names(lacking), 40)}. {advice}."
                )

    def _impedances(self, with_zero: bool) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Elements, and one impedance of each."""
        sources = self.case.sources
        lines = self.case.lines
        units = self.case.transformers
        groundings = self.case.groundings
        yield from ((sources.element, np.where(sources.is_converter, np.nan, z)) for z in (sources.z1, sources.z2))
        yield from ((lines.element, z) for z in (lines.z1, lines.z2))
        yield from ((units.element, z) for z in units.z1.T)
        if with_zero:
            grounded = np.isin(units.winding, ("YN", "ZN")).any(axis=1)
            yield sources.element, np.where(sources.zero_path == CONDUCTS, sources.z0 + 3 * sources.zn, np.nan)
            yield lines.element, lines.z0
            yield groundings.element, groundings.z0 + 3 * groundings.zn
            yield from ((units.element, np.where(grounded, z, np.nan)) for z in (*units.z0.T, units.zm0))

    def notes(self) -> list[str]:
        sources = self.case.sources
        induction = sources.is_induction & self.topology.running
        speed_decides = (self.hp > ansi_c37.LARGE_TWO_POLE_MOTOR_HP) & (self.hp <= ansi_c37.LARGE_MOTOR_HP)
        found = ["every source is taken as remote, with no AC decay, which errs high near generators."]
        for marked, text in (
            (induction & np.isnan(self.hp), "motor {} has no rating, so it is classed as large, which errs high."),
            (
                induction & speed_decides & np.isnan(sources.pole_pairs),
                "motor {} has no rpm, so it is taken to have more than two poles.",
            ),
            (self.lacks_transient, "the 30-cycle current is empty, as {} has no x1_transient."),
        ):
            found += notes_naming(self.case.element_names(sources.element[marked]), text)
        if self.topology.running[sources.is_converter].any():
            found += self.solver(Period.LOW_VOLTAGE).notes
        return found
