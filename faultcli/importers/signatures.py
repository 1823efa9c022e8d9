"""How each format is told from its content. Nothing here loads a reader."""

import re

from faultcli.case.tables import is_workbook
from faultcli.importers.input_file import InputFile

_HEAD_CHARACTERS = 20_000
_JSON_OBJECT = re.compile(r"\s*\{")
_RAWX_CASE_ID = re.compile(r'"caseid"\s*:\s*\{', re.I)
_MATPOWER_CASE = re.compile(r"^[^%\n]{0,200}?\b(?:\w{1,63}\.(?:baseMVA|bus|branch)|baseMVA)[ \t]*=", re.M)
_MATPOWER_CHANGES = re.compile(r"^\s*chgtab\s*=", re.M)
_ZDATA_SCRIPT = re.compile(r"^[^%\n]{0,200}?\bzdata[012]?[ \t]*=", re.M | re.I)
_ZDATA_HEADER = re.compile(r"\bfrom\W+to\W+[rx][012]?(\b|_)", re.I)
_FOUR_NUMBERS = re.compile(
    r"^[ \t\"',;|]*+[0-9][0-9.]*+(?:[ \t\"',;|]++(?:[-+−]?[0-9.][0-9.eE+-]*+|inf)){3}", re.M | re.I
)
_PSSE_FIRST_LINE = re.compile(r"(?:[^\S\n]*+(?:@![^\n]*+)?\n)*+([^\n]*+)")
_PSSE_VERSION = re.compile("[23][0-9]")
_SEQ_SECOND_LINE = re.compile(r"""\s*(?:[0-9]+\s*,?\s*['"]|[A-Za-z]+\s*,|0\s*(?:/|$))""")
_OPENDSS_LINE = re.compile(
    r"""^[ \t]*(?:new[ \t]+(?:object *= *)?["']?[a-z_]+\.|(?:redirect|compile)[ \t]+\S)""", re.M | re.I
)


def is_opendss(file: InputFile) -> bool:
    return bool(_OPENDSS_LINE.search(file.text, 0, 1_000_000)) and not (is_psse(file) or is_matpower(file))


def is_pandapower(file: InputFile) -> bool:
    return bool(_JSON_OBJECT.match(file.text)) and not _is_rawx(file)


def _is_rawx(file: InputFile) -> bool:
    return bool(_JSON_OBJECT.match(file.text) and _RAWX_CASE_ID.search(file.text))


def is_matpower(file: InputFile) -> bool:
    if file.is_mat:
        return True
    if _ZDATA_SCRIPT.search(file.text, 0, 1_000_000):
        return False
    return bool(_MATPOWER_CASE.search(file.text)) or is_matpower_changes(file)


def is_matpower_changes(file: InputFile) -> bool:
    """A table of contingencies or scenarios, with no network."""
    return bool(_MATPOWER_CHANGES.search(file.text, 0, _HEAD_CHARACTERS)) and not _MATPOWER_CASE.search(file.text)


def is_psse(file: InputFile) -> bool:
    return bool(psse_kind(file))


def psse_kind(file: InputFile) -> str:
    """`raw`, `rawx`, `seq` or nothing. A .raw starts IC, SBASE, REV, ...; a .seq starts IC, REV, or IC alone."""
    if _is_rawx(file):
        return "rawx"
    match = _PSSE_FIRST_LINE.match(file.text)
    assert match
    first_line, slash, _ = match[1].partition("/")
    fields = first_line.replace(",", " ").split()
    if not fields or fields[0] not in ("0", "1") or not all(re.fullmatch(r"[0-9.eE+]+", field) for field in fields):
        return ""
    if len(fields) > 2:
        may_be_zdata_row = len(fields) == 4 and "." not in fields[1]
        states_version = _PSSE_VERSION.fullmatch(fields[2]) and not may_be_zdata_row
        return "raw" if states_version or slash else ""
    if len(fields) == 2:
        return "seq" if _PSSE_VERSION.fullmatch(fields[1]) else "raw"
    return "seq" if _SEQ_SECOND_LINE.match(file.text[match.end() : match.end() + 200]) else ""


def is_zdata(file: InputFile) -> bool:
    if is_workbook(file.data) or is_zdata_script(file):
        return True
    head = file.text[:_HEAD_CHARACTERS]
    return bool(_FOUR_NUMBERS.search(head) or _ZDATA_HEADER.search(head))


def is_zdata_script(file: InputFile) -> bool:
    return bool(_ZDATA_SCRIPT.search(file.text))
