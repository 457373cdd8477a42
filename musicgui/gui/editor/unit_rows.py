"""The editor's row for the length unit, with the offer to convert."""

from dataclasses import replace

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from musicgui.base.errors import InputError
from musicgui.gui.state.document import Document
from musicgui.gui.widgets.fields import Field, Form, Note, button, reason_note
from musicgui.project.scenario import Scenario
from musicgui.project.settings.conversion import converted, factor_to
from musicgui.project.settings.measures import units_of

_LONGEST = 12  # characters, which still suit an axis


class UnitRows:
    def __init__(self, form: Form[Scenario], document: Document) -> None:
        self._document, self._wanted, self._present = document, "", ""
        self._field = Field(lambda: document.scenario.unit, str, self._typed, reason_note())
        tip = "Such as mm or m. A number without a unit is in this one. Changing it offers to convert the scene."
        form.place("Length unit", self._field, tip)
        self._offer, self._question = QWidget(), Note(" ", QPalette.ColorRole.WindowText)
        self._convert = button("Convert", "All numbers change, so that the scene stays the same.", self._converted)
        column, row = QVBoxLayout(self._offer), QHBoxLayout()
        column.setContentsMargins(0, 0, 0, 4)
        column.addWidget(self._question)
        column.addLayout(row)
        row.addWidget(self._convert)
        row.addWidget(button("Only relabel", "All numbers stay, and now mean the new unit.", self._relabelled))
        row.addWidget(button("Keep", "Leave the unit as it is.", self._offer.hide))
        form.layout.addRow(self._offer)
        self._offer.hide()

    def _typed(self, text: str) -> None:
        scenario, self._wanted = self._document.scenario, text.strip()[:_LONGEST]
        if (factor := factor_to(scenario, self._wanted)) == 1:
            self._relabelled()
            return
        old, new = self._present, units_of(replace(scenario, unit=self._wanted)).unit
        self._question.say(f"Convert, so that 1 {old} becomes {factor:.6g} {new}? Or only relabel it as 1 {new}?")
        self._offer.show()
        self._convert.setFocus()

    def _relabelled(self) -> None:
        self._offer.hide()
        self._document.edit(replace(self._document.scenario, unit=self._wanted), "Relabel the length unit")

    def _converted(self) -> None:
        document = self._document
        cursor = document.cursor * factor_to(document.scenario, self._wanted)
        try:
            document.edit(converted(document.scenario, self._wanted), "Convert the length unit")
        except InputError as error:
            self._question.say(str(error))
        else:
            document.move_cursor(cursor)

    def refresh(self, unit: str, replaced: bool) -> None:
        if replaced or unit != self._present:
            self._offer.hide()
        self._present = unit
        self._field.setPlaceholderText(unit or "none")
