"""Fields that edit one value. A value that cannot be used is marked at its field, with the reason."""

import html
from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QPalette, QStandardItemModel, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLabel, QLayout, QLineEdit, QPushButton, QWidget

from musicgui.base.errors import InputError
from musicgui.gui.widgets import theme
from musicgui.project.settings.schema import in_editor, value_at, with_value
from musicgui.units.quantities import Dimension, Units
from musicgui.units.setting import Setting

T = TypeVar("T")
W = TypeVar("W", bound=QWidget)
Role = QPalette.ColorRole
Commit = Callable[[T, str], None]
Edit = Callable[[T, Any], T]  # from a value and what the user entered, to the new value


def describe(widget: W, name: str, tip: str) -> W:
    widget.setAccessibleName(name)
    widget.setAccessibleDescription(tip)
    widget.setToolTip(f"<p>{html.escape(tip)}</p>")  # rich text wraps
    return widget


def button(text: str, tip: str, act: Callable[[], object]) -> QPushButton:
    made = describe(QPushButton(text, autoDefault=False), text.replace("&", "").rstrip("…"), tip)
    made.clicked.connect(lambda: act())
    return made


def check_box(text: str, tip: str) -> QCheckBox:
    return describe(QCheckBox(text), text, tip)


class Note(QLabel):
    """Plain wrapped text that takes no room while it is empty."""

    def __init__(self, text: str = "", role: Role = Role.PlaceholderText, name: str = "") -> None:
        super().__init__(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.setForegroundRole(role)
        self.setAccessibleName(name)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        if not text:
            self.hide()

    def say(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))


def reason_note() -> Note:
    return Note(role=Role.BrightText)


class Choice(QComboBox):
    def __init__(self, titles: Mapping[Any, str]) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.offer(titles)

    def offer(self, titles: Mapping[Any, str]) -> None:
        self.offer_groups({"": titles})

    def offer_groups(self, groups: Mapping[str, Mapping[Any, str]]) -> None:
        """List the choices in groups, each under a heading that cannot be chosen."""
        self.clear()
        model, bold = self.model(), self.font()
        assert isinstance(model, QStandardItemModel)
        bold.setBold(True)
        for group, titles in groups.items():
            if group:
                self.addItem(group)
                model.item(self.count() - 1).setFlags(Qt.ItemFlag.NoItemFlags)
                model.item(self.count() - 1).setFont(bold)
            for value, title in titles.items():
                self.addItem(title, value)
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)

    def choose(self, value: object) -> None:
        self.setCurrentIndex(max(self.findData(value), 0))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the editor must not change a setting


