"""What the views paint alike: colour maps, markers, ticks and the colour bar."""

import itertools
import math
from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPainterPath, QPen, QPolygonF

from musicgui.base.arrays import Array
from musicgui.data.region import AXES
from musicgui.export.colouring import ColouredImage
from musicgui.gui.state.frame import Frame
from musicgui.gui.widgets import theme

RING, DIAMOND = 10.0, 5.5  # the markers' radii in pixels
_RADIUS_95 = (0, 1.960, 2.448, 2.795)  # holds 95 % of a normal distribution, by its number of dimensions


@cache
def colour_table(name: str) -> Array:
    """Return a colour map as 256 rows of red, green and blue."""
    return pg.colormap.get(name).getLookupTable(nPts=256, alpha=False)


def polygon(points: Array) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points.tolist()])


def axis_title(axis: int, frame: Frame) -> str:
    """Name an axis with the frame's prefixed unit."""
    return AXES[axis] + f" [{frame.unit.name}]" * bool(frame.unit.name)


def ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
    """Choose round values between the two ends, and label them."""
    if high <= low:
        return []
    unit = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(unit * factor for factor in (1, 2, 5, 10, 20) if (high - low) / (unit * factor) <= most * 1.001)
    values = step * np.arange(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
    return [(value, f"{value + 0.0:.12g}".replace("-", "−")) for value in values]


def error_rings(covariance: Array) -> list[Array]:
    """The principal sections of the 95 % ellipsoid, as offsets from its centre."""
    variances, axes = np.linalg.eigh(covariance)
    radii = np.sqrt(np.maximum(variances, 0))
    halves = (axes * radii * _RADIUS_95[np.count_nonzero(np.diag(covariance))]).T
    angles = np.linspace(0, 2 * np.pi, 33)[:, None]
    return [np.cos(angles) * first + np.sin(angles) * second for first, second in itertools.combinations(halves, 2)]


def text_at(painter: QPainter, centre: Array | tuple[float, float], text: str) -> None:
    painter.drawText(QRectF(centre[0] - 200, centre[1] - 20, 400, 40), Qt.AlignmentFlag.AlignCenter, text)


def ring(at: QPointF, radius: float) -> QPainterPath:
    path = QPainterPath()
    path.addEllipse(at, radius, radius)
    return path


def badge(painter: QPainter, box: QRectF, text: str, colour: QColor, rounding: float) -> None:
    """Paint black text on a rounded patch of colour."""
    path = QPainterPath()
    path.addRoundedRect(box, rounding, rounding)
    painter.fillPath(path, colour)
    painter.setPen(QColor("black"))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def outlined(painter: QPainter, path: QPainterPath, pen: QPen) -> None:
    """Stroke a path with a dark rim, so that it shows on any colour."""
    if pen.style() == Qt.PenStyle.SolidLine:
        painter.strokePath(path, QPen(QColor(0, 0, 0, 70), pen.widthF() + 1.4))
    painter.strokePath(path, pen)


def antenna_marker(painter: QPainter, at: QPointF, side: int, colours: theme.Theme) -> None:
    """A dot for a receiver and a square for a transmitter, so that an antenna that is both shows both."""
    if side:
        painter.setPen(QPen(QColor(colours.faint), 1.1))
        painter.drawPolyline(polygon(4 * np.array([[1, 1], [1, -1], [-1, -1], [-1, 1], [1, 1]])).translated(at))
    else:
        painter.fillPath(ring(at, 2.2), QColor(colours.text))


def found_marker(
    painter: QPainter, at: QPointF, label: str, confident: bool, chosen: bool = False, radius: float = RING
) -> None:
    colour = QColor(theme.FOUND if confident else theme.DOUBTFUL)
    style = Qt.PenStyle.SolidLine if confident else Qt.PenStyle.DotLine
    outlined(painter, ring(at, radius), QPen(colour, 2.8 if chosen else 1.5, style))
    if label:
        box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(label) + 7, painter.fontMetrics().height() - 1)
        box.moveBottomLeft(at + QPointF(0.75 * radius, -0.75 * radius))
        badge(painter, box, label, colour, 4)


