"""The state before the fault: voltages, the admittance of each load at them, and the currents that they drive."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model.equipment import Sources
from faultcli.network.branches import Branches, join, stamp
from faultcli.network.equipment import line_branches, load_branches
from faultcli.network.topology import Topology
from faultcli.network.transformers import transformer_branches
from faultcli.solver.graph import sum_by
from faultcli.solver.phasors import POSITIVE

NO_LOAD = "no load"


class Rank(IntEnum):
    """Which of the sources at a node supply the power that the schedules leave over: those of the lowest rank."""

    REGULATING = 0  # a slack for P; a source that regulates its voltage for Q
    UNSCHEDULED_GENERATOR = 1  # or grid
    SCHEDULED_GENERATOR = 2  # or grid
    UNSCHEDULED_MOTOR = 3
    NEVER = 4  # it keeps to its schedule


class Prefault(NamedTuple):
    description: str
    v: np.ndarray  # by bus, without clock shifts; zero where no source feeds it
    loaded: bool  # loads, shunts, b1 and phase shifters are in
    load_y: np.ndarray
    current: np.ndarray  # by terminal, out of the element into its bus; switches apart
    notes: tuple[str, ...] = ()

    @property
    def has_loads(self) -> bool:
        """At no load, all that `loaded` stands for is in but the loads and shunts."""
        return self.loaded and self.description != NO_LOAD


def flat(topology: Topology, v: float | np.ndarray, description: str) -> Prefault:
    case = topology.case
    fed = topology.fed_by(case.sources.feeds)
    no_loads = np.zeros(len(case.loads.bus), complex)
    no_currents = np.zeros(len(case.terminal_bus), complex)
    return Prefault(description, np.where(fed, v, 0j), loaded=False, load_y=no_loads, current=no_currents)


def given(topology: Topology) -> Prefault:
    case = topology.case
    sources = topology.case.sources
    v = stated_voltages(topology)
    if len(clash := np.flatnonzero(abs(v[topology.node] - case.bus_v) > 1e-4)):
        names = listing(case.bus_names(np.flatnonzero(topology.node == topology.node[clash[0]])))
        raise FaultcliError(f"closed switches join the buses {names}, but their v differ. Give them one v.")
    v = np.where(topology.fed_by(sources.feeds), np.nan_to_num(v, nan=1)[topology.node], 0)

    p_rank = _rank_by_schedule(sources, sources.p)
    p_rank[sources.slack | (sources.is_grid & np.isnan(sources.p))] = Rank.REGULATING
    q_rank = _rank_by_schedule(sources, sources.q)
    state = loaded_state(topology, "given", v, p_rank, q_rank, limited=False)

    surplus = abs(sum_by(topology.terminal_node, state.current, topology.node_count))
    flowing = np.bincount(topology.terminal_node, abs(state.current), topology.node_count)
    if len(off := np.flatnonzero(surplus > 1e-4 + 0.01 * flowing)):
        worst = off[surplus[off].argmax()]
        where = f"{surplus[worst]:.3g} pu at bus {case.bus_ids[topology.node_bus[worst]]}"
        note = f"currents miss adding up by {where}: the given voltages are unsolved (see --prefault)."
        state = state._replace(notes=(note,))
    return state


def _rank_by_schedule(sources: Sources, scheduled: np.ndarray) -> np.ndarray:
    """`scheduled` is each source's P or Q, and nan where the case gives none."""
    unscheduled = np.isnan(scheduled)
    rank = np.full(len(scheduled), Rank.NEVER)
    rank[~sources.is_motor & unscheduled] = Rank.UNSCHEDULED_GENERATOR
    rank[~sources.is_motor & ~unscheduled] = Rank.SCHEDULED_GENERATOR
    rank[sources.is_inverter & ~unscheduled] = Rank.NEVER
    rank[sources.is_motor & unscheduled] = Rank.UNSCHEDULED_MOTOR
    return rank


