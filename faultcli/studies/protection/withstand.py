"""The cables and transformers whose damage curves are known. The curves are in standards/damage.py."""

import math

import numpy as np

from faultcli.model.equipment import HL, HV, LV, NONE
from faultcli.model.faults import THREE_PHASE, Places
from faultcli.network.fault_solver import FaultSolver
from faultcli.solver.magnitudes import largest_phase
from faultcli.solver.phasors import to_phases
from faultcli.standards import damage


class Withstand:
    """Its elements are the cables and then the transformers, each with all its terminals."""

    def __init__(self, solver: FaultSolver, frequent_faults: np.ndarray) -> None:
        case = solver.case
        self.case = case
        active = solver.topology.active
        cables = {row: cable for row, cable in case.lines.cable.items() if cable.insulation}
        cables = {row: cable for row, cable in cables.items() if active[case.lines.element[row]]}
        self.cables = case.lines.element[list(cables)]
        self.area_mm2 = np.array([cable.area_mm2 for cable in cables.values()])
        metals = [cable.metal for cable in cables.values()]
        self.k = damage.cable_k(metals, [cable.insulation for cable in cables.values()], self.area_mm2)

        units = case.transformers
        self.rows = np.flatnonzero(units.has_rating & active[units.element])
        self.transformers = units.element[self.rows]
        self.frequent = frequent_faults[self.rows]
        self.single_phase = case.winding_currents[self.rows, LV] > 1
        unit_kva = 1000 * units.mva[self.rows, HV] / case.unit_count[self.transformers]
        self.category = damage.transformer_category(unit_kva, self.single_phase)
        self._unit, winding = np.nonzero(units.bus[self.rows] != NONE)
        self._rated_pu = (units.mva * case.winding_currents / units.ratio)[
            self.rows[self._unit], winding
        ] / case.base_mva
        self._is_delta = (units.winding[self.rows[self._unit], winding] == "D") & ~self.single_phase[self._unit]
        self.highest_pu = self._highest_pu(solver)

        self.elements = np.r_[self.cables, self.transformers]
        self.terminals = np.concatenate([np.zeros(0, int), *map(case.terminals, self.elements.tolist())])

    def _highest_pu(self, solver: FaultSolver) -> np.ndarray:
        """Imax. The source's part of it follows from what the unit brings to a fault on its lv bus."""
        case = self.case
        units = case.transformers
        rated_pu = (units.mva * case.winding_currents / units.ratio)[self.rows, LV] / case.base_mva
        z_transformer = abs(units.z1[self.rows, HL]) * units.mva[self.rows, LV] / case.base_mva
        if not len(self.rows):
            return z_transformer
        three = np.flatnonzero(~self.single_phase)  # a single-phase unit is taken to have a stiff source
        z_total = z_transformer.copy()
        if len(three):
            faults = solver.faults(Places.at_buses(units.bus[self.rows[three], LV]), [THREE_PHASE])
            brought = faults.currents(np.arange(len(three)), case.first_terminal[self.transformers[three] + 1] - 1)[0]
            through = largest_phase(np.nan_to_num(brought)) / rated_pu[three]
            z_total[three] = np.divide(abs(faults.levels.thevenin.v), through, out=z_total[three], where=through > 0)
        return damage.i_max_pu(self.category, z_transformer, np.maximum(z_total - z_transformer, 0))

    def cable_s(self, current_a: np.ndarray) -> np.ndarray:
        """The time to damage. The last axis is by cable, and the current is that of all its parallel sets."""
        return damage.cable_damage_time(current_a / self.case.unit_count[self.cables], self.k, self.area_mm2)

    def transformer_s(self, current_pu: np.ndarray) -> np.ndarray:
        """Likewise by transformer, for a current in per unit of its rating."""
        return damage.transformer_damage_time(current_pu, self.category, self.highest_pu, self.frequent)

    def wear_per_s(self, currents: np.ndarray) -> np.ndarray:
        case = self.case
        _, trials, terminals = currents.shape
        phases = to_phases(currents.reshape(3, -1)).reshape(3, trials, terminals)
        ends = 2 * len(self.cables)
        cable_pu = abs(phases[..., :ends]).max(axis=0).reshape(trials, -1 if ends else 0, 2).max(axis=2, initial=0)
        cable_a = 1000 * cable_pu * case.base_ka[case.terminal_bus[self.terminals[:ends:2]]]

        # A winding of a delta carries a third of the difference of two lines, and is rated at 1 / sqrt 3 of a line.
        lines = phases[..., ends:]
        windings = np.where(self._is_delta, (lines - np.roll(lines, 1, axis=0)) / math.sqrt(3), lines)
        worst_pu = np.zeros((len(self.rows), trials))
        np.maximum.at(worst_pu, self._unit, (abs(windings).max(axis=0) / self._rated_pu).T)
        return 1 / np.hstack([self.cable_s(cable_a), self.transformer_s(worst_pu.T)])
