"""Drawings as the figures of a page."""

import cmath

import numpy as np

from faultcli.model.case import Case
from faultcli.render.drawing.canvas import Canvas
from faultcli.render.drawing.connection import SequenceBox, connection_diagram
from faultcli.render.drawing.diagram import draw_schematic
from faultcli.render.drawing.phasors import Phasors, phasor_diagrams
from faultcli.render.drawing.schematic import Schematic
from faultcli.render.page import Figure
from faultcli.reports.diagrams.one_line import plain_title
from faultcli.reports.wording import impedance_text, phasor_text
from faultcli.solver.magnitudes import cleaned
from faultcli.studies.run import SolvedEvent

_TITLES = {"1": "Positive sequence", "2": "Negative sequence", "0": "Zero sequence"}


def figure_of(canvas: Canvas, title: str, *remarks: str) -> Figure:
    return Figure(*canvas.drawing(title), " ".join([f"{title}.", *filter(None, remarks)]))


def schematic_figure(schematic: Schematic, title: str) -> Figure:
    return figure_of(draw_schematic(schematic, alone=False), title, *schematic.remarks)


def phasor_figure(case: Case, solved_event: SolvedEvent, k: int) -> Figure:
    """Of fault k of the event."""
    fault = solved_event.event.faults[k]
    solved = solved_event.solved
    base_ka = case.base_ka[fault.point.bus]
    kv = case.bus_kv[fault.point.bus]
    scale, unit = (1, "pu") if np.isnan(kv) else (base_ka, "kA")
    (v012, vabc) = cleaned(solved.voltage[:, k])
    (i012, iabc) = cleaned(solved.current[:, k])
    least_pu = 0 if fault.type.is_series else abs(solved.prefault_v[k])

    def phasors(quantity: str, names: str, values: np.ndarray) -> dict[str, complex]:
        return {quantity + name: value for name, value in zip(names, values.tolist(), strict=True)}

    diagrams = [
        Phasors("Phase voltages", "pu", phasors("V", "abc", vabc), least_pu),
        Phasors("Phase currents", unit, phasors("I", "abc", iabc * scale)),
        Phasors("Sequence voltages", "pu", phasors("V", "120", v012[[1, 2, 0]]), least_pu),
        Phasors("Sequence currents", unit, phasors("I", "120", i012[[1, 2, 0]] * scale)),
    ]
    what = (
        "across the break and currents through it" if fault.type.is_series else "to ground and currents into the fault"
    )
    base = f"1 pu is {kv / np.sqrt(3):.5g} kV." if not np.isnan(kv) else ""
    title = f"Phasors: {plain_title(fault)}" if solved_event.event.is_scenario else "Phasors at the fault"
    return figure_of(phasor_diagrams(diagrams), title, f"Voltages {what}; components are those of phase a.", base)


def connection_figure(solved_event: SolvedEvent, values: dict[str, complex]) -> Figure:
    """`values` are those of the hand calculation."""
    fault, point = solved_event.event.faults[0]
    zf = values.get("Z_f", 0)
    zp = values.get("Z_p", 0)
    # By network: how many times Zf stands in series with it. Zp stands once in series with each.
    times = {"slg": {"0": 3}, "dlg": {"0": 3}, "open1": {}, "open2": dict.fromkeys("120", 1)}.get(fault.kind, {"1": 1})
    connected = "1" if fault.is_balanced else "12" if fault.kind == "ll" else "120"
    source = "E_1" if fault.is_series else "V_pre"
    columns = []
    for s, title in _TITLES.items():
        z = solved_event.solved.thevenin[int(s), 0]
        count = times.get(s, 0) if zf else 0
        unknown = s == "0" and solved_event.solver.network.lacks_zero_data[point.bus]
        outer = " + ".join((["Zp"] if zp else []) + ([f"{('3 ' if count == 3 else '')}Zf"] if count else []))
        columns.append(
            SequenceBox(
                title,
                [f"Z{s}", "no data" if unknown else impedance_text(z)],
                cmath.isnan(z),
                ([source.replace("_", ""), phasor_text(values[source])] if s == "1" else []),
                f"V{s} = {phasor_text(values[f'V_{s}'])}",
                f"I{s} = {phasor_text(values[f'I_{s}'])}",
                ([outer, impedance_text(zp + count * zf)] if outer else []),
                s in connected,
            )
        )
    bridge = []
    if fault.is_series and fault.zf is not None:
        sign = 1 if fault.kind == "open1" else -1
        bridge = [("−" if sign < 0 else "") + "Zf / 3", impedance_text(sign * zf / 3)]
    in_series = fault.kind == "slg" or (fault.kind == "open2" and fault.zf is None)
    how = "in series" if in_series else "alone" if fault.is_balanced else "in parallel"
    title = f"The {'positive-sequence network' if fault.is_balanced else 'sequence networks'} {how}"
    remark = f"Thevenin equivalents in per unit, referred to phase {'abc'[fault.special_phase]}."
    return figure_of(connection_diagram(columns, in_series, bridge), title, remark)
