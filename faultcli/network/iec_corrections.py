"""The correction factors of IEC 60909 on the equipment of one case. The equations are in standards/iec60909.py."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultcli.case.doubts import Scope
from faultcli.errors import CaseError, FaultcliError, listing, notes_naming
from faultcli.model.case import Case
from faultcli.model.equipment import HL, HV, LV, MV, NONE, PAIRS
from faultcli.network.topology import Topology
from faultcli.solver.graph import components
from faultcli.solver.phasors import NEGATIVE, POSITIVE, ZERO
from faultcli.standards import iec60909


class StationUnit(NamedTuple):
    """A generator and its transformer, which take one factor together."""

    generator: int  # a row of the sources
    transformer: int  # a row of the transformers
    k_outside: float  # KS or KSO, on both
    k_inside: float  # on the generator alone, for a fault between the two


class Corrections:
    """The factors by source and by pair of windings, and the figures that gave them. In the minimum case all are 1."""

    def __init__(self, topology: Topology, minimum: bool) -> None:
        case = topology.case
        sources = case.sources
        self.case = case
        self.topology = topology
        self.minimum = minimum
        self.data = case.iec_minimum if minimum else case.iec_maximum
        self.c = self.data.c
        self.c_max = case.iec_maximum.c
        no_impedance = sources.is_motor | sources.is_inverter if minimum else sources.is_converter
        self.feeds = sources.feeds & ~no_impedance

        self.u_rg_over_u_n = np.nan_to_num(sources.rated_kv / case.bus_kv[sources.bus], nan=1)
        self.x_d = sources.z1.imag * sources.mva / case.base_mva / self.u_rg_over_u_n**2
        self.sin_phi = np.sqrt(1 - sources.pf**2)
        self.x_t = case.transformers.z1.imag * case.transformers.pair_mva / case.base_mva
        self._require_power_factors()

        self.k_source = self._source_factors()
        self.k_transformer = self._transformer_factors()
        self.zone = self._zones()
        self.station_units = self._station_units()
        for unit in self.station_units:
            self.k_source[unit.generator] = unit.k_outside
            self.k_transformer[unit.transformer, HL] = unit.k_outside
        self.heating = self._heating()
        if self.data.problems:
            raise CaseError(self.data.problems)

    def _require_power_factors(self) -> None:
        sources = self.case.sources
        no_pf = self.topology.running & sources.is_generator & ~np.isnan(self.x_d) & np.isnan(self.sin_phi)
        if no_pf.any() and not self.minimum:
            names = listing(self.case.element_names(sources.element[no_pf]))
            raise FaultcliError(
                f"IEC 60909 needs the rated power factor of generator {names}. "
                "Give each its pf, or write `defaults: {generators: {pf: 0.85}}`."
            )

    def _source_factors(self) -> np.ndarray:
        """KG needs the reactance on the machine's own rating, which data on the common base do not tell."""
        sources = self.case.sources
        k_g = iec60909.k_g(self.u_rg_over_u_n, sources.voltage_range, self.x_d, self.sin_phi, self.c_max[sources.bus])
        factor = np.where(sources.is_synchronous & (not self.minimum), np.nan_to_num(k_g, nan=1), 1.0)
        factor[self.data.feeders.source] = self.data.feeders.factor
        return factor

    def _transformer_factors(self) -> np.ndarray:
        """KT for each pair of windings, with the cmax of its lower voltage."""
        transformers = self.case.transformers
        if self.minimum:
            return np.ones(self.x_t.shape)
        kv = np.where(transformers.bus != NONE, self.case.bus_kv[transformers.bus], np.nan)
        low_side = np.column_stack(
            [np.where(kv[:, a] < kv[:, b], transformers.bus[:, a], transformers.bus[:, b]) for a, b in PAIRS]
        )
        return np.where(transformers.has_rating[:, None], iec60909.k_t(self.x_t, self.c_max[low_side]), 1.0)

    def _heating(self) -> np.ndarray:
        """By line and sequence: the resistance that is taken, over the case's own.

        That is the one at 20 degrees C, and in the minimum case the one at the end of the fault where it is known.
        """
        lines = self.case.lines
        if not self.minimum:
            return 1 / lines.warming
        return np.nan_to_num(iec60909.heating(lines.end_temperature_c)[:, None] / lines.warming, nan=1)

    def _zones(self) -> np.ndarray:
        """By bus: a label for all that lines and switches join."""
        joins = self.topology.active.copy()
        joins[self.case.transformers.element] = False
        return components(len(self.case.bus_ids), *self.case.links(joins))

    def _station_units(self) -> list[StationUnit]:
        sources = self.case.sources
        transformers = self.case.transformers
        units = []
        taken: set[int] = set()
        for generator in np.flatnonzero((sources.unit_transformer != NONE) & self.topology.running).tolist():
            transformer = int(sources.unit_transformer[generator])
            if not self.topology.active[transformers.element[transformer]]:
                continue
            elements = np.array([sources.element[generator], transformers.element[transformer]])
            both = " and ".join(self.case.element_names(elements))
            zone = self.zone[sources.bus[generator]]
            windings = transformers.bus[transformer]
            if zone in taken or windings[MV] != NONE or zone != self.zone[windings[LV]]:
                raise FaultcliError(
                    f"{both} are no power station unit, which is one generator joined to the lv side of one "
                    "two-winding transformer, and to no other unit. Correct or delete unit_transformer."
                )
            if np.isnan(self.x_d[generator]) or not transformers.has_rating[transformer]:
                raise FaultcliError(f"the unit of {both} needs their ratings. Give both mva.")
            taken.add(zone)
            units.append(self._station_unit(generator, transformer))
        return units

    def _station_unit(self, generator: int, transformer: int) -> StationUnit:
        if self.minimum:
            return StationUnit(generator, transformer, k_outside=1.0, k_inside=1.0)
        ratio = self.case.transformers.ratio[transformer]
        voltage_ratio = ratio[LV] / ratio[HV] / self.u_rg_over_u_n[generator]
        x_d = self.x_d[generator]
        sin_phi = self.sin_phi[generator]
        p_g = self.case.sources.voltage_range[generator]
        c_max = self.c_max[self.case.sources.bus[generator]]
        if self.case.transformers.oltc[transformer]:
            k_outside = iec60909.k_s(voltage_ratio, x_d, self.x_t[transformer, HL], sin_phi, c_max)
            k_inside = iec60909.k_g_s(x_d, sin_phi, c_max)
        else:
            k_outside = iec60909.k_so(voltage_ratio, p_g, x_d, sin_phi, c_max)
            k_inside = iec60909.k_g_so(p_g, x_d, sin_phi, c_max)
        return StationUnit(generator, transformer, k_outside, k_inside)

    def applied(self, inside: StationUnit | None = None) -> Case:
        """The corrected case, for faults inside a unit or elsewhere.

        No factor touches a neutral or a magnetizing branch, and taps are out.
        """
        k_source = self.k_source.copy()
        k_transformer = self.k_transformer.copy()
        if inside:
            k_source[inside.generator] = inside.k_inside
            k_transformer[inside.transformer] = 1

        sources = self.case.sources
        sources = sources._replace(
            z1=sources.z1 * k_source,
            z2=sources.z2 * k_source,
            z0=sources.z0 * k_source,
            x1_transient=sources.x1_transient * k_source,
            feeds=self.feeds,
        )
        feeders = self.data.feeders
        sources.z1[feeders.source] = feeders.z1
        sources.z2[feeders.source] = feeders.z2
        sources.z0[feeders.source] = feeders.z0

        transformers = self.case.transformers
        transformers = transformers._replace(
            z1=transformers.z1 * k_transformer,
            z0=transformers.z0 * k_transformer,
            tap=np.ones_like(transformers.tap),
        )

        def heated(z: np.ndarray, sequence: int) -> np.ndarray:
            return z.real * self.heating[:, sequence] + 1j * z.imag

        lines = self.case.lines
        lines = lines._replace(z1=heated(lines.z1, POSITIVE), z2=heated(lines.z2, NEGATIVE), z0=heated(lines.z0, ZERO))
        return replace(self.case, sources=sources, transformers=transformers, lines=lines)

    def notes(self) -> list[str]:
        """On the factors that the case's data do not allow."""
        case = self.case
        sources = case.sources
        found = [str(doubt.problem) for doubt in case.doubts_in(Scope.IEC_CURRENTS)]

        def note(elements: np.ndarray, text: str) -> None:
            found.extend(notes_naming(case.element_names(elements[self.topology.active[elements]]), text))

        if not self.minimum:
            unrated = self.feeds & sources.is_synchronous & np.isnan(self.x_d * self.sin_phi)
            no_k_g = "machine {} lacks its rating or pf, so it gets no factor KG: currents may be 10% off."
            note(sources.element[unrated], no_k_g)
            unrated_units = case.transformers.element[~case.transformers.has_rating]
            note(unrated_units, "transformer {} has no mva, so it gets no factor KT: currents may be 7% low.")
            return found
        feeders = self.data.feeders
        note(
            sources.element[feeders.source[~feeders.has_own_level]],
            "grid {} has no sc_mva_min, so its full level is used: the minimum comes out too high.",
        )
        note(
            case.lines.element[np.isnan(case.lines.end_temperature_c) & (case.lines.z1.real != 0)],
            "line {} has no end_temperature, so it is not heated: the minimum comes out too high.",
        )
        return found
