"""Keeps the result in step with the document."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Event

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from musicgui import workflow
from musicgui.analysis.steps import Watcher
from musicgui.base.errors import InputError
from musicgui.base.memo import Memo
from musicgui.base.parallel import serial_blas
from musicgui.base.progress import Progress
from musicgui.gui.running.worker import Job, OnError, Worker
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame, frame_of, redrawn_frame
from musicgui.gui.state.listing import renumbered_error
from musicgui.io.choices.questions import Unanswered
from musicgui.io.importing import Imported
from musicgui.project.scenario import Scenario, Source, analysed_scene
from musicgui.project.view import View
from musicgui.workflow import preview_of

_DRAG_PAUSE = 250  # milliseconds without a move, after which a drag gets the full grid and the fit
# These two are seconds of the fit's processor time, so that a busy machine is not given more to draw.
_FIRST_FRAME_DELAY = 0.75  # a shorter fit shows only its result: no flicker, and no second image
_FRAME_INTERVAL = 0.25  # between provisional frames, each of which redraws all views


def _inputs(scenario: Scenario) -> Scenario:
    """Strip the scenario of the view settings that need no computation."""
    view = scenario.view
    return replace(scenario, view=View(view.scale, limits=view.limits, below_peak=view.below_peak, framed=view.framed))


def _only_recoloured(shown: Scenario, requested: Scenario | None, wanted: Scenario) -> bool:
    """Tell whether only the view has changed. A repeated request is no such case: it must reread the files."""
    return (requested or _inputs(shown)) != _inputs(wanted) and replace(shown, view=wanted.view) == wanted


def _drawn_as(shown: Scenario, wanted: Scenario) -> Scenario:
    """Take over the settings that only redraw the image, which apply even while live update is off."""
    analysis = replace(shown.analysis, corrected_image=wanted.analysis.corrected_image)
    return replace(shown, view=wanted.view, analysis=analysis)


def _watcher(show: Callable[[workflow.Run], None], stop: Event, paused: Callable[[], bool]) -> Watcher[workflow.Run]:
    """Build a watcher that leaves a quick fit alone, and shows a slow one at intervals."""
    due: float | None = None

    def is_due() -> bool:
        nonlocal due
        due = time.thread_time() + _FIRST_FRAME_DELAY if due is None else due
        return time.thread_time() >= due and not paused()

    def show_and_wait(run: workflow.Run) -> None:
        nonlocal due
        show(run)
        due = time.thread_time() + _FRAME_INTERVAL

    return Watcher(is_due, show_and_wait, stop.is_set)


class Runner(QObject):
    """Computes the document's `frame`. A slow fit's `provisional` frames are kept apart, so no export gets one."""

    frame_ready = Signal()
    provisional_changed = Signal()  # one has come, or was withdrawn with no result to follow it
    failed = Signal(object)  # an InputError; the last good frame stays
    state_changed = Signal()
    not_opened = Signal(str)  # the name of a file that failed; the document stays
    _fit_progressed = Signal(object, object, object)  # from the fitting thread: its job, its stop, and a frame

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self.worker = Worker(self)
        self.frame: Frame | None = None
        self.provisional: Frame | None = None
        self._fitting: tuple[Job, Event] | None = None  # the job that it comes from, and what stops its fit
        self.live = True
        self.other_document = False  # the views hold a frame of a document that is not open
        self._adopting = False
        self._shown_for: Scenario | None = None  # as requested, since a preview runs a simplified one
        self._opening: tuple[str, Job] | None = None
        self._waiting: list[Callable[[Frame], object]] = []
        self._memo = Memo()  # used only on the worker thread
        self._requested: Scenario | None = None
        self._drag_pause = QTimer(self, singleShot=True, interval=_DRAG_PAUSE)
        self._drag_pause.timeout.connect(self.update)
        self._fit_progressed.connect(self._show_provisional, Qt.ConnectionType.QueuedConnection)
        self.worker.busy_changed.connect(self._withdraw_provisional)
        self.worker.busy_changed.connect(self.state_changed)
        self.worker.busy_changed.connect(self._serve_waiting)
        document.replaced.connect(self._note_replacement)
        document.changed.connect(self._follow)
        document.drag_ended.connect(self._finish_drag)

    @property
    def settled(self) -> bool:
        """Whether nothing is being computed, or about to be."""
        return not self.worker.busy and not self._drag_pause.isActive()

    @property
    def current(self) -> bool:
        """Whether the frame is the full result of the document as it stands."""
        if self.frame is None or self.frame.quick or self.other_document:
            return False
        return _inputs(self.frame.run.scenario) == _inputs(self._document.scenario)

    @property
    def outdated(self) -> bool:
        """Whether the frame predates an edit of this document, and no update is under way."""
        return self.frame is not None and self.settled and not (self.current or self.other_document)

    @property
    def previewed(self) -> bool:
        """Whether the frame shows the document as it stands, if only as a preview or in other colours."""
        wanted = self._document.scenario
        return self._shown_for is not None and replace(self._shown_for, view=wanted.view) == wanted

    @property
    def opening(self) -> str:
        """The name of the file that is being read to take the document's place, if one is."""
        return self._opening[0] if self._opening and self.worker.has(self._opening[1]) else ""

    @property
    def stoppable(self) -> bool:
        return self._fitting is not None and not self._fitting[1].is_set()

    def stop_and_keep(self) -> None:
        """End the running fit's search. What it has found becomes the result."""
        if self._fitting:
            self._fitting[1].set()
            self.state_changed.emit()

    def when_current(self, use: Callable[[Frame], object]) -> None:
        """Update if need be, and then call `use`; but not if the update fails or is cancelled."""
        self._waiting.append(use)
        if self.settled and not self.current:
            self.update()
        self._serve_waiting()

    def _serve_waiting(self) -> None:
        """Hand the result to the callers of `when_current`, once the work has ended."""
        if not self.settled or not self._waiting:
            return
        if not self.current and self._requested != _inputs(self._document.scenario):
            self.update()  # edited meanwhile, with live update off
        else:
            waiting, self._waiting = self._waiting, []
            for use in waiting:
                if self.frame and self.current:
                    QTimer.singleShot(0, self, partial(self._hand_over, use, self.frame))  # it may open a dialog

    def _hand_over(self, use: Callable[[Frame], object], frame: Frame) -> None:
        try:
            use(frame)
        except InputError as error:
            self.failed.emit(error)

    def _note_replacement(self) -> None:
        self.other_document, self._requested = self.other_document or self.frame is not None, None

    def set_live(self, live: bool) -> None:
        self.live = live
        self._follow()

    def update(self) -> None:
        self._drag_pause.stop()
        self._compute(self._document.scenario)

    def cancel(self) -> None:
        self._drag_pause.stop()
        self._requested, self._waiting = None, []
        self.worker.cancel()

    def stop(self) -> None:
        self._drag_pause.stop()
        self.worker.stop()

    def read(self, source: Source, progress: Progress) -> Imported:
        """Read a file, on the worker thread, so that the run that follows need not read it again."""
        return workflow.read(source, progress, self._memo)

    def submit_opening(self, name: str, job: Job) -> None:
        """Start a job that is a step towards opening the file of this name."""

        def failed(error: InputError) -> None:
            self._waiting = []
            report(error)
            if not isinstance(error, Unanswered) and not self.opening:
                self.not_opened.emit(name)

        self._drag_pause.stop()
        if self._requested:  # the document's own update is dropped, with what waited for it
            self._requested, self._waiting = None, []
        self._opening, report, job.failed = (name, job), job.failed, failed
        self.worker.submit(job)

    def open(self, scenario: Scenario, path: Path | None, opened: Callable[[], None], failed: OnError) -> None:
        """Make this the document. Measurements must give a result first, so that a failure loses nothing."""

        def adopt(frame: Frame | None) -> None:
            self._adopting = True
            self._document.reset(scenario, path)
            self._adopting, self._requested = False, _inputs(scenario)
            if frame:
                self._show(frame)
            else:
                self.update()
            opened()

        if scenario.source:
            self.submit_opening((path or scenario.source.path).name, self._job(scenario, adopt, failed))
        else:
            self.cancel()
            adopt(None)

    def _follow(self) -> None:
        """React to an edit with a preview during a drag, a full update, or with live update off a redraw."""
        scenario = self._document.scenario
        if self.frame and self.current and not scenario.source and self.frame.true_numbers != self._document.numbers:
            self._show(self.frame)  # the same scatterers, deleted and added again
        if self._adopting or _inputs(scenario) == self._requested or (self.opening and self.current):
            return
        if not self.live:
            self._requested = None
            shown = self.frame.run.scenario if self.frame and not self.other_document else None
            if shown and _inputs(redrawn := _drawn_as(shown, scenario)) != _inputs(shown):
                self._compute(redrawn)
            self.state_changed.emit()
        elif self._document.dragging:
            self._compute(scenario, quick=True)
            self._drag_pause.start()
        else:
            self.update()

    def _finish_drag(self) -> None:
        if self._drag_pause.isActive():
            self.update()

    def _compute(self, scenario: Scenario, quick: bool = False) -> None:
        """Start computing a scenario's frame. If only the view has changed, the result is just redrawn."""
        before = self._requested

        def failed(error: InputError) -> None:
            self.failed.emit(error if scenario.source else renumbered_error(error, numbers))

        self._requested, numbers = _inputs(scenario), self._document.numbers
        job, shown = self._job(scenario, partial(self._show, asked=scenario), failed, quick), self.frame
        reusable = shown and not (shown.quick or self.other_document)
        if shown and reusable and _only_recoloured(shown.run.scenario, before, scenario):
            job.work, job.brief = partial(redrawn_frame, shown, scenario, self._memo), True
        self.worker.submit(job)

    def _job(self, scenario: Scenario, done: Callable[[Frame], None], failed: OnError, quick: bool = False) -> Job:
        """Build the job that computes a scenario's frame."""
        document, shown, stop = self._document, self.frame, Event()
        numbers = shown.true_numbers if shown and scenario is not document.scenario else document.numbers

        def show(run: workflow.Run) -> None:
            frame = replace(frame_of(run), true_numbers=numbers, provisional=True)
            if not job.cancelled:
                self._fit_progressed.emit(job, stop, frame)

        def work(progress: Progress) -> Frame:
            wanted = preview_of(scenario) if quick else scenario
            watcher = _watcher(show, stop, lambda: document.dragging)
            frame = frame_of(workflow.run(wanted, progress, self._memo, quick, watcher), quick, progress, self._memo)
            bounds = None
            if not (quick or scenario.source):
                from musicgui.project.scenes.error_bounds import error_bounds  # the window opens before the fit loads

                inputs = analysed_scene(scenario), frame.region
                with serial_blas:
                    bounds = self._memo.get("error_bounds", inputs, lambda: error_bounds(*inputs))
            return replace(frame, true_numbers=numbers, error_bounds=bounds)

        return (job := Job(work, done, failed, brief=quick))

    def _show_provisional(self, job: Job, stop: Event, frame: Frame) -> None:
        if self.worker.has(job):
            self._fitting, self.provisional = (job, stop), frame if self.opening else self._document.numbered(frame)
            self.provisional_changed.emit()
            self.state_changed.emit()

    def _withdraw_provisional(self) -> None:
        """Go back to the last result, once the fit has failed, or was cancelled or overtaken."""
        if self._fitting and not self.worker.has(self._fitting[0]):
            self._fitting = self.provisional = None
            self.other_document = self.other_document or self.frame is None
            self.provisional_changed.emit()

    def _show(self, frame: Frame, asked: Scenario | None = None) -> None:
        self._fitting = self.provisional = None
        self._shown_for = asked or frame.run.scenario
        self.frame, self.other_document = self._document.numbered(frame), False
        self.frame_ready.emit()
