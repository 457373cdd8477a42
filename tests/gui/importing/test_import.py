import numpy as np
import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from musicgui import read_far_field, write_far_field
from musicgui.analysis.settings import Analysis
from musicgui.io.choices.options import ReadOptions
from musicgui.project.scenario import Scenario, SearchRegion, Source
from tests.support.driver import LEFT, NO_KEY, SKEWED
from validation.scenes import (
    CYLINDERS,
    DIALECT_SCENE,
    DIALECTS,
    SKEW,
    SKEW_ALPHA,
    TANK,
    THREE,
    measured,
    sample,
    worst_error,
)


def previewed(app):
    dialog = app.window.files.dialog
    app.qtbot.waitUntil(lambda: not dialog.worker.busy)
    return dialog


def asked(app):
    return {key for key, note in previewed(app).choices.notes.items() if note.isVisible()} - {"time_convention"}


def answer(app, name, title, path=None):
    if path:
        app.answer_files(path)
    app.choose(name, title, previewed(app))


def accept(app):
    assert previewed(app).accept_button.isEnabled()
    app.click(previewed(app).accept_button).activate()


@pytest.fixture
def data_file(tmp_path):
    write_far_field(tmp_path / "data.csv", measured(delta=0.01))
    return tmp_path / "data.csv"


def test_every_dialect_gives_its_answer_through_the_dialog(start):
    app = start(None)
    for name in DIALECTS:
        print(name)  # shown if it fails
        import_dialect(app, name)


def import_dialect(app, name):
    before = app.runner.frame
    app.window.preferences.set("imports", {})  # or the answers for a like file are offered again
    app.answer_files(sample(f"dialects/{name}"))
    app.do("Import data")
    if name.startswith("matrix"):
        assert asked(app) == {"k", "observation", "incidence"} | ({"imaginary"} if "real" in name else set())
        app.type("Wavenumber k", "2pi", previewed(app))
        for side in ("observation", "incidence"):
            answer(app, side.capitalize(), "From a file…", sample(f"dialects/{side}.csv"))
        if "real" in name:
            answer(app, "Imaginary part", "From a file…", sample("dialects/matrix_imag.csv"))
    elif name.startswith("solver"):
        assert asked(app) == {"speed", "incidence_sense"}
        assert not previewed(app).accept_button.isEnabled()
        assert previewed(app).choices.notes["time_convention"].isVisible()
        app.type("Speed [m/s]", "1480", previewed(app))
        answer(app, "Incidence is", "Where the source stands")
        app.click(previewed(app).choices.fields["time_convention"].radios["exp(+iwt)"], [8, 8])
    assert not asked(app)
    assert previewed(app).magnitude.image.image.shape == (12, 16, 4)
    accept(app)
    assert app.runner.frame is not before
    assert app.document.scenario.source.path.name == name
    assert worst_error(app.found, DIALECT_SCENE) < 0.005


def test_a_square_matrix_is_asked_about(app):
    app.open(sample("dialects/circle_matlab.csv")).type("Wavenumber k", "2pi", previewed(app))
    for side in ("Observation", "Incidence"):
        answer(app, side, "Evenly on a circle in z = 0")
    assert asked(app) == {"rows"}
    answer(app, "Rows are", "Observation directions")
    accept(app)
    assert worst_error(app.found, THREE) < 0.02


def test_frequencies_are_ticked_in_the_dialog(start):
    source = Source(sample("fresnel/twodielTM_8f.txt"), ReadOptions(frequency=(3e9,)))
    app = start(Scenario(source=source, search=SearchRegion(TANK.bounds, TANK.step), analysis=Analysis())).do(
        "Import settings"
    )
    for row, state in ((1, Qt.CheckState.Checked), (2, Qt.CheckState.Unchecked)):
        previewed(app).choices.waves.item(row).setCheckState(state)
    accept(app)
    assert app.document.scenario.source.options.frequency == (2e9,)
    assert worst_error(app.found, CYLINDERS) < 0.003


def test_roles_can_be_changed_and_are_offered_again_for_the_same_header(app, data_file):
    odd = data_file.read_text().replace("re,im", "P,Q")
    for name in ("one.csv", "two.csv"):
        data_file.with_name(name).write_text(odd)
    app.open(data_file.with_name("one.csv"))
    assert "No column holds the values" in previewed(app).problem.text()
    answer(app, "Role of column 8 ('P')", "re")
    answer(app, "Role of column 9 ('Q')", "im")
    accept(app)
    app.open(data_file.with_name("two.csv"))
    assert previewed(app).recalled.isVisible()
    accept(app)
    assert np.array_equal(app.runner.frame.run.outcome.data.matrix(), read_far_field(data_file).values)


