"""The stamps of every element in the phase domain. Three kinds serve: balanced equipment, lines and coils."""

from typing import NamedTuple

import numpy as np

from faultcli.case.conductor_names import GROUND
from faultcli.errors import FaultcliError, listing
from faultcli.model.case import Case
from faultcli.model.equipment import HL, HM, HV, LV, ML, MV, NONE, OPEN
from faultcli.model.phases.layout import coil_terminals
from faultcli.model.phasing import PHASES, PhaseLines, Phasing, from_sequences, is_phase
from faultcli.network.branches import Stamps, stamp
from faultcli.network.equipment import line_impedance
from faultcli.network.network import Network
from faultcli.network.star import refuse_shorted
from faultcli.solver.graph import distinct
from faultcli.solver.phasors import NEGATIVE, POSITIVE, SEQUENCES, TO_PHASES, TO_SEQUENCES, ZERO

SPAN = 1024  # a pole is terminal * SPAN + its conductor's number, and a contact is likewise named by its bus


class Circuit(NamedTuple):
    """All that is in service, by pole."""

    stamps: Stamps
    unit_stamps: Stamps  # with each admittance made 1, and no series conductors: they show which voltages are free
    conductors: np.ndarray  # (2, n): the ends of each conductor of a line
    switches: np.ndarray  # (2, n): the ends of each closed pole of a switch


def poles_of(terminal: np.ndarray, conductors: np.ndarray | tuple[int, ...] = PHASES) -> np.ndarray:
    """(terminals, conductors)."""
    return terminal[:, None] * SPAN + np.asarray(conductors)


def circuit(network: Network, idle: np.ndarray | None = None, nominal: bool = False) -> Circuit:
    """The marked sources are `idle`: they pass no positive-sequence current.

    In a `nominal` circuit, no unbalanced line draws current to ground.
    """
    case = network.case
    topology = network.topology
    unbalanced = case.phasing.unbalanced if case.phasing else np.zeros(len(case.element_ids), bool)
    is_balanced = topology.active & ~unbalanced
    if case.phasing:  # a load on a lateral has no phases of its own, and counts only before the fault
        is_balanced[case.loads.element[case.phasing.beyond[case.loads.bus]]] = False
    parts = [_balanced(network, is_balanced, sequence, idle) for sequence in SEQUENCES]

    lines = case.lines
    switches = case.switches
    conductors = [_three_poles(case, lines.element[is_balanced[lines.element] & (lines.zero_path != OPEN)])]
    closed = [_three_poles(case, switches.element[is_balanced[switches.element] & switches.closed])]
    if case.phasing:
        for group in case.phasing.lines:
            kept = topology.active[lines.element[group.row]]
            if nominal:
                kept &= (is_phase(group.start) == is_phase(group.end)).any(axis=1)  # not a shunt reactor
            each = PhaseLines._make(column[kept] for column in group)
            terminal = case.first_terminal[lines.element[each.row]]
            start = poles_of(terminal, each.start)
            end = poles_of(terminal + 1, each.end)
            parts.append(_lines(network, each, start, end, nominal))
            conductors.append(np.stack([start.ravel(), end.ravel()]))
        parts += _coils(network, case.phasing)
        poles = case.phasing.poles
        terminal = case.first_terminal[switches.element[poles.row]]
        ends = np.stack([terminal * SPAN + poles.start, (terminal + 1) * SPAN + poles.end])
        closed.append(ends[:, np.isin(poles.row, topology.closed_switches)])
    stamps, unit_stamps = (Stamps(*map(np.concatenate, zip(*kind, strict=True))) for kind in zip(*parts, strict=True))
    return Circuit(stamps, unit_stamps, np.hstack(conductors), np.hstack(closed))


def _three_poles(case: Case, elements: np.ndarray) -> np.ndarray:
    terminal = case.first_terminal[elements]
    return np.stack([poles_of(terminal).ravel(), poles_of(terminal + 1).ravel()])