class Field(QLineEdit):
    """A text field. `check` raises InputError for text that cannot be used, and `commit` gets text that can."""

    def __init__(
        self, show: Callable[[], str], check: Callable[[str], object], commit: Callable[[str], None], reason: Note
    ) -> None:
        super().__init__()
        self._show, self._check, self._commit, self.reason = show, check, commit, reason
        self.invalid = False
        self._shown: str | None = None
        self.setMinimumWidth(48)
        self.textEdited.connect(self._judge)
        self.editingFinished.connect(self.finish)

    def refresh(self, force: bool = False) -> None:
        """Show the value, unless it is unchanged and the user is typing over it."""
        text = self._show()
        if force or text != self._shown:
            self._shown = text
            self.setText(text)
            self.setCursorPosition(0)
            self._mark("")
        elif self.invalid:  # another setting may have made it right
            self._judge()

    def _mark(self, reason: str) -> None:
        if reason or self.invalid:
            self.reason.say(reason)
            self.setStyleSheet(f"QLineEdit {{ border: 2px solid {theme.current().error}; }}" if reason else "")
        self.invalid = bool(reason)

    def _judge(self) -> None:
        try:
            self._check(self.text())
        except InputError as error:
            self._mark(in_editor(error))
        else:
            self._mark("")

    def finish(self) -> None:
        if self.text() != self._shown:
            self._judge()
            if not self.invalid:
                self._commit(self.text())
                self.refresh(force=True)

    def event(self, event: QEvent) -> bool:
        """Leave Undo and Redo to the window while nothing has been typed."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and self.text() == self._shown:
            keys = QKeySequence.StandardKey
            if event.matches(keys.Undo) or event.matches(keys.Redo):
                event.ignore()
                return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.text() != self._shown:
            self.refresh(force=True)
        else:
            super().keyPressEvent(event)


def _setter(path: str) -> Edit[Any]:
    return lambda holder, value: with_value(holder, path, value)


class Form(Generic[T]):
    """Rows that edit an immutable value. `commit` gets the new value and the edit's name."""

    def __init__(
        self, parent: QWidget, value: Callable[[], T], commit: Commit[T], units: Callable[[], Units] = Units
    ) -> None:
        self.units = units
        self.layout = QFormLayout(parent)
        self.layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.layout.setVerticalSpacing(4)
        self.layout.setContentsMargins(8, 6, 8, 6)
        self._value, self._commit = value, commit
        self._refreshers: list[Callable[[bool], object]] = []
        self._reasons: dict[QWidget, Note] = {}

    def refresh(self, force: bool = False) -> None:
        for refresher in self._refreshers:
            refresher(force)

    def add(self, label: str, widget: QWidget, tip: str, name: str = "") -> None:
        self.layout.addRow(label, describe(widget, name or label, tip))
        self.layout.labelForField(widget).setToolTip(widget.toolTip())

    def add_rows(self, *rows: QWidget | QLayout) -> None:
        for row in rows:
            self.layout.addRow(row)

    def set_label(self, widget: QWidget, text: str, dimension: Dimension | None = None) -> None:
        """Set a row's label, followed by the unit that a bare number is in."""
        if dimension and (symbol := self.units().symbol(dimension)):
            text += f" [{symbol}]"
        label = self.layout.labelForField(widget)
        assert isinstance(label, QLabel)
        label.setTextFormat(Qt.TextFormat.PlainText)
        label.setText(text)

    def set_visible(self, widget: QWidget, visible: bool) -> None:
        self.layout.setRowVisible(widget, visible)
        if widget in self._reasons and not visible:
            self._reasons[widget].hide()

    def loose_field(self, name: str, show: Callable[[T], str], put: Edit[T], reason: Note) -> Field:
        """Make a field that the caller places."""
        field = Field(
            lambda: show(self._value()),
            lambda text: put(self._value(), text),
            lambda text: self._commit(put(self._value(), text), f"Change {name}"),
            reason,
        )
        self._refreshers.append(field.refresh)
        return field

    def field(self, label: str, tip: str, show: Callable[[T], str], put: Edit[T], name: str = "") -> Field:
        return self.place(label, self.loose_field(name or label, show, put, reason_note()), tip, name)

    def place(self, label: str, field: Field, tip: str, name: str = "") -> Field:
        self.add(label, field, tip, name)
        self.layout.addRow(field.reason)
        self._reasons[field] = field.reason
        return field

    def setting(self, setting: Setting, check: Callable[[Any], object] = lambda value: None) -> QWidget:
        """Add the row of a described setting. `check` may refuse a typed value, by raising InputError."""
        title, tip, path = setting.title, setting.help, setting.path
        if setting.scalar is bool:
            return self.check(title, tip, path)
        if setting.choices:
            return self.choice(title, tip, setting.choices, attrgetter(path), _setter(path))

        def put(holder: T, text: str) -> T:
            check(value := setting.read(text, self.units()))
            return with_value(holder, path, value)

        field = self.field(title, tip, lambda holder: setting.show(value_at(holder, path), self.units()), put)
        field.setPlaceholderText(setting.empty)
        label = title + " [%]" * setting.percent
        self._refreshers.append(lambda force: self.set_label(field, label, setting.dimension))
        return field

    def choice(
        self, label: str, tip: str, titles: Mapping[Any, str], get: Callable[[T], Any], put: Edit[T], name: str = ""
    ) -> Choice:
        self.add(label, box := Choice(titles), tip, name)
        apply = self._bind(name or label, lambda value: box.choose(get(value)), put)
        box.activated.connect(lambda: apply(box.currentData()))
        return box

    def switch(self, label: str, tip: str, get: Callable[[T], bool], put: Edit[T]) -> QCheckBox:
        self.layout.addRow(box := check_box(label, tip))
        apply = self._bind(label, lambda value: box.setChecked(get(value)), put)
        box.clicked.connect(lambda: apply(box.isChecked()))
        return box

    def _bind(self, name: str, show: Callable[[T], None], put: Edit[T]) -> Callable[[Any], None]:
        """Keep the last row up to date, and return a function that commits a choice or says why it is refused."""
        self.layout.addRow(reason := reason_note())

        def apply(choice: Any) -> None:
            try:
                self._commit(put(self._value(), choice), f"Change {name}")
            except InputError as error:
                self.refresh()
                reason.say(in_editor(error))

        self._refreshers += [lambda force: show(self._value()), lambda force: reason.say("")]
        return apply

    def check(self, label: str, tip: str, path: str) -> QCheckBox:
        return self.switch(label, tip, attrgetter(path), _setter(path))
