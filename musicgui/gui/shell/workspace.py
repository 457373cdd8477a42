"""Arranges the views and the panels in the window, and remembers how much room each has."""

from typing import Any

from PySide6.QtCore import QByteArray, QObject, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from musicgui.gui.state.preferences import Preferences
from musicgui.gui.views.split import SHARES, Split
from musicgui.gui.widgets.layouts import TIGHT, vbox

_LEFT, _BOTTOM = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.BottomDockWidgetArea
_VERSION = 1  # of the panels' arrangement; Qt passes over one that was saved under another number
_PANEL = 26  # the width of the left panel, in lines of text
_RESULT = 11  # the height of the result panel, likewise: its title and six rows


def _text(state: QByteArray) -> str:
    return bytes(state.toBase64().data()).decode()


class Workspace(QObject):
    def __init__(
        self, window: QMainWindow, preferences: Preferences, banner: QWidget, views: Split, panels: dict[str, QWidget]
    ) -> None:
        super().__init__(window)
        self._window, self._preferences, self._views = window, preferences, views
        self.page: QWidget | None = None  # what stands in for the views and the panels
        self._hidden_layout: QByteArray | None = None  # the arrangement to come back to
        self._column = vbox(banner, (views, 1), on=(centre := QWidget()), margins=TIGHT)
        window.setCentralWidget(centre)
        window.setCorner(Qt.Corner.BottomLeftCorner, _LEFT)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        window.setDocumentMode(True)
        self.docks = [self._dock(title, panel) for title, panel in panels.items()]  # scenario, result, display
        for dock in self.docks[::2]:
            dock.setTitleBarWidget(QWidget())  # its tab names it
        views.filled.connect(self._hide_panels)

    def _dock(self, title: str, widget: QWidget) -> QDockWidget:
        dock, features = QDockWidget(title, self._window), QDockWidget.DockWidgetFeature
        dock.setObjectName(title)
        dock.setFeatures(features.DockWidgetMovable | features.DockWidgetClosable)
        dock.setWidget(widget)
        return dock

    def reset(self) -> None:
        """Put the panels and the views back in their default arrangement."""
        window, (scenario, result, display) = self._window, self.docks
        self._views.fill(None)
        window.addDockWidget(_LEFT, scenario)
        window.addDockWidget(_BOTTOM, result)
        window.addDockWidget(_LEFT, display)
        window.tabifyDockWidget(scenario, display)
        for dock in self.docks:
            dock.show()
        scenario.raise_()
        window.resizeDocks([scenario], [_PANEL * window.fontMetrics().height()], Qt.Orientation.Horizontal)
        window.resizeDocks([result], [_RESULT * window.fontMetrics().lineSpacing()], Qt.Orientation.Vertical)
        self._views.shares = dict(SHARES)
        self._views.share_out()

    def restore(self) -> None:
        window, room = self._window, self._window.screen().availableGeometry().size()
        window.resize(min(1440, room.width()), min(860, room.height() - 30))
        window.restoreGeometry(self._saved("geometry"))
        self._restore_panels()

    def _restore_panels(self) -> None:
        self.reset()
        self._window.restoreState(self._saved("docks"), _VERSION)
        for shape, share in self._preferences.get("shares", dict[str, Any]()).items():
            if shape in SHARES and isinstance(share, float) and 0 < share < 1:
                self._views.shares[shape] = share
        self._views.share_out()

    def _saved(self, key: str) -> QByteArray:
        return QByteArray.fromBase64(self._preferences.get(key, "").encode("ascii", "ignore"))

    def save(self) -> None:
        """Remember the arrangement, as it is without the start page or a maximised view."""
        self._preferences.set("geometry", _text(self._window.saveGeometry()))
        if not self.page:
            self._preferences.set("docks", _text(self._hidden_layout or self._window.saveState(_VERSION)))
            self._preferences.set("shares", dict(self._views.shares))

    def show_display(self) -> None:
        """Raise the Display tab, or the Scenario tab if Display is in front already."""
        scenario, _, display = self.docks
        in_front = display.isVisible() and display.x() >= 0  # Qt moves a tab that is behind out of the window
        self._views.fill(None)
        wanted = scenario if in_front else display
        wanted.show()
        wanted.raise_()

    def cover(self, page: QWidget | None) -> None:
        """Show a page in place of the views and the panels, or with None bring them back."""
        if self.page:
            self.page.hide()
            self.page.deleteLater()
        self.page = page
        self._views.setVisible(page is None)
        for dock in self.docks:
            dock.toggleViewAction().setEnabled(page is None)
        if page:
            self._column.addWidget(page, 1)
            for dock in self.docks:
                dock.hide()
        else:
            self._restore_panels()

    def _hide_panels(self, away: bool) -> None:
        """Hide the panels while one view fills the window, or bring them back."""
        if away and self._hidden_layout is None:
            self._hidden_layout = self._window.saveState(_VERSION)
            for dock in self.docks:
                dock.hide()
        elif not away and self._hidden_layout is not None:
            self._window.restoreState(self._hidden_layout, _VERSION)
            self._hidden_layout = None
