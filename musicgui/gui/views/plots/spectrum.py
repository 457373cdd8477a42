"""F's singular values, with the noise floor and a rank line that can be dragged; and under them a sweep's band."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from musicgui.base.findings import Finding
from musicgui.data.measurements import is_sweep
from musicgui.gui.state import edits
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.views.plots.spans import BandPlot
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import Note, button, reason_note
from musicgui.imaging.subspace import Subspace, largest_rank, shapes_of
from musicgui.notices import WINDOW, word

_HINT = "MUSIC sees what stands above the floor; the fit can see further. Drag the line to set the rank."


def _nearest(frame: Frame, wave: int) -> Subspace:
    """Find the subspace nearest in wavenumber, since not every frequency need have one."""
    outcome = frame.run.outcome
    return min(outcome.subspaces, key=lambda subspace: abs(subspace.snapshot.k - outcome.data.k[wave]))


class Spectrum(Plots):
    """The Singular values tab. Its owner places the widgets in `rows` under the plots."""

    def __init__(self, document: Document) -> None:
        super().__init__("Singular values")
        self._document = document
        self.plot = self.new_plot(0, "Over the largest [dB]", pans=True)
        self.plot.setLabel("bottom", "Number")
        self.points = pg.ScatterPlotItem(size=7, pen=None)
        grey = pg.mkPen("#8a909a", width=1.5, style=Qt.PenStyle.DashLine)
        above = {"position": 0.85, "color": "#8a909a", "anchors": [(0.5, 1), (0.5, 1)]}
        self.floor = pg.InfiniteLine(angle=0, pen=grey, label="noise floor", labelOpts=above)
        pens = {"pen": pg.mkPen(theme.FOUND, width=2), "hoverPen": pg.mkPen(theme.FOUND, width=5)}
        near_top = {"position": 0.93, "color": theme.FOUND}
        self.line = pg.InfiniteLine(movable=True, label="rank", labelOpts=near_top, **pens)
        self.line.setCursor(Qt.CursorShape.SizeHorCursor)
        self.line.addMarker("<|>", 0.6, 9)
        for item in (self.floor, self.points, self.line):
            self.plot.addItem(item)
        self._shown: object = None
        self.line.sigDragged.connect(self._drag)
        self.line.sigPositionChangeFinished.connect(lambda: document.end_drag("Change rank"))
        self.headline, self.caption, why = pg.LabelItem(), Note(_HINT, name="About the singular values"), reason_note()
        estimate = partial(document.change, "analysis.rank", None, "Estimate the rank")
        self._automatic = button("Automatic rank", "Let the rank be estimated again.", estimate)
        self.band = BandPlot(self, document, why)
        self.rows: list[list[QWidget]] = [self.band.control.widgets, [why], [self.caption, self._automatic]]
        self._parts = True, False
        for widget in self.band.control.widgets:
            widget.hide()

    def _lay_out(self, values: bool, band: bool) -> None:
        if (values, band) == self._parts:
            return
        self._parts = values, band
        self.ci.clear()
        self.ci.addItem(self.plot if values else self.headline, 0, 0)
        if band:
            self.band.plot.setMaximumHeight(150 if values else 10_000)
            self.ci.addItem(self.band.plot, 1, 0)
        for widget in self.band.control.widgets:
            widget.setVisible(band)
        self._automatic.setVisible(values)
        self.caption.say(_HINT if values else word(Finding("no_subspace"), WINDOW))

    def _drag(self) -> None:
        rank = max(int(self.line.value()), 1)
        self._document.drag(edits.with_value(self._document.scenario, "analysis.rank", rank))

    def show_frame(self, frame: Frame, wave: int) -> None:
        run = frame.run
        has_band = is_sweep(run.sweep or run.outcome.data) or run.scenario.analysis.band is not None
        self._lay_out(bool(run.outcome.subspaces), has_band)
        if has_band:
            self.band.show(run)
        if run.outcome.subspaces:
            self._show_values(frame, wave)
        else:
            self.headline.setText("These pairs have no singular values", color=theme.current().text, size="12pt")

    def _show_values(self, frame: Frame, wave: int) -> None:
        subspace, rank = _nearest(frame, wave), frame.result.rank
        values = subspace.singular_values
        levels = 20 * np.log10(np.maximum(np.append(values, subspace.noise_floor) / values[0], 1e-18))
        signal, noise, numbers = pg.mkBrush(theme.FOUND), pg.mkBrush(theme.TRUE), np.arange(1, len(values) + 1)
        self.points.setData(numbers, levels[:-1], brush=[signal if number <= rank else noise for number in numbers])
        self.floor.setValue(levels[-1])
        outcome, analysis = frame.run.outcome, frame.run.scenario.analysis
        source = " (estimated)" if rank == subspace.rank or not outcome.fit else " (the fit's count)"
        self.line.label.setFormat(f"rank {rank}" + source * (analysis.rank is None))
        if not self.line.moving:
            self.line.setBounds((0.5, largest_rank(shapes_of(outcome.subspaces), analysis.side) + 0.5))
            self.line.setValue(rank + 0.5)
        if subspace is not self._shown:
            self._shown = subspace
            last = min(len(values), max(64, 3 * rank))
            self.plot.setRange(xRange=(0, last + 1), yRange=(min(levels.min(), -10), max(levels.max(), 0) + 3))
