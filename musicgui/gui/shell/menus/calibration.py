"""The commands that save, apply and remove a calibration."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu

from musicgui import workflow
from musicgui.data.calibration import matched
from musicgui.gui.commands.file_commands import ask_save_path
from musicgui.gui.running.freshness import with_result
from musicgui.gui.shell.parts import Parts
from musicgui.gui.state.frame import Frame
from musicgui.gui.widgets.actions import Actions
from musicgui.io.disk import files
from musicgui.project.files.calibration_file import read_calibration


def add_commands(menu: QMenu, parts: Parts, actions: Actions) -> None:
    """Add the three commands to a menu. The one that removes a calibration also names its file."""
    document, runner, add = parts.document, parts.runner, partial(actions.add, menu)

    def has_one() -> bool:
        return runner.frame is not None and not runner.frame.quick and runner.frame.result.rig_calibration is not None

    def name_it() -> None:
        path = document.scenario.calibration
        action.setText("Re&move calibration" + (f" ({path.name})".replace("&", "&&") if path else ""))
        action.setStatusTip(f"Stop applying {path}." if path else "No calibration is applied.")

    menu.addSeparator()
    tip = "Save what the fit has learnt of the rig, for other measurements."
    add("Save ca&libration…", lambda: with_result(parts, runner, partial(_save, parts), "Save"), tip, when=has_one)
    add("A&pply calibration…", partial(_apply, parts), "Correct these data with a calibration of the same rig.")
    remove = partial(document.change, "calibration", None, "Remove calibration")
    action = add("Re&move calibration", remove, when=lambda: document.scenario.calibration)
    menu.addSeparator()
    actions.refreshers.append(name_it)


def _save(parts: Parts, frame: Frame) -> None:
    suggestion = parts.files.suggestion("-calibration.json")
    if path := ask_save_path(parts, "Save calibration", suggestion, {".json": "Calibration"}):
        workflow.save_calibration(path, frame.run, parts.document.path)
        parts.statusBar().showMessage(f"Saved {path}", 8000)


def _apply(parts: Parts) -> None:
    """Ask for a calibration and apply it, unless it does not suit the data."""
    runner, applied = parts.runner, parts.document.scenario.calibration
    folder, kinds = (applied or parts.files.suggestion("")).parent, "Calibrations (*.json);;All files (*)"
    if name := QFileDialog.getOpenFileName(parts, "Apply calibration", str(folder), kinds)[0]:
        calibration = read_calibration(path := Path(name).absolute())
        if runner.frame and runner.current:
            with files.named(path):
                matched(calibration, runner.frame.run.outcome.data)
        if path == applied:
            runner.update()  # the file may have changed
        parts.document.change("calibration", path, "Apply calibration")
