"""What is painted on a slice: its caption, the crosshair, and markers that leave the peaks free."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from musicgui.base.arrays import Array
from musicgui.gui.state.frame import Frame
from musicgui.gui.views import painting
from musicgui.gui.views.slices.pane import Pane
from musicgui.gui.widgets import theme

_RADII = 7.0, 34.0  # of a ring, in pixels
_ASIDE = 4.0  # the radius for a scatterer that is not in the slice
_TURNS = np.radians([-45, -135, 45, 135, -90, 0, 180, 90])  # where a label may stand, the best first
_HEADINGS = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])


def diamond(at: Array, radius: float) -> QPainterPath:
    """Outline a diamond. Of a large one only the corners are drawn."""
    path, arm = QPainterPath(), min(3.5, radius / 2)
    for out in np.array([[1, 0], [0, 1], [-1, 0], [0, -1]]):
        corner = np.array([out[::-1] - out, [0, 0], -out[::-1] - out])
        path.addPolygon(painting.polygon(at + radius * out + arm * corner))
    return path


def label_box(size: Array, at: Array, radius: float, taken: Array, area: QRectF) -> QRectF:
    """Place a label beside a ring: inside the area, and clear of the circles `taken`, rows of x, y and radius."""
    centres = at + _HEADINGS * (radius + 2) + np.sign(_HEADINGS.round(3)) * size / 2
    gaps = np.maximum(np.abs(centres[:, None] - taken[:, :2]) - size / 2, 0)
    covered = np.maximum(taken[:, 2] - np.linalg.norm(gaps, axis=2), 0).sum(axis=1)
    low, high = np.array([[area.left(), area.top()], [area.right(), area.bottom()]])
    outside = np.maximum(np.maximum(low + size / 2 - centres, centres + size / 2 - high), 0).sum(axis=1)
    return QRectF(*(centres[np.argmin(covered + 3 * outside + 0.01 * np.arange(len(centres)))] - size / 2), *size)


class Marks(pg.GraphicsWidget):
    """Covers a pane's plot, so that its marks can be painted in the scene's pixels."""

    def __init__(self, pane: Pane) -> None:
        super().__init__(pane.plot)
        self._pane = pane
        self.setZValue(10)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        pane.plot.geometryChanged.connect(lambda: self.resize(pane.plot.size()))

    def paint(self, painter: QPainter, *unused: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(-self.scenePos())
        _SliceMarks(self._pane, self._pane.frame, painter).paint()


class _SliceMarks:
    def __init__(self, pane: Pane, frame: Frame, painter: QPainter) -> None:
        self._pane, self._frame, self._painter = pane, frame, painter
        self._document, self._view, self._live = pane.document, pane.document.scenario.view, pane.plots.marked
        self._selected = self._document.selected_numbers if self._live else ()
        self._spots, self._aside = pane.to_pixels(pane.found()), pane.found_aside()
        self._radii, found, truth = self._ring_radii(), frame.result.scatterers, pane.document.scenario.scene.positions
        self._found_rows = list(zip(frame.numbers, found, self._spots, self._radii, self._aside, strict=True))
        true_rows = zip(pane.document.numbers, pane.to_pixels(truth), pane.off_plane(truth), strict=True)
        self._true_rows = list(true_rows) if self._view.true_markers and frame.shows_truth else []

    def _ring_radii(self) -> Array:
        """Size each ring to lie outside its peak's core, without reaching into its neighbour's ring."""
        radii, near = np.full(len(self._spots), _ASIDE), self._spots[~self._aside]
        apart = np.linalg.norm(near[:, None] - near, axis=2) + np.diag(np.full(len(near), np.inf))
        cores = self._pane.peak_radii(self._frame, self._pane.found()[~self._aside]) + 3
        radii[~self._aside] = np.clip(np.minimum(cores, apart.min(axis=1, initial=np.inf) / 2 - 1), *_RADII)
        return radii

    def _radius_at(self, spot: Array) -> float:
        """Return the radius of the ring that holds the spot, or else the smallest radius."""
        held = (np.linalg.norm(self._spots - spot, axis=1) < self._radii) & ~self._aside
        return float(self._radii[held].max(initial=_RADII[0]))

    def paint(self) -> None:
        painter, pane, view = self._painter, self._pane, self._view
        painter.setPen(QColor(theme.current().text))
        painter.drawText(pane.area.topLeft() - QPointF(0, 5), pane.caption(self._frame))
        painter.save()
        painter.setClipRect(pane.area.adjusted(-1, -1, 1, 1))
        if self._live:
            self._guides()
        if view.ellipsoids and pane.image.image is not None:
            self._ellipses()
        if view.found_markers:
            self._found()
        self._true()
        if view.labels and not self._frame.quick:
            self._labels()
        painter.restore()

    def _guides(self) -> None:
        painter, pane, area = self._painter, self._pane, self._pane.area
        if self._document.dragging:
            painter.setPen(QPen(QColor(theme.current().faint), 1))
            painter.drawRect(QRectF(*(QPointF(*corner) for corner in pane.outline())).normalized())
        if not self._view.crosshair:
            return
        x, y = spot = pane.to_pixels(self._document.cursor)[0]
        gap = self._radius_at(spot) + 9
        lines = [(x, min(area.top(), y - gap), x, y - gap), (x, y + gap, x, max(area.bottom(), y + gap))]
        if pane.image.image is not None:
            lines += [(min(area.left(), x - gap), y, x - gap, y), (x + gap, y, max(area.right(), x + gap), y)]
        painter.setPen(QPen(QColor(200, 200, 200, 130), 0.8))
        painter.drawLines([QLineF(*line) for line in lines])

    def _ellipses(self) -> None:
        axes = self._pane.axes
        self._painter.setPen(QPen(QColor(theme.FOUND), 0.8))
        for found, aside in zip(self._frame.result.scatterers, self._aside, strict=True):
            if found.covariance is not None and not aside:
                offsets = np.zeros((33, 3))
                offsets[:, axes] = painting.error_rings(found.covariance[np.ix_(axes, axes)])[0]
                points = self._pane.to_pixels(found.position + offsets)
                if np.ptp(points, axis=0).max() > 4:  # a smaller one would be a blot on the peak
                    self._painter.drawPolyline(painting.polygon(points))

    def _found(self) -> None:
        painter, frame = self._painter, self._frame
        for number, found, spot, radius, aside in self._found_rows:
            chosen = number in self._selected
            painter.setOpacity(0.45 if aside and not chosen else 1)
            colour = theme.SELECTED if chosen else theme.FOUND if found.confident else theme.DOUBTFUL
            style = Qt.PenStyle.SolidLine if found.confident else Qt.PenStyle.DotLine
            pen = QPen(QColor(colour), 2.2 if chosen else 1.3, style)
            painting.outlined(painter, painting.ring(QPointF(*spot), radius), pen)
        positions = frame.dismissed_positions
        for spot, aside in zip(self._pane.to_pixels(positions), self._pane.off_plane(positions), strict=True):
            painter.setOpacity(0.45 if aside else 1)
            painting.dismissed_marker(painter, QPointF(*spot))
        if self._live and (rival := frame.rival_at(self._document.cursor)):
            painter.setOpacity(0.6 if self._pane.off_plane(rival[2][None])[0] else 1)
            own, other = self._pane.to_pixels(np.array(rival[1:]))
            painting.rival_marker(painter, QPointF(*own), QPointF(*other), rival[0])

    def _true(self) -> None:
        for number, spot, aside in self._true_rows:
            chosen = number in self._selected
            self._painter.setOpacity(0.45 if aside and not chosen else 1)
            path = diamond(spot, _ASIDE + 3 if aside else self._radius_at(spot) + 6)
            pen = QPen(QColor(theme.SELECTED if chosen else theme.TRUE), 2 if chosen else 1.3)
            painting.outlined(self._painter, path, pen)

    def _labels(self) -> None:
        """Number the scatterers in the slice. A true one gets its own label only where none was found."""
        painter, pane, frame = self._painter, self._pane, self._frame
        labels = [
            (number, spot, radius, theme.FOUND if found.confident else theme.DOUBTFUL)
            for number, found, spot, radius, aside in self._found_rows
            if not aside
        ]
        for number, spot, aside in self._true_rows:
            if not aside and number not in frame.numbers:
                labels.append((number, spot, _RADII[0] + 2, theme.TRUE))
        taken, metrics = [[*spot, radius] for _, spot, radius, _ in labels], painter.fontMetrics()
        painter.setOpacity(1)
        for number, spot, radius, colour in labels:
            if pane.holds(spot):
                text = frame.label(number)
                size = np.array([metrics.horizontalAdvance(text) + 6, metrics.height() - 2])
                box = label_box(size, spot, radius, np.array(taken), pane.area)
                taken.append([box.center().x(), box.center().y(), size.max() / 2])
                painting.badge(painter, box, text, QColor(theme.SELECTED if number in self._selected else colour), 3)
