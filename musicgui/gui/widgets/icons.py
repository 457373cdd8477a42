"""Line icons. Each is drawn when it is needed, so it is sharp at any scale and follows the theme."""

from functools import cache

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QIcon, QIconEngine, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from musicgui.gui.widgets import theme

# SVG paths on a square of 20
_PATHS = {
    "open": "M2.5 15.5v-11h5l1.5 2h6.5v2.5 M2.5 15.5l2.5-6.5h13l-2.5 6.5z",
    "save": "M3.5 3.5h10.5l2.5 2.5v10.5h-13z M6.5 3.5v4h6v-4 M6.5 16.5v-5h7v5",
    "picture": "M2.5 3.5h15v13h-15z M2.5 14l4.5-5 4 4.5 2.5-2.5 4 4 M13 7a.6 .6 0 1 0 .01 0",
    "report": "M4.5 2.5h7.5l3.5 3.5v11.5h-11z M11.5 2.5v4h4 M7.5 14.5v-2 M10 14.5v-5 M12.5 14.5v-3.5",
    "undo": "M7 3.5l-4 4 4 4 M3 7.5h9a4.5 4.5 0 0 1 0 9h-4",
    "redo": "M13 3.5l4 4-4 4 M17 7.5h-9a4.5 4.5 0 0 0 0 9h4",
    "navigate": "M5 2.5v13l3.5-3 2.3 5 2.2-1-2.3-5h4.8z",
    "add": "M8.5 5.5l6 6-6 6-6-6z M15.5 2v5 M13 4.5h5",
    "live": "M11.5 2l-7 9.5h5l-1 6.5 7-9.5h-5z",
    "update": "M16.5 10a6.5 6.5 0 1 1-2.2-4.9l2.2 2 M16.5 3v4.5h-4.5",
    "study": "M3.5 3v13.5h13.5 M6.5 13l3-4.5 3 2 4-6",
    "camera": "M10 2.5l6.5 3.5v8l-6.5 3.5-6.5-3.5v-8z M3.5 6l6.5 3.5 6.5-3.5 M10 9.5v8",
    "reset": "M2.5 10l7.5-7 7.5 7 M4.5 8.5v8h4v-4.5h3v4.5h4v-8",
    "fit": "M2.5 6.5v-4h4 M13.5 2.5h4v4 M17.5 13.5v4h-4 M6.5 17.5h-4v-4 M10 7a3 3 0 1 0 .01 0",
    "display": "M3 5.5h7 M14 5.5h3 M12 3.5a2 2 0 1 0 .01 0 M3 14.5h3 M10 14.5h7 M8 12.5a2 2 0 1 0 .01 0",
    "fill": "M11.5 3.5h5v5 M16.5 3.5l-5 5 M8.5 16.5h-5v-5 M3.5 16.5l5-5",
    "back": "M16.5 8.5h-5v-5 M11.5 8.5l5.5-5.5 M3.5 11.5h5v5 M8.5 11.5l-5.5 5.5",
}


@cache
def _drawing(name: str, colour: str) -> QSvgRenderer:
    stroke = f'fill="none" stroke="{colour}" stroke-width="1.4" stroke-linecap="round" stroke-linejoin="round"'
    return QSvgRenderer(f'<svg viewBox="0 0 20 20"><path {stroke} d="{_PATHS[name]}"/></svg>'.encode())


class _Engine(QIconEngine):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name

    def clone(self) -> QIconEngine:
        return _Engine(self._name)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        colours = theme.current()
        colour = colours.line if mode == QIcon.Mode.Disabled else colours.text
        _drawing(self._name, colour).render(painter, QRectF(rect))

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, pixmap.rect(), mode, state)
        return pixmap


@cache
def icon(name: str) -> QIcon:
    return QIcon(_Engine(name))
