"""One row of the import dialog. Its question shares a frame with its field."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QButtonGroup, QCheckBox, QFileDialog, QFrame, QHBoxLayout, QRadioButton, QWidget

from musicgui.base.errors import InputError
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import Choice, Field, Form, Note, describe
from musicgui.io.choices.keywords import read_options
from musicgui.io.choices.options import ReadOptions
from musicgui.notices.fields import FIELDS
from musicgui.notices.window_terms import in_window
from musicgui.units import symbols
from musicgui.units.numerals import show_real

_BROWSE = "\0browse"


class Row(QFrame):
    def __init__(self, options: Callable[[], ReadOptions], commit: Callable[[ReadOptions], None]) -> None:
        super().__init__()
        self.setObjectName("row")
        self.form = Form(self, options, lambda value, name: commit(value))
        self.form.layout.setContentsMargins(6, 3, 6, 3)
        self.note = Note(role=QPalette.ColorRole.WindowText)
        self.ask("")

    def add(self, label: str, widget: QWidget, tip: str) -> None:
        self.form.add(label, widget, tip)
        self._finish(widget)

    def _finish(self, widget: QWidget) -> None:
        self.label = self.form.layout.labelForField(widget)
        self.form.layout.addRow(self.note)

    def ask(self, text: str, *, needed: bool = True) -> None:
        """Show a question in this row. One that is not `needed` for the import is a grey reminder."""
        self.note.say(text)
        colour = QColor(theme.current().warning if needed else theme.current().faint)
        rgb = f"{colour.red()}, {colour.green()}, {colour.blue()}"
        look = f"rgb({rgb}); background: rgba({rgb}, 28)" if text else "transparent"
        self.setStyleSheet(f"#row {{ border-radius: 4px; border: 1px solid {look}; }}")


def _as_text(held: object, key: str) -> str:
    if isinstance(held, tuple):
        return "; ".join(_as_text(item, key) for item in held)
    if isinstance(held, float) and key == "frequency":
        return symbols.show_frequency(held)
    return show_real(held, 10) if isinstance(held, float) else "" if held is None else str(held)


class OptionRow(Row):
    """What is typed or chosen is read as the command line reads it."""

    def __init__(
        self,
        key: str,
        options: Callable[[], ReadOptions],
        commit: Callable[[ReadOptions], None],
        folder: Path,
        file_kinds: str,
    ) -> None:
        super().__init__(options, commit)
        self._key, self._spec, self._options, self._commit = key, (spec := FIELDS[key]), options, commit
        self._folder, self._file_kinds = folder, file_kinds
        self.radios: dict[str, QRadioButton] = {}
        self.box = Choice({})
        self.box.activated.connect(self._chosen)
        self.widget: QWidget = self.box
        if spec.kind in ("text", "several"):
            tip = spec.tip + " Put semicolons between values." * (spec.kind == "several")
            self.widget = self.form.field(spec.label, tip, lambda held: _as_text(getattr(held, key), key), self._typed)
            self._finish(self.widget)
            describe(self.box, f"Answers for {spec.label}", "The values that the file suggests.")
            self.form.layout.addRow("", self.box)
            return
        if spec.kind == "switch":
            self.widget = switch = QCheckBox()
            switch.clicked.connect(lambda on: commit(self._with(on or None)))
        elif spec.kind == "radios":
            self.widget = self._radios()
        self.add(spec.label, self.widget, spec.tip)

    def _radios(self) -> QWidget:
        row = QHBoxLayout(holder := QWidget())
        row.setContentsMargins(0, 0, 0, 0)
        self._group = QButtonGroup(self)
        for value, title in self._spec.titles.items():
            radio = self.radios[value] = QRadioButton(title)
            describe(radio, title, self._spec.tip)
            radio.clicked.connect(lambda _=False, value=value: self._commit(self._with(value)))
            self._group.addButton(radio)
            row.addWidget(radio)
        return holder

    def tick(self, value: str | None) -> None:
        self._group.setExclusive(False)
        for choice, radio in self.radios.items():
            radio.setChecked(choice == value)
        self._group.setExclusive(True)

    def _with(self, value: object) -> ReadOptions:
        return replace(self._options(), **{self._key: getattr(read_options({self._key: value}), self._key)})

    def _typed(self, _: ReadOptions, text: str) -> ReadOptions:
        parts = [part.strip() for part in text.split(";") if part.strip()]
        return self._with((parts if self._spec.kind == "several" else text.strip()) or None)

    def _chosen(self, index: int) -> None:
        value = self.box.itemData(index)
        if value == _BROWSE:
            title = f"Choose a file for “{self._spec.label}”"
            name = QFileDialog.getOpenFileName(self, title, str(self._folder), self._file_kinds)[0]
            self._commit(self._with(Path(name)) if name else self._options())
        elif value is not None:  # None stands for what is held already
            try:
                self._commit(self._with(int(value) if value and self._key == "dimensions" else value or None))
            except InputError as error:
                self.ask(in_window(error))

    def refresh(self, offered: Sequence[str], read: str, asked: bool) -> None:
        """Show the option. `offered` lists the file's own answers, and `read` is what the reader used."""
        spec, held = self._spec, getattr(self._options(), self._key)
        unset = read if read and not held else spec.unset
        titles: dict[str | None, str] = {"": "Choose…" if asked else unset}
        names = offered or (symbols.offered(symbols.LENGTHS) if self._key == "length_unit" else ())
        titles |= {name: spec.titles.get(name, name) for name in (*spec.titles, *names)}
        value = str(held) if isinstance(held, int | str) else None if held else ""
        if value not in titles:
            titles[value] = value or getattr(held, "name", "As listed")
        self.box.offer(titles | ({_BROWSE: "From a file…"} if spec.kind == "file" else {}))
        self.box.setCurrentIndex(list(titles).index(value))
        self.form.refresh()
        if isinstance(self.widget, Field):
            self.widget.setPlaceholderText("Needed" if asked else unset)
            self.form.set_visible(self.box, bool(offered))
        elif isinstance(self.widget, QCheckBox):
            self.widget.setChecked(bool(held))
