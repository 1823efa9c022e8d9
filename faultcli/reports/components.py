"""The table of `components`."""

import numpy as np

from faultcli.render.result import Block, Column, Part, Result, View, table
from faultcli.solver.phasors import degrees
from faultcli.studies.components import Components


def components_result(found: Components) -> Result:
    title = "Phase quantities" if found.are_phases else "Symmetrical components of phase a"
    names = list("abc" if found.are_phases else "012")
    figures = {"magnitude": abs(found.v), "deg": degrees(found.v), "re": found.v.real, "im": found.v.imag}
    columns = [
        Column("component", "Phase" if found.are_phases else "Sequence"),
        Column("magnitude", "Magnitude"),
        Column("deg", "Angle", ".2f"),
    ]
    remarks = []
    if found.i is None or found.s is None:
        columns += [Column("re", "Real"), Column("im", "Imaginary")]
    else:
        names.append("total")
        figures |= {"i_magnitude": abs(found.i), "i_deg": degrees(found.i)}
        figures = {key: np.r_[column, np.nan] for key, column in figures.items()}
        figures |= {"p": found.s.real, "q": found.s.imag}
        columns += [
            Column("i_magnitude", "Current"),
            Column("i_deg", "Angle", ".2f"),
            Column("p", "P"),
            Column("q", "Q"),
        ]
        remarks.append("Power is V conj(I) summed over the phases, in the units typed: kV to ground and kA give MW.")
    block: Block = {"component": names, **figures}
    rows = table("components", block)
    parts: list[Part] = [View(title, rows, columns), *remarks]
    return Result(title, [rows], lambda: parts)
