"""Shows the manual from the files that ship with the product."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import QDialog, QMessageBox, QTextBrowser, QWidget

from musicgui.gui.widgets.fields import button
from musicgui.gui.widgets.layouts import STRETCH, hbox, vbox
from musicgui.io.disk.home import about_system
from musicgui.project import examples

_PICTURE_WIDTH = 820
_ABOUT = (
    "Finds point-like scatterers from measurements, after Nana Meng, “MUSIC Algorithm for Locating Point-Like "
    "Scatterers With Multiple Interactions”.\n\nFor a bug report, run 'musicgui self-test'."
)


class _Pages(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        """Scale pictures down to the page's width."""
        if kind != QTextDocument.ResourceType.ImageResource:
            return super().loadResource(kind, name)
        image = QImage(str(examples.manual() / "images" / Path(QUrl(name).path()).name))
        ratio = self.devicePixelRatioF()
        if image.width() > _PICTURE_WIDTH:
            image = image.scaledToWidth(int(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation)
            image.setDevicePixelRatio(ratio)
        return image


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Manual – musicgui")
        self.pages = _Pages(openExternalLinks=True)
        self.pages.setAccessibleName("Manual")
        self.pages.document().setDocumentMargin(18)
        back = button("&Back", "The previous page.", self.pages.backward)
        contents = button("&Contents", "The list of pages.", lambda: self.turn_to("README.md"))
        vbox(hbox(back, contents, STRETCH), self.pages, on=self)
        self.resize(_PICTURE_WIDTH + 90, int(0.9 * parent.height()))

    def turn_to(self, page: str) -> None:
        self.pages.setSource(QUrl.fromLocalFile(examples.manual() / page))


def show_manual(window: QWidget, page: str) -> None:
    manual = window.findChild(Manual) or Manual(window)
    manual.turn_to(page)
    manual.show()
    manual.raise_()


def show_about(window: QWidget) -> None:
    QMessageBox.about(window, "About musicgui", f"{about_system()}\n\n{_ABOUT}")
