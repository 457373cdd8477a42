"""Fits a table's columns into its width, so that it never scrolls sideways, and selects its rows."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtWidgets import QHeaderView, QTableView

_PADDING = 12  # pixels: a cell's margins and its grid line
_SAMPLED = 100  # rows; a longer text further down is elided, and its tooltip has it whole


def prepare(table: QTableView) -> None:
    """Set a table up for compact rows, and for widths that `fit` decides."""
    table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    table.setTabKeyNavigation(False)
    table.setWordWrap(False)
    for header in (table.horizontalHeader(), table.verticalHeader()):
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setHighlightSections(False)
        header.setMinimumSectionSize(1)
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 5)
    table.verticalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)
    table.verticalHeader().setMinimumWidth(table.fontMetrics().horizontalAdvance("0") * 3)


def wanted(table: QTableView, column: int, most_letters: int = 24) -> int:
    """Return the width that shows a column's title and cells whole."""
    model, metrics = table.model(), table.fontMetrics()
    texts = {model.index(row, column).data() or "" for row in range(min(model.rowCount(), _SAMPLED))}
    texts = {text[:most_letters] for text in texts} | {model.headerData(column, Qt.Orientation.Horizontal) or ""}
    return max(map(metrics.horizontalAdvance, texts)) + _PADDING


def fit(table: QTableView, widths: Mapping[int, int], spare: Sequence[int]) -> None:
    """Show the columns of `widths`, dropping those of `spare`, first to last, until the others have room."""
    room, kept = table.viewport().width(), dict(widths)
    for column in spare:
        if sum(kept.values()) > room:
            kept.pop(column, None)
    limit = max(kept.values(), default=0)
    while limit > 1 and sum(min(width, limit) for width in kept.values()) > room:  # the widest give way first
        limit -= 1
    kept = {column: min(width, limit) for column, width in kept.items()}
    extra, odd = divmod(max(room - sum(kept.values()), 0), len(kept) or 1)
    for column in range(table.model().columnCount()):
        table.setColumnHidden(column, column not in kept)
    for place, (column, width) in enumerate(kept.items()):
        table.setColumnWidth(column, width + extra + (place < odd))


def selected_rows(table: QTableView) -> list[int]:
    return sorted(index.row() for index in table.selectionModel().selectedRows())


def select_rows(table: QTableView, rows: list[int]) -> None:
    if rows != selected_rows(table):
        selection, flag, model = QItemSelection(), QItemSelectionModel.SelectionFlag, table.model()
        for row in rows:
            selection.select(model.index(row, 0), model.index(row, 0))
        table.selectionModel().select(selection, flag.ClearAndSelect | flag.Rows)
        table.selectionModel().setCurrentIndex(model.index(rows[0] if rows else -1, 0), flag.NoUpdate)
