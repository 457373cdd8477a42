"""The editor's folded groups and units, and the plain names of a study's settings."""

import re
from dataclasses import replace

import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit

from musicgui.base.errors import InputError
from musicgui.gui.editor.arrange_dialog import ArrangeDialog
from musicgui.gui.state.preferences import Preferences
from musicgui.gui.studies.study_form import StudyForm
from musicgui.gui.views.plots.study_plots import StudyPlots
from musicgui.gui.widgets.fields import Choice
from musicgui.gui.widgets.folds import Fold
from musicgui.project import examples
from musicgui.project.files.scenario_file import read_scenario
from musicgui.project.files.study_file import Study, read_study
from musicgui.project.settings.schema import STUDY_KEYS, in_editor
from musicgui.studies import summary, wording
from musicgui.studies.trials import Row
from musicgui.units.quantities import Units
from tests.gui.editor.test_editing import edit_cell
from tests.support.driver import FLAT, LEFT

MM = replace(FLAT, unit="mm")
A_KEY = re.compile(r"[a-z]\.[a-z]|[a-z]_[a-z]|--[a-z]|\balpha\b|\btrue\b|\bsvd\b|fit-single")


def unfolded(app):
    return [title for title, fold in app.window.editor.folds.items() if fold.body.isVisible()]


def fields(app):
    editor = app.window.editor
    return [w.accessibleName() for kind in (QLineEdit, QComboBox) for w in editor.findChildren(kind) if w.isVisible()]


def test_the_papers_scene_fits_and_groups_open_for_what_is_unusual_or_wrong(start):
    app = start(read_scenario(examples.START.parent / "paper" / "06-count-6.toml"))
    editor, folds = app.window.editor, app.window.editor.folds
    app.window.resize(1366, 700)
    assert not app.settled().window.editor.verticalScrollBar().maximum()
    assert (fields(app)[:3], unfolded(app)) == (["Wave", "Noise δ", "Observation count"], ["Region"])
    assert app.named("Wave").text() == "2π"
    step = app.type("Step", "2 mm")
    assert "have none" in step.reason.text()
    assert unfolded(app.click(folds["Region"].header)) == ["Region"]
    QTest.keyClick(step, Qt.Key.Key_Escape)
    assert unfolded(app.click(folds["Region"].header)) == []
    assert folds["Region"].header.summary == "20 × 20, step 0.1"

    app.open(examples.START.with_name("pins.toml"))
    assert unfolded(app) == ["Region"]
    assert [title for title, fold in folds.items() if fold.isVisible()] == ["Region", "Analysis"]
    assert (app.named("x from").text(), app.named("Step").text()) == ("-8 mm", "100 µm")
    app.type("Step", "0.4 mm")
    assert app.document.scenario.search.step == 0.0004
    assert not any(
        box.isVisible()
        for box in app.unfold("Analysis").window.editor.findChildren(QCheckBox)
        if box.text() == "Keep outliers"
    )
    assert "Wave" not in fields(app)
    assert editor.widget().width() <= editor.viewport().width()


def test_a_fold_remembers_its_state_but_opens_for_something_new(qtbot, tmp_path):
    folds = []

    def opened(*unusual):
        qtbot.addWidget(fold := Fold("Rig", "", Preferences(tmp_path)))
        folds.append(fold)
        fold.refresh([], unusual, replaced=True)
        return fold

    fold = opened()
    assert not fold.header.isChecked()
    QTest.mouseClick(fold.header, LEFT)
    assert opened().header.isChecked()
    QTest.mouseClick((fold := opened("antennas")).header, LEFT)
    assert [opened(*each).header.isChecked() for each in ([], ["antennas"], ["incidence"])] == [False, False, True]
    fold.refresh([], ["antennas", "incidence"], replaced=False)
    assert fold.header.isChecked()


