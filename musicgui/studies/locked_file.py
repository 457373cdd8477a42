"""A file that one run appends its rows to, and that no second run can open meanwhile."""

import sys
from contextlib import suppress
from pathlib import Path

from musicgui.base.errors import InputError
from musicgui.io.disk import files

# Windows bars every other reader from a locked byte, so it is one far past the end, which 32 bits still reach.
_LOCKED_BYTE = 2**31 - 2


class LockedFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        with files.write_errors(path):
            self._stream = path.open("a+b", buffering=0)
        try:
            self._lock(True)
        except (BlockingIOError, PermissionError):
            self._stream.close()
            raise InputError(f"Another run is writing to {path}. Wait for it, or choose another file.") from None
        except OSError:  # some network file systems have no locks
            pass

    def _lock(self, on: bool) -> None:
        if sys.platform == "win32":
            import msvcrt

            self._stream.seek(_LOCKED_BYTE)
            msvcrt.locking(self._stream.fileno(), msvcrt.LK_NBLCK if on else msvcrt.LK_UNLCK, 1)
        else:
            import fcntl

            fcntl.flock(self._stream, fcntl.LOCK_EX | fcntl.LOCK_NB if on else fcntl.LOCK_UN)

    def lines_under(self, header: bytes) -> bytes | None:
        """Read the complete lines after the header; None if the file starts with anything else."""
        self._stream.seek(0)
        if not header.startswith(self._stream.read(len(header))):
            return None
        content = self._stream.read()
        return content[: content.rfind(b"\n") + 1]

    def cut(self, size: int) -> None:
        with files.write_errors(self.path):
            self._stream.truncate(size)

    def append(self, content: bytes) -> None:
        with files.write_errors(self.path):
            while content:
                content = content[self._stream.write(content) :]

    def rewrite(self, content: bytes) -> None:
        """Replace the content. If it is only shortened it is not written again, so a full disk cannot lose it."""
        self._stream.seek(0)
        same = len(content) if self._stream.read(len(content)) == content else 0
        self.cut(same)
        self.append(content[same:])

    def close(self) -> None:
        with suppress(OSError):  # Windows may take its time over a lock that is left to it
            self._lock(False)
        self._stream.close()
