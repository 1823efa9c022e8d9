"""The voltage of every conductor before the fault, and the current of every pole."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.network import prefault
from faultcli.network.network import Network
from faultcli.network.no_load import driving_voltages
from faultcli.network.phases.circuit import SPAN, circuit, poles_of
from faultcli.network.phases.matrix import PhaseMatrix
from faultcli.network.topology import Topology
from faultcli.solver.graph import sum_by
from faultcli.solver.phasors import POSITIVE, TO_PHASES

_BALANCED = TO_PHASES[:, POSITIVE]
_NO_VOLTAGE_PU = 1e-9
_NEAR_NOMINAL = (0.8, 1.25)


class PhaseState(NamedTuple):
    v: np.ndarray  # (buses, 3)
    pole: np.ndarray  # a pole may be listed many times, and its currents add up
    current: np.ndarray  # out of the element into its bus; switches apart


def clock_lag(network: Network, buses: np.ndarray) -> np.ndarray:
    return np.exp(-1j * np.pi / 6 * network.case.bus_clock[buses])


def at_no_load(network: Network, matrix: PhaseMatrix) -> PhaseState:
    """Y V = J. `matrix` is that of the faults, which serves if every source drives."""
    case = network.case
    e = driving_voltages(network.topology)
    idle = network.topology.running & case.sources.feeds & (e == 0)
    if idle.any():
        matrix = PhaseMatrix(network, circuit(network, idle))
    v, source_poles, injected = _solved(network, matrix, e)
    stamps = matrix.circuit.stamps
    return PhaseState(
        v=v[matrix.nodes_of_buses(np.arange(len(case.bus_ids)))],
        pole=np.r_[stamps.row, source_poles],
        current=np.r_[-stamps.y * v[matrix.ybus.col], injected],
    )


def from_balanced_state(network: Network) -> PhaseState:
    """Each bus's voltage in a flat or a balanced state, times the voltages that its conductors have at nominal ratios.

    Those are 1 pu and 120 degrees apart on a three-phase system, and sqrt 3 / 2 and opposite behind a centre tap. One
    source in each island sets them, so that no current flows.
    """
    case = network.case
    topology = network.topology
    units = case.transformers
    by_phase = np.zeros(len(units.element), bool)
    if case.phasing:
        by_phase = case.phasing.unbalanced[units.element] | case.is_unbalanced
    # A winding that is far from its bus's nominal voltage keeps its ratio, unless a solved state has that already.
    is_far = (units.ratio < _NEAR_NOMINAL[0]) | (units.ratio > _NEAR_NOMINAL[1])
    ratio = np.where(by_phase[:, None] & is_far & (not network.prefault.loaded), units.ratio, 1)
    nominal_case = replace(case, transformers=units._replace(ratio=ratio, tap=np.ones(units.tap.shape)))
    nominal_topology = Topology(nominal_case, np.flatnonzero(~topology.active).tolist())
    nominal = Network(nominal_topology, prefault.flat(nominal_topology, 1.0, ""), "")

    drivers = np.flatnonzero(driving_voltages(topology))
    _, first_of_island = np.unique(topology.island[case.sources.bus[drivers]], return_index=True)
    e = np.zeros(len(case.sources.bus))
    e[drivers[first_of_island]] = 1
    matrix = PhaseMatrix(nominal, circuit(nominal, e == 0, nominal=True))
    v, _, _ = _solved(nominal, matrix, e)
    nodes = matrix.nodes_of_buses(np.arange(len(case.bus_ids)))
    unreached = matrix.fed[nodes] & (abs(v[nodes]) < _NO_VOLTAGE_PU) & (matrix.free.projection(nodes, nodes) == 0)
    if unreached.any():
        names = listing(case.bus_names(np.flatnonzero(unreached.any(axis=1))), 6)
        raise FaultcliError(
            f"a flat voltage has no meaning at bus {names}, where a phase is grounded or has a source of its own. "
            "Use the classical method and --prefault no-load."
        )

    terminals = np.flatnonzero(network.prefault.current)
    current = network.prefault.current[terminals] * clock_lag(network, case.terminal_bus[terminals])
    pole = poles_of(terminals).ravel()
    kept = np.ones(len(pole), bool)
    if case.phasing:  # the share of each phase in a load on a lateral is not known
        kept = ~case.phasing.beyond[case.terminal_bus[pole // SPAN]]
        kept &= ~case.phasing.unbalanced[case.terminal_element[pole // SPAN]]
    return PhaseState(
        v=v[nodes] * network.prefault.v[:, None],
        pole=pole[kept],
        current=np.outer(current, _BALANCED).ravel()[kept],
    )


def _solved(network: Network, matrix: PhaseMatrix, e: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The voltages by node; and the poles of the sources that drive, with their currents J = E / z1."""
    case = network.case
    sources = case.sources
    rows = np.flatnonzero(e)
    poles = poles_of(case.first_terminal[sources.element[rows]]).ravel()
    injected = np.outer(e[rows] * clock_lag(network, sources.bus[rows]) / sources.z1[rows], _BALANCED).ravel()
    return matrix.voltages(sum_by(matrix.nodes_of_poles(poles), injected, matrix.node_count)), poles, injected
