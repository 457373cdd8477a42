"""Safe access to an HDF5 file, which MATLAB's v7.3 also is.

Nothing outside the file is ever read: links are passed over, and external storage and virtual datasets refused.
"""

import math
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.progress import Progress, silent
from musicgui.io.disk import files
from musicgui.io.format import DataFile

if TYPE_CHECKING:
    import h5py

_MARK = b"\x89HDF\r\n\x1a\n"
_HEAP = b"GCOL\x01"
_BLOCK = 2**21  # numbers that are read between two reports of progress
_MOST_OBJECTS = 200_000  # MFMC has a few for each element
_MOST_CHUNKS = 2**18  # HDF5 takes some kilobytes for each while it reads
_BUILT_IN_FILTERS = (1, 2, 3, 4, 5, 6, 32000)  # for any other, HDF5 would look for a plug-in to run


def claims(file: DataFile) -> bool:
    if file.start.startswith(_MARK) or from_matlab(file):
        return True
    with files.reading(file.path) as stream:  # a block of the writer's own may come first
        return any(stream.seek(2**power) and stream.read(8) == _MARK for power in range(9, 17))


def from_matlab(file: DataFile) -> bool:
    return file.start.startswith(b"MATLAB 7.3")


class _Guarded:
    """A file whose heaps of text are checked as HDF5 reads them, since it loops for ever on a damaged one."""

    def __init__(self, stream: BinaryIO) -> None:
        self.read, self.seek, self.tell = stream.read, stream.seek, stream.tell

    def readinto(self, buffer: Any) -> int:
        start, data = self.tell(), self.read(len(buffer))
        if data.startswith(_HEAP):
            self._check_heap(start, int.from_bytes(data[8:16], "little"))
            self.seek(start + len(data))
        memoryview(buffer)[: len(data)] = data
        return len(data)

    def _check_heap(self, start: int, size: int) -> None:
        """Each entry has 16 bytes with its number and its length. Number 0 is free space, and counts them in."""
        at = 16
        while at + 16 <= size:
            self.seek(start + at)
            number, length = struct.unpack("<H6xQ", self.read(16))
            at += (taken := 16 + length + -length % 8 if number else length)
            if taken < 16 or at > size:
                raise ValueError("its store of text is broken")


@contextmanager
def opened(file: DataFile) -> Iterator["h5py.File"]:
    import h5py

    kind = "MATLAB v7.3 file" if from_matlab(file) else "HDF5 file"
    with files.reading(file.path) as stream, files.damage_reported(kind), h5py.File(_Guarded(stream), "r") as root:
        yield root


def member(group: "h5py.Group", name: str) -> Any:
    """The group or dataset of this name; None if there is none, or only a link to one."""
    import h5py

    return inside(group[name]) if isinstance(group.get(name, getlink=True), h5py.HardLink) else None


def inside(node: Any) -> Any:
    """Return the node, or refuse it if part of it is stored in another file."""
    import h5py

    if isinstance(node, h5py.Dataset) and (node.is_virtual or node.external):  # even its shape may open other files
        raise InputError(f"{node.name} is stored in other files, which are never opened. Save all in one file.")
    return node


def is_dataset(node: object) -> bool:
    import h5py

    return isinstance(node, h5py.Dataset)


def walk(root: "h5py.Group", progress: Progress = silent) -> Iterator[tuple[str, Any]]:
    """Every group and dataset, with a name like `s.F`. MATLAB's stores for cells and objects are left out."""
    import h5py

    waiting, seen, count = [("", root)], {root.id}, 0
    while waiting:
        prefix, group = waiting.pop()
        for name in group:
            if (count := count + 1) > _MOST_OBJECTS:
                raise InputError(f"The file holds over {_MOST_OBJECTS:,} objects. Save the measurement alone.")
            progress(0, "Reading")
            node = None if name.startswith("#") else member(group, name)
            if isinstance(node, h5py.Group) and node.id not in seen:
                seen.add(node.id)
                waiting.append((f"{prefix}{name}.", node))
                yield prefix + name, node
            elif is_dataset(node):
                yield prefix + name, node


def values(dataset: "h5py.Dataset", progress: Progress = silent, at: tuple[int, ...] = ()) -> Array:
    """Read a whole dataset, or the part at these leading indices."""
    settings = dataset.id.get_create_plist()
    if any(settings.get_filter(index)[0] not in _BUILT_IN_FILTERS for index in range(settings.get_nfilters())):
        raise InputError(f"{dataset.name} is compressed by a plug-in. Save it with gzip, or without compression.")
    if dataset.shape is None:
        return np.empty(0)
    shape, chunk = dataset.shape[len(at) :], dataset.chunks or (1,) * dataset.ndim
    limits.check_file(max(math.prod(shape), math.prod(chunk)) * dataset.dtype.itemsize, "An array in the file")
    if dataset.chunks and math.prod(shape) > _MOST_CHUNKS * math.prod(chunk[len(at) :]):
        raise InputError(f"{dataset.name} is stored in over {_MOST_CHUNKS:,} chunks. Save it with larger ones.")
    if math.prod(shape) <= _BLOCK:
        return np.asarray(dataset[at])
    axis = max(range(len(shape)), key=lambda each: shape[each] / chunk[len(at) + each] if dataset.chunks else -each)
    unit = chunk[len(at) + axis]
    rows = max(1, _BLOCK * shape[axis] // math.prod(shape) // unit) * unit
    whole = np.empty(shape, dataset.dtype)
    for start in range(0, shape[axis], rows):
        progress(start / shape[axis], "Reading")
        block = (slice(None),) * axis + (slice(start, start + rows),)
        whole[block] = dataset[at + block]
    return whole


def addresses(references: "h5py.Dataset") -> Array:
    """A number for each object reference, which is the same for those that lead to the same object."""
    import h5py

    found = np.empty(references.shape, np.uint64)
    references.id.read(h5py.h5s.ALL, h5py.h5s.ALL, found, h5py.h5t.STD_REF_OBJ)
    return found.ravel()


def text(value: object) -> str:
    """An attribute's text, however it is stored; empty for anything else."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bytes):
        value = value.decode("utf-8", "replace")
    return value.strip("\0 ") if isinstance(value, str) else ""