def test_fields_take_units_and_a_new_length_unit_converts_or_relabels(start):
    app = start(MM)
    app.type("Noise δ", "3 %")
    app.type("x to", "0.14 cm")
    app.type("Step", "lambda/20")
    edit_cell(app, 0, 0, "850 um")
    before = app.document.scenario
    assert (before.scene.noise.delta, before.search.bounds[1], before.search.step) == (0.03, 1.4, 0.05)
    assert app.positions[0, 0] == 0.85
    assert "a frequency, but an angle" in app.type("Phase error", "3 Hz").reason.text()
    assert app.type("Phase error", "4 turn").reason.text().startswith("“Phase error” must")
    app.press("Esc")
    found = app.found

    app.type("Length unit", "m")
    assert app.document.scenario == before
    assert app.click(app.named("Convert")).named("Step").text() == "50 µm"
    assert_allclose([each.position * 1000 for each in app.found], [each.position for each in found], atol=1e-5)
    assert_allclose([each.alpha / 1000 for each in app.found], [each.alpha for each in found], rtol=1e-4)
    assert app.do("Undo").document.scenario == before
    app.type("Length unit", "cm")
    assert app.click(app.named("Only relabel")).document.scenario == replace(before, unit="cm")

    dialog = app.do("Line").window.findChild(ArrangeDialog)
    app.type("Width", "20 mm", dialog, enter=False)
    dialog.accept()
    assert app.positions[:, 0].max() - app.positions[:, 0].min() == pytest.approx(2)


def test_every_setting_of_a_study_has_one_plain_name():
    titles = [setting.title for setting in STUDY_KEYS.values()]
    assert len(set(titles)) == len(STUDY_KEYS)
    assert not any(map(A_KEY.search, titles))


@pytest.mark.parametrize(
    ("key", "value", "named"),
    [
        ("noise.delta", -1, "“Noise δ” = -1: The noise"),
        ("separation", "2 Hz", "“Separation of the first two”: '2 Hz'"),
        ("rig.delay", 1, "Remove “Cable delay” under Rig faults"),
        ("scatterers.2.radius", -1, "“Scatterer 2: radius” = -1: A radius"),
        ("observation.layout", "arc", "The arc's start is missing"),
    ],
)
def test_errors_name_the_field(key, value, named):
    with pytest.raises(InputError) as error:
        Study(MM, {key: [value]})
    assert named in in_editor(error.value)
    assert not A_KEY.search(in_editor(error.value))


def test_shown_values_read_back():
    cases = [read_study(path).vary for path in examples.studies()]
    cases += [{"separation": [0.5, 0.02]}, {"analysis.method": ["svd"]}, {"rig.gain_spread": [0, 0.07]}]
    six = replace(read_study(examples.studies()[3]).scenario, unit="m")
    for key, values in (item for vary in cases for item in vary.items()):
        typed = wording.typed_values(key, wording.show_values(key, values, Units("m")))
        assert Study(six, {key: typed}).vary == {key: values}


def test_the_study_form_its_plots_and_its_table_are_in_plain_words(qtbot):
    qtbot.addWidget(form := StudyForm(replace(FLAT, unit="m")))
    form.show()
    first, second = form.findChildren(Choice)
    assert not first.model().item(first.findText("Rig faults")).isEnabled()
    for box, title in ((first, "Separation of the first two"), (second, "Self-calibration")):
        box.setCurrentText(title)
        box.activated.emit(box.currentIndex())
    field = next(each for each in form.findChildren(QLineEdit) if each.accessibleName() == "First values")
    field.selectAll()
    QTest.keyClicks(field, "20 50 mm\r")
    study = form.study()
    assert study.vary == {"separation": [0.02, 0.05], "analysis.self_calibration": [False, True]}
    rates = summary.summarise(study, [Row((1, 0), 0, "fit", 3, 0, 0.01)])
    titles, row = wording.as_table(study, rates)
    assert (titles[0], titles[-1]) == ("Separation of the first two [mm]", "Cramér–Rao bound [m]")
    assert row[:3] == ["50", "Off", "Fit"]
    qtbot.addWidget(plots := StudyPlots())
    plots.lay_out(study)
    plots.show_rates(rates, "rms_error", "fit")
    labels = [plots.map.plot.getAxis(side).labelText for side in ("top", "bottom", "left")]
    assert labels == ["RMS error [mm]: Fit", titles[0], "Self-calibration"]
