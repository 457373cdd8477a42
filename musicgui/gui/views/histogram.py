"""The image's values as a histogram, on which the colour limits and the isosurface's level are dragged."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from musicgui.export.colouring import ColouredImage
from musicgui.gui.views import painting
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.widgets import theme
from musicgui.project.view import View

_STRIP = 0.16  # the height of the colour strip under the bars, which reach 1


class Histogram(Plots):
    limits_dragged = Signal(float, float)
    level_dragged = Signal(float)

    def __init__(self) -> None:
        super().__init__("Histogram")
        self.setMinimumSize(140, 104)
        self.setMaximumHeight(104)
        self.ci.setContentsMargins(2, 2, 2, 0)
        self.plot = self.new_plot(0)
        self.plot.hideAxis("left")
        self._bars = pg.PlotCurveItem(fillLevel=0, pen=None)
        self._strip = pg.ImageItem(axisOrder="col-major")
        self.limits = pg.LinearRegionItem(swapMode="block")
        self.level = pg.InfiniteLine(movable=True, pen=pg.mkPen(theme.FOUND, width=2, style=Qt.PenStyle.DotLine))
        for depth, item in enumerate((self._bars, self._strip, self.limits, self.level)):
            self.plot.addItem(item)
            item.setZValue(depth)
        for line in (*self.limits.lines, self.level):
            line.setCursor(Qt.CursorShape.SizeHorCursor)
        self._showing, self._span = False, (0.0, 1.0)
        self._last: tuple[ColouredImage, View, bool] | None = None
        self.limits.sigRegionChangeFinished.connect(self._catch_up)
        self.limits.sigRegionChanged.connect(self._limits_moved)
        self.level.sigDragged.connect(lambda: self.level_dragged.emit(self._rounded(self.level.value())))

    def apply_theme(self) -> None:
        super().apply_theme()
        accent = self.palette().highlight().color()
        self._bars.setBrush(theme.faded(theme.current().faint, 170))
        for line in self.limits.lines:
            line.setPen(pg.mkPen(accent, width=2))
            line.setHoverPen(pg.mkPen(accent.lighter(130), width=4))
        self.limits.setBrush(theme.faded(accent, 26))
        self.limits.setHoverBrush(theme.faded(accent, 26))

    def _rounded(self, value: float) -> float:
        """Round to about a pixel, so that the fields show short numbers."""
        return round(float(value), 3 - int(np.ceil(np.log10(self._span[1] - self._span[0]) + 0.3)))

    def _limits_moved(self) -> None:
        low, high = map(self._rounded, self.limits.getRegion())
        if not self._showing and low < high:
            self.limits_dragged.emit(low, high)

    def _catch_up(self) -> None:
        if self._last and not self._showing:
            self.show_image(*self._last)

    def show_image(self, coloured: ColouredImage, view: View, with_level: bool) -> None:
        """Show an image's histogram. While a handle is dragged, the axis and the handles stay put."""
        self._showing, self._last = True, (coloured, view, with_level)
        if not any(item.moving for item in (self.limits, *self.limits.lines, self.level)):
            counts, edges = coloured.histogram
            room, heights = 0.06 * (edges[-1] - edges[0]), np.log1p(counts)
            self._span = float(edges[0] - room), float(edges[-1] + room)
            self._bars.setData(edges, heights / max(heights.max(), 1), stepMode="center")
            self.plot.setRange(xRange=self._span, yRange=(-_STRIP, 1.05), padding=0)
            self.plot.getAxis("bottom").setTicks([painting.ticks(*self._span, 5)])
            self.limits.setBounds((None, None))
            for _ in range(2):  # each end blocks at the other's old place
                self.limits.setRegion((coloured.low, coloured.high))
            self.limits.setBounds(self._span)
            share = view.level_share(coloured.low, coloured.high)
            self.level.setBounds((coloured.low, coloured.high))
            self.level.setValue(coloured.low + share * (coloured.high - coloured.low))
        self.level.setVisible(with_level)
        shares = np.interp(np.linspace(*self._span, 256), (coloured.low, coloured.high), (0, 255))
        self._strip.setImage(shares[:, None], levels=(0, 255), lut=painting.colour_table(view.colour_map))
        self._strip.setRect(self._span[0], -_STRIP, self._span[1] - self._span[0], 0.85 * _STRIP)
        self._showing = False
