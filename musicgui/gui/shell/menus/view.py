"""The View menu."""

from functools import partial

from PySide6.QtWidgets import QMenu

from musicgui.gui.shell.parts import Parts
from musicgui.gui.state.frame import can_be_framed
from musicgui.gui.views.scene3d.camera import PRESETS
from musicgui.gui.widgets.actions import COLOURS, SCALES, Actions, Get, Put
from musicgui.gui.widgets.labels import ANTENNAS_TIP, CORRECTED_TIP, FRAMED_TIP
from musicgui.project.view import RENDERINGS


def fill(menu: QMenu, parts: Parts, actions: Actions) -> None:
    document, runner, options = parts.document, parts.runner, actions.options

    def view(name: str) -> tuple[Get, Put]:
        return lambda: getattr(document.scenario.view, name), partial(document.change_view, name)

    def has_volume() -> bool:
        return runner.frame is None or min(runner.frame.region.shape) > 1

    add, switch = partial(actions.add, menu), partial(actions.switch, menu)
    options(menu.addMenu("&Volume"), RENDERINGS, *view("rendering"))
    tip = "Show the slices in the 3-D view, where they can be dragged."
    switch("Slice &planes", *view("planes"), tip, "Ctrl+L", has_volume)
    tip = "Each slice shows the maximum through the whole region."
    switch("&Max projection", *view("projection"), tip, "Ctrl+M", has_volume)
    residual = (lambda: document.shows_residual), document.show_residual
    tip = "Image what the fit leaves, in the slices and the 3-D view, to see whether it has missed something."
    switch("Res&idual", *residual, tip, "Ctrl+R", lambda: document.shows_residual or document.scenario.analysis.fit)
    switch("&Frame what was found", *view("framed"), FRAMED_TIP, when=lambda: can_be_framed(document.scenario))
    switch("A&ntennas", *view("antennas"), ANTENNAS_TIP, when=lambda: runner.frame and runner.frame.has_antennas)
    corrected = (lambda: document.scenario.analysis.corrected_image), parts.views.correct_image
    switch("C&orrected", *corrected, CORRECTED_TIP, when=lambda: runner.frame and runner.frame.correctable)
    options(menu.addMenu("Colour &scale"), SCALES, *view("scale"))
    options(menu.addMenu("&Colour map"), COLOURS, *view("colour_map"))
    add("&Display settings", parts.workspace.show_display, "Colours, levels and what is drawn over the image.")
    menu.addSeparator()
    camera = actions.submenu(menu, "C&amera", "Look at the 3-D view from a set direction.")
    for number, name in enumerate(PRESETS, 1):
        actions.add(camera, name, partial(parts.views.three_d.preset, name), key=f"Ctrl+{number}")
    add("&Reset view", parts.views.reset, "Undo any zoom, pan and turn.", "Ctrl+0")
    menu.addSeparator()
    options(menu.addMenu("&Theme"), {"light": "Light", "dark": "Dark"}, parts.theme_name, parts.set_theme)
    menu.addActions([dock.toggleViewAction() for dock in parts.workspace.docks])
    add("Reset la&yout", parts.workspace.reset, "Put the panels and the views back as they began.")
