"""Opening and saving files, with errors that a user can act on."""

import codecs
import errno
import io
import os
import shutil
import sys
import uuid
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from musicgui.base import limits
from musicgui.base.errors import InputError
from musicgui.base.messages import Message
from musicgui.base.progress import Cancelled
from musicgui.io.disk import packed

_IN_USE = (32, 33)  # Windows' ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class MissingFile(InputError):
    def __init__(self, path: Path) -> None:
        super().__init__(f"The file {path} does not exist. Check its name and folder.")
        self.path = path


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are read as code page 1252. All Windows pages agree on digits, ° and µ."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.start + 1].decode("cp1252", "replace"), error.start + 1


codecs.register_error("musicgui-windows", _as_windows_text)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[BinaryIO, int]]:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder or a device, not a file. Choose a file.")
        with packed.opened(path) as (stream, size):
            if not size:
                raise InputError("The file is empty. Save the data again.")
            yield stream, size
    except FileNotFoundError:
        raise MissingFile(path) from None
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror or error}. Check it and its permissions.") from None


@contextmanager
def reading(path: Path) -> Iterator[BinaryIO]:
    """Open a file that is neither empty nor past the size limit. It may be gzipped, or a member of a zip archive."""
    with _opened(path) as (stream, _):
        yield stream


def size_of(path: Path) -> int:
    """Return a file's size once it is unpacked."""
    with _opened(path) as (_, size):
        return size


@contextmanager
def named(path: Path) -> Iterator[None]:
    """Put the file's name before any message about it."""
    try:
        yield
    except InputError as error:
        if not isinstance(error, MissingFile):
            error.args = (Message(f"{path.name}: ", error),)
        raise
    except OSError as error:  # even asking whether such a path exists raises
        if error.errno not in (errno.ENAMETOOLONG, errno.EACCES):
            raise
        raise InputError(f"{path.name[:60]} cannot be reached: {error.strerror}. Check its path.") from None


@contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """Turn whatever another library's reader raises on a damaged file into an `InputError`."""
    try:
        yield
    except (InputError, Cancelled):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise InputError(f"This is not a readable {kind} ({cause}). It may be damaged; save it again.") from None


def archive_names(stream: BinaryIO) -> list[str]:
    """The members of a zip archive whose unpacked size is within the limit."""
    with damage_reported("archive"), zipfile.ZipFile(stream) as archive:
        limits.check_file(sum(member.file_size for member in archive.infolist()), "Unpacked, the file")
        return archive.namelist()


def as_text(stream: BinaryIO) -> io.TextIOWrapper:
    """Decode by the byte-order mark, or by the zero bytes of UTF-16. Any line end becomes a newline."""
    start = stream.read(512)
    stream.seek(0)
    encoding = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if encoding is None and start.count(0) > len(start) / 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return io.TextIOWrapper(stream, encoding or "utf-8-sig", "replace" if encoding else "musicgui-windows")


@contextmanager
def saving(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which replaces `path` only once it is whole and on the disk."""
    if path.exists() and not path.is_file() and not path.is_dir():  # a pipe or a terminal
        yield path
        return
    target = path.resolve()
    temporary = target.with_name(f".{target.stem[:100]}.{uuid.uuid4().hex[:8]}{path.suffix}")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "the file is read-only")
        temporary.touch()
        yield temporary
        with temporary.open("rb+") as stream:
            os.fsync(stream.fileno())
        if target.is_file():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _held_open(path: Path, error: OSError) -> bool:
    """Windows often says only that access is denied. If the file is not marked read-only, a program holds it."""
    code = getattr(error, "winerror", None)
    if code in _IN_USE or error.errno == errno.EBUSY:
        return True
    refused = error.filename2 or error.filename or path  # if it is the temporary file, the folder is at fault
    return (
        (sys.platform == "win32" or code is not None)
        and error.errno == errno.EACCES
        and os.path.realpath(refused) == os.path.realpath(path)
        and os.path.isfile(path)
        and os.access(path, os.W_OK)
    )


def cannot_write(path: Path, error: OSError) -> InputError:
    cause = {
        errno.ENOSPC: "the disk is full. Free some space, or save elsewhere",
        errno.ENOENT: "its folder does not exist. Create it, or save elsewhere",
        errno.EACCES: "the file or its folder is read-only. Save elsewhere, or change the permissions",
        errno.EROFS: "the disk is read-only. Save elsewhere",
    }.get(error.errno or 0, f"{error.strerror or error}. Save elsewhere")
    if _held_open(path, error):
        cause = "it seems to be open in another program, such as Excel. Close it there, or save elsewhere"
    return InputError(f"{path} could not be saved: {cause}. What was saved before is unchanged.")


@contextmanager
def write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise cannot_write(path, error) from None


def save_text(path: Path, text: str) -> None:
    with saving(path) as temporary:
        temporary.write_text(text, "utf-8", "replace", newline="")
