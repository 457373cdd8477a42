"""The menu bar, with a file for each menu."""

from PySide6.QtWidgets import QMainWindow

from musicgui.gui.shell.menus.edit import EditMenu
from musicgui.gui.shell.menus.file import FileMenu
from musicgui.gui.shell.menus.help import HelpMenu
from musicgui.gui.shell.menus.run import RunMenu
from musicgui.gui.shell.menus.view import ViewMenu
from musicgui.gui.shell.parts import Parts
from musicgui.gui.widgets.actions import Actions

# The actions that need no open scenario
AT_THE_START = (
    *("New", "Open", "Open folder", "Import data", "Quit", "Light", "Dark", "Stop and keep", "Cancel"),
    *("Manual", "Tutorial", "Mouse and keys", "Sweeps and echoes", "Calibrating a rig", "About"),
)


class Menus:
    def __init__(self, window: QMainWindow, parts: Parts, actions: Actions) -> None:
        self.actions = actions
        file = FileMenu("&File", window, parts, actions)
        self.recent_menu, self.examples_menu = file.recent_menu, file.examples_menu
        self._menus = [
            file,
            EditMenu("&Edit", window, parts, actions),
            ViewMenu("&View", window, parts, actions),
            RunMenu("&Run", window, parts, actions),
            HelpMenu("&Help", window, parts, actions),
        ]
        parts.editor.add_buttons(
            "scatterers", [self.actions[name] for name in ("Add", "Duplicate", "Delete", "Arrange")]
        )
        parts.editor.add_buttons("measurement", [self.actions["Import settings"], self.actions["Use as scenario"]])
        parts.editor.add_buttons("region", [self.actions["Fit region to peaks"], self.actions["Default region"]])
