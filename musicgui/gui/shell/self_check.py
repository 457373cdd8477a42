"""Runs the self-test's part in the real window: it draws each view, and looks at the pixels."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PySide6.QtGui import QImage

from musicgui.base.arrays import Array
from musicgui.base.progress import silent
from musicgui.gui.exporting import exporting
from musicgui.gui.exporting.image_files import Paper
from musicgui.gui.shell import launch
from musicgui.gui.shell.manual import Manual
from musicgui.gui.shell.system import expect
from musicgui.gui.shell.window import Window
from musicgui.gui.state import edits
from musicgui.gui.views.painting import colour_table
from musicgui.project.scenario import Scenario


def pixels_of(image: QImage) -> Array:
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def _peaks_show(image: QImage, spots: Array, where: str) -> None:
    """Check that each spot has a pixel from the upper part of viridis, allowing for shading."""
    pixels, upper = pixels_of(image), colour_table("viridis")[100:].astype(int)
    for x, y in np.rint(spots).astype(int):
        patch = pixels[max(y - 2, 0) : y + 3, max(x - 2, 0) : x + 3].reshape(-1, 1, 3)
        expect(patch.size and np.abs(patch - upper).max(axis=2).min() < 35, f"a peak is missing from {where}")
    expect(np.ptp(pixels, axis=(0, 1)).max() > 50, f"{where} is blank")


def _views(window: Window, folder: Path) -> Iterator[str]:
    """Check the slices, the 3-D view, the exports and the manual in turn."""
    three_d, slices, ratio = window.views.three_d, window.views.slices, window.devicePixelRatioF()
    truth = window.document.scenario.scene.positions
    for marks in slices.marks:
        marks.hide()
    for pane in slices.panes:
        _peaks_show(slices.grab().toImage(), ratio * pane.to_pixels(truth), "a slice")
    yield "the slices"
    expect(three_d.plotter, three_d.notice.text().partition("\n")[0])
    for rendering, name in (("maximum", "the volume"), ("isosurface", "an isosurface")):
        window.document.edit(edits.with_value(window.document.scenario, "view.rendering", rendering), name)
        launch.settle(window)
        seen = three_d.annotation()
        assert seen is not None
        _peaks_show(three_d.plotter.grabFramebuffer(), ratio * seen.true_pixels(), name)
        yield name
    assert window.runner.frame is not None
    for kind, suffixes in exporting.KINDS.items():
        for suffix in suffixes:
            exporting.export(kind, window.runner.frame, folder / f"{kind}{suffix}", silent)
    for view in (exporting.THREE_D, *window.views.offered):
        window.exporting.save_picture(view, folder / "view.png", Paper(dpi=100))
        expect(np.ptp(pixels_of(QImage(str(folder / "view.png")))) > 100, f"the exported {view} is blank")
    for name, start in (("view.svg", b"<?xml"), ("view.pdf", b"%PDF")):
        window.exporting.save_picture("Slices", folder / name, Paper())
        expect((folder / name).read_bytes().startswith(start), f"{name} is not what its name says")
    yield "the exports"
    manual = Manual(window)
    manual.turn_to("tutorial.md")
    expect(len(manual.pages.toPlainText()) > 500, "the manual is missing")
    expect(not window.windowIcon().pixmap(32).isNull(), "the icon is missing")
    window.show_studies()
    yield "the manual, the icon and the study window"


def check_window(scenario: Scenario, folder: Path) -> Iterator[str]:
    """Test the window, and yield the name of each part once it has passed."""
    with launch.scripted_window(edits.with_value(scenario, "view.projection", True), None, folder) as (window, probe):
        yield f"the window; OpenGL renderer: {probe.answer().renderer or 'none'}"
        yield from _views(window, folder)
