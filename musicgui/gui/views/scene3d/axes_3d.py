"""The axes of the 3-D view, on edges of its outline, and the triad."""

import itertools
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from musicgui.base.arrays import Array
from musicgui.data.region import AXES
from musicgui.gui.views import painting
from musicgui.gui.views.scene3d.camera import Camera
from musicgui.gui.views.scene3d.placement import Placement
from musicgui.gui.widgets.theme import Theme, faded

SIGNS = np.array(list(itertools.product((-1, 1), repeat=3)))  # of the corners of a box
_TRIAD = ("#d9534f", "#3f9e55", "#3f83e0")
Label = tuple[QRectF, str]


@dataclass(frozen=True, eq=False)
class Scale:
    """One axis. It has no ticks if it is flat or seen end on."""

    title: str
    ticks: list[tuple[float, str]]  # in view coordinates
    spots: Array  # the ticks' pixels
    ends: Array  # pixels
    outward: Array


def _cage(placement: Placement, camera: Camera) -> Array:
    """The corners of the box that carries the axes: the region, or as much around the view's middle as is in sight."""
    half, size, middle = placement.half, np.array(camera.size), np.array(camera.orbit.focus)
    if placement.flat:
        on_floor = camera.on_plane(camera.centre, -half, np.eye(3)[placement.upright])
        middle = middle if on_floor is None else on_floor
    reaches = np.append(np.inf, 0.87 ** np.arange(45))[:, None, None]
    cages = np.clip(np.clip(middle, -half, half) + SIGNS * reaches, -half, half)
    if placement.flat:
        cages[..., placement.upright] = -half[placement.upright]
    pixels = camera.project(cages)
    fits = ((pixels > [30, 0]) & (pixels < size - [20, 26])).all(axis=(1, 2))
    return cages[fits.argmax()]


def scales(placement: Placement, camera: Camera) -> list[Scale]:
    """Put each axis on an edge of the box: the upright one on the leftmost, and the others on the lowest."""
    cage, frame, found = _cage(placement, camera), placement.frame, []
    shown = frame.unit
    for axis, unit in enumerate(np.eye(3)):
        edges = np.stack([cage[SIGNS[:, axis] < 0], cage[SIGNS[:, axis] > 0]], axis=1)
        along = np.diff(camera.project(edges.mean(axis=0)), axis=0)[0]
        length = max(float(np.linalg.norm(along)), 1e-9)
        outward = along[::-1] * [-1, 1] / length
        outward *= np.sign(outward @ ([-1, 0.01] if axis == placement.upright or abs(outward[1]) < 0.02 else [0, 1]))
        edge = edges[np.argmax(camera.project(edges.mean(axis=1)) @ outward)]
        low, high = shown.factor * placement.to_region(edge)[:, axis]
        seen = length >= 30 and frame.region.shape[axis] > 1
        values = painting.ticks(low, high, int(np.clip(length / 36, 2, 7))) if seen else []
        ticks = [(float(placement.to_view(unit * value / shown.factor)[axis]), text) for value, text in values]
        spots = camera.project(edge[0] * (1 - unit) + np.outer([at for at, _ in ticks], unit))
        found.append(Scale(painting.axis_title(axis, frame), ticks, spots, camera.project(edge), outward))
    return found


def _beside(spot: Array, outward: Array, text: str, metrics: QFontMetricsF) -> tuple[QRectF, float]:
    """The text's box, and how far it reaches outward."""
    box = QRectF(0, 0, metrics.horizontalAdvance(text) + 6, metrics.height() * 0.85)
    extent = float(np.abs(outward) @ [box.width(), box.height()])
    box.moveCenter(QPointF(*(spot + outward * extent / 2)))
    return box, extent


def labels(shown: list[Scale], metrics: QFontMetricsF, size: tuple[float, float]) -> list[Label]:
    """Place the axes' titles, and then those numbers that overlap nothing placed before them."""
    titles, numbers = [], []
    for scale in (axis for axis in shown if axis.ticks):
        widest = 0.0
        for spot, (_, text) in zip(scale.spots, scale.ticks, strict=True):
            box, extent = _beside(spot + 6 * scale.outward, scale.outward, text, metrics)
            numbers.append((box, text))
            widest = max(widest, extent)
        box = _beside(scale.ends.mean(axis=0) + scale.outward * (9 + widest), scale.outward, scale.title, metrics)[0]
        if box.left() < 0 or box.right() > size[0]:  # beside an upright edge there may be no room
            box.moveCenter(QPointF(*scale.ends[scale.ends[:, 1].argmin()] + scale.outward * 14 - [0, 20]))
        box.moveLeft(min(max(box.left(), 0), size[0] - box.width()))
        box.moveTop(min(max(box.top(), 0), size[1] - box.height()))
        titles.append((box, scale.title))
    for box, text in numbers:
        if not any(box.intersects(other) for other, _ in titles) and QRectF(0, 0, *size).contains(box):
            titles.append((box, text))
    return titles


def paint(painter: QPainter, shown: list[Scale], texts: list[Label], colours: Theme, backed: bool) -> None:
    """Paint the axes. If they stand over the picture, their text is `backed` with the canvas's colour."""
    painter.setPen(QPen(QColor(colours.faint), 1))
    for scale in (axis for axis in shown if axis.ticks):
        painter.drawPolyline(painting.polygon(scale.ends))
        for spot in scale.spots:
            painter.drawLine(QPointF(*spot), QPointF(*(spot + 4 * scale.outward)))
    painter.setPen(QColor(colours.text))
    for box, text in texts:
        if backed:
            painter.fillRect(box, faded(colours.canvas, 210))
        painting.text_at(painter, (box.center().x(), box.center().y()), text)


def paint_triad(painter: QPainter, camera: Camera, centre: Array) -> None:
    for axis in np.argsort(camera.frame[2]):
        arm = camera.frame[:2, axis] * [1, -1]
        painter.setPen(QPen(QColor(_TRIAD[axis]), 1.8, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
        painter.drawLine(QPointF(*centre), QPointF(*(centre + 17 * arm)))
        if (length := np.linalg.norm(arm)) > 0.15:
            painting.text_at(painter, centre + arm * (17 + 8 / length) - [0, 1], AXES[axis])
