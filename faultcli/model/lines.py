"""Lines and their zero-sequence couplings on the common base."""

import itertools
import math

import numpy as np

from faultcli import limits
from faultcli.case import names, values
from faultcli.case.section import Section
from faultcli.errors import BadValue
from faultcli.model import impedance
from faultcli.model.cables import Cables, read_cables
from faultcli.model.equipment import CONDUCTS, MISSING, OPEN, Couplings, Lines
from faultcli.model.impedance import NO_KV, Base, Impedances
from faultcli.model.phasing import PhaseLines
from faultcli.solver.graph import components
from faultcli.solver.phasors import POSITIVE, TO_PHASES, TO_SEQUENCES, ZERO


def read_lines(
    section: Section, base_mva: float, frequency_hz: float, bus_kv: np.ndarray
) -> tuple[Lines, tuple[PhaseLines, ...]]:
    """Also the matrices of those that are unbalanced."""
    start = section.buses["from"]
    end = section.buses["to"]
    base = impedance.own_base(section, base_mva, bus_kv[start])._replace(length_km=section.number("length"))
    by_conductor = section.has("phases", "to_phases", "cabc") | ~section.flag("transposed", True)
    section.refuse(section.own("cabc_unit") & ~section.has("cabc"), "cabc_unit", "there is no cabc for cabc_unit.")
    z012 = _sequence_matrices(section, base, frequency_hz, ~by_conductor)
    transposed = np.full((3, len(section)), np.nan, complex)
    b1 = _charging(section, "b1", base, frequency_hz)
    b0 = _charging(section, "b0", base, frequency_hz)
    groups = []
    if by_conductor.any():
        from faultcli.model.phases.lines import phase_lines, read_alike, sequence_values

        groups = read_alike(section, base, frequency_hz)
    for each in groups:
        if each.z is not None:
            transposed[POSITIVE, each.rows], transposed[ZERO, each.rows] = sequence_values(each.z, each.start)
        if each.b is not None:
            b1[each.rows], b0[each.rows] = sequence_values(each.b, each.start)
    for row, matrix in z012.items():
        transposed[:, row] = np.diag(matrix)
    impedances = Impedances(section)
    cables = read_cables(section, bus_kv[start], base, frequency_hz)
    z1 = _positive_sequence(section, impedances, base, transposed[POSITIVE], cables)
    z2 = impedances.read("2", base, z1)
    z0 = _zero_sequence(section, impedances, base, z1, transposed[ZERO])
    zero_path = np.select([impedance.is_open(section, "z0", "x0"), np.isnan(z0)], [OPEN, MISSING], CONDUCTS)
    for suffix, z in (("1", z1), ("2", z2), ("0", z0)):
        impedance.refuse_zero(section, z, suffix, "Give its real value, or make it a row of switches.")
    impedances.warn_unused()
    circuits = section.number("parallel", 1)
    lines = Lines(
        element=section.elements,
        from_bus=start,
        to_bus=end,
        z1=z1 / circuits,
        z2=z2 / circuits,
        z0=z0 / circuits,
        zero_path=zero_path,
        b1=b1 * circuits,
        b0=b0 * circuits,
        length_km=section.number("length"),
        end_temperature_c=section.number("end_temperature"),
        warming=np.column_stack(
            [
                np.where(section.has("z0_z1", "r0_r1") & ~section.has("r0"), cables.warming, 1),
                cables.warming,
                np.where(section.has("z2", "r2", "x2"), 1, cables.warming),
            ]
        ),
        in_ohms=section.has("conductor", "geometry")
        | np.any([section.measure(key).unit != values.PU for key in ("z1", "x1")], axis=0),
        cable=cables.by_row,
        z012={row: matrix / circuits[row] for row, matrix in z012.items()},
    )
    return lines, phase_lines(section, groups, lines) if groups else ()


def _positive_sequence(
    section: Section, impedances: Impedances, base: Base, of_matrix: np.ndarray, cables: Cables
) -> np.ndarray:
    """A row's own figures win over those of its conductor."""
    z1 = impedances.read(
        "1", base, np.where(np.isnan(cables.x), of_matrix, cables.r + 1j * cables.x), r_otherwise=cables.r_alone
    )
    # A default for x1 serves the conductors whose name tells no reactance.
    named_x = section.by_default("x1") & ~np.isnan(cables.x)
    z1 = np.where(named_x, z1.real + 1j * cables.x, z1)
    impedance.require(
        section, z1, "1", True, "Give its impedance, such as `z1: 0.01+j0.1` or `x1: 0.1`, or its `conductor`."
    )
    return z1


