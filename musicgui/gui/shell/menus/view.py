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
        parts, three_d = self._parts, self._parts.views.three_d
        self.actions.options(menu.addMenu("&Volume"), RENDERINGS, *self.actions.view("rendering"))
        self.actions.switch(
            menu,
            "Slice &planes",
            *self.actions.view("planes"),
            "Show the slices in the 3-D view, where they can be dragged.",
            "Ctrl+L",
            self._solid,
        )
        self.actions.switch(
            menu,
            "&Max projection",
            *self.actions.view("projection"),
            "Each slice shows the maximum through the whole region.",
            "Ctrl+M",
            self._solid,
        )
        self.actions.switch(menu, "&Frame what was found", *self.actions.view("framed"), FRAMED_TIP, when=self._open)
        self.actions.switch(menu, "A&ntennas", *self.actions.view("antennas"), ANTENNAS_TIP, when=self._has_antennas)
        self.actions.switch(
            menu,
            "C&orrected",
            lambda: self._document.scenario.analysis.corrected_image,
            parts.views.correct_image,
            CORRECTED_TIP,
            when=lambda: parts.runner.frame and parts.runner.frame.correctable,
        )
        self.actions.options(menu.addMenu("Colour &scale"), SCALES, *self.actions.view("scale"))
        self.actions.options(menu.addMenu("&Colour map"), COLOURS, *self.actions.view("colour_map"))
        self.actions.add(
            menu, "&Display settings", parts.workspace.show_display, "Colours, levels and what is drawn over the image."
        )
        menu.addSeparator()
        camera = menu.addMenu("C&amera")
        self.actions["Camera"] = camera.menuAction()
        camera.menuAction().setToolTip("Look at the 3-D view from a set direction.")
        for number, name in enumerate(PRESETS, 1):
            self.actions.add(camera, name, partial(three_d.preset, name), key=f"Ctrl+{number}")
        self.actions.add(
            menu,
            "&Reset view",
            parts.views.reset,
            "Undo any zoom, pan and turn.",
            "Ctrl+0",
        )
        menu.addSeparator()
        self.actions.options(
            menu.addMenu("&Theme"), {"light": "Light", "dark": "Dark"}, parts.theme_name, parts.set_theme
        )
        menu.addActions([dock.toggleViewAction() for dock in parts.workspace.docks])
        self.actions.add(
            menu, "Reset la&yout", parts.workspace.reset, "Put the panels and the views back as they began."
        )

    def _solid(self) -> bool:
        frame = self._parts.runner.frame
        return frame is None or min(frame.region.shape) > 1

    def _open(self) -> bool:
        """The data are measured, and their region was left open."""
        scenario = self._document.scenario
        return scenario.source is not None and not scenario.search.bounds

    def _has_antennas(self) -> bool:
        frame = self._parts.runner.frame
        return frame is not None and any(len(side.places) for side in frame.run.outcome.data.sides)
