"""The tables of `show`: bases, each element on the common base, line constants, Ybus and Zbus."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from faultcli import limits
from faultcli.case.fields import NOUNS
from faultcli.case.values import KM
from faultcli.errors import notes_naming
from faultcli.model.case import Case
from faultcli.model.equipment import PAIRS
from faultcli.network.branches import GROUND
from faultcli.network.network import Network
from faultcli.network.sequence import NAMES
from faultcli.render.numbers import rectangular
from faultcli.render.result import Block, Column, Heading, Part, Result, Table, View, table
from faultcli.reports.phases import conductors_label, lateral_notes, line_matrices_view
from faultcli.solver.phasors import NEGATIVE, POSITIVE, ZERO, without_noise
from faultcli.studies.show import Matrix, line_matrices, per_unit, ybus, zbus

TABLES = ("perunit", "bases", "lines", "conductors", "phases", "ybus", "zbus")
_OF_LATERALS = {
    "ybus": "bus {} is on a lateral. Its row is that of a three-phase stand-in, which no fault there uses.",
    "zbus": "bus {} is on a lateral, and so has no entries in Zbus.",
}
_NO_ROW = {
    "ybus": "bus {} shares the row of the bus that closed switches join it to.",
    "zbus": "bus {} has no path to ground in the SEQUENCE sequence, and so no entries in Zbus.",
}


def show_result(network: Network, names: Sequence[str], sequence: int, buses: np.ndarray) -> Result:
    case = network.case
    notes = [*case.notes, *network.notes]
    tables: list[Table] = []
    parts: list[Part] = [Heading(case.name), f"base {case.base_mva:g} MVA   {network.description}"]
    for name in names:
        if name in ("ybus", "zbus"):
            matrix = ybus(network, sequence, buses) if name == "ybus" else zbus(network, sequence, buses)
            tables.append(table(name, _entries(case, matrix)))
            parts.append(matrix_view(f"{name.title()}, {NAMES[sequence]} sequence, in per unit", case, matrix))
            notes += notes_naming(case.bus_names(matrix.absent), _NO_ROW[name].replace("SEQUENCE", NAMES[sequence]))
            notes += lateral_notes(case, _OF_LATERALS[name])
        elif name == "conductors":
            view = _conductors_view(case)
            tables.append(view.table)
            parts.append(view)
        elif name == "phases":
            view = line_matrices_view(case, line_matrices(case))
            tables.append(view.table)
            parts.append(view)
        elif name == "lines":
            tables.append(table(name, _line_constants(case)))
            parts += _line_views(case)
        else:
            view = per_unit_view(network) if name == "perunit" else bases_view(case)
            tables.append(view.table)
            parts.append(view)
    if "perunit" in names and "lines" not in names and case.lines.z012:
        parts += _line_views(case)
    if "perunit" in names and "conductors" not in names and case.lines.cable:
        parts.append(_conductors_view(case))
    if "perunit" in names and "phases" not in names and case.phasing and case.phasing.lines:
        parts.append(line_matrices_view(case, line_matrices(case)))
    return Result(case.name, tables, lambda: parts, lambda: notes)


def bases_view(case: Case) -> View:
    block: Block = {
        "bus": case.bus_ids,
        "base_kv": case.bus_kv,
        "base_ka": case.base_ka,
        "base_ohm": case.base_ohm,
        "base_mva": np.full(len(case.bus_ids), case.base_mva),
        "lag_deg": 30.0 * case.bus_clock,
    }
    columns = [
        Column("bus", "Bus"),
        Column("base_kv", "kV", ".6g"),
        Column("base_ka", "kA"),
        Column("base_ohm", "Ohm", ".6g"),
        Column("lag_deg", "Clock lag, degrees", ".0f"),
    ]
    return View("Bases", table("bases", block), columns)


def per_unit_view(network: Network) -> View:
    case = network.case
    found = per_unit(network)
    elements = found.element.tolist()
    block: Block = {
        "element": case.element_names(found.element),
        "kind": [NOUNS[case.place(element)[0]][0] for element in elements],
        "buses": [" - ".join(_ends(case, *row)) for row in zip(elements, found.pair.tolist(), strict=True)],
    }
    columns = [Column("element", "Element"), Column("kind", "Kind"), Column("buses", "Buses")]
    for sequence in (POSITIVE, NEGATIVE, ZERO):
        block |= {f"r{sequence}_pu": found.z[sequence].real, f"x{sequence}_pu": found.z[sequence].imag}
        columns += [Column(f"r{sequence}_pu", f"R{sequence}", ".5f"), Column(f"x{sequence}_pu", f"X{sequence}", ".5f")]
    paths = _zero_paths(network)
    block |= {"ratio": found.ratio, "zero_sequence": [paths[element] for element in elements]}
    columns += [Column("ratio", "Ratio"), Column("zero_sequence", "Zero sequence")]
    return View("Impedances in per unit on the common base, with 3 Zn in Z0", table("perunit", block), columns)


def _ends(case: Case, element: int, pair: int) -> list[str]:
    """The buses of a row of that table; for a coupling, its lines."""
    if element in case.section_elements["couplings"]:
        own = case.couplings.element == element
        lines = dict.fromkeys(np.r_[case.couplings.first[own], case.couplings.second[own]].tolist())
        return case.element_names(case.lines.element[list(lines)])
    buses = case.bus_names(case.terminal_bus[case.terminals(element)])
    return [buses[winding] for winding in PAIRS[pair]] if len(buses) == 3 else buses


def _zero_paths(network: Network) -> dict[int, str]:
    """By element: how it sits in the zero sequence, read off the branches that the solver uses."""
    case = network.case
    branches = network.sequence(ZERO).branches
    found: dict[int, dict[str, None]] = defaultdict(dict)
    names = case.bus_names(case.terminal_bus)
    for start, end in zip(branches.start.tolist(), branches.end.tolist(), strict=True):
        found[int(case.terminal_element[start])][f"{names[start]} to {'ground' if end == GROUND else names[end]}"] = (
            None
        )
    paths = defaultdict(lambda: "open", {element: ", ".join(texts) for element, texts in found.items()})
    paths |= dict.fromkeys(np.flatnonzero(network.without_zero_data).tolist(), "not given")
    paths |= dict.fromkeys(case.couplings.element.tolist(), "mutual")
    paths |= dict.fromkeys(case.switches.element[case.switches.closed].tolist(), "closed")
    left_out = [] if network.prefault.has_loads else case.loads.element.tolist()
    for element in np.flatnonzero(case.phasing.unbalanced).tolist() if case.phasing else ():
        paths[element] = f"by phase: {conductors_label(case, element)}"
    paths |= dict.fromkeys(left_out + case.sources.element[~case.sources.feeds].tolist(), "left out")
    return paths


def _conductors_view(case: Case) -> View:
    """What was taken for the lines that name their conductor."""
    lines = case.lines
    rows = np.array(list(lines.cable), int)
    cables = lines.cable.values()
    circuits = case.unit_count[lines.element[rows]]
    ohm_per_km = lines.z1[rows] * circuits * case.base_ohm[lines.from_bus[rows]] / lines.length_km[rows]
    block: Block = {
        "element": case.element_names(lines.element[rows]),
        "metal": [cable.metal for cable in cables],
        "area_mm2": np.array([cable.area_mm2 for cable in cables]),
        "parallel": circuits,
        "r1_ohm_km": ohm_per_km.real,
        "x1_ohm_km": ohm_per_km.imag,
        "r1_ohm_kft": ohm_per_km.real * KM["kft"],
        "x1_ohm_kft": ohm_per_km.imag * KM["kft"],
        "source": [cable.source for cable in cables],
    }
    columns = [Column("element", "Element"), Column("area_mm2", "mm2", ".4g"), Column("parallel", "Sets", ".0f")]
    columns += [Column(f"{part}1_ohm_{per}", f"{part.upper()} ohm/{per}") for per in ("km", "kft") for part in "rx"]
    title = f"Conductors as they were taken: one set, at {case.frequency_hz:g} Hz"
    return View(title, table("conductors", block), [*columns, Column("source", "From")])


def _dropped_coupling(z012: np.ndarray) -> float:
    return float(abs(z012 - np.diag(np.diag(z012))).max() / abs(z012[1, 1]))


def _line_constants(case: Case) -> Block:
    matrices = case.lines.z012
    rows = np.repeat(np.array(list(matrices), int), 9)
    z = np.array(list(matrices.values()), complex).ravel()
    ohm = z * case.base_ohm[case.lines.from_bus[rows]]
    return {
        "element": case.element_names(case.lines.element[rows]),
        "row": list("000111222") * len(matrices),
        "col": list("012012012") * len(matrices),
        "re": z.real,
        "im": z.imag,
        "re_ohm": ohm.real,
        "im_ohm": ohm.imag,
        "dropped_percent": np.repeat([100 * _dropped_coupling(matrix) for matrix in matrices.values()], 9),
    }


def _line_views(case: Case) -> Iterator[Part]:
    if not case.lines.z012:
        yield Heading("No line is given by zabc or geometry.")
    for row, z012 in case.lines.z012.items():
        scale = case.base_ohm[case.lines.from_bus[row]]
        unit = "ohm"
        if np.isnan(scale):
            scale = 1
            unit = "per unit"
        elif not np.isnan(case.lines.length_km[row]):
            scale = scale / case.lines.length_km[row]
            unit = "ohm/km"
        title = f"Sequence impedance matrix of {case.element_ids[case.lines.element[row]]} in {unit}"
        yield _grid(title, list("012"), without_noise(z012 * scale, abs(z012 * scale).max()))
        yield f"Transposition drops the terms off the diagonal: up to {100 * _dropped_coupling(z012):.2f}% of Z1."


def _entries(case: Case, matrix: Matrix) -> Block:
    value = np.where(np.isnan(matrix.value), matrix.value, without_noise(matrix.value, 1e-3 * abs(matrix.value)))
    return {"row": case.bus_names(matrix.row), "col": case.bus_names(matrix.col), "re": value.real, "im": value.imag}


def matrix_view(title: str, case: Case, matrix: Matrix) -> View:
    block = _entries(case, matrix)
    names = list(dict.fromkeys(block["row"]))
    if len(names) <= limits.TEXT_MATRIX_BUSES and len(block["row"]) == len(names) ** 2:
        return _grid(title, names, (block["re"] + 1j * block["im"]).reshape(len(names), -1))
    columns = [
        Column("row", "Row"),
        Column("col", "Column"),
        Column("re", "Real", ".6f"),
        Column("im", "Imaginary", ".6f"),
    ]
    return View(title, table("", block), columns)


def _grid(title: str, names: list[str], matrix: np.ndarray) -> View:
    cells = [[rectangular(z, 5) for z in column] for column in matrix.T.tolist()]
    widths = [max(map(len, column)) for column in cells]
    block = {"": names} | {f"{k}": [cell.rjust(widths[k]) for cell in column] for k, column in enumerate(cells)}
    return View(
        title,
        table("", block),
        [Column("", ""), *(Column(f"{k}", name.rjust(widths[k])) for k, name in enumerate(names))],
    )
