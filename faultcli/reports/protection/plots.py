"""Time-current plots, and R-X diagrams."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from faultcli.errors import listing
from faultcli.model.equipment import HV, LV, NONE
from faultcli.model.stages import Measures, Shape
from faultcli.render.drawing.lettering import INK, MUTED, RED, SERIES
from faultcli.render.drawing.relay_charts import (
    Curve,
    Entry,
    Gap,
    Spot,
    Stretch,
    Zone,
    impedance_chart,
    time_current_chart,
)
from faultcli.render.page import Figure
from faultcli.reports.diagrams.figures import figure_of
from faultcli.reports.phases import turns_kv
from faultcli.reports.protection.remedies import amperes
from faultcli.reports.protection.settings import settings_text, stage_text
from faultcli.standards import damage
from faultcli.studies.protection import paths
from faultcli.studies.protection.pairs import Gaps
from faultcli.studies.protection.scheme import Scheme
from faultcli.studies.protection.withstand import Withstand

_MOST_LIMITS = 3  # cables, and transformers, in one plot
_LIMIT_COLOURS = (INK, "#7a5c43", MUTED)
_HOW_TO_READ = (
    "Each band runs from a device's trip to its clearing, and ends at the highest current that it can see, which a "
    "triangle marks. Dashed lines are damage curves."
)


class _Trace(NamedTuple):
    """One band of a plot."""

    position: int  # of its device on the path
    measures: Measures
    kv: float  # at which it measures
    bus: int


class Plots:
    def __init__(self, scheme: Scheme, withstand: Withstand, failing: Gaps) -> None:
        self.scheme = scheme
        self.case = scheme.case
        self.devices = scheme.devices
        self.withstand = withstand
        self.failing = failing
        self.turns_kv = turns_kv(self.case)

    def time_current(self, path: paths.Path) -> Iterator[Figure]:
        """One for the phase stages; and one for each voltage that has ground stages, as a transformer parts those."""
        devices = self.devices
        case = self.case
        buses = devices.bus[list(path.devices)].tolist()
        traces = [_Trace(k, Measures.PHASE, case.bus_kv[bus], bus) for k, bus in enumerate(buses)]
        yield from self._plot(path, traces)

        sees_ground = devices.having(np.isin(devices.stages.measures, (Measures.GROUND, Measures.NEGATIVE)))
        levels_kv = [trace.kv for trace in traces if sees_ground[path.devices[trace.position]]]
        traces = [trace._replace(measures=Measures.GROUND) for trace in traces]
        for k, terminal in enumerate(devices.neutral_terminal[list(path.devices)].tolist()):
            if terminal != NONE:
                bus = case.terminal_bus[terminal]
                traces.append(_Trace(k, Measures.NEUTRAL, case.bus_kv[bus], bus))
                levels_kv.append(traces[-1].kv)
        for level_kv in dict.fromkeys(levels_kv):
            yield from self._plot(path, sorted(trace for trace in traces if trace.kv == level_kv))

    def _plot(self, path: paths.Path, traces: list[_Trace]) -> Iterator[Figure]:
        devices = self.devices
        to_ground = traces[0].measures != Measures.PHASE
        device = np.array([path.devices[trace.position] for trace in traces])
        lowest = min(traces, key=lambda trace: trace.kv)
        common_kv = self.turns_kv[lowest.bus]
        curves = []
        spots = []
        for each, (position, measures, kv, bus) in zip(device.tolist(), traces, strict=True):
            highest_a = paths.highest_current_a(self.scheme, each, measures)
            if (band := paths.band(devices, each, path.ways[position], highest_a, measures)) is None:
                continue
            colour = SERIES[position % len(SERIES)]
            details = [stage_text(devices, stage) for stage in band.stages.tolist()]
            if highest_a > 1e-3:
                details.append(f"sees up to {amperes(highest_a)}")
                spots.append(Spot("", colour, highest_a * self.turns_kv[bus] / common_kv))
            entry = Entry(f"{devices.ids[each]}, {kv:g} kV", colour, details)
            curves.append(Curve(entry, band.current_a * self.turns_kv[bus] / common_kv, band.trip_s, band.clear_s))
        if not curves:
            return
        if not to_ground:
            for curve, points in (*self._transformers(path, common_kv), *self._cables(path, common_kv)):
                curves.append(curve)
                spots += points
        gaps = list(self._gaps(device, common_kv, to_ground))
        what = "Ground-fault current" if to_ground else "Current"
        chart = time_current_chart(curves, spots, gaps, f"{what} in amperes at {lowest.kv:g} kV")
        title = f"{'Ground' if to_ground else 'Phase'} faults: {listing(devices.names(device))}"
        red = "A red bar is a gap that fails, at the primary's current." if gaps else ""
        yield figure_of(chart, title, _HOW_TO_READ, red)

    def _on_path(self, path: paths.Path, elements: np.ndarray) -> list[int]:
        """Positions among the elements; the last ones, as the last zone is what the plot is about."""
        return np.flatnonzero(np.isin(self.scheme.zones.of_element[elements], path.zones))[-_MOST_LIMITS:].tolist()

    def _transformers(self, path: paths.Path, common_kv: float) -> Iterator[tuple[Curve, list[Spot]]]:
        withstand = self.withstand
        units = self.case.transformers
        for colour, k in zip(_LIMIT_COLOURS, self._on_path(path, withstand.transformers), strict=False):
            row = withstand.rows[k]
            name = self.case.element_ids[withstand.transformers[k]]
            bus = units.bus[row, HV]
            rated_a = 1000 * units.mva[row, HV] / (math.sqrt(3) * self.case.bus_kv[bus])
            rated_a *= self.case.winding_currents[row, HV] * self.turns_kv[bus] / common_kv
            current_pu = np.geomspace(2, max(withstand.highest_pu[k], 2.1), 200)
            time_s = withstand.transformer_s(current_pu[:, None])[:, k]
            details = [f"{units.mva[row, HV]:g} MVA, C57.109 category {withstand.category[k]}"]
            spots = [
                Spot(f"{name} inrush", colour, point.current_pu * rated_a, point.time_s)
                for point in damage.INRUSH_POINTS[:1]
            ]
            spots += [Spot("", colour, point.current_pu * rated_a, point.time_s) for point in damage.INRUSH_POINTS[1:]]
            spots.append(Spot(f"{name} rated", colour, rated_a, 700))
            yield Curve(Entry(f"{name} damage", colour, details), current_pu * rated_a, time_s), spots
            is_delta_wye = units.winding[row, HV] == "D" and units.winding[row, LV] == "YN"
            if is_delta_wye and not units.zn[row, LV] and not withstand.single_phase[k]:
                entry = Entry(f"{name} damage, shifted", MUTED, ["a ground fault, as its primary sees it"])
                yield Curve(entry, damage.DELTA_WYE_SHIFT * current_pu * rated_a, time_s), []

    def _cables(self, path: paths.Path, common_kv: float) -> Iterator[tuple[Curve, list[Spot]]]:
        withstand = self.withstand
        case = self.case
        for colour, k in zip(SERIES[::-1][1:], self._on_path(path, withstand.cables), strict=False):
            element = withstand.cables[k]
            ratio = self.turns_kv[case.terminal_bus[case.first_terminal[element]]] / common_kv
            one_second_a = case.unit_count[element] * withstand.k[k] * withstand.area_mm2[k]
            current_a = one_second_a / np.sqrt(np.geomspace(10, 0.01, 60))
            details = [f"{case.unit_count[element]:g} × {withstand.area_mm2[k]:.4g} mm², k = {withstand.k[k]:g}"]
            entry = Entry(f"{case.element_ids[element]} damage", colour, details)
            yield Curve(entry, current_a * ratio, withstand.cable_s(current_a[:, None])[:, k]), []

    def _gaps(self, device: np.ndarray, common_kv: float, to_ground: bool) -> Iterator[Gap]:
        gaps = self.failing
        measures = self.devices.stages.measures
        by_ground = (measures[gaps.primary_stage] != Measures.PHASE) | (measures[gaps.backup_stage] != Measures.PHASE)
        here = np.isin(gaps.primary, device) & np.isin(gaps.backup, device) & (by_ground == to_ground)
        for row in np.flatnonzero(here).tolist():
            by_primary = gaps.primary_a[row] > 0
            seen_by = gaps.primary[row] if by_primary else gaps.backup[row]
            current_a = gaps.primary_a[row] if by_primary else gaps.backup_a[row]
            current_a *= 3 if by_primary and measures[gaps.primary_stage[row]] == Measures.NEGATIVE else 1
            text = f"gap {gaps.gap_s[row]:.3f} s" if np.isfinite(gaps.gap_s[row]) else "only the backup runs"
            ratio = self.turns_kv[self.devices.bus[seen_by]] / common_kv
            yield Gap(text, current_a * ratio, gaps.clear_s[row], gaps.backup_trip_s[row])

    def distance(self, device: int, seen: Sequence[tuple[str, complex]]) -> Figure:
        """`seen` are impedances that it measures, each with the name of its fault."""
        case = self.case
        devices = self.devices
        stages = devices.stages
        own = np.flatnonzero((devices.of_stage == device) & (stages.shape == Shape.MHO)).tolist()
        zones = [
            Zone(
                Entry(
                    f"Zone {k + 1}" if stages.name[stage] == "mho" else stages.name[stage],
                    SERIES[k % len(SERIES)],
                    [settings_text(devices, stage)],
                ),
                stages.reach_ohm[stage] * stages.direction[stage],
            )
            for k, stage in enumerate(own)
        ]
        line_ohm = case.lines.z1 * case.base_ohm[case.lines.from_bus]
        far_bus, beyond = paths.next_lines(self.scheme, device)
        end_ohm = line_ohm[devices.line[device]]
        stretches = [Stretch(0j, end_ohm, case.bus_ids[far_bus])]
        for line in beyond[:4].tolist():
            last_bus = case.lines.to_bus[line] if case.lines.from_bus[line] == far_bus else case.lines.from_bus[line]
            stretches.append(Stretch(end_ohm, end_ohm + line_ohm[line], case.bus_ids[last_bus]))
        spots = [Spot(name if len(seen) <= 12 else "", RED, z.real, z.imag) for name, z in seen]
        line_id = case.element_ids[devices.element[device]]
        title = f"{devices.ids[device]} at {case.bus_ids[devices.bus[device]]}, on {line_id}"
        dots = "Each red dot is the nearest loop of one fault." if spots else ""
        return figure_of(
            impedance_chart(zones, stretches, spots), title, "The lines beyond are drawn with no infeed.", dots
        )
