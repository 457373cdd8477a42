"""A region that is a line, drawn as the image's profile along it."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor

from musicgui.base.arrays import Array
from musicgui.data.region import AXES
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.views import painting
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.views.slices.pane import PaintMarks, Pane
from musicgui.gui.widgets import theme

_HEADROOM = 0.2  # of the scale, above it, for the markers


class LinePane(Pane):
    """A pane whose upright axis is the colour scale. Markers stand in a row above the curve."""

    def __init__(self, plots: Plots, document: Document, paint_marks: PaintMarks) -> None:
        super().__init__(plots, document, paint_marks)
        self.curve = pg.PlotCurveItem(antialias=True)
        self.box.addItem(self.curve)

    def caption(self, frame: Frame) -> str:
        ends, step = frame.region.bounds[::2], frame.region.step
        return ", ".join(
            f"{AXES[axis]} = {frame.unit.text(ends[axis], step / 10)}" for axis in range(3) if axis != self.axes[0]
        )

    def _values(self, frame: Frame) -> Array:
        values = frame.volume.ravel().astype(float)
        return 20 * np.log10(np.maximum(values, 1e-30)) if frame.run.scenario.view.scale == "db" else values

    def _ends(self, frame: Frame) -> tuple[float, float]:
        """A curve need not saturate where colours would."""
        low, high = frame.coloured.low, frame.coloured.high
        return low, high if frame.run.scenario.view.limits else max(high, min(frame.coloured.peak, 3 * high - 2 * low))

    def _draw(self, frame: Frame) -> None:
        (low, high), fill = self._ends(frame), QColor(theme.TRUE)
        fill.setAlpha(50)
        pen, values = pg.mkPen(theme.current().text, width=1.4), np.clip(self._values(frame), low, high)
        self.curve.setData(frame.region.axes[self.axes[0]], values, pen=pen, fillLevel=low, brush=fill)

    def axis_ticks(self, frame: Frame, side: int, ends: Array, pixels: float) -> list[tuple[float, str]]:
        return painting.ticks(*self._ends(frame), 6) if side else super().axis_ticks(frame, side, ends, pixels)

    def axis_title(self, frame: Frame, side: int) -> str:
        return frame.coloured.title if side else super().axis_title(frame, side)

    def ranges(self, frame: Frame, centre: Array, halves: Array) -> Array:
        low, high = self._ends(frame)
        return np.array([super().ranges(frame, centre, halves)[0], [low, high + _HEADROOM * (high - low)]])

    def to_pixels(self, positions: Array) -> Array:
        pixels = super().to_pixels(positions)
        pixels[:, 1] = self.area.top() + 0.55 * self.area.height() * _HEADROOM / (1 + _HEADROOM)
        return pixels

    def to_position(self, pixel: Array, base: Array) -> Array:
        return np.where(np.arange(3) == self.axes[0], super().to_position(pixel, base), base)

    def off_plane(self, positions: Array) -> Array:
        assert self.frame is not None
        apart = np.delete(np.reshape(positions, (-1, 3)) - self.frame.region.bounds[::2], self.axes[0], axis=1)
        return np.linalg.norm(apart, axis=1) > self.frame.wavelength / 8

    def outline(self) -> Array:
        return np.column_stack([super().outline()[:, 0], [self.area.bottom(), self.area.top()]])

    def peak_radii(self, frame: Frame, positions: Array) -> Array:
        return np.zeros(len(positions))
