"""The columns, the notes and the working of IEC 60909."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from faultcli.case.doubts import Scope
from faultcli.errors import notes_naming
from faultcli.model.faults import Places
from faultcli.network.converters.iec import IecConverters
from faultcli.network.machine_shares import NEAR_BRANCHES, machines
from faultcli.render.result import Block, Column, Table, View, table
from faultcli.reports.duty.factors import factors_view
from faultcli.reports.duty.iec_factors import converters_view, iec_factors
from faultcli.reports.duty.method import MethodReport
from faultcli.standards import iec60909
from faultcli.studies.duty.iec import Iec

_WORKING = (
    Column("c", "c", ".5f"),
    Column("rk_ohm", "Rk ohm", ".5f"),
    Column("xk_ohm", "Xk ohm", ".5f"),
    Column("peak_r_x", "R/X for ip", ".5f"),
    Column("kappa", "kappa", ".5f"),
    Column("dc_r_x", "R/X for idc", ".5f"),
    Column("m", "m", ".5f"),
)
_DECAY = (
    Column("location", "Bus"),
    Column("element", "Machine"),
    Column("ikss_ka", "Its kA"),
    Column("over_rated", "I/Ir", ".3f"),
    Column("mu", "mu"),
    Column("q", "q"),
    Column("path", "Path"),
)


class IecReport(MethodReport):
    text_columns = (
        Column("ikss_ka", "Ik'' kA", ".3f"),
        Column("skss_mva", "Sk'' MVA", ".1f"),
        Column("kappa", "kappa", ".3f"),
        Column("ip_ka", "ip kA", ".3f"),
        Column("ib_ka", "Ib kA", ".3f"),
        Column("idc_ka", "idc kA", ".3f"),
        Column("ith_ka", "Ith kA", ".3f"),
    )

    @property
    def method(self) -> Iec:
        return cast(Iec, self.found.method)

    def description(self) -> str:
        return f"{self.method.solver.description}, tmin = {self.method.tmin_s:g} s, Tk = {self.method.tk_s:g} s"

    def notes(self) -> Iterator[str]:
        method = self.method
        sources = self.case.sources
        yield from (str(doubt.problem) for doubt in self.case.doubts_in(Scope.IEC_TIMES))
        yield from method.solver.notes
        if method.for_dc is None:
            yield "idc is empty: IEC 60909 has no equivalent frequency from 12.5 periods on."
        if method.tmin_s < iec60909.SHORTEST_DELAY_S:
            yield "Ib is empty: IEC 60909 has no decay factors below a tmin of 0.02 s."
        rows = machines(method.solver.network)
        unknown = rows[sources.is_induction[rows] & np.isnan(method.mw_per_pole_pair[rows])]
        yield from notes_naming(
            self.case.element_names(sources.element[unknown]),
            "motor {} lacks its power, or pole_pairs or rpm, so q is 1 and Ib errs high.",
        )
        lossless = rows[sources.is_induction[rows] & (sources.z1.real[rows] == 0)]
        yield from notes_naming(
            self.case.element_names(sources.element[lossless]),
            "motor {} has no resistance, so ip and idc err high. IEC 60909 has `r_x: 0.42` for low-voltage motors with "
            "their cables, and above that 0.15, or 0.1 from 1 MW for each pair of poles.",
        )
        if method.only_near_machines_decay:
            yield (
                f"in a case this large, only machines within {NEAR_BRANCHES} branches of a fault decay, so "
                "Ib errs high. With a short list of --bus, all of them do."
            )

    def explanation(self) -> list[View]:
        buses = self.found.sites.bus
        # The working is the same for every kind of fault, but a ground fault may lack its data.
        figures = min(self.found.duties, key=lambda duty: np.isnan(duty.sym_ka).sum()).figures
        working = {"location": self.case.bus_names(buses)}
        working |= {column.key: getattr(figures, column.key) for column in _WORKING}
        title = "At each bus: Ik'' = c Un / (sqrt 3 Zk), kappa = 1.02 + 0.98 exp(-3 R/X), Ith = Ik'' sqrt(m + 1)"
        views = [
            factors_view(list(iec_factors(self.method.corrected.corrections, buses))),
            View(title, table("working", working), [Column("location", "Bus"), *_WORKING]),
        ]
        if isinstance(self.method.solver, IecConverters):
            views.append(converters_view(self.method.solver, Places.at_buses(buses), self.case.bus_names(buses)))
        if any(fault.is_balanced for fault in self.study.types) and len(machines(self.method.solver.network)):
            views.append(View("Machines that decay, for Ib", Table("decay", self._decay_rows), _DECAY))
        return views

    def _decay_rows(self) -> Iterator[Block]:
        case = self.case
        buses = self.found.sites.bus
        for decay in self.method.decays(buses):
            yield {
                "location": case.bus_names(buses[decay.fault]),
                "element": case.element_names(case.sources.element[decay.machine]),
                "ikss_ka": abs(decay.current) * case.base_ka[case.sources.bus[decay.machine]],
                "over_rated": decay.over_rated,
                "mu": decay.mu,
                "q": decay.q,
                "path": np.where(self.method.single_fed[buses[decay.fault]], "its own", "meshed").tolist(),
            }
