"""Stages that the load alone would trip."""

from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError
from faultcli.model.case import Case
from faultcli.model.stages import EITHER_WAY, Measures, Shape
from faultcli.network.load_flow import solve_flow
from faultcli.network.network import Network
from faultcli.network.topology import Topology
from faultcli.studies.protection.devices import Devices


class Overloads(NamedTuple):
    devices: Devices
    stage: np.ndarray
    load_a: np.ndarray
    problem: str = ""  # why there was no load flow


def overloads(case: Case, devices: Devices, out: tuple[int, ...] = ()) -> Overloads:
    """By the load flow. A motor with no stated power is taken at its rated current, in its own breaker."""
    topology = Topology(case, out)
    sources = case.sources
    current = np.zeros(len(case.terminal_bus), complex)  # out of the element
    v = np.ones(len(case.bus_ids), complex)
    problem = ""
    if case.loads.s.any() or case.loads.y.any() or np.nan_to_num(sources.p).any():
        try:
            state = solve_flow(topology).state
            current = Network(topology, state, "").prefault_currents
            v = state.v
        except FaultcliError as error:
            problem = str(error)
    idle = np.flatnonzero(sources.is_motor & topology.running & np.isnan(sources.p) & ~np.isnan(sources.shaft_kw))
    rated_pu = sources.mva / case.base_mva * np.nan_to_num(case.bus_kv[sources.bus] / sources.rated_kv, nan=1)
    current[case.first_terminal[sources.element[idle]]] = -rated_pu[idle] * np.exp(1j * np.angle(v[sources.bus[idle]]))

    stages = devices.stages
    device = devices.of_stage
    into_element = -current[devices.terminal[device]]
    load_a = 1000 * abs(into_element) * case.base_ka[devices.bus[device]]
    its_way = (stages.direction == EITHER_WAY) | (
        stages.direction * (v[devices.bus[device]] * into_element.conj()).real > 0
    )
    sees_load = (stages.measures == Measures.PHASE) & (stages.shape != Shape.MHO) & its_way
    stage = np.flatnonzero(sees_load & (load_a > stages.pickup_a))
    return Overloads(devices, stage, load_a[stage], problem)
