"""`run --explain`: the working as text, from the change of base to the phase currents."""

import re
from collections.abc import Iterator

import numpy as np

from faultcli.errors import FaultcliError
from faultcli.model.case import Case
from faultcli.model.equipment import HL, MV, NONE, PAIR_NAMES, PAIRS, UNLIMITED_PU
from faultcli.model.faults import has_ground_fault
from faultcli.network.converters.iec import IecConverters
from faultcli.network.iec60909 import IecSolver
from faultcli.network.network import Network, in_period
from faultcli.network.sequence import NAMES
from faultcli.render.page import Step
from faultcli.render.result import Block, Column, Heading, Part, View, table
from faultcli.reports.duty.factors import factors_view
from faultcli.reports.duty.iec_factors import converters_view, iec_factors
from faultcli.reports.run.fault_report import fault_title
from faultcli.reports.run.hand import hand_calculation
from faultcli.reports.run.tables import RunTables
from faultcli.reports.show import bases_view, matrix_view, per_unit_view
from faultcli.reports.wording import short_impedance
from faultcli.solver.phasors import NEGATIVE, POSITIVE, ZERO
from faultcli.studies.run import Run
from faultcli.studies.show import ybus, zbus

MOST_BUSES = 8  # whose matrices are printed
MOST_FAULTS = 50


def explanation(tables: RunTables) -> Iterator[Part]:
    run = tables.run
    if run.scenarios:
        raise FaultcliError("faults at once are one linear system, with no working by hand. Leave out --explain.")
    if run.count > MOST_FAULTS:
        raise FaultcliError(f"--explain is for up to {MOST_FAULTS} faults, and these are {run.count}. Give --bus.")
    events = list(tables.solved_events())
    if any(each.solved.by_phase for each in events):
        raise FaultcliError(
            "this fault is solved phase by phase, which has no working by sequence networks. Leave out --explain; "
            "`faultcli show` gives the impedances."
        )
    solver = run.solver()
    case = run.case

    yield Heading(f"1. The bases, on {case.base_mva:g} MVA")
    if np.isnan(case.bus_kv).all():
        yield "No bus has a kV, so everything stays in per unit."
    else:
        yield "Ibase = MVA / (√3 kV) and Zbase = kV² / MVA. A kV that is not given follows a transformer's ratio."
        yield bases_view(case)._replace(title="")

    yield Heading("2. Each impedance on the common base")
    conditions = run.request.conditions(case)
    yield from _change_of_base(in_period(case, conditions.period, conditions.out), solver.topology.active)
    if has_ground_fault(run.types):
        yield from _neutrals(case, solver.topology.active)
    corrected = solver.linear if isinstance(solver, IecConverters) else solver
    if isinstance(corrected, IecSolver):
        yield factors_view(list(iec_factors(corrected.corrections, run.places.bus)))
    yield per_unit_view(solver.network)

    yield Heading("3. The sequence networks, as the fault sees them")
    yield from _matrices(run, solver.network)
    if isinstance(solver, IecConverters):
        yield converters_view(solver, run.places, run.locations)

    for number, solved_event in enumerate(events, 4):
        yield Heading(f"{number}. {fault_title(solved_event.event.faults[0])}")
        yield from map(_step_text, hand_calculation(case, solved_event).steps)
    yield Heading("The results")


def _step_text(step: Step) -> str:
    """Z_1 is written Z1."""
    return re.sub(r"(?<=[A-Z′])_", "", step.remark or "    " + " = ".join(step.chain))


def _change_of_base(case: Case, active: np.ndarray) -> Iterator[Part]:
    rows = [row for row in (*_sources(case), *_transformers(case), *_lines(case)) if active[row[0]]]
    if not rows:
        yield "Every impedance is given on the common base already."
        return
    yield "From a rating, Z = Zown · (MVAbase / MVA) · (kV / kVbase)². From ohms, Z / Zbase. Likewise Z2 and Z0."
    block: Block = {
        "element": [case.element_ids[element] + pair for element, pair, _, _ in rows],
        "working": [working for _, _, working, _ in rows],
        "z1": [f"= {short_impedance(z)}" for _, _, _, z in rows],
    }
    yield View("", table("working", block), [Column("element", "Element"), Column("working", "Z1"), Column("z1", "")])


