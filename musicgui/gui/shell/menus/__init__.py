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
_EDITOR_BUTTONS = {
    "scatterers": ("Add", "Duplicate", "Delete", "Arrange"),
    "measurement": ("Import settings", "Use as scenario"),
    "region": ("Fit region to peaks", "Default region"),
}


class Menus:
    def __init__(self, window: QMainWindow, parts: Parts, actions: Actions) -> None:
        self.actions = actions
        file = FileMenu("&File", window, parts, actions)
        self.recent_menu, self.examples_menu = file.recent_menu, file.examples_menu
        others = {"&Edit": EditMenu, "&View": ViewMenu, "&Run": RunMenu, "&Help": HelpMenu}
        self._menus = [file, *(menu(title, window, parts, actions) for title, menu in others.items())]
        for group, names in _EDITOR_BUTTONS.items():
            parts.editor.add_buttons(group, [actions[name] for name in names])
