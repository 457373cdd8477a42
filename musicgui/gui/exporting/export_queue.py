"""Writes exports one after another, and reports how each one ended."""

from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QWidget

from musicgui.base.errors import InputError, first_few
from musicgui.base.progress import Cancelled, Progress
from musicgui.gui.running.worker import Job, Worker
from musicgui.gui.widgets.fields import Note
from musicgui.gui.widgets.layouts import vbox

Write = Callable[[Progress], object]


class ExportQueue(Worker):
    """A worker for exports alone, so that an edit does not cancel one. Use `add`, not `submit`."""

    said = Signal(str)
    failed = Signal(object)  # an InputError, which names all that failed since the queue was last empty

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._queue: deque[tuple[Path, Write]] = deque()  # the first is being written
        self._failures: list[str] = []
        self._unwanted: object = None  # the entry that is to stop
        self.dialog: QDialog | None = None
        self.busy_changed.connect(self._go_on)

    @property
    def names(self) -> list[str]:
        return [path.name for path, _ in self._queue]

    def add(self, path: Path, write: Write) -> None:
        if not self._queue:
            self._failures = []
        self._queue.append((path, write))
        self.said.emit(f"Exporting {first_few(self.names)}…")
        if len(self._queue) == 1:
            self._start()

    def cancel_first(self) -> None:
        """Cancel the running export, unless it is too far along. Those behind it go on."""
        self._unwanted = self._queue[0] if self._queue else None

    def _start(self) -> None:
        entry = path, write = self._queue[0]

        def work(progress: Progress) -> object:
            def report(done: float, step: str) -> None:
                if entry is self._unwanted:
                    raise Cancelled
                progress(done, step)

            try:
                write(report)
            except Cancelled:
                return f"The export of {path.name} was cancelled."
            return f"Saved {path}"

        self.submit(Job(work, self._ended_well, partial(self._ended_badly, path)))

    def _ended_well(self, text: str) -> None:
        self._queue.popleft()
        self.said.emit(text)

    def _ended_badly(self, path: Path, error: InputError) -> None:
        self._queue.popleft()
        self._failures.append(str(error) if path.name in str(error) else f"{path.name} was not saved. {error}")
        self.said.emit("")
        self.failed.emit(InputError(" ".join(self._failures)))

    def _deliver(self, job: Job, value: object) -> None:
        if isinstance(value, Exception) and not isinstance(value, InputError | MemoryError) and not job.cancelled:
            job.failed(InputError("The fault is musicgui's own."))  # which the application's handler then logs
        super()._deliver(job, value)

    def _go_on(self, busy: bool) -> None:
        if self._queue and not self.busy:
            self._start()
        elif not self._queue and self.dialog:
            self.dialog.done(not self._failures)

    def may_close(self) -> bool:
        """Wait for the exports, unless the user declines, and tell whether to close. A failure keeps the window."""
        if not self._queue:
            return True
        if self.dialog:
            return False
        dialog = self.dialog = QDialog(self._window)
        dialog.setWindowTitle("Finishing exports")
        text = f"The window closes once these are saved: {first_few(self.names)}."
        buttons = QDialogButtonBox()
        buttons.addButton("Close without them", QDialogButtonBox.ButtonRole.AcceptRole).setAutoDefault(False)
        buttons.addButton("Keep the window open", QDialogButtonBox.ButtonRole.RejectRole).setDefault(True)
        buttons.accepted.connect(dialog.accept)
        buttons.rejected.connect(dialog.reject)
        vbox(Note(text, QPalette.ColorRole.WindowText), QProgressBar(maximum=0), buttons, on=dialog)
        closing, self.dialog = bool(dialog.exec()), None
        dialog.deleteLater()
        if closing:
            self._queue.clear()
        return closing
