"""What the solvers that work with sequence networks have in common: they hand unbalanced dead ends on."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from faultcli.model.faults import Event, FaultType, Places
from faultcli.network.event import Solved
from faultcli.network.fault_solver import Faults, FaultSolver, OpenEnded
from faultcli.network.network import Network

if TYPE_CHECKING:
    from faultcli.network.phases.faults import Converters


class BalancedSolver(FaultSolver):
    """Its `balanced_` methods are asked only about the places that the sequence networks hold for."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.dead_ends = None
        if self.case.phasing:
            from faultcli.network.phases.dead_ends import DeadEnds

            self.case.require_balanced("a study by sequence networks")
            self.dead_ends = DeadEnds(self)
            self.notes += self.dead_ends.notes()

    def networks_for(self, buses: np.ndarray) -> Iterator[tuple[Network, np.ndarray]]:
        """Each network, with the positions in `buses` of the faults that it serves. Here one serves them all."""
        yield self.network, np.arange(len(buses))

    def phase_converters(self, network: Network) -> "Converters | None":
        """Its converters, for the faults in dead ends."""
        return None

    def faults(self, places: Places, types: Sequence[FaultType], always_z0: bool = False) -> Faults:
        return (self.dead_ends.faults if self.dead_ends else self.balanced_faults)(places, types, always_z0)

    def event(self, event: Event) -> Solved:
        return (self.dead_ends.event if self.dead_ends else self.balanced_event)(event)

    def far_end_open(self, terminals: np.ndarray, types: Sequence[FaultType]) -> OpenEnded:
        return (self.dead_ends.far_end_open if self.dead_ends else self.balanced_far_end_open)(terminals, types)

    @abstractmethod
    def balanced_faults(self, places: Places, types: Sequence[FaultType], always_z0: bool) -> Faults: ...

    @abstractmethod
    def balanced_event(self, event: Event) -> Solved: ...

    @abstractmethod
    def balanced_far_end_open(self, terminals: np.ndarray, types: Sequence[FaultType]) -> OpenEnded: ...
