"""The one table of formats. A new format is an entry here, its signature, and its reader."""

import pkgutil
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from faultcli import progress
from faultcli.case.text import file_error
from faultcli.errors import FaultcliError
from faultcli.importers import signatures
from faultcli.importers.assumptions import Assumptions
from faultcli.importers.draft import Draft
from faultcli.importers.input_file import InputFile, open_input

Reader = Callable[[list[InputFile], Assumptions], Draft]


class Format(NamedTuple):
    recognises: Callable[[InputFile], bool]
    most_files: int
    files_wanted: str  # for messages
    reader: str  # `module:function` of a Reader, imported only when it is needed


# By the name that --from takes. The first entry that recognises a file has it, so the loosest signature is last.
FORMATS = {
    "opendss": Format(
        recognises=signatures.is_opendss,
        most_files=1,
        files_wanted="the master file of an OpenDSS model",
        reader="faultcli.importers.opendss.network:read_opendss",
    ),
    "pandapower": Format(
        recognises=signatures.is_pandapower,
        most_files=1,
        files_wanted="one pandapower JSON file",
        reader="faultcli.importers.pandapower.network:read_pandapower",
    ),
    "matpower": Format(
        recognises=signatures.is_matpower,
        most_files=1,
        files_wanted="one MATPOWER case",
        reader="faultcli.importers.matpower:read_matpower",
    ),
    "psse": Format(
        recognises=signatures.is_psse,
        most_files=2,
        files_wanted="a PSS/E .raw or .rawx with its .seq",
        reader="faultcli.importers.psse.network:read_psse",
    ),
    "zdata": Format(
        recognises=signatures.is_zdata,
        most_files=3,
        files_wanted="up to three zdata tables",
        reader="faultcli.importers.zdata:read_zdata",
    ),
}


def import_files(paths: list[Path], format_name: str | None, assumptions: Assumptions) -> Draft:
    """With no `format_name`, the content decides."""
    progress.stage(f"reading {paths[0]}")
    files = [open_input(path) for path in paths]
    names = [format_name or _recognise(file) for file in files]
    chosen = FORMATS[names[0]]
    if len(set(names)) > 1 or len(files) > chosen.most_files:
        found = ", ".join(f"{path} ({name})" for path, name in zip(paths, names, strict=True))
        raise FaultcliError(f"these files do not make one case: {found}. Give {_all_files_wanted()}.")
    read: Reader = pkgutil.resolve_name(chosen.reader)
    draft = read(files, assumptions)
    assumptions.refuse_unused(draft.source)
    return draft


def _recognise(file: InputFile) -> str:
    for name, entry in FORMATS.items():
        if entry.recognises(file):
            return name
    raise file_error(
        file.path,
        f"this is in no format that can be imported. Give {_all_files_wanted()}. "
        "If it is one of those, name its format with --from to see what is wrong with it.",
    )


def _all_files_wanted() -> str:
    wanted = [entry.files_wanted for entry in FORMATS.values()]
    return f"{', '.join(wanted[:-1])}, or {wanted[-1]}"
