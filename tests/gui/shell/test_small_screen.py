"""On the smallest screen nothing is cut off, and no text speaks of keys or flags."""

import re
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QCheckBox, QDialog, QLabel, QTabWidget, QToolBar, QVBoxLayout, QWidget

from musicgui import workflow
from musicgui.io.writer import write_far_field
from musicgui.physics.layouts import Layout
from musicgui.physics.rig_faults import RigFaults
from musicgui.project import examples
from musicgui.project.files.scenario_file import read_scenario
from musicgui.project.scenario import Wave
from musicgui.project.scenes.arrangements import ARRANGEMENTS
from tests.gui.importing.test_import import previewed
from tests.gui.studies.test_study_window import finished, run
from tests.support.driver import FLAT
from tests.support.inspection import SMALLEST, cut_off, internal_words


class Inspector:
    def __init__(self, app):
        self.app, self.faults = app, {}

    def look(self, where, window=None, theirs=()):
        window = window or self.app.window
        self.app.settled()
        for fault in (*cut_off(window), *internal_words(window, theirs)):
            self.faults.setdefault(fault, where)

    def tour(self, where):
        app = self.app.settled()
        for title in reversed(app.views.offered):
            app.views.bring_forward(title)
            self.look(f"{where}, {title}")
        app.unfold(*(title for title, fold in app.window.editor.folds.items() if fold.isVisible()))
        self.look(f"{where}, unfolded")
        app.do("Display settings")
        self.look(f"{where}, Display")
        app.do("Display settings")

    def dialog(self, where, theirs=()):
        (dialog,) = (each for each in self.app.window.findChildren(QDialog) if each.isVisible())
        self.look(where, dialog, theirs)
        dialog.reject()


@pytest.fixture
def inspector(start):
    app = start(None)
    app.window.resize(*SMALLEST)
    made = Inspector(app)
    yield made
    assert not made.faults, "\n".join(f"{where}: {fault}" for fault, where in made.faults.items())


def test_the_start_simulations_and_their_dialogs(inspector):
    app = inspector.app
    inspector.look("start")
    app.window.files.open(examples.paper()[5], example=True)
    inspector.tour("the paper's six")
    for title in (*ARRANGEMENTS.values(), "Picture", "Manual"):
        app.window.menus.actions[title].trigger()
        inspector.dialog(title)


def test_a_study_with_its_results(inspector):
    app = inspector.app
    app.window.files.load(FLAT, None)
    studies = app.settled().do("Study").window.studies
    inspector.look("study", studies)
    app.type("First values", "0.1; 0.4", studies)
    finished(app, run(app, 1))
    for tabs in studies.findChildren(QTabWidget):
        for index in range(tabs.count()):
            tabs.setCurrentIndex(index)
            inspector.look(f"study, {tabs.tabText(index)}", studies)


def test_antennas_with_a_band_and_faults(inspector):
    rough = read_scenario(examples.ROUGH_RIG)
    scene = replace(
        rough.scene,
        wave=Wave("k", (5.0, 7.0), count=3),
        observation=Layout("sphere", 16, distance=8.0),
        incidence=None,
        rig=RigFaults(gain_spread=0.15, phase_spread_deg=20, dead=1),
    )
    inspector.app.window.files.load(replace(rough, scene=scene, search=replace(rough.search, step=0.1)), None)
    inspector.tour("antennas")


def test_measurements_and_traces(inspector, tmp_path):
    app = inspector.app
    app.window.files.open(examples.ECHOES, example=True)
    inspector.tour("traces")
    assert len(app.views.offered) >= 7
    app.do("Import settings")
    previewed(app)
    inspector.dialog("import of traces", ("rx_pos", "tx_pos"))
    write_far_field(path := tmp_path / "far.csv", workflow.run(FLAT).outcome.data)
    app.open(path)
    inspector.tour("a far field")
    app.do("Import settings")
    previewed(app)
    inspector.dialog("import of a table", re.findall(r"\w+", path.read_text("utf-8")[:1000]))


def test_the_inspection_finds_what_it_looks_for(qtbot):
    qtbot.addWidget(window := QWidget())
    column, bar = QVBoxLayout(window), QToolBar()
    for title in ("A long first title", "A long second title"):
        bar.addAction(title).setToolTip("Or pass --self-calibration.")
    for widget in (QLabel("Set noise.delta or gain_spread"), QCheckBox("A switch with a long name"), bar):
        column.addWidget(widget)
    window.setFixedWidth(90)
    window.show()
    qtbot.waitExposed(window)
    assert {line.split()[0] for line in cut_off(window)} == {"QLabel", "QCheckBox", "QToolButton"}
    assert {line.split()[0] for line in internal_words(window)} == {"noise.delta", "gain_spread", "--self-calibration"}
