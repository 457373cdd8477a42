"""Gzipped files and the members of zip archives, as streams. Nothing is ever unpacked under its own name.

A member's path is its archive's with its name added, as in `scan.zip/phi_030.txt`.
"""

import functools
import gzip
import io
import shutil
import stat
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path, PureWindowsPath
from typing import BinaryIO, cast

from musicgui.base import limits
from musicgui.base.errors import InputError

GZIP, ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
MOST_ENTRIES = 20_000  # in a folder or an archive: a file for each of 4,096 directions, and what lies beside them
_DIRECTORY = 400 * MOST_ENTRIES  # bytes of an archive's list of contents, which is read whole
_SMALL = 2**25  # bytes that may be unpacked whatever the ratio, and held in memory
_RATIO = 200  # tables of numbers shrink by 3 to 30 times; only filler nears deflate's best of 1,030
_BLOCK = 2**20
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError)

Archive = tuple[zipfile.ZipFile, dict[str, zipfile.ZipInfo]]
_held: ContextVar[tuple[Path, Archive] | None] = ContextVar("held", default=None)


def check_unpacked(size: int, packed: int) -> None:
    limits.check_file(size, "Unpacked, the file")
    if size > max(_SMALL, _RATIO * packed):
        raise InputError(
            f"Unpacked, this would grow past the limit of {_RATIO} times its size, which measurements do not. "
            "If you trust it, unpack it yourself and open what comes out."
        )


def _damaged(error: Exception) -> InputError:
    cause = " ".join(str(error).split())[:100] or "it ends too early"
    return InputError(f"The packed data are damaged or cut short ({cause}). Copy or pack the file again.")


class _Listing(io.FileIO):
    """zipfile reads an archive's whole list of contents in one go, before it can be counted."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > _DIRECTORY:
            raise too_many_entries()
        return super().read(size)


def too_many_entries() -> InputError:
    return InputError(
        f"It holds more than the limit of {MOST_ENTRIES:,} files. Put the measurement's files in a folder of their own."
    )


@contextmanager
def archive(path: Path) -> Iterator[Archive]:
    """Open a zip archive and index its members. Nested calls reuse the open archive."""
    if (held := _held.get()) and held[0] == path:
        yield held[1]
        return
    with _Listing(path) as stream:
        try:
            opened = zipfile.ZipFile(stream)
        except InputError:
            raise
        except (*_DAMAGE, ValueError, NotImplementedError, OSError) as error:
            raise _damaged(error) from None
        if len(opened.infolist()) > MOST_ENTRIES:
            raise too_many_entries()
        named = [(member.filename.replace("\\", "/").removeprefix("./"), member) for member in opened.infolist()]
        members = {name: member for name, member in named if name and not name.endswith("/")}
        token = _held.set((path, (opened, members)))
        try:
            yield opened, members
        finally:
            _held.reset(token)


def stays_inside(name: str, member: zipfile.ZipInfo) -> bool:
    """False for a link, and for a name that leads out of the archive on any system."""
    odd = {"", ".", ".."} & set(name.split("/")) or any(PureWindowsPath(part).drive for part in name.split("/"))
    return not odd and not stat.S_ISLNK(member.external_attr >> 16)


def holder(path: Path) -> Path:
    """The file on the disk: the archive of a member, or else the path itself."""
    if path.exists():
        return path
    return next((parent for parent in path.parents if parent.is_file() and zipfile.is_zipfile(parent)), path)


@contextmanager
def _stored(path: Path) -> Iterator[tuple[BinaryIO, int, int]]:
    """Open a file or an archive's member. Yield the stream, its size, and its compressed size."""
    if (outer := holder(path)) == path:
        with path.open("rb") as stream:
            yield stream, (size := path.stat().st_size), size
        return
    with archive(outer) as (opened, members):
        name = path.relative_to(outer).as_posix()
        if name not in members or not stays_inside(name, members[name]):
            raise FileNotFoundError
        member = members[name]
        if member.flag_bits & 1:
            raise InputError("The archive has a password. Unpack it, and open what comes out.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others cannot be read in steps
            raise InputError("The archive is packed by an unusual method. Unpack it, and open what comes out.")
        room = min(member.compress_size, outer.stat().st_size)
        check_unpacked(member.file_size, room)
        try:
            inside = opened.open(member)
        except (ValueError, NotImplementedError, OverflowError) as error:
            raise _damaged(error) from None
        with inside:
            yield cast(BinaryIO, inside), member.file_size, room


def _begins(stream: BinaryIO) -> bytes:
    start = stream.read(512)
    stream.seek(0)
    return start


@functools.lru_cache(64)
def _gunzipped_size(path: Path, stamp: tuple[int, ...]) -> int:
    """Count the unpacked bytes, since the size in a gzip file wraps at 4 GB and may be false."""
    size = 0
    with _stored(path) as (stream, _, room), gzip.GzipFile(fileobj=stream) as inside:
        while block := inside.read(_BLOCK):
            check_unpacked(size := size + len(block), room)
    return size


@contextmanager
def opened(path: Path) -> Iterator[tuple[BinaryIO, int]]:
    """Open a file's unpacked contents. Yield the stream and its size, which is within the limit."""
    try:
        with ExitStack() as stack:
            stream, size, _ = stack.enter_context(_stored(path))
            limits.check_file(size)
            if _begins(stream).startswith(GZIP):
                state = holder(path).stat()
                size = _gunzipped_size(path, (state.st_mtime_ns, state.st_ctime_ns, state.st_size, state.st_ino))
                stream = cast(BinaryIO, stack.enter_context(gzip.GzipFile(fileobj=stream)))
            if not isinstance(stream, io.BufferedReader) and (size <= _BLOCK or b"\0" in _begins(stream)):
                # Binary formats jump about, and a packed stream starts again at each step back.
                copy = stack.enter_context(io.BytesIO() if size <= _SMALL else tempfile.TemporaryFile())  # noqa: SIM115
                shutil.copyfileobj(stream, copy, _BLOCK)
                stream, size = cast(BinaryIO, copy), copy.tell()
                stream.seek(0)
            yield stream, size
    except _DAMAGE as error:
        raise _damaged(error) from None
