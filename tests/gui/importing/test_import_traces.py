from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from tests.gui.importing.test_import import answer, asked, previewed
from tests.support.driver import LEFT, NO_KEY
from tests.support.echo_files import FULL, SPEED, mfmc, named, save


def shown(app):
    return {key for key, widget in previewed(app).choices.rows.items() if widget.isVisible()}


def test_dropped_traces_open_without_a_dialog(app, tmp_path):
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(save(tmp_path / "a.h5", named()))])
    QApplication.sendEvent(app.window, QDragEnterEvent(QPointF(9, 9), Qt.DropAction.CopyAction, mime, LEFT, NO_KEY))
    QApplication.sendEvent(app.window, QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, mime, LEFT, NO_KEY))
    app.qtbot.waitUntil(lambda: app.document.scenario.source is not None)
    assert app.window.files.dialog is None
    assert app.settled().runner.frame.run.measurement.data.samples.shape == FULL.shape


def test_the_dialog_asks_only_what_traces_need(app, tmp_path):
    app.open(mfmc(tmp_path / "a.mfmc", sequences=2, SPECIMEN_VELOCITY=[0, 0]))
    assert asked(app) == {"variable"}
    assert shown(app) == {"variable", "speed", "delay", "frame", "background"}
    assert not previewed(app).choices.notes["time_convention"].isVisible()
    answer(app, "Array", "scan 2")
    assert asked(app) == {"speed"}
    app.type("Speed [m/s]", str(SPEED), previewed(app))
    app.type("Delay [s]", "0.05 us", previewed(app))
    assert "16 traces of 120 samples" in previewed(app).summary.text()
    assert previewed(app).accept_button.isEnabled()
    traces = previewed(app).preview.measurement.data
    previewed(app).reject()
    assert (traces.speed, traces.delay) == (SPEED, 5e-8)
