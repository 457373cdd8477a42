"""The Run menu."""

from functools import partial

from PySide6.QtWidgets import QMenu

from musicgui.gui.shell.menus.menu import Menu
from musicgui.gui.widgets.labels import STOP_TIP


class RunMenu(Menu):
    def fill(self, menu: QMenu) -> None:
        runner, add = self._parts.runner, partial(self.actions.add, menu)
        tip = "Compute after every edit, and during a drag."
        self.actions.switch(menu, "&Live update", lambda: runner.live, self._set_live, tip)
        add("&Update", runner.update, "Compute the result now. A data file that has changed is read again.", "F5")
        add("Stop and &keep", runner.stop_and_keep, STOP_TIP, "Ctrl+K", lambda: runner.stoppable)
        add("&Cancel", runner.cancel, "Stop computing. The last result stays.", "Ctrl+.", lambda: runner.worker.busy)
        menu.addSeparator()
        add("&Study…", self._parts.show_studies, "Vary one or two settings over many noise draws.", "Ctrl+T")

    def _set_live(self, live: bool) -> None:
        self._parts.preferences.set("live", live)
        self._parts.runner.set_live(live)
