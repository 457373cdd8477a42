import numpy as np
import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from musicgui.gui.editor.arrange_dialog import ArrangeDialog
from tests.support.driver import FLAT, LEFT, SKEWED, point
from validation.scenes import SKEW, K, worst_error


def test_a_click_in_any_slice_adds_a_scatterer_that_is_then_found(app):
    for number in range(3):
        pane, wanted = app.slices.panes[number], app.document.cursor.copy()
        wanted[pane.axes] = [[-1.0, -0.6], [-0.4, 1.1], [-0.9, 0.7]][number]
        app.document.tool.set_adding(True)
        app.click(app.slices.viewport(), pane.to_pixels(wanted)[0])
        assert_allclose(app.positions[3], wanted, atol=0.03)
        assert worst_error(app.found, app.positions) < 0.01
        assert app.document.selected == (3,)
        assert app.press("Ctrl+Z").document.scenario == SKEWED


def test_a_drag_shows_quick_frames_then_the_fit_and_is_one_step(app):
    pane, frames, target = app.slices.panes[0], [], [0.3, -0.8, 0.4]
    app.runner.frame_ready.connect(lambda: frames.append(app.runner.frame))
    app.drag(app.slices.viewport(), *pane.to_pixels([SKEW[0], target]), release=False)
    app.qtbot.waitUntil(lambda: app.runner.current)  # the mouse rests, still pressed
    assert frames[0].quick
    assert worst_error(app.found, app.positions) < 0.01
    QTest.mouseRelease(app.slices.viewport(), LEFT, pos=point(pane.to_pixels(target)[0]))
    assert_allclose(app.positions[0], target, atol=0.03)
    assert (app.positions[0, 2], app.document.scenario.scene.noise.seed, app.document.history.count()) == (0.4, 3, 1)
    moved = app.document.scenario
    assert app.press("Ctrl+Z").document.scenario == SKEWED
    assert app.press("Ctrl+Shift+Z").document.scenario == moved


@pytest.mark.parametrize("scenario", [SKEWED, FLAT])
def test_a_scatterer_follows_the_mouse_in_3d_and_the_camera_stays(start, scenario):
    app = start(scenario, three_d=True)
    seen = app.three_d.annotation()
    before = seen.true_pixels()[1]
    app.drag(app.three_d.sheet, before, before + np.array([-35, 22]))
    assert_allclose(app.three_d.annotation().true_pixels()[1], before + np.array([-35, 22]), atol=8)
    assert_allclose(app.three_d.annotation().camera.eye, seen.camera.eye, atol=0.1)
    assert (app.positions[1, 2] == 0) == (scenario is FLAT)
    assert worst_error(app.found, app.positions) < 0.01


def test_dragging_an_edge_resizes_the_region(app):
    app.drag(app.slices.viewport(), *app.slices.panes[2].to_pixels([[0.6, 0, 1.0], [0.6, 0, 0.7]]))
    assert app.runner.frame.region.bounds == (-1.5, 1.3, -1.1, 1.4, -1.2, 0.7)
    assert app.named("z to").text() == "0.7"
    assert app.document.history.count() == 1


def test_the_table_and_the_views_share_one_selection(app):
    table = app.window.editor.table
    app.click(app.slices.viewport(), app.slices.panes[0].to_pixels(SKEW[2])[0])
    assert [index.row() for index in table.selectionModel().selectedRows()] == [2]
    cell = table.visualRect(table.points.index(1, 0)).center()
    app.click(table.viewport(), [cell.x(), cell.y()])
    assert app.document.selected == (1,)
    assert_allclose(app.document.cursor, SKEW[1])


def test_duplicate_snap_and_delete(app):
    app.click(app.slices.viewport(), app.slices.panes[0].to_pixels(SKEW[1])[0]).press("Ctrl+D")
    assert app.document.selected == (3,)
    assert 0.1 < np.linalg.norm(app.positions[3] - SKEW[1]) < 0.3
    app.press("Ctrl+G")
    assert_allclose(app.positions[3] / 0.05, np.rint(app.positions[3] / 0.05))
    assert app.press("Del").document.scenario == SKEWED


def test_snapping_while_dragging(app):
    app.do("Snap while dragging").drag(
        app.slices.viewport(), *app.slices.panes[0].to_pixels([SKEW[0], [0.31, -0.79, 0]])
    )
    assert app.positions[0].tolist() == [0.3, -0.8, 0.4]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (
            "0,5\t-1\t0\t3+5i\tA\r\n1\t1\t0,25\tg = 2\t'=B\r\n",
            [((0.5, -1, 0), 3 + 5j, "alpha", "A"), ((1, 1, 0.25), 2, "g", "=B")],
        ),
        ("y,x,radius\n1,0.5,0.05\n", [((0.5, 1, 0), 0.05, "radius", "")]),
    ],
)
def test_a_paste_from_a_spreadsheet(app, text, rows):
    QApplication.clipboard().setText(text)
    app.window.editor.table.setFocus()
    app.press("Ctrl+V")
    assert [tuple(vars(each).values()) for each in app.document.scenario.scene.scatterers[3:]] == rows


