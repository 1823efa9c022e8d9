"""The columns of voltages and currents for reading, as `--units`, `--sequence` and `--angles` choose them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from faultcli.model.case import Case
from faultcli.render.result import Block, Column, Table, View


class Style(NamedTuple):
    si: bool = False
    sequence: bool = False
    angles: bool = False


def phasor_view(case: Case, title: str, source: Table, leading: list[Column], style: Style, balanced: bool) -> View:
    """`source` is a table named voltages or currents. A balanced fault shows one phase, with its angle."""
    letter = "v" if source.name == "voltages" else "i"
    headings = {"a": "Magnitude"} if balanced else {phase: f"Phase {phase}" for phase in "abc"}
    if style.sequence:
        headings |= {number: letter.upper() + number for number in "012"}
    columns = list(leading)
    for name, heading in headings.items():
        columns.append(Column(f"{letter}{name}_pu", heading.rjust(8)))
        if balanced or style.angles:
            columns.append(Column(f"{letter}{name}_deg", "Angle", ".2f"))
    if not style.si:
        return View(title, source, columns)
    base = case.bus_kv / math.sqrt(3) if letter == "v" else case.base_ka

    def scaled() -> Iterator[Block]:
        for block in source.blocks():
            scale = base[np.array([case.bus_index[name] for name in block["bus"]], int)]
            yield block | {key: column * scale for key, column in block.items() if key.endswith("_pu")}

    return View(title, Table(source.name, scaled), columns)


def voltage_unit(style: Style) -> str:
    return "kV, phase to ground" if style.si else "per unit"
