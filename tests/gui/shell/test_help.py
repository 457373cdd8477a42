import sys

from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QApplication

from musicgui import workflow
from musicgui.gui.shell.manual import Manual
from musicgui.project.files.scenario_file import read_scenario


def test_help_shows_the_manual_with_its_links_and_pictures(app):
    pages = app.press("F1").window.findChild(Manual).pages
    assert "Formats and conventions" in pages.toPlainText()
    pages.setSource(QUrl("tutorial.md"))
    assert "Build a scene" in pages.toPlainText()
    assert (
        0
        < pages.document().resource(QTextDocument.ResourceType.ImageResource, QUrl("images/start.png")).width()
        < pages.width()
    )


def test_the_tutorials_claims_about_the_six_scatterers(app):
    (menu := app.window.menus.examples_menu).aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == "Six scatterers").trigger()
    assert (app.settled().runner.frame.run.outcome.subspaces[0].rank, len(app.found)) == (3, 6)
    app.type("Noise δ", "0.5")
    assert "Too weak" in app.window.editor.hidden.text()
    assert len(app.found) < 6
    app.type("Observation count", "60")
    assert len(app.found) == 6


def test_an_unexpected_error_is_logged_shown_and_leaves_the_work_recoverable(app, monkeypatch, private_home):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "excepthook", lambda kind, error, trace: app.window.report_fault(error))
        patch.setattr(workflow, "run", lambda *_: 1 / 0)
        app.type("Seed", "12")
    assert "ZeroDivisionError" in app.message
    app.click(app.named("Copy details"))
    assert QApplication.clipboard().text() in (private_home / "musicgui.log").read_text()
    assert "Traceback" in QApplication.clipboard().text()
    assert read_scenario(app.window.files.recovery.path).scene.noise.seed == 12