def _blocks(row: np.ndarray, col: np.ndarray, y: np.ndarray) -> Stamps:
    """From a matrix for each element, and the poles of its rows and of its columns."""
    return Stamps(*(part.ravel() for part in np.broadcast_arrays(row[:, :, None], col[:, None, :], y + 0j)))


def _balanced(network: Network, wanted: np.ndarray, sequence: int, idle: np.ndarray | None) -> tuple[Stamps, Stamps]:
    """Yabc = A Y012 A^-1, one sequence at a time. A clock shift turns the positive and the negative sequence."""
    case = network.case
    if idle is not None and sequence == POSITIVE:
        wanted = wanted.copy()
        wanted[case.sources.element[idle]] = False
    units = case.transformers
    unit, side = np.nonzero(units.bus >= 0)
    hours = np.zeros(len(case.terminal_bus))
    hours[case.winding_terminals[unit, side]] = units.clock[unit, side]
    shift = np.exp(-1j * np.pi / 6 * hours * {ZERO: 0, POSITIVE: 1, NEGATIVE: -1}[sequence])
    of_sequence = np.outer(TO_PHASES[:, sequence], TO_SEQUENCES[sequence])

    def in_phases(stamps: Stamps) -> Stamps:
        row, col, y = (part[wanted[case.terminal_element[stamps.row]]] for part in stamps)
        y = shift[row] * y / shift[col]
        return _blocks(poles_of(row), poles_of(col), y[:, None, None] * of_sequence)

    matrix = network.sequence(sequence)
    unit_branches = matrix.branches._replace(y=np.ones(len(matrix.branches.y), complex))
    return in_phases(matrix.stamps), in_phases(stamp(unit_branches))


def series_impedances(case: Case, lines: PhaseLines) -> np.ndarray:
    size = lines.start.shape[1]
    z1 = case.lines.z1[lines.row]
    z0 = line_impedance(case.lines, ZERO)[lines.row]
    as_given = lines.z + (z1 - lines.z1)[:, None, None] * np.eye(size)
    return np.where(np.isnan(as_given), from_sequences(z1, z0, size), as_given)


def _lines(
    network: Network, lines: PhaseLines, start: np.ndarray, end: np.ndarray, nominal: bool
) -> tuple[Stamps, Stamps]:
    """The pi model, with Y = Z^-1:

    [ If ]   [ Y + jB/2      -Y     ] [ Vf ]
    [ It ] = [    -Y      Y + jB/2  ] [ Vt ]
    """
    case = network.case
    z = series_impedances(case, lines)
    size = z.shape[1]
    singular = ~(abs(np.linalg.det(z / abs(z).max(axis=(1, 2), keepdims=True).clip(min=1e-300))) > 1e-14**size)
    if singular.any():
        names = listing(case.element_names(case.lines.element[lines.row[singular]]))
        raise FaultcliError(f"the impedance matrix of {names} has no inverse. Give each conductor its own R and X.")
    y = np.linalg.inv(z)
    b = 0 * lines.b if nominal else lines.b
    if not network.prefault.loaded:  # as for balanced lines, only the charging to ground is in
        phase = is_phase(lines.start)
        common = phase[:, :, None] * phase[:, None, :] / 3
        b = np.where((phase.sum(axis=1) == 3)[:, None, None], common @ b @ common, b)
    own = y + 0.5j * b
    poles = np.hstack([start, end])
    stamps = _blocks(poles, poles, np.block([[own, -y], [-y, own]]))
    largest = abs(b).max(axis=(1, 2), keepdims=True)
    charged = largest.ravel() > 0
    return stamps, _blocks(start[charged], start[charged], b[charged] / largest[charged])


