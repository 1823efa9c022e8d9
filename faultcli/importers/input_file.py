"""A file that was named on the command line, as every reader gets it."""

import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from faultcli.case.tables import is_workbook
from faultcli.case.text import decode, file_error, read_bytes
from faultcli.errors import quoted

# By their first bytes: files that no reader takes, and what to do about each.
_UNREAD_FORMS = {
    b"MATLAB 7.3": "a .mat file of version 7.3, which is HDF5. Save it with -v7, or as a .m file with savecase",
    b"FuP_pHyS": "a binary PSS/E case. Save it as .raw and .seq",
    b"\x80": "a Python pickle, which is never opened. Save the network with pandapower's to_json",
}


@dataclass
class InputFile:
    path: Path
    data: bytes
    sheet: str = ""  # of a workbook, as in `book.xlsx#Z`

    @cached_property
    def text(self) -> str:
        """Empty for a binary file."""
        if is_workbook(self.data) or self.is_mat:
            return ""
        return decode(self.data, self.path)

    @property
    def is_mat(self) -> bool:
        return self.data.startswith(b"MATLAB 5.0")

    @property
    def name(self) -> str:
        return f"{self.path.name}#{self.sheet}" if self.sheet else self.path.name

    @property
    def place(self) -> str:
        """For errors."""
        return f"{self.path}#{self.sheet}" if self.sheet else str(self.path)


def split_sheet(typed: Path) -> tuple[Path, str]:
    """The file and the sheet of `book.xlsx#Z`. Both names may hold a # of their own."""
    if not os.path.exists(typed):
        for mark in re.finditer("#", typed.name):
            path = typed.parent / typed.name[: mark.start()]
            if os.path.isfile(path):
                return path, typed.name[mark.end() :].strip()
    return typed, ""


def open_input(typed: Path) -> InputFile:
    path, sheet = split_sheet(typed)
    data = read_bytes(path)
    for first_bytes, what in _UNREAD_FORMS.items():
        if data.startswith(first_bytes):
            raise file_error(path, f"this is {what}.")
    if sheet and not is_workbook(data):
        raise file_error(path, f"only a workbook has a sheet {quoted(sheet)}. Leave out the #.")
    return InputFile(path, data, sheet)
