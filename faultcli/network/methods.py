"""Which solver answers for a case."""

from faultcli.model.case import Case
from faultcli.network.fault_solver import FaultSolver
from faultcli.network.network import Conditions, build_network
from faultcli.network.sequence_solver import SequenceSolver


def classical_solver(case: Case, conditions: Conditions) -> FaultSolver:
    """The case as it is, with no standard's factors."""
    return SequenceSolver(build_network(case, conditions))
