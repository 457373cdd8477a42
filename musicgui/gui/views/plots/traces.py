"""The Traces view: all traces as an image, one as a curve with the gate, and their spectrum with the band."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtWidgets import QLabel, QSpinBox, QWidget

from musicgui.base.arrays import Array
from musicgui.data.traces import Traces
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.views.plots.spans import BandPlot, Read, Scale, SpanControl, setting_field
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import Field, Note, describe, reason_note
from musicgui.io.choices import spans
from musicgui.traces.gates import Gates
from musicgui.units import symbols

_MOST_ROWS, _MOST_COLUMNS, _MOST_SAMPLES = 1024, 2048, 2**22  # of the image, which is made between two events


def _stride(traces: Traces) -> int:
    return -(-len(traces.pairs) // max(min(_MOST_ROWS, _MOST_SAMPLES // len(traces.time)), 1))


def _picture(traces: Traces) -> Array:
    """Make an image [time, trace] from 0 to 255. The root of the amplitude shows weak echoes beside a wall's."""
    samples = traces.samples[:: _stride(traces)]
    sizes = np.abs(samples - samples.mean(axis=1, keepdims=True))
    if (stride := -(-sizes.shape[1] // _MOST_COLUMNS)) > 1:
        sizes = np.maximum.reduceat(sizes, np.arange(0, sizes.shape[1], stride), axis=1)
    return (255 * np.sqrt(sizes / (sizes.max() or 1))).astype(np.uint8).T


class TracesView(Plots):
    """The Traces tab. Its owner places the widgets in `rows` under the plots, which the first frame makes."""

    def __init__(self, document: Document) -> None:
        super().__init__("Traces")
        self._document = document
        self._gates: Gates | None = None
        self._scale, why = Scale(), reason_note()
        tip = "The times that are used, such as 40 µs. It narrows each trace's own gate. Empty: automatic."
        self.gate = SpanControl(document, "gate", tip, spans.typed_time, why)
        self.band = BandPlot(self, document, why)
        self.number, self.caption = QSpinBox(minimum=1), Note(" ")
        describe(self.number, "Trace", "The trace that is drawn as a curve. A click on the image picks one too.")
        self.number.valueChanged.connect(self._draw_one)
        speed = self._option("speed", lambda text: symbols.quantity(text, "speed", "The speed"), "{:g} m/s".format, why)
        self._delay = self._option("delay", spans.typed_time, spans.show_time, why)
        tip = "The wave's speed in m/s, which sets the depths. Empty: the file's."
        self._speed = describe(speed, "Speed in the medium", tip)
        describe(self._delay, "Delay", "When the pulse's centre leaves, such as 0.7 µs. Empty: the file's.")
        self.rows: list[list[QWidget]] = [
            [QLabel("Trace"), self.number, self.caption],
            [*self.gate.widgets, QLabel("Delay"), self._delay],
            [*self.band.control.widgets, QLabel("Speed"), self._speed],
            [why],
        ]

    def _make_plots(self) -> None:
        self.all, self.one = self.new_plot(0, "Trace", 52, pans=True), self.new_plot(1, "Sample", 52, pans=True)
        self.image = pg.ImageItem(axisOrder="col-major", autoDownsample=True)
        self.all.addItem(self.image)
        self.all.invertY()
        dots = {"pen": None, "symbol": "s", "symbolSize": 1.5, "symbolPen": None, "symbolBrush": "w"}
        self.edges = [self.all.plot(**dots) for _ in range(2)]
        self.marker = pg.InfiniteLine(angle=0, pen=pg.mkPen(theme.SELECTED))
        self.all.addItem(self.marker, ignoreBounds=True)
        self.curve = self.one.plot(pen=pg.mkPen(theme.TRUE), autoDownsample=True, downsampleMethod="peak")
        dashed = pg.mkPen("#8a909a", width=1.5, style=Qt.PenStyle.DashLine)
        self.own = [pg.InfiniteLine(pen=dashed) for _ in range(2)]
        for line in self.own:
            self.one.addItem(line, ignoreBounds=True)
        self.one.addItem(self.gate.item, ignoreBounds=True)
        self.one.setXLink(self.all)
        self.ci.addItem(self.band.plot, 2, 0)
        self.ci.layout.setRowStretchFactor(0, 2)
        self.scene().sigMouseClicked.connect(self._pick)

    def _option(self, name: str, read: Read, show: Callable[[float], str], why: Note) -> Field:
        """Make the field for one of the options with which the file is read."""

        def text() -> str:
            value = getattr(source.options, name) if (source := self._document.scenario.source) else None
            return "" if value is None else show(value)

        field = setting_field(self._document, f"source.options.{name}", read, text, why)
        self._document.changed.connect(field.refresh)
        return field

    def _pick(self, event: Any) -> None:
        box = self.all.getViewBox()
        if box.sceneBoundingRect().contains(event.scenePos()):
            self.number.setValue(round(box.mapSceneToView(event.scenePos()).y()))

    def _times(self, traces: Traces, numbers: Array) -> Array:
        return traces.time[np.minimum(numbers, len(traces.time) - 1)] / self._scale.size

    def _draw_all(self, traces: Traces, before: Traces | None) -> None:
        self._scale = Scale(*spans.time_unit(float(np.abs(traces.time).max())))
        (first, last), picture = traces.time[[0, -1]] / self._scale.size, _picture(traces)
        self.image.setImage(picture, levels=(0, 255), lut=pg.colormap.get("viridis").getLookupTable(nPts=256))
        self.image.setRect(QRectF(first, 0.5, last - first, picture.shape[1] * _stride(traces)))
        self.one.setLabel("bottom", f"Time [{self._scale.unit}]")
        self.all.setYRange(0.5, len(traces.pairs) + 0.5, padding=0)
        self.number.setMaximum(len(traces.pairs))
        if before is None or len(before.pairs) != len(traces.pairs) or not np.array_equal(before.time, traces.time):
            room = 0.02 * (last - first)
            for plot in (self.all, self.one):
                plot.setLimits(xMin=first - room, xMax=last + room)
            self.all.setXRange(first - room, last + room, padding=0)
            self.number.setValue(len(traces.pairs) // 2 + 1)

    def _draw_one(self) -> None:
        if (gates := self._gates) is None:
            return
        traces, row = gates.traces, self.number.value() - 1
        self.marker.setValue(row + 1)
        self.curve.setData(traces.time / self._scale.size, traces.samples[row])
        self.one.setYRange(float(traces.samples[row].min()), float(traces.samples[row].max()))
        for line, ends in zip(self.own, gates.automatic, strict=True):
            line.setValue(float(self._times(traces, ends[row])))
        receiver, transmitter = (int(channels[row]) + 1 for channels in traces.pairs.channels)
        self.caption.say(f"Receiver {receiver}, transmitter {transmitter}. White and dashed: the region's gates.")

    def show_frame(self, frame: Frame) -> None:
        if (gates := frame.run.gates) is None:
            return
        traces, before, self._gates = gates.traces, self._gates, gates
        if before is None:
            self._make_plots()
        if before is None or before.traces is not traces:
            self._draw_all(traces, before.traces if before else None)
        rows, (starts, stops) = np.arange(0, len(traces.pairs), _stride(traces)), gates.automatic
        for curve, ends in zip(self.edges, gates.automatic, strict=True):
            curve.setData(np.where(stops[rows] > starts[rows], self._times(traces, ends[rows]), np.nan), rows + 1)
        first, last = self._times(traces, np.array([starts.min(), stops.max()])) * self._scale.size
        self.gate.show((first, last), (traces.time[0], traces.time[-1]), self._scale)
        self.band.show(frame.run)
        self._speed.setPlaceholderText(f"{traces.speed:g} m/s")
        self._delay.setPlaceholderText(spans.show_time(traces.delay))
        self._draw_one()