def _coils(network: Network, phasing: Phasing) -> list[tuple[Stamps, Stamps]]:
    """Y = N' (A' B^-1 A + Ym) N, with no star point.

    N gives each coil's voltage in per unit of its turns, and each row of A is a later coil less the first. B is
    [z_hl] for two coils, and for three [[z_hm, m], [m, z_hl]] with m = (z_hm + z_hl - z_ml) / 2. Ym is the
    magnetizing admittance of each. One phase has a third of the base power, so every admittance is taken three times.
    """
    case = network.case
    transformers = case.transformers
    units = phasing.units
    side = np.maximum(units.side, 0)
    turns = (transformers.ratio * transformers.tap)[units.row[:, None], side] * units.nominal_pu
    z = units.z * (transformers.z1[units.row, HL] / units.z1)[:, None]
    magnetizing = transformers.magnetizing[units.row] * network.prefault.loaded
    poles = coil_terminals(case, units)[:, :, None] * SPAN + units.ends

    found = []
    in_service = network.topology.active[transformers.element[units.row]]
    for coils in ([HV, LV], [HV, MV, LV]):
        size = len(coils)
        rows = np.flatnonzero(in_service & ((units.side != NONE).sum(axis=1) == size))
        b = z[rows, HL, None, None]
        if size == 3:
            mutual = (z[rows, HM] + z[rows, HL] - z[rows, ML]) / 2
            b = np.array([[z[rows, HM], mutual], [mutual, z[rows, HL]]]).transpose(2, 0, 1)
            cancels = abs(np.linalg.det(b)) <= 1e-12 * abs(z[rows, HM] * z[rows, HL])
            refuse_shorted(case, transformers.element[units.row[rows]], cancels)
        a = np.hstack([-np.ones((size - 1, 1)), np.eye(size - 1)])
        y_m = magnetizing[rows][:, coils, None] * np.eye(size)
        y = 3 * (a.T @ np.linalg.inv(b) @ a + y_m)
        unit_y = a.T @ a + (y_m != 0)
        n = np.kron(np.eye(size), [1, -1]) / turns[rows][:, coils, None]
        own = poles[rows][:, coils].reshape(-1, 2 * size)
        transposed = n.transpose(0, 2, 1)
        found.append((_blocks(own, own, transposed @ y @ n), _blocks(own, own, transposed @ unit_y @ n)))
    return found


class Contacts:
    """Numbers the contacts: ground is 0, the phases of bus k are 3 k + 1 to 3 k + 3, and the neutral wires follow.

    The poles of the `opened` terminals are parted from their buses, and get contacts of their own.
    """

    def __init__(self, case: Case, found: Circuit, opened: np.ndarray) -> None:
        bus_count = len(case.bus_ids)
        self.place = case.terminal_bus.copy()  # by terminal: its bus, or a place of its own
        self.place[opened] = bus_count + np.arange(len(opened))
        self.place_bus = np.r_[np.arange(bus_count), case.terminal_bus[opened]]
        self.first_neutral = 1 + 3 * len(self.place_bus)
        poles = np.r_[found.stamps.row, found.switches.ravel()]
        poles = poles[poles % SPAN > PHASES[-1]]
        self._neutrals = distinct(self.place[poles // SPAN] * SPAN + poles % SPAN)
        self.count = self.first_neutral + len(self._neutrals)
        # By contact: its place. Ground is given the first.
        self.contact_place = np.r_[0, np.repeat(np.arange(len(self.place_bus)), 3), self._neutrals // SPAN]

    def of_poles(self, poles: np.ndarray) -> np.ndarray:
        terminal, conductor = np.divmod(poles, SPAN)
        place = self.place[terminal]
        contact = np.where(conductor == GROUND, 0, 3 * place + conductor)
        neutral = conductor > PHASES[-1]
        named = place[neutral] * SPAN + conductor[neutral]
        contact[neutral] = self.first_neutral + np.searchsorted(self._neutrals, named)
        return contact

    @staticmethod
    def of_buses(buses: np.ndarray) -> np.ndarray:
        """(buses, 3)."""
        return 3 * buses[:, None] + np.array(PHASES)
