"""What lies over the views while they do not show the open document's result."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QWidget

from musicgui.gui.running.freshness import Freshness
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import button
from musicgui.gui.widgets.labels import STOP_TIP

_DIMMING = 0.55  # enough to notice, while markers can still be seen and dragged
_CURE_TIP = "Show the result of the scenario as it stands."
_BELOW_TABS = 48  # pixels


class Veil(QWidget):
    """A sibling of the views, so that it serves every one of them and is in no exported picture."""

    def __init__(self, views: QWidget, freshness: Freshness) -> None:
        super().__init__(views.parentWidget())
        self._views, self._freshness = views, freshness
        self.sign = QFrame(views.parentWidget())
        self.sign.setObjectName("sign")
        self.text = QLabel(textFormat=Qt.TextFormat.PlainText)
        self.text.setAccessibleName("State of the result")
        self.cure = button("Update", _CURE_TIP, freshness.cure)
        row = QHBoxLayout(self.sign)
        row.setContentsMargins(14, 6, 14, 6)
        row.setSpacing(12)
        row.addWidget(self.text)
        row.addWidget(self.cure)
        views.installEventFilter(self)
        freshness.changed.connect(self._follow)
        self._follow()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = QEvent.Type
        if event.type() in (kind.Resize, kind.Move, kind.Show, kind.Hide, kind.PaletteChange):
            self._follow()
        return False

    def _follow(self) -> None:
        mark, area, colours = self._freshness.mark, self._views.geometry(), theme.current()
        for widget in (self, self.sign):
            widget.setVisible(mark is not None and not self._views.isHidden())
        if mark is None:
            return
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents, not (mark.hides or mark.blocks))
        self.setGeometry(area)
        edge = colours.faint if mark.hides else colours.warning
        self.sign.setStyleSheet(
            f"#sign {{ background: {colours.window}; border: 1px solid {edge}; border-radius: 6px; }}"
            f"QLabel {{ color: {colours.text if mark.hides else colours.warning}; }}"
        )
        self.text.setText(self.fontMetrics().elidedText(mark.text, Qt.TextElideMode.ElideMiddle, area.width() - 200))
        self.cure.setText(mark.cure)
        self.cure.setToolTip(STOP_TIP if mark.provisional else _CURE_TIP)
        self.cure.setVisible(bool(mark.cure))
        self.sign.adjustSize()
        top = area.center().y() - self.sign.height() if mark.hides else area.top() + _BELOW_TABS
        self.sign.move(area.center().x() - self.sign.width() // 2, top)
        self.raise_()
        self.sign.raise_()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colour, mark = QColor(theme.current().canvas), self._freshness.mark
        colour.setAlphaF(1 if mark and mark.hides else 0 if mark and mark.provisional else _DIMMING)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour)
