"""Where the data were more likely meant another way. Each doubt needs evidence, as one that fires on ordinary data
teaches people to ignore them all. case/readings.py has those about the text itself.
"""

from faultcli.case.reader import CaseFile
from faultcli.model.case import Case
from faultcli.model.doubts import defaults, gaps, grounding, impedances, ratings, transformers, volts


def raise_doubts(case: Case, file: CaseFile) -> None:
    """Those that explain most come first, as a row with a doubt gets few others."""
    volts.doubt_volts(case, file)
    transformers.doubt_transformers(case, file.sections["transformers"])
    volts.doubt_phase_voltages(case, file)
    ratings.doubt_ratings(case, file)
    impedances.doubt_impedances(case, file)
    volts.doubt_misfits(case, file.sections["transformers"])
    gaps.doubt_gaps(case, file)
    grounding.doubt_grounding(case, file)
    defaults.doubt_defaults(case, file)

    if case.protection:
        from faultcli.model.doubts.protection import doubt_protection

        doubt_protection(case, file)
