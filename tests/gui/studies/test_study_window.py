import csv

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtGui import QImage

from musicgui.studies import summary
from tests.support.driver import FLAT


@pytest.fixture
def app(start):
    return start(FLAT).do("Study")


def run(app, trials):
    window = app.window.studies
    app.type("Trials", str(trials), window).clearFocus()
    app.click(window.run_button)
    return window


def finished(app, window):
    app.qtbot.waitUntil(lambda: not window.worker.busy, timeout=120_000)
    assert not window.form.problem.text()
    app.settled()


def click_at(app, plot, x, y):
    at = plot.getViewBox().mapViewToScene(QPointF(x, y))
    app.click(app.window.studies.plots.viewport(), [at.x(), at.y()])


def test_curves_fill_in_and_a_dot_opens_that_very_trial(app, tmp_path):
    app.type("First values", "0,1; 0.4", app.window.studies)
    finished(app, window := run(app, 3))
    assert (len(window.rows), window.table.rowCount()) == (18, 6)
    x, y, _, row = max(
        (each for each in window.plots._targets["rms_error"] if each[3].method == "fit"), key=lambda each: each[1]
    )
    click_at(app, window.plots.curves["rms_error"], x, y)
    errors = [each.error**2 for each in app.found]
    assert (sum(errors) / 3) ** 0.5 == pytest.approx(row.rms_error, rel=1e-4)
    assert window.trials.currentRow() == row.trial
    for action, name in zip(window.export_menu.actions(), ("a.png", "rates.csv", "trials.csv"), strict=True):
        app.answer_files(tmp_path / name)
        action.trigger()
        if name == "a.png":
            window.dialog.save.click()
    assert QImage(tmp_path / "a.png").width() == 1890
    assert [
        len(list(csv.DictReader((tmp_path / name).read_text().splitlines()))) for name in ("rates.csv", "trials.csv")
    ] == [6, 18]


def test_two_settings_give_a_heat_map_whose_cells_open_their_worst_trial(app):
    window = app.window.studies
    app.type("First values", "0.1; 1; 5", window)
    app.choose("Second setting", "observation.count", window).type("Second values", "12; 24", window)
    finished(app, run(app, 2))
    cells = window.plots.map.image.image
    assert cells.shape == (3, 2, 4)
    assert cells[0, 1, 1] > 200 > cells[2, 0, 1]
    click_at(app, window.plots.map.plot, 1.5, 0.5)
    worst = next(
        each for each in summary.summarise(window.study, window.rows) if (each.setting, each.method) == ((1, 0), "fit")
    ).worst()
    scene = app.document.scenario.scene
    assert (scene.noise.delta, scene.observation.count, scene.noise.seed) == (
        1,
        12,
        window.study.seed((1, 0), worst.trial),
    )


def test_the_main_window_works_meanwhile_and_cancel_keeps_the_trials(app):
    window = run(app, 1000)
    app.qtbot.waitUntil(lambda: "left" in window.activity.step.text() and bool(window.rows))
    app.type("Seed", "5")
    assert app.runner.frame.run.scenario.scene.noise.seed == 5
    app.click(window.activity.cancel)
    kept = set(window.rows)
    app.click(window.run_button).qtbot.waitUntil(lambda: bool(window.rows))
    assert kept <= set(window.rows)


def test_the_editor_marks_what_no_method_could_find(start):
    app = start(FLAT)
    model = app.window.editor.table.points
    assert float(model.index(0, 5).data()) == pytest.approx(app.found[0].snr, abs=1)
    assert not app.window.editor.hidden.text().strip()
    app.type("Noise δ", "9")
    assert "⚠" in model.index(0, 5).data()
    assert "any method: scatterers 1, 2, 3" in app.window.editor.hidden.text()


def test_the_window_fits_a_small_screen(app):
    window = app.choose("Second setting", "observation.count", app.window.studies).window.studies
    assert window.minimumSizeHint().width() <= window.width() <= 1280
    assert window.minimumSizeHint().height() <= window.height() <= 680
