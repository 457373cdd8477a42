"""The base of the pyqtgraph views."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyqtgraph as pg

from musicgui.gui.widgets import theme

pg.setConfigOption("mouseRateLimit", 0)  # it would drop the last move of a drag


def _colour(axis: Any) -> None:
    colours = theme.current()
    axis.setPen(colours.faint)
    axis.setTextPen(colours.text)


class Plots(pg.GraphicsLayoutWidget):
    """Plots in a grid, in the colours of the theme.

    pyqtgraph builds some fifty hidden widgets for each plot, so a tab with many plots makes them at its first frame.
    """

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAcceptDrops(False)
        self.setAntialiasing(True)
        self.setMinimumSize(260, 220)
        self.ci.setContentsMargins(6, 6, 10, 4)
        self._axes: list[Any] = []
        self.marked = True  # with the crosshair and the selection

    @contextmanager
    def unmarked(self, bare: bool = True) -> Iterator[None]:
        """Leave out the crosshair and the selection while a picture is taken."""
        self.marked = not bare
        try:
            yield
        finally:
            self.marked = True
            self.apply_theme()

    def new_plot(self, row: int | None = None, left: str = "", width: int | None = None, pans: bool = False) -> Any:
        """Make a plot, in this `row` if one is given. `left` and `width` are its left axis's title and pixels."""
        plot = pg.PlotItem(enableMenu=False, labels={"left": left} if left else None)
        plot.hideButtons()
        plot.setMouseEnabled(pans, False)
        plot.getAxis("left").setWidth(width)
        for side in ("left", "bottom"):
            self.themed(plot.getAxis(side)).enableAutoSIPrefix(False)
            plot.getAxis(side).setStyle(maxTickLevel=1)
        if row is not None:
            self.ci.addItem(plot, row, 0)
        return plot

    def themed(self, axis: Any) -> Any:
        self._axes.append(axis)
        _colour(axis)
        return axis

    def forget_axes(self) -> None:
        self._axes = []

    def apply_theme(self) -> None:
        self.setBackground(theme.current().canvas)
        for axis in self._axes:
            _colour(axis)

    def dragEnterEvent(self, event: Any) -> None:
        event.ignore()  # the window opens dropped files
