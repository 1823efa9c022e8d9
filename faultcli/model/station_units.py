"""Power station units: the transformer that each generator names as its own."""

import numpy as np

from faultcli.case.fields import ELEMENT_SECTIONS, NOUNS
from faultcli.case.reader import CaseFile
from faultcli.model.breakers import named_elements
from faultcli.model.equipment import MV, NONE, Transformers


def unit_transformers(file: CaseFile, transformers: Transformers) -> np.ndarray:
    """By generator: a row of the transformers, or NONE."""
    key = "unit_transformer"
    section = file.sections["generators"]
    element = named_elements(file, section, key)
    is_transformer = np.isin(element, transformers.element)

    def message(row: int) -> str:
        kind = next(name for name in ELEMENT_SECTIONS if element[row] in file.sections[name].elements)
        return f"{section.objects(key)[row]} is a {NOUNS[kind][0]}. Name a transformer."

    section.refuse((element != NONE) & ~is_transformer, key, message)
    row = np.where(is_transformer, np.searchsorted(transformers.element, element), NONE)

    unfit = np.flatnonzero((transformers.bus[:, MV] != NONE) | ~transformers.has_rating)
    unfit_or_unrated = np.isin(row, unfit) | (is_transformer & ~section.has("mva", "kw"))
    rule = "a power station unit is a rated generator on a rated two-winding transformer"
    section.warn(unfit_or_unrated, key, f"IEC 60909 will refuse this unit_transformer: {rule}.")
    return row
