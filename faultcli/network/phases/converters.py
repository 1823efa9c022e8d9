"""Converters on the phase network. Their rules are those of network/converters/, at each unit's own three phases."""

from collections.abc import Callable

import numpy as np

from faultcli import limits
from faultcli.errors import FaultcliError
from faultcli.model.faults import Places
from faultcli.network.converters.limited import Units
from faultcli.network.network import Network
from faultcli.network.phases.faults import Converters, PhaseFaults
from faultcli.network.phases.prefault import clock_lag
from faultcli.solver.current_limit import Unsettled, limiting_injections
from faultcli.solver.phasors import POSITIVE, TO_PHASES, TO_SEQUENCES

# Between the phases, and the positive and the negative sequence.
_TO_PHASES = TO_PHASES[:, POSITIVE:]
_TO_SEQUENCES = TO_SEQUENCES[POSITIVE:]
_ENTRIES_OF_A_BLOCK = 9


class Limited(Converters):
    """Each is a reactance in the network, and injects what holds it to its limit."""

    def __init__(self, network: Network, rows: np.ndarray) -> None:
        buses = len(network.case.bus_ids)
        most = limits.CONVERTERS_TIMES_BUSES // _ENTRIES_OF_A_BLOCK
        if len(rows) * buses > most:
            raise FaultcliError(
                f"{len(rows):,} inverters times {buses:,} buses is over the limit of {most:,} for an unbalanced "
                "network. Lump the units of a plant into one row with `count`."
            )
        self.rows = rows
        self.units = Units(network, rows)

    def injections(self, faults: PhaseFaults, some: np.ndarray, response: np.ndarray) -> np.ndarray:
        case = faults.case
        units = self.units
        count = len(self.rows)
        every = np.arange(count)
        zbus = faults.matrix.zbus
        to_place = faults.to_places(some) @ _TO_PHASES
        from_place = faults.transfer.at_buses(zbus, np.repeat(some, count), np.tile(units.bus, len(some)))
        from_place = _TO_SEQUENCES @ from_place.reshape(len(some), count, 3, 3)
        among = faults.from_units.at_buses(zbus, np.tile(every, count), np.repeat(units.bus, count))
        among = _TO_SEQUENCES @ among.reshape(count, count, 3, 3) @ _TO_PHASES
        before, _ = faults.from_units.at_terminals(every, case.first_terminal[case.sources.element[self.rows]])
        before = _TO_SEQUENCES @ before.T
        v = faults.thevenin.v[some]

        def demand(place: np.ndarray, injected: np.ndarray) -> np.ndarray:
            """U = Ip - y (V - Vp), by sequence, fault and unit."""
            behind = v[place] + np.einsum("pius,spu->pi", to_place[place], injected)
            drawn = np.einsum("pik,pk->pi", response[place], behind)
            raised = np.einsum("uwst,tpw->spu", among, injected, optimize=True)
            change = raised - np.einsum("pusi,pi->spu", from_place[place], drawn)
            return before[:, None] - units.y[:, None] * change

        try:
            injected = limiting_injections(demand, units.limit, np.ones((len(some), count)))
        except Unsettled as error:
            raise units.unsettled(
                f"a fault at bus {case.bus_ids[faults.places.bus[some[error.fault]]]}", error
            ) from None
        return np.einsum("is,spu->pui", _TO_PHASES, injected)


class Fixed(Converters):
    """By IEC 60909. `currents` gives each unit's positive-sequence current by place and unit, without clock shifts."""

    def __init__(self, network: Network, rows: np.ndarray, currents: Callable[[Places], np.ndarray]) -> None:
        self.rows = rows
        self.lag = clock_lag(network, network.case.sources.bus[rows])
        self.currents = currents

    def injections(self, faults: PhaseFaults, some: np.ndarray, response: np.ndarray) -> np.ndarray:
        return (self.currents(faults.places.take(some)) * self.lag)[..., None] * TO_PHASES[:, POSITIVE]
