"""The arrays, text, cells and structs in a MATLAB file of version 5 to 7.

scipy's reader crashes the whole process on some damaged files, and would take the open work with it. The little that
is needed is therefore read here, with every length checked. Version 4 is left to scipy, which reads it safely.
"""

import itertools
import math
import struct
import warnings
import zlib
from collections.abc import Iterator

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.progress import Progress, share
from musicgui.io.containers import nesting
from musicgui.io.containers.nesting import Budget, Named
from musicgui.io.disk import files
from musicgui.io.format import Container, DataFile

_ARRAY, _COMPRESSED, _UTF8 = 14, 15, 16  # types of element
_INTEGERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 12: "i8", 13: "u8"}
_STORED = _INTEGERS | {7: "f4", 9: "f8", 17: "u2", 18: "u4"}  # with floats, and UTF-16 and UTF-32 text
_CELL, _STRUCT, _TEXT, _SPARSE, _NUMERIC, _OPAQUE = 1, 2, 4, 5, range(6, 16), 17  # classes of array
_COMPLEX, _LOGICAL = 0x800, 0x200
_BLOCK = 2**18  # bytes that are unpacked between two reports of progress
_HEAD = 4096  # bytes of a packed variable that hold its class, its shape and its name
Element = tuple[int, memoryview]


def _elements(data: memoryview, order: str) -> Iterator[Element]:
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(order + "II", data, at)
        start, end = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:  # up to four bytes share their tag's eight
            kind, size, start, end = kind & 0xFFFF, min(kind >> 16, 4), at + 4, at + 8
        if start + size > len(data):
            raise ValueError("it is cut short")
        yield kind, data[start : start + size]
        at = end


def _numbers(element: Element, order: str) -> Array:
    return np.frombuffer(element[1], order + _STORED[element[0]])


def _heading(parts: Iterator[Element], order: str) -> tuple[int, list[int], str]:
    """The flags, the shape and the name. An object such as a string has no shape here."""
    flags = int(_numbers(next(parts), order)[0])
    shape = [] if flags & 0xFF == _OPAQUE else _numbers(next(parts), order)[:64].tolist()
    return flags, shape, bytes(next(parts)[1]).decode("latin-1")


def _declare(budget: Budget, flags: int, shape: list[int], name: str, size: int) -> None:
    """Count a variable of `size` bytes against the limits, before it is read."""
    if flags & 0xFF in _NUMERIC and size > 32 * math.prod(shape) + _HEAD:
        raise ValueError("an array has more numbers than its size")
    if flags & 0xFF in (_SPARSE, *_NUMERIC):
        budget.take(name, shape, 16 if flags & _COMPLEX else 8, bool(flags & _COMPLEX))


def _values(parts: Iterator[Element], order: str, flags: int) -> Array:
    values = _numbers(next(parts), order).astype(complex if flags & _COMPLEX else bool if flags & _LOGICAL else float)
    if flags & _COMPLEX:
        values.imag = _numbers(next(parts), order).reshape(values.shape)
    return values


def _sparse(parts: Iterator[Element], order: str, flags: int, shape: list[int]) -> Array:
    rows, starts = _numbers(next(parts), order), _numbers(next(parts), order)
    values = _values(parts, order, flags)[: starts[-1]]
    columns = np.searchsorted(starts, np.arange(len(values)), "right") - 1
    return nesting.dense(shape, rows[: len(values)], columns, values)


def _text(element: Element, order: str, shape: list[int]) -> Array:
    if math.prod(shape) > 100 * nesting.LONGEST_TEXT or len(element[1]) > 4 * math.prod(shape):
        return nesting.UNREAD
    if element[0] == _UTF8:
        text = bytes(element[1]).decode(errors="replace")
    else:
        text = "".join(map(chr, _numbers(element, order)))
    return nesting.lines_of([text[row :: shape[0]] for row in range(min(shape[0], 100))])


