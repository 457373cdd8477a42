"""A scatterer has one number and one selection, and a result that is out of date says so."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from musicgui import workflow
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.export import result_files
from musicgui.gui.exporting.reporting import subject_of
from musicgui.gui.running.freshness import with_result
from musicgui.gui.state import edits, listing
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import frame_of
from musicgui.gui.widgets import columns, theme
from musicgui.io.writer import write_far_field
from musicgui.physics.simulation import point_cluster
from musicgui.project.scenario import Point, Scenario, SearchRegion, Source, Wave, simulate
from tests.support.driver import FLAT, LEFT, SKEWED, skewed

COUNT = len(FLAT.scene.scatterers)
ALL = list(range(1, COUNT + 1))


def headers(table):
    return [int(table.model().headerData(row, table.verticalHeader().orientation())) for row in rows_of(table)]


def rows_of(table):
    return range(table.model().rowCount())


def selected(table):
    return [headers(table)[index.row()] for index in table.selectionModel().selectedRows()]


def click_row(app, table, number):
    at = table.visualRect(table.model().index(headers(table).index(number), 0)).center()
    table.setFocus()
    app.click(table.viewport(), (at.x(), at.y()))


def answer(title):
    """Clicks that button of the next question."""

    def click():
        box = QApplication.activeModalWidget()
        QTest.mouseClick(next(each for each in box.buttons() if each.text().replace("&", "") == title), LEFT)

    QTimer.singleShot(0, click)


def fits(table):
    return table.horizontalHeader().length() <= table.viewport().width()


def places(frame):
    return {number: each.position for number, each in zip(frame.numbers, frame.result.scatterers, strict=True)}


def test_a_number_and_the_selection_last_through_edits(start, tmp_path, monkeypatch):
    monkeypatch.setattr("musicgui.gui.running.runner._DRAG_PAUSE", 60_000)  # or the fit could overtake the quick pass
    app = start(edits.with_points(FLAT, FLAT.scene.scatterers[::-1]))
    document, left, below = app.document, app.window.editor.table, app.window.results.table
    truth = dict(zip(ALL, app.positions, strict=True))

    def check(numbers, chosen):
        assert headers(left) == headers(below) == numbers
        assert selected(left) == selected(below) == chosen
        assert all(np.allclose(at, truth[number], atol=0.02) for number, at in places(app.runner.frame).items())

    assert list(app.runner.frame.numbers) != ALL  # the result keeps its own order
    click_row(app, below, 3)
    check(ALL, [3])
    document.edit(edits.removed(document.scenario, [0]), "Delete")
    app.settled()
    check(ALL[1:], [3])
    document.edit(edits.with_value(document.scenario, "scene.noise.seed", 8), "Seed")
    app.settled()
    check(ALL[1:], [3])
    app.press("Ctrl+Z").press("Ctrl+Z")
    check(ALL, [3])
    click_row(app, left, 2)
    marks = []
    app.window.freshness.changed.connect(lambda: marks.append(app.window.freshness.status))
    truth[2] = truth[2] + (0.04, 0, 0)
    document.drag(edits.with_point(document.scenario, 1, position=edits.vector(truth[2])))
    app.qtbot.waitUntil(lambda: app.runner.frame.quick)
    assert np.allclose(places(app.runner.frame)[2], truth[2], atol=0.05)
    document.end_drag("Move")
    app.settled()
    check(ALL, [2])
    assert not marks
    for suffix, read in ((".csv", csv.DictReader), (".json", lambda file: json.load(file)["scatterers"])):
        result_files.save(path := tmp_path / f"peaks{suffix}", subject_of(app.runner.frame, ""))
        with path.open() as file:
            assert [int(each["number"]) for each in read(file)] == [3, 2, 1]

    document.edit(edits.added(document.scenario, [Point((0.0, 0.0, 0.0), 1e7, label="a long label " * 9)]), "Add")
    app.settled()
    assert below.rows[-1].cells["Note"] == "missed"
    assert f"Missed: scatterer {COUNT + 1}." in app.window.results.notes.toPlainText()
    click_row(app, below, COUNT + 1)
    assert selected(left) == [COUNT + 1]
    assert fits(left)
    assert fits(below)
    assert "z" not in listing.titles(below.rows)


def test_an_old_result_is_marked_and_asked_about(start, tmp_path):
    app = start(FLAT)
    window, document, used = app.window, app.document, []
    document.edit(edits.with_value(document.scenario, "view.scale", "linear"), "Scale")
    document.edit(edits.with_value(document.scenario, "view.opacity", 0.3), "Opacity")
    app.settled()
    window.files.recovery.keep()
    assert not window.isWindowModified()
    assert not window.files.recovery.path.exists()

    app.runner.set_live(False)
    old = app.runner.frame
    document.edit(edits.removed(document.scenario, [0]), "Delete")
    assert window.overlay.isVisible()
    assert window.results.table.item(0, 0).foreground().color().alphaF() < 0.5
    assert "out of date" in window.overlay.text.text()
    for title in ("Cancel", "Export as it is"):
        answer(title)
        with_result(window, app.runner, used.append)
    assert used == [old]
    app.activate()
    click_row(app, window.results.table, 2)
    QApplication.clipboard().setText("before")
    answer("Update first")
    app.press("Ctrl+C")
    app.qtbot.waitUntil(lambda: QApplication.clipboard().text() != "before")
    assert QApplication.clipboard().text().splitlines()[1].startswith("2\t")
    assert len(app.runner.frame.numbers) == COUNT - 1
    assert not window.overlay.isVisible()

    document.edit(edits.with_value(document.scenario, "view.opacity", 0.7), "Opacity")
    document.history.undo()
    assert document.scenario.view.opacity == 0.7
    assert len(app.positions) == COUNT
    app.click(window.overlay.remedy)
    assert app.runner.current

    (path := tmp_path / "broken.npz").write_bytes(b"PK\x03\x04 cut short")
    window.files.open(path)
    assert "Opening broken.npz" in window.windowTitle()
    assert window.freshness.status.hides
    assert not window.results.table.rows
    app.settled()
    assert "broken.npz was not opened. This is still Untitled." in window.overlay.text.text()
    app.click(window.overlay.remedy)
    assert not window.overlay.isVisible()
    assert headers(window.results.table) == ALL

    twice = edits.added(FLAT, FLAT.scene.scatterers[:1])
    window.files.load(replace(twice, title="Twice"), None)
    app.settled()
    assert window.freshness.status.hides
    assert not window.results.table.rows


def numbered(document, scenario):
    document.edit(scenario, "Edit")
    return document.numbered(frame_of(workflow.run(scenario)))


def test_measured_scatterers_keep_their_numbers_when_the_region_changes(qapp, tmp_path):
    write_far_field(path := tmp_path / "data.csv", simulate(FLAT.scene))
    document, scenario = Document(), Scenario(source=Source(path), search=FLAT.search)
    document.reset(scenario, None)
    before = places(first := numbered(document, scenario))
    assert list(before) == ALL
    document.go_to(before[COUNT], 0)
    x, y, _ = before[COUNT]
    near = replace(scenario, search=SearchRegion((x - 0.1, x + 0.1, y - 0.1, y + 0.1, 0, 0), 0.02))
    for each in (near, scenario):
        after = places(numbered(document, each))
        assert COUNT in after
        assert all(np.allclose(at, before[number], atol=0.02) for number, at in after.items())
        assert document.selected_numbers == (COUNT,)
    document.edit(edits.found_as_scenario(first.run), "Use as scenario")
    assert list(document.numbers) == ALL


@pytest.fixture(scope="module")
def small():
    return workflow.run(replace(skewed(0.01), unit="m"))


def test_an_extra_one_has_its_own_number_also_in_the_warnings(qapp, small):
    found = small.outcome.result.scatterers
    extra = replace(found[0], position=np.zeros(3), match=None, error=None, order=2)
    findings = [Finding("bodies", numbers=[1]), Finding("rivals", rivals={2: np.ones(3)})]
    outcome = replace(
        small.outcome, result=replace(small.outcome.result, scatterers=[extra, *found]), findings=findings
    )
    document = Document()
    document.reset(small.scenario, None)
    frame = document.numbered(frame_of(replace(small, outcome=outcome)))
    assert listing.rows(frame)[-1].cells["Note"] == "body, extra"
    bodies, rivals = listing.warnings(frame)
    assert f"Scatterer {COUNT + 1} is extended" in bodies
    assert f"scatterer {found[0].match + 1} could" in rivals
    document.edit(edits.added(small.scenario, [Point((1.0, 1.0, 1.0))]), "Add")
    assert document.numbers[-1] == COUNT + 2


def test_lengths_take_prefixes(small):
    first = listing.rows(frame_of(small))[0]
    assert float(first.cells["x [mm]"].split()[0].replace("−", "-")) == pytest.approx(
        10 * SKEWED.scene.positions[0, 0], abs=0.1
    )
    assert [listing.length(*each) for each in ((3.3e-5, "m"), (0.000999, "m"), (0.02, ""), (np.inf, "m"))] == [
        "33 µm",
        "1 mm",
        "0.02",
        "∞",
    ]


def test_an_error_names_scatterers_by_their_numbers():
    with pytest.raises(InputError, match="Scatterers 1 and 2 are") as caught:
        point_cluster([[0, 0, 0], [0, 0, 0]], [1, 1], 1.0, True)
    assert str(listing.renumbered_error(caught.value, (3, 7))).startswith("Scatterers 3 and 7 are in the same place")
    assert str(listing.renumbered_error(InputError("scatterer 2.csv"), (3, 7))) == "scatterer 2.csv"


def test_the_fullest_table_fits_and_the_other_views_follow_the_selection(start):
    scenario = replace(skewed(0.01), unit="m")
    scenario = edits.with_points(scenario, [replace(each, label="W" * 40) for each in scenario.scene.scatterers])
    app = start(edits.with_value(scenario, "scene.wave", Wave("k", (500.0, 600.0))))
    left, below, frame = app.window.editor.table, app.window.results.table, app.runner.frame
    assert left.model().index(1, 0).data() == "-6 mm"
    click_row(app, left, 2)
    app.views.bring_forward("Strength")
    assert app.views.strengths.caption.text().startswith("Scatterer 2:")
    app.views.bring_forward("Wave")
    assert app.views.waves.tags.items[2].fill.color().name() == theme.SELECTED

    found = [replace(each, order=2, rival=np.ones(3), confident=False) for each in frame.result.scatterers]
    outcome = replace(frame.run.outcome, result=replace(frame.result, scatterers=found))
    app.window.results.show_frame(replace(frame, run=replace(frame.run, outcome=outcome)))
    app.settled()
    assert fits(left)
    assert fits(below)
    for title in ("x [mm]", "y [mm]", "z [mm]", "Note"):
        column = listing.titles(below.rows).index(title)
        assert below.columnWidth(column) >= columns.wanted(below, column)
