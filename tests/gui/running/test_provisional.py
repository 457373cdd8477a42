"""The image and the rows of a fit that is still running."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from musicgui import workflow
from musicgui.analysis import calibrated, steps
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.gui.exporting.picture_dialog import Look
from musicgui.gui.shell.self_check import pixels_of
from musicgui.gui.state import edits, listing
from musicgui.gui.state.frame import frame_of
from musicgui.io.writer import write_far_field
from musicgui.notices.wording import WORDINGS
from tests.support.driver import FLAT, LEFT, bright


class SlowFit:
    """Shows the real fit's first `count` rows, until it is let go, stopped or cancelled."""

    def __init__(self, monkeypatch):
        self.real, self.let_go = calibrated.fitted, threading.Event()
        self.count, self.calls, self.error = 0, 0, None
        monkeypatch.setattr(calibrated, "fitted", self)
        monkeypatch.setattr("musicgui.gui.running.runner._FIRST_FRAME_DELAY", 0)
        monkeypatch.setattr("musicgui.gui.running.runner._FRAME_INTERVAL", 0)
        monkeypatch.setitem(WORDINGS, "fit_stopped", lambda voice: "The search was stopped.")

    def __call__(self, screened, region, analysis, applied, progress, observer, memo):
        self.calls += 1
        estimate, shown = self.real(screened, region, analysis, applied, progress), 0
        while not self.let_go.wait(0.005):
            progress(0.5, "Fitting the model")
            if observer.wants_stop():
                return replace(estimate, scatterers=estimate.scatterers[:shown], findings=[Finding("fit_stopped")])
            if shown != (shown := self.count):
                observer.show(estimate.scatterers[:shown])
        if self.error:
            raise self.error
        return estimate


@pytest.fixture
def app(start):
    return start(FLAT)


@pytest.fixture
def slow(app, monkeypatch):
    return SlowFit(monkeypatch)


@pytest.fixture(scope="module")
def data_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "measured.csv"
    write_far_field(path, workflow.run(FLAT, quick=True).outcome.data)
    return path


def notes(app):
    return [row.cells["Note"] for row in app.window.results.table.rows]


def wait_for_rows(app, slow, count):
    slow.count = count
    app.qtbot.waitUntil(lambda: app.runner.provisional is not None and len(notes(app)) == count)


def begin_edit(app, slow, count=2):
    app.document.edit(edits.with_value(app.document.scenario, "scene.noise.seed", 8), "Seed")
    wait_for_rows(app, slow, count)


def begin_opening(app, slow, path):
    source = workflow.scenario_for(path).source
    app.window.files.load(replace(workflow.Scenario(), source=source, search=FLAT.search), path)
    wait_for_rows(app, slow, 2)


def answer_with(monkeypatch, title):
    """Returns the list of all buttons that were offered."""
    offered = []

    def answer(box):
        offered.extend(button.text().replace("&", "") for button in box.buttons())
        next(button for button in box.buttons() if button.text().replace("&", "") == title).click()

    monkeypatch.setattr(QMessageBox, "exec", answer)
    return offered


def test_the_image_comes_first_and_then_rows_that_are_marked_provisional(app, slow):
    begin_edit(app, slow, 0)
    pane = app.slices.shown[0]
    assert app.runner.provisional.run.scenario.scene.noise.seed == 8
    picture = pixels_of(app.slices.grab().toImage())
    assert all(bright(picture, spot) for spot in pane.to_pixels(app.positions))
    wait_for_rows(app, slow, 2)
    assert notes(app) == ["provisional"] * 2
    assert not any(row.found.confident or "±" in str(row.cells) for row in app.window.results.table.rows)
    assert app.window.overlay.text.isVisible()
    assert app.window.overlay.text.text().startswith("Provisional")
    slow.let_go.set()
    assert notes(app.settled()) == [""] * len(app.positions)
    assert app.runner.current
    assert not app.window.overlay.isVisible()


