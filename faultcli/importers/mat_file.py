"""The variables of a binary .mat file. SciPy reads them as data: nothing in the file is run."""

import io
import warnings
from typing import Any

import numpy as np

from faultcli.case.text import file_error
from faultcli.errors import listing
from faultcli.importers.input_file import InputFile
from faultcli.importers.mat_structure import DAMAGED, check_structure
from faultcli.importers.matlab_variables import Variables


def read_mat_case(file: InputFile) -> Variables:
    """A MATPOWER case is one structure, or in version 1 a variable for each table."""
    variables = Variables(str(file.path))
    values = variables.workspace.values
    for name, value in _load(file).items():
        if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            for field in value.dtype.names:
                values[f"{name}.{field}"] = _plain(value[field].item())
        elif not name.startswith("__"):
            values[name] = _plain(value)
    structures = [name.removesuffix(".bus") for name in values if name.endswith(".bus")]
    if len(structures) > 1:
        raise file_error(file.path, f"it holds several cases: {listing(structures)}. Save one of them by itself.")
    if not structures and "bus" not in values:
        raise file_error(file.path, "it holds no MATPOWER case, as no variable has a bus table. Save it with savecase.")
    variables.outputs = structures or ["baseMVA", "bus", "gen", "branch"]
    return variables


def _load(file: InputFile) -> dict[str, Any]:
    from scipy.io import loadmat

    check_structure(file)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # SciPy only warns of a variable that it cannot read, or meets twice
            return loadmat(io.BytesIO(file.data))
    except Exception:  # a damaged file surfaces as any of a dozen types
        raise file_error(file.path, DAMAGED) from None


def _plain(value: Any) -> Any:
    """A real matrix, or a list of texts, as a script would give them. None for anything else."""
    if not isinstance(value, np.ndarray):
        return None
    if value.dtype.kind == "c" and not value.imag.any():
        value = value.real
    if value.dtype.kind in "fiu" and value.ndim == 2:
        return value
    if value.dtype.kind == "O" and all(_is_text(cell) for cell in value.flat):
        return ["".join(cell) for cell in value.flat]
    return None


def _is_text(cell: Any) -> bool:
    return isinstance(cell, np.ndarray) and cell.dtype.kind == "U" and cell.ndim == 1
