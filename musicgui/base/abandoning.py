"""Cancelling work that cannot stop at once, such as a large call into LAPACK.

It runs on a thread of its own, while the caller reports its progress. Once cancelled it is left behind, and ends at
its next report.
"""

import atexit
import contextvars
import ctypes
import sys
import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import TypeVar

from musicgui.base.parallel import cores, one_core
from musicgui.base.progress import Cancelled, Progress

T = TypeVar("T")

LARGE = 300**2  # entries of a matrix whose SVD takes some 50 ms; Cancel may take 250
_POLL = 0.02  # seconds between reports
_MOST_LEFT = 1  # threads left behind beside which new work starts, since each may hold gigabytes

_left: list[threading.Thread] = []


def _still_running() -> list[threading.Thread]:
    return [thread for thread in _left if thread.is_alive()]


def abandonable(work: Callable[[Progress], T], entries: int, progress: Progress, step: str) -> T:
    """Run `work(progress)` so that Cancel need not wait for it. It must change nothing that others use.

    `entries` is the size of its largest matrix. Small work runs on the calling thread.
    """
    if entries < LARGE:
        return work(progress)
    latest, abandoned, single = (0.0, step), False, cores() == 1
    values: list[T] = []
    errors: list[BaseException] = []

    def note(done: float, step: str) -> None:
        nonlocal latest
        if abandoned:
            raise Cancelled
        latest = done, step

    def run() -> None:
        try:
            with one_core() if single else nullcontext():
                values.append(work(note))
        except BaseException as error:
            if not abandoned:
                errors.append(error)

    progress(*latest)
    while len(running := _still_running()) > _MOST_LEFT:
        running[0].join(_POLL)
        progress(*latest)
    thread = threading.Thread(target=contextvars.copy_context().run, args=[run], name="musicgui", daemon=True)
    thread.start()
    try:
        while thread.is_alive():
            thread.join(_POLL)
            progress(*latest)
    except BaseException:
        abandoned = True
        _left[:] = [*_still_running(), thread]
        raise
    if errors:
        raise errors.pop()
    return values.pop()


@atexit.register
def _leave_safely() -> None:
    """Keep OpenBLAS from freeing its buffers at exit while an abandoned call still uses them, which would crash.

    Windows stops all threads first. With glibc the process ends before that step, once Python has finished, and with
    the same status. Elsewhere, the call is waited for.
    """
    if sys.platform == "win32" or not (running := _still_running()):
        return
    library = ctypes.CDLL(None)
    if hasattr(library, "on_exit"):
        library.on_exit(library._exit, None)
    else:
        for thread in running:
            thread.join()
