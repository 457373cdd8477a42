"""The Help menu."""

from functools import partial

from PySide6.QtWidgets import QMenu

from musicgui.gui.shell.manual import show_about, show_manual
from musicgui.gui.shell.menus.menu import Menu


class HelpMenu(Menu):
    def fill(self, menu: QMenu) -> None:
        add, show = partial(self.actions.add, menu), partial(show_manual, self._window)
        add("&Manual", lambda: show("README.md"), key="F1")
        add("&Tutorial", lambda: show("tutorial.md"), "Five minutes from here to a figure.")
        add("&From a file to a report", lambda: show("first-report.md"))
        add("Mouse and &keys", lambda: show("window.md"))
        add("&Sweeps and echoes", lambda: show("sweeps.md"))
        add("&Calibrating a rig", lambda: show("calibration.md"))
        add("&About", partial(show_about, self._window))
