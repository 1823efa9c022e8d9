"""The state with taps and charging in and loads out, which the sources' voltages alone set."""

import numpy as np

from faultcli.errors import notes_naming
from faultcli.network import prefault
from faultcli.network.branches import GROUND, NO_MUTUALS, branches, join
from faultcli.network.prefault import Prefault
from faultcli.network.sequence import SequenceNetwork
from faultcli.network.topology import Topology
from faultcli.solver.graph import sum_by, touching
from faultcli.solver.phasors import POSITIVE


def driving_voltages(topology: Topology) -> np.ndarray:
    """By source: the voltage behind its impedance, without clock shifts; zero for one that idles on the network.

    Grids drive, and so do generators that have a v. Where an island has none of those, its generators do, or else
    whatever feeds it. The default is 1 pu.
    """
    sources = topology.case.sources
    feeds = topology.running & sources.feeds
    drives = feeds & (sources.is_grid | (sources.is_generator & ~np.isnan(sources.v)))
    for others in (sources.is_generator, feeds):
        drives |= feeds & others & ~touching(topology.island, sources.bus[drives])[sources.bus]
    return np.where(drives, np.nan_to_num(sources.v, nan=1), 0)


def no_load(topology: Topology) -> Prefault:
    """Y V = J, where each source that drives is its admittance and the current J = E / z1."""
    case = topology.case
    sources = case.sources
    remote = sources.element[topology.running & (sources.v_at != sources.bus)]
    text = "the v_at of {} has no effect at no load, where v is the voltage behind a source's own impedance."
    notes = notes_naming(case.element_names(remote), text)
    e = driving_voltages(topology)
    idle = sources.element[topology.running & (e == 0) & ~np.isnan(sources.v)]
    notes += notes_naming(case.element_names(idle), "the v of {} has no effect at no load, where it carries nothing.")
    state = prefault.flat(topology, 1.0, prefault.NO_LOAD)._replace(loaded=True, notes=tuple(notes))
    if case.is_unbalanced:
        return state  # the voltages are found conductor by conductor

    terminal = case.first_terminal[sources.element]
    y = np.where(e != 0, 1 / sources.z1, 0)
    every_branch = join([prefault.passive_branches(topology, state.load_y), branches(terminal, GROUND, y)])
    matrix = SequenceNetwork(topology, POSITIVE, every_branch, NO_MUTUALS)
    injected = sum_by(topology.node[sources.bus], y * e, topology.node_count)
    v = state.v * matrix.voltages(injected[:, None])[topology.node, 0]

    # A source's current is the rest of its node's, as y (E - V) has no digits left at an infinite bus.
    current = -matrix.stamps.taken(v[case.terminal_bus])
    current[terminal] = y * (e - v[sources.bus])
    node = topology.node[sources.bus]
    surplus = sum_by(topology.terminal_node, current, topology.node_count)[node]
    current[terminal] -= surplus * abs(y) / np.maximum(np.bincount(node, abs(y))[node], np.finfo(float).tiny)
    return state._replace(v=v, current=current)
