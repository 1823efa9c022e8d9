"""The whole solution of faults that are applied at once: at the faults, at every bus and at every terminal."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model.faults import Event
from faultcli.network.network import Network
from faultcli.network.ports import PortLocation, SequenceView
from faultcli.solver.graph import sum_by
from faultcli.solver.inverse import Singular
from faultcli.solver.multiport import Inconsistent, Port, Solution, series_port, shunt_port, solve_ports
from faultcli.solver.phasors import NEGATIVE, POSITIVE, SEQUENCES, ZERO

_NEGLIGIBLE_PU = 1e-7  # what rounding can leave of a 1 pu mode at points that it does not reach
# Among the ports at one point of a line, the breaks come in the order of their faults, between these two.
_FROM_SIDE = 0
_TO_SIDE = np.inf


class Solved(NamedTuple):
    """Sequence phasors with their clock shifts, in arrays whose first axis is the sequence."""

    current: np.ndarray  # by fault: into it, or through the break
    voltage: np.ndarray  # by fault: at it, or across the break
    sides: dict[int, np.ndarray]  # by series fault: the voltages on its `from` and `to` sides, (3, 2)
    prefault_v: np.ndarray  # by fault, (faults,)
    thevenin: np.ndarray  # by fault: seen from it, or across the break; nan where there is no path
    bus_v: np.ndarray
    terminal_current: np.ndarray  # out of the element into its bus
    clock_shift: np.ndarray  # by bus: the clock shift that has been put in, as a factor
    adrift: bool  # some conductor is cut off from all that would set its voltage
    raised_v: np.ndarray | None = None  # by fault: what converters add to the voltage behind it
    at_limit: tuple[int, ...] = ()  # the converters that are at their limit, as elements
    # By fault, from the phase network only, whose Thevenin impedances do not tell them. See `Levels`.
    loop: np.ndarray | None = None
    ungrounded: np.ndarray | None = None
    phases: str = ""  # of its one fault
    bus_v_before: np.ndarray | None = None  # by sequence and bus

    @property
    def by_phase(self) -> bool:
        return self.loop is not None


def solve_event(network: Network, event: Event) -> Solved:
    return event_solver(network, event)(None)


def event_solver(network: Network, event: Event) -> Callable[[np.ndarray | None], Solved]:
    """A function that solves the event with some further currents out of the sources, by sequence and source."""
    locations, ports = _ports(network, event)
    with_zero = _needs_zero_sequence(network, event)
    views = [SequenceView(network, sequence, locations, known=with_zero or sequence != ZERO) for sequence in SEQUENCES]
    return partial(_solved, network, event, locations, ports, views)


def _solved(
    network: Network,
    event: Event,
    locations: list[PortLocation],
    ports: list[Port],
    views: list[SequenceView],
    injected: np.ndarray | None,
) -> Solved:
    port_bus = [location.point.bus for location in locations]
    series = np.array([location.is_series for location in locations])

    # The equations of the ports, and their solution.
    clock_shift = _clock_shifts(network, port_bus)
    port_shift = clock_shift[:, port_bus]
    ports = [port._replace(clock_shift=port_shift[POSITIVE, k]) for k, port in enumerate(ports)]
    prefault = np.zeros((3, len(locations)), complex)
    for k, location in enumerate(locations):
        prefault[POSITIVE, k] = (
            _prefault_current(network, location) if location.is_series else _prefault_voltage(network, location)
        )
    sources = network.case.sources
    raised_nodes = np.zeros((3, network.topology.node_count), complex)
    raised = np.zeros_like(prefault)
    if injected is not None:
        for s in (POSITIVE, NEGATIVE):
            by_node = sum_by(network.topology.node[sources.bus], injected[s], network.topology.node_count)
            raised_nodes[s] = views[s].matrix.voltages(by_node[:, None])[:, 0]
            raised[s] = views[s].reading(raised_nodes[s])
    coupling = np.stack([view.coupling for view in views])
    floating, islands = _floating_islands(views)
    noise_pu = max(view.noise_pu for view in views)
    solution = _solve(event, ports, prefault + raised, coupling, floating, noise_pu)

    # The change of the node voltages, with the free modes settled.
    change = np.stack([views[s].change(solution.imposed[s], solution.offsets[islands[s]]) for s in SEQUENCES])
    change[..., 0] += raised_nodes
    mix = _least_voltage(network, change, solution.response[:, ~series])
    imposed = solution.imposed @ mix
    response = solution.response @ mix
    change = change @ mix

    # Superposition: the prefault state plus the change.
    terminal_current = np.stack([views[s].currents(imposed[s], change[s]) for s in SEQUENCES])
    terminal_current[POSITIVE] += network.prefault.current
    if injected is not None:
        terminal_current[:, network.case.first_terminal[sources.element]] += injected
    _add_switch_currents(network, locations, imposed, terminal_current)
    bus_v = change[:, network.topology.node]
    bus_v[POSITIVE] += network.prefault.v

    count = len(event.faults)
    current = np.where(series, response, imposed) * port_shift
    voltage = np.where(series, imposed, response) * port_shift
    prefault_v = np.array([_prefault_voltage(network, location) for location in locations[:count]])
    free_modes_across_breaks = solution.imposed[:, series, 1:]
    return Solved(
        current=current[:, :count],
        voltage=voltage[:, :count],
        sides=_sides_of_breaks(series, voltage[:, count:]),
        prefault_v=prefault_v * port_shift[POSITIVE, :count],
        thevenin=np.stack([view.thevenin()[:count] for view in views]),
        bus_v=bus_v * clock_shift,
        terminal_current=terminal_current * clock_shift[:, network.case.terminal_bus],
        clock_shift=clock_shift,
        adrift=bool(abs(free_modes_across_breaks).max(initial=0) > 1e-6),
        raised_v=None if injected is None else (raised * port_shift)[:, :count],
    )


def _ports(network: Network, event: Event) -> tuple[list[PortLocation], list[Port]]:
    """One port for each fault; then two for each break, which measure the voltage on its sides."""
    case = network.case
    locations = []
    ports = []
    probes = []
    for number, (fault, point) in enumerate(event.faults, 1):
        if point.line >= 0 and not network.topology.active[case.lines.element[point.line]]:
            raise FaultcliError(f"the line of the fault at {point.location} is out of service. Choose another.")
        zf_by_bus, zp_by_bus = fault.impedances(case, np.array([point.bus]))
        zf = complex(zf_by_bus[0])
        zp = complex(zp_by_bus[0])
        if fault.is_series:
            locations.append(PortLocation(point, is_series=True, order=(point.at, number)))
            ports.append(series_port(fault.phases, None if fault.zf is None else zf))
            probes.append(PortLocation(point, is_series=False, order=(point.at, _FROM_SIDE)))
            probes.append(PortLocation(point, is_series=False, order=(point.at, _TO_SIDE)))
        else:
            side = _TO_SIDE if point.side == "to" else _FROM_SIDE
            locations.append(PortLocation(point, is_series=False, order=(point.at, side)))
            ports.append(shunt_port(fault.kind, fault.phases, zf, zp))
    voltmeter = shunt_port(kind="", phases="", zf=0, zp=0)
    return locations + probes, ports + [voltmeter] * len(probes)


def _sides_of_breaks(series: np.ndarray, probe_v: np.ndarray) -> dict[int, np.ndarray]:
    """By series fault: the voltages of its two probes."""
    sides = {}
    for n, fault in enumerate(np.flatnonzero(series).tolist()):
        sides[fault] = probe_v[:, 2 * n : 2 * n + 2]
    return sides


def _floating_islands(views: list[SequenceView]) -> tuple[np.ndarray, list[slice]]:
    """The floating islands of all sequences side by side, (3, ports, islands), and the columns of each sequence."""
    bounds = np.cumsum([0] + [view.floating.shape[1] for view in views])
    columns = [slice(bounds[sequence], bounds[sequence + 1]) for sequence in SEQUENCES]
    floating = np.zeros((3, len(views[ZERO].locations), bounds[-1]), complex)
    for sequence in SEQUENCES:
        floating[sequence, :, columns[sequence]] = views[sequence].floating
    return floating, columns


def _needs_zero_sequence(network: Network, event: Event) -> bool:
    """Refuses the event if data that it needs are missing. The zero sequence is also of use wherever it is known."""
    types = [fault.type for fault in event.faults]
    flows = network.prefault.loaded or not all(kind.is_series for kind in types)
    unbalanced = not all(kind.is_balanced for kind in types)
    grounded = [point.bus for kind, point in event.faults if kind.kind not in ("3ph", "ll") and flows and unbalanced]
    is_lone_shunt = len(types) == 1 and not types[0].is_series
    if grounded and is_lone_shunt:
        network.require_zero_data(event.buses(network.case))
    elif grounded:
        network.require_whole_zero_data(np.unique(grounded))
    return bool(grounded) or not network.lacks_zero_data[event.buses(network.case)].any()


def _prefault_voltage(network: Network, location: PortLocation) -> complex:
    """V(x) = V_from - x (V_from - V_to) on a line."""
    v = network.prefault.v[location.point.bus]
    if not location.on_line:
        return v
    return v - location.point.at * _prefault_drop(network, location.point.line)


def _prefault_current(network: Network, location: PortLocation) -> complex:
    """I = (V_from - V_to) / z1 through a break. None flows in a flat state."""
    if not network.prefault.loaded:
        return 0j
    return _prefault_drop(network, location.point.line) / network.case.lines.z1[location.point.line]


def _prefault_drop(network: Network, line: int) -> complex:
    lines = network.case.lines
    return network.prefault.v[lines.from_bus[line]] - network.prefault.v[lines.to_bus[line]]


def _clock_shifts(network: Network, faulted: list[int]) -> np.ndarray:
    """By sequence and bus: the factor that puts the clock shift back, counted from its island's first faulted bus."""
    island = network.topology.island
    reference = np.full(len(island), faulted[0])  # by island
    for bus in reversed(faulted):
        reference[island[bus]] = bus
    shift = network.topology.clock_shifts(reference[island], np.arange(len(island)))
    return np.broadcast_to(shift, (3, len(island)))


