"""The Edit menu."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu

from musicgui.gui.editor.arrange_dialog import ArrangeDialog
from musicgui.gui.running.outdated import with_result
from musicgui.gui.shell.menus.menu import Menu
from musicgui.gui.state import edits, rig_edits
from musicgui.gui.state.frame import Frame
from musicgui.gui.widgets.labels import CYLINDERS_TIP
from musicgui.notices import rig_summary
from musicgui.project.scenario import Scenario, SearchRegion
from musicgui.project.scenes.arrangements import ARRANGEMENTS

Key = QKeySequence.StandardKey


class EditMenu(Menu):
    def fill(self, menu: QMenu) -> None:
        window, document, table = self._window, self._document, self._parts.editor.table
        add, runner = partial(self.actions.add, menu), self._parts.runner
        for name, action, keys in (
            ("Undo", document.history.createUndoAction(window, "&Undo"), ["Ctrl+Z"]),
            ("Redo", document.history.createRedoAction(window, "&Redo"), ["Ctrl+Shift+Z", "Ctrl+Y"]),
        ):
            action.setShortcuts([QKeySequence(key) for key in keys])
            action.setIconText(name)
            menu.addAction(action)
            self.actions[name] = action
        menu.addSeparator()
        add("&Copy", table.copy, "Copy the scatterers as rows for a spreadsheet.", Key.Copy, self._simulated)
        add("&Paste", table.paste, "Paste rows of x, y, z, strength and label.", Key.Paste, self._simulated)
        menu.addSeparator()
        self._add_tools(menu)
        menu.addSeparator()
        self._add_scene_commands(menu)
        menu.addSeparator()
        tip = "Shrink the region to the confident scatterers, with a finer step."
        add("&Fit region to peaks", self._fit_region, tip, "Ctrl+F", lambda: runner.current)
        add("Default re&gion", self._default_region, "Let the region and the step follow from k and the rig.")
        menu.addSeparator()
        tip = "Turn the confident scatterers into an editable scene with the same rig. Undo goes back."
        add("Use as sc&enario", self._use_as_scenario, tip, when=lambda: runner.current)

    def _add_scene_commands(self, menu: QMenu) -> None:
        document, add, switch = self._document, partial(self.actions.add, menu), partial(self.actions.switch, menu)
        tip = "Add a scatterer at the crosshair, or beside it. A double click in a slice adds one too."
        add("&Add", partial(self._on_selection, self._add_point, "Add scatterer"), tip, "Ins", self._simulated)
        for text, change, tip, key in (
            ("D&uplicate", edits.duplicated, "Add a copy beside each selected scatterer.", "Ctrl+D"),
            ("&Delete", edits.removed, "Delete the selected scatterers.", "Del Backspace"),
            ("Snap to &grid", edits.snapped, "Move the selected scatterers to the nearest grid points.", "Ctrl+G"),
        ):
            add(text, partial(self._on_selection, change, text.replace("&", "")), tip, key, lambda: document.selected)
        arrange = self.actions.submenu(menu, "Arra&nge", "Ready arrangements of scatterers.")
        for kind, title in ARRANGEMENTS.items():
            self.actions.add(arrange, f"{title}…", partial(self._arrange, kind), when=self._simulated)
        tip = "Added and dragged scatterers land on grid points."
        switch("&Snap while dragging", lambda: document.snap, self._set_snap, tip)
        switch(
            "&Long cylinders (2-D)",
            lambda: document.scenario.scene.dimensions == 2,
            lambda on: document.edit(rig_edits.with_cylinders(document.scenario, on), "Change dimensions"),
            CYLINDERS_TIP,
            when=self._simulated,
        )

    def _add_tools(self, menu: QMenu) -> None:
        tool, switch = self._document.tool, partial(self.actions.switch, menu)
        tip = "A click selects a marker or moves the crosshair. A double click adds a scatterer."
        switch("Na&vigate", lambda: not tool.adding, lambda _: self._set_adding(False), tip)
        tip = "Each click in a slice or the 3-D view adds a scatterer. Esc ends it."
        adding = switch("Add &by clicking", lambda: tool.adding, self._set_adding, tip, "Ctrl+B", self._simulated)
        adding.setIconText("Add")
        self._document.replaced.connect(lambda: tool.set_adding(False))
        self._document.changed.connect(lambda: tool.set_adding(tool.adding and self._simulated()))

    def _arrange(self, kind: str) -> None:
        ArrangeDialog(self._window, self._document, kind).open()

    def _set_adding(self, adding: bool) -> None:
        self._document.tool.set_adding(adding)
        if adding and self._parts.views.filling != 0:  # the 3-D view takes the tool too
            self._parts.views.bring_forward("Slices")
        self.actions.refresh()  # a second click on the active tool leaves it pressed

    def _on_selection(self, change: Callable[[Scenario, tuple[int, ...]], Scenario], name: str) -> None:
        """Apply an edit to the selected scatterers, and select any that it adds."""
        document = self._document
        count = len(document.scenario.scene.scatterers)
        document.edit(change(document.scenario, document.selected), name)
        if (now := len(document.scenario.scene.scatterers)) != count:
            document.select(range(count, now))

    def _add_point(self, scenario: Scenario, selected: tuple[int, ...]) -> Scenario:
        return edits.added(scenario, [edits.new_point(scenario, edits.free_place(scenario, self._document.cursor))])

    def _use_as_scenario(self) -> None:
        def use(frame: Frame) -> None:
            self._document.edit(edits.found_as_scenario(frame.run), "Use as scenario")
            message = rig_summary.about_scene(frame.result, frame.run.measurement is not None)
            self._window.statusBar().showMessage(message, 15000)

        with_result(self._window, self._parts.runner, use, "Use")

    def _fit_region(self) -> None:
        if frame := self._parts.runner.frame:
            self._document.edit(edits.around_peaks(self._document.scenario, frame.run), "Fit region to peaks")

    def _default_region(self) -> None:
        self._document.edit(edits.with_value(self._document.scenario, "search", SearchRegion()), "Default region")

    def _set_snap(self, snap: bool) -> None:
        self._parts.preferences.set("snap", snap)
        self._document.snap = snap
