"""The table of found scatterers, and of the true ones that were missed."""

import html
from typing import cast

from PySide6.QtCore import QEvent, QPoint, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QKeyEvent, QKeySequence, QPalette, QResizeEvent
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem

from musicgui.gui.state import listing
from musicgui.gui.state.document import Document
from musicgui.gui.widgets import columns, theme
from musicgui.gui.widgets.fields import describe

_OPTIONAL = "Height", "SNR [dB]", "Error", "Label", "α"  # the order in which columns leave a narrow table
_COPY = QKeySequence.StandardKey.Copy
_TEXT_COLUMNS = "Note", "Label"
_PADDING = 6  # pixels to a column, where there is room
_LABEL_LETTERS = 14
_DIMMED = 89  # the opacity, out of 255, of numbers that are out of date
_TIPS = {
    "α": "The strength, in the scenario's own length unit and at the first frequency. A small |α| scatters strongly. "
    "It has one standard error, and is unknown where the data do not determine it.",
    "Height": "The image's value at the peak.",
    "SNR [dB]": "Its energy in the data, over the noise.",
    "Error": "The distance from the true scatterer of the same number.",
    "Note": "A scatterer is confident unless this says that it is provisional or doubtful, has a rival or was missed. "
    "Known, searched, count and dismissed mark what you imposed.",
    "Label": "The label of the true scatterer.",
}


class FoundTable(QTableWidget):
    copy_wanted = Signal()
    dismissal_wanted = Signal()
    menu_wanted = Signal(QPoint)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.rows: list[listing.Row] = []
        self._titles: list[str] = []
        self._widths: dict[int, int] = {}
        describe(
            self,
            "Found scatterers",
            "Positions with one standard error. Click a row to go there; right-click to steer.",
        )
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        columns.prepare(self)
        self.itemSelectionChanged.connect(self._share_selection)
        self.cellClicked.connect(self._share_selection)  # the crosshair may have left a row that is still selected
        document.selection_changed.connect(self._show_selection)

    def _width_of(self, widths: list[int]) -> int:
        beside = self.verticalHeader().sizeHint().width() + self.verticalScrollBar().sizeHint().width()
        return sum(widths) + beside + _PADDING * (len(widths) + 2)

    @property
    def wanted_width(self) -> int:
        return self._width_of(list(self._widths.values()))

    @property
    def least_width(self) -> int:
        """The width that the positions, α and the notes need."""
        kept = [width for column, width in self._widths.items() if self._titles[column] not in _OPTIONAL[:-1]]
        return self._width_of(kept)

    def show_rows(self, rows: list[listing.Row], *, dimmed: bool) -> None:
        """Fill the table. It is `dimmed` while the result is out of date."""
        self.rows, self._titles, colours = rows, listing.titles(rows), theme.current()
        palette, faded = QPalette(), theme.faded(colours.text, _DIMMED)
        (italic := self.font()).setItalic(True)
        if dimmed:
            palette.setColor(QPalette.ColorRole.Highlight, QColor(colours.window))
            palette.setColor(QPalette.ColorRole.HighlightedText, QColor(colours.faint))
        self.setPalette(palette)
        self.blockSignals(True)
        self.setColumnCount(len(self._titles))
        self.setRowCount(len(rows))
        self.setVerticalHeaderLabels([str(row.number) for row in rows])
        for column, title in enumerate(self._titles):
            self.setHorizontalHeaderItem(column, item := QTableWidgetItem(title))
            item.setToolTip(_TIPS.get(title, "The position, with one standard error."))
        for index, row in enumerate(rows):
            lines = [f"Scatterer {row.number} {row.cells['Label']}", *row.details]
            tip = "<p style='white-space:pre'>" + "<br>".join(map(html.escape, lines))
            for column, title in enumerate(self._titles):
                self.setItem(index, column, item := QTableWidgetItem(row.cells.get(title, "–")))
                side = Qt.AlignmentFlag.AlignLeft if title in _TEXT_COLUMNS else Qt.AlignmentFlag.AlignRight
                item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
                item.setToolTip(tip)
                if dimmed:
                    item.setForeground(faded)
                elif row.dismissed:
                    item.setForeground(QColor(colours.faint))
                    item.setFont(italic)
                elif not (row.found and row.found.confident):
                    item.setForeground(QColor(colours.warning if title == "Note" else colours.faint))
        self.blockSignals(False)
        self._widths = {
            column: columns.wanted(self, column, _LABEL_LETTERS if title == "Label" else 40)
            for column, title in enumerate(self._titles)
        }
        self._fit()
        self._show_selection()

    def _fit(self) -> None:
        columns.fit(self, self._widths, [self._titles.index(title) for title in _OPTIONAL if title in self._titles])

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _share_selection(self) -> None:
        """Pass the table's selection to the document, and move the crosshair to a single row."""
        chosen = [self.rows[index] for index in columns.selected_rows(self)]
        self._document.select_numbers(row.number for row in chosen)
        if len(chosen) == 1:
            self._document.move_cursor(chosen[0].position)

    def _show_selection(self) -> None:
        chosen = [index for index, row in enumerate(self.rows) if row.number in self._document.selected_numbers]
        self.blockSignals(True)
        columns.select_rows(self, chosen)
        self.blockSignals(False)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if (index := self.rowAt(event.pos().y())) >= 0 and index not in columns.selected_rows(self):
            self.selectRow(index)
        self.menu_wanted.emit(event.globalPos())

    def _dismisses(self, event: QKeyEvent) -> bool:
        """Tell whether this is Delete on a found scatterer. On a missed one it still deletes that from the scene."""
        found = any(self.rows[index].found for index in columns.selected_rows(self))
        return found and event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)

    def event(self, event: QEvent) -> bool:
        key = cast(QKeyEvent, event)
        if event.type() == QEvent.Type.ShortcutOverride and (key.matches(_COPY) or self._dismisses(key)):
            event.accept()  # else the menu's Copy and Delete would take the true scatterers
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(_COPY):
            self.copy_wanted.emit()
        elif self._dismisses(event):
            self.dismissal_wanted.emit()
        else:
            super().keyPressEvent(event)
