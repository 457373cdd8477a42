"""The import dialog's form: a row for each of `FIELDS`. A row that the file leaves open carries its question."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.data.traces import Traces
from musicgui.gui.importing.import_rows import OptionRow, Row
from musicgui.io.choices.options import ReadOptions
from musicgui.io.choices.questions import QUESTIONS, Question
from musicgui.io.choices.read_as import sourced
from musicgui.io.format import FirstLook
from musicgui.io.importing import Imported
from musicgui.notices import WINDOW, word
from musicgui.notices.fields import FIELDS
from musicgui.notices.window_terms import fields_named, in_window
from musicgui.units import symbols
from musicgui.units.symbols import MINUS

DATA_FILES = (
    "Data (*.csv *.tsv *.txt *.dat *.exp *.xlsx *.mat *.npy *.npz *.h5 *.hdf5 *.mfmc "
    "*.s*p *.ts *.lvm *.ffe *.ffs *.zip *.gz);;All files (*)"
)


def _asking(key: str, question: str | Finding) -> str:
    if isinstance(question, Finding):
        return FIELDS[key].question or word(question, WINDOW)
    return (question == QUESTIONS.get(key) and FIELDS[key].question) or in_window(question, key)


class ImportChoices(QWidget):
    def __init__(self, options: Callable[[], ReadOptions], commit: Callable[[ReadOptions], None], folder: Path) -> None:
        super().__init__()
        self._options, self._commit = options, commit
        self.fields = {key: OptionRow(key, options, commit, folder, DATA_FILES) for key in FIELDS}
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

    def _set(self, key: str, value: object) -> None:
        self._commit(replace(self._options(), **{key: value}))  # type: ignore[arg-type]

    def _pick_waves(self) -> None:
        items = [self.waves.item(row) for row in range(self.waves.count())]
        picked = [item.data(Qt.ItemDataRole.UserRole) for item in items if item.checkState() == Qt.CheckState.Checked]
        if picked:
            self._set(picked[0][0], () if len(picked) == len(items) else tuple(value for _, value in picked))
        else:
            self._commit(self._options())  # one must stay; this ticks it again

    def _show_waves(self, measurement: Imported) -> None:
        if isinstance(measurement.data, Traces):
            return
        waves, used = measurement.waves, measurement.data.k
        key, values = ("k", waves.k) if waves.frequencies is None else ("frequency", waves.frequencies)
        self.waves.blockSignals(True)
        self.waves.clear()
        for k, value in zip(waves.k.tolist(), values.tolist(), strict=True):
            item = QListWidgetItem(f"k = {value:.6g}" if key == "k" else symbols.show_frequency(value), self.waves)
            item.setData(Qt.ItemDataRole.UserRole, (key, value))
            item.setCheckState(
                Qt.CheckState.Checked if k in ([used] if isinstance(used, float) else used) else Qt.CheckState.Unchecked
            )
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

    @property
    def conventions(self) -> Mapping[str, QWidget]:
        return self.fields["time_convention"].radios
