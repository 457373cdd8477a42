"""Antennas by position, in the editor and in the views."""

from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose
from PySide6.QtWidgets import QApplication, QCheckBox, QLineEdit

from musicgui import Antennas, near_field
from musicgui.gui.shell.self_check import pixels_of
from musicgui.physics.layouts import Layout
from tests.support.driver import FLAT, SKEWED
from validation.scenes import FOUR, FOUR_ALPHA, SKEW, SKEW_ALPHA, K, sample, worst_error

NEAR = replace(SKEWED, scene=replace(SKEWED.scene, observation=Layout("sphere", 32, distance=4.0)))


def shown(app):
    editor = app.window.editor
    return {w.accessibleName() for kind in (QLineEdit, QCheckBox) for w in editor.findChildren(kind) if w.isVisible()}


def sides(app):
    return app.runner.frame.run.outcome.data.sides


def test_each_layout_shows_its_own_fields_and_no_others(start):
    plain = shown(app := start(FLAT).unfold("Rig"))
    assert {name for name in plain if name.startswith(("Observation", "Incidence", "Long", "Show"))} == {
        "Observation count"
    }
    switches = {"Long cylinders (2-D)", "Show antennas in 3-D"}
    for title, names in (
        ("whole sphere", "distance"),
        ("plane array", "rows,pitch,centre,normal"),
        ("line array", "pitch,centre,line's direction"),
        ("positions", "positions"),
    ):
        app.choose("Observation", f"Antennas: {title}")
        assert shown(app) - plain == switches | {f"Observation {name}" for name in names.split(",")}
        assert len(sides(app)[0].places) >= 30
    assert shown(app.choose("Observation", "Circle in z = 0")) == plain


def test_a_distance_and_a_pasted_list_reach_the_result(app):
    app.choose("Observation", "Antennas: whole sphere").type("Observation distance", "4")
    assert app.document.scenario == NEAR
    assert worst_error(app.found, SKEW) < 0.02
    field = app.choose("Incidence", "Antennas: positions").named("Incidence positions")
    QApplication.clipboard().setText("x\ty\tz\r\n0\t0\t5\r\n4,5\t0\t0\r\n0\t-4\t1\r\n")
    field.setFocus()
    field.selectAll()
    app.press("Ctrl+V").press("Return")
    assert sides(app)[1].places.tolist() == [[0, 0, 5], [4.5, 0, 0], [0, -4, 1]]


def test_cylinders_move_the_scene_into_a_plane_and_undo_brings_it_back(start):
    app = start(NEAR).do("Long cylinders (2-D)")
    assert app.runner.frame.run.outcome.data.dimensions == 2
    assert worst_error(app.found, SKEW * [1, 1, 0]) < 0.02
    assert app.do("Undo").document.scenario == NEAR


def test_an_antenna_on_a_scatterer_is_named_and_one_in_the_region_gives_a_finite_image(start):
    app = start(NEAR).choose("Incidence", "Antennas: positions")
    app.type("Incidence positions", "0 0 5; " + " ".join(map(str, SKEW[1])))
    assert "ntenna 2 stands on scatterer 2" in app.message
    app.choose("Observation", "Antennas: line array").type("Observation centre", "0.25 0 0")
    app.type("Incidence positions", "0 0 5; 0 0 0; 4 0 0")
    assert not app.message
    assert app.runner.current
    assert np.isfinite(app.runner.frame.result.volume).all()


def test_the_3d_view_frames_the_antennas_and_the_other_views_know_them(start):
    app = start(NEAR, three_d=True)
    assert not any(map(len, app.three_d.annotation().antenna_pixels()))
    pixels = np.vstack(app.do("Antennas").three_d.annotation().antenna_pixels())
    assert len(pixels) == 64
    assert ((pixels > 0) & (pixels < [app.three_d.width(), app.three_d.height()])).all()
    sheet = pixels_of(app.three_d.grab().toImage())
    assert all(np.ptp(sheet[y - 6 : y + 7, x - 6 : x + 7, 1]) > 40 for x, y in np.rint(pixels).astype(int))

    app.views.bring_forward("Matrix F")
    assert app.views.matrices.maps["|F|"].plot.getAxis("left").labelText == "receivers"
    app.views.incidence.setValue(5)
    app.views.bring_forward("Wave")
    colours = app.views.waves.map.image.image.astype(int)
    x, y = (
        low + (np.arange(n) + 0.5) * size / n
        for low, size, n in zip((-1.5, -1.1), (2.8, 2.5), colours.shape, strict=False)
    )
    at = np.stack(np.meshgrid(x, y, app.document.cursor[2], indexing="ij"), axis=-1).reshape(-1, 3)
    field = near_field(SKEW, SKEW_ALPHA, K, at, Antennas(-4 * Layout("sphere", 32).vectors()[4]), total=True)
    assert np.corrcoef((colours[..., 0] - colours[..., 2]).ravel(), field.real.ravel())[0, 1] > 0.95


def test_findings_speak_of_fields_and_not_of_flags(app):
    app.choose("Observation", "Circle in z = 0").choose("Incidence", "Whole sphere")
    assert "--side both" in " ".join(app.runner.frame.result.warnings)
    assert "Image from both sides," in app.window.results.notes.toPlainText()
    assert "--" not in app.window.results.notes.toPlainText()


def test_measured_antennas_give_their_scatterers_and_alpha_and_become_a_scenario_with_the_same_rig(app):
    app.open(sample("scenes/close_antennas.csv"))
    measured, table = sides(app.settled()), app.window.results.table
    assert worst_error(app.found, FOUR) < 0.01
    column = [table.horizontalHeaderItem(each).text() for each in range(table.columnCount())].index("α")
    cells = [table.item(row, column).text().split(" ±")[0].replace("−", "-").replace("i", "j") for row in range(4)]
    assert_allclose([complex(each) for each in cells], FOUR_ALPHA, rtol=0.02)
    app.do("Use as scenario")
    for before, after in zip(measured, app.document.scenario.scene.apertures(), strict=True):
        assert len(after.places) == len(before)
        assert_allclose(after.places, before.places)
