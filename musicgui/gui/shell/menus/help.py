"""The Help menu."""

from functools import partial

from PySide6.QtWidgets import QMenu

from musicgui.gui.shell.manual import show_about, show_manual
from musicgui.gui.shell.menus.menu import Menu


class HelpMenu(Menu):
    def fill(self, menu: QMenu) -> None:
        self.actions.add(menu, "&Manual", partial(show_manual, self._window, "README.md"), key="F1")
        self.actions.add(
            menu, "&Tutorial", partial(show_manual, self._window, "tutorial.md"), "Five minutes from here to a figure."
        )
        self.actions.add(menu, "&From a file to a report", partial(show_manual, self._window, "first-report.md"))
        self.actions.add(menu, "Mouse and &keys", partial(show_manual, self._window, "window.md"))
        self.actions.add(menu, "&Sweeps and echoes", partial(show_manual, self._window, "sweeps.md"))
        self.actions.add(menu, "&Calibrating a rig", partial(show_manual, self._window, "calibration.md"))
        self.actions.add(menu, "&About", partial(show_about, self._window))
