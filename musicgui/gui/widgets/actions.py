"""The window's actions, each kept in step with the state that it shows."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from musicgui.base.errors import InputError
from musicgui.project.view import COLOUR_MAPS

Call = Callable[[], object]
Get = Callable[[], Any]
Put = Callable[[Any], object]
Key = QKeySequence.StandardKey
Shortcut = Key | str | None
SCALES = {"db": "dB", "linear": "Linear"}
COLOURS = {name: name.capitalize() for name in COLOUR_MAPS}


class Actions(dict[str, QAction]):
    """Holds every action under its title, without the & and the dots."""

    def __init__(self, before: Call, show_error: Callable[[InputError], None]) -> None:
        """`before` runs ahead of every action, and `show_error` gets what one refuses."""
        super().__init__()
        self._before, self._show_error = before, show_error
        self.refreshers: list[Call] = []
        self.only: Collection[str] | None = None  # if given, all others are disabled

    def refresh(self) -> None:
        for refresher in self.refreshers:
            refresher()

    def _applies(self, name: str, when: Call | None) -> bool:
        return (self.only is None or name in self.only) and (when is None or bool(when()))

    def add(
        self, menu: QMenu, text: str, act: Call, tip: str = "", key: Shortcut = None, when: Call | None = None
    ) -> QAction:
        """Add a command to a menu. It is enabled only while `when()` is true."""

        def run() -> None:
            self._before()
            try:
                act()
            except InputError as error:
                self._show_error(error)
                self.refresh()  # a switch that was refused goes back

        action = menu.addAction(text)
        action.triggered.connect(run)
        action.setIconText(name := text.replace("&", "").rstrip("…"))
        action.setStatusTip(tip)
        action.setToolTip(tip or name)
        if isinstance(key, str):
            action.setShortcuts([QKeySequence(keys) for keys in key.split()])
        elif key:
            action.setShortcuts(key)
        self.refreshers.append(lambda: action.setEnabled(self._applies(name, when)))
        self[name] = action
        return action

    def switch(
        self, menu: QMenu, text: str, get: Get, put: Put, tip: str, key: Shortcut = None, when: Call | None = None
    ) -> QAction:
        """Add a checkable command that shows `get()` and toggles it through `put`."""
        action = self.add(menu, text, lambda: put(not get()), tip, key, when)
        action.setCheckable(True)
        self.refreshers.append(lambda: action.setChecked(get()))
        return action

    def submenu(self, menu: QMenu, text: str, tip: str) -> QMenu:
        """Add a submenu that a button can show too."""
        submenu = menu.addMenu(text)
        submenu.menuAction().setToolTip(tip)
        self[text.replace("&", "")] = submenu.menuAction()
        return submenu

    def options(self, menu: QMenu, titles: dict[str, str], get: Get, put: Put) -> None:
        """Add a choice among the values of `titles`."""
        group = QActionGroup(menu)
        for value, title in titles.items():
            action = group.addAction(self.add(menu, title, partial(put, value)))
            action.setCheckable(True)
            self.refreshers.append(partial(lambda action, value: action.setChecked(get() == value), action, value))
