"""F's magnitude and phase, and what the fit leaves of it."""

from functools import cached_property
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt

from musicgui.base.arrays import Array
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.views.painting import ticks
from musicgui.gui.views.plots.excluding import CHANNELS, ExcludingPlots, about_excluded, excluded, numbers_at
from musicgui.gui.views.plots.heatmap import Heatmap
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import Note
from musicgui.gui.widgets.labels import side_titles

_MOST = 512  # cells along a side
_TURN = -180, 180  # degrees
_HINT = "Grey is unmeasured, an outlier or a faulty channel. A residual without a pattern is noise."


def matrix_map(plots: Plots, row: int, column: int, title: str, colour_map: str = "viridis") -> Heatmap:
    """Make a heat map that is laid out as a matrix is written."""
    made = Heatmap(plots, row, column, colour_map)
    made.label(title, "incidence", "observation")
    made.plot.invertY()
    return made


def show_matrix(heatmap: Heatmap, values: Array, levels: tuple[float, float] | None = None) -> None:
    """Draw a matrix whose channels count from 1. Of very many, only every second or third is drawn."""
    rows, columns = (-(-count // _MOST) for count in values.shape)
    shown = values[::rows, ::columns].T
    heatmap.show(shown, levels, QRectF(0.5, 0.5, shown.shape[0] * columns, shown.shape[1] * rows))
    for edge, count in zip(("left", "bottom"), values.shape, strict=True):
        numbers = [(value, label) for value, label in ticks(1, count, 6) if value == round(value) and value > count / 8]
        heatmap.plot.getAxis(edge).setTicks([[(1, "1"), *(tick for tick in numbers if tick[0] != 1)], []])


class Matrices(ExcludingPlots):
    def __init__(self, document: Document) -> None:
        super().__init__("The matrix F", document)
        self.caption, self._wave = Note(_HINT, name="About the matrix"), 0
        self.marks: list[tuple[Heatmap, Any]] = []  # a line through each excluded channel

    @cached_property
    def maps(self) -> dict[str, Heatmap]:
        titles = {"|F|": "viridis", "Phase [°]": "CET-C6", "|Residual|": "viridis", "Its phase [°]": "CET-C6"}
        return {title: matrix_map(self, *divmod(cell, 2), title, titles[title]) for cell, title in enumerate(titles)}

    def show_frame(self, frame: Frame, wave: int) -> None:
        self.frame, self._wave, outcome = frame, wave, frame.run.outcome
        matrix = outcome.data.matrix(wave)
        left = outcome.fit.residual.matrix(wave) if outcome.fit else np.full(matrix.shape, np.nan)
        used = np.abs(matrix[np.isfinite(left)])  # a faulty channel may be far stronger than these
        top = (0.0, float(used.max())) if outcome.result.rig and outcome.result.rig.faulty and used.size else None
        shown = np.abs(matrix), np.angle(matrix, deg=True), np.abs(left), np.angle(left, deg=True)
        for heatmap, values, levels in zip(self.maps.values(), shown, (top, _TURN, None, _TURN), strict=True):
            show_matrix(heatmap, values, levels)
            for edge, title in zip(("left", "bottom"), side_titles(*outcome.data.sides), strict=True):
                heatmap.plot.setLabel(edge, title)
        self.maps["|Residual|"].plot.setLabel("top", "|Residual|" if outcome.fit else "No fit")
        self._mark_excluded(frame)

    def _mark_excluded(self, frame: Frame) -> None:
        for heatmap, mark in self.marks:
            heatmap.plot.removeItem(mark)
        pen = pg.mkPen(theme.current().text, style=Qt.PenStyle.DashLine)
        lines = [(number, 90 * side) for side, kind in enumerate(CHANNELS) for number in excluded(frame, kind)]
        self.marks = [(heatmap, pg.InfiniteLine(*line, pen)) for heatmap in self.maps.values() for line in lines]
        for heatmap, mark in self.marks:
            heatmap.plot.addItem(mark)
        self.caption.setText(f"{_HINT} {about_excluded(frame)}")

    def pointed_at(self, point: QPointF) -> dict[str, int]:
        assert self.frame is not None
        cells = filter(None, (numbers_at(heatmap.plot, point) for heatmap in self.maps.values()))
        pointed, run = dict(zip(CHANNELS, next(cells, ())[::-1], strict=False)), self.frame.run
        if run.sweep and len(run.sweep.k) > 1:
            in_use = np.flatnonzero(np.isin(run.sweep.k, run.outcome.data.k)) + 1
            pointed["frequency"] = int(np.setdiff1d(in_use, excluded(self.frame, "frequency"))[self._wave])
        return pointed
