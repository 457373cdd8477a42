"""The faults of a simulated rig, in the editor."""

from dataclasses import replace

import numpy as np

from musicgui.gui.studies.study_form import StudyForm
from musicgui.gui.widgets.fields import Choice
from musicgui.physics.rig_faults import FAULTS, RigFaults
from musicgui.project import examples
from tests.gui.editor.test_antennas import shown
from tests.project.test_rig_faults import MIXED
from tests.support.driver import FLAT


def test_faults_are_folded_away_until_wanted_and_reach_the_result(start):
    app = start(FLAT)
    ideal, image = app.runner.frame.error_bounds.bound, app.runner.frame.result.volume
    assert "Phase error" not in shown(app)
    assert shown(app.click(app.named("Show rig faults"))) & {"Pointing error", "Leakage"} == {"Pointing error"}
    field = app.type("Gain error", "150")
    assert "100 %" in field.reason.text()
    app.type("Gain error", "7 %")
    app.type("Phase error", "10")
    assert app.document.scenario.scene.rig == RigFaults(0.07, 10)
    assert 7 < app.runner.frame.result.rig.observation.phase_spread_deg < 13
    assert (app.runner.frame.error_bounds.bound > 2 * ideal).all()
    assert not np.array_equal(app.runner.frame.result.volume, image)

    app.click(app.named("Fit the model"), (8, 8)).click(app.named("Self-calibration"), (8, 8))
    app.type("Gain error", "")
    app.type("Phase error", "")
    assert app.document.scenario.scene == FLAT.scene
    assert not app.document.scenario.analysis.self_calibration
    assert "Phase error" in shown(app)


def test_a_scenario_with_faults_opens_with_them_in_view(start):
    app = start(FLAT).open(examples.ROUGH_RIG)
    assert app.named("Gain error").text() == "15"


def test_the_study_form_suggests_values_for_each_fault(qtbot):
    qtbot.addWidget(form := StudyForm(replace(FLAT, scene=MIXED)))
    first, second = form.findChildren(Choice)
    for key in FAULTS:
        for box, setting in ((first, f"rig.{key}"), (second, "analysis.self_calibration")):
            box.choose(setting)
            box.activated.emit(box.currentIndex())
        assert list(form.study().vary) == [f"rig.{key}", "analysis.self_calibration"]
        assert form.study().size >= 8
