"""The network later in a fault: with some breakers open, and after the machines' first cycles."""

from dataclasses import replace

import numpy as np

from faultcli.model.case import Case
from faultcli.model.opening import bus_origins, with_open_terminals
from faultcli.network.converters import iec
from faultcli.network.fault_solver import FaultSolver
from faultcli.network.iec60909 import IecSolver
from faultcli.network.methods import classical_solver, solver_of
from faultcli.network.network import PERIODS, Conditions, Network
from faultcli.network.topology import Topology
from faultcli.solver.phasors import POSITIVE


def decays(case: Case) -> np.ndarray:
    """Marks the sources that change after the first cycles."""
    sources = case.sources
    return sources.is_induction | (sources.is_synchronous & ~np.isnan(sources.x1_transient))


def decayed(case: Case, period: str = PERIODS[0]) -> Case:
    """Induction motors have dropped out, and the other machines are behind their transient reactance."""
    sources = case.sources
    changes = decays(case) & sources.is_synchronous & (period == PERIODS[0])
    z1 = np.where(changes, sources.z1.real + 1j * sources.x1_transient, sources.z1)
    return replace(case, sources=sources._replace(z1=z1, feeds=sources.feeds & ~sources.is_induction))


def later_solver(
    case: Case, conditions: Conditions, first: FaultSolver, terminals: np.ndarray, is_late: bool
) -> FaultSolver:
    """`first` is the solver of the case at the start of the fault, and `terminals` are those that are open."""

    def change(before: Case) -> Case:
        return with_open_terminals(decayed(before, conditions.period) if is_late else before, terminals)

    origin = bus_origins(case, terminals)
    corrected = first.linear if isinstance(first, iec.IecConverters) else first
    if isinstance(corrected, IecSolver):
        return iec.with_converters(IecSolver(corrected.corrections, change, origin))
    if first.prefault.loaded and not case.is_unbalanced:  # that one is at no load, which is solved again
        return solver_of(_carried_on(first.network, change(first.case), origin))
    return classical_solver(change(case), conditions)


def _carried_on(before: Network, case: Case, origin: np.ndarray) -> Network:
    """No load flow follows in the time of a fault. Each source keeps its inner voltage, and each load its impedance."""
    topology = Topology(case, np.flatnonzero(~before.topology.active).tolist())
    sources = case.sources
    as_it_was = before.prefault._replace(v=before.prefault.v[origin], notes=())
    matrix = Network(topology, as_it_was, before.description).sequence(POSITIVE)

    # A source is its admittance, with the current Ip + Vp / z1 beside it.
    terminal = case.first_terminal[sources.element]
    norton = np.zeros(len(case.terminal_bus), complex)
    behind = as_it_was.current[terminal] + as_it_was.v[sources.bus] / sources.z1
    norton[terminal] = np.where(topology.running & sources.feeds, behind, 0)
    by_node = np.zeros((topology.node_count, 1), complex)
    np.add.at(by_node[:, 0], topology.terminal_node, norton)
    v = np.where(topology.fed_by(sources.feeds), matrix.voltages(by_node)[topology.node, 0], 0)
    current = norton - matrix.stamps.taken(v[case.terminal_bus])
    return Network(topology, as_it_was._replace(v=v, current=current), before.description)