def test_a_bad_paste_changes_nothing(app):
    QApplication.clipboard().setText("1\t2\t3\n1\ttwo\t3")
    with app.qtbot.waitSignal(app.window.editor.table.points.refused) as refusal:
        app.do("Paste")
    assert "Row 2, y: 'two'" in refusal.args[0]
    assert app.document.scenario == SKEWED


def edit_cell(app, row, column, text):
    table = app.window.editor.table
    table.setFocus()
    table.setCurrentIndex(table.points.index(row, column))
    QTest.keyClick(table, Qt.Key.Key_F2)
    QTest.keyClicks(QApplication.focusWidget(), text)
    QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
    app.settled()


def test_strength_as_alpha_g_or_radius(app):
    for row, text in enumerate(["-1-0,2i", "g=-0.5", "r = 0.05"]):
        edit_cell(app, row, 3, text)
    wanted = [-1 - 0.2j, -2 + 0.5j, -0.5 / np.tan(0.05 * K)]
    assert_allclose(sorted((each.alpha for each in app.found), key=abs), sorted(wanted, key=abs), rtol=0.02)


def test_a_bad_cell_is_marked_and_keeps_the_scene(app):
    edit_cell(app, 1, 0, "abc")
    model = app.window.editor.table.points
    assert (model.index(1, 0).data(), app.document.scenario) == ("abc", SKEWED)
    assert model.index(1, 0).data(Qt.ItemDataRole.BackgroundRole) is not None
    QTest.keyClick(app.window.editor.table, Qt.Key.Key_Escape)
    assert model.index(1, 0).data() == "-0.6"


def test_a_speed_is_in_the_scenarios_length_unit(app):
    app.type("Length unit", "mm")
    assert app.choose("Given as", "Frequency").named("Wave").text() == "343 kHz"
    app.type("Speed", "1480 m/s")
    app.type("Wave", "1.48 MHz")
    assert app.runner.frame.run.outcome.data.k == pytest.approx(K)


def test_the_region_closes_in_on_the_peaks(app):
    assert app.do("Default region").runner.frame.region.bounds[1] > 2.5
    assert np.abs(app.do("Fit region to peaks").runner.frame.region.bounds).max() < 1.7
    assert worst_error(app.found, SKEW) < 0.01


def test_the_wave_in_three_forms(app):
    app.type("Wave", "3pi").clearFocus()
    assert app.runner.frame.run.outcome.data.k == pytest.approx(3 * np.pi)
    assert app.choose("Given as", "Wavelength").named("Wave").text() == "0.6666666667"
    app.choose("Given as", "Frequency").type("Speed", "1480")
    app.type("Wave", "1480,0")
    assert app.runner.frame.run.outcome.data.k == pytest.approx(K)
    assert app.slices.panes[0].plot.getAxis("bottom").labelText == "x [m]"


def test_an_invalid_value_is_marked_at_its_field_without_a_dialog(app):
    for name, text, reason in [
        ("Wave", "-1", "positive"),
        ("Noise δ", "much", "not a number"),
        ("Step", "1e-5", "limit"),
        ("x from", "5", "backwards"),
        ("Rank", "32", "largest allowed is 31"),
    ]:
        field = app.type(name, text)
        assert field.reason.isVisible()
        assert reason in field.reason.text()
        assert (app.document.scenario, app.window.findChildren(QDialog)) == (SKEWED, [])
        QTest.keyClick(field, Qt.Key.Key_Escape)
        assert not field.reason.isVisible()


def test_directions_are_drawn_as_they_are_edited(app):
    app.choose("Incidence", "Cap").type("Incidence count", "12")
    app.type("Incidence axis", "1 0 0")
    observation, incidence = app.window.editor.globe.sides
    assert (len(observation), len(incidence)) == (32, 12)
    assert incidence[:, 0].min() > 0.5
    assert_allclose(app.runner.frame.run.outcome.data.incidence.directions, incidence)


def test_ready_arrangements(app):
    for title, count in [("Line", 6), ("Ring", 6), ("Lattice", 8), ("Random cloud", 6)]:
        (dialog,) = (each for each in app.do(title).window.findChildren(ArrangeDialog) if each.isVisible())
        app.click(dialog.buttons.buttons()[0])
        assert len(app.positions) == count
        assert worst_error(app.found, app.positions) < 0.02


def test_undo_works_while_a_field_has_the_focus(app):
    assert app.type("Seed", "8").hasFocus()
    assert app.press("Ctrl+Z").document.scenario == SKEWED
    assert app.named("Seed").text() == "3"


def test_live_update_can_be_switched_off(app):
    frame = app.do("Live update").runner.frame
    app.type("Noise δ", "0.3")
    assert app.runner.frame is frame
    assert "out of date" in app.window.stale.text()
    assert app.press("F5").runner.frame.run.scenario.scene.noise.delta == 0.3
    assert not app.window.stale.text()
