"""An image with its own colour bar, for quantities other than the indicator."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from musicgui.base.arrays import Array
from musicgui.gui.views.plots.plots import Plots

_GAP = (128, 128, 128, 90)


def _short(value: float) -> str:
    """An axis leaves out a label that is too wide for it, and antennas' values are small."""
    if abs(value) < 1e-300 or 0.01 <= abs(value) < 1e4:
        return f"{value + 0.0:.4g}"
    return np.format_float_scientific(value, precision=1, trim="-", exp_digits=1)


class Heatmap:
    def __init__(self, plots: Plots, row: int, column: int, colour_map: str) -> None:
        self.plot: Any = plots.new_plot()
        self.image = pg.ImageItem(axisOrder="col-major")
        self.plot.addItem(self.image)
        self._colours = pg.colormap.get(colour_map)
        self._bar = pg.ColorBarItem((0, 1), width=9, colorMap=self._colours, interactive=False, colorMapMenu=False)
        self._bar.axis.setWidth(52)
        self._bar.axis.tickStrings = lambda values, *_: list(map(_short, values))
        self._bar.axis.setStyle(maxTickLevel=0)
        plots.themed(self._bar.axis)
        self.plot.layout.addItem(self._bar, 2, 4)
        self.plot.layout.setColumnFixedWidth(3, 4)
        plots.ci.addItem(self.plot, row, column)
        self._title = plots.themed(self.plot.getAxis("top"))
        self._title.enableAutoSIPrefix(False)
        self._title.setStyle(showValues=False, tickLength=0)
        self.plot.showAxis("top")

    def label(self, title: str, across: str, up: str) -> None:
        for side, text in (("top", title), ("bottom", across), ("left", up)):
            self.plot.setLabel(side, text)

    def show(self, values: Array, levels: tuple[float, float] | None = None, area: QRectF | None = None) -> None:
        """Draw `values` [across, up], with NaN in grey. Without `area`, cells count from 1."""
        known = np.isfinite(values)
        low, high = levels or (0.0, float(values[known].max(initial=0)))
        high = high if high > low else low + 1
        shares = np.clip((np.where(known, values, low) - low) / (high - low), 0, 1)
        colours = self._colours.getLookupTable(nPts=256, alpha=True)[np.rint(255 * shares).astype(int)]
        colours[~known] = _GAP
        self.image.setImage(colours, levels=(0, 255))
        area = area or QRectF(0.5, 0.5, *values.shape)
        self.image.setRect(area)
        self.plot.setRange(area, padding=0)
        self._bar.setLevels((low, high))

    def clear(self) -> None:
        self.show(np.full((1, 1), np.nan))
