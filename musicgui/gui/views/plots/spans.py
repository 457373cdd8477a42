"""The band and the gate: as a stretch of a plot to drag, and as two fields with a way back to automatic."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from musicgui.base.arrays import Array
from musicgui.gui.state import edits
from musicgui.gui.state.document import Document
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import Field, Note, button, describe
from musicgui.io.choices import spans
from musicgui.project.scenario import Scenario
from musicgui.traces.band import Span
from musicgui.units import symbols
from musicgui.workflow import Run

Read = Callable[[str], Any]
_RANGE = 60  # dB under the highest power


class Scale(NamedTuple):
    """The unit of an axis, and its size in the scenario's numbers."""

    unit: str = ""
    size: float = 1.0

    def show(self, value: float) -> str:
        return f"{value / self.size:.4g} {self.unit}".strip()


def setting_field(document: Document, path: str, read: Read, show: Callable[[], str], why: Note) -> Field:
    """Make a field for the setting at a dotted path. `read` parses its text, and no text stands for None."""

    def put(text: str) -> Scenario:
        return edits.with_value(document.scenario, path, read(text) if text.strip() else None)

    field = Field(show, put, lambda text: document.edit(put(text), f"Change {path.split('.')[-1]}"), why)
    field.setMaximumWidth(96)
    return field


class SpanControl:
    """Edits `analysis.band` or `analysis.gate`. The caller adds `item` to a plot, and places `widgets`."""

    def __init__(self, document: Document, name: str, tip: str, read: Callable[[str], float], why: Note) -> None:
        self._document, self._name, self._path, self._read = document, name, f"analysis.{name}", read
        self._automatic, self.scale, self._placing = (0.0, 1.0), Scale(), False
        fill = theme.faded(theme.FOUND, 30)
        pens = {"pen": pg.mkPen(theme.FOUND, width=2), "hoverPen": pg.mkPen(theme.FOUND, width=5)}
        self.item = pg.LinearRegionItem(brush=fill, hoverBrush=fill, swapMode="block", **pens)
        for line in self.item.lines:
            line.setCursor(Qt.CursorShape.SizeHorCursor)
        self.item.sigRegionChanged.connect(self._drag)
        self.item.sigRegionChangeFinished.connect(self._drop)
        self._fields = [
            setting_field(document, self._path, partial(self._with_end, end), partial(self._text, end), why)
            for end in (0, 1)
        ]
        for field, end in zip(self._fields, ("from", "to"), strict=True):
            describe(field, f"{name.capitalize()} {end}", tip)
        release = partial(document.change, self._path, None, f"Automatic {name}")
        self._reset = button(f"Automatic {name}", f"Let the {name} follow from the data again.", release)
        self.widgets: list[QWidget] = [QLabel(name.capitalize()), *self._fields, self._reset]
        self._shown: Span | None = None
        document.changed.connect(self._follow)

    @property
    def _given(self) -> Span | None:
        return edits.value_at(self._document.scenario, self._path)

    def _text(self, end: int) -> str:
        return self.scale.show(self._given[end]) if self._given else ""

    def _with_end(self, end: int, text: str) -> Span:
        """Replace one end by a typed value. A bare number is in the axis's unit, unless only Hz or seconds fit."""
        ends, value = list(self._given or self._automatic), self._read(text)
        scaled, usual = value * self.scale.size, max(map(abs, self._automatic))
        bare = value != 0 and not text.rstrip()[-1].isalpha()
        ends[end] = scaled if bare and abs(np.log(abs(scaled) / usual)) < abs(np.log(abs(value) / usual)) else value
        return ends[0], ends[1]

    def _drag(self) -> None:
        low, high = (float(f"{end * self.scale.size:.7g}") for end in self.item.getRegion())
        if not self._placing and low < high:
            self._document.drag(edits.with_value(self._document.scenario, self._path, (low, high)))

    def _drop(self) -> None:
        if not self._placing:
            self._document.end_drag(f"Change {self._name}")

    def show(self, automatic: Span, limits: Span, scale: Scale) -> None:
        self._automatic, self.scale = automatic, scale
        self._refresh(limits)

    def _follow(self) -> None:
        if self._given != self._shown or not self._document.dragging:
            self._refresh()

    def _refresh(self, limits: Span | None = None) -> None:
        self._shown = self._given
        self._reset.setEnabled(self._given is not None)
        for field, end in zip(self._fields, self._automatic, strict=True):
            field.setPlaceholderText(self.scale.show(end))
            field.refresh()
        if not (self.item.moving or any(line.moving for line in self.item.lines)):
            self._placing = True
            if limits:
                self.item.setBounds([end / self.scale.size for end in limits])
            for line, end in zip(self.item.lines, (-np.inf, np.inf), strict=True):  # or one end would block the other
                line.setValue(float(np.clip(end, -1e30, 1e30)))
            self.item.setRegion([end / self.scale.size for end in self._given or self._automatic])
            self._placing = False


def frequency_scale(run: Run, highest: float) -> Scale:
    if not run.speed:
        return Scale()
    unit = symbols.show_frequency(highest).split()[1]
    return Scale(unit, symbols.FACTORS["frequency"][unit])


def _powers(run: Run) -> tuple[Array, Array, Span]:
    """The frequencies that the data hold, the mean power at each, and the band that is used if none is given."""
    if run.gates:
        return run.gates.spectrum.frequencies, run.gates.spectrum.power, run.gates.spectrum.band
    data = run.sweep or run.outcome.data
    order, some = np.argsort(data.k), np.abs(data.values[:, :: len(data.pairs) // 251 + 1])
    some = np.nan_to_num(some / max(np.nan_to_num(some).max(), 1e-300))
    held = data.k[order] * (run.speed / (2 * np.pi) if run.speed else 1)
    return held, np.mean(some[order] ** 2, axis=1), (float(held[0]), float(held[-1]))


class BandPlot:
    """The data's power against frequency, with the band on it."""

    def __init__(self, plots: Plots, document: Document, why: Note) -> None:
        self._plots, self.curve = plots, pg.PlotDataItem(pen=pg.mkPen(theme.TRUE))
        tip = "The frequencies that are used, such as 2.5 MHz; wavenumbers where no speed is known. Empty: automatic."
        self.control = SpanControl(document, "band", tip, spans.typed_frequency, why)

    @cached_property
    def plot(self) -> Any:
        plot = self._plots.new_plot(None, "Power [dB]", 52)
        plot.addItem(self.curve)
        plot.addItem(self.control.item, ignoreBounds=True)
        return plot

    def show(self, run: Run) -> None:
        held, power, automatic = _powers(run)
        scale = frequency_scale(run, held[-1])
        levels = 10 * np.log10(np.maximum(power / max(power.max(), 1e-300), 10 ** (-_RANGE / 10)))
        self.curve.setData(held / scale.size, levels)
        self.plot.setLabel("bottom", f"Frequency [{scale.unit}]" if scale.unit else "Wavenumber k")
        self.plot.setRange(xRange=held[[0, -1]] / scale.size, yRange=(min(levels.min(), -10), 0), padding=0.03)
        self.control.show(automatic, (held[0], held[-1]), scale)
