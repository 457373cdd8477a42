"""Starting the application."""

import os
import signal
import sys
from pathlib import Path

from musicgui.core.errors import InputError
from musicgui.core.scenario import Scenario
from musicgui.gui import system

os.environ["QT_API"] = "pyside6"
os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"


def launch(scenario: Scenario, path: Path | None, screenshot: Path | None) -> int:
    system.check_libraries()
    probe = system.Probe()
    from PySide6.QtWidgets import QApplication

    from musicgui.gui import theme
    from musicgui.gui.window import Window

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    application = QApplication(sys.argv[:1])
    application.setStyle("Fusion")
    theme.apply(theme.DARK)
    window = Window()
    errors: list[InputError] = []
    window.runner.failed.connect(errors.append)
    window.show()
    window.runner.open(scenario, path, lambda: None, window.runner.failed.emit)
    application.processEvents()
    if problem := probe.answer().problem:
        window.board.space.turn_off(problem)
    else:
        window.board.space.start()
    if screenshot is None:
        return application.exec()
    while not window.runner.settled:
        application.processEvents()
    for _ in range(5):
        application.processEvents()
    if not errors:
        window.grab().save(str(screenshot))
    window.close()
    if errors:
        raise errors[0]
    return 0
