"""Any mix of shunt and series faults as one small linear system on the Thevenin matrices of their ports.

A shunt port draws a current and sees a voltage; a series port holds a voltage across a break and sees the current
through it. In each sequence, the response that the ports see is linear in what they impose:

    response = prefault + coupling @ imposed + floating @ offsets

An offset is the voltage of an island with no path to ground, whose ports' currents must add up to zero. Each
fault then adds three equations between its phase voltages and phase currents.
"""

from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError
from faultcli.solver.inverse import Singular
from faultcli.solver.phasors import SEQUENCES, TO_PHASES

_SMALLEST_SINGULAR_VALUE = 1e-13


class Inconsistent(FaultcliError):
    """A break cuts a prefault current that has nowhere else to go."""


class Port(NamedTuple):
    """on_voltage @ Vabc + on_current @ Iabc = 0."""

    is_series: bool
    on_voltage: np.ndarray
    on_current: np.ndarray
    clock_shift: complex = 1  # the factor on the positive sequence at the port


class Solution(NamedTuple):
    """Arrays of shape (3, ports), without clock shifts; offsets by floating island.

    The last axis holds the solution first, then any modes that can be added to it without changing a current.
    """

    imposed: np.ndarray
    response: np.ndarray
    offsets: np.ndarray


def shunt_port(kind: str, phases: str, zf: complex, zp: complex) -> Port:
    """With no phases, a port that only measures its voltage."""
    faulted = ["abc".index(phase) for phase in phases]

    # A healthy phase: I = 0.
    on_voltage = np.zeros((3, 3), complex)
    on_current = np.eye(3, dtype=complex)

    # A faulted phase: V - z_phase I is the voltage of the fault's common point.
    z_phase = zp
    if kind in ("3ph", "3phg"):
        z_phase = zp + zf
    elif kind == "ll":
        z_phase = zp + zf / 2
    for phase in faulted:
        on_voltage[phase, phase] = 1
        on_current[phase, phase] = -z_phase

    if kind in ("slg", "dlg"):  # The common point is at zf times the ground current.
        on_current[np.ix_(faulted, faulted)] -= zf
    elif kind in ("3ph", "ll"):  # The common point is the same for all phases, and their currents add up to zero.
        first = faulted[0]
        others = faulted[1:]
        on_voltage[others] -= on_voltage[first]
        on_current[others] -= on_current[first]
        on_voltage[first] = 0
        on_current[first, faulted] = 1
    return Port(is_series=False, on_voltage=on_voltage, on_current=on_current)


def series_port(phases: str, inserted: complex | None) -> Port:
    # A whole conductor: V = 0.
    on_voltage = np.eye(3, dtype=complex)
    on_current = np.zeros((3, 3), complex)
    for phase in map("abc".index, phases):
        if inserted is None:  # An open conductor: I = 0.
            on_voltage[phase, phase] = 0
            on_current[phase, phase] = 1
        else:  # An impedance in it: V - Z I = 0.
            on_current[phase, phase] = -inserted
    return Port(is_series=True, on_voltage=on_voltage, on_current=on_current)


def solve_ports(
    ports: list[Port], prefault: np.ndarray, coupling: np.ndarray, floating: np.ndarray, noise_pu: float
) -> Solution:
    """`prefault` is (3, ports), `coupling` (3, ports, ports) and `floating` (3, ports, islands).

    `noise_pu` is the admittance that rounding errors can feign across a break.
    """
    count = len(ports)
    islands = floating.shape[2]
    size = 3 * count

    # The unknowns are what the ports impose, sequence by sequence, and then the offsets.
    to_response = np.zeros((3, count, size + islands), complex)
    for sequence in SEQUENCES:
        to_response[sequence, :, sequence * count : (sequence + 1) * count] = coupling[sequence]
    to_response[:, :, size:] = floating
    to_imposed = np.eye(size, size + islands).reshape(to_response.shape)

    # Three equations for each fault.
    rows = []
    right = []
    for k, port in enumerate(ports):
        to_phases = TO_PHASES * [1, port.clock_shift, np.conj(port.clock_shift)]
        on_response = port.on_current if port.is_series else port.on_voltage
        on_imposed = port.on_voltage if port.is_series else port.on_current
        rows.append(on_response @ to_phases @ to_response[:, k] + on_imposed @ to_phases @ to_imposed[:, k])
        right.append(-on_response @ to_phases @ prefault[:, k])

    # One for each floating island: the currents of its ports add up to zero.
    rows.append(np.hstack([floating.reshape(size, islands).conj().T, np.zeros((islands, islands))]))
    right.append(np.zeros(islands))

    matrix = np.vstack(rows)
    scale = np.maximum(abs(matrix).max(axis=1), 1)
    matrix = matrix / scale[:, None]
    wanted = np.concatenate(right) / scale

    without_current = _modes_without_current(ports, coupling, islands, noise_pu)
    free = without_current @ _null_space(matrix @ without_current, max(1e-9, noise_pu))
    unknowns = np.column_stack([_least_squares(matrix, wanted, free, count), free])
    response = to_response @ unknowns
    response[:, :, 0] += prefault
    return Solution(imposed=unknowns[:size].reshape(3, count, -1), response=response, offsets=unknowns[size:])


def _modes_without_current(ports: list[Port], coupling: np.ndarray, islands: int, noise_pu: float) -> np.ndarray:
    """Columns of unknowns that drive no current: an island's offset, or a voltage across breaks that cut a part off."""
    count = len(ports)
    series = np.flatnonzero([port.is_series for port in ports])
    unit = np.eye(3 * count + islands)
    modes = [unit[:, 3 * count :]]
    for sequence in SEQUENCES:
        across = _null_space(coupling[sequence][np.ix_(series, series)], noise_pu)
        modes.append(unit[:, sequence * count + series] @ across)
    return np.hstack(modes)


def _null_space(matrix: np.ndarray, tolerance: float) -> np.ndarray:
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, sizes, directions = np.linalg.svd(matrix)
    return directions[(sizes > tolerance).sum() :].conj().T


def _least_squares(matrix: np.ndarray, wanted: np.ndarray, free: np.ndarray, ports: int) -> np.ndarray:
    """The one solution that has no part in the free modes."""
    matrix = np.vstack([matrix, free.conj().T])
    wanted = np.concatenate([wanted, np.zeros(free.shape[1])])
    left, sizes, directions = np.linalg.svd(matrix, full_matrices=False)
    if sizes[-1] < _SMALLEST_SINGULAR_VALUE:
        weight = abs(directions[-1, : 3 * ports]).reshape(3, ports).max(axis=0)
        raise Singular(np.flatnonzero(weight >= 0.1 * weight.max()))
    inverse = directions.conj().T / sizes @ left.conj().T
    solution = inverse @ wanted
    solution += inverse @ (wanted - matrix @ solution)  # one step of refinement
    if abs(wanted - matrix @ solution).max() > 1e-6:
        raise Inconsistent
    return solution
