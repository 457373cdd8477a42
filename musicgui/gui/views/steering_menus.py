"""The menu items that overrule the fit. The table, the views and the Edit menu share them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog, QMenu, QWidget

from musicgui.analysis.exclusion import KINDS
from musicgui.base.arrays import Array
from musicgui.data.region import sides
from musicgui.gui.state import edits, listing, steering
from musicgui.gui.state.document import AnalysisEdit, Document
from musicgui.gui.state.frame import Frame


def popup_menu(view: QWidget) -> QMenu:
    """Make a menu to show with `popup`. It deletes itself."""
    menu = QMenu(view)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return menu


class SteeringMenu:
    """Adds groups of items to a menu. Each item makes one edit, which has the item's name."""

    def __init__(self, menu: QMenu, document: Document, frame: Frame) -> None:
        self._menu, self._document, self._frame = menu, document, frame
        self._analysis, self._window = document.scenario.analysis, menu.parentWidget()

    def _add(self, title: str, edit: AnalysisEdit, menu: QMenu | None = None) -> None:
        action = (menu or self._menu).addAction(title, partial(self._document.steer, title, edit))
        action.setEnabled(not self._frame.provisional)

    def _ask(self, title: str, label: str, start: int, edit: Callable[[int], AnalysisEdit]) -> None:
        """Add an item that asks for a whole number. The analysis judges whether it is possible."""
        window, document = self._window, self._document

        def ask() -> None:
            dialog = QInputDialog(window)
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.setWindowTitle(title)
            dialog.setLabelText(label)
            dialog.setIntRange(0, 99_999)
            dialog.setIntValue(start)
            dialog.intValueSelected.connect(lambda number: document.steer(title, edit(number)))
            dialog.open()

        self._menu.addAction(f"{title}…", ask).setEnabled(not self._frame.provisional)

    def add_rows(self, numbers: Sequence[int]) -> None:
        """Offer what can be done to the found scatterers with these numbers, listed or dismissed."""
        frame = self._frame
        if rows := frame.rows_numbered(numbers):
            self._add("Dismiss", partial(steering.dismissed, rows=rows))
        if len(rows) == 1 and rows[0].imposed != "known":
            self._add("Hold as known", partial(steering.held, row=rows[0]))
        if len(rows) == 1 and rows[0].imposed in steering.ORIGINS:
            title = "Release" if rows[0].imposed == "known" else "Stop the search"
            self._add(title, partial(steering.released, row=rows[0]))
        for number, row in zip(frame.dismissed_numbers, frame.result.dismissed, strict=True):
            if number in numbers:
                self._add(f"Restore {number}", partial(steering.released, row=row, name="dismissed"))

    def add_place(self, position: Array, where: str = "here") -> None:
        region = self._frame.region
        place = edits.vector(np.where(sides(region) > 0, edits.vector(position, region.step / 10), position))
        self._add(f"Search from {where}", partial(steering.with_entry, name="search_from", entry=place))
        title = "Hold a known scatterer " + (where if where == "here" else f"at {where}")
        self._add(title, partial(steering.with_entry, name="known", entry=place))

    def add_channels(self, pointed: Mapping[str, int]) -> None:
        """Offer to exclude or include what is `pointed` at, by its kind and number, and any other by its number."""
        for kind, number in pointed.items():
            name = steering.EXCLUSIONS[kind]
            if number in getattr(self._analysis, name):
                self._add(f"Include {kind} {number}", partial(steering.without_entry, name=name, entry=number))
            else:
                self._add(f"Exclude {kind} {number}", partial(steering.with_entry, name=name, entry=number))
        self._menu.addSeparator()
        sweep = self._frame.run.sweep
        for kind in steering.EXCLUSIONS:
            if kind != "frequency" or (sweep and len(sweep.k) > 1):
                self._ask(f"Exclude a {kind}", "Its number, counted from 1:", 1, partial(_excluding, kind))

    def add_general(self) -> None:
        """Offer the count, the way back from each request, and the Residual view."""
        self._menu.addSeparator()
        count = self._analysis.count or len(self._frame.result.scatterers)
        self._ask("Fix the count", "List exactly this many rows:", count, lambda count: partial(replace, count=count))
        self.add_taking_back()
        if (shown := self._document.shows_residual) or self._frame.run.outcome.fit:
            title = "Show the image" if shown else "Show the residual"
            self._menu.addAction(title, partial(self._document.show_residual, not shown))

    def add_taking_back(self) -> None:
        if self._analysis == edits.unsteered(self._analysis):
            return
        menu = self._menu.addMenu("Take back")
        self._add("Clear all steering", edits.unsteered, menu)
        menu.addSeparator()
        if self._analysis.count is not None:
            self._add("Free the count", partial(replace, count=None), menu)
        for name, entry in steering.entries(self._analysis):
            if name in KINDS:
                title = f"Include {KINDS[name]} {entry}"
            else:
                title = f"{steering.PLACES[name]} {listing.place(self._frame, entry)}"
            self._add(title, partial(steering.without_entry, name=name, entry=entry), menu)


def _excluding(kind: str, number: int) -> AnalysisEdit:
    return partial(steering.with_entry, name=steering.EXCLUSIONS[kind], entry=number)
