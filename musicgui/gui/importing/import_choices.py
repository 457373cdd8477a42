"""The import dialog's form: a row for each of `FIELDS`. A row that the file leaves open carries its question."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import (
    QButtonGroup,
    QFileDialog,
    QFrame,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.data.traces import Traces
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import Choice, Field, Form, Note, describe
from musicgui.io.choices.keywords import read_options
from musicgui.io.choices.options import ReadOptions
from musicgui.io.choices.questions import QUESTIONS, Question
from musicgui.io.choices.read_as import sourced
from musicgui.io.format import FirstLook
from musicgui.io.importing import Imported
from musicgui.notices import WINDOW, word
from musicgui.notices.fields import FIELDS
from musicgui.notices.window_terms import fields_named, in_window
from musicgui.units import symbols
from musicgui.units.numerals import show_real
from musicgui.units.symbols import MINUS

DATA_FILES = (
    "Data (*.csv *.tsv *.txt *.dat *.exp *.xlsx *.mat *.npy *.npz *.h5 *.hdf5 *.mfmc "
    "*.s*p *.ts *.lvm *.ffe *.ffs *.zip *.gz);;All files (*)"
)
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
        self, key: str, options: Callable[[], ReadOptions], commit: Callable[[ReadOptions], None], folder: Path
    ) -> None:
        super().__init__(options, commit)
        self._key, self._spec, self._options, self._commit = key, (spec := FIELDS[key]), options, commit
        self._folder = folder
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
        if spec.kind == "radios":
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
            name = QFileDialog.getOpenFileName(self, title, str(self._folder), DATA_FILES)[0]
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


def _asking(key: str, question: str | Finding) -> str:
    if isinstance(question, Finding):
        return FIELDS[key].question or word(question, WINDOW)
    return (question == QUESTIONS.get(key) and FIELDS[key].question) or in_window(question, key)


class ImportChoices(QWidget):
    def __init__(self, options: Callable[[], ReadOptions], commit: Callable[[ReadOptions], None], folder: Path) -> None:
        super().__init__()
        self._options, self._commit = options, commit
        self.fields = {key: OptionRow(key, options, commit, folder) for key in FIELDS}
        self.waves = QListWidget()
        self.waves.setFixedHeight(4 * self.fontMetrics().height() + 8)
        self.waves.setFlow(QListWidget.Flow.LeftToRight)
        self.waves.setWrapping(True)
        self.waves.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.waves.itemChanged.connect(self._pick_waves)
        use = Row(options, commit)
        use.add("Waves to use", self.waves, "The ticked waves give one joint image.")
        self.members = QListWidget()
        self.members.setFixedHeight(7 * self.fontMetrics().height() + 8)
        listed = Row(options, commit)
        listed.add("Their angles", self.members, "Each file, and the angle that it is taken at. Check them.")
        self.rows: dict[str, Row] = {}
        for key, row in self.fields.items():
            self.rows |= {key: row} | ({"waves": use} if key == "speed" else {})
            self.rows |= {"angles": listed} if key == "members" else {}
        self.notes = {key: row.note for key, row in self.rows.items()}
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 0, 4, 0)
        column.setSpacing(3)
        width = max(row.label.sizeHint().width() for row in self.rows.values())
        for shown in self.rows.values():
            shown.label.setMinimumWidth(width)
            column.addWidget(shown)
        column.addStretch(1)

    def _pick_waves(self) -> None:
        items = [self.waves.item(row) for row in range(self.waves.count())]
        picked = [item.data(Qt.ItemDataRole.UserRole) for item in items if item.checkState() == Qt.CheckState.Checked]
        if picked:
            values = () if len(picked) == len(items) else tuple(value for _, value in picked)
            self._commit(replace(self._options(), **{picked[0][0]: values}))  # type: ignore[arg-type]
        else:
            self._commit(self._options())  # one must stay; this ticks it again

    def _show_waves(self, measurement: Imported) -> None:
        if isinstance(measurement.data, Traces):
            return
        waves, used = measurement.waves, np.atleast_1d(measurement.data.k)
        key, values = ("k", waves.k) if waves.frequencies is None else ("frequency", waves.frequencies)
        self.waves.blockSignals(True)
        self.waves.clear()
        for k, value in zip(waves.k.tolist(), values.tolist(), strict=True):
            item = QListWidgetItem(f"k = {value:.6g}" if key == "k" else symbols.show_frequency(value), self.waves)
            item.setData(Qt.ItemDataRole.UserRole, (key, value))
            item.setCheckState(Qt.CheckState.Checked if k in used else Qt.CheckState.Unchecked)
        self.waves.blockSignals(False)

    def refresh(
        self,
        look: FirstLook | None,
        measurement: Imported | None,
        questions: Mapping[str, str | Finding],
        error: InputError | None = None,
    ) -> None:
        """A row shows if it is asked about, is set, is named as a cure, or could change how this file is read."""
        options, left_open = self._options(), look.open_options if look else frozenset()
        listed = {"sheet": look.sheets, "variable": look.variables, "trace": look.traces} if look else {}
        read = {premise.key: sourced(premise, premise.text) for premise in measurement.read_as} if measurement else {}
        cures = fields_named(error)
        for key, row in self.fields.items():
            asked = questions.get(key)
            offered = (asked.choices if isinstance(asked, Question) else ()) or listed.get(key, ())
            row.refresh(offered, read.get(key, ""), asked is not None)
            row.ask("" if asked is None else _asking(key, asked))
            useful = len(offered) > 1 if key in listed else key in left_open
            useful |= key in cures
            row.setVisible(useful or asked is not None or bool(getattr(options, key)))
        if measurement:
            self._show_waves(measurement)
        self.members.clear()
        self.members.addItems([f"{name}:  {angle or '?'}" for name, angle in (look.members if look else ())])
        self.rows["angles"].setVisible(bool(self.members.count()) and (not measurement or "file_angles" in read))
        self.rows["waves"].setVisible(self.waves.count() > 1)
        convention = options.time_convention or (look.time_convention if look else None)
        if measurement and measurement.convention_stated:
            convention = measurement.time_convention
        row = self.fields["time_convention"]
        row.tick(None if "time_convention" in questions else convention or MINUS)
        if not convention and "time_convention" in left_open - questions.keys():
            row.ask("The file does not say. The wrong one mirrors every position.", needed=False)
