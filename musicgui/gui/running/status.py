"""The status bar: progress with Cancel, and whether the result is up to date."""

from collections.abc import Callable

from PySide6.QtWidgets import QHBoxLayout, QLabel, QProgressBar, QWidget

from musicgui.gui.running.worker import Worker
from musicgui.gui.widgets.fields import button


class Activity(QWidget):
    """Shows itself once a job has run long enough to report progress."""

    def __init__(self, worker: Worker, cancel: Callable[[], object]) -> None:
        super().__init__()
        self._worker = worker
        self.step, self.bar = QLabel(), QProgressBar(maximum=1000, textVisible=False)
        self.bar.setAccessibleName("Progress")
        self.bar.setFixedSize(140, 12)
        self.cancel = button("Cancel", "Stop this work. What is shown stays.", cancel)
        self.cancel.setFixedHeight(self.fontMetrics().height() + 6)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addStretch(1)
        for widget in (self.step, self.bar, self.cancel):
            row.addWidget(widget)
        self.hide()
        worker.progressed.connect(self._show)
        worker.busy_changed.connect(self._follow)

    def _show(self, done: float, step: str) -> None:
        if self._worker.busy:
            self.step.setText(step)
            self.bar.setValue(int(1000 * done))
            self.show()

    def _follow(self, busy: bool) -> None:
        if not busy:
            self.hide()
