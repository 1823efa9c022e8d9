"""Ids: made up where left out, checked for clashes, and looked up."""

import re
from collections.abc import Mapping

import numpy as np

from faultcli.case.fields import NOUNS
from faultcli.case.section import Section
from faultcli.errors import did_you_mean, quoted

_SPREADSHEET_INTEGER = re.compile(r"(-?[0-9]+)[.,]0+")
_FRACTION = re.compile(r"^[0-9]+[.,][0-9]*[1-9]", re.M)


def whole(name: str) -> str:
    """`4` for the `4.0` that a spreadsheet made of it."""
    match = _SPREADSHEET_INTEGER.fullmatch(name)
    return match[1] if match else name


def find(index: Mapping[str, int], name: str) -> int:
    """The row of a name, or -1. The name as typed comes first, since `4.0` may be a name of its own."""
    return index.get(name, index.get(whole(name), -1))


def unknown(noun: str, name: str, index: Mapping[str, int], advice: str = "Check its spelling.") -> str:
    # Comparing with 100,000 names takes seconds; a slip of the hand seldom changes the start and the length.
    near = index if len(index) < 2000 else [n for n in index if n[:2] == name[:2] and abs(len(n) - len(name)) < 2]
    return f"there is no {noun} {quoted(name)}. {did_you_mean(name, list(near)[:2000], advice)}"


def typed_names(section: Section, key: str) -> list[str | None]:
    """A column of names. In a table `4.0` is 4, unless names such as 4.1 beside it show that it is meant."""
    names = section.objects(key)
    if section.rows.headers:
        text = "\n".join(filter(None, names))
        if (".0" in text or ",0" in text) and not _FRACTION.search(text):
            return [name and whole(name) for name in names]
    return names


def name_rows(sections: list[Section]) -> dict[str, int]:
    """Give each row an id that is unique in these sections, and number the rows through them all."""
    typed = [typed_names(section, "id") for section in sections]
    taken = {name for names in typed for name in names}
    repeats: dict[str, int] = {}
    for section, names in zip(sections, typed, strict=True):
        section.ids = [name or "" for name in names]
        if None in names:
            _make_up_ids(section, taken, repeats)
        section.rows.cells["id"] = section.ids
    everything = [name for section in sections for name in section.ids]
    index = {name: number for number, name in enumerate(everything)}
    if len(index) < len(everything):
        _refuse_twins(sections)
    return index


def name_stages(section: Section) -> None:
    """A stage goes by its breaker, and then by its own id or its curve."""
    typed = zip(section.objects("id"), section.objects("curve"), section.objects("breaker"), strict=True)
    section.ids = [f"{name or curve or ''} of {breaker or ''}" for name, curve, breaker in typed]
    section.rows.cells["id"] = section.ids


def _make_up_ids(section: Section, taken: set[str | None], repeats: dict[str, int]) -> None:
    columns = [
        typed_names(section, key) for key, field in section.fields.items() if field.kind == "bus" and not field.means
    ]
    lines = section.objects("lines") if section.name == "couplings" else [None] * len(section)
    for row in np.flatnonzero(~section.has("id")).tolist():
        name = stem = NOUNS[section.name][1] + "-".join(lines[row] or filter(None, (c[row] for c in columns)))
        while name in taken:
            repeats[stem] = repeats.get(stem, 1) + 1
            name = f"{stem}_{repeats[stem]}"
        taken.add(name)
        section.ids[row] = name


def _refuse_twins(sections: list[Section]) -> None:
    first: dict[str, tuple[Section, int]] = {}
    for section in sections:
        for row, name in enumerate(section.ids):
            other, other_row = first.setdefault(name, (section, row))
            if (other, other_row) != (section, row):
                place = f"{other.rows.file}:{other.rows.lines[other_row]}"
                message = f"the id {quoted(name)} is given twice: the {NOUNS[other.name][0]} at {place} has it too."
                section.rows.refuse(row, "id", message + " Rename one.")


def link_buses(section: Section, index: dict[str, int]) -> None:
    """Turn the section's bus names into indices."""
    for key, field in section.fields.items():
        if field.kind != "bus" or field.means:
            continue
        names = section.objects(key)
        found = np.array([index.get(name, -1) for name in names], int)
        for row in np.flatnonzero((found < 0) & section.has(key)).tolist():
            found[row] = find(index, names[row])
            if found[row] < 0:
                advice = "Add it to buses, which must list them all, or check its spelling."
                section.rows.refuse(row, key, lambda: f"{key}: " + unknown("bus", names[row], index, advice))  # noqa: B023
        section.buses[key] = found


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts 2 before 10."""
    return [(len(part), part) if part.isdigit() else (0, part) for part in re.split("([0-9]+)", name)]
