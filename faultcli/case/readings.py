"""Doubts about how a figure was read: its decimal mark, and a unit that only a cell's format shows."""

import re

import numpy as np

from faultcli.case.cells import is_figure, parse_cell
from faultcli.case.section import Section
from faultcli.case.tables import DECIMAL_COMMA, THOUSANDS_POINT
from faultcli.errors import BadValue

# A length to the millimetre or a rating to the volt-ampere that ends in 0 is typed with a thousands point.
_TOO_FINE = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}\.[0-9]{2}0 ?(?:m|ft|v|a|kva|w)$", re.I)
_ROWS_TYPED_BY_HAND = 5_000


def doubt_readings(sections: list[Section]) -> None:
    in_yaml = [section for section in sections if not section.rows.headers and len(section) <= _ROWS_TYPED_BY_HAND]
    has_commas = any(DECIMAL_COMMA.search(_text(section, key)) for section in in_yaml for key in _figures(section))
    for section in sections:
        if len(section) <= _ROWS_TYPED_BY_HAND:
            _thousands_points(section, has_commas and section in in_yaml)
        _shown_units(section)


def _figures(section: Section) -> list[str]:
    return [key for key in section.keys_used if is_figure(section.fields[key])]


def _text(section: Section, key: str) -> str:
    return "\n".join(section.typed(row, key) for row in range(len(section)))


def _thousands_points(section: Section, among_commas: bool) -> None:
    for key in _figures(section):
        _thousands_point(section, key, among_commas)


def _thousands_point(section: Section, key: str, among_commas: bool) -> None:
    if section.fields[key].bounds in ("tap", "fraction") or key == "v":  # these are near 1, and never thousands
        return
    pattern = THOUSANDS_POINT if among_commas else _TOO_FINE
    if section.rows.has_decimal_commas or not re.search(pattern.pattern, _text(section, key), re.I | re.M):
        return
    marked = np.array([pattern.search(section.typed(row, key)) is not None for row in range(len(section))])

    def thousands(row: int) -> str:
        return THOUSANDS_POINT.sub(lambda match: match[0].replace(".", ""), section.typed(row, key))

    def message(row: int) -> str:
        evidence = "the file has decimal commas" if among_commas else "few measure so finely"
        as_read = THOUSANDS_POINT.sub(lambda match: f"{match[0]}0", section.typed(row, key))
        return (
            f"the point in {key}: {section.typed(row, key)} is read as a decimal point, but {evidence}. "
            f"For thousands, write {thousands(row)}; else {as_read}."
        )

    section.doubt(marked, key, message, lambda row: {key: thousands(row)})


def _shown_units(section: Section) -> None:
    """A number format such as 0.00"%" shows 5.75% for the value 5.75."""
    for spelling in dict.fromkeys(key for key, _ in section.rows.shown_units):
        if spelling in section.fields and is_figure(section.fields[spelling]):
            _shown_unit(section, spelling)


def _shown_unit(section: Section, spelling: str) -> None:
    field = section.fields[spelling]
    key = field.means or spelling
    as_shown = {}
    for (column, row), unit in section.rows.shown_units.items():
        if column == spelling:
            figure = section.rows.cells[spelling][row]
            try:
                if parse_cell(field, f"{figure} {unit}", "") != parse_cell(field, section.typed(row, spelling), ""):
                    as_shown[row] = f"{figure} {unit}"
            except BadValue:  # the text is no unit of this key
                continue

    def message(row: int) -> str:
        return (
            f"the cell shows {as_shown[row]}, but only by its format, and is read as {section.typed(row, spelling)}. "
            f"Type the unit into the cell or into the header, and clear the format."
        )

    section.doubt(np.isin(np.arange(len(section)), list(as_shown)), key, message, lambda row: {key: as_shown[row]})
