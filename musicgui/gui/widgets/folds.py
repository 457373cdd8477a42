"""A group of settings that folds into one line."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QPointF, QRect, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QWidget

from musicgui.gui.state.preferences import Preferences
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import Field, describe
from musicgui.gui.widgets.layouts import TIGHT, vbox

_INDENT = 20  # pixels, for the arrow


class _Header(QAbstractButton):
    """The button that opens the group. While the group is folded, it shows the summary after the title."""

    def __init__(self) -> None:
        super().__init__(checkable=True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.summary = ""
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(100, self.fontMetrics().height() + 8)

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, bold, middle = self.palette(), self.font(), Qt.AlignmentFlag.AlignVCenter
        bold.setBold(True)
        with QPainter(self) as painter:
            shaded = self.rect() if self.underMouse() or self.hasFocus() else QRect(0, 0, self.width(), 1)
            painter.fillRect(shaded, theme.faded(palette.placeholderText().color(), 70))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(palette.windowText().color(), 1.4))
            arrow = ((-4, -2), (0, 2), (4, -2)) if self.isChecked() else ((-2, -4), (2, 0), (-2, 4))
            painter.drawPolyline([QPointF(_INDENT / 2 + x, self.height() / 2 + y) for x, y in arrow])
            painter.setFont(bold)
            painter.drawText(room := self.rect().adjusted(_INDENT, 0, -4, 0), middle, self.text())
            if not self.isChecked():
                room.setLeft(_INDENT + painter.fontMetrics().horizontalAdvance(self.text()) + 10)
                painter.setFont(self.font())
                painter.setPen(palette.placeholderText().color())
                shown = self.fontMetrics().elidedText(self.summary, Qt.TextElideMode.ElideRight, room.width())
                painter.drawText(room, middle, shown)


class Fold(QWidget):
    """A group that opens for an error, and for a setting that has left its default since the user folded it."""

    def __init__(self, title: str, tip: str, preferences: Preferences) -> None:
        super().__init__()
        self._name, self._tip, self._preferences = title, tip, preferences
        self._unusual: set[str] = set()
        self.header, self.body = _Header(), QWidget()
        self.header.setText(title)
        vbox(self.header, self.body, on=self, margins=TIGHT, spacing=0)
        self.body.hide()
        self.header.toggled.connect(self.body.setVisible)
        self.header.clicked.connect(self._clicked)

    def _in_error(self) -> bool:
        return any(field.invalid and not field.isHidden() for field in self.body.findChildren(Field))

    def _clicked(self, unfolded: bool) -> None:
        """Fold or unfold, and remember either that the group is open or which changed settings it hides."""
        for field in self.body.findChildren(Field):
            field.finish()
        if not unfolded and self._in_error():
            self.unfold()
            return
        self.header.setChecked(unfolded)
        kept = self._preferences.get("folds", dict[str, Any]())
        self._preferences.set("folds", kept | {self._name: unfolded or sorted(self._unusual)})

    def unfold(self) -> None:
        self.header.setChecked(True)

    def refresh(self, summary: Iterable[str], unusual: Iterable[str], replaced: bool) -> None:
        """Show the summary, and open for new `unusual` settings. Only the user or another scenario folds it."""
        self.header.summary = ", ".join(filter(None, summary))
        describe(self.header, f"Show {self._name.lower()}", f"{self._tip} Now: {self.header.summary}.")
        self.header.update()
        before, self._unusual = self._unusual, set(unusual)
        if replaced:
            kept = self._preferences.get("folds", dict[str, Any]()).get(self._name)
            seen = set(map(str, kept)) if isinstance(kept, list) else set()
            self.header.setChecked(kept is True or not self._unusual <= seen)
        elif self._unusual - before or self._in_error():
            self.unfold()
