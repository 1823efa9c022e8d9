"""The tables of `flow`."""

from collections.abc import Iterator, Sequence

import numpy as np

from faultcli.model.case import Case
from faultcli.network.topology import Topology
from faultcli.render.result import Block, Column, Heading, Part, Result, View, table
from faultcli.reports.notes import switch_notes
from faultcli.reports.phases import lateral_notes
from faultcli.solver.graph import sum_by
from faultcli.solver.phasors import degrees, without_noise
from faultcli.studies.flow import LoadFlow

TABLES = ("buses", "branches", "sources")


def flow_result(flow: LoadFlow, names: Sequence[str]) -> Result:
    case = flow.network.case
    topology = flow.network.topology
    solution = flow.solution
    buses = _buses(case, solution.state.v, solution.kind, flow.supplied_mva)
    branches = _branches(topology, -flow.supplied_mva, flow.current_ka)
    blocks = {"buses": buses, "branches": branches, "sources": _sources(topology, flow.supplied_mva)}
    tables = [table(name, blocks[name]) for name in names]
    totals = [
        _total("Generation", buses, "gen"),
        _total("load", buses, "load"),
        _total("shunts", buses, "shunt"),
        _total("losses", branches, "loss"),
    ]
    parts: list[Part] = [
        Heading(f"Load flow: {case.name}"),
        f"{'Newton-Raphson' if flow.options.solver == 'newton' else 'Gauss-Seidel'}, {solution.iterations} iterations, "
        f"largest mismatch {solution.mismatch_pu:.1e} pu. Angles leave out clock shifts.",
        *(View(each.name.title(), each, list(_columns(each.name, blocks[each.name]))) for each in tables),
        "; ".join(totals),
    ]
    notes = [*case.notes, *solution.state.notes, *(switch_notes(flow.network) if "branches" in names else ())]
    notes += lateral_notes(case, "bus {} is on a lateral, but is taken as three-phase. Its true currents are higher.")
    return Result(case.name, tables, lambda: parts, lambda: notes)


def _total(title: str, block: Block, key: str) -> str:
    mw, mvar = (round(block[f"{key}_{unit}"].sum(), 3) + 0.0 for unit in ("mw", "mvar"))
    return f"{title} {mw:.3f} MW, {mvar:.3f} Mvar"


def _power(name: str, s_mva: np.ndarray) -> Block:
    s_mva = without_noise(s_mva, 100)
    return {f"{name}mw": s_mva.real, f"{name}mvar": s_mva.imag}


def _buses(case: Case, v: np.ndarray, kind: np.ndarray, supplied_mva: np.ndarray) -> Block:
    def total(*sections: str) -> np.ndarray:
        terminals = case.first_terminal[case.elements_of(*sections)]
        return sum_by(case.terminal_bus[terminals], supplied_mva[terminals], len(v))

    block = {"bus": case.bus_ids, "type": kind.tolist(), "kv": case.bus_kv}
    block |= {"v_pu": abs(v), "v_deg": degrees(without_noise(v, 0.01)), "v_kv": abs(v) * case.bus_kv}
    return (
        block
        | _power("gen_", total("generators", "grids", "inverters"))
        | _power("load_", -total("loads", "motors"))
        | _power("shunt_", -total("shunts"))
    )


def _branches(topology: Topology, taken_mva: np.ndarray, current_ka: np.ndarray) -> Block:
    """Powers are into the branch at each end. A transformer runs from hv to lv."""
    case = topology.case
    size = np.diff(topology.case.first_terminal)
    element = np.flatnonzero((size > 1) & topology.active)
    start = case.first_terminal[element]
    end = case.first_terminal[element + 1] - 1
    three = size[element] == 3
    middle = np.where(three, taken_mva[start + 1], 0)
    block: Block = {"element": case.element_names(element)}
    block |= {"from": case.bus_names(case.terminal_bus[start]), "to": case.bus_names(case.terminal_bus[end])}
    block |= _power("from_", taken_mva[start]) | _power("to_", taken_mva[end])
    block |= _power("loss_", taken_mva[start] + taken_mva[end] + middle)
    block |= {"from_ka": current_ka[start], "to_ka": current_ka[end]}
    block["mv"] = [
        name if has else ""
        for name, has in zip(case.bus_names(case.terminal_bus[start + 1]), three.tolist(), strict=True)
    ]
    return block | {key: np.where(three, column, np.nan) for key, column in _power("mv_", middle).items()}


def _sources(topology: Topology, supplied_mva: np.ndarray) -> Block:
    case = topology.case
    elements = case.sources.element[topology.running & ~case.sources.is_motor]
    terminals = case.first_terminal[elements]
    names = {"element": case.element_names(elements), "bus": case.bus_names(case.terminal_bus[terminals])}
    return names | _power("", supplied_mva[terminals])


def _columns(name: str, block: Block) -> Iterator[Column]:
    def power(key: str, title: str) -> list[Column]:
        return [Column(f"{key}mw", f"{title} MW".strip(), ".3f"), Column(f"{key}mvar", "Mvar", ".3f")]

    if name == "sources":
        yield from (Column("element", "Element"), Column("bus", "Bus"), *power("", ""))
    elif name == "buses":
        yield from (
            Column("bus", "Bus"),
            Column("type", "Type"),
            Column("v_pu", "V pu"),
            Column("v_deg", "Angle", ".3f"),
        )
        if not np.isnan(block["kv"]).all():
            yield Column("v_kv", "kV", ".3f")
        yield from power("gen_", "Gen") + power("load_", "Load")
        if block["shunt_mw"].any() or block["shunt_mvar"].any():
            yield from power("shunt_", "Shunt")
    else:
        yield from (Column("element", "Element"), Column("from", "From"), Column("to", "To"))
        yield from power("from_", "From") + power("to_", "To") + power("loss_", "Loss")
        if any(block["mv"]):
            yield from (Column("mv", "Middle"), *power("mv_", "Middle"))
