"""Starts the application."""

import builtins
import os
import signal
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from musicgui._loading import loading
from musicgui.gui.shell import system
from musicgui.io.disk.home import home_folder
from musicgui.project.examples import RESOURCES, START
from musicgui.project.files.scenario_file import read_scenario
from musicgui.project.scenario import Scenario

if TYPE_CHECKING:
    from musicgui.gui.shell.window import Window


def start_qt(*arguments: str) -> None:
    """Create the application, if there is none yet, and set it up."""
    os.environ["QT_API"], os.environ["PYQTGRAPH_QT_LIB"] = "pyside6", "PySide6"
    from PySide6.QtGui import QIcon
    from PySide6.QtWidgets import QApplication

    # PySide wraps every import, for `from __feature__`. Nothing here uses that, and it makes VTK load far slower.
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
    if QApplication.instance() is None:
        QApplication(["musicgui", *arguments])
    QApplication.setStyle("Fusion")
    QApplication.setDesktopFileName("musicgui")
    QApplication.setWindowIcon(QIcon(str(RESOURCES / "icon.png")))
    sys.setswitchinterval(0.001)  # the GUI thread waits this long for the worker, at every call into Python


def show_failure(message: str) -> None:
    """Say in a message box why the window cannot open."""
    start_qt()
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QMessageBox

    box = QMessageBox(QMessageBox.Icon.Critical, "musicgui", message)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()


def open_window(home: Path | None = None, *, start_page: bool = False) -> tuple["Window", system.Probe]:
    """Show the window, as yet without VTK. `home` is where it keeps its settings.

    The start page is skipped if a crash left work to recover.
    """
    system.check_libraries()
    probe = system.Probe()
    with loading():
        start_qt()
        from musicgui.gui.shell.window import Window
        from musicgui.gui.state.preferences import Preferences

        window = Window(Preferences(home or home_folder()))
        if start_page and not window.files.recovery.orphans():
            window.offer_start()
    window.show()
    return window, probe


def wait_until_shown(window: "Window") -> None:
    """Wait until the window is on screen, but for half a second at most, since it may start minimised."""
    from PySide6.QtWidgets import QApplication

    deadline = time.monotonic() + 0.5
    while not window.windowHandle().isExposed() and time.monotonic() < deadline:
        QApplication.processEvents()
        time.sleep(0.001)


def start_3d(window: "Window", probe: system.Probe) -> None:
    """Load VTK and start the 3-D view, or say there why it is off."""
    wait_until_shown(window)
    if problem := probe.answer().problem:
        window.views.three_d.turn_off(problem)
    else:
        try:
            with loading():
                window.views.three_d.start()
        except ImportError as error:
            window.views.three_d.turn_off(f"VTK does not load ({error}). Install that library, or musicgui again.")


def settle(window: "Window") -> None:
    """Wait until the result is computed and drawn."""
    from PySide6.QtCore import QEventLoop
    from PySide6.QtWidgets import QApplication

    QApplication.processEvents()
    while not window.runner.settled:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    for _ in range(3):  # a new frame changes the layout, which changes the views' sizes
        QApplication.processEvents()
    window.views.three_d.draw()


@contextmanager
def scripted_window(scenario: Scenario, path: Path | None, home: Path) -> Iterator[tuple["Window", system.Probe]]:
    """Open a window on the scenario's result, and close it afterwards. Any error in it is raised here."""
    window, probe = open_window(home)
    errors: list[BaseException] = []
    hook, sys.excepthook = sys.excepthook, lambda kind, error, trace: errors.append(error)
    try:
        window.runner.failed.connect(errors.append)
        window.runner.open(scenario, path, lambda: None, errors.append)
        start_3d(window, probe)
        settle(window)
        if not errors:
            yield window, probe
        if errors:
            raise errors[0]
    finally:
        window.document.history.setClean()
        window.close()
        sys.excepthook = hook


def take_screenshot(scenario: Scenario, path: Path | None, picture: Path) -> None:
    """Save a picture of the whole window. It uses default preferences, and leaves the user's alone."""
    with tempfile.TemporaryDirectory() as home, scripted_window(scenario, path, Path(home)) as (window, _):
        from musicgui.gui.exporting.image_files import save_image

        save_image(picture, window.grab().toImage())


def launch(scenario: Scenario, path: Path | None) -> int:
    """Run the window until it closes. With no file and the unchanged example, it begins with the start page."""
    window, probe = open_window(start_page=path is None and scenario == read_scenario(START))
    from PySide6.QtWidgets import QApplication

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Qt's loop would hold Ctrl+C back; recovery keeps the work
    sys.excepthook = lambda kind, error, trace: window.report_fault(error)
    if not window.workspace.page:
        window.files.load(scenario, path)
    start_3d(window, probe)
    return QApplication.exec()
