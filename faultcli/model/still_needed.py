"""What a duty study will ask for next. It is said with a case's errors, so that one edit can mend them all."""

from faultcli.case.reader import CaseFile
from faultcli.errors import notes_naming

_RESISTANCE = ("x_r", "r1", "z1")
_GROUNDING = ("z0", "x0", "connection")

# A section, the keys of which a row needs one, and what to say of the rows that have none.
_NEEDS = (
    ("lines", ("z0", "x0", "z0_z1", "x0_x1", "zabc", "geometry"), "the zero sequence of {}: r0_r1 and x0_x1, or z0"),
    ("grids", (*_GROUNDING, "slg_mva", "slg_ka", "x0_x1"), "the ground-fault level of {}: slg_ka, or x0_x1"),
    ("generators", _GROUNDING, "the zero sequence of {}: x0, or `connection: Y` if it is ungrounded"),
    ("transformers", ("connection", "hv_phases"), "the connection of {}"),
    ("generators", _RESISTANCE, "the x_r of {}"),
    ("motors", _RESISTANCE, "the x_r of {}"),
)


def still_needed(file: CaseFile) -> list[str]:
    """Nothing for a case with no breakers, which may be meant for three-phase faults alone."""
    if not len(file.sections["breakers"]):
        return []
    needs = []
    for name, keys, text in _NEEDS:
        section = file.sections[name]
        needs += notes_naming([section.ids[row] for row in (~section.has(*keys)).nonzero()[0]], text)
    return [f"A duty study will also need {need}." for need in needs]
