"""Blocks of work on all cores.

BLAS threads speed up only the matrix products, and spin between them. Threads of our own, each with serial BLAS,
share out the element-wise work too, and give results that do not depend on the number of cores.
Apple's Accelerate cannot be limited from here: see `musicgui._accelerate`.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from musicgui.base.progress import Progress, silent

T = TypeVar("T")

_local = threading.local()


def cores() -> int:
    if getattr(_local, "single", False):
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  (scipy carries a BLAS of its own, which must be loaded to be found)

    return ThreadpoolController()


def _give_up_control() -> None:
    """Let other threads set limits: threadpoolctl 3.8 ignores them until this one has left a `with` block."""
    with _controller().limit():
        pass


class _SerialBlas:
    """The BLAS thread count belongs to the process, so the last user to leave restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit = _controller().limit(limits=1, user_api="blas")
                _give_up_control()
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()
                _give_up_control()


serial_blas = _SerialBlas()


@contextmanager
def one_core() -> Iterator[None]:
    """Keep this thread's work on one core, because other workers use the rest."""
    before = getattr(_local, "single", False)
    _local.single = True
    try:
        with serial_blas:
            yield
    finally:
        _local.single = before


def blocks(count: int, size: float) -> list[slice]:
    """Cut range(count) into nearly equal blocks of at most `size`, and at least one."""
    pieces = -(-count // max(int(size), 1))
    return [slice(count * piece // pieces, count * (piece + 1) // pieces) for piece in range(pieces)]


def run_all(
    work: Callable[[T], object], tasks: Sequence[T], progress: Progress = silent, step: str = "", *, alone: bool = False
) -> None:
    """Call `work` on every task. Progress is reported on the calling thread; an exception stops all threads."""
    waiting = iter(enumerate(tasks))
    stop = threading.Event()

    def drain(report: Progress) -> None:
        try:
            for index, task in waiting:
                report(index / len(tasks), step)
                work(task)
                if stop.is_set():
                    break
        finally:
            stop.set()

    helpers = 0 if alone else min(cores(), len(tasks)) - 1
    with serial_blas:
        if helpers < 1:
            drain(progress)
            return
        with ThreadPoolExecutor(helpers, "musicgui") as pool:
            futures = [pool.submit(drain, silent) for _ in range(helpers)]
            drain(progress)
        for future in futures:
            future.result()
