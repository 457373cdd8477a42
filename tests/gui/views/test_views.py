from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel, QLineEdit, QToolBar

from musicgui import near_field
from musicgui.gui.shell.self_check import pixels_of
from musicgui.gui.views import painting
from musicgui.project.scenario import SearchRegion
from tests.support.driver import FLAT, SKEWED, bright, skewed
from validation.scenes import SKEW, SKEW_ALPHA, K


def rendering(app):
    """VTK's picture alone, without the markers over it."""
    return pixels_of(app.three_d.plotter.grabFramebuffer())


@pytest.mark.parametrize(("scale", "delta"), [(1e-7, 0), (1, 0.2), (1e7, 0)])
def test_every_peak_is_visible_at_once_where_it_belongs(start, scale, delta):
    app = start(skewed(scale, delta), three_d=True).do("Max projection")
    picture, seen = rendering(app), app.three_d.annotation()
    assert all(bright(picture, spot) for spot in seen.true_pixels())
    assert not any(bright(picture, spot) for spot in seen.camera.project(seen.placement.place(-SKEW * scale)))
    for marks in app.slices.marks:
        marks.hide()
    picture = pixels_of(app.slices.grab().toImage())
    for pane in app.slices.panes:
        assert all(bright(picture, spot) for spot in pane.to_pixels(SKEW * scale))
        assert not bright(picture, pane.to_pixels(np.array([-1.1, -0.7, 0.7]) * scale)[0])


def test_each_rendering_from_each_side(app3d):
    for title, camera in product(
        ("Translucent", "Isosurface"), ("Oblique", "From above", "From the front", "From the side")
    ):
        picture = rendering(app3d.do(camera).choose("Rendering", title))
        for x, y in np.rint(app3d.three_d.annotation().true_pixels()).astype(int):
            assert picture[y, x, 1] > picture[2, 2, 1] + 60


def test_a_flat_region_is_a_surface_and_one_slice(start):
    app = start(FLAT, three_d=True)
    seen = app.three_d.annotation()
    assert all(bright(rendering(app), spot, 5) for spot in seen.true_pixels())
    assert (seen.true_pixels()[:, 1] < seen.camera.project(seen.placement.to_view(app.positions))[:, 1] - 30).all()
    assert [pane.axes for pane in app.slices.shown] == [[0, 1]]


@pytest.mark.parametrize(
    "bounds", [(-1, 1, -0.35, -0.35, 0.4, 0.4), (0.8, 0.8, -1, 1, -1, 1), (0.8, 0.8, -0.35, -0.35, 0.4, 0.4)]
)
def test_lines_upright_planes_and_points_show_their_peak(start, bounds):
    alone = replace(SKEWED.scene, scatterers=SKEWED.scene.scatterers[:1])
    app = start(replace(SKEWED, scene=alone, search=SearchRegion(bounds, 0.05)), three_d=True)
    assert_allclose(app.document.cursor, SKEW[0], atol=0.01)
    assert np.ptp(rendering(app)) > 50
    assert not app.window.grab().isNull()


def test_a_row_or_a_marker_takes_all_views_to_its_peak(app3d):
    app, table = app3d, app3d.window.results.table
    cell = table.visualItemRect(table.item(2, 0)).center()
    app.click(table.viewport(), [cell.x(), cell.y()])
    assert_allclose(app.document.cursor, SKEW[2], atol=0.005)
    assert "x = 0.1   y = 0.25   z = -0.9" in app.views.read_out.text()
    assert all(pane.image.image.max() > 200 for pane in app.slices.panes)
    app.click(app.three_d.sheet, app.three_d.annotation().found_pixels()[1])
    assert_allclose(app.document.cursor, SKEW[1], atol=0.005)
    assert (table.currentRow(), app.document.selected) == (1, (1,))


def test_a_click_in_the_volume_picks_the_brightest_point_on_the_ray(app3d):
    seen = app3d.three_d.annotation()
    pixel = np.rint(seen.found_pixels()[2]) + np.array([15, 0])
    app3d.click(app3d.three_d.sheet, pixel)
    assert_allclose(seen.camera.project(seen.placement.to_view(app3d.document.cursor)), pixel, atol=5)
    assert 0.05 < np.linalg.norm(app3d.document.cursor - SKEW[2]) < 0.35


def test_the_crosshair_links_the_slices(app):
    before = app.slices.panes[1].image.image.copy()
    app.drag(app.slices.viewport(), *app.slices.panes[0].to_pixels([[-1, -0.8, 0], [-0.6, 0.1, 0]]))
    assert_allclose(app.document.cursor, [-0.6, 0.1, 0.4], atol=0.03)
    assert np.array_equal(app.slices.panes[1].image.image, app.runner.frame.coloured.levels[18].T)
    assert not np.array_equal(app.slices.panes[1].image.image, before)
    assert app.document.scenario == SKEWED


def test_a_slice_plane_can_be_dragged_in_3d(app3d):
    app = app3d.do("Slice planes").choose("Rendering", "None")
    seen, before = app.three_d.annotation(), rendering(app)
    assert bright(before, seen.true_pixels()[0])
    app.drag(
        app.three_d.sheet,
        *seen.camera.project(seen.placement.to_view(np.array([[-0.8, -0.9, 0.4], [-0.8, -0.9, -0.2]]))),
    )
    assert_allclose(app.document.cursor, [0.8, -0.35, -0.2], atol=0.04)
    assert (rendering(app) != before).mean() > 0.02


