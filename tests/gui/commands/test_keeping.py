"""Saving, recovering and exporting."""

import csv
import json
import runpy
import subprocess
import sys

import numpy as np
import pytest
import pyvista
from numpy.testing import assert_allclose
from PySide6.QtWidgets import QMessageBox

from musicgui import read_far_field, write_far_field
from musicgui.gui.state import edits
from musicgui.project.files.scenario_file import read_scenario, write_scenario
from tests.support.driver import SKEWED
from validation.scenes import SKEW, measured, worst_error

Button = QMessageBox.StandardButton
HOSTILE = '=cmd|"x"\n"""\'); raise SystemExit  # <b>'


def test_save_takes_what_is_being_typed_and_the_file_is_recent(app, tmp_path):
    app.answer_files(tmp_path / "scene")
    app.type("Noise δ", "0.125", enter=False)
    app.press("Ctrl+S")
    assert read_scenario(tmp_path / "scene.toml").scene.noise.delta == 0.125
    assert (app.window.isWindowModified(), app.window.windowTitle()) == (False, "scene.toml[*] – musicgui")
    app.do("New")
    (menu := app.window.menus.recent_menu).aboutToShow.emit()
    menu.actions()[0].trigger()
    assert app.settled().runner.frame.run.scenario.scene.noise.delta == 0.125


def test_the_menu_holds_the_papers_settings(app):
    (menu := app.window.menus.examples_menu).aboutToShow.emit()
    actions = {action.text(): action for action in menu.actions() if not action.isSeparator()}
    assert len(actions) == 23
    assert "A ring of antennas around three rods" in actions
    actions["Six scatterers"].trigger()
    assert len(app.settled().found) == 6
    assert app.document.path is None


@pytest.mark.parametrize(
    ("answer", "closed", "saved"),
    [(Button.Cancel, False, False), (Button.Discard, True, False), (Button.Save, True, True)],
)
def test_unsaved_work_is_asked_about(app, tmp_path, monkeypatch, answer, closed, saved):
    app.type("Seed", "8")
    app.answer_files(tmp_path / "a.toml")
    monkeypatch.setattr(QMessageBox, "warning", lambda *_: answer)
    assert (app.window.close(), (tmp_path / "a.toml").exists()) == (closed, saved)


def test_a_save_that_fails_keeps_the_window_open(app, tmp_path, monkeypatch):
    app.type("Seed", "8")
    app.answer_files(tmp_path / "no such folder" / "a.toml")
    monkeypatch.setattr(QMessageBox, "warning", lambda *_: Button.Save)
    assert not app.window.close()
    assert "could not be saved" in app.message


def test_a_missing_data_file_is_asked_for(app, tmp_path):
    (tmp_path / "a.toml").write_text('[data]\nfile = "gone.csv"')
    write_far_field(tmp_path / "here.csv", measured())
    app.answer_files(tmp_path / "here.csv")
    app.window.files.open(tmp_path / "a.toml")
    assert worst_error(app.settled().found, SKEW) < 1e-6
    app.do("Save")
    assert 'file = "here.csv"' in (tmp_path / "a.toml").read_text()


DYING = """
import os, sys
from pathlib import Path
from musicgui.gui.shell import launch
from musicgui.gui.state import edits
from musicgui.project.files.scenario_file import read_scenario
from PySide6.QtTest import QTest
path = Path(sys.argv[1])
window, _ = launch.open_window()
window.files.load(read_scenario(path), path)
window.document.edit(edits.with_value(window.document.scenario, "scene.noise.seed", 77), "Seed")
while not window.files.recovery.path.with_suffix(".lock").exists():
    QTest.qWait(20)
def wait_to_be_killed(*unused):
    print("now", flush=True)
    sys.stdin.read()
if sys.argv[2] == "save":
    os.fsync = wait_to_be_killed
    window.files.save()
wait_to_be_killed()
"""


@pytest.mark.parametrize("moment", ["edit", "save"])
def test_being_killed_loses_neither_the_saved_file_nor_the_edit(start, tmp_path, moment):
    write_scenario(tmp_path / "a.toml", SKEWED)
    with subprocess.Popen(
        [sys.executable, "-c", DYING, tmp_path / "a.toml", moment], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as child:
        try:
            assert child.stdout.readline().strip() == b"now"
            assert not start().message  # its owner still runs
        finally:
            child.kill()
    assert read_scenario(tmp_path / "a.toml") == SKEWED
    app = start()
    assert "Unsaved work" in app.message
    app.click(app.named("Recover"))
    assert app.runner.frame.run.scenario.scene.noise.seed == 77
    assert (app.document.path, app.window.isWindowModified()) == (tmp_path / "a.toml", True)


def test_layout_and_theme_are_remembered(start):
    first = start().do("Light")
    first.window.docks[1].hide()
    first.window.close()
    second = start().window
    assert (second.theme_name(), second.docks[1].isVisible()) == ("light", False)


def test_damaged_settings_are_reported_and_kept(start, private_home):
    (private_home / "settings.json").write_text("{oops")
    assert "settings could not be read" in start().message
    assert (private_home / "settings.damaged").read_text() == "{oops"


def test_a_settings_folder_that_cannot_be_written_is_reported(start, private_home):
    private_home.rmdir()
    private_home.write_text("a file in its place")
    assert "are not being kept" in start().do("Light").message


def exported(app, title, path):
    app.answer_files(path)
    app.do(title)
    app.qtbot.waitUntil(lambda: not app.window.exporting.worker.busy)
    assert not app.message
    return path


def test_peaks_keep_labels_as_text(start, tmp_path):
    app = start(edits.with_point(SKEWED, 0, label=HOSTILE))
    with exported(app, "Peaks", tmp_path / "a.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert_allclose([[float(row[axis]) for axis in "xyz"] for row in rows], SKEW, atol=0.003)
    assert rows[0]["label"].startswith("'=cmd")
    assert json.loads(exported(app, "Peaks", tmp_path / "a.json").read_text())["scatterers"][0]["label"] == HOSTILE


def test_the_volume_and_the_matrix(app, tmp_path):
    result = app.runner.frame.result
    image = pyvista.read(exported(app, "Volume", tmp_path / "a.vti"))
    assert_allclose(image.bounds, result.region.bounds, atol=1e-9)
    assert np.linalg.norm(SKEW - image.points[image["indicator"].argmax()], axis=1).min() < 1e-9
    with np.load(exported(app, "Volume", tmp_path / "a.npz")) as arrays:
        assert np.array_equal(arrays["indicator"], result.volume)
    assert np.array_equal(
        read_far_field(exported(app, "Matrix F", tmp_path / "a.csv")).values, app.runner.frame.run.outcome.data.matrix()
    )


@pytest.mark.parametrize("from_file", [False, True])
def test_the_script_reproduces_the_result(start, tmp_path, from_file):
    app = start(edits.with_value(edits.with_point(SKEWED, 0, label=HOSTILE), "title", HOSTILE))
    if from_file:
        app.open(exported(app, "Matrix F", tmp_path / "it's.csv")).click(app.window.convention)
        app.click(app.named("Dismiss"))  # the offer to change back
    result = runpy.run_path(exported(app, "Python script", tmp_path / "a.py"))["result"]
    assert_allclose(
        [each.position for each in result.scatterers],
        [each.position for each in app.runner.frame.result.scatterers],
        atol=1e-9,
    )