def _solve(
    event: Event, ports: list[Port], prefault: np.ndarray, coupling: np.ndarray, floating: np.ndarray, noise_pu: float
) -> Solution:
    try:
        return solve_ports(ports, prefault, coupling, floating, noise_pu)
    except Singular as error:
        names = [event.faults[k].point.location for k in error.where if k < len(event.faults)]
        places = listing(list(dict.fromkeys(names)))
        raise FaultcliError(
            f"the fault at {places} has no single solution: two bolted faults short the same conductors, or "
            "reactances cancel (resonance). Give a fault an impedance, or delete one."
        ) from None
    except Inconsistent:
        raise FaultcliError(
            f"{event.name}: the break cuts a prefault current that no load draws, as the given voltages are no "
            "solved state. Use --prefault flow."
        ) from None


def _least_voltage(network: Network, change: np.ndarray, port_v: np.ndarray) -> np.ndarray:
    """How much of the solution (all) and of each free mode to take.

    What no source, load or ground ties down settles where equal stray capacitances would hold it: at the least
    sum of squared bus voltages. So an ungrounded island keeps its neutral at zero, and a conductor cut off is dead.
    The voltages at the ports settle only what no bus sees, such as a conductor between two breaks.
    """
    if change.shape[2] == 1:
        return np.ones(1)
    bus_v = change[:, network.topology.node]
    bus_v[POSITIVE, :, 0] += network.prefault.v
    unit = np.eye(change.shape[2], dtype=complex)
    mix = unit[0]
    modes = unit[:, 1:]
    for v in (bus_v.reshape(-1, len(unit)), port_v.reshape(-1, len(unit))):
        v = np.vstack([v, np.zeros_like(unit)])  # at least as many rows as modes, so that the SVD keeps them all
        left, sizes, directions = np.linalg.svd(v @ modes, full_matrices=False)
        modes = modes @ directions.conj().T
        observable = sizes > _NEGLIGIBLE_PU
        mix = mix - modes[:, observable] @ (left[:, observable].conj().T @ (v @ mix) / sizes[observable])
        modes = modes[:, ~observable]
    return mix


def _add_switch_currents(
    network: Network, locations: list[PortLocation], imposed: np.ndarray, current: np.ndarray
) -> None:
    if not len(network.topology.closed_switches):
        return
    at_bus = np.array([not location.on_line for location in locations])
    buses = np.array([location.point.bus for location in locations])[at_bus]
    for sequence in SEQUENCES:
        drawn = sum_by(buses, imposed[sequence, at_bus], len(network.case.bus_ids))
        network.switches.fill(current[sequence], drawn)
