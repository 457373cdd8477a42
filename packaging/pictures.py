"""Regenerates the icon and the manual's pictures with the product itself.

xvfb-run -a -s "-screen 0 1600x1000x24" .venv/bin/python packaging/pictures.py
"""

import tempfile
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QRadialGradient
from PySide6.QtTest import QTest

from musicgui.cli import main
from musicgui.gui.shell import launch
from musicgui.gui.widgets import theme
from musicgui.project import examples

IMAGES = Path(__file__).parent.parent / "docs" / "images"


def icon() -> None:
    image = QImage(256, 256, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor("#440154"))
        painter.drawRoundedRect(QRectF(8, 8, 240, 240), 48, 48)
        for centre, radius in ((QPointF(152, 104), 82), (QPointF(76, 182), 54)):
            glow = QRadialGradient(centre, radius)
            for at, colour in ((0.12, "#fde725"), (0.3, "#35b779"), (0.55, "#31688e"), (1, "#00440154")):
                glow.setColorAt(at, QColor(colour))
            painter.setBrush(glow)
            painter.drawEllipse(centre, radius, radius)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(QColor(theme.FOUND), 11))
        painter.drawEllipse(QPointF(152, 104), 58, 58)
    image.save(str(examples.RESOURCES / "icon.png"))


def tutorial(home: Path) -> None:
    """Follows docs/tutorial.md."""
    window, probe = launch.open_window(home)
    window.resize(1440, 810)
    launch.start_3d(window, probe)

    def open_example(path: Path) -> None:
        window.document.history.setClean()
        window.files.open(path, example=True)
        launch.settle(window)

    def save(name: str) -> None:
        launch.settle(window)
        QTest.qWait(300)
        window.grab().save(str(IMAGES / f"{name}.png"))

    open_example(examples.START)
    save("start")
    open_example(examples.NEW)
    window.document.tool.set_adding(True)
    for position in np.array([[1.5, 1.6, 0], [0.6, -1.4, 0]]):
        at = window.views.slices.panes[0].to_pixels(position)[0]
        QTest.mouseClick(window.views.slices.viewport(), Qt.MouseButton.LeftButton, pos=QPointF(*at).toPoint())
        launch.settle(window)
    window.document.tool.set_adding(False)
    save("built")
    open_example(examples.paper()[5])
    window.views.bring_forward("Singular values")
    save("paper")
    window.close()


if __name__ == "__main__":
    IMAGES.mkdir(exist_ok=True)
    icon()
    with tempfile.TemporaryDirectory() as folder:
        tutorial(Path(folder))
        main(["study", "noise", "-o", f"{folder}/noise.csv", "--plot", str(IMAGES / "noise-study.png")])
