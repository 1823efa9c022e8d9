"""The branches of sources, lines, groundings and loads in one sequence."""

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model.equipment import CONDUCTS, MISSING, OPEN, Lines
from faultcli.network.branches import GROUND, NO_MUTUALS, Branches, Mutuals, branches, join
from faultcli.network.topology import Topology
from faultcli.solver.graph import components
from faultcli.solver.phasors import POSITIVE, ZERO

_WORST_CONDITION = 1e12  # of the impedance matrix of a group of coupled lines
_NEGATIVE_LEAK = 1e-6  # of the positive-sequence admittance


def source_branches(topology: Topology, sequence: int) -> Branches:
    """Each source is its impedance to ground: z1, z2, or z0 + 3 zn."""
    case = topology.case
    sources = case.sources
    conducts = topology.running & sources.feeds
    if sequence == ZERO:
        conducts &= sources.zero_path == CONDUCTS
        z = sources.z0 + 3 * sources.zn
    elif sequence == POSITIVE:
        z = sources.z1
    else:
        z = negative_impedances(topology)
        conducts &= ~np.isnan(z)
    return branches(case.first_terminal[sources.element[conducts]], GROUND, 1 / z[conducts])


def negative_impedances(topology: Topology) -> np.ndarray:
    """By source; nan for none. Where no source of an island gives negative sequence, a leak gives it a voltage."""
    sources = topology.case.sources
    gives_none = np.isnan(sources.z2)
    if not gives_none.any():
        return sources.z2
    has_path = topology.fed_by(sources.feeds & ~gives_none)[sources.bus]
    return np.where(gives_none & ~has_path, sources.z1 / _NEGATIVE_LEAK, sources.z2)


def grounding_branches(topology: Topology) -> Branches:
    """z0 + 3 zn to ground, in the zero sequence only."""
    units = topology.case.groundings
    in_service = topology.active[units.element]
    z = units.z0 + 3 * units.zn
    return branches(topology.case.first_terminal[units.element[in_service]], GROUND, 1 / z[in_service])


def load_branches(topology: Topology, sequence: int, y: np.ndarray) -> Branches:
    """`y` is each load's positive-sequence admittance."""
    loads = topology.case.loads
    y = np.where(topology.active[loads.element], y, 0)
    if sequence == ZERO:  # z0 = z1 + 3 zn
        y = np.where(loads.grounded, y, 0)
        y = y / (1 + 3 * loads.zn * y)
    return branches(topology.case.first_terminal[loads.element], GROUND, y)


def line_impedance(lines: Lines, sequence: int) -> np.ndarray:
    """A z0 that is not given has a stand-in. No fault is worked that drives a current through it (see zero_data.py),
    so it only passes a voltage on.
    """
    if sequence == ZERO:
        return np.where(lines.zero_path == MISSING, abs(lines.z1) * (1 + 1j), lines.z0)
    return lines.z1 if sequence == POSITIVE else lines.z2


def conducting_lines(topology: Topology, sequence: int) -> np.ndarray:
    """The rows of the lines that have a series branch, in the order of those branches."""
    lines = topology.case.lines
    conducts = topology.active[lines.element]
    if sequence == ZERO:
        conducts = conducts & (lines.zero_path != OPEN)
    return np.flatnonzero(conducts)


def line_branches(topology: Topology, sequence: int, loaded: bool) -> tuple[Branches, Mutuals]:
    """The pi model. The series branches come first, then half of the charging at each end.

    from --+---- z ----+-- to
           |           |
         j b/2       j b/2
    """
    case = topology.case
    lines = case.lines
    from_terminal = case.first_terminal[lines.element]
    to_terminal = from_terminal + 1

    rows = conducting_lines(topology, sequence)
    y = 1 / line_impedance(lines, sequence)[rows]
    mutuals = NO_MUTUALS
    if sequence == ZERO and len(case.couplings.element):
        mutuals = _invert_coupled_groups(topology, rows, y)
    ratio = np.ones(len(rows), int)
    series = Branches(from_terminal[rows], to_terminal[rows], y, ratio, ratio)

    if sequence == ZERO:
        b = lines.b0
    elif loaded:
        b = lines.b1
    else:
        b = np.zeros_like(lines.b1)
    half_charging = np.where(topology.active[lines.element], 0.5j * b, 0)
    at_from = branches(from_terminal, GROUND, half_charging)
    at_to = branches(to_terminal, GROUND, half_charging)
    return join([series, at_from, at_to]), mutuals


def live_couplings(topology: Topology) -> np.ndarray:
    """Marks the couplings between lines that can both carry zero-sequence current."""
    couplings = topology.case.couplings
    lines = topology.case.lines
    carries = topology.active[lines.element] & np.isin(lines.zero_path, (CONDUCTS, MISSING))
    return topology.active[couplings.element] & carries[couplings.first] & carries[couplings.second]


def _invert_coupled_groups(topology: Topology, rows: np.ndarray, y: np.ndarray) -> Mutuals:
    """Yprimitive = Zprimitive^-1 for each group, all groups of one size at once. The diagonal goes into `y`."""
    case = topology.case
    branch = np.full(len(case.lines.element), -1)
    branch[rows] = np.arange(len(rows))
    first = branch[case.couplings.first]
    second = branch[case.couplings.second]
    is_given = case.lines.zero_path == CONDUCTS
    live = live_couplings(topology) & is_given[case.couplings.first] & is_given[case.couplings.second]
    first = first[live]
    second = second[live]
    mutual = case.couplings.z0[live]
    group = components(len(rows), first, second)
    size = np.bincount(group, minlength=len(rows))[group]
    parts = [NO_MUTUALS]
    for count in sorted(set(size[first].tolist())):
        coupled = np.flatnonzero(size == count)
        members = coupled[np.argsort(group[coupled], kind="stable")].reshape(-1, count)
        which = np.zeros(len(rows), int)  # by branch: its group among those of this size
        place = np.zeros(len(rows), int)  # by branch: its row in that group's matrix
        which[members] = np.arange(len(members))[:, None]
        place[members] = np.arange(count)

        z_primitive = np.eye(count) / y[members][:, None, :]
        of_this_size = size[first] == count
        i = first[of_this_size]
        k = second[of_this_size]
        z_primitive[which[i], place[i], place[k]] = mutual[of_this_size]
        z_primitive[which[i], place[k], place[i]] = mutual[of_this_size]
        singular = np.flatnonzero(~(np.linalg.cond(z_primitive) < _WORST_CONDITION))
        if len(singular):
            names = listing(case.element_names(case.lines.element[rows[members[singular[0]]]]))
            raise FaultcliError(f"the coupling of {names} cancels their own z0. A mutual impedance must be smaller.")

        y_primitive = np.linalg.inv(z_primitive)
        y_primitive = (y_primitive + y_primitive.transpose(0, 2, 1)) / 2  # exactly symmetric, as Zprimitive is
        y[members] = np.diagonal(y_primitive, axis1=1, axis2=2)
        p, q = np.nonzero(~np.eye(count, dtype=bool))
        parts.append(Mutuals(members[:, p].ravel(), members[:, q].ravel(), y_primitive[:, p, q].ravel()))
    return Mutuals(
        row=np.concatenate([part.row for part in parts]),
        col=np.concatenate([part.col for part in parts]),
        y=np.concatenate([part.y for part in parts]),
    )
