"""Directions and antennas, drawn on a sphere that can be turned with the mouse."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from musicgui.base.arrays import Array
from musicgui.gui.views.painting import polygon, text_at
from musicgui.gui.views.scene3d.camera import Orbit
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import describe
from musicgui.gui.widgets.labels import side_titles
from musicgui.physics.apertures import Aperture, PlaneWaves
from musicgui.physics.layouts import Layout

_RING = Layout("circle", 72).vectors()


def _spots(aperture: Aperture, reach: float) -> Array:
    return aperture.directions if isinstance(aperture, PlaneWaves) else aperture.places / reach


class Globe(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.sides: tuple[Array, Array] = np.empty((0, 3)), np.empty((0, 3))
        self._orbit = Orbit()
        self._last = QPointF()
        self.setMinimumSize(260, 150)
        self.titles = "observation", "incidence"
        tip = "Where waves are observed, and which way they travel; or where the antennas stand. Drag to turn."
        describe(self, "Directions on a sphere", tip)

    def show_apertures(self, observation: Aperture, incidence: Aperture) -> None:
        """Show both sides. Antennas stand about the origin, to a scale that puts the farthest on the sphere."""
        reach = np.linalg.norm(np.vstack([observation.places, incidence.places]), axis=1).max(initial=0) or 1
        self.titles = side_titles(observation, incidence)
        self.sides = _spots(observation, reach), _spots(incidence, reach)
        self.update()

    def clear(self) -> None:
        self.sides = np.empty((0, 3)), np.empty((0, 3))
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._last = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        moved, self._last = event.position() - self._last, event.position()
        self._orbit = self._orbit.turned(moved.x(), moved.y())
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, frame = theme.current(), self._orbit.frame(2)
        radius = min(self.height(), self.width() - 110) / 2 - 14
        centre = np.array([(self.width() - 110) / 2, self.height() / 2])

        def on_screen(vectors: Array) -> Array:
            return centre + radius * (vectors @ frame[:2].T) * [1, -1]

        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(colours.faint), 0.6))
            painter.setBrush(QColor(colours.canvas))
            painter.drawEllipse(QPointF(*centre), radius, radius)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawPolygon(polygon(on_screen(_RING)))
            for name, tip, place in zip("xyz", on_screen(np.eye(3)), on_screen(1.22 * np.eye(3)), strict=True):
                painter.drawLine(QPointF(*centre), QPointF(*tip))
                text_at(painter, place, name)
            for row, (vectors, title) in enumerate(zip(self.sides, self.titles, strict=True)):
                size = (2.2, 4.2)[row] * (1 if len(vectors) < 150 else 0.5)
                key = QPointF(self.width() - 102, self.height() / 2 - 10 + 20 * row)
                spots = zip((QPointF(*at) for at in on_screen(vectors)), vectors @ frame[2] > 0, strict=True)
                for spot, near in [*spots, (key, True)]:
                    colour = theme.faded((theme.FOUND, theme.TRUE)[row], 255 if near else 90)
                    painter.setPen(QPen(colour, 1.2) if row else Qt.PenStyle.NoPen)
                    painter.setBrush(Qt.BrushStyle.NoBrush if row else colour)
                    painter.drawEllipse(spot, size, size)
                painter.setPen(QColor(colours.text))
                painter.drawText(key + QPointF(10, 4), title)
