"""The light and the dark theme."""

from dataclasses import dataclass

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

FOUND, DOUBTFUL, TRUE, SELECTED = "#ff6a3d", "#b9a9a0", "#22b8f0", "#f542c5"
"""The markers' colours. They stand out from both backgrounds and from the colour maps."""


@dataclass(frozen=True)
class Theme:
    name: str
    window: str
    canvas: str
    text: str
    faint: str
    error: str
    warning: str


LIGHT = Theme("light", "#f1f2f4", "#ffffff", "#1d2025", "#6a707a", "#b3261e", "#8a5a00")
DARK = Theme("dark", "#2a2d33", "#1a1c20", "#e6e8eb", "#9aa1ab", "#ff8a80", "#f0c05a")
THEMES = {theme.name: theme for theme in (LIGHT, DARK)}


def current() -> Theme:
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def apply(theme: Theme) -> None:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.window).lighter(125 if theme is DARK else 100), QColor(theme.window))
    colours = {
        theme.text: (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        theme.canvas: (role.Base, role.ToolTipBase),
        theme.window: (role.AlternateBase,),
        theme.faint: (role.PlaceholderText,),
        theme.error: (role.BrightText,),
        "#2f6fd0": (role.Highlight, role.Accent),
        "#3f8ae0": (role.Link,),
        "white": (role.HighlightedText,),
    }
    for colour, roles in colours.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.faint))
    QApplication.setPalette(palette)
