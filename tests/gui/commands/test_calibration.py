"""File > Save, Apply and Remove calibration."""

import runpy
import shutil

from numpy.testing import assert_allclose

from musicgui import read_calibration, write_far_field
from musicgui.export import exports
from musicgui.project.files.scenario_file import write_scenario
from musicgui.project.scenario import Scenario, SearchRegion, Source
from tests.support.driver import FLAT
from validation.calibrations import PLANE, SAVED, on_saved_rig


def measured(folder, **more):
    write_far_field(folder / "a.csv", on_saved_rig())
    return Scenario(source=Source(folder / "a.csv"), search=SearchRegion(PLANE.bounds, PLANE.step), **more)


def applied(app):
    return "calibration_applied" in [each.code for each in app.runner.frame.result.notices]


def test_it_is_saved_applied_exported_removed_and_undone(start, tmp_path):
    app = start(measured(tmp_path))
    remove = app.window.menus.actions["Remove calibration"]
    assert not remove.isEnabled()
    app.answer_files(tmp_path / "own.json")
    app.do("Save calibration")
    assert read_calibration(tmp_path / "own.json").sides[0].faults[4] == "dead"
    app.answer_files(SAVED)
    assert applied(app.do("Apply calibration"))
    assert SAVED.name in remove.text()
    scenario = app.document.scenario
    exports.script(tmp_path / "a.py", scenario, scenario.analysis, app.runner.frame.result)
    assert_allclose(runpy.run_path(str(tmp_path / "a.py"))["result"].scatterers[0].sigma, app.found[0].sigma)
    assert not applied(app.do("Remove calibration"))
    assert applied(app.do("Undo"))


def test_one_that_is_unsuited_or_lost_costs_no_work(start, tmp_path):
    app = start(FLAT)
    assert not app.window.menus.actions["Save calibration"].isEnabled()
    app.answer_files(SAVED)
    assert "for 12 receivers, but the data have 32" in app.do("Apply calibration").message
    assert app.document.scenario == FLAT
    write_scenario(tmp_path / "a.toml", measured(tmp_path, calibration=tmp_path / "rig.json"))
    assert "rig.json does not exist" in app.open(tmp_path / "a.toml").message
    app.click(app.window.banner.buttons[0])
    assert (len(app.found), app.document.scenario.calibration) == (2, None)
    shutil.copy(SAVED, tmp_path / "rig.json")
    app.document.history.setClean()
    assert applied(app.open(tmp_path / "a.toml"))
