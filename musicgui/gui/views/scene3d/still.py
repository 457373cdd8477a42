"""The 3-D view away from the screen: at any size, on white, and with no cursor or selection."""

from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QOpenGLContext, QPainter

from musicgui.base.arrays import Array
from musicgui.gui.state.frame import Frame
from musicgui.gui.views.scene3d.annotation import Annotation
from musicgui.gui.views.scene3d.camera import Orbit
from musicgui.gui.views.scene3d.placement import Placement
from musicgui.gui.widgets import theme
from musicgui.project.view import View

_MOST_PIXELS = 4096  # along a side; OpenGL in software can make no larger buffer everywhere


@dataclass(frozen=True, eq=False)
class Still:
    """A picture of a frame, with its own `view` by default. Slice planes go through `cursor`, drawn if `marked`."""

    frame: Frame
    view: View | None = None
    orbit: Orbit = field(default_factory=Orbit)
    cursor: Array | None = None
    marked: bool = False
    selected: tuple[int, ...] = ()  # numbers

    def annotation(self, size: tuple[float, float]) -> Annotation:
        scenario = self.frame.run.scenario
        placement = Placement(self.frame, self.view or scenario.view)
        camera, truth = placement.camera(self.orbit, *size), scenario.scene.scatterers[: len(self.frame.true_numbers)]
        marks = (self.cursor, self.selected) if self.marked else (None, ())
        return Annotation(placement, camera, truth, self.frame.true_numbers, *marks)

    def paint(
        self, painter: QPainter, size: tuple[float, float], resolution: float = 2, colours: theme.Theme = theme.LIGHT
    ) -> None:
        """Fills (0, 0, *size) in the painter's units, which are like a screen's pixels; text has the painter's font.

        The rendering is an image with `resolution` pixels to the unit. Lines, markers and text stay vectors.
        """
        annotation = self.annotation(size)
        painter.save()
        painter.setClipRect(QRectF(0, 0, *size))
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(QRectF(0, 0, *size), self._rendering(annotation, resolution, colours))
        annotation.paint(painter, colours)
        painter.restore()

    def image(self, size: tuple[float, float], resolution: float = 2, colours: theme.Theme = theme.LIGHT) -> QImage:
        image = QImage(round(size[0] * resolution), round(size[1] * resolution), QImage.Format.Format_RGB32)
        image.fill(colours.canvas)
        with QPainter(image) as painter:
            painter.scale(resolution, resolution)
            self.paint(painter, size, resolution, colours)
        return image

    def _rendering(self, annotation: Annotation, resolution: float, colours: theme.Theme) -> QImage:
        import pyvista as pv

        from musicgui.gui.views.scene3d.actors import Actors

        resolution = min(resolution, _MOST_PIXELS / max(annotation.camera.size))
        width, height = (max(round(side * resolution), 1) for side in annotation.camera.size)
        if context := QOpenGLContext.currentContext():
            context.doneCurrent()  # or Qt would go on believing that it is current
        plotter = pv.Plotter(off_screen=True, window_size=[width, height])
        try:
            plotter.render_window.SetMultiSamples(0)
            actors = Actors(plotter)
            actors.show(annotation.placement, colours)
            if self.cursor is not None:
                actors.show_planes(annotation.placement, annotation.view, self.cursor)
            actors.aim(annotation.camera, colours.canvas, pixel_ratio=max(width / 2000, height / 2000, 1))
            pixels = np.ascontiguousarray(plotter.screenshot(return_img=True))
        finally:
            plotter.close()
        image = QImage(pixels.data, width, height, 3 * width, QImage.Format.Format_RGB888)
        return image.convertToFormat(QImage.Format.Format_RGB32)
