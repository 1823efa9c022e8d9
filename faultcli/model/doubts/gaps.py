"""Gaps: a figure that its neighbours have and a row lacks. No reading is likelier, so no verdict rests on one."""

import numpy as np

from faultcli.case.reader import CaseFile
from faultcli.case.section import Section
from faultcli.case.values import COMPLEX, PU
from faultcli.model.case import Case
from faultcli.model.doubts.impedances import is_rated

_SECTIONS = ("generators", "motors", "grids", "transformers", "lines")


def doubt_gaps(case: Case, file: CaseFile) -> None:
    for name in _SECTIONS:
        section = file.sections[name]
        if section.rows.headers:
            _resistance(section, "1", "x_r")
            _resistance(section, "0", "x0_r0")
        if name not in ("grids", "lines"):
            _rating(case, section, has_base=bool(file.settings.has("base_mva")[0]))


def _resistance(section: Section, sequence: str, ratio: str) -> None:
    """An empty cell in a table's column of resistances, or of X/R, leaves a pure reactance."""
    ways = section.known(f"r{sequence}", ratio, "x_r", *(("pk", "conductor") if sequence == "1" else ("r0_r1",)))
    filled = [key for key in (f"r{sequence}", ratio) if section.own(key).any()]
    if not filled:
        return
    whole = section.measure(f"z{sequence}").form == COMPLEX
    by_reactance = section.has(*section.known(f"x{sequence}", *(("sc_mva", "sc_ka") if sequence == "1" else ())))
    remedy = "Write 0 if that is meant." if filled[0].startswith("r") else "Fill it in."
    section.doubt(
        by_reactance & ~whole & ~section.has(*ways) & (section.measure(f"x{sequence}").value != 0),
        filled[0],
        f"{filled[0]} is empty among filled cells, and is read as no resistance. {remedy}",
        lambda row: {ratio: "1"},
        is_gap=True,
    )


def _rating(case: Case, section: Section, has_base: bool) -> None:
    """A percentage is nearly always on the element's own rating, and so is the figure of a row among rated ones."""
    rated = is_rated(section)
    keys = section.known("z1", "x1", "z1_hl", "x1_hl")
    in_pu = ~rated & np.any([section.has(key) & (section.measure(key).unit == PU) for key in keys], axis=0)
    in_percent = np.any([section.typed_with(key, "%", in_pu) for key in keys], axis=0)
    among_rated = 2 * rated.sum() >= len(rated)
    message = (
        f"it has no rating, so its impedance is taken on {case.base_mva:g} MVA. If it is from a nameplate, give mva."
    )
    if among_rated or not has_base:
        suspect = in_pu if among_rated else in_percent
        section.doubt(suspect, "mva", message, lambda row: {"mva": f"{2 * case.base_mva:g}"}, is_gap=True)
    else:  # the textbooks give percent on the common base too
        section.warn(in_percent, "mva", message)
