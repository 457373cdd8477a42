"""The main window. It only wires its parts together."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QKeyEvent
from PySide6.QtWidgets import QDialog, QLabel, QMainWindow

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.data.region import corners, grid_point
from musicgui.gui.commands.convention_offer import ConventionOffer
from musicgui.gui.commands.file_commands import FileCommands
from musicgui.gui.editor.editor import Editor
from musicgui.gui.exporting.exporting import Exporting
from musicgui.gui.results.results import Results
from musicgui.gui.running.freshness import Freshness
from musicgui.gui.running.runner import Runner
from musicgui.gui.running.status import Activity, status_button
from musicgui.gui.shell.menus import AT_THE_START, Menus
from musicgui.gui.shell.overlay import Overlay
from musicgui.gui.shell.parts import Parts
from musicgui.gui.shell.start_page import StartPage
from musicgui.gui.shell.toolbar import add_toolbar
from musicgui.gui.shell.workspace import Workspace
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.state.preferences import Preferences
from musicgui.gui.views.display import Display
from musicgui.gui.views.view_area import ViewArea
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.actions import Actions
from musicgui.gui.widgets.banner import Banner
from musicgui.gui.widgets.fields import Field
from musicgui.gui.widgets.labels import STOP_TIP
from musicgui.io.disk.home import log_fault
from musicgui.notices.fields import CONVENTION_TIP, CONVENTIONS
from musicgui.project.scenario import Scenario

if TYPE_CHECKING:
    from musicgui.gui.studies.study_window import StudyWindow


def _dropped(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]


class Window(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        theme.apply(theme.THEMES[self.theme_name()])
        self.document = document = Document(self)
        self.runner = runner = Runner(document, self)
        self.document.snap, self.runner.live = preferences.get("snap", False), preferences.get("live", True)
        self.banner, self.views = Banner(), ViewArea(self.document)
        self.display = Display(self.document)
        self.freshness = Freshness(self.document, self.runner, lambda: self.files.name)
        self.editor = Editor(self.document, self.runner, preferences)
        self.results = Results(self.document, self.runner, self.freshness)
        self.files = FileCommands(self, self.document, self.runner, self.banner, preferences)
        self.exporting = Exporting(self, self.document, self.runner, self.views, self.files)
        self._offer = ConventionOffer(self.document, self.banner)
        self.studies: StudyWindow | None = None
        self._fresh = True  # the crosshair has yet to go to this scenario's strongest peak
        # What to go back to if provisional frames are withdrawn: the cursor, and whether the start page showed
        self._before: tuple[Array, bool] | None = None
        self._lay_out()
        self.overlay = Overlay(self.views, self.freshness)
        self._add_commands()
        self.workspace.restore()
        self.setAcceptDrops(True)
        self.views.apply_theme()
        self.runner.frame_ready.connect(self._show_frame)
        self.runner.provisional_changed.connect(self._show_provisional)
        self.runner.failed.connect(self.show_error)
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

    def _lay_out(self) -> None:
        self.workspace = Workspace(
            self, self.preferences, self.banner, self.views, self.editor, self.results, self.display
        )
        self.docks = self.workspace.docks
        self.stop = status_button("Stop and keep", STOP_TIP, self.runner.stop_and_keep)
        self.activity, self.stale = Activity(self.runner.worker, self.runner.cancel, self.stop), QLabel()
        tip = CONVENTION_TIP + " Click to change."
        self.convention = status_button("Time convention", tip, self.files.flip_time_convention)
        exporting = Activity(self.exporting.worker, self.exporting.worker.cancel_first)
        for widget in (self.stale, self.activity, exporting, self.convention):
            self.statusBar().addPermanentWidget(widget)

    def _add_commands(self) -> None:
        parts = Parts(
            self.document,
            self.runner,
            self.preferences,
            self.files,
            self.exporting,
            self.editor,
            self.views,
            self.workspace,
            self.theme_name,
            self.set_theme,
            self.show_studies,
        )
        document, actions = self.document, Actions(self.document, self.finish_typing, self.show_error)
        self.menus = Menus(self, parts, actions)
        self._toolbar = add_toolbar(self, actions)
        for signal in (document.changed, document.selection_changed, document.tool.changed, self.runner.state_changed):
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

    def theme_name(self) -> str:
        system = "light" if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Light else "dark"
        return name if (name := self.preferences.get("theme", "")) in theme.THEMES else system

    def set_theme(self, name: str) -> None:
        self.preferences.set("theme", name)
        theme.apply(theme.THEMES[name])
        self.views.apply_theme()
        if self.studies:
            self.studies.plots.apply_theme()
        if self.runner.frame:
            self.results.show_frame(self.runner.frame)

    def show_studies(self) -> None:
        if self.studies is None:
            from musicgui.gui.studies.study_window import StudyWindow  # kept off the way to the first image

            self.studies = StudyWindow(self, self.document, self.preferences.folder / "studies")
            self.studies.trial_chosen.connect(self._show_trial)
        elif not self.studies.isVisible() and not self.studies.rows:
            self.studies.take_scene()
        self.studies.show()
        self.studies.raise_()

    def _show_trial(self, scenario: Scenario) -> None:
        if self.files.may_discard():
            self.files.load(scenario, None)

    def finish_typing(self) -> None:
        """Commit the field that is being typed in, before a command acts."""
        if isinstance(field := self.focusWidget(), Field):
            field.finish()
        self.editor.table.finish_typing()

    def show_error(self, error: InputError) -> None:
        self.banner.say(error)

    def report_fault(self, error: BaseException) -> None:
        """Log an unexpected error, and save the work for recovery before showing anything."""
        details, sentence = log_fault(error, self.preferences.folder)
        self.files.recovery.keep()
        offers: dict[str, Callable[[], object]] = {
            "Copy details": lambda: QGuiApplication.clipboard().setText(details),
            "Save": self.files.save,
        }
        repeated = self.banner.isVisible() and self.banner.message.text().startswith(sentence)
        if not repeated:  # a fault in painting comes again with every repaint
            self.banner.say(f"{sentence} Your work is still open.", offers, lasting=True)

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
            self._fresh, cursor = False, rows[0].position if rows else np.mean(corners(frame.region), axis=0)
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
        cursor = np.clip(cursor, *corners(frame.region))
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
