"""Pictures, the report, and the queue of exports."""

import re
import threading
from xml.etree import ElementTree

import numpy as np
from numpy.testing import assert_allclose
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QGuiApplication, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton
from scipy.io import loadmat

from musicgui.gui.exporting import image_files
from musicgui.gui.exporting.image_files import Paper
from musicgui.gui.exporting.picture_dialog import Look
from musicgui.gui.shell.self_check import pixels_of
from musicgui.gui.state import edits
from musicgui.gui.widgets import theme
from musicgui.io.disk import files
from tests.export.test_report import Page
from tests.support.driver import LEFT
from validation.scenes import SKEW


def written(app):
    app.qtbot.waitUntil(lambda: not app.window.exporting.worker.busy)


def answer(app, text):
    """Clicks this button of the next modal dialog."""

    def click():
        buttons = QApplication.activeModalWidget().findChildren(QPushButton)
        QTest.mouseClick(next(each for each in buttons if each.text().replace("&", "") == text), LEFT)

    QTimer.singleShot(0, click)


def picture_dialog(app, view):
    app.activate()
    dialog = app.press("Ctrl+E").window.exporting.dialog
    app.choose("View", view, dialog)
    return dialog


def test_pictures_have_a_preview_and_a_size_on_paper(app3d, tmp_path):
    app = app3d.do("Dark")
    dialog = picture_dialog(app, "3-D view")
    for name, text in (("Width", "127"), ("Height", "76.2"), ("Resolution", "150")):
        app.type(name, text, dialog, enter=False)
    app.qtbot.waitUntil(lambda: dialog.about.text() == "750 × 450 pixels")
    preview = dialog.preview.pixmap().toImage()
    app.answer_files(tmp_path / "space")
    app.click(dialog.save)
    written(app)
    image = QImage(tmp_path / "space.png")
    assert (image.width(), image.height(), round(image.dotsPerMeterX() * 0.0254)) == (750, 450, 150)
    assert (pixels_of(image)[0, 0] == 255).all()
    assert np.ptp(pixels_of(image)) > 200
    small = [
        pixels_of(each.scaled(60, 36, mode=Qt.TransformationMode.SmoothTransformation)) for each in (image, preview)
    ]
    assert np.abs(small[0] - small[1]).mean() < 2

    for name, kind in (("a.svg", "SVG drawing"), ("a.pdf", "PDF document")):
        dialog = picture_dialog(app, "Slices")  # it keeps the size
        app.choose("Format", kind, dialog).answer_files(tmp_path / "a")
        app.click(dialog.save)
        written(app)
        assert (tmp_path / name).exists()
    drawing = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert (drawing.get("width"), drawing.get("height")) == ("127mm", "76.2mm")
    per_unit = 360 / float(drawing.get("viewBox").split()[2])  # points
    sizes = [float(each.get("font-size")) * per_unit for each in drawing.iter("{http://www.w3.org/2000/svg}text")]
    assert 6.5 < np.median(sizes) < 9
    shown = QImage(600, 360, QImage.Format.Format_RGB32)
    with QPainter(shown) as painter:
        QSvgRenderer(str(tmp_path / "a.svg")).render(painter)
    exact = image_files.image_of(app.window.exporting.painting(Look("Slices")), Paper(127, 76.2, 120))
    assert np.abs(pixels_of(shown) - pixels_of(exact)).mean() < 4
    box = re.search(rb"/MediaBox \[(.*?)\]", (tmp_path / "a.pdf").read_bytes())[1]
    assert_allclose(list(map(float, box.split())), [0, 0, 360, 216], atol=0.5)

    dialog = picture_dialog(app, "Singular values")
    app.type("Width", "1000", dialog, enter=False), app.type("Resolution", "1200", dialog, enter=False)
    app.click(dialog.copy)
    assert "million pixels" in dialog.reason.text()
    app.type("Width", "127", dialog, enter=False), app.type("Resolution", "100", dialog, enter=False)
    app.click(dialog.copy)
    copied = pixels_of(QGuiApplication.clipboard().image())
    assert copied.shape == (300, 500, 3)
    assert np.median(copied) == 255
    assert app.views.front is app.slices
    assert theme.current() is theme.DARK
    assert pixels_of(app.slices.grab().toImage())[1, 1].max() < 60

    def painted(view, marked):
        return pixels_of(image_files.image_of(app.window.exporting.painting(Look(view, marked=marked)), Paper(dpi=60)))

    cursor = app.document.cursor
    for view in ("3-D view", "Slices"):
        app.document.select([0])
        app.document.move_cursor(cursor)
        plain = painted(view, False)
        app.document.select([1])
        app.document.move_cursor(cursor)
        assert not np.array_equal(painted(view, True), painted(view, False))
        assert np.array_equal(plain, painted(view, False))
    for view in set(app.views.offered) - {"Rig"}:  # this rig has no faults to plot
        assert np.ptp(painted(view, False)[:, 280:]) > 100

    app.activate()
    app.answer_files(tmp_path / "report")
    app.press("Ctrl+Shift+E")
    written(app)
    page = Page(tmp_path / "report.html")
    assert (len(page.pictures), len(page.figures)) == (1, 2)
    assert "out of date" not in page.text


