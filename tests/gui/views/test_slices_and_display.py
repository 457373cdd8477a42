from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import musicgui
from musicgui import workflow
from musicgui.physics.layouts import Layout
from musicgui.project.scenario import Noise, Point, Scenario, Scene, SearchRegion, Wave, simulate
from musicgui.units.lengths import shown_unit
from tests.gui.views.test_views import pixels_of
from tests.support.driver import FLAT, LEFT, NO_KEY, SKEWED, point, skewed
from validation.scenes import SKEW


def pixels_per_length(slices):
    return [np.abs(np.diff(pane.to_pixels([[0, 0, 0], [1e-4] * 3]), axis=0)) / 1e-4 for pane in slices.shown]


def tick(app, name):
    app.click(box := app.named(name), [8, box.height() / 2])


@pytest.mark.parametrize(
    ("unit", "size", "length", "text"),
    [
        ("m", 0.05, 4e-4, "0.4 mm"),
        ("mm", 0.2, -0.05, "−50 µm"),
        ("cm", 30, 12, "12 cm"),
        ("ft", 0.05, 0.01, "0.01 ft"),
        ("", 3, 0, "0"),
    ],
)
def test_lengths_get_a_prefix_only_in_metric_units(unit, size, length, text):
    assert shown_unit(unit, size).text(length, size / 1000) == text


def test_the_display_panel_recolours_without_a_new_run(app, monkeypatch):
    app.do("Display settings")
    outcome, histogram = app.runner.frame.run.outcome, app.window.display.histogram
    monkeypatch.setattr(workflow, "run", lambda *_: pytest.fail("it ran again"))
    decibels = 20 * np.log10(outcome.result.volume)

    def spot(value):
        return np.array(histogram.plot.getViewBox().mapViewToScene(QPointF(value, 0.5)).toTuple())

    def ends():
        return app.runner.frame.coloured.low, app.runner.frame.coloured.high

    low, high = ends()
    app.drag(histogram.viewport(), spot(high), spot(high - 6))
    assert_allclose(ends(), (low, high - 6), atol=0.3)
    app.drag(histogram.viewport(), spot(sum(ends()) / 2), spot(low + 3))
    assert app.document.scenario.view.level_value == pytest.approx(low + 3, abs=0.3)
    app.type("dB below peak", "20")
    assert_allclose(ends(), (decibels.max() - 20, decibels.max()), atol=1e-3)
    app.type("Lower limit", "-10")
    app.type("Upper limit", "10 dB")
    assert_allclose(app.runner.frame.coloured.levels, np.clip((decibels + 10) / 20, 0, 1) * 255, atol=0.51)
    field = app.type("Upper limit", "-30")
    assert (field.invalid, ends()) == (True, (-10, 10))
    QTest.keyClick(field, Qt.Key.Key_Escape)
    app.type("Isosurface level", "5")
    assert app.document.scenario.view.level_share(*ends()) == 0.75
    assert_allclose(app.choose("Colour scale", "Linear") and ends(), (10**-0.5, 10**0.5))
    app.choose("Colour scale", "dB").click(app.named("Automatic"))
    assert ends() == (low, high)
    QTest.keyClick(app.named("Opacity"), Qt.Key.Key_PageDown)
    assert app.document.scenario.view.opacity == 0.9
    for name in ("Crosshair", "Labels", "True markers", "Found markers", "Axes", "Colour bar"):
        before = app.slices.grab().toImage()
        tick(app, name)
        assert app.slices.grab().toImage() != before, name
    assert app.runner.frame.run.outcome is outcome
    assert not app.window.isWindowModified()


def test_slices_share_a_scale_say_their_cut_and_leave_the_peaks_free(start):
    app = start(replace(skewed(1e-3), unit="m"))
    slices, pane, peak = app.slices, app.slices.panes[0], SKEW[0] * 1e-3
    app.click(slices.viewport(), pane.to_pixels(peak)[0])
    assert [each.caption(slices.frame) for each in slices.shown] == ["z = 0.4 mm", "x = 0.8 mm", "y = −0.35 mm"]
    assert app.document.selected_numbers == (1,)
    x, y = np.rint(pane.to_pixels(peak)[0]).astype(int)
    marked = pixels_of(slices.grab().toImage())
    slices.marks[0].hide()
    assert np.array_equal(
        *(each[y - 3 : y + 3, x - 3 : x + 3] for each in (marked, pixels_of(slices.grab().toImage())))
    )
    before, at = pixels_per_length(slices), QPointF(x, y)
    assert_allclose(before, before[0][0, 0], rtol=1e-6)
    turn = QPoint(), QPoint(0, 360), Qt.MouseButton.NoButton, NO_KEY, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(slices.viewport(), QWheelEvent(at, at, *turn))
    assert_allclose(pixels_per_length(slices), before[0][0, 0] * 1.25**3, rtol=1e-6)
    assert_allclose(pane.to_pixels(peak)[0], [x, y], atol=1.5)
    app.drag(slices.viewport(), [x, y], [x - 12, y], button=Qt.MouseButton.MiddleButton)
    assert_allclose(pane.to_pixels(peak)[0], [x - 12, y], atol=1.5)
    for each in slices.shown:  # the image is where the markers take it to be
        assert_allclose(each.box.mapViewToScene(QPointF(*peak[each.axes])).toTuple(), each.to_pixels(peak)[0], atol=1)


