"""What a unit current drawn from each phase of one place does elsewhere, from chosen entries of Zbus.

As in network/transfer.py, a current drawn at the fraction x of a line is (1 - x) of it drawn at the line's `from` end
and x at its `to` end.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model.case import Case
from faultcli.model.equipment import NONE, OPEN
from faultcli.model.faults import Places
from faultcli.model.phasing import is_phase
from faultcli.network.equipment import line_impedance
from faultcli.network.phases.circuit import SPAN, Contacts, poles_of, series_impedances
from faultcli.network.phases.matrix import PhaseMatrix
from faultcli.network.phases.prefault import PhaseState
from faultcli.network.phases.switches import SwitchPoles
from faultcli.solver.graph import distinct, matches, sum_by
from faultcli.solver.phasors import SEQUENCES, TO_PHASES, TO_SEQUENCES

Entries = Callable[[np.ndarray, np.ndarray], np.ndarray]  # of Zbus or of P, by node


class Points(NamedTuple):
    """Places as the phase network has them. Arrays of shape (places, 2, 3) are by end and phase."""

    contact: np.ndarray  # ground for a phase that is absent
    pole: np.ndarray  # of a faulted line; NONE for a bus
    share: np.ndarray  # (places, 2): 1 - x and x
    z: np.ndarray  # (places, 3, 3): x (1 - x) times the line's own impedance


def points(case: Case, matrix: PhaseMatrix, places: Places) -> Points:
    count = len(places.bus)
    on_line = np.flatnonzero(places.line != NONE)
    line = places.line[on_line]
    if len(unknown := line[case.lines.zero_path[line] == OPEN]):
        names = listing(case.element_names(case.lines.element[np.unique(unknown)]))
        raise FaultcliError(f"the z0 of {names} is open, so it has no phase impedances. Put the fault on a bus.")
    terminal = case.first_terminal[case.lines.element[line]]
    pole = np.full((count, 2, 3), NONE)
    pole[on_line] = np.stack([poles_of(terminal), poles_of(terminal + 1)], axis=1)
    z = np.zeros((count, 3, 3), complex)
    z012 = np.column_stack([line_impedance(case.lines, sequence)[line] for sequence in SEQUENCES])
    z[on_line] = (TO_PHASES * z012[:, None, :]) @ TO_SEQUENCES
    for group in case.phasing.lines if case.phasing and len(line) else ():
        position, row = matches(group.row, line)
        place = on_line[position]
        is_on = group.start[row, None, :] == np.arange(1, 4)[:, None]  # (places, phase, conductor)
        z[place] = is_on @ series_impedances(case, group)[row] @ is_on.transpose(0, 2, 1)
        far_end = (is_on * group.end[row, None, :]).sum(axis=2)
        pole[place, 1] = poles_of(terminal[position] + 1, far_end)
        is_plain = (is_on.sum(axis=2) <= 1).all(axis=1) & (is_phase(far_end) == is_on.any(axis=2)).all(axis=1)
        if len(astray := row[~is_plain]):
            names = listing(case.element_names(case.lines.element[group.row[np.unique(astray)]]))
            raise FaultcliError(f"{names} has a phase twice, or joins one to a neutral. Put the fault on a bus.")

    contact = np.repeat(Contacts.of_buses(places.bus)[:, None, :], 2, axis=1)
    contact[on_line] = matrix.contacts.of_poles(pole[on_line])
    contact *= places.phases(case)[:, None, :]
    x = places.at
    return Points(contact, pole, np.column_stack([1 - x, x]), (x * (1 - x))[:, None, None] * z)


class Transfer:
    """Each method takes its arguments pair by pair. A place is a position in `places`."""

    def __init__(self, matrix: PhaseMatrix, state: PhaseState, places: Places) -> None:
        self.matrix = matrix
        self.state = state
        self.places = places
        self.points = points(matrix.case, matrix, places)

    def seen_from(self, entries: Entries, node: np.ndarray, place: np.ndarray) -> np.ndarray:
        """(pairs, 3): M[node, place] = (1 - x) M[node, from] + x M[node, to], for Zbus or for P."""
        ends = self.matrix.node[self.points.contact[place]]
        on_line = np.flatnonzero(self.places.line[place] != NONE)
        both = entries(np.r_[node, node[on_line]][:, None], np.r_[ends[:, 0], ends[on_line, 1]])
        found = both[: len(node)]
        found[on_line] += self.places.at[place[on_line], None] * (both[len(node) :] - found[on_line])
        return found

    def at_buses(self, entries: Entries, place: np.ndarray, bus: np.ndarray) -> np.ndarray:
        """(pairs, 3, 3): M[bus, place]."""
        node = self.matrix.nodes_of_buses(bus).ravel()
        return self.seen_from(entries, node, np.repeat(place, 3)).reshape(-1, 3, 3)

    def at_terminals(self, place: np.ndarray, terminal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The currents into their buses: (pairs, 3) before the fault, and (pairs, 3, 3) for the unit currents."""
        pole = poles_of(terminal).ravel()
        each = np.repeat(place, 3)
        before, share = self._branch_shares(each, pole)
        if self.matrix.switches.size:
            self._add_switch_shares(each, pole, before, share)
        return before.reshape(-1, 3), share.reshape(-1, 3, 3)

    def _branch_shares(self, place: np.ndarray, pole: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By pair: the pole's current before the fault, and what it brings of a unit current drawn from each phase."""
        pair, entry = matches(self.state.pole, pole)
        before = sum_by(pair, self.state.current[entry], len(pole))

        stamps = self.matrix.circuit.stamps
        pair, entry = matches(stamps.row, pole)
        z = self.seen_from(self.matrix.zbus, self.matrix.ybus.col[entry], place[pair])
        share = np.column_stack([sum_by(pair, stamps.y[entry] * z[:, phase], len(pole)) for phase in range(3)])
        is_faulted_end = self.points.pole[place] == pole[:, None, None]
        return before, share - (is_faulted_end * self.points.share[place, :, None]).sum(axis=1)

    @cached_property
    def _switches(self) -> SwitchPoles:
        return SwitchPoles(self.matrix)

    def _add_switch_shares(self, place: np.ndarray, pole: np.ndarray, before: np.ndarray, share: np.ndarray) -> None:
        """A closed pole carries its part of what the other poles of its node bring, less what the fault draws."""
        switches = self._switches
        position, entry = switches.of_poles(pole)
        if not len(position):
            return
        others = distinct(np.r_[self.matrix.circuit.stamps.row, self.state.pole])
        others = others[others % SPAN != 0]
        contact = self.matrix.contacts.of_poles(others)
        which, other = matches(switches.group[contact], switches.group[switches.near[entry]])
        carried = switches.carried(entry[which], contact[other])
        their_before, their_share = self._branch_shares(place[position[which]], others[other])
        np.add.at(before, position[which], carried * their_before)
        np.add.at(share, position[which], carried[:, None] * their_share)

        at_bus = self.places.line[place[position]] == NONE
        drawn_at = self.points.contact[place[position[at_bus]], 0]
        drawn = switches.carried(np.repeat(entry[at_bus], 3), drawn_at.ravel()).reshape(-1, 3)
        np.subtract.at(share, position[at_bus], drawn)
