"""The total and the scattered wave on a slice, for one incident wave."""

import html

import numpy as np
from PySide6.QtCore import QRectF, Signal

from musicgui.core.errors import Array, InputError
from musicgui.core.forward import field_of
from musicgui.core.progress import Progress
from musicgui.core.region import AXES, corners, sides
from musicgui.gui import edits
from musicgui.gui.picture import Frame
from musicgui.gui.views.heatmap import Heatmap
from musicgui.gui.views.plots import Plots
from musicgui.gui.worker import Job, Worker


def _fields(
    frame: Frame, wave: int, incidence: int, normal: int, cursor: Array, progress: Progress
) -> tuple[Array, Array, QRectF]:
    """The scattered and the incident field as [across, up], and the area that they cover."""
    run, region = frame.run, frame.region
    scene = edits.found_as_scenario(run).scene if run.measurement else run.scenario.scene
    k = float(scene.wave.k[wave])
    axes = [axis for axis in range(3) if axis != normal]
    extent = np.where(sides(region) > 0, sides(region), max(sides(region).max(), 2 * np.pi / k))[axes]
    low = np.mean(corners(region), axis=0)[axes] - extent / 2
    counts = np.clip(extent * k * 2, 160, 400).astype(int)
    across, up = (start + (np.arange(n) + 0.5) * size / n for start, size, n in zip(low, extent, counts, strict=True))
    points = np.tile(cursor, (*counts, 1))
    points[..., axes[0]], points[..., axes[1]] = across[:, None], up
    medium, direction, rows = scene.medium(k), run.outcome.data.incidence[[incidence]], []
    for strip in np.array_split(points, 1 + min(len(scene.scatterers) // 10, 39)):
        progress(0, "Computing the wave")
        rows.append(field_of(medium, strip.reshape(-1, 3), direction, total=False))
    return np.concatenate(rows).reshape(counts), np.exp(1j * k * points @ direction[0]), QRectF(*low, *extent)


class Waves(Plots):
    said = Signal(str)

    def __init__(self) -> None:
        super().__init__("Wave field")
        self.total, self.scattered = Heatmap(self, 0, 0, "CET-D1"), Heatmap(self, 0, 1, "CET-D1")
        for each in (self.total, self.scattered):
            each.plot.setAspectLocked(True)
        self.worker = Worker(self)

    def show_frame(self, frame: Frame, wave: int, incidence: int, normal: int, cursor: Array) -> None:
        titles = [
            html.escape(AXES[axis] + f" [{frame.run.unit}]" * bool(frame.run.unit))
            for axis in range(3)
            if axis != normal
        ]
        direction = ", ".join(f"{value + 0.0:.2f}" for value in frame.run.outcome.data.incidence[incidence].round(2))
        text = f"The wave travels along ({direction}). The slice is at {AXES[normal]} = {cursor[normal]:.4g}."
        if frame.run.measurement:
            text += " This is the fitted model's field, on the data's scale."

        def show(fields: tuple[Array, Array, QRectF]) -> None:
            scattered, incident, area = fields
            for each, title, field in (
                (self.total, "Re total", scattered + incident),
                (self.scattered, "Re scattered", scattered),
            ):
                most = float(np.nanquantile(np.abs(field), 0.98))
                each.label(title, *titles)
                each.show(field.real, (-most, most), area)
            self.said.emit(text)

        self.worker.submit(
            Job(
                lambda progress: _fields(frame, wave, incidence, normal, cursor, progress), show, self._fail, brief=True
            )
        )

    def _fail(self, error: InputError) -> None:
        self.total.clear()
        self.scattered.clear()
        self.said.emit(str(error))
