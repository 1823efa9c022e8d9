"""Bytes to text: the one place where a user's file is opened and decoded."""

import codecs
import re
from pathlib import Path

from faultcli import limits
from faultcli.errors import BadValue, CaseError, Problem, quoted

_CODE_PAGES = ("utf-8", "utf-16", "utf-32", "cp", "iso8859", "mac-", "koi8", "shift_jis", "euc_", "gb", "big5", "ascii")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def file_error(path: Path | str, message: str, line: int | None = None) -> CaseError:
    return CaseError([Problem(message, str(path), line)])


def read_bytes(path: Path) -> bytes:
    too_large = f"the file is over the limit of {limits.FILE_BYTES >> 20} MiB. Split it into tables."
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise file_error(path, too_large)
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)  # a pipe has no size to ask for
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise file_error(path, f"cannot be read ({reason}). Check the path.") from None
    if len(data) > limits.FILE_BYTES:
        raise file_error(path, too_large)
    return data


def decode(data: bytes, path: Path, encoding: str = "") -> str:
    """UTF-8, UTF-16, UTF-32, and `encoding` or else Windows-1252, with every line end turned into a newline."""
    for each in _encodings(data, encoding):
        try:
            text = data.decode(each)
        except UnicodeError:
            continue
        if "\0" not in text:
            text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
            return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    raise file_error(path, f"this is not text in UTF-8, UTF-16 or {encoding or 'Windows-1252'}. Save it as UTF-8.")


def code_page(name: str) -> str:
    """Python's name of a code page that a case states."""
    try:
        found = codecs.lookup(name).name
    except (LookupError, ValueError):
        found = ""
    if not found.startswith(_CODE_PAGES):
        raise BadValue(f"{quoted(name)} is no code page. Give one such as utf-8, cp1250, cp1251 or shift_jis.")
    return found


def guessed_name(data: bytes) -> str:
    """Where Windows-1252 had to be guessed: the first name in which that matters, as it was read."""
    if data.isascii() or _encodings(data, "")[0] != "utf-8" or _is_utf_8(data):
        return ""
    text = re.sub(r"(?m)(^|\s)#.*", "", data.decode("cp1252", "replace"))  # comments do not matter
    match = re.search(r"[\w-]{0,30}[^\x00-\x7f°µ²×][^\s,;:{}\[\]\"']{0,30}", text)
    return match[0] if match else ""


def _is_utf_8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeError:
        return False
    return True


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)


def _encodings(data: bytes, stated: str) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    even = data[0:400:2]  # UTF-16 with no mark: every other byte of Latin text is zero
    odd = data[1:400:2]
    if odd.count(0) > len(odd) / 2:
        return ["utf-16-le"]
    if even.count(0) > len(even) / 2:
        return ["utf-16-be"]
    return ["utf-8", stated or "cp1252"]  # text in a code page is almost never valid UTF-8
