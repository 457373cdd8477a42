"""The table of true scatterers."""

import html
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QTableView

from musicgui.base.errors import InputError
from musicgui.gui.state import edits
from musicgui.gui.state.document import Document
from musicgui.gui.state.listing import length
from musicgui.gui.widgets import columns, theme
from musicgui.gui.widgets.fields import describe
from musicgui.project.scenario import Point
from musicgui.project.scenes import point_rows
from musicgui.project.settings.measures import units_of
from musicgui.project.settings.schema import in_editor
from musicgui.units.numerals import show_real
from musicgui.units.quantities import LENGTH, Units

if TYPE_CHECKING:
    from musicgui.project.scenes.error_bounds import ErrorBounds
Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

_TIPS = [
    *(f"The position along {axis}." for axis in "xyz"),
    "Type α (such as 1+i), or g = 0.5, or r = 0.05 for the radius of a sound-soft sphere, or in 2-D of a cylinder. "
    "A small |α| scatters strongly.",
    "A name of your own.",
    "The expected signal-to-noise ratio over all of F, in dB. Under about 11 dB no method can find a scatterer.",
    "The Cramér–Rao bound: the least rms position error that any unbiased method can have.",
]
_LABEL, _SNR, _BOUND = 4, 5, 6


class ScattererModel(QAbstractTableModel):
    refused = Signal(str)  # the reason, or "" once it no longer holds

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._points: tuple[Point, ...] = ()
        self._numbers: tuple[int, ...] = ()
        self._refused: tuple[int, int, str] | None = None  # row, column and text
        self.unit = ""
        self.error_bounds: ErrorBounds | None = None
        document.changed.connect(self._follow)

    def _follow(self) -> None:
        points = self._document.scenario.scene.scatterers
        numbers, self._numbers = self._numbers, self._document.numbers
        if (points, numbers) == (self._points, self._numbers):
            return
        only_cells = numbers == self._numbers and self._refused is None and self.error_bounds is None
        self._refused = self.error_bounds = None
        self.refused.emit("")
        if len(points) != len(self._points):
            self.beginResetModel()
            self._points = points
            self.endResetModel()
        elif only_cells and self._document.dragging:  # painting all rows would take a quarter of each update
            rows = [row for row, point in enumerate(points) if point != self._points[row]]
            self._points = points
            self.dataChanged.emit(self.index(rows[0], 0), self.index(rows[-1], _SNR - 1))
        else:
            self._points = points
            self.redraw()

    def forget_refused(self) -> None:
        self._refused = None
        self.refused.emit("")
        self.redraw()

    def redraw(self) -> None:
        if self._points:
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, self.rowCount() - 1)
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self.columnCount() - 1)

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self._points)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(_TIPS)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if index.column() < _SNR else Qt.ItemFlag.NoItemFlags)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return str(self._numbers[section]) if role == Role.DisplayRole and section < len(self._numbers) else None
        titles = [*(axis + f" [{self.unit}]" * bool(self.unit) for axis in "xyz"), "Strength", "Label", "SNR", "Bound"]
        return {int(Role.DisplayRole): titles[section], int(Role.ToolTipRole): _TIPS[section]}.get(role)

    def _expected(self, row: int, column: int, role: int) -> Any:
        if self.error_bounds is None:
            return None
        if role == Role.ForegroundRole:
            return QColor(theme.current().error if self.error_bounds.hidden[row] else theme.current().faint)
        snr = f"{self.error_bounds.snr[row]:.0f}".replace("inf", "∞") + " ⚠" * bool(self.error_bounds.hidden[row])
        bound = length(self.error_bounds.bound[row], self.unit)
        return (snr if column == _SNR else bound) if role == Role.DisplayRole else None

    def _text(self, point: Point, column: int, digits: int | None) -> str:
        """Write a cell. A small length has its own unit, and a bare number is in that of the column."""
        if column < 3 and self.unit:
            name, size = Units(self.unit).best(point.position[column], LENGTH)
            if size != 1:
                return f"{show_real(point.position[column] / size, digits or 12)} {name}"
        return point_rows.cells(point, digits)[column]

    def _tip(self, row: int) -> str:
        *position, strength, label = point_rows.cells(self._points[row])
        lines = [f"Scatterer {self._numbers[row]} {label}", f"({', '.join(position)}) {self.unit}", strength]
        if self.error_bounds:
            snr, bound = (self._expected(row, column, Role.DisplayRole) for column in (_SNR, _BOUND))
            lines += [f"Expected SNR [dB]: {snr}", f"Least position error of any method: {bound}"]
        return "<p style='white-space:pre'>" + "<br>".join(map(html.escape, [*lines, "Right-click to edit its label."]))

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.ToolTipRole:
            return self._tip(index.row())
        if index.column() >= _SNR:
            return self._expected(index.row(), index.column(), role)
        refused = self._refused if self._refused and self._refused[:2] == (index.row(), index.column()) else None
        if role in (Role.DisplayRole, Role.EditRole):
            digits = 5 if role == Role.DisplayRole else None
            return refused[2] if refused else self._text(self._points[index.row()], index.column(), digits)
        if refused and role in (Role.BackgroundRole, Role.ForegroundRole):
            return QColor(theme.current().error if role == Role.BackgroundRole else theme.current().canvas)
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        row, column = index.row(), index.column()
        scenario = self._document.scenario
        self._refused = None
        try:
            point = point_rows.with_cell(self._points[row], column, str(value), units_of(scenario))
            others = [other.position for number, other in enumerate(self._points) if number != row]
            if column < 3 and point.position in others:
                raise InputError("another scatterer is in the same place. Choose another position.")
        except InputError as error:
            self._refused = row, column, str(value)
            self.refused.emit(f"Scatterer {self._numbers[row]}: {in_editor(error)}")
        else:
            self.refused.emit("")
            self._document.edit(edits.with_point(scenario, row, **vars(point)), "Edit scatterer")
        self.redraw()
        return self._refused is None