def test_a_dropped_file_opens_and_one_click_mirrors_it(app, data_file):
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(data_file)])
    QApplication.sendEvent(app.window, QDragEnterEvent(QPointF(9, 9), Qt.DropAction.CopyAction, mime, LEFT, NO_KEY))
    QApplication.sendEvent(app.window, QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, mime, LEFT, NO_KEY))
    app.qtbot.waitUntil(lambda: app.document.scenario.source is not None)
    assert worst_error(app.settled().found, SKEW) < 0.002
    assert "exp(−iωt)" in app.window.convention.text()
    app.click(app.window.convention)
    assert worst_error(app.runner.frame.result.scatterers, -SKEW) < 0.01
    assert "the other time convention" in app.message
    assert "exp(+iωt)" in app.window.convention.text()


def test_a_failed_or_cancelled_import_leaves_the_work(app, data_file):
    frame, text = app.runner.frame, data_file.read_text()
    data_file.write_text(text + "1,2\n")
    assert "Line 1026 is cut short" in app.open(data_file).message
    data_file.write_text(text.replace("k,", "x,", 1))
    app.open(data_file)
    previewed(app).reject()
    assert (app.document.scenario, app.runner.frame) == (SKEWED, frame)


def test_use_as_scenario_reproduces_the_measurement(app, data_file):
    values = app.open(data_file).runner.frame.run.outcome.data.values
    scene = app.do("Use as scenario").document.scenario.scene
    assert_allclose(scene.positions, SKEW, atol=0.002)
    assert_allclose([each.strength for each in scene.scatterers], SKEW_ALPHA, rtol=0.01)
    assert scene.noise.delta == pytest.approx(0.01, rel=0.1)
    assert np.abs(app.runner.frame.run.outcome.data.values - values).max() < 0.04 * np.abs(values).max()
    assert app.press("Ctrl+Z").document.scenario.source.path == data_file


def test_columns_become_positions_and_directions_get_a_distance(app, tmp_path):
    rows = "".join(f"2,{100 * x},500,{angle},1,{x}\n" for x in range(3) for angle in (0, 90))
    (tmp_path / "rig.csv").write_text("k [1/m],A,B,src_phi_deg,re,im\n" + rows)
    app.open(tmp_path / "rig.csv")
    for column, role in (("column 2 ('A')", "rx_pos_x"), ("column 3 ('B')", "rx_pos_y")):
        answer(app, f"Role of {column}", role)
        answer(app, f"Unit of {column}", "mm")
    app.type("Distance", "far; 70 cm", previewed(app))
    answer(app, "Dimensions", "2: long cylinders")
    data, summary = previewed(app).preview.measurement.data, previewed(app).summary.text()
    assert_allclose(data.observation.places, [[0, 0.5, 0], [0.1, 0.5, 0], [0.2, 0.5, 0]])
    assert_allclose(data.incidence.places, [[0.7, 0, 0], [0, 0.7, 0]], atol=1e-12)
    assert summary == "3 receiving antennas × 2 transmitting antennas in 2-D, 100 % measured."
    previewed(app).reject()


def test_what_the_answer_rests_on_unfolds_beside_it(app, data_file):
    notes = app.open(data_file).named("Summary and warnings")
    assert "▸ Read as k = 6.283185, exp(−iωt)" in notes.toPlainText()
    notes.anchorClicked.emit(QUrl("#read-as"))
    assert "incidence: the way the wave travels (from the name 'inc_x')" in notes.toPlainText()


def test_a_click_on_import_that_ends_an_edit_is_not_lost(start, data_file, qtbot):
    app = start(Scenario(source=Source(data_file), search=SearchRegion((-1, 1) * 3, 0.5), analysis=Analysis(fit=False)))
    app.do("Import settings")
    dialog = previewed(app)
    dialog.activateWindow()
    qtbot.waitUntil(app.type("Distance", "30", dialog, enter=False).hasFocus)
    place = dialog.accept_button.mapTo(dialog, dialog.accept_button.rect().center())
    QTest.mouseClick(dialog.windowHandle(), LEFT, pos=place)
    qtbot.waitUntil(lambda: app.document.scenario.source.options.distance == (30,))
