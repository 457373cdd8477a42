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
    """All on the disk that reading it may open."""
    others = [each for each in vars(options).values() if isinstance(each, Path)]
    return on_disk(path, options.members) + [file for each in others for file in on_disk(each)]


def stamps(*paths: Path) -> tuple[object, ...]:
    """Changes when one of the files does."""
    states = {path: path.stat() for path in paths if os.path.isfile(path)}
    return tuple((path, each.st_mtime_ns, each.st_ctime_ns, each.st_size) for path, each in states.items())


def read(path: Path, options: ReadOptions, progress: Progress = silent) -> Imported:
    """What is still in use anywhere is shared, so it must not be changed."""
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
    """For a caller that only takes a look, before the run that needs the data."""
    _ahead.append(known := read(path, options))
    return known
