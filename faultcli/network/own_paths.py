"""Where a fault is single-fed: each machine reaches it by a path that no other source shares.

    G1 -- T1 --+                 G1 -- T1 --+
               F -- grid                    +-- line -- F
    G2 -- T2 --+                 G2 -- T2 --+

        own paths                    a shared path

Take the faulted node away. The paths are the machines' own if no part that is left holds a machine and another source.
"""

import numpy as np

from faultcli.network.network import Network
from faultcli.network.topology import Topology
from faultcli.solver.cuts import UNREACHED, Cuts
from faultcli.solver.phasors import POSITIVE


def has_own_paths(topology: Topology) -> np.ndarray:
    """By bus."""
    nodes = topology.node_count
    tree = _tree(topology)
    island = topology.island[topology.node_bus]
    tops = np.flatnonzero(tree.hangs & (tree.parent < nodes) & (tree.parent != UNREACHED))  # of the parts that hang
    hung_on = tree.parent[tops]

    def in_each_part(node: np.ndarray) -> np.ndarray:
        """How many of these nodes each hanging part holds, and then the rest of each node's island."""
        order = np.sort(tree.entered[node])
        hanging = np.searchsorted(order, tree.left[tops]) - np.searchsorted(order, tree.entered[tops])
        in_island = np.bincount(island[node], minlength=len(topology.island))[island]
        rest = in_island - np.bincount(node, minlength=nodes) - np.bincount(hung_on, hanging, nodes)
        return np.r_[hanging, rest]

    sources = topology.case.sources
    rows = _unlike_sources(topology)
    at_node = topology.node[sources.bus[rows]]
    shared = (in_each_part(at_node[(sources.is_generator | sources.is_motor)[rows]]) > 0) & (in_each_part(at_node) > 1)
    shares_a_path = np.bincount(np.r_[hung_on, np.arange(nodes)][shared], minlength=nodes) > 0
    return ~shares_a_path[topology.node]


def no_load_ratios(network: Network) -> np.ndarray:
    """By bus: its voltage through the rated ratios of the transformers. A current in per unit goes inversely."""
    matrix = network.sequence(POSITIVE)
    ratio, _ = matrix.ratios(np.ones(len(matrix.edges[0]), bool))
    return abs(ratio)[network.topology.node]


def _tree(topology: Topology) -> Cuts:
    """Its vertices are the nodes, then the elements, as three windings share a star point, then one root for all."""
    case = topology.case
    branches = np.r_[case.lines.element, case.transformers.element]
    terminals = topology.terminals[np.isin(case.terminal_element[topology.terminals], branches)]
    root = topology.node_count + len(case.element_ids)
    first_of_island = topology.node[np.unique(topology.island)]
    first = np.r_[topology.terminal_node[terminals], first_of_island]
    second = np.r_[topology.node_count + case.terminal_element[terminals], np.full(len(first_of_island), root)]
    return Cuts(root + 1, first, second, root)


def _unlike_sources(topology: Topology) -> np.ndarray:
    """Machines of one design at one node are one machine, whether they are a `count` or rows of their own."""
    sources = topology.case.sources
    rows = np.flatnonzero(topology.running & sources.feeds)
    z_own = sources.z1 * np.nan_to_num(sources.mva, nan=1)
    design = (sources.kind, z_own.real, z_own.imag, sources.unit_mva, sources.shaft_kw, sources.pole_pairs)
    columns = np.nan_to_num(np.column_stack(design)).astype(np.float32)
    _, first = np.unique(np.column_stack([topology.node[sources.bus], columns])[rows], axis=0, return_index=True)
    return rows[first]
