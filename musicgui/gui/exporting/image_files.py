"""Paints views as PNG, SVG or PDF pictures of a given size on paper."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyqtgraph import AxisItem
from PySide6.QtCore import QBuffer, QEvent, QMarginsF, QRectF, QSize, QSizeF
from PySide6.QtGui import QColor, QImage, QImageWriter, QPageSize, QPaintEngine, QPainter, QPdfWriter, QPen
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from musicgui._version import __version__
from musicgui.base.errors import InputError
from musicgui.gui.exporting import svg
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.widgets import theme
from musicgui.io.disk import files

FORMATS = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF document"}
MOST_PIXELS = 64_000_000  # a quarter of a gigabyte; A3 at 450 dpi has less
_INCH = 25.4  # mm
_NO_MEMORY = "There is not enough memory for this picture. Choose a smaller size or fewer dpi."

Size = tuple[float, float]
Paint = Callable[[QPainter, Size, float], None]
"""Fills (0, 0, *size) in units like a screen's pixels. What is not drawn as vectors gets that many dots to the unit."""


def _screen_dpi() -> int:
    return QImage(1, 1, QImage.Format.Format_RGB32).logicalDpiY()


@dataclass(frozen=True)
class Paper:
    """A picture's printed size, resolution and text size."""

    width: float = 160  # mm: the text's width on A4
    height: float = 120
    dpi: int = 300
    text: float = 8  # points, as journals ask for

    @property
    def pixels(self) -> tuple[int, int]:
        return round(self.width / _INCH * self.dpi), round(self.height / _INCH * self.dpi)

    @property
    def size(self) -> Size:
        """The size in the views' layout units, chosen so that the window's font prints at `text` points."""
        font = QApplication.font()
        em = font.pixelSize() if font.pixelSize() > 0 else font.pointSizeF() * _screen_dpi() / 72
        per_mm = em / self.text * 72 / _INCH
        return self.width * per_mm, self.height * per_mm

    def check(self) -> None:
        if self.pixels[0] * self.pixels[1] > MOST_PIXELS:
            raise InputError(f"That is over {MOST_PIXELS // 10**6} million pixels. Choose a smaller size or fewer dpi.")


def _widened(pen: Any, zoom: float) -> Any:
    """Scale a cosmetic pen, whose width is in device dots and would print as a hairline."""
    if isinstance(pen, QPen) and pen.isCosmetic():
        pen = QPen(pen)
        pen.setWidthF((pen.widthF() or 1) * zoom)
        pen.setCosmetic(True)
    return pen


class _Painter(QPainter):
    zoom = 1.0

    def setPen(self, pen: Any) -> None:
        super().setPen(_widened(pen, self.zoom))

    def strokePath(self, path: Any, pen: Any) -> None:
        super().strokePath(path, _widened(pen, self.zoom))


