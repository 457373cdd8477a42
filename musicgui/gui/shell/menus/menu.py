"""The base class of the menus."""

from PySide6.QtWidgets import QMainWindow, QMenu

from musicgui.gui.shell.parts import Parts
from musicgui.gui.widgets.actions import Actions


class Menu:
    def __init__(self, title: str, window: QMainWindow, parts: Parts, actions: Actions) -> None:
        self._window, self._parts, self._document, self.actions = window, parts, parts.document, actions
        self.fill(window.menuBar().addMenu(title))

    def fill(self, menu: QMenu) -> None:
        raise NotImplementedError

    def _simulated(self) -> bool:
        return self._document.scenario.source is None
