"""Quantities as tables, drawings and the hand calculation write them."""

import cmath
import math
import re
from typing import NamedTuple

import numpy as np

from faultcli.model.case import Case
from faultcli.render.numbers import angle_text, figure, rectangular
from faultcli.render.result import Column

NOTHING_PU = 1e-9


class CurrentUnit(NamedTuple):
    ending: str  # of a column's key
    name: str
    format: str

    def column(self, key: str, heading: str) -> Column:
        return Column(f"{key}_{self.ending}", f"{heading} {self.name}", self.format)


KILOAMPERES = CurrentUnit("ka", "kA", ".3f")
PER_UNIT = CurrentUnit("pu", "pu", ".4f")


def current_unit(figures_that_need_kv: np.ndarray) -> CurrentUnit:
    """kA, unless some bus has no kV."""
    return PER_UNIT if np.isnan(figures_that_need_kv).any() else KILOAMPERES


def current_text(case: Case, bus: int, size_pu: float) -> str:
    """In kA; in per unit where the bus has no kV."""
    if math.isnan(case.bus_kv[bus]):
        return f"{figure(size_pu)} pu"
    return f"{figure(size_pu * case.base_ka[bus])} kA"


def kind_text(kind: str) -> str:
    """SLG, LL and DLG in capitals: a small `ll` is hard to read."""
    return kind.upper() if kind.isalpha() else kind


def kv_text(kv: float) -> str:
    return "" if math.isnan(kv) else f"{kv:.5g} kV"


def impedance_text(z: complex) -> str:
    """At least five significant digits, so that a result can be worked out again from what is printed."""
    if cmath.isnan(z) or abs(z) < 1e-14:
        return "open" if cmath.isnan(z) else "0"
    text = rectangular(z, max(2, 4 - math.floor(math.log10(abs(z)))))
    return re.sub(r"(\.\d{4}\d*?)0+(?![\de])", r"\1", text).replace("-", "−")


def short_impedance(z: complex) -> str:
    text = ""
    if abs(z.real) > 1e-6 * abs(z):
        text += f"{z.real:.4g}"
    if abs(z.imag) > 1e-6 * abs(z):
        text += f"{'-' if z.imag < 0 else '+'}j{abs(z.imag):.4g}"
    return text.lstrip("+").replace("-", "−") or "0"


def phasor_text(value: complex) -> str:
    size = abs(value)
    if size < NOTHING_PU:
        return "0"
    return f"{size:.{4 if size >= 0.1 else 3 - math.floor(math.log10(size))}f}{angle_text(value)}"


def counted(count: int, one: str, several: str) -> str:
    return f"{count:,} {one if count == 1 else several}"
