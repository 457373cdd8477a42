"""The Profile view: the image along each axis through the chosen peak, with the peak's width."""

import html
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from musicgui.analysis.profiles import FINEST, Profile, profiles, top_near
from musicgui.base.errors import InputError
from musicgui.base.parallel import serial_blas
from musicgui.base.progress import Progress
from musicgui.data.region import AXES
from musicgui.gui.running.worker import Job, Worker
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import Choice, Note, describe
from musicgui.units.lengths import shown_unit

_DROPS = {"−6 dB": 20 * np.log10(2), "−3 dB": 10 * np.log10(2)}  # half the amplitude, and half the power
_COLOURS = "#e8592c", "#1b9e77", "#3f8ae0"
_STYLES = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DashDotLine


def _measure(frame: Frame, index: int, drop: float, progress: Progress) -> list[Profile]:
    image, region = frame.run.outcome.image.at, frame.result.region
    wavelength = 2 * np.pi / float(frame.run.outcome.data.k.mean())
    with serial_blas:
        top = top_near(image, frame.result.scatterers[index].position, region, wavelength, progress)
        return [] if top is None else profiles(image, top, region, wavelength, drop, progress)


def _width_text(frame: Frame, width: float | None) -> str:
    if width is None:
        return "past the edge"
    least = 2 * FINEST * 2 * np.pi / float(frame.run.outcome.data.k.mean())
    unit = shown_unit(frame.run.unit, 10 * max(width, least))
    return "under " * (width < least) + unit.text(max(width, least), max(width, least) / 100)


class Profiles(Plots):
    """The Profile tab. Its owner places the widgets `drop` and `caption` under the plot."""

    def __init__(self, document: Document) -> None:
        super().__init__("Profile through the peak")
        self._document, self.worker = document, Worker(self)
        self.drop = Choice({name: f"Width at {name}" for name in _DROPS})
        self.drop.setMinimumContentsLength(13)
        describe(self.drop, "Width at", "−6 dB is half the peak's amplitude, and −3 dB half its power.")
        self.caption = Note(" ", name="About the profile")
        self._heading = self.ci.addLabel(" ", 0, 0, justify="center")
        self._heading.updateMin = lambda: self._heading.setMinimumHeight(self._heading.itemRect().height())
        self.plot = self.new_plot(1, width=52)
        pens = [pg.mkPen(colour, width=1.8, style=style) for colour, style in zip(_COLOURS, _STYLES, strict=True)]
        self.curves = [self.plot.plot(pen=pen) for pen in pens]
        dots = {"pen": None, "symbol": "o", "symbolSize": 6, "symbolPen": None}
        self._ends = [self.plot.plot(symbolBrush=colour, **dots) for colour in _COLOURS]
        self._level = self.plot.addLine(y=0)
        self.measured: list[Profile] = []
        self._wanted: object = None

    def apply_theme(self) -> None:
        super().apply_theme()
        self._level.setPen(pg.mkPen(theme.current().faint, style=Qt.PenStyle.DotLine))
        self._heading.setText(self._heading.text, color=theme.current().text)

    def _chosen(self, frame: Frame) -> int:
        """The selected scatterer, or else the one nearest to the crosshair."""
        document = self._document
        ranks = [
            (number not in document.selected_numbers, float(np.linalg.norm(row.position - document.cursor)))
            for number, row in zip(frame.numbers, frame.result.scatterers, strict=True)
        ]
        return ranks.index(min(ranks))

    def show_frame(self, frame: Frame) -> None:
        if frame.quick:
            return
        if not frame.result.scatterers:
            self._wanted = None
            self.worker.cancel()
            self._clear("Nothing was found, so there is no peak to measure.")
            return
        index, drop = self._chosen(frame), self.drop.currentData()
        if (wanted := (frame.run.outcome, frame.numbers[index], index, drop)) != self._wanted:
            self._wanted = wanted
            show = partial(self._show, frame, frame.numbers[index], drop)
            self.worker.submit(Job(partial(_measure, frame, index, _DROPS[drop]), show, self._clear))

    def _clear(self, why: str | InputError) -> None:
        self.measured = []
        for curve in (*self.curves, *self._ends):
            curve.setData([], [])
        self._heading.setText(" ")
        self.caption.say(str(why))

    def _show(self, frame: Frame, number: int, drop: str, found: list[Profile]) -> None:
        self._clear(f"The image has no peak of its own at scatterer {number}.")
        if not found:
            return
        self.measured, reach = found, max(float(np.abs(profile.offsets).max()) for profile in found)
        unit, name = shown_unit(frame.run.unit, reach), frame.run.image_name
        for profile in found:
            self.curves[profile.axis].setData(profile.offsets * unit.factor, profile.levels)
            if profile.ends:
                self._ends[profile.axis].setData(np.multiply(profile.ends, unit.factor), [-_DROPS[drop]] * 2)
        texts = {profile.axis: html.escape(_width_text(frame, profile.width)) for profile in found}
        widths = " &nbsp; ".join(
            f'<b style="color: {_COLOURS[axis]}">{AXES[axis]}</b> {text}' for axis, text in texts.items()
        )
        self._heading.setText(f"<center>Scatterer {number}: full width at {drop}<br>{widths}</center>")
        self._level.setValue(-_DROPS[drop])
        levels = np.concatenate([profile.levels for profile in found])
        low, high, reach = float(levels.min()), float(levels.max()), reach * unit.factor
        self.plot.setRange(xRange=(-reach, reach), yRange=(min(low, -10), high), padding=0.03)
        self.plot.setLabel("bottom", html.escape("Distance from the peak" + f" [{unit.name}]" * bool(unit.name)))
        self.plot.setLabel("left", f"{name}, relative to the peak [dB]")
        self.caption.say(
            "The indicator's peak narrows as the noise falls. Its width is not the scatterer's size."
            if name == "Indicator"
            else "For a small scatterer, the width is the rig's resolution."
        )
