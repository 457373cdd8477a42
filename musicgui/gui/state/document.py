"""The open scenario with its undo history, and the numbers, the selection and the cursor that all views share."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from musicgui.analysis.settings import Analysis
from musicgui.base.errors import InputError
from musicgui.gui.state.frame import Frame
from musicgui.gui.state.numbering import Numbering, Numbers
from musicgui.project.scenario import Scenario
from musicgui.project.settings.schema import with_value

AnalysisEdit = Callable[[Analysis], Analysis]


class _State(NamedTuple):
    scenario: Scenario
    numbers: Numbers


class _Edit(QUndoCommand):
    def __init__(self, text: str, commit: Callable[[_State], None], before: _State, after: _State) -> None:
        super().__init__(text)
        self._commit, self._before, self._after = commit, before, after

    def redo(self) -> None:
        self._commit(self._after)

    def undo(self) -> None:
        self._commit(self._before)


class Tool(QObject):
    """While `adding`, a click adds a scatterer. Otherwise it selects or moves the crosshair."""

    changed = Signal()
    adding = False

    def set_adding(self, adding: bool) -> None:
        if adding != self.adding:
            self.adding = adding
            self.changed.emit()


class Document(QObject):
    changed = Signal()
    replaced = Signal()  # by another scenario, before `changed`
    saved = Signal()
    drag_ended = Signal()
    selection_changed = Signal()
    cursor_moved = Signal()
    position_wanted = Signal(int)  # of the found scatterer with this number, on the clipboard
    refused = Signal(object)  # the InputError of a request that was not made
    residual_toggled = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.scenario = Scenario()
        self.numbers: Numbers = ()  # what each true scatterer is shown with
        self.selected_numbers: Numbers = ()  # the one selection, of true and found scatterers alike
        self._committed, self._numbering = _State(self.scenario, ()), Numbering()
        self.path: Path | None = None
        self.history = QUndoStack(self)
        self.cursor = np.zeros(3)
        self.dragging = False
        self.snap = False
        self.shows_residual = False  # in the slices and the 3-D view, in place of the image
        self.tool = Tool(self)

    @property
    def selected(self) -> tuple[int, ...]:
        """The rows of the true scatterers in the selection."""
        return tuple(row for row, number in enumerate(self.numbers) if number in self.selected_numbers)

    def reset(self, scenario: Scenario, path: Path | None) -> None:
        """Replace the scenario, and forget the history and the selection."""
        count = len(scenario.scene.scatterers)
        self.scenario, self.numbers = self._committed = _State(scenario, tuple(range(1, count + 1)))
        self._numbering = Numbering(0 if scenario.source else count)
        self.path, self.dragging = path, False
        self.history.clear()
        self.select(())
        self.show_residual(False)
        self.replaced.emit()
        self.changed.emit()

    def mark_saved(self, path: Path) -> None:
        self.path = path
        self.history.setClean()
        self.saved.emit()

    def edit(self, scenario: Scenario, text: str) -> None:
        """Make one step that can be undone, named `text` in the menu. A change of the view alone is no step."""
        before = self._committed
        if replace(scenario, view=before.scenario.view) == before.scenario:
            self._commit(before._replace(scenario=scenario))
            return
        after = self._state(scenario)
        with_view = scenario.view != before.scenario.view

        def commit(state: _State) -> None:
            view = state.scenario.view if with_view else self.scenario.view
            self._commit(state._replace(scenario=replace(state.scenario, view=view)))

        self.history.push(_Edit(text, commit, before, after))

    def change(self, path: str, value: object, text: str) -> None:
        """Edit the one setting at a dotted path."""
        self.edit(with_value(self.scenario, path, value), text)

    def steer(self, text: str, edit: AnalysisEdit) -> None:
        """Edit the analysis, or else tell why that is refused."""
        try:
            self.change("analysis", edit(self.scenario.analysis), text)
        except InputError as error:
            self.refused.emit(error)

    def show_residual(self, shown: bool) -> None:
        if shown != self.shows_residual:
            self.shows_residual = shown
            self.residual_toggled.emit()

    def change_view(self, name: str, value: object) -> None:
        self.change("view", self.scenario.view.with_setting(name, value), "Change view")

    def drag(self, scenario: Scenario) -> None:
        """Show a state on the way; `end_drag` makes one step of them all."""
        self.dragging = True
        self._show(self._state(scenario))

    def end_drag(self, text: str) -> None:
        if self.dragging:
            self.edit(self.scenario, text)
            self.dragging = False
            self.drag_ended.emit()

    def _state(self, scenario: Scenario) -> _State:
        before, after = self.scenario.scene.scatterers, scenario.scene.scatterers
        return _State(scenario, self._numbering.after_edit(before, self.numbers, after))

    def _commit(self, state: _State) -> None:
        self._committed = state
        self._show(state)

    def _show(self, state: _State) -> None:
        if state != (self.scenario, self.numbers):
            self.scenario, self.numbers = state
            self.select_numbers(self.selected_numbers)
            self.changed.emit()

    def numbered(self, frame: Frame) -> Frame:
        """Give the scatterers of a frame that is about to be shown their numbers in this document."""
        same = frame.run.scenario.scene.scatterers == self.scenario.scene.scatterers
        frame = self._numbering.numbered(frame, self.numbers if same else frame.true_numbers)
        self.select_numbers(self.selected_numbers)
        return frame

    def select(self, rows: Iterable[int]) -> None:
        """Select true scatterers by their rows."""
        self.select_numbers(self.numbers[row] for row in rows if row < len(self.numbers))

    def select_numbers(self, numbers: Iterable[int]) -> None:
        known = {number for number in numbers if number in self.numbers or self._numbering.knows(number)}
        if (selected := tuple(sorted(known))) != self.selected_numbers:
            self.selected_numbers = selected
            self.selection_changed.emit()

    def move_cursor(self, position: ArrayLike) -> None:
        self.cursor = np.array(position, float)
        self.cursor_moved.emit()

    def go_to(self, position: ArrayLike, reach: float) -> None:
        """Take all views to a found scatterer and select it; where none is, the true one within `reach`."""
        if number := self._numbering.found_at([np.asarray(position)]).get(0):
            self.select_numbers([number])
        else:
            apart = np.linalg.norm(self.scenario.scene.positions - np.asarray(position), axis=1)
            self.select([int(apart.argmin())] if len(apart) and apart.min() < reach else [])
        self.move_cursor(position)
