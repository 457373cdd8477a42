"""The import dialog: a preview that follows every choice. The file is read off the GUI thread, by the one reader."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QScrollArea,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.progress import Progress, part
from musicgui.data.measurements import Measurements
from musicgui.data.traces import Traces
from musicgui.gui.importing.import_choices import ImportChoices
from musicgui.gui.running.status import Activity
from musicgui.gui.running.worker import Job, Worker
from musicgui.gui.state.preferences import Preferences
from musicgui.gui.views.globe import Globe
from musicgui.gui.views.plots.matrices import matrix_map, show_matrix
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.widgets.fields import Choice, Note, describe, reason_note
from musicgui.gui.widgets.labels import side_titles
from musicgui.io import reading_once
from musicgui.io.choices.options import ReadOptions
from musicgui.io.choices.questions import Unanswered
from musicgui.io.format import FirstLook
from musicgui.io.importing import Imported, first_look
from musicgui.io.tables.columns import ROLES, Column, offered_units
from musicgui.notices import WINDOW, word
from musicgui.notices.fields import FIELDS, role_title
from musicgui.notices.window_terms import in_window
from musicgui.project.scenario import Source

_MAGNITUDE = "|F|, with gaps in grey"


@dataclass(frozen=True)
class _Preview:
    look: FirstLook | None = None
    measurement: Imported | None = None
    error: InputError | None = None

    @property
    def questions(self) -> Mapping[str, str | Finding]:
        if isinstance(self.error, Unanswered):
            return self.error.questions
        return self.measurement.assumed if self.measurement else {}

    @property
    def problem(self) -> str:
        """Word the error or the questions that belong to no field."""
        if not self.questions:
            return in_window(self.error or "")
        loose = [question for key, question in self.questions.items() if key not in FIELDS]
        return " ".join(word(asked, WINDOW) if isinstance(asked, Finding) else in_window(asked) for asked in loose)


def _preview(source: Source, progress: Progress) -> _Preview:
    looked = None
    try:
        looked = first_look(source.path, source.options, part(progress, 0, 0))
        return _Preview(looked, reading_once.read(source.path, source.options, progress))
    except InputError as error:
        return _Preview(looked, error=error)


def _magnitudes(data: Measurements | Traces) -> tuple[str, Array]:
    if isinstance(data, Traces):
        peaks = np.maximum(data.samples.max(axis=1), -data.samples.min(axis=1))
        return "Each trace's peak, with gaps in grey", data.pairs.spread(peaks, np.nan)
    return _MAGNITUDE, np.abs(data.matrix(0))


def _size(data: Measurements | Traces) -> str:
    if isinstance(data, Traces):
        first, last, delay = (f"{1e6 * seconds:.6g}" for seconds in (data.time[0], data.time[-1], data.delay))
        return (
            f"{len(data.pairs)} traces of {len(data.time)} samples, from {first} to {last} µs; "
            f"{len(data.observation)} receiving × {len(data.incidence)} transmitting positions. "
            f"The speed is {data.speed:.7g} m/s, and the delay {delay} µs."
        )
    observation, incidence = (
        f"{len(side)} {antennas if len(side.places) else directions}"
        for side, antennas, directions in (
            (data.observation, "receiving antennas", "observation directions"),
            (data.incidence, "transmitting antennas", "incidence directions"),
        )
    )
    share = 100 * data.measured[0].sum() / (len(data.observation) * len(data.incidence))
    return f"{observation} × {incidence}{' in 2-D' * (data.dimensions == 2)}, {share:.{int(share < 10)}f} % measured."


class ImportDialog(QDialog):
    chosen = Signal(object)  # a Source

    def __init__(self, parent: QWidget, source: Source, preferences: Preferences) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {source.path.name}")
        self.source, self._preferences = source, preferences
        self._may_recall = source.options == ReadOptions(members=source.options.members)
        self.preview = _Preview()
        self._clicked = False  # a press on Import ended an edit, and so disabled the button before its release
        self.worker = Worker(self)
        self.table, self.globe, plots = QTableWidget(), Globe(), Plots("Magnitude of F")
        self.table.setAccessibleName("The file's first rows")
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.magnitude = matrix_map(plots, 0, 0, _MAGNITUDE)
        plots.apply_theme()
        self._pictures = self.globe, plots
        self.choices = ImportChoices(lambda: self.source.options, self.set_options, source.path.parent)
        side = self._side = QScrollArea(widgetResizable=True)
        side.setFrameShape(QFrame.Shape.NoFrame)
        side.setWidget(self.choices)
        side.setMinimumWidth(self.fontMetrics().horizontalAdvance("0") * 62)
        self.problem, self.summary, self.recalled = reason_note(), Note(), Note()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.accept_button = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        footer = QHBoxLayout()
        footer.addWidget(Activity(self.worker, self._stop_reading))
        footer.addWidget(buttons, 1)
        grid = self._grid = QGridLayout(self)
        grid.addWidget(self.table, 0, 0, 1, 2)
        grid.addWidget(self.globe, 1, 0)
        grid.addWidget(plots, 1, 1)
        grid.addWidget(side, 0, 2, 2, 1)
        for row, note in enumerate((self.recalled, self.problem, self.summary), 2):
            grid.addWidget(note, row, 0, 1, 3)
        grid.addLayout(footer, 5, 0, 1, 3)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(0, 1)
        grid.setRowStretch(1, 1)
        self.resize(QDialog.size(self).expandedTo(parent.size() * 0.94))
        self.choices.refresh(None, None, {})
        self.set_options(source.options)

    def set_options(self, options: ReadOptions) -> None:
        source = self.source = Source(self.source.path, options)
        self._clicked = self.accept_button.hasFocus() and bool(QApplication.mouseButtons() & Qt.MouseButton.LeftButton)
        self.accept_button.setEnabled(False)
        self.worker.submit(Job(partial(_preview, source), self._show, lambda error: self._show(_Preview(error=error))))

    def _stop_reading(self) -> None:
        self.worker.cancel()
        self.problem.say("Reading was cancelled. Change a setting to read again.")

    def _show(self, preview: _Preview) -> None:
        recalled = self._may_recall and preview.look and self._preferences.import_choices(preview.look.signature)
        self._may_recall = False
        if recalled:
            self.recalled.say(
                "These are your choices for the last file with the same header. Check that they still hold."
            )
            self.set_options(replace(recalled, members=self.source.options.members))
            return
        self.preview, measurement, questions = preview, preview.measurement, preview.questions
        self.choices.refresh(preview.look, measurement, questions, preview.error)
        if asked := [row for key, row in self.choices.rows.items() if key in questions]:
            QTimer.singleShot(0, self, partial(self._side.ensureWidgetVisible, asked[0]))  # once the rows are laid out
        if preview.look:
            self._show_table(preview.look)
        self.problem.say(preview.problem)
        self.accept_button.setEnabled(measurement is not None and not questions)
        for picture in self._pictures:
            picture.setVisible(measurement is not None)
        self._grid.setRowStretch(1, measurement is not None)
        if measurement is None:
            self.globe.clear()
            self.magnitude.clear()
            self.magnitude.label("", "", "")
            self.summary.say("The preview appears once the questions are answered." * bool(questions))
            return
        data = measurement.data
        self.globe.show_apertures(*data.sides)
        title, magnitudes = _magnitudes(data)
        self.magnitude.label(title, *side_titles(*data.sides)[::-1])
        show_matrix(self.magnitude, magnitudes)
        notes = [word(finding, WINDOW) for finding in data.findings if finding not in questions.values()]
        self.summary.say(" ".join([_size(data), *notes]))
        if self._clicked and not questions:
            self.accept()

    def _show_table(self, looked: FirstLook) -> None:
        controls = ["Role", "Unit"] * bool(looked.columns)
        self.table.setRowCount(0)
        self.table.setColumnCount(len(looked.names))
        self.table.setRowCount(len(controls) + len(looked.rows))
        self.table.setHorizontalHeaderLabels([name or str(number) for number, name in enumerate(looked.names, 1)])
        self.table.setVerticalHeaderLabels(controls + [str(number + 1) for number in range(len(looked.rows))])
        for row, cells in enumerate(looked.rows, len(controls)):
            for column, text in enumerate(cells[: len(looked.names)]):
                self.table.setItem(row, column, QTableWidgetItem(text[:60]))
        for described in looked.columns:
            role = Choice({name: role_title(name) for name in ROLES})
            unit = Choice({name: name or "—" for name in ["", *offered_units(described)]})
            describe(
                role,
                f"Role of {described.title}",
                "Travel: the way that the incident wave goes. Source: where it comes from. Incidence: one of those "
                "two. θ is from +z, elevation from the x–y plane. Distance: how far away, along the angles.",
            )
            describe(unit, f"Unit of {described.title}", "The unit that this column's numbers are in.")
            role.setMinimumContentsLength(12)
            role.choose(described.role)
            unit.choose(described.unit)
            unit.setEnabled(unit.count() > 1)
            role.activated.connect(lambda _, described=described, box=role: self._assign(described, box.currentData()))
            unit.activated.connect(
                lambda _, described=described, box=unit: self._assign(
                    described, f"{described.role} [{box.currentData()}]"
                )
            )
            self.table.setCellWidget(0, described.index, role)
            self.table.setCellWidget(1, described.index, unit)
        self.table.resizeColumnsToContents()

    def _assign(self, column: Column, choice: str) -> None:
        """Set a column's role, by name if that is unique, so that it also fits reordered columns."""
        names = self.preview.look.names if self.preview.look else []
        key = column.name if column.name and names.count(column.name) == 1 else str(column.index + 1)
        roles = dict(self.source.options.columns) | {key: choice}
        self.set_options(replace(self.source.options, columns=tuple(roles.items())))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in a field ends that field, not the dialog."""
        if not (event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and isinstance(self.focusWidget(), QLineEdit)):
            super().keyPressEvent(event)

    def done(self, result: int) -> None:
        self.worker.stop()
        super().done(result)
        if result == QDialog.DialogCode.Accepted and self.preview.look:
            self._preferences.keep_import_choices(self.preview.look.signature, self.source.options)
            self.chosen.emit(self.source)
