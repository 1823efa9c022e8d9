"""A case that a program hands over, as the YAML that a person would have written."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from faultcli.errors import FaultcliError


def mapping_as_yaml(case: Mapping[str, Any]) -> str:
    """A line for each key and for each row, so that a problem's line can be counted."""
    lines = []
    for key, value in case.items():
        if isinstance(value, list | tuple) and value:
            lines.append(f"{_flow(key)}:")
            lines += [f"  - {_flow(row)}" for row in value]
        else:
            lines.append(f"{_flow(key)}: {_flow(value)}")
    return "\n".join(lines) + "\n"


def _flow(value: Any) -> str:
    try:
        return json.dumps(value, ensure_ascii=False, default=_plain)  # JSON is YAML too
    except (TypeError, ValueError, RecursionError) as error:
        raise FaultcliError(f"a case holds only text, numbers, lists and mappings ({error}).") from None


def _plain(value: Any) -> Any:
    if isinstance(value, complex):
        return f"{value.real}{value.imag:+}j"
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"this one has a {type(value).__name__}")