def _variable(data: memoryview, order: str, budget: Budget, title: str = "") -> tuple[str, Named]:
    """Read a variable's name and contents. `title` names a struct's field, which has no name of its own."""
    budget.count()
    if not data:
        return "", {}
    parts = _elements(data, order)
    flags, shape, name = _heading(parts, order)
    kind = flags & 0xFF
    _declare(budget, flags, shape, name or title, len(data))
    if not math.prod(shape) and kind not in _NUMERIC:
        return name, {}
    if kind in _NUMERIC and flags & _LOGICAL:
        if len(held := list(itertools.islice(parts, 2))) > 1:  # Octave gives a sparse one a dense one's class
            return name, {"": nesting.UNREAD}
        parts = iter(held)
    if kind in _NUMERIC:
        return name, {"": _values(parts, order, flags).reshape(shape, order="F")}
    if kind == _SPARSE and not flags & _LOGICAL:
        return name, {"": _sparse(parts, order, flags, shape)}
    if kind == _TEXT:
        return name, {"": _text(next(parts), order, shape)}
    if kind == _CELL:
        return name, nesting.cell([_variable(item, order, budget, name or title)[1] for _, item in parts], shape)
    if kind != _STRUCT:
        return name, {"": nesting.UNREAD}
    width, names = int(_numbers(next(parts), order)[0]), bytes(next(parts)[1])
    elements: list[Named] = []
    for index, (_, field) in enumerate(parts):
        if not (at := index * width % len(names)):
            elements.append({})
        title = names[at : at + width].partition(b"\0")[0].decode("latin-1")
        elements[-1] |= nesting.under(f".{title}", _variable(field, order, budget, title)[1])
    return name, nesting.struct(elements)


def _unpacked(data: memoryview, size: int, progress: Progress) -> memoryview:
    """Decompress a variable. A missing checksum is accepted if all `size` bytes are there."""
    unpacker, whole, most = zlib.decompressobj(), bytearray(), size + 8
    for start in range(0, len(data), _BLOCK):
        progress(start / len(data), "Reading")
        if len(whole) < most and not unpacker.eof:
            whole += unpacker.decompress(data[start : start + _BLOCK], most - len(whole))
    if not unpacker.eof and not size <= len(whole) < most:
        raise ValueError("a variable is cut short")
    if 0 < size - len(whole) < 8:  # Octave counts padding that it does not write after a very short text
        whole += bytes(size - len(whole))
    return memoryview(whole)


def _variables(content: memoryview, progress: Progress) -> Iterator[tuple[str, Array]]:
    order = {b"IM": "<", b"MI": ">"}[bytes(content[126:128])]
    elements, sizes, declared, budget = [], [], Budget(), Budget()
    for kind, data in _elements(content[128:], order):
        declared.count()
        elements.append((kind, data))
        head = zlib.decompressobj().decompress(data[: 2 * _HEAD], _HEAD) if kind == _COMPRESSED else b""
        sizes.append(struct.unpack_from(order + "II", head)[1] if kind == _COMPRESSED else len(data))
        limits.check_file(sizes[-1], "Unpacked, the file")
        if len(head) > 8:  # the limits hold before anything is unpacked
            _declare(declared, *_heading(_elements(memoryview(head)[8:], order), order), sizes[-1])
    limits.check_file(sum(sizes), "Unpacked, the file")
    for index, ((kind, data), size) in enumerate(zip(elements, sizes, strict=True)):
        if kind == _COMPRESSED:
            kind, data = next(_elements(_unpacked(data, size + 8, share(progress, index, len(sizes))), order))
        if kind != _ARRAY:
            raise ValueError("it holds something that is no variable")
        name, named = _variable(data, order, budget)
        if name:  # the one without is MATLAB's own store of objects
            yield from nesting.under(name, named).items()


def _claims(file: DataFile) -> bool:
    if file.start.startswith(b"Octave-1-"):
        raise InputError("This is Octave's binary format. In Octave, load it and save it again with: save -v7 NAME.mat")
    binary = b"\0" in file.start or file.start.startswith(b"MATLAB 5.0")
    return binary and (file.start.startswith(b"MATLAB") or file.path.suffix.lower() == ".mat")


def _unpack(file: DataFile) -> dict[str, Array]:
    kind = "MATLAB file"
    with files.reading(file.path) as stream, files.damage_reported(kind), warnings.catch_warnings(action="ignore"):
        if 0 not in file.start[:4]:
            return dict(_variables(memoryview(stream.read()), file.progress))
        from scipy.io import loadmat

        return {name: value for name, value in loadmat(stream).items() if isinstance(value, np.ndarray)}


CONTAINER = Container(_claims, _unpack)
