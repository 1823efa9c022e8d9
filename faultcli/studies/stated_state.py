"""Whether the voltages that a case states are a solved state of it."""

import numpy as np

from faultcli.errors import FaultcliError
from faultcli.model.case import Case
from faultcli.network import prefault
from faultcli.network.load_flow import solve_flow
from faultcli.network.topology import Topology

SAME_STATE_PU = 0.01


def is_solved(case: Case) -> bool:
    try:
        return not prefault.given(Topology(case)).notes
    except FaultcliError:
        return False


def is_near_load_flow(case: Case) -> bool:
    try:
        v = solve_flow(Topology(case)).state.v
    except FaultcliError:
        return False
    return not np.any((abs(v - case.bus_v) > SAME_STATE_PU) & (v != 0))
