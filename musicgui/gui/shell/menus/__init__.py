"""The menu bar. Each of the longer menus has a file."""

from functools import partial

from PySide6.QtWidgets import QMenu

from musicgui.gui.shell.manual import show_about, show_manual
from musicgui.gui.shell.menus import edit, file, view
from musicgui.gui.shell.parts import Parts
from musicgui.gui.widgets.actions import Actions
from musicgui.gui.widgets.labels import STOP_TIP

# The actions that need no open scenario
AT_THE_START = (
    *("New", "Open", "Open folder", "Import data", "Quit", "Light", "Dark", "Stop and keep", "Cancel"),
    *("Manual", "Tutorial", "Mouse and keys", "Sweeps and echoes", "Calibrating a rig", "About"),
)
_EDITOR_BUTTONS = {
    "scatterers": ("Add", "Duplicate", "Delete", "Arrange"),
    "measurement": ("Import settings", "Use as scenario"),
    "region": ("Fit region to peaks", "Default region"),
}


def _fill_run(menu: QMenu, parts: Parts, actions: Actions) -> None:
    def set_live(live: bool) -> None:
        parts.preferences.set("live", live)
        runner.set_live(live)

    runner, add = parts.runner, partial(actions.add, menu)
    actions.switch(menu, "&Live update", lambda: runner.live, set_live, "Compute after every edit, and during a drag.")
    add("&Update", runner.update, "Compute the result now. A data file that has changed is read again.", "F5")
    add("Stop and &keep", runner.stop_and_keep, STOP_TIP, "Ctrl+K", lambda: runner.stoppable)
    add("&Cancel", runner.cancel, "Stop computing. The last result stays.", "Ctrl+.", lambda: runner.worker.busy)
    menu.addSeparator()
    add("&Study…", parts.show_studies, "Vary one or two settings over many noise draws.", "Ctrl+T")


def _fill_help(menu: QMenu, parts: Parts, actions: Actions) -> None:
    add, show = partial(actions.add, menu), partial(show_manual, parts)
    add("&Manual", lambda: show("README.md"), key="F1")
    add("&Tutorial", lambda: show("tutorial.md"), "Five minutes from here to a figure.")
    add("&From a file to a report", lambda: show("first-report.md"))
    add("Mouse and &keys", lambda: show("window.md"))
    add("Correcting the &result", lambda: show("steering.md"))
    add("&Sweeps and echoes", lambda: show("sweeps.md"))
    add("&Calibrating a rig", lambda: show("calibration.md"))
    add("&About", partial(show_about, parts))


class Menus:
    def __init__(self, parts: Parts, actions: Actions) -> None:
        self.actions, bar = actions, parts.menuBar()
        self.recent_menu, self.examples_menu = file.fill(bar.addMenu("&File"), parts, actions)
        for title, fill in {"&Edit": edit.fill, "&View": view.fill, "&Run": _fill_run, "&Help": _fill_help}.items():
            fill(bar.addMenu(title), parts, actions)
        for group, names in _EDITOR_BUTTONS.items():
            parts.editor.add_buttons(group, [actions[name] for name in names])