def dismissed_marker(painter: QPainter, at: QPointF) -> None:
    path = QPainterPath()
    for slope in (1, -1):
        path.addPolygon(polygon(4.5 * np.array([[-1, -slope], [1, slope]])).translated(at))
    painter.strokePath(path, QPen(QColor(0, 0, 0, 150), 3.2))  # it lies on a peak, which is bright
    painter.strokePath(path, QPen(QColor(theme.DOUBTFUL), 1.4))


def rival_marker(painter: QPainter, found: QPointF, at: QPointF, number: int) -> None:
    """A ring where the scatterer could as well be, with a dashed line from its own."""
    if (length := math.hypot(at.x() - found.x(), at.y() - found.y())) > 2 * RING:
        painter.setPen(QPen(QColor(theme.DOUBTFUL), 1.2, Qt.PenStyle.DashLine))
        painter.drawLine(found + (at - found) * (RING / length), at - (at - found) * (RING / length))
    found_marker(painter, at, f"or {number}", confident=False, chosen=True)


def true_marker(painter: QPainter, at: QPointF, selected: bool = False) -> None:
    path = QPainterPath()
    path.addPolygon(polygon(DIAMOND * np.array([[1, 0], [0, 1], [-1, 0], [0, -1], [1, 0]])).translated(at))
    outlined(painter, path, QPen(QColor(theme.SELECTED if selected else theme.TRUE), 2.4 if selected else 1.3))


def upright_colour_bar(painter: QPainter, box: QRectF, coloured: ColouredImage, colour_map: str) -> None:
    """Paint a vertical colour bar, with its ticks and then its title to the right."""
    painter.save()
    painter.translate(box.bottomLeft())
    painter.rotate(-90)
    _gradient(painter, QRectF(0, 0, box.height(), box.width()), colour_map)
    metrics = painter.fontMetrics()
    marks = ticks(coloured.low, coloured.high, int(np.clip(box.height() / metrics.height() / 2, 2, 6)))
    widest = max((metrics.horizontalAdvance(label) for _, label in marks), default=0)
    text_at(painter, (box.height() / 2, box.width() + widest + metrics.height()), coloured.title)
    painter.restore()
    for value, label in marks:
        y = box.bottom() - box.height() * (value - coloured.low) / (coloured.high - coloured.low)
        painter.drawLine(QPointF(box.right(), y), QPointF(box.right() + 3, y))
        painter.drawText(QRectF(box.right() + 6, y - 20, 200, 40), Qt.AlignmentFlag.AlignVCenter, label)


def _gradient(painter: QPainter, box: QRectF, colour_map: str) -> None:
    gradient = QLinearGradient(box.topLeft(), box.topRight())
    table = colour_table(colour_map)
    for level in range(0, 256, 15):
        gradient.setColorAt(level / 255, QColor(*table[level].tolist()))
    path = QPainterPath()
    tip = QPointF(box.right() + box.height(), box.center().y())
    path.addPolygon([box.topLeft(), box.topRight(), tip, box.bottomRight(), box.bottomLeft()])
    painter.fillPath(path, gradient)


def colour_bar(painter: QPainter, box: QRectF, coloured: ColouredImage, colour_map: str) -> None:
    """A horizontal bar in `box`, with its title above and ticks below. Its pointed end says that it saturates."""
    _gradient(painter, box, colour_map)
    text_at(painter, (box.center().x(), box.top() - 10), coloured.title)
    room = painter.fontMetrics().horizontalAdvance
    choices = (ticks(coloured.low, coloured.high, most) for most in range(6, 0, -1))
    fitting = (marks for marks in choices if sum(room(text) + 14 for _, text in marks) < box.width())
    for value, label in next(fitting, []):
        x = box.left() + box.width() * (value - coloured.low) / (coloured.high - coloured.low)
        painter.drawLine(QPointF(x, box.bottom()), QPointF(x, box.bottom() + 3))
        text_at(painter, (x, box.bottom() + 12), label)
