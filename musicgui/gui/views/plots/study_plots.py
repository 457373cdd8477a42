"""A study's rates: curves for one varied setting, and a heat map for two."""

import html
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.gui.views.plots.heatmap import Heatmap
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.widgets import theme
from musicgui.project.files.study_file import Study
from musicgui.project.files.typed_toml import as_real
from musicgui.studies.summary import QUANTITIES, Rates
from musicgui.studies.trials import Row
from musicgui.studies.wording import METHOD_TITLES, axes_of, quantity_label, unit_for

_STYLES = {
    "music": ("#1f9bd7", "s"),
    "fit": (theme.FOUND, "o"),
    "matched": ("#2ca25f", "t"),
    "fit-single": ("#b768d8", "d"),
}
_LONGEST = 24  # characters in a tick's label
_TICKS = 8  # labels that a plot has room for, a third of the smallest window high
_DOTS = 60  # trials drawn for each point


def _places(values: list[Any]) -> Array:
    """Place the settings along an axis: numbers by their value or its logarithm, and anything else evenly."""
    with suppress(InputError):
        numbers = np.array([as_real(value) for value in values])
        return np.log10(numbers) if 0 < 20 * numbers.min() < numbers.max() else numbers
    return np.arange(len(values), dtype=float)


def _set_ticks(axis: Any, places: Array, values: list[str]) -> None:
    labels = [text if len(text) <= _LONGEST else f"no. {number}" for number, text in enumerate(values, 1)]
    axis.setTicks([list(zip(places.tolist(), labels, strict=True))[:: 1 + len(values) // 16]])


def _set_log_ticks(axis: Any, size: float, box: Any, ends: tuple[float, float]) -> None:
    """The finest round numbers, in a unit of this size, that leave room for each label."""
    low, high = np.clip(np.subtract(ends, np.log10(size)), -99, 99)
    decades = np.arange(np.floor(low), high + 1)
    for digits in (np.arange(1, 10, 0.5), range(1, 10), (1, 2, 5), (1, 3), (1,)):
        values = np.outer(10**decades, digits).ravel()
        values = values[(low <= np.log10(values)) & (np.log10(values) <= high)]
        if np.diff(np.log10(values)).min(initial=99) >= (high - low) / _TICKS:
            break
    values = values[:: 1 + len(values) // _TICKS]
    axis.setTicks([[(float(np.log10(value * size)), f"{value:.3g}") for value in values]])


def _drawn(quantity: str, values: Any) -> Array:
    """Convert values to the axis's coordinate, which for errors is their logarithm."""
    values = np.array(values, float)
    return np.log10(np.maximum(values, 1e-18)) if quantity == "rms_error" else values


class StudyPlots(Plots):
    picked = Signal(object, object)  # a point's Rates, and the Row of the trial that was meant

    def __init__(self) -> None:
        super().__init__("Study results")
        self.setMinimumSize(420, 380)
        self.curves: dict[str, Any] = {}
        self.map: Heatmap | None = None
        self._study: Study | None = None
        self._cells: dict[tuple[int, ...], Rates] = {}
        self._targets: dict[str, list[tuple[float, float, Rates, Row]]] = {}
        self.scene().sigMouseClicked.connect(self._click)

    def lay_out(self, study: Study) -> None:
        self._study, self.curves, self.map, self._cells, self._targets = study, {}, None, {}, {}
        self.ci.clear()
        self.forget_axes()
        axes, values = axes_of(study), list(study.vary.values())
        if len(axes) == 2:
            self.map = Heatmap(self, 0, 0, "viridis")
            for side, varied in zip(("bottom", "left"), axes, strict=True):
                _set_ticks(self.map.plot.getAxis(side), np.arange(len(varied.texts)) + 0.5, varied.texts)
        else:
            self._legend = self.ci.addLabel(row=0, col=0)
            places = _places(values[0])
            margin = 0.06 * (np.ptp(places) or 1)
            for row, quantity in enumerate(QUANTITIES, 1):
                plot = self.curves[quantity] = self.new_plot(row, html.escape(quantity_label(study, quantity)), 62)
                plot.setXRange(places.min() - margin, places.max() + margin, padding=0)
                _set_ticks(plot.getAxis("bottom"), places, axes[0].texts)
            self.curves["found"].setYRange(0, 1)
            errors, size = self.curves["rms_error"], unit_for(study, "rms_error")[1]
            errors.getViewBox().sigYRangeChanged.connect(partial(_set_log_ticks, errors.getAxis("left"), size))
            errors.setLabel("bottom", html.escape(axes[0].label))
        self.apply_theme()

    def show_rates(self, rates: list[Rates], quantity: str, method: str) -> None:
        """Plot the rates. `quantity` and `method` choose what a heat map shows, while curves show all."""
        if (study := self._study) is None:
            return
        if self.map:
            self._cells = {cell.setting: cell for cell in rates if cell.method == method and cell.rows}
            grid = np.full([len(values) for values in study.vary.values()], np.nan)
            for setting, cell in self._cells.items():
                grid[setting] = cell.intervals[quantity].value if quantity in cell.intervals else np.nan
            title = f"{quantity_label(study, quantity)}: {METHOD_TITLES[method]}"
            self.map.label(*map(html.escape, [title, *(axis.label for axis in axes_of(study))]))
            grid /= unit_for(study, quantity)[1]
            self.map.show(grid, (0, 1) if quantity == "found" else None, QRectF(0, 0, *grid.shape))
            return
        keys = [f'<span style="color:{_STYLES[name][0]}">● {METHOD_TITLES[name]}</span>' for name in study.methods]
        keys.append("– – Cramér–Rao bound of those found")
        self._legend.setText(" &nbsp; ".join(keys), color=theme.current().text)
        places = _places(next(iter(study.vary.values())))
        for name, plot in self.curves.items():
            plot.clear()
            self._targets[name] = []
            for number, shown in enumerate(study.methods):
                shifted = places + (number - (len(study.methods) - 1) / 2) * 0.008 * (np.ptp(places) or 1)
                points = [point for point in rates if point.method == shown and name in point.intervals]
                if points:
                    self._curve(name, sorted(points, key=lambda point: places[point.setting[0]]), shifted)

    def _curve(self, quantity: str, points: list[Rates], places: Array) -> None:
        plot, (colour, symbol) = self.curves[quantity], _STYLES[points[0].method]
        x = np.array([places[point.setting[0]] for point in points])
        value, low, high = _drawn(quantity, [point.intervals[quantity] for point in points]).T
        dots = [
            (at, float(_drawn(quantity, number / (point.scatterers if quantity == "found" else 1))), point, row)
            for at, point in zip(x, points, strict=True)
            for row in point.rows[:_DOTS]
            if (number := getattr(row, quantity)) is not None
        ]
        spots = np.reshape([dot[:2] for dot in dots], (-1, 2))
        plot.addItem(pg.ScatterPlotItem(*spots.T, size=4, pen=None, brush=theme.faded(colour, 60)))
        bars = pg.mkPen(colour, width=1.5)
        plot.addItem(pg.ErrorBarItem(x=x, y=value, top=high - value, bottom=value - low, pen=bars))
        plot.addItem(pg.PlotCurveItem(x, value, pen=pg.mkPen(colour, width=1.8), antialias=True))
        plot.addItem(pg.ScatterPlotItem(x, value, symbol=symbol, size=8, pen=None, brush=colour))
        if quantity == "rms_error" and all(point.bound for point in points):
            dashed = pg.mkPen(colour, width=1.2, style=Qt.PenStyle.DashLine)
            bounds = _drawn(quantity, [point.bound for point in points])
            plot.addItem(pg.PlotCurveItem(x, bounds, pen=dashed, antialias=True))
        self._targets[quantity] += [*zip(x, value, points, (point.worst() for point in points), strict=True), *dots]

    def _click(self, event: Any) -> None:
        """Emit the trial that was clicked. A dot is one trial, and a mean or a cell stands for its worst."""
        at = event.scenePos()
        if self.map:
            point = self.map.plot.getViewBox().mapSceneToView(at)
            if cell := self._cells.get((int(point.x() // 1), int(point.y() // 1))):
                self.picked.emit(cell, cell.worst())
        for quantity, targets in self._targets.items():
            box = self.curves[quantity].getViewBox()
            if targets and box.sceneBoundingRect().contains(at):
                point = box.mapSceneToView(at)
                offsets = (np.array([target[:2] for target in targets]) - [point.x(), point.y()]) / box.viewPixelSize()
                if (apart := np.linalg.norm(offsets, axis=1)).min() < 10:
                    self.picked.emit(*targets[int(apart.argmin())][2:])