def _zero_sequence(
    section: Section, impedances: Impedances, base: Base, z1: np.ndarray, of_matrix: np.ndarray
) -> np.ndarray:
    """As given, or from its ratios to z1. It depends on the return path, so it is never assumed."""
    for ratio, rivals in (("z0_z1", ("z0", "x0", "r0_r1", "x0_x1")), ("r0_r1", ("z0", "r0")), ("x0_x1", ("z0", "x0"))):
        for rival in rivals:
            section.refuse(
                section.has(ratio) & section.has(rival), ratio, f"{ratio} and {rival} are both given. Keep one."
            )
    no_x0 = section.has("r0_r1") & ~section.has("x0_x1", "x0")
    section.refuse(no_x0, "r0_r1", "r0_r1 gives only R0. Add x0_x1, or write z0_z1 for both.")
    no_r0 = section.has("x0_x1") & ~section.has("r0_r1", "r0", "x0_r0") & (z1.real != 0)
    section.refuse(no_r0, "x0_x1", "x0_x1 gives only X0. Add r0_r1, or write z0_z1 for both.")

    r0 = z1.real * section.number("r0_r1")
    default = np.where(section.has("z0_z1"), z1 * section.number("z0_z1"), of_matrix)
    default = np.where(section.has("x0_x1"), np.nan_to_num(r0) + 1j * z1.imag * section.number("x0_x1"), default)
    return impedances.read("0", base, default, may_be_open=True, r_otherwise=r0)


def _charging(section: Section, key: str, base: Base, frequency_hz: float) -> np.ndarray:
    value, unit, _ = section.measure(key)
    per_length = (unit == values.SIEMENS_PER_KM) | (unit == values.FARAD_PER_KM)
    length_km = np.where(per_length, section.number("length"), 1.0)
    section.refuse(np.isnan(length_km), key, f"{key} is per length, but there is no length. Give the line one.")
    section.refuse((unit != values.PU) & np.isnan(base.per_ohm), key, f"{key} is not in per unit, but {NO_KV}")
    omega = np.where((unit == values.FARAD) | (unit == values.FARAD_PER_KM), 2 * math.pi * frequency_hz, 1.0)
    return np.nan_to_num(value.real * np.where(unit == values.PU, 1 / base.per_pu, omega * length_km / base.per_ohm))


def _sequence_matrices(section: Section, base: Base, frequency_hz: float, wanted: np.ndarray) -> dict[int, np.ndarray]:
    """Z012 = A^-1 Zabc A of one circuit, for the wanted rows that give zabc or geometry."""
    section.refuse(section.own("zabc_unit") & ~section.has("zabc"), "zabc_unit", "there is no zabc for zabc_unit.")
    given = section.has("zabc", "geometry")
    if not given.any():
        return {}
    from faultcli.model import line_constants

    others = section.has("z1", "r1", "x1", "z0", "r0", "x0", "z0_z1", "r0_r1", "x0_x1", "conductor") | (
        section.has("zabc") & section.has("geometry")
    )
    section.refuse(
        given & others, "zabc", "give one of zabc, geometry, or z1 and z0. A conductor may go inside geometry."
    )
    matrices = {}
    length_km = section.number("length")
    zabc, geometry, units = (section.objects(key) for key in ("zabc", "geometry", "zabc_unit"))
    for row in np.flatnonzero(given & wanted & section.sound).tolist():
        key = "geometry" if zabc[row] is None else "zabc"
        try:
            if zabc[row] is None:
                matrix = line_constants.from_geometry(geometry[row], frequency_hz, section.number("temperature")[row])
                unit = values.OHM_PER_KM
            else:
                matrix, unit = line_constants.from_matrix(zabc[row], units[row] or "")
            if unit == values.OHM_PER_KM and np.isnan(length_km[row]):
                raise BadValue("it is per length, but there is no length. Give the line one.")
            if unit != values.PU and np.isnan(base.per_ohm[row]):
                raise BadValue(f"it is in ohms, but {NO_KV}")
        except BadValue as error:
            section.rows.refuse(row, key, f"{key}: {error}")
            continue
        scale = base.per_pu[row] if unit == values.PU else base.per_ohm[row]
        matrices[row] = TO_SEQUENCES @ matrix @ TO_PHASES * scale * (length_km[row] if unit == values.OHM_PER_KM else 1)
    return matrices


