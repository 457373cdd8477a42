"""All the views side by side, with the controls that they share."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSizePolicy, QSplitter, QTabWidget, QVBoxLayout, QWidget

from musicgui.gui.document import Document
from musicgui.gui.panels.fields import Note
from musicgui.gui.picture import Frame
from musicgui.gui.views.slices import Slices
from musicgui.gui.views.space import Space


class Board(QSplitter):
    def __init__(self, document: Document) -> None:
        super().__init__(childrenCollapsible=False)
        self._document = document
        self._frame: Frame | None = None
        self.space, self.slices = Space(document), Slices(document)
        self.read_out, self._hint = QLabel(textFormat=Qt.TextFormat.PlainText), Note(" ")
        self.read_out.setAccessibleName("Position and value")
        self.read_out.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.slices.pointed.connect(self.read_out.setText)
        column = QVBoxLayout(page := QWidget())
        column.setContentsMargins(4, 0, 4, 2)
        column.setSpacing(2)
        column.addWidget(self.slices, 1)
        column.addWidget(self.read_out)
        column.addWidget(self._hint)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setAccessibleName("Views")
        self.tabs.addTab(page, "Slices")
        self.addWidget(self.space)
        self.addWidget(self.tabs)
        self.setSizes([1000, 1060])

    def show_frame(self, frame: Frame) -> None:
        self._frame = frame
        self.space.show_frame(frame)
        self.slices.show_frame(frame)
        self._hint.say(
            "Click or drag to move the crosshair. Drag an edge to resize the region."
            if frame.run.measurement
            else "Click to add a scatterer. Drag it, the crosshair or the region's edge."
        )

    def apply_theme(self) -> None:
        self.slices.apply_theme()
        if self._frame:
            self.show_frame(self._frame)
