"""The start page, the tools, the markers' menu, the icons, and the room that each view has."""

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, QSize, Qt, QUrl
from PySide6.QtGui import QDropEvent, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QCheckBox, QToolBar

from musicgui.gui.shell import launch
from musicgui.gui.shell.self_check import pixels_of
from musicgui.gui.state import edits
from musicgui.gui.state.preferences import Preferences
from musicgui.gui.views.dragging import marker_menu
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.icons import icon
from musicgui.project import examples
from musicgui.project.files.scenario_file import as_toml, read_scenario, write_scenario
from tests.support.driver import FLAT, LEFT, SKEWED, point


def pick(menu, title):
    menu.popup(menu.parentWidget().mapToGlobal(point((20, 20))))
    action = next(each for each in menu.actions() if each.text() == title)
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())


def test_each_way_in_leads_from_the_start_page_to_a_result(start, tmp_path):
    app = start(None)
    window, actions = app.window, app.window.menus.actions
    assert app.runner.frame is None
    assert not any(dock.isVisible() for dock in window.docks)
    assert actions["Open"].isEnabled()
    assert not actions["Save"].isEnabled()
    assert not actions["Add"].isEnabled()
    (broken := tmp_path / "broken.toml").write_text("format = [")
    app.answer_files(broken)
    assert "broken.toml" in app.click(app.named("Open a file")).message
    assert app.named("Start")
    app.click(app.named("Start in a plane"))
    assert len(app.found) == 1
    assert app.slices.isVisible()
    assert window.editor.isVisible()
    assert actions["Save"].isEnabled()

    window.offer_start()
    pick(app.settled().named("Figure 1: Noise").menu(), "Three scatterers, δ = 0.001")
    assert len(app.settled().found) == 3
    assert not window.workspace.page

    write_scenario(path := tmp_path / "mine.toml", FLAT)
    window.offer_start()
    (data := QMimeData()).setUrls([QUrl.fromLocalFile(path)])
    window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier))
    assert app.settled().document.path == path
    assert not window.workspace.page

    app.do("New").window.offer_start()
    assert app.click(app.settled().named("mine.toml")).document.path == path


@pytest.mark.parametrize("case", ["no file", "a file", "a crash"])
def test_only_a_plain_launch_shows_the_start_page(qtbot, private_home, monkeypatch, case):
    if case == "a crash":
        (private_home / "recovery").mkdir(parents=True)
        (private_home / "recovery" / "lost.toml").write_text("# null\n" + as_toml(FLAT, None))
    seen = []

    def look(window, probe):
        probe.answer()
        seen.append((bool(window.workspace.page), len(window.document.scenario.scene.scatterers)))
        window.close()
        window.deleteLater()

    monkeypatch.setattr(launch, "start_3d", look)
    monkeypatch.setattr(QApplication, "exec", lambda: 0)
    monkeypatch.setattr(launch.signal, "signal", lambda *_: None)
    monkeypatch.setattr(launch.sys, "excepthook", launch.sys.excepthook)
    launch.launch(read_scenario(examples.START), examples.START if case == "a file" else None)
    assert seen == [(True, 0) if case == "no file" else (False, 4)]


def test_a_click_adds_only_with_the_add_tool(start):
    app = start(FLAT)
    count, view = len(app.positions), app.slices.viewport()
    spot = np.array([0.3, -0.45, 0])

    def click():
        return app.click(view, app.slices.shown[0].to_pixels(spot)[0])

    assert len(click().positions) == count
    assert np.allclose(app.document.cursor, spot, atol=0.03)
    app.click(app.named("Add by clicking"))
    assert not app.named("Navigate").isChecked()
    assert len(click().positions) == count + 1
    app.press("Esc")
    assert app.named("Navigate").isChecked()
    assert not app.named("Add by clicking").isChecked()
    assert app.click(app.named("Navigate")).named("Navigate").isChecked()