def test_a_result_that_is_out_of_date_is_exported_only_after_asking(app, tmp_path):
    app.do("Live update")
    app.document.edit(edits.with_point(app.document.scenario, 0, position=(0.1, 0.2, 0.3)), "Move")
    app.answer_files(tmp_path / "a")
    for title in ("Picture", "Report", "Peaks", "Volume", "Result for MATLAB", "Matrix F", "Python script"):
        answer(app, "Cancel")
        app.do(title)
    assert not list(tmp_path.glob("a.*"))
    assert not app.window.exporting.dialog
    answer(app, "Export as it is")
    app.do("Report")
    answer(app, "Update first")
    app.do("Result for MATLAB")
    app.qtbot.waitUntil((tmp_path / "a.mat").exists)
    assert "out of date" in Page(tmp_path / "a.html").text
    found = loadmat(tmp_path / "a.mat", simplify_cells=True)["scatterers"]
    assert_allclose(found["position"][found["number"].argsort()], [(0.1, 0.2, 0.3), *SKEW[1:]], atol=0.01)


def held_export(app, path):
    """One that stays half written until the event is set."""
    go = threading.Event()

    def write(progress):
        with files.saving(path) as temporary:
            temporary.write_text("half")
            while not go.wait(0.005):
                progress(0.5, "Writing")

    app.window.exporting.worker.add(path, write)
    return go


def test_exports_queue_and_closing_waits_for_them(app, tmp_path):
    (folder := tmp_path / "out").mkdir()
    go = held_export(app, folder / "first")
    for title, name in (("Peaks", "missing/a.csv"), ("Volume", "missing/b.npz"), ("Peaks", "c.csv")):
        app.answer_files(folder / name)
        app.do(title)
    answer(app, "Keep the window open")
    assert not app.window.close()
    QTimer.singleShot(0, go.set)
    assert not app.window.close()  # since two failed
    assert re.search(r"a\.csv could not be saved.*b\.npz could not be saved", app.message)
    assert sorted(each.name for each in folder.iterdir()) == ["c.csv", "first"]

    held_export(app, folder / "cancelled")
    go = held_export(app, folder / "last")
    app.qtbot.waitUntil(lambda: any(each.text() == "Cancel" and each.isVisible() for each in buttons(app)))
    QTest.mouseClick(next(each for each in buttons(app) if each.text() == "Cancel" and each.isVisible()), LEFT)
    QTimer.singleShot(50, go.set)
    assert app.window.close()
    assert sorted(each.name for each in folder.iterdir()) == ["c.csv", "first", "last"]


def buttons(app):
    return app.window.statusBar().findChildren(QPushButton)


def test_closing_without_an_export_leaves_no_half_file(app, tmp_path):
    (folder := tmp_path / "out").mkdir()
    held_export(app, folder / "a")
    app.qtbot.waitUntil(lambda: bool(list(folder.iterdir())))
    answer(app, "Close without them")
    assert app.window.close()
    assert not list(folder.iterdir())
