"""The Rig view: each channel's gain and phase as the fit found them, and the faulty and excluded channels."""

from functools import cached_property
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPalette

from musicgui.base.arrays import Array
from musicgui.data.rig import SIDE_NAMES
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.views.painting import ticks
from musicgui.gui.views.plots.excluding import CHANNELS, ExcludingPlots, about_excluded, excluded, numbers_at
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import Note
from musicgui.notices import WINDOW, rig_summary

_TITLES = {"observation": "Receiver", "incidence": "Transmitter"}
_MOST_LABELS = 4  # on one side; more would cover each other, and the sentences name them all


class _Strip:
    """One quantity of one side, as a stem for each channel."""

    def __init__(self, plot: Any, ideal: float, least: float) -> None:
        """`least` is the smallest departure from `ideal` that the axis spans."""
        self.plot, self._ideal, self._least = plot, ideal, least
        self.points, self._stems = pg.ScatterPlotItem(pen=None, brush=theme.TRUE), pg.PlotCurveItem()
        self.marks: list[Any] = []
        for item in (pg.InfiniteLine(ideal, 0, pen="#8a909a"), self._stems, self.points):
            plot.addItem(item)
        plot.sigXRangeChanged.connect(self._number)

    def _number(self) -> None:
        low, high = self.plot.viewRange()[0]
        whole = [(value, label) for value, label in ticks(low, high, 8) if value == round(value) and value > 0]
        self.plot.getAxis("bottom").setTicks([whole, []])

    def show(self, values: Array, left_out: dict[int, str], named: bool) -> None:
        """Plot the values, with a line at each channel that is `left_out`, which gives the reason by its number."""
        known = np.setdiff1d(np.flatnonzero(np.isfinite(values)), np.array(list(left_out), int) - 1)
        numbers, shown = known + 1, values[known]
        self.points.setData(numbers, shown, size=6 if len(values) < 100 else 3)
        ends = np.column_stack([np.full(len(shown), self._ideal), shown]).ravel()
        self._stems.setData(numbers.repeat(2), ends, connect="pairs", pen=pg.mkPen(theme.TRUE))
        for mark in self.marks:
            self.plot.removeItem(mark)
        self.marks = []
        for index, (number, reason) in enumerate(left_out.items()):
            colour = theme.current().faint if reason == "excluded" else theme.current().error
            label = f"{number}: {reason}" if named and len(left_out) <= _MOST_LABELS else None
            style = {"position": 0.92 - 0.16 * index, "color": colour}
            pen = pg.mkPen(colour, width=1.5, style=Qt.PenStyle.DashLine)
            self.marks.append(pg.InfiniteLine(number, pen=pen, label=label, labelOpts=style))
            self.plot.addItem(self.marks[-1])
        reach = 1.15 * np.abs(shown - self._ideal).max(initial=self._least)
        self.plot.setLimits(xMin=0, xMax=len(values) + 1)
        self.plot.setRange(xRange=(0, len(values) + 1), yRange=(self._ideal - reach, self._ideal + reach), padding=0)


class Channels(ExcludingPlots):
    def __init__(self, document: Document) -> None:
        super().__init__("Gain and phase of each channel", document)
        self.headline, self.caption = pg.LabelItem(), Note(" ", QPalette.ColorRole.WindowText, "About the rig")
        self._plotted: bool | None = None

    @cached_property
    def gains(self) -> dict[str, _Strip]:
        return self._strips("Gain", 1, 0.05)

    @cached_property
    def phases(self) -> dict[str, _Strip]:
        return self._strips("Phase [°]", 0, 5)

    def _strips(self, title: str, ideal: float, least: float) -> dict[str, _Strip]:
        strips = {side: _Strip(self.new_plot(None, title, 52, pans=True), ideal, least) for side in SIDE_NAMES}
        for side, strip in strips.items():
            strip.plot.setLabel("bottom", _TITLES[side])
        return strips

    def _lay_out(self, plotted: bool) -> None:
        if plotted == self._plotted:
            return
        self._plotted = plotted
        self.ci.clear()
        if not plotted:
            self.ci.addItem(self.headline, 0, 0)
            return
        for column, side in enumerate(SIDE_NAMES):
            self.ci.addItem(self.gains[side].plot, 0, column)
            self.ci.addItem(self.phases[side].plot, 1, column)

    def show_frame(self, frame: Frame) -> None:
        if frame.quick:  # a drag has no fit
            return
        self.frame, rig, outcome = frame, frame.result.rig, frame.run.outcome
        self._lay_out(plotted := rig is not None or any(excluded(frame, kind) for kind in CHANNELS))
        if rig is None:
            self_calibration = frame.run.scenario.analysis.self_calibration
            headline, why = rig_summary.without_rig(outcome.fit is not None, self_calibration)
            headline, why = ("The fit is still running.", " ") if frame.provisional else (headline, why)
            self.headline.setText(headline, color=theme.current().text, size="12pt")
            said = headline if plotted else why
        else:
            said = rig_summary.with_rig(WINDOW, rig, outcome.data.k)
        self.caption.setText(f"{said} {about_excluded(frame)}")
        for side, kind, aperture in zip(SIDE_NAMES, CHANNELS, outcome.data.sides, strict=True) if plotted else ():
            gains, faulty = (getattr(rig, side).gains, rig.faulty) if rig else (np.ones(len(aperture)), ())
            left_out = {channel.number: channel.fault for channel in faulty if channel.side == side}
            left_out |= dict.fromkeys(excluded(frame, kind), "excluded")
            self.gains[side].show(np.abs(gains), left_out, named=True)
            self.phases[side].show(np.angle(gains, deg=True), left_out, named=False)

    def pointed_at(self, point: QPointF) -> dict[str, int]:
        return {
            kind: numbers[0]
            for strips in ((self.gains, self.phases) if self._plotted else ())
            for kind, strip in zip(CHANNELS, strips.values(), strict=True)
            if (numbers := numbers_at(strip.plot, point))
        }
