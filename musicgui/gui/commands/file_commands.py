"""Opens and saves files. Whatever fails, the open work stays as it was."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from musicgui import workflow
from musicgui.base.errors import InputError, UnusableCalibration
from musicgui.base.progress import Progress, part
from musicgui.gui.commands.recovery import Orphan, Recovery
from musicgui.gui.importing.import_choices import DATA_FILES
from musicgui.gui.importing.import_dialog import ImportDialog
from musicgui.gui.running.runner import Runner
from musicgui.gui.running.worker import Job
from musicgui.gui.state.document import Document
from musicgui.gui.state.preferences import Preferences
from musicgui.gui.widgets.banner import Banner
from musicgui.io.choices.options import ReadOptions
from musicgui.io.choices.questions import Unanswered
from musicgui.io.disk.files import MissingFile
from musicgui.io.importing import first_look
from musicgui.io.sets.listing import gathered
from musicgui.project.files.scenario_file import is_scenario, write_scenario
from musicgui.project.scenario import Scenario, Source
from musicgui.units.symbols import MINUS, PLUS


def ask_save_path(parent: QWidget, title: str, suggestion: Path, kinds: dict[str, str]) -> Path | None:
    """Ask where to save. `kinds` gives each suffix a title, and the answer has one of those suffixes."""
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(suggestion), ";;".join(filters))
    if not name or Path(name).suffix.lower() in kinds:
        return Path(name) if name else None
    path = Path(name + filters.get(chosen, next(iter(kinds))))
    if path.exists():  # the dialog asked about the name without its suffix
        answer = QMessageBox.question(parent, title, f"{path.name} exists. Replace it?")
        return path if answer == QMessageBox.StandardButton.Yes else None
    return path


def _relocated(source: Source, old: Path, new: Path) -> Source:
    """Replace a path that has moved, wherever the source names it."""
    moved = {name: new for name, value in vars(source.options).items() if value == old}
    return Source(new if source.path == old else source.path, replace(source.options, **moved))  # type: ignore[arg-type]


class FileCommands:
    def __init__(
        self, window: QWidget, document: Document, runner: Runner, banner: Banner, preferences: Preferences
    ) -> None:
        self._window, self._document, self._runner = window, document, runner
        self._banner, self._preferences = banner, preferences
        self.recovery = Recovery(document, preferences, window)
        self.dialog: ImportDialog | None = None

    @property
    def name(self) -> str:
        scenario, path = self._document.scenario, self._document.path
        return path.name if path else scenario.title or (scenario.source.path.name if scenario.source else "Untitled")

    def suggestion(self, suffix: str) -> Path:
        """Suggest a folder and a name for a file that is made from the document."""
        source = self._document.scenario.source
        beside = self._document.path or (source.path if source else None)
        folder = next((path.parent for path in (beside, *self._preferences.recent()) if path), Path.cwd())
        return folder / ((beside.stem if beside else "scenario") + suffix)

    def may_discard(self) -> bool:
        """Offer to save unsaved work, and tell whether the document may be replaced."""
        if self._document.history.isClean():
            return True
        buttons = QMessageBox.StandardButton
        question, choices = "Save the changes to this scenario?", buttons.Save | buttons.Discard | buttons.Cancel
        answer = QMessageBox.warning(self._window, "Unsaved changes", question, choices, buttons.Save)
        return self.save() if answer == buttons.Save else answer == buttons.Discard

    def save(self, *, rename: bool = False) -> bool:
        path = None if rename else self._document.path
        path = path or ask_save_path(self._window, "Save scenario", self.suggestion(".toml"), {".toml": "Scenario"})
        if path is None:
            return False
        try:
            write_scenario(path, self._document.scenario)
        except InputError as error:
            self._banner.say(error, {"Save as…": partial(self.save, rename=True)}, lasting=True)
            return False
        self._document.mark_saved(path.absolute())
        self._preferences.add_recent(path)
        return True

    def ask_open(self, *, review: bool = False) -> None:
        kinds = DATA_FILES if review else DATA_FILES.replace("Data (", "Scenarios and data (*.toml ")
        if names := QFileDialog.getOpenFileNames(self._window, "Open", str(self.suggestion("").parent), kinds)[0]:
            self.open_all([Path(name) for name in names], review=review)

    def ask_open_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self._window, "Open folder", str(self.suggestion("").parent)):
            self.open(Path(name))

    def open_all(self, paths: list[Path], *, review: bool = False) -> None:
        """Open one file, or several as one measurement."""
        try:
            if len(paths) > 1 and any(map(is_scenario, paths)):
                raise InputError("A scenario opens by itself. Choose it alone, or only data files.")
            path, options = gathered(paths, ReadOptions())
        except InputError as error:
            self._banner.say(error)
            return
        self.open(path, members=options.members, review=review)

    def open(self, path: Path, *, members: tuple[str, ...] = (), review: bool = False, example: bool = False) -> None:
        """Open a scenario or a data file. The import dialog shows if the file is ambiguous, or with `review`."""
        try:
            scenario = workflow.scenario_for(path)
        except InputError as error:
            self._banner.say(error)
            self._runner.not_opened.emit(path.name)
            return
        if not self.may_discard():
            return
        if is_scenario(path):
            self.load(scenario, None if example else path)
            return
        source = Source(path.absolute(), ReadOptions(members=members))
        scenario = replace(scenario, source=source)

        def try_reading(progress: Progress) -> tuple[str, bool]:
            look = first_look(source.path, source.options, part(progress, 0, 0))
            return look.signature, review or bool(look.members) or bool(self._runner.read(source, progress).assumed)

        def decide(look: tuple[str, bool]) -> None:
            if look[1] or self._preferences.import_choices(look[0]):
                self._import(scenario, None)
            else:
                self.load(scenario, path)

        self._runner.cancel()
        self._runner.submit_opening(path.name, Job(try_reading, decide, partial(self._failed, scenario, path)))

    def load(self, scenario: Scenario, path: Path | None, *, unsaved: bool = False) -> None:
        """Make a scenario the document. `path` is the file that was asked for: its own, or a data file."""

        def opened() -> None:
            if path:
                members = scenario.source.options.members if scenario.source and not own else ()
                self._preferences.add_recent(path, members)
            if unsaved:
                self._document.history.resetClean()

        own = path.absolute() if path and is_scenario(path) else None
        self._runner.open(scenario, own, opened, partial(self._failed, scenario, path))

    def _failed(self, scenario: Scenario, path: Path | None, error: InputError) -> None:
        """Say why a measurement did not open, and offer the remedy that fits the error."""
        source = scenario.source
        assert source is not None
        if isinstance(error, Unanswered):
            self._import(scenario, path)
        elif isinstance(error, UnusableCalibration):
            without = partial(self.load, replace(scenario, calibration=None), path, unsaved=True)
            self._banner.say(error, {"Open without calibration": without})
        elif isinstance(error, MissingFile):
            self._banner.say(error)
        else:
            self._banner.say(error, {"Import settings…": partial(self._import, scenario, path)})
        if isinstance(error, MissingFile) and path and is_scenario(path):
            title = f"Where is {error.path.name}?"
            if error.path.suffix:
                name = QFileDialog.getOpenFileName(self._window, title, str(path.parent), DATA_FILES)[0]
            else:
                name = QFileDialog.getExistingDirectory(self._window, title, str(path.parent))
            if name:
                self.load(replace(scenario, source=_relocated(source, error.path, Path(name))), path, unsaved=True)

    def _review(self, source: Source) -> ImportDialog:
        self.dialog = ImportDialog(self._window, source, self._preferences)
        self.dialog.open()
        return self.dialog

    def _import(self, scenario: Scenario, path: Path | None) -> None:
        assert scenario.source is not None
        own = path if path and is_scenario(path) else None
        self._review(scenario.source).chosen.connect(
            lambda source: self.load(replace(scenario, source=source), own or source.path, unsaved=bool(own))
        )

    def change_import(self) -> None:
        if source := self._document.scenario.source:
            chosen = self._review(source).chosen
            chosen.connect(lambda new: self._document.change("source", new, "Change import settings"))

    def time_convention(self) -> str:
        source, frame = self._document.scenario.source, self._runner.frame
        read = frame.run.measurement.time_convention if frame and frame.run.measurement else MINUS
        return (source.options.time_convention or read) if source else MINUS

    def flip_time_convention(self) -> None:
        other = MINUS if self.time_convention() == PLUS else PLUS
        self._document.change("source.options.time_convention", other, "Change time convention")

    def offer_recovery(self) -> None:
        if orphans := self.recovery.orphans():
            offers = {"Recover": partial(self._recover, orphans[0]), "Discard": partial(self._discard, orphans[0])}
            self._banner.say("Unsaved work was kept when musicgui last stopped unexpectedly.", offers, lasting=True)

    def _discard(self, orphan: Orphan) -> None:
        orphan.discard()
        self._banner.hide()
        self.offer_recovery()

    def _recover(self, orphan: Orphan) -> None:
        try:
            scenario, origin = orphan.read()
        except InputError as error:
            self._banner.say(error, {"Discard": partial(self._discard, orphan)}, lasting=True)
            return
        if self.may_discard():
            self._document.reset(scenario, origin)
            self._document.history.resetClean()
            self.recovery.keep()
            self._discard(orphan)
