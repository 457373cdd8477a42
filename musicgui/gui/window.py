"""The main window. It only wires its parts together."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent, QKeySequence
from PySide6.QtWidgets import QDockWidget, QFileDialog, QMainWindow, QVBoxLayout, QWidget

from musicgui import workflow
from musicgui.core.errors import InputError
from musicgui.core.region import corners
from musicgui.gui import edits
from musicgui.gui.document import Document
from musicgui.gui.panels.banner import Banner
from musicgui.gui.panels.editor import Editor
from musicgui.gui.panels.results import Results
from musicgui.gui.panels.status import Activity
from musicgui.gui.runner import Runner
from musicgui.gui.views.board import Board


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = Document(self)
        self.runner = Runner(self.document, self)
        self.banner, self.board = Banner(), Board(self.document)
        self.editor, self.results = Editor(self.document, self.runner), Results(self.document)
        self.activity = Activity(self.runner.worker, self.runner.cancel)
        self._fresh = True
        column = QVBoxLayout(centre := QWidget())
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.banner)
        column.addWidget(self.board, 1)
        self.setCentralWidget(centre)
        self.setCorner(Qt.Corner.BottomLeftCorner, Qt.DockWidgetArea.LeftDockWidgetArea)
        self.docks = [
            self._dock("Scenario", self.editor, Qt.DockWidgetArea.LeftDockWidgetArea),
            self._dock("Result", self.results, Qt.DockWidgetArea.BottomDockWidgetArea),
        ]
        self.statusBar().addPermanentWidget(self.activity)
        self.resize(1366, 740)
        self.resizeDocks(self.docks[1:], [180], Qt.Orientation.Vertical)
        self.runner.frame_ready.connect(self._show_frame)
        self.runner.failed.connect(self.complain)
        self.document.replaced.connect(self._start_afresh)
        self.board.apply_theme()
        menu = self.menuBar().addMenu("&File")
        menu.addAction("&Open…", QKeySequence.StandardKey.Open, self._ask)
        menu.addAction("&Quit", QKeySequence.StandardKey.Quit, self.close)
        bar, document = self.menuBar().addMenu("&Edit"), self.document
        self.editor.add_buttons(
            "scatterers",
            [
                bar.addAction(
                    "Add",
                    lambda: document.edit(
                        edits.added(
                            document.scenario,
                            [edits.new_point(document.scenario, edits.free_place(document.scenario, document.cursor))],
                        ),
                        "Add scatterer",
                    ),
                ),
                bar.addAction(
                    "Delete",
                    lambda: document.edit(edits.removed(document.scenario, document.selected), "Delete scatterer"),
                ),
            ],
        )
        self.menuBar().addMenu("&View").addAction(
            "Slice planes",
            lambda: document.edit(
                edits.with_value(document.scenario, "view.planes", not document.scenario.view.planes), "Slice planes"
            ),
        )

    def _ask(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Open")[0]:
            try:
                self.runner.open(workflow.scenario_for(Path(name)), Path(name), lambda: None, self.complain)
            except InputError as error:
                self.complain(error)

    def _dock(self, title: str, widget: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setFeatures(
            QDockWidget.DockWidgetFeature.DockWidgetMovable | QDockWidget.DockWidgetFeature.DockWidgetClosable
        )
        dock.setWidget(widget)
        self.addDockWidget(area, dock)
        return dock

    def complain(self, error: InputError) -> None:
        self.banner.say(str(error))

    def _start_afresh(self) -> None:
        self._fresh = True

    def _show_frame(self) -> None:
        frame = self.runner.frame
        assert frame is not None
        self.banner.settle()
        self.board.show_frame(frame)
        self.results.show_frame(frame)
        low, high = corners(frame.region)
        if self._fresh:
            self._fresh = False
            found = frame.result.scatterers
            self.document.move_cursor(np.clip(found[0].position if found else (low + high) / 2, low, high))
        elif not self.document.dragging and (self.document.cursor != np.clip(self.document.cursor, low, high)).any():
            self.document.move_cursor(np.clip(self.document.cursor, low, high))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.runner.stop()
        self.board.space.shut_down()
        event.accept()
