"""The Edit menu."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu

from musicgui.gui.editor.arrange_dialog import ArrangeDialog
from musicgui.gui.running.freshness import with_result
from musicgui.gui.shell.parts import Parts
from musicgui.gui.state import edits, rig_edits
from musicgui.gui.state.frame import Frame
from musicgui.gui.views.steering_menus import SteeringMenu
from musicgui.gui.widgets.actions import Actions, Key
from musicgui.gui.widgets.labels import CYLINDERS_TIP
from musicgui.notices import rig_summary
from musicgui.project.scenario import Scenario, SearchRegion
from musicgui.project.scenes.arrangements import ARRANGEMENTS


def fill(menu: QMenu, parts: Parts, actions: Actions) -> None:
    document, runner, table, add = parts.document, parts.runner, parts.editor.table, partial(actions.add, menu)

    def simulated() -> bool:
        return document.scenario.source is None

    def fit_region() -> None:
        if runner.frame:
            document.edit(edits.around_peaks(document.scenario, runner.frame.run), "Fit region to peaks")

    def use(frame: Frame) -> None:
        document.edit(edits.found_as_scenario(frame.run), "Use as scenario")
        parts.statusBar().showMessage(rig_summary.about_scene(frame.result, frame.run.measurement is not None), 15000)

    for name, action, keys in (
        ("Undo", document.history.createUndoAction(parts, "&Undo"), ["Ctrl+Z"]),
        ("Redo", document.history.createRedoAction(parts, "&Redo"), ["Ctrl+Shift+Z", "Ctrl+Y"]),
    ):
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setIconText(name)
        menu.addAction(action)
        actions[name] = action
    menu.addSeparator()
    add("&Copy", table.copy, "Copy the scatterers as rows for a spreadsheet.", Key.Copy, simulated)
    add("&Paste", table.paste, "Paste rows of x, y, z, strength and label.", Key.Paste, simulated)
    for add_group in (_add_tools, _add_scene_commands):
        menu.addSeparator()
        add_group(menu, parts, actions, simulated)
    menu.addSeparator()
    _add_steering(menu, parts, actions)
    tip = "Shrink the region to the confident scatterers, with a finer step."
    add("&Fit region to peaks", fit_region, tip, "Ctrl+F", lambda: runner.current)
    tip = "Let the region and the step follow from k and the rig."
    add("Default re&gion", partial(document.change, "search", SearchRegion(), "Default region"), tip)
    menu.addSeparator()
    tip = "Turn the confident scatterers into an editable scene with the same rig. Undo goes back."
    add("Use as sc&enario", partial(with_result, parts, runner, use, "Use"), tip, when=lambda: runner.current)


def _add_steering(menu: QMenu, parts: Parts, actions: Actions) -> None:
    """Offer the context menus' steering to the keyboard too, for the selection and the crosshair."""
    document, runner = parts.document, parts.runner
    submenu = actions.submenu(menu, "S&teer the fit", "Dismiss, hold or seek a scatterer, or exclude a channel.")

    def fill_submenu() -> None:
        submenu.clear()
        if runner.frame:
            items = SteeringMenu(submenu, document, runner.frame)
            items.add_rows(document.selected_numbers)
            items.add_place(document.cursor, "the crosshair")
            items.add_channels({})
            items.add_general()

    submenu.aboutToShow.connect(fill_submenu)
    actions.refreshers.append(lambda: submenu.setEnabled(actions.only is None and runner.frame is not None))


def _add_tools(menu: QMenu, parts: Parts, actions: Actions, simulated: Callable[[], bool]) -> None:
    tool, switch = parts.document.tool, partial(actions.switch, menu)

    def set_adding(adding: bool) -> None:
        tool.set_adding(adding)
        if adding and parts.views.filling != 0:  # the 3-D view takes the tool too
            parts.views.bring_forward("Slices")
        actions.refresh()  # a second click on the active tool leaves it pressed

    tip = "A click selects a marker or moves the crosshair. A double click adds a scatterer."
    switch("Na&vigate", lambda: not tool.adding, lambda _: set_adding(False), tip)
    tip = "Each click in a slice or the 3-D view adds a scatterer. Esc ends it."
    switch("Add &by clicking", lambda: tool.adding, set_adding, tip, "Ctrl+B", simulated).setIconText("Add")
    parts.document.replaced.connect(lambda: tool.set_adding(False))
    parts.document.changed.connect(lambda: tool.set_adding(tool.adding and simulated()))


def _add_scene_commands(menu: QMenu, parts: Parts, actions: Actions, simulated: Callable[[], bool]) -> None:
    document, add, switch = parts.document, partial(actions.add, menu), partial(actions.switch, menu)

    def on_selection(change: Callable[[Scenario, tuple[int, ...]], Scenario], name: str) -> None:
        """Apply an edit to the selected scatterers, and select any that it adds."""
        count = len(document.scenario.scene.scatterers)
        document.edit(change(document.scenario, document.selected), name)
        if (now := len(document.scenario.scene.scatterers)) != count:
            document.select(range(count, now))

    def with_new_point(scenario: Scenario, selected: tuple[int, ...]) -> Scenario:
        return edits.added(scenario, [edits.new_point(scenario, edits.free_place(scenario, document.cursor))])

    def delete() -> None:
        if document.selected:
            on_selection(edits.removed, "Delete")
        else:
            parts.results.dismiss()

    def arrange(kind: str) -> None:
        ArrangeDialog(parts, document, kind).open()

    def set_snap(snap: bool) -> None:
        parts.preferences.set("snap", snap)
        document.snap = snap

    def set_cylinders(on: bool) -> None:
        document.edit(rig_edits.with_cylinders(document.scenario, on), "Change dimensions")

    tip = "Add a scatterer at the crosshair, or beside it. A double click in a slice adds one too."
    add("&Add", partial(on_selection, with_new_point, "Add scatterer"), tip, "Ins", simulated)
    tip = "Delete the selected true scatterers. A found one that has no true one is dismissed."
    add("&Delete", delete, tip, "Del Backspace", lambda: document.selected or parts.results.dismissible)
    for text, change, tip, key in (
        ("D&uplicate", edits.duplicated, "Add a copy beside each selected scatterer.", "Ctrl+D"),
        ("Snap to &grid", edits.snapped, "Move the selected scatterers to the nearest grid points.", "Ctrl+G"),
    ):
        add(text, partial(on_selection, change, text.replace("&", "")), tip, key, lambda: document.selected)
    arrangements = actions.submenu(menu, "Arra&nge", "Ready arrangements of scatterers.")
    for kind, title in ARRANGEMENTS.items():
        actions.add(arrangements, f"{title}…", partial(arrange, kind), when=simulated)
    switch("&Snap while dragging", lambda: document.snap, set_snap, "Added and dragged scatterers land on grid points.")
    cylinders = (lambda: rig_edits.has_cylinders(document.scenario)), set_cylinders
    switch("&Long cylinders (2-D)", *cylinders, CYLINDERS_TIP, when=simulated)
