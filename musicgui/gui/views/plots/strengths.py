"""The Strength view: how one found scatterer's strength changes over the band."""

from functools import cached_property
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from musicgui.base.arrays import Array
from musicgui.gui.state.frame import Frame
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.views.plots.spans import frequency_scale
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import Choice, Note, describe
from musicgui.workflow import Run

_MOST_DOTS = 64  # more would run together
_LEAST_SPANS = 6, 20  # dB and degrees, so that a flat strength looks flat


def _abscissa(run: Run) -> tuple[Array, str]:
    """Return the frequencies where the speed is known, and else k, with the axis's title."""
    k, speed = run.outcome.data.k, run.speed
    if not speed:
        return k, "k" + f" [1/{run.unit}]" * bool(run.unit)
    hertz = k * speed / (2 * np.pi)
    scale = frequency_scale(run, hertz.max())
    return hertz / scale.size, f"Frequency [{scale.unit}]"


def _level_and_phase(values: Array, near: float = 0.0) -> tuple[Array, Array]:
    """Convert to dB and to unwrapped degrees, shifted by whole turns toward `near`. Gaps stay NaN."""
    known = np.isfinite(values) & (values != 0)
    level, phase = np.full((2, len(values)), np.nan)
    if known.any():
        level[known] = 20 * np.log10(np.abs(values[known]))
        phase[known] = np.degrees(np.unwrap(np.angle(values[known])))
        phase -= 360 * np.round((np.nanmean(phase) - near) / 360)
    return level, phase


class Strengths(Plots):
    """The Strength tab. Its owner places the widgets `quantity` and `caption` under the plots."""

    def __init__(self) -> None:
        super().__init__("Strength against frequency")
        self.quantity, self.caption = Choice({"g": "Strength g", "alpha": "α"}), Note(" ", name="About the strength")
        describe(self.quantity, "Quantity", "The Foldy–Lax g times the instrument's gain, or α where that is known.")
        self.found: list[Any] = [pg.PlotDataItem(connect="finite") for _ in range(2)]
        dashed = pg.mkPen(theme.TRUE, width=1.5, style=Qt.PenStyle.DashLine)
        self.true: list[Any] = [pg.PlotDataItem(connect="finite", pen=dashed) for _ in range(2)]

    @cached_property
    def _plots(self) -> list[Any]:
        plots = [self.new_plot(0, "Magnitude [dB]", 58), self.new_plot(1, "Phase [°]", 58)]
        for row, plot in enumerate(plots):
            plot.addItem(self.found[row])
            plot.addItem(self.true[row])
        return plots

    def show_frame(self, frame: Frame, cursor: Array, selected: tuple[int, ...] = ()) -> None:
        """Plot the first of the `selected` numbers, or else the scatterer nearest to the crosshair."""
        if frame.quick:  # a drag has no fit
            return
        run, listed = frame.run, frame.result.scatterers
        for curve in (*self.found, *self.true):
            curve.setData([], [])
        x, title = _abscissa(run)
        self._plots[1].setLabel("bottom", title)
        index = min(range(len(listed)), key=lambda at: float(np.linalg.norm(listed[at].position - cursor)), default=0)
        index = next((frame.numbers.index(number) for number in selected if number in frame.numbers), index)
        if selected and not frame.provisional and not set(selected) & set(frame.numbers):
            self.quantity.hide()
            self.caption.say(f"Scatterer {selected[0]} was not found, so it has no fitted strength.")
            return
        found = listed[index] if listed and listed[index].strengths else None
        has_alpha = found is not None and any(alpha is not None for alpha in found.alphas)
        self.quantity.setVisible(has_alpha)
        if found is None:
            state = "is still running" if frame.provisional else "found nothing" if run.outcome.fit else "has not run"
            self.caption.say(f"Strengths come from the fit. It {state}.")
            return
        as_alpha, order = has_alpha and self.quantity.currentData() == "alpha", np.argsort(x)
        values = [np.nan if value is None else value for value in (found.alphas if as_alpha else found.strengths)]
        curves = [_level_and_phase(np.array(values, complex)[order])]
        said = f"Scatterer {frame.numbers[index]}: " + ("α." if as_alpha else "g times the instrument's gain.")
        if found.match is not None:
            scene, k = run.scenario.scene, run.outcome.data.k[order]
            point = scene.scatterers[found.match]
            truth = np.array([(point.alpha if as_alpha else point.g)(wavenumber, scene.space) for wavenumber in k])
            curves.append(_level_and_phase(truth, float(np.nanmean(curves[0][1]))))
            said += f" Dashed: the true {'α' if as_alpha else 'g'}."
        self._draw(x[order], curves)
        self.caption.say(said + " Click a row of the results for another." * (len(listed) > 1))

    def _draw(self, x: Array, curves: list[tuple[Array, Array]]) -> None:
        colour = theme.current().text
        dots = {"symbol": "o" if len(x) <= _MOST_DOTS else None, "symbolSize": 4, "symbolBrush": colour}
        for row, plot in enumerate(self._plots):
            self.found[row].setData(x, curves[0][row], pen=pg.mkPen(colour), symbolPen=None, **dots)
            if len(curves) > 1:
                self.true[row].setData(x, curves[1][row])
            shown = np.concatenate([curve[row] for curve in curves])
            if len(shown := shown[np.isfinite(shown)]):
                middle, half = (shown.max() + shown.min()) / 2, max(np.ptp(shown), _LEAST_SPANS[row]) / 2
                plot.setRange(xRange=(x[0], x[-1]), yRange=(middle - half, middle + half), padding=0.05)
