"""The Thevenin impedances just inside a terminal whose element is open at its other ends."""

from dataclasses import replace

import numpy as np

from faultcli import progress
from faultcli.network import outage, parting
from faultcli.network.network import Network
from faultcli.solver.graph import groups
from faultcli.solver.phasors import ZERO
from faultcli.solver.shunt import Thevenin


def thevenin(network: Network, terminals: np.ndarray, with_zero: bool) -> tuple[Thevenin, np.ndarray]:
    """The impedances, and the part of I0 that passes the terminal. A transformer's own grounding brings the rest."""
    rest = _rest_of_network(network, terminals, with_zero)
    own_y = np.zeros(len(terminals), complex)
    if with_zero:
        of_transformer = np.isin(network.case.terminal_element[terminals], network.case.transformers.element)
        own_y[of_transformer] = [_grounding_admittance(network, t) for t in terminals[of_transformer].tolist()]
    rest_y = np.divide(1, rest.z0, out=np.zeros(len(terminals), complex), where=~np.isnan(rest.z0))
    total_y = rest_y + own_y
    z0 = np.divide(1, total_y, out=np.full(len(terminals), np.nan, complex), where=total_y != 0)
    return rest._replace(z0=z0), np.nan_to_num(rest_y * z0)


def _rest_of_network(network: Network, terminals: np.ndarray, with_zero: bool) -> Thevenin:
    case = network.case
    buses = case.terminal_bus[terminals]
    elements = case.terminal_element[terminals]
    parts = np.empty((len(Thevenin._fields), len(terminals)), complex)
    afresh = np.isin(elements, case.switches.element) | (case.unit_count[elements] > 1)
    by_update = np.flatnonzero(~afresh)
    if len(by_update):
        parts[:, by_update], inexact = outage.updated(network, buses[by_update], elements[by_update], with_zero)
        afresh[by_update[inexact]] = True
    by_parting = np.flatnonzero(network.topology.closed_switch_terminals[terminals] & (not network.prefault.loaded))
    if len(by_parting):
        parts[:, by_parting], afresh[by_parting] = parting.parted(network, terminals[by_parting], with_zero)
    by_rebuilding = np.flatnonzero(afresh)
    for element, positions in progress.counted(groups(elements[by_rebuilding]), "opening far ends"):
        rows = by_rebuilding[positions]
        parts[:, rows] = one_unit_less(network, element).thevenin(buses[rows], with_zero)
    return Thevenin(*parts)


def one_unit_less(network: Network, element: int) -> Network:
    """Without an element, or one of its parallel units."""
    case = network.case
    circuits = case.unit_count[element]
    if circuits <= 1:
        return network.without([element])
    lines = case.lines
    scale = np.where(lines.element == element, circuits / (circuits - 1), 1)
    lines = lines._replace(z1=lines.z1 * scale, z2=lines.z2 * scale, z0=lines.z0 * scale)
    units = case.transformers
    scale = np.where(units.element == element, circuits / (circuits - 1), 1)[:, None]
    units = units._replace(z1=units.z1 * scale, z0=units.z0 * scale, zn=units.zn * scale, zm0=units.zm0 * scale[:, 0])
    return network.without([], replace(case, lines=lines, transformers=units))


def _grounding_admittance(network: Network, terminal: int) -> complex:
    """What one transformer of a row offers to the zero sequence at one terminal while its others are open."""
    case = network.case
    stamps = network.sequence(ZERO).stamps
    terminals = case.terminals(case.terminal_element[terminal])
    first = terminals[0]
    own = (stamps.row >= first) & (stamps.row <= terminals[-1])
    y = np.zeros((len(terminals), len(terminals)), complex)
    np.add.at(y, (stamps.row[own] - first, stamps.col[own] - first), stamps.y[own])
    near = terminal - first
    far = terminals != terminal
    reduced = y[near, near] - y[near, far] @ np.linalg.pinv(y[np.ix_(far, far)], 1e-12) @ y[far, near]  # Kron
    reduced /= case.unit_count[case.terminal_element[terminal]]
    return reduced if abs(reduced) > 1e-10 * abs(y).max() else 0j
