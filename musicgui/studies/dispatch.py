"""Hands tasks to a pool, retries those whose worker died, and reports the progress."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from typing import Any

from musicgui.base.errors import InputError
from musicgui.base.progress import Progress
from musicgui.studies.cluster import OtherVersion
from musicgui.studies.pools import Pool, Task

_QUEUED = 4  # tasks handed out for each worker; the rest are not even made yet


class ProgressMeter:
    """Estimates the time left. The rate is measured from the first result on, since workers take a while to start."""

    def __init__(self, done: int, total: int, things: str) -> None:
        self.done, self._total, self._things = done, total, things
        self._since: tuple[float, int] | None = None

    def count(self) -> None:
        self.done += 1
        self._since = self._since or (time.monotonic(), self.done)

    def report(self, progress: Progress, waiting: bool = False) -> None:
        text = f"{self.done} of {self._total} {self._things}"
        if waiting:
            text += ", waiting for workers"
        elif self._since and self.done > self._since[1] + 2:
            left = (time.monotonic() - self._since[0]) / (self.done - self._since[1]) * (self._total - self.done)
            text += f", {left / 60:.0f} min left" if left > 100 else f", {left:.0f} s left"
        progress(self.done / self._total, text)


def _cause(error: BaseException) -> str:
    if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":  # the second is Dask's
        return "Its worker died, as happens when memory runs out or a file is damaged."
    return f"{type(error).__name__}: {error}"


def outcomes(
    pool: Pool, waiting: Iterator[Task], attempts: int, idle: Callable[[bool], None]
) -> Iterator[tuple[list[Any], bool]]:
    """Yield each task's rows as they arrive, and whether it crashed at every attempt.

    One that is tried again runs alone, so that it can take no other down.
    """
    running: dict[Any, tuple[Task, int]] = {}
    again: deque[tuple[Task, int]] = deque()
    workers, asked = 0, -1.0
    while True:
        if time.monotonic() - asked > 1:
            workers, asked = pool.workers(), time.monotonic()
        if again and not running:
            task, attempt = again.popleft()
            running[pool.submit(task)] = task, attempt
        while not again and len(running) < _QUEUED * max(workers, 1):
            if any(attempt > 1 or future.done() for future, (_, attempt) in running.items()):
                break
            if (fresh := next(waiting, None)) is None:
                break
            running[pool.submit(fresh)] = fresh, 1
        if not running:
            return
        idle(not workers)
        if not (finished := [future for future in running if future.done()]):
            time.sleep(0.03)
        for future in finished:
            task, attempt = running.pop(future)
            try:
                rows, crashed = pool.result(future), False
            except OtherVersion:
                raise
            except InputError as error:
                rows, crashed = task.failed(str(error)), False
            except (Exception, CancelledError) as error:
                if attempt < attempts:
                    again.appendleft((task, attempt + 1))
                    continue
                rows, crashed = task.failed(_cause(error)), True
            yield rows, crashed
