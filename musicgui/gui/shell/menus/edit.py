"""The Edit menu."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu

from musicgui.gui.editor.arrange_dialog import ArrangeDialog
from musicgui.gui.running.outdated import with_result
from musicgui.gui.shell.menus.menu import Menu
from musicgui.gui.state import edits, rig_edits, tools
from musicgui.gui.state.frame import Frame
from musicgui.gui.widgets.labels import CYLINDERS_TIP
from musicgui.notices import rig_summary
from musicgui.project.scenario import Scenario, SearchRegion
from musicgui.project.scenes.arrangements import ARRANGEMENTS

Key = QKeySequence.StandardKey


class EditMenu(Menu):
    def fill(self, menu: QMenu) -> None:
        window, parts, document = self._window, self._parts, self._document
        for name, action, keys in (
            ("Undo", document.history.createUndoAction(window, "&Undo"), ["Ctrl+Z"]),
            ("Redo", document.history.createRedoAction(window, "&Redo"), ["Ctrl+Shift+Z", "Ctrl+Y"]),
        ):
            action.setShortcuts([QKeySequence(key) for key in keys])
            action.setIconText(name)
            menu.addAction(action)
            self.actions[name] = action
        menu.addSeparator()
        self.actions.add(
            menu,
            "&Copy",
            parts.editor.table.copy,
            "Copy the scatterers as rows for a spreadsheet.",
            Key.Copy,
            self._simulated,
        )
        self.actions.add(
            menu,
            "&Paste",
            parts.editor.table.paste,
            "Paste rows of x, y, z, strength and label.",
            Key.Paste,
            self._simulated,
        )
        menu.addSeparator()
        self._add_tools(menu)
        menu.addSeparator()
        self.actions.add(
            menu,
            "&Add",
            partial(self._on_selection, self._add_point, "Add scatterer"),
            "Add a scatterer at the crosshair, or beside it. A double click in a slice adds one too.",
            "Ins",
            self._simulated,
        )
        for text, change, tip, key in (
            ("D&uplicate", edits.duplicated, "Add a copy beside each selected scatterer.", "Ctrl+D"),
            ("&Delete", edits.removed, "Delete the selected scatterers.", "Del Backspace"),
            ("Snap to &grid", edits.snapped, "Move the selected scatterers to the nearest grid points.", "Ctrl+G"),
        ):
            self.actions.add(
                menu,
                text,
                partial(self._on_selection, change, text.replace("&", "")),
                tip,
                key,
                lambda: document.selected,
            )
        arrange = menu.addMenu("Arra&nge")
        self.actions["Arrange"] = arrange.menuAction()
        arrange.menuAction().setToolTip("Ready arrangements of scatterers.")
        for kind, title in ARRANGEMENTS.items():
            self.actions.add(
                arrange,
                f"{title}…",
                partial(lambda kind: ArrangeDialog(window, document, kind).open(), kind),
                when=self._simulated,
            )
        self.actions.switch(
            menu,
            "&Snap while dragging",
            lambda: document.snap,
            self._set_snap,
            "Added and dragged scatterers land on grid points.",
        )
        self.actions.switch(
            menu,
            "&Long cylinders (2-D)",
            lambda: document.scenario.scene.dimensions == 2,
            lambda on: document.edit(rig_edits.with_cylinders(document.scenario, on), "Change dimensions"),
            CYLINDERS_TIP,
            when=self._simulated,
        )
        menu.addSeparator()
        tip = "Shrink the region to the confident scatterers, with a finer step."
        self.actions.add(menu, "&Fit region to peaks", self._close_in, tip, "Ctrl+F", lambda: parts.runner.current)
        self.actions.add(
            menu,
            "Default re&gion",
            self._default_region,
            "Let the region and the step follow from k and the rig.",
        )
        menu.addSeparator()
        tip = "Turn the confident scatterers into an editable scene with the same rig. Undo goes back."
        self.actions.add(menu, "Use as sc&enario", self._use_as_scenario, tip, when=lambda: parts.runner.current)

    def _add_tools(self, menu: QMenu) -> None:
        tool = self._document.tool
        tip = "A click selects a marker or moves the crosshair. A double click adds a scatterer."
        self.actions.switch(menu, "Na&vigate", lambda: not tool.adding, lambda _: self._take_up("navigate"), tip)
        self.actions.switch(
            menu,
            "Add &by clicking",
            lambda: tool.adding,
            lambda on: self._take_up("add" if on else "navigate"),
            "Each click in a slice or the 3-D view adds a scatterer. Esc ends it.",
            "Ctrl+B",
            self._simulated,
        ).setIconText("Add")
        self._document.replaced.connect(lambda: tool.choose("navigate"))
        self._document.changed.connect(lambda: tool.choose(tool.name if self._simulated() else "navigate"))

    def _take_up(self, name: tools.Name) -> None:
        self._document.tool.choose(name)
        if name == "add" and self._parts.views.filling != 0:  # the 3-D view takes the tool too
            self._parts.views.bring_forward("Slices")
        self.actions.refresh()  # a second click on the tool in hand leaves it pressed

    def _on_selection(self, change: Callable[[Scenario, tuple[int, ...]], Scenario], name: str) -> None:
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

    def _close_in(self) -> None:
        if frame := self._parts.runner.frame:
            self._document.edit(edits.around_peaks(self._document.scenario, frame.run), "Fit region to peaks")

    def _default_region(self) -> None:
        self._document.edit(edits.with_value(self._document.scenario, "search", SearchRegion()), "Default region")

    def _set_snap(self, snap: bool) -> None:
        self._parts.preferences.set("snap", snap)
        self._document.snap = snap