def read_couplings(
    section: Section, lines: Lines, line_ids: list[str], base_mva: float, bus_kv: np.ndarray
) -> Couplings:
    row, a, b = np.array(_coupled_pairs(section, line_ids), int).reshape(-1, 3).T
    kv, length_km = np.full((2, len(section)), np.nan)
    leading = np.unique(row, return_index=True)[1]
    kv[row[leading]] = bus_kv[lines.from_bus[a[leading]]]
    length_km[row[leading]] = lines.length_km[a[leading]]
    impedances = Impedances(section)
    z0 = impedances.read("0", impedance.common_base(base_mva, kv)._replace(length_km=length_km))
    impedance.require(section, z0, "0", True, "Give the mutual impedance.")
    impedances.warn_unused()
    # Between two voltage levels the base impedance is kV_a kV_b / MVA.
    units = [section.measure(key).unit != values.PU for key in ("z0", "r0", "x0")]
    in_ohms = np.any(units, axis=0)[row]
    kv_a = bus_kv[lines.from_bus[a]]
    kv_b = bus_kv[lines.from_bus[b]]
    mutual = z0[row] * np.where(in_ohms, kv[row] ** 2 / (kv_a * kv_b), 1.0)

    def rows_of(pairs: np.ndarray) -> np.ndarray:
        return np.bincount(row[pairs], minlength=len(section)) > 0

    section.refuse(rows_of(np.isnan(mutual)), "z0", f"z0 is in ohms, but for one of its lines {NO_KV}")
    idle = (lines.zero_path[a] == OPEN) | (lines.zero_path[b] == OPEN)
    section.warn(rows_of(idle), "lines", "it has no effect on a line whose z0 is open.")
    same_way = (lines.from_bus[a] == lines.from_bus[b]) & (lines.to_bus[a] == lines.to_bus[b])
    opposed = (lines.from_bus[a] == lines.to_bus[b]) & (lines.to_bus[a] == lines.from_bus[b])
    wrong_sign = (same_way & (mutual.imag < 0)) | (opposed & (mutual.imag > 0))
    section.warn(
        rows_of(wrong_sign),
        "z0",
        "z0 is positive for lines that run the same way, and negative otherwise. Check its sign.",
    )
    too_tight = abs(mutual) ** 2 >= abs(lines.z0[a] * lines.z0[b])
    section.warn(rows_of(too_tight), "z0", "z0 is as large as its lines' own, which no real pair has. Check its unit.")
    group = components(len(line_ids), a, b)
    crowded = np.bincount(group, minlength=1)[group[a]] > limits.COUPLED_LINES
    section.refuse(rows_of(crowded), "lines", f"its group is over the limit of {limits.COUPLED_LINES} coupled lines.")
    return Couplings(section.elements[row], a, b, mutual)


def _coupled_pairs(section: Section, line_ids: list[str]) -> list[tuple[int, int, int]]:
    """(row, line, line). A row that names more than two lines couples every pair of them alike."""
    index = {name: line for line, name in enumerate(line_ids)} if len(section) else {}
    pairs = []
    seen: dict[tuple[int, int], int] = {}
    for row, members in enumerate(section.objects("lines")):
        found = [names.find(index, name) for name in members or ()]
        if members is None or row in section.rows.bad:
            continue
        if -1 in found:
            section.rows.refuse(row, "lines", names.unknown("line", members[found.index(-1)], index))
        elif not 2 <= len(set(found)) == len(found) <= limits.COUPLED_LINES:
            section.rows.refuse(row, "lines", f"name from 2 to {limits.COUPLED_LINES} different lines, as [A, B].")
        else:
            for a, b in itertools.combinations(found, 2):
                if seen.setdefault((min(a, b), max(a, b)), row) != row:
                    message = f"the coupling of {line_ids[a]} and {line_ids[b]} is given twice. Keep one."
                    section.rows.refuse(row, "lines", message)
                    break
                pairs.append((row, a, b))
    return pairs
