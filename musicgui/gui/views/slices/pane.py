"""One slice, or the curve along a line region: its image, its axes, and how positions map to its pixels."""

import html
import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication

from musicgui.base.arrays import Array
from musicgui.data.region import AXES, corners, grid_point, nearest_index, sides, spacing
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.views import painting
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.widgets import theme

BARE = 5  # pixels for an axis whose numbers its neighbour carries
_CORE = 0.6  # of a peak's colour level; a marker stands outside what is brighter
_BROAD = 0.85  # likewise; a slice that is still as bright shows that peak
_HEADROOM = 0.2  # of the scale, above a curve, for the markers


class Pane:
    frame: Frame  # it is hidden until `face` gives it one

    def __init__(self, plots: Plots, document: Document) -> None:
        self.plots, self.document = plots, document
        self.plot: Any = plots.new_plot()
        self.plot.setParentItem(plots.ci)
        self.plot.hide()
        self.box = self.plot.getViewBox()
        self.axes, self.normal, self.downward = [0, 1], 2, False
        self.area = QRectF(0, 0, 1, 1)  # of the image, in the scene's pixels
        self._drawn: object = None
        self.image = pg.ImageItem(axisOrder="col-major")
        self.box.addItem(self.image)
        self.box.disableAutoRange()
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setStyle(tickLength=4, hideOverlappingLabels=False)

    def face(self, frame: Frame, across: int, up: int) -> None:
        self.frame, self.axes, self.normal, self.downward = frame, [across, up], 3 - across - up, up == frame.depth_axis
        self.box.invertY(self.downward)

    def section(self, frame: Frame) -> Array:
        """Return the slice's colour levels as [across, up]."""
        slab = frame.section(self.normal, self.document.cursor, self.document.scenario.view.projection)
        return slab.transpose(*self.axes, self.normal)[:, :, 0]

    def caption(self, frame: Frame) -> str:
        """Where it is cut."""
        region, name = frame.region, AXES[self.normal]
        if self.document.scenario.view.projection and region.shape[self.normal] > 1:
            return f"Maximum along {name}"
        cut = grid_point(region, nearest_index(region, self.document.cursor))[self.normal]
        return f"{name} = {frame.unit.text(cut, region.step / 10)}"

    def show(self, frame: Frame) -> None:
        view = self.document.scenario.view
        cut = nearest_index(frame.region, self.document.cursor)[self.normal]
        if (drawn := (frame, view, cut, self.axes, self.resolution, theme.current(), self.plots.marked)) != self._drawn:
            self._drawn = drawn
            self._draw(frame)

    def _draw(self, frame: Frame) -> None:
        levels, pitch = self.section(frame), spacing(frame.region)
        for axis, count in enumerate(levels.shape):  # a pixel that covers several cells must show the brightest
            if (stride := math.ceil(self.resolution / pitch[self.axes[axis]] - 0.01)) > 1 and self.plots.marked:
                brightest = np.maximum.reduceat(levels, np.arange(0, count, stride), axis)
                levels = brightest.take(np.arange(count) // stride, axis)
        self.image.setImage(levels, levels=(0, 255), lut=painting.colour_table(self.document.scenario.view.colour_map))
        low, size = corners(frame.region)[0] - pitch / 2, sides(frame.region) + pitch  # a grid point is a cell's middle
        self.image.setRect(QRectF(*low[self.axes], *size[self.axes]))

    def axis_ticks(self, frame: Frame, side: int, ends: Array, pixels: float) -> list[tuple[float, str]]:
        metrics, factor = QFontMetrics(QApplication.font()), frame.unit.factor
        for most in range(8, 0, -1):
            ticks = [(at / factor, text) for at, text in painting.ticks(ends[0] * factor, ends[1] * factor, most)]
            widest = max((metrics.horizontalAdvance(text) for _, text in ticks), default=0)
            if len(ticks) * (2.2 * metrics.height() if side else widest + 1.2 * metrics.height()) <= pixels + 20:
                break
        return ticks

    def axis_title(self, frame: Frame, side: int) -> str:
        return painting.axis_title(self.axes[side], frame)

    def ranges(self, frame: Frame, centre: Array, halves: Array) -> Array:
        """The ends of the two axes, as rows."""
        return centre[self.axes, None] + np.outer(halves, [-1, 1])

    def place(self, frame: Frame, area: QRectF, ranges: Array, margins: tuple[float, float, float]) -> None:
        """The image fills `area`. Its axes and its caption take the `margins` left, below and above."""
        self.area, (left, below, above) = area, margins
        for side, (name, pixels) in enumerate((("bottom", area.width()), ("left", area.height()))):
            axis, title = self.plot.getAxis(name), html.escape(self.axis_title(frame, side))
            if axis.labelText != title:
                axis.setLabel(title)
            worded = (below, left)[side] > BARE
            axis.setTicks([[(at, text * worded) for at, text in self.axis_ticks(frame, side, ranges[side], pixels)]])
            axis.showLabel(worded)
            axis.setOpacity(float(self.document.scenario.view.axes))
            axis.setWidth(left) if side else axis.setHeight(below)
        self.plot.layout.setContentsMargins(0, above, 0, 0)
        self.plot.layout.activate()
        self.plot.setGeometry(area.adjusted(-left, -above, 0, below))
        self.plot.layout.activate()
        self.box.setRange(xRange=ranges[0].tolist(), yRange=ranges[1].tolist(), padding=0)

    @property
    def resolution(self) -> float:
        """The length of a pixel."""
        return float(np.ptp(self.box.viewRange()[0])) / self.area.width()

    def _pixels(self, points: Array) -> Array:
        (left, right), ends = self.box.viewRange()
        top, bottom = ends if self.downward else ends[::-1]
        shares, area = (points - [left, top]) / [right - left, bottom - top], self.area
        return np.clip([area.left(), area.top()] + shares * [area.width(), area.height()], -1e5, 1e5)

    def to_pixels(self, positions: Array) -> Array:
        """Convert positions to the scene's pixels, as rows."""
        return self._pixels(np.reshape(positions, (-1, 3))[:, self.axes])

    def to_position(self, pixel: Array, base: Array) -> Array:
        """Return `base` with this pane's two coordinates taken from the pixel."""
        position, (across, up) = np.array(base, float), np.array(self.box.viewRange())
        x, y = (pixel - [self.area.left(), self.area.top()]) / [self.area.width(), self.area.height()]
        position[self.axes] = across[0] + x * np.ptp(across), up[0] + (y if self.downward else 1 - y) * np.ptp(up)
        return position

    def holds(self, pixel: Array, slack: float = 0) -> bool:
        return self.area.adjusted(-slack, -slack, slack, slack).contains(QPointF(*pixel))

    def off_plane(self, positions: Array) -> Array:
        if self.document.scenario.view.projection:
            return np.zeros(len(positions), bool)
        apart = np.abs(np.reshape(positions, (-1, 3))[:, self.normal] - self.document.cursor[self.normal])
        return apart > max(self.frame.wavelength / 8, self.frame.region.step)

    def found(self) -> Array:
        return np.array([row.position for row in self.frame.result.scatterers]).reshape(-1, 3)

    def outline(self) -> Array:
        """Two opposite corners of the searched region as it is set now, in pixels."""
        bounds = self.document.scenario.search.bounds or self.frame.result.region.bounds
        return self.to_pixels(np.reshape(bounds, (3, 2)).T)

    def found_aside(self) -> Array:
        """Which are off the plane, but for those whose peak is so broad that the slice still cuts its core."""
        frame, aside = self.frame, self.off_plane(self.found())
        cut = nearest_index(frame.region, self.document.cursor)[self.normal]
        for row, position in zip(np.flatnonzero(aside), self.found()[aside], strict=True):
            index = list(nearest_index(frame.region, position))
            own = index.pop(self.normal)
            column = np.moveaxis(frame.coloured.levels, self.normal, -1)[tuple(index)]
            between = column[min(own, cut) : max(own, cut) + 1]
            aside[row] = own == cut or between.min() <= max(_BROAD * column[own], 127)
        return aside

    def peak_radii(self, frame: Frame, positions: Array) -> Array:
        """How far the bright core about each position reaches, in pixels."""
        levels, pitch, radii = self.section(frame), spacing(frame.region)[self.axes], []
        for position in positions:
            i, j = np.array(nearest_index(frame.region, position))[self.axes]
            rays = levels[i:, j], levels[i::-1, j], levels[i, j:], levels[i, j::-1]
            cells = [np.append(ray <= _CORE * levels[i, j], True).argmax() for ray in rays]
            radii.append((np.reshape(cells, (2, 2)).min(axis=1) * pitch).max() / self.resolution)
        return np.array(radii)


class LinePane(Pane):
    """A pane whose upright axis is the colour scale. Markers stand in a row above the curve."""

    def __init__(self, plots: Plots, document: Document) -> None:
        super().__init__(plots, document)
        self.curve = pg.PlotCurveItem(antialias=True)
        self.box.addItem(self.curve)

    def caption(self, frame: Frame) -> str:
        ends, step = frame.region.bounds[::2], frame.region.step
        others = (axis for axis in range(3) if axis != self.axes[0])
        return ", ".join(f"{AXES[axis]} = {frame.unit.text(ends[axis], step / 10)}" for axis in others)

    def _ends(self, frame: Frame) -> tuple[float, float]:
        """A curve need not saturate where colours would."""
        low, high = frame.coloured.low, frame.coloured.high
        return low, high if frame.run.scenario.view.limits else max(high, min(frame.coloured.peak, 3 * high - 2 * low))

    def _draw(self, frame: Frame) -> None:
        (low, high), fill = self._ends(frame), theme.faded(theme.TRUE, 50)
        pen, values = pg.mkPen(theme.current().text, width=1.4), frame.volume.ravel().astype(float)
        if frame.run.scenario.view.scale == "db":
            values = 20 * np.log10(np.maximum(values, 1e-30))
        self.curve.setData(frame.region.axes[self.axes[0]], values.clip(low, high), pen=pen, fillLevel=low, brush=fill)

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
        apart = np.delete(np.reshape(positions, (-1, 3)) - self.frame.region.bounds[::2], self.axes[0], axis=1)
        return np.linalg.norm(apart, axis=1) > self.frame.wavelength / 8

    def outline(self) -> Array:
        return np.column_stack([super().outline()[:, 0], [self.area.bottom(), self.area.top()]])

    def peak_radii(self, frame: Frame, positions: Array) -> Array:
        return np.zeros(len(positions))
