"""Where tasks run: in this process, in a pool of processes, or on a Dask cluster; and how they are handed out."""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Protocol

from musicgui._accelerate import serial_in_children
from musicgui.base.errors import InputError, whole
from musicgui.base.parallel import cores
from musicgui.base.progress import Cancelled, Progress
from musicgui.studies.cluster import Cluster, OtherVersion

_stop: Any = None  # in a worker process, the flag that cancels its task
_QUEUED = 4  # tasks handed out for each worker; the rest are not even made yet


class Task(Protocol):
    """A trial of a study, or a file of a series. It is pickled, and gives rows."""

    def run(self, progress: Progress) -> list[Any]: ...

    def failed(self, reason: str) -> list[Any]: ...


class Pool(Protocol):
    """Runs tasks, and gives a future for each."""

    def workers(self) -> int:
        return 1

    def submit(self, task: Task) -> Any: ...

    def result(self, future: Any) -> Any:
        return future.result()

    def close(self) -> None:
        return None


class InProcess(Pool):
    """Runs each task at once, in this process."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress

    def submit(self, task: Task) -> "Future[list[Any]]":
        future: Future[list[Any]] = Future()
        try:
            future.set_result(task.run(self._progress))
        except Cancelled:
            raise
        except Exception as error:
            future.set_exception(error)
        return future


def _start_worker(stop: Any) -> None:
    global _stop
    _stop = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to act on

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


def _run_in_worker(task: Task) -> list[Any]:
    def check(done: float, step: str) -> None:
        if _stop.value:
            raise Cancelled

    return task.run(check)


class Processes(Pool):
    """Runs tasks in spawned processes: forking one that runs Qt or BLAS threads is not safe."""

    def __init__(self, count: int) -> None:
        self._count, self._context = count, multiprocessing.get_context("spawn")
        self._stop = self._context.RawValue("b", 0)  # without a lock, which a killed worker could keep
        self._pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self._count, self._context, _start_worker, (self._stop,))

    def workers(self) -> int:
        return self._count

    @serial_in_children()  # a process is started when it is first needed
    def submit(self, task: Task) -> "Future[list[Any]]":
        try:
            return self._pool.submit(_run_in_worker, task)
        except BrokenProcessPool:  # a worker died
            self._pool.shutdown()
            self._pool = self._new_pool()
            return self._pool.submit(_run_in_worker, task)

    def close(self) -> None:
        self._stop.value = 1
        self._pool.shutdown(cancel_futures=True)


def open_pool(workers: int | None, scheduler: str | None, here: Progress | None = None) -> Pool:
    """Choose where tasks run. Given `here`, a single worker is this process, and reports its progress there."""
    if workers is not None:
        whole(workers, "The number of workers", 1)
    if scheduler:
        return Cluster(scheduler)
    count = min(workers or cores(), 61)  # Windows can wait for no more
    return InProcess(here) if here and count == 1 else Processes(count)


class ProgressMeter:
    """Estimates the time left. The rate is measured from the first result on, since workers take a while to start."""

    def __init__(self, done: int, total: int, things: str, progress: Progress) -> None:
        self.done, self._total, self._things, self._progress = done, total, things, progress
        self._since: tuple[float, int] | None = None

    def count(self) -> None:
        self.done += 1
        self._since = self._since or (time.monotonic(), self.done)

    def report(self, waiting: bool = False) -> None:
        text = f"{self.done} of {self._total} {self._things}"
        if waiting:
            text += ", waiting for workers"
        elif self._since and self.done > self._since[1] + 2:
            left = (time.monotonic() - self._since[0]) / (self.done - self._since[1]) * (self._total - self.done)
            text += f", {left / 60:.0f} min left" if left > 100 else f", {left:.0f} s left"
        self._progress(self.done / self._total, text)


def _cause(error: BaseException) -> str:
    if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":  # the second is Dask's
        return "Its worker died, as happens when memory runs out or a file is damaged."
    return f"{type(error).__name__}: {error}"


def outcomes(
    pool: Pool, waiting: Iterator[Task], attempts: int, meter: ProgressMeter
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
        meter.report(waiting=not workers)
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
            meter.count()
