"""The commands that save, apply and remove a calibration."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog, QMainWindow, QMenu

from musicgui import workflow
from musicgui.data.calibration import matched
from musicgui.gui.commands.file_commands import ask_save_path
from musicgui.gui.running.outdated import with_result
from musicgui.gui.shell.parts import Parts
from musicgui.gui.state.frame import Frame
from musicgui.gui.widgets.actions import Actions
from musicgui.io.disk import files
from musicgui.project.files.calibration_file import read_calibration


class CalibrationCommands(QObject):
    def __init__(self, parts: Parts, window: QMainWindow) -> None:
        super().__init__(window)
        self._window, self._document, self._runner, self._files = window, parts.document, parts.runner, parts.files

    def add_to(self, menu: QMenu, actions: Actions) -> None:
        """Add the three commands to a menu. The one that removes a calibration also names its file."""
        menu.addSeparator()
        tip = "Save what the fit has learnt of the rig, for other measurements."
        actions.add(menu, "Save ca&libration…", self._save, tip, when=self._has_one)
        actions.add(menu, "A&pply calibration…", self._apply, "Correct these data with a calibration of the same rig.")
        remove = actions.add(menu, "Re&move calibration", self._remove, when=self._applied)
        menu.addSeparator()

        def name_it() -> None:
            path = self._applied()
            remove.setText("Re&move calibration" + (f" ({path.name})".replace("&", "&&") if path else ""))
            remove.setStatusTip(f"Stop applying {path}." if path else "No calibration is applied.")

        actions.refreshers.append(name_it)

    def _applied(self) -> Path | None:
        return self._document.scenario.calibration

    def _has_one(self) -> bool:
        frame = self._runner.frame
        return frame is not None and not frame.quick and frame.result.rig_calibration is not None

    def _save(self) -> None:
        with_result(self._window, self._runner, self._save_from, "Save")

    def _save_from(self, frame: Frame) -> None:
        suggestion = self._files.suggestion("-calibration.json")
        if path := ask_save_path(self._window, "Save calibration", suggestion, {".json": "Calibration"}):
            workflow.save_calibration(path, frame.run, self._document.path)
            self._window.statusBar().showMessage(f"Saved {path}", 8000)

    def _apply(self) -> None:
        """Ask for a calibration and apply it, unless it does not suit the data."""
        folder = (self._applied() or self._files.suggestion("")).parent
        kinds = "Calibrations (*.json);;All files (*)"
        if name := QFileDialog.getOpenFileName(self._window, "Apply calibration", str(folder), kinds)[0]:
            calibration = read_calibration(path := Path(name).absolute())
            if self._runner.frame and self._runner.current:
                with files.named(path):
                    matched(calibration, self._runner.frame.run.outcome.data)
            if path == self._applied():
                self._runner.update()  # the file may have changed
            self._document.edit(replace(self._document.scenario, calibration=path), "Apply calibration")

    def _remove(self) -> None:
        self._document.edit(replace(self._document.scenario, calibration=None), "Remove calibration")
