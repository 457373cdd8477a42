"""A data file is read once, however many parts of the program ask for it, until it or its options change."""

import copy
import os
from pathlib import Path
from weakref import WeakValueDictionary

from musicgui.base.progress import Progress, silent
from musicgui.io.choices.options import ReadOptions
from musicgui.io.choices.questions import Unanswered
from musicgui.io.importing import Imported, import_file
from musicgui.io.sets.listing import on_disk

_in_use: WeakValueDictionary[object, Imported] = WeakValueDictionary()
_ahead: list[Imported] = []  # keeps one in use until the next reading
_asked: dict[object, Unanswered] = {}  # the last file that left something open


def files_of(path: Path, options: ReadOptions) -> list[Path]:
    """List every file on the disk that reading this one may open."""
    others = [option for option in vars(options).values() if isinstance(option, Path)]
    return on_disk(path, options.members) + [file for other in others for file in on_disk(other)]


def stamps(*paths: Path) -> tuple[object, ...]:
    """Make a key that changes whenever one of the files does."""
    states = {path: path.stat() for path in paths if os.path.isfile(path)}
    return tuple((path, state.st_mtime_ns, state.st_ctime_ns, state.st_size) for path, state in states.items())


def read(path: Path, options: ReadOptions, progress: Progress = silent) -> Imported:
    """Read a file, or share the result that is still in use. The caller must not change it."""
    try:
        key = path, options, stamps(*files_of(path, options))
    except OSError:  # for the reader to word
        return import_file(path, options, progress)
    known = _in_use.get(key)
    _ahead.clear()
    if question := _asked.get(key):
        raise copy.copy(question)
    if known is None:
        _asked.clear()
        try:
            known = _in_use[key] = import_file(path, options, progress)
        except Unanswered as error:
            _asked[key] = copy.copy(error)  # without the traceback, which holds the file's contents
            raise
    return known


def read_ahead(path: Path, options: ReadOptions) -> Imported:
    """Read a file, and keep the result for the run that follows."""
    _ahead.append(known := read(path, options))
    return known
