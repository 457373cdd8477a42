import runpy

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from musicgui.gui.exporting.exporting import export
from tests.gui.importing.test_import import accept, answer, previewed
from tests.io.test_file_sets import POINT, SERIES, write
from tests.support.driver import LEFT, NO_KEY
from validation.scenes import worst_error


def imported(app, count):
    app.qtbot.waitUntil(lambda: app.window.files.dialog is not None)
    listed = previewed(app).choices.members
    assert (listed.isVisible(), listed.count(), listed.item(1).text()) == (True, count, "phi_030.csv:  30°")
    answer(app, "Incidence is", "Where the source stands")
    answer(app, "Each file is", "One incidence")
    accept(app)
    app.qtbot.waitUntil(lambda: app.document.scenario.source is not None)
    assert worst_error(app.settled().found, POINT[None]) < 0.01


def scan(tmp_path):
    return write(tmp_path / "scan", {name: "# k = 6\n" + text for name, text in SERIES.items()})


def test_a_folder_opens_with_its_angles_listed(app, tmp_path):
    app.answer_files(scan(tmp_path))
    app.do("Open folder")
    imported(app, 12)


def test_dropped_files_are_one_measurement_that_is_remembered(app, tmp_path):
    paths, mime = sorted(scan(tmp_path).iterdir())[:9], QMimeData()
    mime.setUrls([QUrl.fromLocalFile(path) for path in paths])
    for event in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(app.window, event(QPointF(9, 9), Qt.DropAction.CopyAction, mime, LEFT, NO_KEY))
    imported(app, 9)
    assert app.window.preferences.recent_members(paths[0].parent) == tuple(path.name for path in paths)
    export("script", app.runner.frame, tmp_path / "again.py", lambda *_: None)
    assert len(runpy.run_path(tmp_path / "again.py")["data"].incidence) == 9
