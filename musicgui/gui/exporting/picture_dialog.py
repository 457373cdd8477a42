"""The dialog that exports a view at a size on paper, with a preview."""

from collections.abc import Callable
from dataclasses import astuple
from pathlib import Path
from typing import NamedTuple, Self

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QPalette, QPixmap
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QDoubleSpinBox, QFormLayout, QGridLayout, QLabel, QWidget

from musicgui.base.errors import InputError
from musicgui.gui.commands.file_commands import ask_save_path
from musicgui.gui.exporting import image_files
from musicgui.gui.exporting.image_files import FORMATS, Paint, Paper
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import Choice, Note, button, check_box, describe

Painting = Callable[["Look"], Paint]
_PREVIEW = QSize(600, 450)
_PAUSE = 120  # ms after the last change, so that a held arrow key draws once
_NUMBERS = (  # in the order of Paper's fields
    ("Width", 40, 1000, 1, " mm", "On paper. A journal's column has about 85 mm, and a page's text 160 mm."),
    ("Height", 30, 1000, 1, " mm", "On paper."),
    ("Resolution", 50, 1200, 0, " dpi", "Of a PNG, and of the 3-D rendering in an SVG or a PDF."),
    ("Text size", 4, 36, 1, " pt", "On paper. Lines and markers go with it."),
)


class Look(NamedTuple):
    view: str
    colours: theme.Theme = theme.LIGHT
    marked: bool = False  # with the crosshair and the selection


class PictureDialog(QDialog):
    """Stays open until a picture is saved or copied. The receiver of `drawn` writes the file."""

    drawn = Signal(object, object)  # the path, and what `image_files.save_image` takes
    copied = Signal()

    def __init__(
        self, parent: QWidget, views: list[str], painting: Painting, suggestion: Path, before: Self | None
    ) -> None:
        """Take over the settings of the dialog `before`, and delete that."""
        super().__init__(parent)
        self.setWindowTitle("Export picture")
        self._painting, self._suggestion = painting, suggestion
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self.refresh)
        self.view, self.format = Choice({name: name for name in views}), Choice(FORMATS)
        self.background = Choice({"light": "White", "dark": "Dark"})
        self.marked = check_box("Crosshair and selection", "Keep them in the picture, as they are in the window.")
        self.marked.toggled.connect(self._changed)
        self.preview = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.preview.setAccessibleName("Preview")
        self.preview.setFixedSize(_PREVIEW + QSize(24, 24))
        self.preview.setStyleSheet("background: rgba(128, 136, 150, 90)")
        self.about, self.reason = Note(" "), Note("", QPalette.ColorRole.BrightText)
        self._numbers: list[QDoubleSpinBox] = []
        form = QFormLayout()
        for title, box, tip in (
            ("View", self.view, "It is drawn as it is turned and zoomed in the window."),
            ("Format", self.format, "In an SVG or a PDF, lines and text stay sharp at any size."),
            ("Background", self.background, "The window's own theme stays as it is."),
        ):
            box.setMinimumContentsLength(14)
            box.activated.connect(self._changed)
            form.addRow(title, describe(box, title, tip))
        paper = before.paper if before else Paper()
        for (title, least, most, decimals, unit, tip), value in zip(_NUMBERS, astuple(paper), strict=True):
            number = QDoubleSpinBox(decimals=decimals, minimum=least, maximum=most, value=value, suffix=unit)
            number.valueChanged.connect(self._changed)
            form.addRow(title, describe(number, title, tip))
            self._numbers.append(number)
        for row in (self.marked, self.about, self.reason):
            form.addRow(row)
        self._lay_out(form)
        if before:
            self.format.choose(before.format.currentData())
            self.background.choose(before.background.currentData())
            self.marked.setChecked(before.marked.isChecked())
            before.deleteLater()
        self._pause.start(0)

    def _lay_out(self, form: QFormLayout) -> None:
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.rejected.connect(self.reject)
        self.save = button("&Save…", "Choose where to save it.", lambda: self._attempt(self._save))
        self.copy = button("&Copy", "Put it on the clipboard, as pixels.", lambda: self._attempt(self._copy))
        for action_button in (self.copy, self.save):
            buttons.addButton(action_button, QDialogButtonBox.ButtonRole.ActionRole)
        grid = QGridLayout(self)
        grid.setSizeConstraint(QGridLayout.SizeConstraint.SetFixedSize)
        grid.setHorizontalSpacing(14)
        grid.addWidget(self.preview, 0, 0)
        form.setSpacing(8)
        grid.addLayout(form, 0, 1)
        grid.setColumnMinimumWidth(1, form.sizeHint().width() + 24)  # or the longest label is cut
        grid.addWidget(buttons, 1, 0, 1, 2)
        self.save.setAutoDefault(True)
        self.save.setDefault(True)

    @property
    def paper(self) -> Paper:
        width, height, dpi, text = (spin_box.value() for spin_box in self._numbers)
        return Paper(width, height, round(dpi), text)

    @property
    def look(self) -> Look:
        return Look(self.view.currentData(), theme.THEMES[self.background.currentData()], self.marked.isChecked())

    def _changed(self) -> None:
        self._pause.start(_PAUSE)

    def _attempt(self, act: Callable[[], None]) -> None:
        self.reason.say("")
        try:
            act()
        except InputError as error:
            self.reason.say(str(error))

    def refresh(self) -> None:
        if self.isVisible():
            self._attempt(self._show_preview)

    def _show_preview(self) -> None:
        paper, ratio = self.paper, self.devicePixelRatioF()
        self.about.say("{} × {} pixels".format(*paper.pixels) if self.format.currentData() == ".png" else "")
        size = QSize(*paper.pixels).scaled(_PREVIEW * ratio, Qt.AspectRatioMode.KeepAspectRatio)
        picture = QPixmap(image_files.image_of(self._painting(self.look), paper, (size.width(), size.height())))
        picture.setDevicePixelRatio(ratio)
        self.preview.setPixmap(picture)
        paper.check()

    def _save(self) -> None:
        self.paper.check()
        chosen = self.format.currentData()
        if path := ask_save_path(self, "Export picture", self._suggestion, {chosen: FORMATS[chosen]} | FORMATS):
            self.drawn.emit(path, image_files.drawn(path.suffix, self._painting(self.look), self.paper))
            self.accept()

    def _copy(self) -> None:
        QGuiApplication.clipboard().setImage(image_files.image_of(self._painting(self.look), self.paper))
        self.copied.emit()
        self.accept()
