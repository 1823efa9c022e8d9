"""A file that was named on the command line, as every reader gets it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from faultcli.case.tables import is_workbook
from faultcli.case.text import decode, file_error, read_bytes

# By their first bytes: files that no reader takes, and what to do about each.
_UNREAD_FORMS = {
    b"MATLAB 5.0": "a binary MATLAB file. Save it as a .m file, with savecase",
    b"MATLAB 7.3": "a binary MATLAB file. Save it as a .m file, with savecase",
    b"FuP_pHyS": "a binary PSS/E case. Save it as .raw and .seq",
    b"\x80": "a Python pickle, which is never opened. Save the network with pandapower's to_json",
}


@dataclass
class InputFile:
    path: Path
    data: bytes

    @cached_property
    def text(self) -> str:
        """Empty for a binary file."""
        if is_workbook(self.data):
            return ""
        return decode(self.data, self.path)


def open_input(path: Path) -> InputFile:
    data = read_bytes(path)
    for first_bytes, what in _UNREAD_FORMS.items():
        if data.startswith(first_bytes):
            raise file_error(path, f"this is {what}.")
    return InputFile(path, data)
