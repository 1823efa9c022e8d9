"""The columns, the notes and the working of the ANSI method."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from faultcli.errors import notes_naming
from faultcli.render.result import Column, Table, View
from faultcli.reports.duty.factors import Factor, factors_view, source_factor
from faultcli.reports.duty.method import MethodReport
from faultcli.standards.ansi_c37 import Period
from faultcli.studies.duty.ansi import Ansi

_WORKING = (
    Column("x_r", "X/R"),
    Column("asym_factor", "Asym"),
    Column("peak_factor", "Peak"),
    Column("interrupting_x_r", "Int. X/R"),
    Column("interrupting_factor", "Int. factor"),
)


class AnsiReport(MethodReport):
    text_columns = (
        Column("first_cycle_ka", "First cycle kA", ".3f"),
        Column("x_r", "X/R", ".2f"),
        Column("asym_ka", "Asym kA", ".3f"),
        Column("peak_ka", "Peak kA", ".3f"),
        Column("interrupting_sym_ka", "Int. sym kA", ".3f"),
        Column("interrupting_ka", "Int. duty kA", ".3f"),
        Column("thirty_cycle_ka", "30 cycles kA", ".3f"),
    )

    @property
    def method(self) -> Ansi:
        return cast(Ansi, self.found.method)

    def description(self) -> str:
        voltage_pu = self.study.request.voltage_pu or 1.0
        return f"prefault flat {voltage_pu} pu, every source taken as remote, {self.bus_breakers()}"

    def notes(self) -> Iterator[str]:
        yield from self.method.networks.notes()
        yield from notes_naming(
            self.case.bus_names(np.flatnonzero(self.method.understated)),
            "at bus {}, separate R and X networks give an SLG fault a lower X/R than the complex impedance has "
            "(see `faultcli run`), as a neutral resistor is a short in the X network. It errs low.",
        )

    def explanation(self) -> list[View]:
        buses = self.case.bus_names(self.found.sites.bus)
        blocks = [
            {"location": buses, "fault": [fault.kind] * len(buses)}
            | {column.key: getattr(duty.figures, column.key) for column in _WORKING}
            for fault, duty in zip(self.study.types, self.found.duties, strict=True)
        ]
        title = "At each bus, with k = X/R: asym sqrt(1 + 2 exp(-2 pi / k)), peak sqrt 2 (1 + exp(-pi / k))"
        columns = [Column("location", "Bus"), Column("fault", "Fault"), *_WORKING]
        return [factors_view(list(self._factors())), View(title, Table("working", lambda: blocks), columns)]

    def _factors(self) -> Iterator[Factor]:
        networks = self.method.networks
        periods = [period for period in Period if period != Period.THIRTY_CYCLES or networks.has_thirty_cycles]
        cases = {period: networks.case_of(period) for period in periods}
        multipliers = {period: networks.multipliers(period) for period in periods}
        on_transient = {period: networks.on_transient(period) for period in periods}
        for row in np.flatnonzero(networks.topology.running).tolist():
            for period in periods:
                multiplier = multipliers[period][row]
                how = "on Xd'" if on_transient[period][row] else "on z1"
                if np.isnan(multiplier):
                    how = "left out"
                yield source_factor(cases[period], row, period, multiplier, f"{networks.machine_class[row]}: {how}")
