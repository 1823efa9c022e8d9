"""The correction factors of IEC 60909 with their rules and figures, for `--explain`."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from faultcli.model.case import Case
from faultcli.model.equipment import HL, PAIRS
from faultcli.model.faults import Places
from faultcli.network.converters.iec import IecConverters
from faultcli.network.iec_corrections import Corrections, StationUnit
from faultcli.render.result import Block, Column, Table, View
from faultcli.reports.duty.factors import Factor, source_factor, transformer_factors
from faultcli.solver.phasors import POSITIVE
from faultcli.standards.iec60909 import RESISTANCE_PER_KELVIN


class _Rule(NamedTuple):
    symbol: str
    text: str


_NO_FACTOR = _Rule("none", "none in the minimum case")


def iec_factors(corrections: Corrections, buses: np.ndarray) -> Iterator[Factor]:
    corrected = corrections.applied()
    levels = set(zip(corrected.bus_kv[buses].tolist(), corrections.c[buses].tolist(), strict=True))
    for kv, c in sorted(levels, reverse=True):
        yield Factor("", "c", c, f"the equivalent source at {kv:g} kV is c Un / sqrt 3")
    yield from _sources(corrections, corrected)
    yield from _transformers(corrections, corrected)
    for unit in () if corrections.minimum else corrections.station_units:
        yield _inside_unit(corrections, unit)
    yield from _lines(corrections, corrected)


def _sources(corrections: Corrections, corrected: Case) -> Iterator[Factor]:
    units = {unit.generator: unit for unit in corrections.station_units}
    for row in np.flatnonzero(corrections.topology.running).tolist():
        rule = _unit_rule(corrections, units[row]) if row in units else _source_rule(corrections, row)
        value = corrections.k_source[row] if corrected.sources.feeds[row] else np.nan
        yield source_factor(corrected, row, rule.symbol, value, rule.text)


def _transformers(corrections: Corrections, corrected: Case) -> Iterator[Factor]:
    units = {unit.transformer: unit for unit in corrections.station_units}
    for row in np.flatnonzero(corrections.topology.active[corrected.transformers.element]).tolist():
        symbol = "KT"
        if row in units:
            symbol, text = _unit_rule(corrections, units[row])
            rules = [text] * len(PAIRS)
        elif corrections.minimum:
            rules = [_NO_FACTOR.text] * len(PAIRS)
        elif not corrected.transformers.has_rating[row]:
            rules = ["none, for want of mva"] * len(PAIRS)
        else:
            rules = [f"0.95 cmax / (1 + 0.6 xT), xT {x:.4g}" for x in corrections.x_t[row]]
        yield from transformer_factors(corrected, row, symbol, corrections.k_transformer[row], rules)


def _inside_unit(corrections: Corrections, unit: StationUnit) -> Factor:
    rule = "inside the unit: cmax / (1 + xd'' sin phi)"
    if not corrections.case.transformers.oltc[unit.transformer]:
        rule += " / (1 + pG)"
    rule += "; the source is c UrG, and the transformer has no factor"
    return source_factor(corrections.applied(unit), unit.generator, "KG,S", unit.k_inside, rule)


def _lines(corrections: Corrections, corrected: Case) -> Iterator[Factor]:
    lines = corrected.lines
    rule = "on R: back to 20 °C"
    if corrections.minimum:
        rule = f"on R at 20 °C: 1 + {RESISTANCE_PER_KELVIN} (end_temperature - 20)"
    for row in np.flatnonzero(
        (corrections.heating[:, POSITIVE] != 1) & corrections.topology.active[lines.element]
    ).tolist():
        yield Factor(
            element=corrected.element_ids[lines.element[row]],
            name="heating",
            value=corrections.heating[row, POSITIVE],
            rule=rule,
            z1=lines.z1[row],
            z0=lines.z0[row],
            base_ohm=corrected.base_ohm[lines.from_bus[row]],
        )


def _unit_rule(corrections: Corrections, unit: StationUnit) -> _Rule:
    if corrections.minimum:
        return _NO_FACTOR
    figures = f"{_machine(corrections, unit.generator)}, xT {corrections.x_t[unit.transformer, HL]:.4g}"
    if corrections.case.transformers.oltc[unit.transformer]:
        return _Rule("KS", f"(UnQ/UrG)^2 (UrTLV/UrTHV)^2 cmax / (1 + abs(xd'' - xT) sin phi), {figures}")
    return _Rule("KSO", f"UnQ/(UrG (1 + pG)) (UrTLV/UrTHV) cmax / (1 + xd'' sin phi), {figures}")


def _source_rule(corrections: Corrections, row: int) -> _Rule:
    sources = corrections.case.sources
    if corrections.minimum and not corrections.feeds[row]:
        return _Rule("none", "motors and inverters are left out of the minimum case")
    if sources.is_converter[row]:
        isk_ka = sources.i_max[row] * corrections.case.base_ka[sources.bus[row]]
        return _Rule("none", f"no impedance, but a current Isk = i_max Ir = {isk_ka:.5g} kA")
    if sources.is_inverter[row]:
        return _Rule("none", "ZWD = sqrt 2 kappa Ur / (sqrt 3 peak_ka)")
    if sources.is_grid[row]:
        return _Rule("c", "Z = c Un / (sqrt 3 Ik''); an impedance that is given as such has no factor")
    if not sources.is_synchronous[row] or np.isnan(corrections.x_d[row] * corrections.sin_phi[row]):
        return _Rule("none", "the machine's own impedance")
    if corrections.minimum:
        return _NO_FACTOR
    over = "UrG (1 + pG)" if sources.voltage_range[row] else "UrG"
    return _Rule("KG", f"(Un / {over}) cmax / (1 + xd'' sin phi), {_machine(corrections, row)}")


def _machine(corrections: Corrections, row: int) -> str:
    figures = f"xd'' {corrections.x_d[row]:.4g}, sin phi {corrections.sin_phi[row]:.4f}"
    p_g = corrections.case.sources.voltage_range[row]
    return f"{figures}, pG {p_g:g}" if p_g else figures


def converters_view(solver: IecConverters, places: Places, locations: Sequence[str]) -> View:
    """What each unit adds to the equivalent source of each fault."""
    case = solver.case
    isk_pu = case.sources.i_max[solver.units]

    def blocks() -> Iterator[Block]:
        for place, location in enumerate(locations):
            network, _ = next(solver.linear.networks_for(places.bus[[place]]))
            z_pu = abs(solver.transfer_impedances(network, places.take(np.array([place])))[0])
            reaches = np.flatnonzero(z_pu)
            yield {
                "location": [location] * len(reaches),
                "element": case.element_names(case.sources.element[solver.units[reaches]]),
                "z_pu": z_pu[reaches],
                "isk_pu": isk_pu[reaches],
                "added_pu": (z_pu * isk_pu)[reaches],
            }

    columns = [Column("location", "Fault at"), Column("element", "Inverter"), Column("z_pu", "abs(Z1ij) pu", ".5f")]
    columns += [Column("isk_pu", "Isk pu", ".5f"), Column("added_pu", "Added to c", ".5f")]
    return View("Inverters: in Ik'', c becomes c + Σ abs(Z1ij) Isk", Table("inverters", blocks), columns)
