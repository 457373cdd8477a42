"""Decides whether the result is the open document's, and what to say or ask if it is not."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from musicgui.gui.running.runner import Runner
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame

_STATUS_DELAY = 400  # milliseconds that an update may take without a status, so that a quick one does not flash


class Status(NamedTuple):
    """A status that is shown over the views and in the result panel."""

    text: str
    hides: bool = False  # what is shown belongs to another file
    remedy: str = ""  # the title of a button for `Freshness.remedy`
    blocks: bool = False  # the mouse must not reach the views, where it would edit the previous document
    provisional: bool = False  # what is shown comes from the running fit, so it is not dimmed


class Freshness(QObject):
    """Keeps `status` up to date. It is None while the result is current."""

    changed = Signal()

    def __init__(self, document: Document, runner: Runner, name: Callable[[], str]) -> None:
        """`name` returns the open document's name."""
        super().__init__(runner)
        self._document, self._runner, self._name = document, runner, name
        self.status: Status | None = None
        self._not_opened = ""
        self._delay = QTimer(self, singleShot=True, interval=_STATUS_DELAY)
        self._delay.timeout.connect(lambda: self._update_status(late=True))
        runner.not_opened.connect(self._note_failure)
        for signal in (document.changed, runner.frame_ready):
            signal.connect(self._note_failure)
        for signal in (runner.state_changed, document.drag_ended):
            signal.connect(self._update_status)

    def remedy(self) -> None:
        """Do what the status's button offers."""
        if self._runner.provisional:
            self._runner.stop_and_keep()
        elif self._not_opened:
            self._note_failure()
        else:
            self._runner.update()

    def _note_failure(self, name: str = "") -> None:
        self._not_opened = name
        self._update_status()

    def _immediate_status(self) -> Status | None:
        """Return the status to show at once, if any. An ordinary update has none, since it may be quick."""
        runner = self._runner
        if runner.opening:
            self._not_opened = ""
        if runner.provisional:
            state = "is still running" if runner.stoppable else "is stopping"
            text = f"Provisional: the fit of {runner.opening or self._name()} {state}."
            remedy = "Stop and keep" * runner.stoppable
            return Status(text, remedy=remedy, blocks=bool(runner.opening), provisional=True)
        if runner.opening:
            return Status(f"Opening {runner.opening}…", hides=True)
        if self._not_opened and runner.frame:
            return Status(f"{self._not_opened} was not opened. This is still {self._name()}.", remedy="Go on with it")
        if runner.other_document:
            if runner.settled:
                return Status(f"There is no result for {self._name()}.", hides=True, remedy="Update")
            return Status(f"Computing {self._name()}…", hides=True)
        if runner.outdated:
            return Status("The result is out of date.", remedy="Update")
        return None

    def _update_status(self, *, late: bool = False) -> None:
        """Recompute the status. An update under way gets one only when it is `late`."""
        runner, status = self._runner, self._immediate_status()
        if status or not runner.frame or runner.current or (self._document.dragging and runner.live):
            self._delay.stop()
        elif late or self.status:
            status = None if runner.previewed else Status("The result is out of date. Updating…")
        elif not self._delay.isActive():
            self._delay.start()
        if status != self.status:
            self.status = status
            self.changed.emit()


def _explanation(runner: Runner) -> tuple[str, str]:
    """Say why the result cannot be used at once: a headline, and a detail."""
    if runner.provisional:
        return "The fit is still running.", "What is shown is provisional."
    if runner.opening:
        return "Another file is being opened.", "The result that is shown belongs to the one before."
    if runner.other_document or not runner.frame:
        return "There is no result yet.", ""
    if runner.frame.quick:
        return "The result is out of date.", "The picture is a rough preview, without the fit."
    return "The result is out of date.", "It was computed before your last changes."


def with_result(parent: QWidget, runner: Runner, use: Callable[[Frame], object], verb: str = "Export") -> None:
    """Call `use` with the result if it is current, and else ask whether to wait for it or take it as it is."""
    if runner.frame and runner.current and not (runner.opening or runner.provisional):
        use(runner.frame)
        return
    role, shown, (headline, detail) = QMessageBox.ButtonRole, runner.frame, _explanation(runner)
    box = QMessageBox(QMessageBox.Icon.Warning, "Result not ready", headline, parent=parent)
    box.setInformativeText(detail)
    update = box.addButton("&Wait for it" if runner.opening or runner.provisional else "&Update first", role.AcceptRole)
    stop = box.addButton("&Stop and keep", role.ActionRole) if runner.stoppable else None
    usable = shown and not (shown.quick or runner.other_document or runner.provisional)
    as_it_is = box.addButton(f"{verb} &as it is", role.DestructiveRole) if usable else None
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(update)
    box.exec()
    if stopping := stop is not None and box.clickedButton() is stop:
        runner.stop_and_keep()
    if stopping or box.clickedButton() is update:
        runner.when_current(use)
    elif shown and as_it_is and box.clickedButton() is as_it_is:
        use(shown)
    box.deleteLater()
