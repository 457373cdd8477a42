"""Puts the image of the fit's residual in place of a frame's own, while the user asks for it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject

from musicgui.base.progress import Progress
from musicgui.export.colouring import colour
from musicgui.gui.running.worker import Job, OnError, Worker
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame


def residual_frame(frame: Frame, progress: Progress) -> Frame:
    """Image the residual over the whole region. The threshold is the middle of the colours, unless a peak is higher."""
    from musicgui.analysis.residual_image import residual_image  # the window opens before the fit loads

    assert frame.run.outcome.fit is not None
    image = replace(frame.result, volume=residual_image(frame.run.outcome.fit, frame.result.region, progress))
    top, view = max(float(image.volume.max()), 2.0), frame.run.scenario.view
    scale = replace(view, scale="linear", below_peak=None, limits=(top / 4 * (view.scale == "db"), top))
    coloured = colour(image, scale.with_setting("scale", view.scale), "Residual", False, progress)
    return replace(frame, coloured=coloured, part=image, of_residual=True)


class ResidualView(QObject):
    """Passes frames on to `draw`. It has a worker of its own, so that the table does not wait for the image."""

    def __init__(self, document: Document, draw: Callable[[Frame], None], failed: OnError) -> None:
        super().__init__(document)
        self._document, self._draw, self._failed = document, draw, failed
        self._frame: Frame | None = None
        self._drawn = False  # the views hold a residual, which stays until the next one is ready
        self.worker = Worker(self)
        document.residual_toggled.connect(lambda: self._frame and self.show_frame(self._frame))

    def show_frame(self, frame: Frame) -> None:
        """Draw a frame, or its residual. One without a fit, as during a drag, keeps its own image."""
        self._frame, wanted = frame, self._document.shows_residual and frame.run.outcome.fit is not None
        self.worker.cancel()
        if not (wanted and self._drawn):
            self._show(frame)
        if wanted:
            self.worker.submit(Job(partial(residual_frame, frame), self._show, self._failed))

    def _show(self, frame: Frame) -> None:
        self._drawn = frame.of_residual
        self._draw(frame)
