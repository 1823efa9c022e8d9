"""`flow`: the voltages, currents and powers of a load flow."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultcli.model.case import Case
from faultcli.network.load_flow import Flow, FlowOptions, solve_flow
from faultcli.network.network import Network
from faultcli.network.topology import Topology


class LoadFlow(NamedTuple):
    network: Network
    options: FlowOptions
    solution: Flow
    current_ka: np.ndarray  # by terminal
    supplied_mva: np.ndarray  # by terminal, into its bus


def load_flow(case: Case, out: Sequence[int], options: FlowOptions) -> LoadFlow:
    topology = Topology(case, out)
    solution = solve_flow(topology, options)
    network = Network(topology, solution.state, "")
    current = network.prefault_currents
    supplied_mva = solution.state.v[case.terminal_bus] * current.conj() * case.base_mva
    return LoadFlow(network, options, solution, abs(current) * case.base_ka[case.terminal_bus], supplied_mva)
