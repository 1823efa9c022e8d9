"""The network of IEC 60909: an equivalent source c Un at the fault, and a correction factor on each impedance."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from faultcli.model.case import Case
from faultcli.model.equipment import NONE
from faultcli.model.transformers import with_high_impedances
from faultcli.network import prefault
from faultcli.network.iec_corrections import Corrections
from faultcli.network.network import Network
from faultcli.network.scaling import at_frequency
from faultcli.network.sequence_solver import SequenceSolver
from faultcli.network.topology import Topology
from faultcli.standards import iec60909


class IecSolver(SequenceSolver):
    """A fault between a unit's generator and its transformer has a network of its own, with its source c UrG."""

    def __init__(
        self,
        corrections: Corrections,
        change: Callable[[Case], Case] = lambda case: case,
        origin: np.ndarray | slice = slice(None),
    ) -> None:
        """`change` is made to the corrected case. If it adds buses, `origin` gives each bus's old one."""
        self.corrections = corrections
        self._change = change
        self._c = corrections.c[origin]
        self._unit_of_bus = np.full(len(self._c), NONE)
        for number, unit in enumerate(corrections.station_units):
            zone = corrections.zone[corrections.case.sources.bus[unit.generator]]
            self._unit_of_bus[corrections.zone[origin] == zone] = number
        self._inside: dict[int, Network] = {}
        super().__init__(self._network(NONE))
        self.notes += corrections.notes()

    def for_peak(self) -> "IecSolver":
        """Method C's network for ip: at its equivalent frequency, with the machines' fictitious resistances."""
        ratio = iec60909.PEAK_FREQUENCY_RATIO
        return IecSolver(self.corrections, lambda case: at_frequency(_with_fictitious_resistance(case), ratio))

    def for_dc(self, frequency_ratio: float) -> "IecSolver":
        return IecSolver(self.corrections, lambda case: at_frequency(case, frequency_ratio))

    def networks_for(self, buses: np.ndarray) -> Iterator[tuple[Network, np.ndarray]]:
        unit = self._unit_of_bus[buses]
        for number in sorted(set(unit.tolist())):
            if number != NONE and number not in self._inside:
                self._inside = {number: self._network(number)}  # one at a time, as each may be large
            yield self.network if number == NONE else self._inside[number], np.flatnonzero(unit == number)

    def changes_more_than_itself(self, elements: np.ndarray) -> np.ndarray:
        """An outage in a power station unit also changes the factor of what is left of it."""
        in_unit = self.case.terminal_element[self._unit_of_bus[self.case.terminal_bus] != NONE]
        return super().changes_more_than_itself(elements) | np.isin(elements, in_unit)

    def _network(self, number: int) -> Network:
        """For the faults inside this unit, or with NONE for all others."""
        corrections = self.corrections
        unit = None if number == NONE else corrections.station_units[number]
        out = np.flatnonzero(~corrections.topology.active).tolist()
        topology = Topology(self._change(corrections.applied(unit)), out)
        v = self._c.copy()
        if unit:
            v[self._unit_of_bus == number] *= corrections.u_rg_over_u_n[unit.generator]
        factors = ", ".join(f"{c:g}" for c in sorted(set(corrections.c.tolist()), reverse=True)[:4])
        description = f"IEC 60909 {'minimum' if corrections.minimum else 'maximum'}, c = {factors}"
        description += f", {corrections.case.frequency_hz:g} Hz"
        return Network(topology, prefault.flat(topology, v, description), description)


def iec_solver(case: Case, out: tuple[int, ...], minimum: bool) -> IecSolver:
    case.require_balanced("IEC 60909")
    if minimum:
        case = replace(case, transformers=with_high_impedances(case.transformers))
    return IecSolver(Corrections(Topology(case, out), minimum))


def _with_fictitious_resistance(case: Case) -> Case:
    sources = case.sources
    rated_kv = np.where(np.isnan(sources.rated_kv), case.bus_kv[sources.bus], sources.rated_kv)
    z_gf = sources.z1.imag * (iec60909.r_gf_over_x_d(rated_kv, sources.unit_mva) + 1j)
    z1 = np.where(sources.is_synchronous, z_gf, sources.z1)
    return replace(case, sources=sources._replace(z1=z1, z2=z1))
