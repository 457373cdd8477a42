"""The worker thread."""

import threading

import pytest

from musicgui import workflow
from musicgui.gui.state import edits
from tests.support.driver import SKEWED


@pytest.fixture
def endless(monkeypatch):
    """Makes runs with seed 99 go on until they are cancelled. Returns the threads that they ran on."""
    threads, original = [], workflow.run

    def run(scenario, progress, *rest):
        if scenario.scene.noise.seed == 99:
            threads.append(threading.current_thread())
            while True:
                progress(0.5, "Waiting")
        return original(scenario, progress, *rest)

    monkeypatch.setattr(workflow, "run", run)
    return threads


def set_seed(app, seed):
    app.document.edit(edits.with_value(app.document.scenario, "scene.noise.seed", seed), "Seed")


def test_progress_shows_and_cancel_keeps_the_last_result(app, endless):
    frame = app.runner.frame
    set_seed(app, 99)
    app.qtbot.waitUntil(app.window.activity.isVisible)
    assert (app.window.activity.bar.value(), app.window.activity.step.text()) == (500, "Waiting")
    assert endless[0] is not threading.main_thread()
    app.click(app.window.activity.cancel)
    assert app.runner.frame is frame
    assert not app.window.activity.isVisible()


def test_the_newest_request_wins(app, endless):
    seeds = []
    app.runner.frame_ready.connect(lambda: seeds.append(app.runner.frame.run.scenario.scene.noise.seed))
    set_seed(app, 99)
    app.qtbot.waitUntil(lambda: bool(endless))
    for seed in (5, 6, 7):
        set_seed(app, seed)
    app.settled()
    assert seeds == [7]


def test_an_error_is_shown_and_leaves_the_last_good_result(app):
    frame = app.runner.frame
    app.document.edit(edits.with_point(SKEWED, 0, position=SKEWED.scene.scatterers[1].position), "Move")
    assert "same place" in app.settled().message
    assert app.runner.frame is frame
    assert not app.press("Ctrl+Z").message


def test_closing_during_a_run_ends_the_thread(app3d, endless):
    set_seed(app3d, 99)
    app3d.document.history.setClean()
    app3d.qtbot.waitUntil(lambda: bool(endless))
    assert app3d.window.close()
    assert app3d.runner.worker.isFinished()
