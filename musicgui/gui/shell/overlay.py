"""Dims or hides the views while they do not show the open document's result, and says why."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QLabel, QWidget

from musicgui.gui.running.freshness import Freshness
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import button
from musicgui.gui.widgets.labels import STOP_TIP
from musicgui.gui.widgets.layouts import hbox

_DIMMING = 0.55  # enough to notice, while markers can still be seen and dragged
_UPDATE_TIP = "Show the result of the scenario as it stands."
_BELOW_TABS = 48  # pixels


class Overlay(QWidget):
    """Covers the views. It is their sibling, not their child, so it appears in no exported picture."""

    def __init__(self, views: QWidget, freshness: Freshness) -> None:
        super().__init__(views.parentWidget())
        self._views, self._freshness = views, freshness
        self.sign = QFrame(views.parentWidget())
        self.sign.setObjectName("sign")
        self.text = QLabel(textFormat=Qt.TextFormat.PlainText)
        self.text.setAccessibleName("State of the result")
        self.remedy = button("Update", _UPDATE_TIP, freshness.remedy)
        hbox(self.text, self.remedy, on=self.sign, margins=(14, 6, 14, 6), spacing=12)
        views.installEventFilter(self)
        freshness.changed.connect(self._follow)
        self._follow()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = QEvent.Type
        if event.type() in (kind.Resize, kind.Move, kind.Show, kind.Hide, kind.PaletteChange):
            self._follow()
        return False

    def _follow(self) -> None:
        """Place the overlay and its sign over the views, for the present status."""
        status, area, colours = self._freshness.status, self._views.geometry(), theme.current()
        for widget in (self, self.sign):
            widget.setVisible(status is not None and not self._views.isHidden())
        if status is None:
            return
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents, not (status.hides or status.blocks))
        self.setGeometry(area)
        edge = colours.faint if status.hides else colours.warning
        self.sign.setStyleSheet(
            f"#sign {{ background: {colours.window}; border: 1px solid {edge}; border-radius: 6px; }}"
            f"QLabel {{ color: {colours.text if status.hides else colours.warning}; }}"
        )
        self.text.setText(self.fontMetrics().elidedText(status.text, Qt.TextElideMode.ElideMiddle, area.width() - 200))
        self.remedy.setText(status.remedy)
        self.remedy.setToolTip(STOP_TIP if status.provisional else _UPDATE_TIP)
        self.remedy.setVisible(bool(status.remedy))
        self.sign.adjustSize()
        top = area.center().y() - self.sign.height() if status.hides else area.top() + _BELOW_TABS
        self.sign.move(area.center().x() - self.sign.width() // 2, top)
        self.raise_()
        self.sign.raise_()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colour, status = QColor(theme.current().canvas), self._freshness.status
        colour.setAlphaF(1 if status and status.hides else 0 if status and status.provisional else _DIMMING)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour)
