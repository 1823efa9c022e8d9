"""`show`: the working in numbers. Each element on the common base, and the entries of Ybus and Zbus."""

from typing import NamedTuple

import numpy as np

from faultcli import limits
from faultcli.errors import FaultcliError
from faultcli.model.case import Case
from faultcli.model.equipment import CONDUCTS, HL, MV, NONE, PAIRS
from faultcli.network.network import Network
from faultcli.network.transformers import pair_impedances
from faultcli.solver.graph import sum_by
from faultcli.solver.phasors import NEGATIVE, ZERO

_NO_PATH = complex(np.nan, np.nan)
_COLUMNS_AT_ONCE = 64


class PerUnit(NamedTuple):
    """A row for each element in service; for a three-winding unit, one for each pair of windings."""

    element: np.ndarray
    pair: np.ndarray
    z: np.ndarray  # by sequence and row, with 3 zn in z0; nan where no current flows
    ratio: np.ndarray  # of a transformer


class Matrix(NamedTuple):
    """Entries, by the buses of their rows and columns."""

    row: np.ndarray
    col: np.ndarray
    value: np.ndarray
    absent: np.ndarray  # buses that have no row of their own


def per_unit(network: Network) -> PerUnit:
    case = network.case
    z = np.full((3, len(case.element_ids), len(PAIRS)), _NO_PATH)  # an element of no windings uses the pair HL
    ratio = np.full(z.shape[1:], np.nan)

    sources = case.sources
    source_z0 = np.where(sources.zero_path == CONDUCTS, sources.z0 + 3 * sources.zn, _NO_PATH)
    z[:, sources.element, HL] = np.where(sources.feeds, [source_z0, sources.z1, sources.z2], _NO_PATH)
    lines = case.lines
    z[:, lines.element, HL] = [np.where(lines.zero_path == CONDUCTS, lines.z0, _NO_PATH), lines.z1, lines.z2]
    z[ZERO, case.groundings.element, HL] = case.groundings.z0 + 3 * case.groundings.zn
    z[ZERO, case.couplings.element, HL] = case.couplings.z0
    loads = case.loads
    load_y = network.prefault.load_y
    load_z = np.divide(1, load_y, out=np.full(len(load_y), _NO_PATH), where=load_y != 0)
    z[:, loads.element, HL] = [np.where(loads.grounded, load_z + 3 * loads.zn, _NO_PATH), load_z, load_z]
    units = case.transformers
    z[:, units.element], ratio[units.element] = pair_impedances(case, network.sequence(ZERO).branches)
    if case.phasing:  # a single-phase unit has only its leakage impedance
        z[np.ix_([ZERO, NEGATIVE], units.element[case.phasing.units.row])] = _NO_PATH

    listed = np.zeros(z.shape[1:], bool)
    listed[:, HL] = True
    listed[units.element[units.bus[:, MV] != NONE]] = True
    element, pair = np.nonzero(listed & network.topology.active[:, None])
    z = z[:, element, pair]
    return PerUnit(element, pair, np.where(np.isnan(z), _NO_PATH, z), ratio[element, pair])


def line_matrices(case: Case) -> list[np.ndarray]:
    """The series impedances of each group of unbalanced lines."""
    if case.phasing is None:
        return []
    from faultcli.network.phases.circuit import series_impedances

    return [series_impedances(case, group) for group in case.phasing.lines]


def _on_three_phases(case: Case, buses: np.ndarray) -> np.ndarray:
    """Those of the buses that the sequence networks hold for."""
    case.require_balanced("a sequence matrix")
    if case.phasing and case.phasing.beyond[buses].all():
        raise FaultcliError(f"bus {case.bus_ids[buses[0]]} is on a lateral, and in no sequence matrix. Choose another.")
    return buses[~case.phasing.beyond[buses]] if case.phasing else buses


def ybus(network: Network, sequence: int, buses: np.ndarray) -> Matrix:
    """Every entry of a small matrix; of a large one, those that are not zero. Buses of one node share a row."""
    topology = network.topology
    network.case.require_balanced("a sequence matrix")
    if sequence == ZERO:
        network.require_whole_zero_data(buses)
    nodes = np.array(list(dict.fromkeys(topology.node[buses].tolist())))
    size = len(nodes)
    place = np.full(topology.node_count, NONE)
    place[nodes] = np.arange(size)
    rows, cols, y = network.sequence(sequence).ybus()
    kept = (place[rows] != NONE) & (place[cols] != NONE)
    keys = place[rows[kept]] * size + place[cols[kept]]
    entries = np.arange(size * size) if size <= limits.TEXT_MATRIX_BUSES else np.unique(keys)
    row, col = np.divmod(entries, size)
    return Matrix(
        row=topology.node_bus[nodes[row]],
        col=topology.node_bus[nodes[col]],
        value=sum_by(np.searchsorted(entries, keys), y[kept], len(entries)),
        absent=buses[topology.node_bus[topology.node[buses]] != buses],
    )


def zbus(network: Network, sequence: int, buses: np.ndarray) -> Matrix:
    """A bus with no path to ground has nan for its entries."""
    buses = _on_three_phases(network.case, buses)
    if len(buses) > limits.MATRIX_BUSES:
        raise FaultcliError(
            f"a Zbus of {len(buses):,} buses is over the limit of {limits.MATRIX_BUSES:,}. Choose with --bus."
        )
    if sequence == ZERO:
        network.require_zero_data(buses)
    matrix = network.sequence(sequence)
    nodes = network.topology.node[buses]
    z = np.empty((len(buses), len(buses)), complex)
    for start in range(0, len(buses), _COLUMNS_AT_ONCE):
        columns = slice(start, start + _COLUMNS_AT_ONCE)
        injected = np.arange(network.topology.node_count)[:, None] == nodes[columns]
        z[:, columns] = matrix.voltages(injected.astype(complex))[nodes]
    floating = matrix.floating[nodes]
    z[floating] = _NO_PATH
    z[:, floating] = _NO_PATH
    return Matrix(np.repeat(buses, len(buses)), np.tile(buses, len(buses)), z.ravel(), buses[floating])
