"""The load flow of a case: slack, voltage-controlled and load buses, and reactive limits."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.network.branches import GROUND, stamp
from faultcli.network.prefault import Prefault, Rank, loaded_state, passive_branches, source_currents, stated_voltages
from faultcli.network.topology import Topology
from faultcli.solver import load_flow
from faultcli.solver.graph import sum_by
from faultcli.solver.load_flow import Equations, Iteration

MOST_ITERATIONS = {"newton": 30, "gauss-seidel": 10_000}
_MOST_RELEASES = 2  # times that one bus may leave a reactive limit again, which bounds hunting between limits
_LIMIT_MARGIN_PU = 1e-7  # by which Q or |V| must pass its bound before a bus changes its kind


class Limit(IntEnum):
    """The reactive limit that a voltage-controlled bus is at."""

    NONE = 0
    Q_MIN = 1
    Q_MAX = 2


class FlowOptions(NamedTuple):
    solver: str = "newton"
    reactive_limits: bool | None = None  # None: as the case says
    tolerance_pu: float = 1e-9
    most_iterations: int | None = None
    acceleration: float = 1.0


class Flow(NamedTuple):
    state: Prefault
    iterations: int
    mismatch_pu: float
    kind: np.ndarray  # by bus: slack, pv, pq, q_max, q_min or unfed


def solve_flow(topology: Topology, options: FlowOptions = FlowOptions()) -> Flow:  # noqa: B008
    topology.case.require_balanced("a load flow")
    case = topology.case
    sources = case.sources
    limited = case.reactive_limits if options.reactive_limits is None else options.reactive_limits

    # By source: what each one does. A grid always regulates its voltage; a generator with neither v nor mvar keeps
    # the v of its bus, if that has one.
    node = topology.node[sources.bus]
    slack = _slack_sources(topology)
    live = topology.fed_by(slack)
    running = topology.running & live[sources.bus]
    stated = stated_voltages(topology)
    without_mvar = ~sources.is_motor & np.isnan(sources.q)
    has_setpoint = ~np.isnan(sources.v) | (without_mvar & ~np.isnan(stated[node]))
    regulating = running & (slack | sources.is_grid | has_setpoint)

    setpoint = _setpoints(topology, regulating, stated)
    equations = _equations(topology, live, slack, running, regulating)
    solution = _first_solution(topology, equations, options, stated, setpoint, node[slack])
    at_limit = np.full(topology.node_count, Limit.NONE)
    if limited:
        q_min = np.bincount(node[regulating], sources.q_min[regulating], topology.node_count)
        q_max = np.bincount(node[regulating], sources.q_max[regulating], topology.node_count)
        equations, solution, at_limit = _enforce_limits(
            topology, equations, solution, options, abs(setpoint), q_min, q_max
        )

    v = np.where(live, solution.v[topology.node], 0)
    p_rank = np.where(slack, Rank.REGULATING, Rank.NEVER)
    q_rank = np.where(regulating, Rank.REGULATING, Rank.NEVER)
    state = loaded_state(topology, "load flow", v, p_rank, q_rank, limited)
    unscheduled = running & without_mvar & ~regulating
    notes = _notes(topology, state, live, unscheduled, running & limited)
    return Flow(
        state=state._replace(notes=notes),
        iterations=solution.iterations,
        mismatch_pu=float(abs(equations.mismatch(solution.v)).max()),
        kind=np.where(live, _bus_kinds(equations, at_limit)[topology.node], "unfed"),
    )


def _equations(
    topology: Topology, live: np.ndarray, slack: np.ndarray, running: np.ndarray, regulating: np.ndarray
) -> Equations:
    """Ybus, and the scheduled power and the kind of each node. `live` is by bus, and the other masks by source."""
    case = topology.case
    sources = case.sources
    count = topology.node_count
    node = topology.node[sources.bus]

    p = np.nan_to_num(sources.p)
    q = np.where(regulating, 0, np.nan_to_num(sources.q))
    generation = sum_by(node, np.where(running, p + 1j * q, 0), count)
    load_s = np.where(topology.active[case.loads.element], case.loads.s, 0)
    load = sum_by(topology.node[case.loads.bus], load_s, count)

    # A node that nothing feeds takes no part: it is a slack at 1 pu while the rest is solved.
    slack_bus = ~live[topology.node_bus]
    slack_bus[node[slack]] = True
    pv_bus = np.zeros(count, bool)
    pv_bus[node[regulating]] = True

    stamps = stamp(passive_branches(topology, case.loads.y))
    return Equations(
        rows=topology.terminal_node[stamps.row],
        cols=topology.terminal_node[stamps.col],
        y=stamps.y,
        s=generation - load,
        slack=slack_bus,
        pv_bus=pv_bus & ~slack_bus,
        regulated=_regulated_nodes(topology, regulating),
    )


def _regulated_nodes(topology: Topology, regulating: np.ndarray) -> np.ndarray:
    """By node: where its sources hold their voltage. A node is held by its own sources, or by those of one other."""
    case = topology.case
    sources = case.sources
    rows = np.flatnonzero(regulating)
    node = topology.node[sources.bus[rows]]
    target = topology.node[sources.v_at[rows]]
    remote = node != target
    regulated = np.arange(topology.node_count)
    regulated[node[remote]] = target[remote]

    holders = np.bincount(regulated[np.unique(node)], minlength=topology.node_count)
    is_contested = (holders[target] > 1) | np.isin(target, node)
    is_apart = topology.island[sources.bus[rows]] != topology.island[sources.v_at[rows]]
    has_own_v = ~np.isnan(sources.v[rows])
    wrong = (remote & (is_contested | is_apart)) | (has_own_v & (regulated[node] != target))
    if wrong.any():
        names = listing(case.element_names(sources.element[rows[wrong]]))
        raise FaultcliError(
            f"{names} cannot hold its voltage where v_at says. That bus must be in its island and held by no other "
            "source, and sources on one bus must hold the same one."
        )
    return regulated


def _bus_kinds(equations: Equations, at_limit: np.ndarray) -> np.ndarray:
    kind = np.full(len(at_limit), "pq", "U5")
    kind[equations.pv_bus] = "pv"
    kind[at_limit == Limit.Q_MIN] = "q_min"
    kind[at_limit == Limit.Q_MAX] = "q_max"
    kind[equations.slack] = "slack"
    return kind


def _slack_sources(topology: Topology) -> np.ndarray:
    """In each island: those marked; else the first grid; else its only generator; else its largest inverter."""
    case = topology.case
    sources = topology.case.sources
    island = topology.island[sources.bus]
    machine = topology.running & (sources.is_generator | sources.is_grid)
    slack = topology.running & sources.slack
    grids = np.flatnonzero(machine & sources.is_grid & ~topology.fed_by(slack)[sources.bus])
    _, first_of_island = np.unique(island[grids], return_index=True)
    slack[grids[first_of_island]] = True
    machines_in_island = np.bincount(island[machine], minlength=len(topology.island))
    slack |= machine & (machines_in_island[island] == 1) & ~topology.fed_by(slack)[sources.bus]
    alone = np.flatnonzero(topology.running & sources.is_inverter & ~topology.fed_by(machine | slack)[sources.bus])
    by_size = alone[np.argsort(-sources.mva[alone], kind="stable")]
    _, largest_of_island = np.unique(island[by_size], return_index=True)
    slack[by_size[largest_of_island]] = True
    if len(without_slack := np.flatnonzero(machine & ~topology.fed_by(slack)[sources.bus])):
        rows = without_slack[island[without_slack] == island[without_slack[0]]]
        names = listing(case.element_names(sources.element[rows]))
        raise FaultcliError(f"the load flow has no slack in the island of {names}. Give one of them `slack: true`.")
    if not slack.any():
        raise FaultcliError("a load flow needs a generator or a grid in service, and the case has none.")
    return slack


def _setpoints(topology: Topology, regulating: np.ndarray, stated: np.ndarray) -> np.ndarray:
    """By node: the voltage that its sources hold, at the angle that they or the bus state; nan elsewhere."""
    case = topology.case
    sources = topology.case.sources
    node = topology.node[sources.bus]
    setpoint = np.full(topology.node_count, np.nan, complex)
    setpoint[node[regulating]] = np.nan_to_num(stated[node[regulating]], nan=1)
    own = np.flatnonzero(regulating & ~np.isnan(sources.v))
    v = sources.v[own]
    setpoint[node[own]] = np.where(v.imag == 0, v * setpoint[node[own]] / abs(setpoint[node[own]]), v)
    if len(clash := own[abs(abs(setpoint[node[own]]) - abs(v)) > 1e-6]):
        rows = own[node[own] == node[clash[0]]]
        names = listing(case.element_names(sources.element[rows]))
        raise FaultcliError(f"{names} hold the same bus at different voltages. Give them one v.")
    return setpoint


def _first_solution(
    topology: Topology,
    equations: Equations,
    options: FlowOptions,
    stated: np.ndarray,
    setpoint: np.ndarray,
    slack: np.ndarray,
) -> Iteration:
    for start in _starts(topology, equations, stated, setpoint, slack):
        v = np.where(equations.pv_bus, start / abs(start) * abs(setpoint), start)
        v[slack] = setpoint[slack]
        held = equations.regulated[equations.remote]
        v[held] *= abs(setpoint[equations.remote] / v[held])
        solution = _solve(equations, v, options)
        if solution.converged:
            return solution
    raise _no_convergence(topology, equations, solution, options, "")


def _starts(
    topology: Topology, equations: Equations, stated: np.ndarray, setpoint: np.ndarray, slack: np.ndarray
) -> Iterator[np.ndarray]:
    """The voltages that the case states; then a flat start; then the angles of a DC load flow.

    A flat start is the DC load flow with no power, which still carries the phase shifters' angles.
    """
    if not np.isnan(stated).any():
        yield stated
    branches = passive_branches(topology, topology.case.loads.y)
    series = branches.end != GROUND
    from_node = topology.terminal_node[branches.start[series]]
    to_node = topology.terminal_node[branches.end[series]]
    b = abs(branches.y * branches.a_start * branches.a_end)[series]
    phase_shift = np.angle(branches.a_start[series] / branches.a_end[series])
    slack_angle = np.zeros(topology.node_count)
    slack_angle[slack] = np.angle(setpoint[slack])

    def dc_voltages(p: np.ndarray) -> np.ndarray:
        angle = load_flow.dc_angles(from_node, to_node, b, phase_shift, p, equations.slack, slack_angle)
        return np.exp(1j * angle)

    flat = dc_voltages(np.zeros(topology.node_count))
    if np.isnan(stated).any() and not np.isnan(stated).all():
        yield np.where(np.isnan(stated), flat, stated)
    yield flat
    # What is generated beyond the load is lost on the way, so it is spread over the loads, not sent to the slack.
    p = equations.s.real
    load = np.maximum(-p, 0)
    p = p - max(p.sum(), 0) * load / max(load.sum(), 1e-9)
    yield dc_voltages(p)


def _solve(equations: Equations, v: np.ndarray, options: FlowOptions) -> Iteration:
    most = options.most_iterations or MOST_ITERATIONS[options.solver]
    if options.solver == "newton":
        return load_flow.newton(equations, v, options.tolerance_pu, most)
    if len(equations.remote):
        raise FaultcliError("Gauss-Seidel holds no voltage at another bus (v_at). Use --solver newton.")
    return load_flow.gauss_seidel(equations, v, options.tolerance_pu, most, options.acceleration)


def _enforce_limits(
    topology: Topology,
    unlimited: Equations,
    solution: Iteration,
    options: FlowOptions,
    setpoint: np.ndarray,
    q_min: np.ndarray,
    q_max: np.ndarray,
) -> tuple[Equations, Iteration, np.ndarray]:
    """A bus that passes a limit supplies that limit instead, until its voltage shows that it could hold again."""
    equations = unlimited
    at_limit = np.full(len(setpoint), Limit.NONE)
    releases = np.zeros(len(setpoint), int)
    while True:
        q = (unlimited.power(solution.v) - unlimited.s).imag
        above_q_max = equations.pv_bus & (q > q_max + _LIMIT_MARGIN_PU)
        below_q_min = equations.pv_bus & (q < q_min - _LIMIT_MARGIN_PU)

        v_error = abs(solution.v[unlimited.regulated]) - setpoint
        needs_less_q = (at_limit == Limit.Q_MAX) & (v_error > _LIMIT_MARGIN_PU)
        needs_more_q = (at_limit == Limit.Q_MIN) & (v_error < -_LIMIT_MARGIN_PU)
        released = (needs_less_q | needs_more_q) & (releases < _MOST_RELEASES) & (q_min < q_max)
        if not (above_q_max | below_q_min | released).any():
            return equations, solution, at_limit

        at_limit[above_q_max] = Limit.Q_MAX
        at_limit[below_q_min] = Limit.Q_MIN
        at_limit[released] = Limit.NONE
        releases[released] += 1

        # A bus at a limit is a PQ bus.
        q_limit = np.select([at_limit == Limit.Q_MAX, at_limit == Limit.Q_MIN], [q_max, q_min], 0)
        pv_bus = unlimited.pv_bus & (at_limit == Limit.NONE)
        equations = unlimited._replace(s=unlimited.s + 1j * q_limit, pv_bus=pv_bus)
        start = solution.v.copy()
        start[unlimited.regulated[released]] *= setpoint[released] / abs(start[unlimited.regulated[released]])
        again = _solve(equations, start, options)
        solution = again._replace(iterations=solution.iterations + again.iterations)
        if not solution.converged:
            raise _no_convergence(topology, equations, solution, options, " with the reactive limits held")


def _no_convergence(
    topology: Topology, equations: Equations, solution: Iteration, options: FlowOptions, when: str
) -> FaultcliError:
    case = topology.case
    mismatch_mva = abs(equations.mismatch(solution.v)) * case.base_mva
    worst = [node for node in np.argsort(-mismatch_mva)[:5].tolist() if mismatch_mva[node] > 0]
    buses = ", ".join(f"{case.bus_ids[topology.node_bus[node]]} ({mismatch_mva[node]:.3g} MVA)" for node in worst)
    advice = "Check the loads, the generation and the impedances near them: the network may not carry that much power."
    if options.solver != "newton":
        advice = "Try --solver newton, or more --iterations."
    return FaultcliError(
        f"the load flow did not converge in {solution.iterations} iterations{when}. "
        f"At best, the largest mismatches were at bus {buses}. {advice}"
    )


def _notes(
    topology: Topology, state: Prefault, live: np.ndarray, unscheduled: np.ndarray, limited: np.ndarray
) -> tuple[str, ...]:
    case = topology.case
    sources = topology.case.sources
    notes = []
    if unscheduled.any():
        names = listing(case.element_names(sources.element[unscheduled]))
        notes.append(f"generator {names} has neither v nor mvar, so it gives no Mvar.")

    q = (state.v[sources.bus] * source_currents(topology, state).conj()).imag
    past_limits = limited & ((q > sources.q_max + 1e-6) | (q < sources.q_min - 1e-6))
    if past_limits.any():
        names = listing(case.element_names(sources.element[past_limits]))
        notes.append(f"{names} is past its reactive limits, which bind no slack or fixed mvar.")

    far_from_nominal = live & (abs(abs(state.v) - 1) > 0.3)
    if far_from_nominal.any():
        names = listing(case.bus_names(np.flatnonzero(far_from_nominal)))
        notes.append(
            f"the load flow leaves bus {names} over 30% from its nominal voltage. "
            "Check that this is the state you mean."
        )
    return tuple(notes)
