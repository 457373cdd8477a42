"""Each sample of other programs' files, answered in the real dialog as a user would."""

import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QLabel, QLineEdit, QWidget

from musicgui import workflow
from musicgui.gui.importing.import_dialog import ImportDialog
from musicgui.gui.state.preferences import Preferences
from musicgui.project.scenario import Scenario, SearchRegion, Source
from tests.support.driver import LEFT
from validation.scenes import sample, worst_error

TRUTH = [[0.05, -0.02, 0], [-0.04, 0.06, 0], [0.07, 0.08, 0]]
SEARCH = SearchRegion((-0.15, 0.15, -0.15, 0.15, 0, 0), 0.005)
K, C, A = {"k": "62.87535"}, {"speed": "299792458"}, {"speed": "343"}
J, S = {"time_convention": "exp(+iwt)"}, {"incidence_sense": "source"}
CIRCLES = {"observation": "circle", "incidence": "circle"}
MATRIX = CIRCLES | {"rows": "observation"}  # which the command line assumes, with a warning
ANSWERS = {
    "antenna_positions.csv": C | J,
    "both_0_and_360.csv": K | MATRIX,
    "colatitude.csv": {},
    "comsol.csv": A | J | {"angle_unit": "rad", "incidence_sense": "travel"},
    "cst": K | J | S | {"each_file": "incidence"},
    "cst_joined_db.txt": K | J,
    "cst_joined_m2.csv": K | J,
    "feko.ffe": C | J,
    "frequencies.mat": C | MATRIX,
    "general_tf.sofa": A | J,
    "h5py.h5": {},
    "hfss.csv": C | J | S,
    "keysight.csv": C | J,
    "labview.lvm": K,
    "meshgrid.mat": {},
    "octave_two_matrices.mat": {"variable": "F"} | K | MATRIX,
    "octave_with_k.mat": MATRIX,
    "port_numbers.csv": C | J | CIRCLES | S,
    "ring.s16p": C | J | CIRCLES | S,
    "theta_2d.mat": {},
    "tilted_ring.csv": {},
    "turntable_speed.csv": A,
    "workspace_loop_k.mat": C,
    "zeros_for_gaps.npy": K | MATRIX,
}


def fill(row, value):
    assert row.isVisible()
    if row.radios:
        QTest.mouseClick(row.radios[value], LEFT, pos=row.radios[value].rect().center() / 2)
    elif isinstance(row.widget, QLineEdit):
        row.widget.selectAll()
        QTest.keyClicks(row.widget, value)
        QTest.keyClick(row.widget, Qt.Key.Key_Return)
    else:
        assert row.box.findData(value) >= 0
        row.box.activated.emit(row.box.findData(value))


def check_wording(dialog):
    shown = [each for each in dialog.choices.findChildren(QWidget) if each.isVisible()]
    assert all(each.currentText() for each in shown if isinstance(each, QComboBox))
    assert all(each.text() or each.placeholderText() for each in shown if isinstance(each, QLineEdit))
    labels = [each.text() for each in dialog.findChildren(QLabel) if each.isVisible()]
    assert not [text for text in labels if re.search(r" --|(?<!')\b(obs|inc|src|wave)_(phi|theta|x)\b(?!')", text)]


def test_no_sample_is_left_out():
    assert {path.name for path in sample("user_files").iterdir()} == {*ANSWERS, "thousands_point.xlsx"}


@pytest.fixture
def opened(application, qtbot, private_home):
    qtbot.addWidget(parent := QWidget())

    def dialog_for(name):
        dialog = ImportDialog(parent, Source(sample(f"user_files/{name}")), Preferences(private_home))
        dialog.show()
        return dialog

    yield dialog_for
    for dialog in parent.findChildren(ImportDialog):
        dialog.reject()


def test_a_number_that_could_be_either_is_named(qtbot, opened):
    dialog = opened("thousands_point.xlsx")
    qtbot.waitUntil(lambda: not dialog.worker.busy)
    fill(dialog.choices.fields["speed"], "343")
    qtbot.waitUntil(lambda: "'3.430' could have a decimal mark or a thousands mark" in dialog.problem.text())
    assert not dialog.accept_button.isEnabled()


@pytest.mark.parametrize("name", ANSWERS)
def test_a_sample_gives_its_answer_through_the_dialog(qtbot, opened, name):
    dialog, chosen = opened(name), []
    dialog.chosen.connect(chosen.append)
    for key, value in [*ANSWERS[name].items(), (None, None)]:
        qtbot.waitUntil(lambda: not dialog.worker.busy)
        check_wording(dialog)
        if key:
            fill(dialog.choices.fields[key], value)
    assert dialog.accept_button.isEnabled(), dialog.preview.error or dialog.preview.questions
    QTest.mouseClick(dialog.accept_button, LEFT)
    result = workflow.run(Scenario(source=chosen[0], search=SEARCH)).outcome.result
    found = [each for each in result.scatterers if each.confident]
    assert len(found) == 3
    if name == "tilted_ring.csv":
        assert "one_plane" in [each.code for each in result.notices]
        assert min(each.sigma[2] for each in found) > 0.04
    else:
        assert worst_error(found, TRUTH) < 0.002
