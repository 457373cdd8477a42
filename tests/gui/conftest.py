import threading
from functools import partialmethod

import pytest
from PySide6.QtCore import QEvent, QThread
from PySide6.QtWidgets import QApplication, QMessageBox
from pytestqt.qtbot import QtBot

from musicgui.gui.shell import launch
from musicgui.gui.shell.window import Window
from musicgui.gui.state.preferences import Preferences
from tests.support.driver import SKEWED, Driver


@pytest.fixture(scope="session")
def application(qapp):
    """Set up once, since a new style restyles every widget."""
    launch.start_qt()


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """A busy machine fails no wait."""
    for name in ("waitUntil", "waitSignal"):
        monkeypatch.setattr(QtBot, name, partialmethod(getattr(QtBot, name), timeout=60_000))


@pytest.fixture
def start(application, qtbot, private_home, monkeypatch):
    """Opens real windows, and fails the test if closing them leaves a thread or a window behind."""
    threads, windows = set(threading.enumerate()), []

    def opened(scenario=SKEWED, three_d=False):
        windows.append(window := Window(Preferences(private_home)))
        window.resize(1366, 740)
        window.show()
        qtbot.waitExposed(window)
        if three_d:
            window.views.three_d.start()
        if scenario is None:
            window.offer_start()
        else:
            window.files.load(scenario, None)
        driver = Driver(qtbot, window, monkeypatch)
        driver.activate()
        return driver.settled()

    yield opened
    monkeypatch.setattr(QMessageBox, "warning", lambda *_: QMessageBox.StandardButton.Discard)
    for window in windows:
        assert window.close()
        assert not any(thread.isRunning() for thread in window.findChildren(QThread))
    assert not [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]
    for window in windows:
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not [thread for thread in set(threading.enumerate()) - threads if not thread.daemon]


@pytest.fixture
def app(start):
    return start()


@pytest.fixture
def app3d(start):
    return start(three_d=True)
