"""Uses the window as a person would: with mouse and key events, and by looking at pixels."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from musicgui.gui.shell import launch
from musicgui.physics.layouts import Layout
from musicgui.project.scenario import Noise, Point, Scenario, Scene, SearchRegion, Wave
from validation.scenes import BOX, SKEW, SKEW_ALPHA, K

LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def skewed(scale=1.0, delta=0.02):
    """Neither the scene nor the grid has any symmetry."""
    points = tuple(
        Point(tuple((p * scale).tolist()), complex(a / scale)) for p, a in zip(SKEW, SKEW_ALPHA, strict=True)
    )
    scene = Scene(Wave("k", (K / scale,)), Layout("sphere", 32), None, points, Noise(delta, 3))
    return Scenario(scene, search=SearchRegion(tuple(scale * end for end in BOX.bounds), 0.05 * scale))


SKEWED = skewed()
FLAT = replace(
    SKEWED,
    scene=replace(
        SKEWED.scene, scatterers=tuple(replace(p, position=(*p.position[:2], 0.0)) for p in SKEWED.scene.scatterers)
    ),
    search=SearchRegion((*BOX.bounds[:4], 0.0, 0.0), 0.025),
)


def bright(picture, at, reach=3):
    """Whether the top of viridis, green to yellow, shows near this pixel."""
    x, y = np.rint(at).astype(int)
    patch = picture[y - reach : y + reach + 1, x - reach : x + reach + 1]
    return bool(
        ((patch[..., 1] > 160) & (patch[..., 1] > patch[..., 2] + 30) & (patch[..., 1] > patch[..., 0] - 35)).any()
    )


def point(at):
    return QPoint(*np.rint(at).astype(int).tolist())


class Driver:
    def __init__(self, qtbot, window, monkeypatch):
        self.qtbot, self.window, self.monkeypatch = qtbot, window, monkeypatch
        self.document, self.runner, self.views = window.document, window.runner, window.views
        self.slices, self.three_d = window.views.slices, window.views.three_d

    @property
    def positions(self):
        return self.document.scenario.scene.positions

    @property
    def found(self):
        return [each for each in self.runner.frame.result.scatterers if each.confident]

    @property
    def message(self):
        return self.window.banner.message.text() if self.window.banner.isVisible() else ""

    def activate(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    def settled(self):
        self.qtbot.waitUntil(lambda: self.runner.settled, timeout=120_000)
        launch.settle(self.window)
        return self

    def unfold(self, *titles):
        for title in titles:
            if not (header := self.window.editor.folds[title].header).isChecked():
                QTest.mouseClick(header, LEFT)
        QApplication.processEvents()
        return self

    def named(self, name, parent=None):
        """A setting of the editor is unfolded first."""
        for title, fold in {} if parent else self.window.editor.folds.items():
            if fold.isVisible() and any(w.accessibleName() == name for w in fold.body.findChildren(QWidget)):
                self.unfold(title)
        return next(
            w for w in (parent or self.window).findChildren(QWidget) if w.accessibleName() == name and w.isVisible()
        )

    def click(self, widget, at=None, keys=NO_KEY):
        QTest.mouseClick(widget, LEFT, keys, widget.rect().center() if at is None else point(at))
        return self.settled()

    def drag(self, widget, start, stop, release=True, button=LEFT):
        QTest.mouseMove(widget, point(start))
        QTest.mousePress(widget, button, NO_KEY, point(start))
        for share in (0.4, 0.7, 1):
            QTest.mouseMove(widget, point(np.add(start, share * np.subtract(stop, start))))
            QApplication.processEvents()
        if release:
            QTest.mouseRelease(widget, button, NO_KEY, point(stop))
            self.settled()

    def press(self, keys):
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(keys))
        return self.settled()

    def type(self, name, text, parent=None, enter=True):
        field = self.named(name, parent)
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, text) if text else QTest.keyClick(field, Qt.Key.Key_Delete)
        if enter:
            QTest.keyClick(field, Qt.Key.Key_Return)
        self.settled()
        return field

    def choose(self, name, title, parent=None):
        box = self.named(name, parent)
        box.setCurrentIndex(index := max(box.findText(title), box.findData(title)))
        assert index >= 0
        box.activated.emit(index)
        return self.settled()

    def do(self, title):
        action = self.window.menus.actions[title]
        assert action.isEnabled()
        action.trigger()
        return self.settled()

    def answer_files(self, path):
        for name in ("getOpenFileName", "getSaveFileName"):
            self.monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))
        self.monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)] * bool(path), ""))
        self.monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))

    def open(self, path):
        self.answer_files(path)
        return self.do("Open")
