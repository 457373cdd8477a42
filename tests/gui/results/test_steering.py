"""Overruling the fit with the mouse and the keys, and the Residual view."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog

from musicgui import workflow
from musicgui.analysis import residual_image
from musicgui.data.steering import Steering
from musicgui.io.writer import write_far_field
from musicgui.physics.layouts import Layout
from musicgui.physics.rig_faults import RigFaults
from musicgui.project.scenario import Noise, Scenario, Source, Wave, simulate
from tests.support.driver import FLAT, NO_KEY, point

RING = replace(FLAT, scene=replace(FLAT.scene, observation=Layout("circle", 20), noise=Noise(0.02, 5)))
TRUTH, EMPTY = RING.scene.positions, np.array([-1.0, -0.6, 0])


@pytest.fixture
def measured(tmp_path):
    write_far_field(path := tmp_path / "ring.csv", simulate(RING.scene))
    return Scenario(source=Source(path), search=RING.search)


def choose(app, *titles):
    """Go through the menu that is open, by the starts of its items' titles."""
    menu = QApplication.activePopupWidget()
    for title in titles:
        action = next(action for action in menu.actions() if action.text().replace("&", "").startswith(title))
        menu.setActiveAction(action)
        QTest.keyClick(menu, Qt.Key.Key_Return)
        menu = action.menu()
    app.activate()
    return app.settled()


def right_click(app, widget, pixel, *titles):
    at = point(pixel)
    QApplication.sendEvent(widget, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, widget.mapToGlobal(at)))
    return choose(app, *titles)


def in_slice(app, position):
    return app.slices.viewport(), app.slices.panes[0].to_pixels(position)[0]


def in_table(app, position):
    table = app.window.results.table
    index = np.argmin([np.linalg.norm(row.position - position) for row in table.rows])
    return table.viewport(), table.visualItemRect(table.item(index, 0)).center().toTuple()


def in_plot(view, plot, x, y):
    return view.viewport(), view.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(x, y))).toTuple()


def enter(app, number):
    dialog = next(dialog for dialog in app.window.findChildren(QInputDialog) if dialog.isVisible())
    QTest.keyClicks(dialog.focusWidget(), f"{number}\r")
    app.activate()
    return app.settled()


def notes(app):
    return [row.cells["Note"] for row in app.window.results.table.rows]


def steering(app):
    return app.document.scenario.analysis.steering


def test_rows_of_a_measurement_are_steered_saved_and_taken_back(start, measured, tmp_path):
    app = start(measured)
    results = app.window.results
    app.click(*in_table(app, TRUTH[0]))
    (number,) = app.document.selected_numbers
    assert results.notes.toPlainText().startswith(f"Scatterer {number}. It is confident, because")
    assert all("±" in row.cells["α"] or row.cells["α"] == "unknown" for row in results.table.rows)
    assert notes(app.press("Del")) == ["", "", "dismissed"]
    assert results.table.rows[-1].number == number
    assert notes(app.press("Ctrl+Z")) == ["", "", ""]
    assert notes(app.click(*in_slice(app, TRUTH[1])).press("Del")) == ["", "", "dismissed"]
    right_click(app, *in_table(app, TRUTH[2]), "Hold as known")
    right_click(app, *in_slice(app, EMPTY), "Search from here")
    steered, listed = steering(app), sorted(notes(app))
    assert listed == ["", "dismissed", "doubtful, searched", "known"]
    assert_allclose([*steered.dismissed, *steered.known, *steered.search_from], [*TRUTH[1:], EMPTY], atol=0.02)
    assert app.document.history.count() == 3

    app.answer_files(tmp_path / "steered.toml")
    assert steering(app.do("Save as").open(measured.source.path)) == Steering()
    assert (steering(app.open(tmp_path / "steered.toml")), sorted(notes(app))) == (steered, listed)
    assert steering(app.do("Use as scenario")) == Steering()
    assert len(app.positions) == 2
    app.press("Ctrl+Z")
    right_click(app, *in_slice(app, TRUTH[1]), "Restore")
    right_click(app, *in_slice(app, TRUTH[2]), "Release")
    assert steering(app) == Steering(search_from=steered.search_from)
    assert steering(app.click(*in_table(app, EMPTY)).press("Del")) == Steering()
    for _ in range(3):
        app.press("Ctrl+Z")
    right_click(app, *in_table(app, EMPTY), "Take back", "Clear all")
    assert (steering(app), notes(app)) == (Steering(), ["", "", ""])


def test_an_impossible_request_says_why_and_loses_nothing(start, measured):
    app = start(measured)
    enter(right_click(app, *in_table(app, TRUTH[0]), "Fix the count"), 4)
    assert notes(app) == ["", "", "", "doubtful, count"]
    frame = app.runner.frame
    enter(right_click(app, *in_slice(app, EMPTY), "Fix the count"), 5000)
    assert "5000" in app.message.replace(",", "")
    assert app.runner.frame is frame
    assert steering(app.click(app.named("Undo", app.window.banner))).count == 4
    assert not app.message
    app.views.bring_forward("Rig")
    enter(right_click(app, app.views.channels.viewport(), (30, 30), "Exclude a receiver"), 0)
    assert "Excluded receivers" in app.message
    assert steering(app) == Steering(count=4)
    menu = app.window.menus.actions["Steer the fit"].menu()
    menu.popup(app.window.pos())
    assert steering(choose(app, "Take back", "Free the count")) == Steering()


