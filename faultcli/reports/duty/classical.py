"""The columns and the factors of the classical method."""

from collections.abc import Iterator

import numpy as np

from faultcli.render.result import Column, View
from faultcli.reports.duty.factors import Factor, factors_view, source_factor
from faultcli.reports.duty.method import MethodReport
from faultcli.standards.classical import INTERRUPTING_FACTOR, MOMENTARY_FACTOR, PEAK_FACTOR


class ClassicalReport(MethodReport):
    text_columns = (
        Column("sym_ka", "Symmetrical kA", ".3f"),
        Column("momentary_ka", "Momentary kA", ".3f"),
        Column("interrupting_ka", "Interrupting kA", ".3f"),
        Column("mva", "MVA", ".1f"),
    )

    def description(self) -> str:
        return f"{self.found.method.solver.description}, {self.bus_breakers()}"

    def notes(self) -> Iterator[str]:
        yield from self.found.method.solver.notes

    def explanation(self) -> list[View]:
        factors = [
            Factor("", "momentary", MOMENTARY_FACTOR, "asymmetrical rms over symmetrical current"),
            Factor("", "peak", PEAK_FACTOR, f"the crest of that wave: sqrt 2 + sqrt({MOMENTARY_FACTOR}^2 - 1)"),
            Factor("", "thermal", 1, "the symmetrical current, with no decay"),
        ]
        for cycles, value in INTERRUPTING_FACTOR.items():
            factors.append(Factor("", "interrupting", value, f"for a breaker of {cycles:g} cycles"))
        for row in np.flatnonzero(self.found.method.solver.topology.running).tolist():
            factors.append(source_factor(self.case, row, "impedance", 1, "the subtransient impedance, unchanged"))
        return [factors_view(factors)]
