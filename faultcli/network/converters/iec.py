"""Converters by IEC 60909: each is a positive-sequence current of fixed size, Isk, and no impedance.

The standard adds their effects as magnitudes, so that for a fault at i the source c becomes

    U = c + sum over the units j of abs(Z1[i, j]) Isk[j]

It gives no angles. Here each current is turned so that Z1[i, j] I[j] is real: the phasors then add up to that total.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model.faults import Event, FaultType, Places
from faultcli.network.converters.injections import TERMS_AT_ONCE, ConverterSolver, InjectedFaults, Injections, between
from faultcli.network.event import Solved, event_solver
from faultcli.network.fault_solver import Faults, FaultSolver, Levels
from faultcli.network.iec60909 import IecSolver
from faultcli.network.network import Network
from faultcli.solver.phasors import POSITIVE
from faultcli.solver.shunt import Thevenin

if TYPE_CHECKING:
    from faultcli.network.phases.faults import Converters


def with_converters(solver: IecSolver) -> FaultSolver:
    """The minimum case has none."""
    units = np.flatnonzero(solver.topology.running & solver.case.sources.is_converter)
    return solver if solver.corrections.minimum or not len(units) else IecConverters(solver, units)


class IecConverters(ConverterSolver):
    def faults(self, places: Places, types: Sequence[FaultType], always_z0: bool = False) -> Faults:
        self._refuse_islands(places.bus)
        return super().faults(places, types, always_z0)

    def event(self, event: Event) -> Solved:
        self._refuse_islands(Places.of([fault.point for fault in event.faults]).bus)
        return super().event(event)

    def balanced_faults(self, places: Places, types: Sequence[FaultType], always_z0: bool) -> Faults:
        thevenin = self.linear.thevenin(places, types, always_z0)
        u = thevenin.v.copy()
        for network, served in self.linear.networks_for(places.bus):
            u[served] += self.raised(network, places.take(served))
        levels = self.linear.levels(places.bus, types, thevenin._replace(v=u))

        def injector(_: int, some: np.ndarray) -> Injections:
            network, _served = next(self.linear.networks_for(places.bus[some]))
            current = self._turned(network, places.take(some))
            place, unit = np.nonzero(current)
            return Injections(some[place], self.units[unit], np.outer([0, 1, 0], current[place, unit]))

        return InjectedFaults(self, places, types, levels, injector)

    def phase_converters(self, network: Network) -> "Converters":
        from faultcli.network.phases.converters import Fixed

        return Fixed(network, self.units, lambda places: self._turned(network, places))

    def levels_in(self, network: Network, places: Places, types: Sequence[FaultType], thevenin: Thevenin) -> Levels:
        return self.linear.levels(places.bus, types, thevenin._replace(v=thevenin.v + self.raised(network, places)))

    def balanced_event(self, event: Event) -> Solved:
        """Of faults at once, the first in each island sets the angles of its units."""
        places = Places.of([fault.point for fault in event.faults])
        self.linear.event(event)  # refuses what has no answer
        network, _ = next(self.linear.networks_for(places.bus[:1]))
        _, first_of_island = np.unique(self.topology.island[places.bus], return_index=True)
        injected = np.zeros((3, len(self.case.sources.bus)), complex)
        injected[POSITIVE, self.units] = self._turned(network, places.take(first_of_island)).sum(axis=0)
        return event_solver(network, event)(injected)

    def raised(self, network: Network, places: Places) -> np.ndarray:
        """U - c, by place."""
        step = max(TERMS_AT_ONCE // len(self.units), 1)
        batches = (places.take(slice(start, start + step)) for start in range(0, len(places.bus) or 1, step))
        return np.concatenate([abs(self.transfer_impedances(network, some)) @ self._isk(network) for some in batches])

    def transfer_impedances(self, network: Network, places: Places) -> np.ndarray:
        """Z1[i, j], by place and unit."""
        nodes = network.topology.node[self.case.sources.bus[self.units]]
        return between(network.sequence(POSITIVE).inverse.keep_columns(nodes), network, self.units, places)

    def _isk(self, network: Network) -> np.ndarray:
        """By unit. One that no machine or grid reaches has no Zbus, and counts for nothing."""
        sources = self.case.sources
        reached = network.topology.running & (network.prefault.v[sources.bus] != 0)
        return np.where(reached, sources.i_max, 0)[self.units]

    def _turned(self, network: Network, places: Places) -> np.ndarray:
        """Each unit's current, by place and unit."""
        z = self.transfer_impedances(network, places)
        return self._isk(network) * np.divide(z.conj(), abs(z), out=np.zeros_like(z), where=z != 0)

    def _refuse_islands(self, buses: np.ndarray) -> None:
        alone = self.topology.fed_by(self.case.sources.is_converter) & (self.prefault.v == 0)
        if alone[buses].any():
            names = listing(self.case.bus_names(np.unique(buses[alone[buses]])))
            raise FaultcliError(
                f"only inverters feed bus {names}, and IEC 60909 has no rule for that. Study it with --method "
                "classical, and here leave it out with --bus or --without-inverters."
            )
