"""MATLAB variables as records, whether a script or a .mat file held them."""

from typing import Any

import numpy as np

from faultcli.case.text import file_error
from faultcli.importers.matlab_values import Unknown, Workspace
from faultcli.importers.records import Origin, Record, refuse_too_many


class Variables:
    def __init__(self, file: str) -> None:
        self.file = file
        self.workspace = Workspace()
        self.outputs: list[str] = []  # the variables that the file is there to give

    def has(self, name: str) -> bool:
        return name in self.workspace.values

    def value(self, name: str) -> Any:
        value = self.workspace.values.get(name, self.workspace.values.get(name.partition(".")[0]))
        if isinstance(value, Unknown):
            raise file_error(
                self.file,
                f"{name} cannot be read without running the script: {value.reason}. Correct that, or write the table "
                "as plain numbers (MATPOWER's savecase does).",
                value.line,
            )
        if not self.has(name):
            raise file_error(self.file, f"there is no {name}. Check that this is a whole case file.")
        return value

    def records(self, name: str, columns: list[str], least_columns: int) -> list[Record]:
        matrix = self.value(name)
        lines = self.workspace.row_lines.get(name, [])
        origin = Origin(self.file, lines[0] if lines else None, name)
        if not isinstance(matrix, np.ndarray) or (matrix.size and matrix.shape[1] < least_columns):
            raise origin.error(f"it must be a matrix with the columns {', '.join(columns[:least_columns])}.")
        refuse_too_many(len(matrix), origin)
        return [
            Record(
                dict(zip(columns, row, strict=False)),
                Origin(self.file, lines[k] if len(lines) == len(matrix) else origin.line, f"{name} row {k + 1}"),
            )
            for k, row in enumerate(matrix[:, : len(columns)].astype(float).tolist() if matrix.size else [])
        ]