def test_a_markers_menu_does_what_it_says(start):
    app = start(FLAT)
    before, centred = app.positions, []

    def choose(title, **marker):
        pick(marker_menu(app.slices, app.document, app.runner.frame, centre=centred.append, **marker), title)
        return app.settled()

    assert choose("Select", true=1).document.selected == (1,)
    choose("Centre on", true=2)
    assert np.array_equal(centred, [before[2]])
    assert np.array_equal(app.document.cursor, before[2])
    choose("Copy position", true=0)
    assert np.allclose([float(each) for each in QGuiApplication.clipboard().text().split("\t")], before[0])
    assert len(choose("Duplicate", true=0).positions) == len(before) + 1
    assert np.array_equal(choose("Delete", true=len(before)).positions, before)
    app.runner.set_live(False)
    place = app.found[0].position
    app.document.edit(edits.with_points(app.document.scenario, ()), "Empty")
    assert np.allclose(choose("Take into the scene", found=0).positions, [place], atol=1e-3)


def test_a_view_fills_the_window_and_comes_back(start):
    app = start()
    window, tabs = app.window, app.views.tabs

    def sizes():
        return [each.size() for each in (app.three_d, tabs, window.editor, window.results)]

    before = sizes()
    assert app.three_d.width() > 1.2 * tabs.width()
    assert app.three_d.width() > window.editor.width()
    app.click(app.named("Enlarge the 3-D view"))
    assert app.three_d.width() == window.width()
    assert app.three_d.height() > 0.8 * window.height()
    assert not tabs.isVisible()
    app.click(app.named("Back to all views"))
    assert sizes() == before
    app.click(app.named("Enlarge this view")).click(app.views.strip.buttons["Matrix F"])
    assert tabs.width() == window.width()
    assert app.views.matrices.isVisible()
    app.views.matrices.setFocus()
    app.press("Esc")
    assert sizes() == before
    window.files.load(FLAT, None)
    app.settled()
    assert tabs.width() > 1.5 * app.three_d.width()
    app.click(app.named("Display settings"))
    assert window.docks[0].x() < 0 <= window.docks[2].x()
    app.click(app.named("Display settings"))
    assert window.docks[2].x() < 0 <= window.docks[0].x()
    app.click(app.named("Enlarge this view"))
    window.close()
    assert all(dock.isVisible() for dock in start(FLAT).window.docks)


def test_a_layout_of_the_release_gives_way_to_the_new_proportions(start, private_home):
    first = start(SKEWED)
    wanted = first.views.sizes()
    first.window.resizeDocks(first.window.docks[:1], [700], Qt.Orientation.Horizontal)
    first.views.setSizes([1, 5000])
    old = {"docks": first.settled().window.saveState(), "views": first.views.saveState()}
    for key, state in old.items():
        Preferences(private_home).set(key, bytes(state.toBase64().data()).decode())
    assert start(SKEWED).views.sizes() == wanted


def luminance(colours):
    shares = np.asarray(colours) / 255
    return np.where(shares <= 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4) @ [0.2126, 0.7152, 0.0722]


def contrast(widget):
    """Of the pixel that stands out most from the corner, as WCAG defines it; it asks 3 of a control."""
    light = luminance(pixels_of(widget.grab().toImage())) + 0.05
    return np.maximum(light / light[0, -1], light[0, -1] / light).max()


def test_icons_and_empty_boxes_show_in_both_themes(start):
    app = start(FLAT)
    bar = app.window.findChild(QToolBar)
    tools = [action for action in bar.actions() if not action.isSeparator()]
    assert all(not action.icon().isNull() and action.toolTip() for action in tools)
    box = QCheckBox(app.window)
    box.resize(40, 24)
    for name in theme.THEMES:
        app.window.set_theme(name)
        assert contrast(box) >= 3
        assert contrast(app.named("Open")) >= 4.5
    assert icon("open").pixmap(QSize(20, 20), 1.5).width() == 30
