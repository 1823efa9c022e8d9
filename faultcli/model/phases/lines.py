"""The conductors of lines and switches, and the phase matrices of lines."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from faultcli.case import values
from faultcli.case.conductor_names import GROUND
from faultcli.case.section import Section
from faultcli.errors import BadValue
from faultcli.model import line_constants
from faultcli.model.equipment import OPEN, Lines
from faultcli.model.impedance import NO_KV, Base
from faultcli.model.phasing import PHASES, PhaseLines, Poles, from_sequences, is_phase

Conductors = tuple[int, ...]
_PER_LENGTH = (values.OHM_PER_KM, values.SIEMENS_PER_KM, values.FARAD_PER_KM)
_WORST_CONDITION = 1e12


class Alike(NamedTuple):
    """Rows with the same conductors and the same line constants, which are read once for all of them."""

    rows: np.ndarray
    start: Conductors
    end: Conductors
    is_balanced: bool
    z: np.ndarray | None  # (rows, n, n), of one circuit
    b: np.ndarray | None


def _conductors(section: Section) -> tuple[list[Conductors], list[Conductors]]:
    """By row: those at the `from` end, and those at the `to` end."""
    starts = [each or PHASES for each in section.objects("phases")]
    ends = [each or start for each, start in zip(section.objects("to_phases"), starts, strict=True)]
    same_bus = (section.buses["from"] == section.buses["to"]).tolist()
    shapes = list(zip(starts, ends, same_bus, strict=True))
    wrong = {shape: _what_is_wrong(*shape) for shape in set(shapes)}
    section.refuse(np.array([bool(wrong[shape]) for shape in shapes], bool), "phases", lambda row: wrong[shapes[row]])
    return starts, ends


def _what_is_wrong(start: Conductors, end: Conductors, same_bus: bool) -> str:
    if len(start) != len(end):
        return f"it has {len(start)} conductors at one end and {len(end)} at the other. Correct phases or to_phases."
    if start == end and any(start.count(phase) > 1 for phase in PHASES) and len(start) <= len(PHASES):
        return "a phase is named twice. Name each once; for two conductors side by side, write two rows."
    if all(first == second and (same_bus or first == GROUND) for first, second in zip(start, end, strict=True)):
        return "its conductors end where they start. Correct its buses or its phases."
    return ""


def _is_three_phase(start: Conductors, end: Conductors) -> bool:
    return start == end and sorted(start) == list(PHASES)


def read_poles(section: Section) -> Poles:
    starts, ends = _conductors(section)
    poles = [
        (row, first, second)
        for row in np.flatnonzero(section.sound).tolist()
        if not _is_three_phase(starts[row], ends[row])
        for first, second in zip(starts[row], ends[row], strict=True)
    ]
    return Poles(*np.array(poles, int).reshape(-1, 3).T)


def read_alike(section: Section, base: Base, frequency_hz: float) -> list[Alike]:
    """The rows that have any key of their conductors."""
    starts, ends = _conductors(section)
    untransposed = ~section.flag("transposed", True)
    has_matrix = section.has("zabc", "geometry")
    section.refuse(section.has("cabc") & section.has("b1", "b0"), "cabc", "give cabc, or b1 and b0, not both.")
    idle = section.own("transposed") & untransposed & ~has_matrix & ~section.has("cabc")
    section.refuse(idle, "transposed", "transposed: false needs the phase matrix. Give zabc or geometry.")

    columns = [section.objects(key) for key in ("zabc", "geometry", "cabc", "zabc_unit", "cabc_unit")]
    temperature_c = np.nan_to_num(section.number("temperature"), nan=-1000).tolist()
    rows_of = defaultdict(list)
    for row in np.flatnonzero(section.has("phases", "to_phases", "cabc") | untransposed).tolist():
        zabc, geometry, cabc, *units = (column[row] for column in columns)
        constants = (id(zabc), id(geometry), id(cabc), *units, temperature_c[row], untransposed[row])
        if row not in section.rows.bad:
            rows_of[starts[row], ends[row], constants].append(row)

    found = []
    for (start, end, _), members in rows_of.items():
        rows = np.array(members)
        z = _impedances(section, rows, len(start), base, frequency_hz)
        b = _charging(section, rows, len(start), base, frequency_hz)
        as_it_is = bool(untransposed[rows[0]]) and (z is not None or b is not None)
        if sorted(start) == list(PHASES) and not as_it_is:
            z = None if z is None else from_sequences(*sequence_values(z, start), 3)
            b = None if b is None else from_sequences(*sequence_values(b, start), 3)
        elif z is not None:
            said = _marked(section, rows) & section.own("transposed") & ~untransposed
            section.refuse(said, "transposed", "only a line of three phases can be taken as transposed. Delete it.")
        found.append(Alike(rows, start, end, _is_three_phase(start, end) and not as_it_is, z, b))
    return found


def _marked(section: Section, rows: np.ndarray) -> np.ndarray:
    marked = np.zeros(len(section), bool)
    marked[rows] = True
    return marked


def _impedances(section: Section, rows: np.ndarray, size: int, base: Base, frequency_hz: float) -> np.ndarray | None:
    first = rows[0]
    key = "geometry" if section.objects("zabc")[first] is None else "zabc"

    def read(tree: Any) -> tuple[np.ndarray, int]:
        if key == "geometry":
            temperature_c = section.number("temperature")[first]
            return line_constants.from_geometry(tree, frequency_hz, temperature_c, size), values.OHM_PER_KM
        matrix, unit = line_constants.from_matrix(tree, section.objects("zabc_unit")[first] or "", size)
        if not np.linalg.cond(matrix) < _WORST_CONDITION:
            raise BadValue("the matrix has no inverse. A mutual impedance must be smaller than a conductor's own.")
        return matrix, unit

    found = _read_matrix(section, rows, key, base, read)
    if found is None:
        return None
    matrix, unit = found
    return matrix * (base.per_pu if unit == values.PU else base.per_ohm)[rows, None, None]


def _charging(section: Section, rows: np.ndarray, size: int, base: Base, frequency_hz: float) -> np.ndarray | None:
    def read(tree: Any) -> tuple[np.ndarray, int]:
        return line_constants.from_capacitances(tree, section.objects("cabc_unit")[rows[0]] or "", size)

    found = _read_matrix(section, rows, "cabc", base, read)
    if found is None:
        return None
    matrix, unit = found
    omega = 2 * math.pi * frequency_hz if unit in (values.FARAD, values.FARAD_PER_KM) else 1
    return omega * matrix / base.per_ohm[rows, None, None]


def _read_matrix(
    section: Section, rows: np.ndarray, key: str, base: Base, read: Callable[[Any], tuple[np.ndarray, int]]
) -> tuple[np.ndarray, int] | None:
    """By row: the matrix of its whole length. None if the rows have none, or are refused."""
    tree = section.objects(key)[rows[0]]
    if tree is None:
        return None
    marked = _marked(section, rows)
    try:
        matrix, unit = read(tree)
    except BadValue as error:
        section.refuse(marked, key, f"{key}: {error}")
        return None
    length_km = section.number("length") if unit in _PER_LENGTH else np.ones(len(section))
    advice = "it is per length, but there is no length. Give the line one."
    section.refuse(marked & np.isnan(length_km), key, f"{key}: {advice}")
    section.refuse(marked & np.isnan(base.per_ohm) & (unit != values.PU), key, f"{key}: it has a unit, but {NO_KV}")
    return matrix * length_km[rows, None, None], unit


def sequence_values(matrices: np.ndarray, conductors: Conductors) -> tuple[np.ndarray, np.ndarray]:
    """z1 = zs - zm and z0 = zs + 2 zm, from the mean self and mutual terms of the phase conductors."""
    phases = np.flatnonzero(is_phase(np.array(conductors)))
    if len(phases):
        matrices = matrices[:, phases[:, None], phases]
    size = matrices.shape[1]
    own = np.trace(matrices, axis1=1, axis2=2) / size
    mutual = (matrices.sum(axis=(1, 2)) - size * own) / max(size * (size - 1), 1)
    return own - mutual, own + 2 * mutual


def phase_lines(section: Section, groups: list[Alike], lines: Lines) -> tuple[PhaseLines, ...]:
    """The unbalanced ones, by their number of conductors."""
    circuits = section.number("parallel", 1)
    unbalanced = np.zeros(len(section), bool)
    by_size = defaultdict(list)
    for each in groups:
        if each.is_balanced:
            continue
        rows = each.rows
        size = len(each.start)
        count = circuits[rows, None, None]
        unbalanced[rows] = True
        part = PhaseLines(
            row=rows,
            start=np.tile(each.start, (len(rows), 1)),
            end=np.tile(each.end, (len(rows), 1)),
            z=np.full((len(rows), size, size), np.nan, complex) if each.z is None else each.z / count,
            z1=lines.z1[rows],
            b=from_sequences(lines.b1[rows], lines.b0[rows], size) if each.b is None else each.b * count,
        )
        by_size[size].append(part)
    reason = "a line that is given conductor by conductor"
    section.refuse(unbalanced & section.has("z2", "r2", "x2"), "z2", f"z2 has no meaning for {reason}. Delete it.")
    section.refuse(unbalanced & (lines.zero_path == OPEN), "z0", f"z0 cannot be open on {reason}. Give its value.")
    return tuple(PhaseLines(*map(np.concatenate, zip(*parts, strict=True))) for parts in by_size.values())
