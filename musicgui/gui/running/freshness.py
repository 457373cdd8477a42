"""Whether what is shown answers the open document, and if not, what to say about it."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QObject, QTimer, Signal

from musicgui.gui.running.runner import Runner
from musicgui.gui.state.document import Document

_GRACE = 400  # milliseconds that an update may take unmarked, so that a quick one does not flash


@dataclass(frozen=True)
class Mark:
    text: str
    hides: bool = False  # what is shown belongs to another file
    cure: str = ""  # the title of a button for `Freshness.cure`
    blocks: bool = False  # the mouse must not reach the views, where it would edit the document before
    provisional: bool = False  # what is shown comes from the running fit, so it is not dimmed


class Freshness(QObject):
    changed = Signal()

    def __init__(self, document: Document, runner: Runner, name: Callable[[], str]) -> None:
        """`name` gives the open document's."""
        super().__init__(runner)
        self._document, self._runner, self._name = document, runner, name
        self.mark: Mark | None = None
        self._not_opened = ""
        self._grace = QTimer(self, singleShot=True, interval=_GRACE)
        self._grace.timeout.connect(lambda: self._judge(late=True))
        runner.not_opened.connect(self._note_failure)
        for signal in (document.changed, runner.frame_ready):
            signal.connect(self._note_failure)
        for signal in (runner.state_changed, document.drag_ended):
            signal.connect(self._judge)

    def cure(self) -> None:
        if self._runner.provisional:
            self._runner.stop_and_keep()
        elif self._not_opened:
            self._note_failure()
        else:
            self._runner.update()

    def _note_failure(self, name: str = "") -> None:
        self._not_opened = name
        self._judge()

    def _lasting(self) -> Mark | None:
        """The mark for a state that no update under way is about to end."""
        runner = self._runner
        if runner.opening:
            self._not_opened = ""
        if runner.provisional:
            state = "is still running" if runner.stoppable else "is stopping"
            text = f"Provisional: the fit of {runner.opening or self._name()} {state}."
            return Mark(text, cure="Stop and keep" * runner.stoppable, blocks=bool(runner.opening), provisional=True)
        if runner.opening:
            return Mark(f"Opening {runner.opening}…", hides=True)
        if self._not_opened and runner.frame:
            return Mark(f"{self._not_opened} was not opened. This is still {self._name()}.", cure="Go on with it")
        if runner.foreign:
            if runner.settled:
                return Mark(f"There is no result for {self._name()}.", hides=True, cure="Update")
            return Mark(f"Computing {self._name()}…", hides=True)
        if runner.outdated:
            return Mark("The result is out of date.", cure="Update")
        return None

    def _judge(self, *, late: bool = False) -> None:
        runner, mark = self._runner, self._lasting()
        if mark or not runner.frame or runner.current or (self._document.dragging and runner.live):
            self._grace.stop()
        elif late or self.mark:
            mark = None if runner.previewed else Mark("The result is out of date. Updating…")
        elif not self._grace.isActive():
            self._grace.start()
        if mark != self.mark:
            self.mark = mark
            self.changed.emit()
