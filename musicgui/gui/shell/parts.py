"""The window's parts, which the menus act on. They need not know how the window wires them together."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMainWindow, QWidget

from musicgui.gui.commands.file_commands import FileCommands
from musicgui.gui.editor.editor import Editor
from musicgui.gui.exporting.exporting import Exporting
from musicgui.gui.results.results import Results
from musicgui.gui.running.freshness import Freshness
from musicgui.gui.running.runner import Runner
from musicgui.gui.shell.workspace import Workspace
from musicgui.gui.state.document import Document
from musicgui.gui.state.preferences import Preferences
from musicgui.gui.views.display import Display
from musicgui.gui.views.view_area import ViewArea
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.banner import Banner
from musicgui.project.scenario import Scenario

if TYPE_CHECKING:
    from musicgui.gui.studies.study_window import StudyWindow


class Parts(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        theme.apply(theme.THEMES[self.theme_name()])
        self.document = Document(self)
        self.runner = Runner(self.document, self)
        self.document.snap, self.runner.live = preferences.get("snap", False), preferences.get("live", True)
        self.banner, self.views = Banner(), ViewArea(self.document)
        self.display = Display(self.document)
        self.freshness = Freshness(self.document, self.runner, lambda: self.files.name)
        self.editor = Editor(self.document, self.runner, preferences)
        self.results = Results(self.document, self.runner, self.freshness)
        self.files = FileCommands(self, self.document, self.runner, self.banner, preferences)
        self.exporting = Exporting(self, self.document, self.runner, self.views, self.files)
        panels: dict[str, QWidget] = {"Scenario": self.editor, "Result": self.results, "Display": self.display}
        self.workspace = Workspace(self, preferences, self.banner, self.views, panels)
        self.docks = self.workspace.docks
        self.studies: StudyWindow | None = None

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
