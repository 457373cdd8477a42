"""Rigs, bodies and rivals in the window."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PySide6.QtGui import QImage

from musicgui.analysis.fitted_wave import fitted_wave
from musicgui.gui.commands.convention_offer import APPLY
from musicgui.gui.exporting.image_files import Paper
from musicgui.gui.shell.self_check import pixels_of
from musicgui.io.choices.options import ReadOptions
from musicgui.project.files.scenario_file import read_scenario
from musicgui.project.scenario import Scenario, SearchRegion, Source
from tests.support import rig_files
from tests.support.rig_files import BOUNDS, CLOSE, GAINS, TRUTH
from validation.scenes import worst_error


def reading(path, **options):
    return Scenario(source=Source(path, ReadOptions(**options)), search=SearchRegion(BOUNDS, 0.05))


def test_a_rough_rig_is_shown_switched_and_made_a_scene(start, tmp_path):
    app = start(reading(rig_files.rough(tmp_path)))
    views, before = app.views, app.runner.frame
    app.click(app.named("Corrected"), (8, views.corrected.height() / 2))
    assert app.runner.frame.run.outcome.fit is before.run.outcome.fit
    assert app.runner.frame.result.volume.max() < before.result.volume.max() / 3
    assert not app.window.menus.actions["Corrected"].isChecked()
    app.do("Live update").do("Corrected")
    assert views.corrected.isChecked()
    assert app.runner.current
    assert_allclose(app.runner.frame.result.volume, before.result.volume, rtol=1e-4)
    app.do("Live update")

    views.bring_forward("Rig")
    numbers, gains = views.channels.gains["observation"].points.getData()
    assert numbers.tolist() == [each for each in range(1, 25) if each != 7]
    assert np.std(gains / np.abs(np.delete(GAINS[0], 6))) < 0.02
    assert np.corrcoef(views.channels.phases["incidence"].points.getData()[1], np.angle(GAINS[1]))[0, 1] > 0.8
    (mark,) = views.channels.gains["observation"].marks
    assert (mark.value(), mark.label.format) == (7, "7: dead")
    assert not views.channels.gains["incidence"].marks
    assert "Receiver 7 is dead." in views.channels.caption.text()
    assert "The antennas are about 6 wavelengths away." in views.channels.caption.text()
    app.window.exporting.save_picture("Rig", tmp_path / "rig.png", Paper(dpi=127))
    assert np.ptp(pixels_of(QImage(tmp_path / "rig.png"))[:, 600:]) > 100

    views.bring_forward("Matrix F")
    assert np.flatnonzero((views.matrices.maps["|Residual|"].image.image[..., 3] < 255).any(axis=0)).tolist() == [6]

    app.do("Use as scenario").answer_files(tmp_path / "scene.toml")
    assert "drawn anew" in app.window.statusBar().currentMessage()
    app.do("Save as")
    scene = read_scenario(tmp_path / "scene.toml").scene
    assert (scene.rig.distance, scene.rig.gain_spread, scene.rig.dead) == pytest.approx((6, 0.15, 1), rel=0.25)
    assert scene.noise.delta == pytest.approx(0.003, rel=0.5)
    assert worst_error(app.found, TRUTH) < 0.1


def test_the_rig_view_says_why_it_is_empty(start, tmp_path):
    app = start(reading(rig_files.ideal(tmp_path)))
    assert not app.views.corrected.isVisible()
    assert not app.window.menus.actions["Corrected"].isEnabled()
    app.views.bring_forward("Rig")
    scenario = app.document.scenario
    for change, headline in (
        ({}, "No fault of the rig is evident."),
        ({"self_calibration": False}, "Self-calibration is off."),
        ({"fit": False}, "There is no fit."),
    ):
        app.document.edit(replace(scenario, analysis=replace(scenario.analysis, **change)), "Edit")
        assert app.settled().views.channels.headline.text == headline


def test_a_cylinder_is_a_body_with_its_own_wave_and_becomes_a_scene_in_2d(start, tmp_path):
    app = start(reading(rig_files.cylinder(tmp_path)))
    table = app.window.results.table
    assert any(table.item(0, column).text().startswith("body") for column in range(table.columnCount()))
    at = TRUTH[0] + [[0.9, 0.2, 0], [-0.5, 0.6, 0], [0.1, -1.2, 0], [0.02, 0, 0]]
    wave, true = fitted_wave(app.runner.frame.run.outcome.fit, 0, 3, at, False), rig_files.cylinder_wave(at[:3], 3)
    assert_allclose(wave[:3], true, rtol=0.03)
    assert np.isnan(wave[3])
    app.views.bring_forward("Wave")
    assert 0 < np.mean(app.views.waves.map.image.image[..., 3] < 255) < 0.15
    scene = app.do("Use as scenario").document.scenario.scene
    assert (scene.dimensions, len(scene.scatterers)) == (2, 1)
    assert "body became a point" in app.window.statusBar().currentMessage()


def test_the_selected_rows_rival_is_marked(start, tmp_path):
    app = start(reading(rig_files.mirrored(tmp_path)))
    app.three_d.sheet.resize(app.three_d.size())  # the markers need no VTK under them
    (found,) = app.runner.frame.result.scatterers
    in_space = app.three_d.annotation()
    spots = {
        app.slices.viewport(): app.slices.shown[0].to_pixels(found.rival)[0],
        app.three_d.sheet: in_space.camera.project(in_space.placement.place(found.rival))[0],
    }

    def patches():
        return [
            pixels_of(view.grab().toImage())[int(y) - 12 : int(y) + 12, int(x) - 12 : int(x) + 12].copy()
            for view, (x, y) in spots.items()
        ]

    app.document.move_cursor([-1.2, 0, 0])
    without = patches()
    app.window.results.table.selectRow(0)
    assert all(np.any(now != before, axis=2).sum() > 60 for now, before in zip(patches(), without, strict=True))


@pytest.mark.parametrize(
    ("flips", "given", "wanted"),
    [
        ((True, False), {}, ("exp(+iwt)", None)),
        ((False, False), {"time_convention": "exp(+iwt)", "incidence_sense": "source"}, ("exp(-iwt)", "travel")),
    ],
)
def test_the_banner_offers_the_other_convention(start, tmp_path, flips, given, wanted):
    app = start(scenario := reading(rig_files.misread(tmp_path, *flips), **given))
    assert "fit clearly better with the other" in app.message
    options = app.click(app.named(APPLY)).document.scenario.source.options
    assert (options.time_convention, options.incidence_sense) == wanted
    assert not app.message
    assert worst_error(app.found, CLOSE) < 0.01
    if flips[0]:
        assert app.do("Undo").document.scenario == scenario
        assert not app.click(app.named("Dismiss")).do("Update").message
