"""The status bar's progress display and buttons."""

from collections.abc import Callable

from PySide6.QtWidgets import QLabel, QProgressBar, QPushButton, QWidget

from musicgui.gui.running.worker import Worker
from musicgui.gui.widgets.fields import button
from musicgui.gui.widgets.layouts import STRETCH, TIGHT, hbox


def status_button(title: str, tip: str, act: Callable[[], object]) -> QPushButton:
    """Make a button that is low enough for the status bar."""
    low = button(title, tip, act)
    low.setFixedHeight(low.fontMetrics().height() + 6)
    return low


class Activity(QWidget):
    """Shows a job's progress and Cancel, once it has run long enough to report any."""

    def __init__(self, worker: Worker, cancel: Callable[[], object], *controls: QWidget) -> None:
        super().__init__()
        self._worker = worker
        self.step, self.bar = QLabel(), QProgressBar(maximum=1000, textVisible=False)
        self.bar.setAccessibleName("Progress")
        self.bar.setFixedSize(140, 12)
        self.cancel = status_button("Cancel", "Stop this work. What is shown stays.", cancel)
        hbox(STRETCH, self.step, self.bar, *controls, self.cancel, on=self, margins=TIGHT)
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
