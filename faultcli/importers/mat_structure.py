"""The size and the soundness of a .mat file, checked before SciPy reads it.

SciPy unpacks without a bound, and trusts the types and dimensions that a file states. A MAT 5 file is a header and
a row of elements, each a type, a length and data. An array is an element made of elements: flags, dimensions, name,
and then its contents.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from faultcli import limits
from faultcli.case.text import file_error
from faultcli.importers.input_file import InputFile

DAMAGED = "this .mat file is damaged or cut short. Save it again, or as a .m file with savecase."

_HEADER_BYTES = 128
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}
# Types of element
_ARRAY = 14
_COMPRESSED = 15
_NUMBERS_AND_TEXT = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)
# Classes of array
_CELL = 1
_TEXT = 4
_SPARSE = 5
_NUMERIC = range(6, 16)
_OPAQUE = 17  # an object, which has no dimensions
_COMPLEX_FLAG = 0x800


class _Element(NamedTuple):
    type: int
    data: memoryview


class _Refused(Exception):
    pass


def check_structure(file: InputFile) -> None:
    try:
        _Walk(file.data).variables()
    except (struct.error, zlib.error):
        raise file_error(file.path, DAMAGED) from None
    except _Refused as reason:
        raise file_error(file.path, str(reason)) from None


def _require(sound: bool) -> None:
    if not sound:
        raise _Refused(DAMAGED)


class _Walk:
    def __init__(self, data: bytes) -> None:
        self.body = memoryview(data)[_HEADER_BYTES:]
        self.byte_order = _BYTE_ORDERS.get(data[_HEADER_BYTES - 2 : _HEADER_BYTES], "")
        self.unpacked_bytes = 0
        self.element_count = 0

    def variables(self) -> None:
        _require(bool(self.byte_order))
        for element in self._elements(self.body):
            if element.type == _COMPRESSED:
                for inner in self._elements(self._unpacked(element.data)):
                    self._array(inner, depth=1)
            else:
                self._array(element, depth=1)

    def _unpacked(self, data: memoryview) -> memoryview:
        unpacked = zlib.decompressobj().decompress(data, limits.FILE_BYTES - self.unpacked_bytes + 1)
        self.unpacked_bytes += len(unpacked)
        if self.unpacked_bytes > limits.FILE_BYTES:
            raise _Refused(f"it unpacks to over the limit of {limits.FILE_BYTES >> 20} MiB. Save the case by itself.")
        return memoryview(unpacked)

    def _elements(self, data: memoryview) -> Iterator[_Element]:
        at = 0
        while at < len(data):
            self.element_count += 1
            if self.element_count > limits.SCRIPT_TOKENS:
                raise _Refused(f"it has over the limit of {limits.SCRIPT_TOKENS:,} parts. Save the case by itself.")
            element_type, length = struct.unpack_from(self.byte_order + "II", data, at)
            if short_length := element_type >> 16:  # up to four bytes share eight with their type and length
                _require(short_length <= 4)
                yield _Element(element_type & 0xFFFF, data[at + 4 : at + 4 + short_length])
                at += 8
                continue
            end = at + 8 + length
            _require(end <= len(data))
            yield _Element(element_type, data[at + 8 : end])
            padding = 0 if element_type == _COMPRESSED else -length % 8
            at = end + padding

    def _array(self, array: _Element, depth: int) -> None:
        _require(array.type == _ARRAY)
        if depth > limits.NESTING:
            raise _Refused(f"its variables nest over the limit of {limits.NESTING} levels. Save the case by itself.")
        parts = list(self._elements(array.data))
        if not parts:
            return
        _require(len(parts) >= 3 and len(parts[0].data) == 8)
        flags = struct.unpack_from(self.byte_order + "I", parts[0].data)[0]
        if flags & 0xFF != _OPAQUE:
            self._check_shape(flags, parts, len(array.data))
        for part in parts:
            if part.type not in _NUMBERS_AND_TEXT:
                self._array(part, depth + 1)

    def _check_shape(self, flags: int, parts: list[_Element], size_bytes: int) -> None:
        array_class = flags & 0xFF
        dimension_count = len(parts[1].data) // 4
        _require(2 <= dimension_count <= limits.NESTING)
        dimensions = struct.unpack(f"{self.byte_order}{dimension_count}I", parts[1].data)
        contents = parts[3:]
        if array_class != _SPARSE:
            _require(math.prod(dimensions) <= size_bytes)
        if array_class == _CELL:
            _require(len(contents) == math.prod(dimensions))
        elif array_class in (_TEXT, _SPARSE, *_NUMERIC):
            wanted = 3 if array_class == _SPARSE else 1  # a sparse matrix starts with its rows and columns
            if flags & _COMPLEX_FLAG:
                wanted += 1
            _require(len(contents) == wanted and all(part.type in _NUMBERS_AND_TEXT for part in contents))
