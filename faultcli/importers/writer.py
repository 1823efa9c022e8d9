"""A draft as the text of a case file and of its tables."""

import csv
import io
import json
import re
import textwrap
from typing import Any

from faultcli.case.fields import FORMAT_VERSION, SECTIONS, SETTINGS
from faultcli.importers.draft import Draft, Polar, Quantity, Row, Setting
from faultcli.render.delimited import guarded

_PLAIN = re.compile(r"[A-Za-z0-9_(][A-Za-z0-9_.+@/()% -]*(?<! )|-[0-9][0-9.e+-]*")
_MOST_NAMES = 20


def case_files(draft: Draft, case_name: str, tables: bool) -> dict[str, str]:
    """Text by file name, the case last. With `tables`, each section is a CSV file beside it."""
    files = {}
    lines = [f"# {line}" for line in _heading(draft)] + [f"format: {FORMAT_VERSION}"]
    lines += [_commented("", key, draft.settings[key]) for key in SETTINGS if key in draft.settings]
    if left_out := draft.left_out_texts():
        lines += ["", "left_out:", *(f"  - {json.dumps(_printable(text), ensure_ascii=False)}" for text in left_out)]
    if draft.defaults:
        lines += ["", "defaults:"]
    for section, keys in draft.defaults.items():
        lines += [f"  {section}:", *(_commented("    ", key, setting) for key, setting in keys.items())]
    if tables:
        lines.append("")
    for section, rows in draft.rows.items():
        if rows and tables:
            name = f"{case_name.rpartition('.')[0] or case_name}-{section}.csv"
            files[name] = _table(section, rows)
            lines.append(f"{section}: {json.dumps(name, ensure_ascii=False)}")
        elif rows:
            lines += ["", f"{section}:", *map(_flow_row, rows)]
    return files | {case_name: "\n".join(lines) + "\n"}


def _heading(draft: Draft) -> list[str]:
    lines = [f"Imported from {draft.source}.", *draft.summary(_MOST_NAMES)]
    return [
        part
        for line in lines
        for part in textwrap.wrap(_printable(line), 116, subsequent_indent=" " * 8, break_on_hyphens=False)
    ]


def _commented(indent: str, key: str, setting: Setting) -> str:
    line = f"{indent}{key}: {_scalar(setting.value)}"
    return f"{line:<24}  # {setting.comment}" if setting.comment else line


def _printable(text: str) -> str:
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def _text(value: Any) -> str:
    """Twelve digits keep a load flow far inside 1e-6 pu, and hide the rounding of a change of base."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float | int):
        return f"{value + 0.0:.12g}"
    if isinstance(value, Polar):
        return _text(value.magnitude) + (f"@{_text(value.degrees)}" if value.degrees else "")
    if isinstance(value, Quantity):
        return f"{_text(value.value)} {value.unit}"
    if isinstance(value, complex):
        text = f"{_text(value.real)}{'-' if value.imag < 0 else '+'}j{_text(abs(value.imag))}"
        return f"({text})" if value.real < 0 else text  # a spreadsheet takes text after a minus for a formula
    if isinstance(value, tuple):
        return "/".join(map(_text, value))
    if isinstance(value, list) and value and isinstance(value[0], list):  # a matrix, as YAML in one cell
        return _scalar(value)
    return " ".join(value) if isinstance(value, list) else _printable(value)


def _scalar(value: Any) -> str:
    if type(value) is float:
        return f"{value + 0.0:.12g}"
    if isinstance(value, list):
        return f"[{', '.join(map(_scalar, value))}]"
    text = _text(value)
    return text if _PLAIN.fullmatch(text) else json.dumps(text, ensure_ascii=False)


def _flow_row(row: Row) -> str:
    return "  - {" + ", ".join([f"{key}: {_scalar(value)}" for key, value in row.items() if value is not None]) + "}"


def _table(section: str, rows: list[Row]) -> str:
    used = dict.fromkeys(key for row in rows for key, value in row.items() if value is not None)
    keys = sorted(used, key=lambda key: key in ("in_service", "description"))
    columns = []
    for key in keys:
        cells = ["" if (value := row.get(key)) is None else _text(value) for row in rows]
        is_name = SECTIONS[section][key].kind in ("name", "names", "text", "bus")
        columns.append([guarded(cell.strip()) for cell in cells] if is_name else cells)
    text = io.StringIO()
    # A spreadsheet in another locale splits at semicolons, and would find a formula behind one that is not quoted.
    quote_all = any(";" in "".join(column) for column in columns)
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL)
    writer.writerows([keys, *zip(*columns, strict=True)])
    return text.getvalue()
