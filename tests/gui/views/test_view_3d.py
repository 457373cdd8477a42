"""The solid peaks, their tags and their axes."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from musicgui import workflow
from musicgui.gui.shell.self_check import pixels_of
from musicgui.gui.state import edits
from musicgui.gui.state.frame import frame_of
from musicgui.gui.views.scene3d import axes_3d
from musicgui.gui.views.scene3d.camera import Camera, Orbit
from musicgui.gui.views.scene3d.peak_shapes import fine_levels
from musicgui.gui.views.scene3d.still import Still
from musicgui.project.scenario import SearchRegion
from musicgui.project.view import OVERLAYS
from tests.support.driver import LEFT, NO_KEY, SKEWED, bright, point, skewed
from validation.scenes import SKEW

SIZE = (640, 520)


@cache
def exact():
    return frame_of(workflow.run(replace(skewed(1e-3, 0), unit="m")))


def test_the_shape_of_a_pole_is_that_of_the_image_on_a_finer_grid():
    frame = exact()
    first = np.rint((SKEW[0] * 1e-3 - frame.region.bounds[::2]) / frame.region.step).astype(int) - 5
    bounds = [axis[[i, i + 10]] for axis, i in zip(frame.region.axes, first, strict=True)]
    finer = replace(frame.run.scenario, search=SearchRegion(tuple(np.ravel(bounds)), frame.region.step / 3))
    decibels, scale = 20 * np.log10(workflow.run(finer).outcome.result.volume), frame.coloured
    truth = np.clip(255 * (decibels - scale.low) / (scale.high - scale.low), 0, 255)
    drawn = fine_levels(frame, tuple(slice(i, i + 11) for i in first), 3)
    assert frame.volume.max() > 1e6
    assert np.abs(drawn - truth)[truth < 200].max() < 4


def test_the_solids_stand_at_the_peaks_and_owe_nothing_to_the_fit():
    unfitted = frame_of(workflow.run(edits.with_value(exact().run.scenario, "analysis.fit", False)))
    for frame in (exact(), unfitted):
        placement = Still(frame).annotation(SIZE).placement
        centres = placement.to_region(placement.from_cells(placement.shapes.boxes.mean(axis=1)))
        assert_allclose(centres[centres[:, 0].argsort()] * 1e3, SKEW[SKEW[:, 0].argsort()], atol=0.02)


@pytest.mark.parametrize("zoom", [1, 4, 30])
def test_from_every_side_the_axes_read_and_the_tags_cover_nothing(qapp, zoom):
    metrics, first = QFontMetricsF(QFont()), Still(exact()).annotation(SIZE)
    for angles in itertools.product((-62, 35, 130, 215), (-35, 26, 60)):
        seen = replace(first, camera=first.placement.camera(Orbit(*angles, zoom), *SIZE))
        scales = axes_3d.scales(seen.placement, seen.camera)
        texts, tags = axes_3d.labels(scales, metrics, SIZE), seen.arranged(metrics)
        assert [text for _, text in texts[:3]] == ["x [mm]", "y [mm]", "z [mm]"]
        assert len(texts) >= 7
        assert zoom > 1 or len(tags) == 3
        boxes = [box for box, _ in texts] + [box for _, box in tags]
        assert all(QRectF(0, 0, *SIZE).contains(box) for box in boxes)
        assert not any(one.intersects(other) for one, other in itertools.combinations(boxes, 2))
        assert not any(box.contains(*spot) for _, box in tags for spot in seen.found_pixels())
        assert (seen.placement.far_walls(seen.camera) * seen.camera.eye < 0).all()


@pytest.mark.parametrize("upright", range(3))
def test_depth_runs_down_the_screen_and_nothing_is_mirrored(upright):
    frame = Camera(Orbit(), upright, 1, SIZE, z_down=True).frame
    assert frame[1, 2] < -0.3
    assert np.linalg.det(frame) == pytest.approx(1)


def test_the_mouse_among_the_solids(app3d):
    app, sheet = app3d, app3d.three_d.sheet

    def tag_of(row):
        tags = app.three_d.annotation().arranged(QFontMetricsF(sheet.font()))
        return next(np.array(box.center().toTuple()) for tag, box in tags if tag.true == row)

    app.click(sheet, tag_of(1))
    assert app.document.selected_numbers == (2,)
    before = app.three_d.annotation().true_pixels()[1]
    app.drag(sheet, tag_of(1), tag_of(1) + np.array([20, -15]))
    assert_allclose(app.three_d.annotation().true_pixels()[1], before + np.array([20, -15]), atol=3)

    seen = app.three_d.annotation()
    free = seen.camera.project(seen.placement.to_view(np.array([[-0.9, -0.8, -0.6], [0.9, 1.1, 0.8]])))
    assert len(app.click(sheet, free[0]).positions) == 3
    QTest.mouseDClick(sheet, LEFT, NO_KEY, point(free[0]))
    app.settled().document.tool.set_adding(True)
    app.click(sheet, free[1])
    assert_allclose(app.three_d.annotation().true_pixels()[3:], free, atol=3)

    QTest.mouseClick(sheet, Qt.MouseButton.RightButton, NO_KEY, point(tag_of(4)))
    menu = sheet.findChild(QMenu)
    delete = next(action for action in menu.actions() if action.text() == "Delete")
    QTest.mouseClick(menu, LEFT, NO_KEY, menu.actionGeometry(delete).center())
    assert app.settled().document.numbers == (1, 2, 3, 4)


def test_the_room_is_clear_and_every_switch_shows(app3d):
    app, seen = app3d, app3d.three_d.annotation()
    rendering = pixels_of(app.three_d.plotter.grabFramebuffer())
    assert all(bright(rendering, spot) for spot in seen.true_pixels())
    assert (np.ptp(rendering, axis=2) > 40).mean() < 0.02

    def shown(**changes):
        app.document.edit(replace(app.document.scenario, view=replace(SKEWED.view, **changes)), "View")
        return pixels_of(app.settled().three_d.grab().toImage())

    whole, level = shown(), app.runner.frame.coloured.high - 1
    switches = [{name: False} for name in OVERLAYS if name != "antennas"]
    for change in [*switches, {"opacity": 0.4}, {"level_value": level}]:
        assert (shown(**change) != whole).any(axis=2).sum() > 30, change
    shown(rendering="maximum")
    assert [tag.true for tag in app.three_d.annotation().tags] == [0, 1, 2]

    shown()
    app.document.select([0])
    picture = pixels_of(app.three_d.still().image((400, 300), 2))
    assert picture.shape == (600, 800, 3)
    assert (picture[2, 2] == 255).all()
    assert np.array_equal(picture, pixels_of(Still(app.runner.frame).image((400, 300), 2)))
