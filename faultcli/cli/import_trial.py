"""An imported case is opened as any other before it is written, and its problems are traced to their records."""

import tempfile
from pathlib import Path

from faultcli.case.fields import SECTIONS
from faultcli.errors import CaseError, FaultcliError, Problem
from faultcli.importers.draft import Draft, Quantity
from faultcli.importers.writer import case_files
from faultcli.model.case import Case
from faultcli.model.load import load_case
from faultcli.studies.stated_state import SAME_STATE_PU, is_near_load_flow, is_solved

_UNITS = ("MVA", "MW", "Mvar", "kV", "kA")


def checked_files(draft: Draft, case_name: str, tables: bool) -> tuple[dict[str, str], list[Problem]]:
    """The text of each file, and the loader's warnings. Data that the loader refuses are refused here."""
    texts = case_files(draft, case_name, tables)
    case = _opened(draft, texts, case_name)
    while _spell_out_units(draft, case):
        texts = case_files(draft, case_name, tables)
        case = _opened(draft, texts, case_name)
    if draft.voltages_may_be_solved:
        _choose_prefault(draft, case)
        texts = case_files(draft, case_name, tables)
    return texts, [_traced(draft, warning) for warning in case.warnings]


def _opened(draft: Draft, texts: dict[str, str], case_name: str) -> Case:
    try:
        with tempfile.TemporaryDirectory(prefix="faultcli-") as folder:
            for name, text in texts.items():
                Path(folder, name).write_bytes(text.encode(errors="backslashreplace"))
            return load_case(Path(folder, case_name))
    except OSError as error:
        raise FaultcliError(f"the case cannot be tried in the temporary folder ({error.strerror}).") from None
    except CaseError as error:
        raise CaseError(_traced(draft, problem) for problem in error.problems) from None


def _spell_out_units(draft: Draft, case: Case) -> bool:
    """The file's format fixes its units, so a bare figure that is doubted gets its own. Says whether any did."""
    changed = False
    for section, row, key, _ in (amendment for doubt in case.doubts for amendment in doubt.amendments):
        if key == "z_mva" and key not in draft.rows[section][row]:  # it fixes the bases of the pairs too
            count = case.unit_count[case.transformers.element[row]]
            draft.rows[section][row][key] = tuple((case.transformers.pair_mva[row] / count).tolist())
            changed = True
        value = draft.rows[section][row].get(key) if section in draft.rows else None
        if not isinstance(value, float | int | complex):
            continue
        field = SECTIONS[section][key]
        is_impedance = field.kind in ("impedance", "reactance")
        if is_impedance or field.unit in _UNITS:
            draft.rows[section][row][key] = Quantity(value, "pu" if is_impedance else field.unit)
            changed = True
    return changed


def _traced(draft: Draft, problem: Problem) -> Problem:
    if origin := draft.origin_of(problem.element):
        element = f"{origin.record}, as {problem.element}" if origin.record else problem.element
        return Problem(problem.message, origin.file, origin.line, element)
    return Problem(problem.message, f"the case from {draft.source}", None, problem.element)


def _choose_prefault(draft: Draft, case: Case) -> None:
    if is_solved(case):
        draft.set("prefault", "given", "the file's voltages are a solved state of this case")
    elif is_near_load_flow(case):
        draft.set("prefault", "flow", f"the file's voltages are no solved state, but within {SAME_STATE_PU} pu of one")
        draft.assume("prefault from the load flow, as the file's voltages are only near a solved state")
    else:
        draft.set("prefault", "flat", "the file's voltages are no solved state of this case")
        draft.assume("flat prefault, as the file's voltages are no solved state of what was taken")