def test_stop_keeps_the_rows_with_a_notice_and_update_fits_again(app, slow):
    begin_edit(app, slow)
    app.qtbot.waitUntil(app.window.stop.isVisible)
    app.click(app.window.stop)
    assert len(app.found) == 2
    assert app.runner.current
    assert "The search was stopped." in app.window.results.notes.toPlainText()
    assert not app.window.menus.actions["Stop and keep"].isEnabled()
    slow.let_go.set()
    assert len(app.do("Update").found) == len(app.positions)
    app.do("Update")
    assert slow.calls == 2


def test_cancel_brings_back_the_last_result(app, slow):
    frame, rows = app.runner.frame, notes(app)
    begin_edit(app, slow)
    app.do("Cancel")
    assert app.runner.frame is frame
    assert app.slices.frame is frame
    assert notes(app) == rows
    assert app.window.overlay.text.text() == "The result is out of date."


def test_provisional_rows_and_pictures_do_not_leave_the_window(app, slow, monkeypatch):
    begin_edit(app, slow)
    QGuiApplication.clipboard().setText("before")
    offered = answer_with(monkeypatch, "Cancel")
    app.window.results.copy()
    assert sorted(offered) == ["Cancel", "Stop and keep", "Wait for it"]
    assert QGuiApplication.clipboard().text() == "before"
    with pytest.raises(InputError, match="provisional"):
        app.window.exporting.painting(Look("Slices"))
    answer_with(monkeypatch, "Stop and keep")
    app.window.results.copy()
    app.qtbot.waitUntil(lambda: QGuiApplication.clipboard().text() != "before")
    assert "±" in QGuiApplication.clipboard().text()
    assert "provisional" not in QGuiApplication.clipboard().text()


def test_a_file_shows_while_it_opens_and_a_failure_loses_nothing(app, slow, data_file):
    app.document.edit(replace(FLAT, title="Mine"), "Rename")
    frame, cursor = app.settled().runner.frame, app.document.cursor
    begin_opening(app, slow, data_file)
    assert app.slices.frame.run.measurement
    assert "measured.csv" in app.window.overlay.text.text()
    assert not app.window.editor.isEnabled()
    assert not app.window.menus.actions["Add"].isEnabled()
    assert not app.slices.frame.shows_truth
    for title in app.views.offered:  # each view copes without a fit
        app.views.bring_forward(title)
    assert app.views.channels.headline.text == "The fit is still running."
    assert not app.message
    slow.error = InputError("It went wrong.")
    slow.let_go.set()
    assert "It went wrong." in app.settled().message
    assert app.slices.frame is frame
    assert np.array_equal(app.document.cursor, cursor)
    assert app.window.editor.isEnabled()
    assert app.do("Undo").document.scenario == FLAT


def test_from_the_start_page_cancel_goes_back_and_stop_opens_the_file(start, monkeypatch, data_file):
    app, slow = start(None), SlowFit(monkeypatch)
    begin_opening(app, slow, data_file)
    assert app.views.isVisible()
    assert app.do("Cancel").window.workspace.page
    assert not app.views.isVisible()
    begin_opening(app, slow, data_file)
    QTest.mouseClick(app.window.overlay.remedy, LEFT)
    assert app.settled().document.scenario.source.path == data_file
    assert len(app.found) == 2
    assert app.window.editor.isEnabled()


def test_a_fit_that_is_not_due_to_be_shown_costs_one_image(monkeypatch):
    images, image_for = [], steps.image_for
    monkeypatch.setattr(steps, "image_for", lambda *arguments: images.append(1) or image_for(*arguments))
    workflow.run(FLAT)
    workflow.run(FLAT, watcher=steps.Watcher(lambda: False, pytest.fail, lambda: False))
    assert len(images) == 2


def test_merged_points_are_listed_as_points():
    run = workflow.run(FLAT, quick=True)
    run.outcome.result.scatterers[:] = [replace(run.outcome.result.scatterers[0], parts=3)]
    row = next(row for row in listing.rows(frame_of(run)) if row.found)
    assert row.cells["Note"] == "3 merged points"
    assert "the 3 points" in row.details[-1]
