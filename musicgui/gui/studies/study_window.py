"""The window for parameter studies. The main window stays usable while one runs."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from queue import SimpleQueue

from PySide6.QtCore import QSize, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QPainter
from PySide6.QtWidgets import QFileDialog, QListWidget, QMainWindow, QTableWidget, QTableWidgetItem, QTabWidget, QWidget

from musicgui.base.errors import InputError
from musicgui.gui.commands.file_commands import ask_save_path
from musicgui.gui.exporting import image_files
from musicgui.gui.exporting.picture_dialog import Look, PictureDialog
from musicgui.gui.running.status import Activity
from musicgui.gui.running.worker import Job, Worker
from musicgui.gui.state.document import Document
from musicgui.gui.studies.study_form import StudyForm
from musicgui.gui.views.plots.study_plots import StudyPlots
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.actions import Call
from musicgui.gui.widgets.fields import Choice, Note, button, describe
from musicgui.gui.widgets.layouts import TIGHT, hbox, vbox
from musicgui.io.disk import files
from musicgui.project import examples
from musicgui.project.files.study_file import Study, read_study, value_text, write_study
from musicgui.project.scenes.point_rows import as_csv
from musicgui.studies import journal, running, summary, wording
from musicgui.studies.summary import QUANTITIES, Rates
from musicgui.studies.trials import Row, Trial
from musicgui.studies.wording import METHOD_TITLES

_LARGEST = QSize(1280, 680)  # at the start, so that it fits a laptop's screen


class StudyWindow(QMainWindow):
    trial_chosen = Signal(object)  # its Scenario

    def __init__(self, parent: QWidget, document: Document, folder: Path) -> None:
        """Keep results in `folder` under their study's fingerprint, so that running one again resumes it."""
        super().__init__(parent)
        self.setWindowTitle("Study – musicgui")
        self._document, self._folder = document, folder
        self.study: Study | None = None
        self.rows: list[Row] = []
        self._arrived: SimpleQueue[list[Row]] = SimpleQueue()
        self._listed: list[Row] = []
        self.dialog: PictureDialog | None = None
        self.worker, self.form, self.plots = Worker(self), StudyForm(document.scenario), StudyPlots()
        self.quantity = describe(Choice(QUANTITIES), "Quantity", "What the heat map shows.")
        self.method = describe(Choice({}), "Method", "Whose rates the heat map shows.")
        self.trials = describe(QListWidget(), "Trials of the clicked point", "Click one to open it in the main window.")
        self.table = describe(QTableWidget(), "Rates", "With 95 % confidence intervals.")
        self.run_button = button("&Run", "Run the study, or resume it. Finished trials are kept.", self.run)
        self._lay_out()
        self._add_menus()
        self._collecting = QTimer(self, interval=500)
        self._collecting.timeout.connect(self._collect)
        self.worker.busy_changed.connect(self._follow_worker)
        self.plots.picked.connect(self._pick)
        self.trials.itemClicked.connect(lambda item: self._open_trial(self._listed[self.trials.row(item)]))
        for box in (self.quantity, self.method):
            box.hide()
            box.activated.connect(self._draw)
        self.plots.apply_theme()
        self.resize((parent.size() * 0.9).boundedTo(_LARGEST))

    def _lay_out(self) -> None:
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        take = button("Take the open scene", "Study the scenario that the main window has now.", self.take_scene)
        hint = Note("Click a point to open its trial in the main window.")
        vbox(take, self.form, self.run_button, hint, (self.trials, 1), on=(side := QWidget()), margins=TIGHT)
        side.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 42)
        vbox(hbox(self.quantity, self.method), self.plots, on=(page := QWidget()))
        tabs = QTabWidget(documentMode=True)
        tabs.addTab(page, "Plot")
        tabs.addTab(self.table, "Table")
        hbox(side, (vbox(self.form.problem, (tabs, 1)), 1), on=(centre := QWidget()))
        self.setCentralWidget(centre)
        self.activity = Activity(self.worker, self.worker.cancel)
        self.statusBar().addPermanentWidget(self.activity)

    def _add_menus(self) -> None:
        commands: dict[str, list[tuple[str, Call]]] = {
            "&Study": [("&Open…", self._ask_open), ("&Save as…", self._ask_save)],
            "E&xamples": [(read_study(path).title, partial(self.open, path)) for path in examples.studies()],
            "&Export": [("&Plot…", self._ask_plot), ("&Rates…", self._export_rates), ("&Trials…", self._export_trials)],
        }
        menus = {title: self.menuBar().addMenu(title) for title in commands}
        for title, entries in commands.items():
            for text, act in entries:
                menus[title].addAction(text, partial(self._attempt, act))
        menus["&Study"].addAction("&Close", "Ctrl+W", self.close)
        self.export_menu = menus["&Export"]
        self.export_menu.setEnabled(False)

    def _attempt(self, act: Call) -> None:
        try:
            act()
        except InputError as error:
            self._complain(error)

    def _complain(self, error: InputError) -> None:
        self.form.problem.say(str(error))

    def take_scene(self) -> None:
        self.form.show_draft(replace(self.form.draft, scenario=self._document.scenario, title=""))

    def open(self, path: Path) -> None:
        self.form.show_draft(self.form.draft.holding(read_study(path)))

    def _ask_open(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Open study", "", "Study (*.toml)")[0]:
            self.open(Path(name))

    def _ask_save(self) -> None:
        study = self.form.study()
        if study and (path := ask_save_path(self, "Save study", Path("study.toml"), {".toml": "Study"})):
            write_study(path, study)

    def _ask_plot(self) -> None:
        def paint(look: Look, painter: QPainter, size: image_files.Size, resolution: float) -> None:
            with theme.borrowed(look.colours, self.plots.apply_theme):
                image_files.paint_plots(self.plots, painter, size)

        dialog = PictureDialog(self, ["Study"], lambda look: partial(paint, look), Path("study"), self.dialog)
        dialog.marked.hide()
        dialog.drawn.connect(lambda path, picture: self._attempt(partial(image_files.save_image, path, picture)))
        self.dialog = dialog
        dialog.open()

    def _ask_csv(self, name: str) -> Path | None:
        return ask_save_path(self, f"Export {name}", Path(f"{name}.csv"), {".csv": "CSV"})

    def _export_rates(self) -> None:
        if self.study and self.rows and (path := self._ask_csv("rates")):
            records = summary.as_records(self.study, summary.summarise(self.study, self.rows))
            cells = [["" if value is None else value_text(value) for value in record.values()] for record in records]
            files.save_text(path, as_csv([records[0], *cells]))

    def _export_trials(self) -> None:
        if self.study and (path := self._ask_csv("trials")):
            journal.write_rows(path, self.study, self.rows)

    def run(self) -> None:
        if (study := self.form.study()) is None:
            return
        self.study, self.rows, self._arrived = study, [], SimpleQueue()
        draft, arrived = self.form.draft, self._arrived.put
        self.plots.lay_out(study)
        self.trials.clear()
        self.method.offer({name: METHOD_TITLES[name] for name in study.methods})
        self.method.choose("fit")
        for box in (self.quantity, self.method):
            box.setVisible(len(study.vary) == 2)
        self.form.problem.say("")
        self.statusBar().clearMessage()
        self._draw()
        with suppress(OSError):  # the run reports it
            self._folder.mkdir(parents=True, exist_ok=True)
        output = self._folder / f"{study.fingerprint}.csv"
        work = partial(running.run, study, output, draft.workers, draft.scheduler, arrived=arrived)
        self.worker.submit(Job(work, partial(self._finished, output), self._complain))

    def _finished(self, output: Path, rows: list[Row]) -> None:
        self.statusBar().showMessage("The study is complete.")
        self.form.problem.say(journal.about_version(output, rows) or summary.about_failures(rows))

    def _follow_worker(self, busy: bool) -> None:
        self.run_button.setEnabled(not busy)
        if busy:
            self._collecting.start()
        else:
            self._collecting.stop()
            self._collect()

    def _collect(self) -> None:
        before = len(self.rows)
        while not self._arrived.empty():
            self.rows += self._arrived.get()
        if len(self.rows) > before:
            self._collecting.setInterval(500 + len(self.rows) // 20)  # a large study is summed up less often
            self._draw()

    def _draw(self) -> None:
        assert self.study is not None
        rates = summary.summarise(self.study, self.rows)
        self.export_menu.setEnabled(bool(rates))
        self.plots.show_rates(rates, self.quantity.currentData(), self.method.currentData())
        titles, *rows = wording.as_table(self.study, rates)
        self.table.setColumnCount(len(titles))
        self.table.setHorizontalHeaderLabels(titles)
        self.table.setRowCount(len(rows))
        for row, cells in enumerate(rows):
            for column, text in enumerate(cells):
                self.table.setItem(row, column, QTableWidgetItem(text))
        self.table.resizeColumnsToContents()

    def _pick(self, rates: Rates, row: Row) -> None:
        self._listed = rates.rows
        self.trials.clear()
        for trial in rates.rows:
            self.trials.addItem(f"Trial {trial.trial}: {trial.found} of {rates.scatterers} found, {trial.false} false")
        self.trials.setCurrentRow(rates.rows.index(row))
        self._open_trial(row)

    def _open_trial(self, row: Row) -> None:
        assert self.study is not None
        scenario = Trial.of(self.study, row.setting, row.trial).as_run_by(row.method)
        where = wording.setting_text(self.study, row.setting)
        self.trial_chosen.emit(replace(scenario, title=f"Trial {row.trial} at {where}"))
        method = METHOD_TITLES[row.method]
        self.statusBar().showMessage(f"The main window shows trial {row.trial} at {where}, by {method}.")

    def closeEvent(self, event: QCloseEvent) -> None:
        self.worker.cancel()
        event.accept()
