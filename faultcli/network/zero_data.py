"""Which faults depend on zero-sequence data that the case lacks.

The current of a ground fault flows only in the branches that lie on some path from its bus to ground. A line that is
a dead end as seen from the fault carries none, whatever its z0:

    ground -- G -- (1) -- L12 -- (2) -- L23 -- (3)        with no z0 for L23, only the fault at 3 is unknown

Those branches are the blocks of the graph (the parts that no one node cuts in two) between the bus and ground. A
source or a transformer that lacks its data may be a path to ground, and is taken as one.
"""

from functools import cached_property

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model.equipment import HV, MISSING, NONE
from faultcli.network.branches import GROUND
from faultcli.network.equipment import live_couplings
from faultcli.network.sequence import SequenceNetwork
from faultcli.network.topology import Topology
from faultcli.solver.cuts import Cuts
from faultcli.solver.graph import components

_REMEDIES = {
    "generators": "z0, or `connection: Y` if ungrounded",
    "motors": "z0, or `connection: Y` if ungrounded",
    "grids": "slg_mva, slg_ka, x0_x1 or z0; or `connection: Y` if ungrounded",
    "transformers": "the connection, such as Dyn11",
    "lines": "z0, or the ratio z0_z1, or r0_r1 and x0_x1",
}
_USUAL_RATIOS = (
    "A cable's depend on its return path. With return by a fourth core or a neutral, R0/R1 and X0/X1 are about 4 "
    "and 4; by that and earth, 3 to 4 and 1.2 to 4.5; by a medium-voltage screen, R0/R1 is 2 to 12. "
    "Overhead, z0/z1 is about 3."
)


def elements_without_data(topology: Topology) -> np.ndarray:
    """Marks the elements in service whose place in the zero sequence the case does not give."""
    case = topology.case
    missing = np.zeros(len(case.element_ids), bool)
    missing[case.sources.element] = (case.sources.zero_path == MISSING) & case.sources.feeds
    missing[case.lines.element] = case.lines.zero_path == MISSING
    missing[case.transformers.element] = case.transformers.winding[:, HV] == ""
    return missing & topology.active