def test_the_tools_the_menu_and_the_profile(start):
    app = start(FLAT)
    viewport, pane = app.slices.viewport(), app.slices.panes[0]
    first, second = pane.to_pixels([[-1.0, -0.6, 0], [0.9, 1.0, 0]])
    app.click(viewport, first)
    assert len(app.positions) == 3
    assert_allclose(app.document.cursor, [-1, -0.6, 0], atol=0.02)
    QTest.mouseDClick(viewport, LEFT, NO_KEY, point(first))
    QTest.mouseRelease(viewport, LEFT, NO_KEY, point(first))
    app.settled().document.tool.set_adding(True)
    assert_allclose(app.click(viewport, second).positions[3:], [[-1, -0.6, 0], [0.9, 1, 0]], atol=0.02)
    reason = QContextMenuEvent.Reason.Mouse
    QApplication.sendEvent(viewport, QContextMenuEvent(reason, point(first), viewport.mapToGlobal(point(first))))
    menu = QApplication.activePopupWidget()
    delete = next(each for each in menu.actions() if each.text() == "Delete")
    QTest.mouseClick(menu, LEFT, NO_KEY, menu.actionGeometry(delete).center())
    assert app.settled().document.numbers == (1, 2, 3, 5)

    app.click(viewport, pane.to_pixels(app.positions[1])[0]).views.bring_forward("Profile")
    profiles, image = app.views.profiles, app.runner.frame.run.outcome.image
    wide = [each.width for each in profiles.measured]
    line = app.positions[1] + np.outer(np.linspace(-2, 2, 2001) * wide[0], [1, 0, 0])
    values = image.at(line)
    assert np.ptp(line[values > values.max() / 2, 0]) == pytest.approx(wide[0], rel=0.03)
    app.choose("Width at", "−3 dB").views.bring_forward("Profile")
    assert all(0.4 * before < each.width < 0.8 * before for each, before in zip(profiles.measured, wide, strict=True))

    app.views.bring_forward("Slices")
    y = FLAT.scene.positions[0, 1]
    app.window.files.load(replace(FLAT, search=SearchRegion((-1.5, 1.3, y, y, 0, 0), 0.01)), None)
    assert app.settled().slices.shown == [app.slices.line]
    along, heights = app.slices.line.curve.getData()
    assert along[heights.argmax()] == pytest.approx(SKEW[0, 0], abs=0.03)


def test_measurements_open_framed_and_an_array_looks_down(start, tmp_path):
    pair = Point((2.0, 1.0, 0.0)), Point((2.5, 1.2, 0.0))
    data = simulate(Scene(Wave(), Layout("circle", 24), None, pair, Noise(0.01, 1)))
    musicgui.write_far_field(tmp_path / "a.csv", data)
    app = start(workflow.scenario_for(tmp_path / "a.csv"))
    frame, pane = app.runner.frame, app.slices.panes[0]
    assert frame.result.region.bounds[:2] == (-10, 10)
    assert frame.region.step < frame.result.region.step / 4
    assert np.linalg.norm(np.diff(pane.to_pixels([each.position for each in pair]), axis=0)) > 40
    app.do("Frame what was found")
    assert app.runner.frame.region == frame.result.region
    assert app.runner.frame.run.outcome is frame.run.outcome
    assert (frame.depth_axis, pane.downward) == (None, False)

    array = Layout("positions", positions=tuple((x / 2, 0.0, 0.0) for x in range(-6, 7)))
    scene = replace(SKEWED.scene, observation=array, scatterers=(Point((0.5, 0.0, 3.0)),))
    app.window.files.load(Scenario(scene, search=SearchRegion((-2, 2, 0, 0, 1, 5), 0.1)), None)
    shallow, deep = app.settled().slices.shown[0].to_pixels([[0.5, 0, 2], [0.5, 0, 4]])
    assert deep[1] > shallow[1]
    assert pane.box.mapViewToScene(QPointF(0.5, 4)).y() == pytest.approx(deep[1], abs=1)
