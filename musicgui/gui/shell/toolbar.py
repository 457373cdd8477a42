"""Builds the toolbar from the menus' actions."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMainWindow, QToolBar, QToolButton

from musicgui.gui.widgets.actions import Actions
from musicgui.gui.widgets.icons import icon

# Each action's icon, in groups
_GROUPS = (
    {"Open": "open", "Save": "save"},
    {"Undo": "undo", "Redo": "redo"},
    {"Navigate": "navigate", "Add by clicking": "add"},
    {"Camera": "camera", "Reset view": "reset", "Fit region to peaks": "fit", "Display settings": "display"},
    {"Live update": "live", "Update": "update", "Study": "study"},
    {"Picture": "picture", "Report": "report"},
)
_ICON_ALONE = ("Open", "Save", "Undo", "Redo", "Camera", "Reset view", "Fit region to peaks")


def add_toolbar(window: QMainWindow, actions: Actions) -> QToolBar:
    bar = window.addToolBar("Toolbar")
    bar.setObjectName("Toolbar")
    bar.setMovable(False)
    bar.setIconSize(QSize(20, 20))
    bar.toggleViewAction().setVisible(False)
    actions["Display settings"].setIconText("Display")
    for group in _GROUPS:
        if bar.actions():
            bar.addSeparator()
        for name, picture in group.items():
            action = actions[name]
            action.setIcon(icon(picture))
            action.setIconVisibleInMenu(False)
            key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            tip = action.toolTip() if action.toolTip().endswith(".") else ""
            action.setToolTip(f"<b>{name}</b> &nbsp;{key}" + f"<br>{tip}" * bool(tip))
            bar.addAction(action)
            tool = bar.widgetForAction(action)
            assert isinstance(tool, QToolButton)
            tool.setProperty("flat", True)
            tool.setAccessibleName(name)
            tool.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
            if name not in _ICON_ALONE:
                tool.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return bar
