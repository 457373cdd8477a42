"""The named arrays in .npy and .npz files. Nothing is ever unpickled."""

import math
import warnings
import zipfile
from typing import IO

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.progress import Progress, part
from musicgui.io.arrays.array_names import check_shape
from musicgui.io.containers.nesting import UNREAD
from musicgui.io.disk import files
from musicgui.io.format import Container, DataFile

_MARK = b"\x93NUMPY"


class _Watched:
    """A stream that reports how far numpy has read it."""

    def __init__(self, stream: IO[bytes], size: int, progress: Progress) -> None:
        self._stream, self._size, self._progress = stream, size, progress

    def read(self, count: int) -> bytes:
        self._progress(min(self._stream.tell() / self._size, 1), "Reading")
        return self._stream.read(count)


def _npy(stream: IO[bytes], size: int, progress: Progress, traces: bool = False) -> Array | None:
    """None for Python objects. `size` is the most that the stream can hold. Traces have limits of their own."""
    version = np.lib.format.read_magic(stream)
    read_header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        return None
    limits.check_file(math.prod(shape) * max(dtype.itemsize, 1), "An array in the file")
    if len(shape) > 1 and min(shape[-2:]) > 16 and not traces:
        limits.check_matrix(1, *shape[-2:])
    if dtype.kind == "c" and not traces:
        check_shape(shape)
    if math.prod(shape) * dtype.itemsize > size:
        raise InputError("The file is cut short: it is smaller than the array that it announces. Save it again.")
    stream.seek(0)
    return np.lib.format.read_array(_Watched(stream, size, progress), allow_pickle=False)


def _unpack(file: DataFile) -> dict[str, Array]:
    with files.reading(file.path) as stream, warnings.catch_warnings(action="ignore"):
        found: dict[str, Array | None]
        if not file.members:
            with files.damage_reported(".npy file"):
                found = {"F": _npy(stream, files.size_of(file.path), file.progress)}
        else:
            found = {}
            with files.damage_reported(".npz file"), zipfile.ZipFile(stream) as archive:
                traces = any(name.lower().endswith(("traces.npy", "time_data.npy")) for name in file.members)
                done, total = 0, max(sum(member.file_size for member in archive.infolist()), 1)
                for member in archive.infolist():
                    progress = part(file.progress, done / total, (done := done + member.file_size) / total)
                    if member.filename.endswith(".npy"):
                        with archive.open(member) as inside:
                            found[member.filename[: -len(".npy")]] = _npy(inside, member.file_size, progress, traces)
    plain = {name: array for name, array in found.items() if array is not None}
    usable = "traces" in plain or any(array.ndim > 1 and array.dtype.kind == "c" for array in plain.values())
    if len(plain) < len(found) and not usable:
        raise InputError("The file holds pickled Python objects, which are never loaded. Save plain numeric arrays.")
    return {name: UNREAD if array is None else array for name, array in found.items()}


def _claims(file: DataFile) -> bool:
    return file.start.startswith(_MARK) or any(name.endswith(".npy") for name in file.members)


CONTAINER = Container(_claims, _unpack)
