"""The main window. It only wires its parts together."""

from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QKeyEvent
from PySide6.QtWidgets import QDialog, QLabel

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.data.region import corners, grid_point, middle
from musicgui.gui.commands.convention_offer import ConventionOffer
from musicgui.gui.running.status import Activity, status_button
from musicgui.gui.shell.menus import AT_THE_START, Menus
from musicgui.gui.shell.overlay import Overlay
from musicgui.gui.shell.parts import Parts
from musicgui.gui.shell.start_page import StartPage
from musicgui.gui.shell.toolbar import add_toolbar
from musicgui.gui.state.frame import Frame
from musicgui.gui.state.preferences import Preferences
from musicgui.gui.widgets.actions import Actions, Call
from musicgui.gui.widgets.fields import Field
from musicgui.gui.widgets.labels import STOP_TIP
from musicgui.io.disk.home import log_fault
from musicgui.notices.fields import CONVENTION_TIP, CONVENTIONS


def _dropped(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]


class Window(Parts):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__(preferences)
        document, runner = self.document, self.runner
        self._offer = ConventionOffer(self.document, self.banner)
        self._fresh = True  # the crosshair has yet to go to this scenario's strongest peak
        # What to go back to if provisional frames are withdrawn: the cursor, and whether the start page showed
        self._before: tuple[Array, bool] | None = None
        self._fill_status_bar()
        self.overlay = Overlay(self.views, self.freshness)
        self._add_commands()
        self.workspace.restore()
        self.setAcceptDrops(True)
        self.views.apply_theme()
        self.runner.frame_ready.connect(self._show_frame)
        self.runner.provisional_changed.connect(self._show_provisional)
        self.runner.failed.connect(self._show_failure)
        self.document.refused.connect(self.banner.say)
        self.exporting.worker.failed.connect(lambda error: self.banner.say(error, lasting=True))
        self.exporting.worker.said.connect(lambda text: self.statusBar().showMessage(text, 8000))
        self.document.replaced.connect(self._start_afresh)
        for signal in (document.changed, document.saved, document.history.cleanChanged, runner.state_changed):
            signal.connect(self._show_state)
        preferences.write_failed.connect(lambda text: self.banner.say(text, lasting=True))
        if preferences.problem:
            self.banner.say(preferences.problem, lasting=True)
        self.files.offer_recovery()
        self._show_state()

    def _fill_status_bar(self) -> None:
        self.stop = status_button("Stop and keep", STOP_TIP, self.runner.stop_and_keep)
        self.activity, self.stale = Activity(self.runner.worker, self.runner.cancel, self.stop), QLabel()
        tip = CONVENTION_TIP + " Click to change."
        self.convention = status_button("Time convention", tip, self.files.flip_time_convention)
        exporting = Activity(self.exporting.worker, self.exporting.worker.cancel_first)
        residual = Activity(self.views.residual.worker, partial(self.document.show_residual, False))
        for widget in (self.stale, self.activity, residual, exporting, self.convention):
            self.statusBar().addPermanentWidget(widget)

    def _add_commands(self) -> None:
        document, actions = self.document, Actions(self.finish_typing, self.banner.say)
        self.menus = Menus(self, actions)
        self._toolbar = add_toolbar(self, actions)
        changes = document.changed, document.selection_changed, document.tool.changed, document.residual_toggled
        for signal in (*changes, self.runner.state_changed):
            signal.connect(lambda *_: actions.refresh())
        actions.refresh()

    def offer_start(self) -> None:
        """Show the start page in place of the views and the panels, until something is opened."""
        self._set_start(StartPage(self.files, self.preferences))

    def _set_start(self, page: StartPage | None) -> None:
        self.workspace.cover(page)
        self._toolbar.setVisible(page is None)
        self.convention.setVisible(page is None)
        self._show_state()

    def finish_typing(self) -> None:
        """Commit the field that is being typed in, before a command acts."""
        if isinstance(field := self.focusWidget(), Field):
            field.finish()
        self.editor.table.finish_typing()

    def report_fault(self, error: BaseException) -> None:
        """Log an unexpected error, and save the work for recovery before showing anything."""
        details, sentence = log_fault(error, self.preferences.folder)
        self.files.recovery.keep()
        copy = partial(QGuiApplication.clipboard().setText, details)
        offers: dict[str, Call] = {"Copy details": copy, "Save": self.files.save}
        repeated = self.banner.isVisible() and self.banner.message.text().startswith(sentence)
        if not repeated:  # a fault in painting comes again with every repaint
            self.banner.say(f"{sentence} Your work is still open.", offers, lasting=True)

    def _show_failure(self, error: InputError) -> None:
        """Say why there is no result. If the steering has changed since the last one, offer to undo that."""
        frame, wanted, history = self.runner.frame, self.document.scenario.analysis, self.document.history
        steered = frame and frame.run.scenario.analysis.steering != wanted.steering
        self.banner.say(error, {"Undo": history.undo} if steered and history.canUndo() else None)

    def _start_afresh(self) -> None:
        self._fresh = True
        if self.workspace.page:
            self._set_start(None)

    def _show_state(self) -> None:
        """Bring the title, the status bar and what is enabled up to date."""
        name = f"Opening {self.runner.opening}…" if self.runner.opening else self.files.name * (not self.workspace.page)
        self.setWindowTitle(f"{name}[*] – musicgui" if name else "musicgui[*]")
        self.setWindowModified(not self.document.history.isClean())
        self.stale.setText("The result is out of date. F5 updates it." * self.runner.outdated)
        self.convention.setText(f"Time convention {CONVENTIONS[self.files.time_convention()]}")
        self.stop.setVisible(self.runner.stoppable)
        opening = bool(self.runner.opening and self.runner.provisional)  # the views show a file that is not open yet
        self.convention.setEnabled(self.document.scenario.source is not None and not opening)
        for panel in (self.editor, self.display):
            panel.setEnabled(not opening)
        if (only := AT_THE_START if self.workspace.page or opening else None) != self.menus.actions.only:
            self.menus.actions.only = only
            self.menus.actions.refresh()

    def _show_frame(self) -> None:
        frame, self._before = self.runner.frame, None
        assert frame is not None
        self.banner.settle()
        self._offer.follow(frame.run)
        self.results.show_frame(frame)
        cursor, rows = self.document.cursor, frame.result.scatterers
        if self._fresh:
            self._fresh, cursor = False, rows[0].position if rows else middle(frame.region)
        self._draw(frame, cursor)

    def _show_provisional(self) -> None:
        """Draw a running fit's frame; or, once that is withdrawn, put back what the window showed before."""
        cursor = self.document.cursor
        if frame := self.runner.provisional:
            if not self._before:
                self._before = cursor, self.workspace.page is not None
                if self._fresh or self.runner.opening:
                    cursor = grid_point(frame.region, np.unravel_index(frame.volume.argmax(), frame.volume.shape))
            if self.workspace.page:
                self._set_start(None)
            self._draw(frame, cursor)
        elif self._before:
            (cursor, at_start), self._before = self._before, None
            if at_start:
                self.offer_start()
            elif self.runner.frame:
                self._draw(self.runner.frame, cursor)

    def _draw(self, frame: Frame, cursor: Array) -> None:
        """Show a frame in the views, with the crosshair as near to `cursor` as its region allows."""
        self.views.show_frame(frame)
        self.display.show_frame(frame)
        cursor = np.clip(cursor, *corners(frame.result.region if self.document.shows_residual else frame.region))
        if not self.document.dragging and (cursor != self.document.cursor).any():
            self.document.move_cursor(cursor)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Let Esc, if no field has used it, end the Add tool or else bring back the other views."""
        if event.key() != Qt.Key.Key_Escape:
            super().keyPressEvent(event)
        elif self.document.tool.adding:
            self.document.tool.set_adding(False)
        else:
            self.views.fill(None)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(_dropped(event)))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = _dropped(event)
        QTimer.singleShot(0, self, lambda: self.files.open_all(paths))  # a dialog here would block the sender

    def closeEvent(self, event: QCloseEvent) -> None:
        self.finish_typing()
        if not (self.exporting.worker.may_close() and self.files.may_discard()):
            event.ignore()
            return
        for dialog in self.findChildren(QDialog):
            dialog.reject()
        if self.studies:
            self.studies.close()
            self.studies.worker.stop()
        self.runner.stop()
        self.exporting.worker.stop()
        self.views.shut_down()
        self.files.recovery.end()
        self.workspace.save()
        event.accept()
