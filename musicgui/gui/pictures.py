"""Views as image files."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer
from PySide6.QtGui import QImage, QImageWriter, QOpenGLContext, QPainter
from PySide6.QtWidgets import QApplication

from musicgui.gui import theme
from musicgui.gui.views.annotation import Annotation
from musicgui.io import files


def save_image(path: Path, image: QImage) -> None:
    buffer = QBuffer()
    QImageWriter(buffer, b"png").write(image)
    with files.saving(path) as temporary:
        temporary.write_bytes(buffer.data().data())


def render_space(annotation: Annotation, width: int, height: int) -> QImage:
    """The 3-D view, rendered off screen. The annotation is scaled up from its camera's size."""
    import pyvista as pv

    from musicgui.gui.views.scene import Scene

    if context := QOpenGLContext.currentContext():
        context.doneCurrent()  # or Qt would go on believing that it is current
    plotter = pv.Plotter(off_screen=True, window_size=[width, height])
    try:
        plotter.render_window.SetMultiSamples(0)
        scene = Scene(plotter)
        scene.show(annotation.stage, annotation.view)
        if annotation.cursor is not None:
            scene.show_planes(annotation.stage, annotation.view, annotation.cursor)
        scene.aim(annotation.camera, theme.current().canvas, pixel_ratio=max(width / 2000, height / 2000, 1))
        pixels = np.ascontiguousarray(plotter.screenshot(return_img=True))
    finally:
        plotter.close()
    image = QImage(pixels.data, width, height, 3 * width, QImage.Format.Format_RGB888)
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        painter.setFont(QApplication.font())
        painter.scale(*[width / annotation.camera.size[0]] * 2)
        annotation.paint(painter)
    return image
