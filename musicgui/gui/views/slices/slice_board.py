"""The slices side by side on one scale, with their colour bar."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QFontMetrics, QPainter
from PySide6.QtWidgets import QApplication

from musicgui.base.arrays import Array
from musicgui.data.region import corners, free_axes, middle, sides, spacing
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.views import painting
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.views.slices.pane import BARE, LinePane, Pane
from musicgui.gui.views.slices.slice_layout import best_layout
from musicgui.gui.views.slices.slice_marks import Marks
from musicgui.gui.widgets import theme

_MOST_ZOOM = 1000.0


def plane_axes(frame: Frame) -> list[int] | None:
    """The two axes that show a flat region; None for a volume."""
    shape = frame.region.shape
    if min(shape) > 1:
        return None
    normal = max(axis for axis in range(3) if shape[axis] == 1)
    return [axis for axis in range(3) if axis != normal]


def _faces(frame: Frame) -> list[tuple[int, int]]:
    """What runs across and up in each slice. Depth never runs across."""
    depth, flat = frame.depth_axis, plane_axes(frame)
    if flat:
        return [(flat[1], flat[0]) if flat[0] == depth else (flat[0], flat[1])]
    if depth is None:
        return [(0, 1), (2, 1), (0, 2)]
    first, second = (axis for axis in range(3) if axis != depth)
    return [(first, second), (second, depth), (first, depth)]


class _Key(pg.GraphicsWidget):
    """The colour bar."""

    def __init__(self, board: "SliceBoard") -> None:
        super().__init__(board.ci)
        self._board, self.upright = board, False

    def paint(self, painter: QPainter, *unused: object) -> None:
        if frame := self._board.frame:
            painter.setPen(QColor(theme.current().text))
            colour_map = self._board.document.scenario.view.colour_map
            if self.upright:
                painting.upright_colour_bar(painter, QRectF(0, 10, 10, self.height() - 20), frame.coloured, colour_map)
                return
            width, centre = min(self.width() - 24, 220), self.rect().center()
            box = QRectF(centre.x() - width / 2 - 4, centre.y() - 4, width, 9)
            painting.colour_bar(painter, box, frame.coloured, colour_map)


class SliceBoard(Plots):
    def __init__(self, document: Document) -> None:
        super().__init__("Slices")
        self.document = document
        self.frame: Frame | None = None
        self.panes = [Pane(self, document) for _ in range(3)]
        self.line = LinePane(self, document)
        self.marks = [Marks(pane) for pane in (*self.panes, self.line)]
        self.shown: list[Pane] = []
        self.held = False  # under the mouse, nothing is laid out anew
        self._key = _Key(self)
        self._fitted: object = None
        self._laid_out: object = None
        self._centre, self._extent, self._zoom = np.zeros(3), np.ones(3), 1.0
        self.ci.geometryChanged.connect(self.draw)
        for signal in (document.changed, document.cursor_moved, document.selection_changed, document.drag_ended):
            signal.connect(self.draw)

    def apply_theme(self) -> None:
        super().apply_theme()
        self.draw()

    def show_frame(self, frame: Frame) -> None:
        self.frame, free = frame, free_axes(frame.region).tolist()
        faces = [(free[0], (free[0] + 1) % 3)] if len(free) == 1 else _faces(frame)
        self.shown = [self.line] if len(free) == 1 else self.panes[: len(faces)]
        for pane, (across, up) in zip(self.shown, faces, strict=True):
            pane.face(frame, across, up)
        for pane in (*self.panes, self.line):
            pane.plot.setVisible(pane in self.shown)
        self.draw()

    def draw(self) -> None:
        if (frame := self.frame) is None:
            return
        if self._fitted != frame.region.bounds and not self.held and (not frame.quick or self._fitted is None):
            self._fitted, self._zoom = frame.region.bounds, 1.0
            self._centre, self._extent = middle(frame.region), sides(frame.region) + spacing(frame.region)
        view = self.document.scenario.view
        state = [self.ci.size(), self._zoom, *self._centre, *self._extent, view.axes, view.colour_bar, frame.unit]
        state += [(pane.axes, pane.downward) for pane in self.shown] + [frame] * (self.line in self.shown)
        if state != self._laid_out:
            self._laid_out = state
            self._lay_out(frame)
        for pane in self.shown:
            pane.show(frame)
        for marks in self.marks:
            marks.update()
        self._key.update()

    def fit(self) -> None:
        self._fitted = None
        self.draw()

    def centre_on(self, position: Array) -> None:
        assert self.frame is not None
        self._centre = np.clip(position, *corners(self.frame.region))
        self.draw()

    def pan(self, pane: Pane, start: Array, stop: Array) -> None:
        self.centre_on(self._centre + pane.to_position(start, self._centre) - pane.to_position(stop, self._centre))

    def zoom(self, pane: Pane, pixel: Array, factor: float) -> None:
        """Zoom all slices alike. What is under the pixel stays there, and the others close in on the crosshair."""
        anchor, before = pane.to_position(pixel, self.document.cursor), self._zoom
        self._zoom = float(np.clip(before * factor, 0.25, _MOST_ZOOM))
        self._centre = anchor + (self._centre - anchor) * before / self._zoom
        self.draw()
        self.centre_on(self._centre + anchor - pane.to_position(pixel, anchor))

    def _margins(self, frame: Frame) -> tuple[float, float, float]:
        """Return the pixels that each slice needs to its left, below it and above it."""
        metrics = QFontMetrics(QApplication.font())
        line = metrics.height()
        if not self.document.scenario.view.axes:
            return BARE, BARE, line + 6
        halves = self._extent / self._zoom / 2
        ends = {pane: pane.ranges(frame, self._centre, halves[pane.axes])[1] for pane in self.shown}
        labels = [text for pane in self.shown for _, text in pane.axis_ticks(frame, 1, ends[pane], 600)]
        return max(map(metrics.horizontalAdvance, labels), default=0) + line + 14, 2 * line + 8, line + 6

    def _lay_out(self, frame: Frame) -> None:
        lengths, line = np.array([self._extent[pane.axes] for pane in self.shown]), self.line in self.shown
        whole, keyed = np.array(self.ci.size().toTuple()), self.document.scenario.view.colour_bar and not line
        if line:
            lengths[0, 1] = lengths[0, 0] * min(0.8 * whole[1] / whole[0], 0.7)
        layout = best_layout(lengths, whole, self._margins(frame), keyed, frame.depth_axis is not None)
        areas, key = layout.areas(self._zoom)
        for index, (pane, area) in enumerate(zip(self.shown, areas, strict=True)):
            halves = np.array(area.size().toTuple()) / (2 * layout.scale * self._zoom)
            pane.place(frame, area, pane.ranges(frame, self._centre, halves), layout.margins_of(index))
        self._key.upright = layout.upright
        self._key.setVisible(keyed)
        self._key.setGeometry(key)
