"""The total and the scattered wave on a slice, for one incident wave."""

import html
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from musicgui.analysis.fitted_wave import fitted_wave
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.progress import Progress
from musicgui.data.region import AXES, middle, sides
from musicgui.gui.running.worker import Job, Worker
from musicgui.gui.state import edits
from musicgui.gui.state.frame import Frame
from musicgui.gui.views import painting
from musicgui.gui.views.plots.heatmap import Heatmap
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import Note
from musicgui.notices.wording import place
from musicgui.physics.simulation import solve
from musicgui.workflow import Run


class Wanted(NamedTuple):
    wave: int
    incidence: int
    normal: int  # of the slice
    total: bool


def _source(run: Run, wanted: Wanted) -> tuple[Callable[[Array], Array], int]:
    """What gives the field at points, and how many scatterers it sums."""
    if run.measurement and (fit := run.outcome.fit) and any(row.confident for row in fit.scatterers):
        return lambda at: fitted_wave(fit, wanted.wave, wanted.incidence, at, wanted.total), len(fit.fit)
    scene = edits.found_as_scenario(run).scene if run.measurement else run.scenario.scene
    incidence = scene.drawn_rig().sides[1].take(np.array([wanted.incidence]))
    solution = solve(scene.cluster(float(run.outcome.data.k[wanted.wave])), incidence)
    return lambda at: solution.field(at, wanted.total), len(scene.scatterers)


def _field(frame: Frame, wanted: Wanted, cursor: Array, progress: Progress) -> tuple[Array, QRectF]:
    """The field as [across, up], and the area that it covers."""
    region, k = frame.region, float(frame.run.outcome.data.k[wanted.wave])
    axes = [axis for axis in range(3) if axis != wanted.normal]
    extent = np.where(sides(region) > 0, sides(region), max(sides(region).max(), 2 * np.pi / k))[axes]
    low = middle(region)[axes] - extent / 2
    counts = np.clip(extent * k * 2, 160, 400).astype(int)
    across, up = (low[side] + (np.arange(counts[side]) + 0.5) * extent[side] / counts[side] for side in (0, 1))
    points = np.tile(cursor, (*counts, 1))
    points[..., axes[0]], points[..., axes[1]] = across[:, None], up
    (field_at, count), rows = _source(frame.run, wanted), []
    for strip in np.array_split(points, 1 + min(count // 10, 39)):
        progress(0, "Computing the wave")
        rows.append(field_at(strip.reshape(-1, 3)))
    return np.concatenate(rows).reshape(counts), QRectF(*low * frame.unit.factor, *extent * frame.unit.factor)


def _on_slice(frame: Frame, normal: int, cursor: Array) -> dict[int, Array]:
    """Map each scatterer's number to its place in the slice, if it lies within a quarter wavelength of it."""
    if frame.run.truth is None:
        found = zip(frame.numbers, frame.result.scatterers, strict=True)
        places = {number: row.position for number, row in found if row.confident}
    else:
        places = dict(zip(frame.true_numbers, frame.run.truth, strict=True))
    near = {number: at for number, at in places.items() if abs(at[normal] - cursor[normal]) < frame.wavelength / 4}
    return {number: np.delete(at, normal) * frame.unit.factor for number, at in near.items()}


class NumberTags:
    def __init__(self, plot: pg.PlotItem) -> None:
        self._plot = plot
        self.items: dict[int, Any] = {}

    def show(self, places: Mapping[int, Array], selected: Sequence[int]) -> None:
        """Put each number up and to the right of its place, which is in the plot's coordinates."""
        for number in set(self.items) - set(places):
            self._plot.removeItem(self.items.pop(number))
        for number, at in places.items():
            if number not in self.items:
                self.items[number] = pg.TextItem(str(number), "white", anchor=(-0.3, 1.2))
                self._plot.addItem(self.items[number], ignoreBounds=True)
            self.items[number].setPos(*at)
            self.items[number].fill = pg.mkBrush(theme.SELECTED if number in selected else (0, 0, 0, 150))
            self.items[number].update()


class Waves(Plots):
    def __init__(self) -> None:
        super().__init__("Wave field")
        self.worker, self.caption = Worker(self), Note(" ")

    @cached_property
    def map(self) -> Heatmap:
        made = Heatmap(self, 0, 0, "CET-D1")
        made.plot.setAspectLocked(True)
        return made

    @cached_property
    def tags(self) -> NumberTags:
        return NumberTags(self.map.plot)

    def show_frame(self, frame: Frame, wanted: Wanted, cursor: Array, selected: tuple[int, ...] = ()) -> None:
        titles = [painting.axis_title(axis, frame) for axis in range(3) if axis != wanted.normal]
        source = frame.run.outcome.data.incidence.take(np.array([wanted.incidence]))
        if len(source.places):
            text = f"It comes from the transmitter at {place(source.places[0])}."
        else:
            direction = ", ".join(f"{value + 0.0:.2f}" for value in source.headings(cursor)[0].round(2))
            text = f"It travels along ({direction})."
        cut = frame.unit.text(cursor[wanted.normal], frame.region.step / 10)
        text += f" The slice is at {AXES[wanted.normal]} = {cut}."
        if frame.run.measurement:
            text += " This is the fitted model's field, on the data's scale."
            text += " Grey is too near a body's centre." * any(row.order for row in frame.result.scatterers)

        def show(answer: tuple[Array, QRectF]) -> None:
            field, area = answer
            most = float(np.nanquantile(np.abs(field), 0.98))
            kind = "total" if wanted.total else "scattered"
            self.map.label(f"Real part of the {kind} wave", *map(html.escape, titles))
            self.map.show(field.real, (-most, most), area)
            self.tags.show(_on_slice(frame, wanted.normal, cursor), selected)
            self.caption.setText(text)

        self.worker.submit(Job(lambda progress: _field(frame, wanted, cursor, progress), show, self._fail, brief=True))

    def _fail(self, error: InputError) -> None:
        self.map.clear()
        self.tags.show({}, ())
        self.caption.setText(str(error))
