"""Which solver answers for a case."""

import numpy as np

from faultcli.errors import notes_naming
from faultcli.model.case import Case
from faultcli.network.fault_solver import FaultSolver
from faultcli.network.network import Conditions, Network, build_network
from faultcli.network.sequence_solver import SequenceSolver


def classical_solver(case: Case, conditions: Conditions) -> FaultSolver:
    """The case as it is, with no standard's factors."""
    solver = solver_of(build_network(case, conditions))
    solver.notes += _idle_setpoints(solver)
    return solver


def solver_of(network: Network) -> FaultSolver:
    if network.case.is_unbalanced:
        return phase_solver(network)
    solver = SequenceSolver(network)
    if not network.case.sources.is_converter.any():
        return solver
    from faultcli.network.converters.limited import with_converters

    return with_converters(solver)


def phase_solver(network: Network) -> FaultSolver:
    from faultcli.network.converters.limited import island_notes
    from faultcli.network.phases.converters import Limited
    from faultcli.network.phases.solver import PhaseSolver

    sources = network.case.sources
    units = np.flatnonzero(network.topology.running & sources.feeds & sources.is_converter)
    solver = PhaseSolver(network, Limited(network, units) if len(units) else None)
    solver.notes += island_notes(network.topology, units)
    return solver


def _idle_setpoints(solver: FaultSolver) -> list[str]:
    """Only a load flow and the no-load state hold a source's v. One that the state has anyway is no loss."""
    sources = solver.case.sources
    differs = abs(abs(sources.v) - abs(solver.prefault.v[sources.v_at])) > 1e-4
    idle = sources.element[solver.topology.running & differs & (not solver.network.is_load_flow)]
    state = solver.prefault.description
    advice = (
        "For that, use --prefault no-load." if solver.case.is_unbalanced else "For a load flow, use --prefault flow."
    )
    text = f"the v of {{}} has no effect, as the prefault state is {state}. {advice}"
    return notes_naming(solver.case.element_names(idle), text)


def unfed_phases(network: Network) -> list[str]:
    """A sentence for each phase that some buses have and nothing feeds."""
    if network.case.phasing is None:
        return []
    from faultcli.network.phases.solver import PhaseSolver

    return PhaseSolver(network).unfed_phases()