def _neutrals(case: Case, active: np.ndarray) -> Iterator[Part]:
    sources = case.sources
    rows = np.flatnonzero(active[sources.element] & (np.nan_to_num(sources.zn) != 0) & np.isfinite(sources.z0))
    if len(rows):
        yield "A neutral carries 3 I0, so its impedance counts three times in Z0. On the common base:"
    for row in rows.tolist():
        z0, zn = sources.z0[row], sources.zn[row]
        working = f"{short_impedance(z0)} + 3 · ({short_impedance(zn)}) = {short_impedance(z0 + 3 * zn)}"
        yield f"    {case.element_ids[sources.element[row]]}: Z0 + 3 Zn = {working}"


Row = tuple[int, str, str, complex]  # an element, its pair of windings, the working, and the result


def _from_rating(case: Case, z: complex, mva: float, kv_ratio: float, bus: int) -> str:
    own = z * mva / case.base_mva / kv_ratio**2
    working = f"({short_impedance(own)}) · {case.base_mva:g}/{mva:.5g}"
    if abs(kv_ratio - 1) > 1e-9:
        working += f" · ({kv_ratio * case.bus_kv[bus]:.5g}/{case.bus_kv[bus]:.5g})²"
    return working


def _sources(case: Case) -> Iterator[Row]:
    sources = case.sources
    for row, element in enumerate(sources.element.tolist()):
        z = sources.z1[row]
        bus = sources.bus[row]
        kv_ratio = np.nan_to_num(sources.rated_kv[row] / case.bus_kv[bus], nan=1)
        if abs(z) < 1 / UNLIMITED_PU:
            yield element, "", "an infinite bus", 0j
        elif sources.is_grid[row] and np.isnan(sources.mva[row]):
            level_mva = case.base_mva / abs(z)
            yield element, "", f"{case.base_mva:g}/{level_mva:.5g} MVA of fault level, at {np.angle(z, True):.2f}°", z
        elif not np.isnan(sources.mva[row]) or kv_ratio != 1:
            mva = np.nan_to_num(sources.mva[row], nan=case.base_mva)
            yield element, "", _from_rating(case, z, mva, kv_ratio, bus), z


def _transformers(case: Case) -> Iterator[Row]:
    """As `show` states them, seen from the second bus of each pair."""
    units = case.transformers
    for row in np.flatnonzero(units.has_rating | (abs(units.ratio * units.tap - 1) > 1e-9).any(axis=1)).tolist():
        names = {HL: ""} if units.bus[row, MV] == NONE else {k: f" {name}" for k, name in enumerate(PAIR_NAMES)}
        for pair, name in names.items():
            _, second = PAIRS[pair]
            kv_ratio = units.ratio[row, second] * units.tap[row, second]
            z = units.z1[row, pair] * kv_ratio**2
            working = _from_rating(case, z, units.pair_mva[row, pair], kv_ratio, units.bus[row, second])
            yield units.element[row], name, working, z


def _lines(case: Case) -> Iterator[Row]:
    lines = case.lines
    for row in np.flatnonzero(lines.in_ohms).tolist():
        base_ohm = case.base_ohm[lines.from_bus[row]]
        ohms = short_impedance(lines.z1[row] * base_ohm)
        yield lines.element[row], "", f"({ohms}) ohm / {base_ohm:.5g} ohm", lines.z1[row]


def _matrices(run: Run, network: Network) -> Iterator[Part]:
    yield "With each source as its impedance, Zbus is the inverse of Ybus. Its diagonal has the Thevenin impedances."
    if run.line_points:
        yield "At the part x of a line z from f to t, it is (1 − x)² Zff + 2 x (1 − x) Zft + x² Ztt + x (1 − x) z."
    case = run.case
    if len(case.bus_ids) > MOST_BUSES:
        yield f"Past {MOST_BUSES} buses the matrices are left out here: `faultcli show --table zbus` prints them."
        return
    sequences = [POSITIVE]
    if not all(fault.is_balanced for fault in run.types):
        if network.sequence(NEGATIVE) is network.sequence(POSITIVE):
            yield "The negative-sequence network is the same as the positive."
        else:
            sequences.append(NEGATIVE)
    if any(fault.kind not in ("3ph", "3phg", "ll") for fault in run.types):
        sequences.append(ZERO)
    for sequence in sequences:
        buses = np.arange(len(case.bus_ids))
        if sequence == ZERO and network.without_zero_data.any():
            buses = buses[~network.lacks_zero_data]
        else:
            yield matrix_view(f"Ybus, {NAMES[sequence]} sequence", case, ybus(network, sequence, buses))
        yield matrix_view(f"Zbus, {NAMES[sequence]} sequence", case, zbus(network, sequence, buses))