def test_the_camera_turns_pans_and_resets(app3d):
    before = rendering(app3d)
    app3d.drag(app3d.three_d.sheet, [20, 60], [90, 80])
    app3d.drag(app3d.three_d.sheet, [20, 60], [50, 50], button=Qt.MouseButton.RightButton)
    assert all(bright(rendering(app3d), spot) for spot in app3d.three_d.annotation().true_pixels())
    assert (rendering(app3d) != before).mean() > 0.05
    app3d.qtbot.wait(300)
    assert np.array_equal(rendering(app3d.press("Ctrl+0")), before)


def test_one_colour_scale_serves_all_views(app3d):
    app = app3d.choose("Colour map", "Inferno").choose("Colour scale", "Linear")
    frame, top = app.runner.frame, painting.colour_table("inferno")[-1]
    assert frame.coloured.low == pytest.approx(32**-0.5, rel=0.05)
    x, y = np.rint(app.three_d.annotation().true_pixels()[0]).astype(int)
    red, green, blue = rendering(app)[y, x]
    assert min(red, green) > max(180, blue + 40)  # a solid is lit, so it has only the hue of the map's top
    seen = app.choose("Rendering", "Maximum intensity").three_d.annotation()
    x, y = np.rint(seen.true_pixels()[0]).astype(int)
    assert np.abs(painting.colour_table("inferno")[120:] - rendering(app)[y, x]).max(axis=1).min() < 6
    assert np.array_equal(app.slices.panes[0].image.lut[-1], top)


def test_dragging_the_rank_line_redoes_neither_simulation_nor_decomposition(app):
    before, spectrum = app.runner.frame.run.outcome, app.views.spectrum
    app.views.bring_forward("Singular values")
    levels = app.settled().views.spectrum.points.getData()[1]
    assert np.count_nonzero(levels > spectrum.floor.value() + 3) == 3
    ends = [spectrum.plot.getViewBox().mapViewToScene(QPointF(x, -10)) for x in (3.5, 7.5)]
    app.drag(spectrum.viewport(), *([end.x(), end.y()] for end in ends))
    after = app.runner.frame.run.outcome
    assert (after.result.rank, app.document.history.count()) == (7, 1)
    assert (after.data, after.subspaces, after.fit) == (before.data, before.subspaces, before.fit)
    assert app.choose("Colour scale", "Linear").runner.frame.result.volume is after.result.volume
    assert app.click(app.named("Automatic rank")).runner.frame.result.rank == 3


def test_the_matrix_is_shown_as_it_is_written(app):
    app.choose("Incidence", "Whole sphere").type("Incidence count", "9")
    app.views.bring_forward("Matrix F")
    shown, values = app.views.matrices.maps["|F|"].image.image, np.abs(app.runner.frame.run.outcome.data.matrix())
    assert shown.shape == (9, 32, 4)
    assert np.corrcoef(shown[..., 1].T.ravel(), values.ravel())[0, 1] > 0.99


def test_the_wave_is_the_models_for_the_chosen_incidence(app):
    app.views.incidence.setValue(5)
    app.views.bring_forward("Wave")
    shown = app.views.waves.map.image.image.astype(int)
    x, y = np.meshgrid(
        *(
            low + (np.arange(n) + 0.5) * size / n
            for low, size, n in zip((-1.5, -1.1), (2.8, 2.5), shown.shape, strict=False)
        ),
        indexing="ij",
    )
    at = np.column_stack([x.ravel(), y.ravel(), np.full(x.size, app.document.cursor[2])])
    field = near_field(SKEW, SKEW_ALPHA, K, at, app.runner.frame.run.outcome.data.incidence.directions[4], total=True)
    assert np.corrcoef((shown[..., 0] - shown[..., 2]).ravel(), field.real.ravel())[0, 1] > 0.95


def test_warnings_stand_beside_the_result(app):
    app.type("Step", "0.5")
    assert "too coarse" in app.window.results.notes.toPlainText()


def test_themes_reach_every_view(app3d):
    for title, level in [("Light", 255), ("Dark", 28)]:
        app3d.do(title)
        assert rendering(app3d)[2, 2, 1] == pixels_of(app3d.slices.grab().toImage())[2, 2, 1] == level


def test_nothing_is_cut_off_at_1366_by_768_and_every_control_is_named(app):
    window = app.choose("Rendering", "Isosurface").window
    assert window.minimumSizeHint().width() <= window.width() == 1366
    assert window.minimumSizeHint().height() <= window.height() == 740
    assert window.findChild(QToolBar).sizeHint().width() <= 1366
    for panel in (window.editor, window.display):
        assert panel.widget().width() <= panel.viewport().width()
        for widget in panel.findChildren(QLabel) + panel.findChildren(QAbstractButton):
            assert not widget.isVisible() or widget.width() >= widget.minimumSizeHint().width(), widget.text()
    for widget in window.findChildren(QLineEdit) + window.findChildren(QComboBox):
        assert not widget.isVisible() or (widget.accessibleName() and widget.toolTip())
