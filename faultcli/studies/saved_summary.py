"""A summary that `run` saved as CSV, JSON or a workbook, read back."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from faultcli.case.tables import find_header, read_grid, unguarded
from faultcli.case.text import decode, file_error, read_bytes
from faultcli.errors import quoted
from faultcli.model.faults import KINDS
from faultcli.studies.levels import INFINITE_BUS

KEYS = ("location", "fault", "imax_pu", "imax_ka", "mva")
_ADVICE = "Save one with `faultcli run CASE --fault all -o summary.csv`."


class Key(NamedTuple):
    bus: str
    kind: str
    configuration: str


class Summary(NamedTuple):
    """The largest phase current of each fault."""

    faults: list[Key]
    pu: np.ndarray
    ka: np.ndarray
    mva: np.ndarray


def read_summary(path: Path) -> Summary | None:
    """None if the file is meant as a case."""
    if path.suffix.lower() in (".yaml", ".yml") or (path.exists() and not path.is_file()):
        return None
    data = read_bytes(path)
    start = "" if data.startswith(b"PK") else decode(data, path)
    if start.lstrip().startswith("{"):
        if '"schema"' not in start[:200] and '"summary"' not in start[:200]:
            return None
        rows = _json_rows(start, path)
    elif start and "imax_pu" not in start[:5000] and path.suffix.lower() not in (".csv", ".tsv"):
        return None
    else:
        grid = read_grid(data, path, KEYS, section="summary")
        top = find_header(grid, KEYS)[0]
        header = [cell.strip().lower() for cell in grid[top]] if grid else []
        rows = [
            (n, dict(zip(header, map(str.strip, row), strict=False)))
            for n, row in enumerate(grid[top + 1 :], top + 2)
            if "".join(row).strip()
        ]
        for _, row in rows:
            row["location"] = unguarded(row.get("location", ""))
    return _checked(rows, path)


def _json_rows(text: str, path: Path) -> list[tuple[int | None, dict[str, Any]]]:
    try:
        return [(None, dict(row)) for row in json.loads(text)["summary"]]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise file_error(path, f"this is not a whole JSON summary. {_ADVICE}") from None


def _checked(rows: list[tuple[Any, dict[str, Any]]], path: Path) -> Summary:
    if not rows or not set(KEYS) <= rows[0][1].keys():
        raise file_error(path, f"this is no summary: it needs rows with {', '.join(KEYS)}. {_ADVICE}")
    figures = []
    seen = {}
    for line, row in rows:
        key = Key(str(row.get("location")), str(row.get("fault")).strip().lower(), str(row.get("configuration") or ""))
        if key.kind not in KINDS:
            raise file_error(path, f"{quoted(key.kind)} is no kind of fault. {_ADVICE}", line)
        if row.get("note") == INFINITE_BUS and row.get("imax_pu") in (None, ""):
            continue
        if row.get("ifrom_pu") not in (None, "") or row.get("scenario"):
            raise file_error(path, f"the fault at {quoted(key.bus)} is no lone fault at a bus. {_ADVICE}", line)
        if key in seen:
            raise file_error(path, f"the {key.kind} fault at bus {key.bus} is given twice. Keep one.", line)
        seen[key] = line
        try:
            figures.append([_figure(row.get(name), name == "imax_ka") for name in KEYS[2:]])
        except ValueError:
            raise file_error(path, f"a current at bus {key.bus} is no plain number. {_ADVICE}", line) from None
    return Summary(list(seen), *np.array(figures).reshape(-1, 3).T)


def _figure(cell: Any, optional: bool) -> float:
    if optional and cell in (None, ""):
        return np.nan
    if not 0 <= (figure := float(str(cell).replace(",", "."))) < np.inf:
        raise ValueError
    return figure
