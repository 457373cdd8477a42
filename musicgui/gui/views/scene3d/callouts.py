"""The scatterers' tags in the 3-D view. Each stands in free space, with a leader line to what it names."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from musicgui.base.arrays import Array
from musicgui.gui.views import painting
from musicgui.gui.widgets import theme

_ANGLES = np.radians([50, 130, 90, 15, 165, -35, -145, -65, -115])  # the best first; below is the drop line
_GAPS = np.array([11.0, 26, 46, 72])  # pixels of leader line
_ICON = 16  # the room for a diamond or a ring


@dataclass(frozen=True, eq=False)
class Tag:
    """The label of a found scatterer, a true one, or both; `found` and `true` are their indices."""

    spot: Array
    radius: float  # of what it keeps clear of
    text: str
    found: int | None = None
    true: int | None = None
    confident: bool = True
    selected: bool = False
    diamond: bool = False  # it carries the true marker, which would hide the data at `spot`

    @property
    def colour(self) -> QColor:
        own = theme.TRUE if self.found is None else theme.FOUND if self.confident else theme.DOUBTFUL
        return QColor(theme.SELECTED if self.selected else own)


def _overlaps(boxes: Array, others: Array) -> Array:
    """How many of `others` each box meets. A box is left, top, right, bottom."""
    return ((boxes[:, None, :2] < others[:, 2:]) & (boxes[:, None, 2:] > others[:, :2])).all(axis=2).sum(axis=1)


def _around(spots: Array, radii: Array | float) -> Array:
    return np.hstack([spots, spots]) + np.reshape(radii, (-1, 1)) * [-1, -1, 1, 1]


def arrange(
    tags: list[Tag], taken: list[QRectF], shadows: Array, metrics: QFontMetricsF, size: tuple[float, float]
) -> list[tuple[Tag, QRectF]]:
    """Place the tags in turn, clear of `shadows` where they can be. One that finds no room is left out."""
    tags = [tag for tag in tags if ((tag.spot >= 0) & (tag.spot <= size)).all()]
    data = _around(np.reshape([tag.spot for tag in tags], (-1, 2)), np.array([0.8 * tag.radius for tag in tags]))
    blocked = np.vstack([data, np.reshape([box.getCoords() for box in taken], (-1, 4))])
    ways = np.tile(np.column_stack([np.cos(_ANGLES), -np.sin(_ANGLES)]), (len(_GAPS), 1))
    gaps, placed = _GAPS.repeat(len(_ANGLES))[:, None], []
    for tag in tags:
        width = max(metrics.horizontalAdvance(tag.text) + 9, _ICON) * bool(tag.text or tag.found is not None)
        half = np.array([width + _ICON * tag.diamond, metrics.height()]) / 2
        ends = tag.spot + ways * (tag.radius + gaps)
        centres = ends + half * ways / np.abs(ways).max(axis=1, keepdims=True)
        boxes = np.hstack([centres - half - 2, centres + half + 2])
        free = (_overlaps(boxes, blocked) == 0) & (boxes[:, :2] >= 0).all(axis=1) & (boxes[:, 2:] <= size).all(axis=1)
        if free.any():
            crossed = _overlaps(_around(ends - ways * gaps / 2, 2), blocked)
            costs = np.arange(len(boxes)) + 8 * _overlaps(boxes, _around(shadows, 9)) + 20 * crossed
            best = np.where(free, costs, np.inf).argmin()
            blocked = np.vstack([blocked, boxes[best], _around(ends[[best]] - ways[best] * gaps[best] / 2, 3)])
            placed.append((tag, QRectF(*(centres[best] - half), *(2 * half))))
    return placed


def paint(painter: QPainter, tag: Tag, box: QRectF) -> None:
    way = np.clip(tag.spot, box.getCoords()[:2], box.getCoords()[2:]) - tag.spot  # type: ignore[index]
    painter.setPen(QPen(tag.colour, 1.1))
    painter.drawLine(QPointF(*tag.spot + way * tag.radius / max(np.hypot(*way), 1)), QPointF(*tag.spot + way))
    if tag.diamond:  # on the side away from the leader
        left = way[0] < 0
        middle = box.left() + _ICON / 2 if left else box.right() - _ICON / 2
        painting.true_marker(painter, QPointF(middle, box.center().y()), tag.selected)
        box = box.adjusted(_ICON * left, 0, -_ICON * (not left), 0)
    if tag.text:
        painting.badge(painter, box, tag.text, tag.colour, 5)
    elif tag.found is not None:
        painting.found_marker(painter, box.center(), "", tag.confident, tag.selected, radius=5.5)
