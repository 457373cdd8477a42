"""Frames the views: two side by side, of which either can take all the room, and tabs that wrap."""

from functools import partial

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QToolButton, QWidget

from musicgui.gui.widgets.fields import describe
from musicgui.gui.widgets.icons import icon
from musicgui.gui.widgets.layouts import hbox, vbox

SHARES = {"solid": 0.57, "flat": 0.33}  # of the width, for the 3-D view, by the region's shape
_PADDING = 7  # pixels on each side of a title


class Split(QSplitter):
    filled = Signal(bool)

    def __init__(self) -> None:
        super().__init__(childrenCollapsible=False)
        self.filling: int | None = None  # the view that has all the room
        self.shares = dict(SHARES)
        self.buttons: list[QToolButton] = []
        self._names: list[str] = []
        self._shape = "solid"
        self.splitterMoved.connect(self._keep_share)

    def add_view(self, view: QWidget, title: QWidget, name: str) -> None:
        index, button = self.count(), QToolButton()
        button.setIconSize(QSize(16, 16))
        button.setProperty("flat", True)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.clicked.connect(lambda: self.fill(index if self.filling is None else None))
        self.buttons.append(button)
        self._names.append(name)
        header = hbox((title, 1))
        header.addWidget(button, 0, Qt.AlignmentFlag.AlignTop)
        vbox(header, (view, 1), on=(side := QWidget()), margins=(0, 1, 0, 0), spacing=1)
        self.addWidget(side)
        self._label_buttons()

    def fill(self, index: int | None) -> None:
        """Give one view all the room, or with None show both again."""
        if index != self.filling:
            self.filling = index
            for place in range(self.count()):
                if side := self.widget(place):
                    side.setVisible(index in (None, place))
            self._label_buttons()
            self.filled.emit(index is not None)
            self.share_out()

    def set_flat(self, flat: bool) -> None:
        """Share the width for a flat region, whose slice is the main picture, or for a volume."""
        if (shape := "flat" if flat else "solid") != self._shape:
            self._shape = shape
            self.share_out()

    def share_out(self) -> None:
        share = self.shares[self._shape]
        self.setSizes([round(10_000 * share), round(10_000 * (1 - share))])

    def _keep_share(self) -> None:
        self.shares[self._shape] = self.sizes()[0] / sum(self.sizes())

    def _label_buttons(self) -> None:
        for button, name in zip(self.buttons, self._names, strict=True):
            button.setIcon(icon("fill" if self.filling is None else "back"))
            if self.filling is None:
                describe(button, f"Enlarge {name}", f"Fill the window with {name}.")
            else:
                describe(button, "Back to all views", "Show the other views and the panels again. Esc does so too.")


class TabStrip(QWidget):
    """Replaces the bar of `tabs`. It goes on in another row, so that no tab is hidden behind scroll arrows."""

    def __init__(self, tabs: QTabWidget) -> None:
        super().__init__()
        self._tabs = tabs
        tabs.tabBar().hide()
        self.buttons: dict[str, QToolButton] = {}
        for index in range(tabs.count()):
            button = QToolButton(self)
            button.setAutoExclusive(True)
            button.setText(title := tabs.tabText(index))
            button.setCheckable(True)
            button.setProperty("tab", True)
            button.clicked.connect(partial(tabs.setCurrentIndex, index))
            self.buttons[title] = button
        tabs.currentChanged.connect(self.follow)
        self.follow()

    def follow(self) -> None:
        """Call it when tabs have been shown or hidden."""
        x, y, height = 0, 0, self.fontMetrics().height() + 10
        for index, button in enumerate(self.buttons.values()):
            button.setVisible(shown := self._tabs.isTabVisible(index))
            button.setChecked(index == self._tabs.currentIndex())
            if shown:
                width = self.fontMetrics().horizontalAdvance(button.text()) + 2 * _PADDING
                if x and x + width > self.width():
                    x, y = 0, y + height
                button.setGeometry(QRect(x, y, width, height))
                x += width
        self.setFixedHeight(y + height)

    def sizeHint(self) -> QSize:
        return QSize(200, self.height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.follow()