class ScattererTable(QTableView):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.points = ScattererModel(document)
        self.setModel(self.points)
        self._following = False
        tip = "The true scatterers. Rows of x, y, z, strength and label can be pasted from a spreadsheet."
        describe(self, "Scatterers", tip)
        columns.prepare(self)
        self.horizontalHeader().moveSection(_LABEL, len(_TIPS) - 1)
        self.setFixedHeight(8 * self.verticalHeader().defaultSectionSize())
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._fit)
        for signal in (self.points.modelReset, self.points.headerDataChanged, document.changed, document.drag_ended):
            signal.connect(lambda *_: None if document.dragging else self._soon.start())
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction("Edit label", self.edit_label)
        document.selection_changed.connect(self._show_selection)
        self.points.modelReset.connect(self._show_selection)
        self.selectionModel().selectionChanged.connect(self._share_selection)

    def _fit(self, *, naming: bool = False) -> None:
        """Size the columns, hiding empty ones. Those that do not fit are in each row's tooltip."""
        scene = self._document.scenario.scene
        naming |= self.state() == QTableView.State.EditingState and self.currentIndex().column() == _LABEL
        named = naming or any(point.label for point in scene.scatterers)
        shown = [0, 1, *[2] * (scene.dimensions == 3), 3, *[_LABEL] * named]
        widths = {column: columns.wanted(self, column, 10 if column == _LABEL else 24) for column in shown}
        digit = self.fontMetrics().horizontalAdvance("0")
        if scene.scatterers:  # of fixed widths, since an update empties them for a moment
            widths |= {_SNR: 6 * digit, _BOUND: 8 * digit}
        columns.fit(self, widths, [_BOUND, _SNR])

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def edit_label(self) -> None:
        """Start editing the selected scatterer's label, and show that column for it."""
        if self.points.rowCount():
            self._fit(naming=True)
            self.setCurrentIndex(index := self.points.index(min(self._document.selected, default=0), _LABEL))
            self.edit(index)

    def _show_selection(self) -> None:
        self._following = True
        columns.select_rows(self, [row for row in self._document.selected if row < self.points.rowCount()])
        self._following = False

    def _share_selection(self) -> None:
        if not self._following:
            self._document.select(rows := columns.selected_rows(self))
            if len(rows) == 1:
                self._document.move_cursor(self._document.scenario.scene.scatterers[rows[0]].position)

    def finish_typing(self) -> None:
        if self.state() == QTableView.State.EditingState and (editor := self.focusWidget()):
            self.commitData(editor)
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def copy(self) -> None:
        points = self._document.scenario.scene.scatterers
        QApplication.clipboard().setText(point_rows.as_text([points[row] for row in self._document.selected] or points))

    def paste(self) -> None:
        """Paste over the rows from the selected one on, or after the last row if none is selected."""
        scenario = self._document.scenario
        points = list(scenario.scene.scatterers)
        start = min(self._document.selected, default=len(points))
        column = min(max(self.currentIndex().column(), 0), _LABEL) if self._document.selected else 0
        text, template = QApplication.clipboard().text(), edits.new_point(scenario, (0, 0, 0))
        try:
            pasted = point_rows.pasted(text, points[start:], template, column, units_of(scenario))
            points[start : start + len(pasted)] = pasted
            self._document.edit(edits.with_points(scenario, points), "Paste scatterers")
        except InputError as error:
            self.points.refused.emit(f"Nothing was pasted. {in_editor(error)}")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.key() == Qt.Key.Key_Escape:
            self.points.forget_refused()
        else:
            super().keyPressEvent(event)