def test_a_simulation_is_steered_in_3d_and_delete_keeps_its_meaning(start):
    app = start(RING, three_d=True)

    def menu_at(position, title):
        seen = app.three_d.annotation()
        pixel = seen.camera.project(seen.placement.place(position))[0]
        QTest.mouseClick(app.three_d.sheet, Qt.MouseButton.RightButton, NO_KEY, point(pixel))
        return choose(app, title)

    assert notes(app.click(*in_table(app, TRUTH[0])).press("Del")) == ["", "", "dismissed"]
    assert (len(app.positions), app.runner.frame.missed, app.runner.frame.dismissed_numbers) == (3, (), (1,))
    assert steering(menu_at(TRUTH[0], "Restore")) == Steering()
    assert notes(menu_at(TRUTH[1], "Dismiss")) == ["", "", "dismissed"]
    assert notes(menu_at(EMPTY, "Hold a known")) == ["", "", "doubtful, known, extra", "dismissed"]
    assert_allclose(steering(app).known, [EMPTY], atol=0.1)
    seen = app.three_d.annotation()
    (tag,) = (tag for tag in seen.tags if tag.text == "4 known")
    assert not steering(app.click(app.three_d.sheet, tag.spot).press("Del")).known
    assert len(app.click(*in_slice(app, TRUTH[2])).press("Del").positions) == 2


def test_channels_and_frequencies_are_excluded_and_included(start, tmp_path):
    app = start(replace(RING, scene=replace(RING.scene, wave=Wave("k", (5.0, 6.0, 7.0)))))
    matrices, channels = app.views.matrices, app.views.channels
    app.views.bring_forward("Matrix F")
    for title in ("Exclude receiver 4", "Exclude frequency 1", "Exclude frequency 2"):
        right_click(app, *in_plot(matrices, matrices.maps["|F|"].plot, 9, 4), title)
    assert app.runner.frame.run.outcome.data.k.tolist() == [7]
    assert {(mark.value(), mark.angle) for _, mark in matrices.marks} == {(4, 0)}
    assert matrices.caption.text().endswith("Excluded: receiver 4; frequency 1, 2.")
    right_click(app, matrices.viewport(), (3, 3), "Take back", "Include frequency 1")
    assert app.views.wave.list.itemText(2) == "k = 6, excluded"
    app.views.bring_forward("Rig")
    right_click(app, *in_plot(channels, channels.phases["incidence"].plot, 12, 0), "Exclude transmitter 12")
    assert [mark.label.format for mark in channels.gains["incidence"].marks] == ["12: excluded"]
    app.answer_files(tmp_path / "fewer.toml")
    app.do("Save as").open(tmp_path / "fewer.toml")
    right_click(app, *in_plot(channels, channels.gains["observation"].plot, 4, 1), "Include receiver 4")
    assert steering(app) == Steering(exclude_transmitters=(12,), exclude_frequencies=(2,))
    assert steering(app.press("Ctrl+Z")).exclude_receivers == (4,)


def test_a_receivers_faults_are_named_and_carried_into_a_scene(start, measured):
    write_far_field(measured.source.path, simulate(replace(RING.scene, rig=RigFaults(offset=0.2, iq_imbalance=0.08))))
    app = start(measured)
    app.views.bring_forward("Rig")
    assert all(fault in app.views.channels.caption.text() for fault in ("constant offset", "IQ imbalance"))
    app.do("Use as scenario")
    assert float(app.named("Offset").text()) == pytest.approx(0.2, rel=0.25)
    assert float(app.named("IQ imbalance").text()) == pytest.approx(8, rel=0.25)


def test_the_residual_is_imaged_on_request_and_follows_the_steering(start, measured, monkeypatch):
    threads, image = [], residual_image.residual_image
    monkeypatch.setattr(
        residual_image, "residual_image", lambda *given: threads.append(threading.get_ident()) or image(*given)
    )
    app = start(measured)
    assert not threads
    app.press("Ctrl+R").views.bring_forward("Slices")
    shown = app.slices.frame
    assert threading.get_ident() not in threads
    assert shown is app.three_d.placement.frame
    assert (shown.coloured.title, shown.numbers) == ("Residual [dB]", app.runner.frame.numbers)
    assert shown.coloured.peak < 0 == pytest.approx(shown.coloured.low + shown.coloured.high)
    right_click(app, *in_slice(app, TRUTH[0]), "Dismiss").views.bring_forward("Slices")
    assert app.slices.frame.of_residual
    assert len(app.slices.frame.result.dismissed) == 1
    assert right_click(app, *in_slice(app, EMPTY), "Show the image").slices.frame is app.runner.frame


@pytest.mark.parametrize("wave", [Wave("k", (6.0,)), Wave("k", (5.0, 6.0, 7.0)), Wave("k", (5.0, 7.0), count=12)])
def test_the_residual_image_tells_a_missed_target_from_noise(wave):
    outcome = workflow.run(replace(RING, scene=replace(RING.scene, wave=wave))).outcome
    region, estimate = outcome.result.region, outcome.fit
    assert 0.4 < residual_image.residual_image(estimate, region).max() < 1
    image = residual_image.residual_image(replace(estimate, fit=estimate.fit.without_scatterers(2)), region)
    peak = [axis[index] for axis, index in zip(region.axes, np.unravel_index(image.argmax(), image.shape), strict=True)]
    assert image.max() > 2
    assert_allclose(peak, estimate.fit.positions[2], atol=0.05)
