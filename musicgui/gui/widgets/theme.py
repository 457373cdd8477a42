"""The light and the dark theme."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from musicgui.project.examples import RESOURCES

FOUND, DOUBTFUL, TRUE, SELECTED = "#ff6a3d", "#b9a9a0", "#22b8f0", "#f542c5"
"""The markers' colours. They stand out from both backgrounds and from the colour maps."""
ACCENT = "#2f6fd0"


class Theme(NamedTuple):
    name: str
    window: str
    canvas: str
    text: str
    faint: str
    error: str
    warning: str
    line: str  # the outline of a control, with a contrast of 3 or more against the window


LIGHT = Theme("light", "#f1f2f4", "#ffffff", "#1d2025", "#6a707a", "#b3261e", "#8a5a00", "#848a94")
DARK = Theme("dark", "#2a2d33", "#1a1c20", "#e6e8eb", "#9aa1ab", "#ff8a80", "#f0c05a", "#7b828d")
THEMES = {theme.name: theme for theme in (LIGHT, DARK)}
_borrowed: list[Theme] = []


def current() -> Theme:
    if _borrowed:
        return _borrowed[-1]
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def faded(colour: str | QColor, alpha: int) -> QColor:
    """Return the colour with an opacity from 0 to 255."""
    solid = QColor(colour)
    return QColor(solid.red(), solid.green(), solid.blue(), alpha)


@contextmanager
def borrowed(theme: Theme, redraw: Callable[[], None]) -> Iterator[None]:
    """Use another theme than the window's while painting a picture. No events may be processed meanwhile."""
    if theme is current():
        yield
        return
    _borrowed.append(theme)
    try:
        redraw()
        yield
    finally:
        _borrowed.pop()
        redraw()


def _style_sheet(theme: Theme) -> str:
    """Build the style sheet. It redraws the controls' outlines, since Fusion's cannot be seen in the dark theme."""
    boxes = "QCheckBox::indicator{0}, QGroupBox::indicator{0}, QAbstractItemView::indicator{0}, QMenu::indicator{0}"
    tick, close = ((RESOURCES / "icons" / name).as_posix() for name in ("tick.svg", "close.svg"))
    outline, wash = f"border: 1px solid {theme.line}", "rgba(128, 136, 150, 60)"
    return f"""
        {boxes.format("")}, QRadioButton::indicator
            {{ width: 12px; height: 12px; {outline}; border-radius: 3px; background: {theme.canvas}; }}
        QRadioButton::indicator, QMenu::indicator:exclusive {{ border-radius: 7px; }}
        QMenu::indicator {{ left: 4px; }}
        {boxes.format(":checked")}, QRadioButton::indicator:checked
            {{ background: {ACCENT}; border-color: {ACCENT}; image: url("{tick}"); }}
        {boxes.format(":disabled")} {{ background: {wash}; border-color: {wash}; }}
        {boxes.format(":checked:disabled")} {{ background: {theme.line}; }}
        QCheckBox::indicator:focus, QRadioButton::indicator:focus {{ border-color: {theme.text}; }}
        QLineEdit {{ {outline}; border-radius: 3px; padding: 1px 2px; background: {theme.canvas}; }}
        QLineEdit:focus {{ border-color: {ACCENT}; }}
        QLineEdit:disabled {{ border-color: {wash}; background: transparent; }}
        QSlider::groove:horizontal {{ height: 4px; border-radius: 2px; background: {theme.line}; }}
        QSlider::handle:horizontal {{ width: 14px; margin: -5px 0; border-radius: 7px; background: {ACCENT}; }}
        QSlider::handle:horizontal:focus {{ border: 1px solid {theme.text}; }}
        QSlider::handle:horizontal:disabled {{ background: {theme.line}; }}
        QSlider::groove:horizontal:disabled {{ background: {wash}; }}
        QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
        QDockWidget {{ titlebar-close-icon: url("{close}"); }}
        QToolBar {{ border: none; border-bottom: 1px solid {wash}; padding: 2px 4px; spacing: 2px; }}
        QToolBar::separator {{ width: 1px; margin: 5px 6px; background: {wash}; }}
        QToolButton[flat="true"] {{ border: 1px solid transparent; border-radius: 4px; padding: 2px 3px; }}
        QToolButton[flat="true"]:hover {{ background: {wash}; }}
        QToolButton[flat="true"]:checked {{ background: rgba(63, 138, 224, 60); border-color: {ACCENT}; }}
        QToolButton[flat="true"]:focus {{ border-color: {theme.line}; }}
        QToolButton[flat="true"]::menu-indicator {{ image: none; }}
        QToolButton[tab="true"] {{ border: none; border-bottom: 2px solid transparent; padding: 3px 0 1px; }}
        QToolButton[tab="true"]:hover, QToolButton[tab="true"]:focus {{ background: {wash}; }}
        QToolButton[tab="true"]:checked {{ border-color: {ACCENT}; }}
    """


def apply(theme: Theme) -> None:
    """Give the whole application this theme."""
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.window).lighter(125 if theme is DARK else 100), QColor(theme.window))
    colours = {
        theme.text: (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        theme.canvas: (role.Base, role.ToolTipBase),
        theme.window: (role.AlternateBase,),
        theme.faint: (role.PlaceholderText,),
        theme.error: (role.BrightText,),
        ACCENT: (role.Highlight, role.Accent),
        "#6aa9f0" if theme is DARK else "#1f5fbf": (role.Link,),
        "white": (role.HighlightedText,),
    }
    for colour, roles in colours.items():
        for colour_role in roles:
            palette.setColor(colour_role, QColor(colour))
    for colour_role in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, colour_role, QColor(theme.faint))
    QApplication.setPalette(palette)
    application = QApplication.instance()
    if isinstance(application, QApplication) and application.styleSheet() != (sheet := _style_sheet(theme)):
        application.setStyleSheet("")  # or Qt restyles each widget once for every ancestor
        application.setStyleSheet(sheet)