class MissingData:
    """For a zero-sequence network in which the marked elements lack their data."""

    def __init__(self, matrix: SequenceNetwork, missing: np.ndarray) -> None:
        self.matrix = matrix
        self.topology = matrix.topology
        self.case = matrix.topology.case
        self.missing = missing
        self.terminals = np.flatnonzero(missing[self.case.terminal_element])
        live = live_couplings(self.topology)
        pairs = (self.case.couplings.first[live], self.case.couplings.second[live])
        self.coupled = [self.topology.node[self.case.lines.from_bus[lines]] for lines in pairs]
        self.coupled_far_ends = self.topology.node[self.case.lines.to_bus[np.concatenate(pairs)]]

    @cached_property
    def _reach(self) -> np.ndarray:
        """By node: a label for all that zero-sequence current could reach, whatever the missing data are."""
        unknown = [self.topology.node[buses] for buses in self.case.links(self.missing)]
        first, second = map(np.concatenate, zip(self.matrix.edges, self.coupled, unknown, strict=True))
        return components(self.topology.node_count, first, second)

    def within_reach(self, buses: np.ndarray) -> np.ndarray:
        """The elements without data that anything at these buses could depend on: a break, or faults at once."""
        reached = np.isin(
            self._reach[self.topology.terminal_node[self.terminals]], self._reach[self.topology.node[buses]]
        )
        return np.unique(self.case.terminal_element[self.terminals[reached]])

    @cached_property
    def _blocks(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By node, its block and the next block towards ground; and by terminal without data, the block that it is in.

        A block is named by its first node in a walk from ground. NONE is no block.
        """
        tree = self._walk_from_ground()
        ground = self.topology.node_count
        block = np.where(tree.hangs | (tree.entered <= 0), np.arange(ground + 1), tree.parent)
        while (block[block] != block).any():
            block = block[block]
        block[tree.entered <= 0] = NONE
        towards_ground = np.where(block == NONE, NONE, block[tree.parent[block]])

        # A line is in the block of whichever end the walk came to later.
        element = self.case.terminal_element[self.terminals]
        node = self.topology.terminal_node[self.terminals]
        last_node = self.topology.terminal_node[self.case.first_terminal[element + 1] - 1]
        first_node = self.topology.terminal_node[self.case.first_terminal[element]]
        later = np.where(tree.entered[first_node] > tree.entered[last_node], first_node, last_node)
        return block, towards_ground, block[np.where(np.isin(element, self.case.lines.element), later, node)]

    def _walk_from_ground(self) -> Cuts:
        matrix = self.matrix
        node = self.topology.terminal_node
        is_line = np.isin(self.case.terminal_element[self.terminals], self.case.lines.element)
        may_ground = node[self.terminals[~is_line]]
        # A coupling drives current round a dead-end loop too, and so do unequal ratios. Both count as grounds.
        _, unequal_ratios = matrix.ratios(np.ones(len(matrix.edges[0]), bool))
        grounded = np.concatenate(
            [
                node[matrix.branches.start[matrix.branches.end == GROUND]],
                may_ground,
                *self.coupled,
                self.coupled_far_ends,
                np.flatnonzero(unequal_ratios),
            ]
        )
        unknown = [self.topology.node[buses] for buses in self.case.links(self.missing)]
        ground = self.topology.node_count
        to_ground = (grounded, np.full(len(grounded), ground))
        first, second = map(np.concatenate, zip(matrix.edges, self.coupled, unknown, to_ground, strict=True))
        return Cuts(ground + 1, first, second, root=ground)

    @cached_property
    def lacking(self) -> np.ndarray:
        """Marks the buses at which a ground fault depends on data that are missing."""
        block, towards_ground, missing_block = self._blocks
        lacks = np.isin(block, missing_block[missing_block != NONE])
        onward = towards_ground.copy()
        while (goes_on := onward != NONE).any():  # each pass looks twice as far
            lacks[goes_on] |= lacks[onward[goes_on]]
            onward[goes_on] = onward[onward[goes_on]]
        return lacks[self.topology.node]

    def on_the_way(self, buses: np.ndarray) -> np.ndarray:
        """The elements without data that a ground fault at any of these buses depends on."""
        block, towards_ground, missing_block = self._blocks
        passed = np.zeros(len(block), bool)
        front = np.unique(block[self.topology.node[buses]])
        while len(front := front[front != NONE]):
            passed[front] = True
            front = np.unique(towards_ground[front])
            front = front[~passed[front]]
        return np.unique(self.case.terminal_element[self.terminals[passed[missing_block] & (missing_block != NONE)]])

    def remedies(self, elements: np.ndarray) -> list[str]:
        """A line for each section, with the place of its first row."""
        case = self.case
        lines = []
        for name, remedy in _REMEDIES.items():
            own = np.intersect1d(elements, case.elements_of(name))
            if len(own):
                file, row_lines = case.written[name]
                _, row = case.place(own[0])
                lines.append(f"{file}:{row_lines[row]}: {name} {listing(case.element_names(own), 40)}: give {remedy}.")
        if len(np.intersect1d(elements, case.lines.element[list(case.lines.cable)])):
            lines.append(_USUAL_RATIOS)
        if case.phasing and case.phasing.unbalanced[np.intersect1d(elements, case.lines.element)].any():
            lines.append("Where z1 is a lateral's own loop impedance, give z0_z1: 1. A matrix is given as zabc.")
        return lines

    def refusal(self, buses: np.ndarray, elements: np.ndarray) -> FaultcliError:
        heading = (
            f"a ground fault or an open conductor at bus {listing(self.case.bus_names(buses), 6)} "
            "needs zero-sequence data that the case lacks:"
        )
        has_phases = self.case.bus_phases[buses].all()
        advice = "The faults 3ph and ll need none of it: try --fault 3ph,ll."
        return FaultcliError("\n  ".join([heading, *self.remedies(elements), *([advice] if has_phases else [])]))
