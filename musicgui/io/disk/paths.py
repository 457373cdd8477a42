"""Paths as a scenario holds them: relative, with forward slashes, and true where a folder is a link.

Outside Windows, `link/..` is the folder above the link's target, and not the one that holds the link.
"""

import os
from pathlib import Path

from musicgui.base.errors import InputError, shorten
from musicgui.io.disk import packed


def _same(one: str | Path, other: str | Path) -> bool:
    return os.path.realpath(one) == os.path.realpath(other)


def _in_real_folder(path: Path) -> Path:
    """A file that is itself a link keeps its name, which may tell its format or its angle."""
    return Path(os.path.normpath(Path(os.path.realpath(path.parent), path.name)))


def plain(path: Path) -> Path:
    """Make a path absolute and free of `..`, without changing where it leads."""
    short = Path(os.path.abspath(path))
    return short if _same(short, path) else _in_real_folder(path)


def written(path: Path, folder: Path | None) -> str:
    """Write a path relative to `folder`, or absolute if there is none or it is on another drive."""
    if folder is None:
        return path.absolute().as_posix()
    try:
        text = os.path.relpath(path, folder)
        if not _same(Path(os.path.realpath(folder), text), path):
            text = os.path.relpath(_in_real_folder(path), os.path.realpath(folder))
            text = text if _same(folder / text, path) else str(plain(path))
    except ValueError:
        text = str(plain(path))
    return Path(text).as_posix()


def exists(path: Path) -> bool:
    """Tell whether a path exists on the disk, or lies within an archive that does."""
    try:
        return os.path.exists(packed.holder(path))
    except (OSError, ValueError):
        return False


def found(text: str | os.PathLike[str], folder: Path) -> Path:
    """Resolve a written path. If nothing is there, read it as Windows would."""
    if not isinstance(text, str):
        return folder / text
    slashed = folder / text.replace("\\", "/")
    for path in (folder / text, slashed, Path(os.path.normpath(slashed))):
        if exists(path):
            return path
    if any(letter in text for letter in "\b\t\n\f\r"):
        raise InputError(f"In the path {shorten(text)}, a backslash was read as an escape. Write / in its place.")
    return slashed
