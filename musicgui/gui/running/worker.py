"""A thread that does one job at a time. The newest job wins."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Qt, QThread, Signal

from musicgui.base.errors import InputError
from musicgui.base.progress import Cancelled, Progress

OnError = Callable[[InputError], None]


@dataclass(eq=False)
class Job:
    """`work` runs on the thread; `done` and `failed` run on the GUI thread, unless the job was cancelled."""

    work: Callable[[Progress], Any]
    done: Callable[[Any], None]
    failed: OnError
    brief: bool = False  # a newer brief job waits for this one; else a drag would never show a picture
    cancelled: bool = False


class Worker(QThread):
    """Runs jobs off the GUI thread, and reports their progress and results by signals."""

    progressed = Signal(float, str)
    busy_changed = Signal(bool)
    _ended = Signal(object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._wake = threading.Condition()
        self._waiting: Job | None = None
        self._open: list[Job] = []  # neither delivered nor cancelled; used only on the GUI thread
        self._stopping = False
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self._open)

    def has(self, job: Job) -> bool:
        """Tell whether the job is neither delivered nor cancelled."""
        return job in self._open

    def submit(self, job: Job) -> None:
        """Queue the job, and cancel older ones; but a running brief job is finished before another brief one."""
        with self._wake:
            if self._stopping:
                return
            for older in self._open:
                older.cancelled = not (job.brief and older.brief) or older is self._waiting
            self._open = [older for older in self._open if not older.cancelled] + [job]
            self._waiting = job
            self._wake.notify()
        if not self.isRunning():
            self.start()
        self.busy_changed.emit(True)

    def cancel(self) -> None:
        for job in self._open:
            job.cancelled = True
        self._open = []
        self.busy_changed.emit(False)

    def stop(self) -> None:
        """Cancel and join. No job is taken after this."""
        self.cancel()
        with self._wake:
            self._stopping = True
            self._wake.notify()
        self.wait()

    def run(self) -> None:
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._waiting or self._stopping)
                job, self._waiting = self._waiting, None
                if job is None or self._stopping:
                    return
            try:
                self._ended.emit(job, job.work(self._reporter(job)))
            except Cancelled:
                pass
            except Exception as error:
                self._ended.emit(job, error)

    def _reporter(self, job: Job) -> Progress:
        """Build the job's progress callback, which raises once the job is cancelled."""
        last = time.monotonic() + 0.15  # quick work shows no progress: drawing it would cost more than the work

        def report(done: float, step: str) -> None:
            nonlocal last
            if job.cancelled:
                raise Cancelled
            if time.monotonic() - last > 0.1:
                last = time.monotonic()
                self.progressed.emit(done, step)

        return report

    def _deliver(self, job: Job, value: object) -> None:
        """Pass a job's result or error to its callbacks, on the GUI thread."""
        if job.cancelled:
            return
        self._open.remove(job)
        try:
            if isinstance(value, InputError):
                job.failed(value)
            elif isinstance(value, MemoryError):
                job.failed(InputError("There is not enough memory. Use a coarser step or a smaller region."))
            elif isinstance(value, Exception):
                raise value  # a fault of ours, for the application's handler
            else:
                job.done(value)
        finally:
            self.busy_changed.emit(self.busy)