def stated_voltages(topology: Topology) -> np.ndarray:
    """By node: the v of one of its buses, or nan."""
    v = np.full(topology.node_count, np.nan, complex)
    known = ~np.isnan(topology.case.bus_v)
    v[topology.node[known]] = topology.case.bus_v[known]
    return v


def passive_branches(topology: Topology, load_y: np.ndarray) -> Branches:
    """The positive sequence of everything but the sources."""
    lines, _ = line_branches(topology, POSITIVE, loaded=True)
    transformers = transformer_branches(topology, POSITIVE, loaded=True)
    loads = load_branches(topology, POSITIVE, load_y)
    return join([lines, transformers, loads])


def loaded_state(
    topology: Topology, description: str, v: np.ndarray, p_rank: np.ndarray, q_rank: np.ndarray, limited: bool
) -> Prefault:
    """At each node, the sources of the lowest rank supply what the others' schedules leave over."""
    case = topology.case
    sources = topology.case.sources
    size = abs(v[case.loads.bus])
    load_y = case.loads.y + case.loads.s.conj() / np.where(size > 0, size, 1) ** 2  # Y = conj(S) / |V|^2
    terminal_v = v[case.terminal_bus]
    current = -stamp(passive_branches(topology, load_y)).taken(terminal_v)
    demand = -sum_by(topology.terminal_node, terminal_v * current.conj(), topology.node_count)

    rows = np.flatnonzero(topology.running & (v[sources.bus] != 0))
    bus = sources.bus[rows]
    node = topology.node[bus]
    weight = 1 / abs(sources.z1[rows])
    q_min = sources.q_min[rows] if limited else -np.inf
    q_max = sources.q_max[rows] if limited else np.inf
    p = _share(demand.real, node, np.nan_to_num(sources.p[rows]), p_rank[rows], weight, -np.inf, np.inf)
    q = _share(demand.imag, node, np.nan_to_num(sources.q[rows]), q_rank[rows], weight, q_min, q_max)
    terminal = case.first_terminal[sources.element[rows]]
    current[terminal] = ((p + 1j * q) / v[bus]).conj()  # I = conj(S / V)
    return Prefault(description, v, loaded=True, load_y=load_y, current=current)


def _share(
    demand: np.ndarray,
    node: np.ndarray,
    scheduled: np.ndarray,
    rank: np.ndarray,
    weight: np.ndarray,
    low: np.ndarray | float,
    high: np.ndarray | float,
) -> np.ndarray:
    """In proportion to `weight`. What one source cannot take within its limits goes to those that can."""
    lowest_rank = np.full(len(demand), Rank.NEVER)
    np.minimum.at(lowest_rank, node, rank)
    balancing = (rank == lowest_rank[node]) & (rank != Rank.NEVER)
    supply = scheduled.copy()

    def spread(among: np.ndarray) -> np.ndarray:
        own = np.where(among, weight, 0)
        total = np.bincount(node, own, len(demand))[node]
        return left_over() * np.divide(own, total, out=np.zeros(len(node)), where=total > 0)

    def left_over() -> np.ndarray:
        return (demand - np.bincount(node, supply, len(demand)))[node]

    for _ in range(np.bincount(node[balancing], minlength=1).max() + 1):
        supply = np.where(balancing, np.clip(supply, low, high), supply)
        has_room = np.where(left_over() > 0, supply < high, supply > low)
        supply += spread(balancing & has_room)
    return supply + spread(balancing)


def source_currents(topology: Topology, state: Prefault) -> np.ndarray:
    """By source: its prefault current, out of it into its bus."""
    case = topology.case
    return state.current[case.first_terminal[case.sources.element]]


def motor_admittance(topology: Topology, state: Prefault) -> np.ndarray:
    """By source: a motor that no longer feeds the fault goes on drawing its load, as an impedance."""
    sources = topology.case.sources
    v = state.v[sources.bus]
    idle = topology.running & ~sources.feeds & (v != 0)
    return np.where(idle, -source_currents(topology, state) / np.where(idle, v, 1), 0)
