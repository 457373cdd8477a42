"""The question that stands between a result that is out of date and a file, the clipboard or a report."""

from collections.abc import Callable

from PySide6.QtWidgets import QMessageBox, QWidget

from musicgui.gui.running.runner import Runner
from musicgui.gui.state.frame import Frame


def with_result(parent: QWidget, runner: Runner, use: Callable[[Frame], object], verb: str = "Export") -> None:
    """Calls `use` with the shown frame: at once if that is current, and else as the user chooses.

    After Update first, that is once the update has succeeded.
    """
    if runner.frame and runner.current and not (runner.opening or runner.provisional):
        use(runner.frame)
        return
    role, shown = QMessageBox.ButtonRole, runner.frame
    box = QMessageBox(QMessageBox.Icon.Warning, "Result out of date", "The result is out of date.", parent=parent)
    box.setInformativeText("It was computed before your last changes.")
    if runner.provisional:
        box.setWindowTitle("Provisional result")
        box.setText("The fit is still running.")
        box.setInformativeText("What is shown is provisional. Wait for the result, or stop and keep what was found.")
    elif runner.opening:
        box.setText("Another file is being opened.")
        box.setInformativeText("The result that is shown belongs to the one before.")
    elif runner.foreign or not shown:
        box.setText("There is no result yet.")
        box.setInformativeText("")
    elif shown.quick:
        box.setInformativeText("The picture is a rough preview, without the fit.")
    update = box.addButton("&Wait for it" if runner.opening or runner.provisional else "&Update first", role.AcceptRole)
    stop = box.addButton("&Stop and keep", role.ActionRole) if runner.stoppable else None
    usable = shown and not (shown.quick or runner.foreign or runner.provisional)
    as_it_is = box.addButton(f"{verb} &as it is", role.DestructiveRole) if usable else None
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(update)
    box.exec()
    if stopping := stop is not None and box.clickedButton() is stop:
        runner.stop_and_keep()
    if stopping or box.clickedButton() is update:
        runner.when_current(use)
    elif shown and as_it_is and box.clickedButton() is as_it_is:
        use(shown)
    box.deleteLater()