def _paint_on(device: Any, zoom: float, paint: Paint, paper: Paper, dots: float) -> None:
    """Paint on a device that has `zoom` units to one of the view. `dots` is the picture's width in pixels."""
    with (painter := _Painter(device)):
        painter.zoom = zoom
        painter.setFont(QApplication.font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(zoom, zoom)
        paint(painter, paper.size, dots / paper.size[0])


def image_of(paint: Paint, paper: Paper, pixels: tuple[int, int] | None = None) -> QImage:
    """Paint a raster picture. With `pixels`, the same layout is drawn at that size, for a preview."""
    if not pixels:
        paper.check()
    image = QImage(*(pixels or paper.pixels), QImage.Format.Format_RGB32)
    if image.isNull():
        raise InputError(_NO_MEMORY)
    image.fill("white")
    zoom = max(image.width() / paper.size[0], image.height() / paper.size[1])
    _paint_on(image, zoom, paint, paper, image.width())
    image.setDotsPerMeterX(round(paper.dpi / _INCH * 1000))  # not before, or it would scale the fonts again
    image.setDotsPerMeterY(image.dotsPerMeterX())
    return image


def png_of(image: QImage) -> bytes:
    buffer = QBuffer()
    if not QImageWriter(buffer, b"png").write(image):
        raise InputError(_NO_MEMORY)
    return bytes(buffer.data().data())


def svg_of(paint: Paint, paper: Paper) -> bytes:
    paper.check()
    buffer, drawing = QBuffer(), QSvgGenerator()
    drawing.setOutputDevice(buffer)
    drawing.setResolution(_screen_dpi())
    drawing.setSize(QSize(*map(round, paper.size)))
    drawing.setViewBox(QRectF(0, 0, *paper.size))
    drawing.setTitle(f"musicgui {__version__}")
    _paint_on(drawing, 1, paint, paper, paper.pixels[0])
    return svg.finished(bytes(buffer.data().data()), paper.width, paper.height)


def pdf_of(paint: Paint, paper: Paper) -> bytes:
    paper.check()
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    page, exactly = QPdfWriter(buffer), QPageSize.SizeMatchPolicy.ExactMatch
    page.setCreator(f"musicgui {__version__}")
    page.setResolution(_screen_dpi())
    page.setPageSize(QPageSize(QSizeF(paper.width, paper.height), QPageSize.Unit.Millimeter, "", exactly))
    page.setPageMargins(QMarginsF())

    def losslessly(painter: QPainter, size: Size, resolution: float) -> None:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        paint(painter, size, resolution)

    _paint_on(page, paper.width / _INCH * page.resolution() / paper.size[0], losslessly, paper, paper.pixels[0])
    return bytes(buffer.data().data())


def drawn(suffix: str, paint: Paint, paper: Paper) -> QImage | bytes:
    """Paint a picture in the suffix's format. This needs the GUI thread; `save_image` does not."""
    makers: dict[str, Callable[[Paint, Paper], QImage | bytes]] = {".svg": svg_of, ".pdf": pdf_of}
    return makers.get(suffix.lower(), image_of)(paint, paper)


def save_image(path: Path, picture: QImage | bytes) -> None:
    with files.saving(path) as temporary:
        temporary.write_bytes(png_of(picture) if isinstance(picture, QImage) else picture)


def paint_plots(plots: Plots, painter: QPainter, size: Size, resolution: float = 1) -> None:
    """Lay the plots out at this size, paint them, and restore their layout on screen."""
    on_screen, area = plots.ci.geometry(), QRectF(0, 0, *size)

    def lay_out(box: QRectF) -> None:
        plots.ci.setGeometry(box)
        scrap = QImage(8, 8, QImage.Format.Format_RGB32)
        for _ in range(3):  # an axis learns its width from its labels only while it is painted
            with QPainter(scrap) as rehearsal:
                plots.scene().prepareForPaint()
                plots.scene().render(rehearsal, box, box)
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)

    items = [item for item in plots.scene().items() if hasattr(item, "setExportMode")]
    zoom, axes = painter.transform().m11(), {item: item.pen() for item in items if isinstance(item, AxisItem)}
    try:
        for axis, pen in axes.items():  # an axis records its lines with a painter of its own
            axis.setPen(_widened(pen, zoom))
            axis.setTextPen(axis.textPen())  # the title has just taken the lines' colour
        lay_out(area)
        for item in items:  # so that symbols are drawn as shapes, and not from a cache at the screen's size
            item.setExportMode(True, {"antialias": True, "resolutionScale": zoom})
        painter.fillRect(area, QColor(theme.current().canvas))
        if painter.paintEngine().type() == QPaintEngine.Type.SVG:
            svg.render(plots.scene(), painter, area)
        else:
            plots.scene().render(painter, area, area)
    finally:
        for item in items:
            item.setExportMode(False)
        for axis, pen in axes.items():
            axis.setPen(pen)
            axis.setTextPen(axis.textPen())
        lay_out(on_screen)
