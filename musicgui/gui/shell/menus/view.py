"""The View menu."""

from functools import partial

from PySide6.QtWidgets import QMenu

from musicgui.gui.shell.menus.menu import Menu
from musicgui.gui.views.scene3d.camera import PRESETS
from musicgui.gui.widgets.actions import COLOURS, SCALES
from musicgui.gui.widgets.labels import ANTENNAS_TIP, CORRECTED_TIP, FRAMED_TIP
from musicgui.project.view import RENDERINGS


class ViewMenu(Menu):
    def fill(self, menu: QMenu) -> None:
        parts, view, options = self._parts, self.actions.view, self.actions.options
        add, switch = partial(self.actions.add, menu), partial(self.actions.switch, menu)
        options(menu.addMenu("&Volume"), RENDERINGS, *view("rendering"))
        tip = "Show the slices in the 3-D view, where they can be dragged."
        switch("Slice &planes", *view("planes"), tip, "Ctrl+L", self._has_volume)
        tip = "Each slice shows the maximum through the whole region."
        switch("&Max projection", *view("projection"), tip, "Ctrl+M", self._has_volume)
        switch("&Frame what was found", *view("framed"), FRAMED_TIP, when=self._has_automatic_region)
        switch("A&ntennas", *view("antennas"), ANTENNAS_TIP, when=self._has_antennas)
        switch(
            "C&orrected",
            lambda: self._document.scenario.analysis.corrected_image,
            parts.views.correct_image,
            CORRECTED_TIP,
            when=lambda: parts.runner.frame and parts.runner.frame.correctable,
        )
        options(menu.addMenu("Colour &scale"), SCALES, *view("scale"))
        options(menu.addMenu("&Colour map"), COLOURS, *view("colour_map"))
        add("&Display settings", parts.workspace.show_display, "Colours, levels and what is drawn over the image.")
        menu.addSeparator()
        camera = self.actions.submenu(menu, "C&amera", "Look at the 3-D view from a set direction.")
        for number, name in enumerate(PRESETS, 1):
            self.actions.add(camera, name, partial(parts.views.three_d.preset, name), key=f"Ctrl+{number}")
        add("&Reset view", parts.views.reset, "Undo any zoom, pan and turn.", "Ctrl+0")
        menu.addSeparator()
        options(menu.addMenu("&Theme"), {"light": "Light", "dark": "Dark"}, parts.theme_name, parts.set_theme)
        menu.addActions([dock.toggleViewAction() for dock in parts.workspace.docks])
        add("Reset la&yout", parts.workspace.reset, "Put the panels and the views back as they began.")

    def _has_volume(self) -> bool:
        frame = self._parts.runner.frame
        return frame is None or min(frame.region.shape) > 1

    def _has_automatic_region(self) -> bool:
        scenario = self._document.scenario
        return scenario.source is not None and not scenario.search.bounds

    def _has_antennas(self) -> bool:
        frame = self._parts.runner.frame
        return frame is not None and any(len(side.places) for side in frame.run.outcome.data.sides)
