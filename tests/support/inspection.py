"""Walks any window for what is cut off, and for words that belong to files and the command line."""

import re

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QTextDocumentFragment
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QComboBox,
    QDockWidget,
    QGraphicsTextItem,
    QGraphicsView,
    QGroupBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QMenu,
    QScrollArea,
    QStyle,
    QStyleOptionComboBox,
    QTabBar,
    QTableView,
    QTextEdit,
    QToolButton,
    QWidget,
)

# 1920 × 1080 at 150 %, less a title bar and a task bar. 1366 × 768 leaves more both ways.
SMALLEST = (1280, 650)
_ANY_WIDTH = ("The file's first rows",)  # a user's file may have any number of columns
_FILE_NAME = re.compile(r"\S*/\S*/\S+|[\w.-]+\.(?:csv|npz|mat|toml|json|s\d+p|h5|txt)\b")
_INTERNAL = re.compile(r"(?<![\w-])--[a-z][\w-]+|\b[a-z]{2,}_[a-z_]{2,}\b|\b[a-z]{3,}\.[a-z]{1,}\b(?!\.)|`[^`]+`")


def _widgets(window):
    return [window, *(each for each in window.findChildren(QWidget) if each.window() is window)]


def _name(widget):
    text = widget.text() if isinstance(widget, QLabel | QAbstractButton) else ""
    return f"{type(widget).__name__} {(widget.accessibleName() or text or widget.objectName())[:50]!r}"


def _room_for_text(box):
    box.initStyleOption(option := QStyleOptionComboBox())
    field = QStyle.SubControl.SC_ComboBoxEditField
    return box.style().subControlRect(QStyle.ComplexControl.CC_ComboBox, option, field, box).width()


def _cut_columns(table):
    header, model = table.horizontalHeader(), table.model()
    for column in range(model.columnCount()):
        title = str(model.headerData(column, Qt.Orientation.Horizontal))
        needs = [header.fontMetrics().size(0, title).width() + 4] * header.isVisible()
        for row in range(min(model.rowCount(), 20)):
            needs.append(table.fontMetrics().size(0, str(model.index(row, column).data() or "")).width() + 6)
        if not table.isColumnHidden(column) and max(needs, default=0) > table.columnWidth(column):
            yield f"cuts its column {title!r}"


def _faults(widget):
    width, measure = widget.width(), widget.fontMetrics().horizontalAdvance
    parent = None if widget.isWindow() else widget.parentWidget()
    scrolled = parent and isinstance(parent.parentWidget(), QAbstractScrollArea)
    placed = parent and not scrolled and not isinstance(widget, QTabBar | QDockWidget) and not widget.size().isEmpty()
    if placed and not parent.rect().adjusted(-1, -1, 1, 1).contains(widget.geometry()):
        yield "reaches out of its parent"
    if isinstance(widget, QLabel) and widget.text().strip():
        if widget.wordWrap() and widget.heightForWidth(width) > widget.height():
            yield "loses a line"
        if widget.minimumSizeHint().width() > width:
            yield f"is too narrow at {width} pixels"
    elif isinstance(widget, QToolButton) and isinstance(parent, QTabBar):
        yield "scrolls the tabs"
    elif widget.objectName() in ("qt_toolbar_ext_button", "qt_menubar_ext_button"):
        yield "hides what overflows"
    elif isinstance(widget, QAbstractButton) and widget.text():
        if (measure(widget.text()) + 4 if widget.property("tab") else widget.sizeHint().width()) > width:
            yield f"is too narrow at {width} pixels"
    elif isinstance(widget, QComboBox) and measure(widget.currentText()) > _room_for_text(widget):
        yield f"cuts {widget.currentText()!r}"
    elif isinstance(widget, QLineEdit) and measure(text := widget.text() or widget.placeholderText()) > width - 4:
        if not _FILE_NAME.search(text):
            yield f"cuts {text!r}"
    elif isinstance(widget, QAbstractScrollArea) and not isinstance(widget, QGraphicsView | QHeaderView):
        too_wide = isinstance(widget, QScrollArea) and widget.widget().width() > widget.viewport().width()
        if widget.accessibleName() not in _ANY_WIDTH and (too_wide or widget.horizontalScrollBar().maximum() > 0):
            yield "scrolls sideways"
        if isinstance(widget, QTableView):
            yield from _cut_columns(widget)


def cut_off(window):
    """A line for each thing that cannot be seen whole on the smallest screen."""
    lines = [f"{_name(each)} {fault}" for each in _widgets(window) if each.isVisible() for fault in _faults(each)]
    if window.width() > SMALLEST[0] or window.height() > SMALLEST[1]:
        lines.append(f"{_name(window)} takes {window.width()} × {window.height()}")
    return lines


def _texts(widget):
    yield from (widget.toolTip(), widget.statusTip(), widget.windowTitle(), widget.accessibleName())
    if isinstance(widget, QLabel | QAbstractButton):
        yield widget.text()
    elif isinstance(widget, QGroupBox):
        yield widget.title()
    elif isinstance(widget, QLineEdit):
        yield from (widget.text(), widget.placeholderText())
    elif isinstance(widget, QTextEdit):
        yield widget.toPlainText()
    elif isinstance(widget, QComboBox):
        for index in range(widget.count()):
            yield from (widget.itemText(index), widget.itemData(index, Qt.ItemDataRole.ToolTipRole))
    elif isinstance(widget, QTabBar):
        yield from map(widget.tabText, range(widget.count()))
    elif isinstance(widget, QGraphicsView):
        yield from (item.toPlainText() for item in widget.scene().items() if isinstance(item, QGraphicsTextItem))
    elif isinstance(widget, QTableView):
        model = widget.model()
        for role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            for column in range(model.columnCount()):
                yield model.headerData(column, Qt.Orientation.Horizontal, role)
                yield from (model.index(row, column).data(role) for row in range(min(model.rowCount(), 20)))


def internal_words(window, theirs=()):
    """Flags, and keys with an underscore or a dot, in any text, tooltip or menu, shown at present or not.

    `theirs` are the names in the user's own file.
    """
    for menu in window.findChildren(QMenu):
        menu.aboutToShow.emit()
    texts = [text for widget in _widgets(window) for text in _texts(widget)]
    texts += [text for each in window.findChildren(QAction) for text in (each.text(), each.toolTip(), each.statusTip())]
    plain = {
        QTextDocumentFragment.fromHtml(text).toPlainText() if "</" in text else text
        for text in texts
        if isinstance(text, str)
    }
    found = ((word, text) for text in plain for word in _INTERNAL.findall(_FILE_NAME.sub("", text)))
    return sorted(f"{word} in {text[:90]!r}" for word, text in found if word not in theirs)
