"""Asks the user before a result that is out of date goes to a file, the clipboard or a report."""

from collections.abc import Callable

from PySide6.QtWidgets import QMessageBox, QWidget

from musicgui.gui.running.runner import Runner
from musicgui.gui.state.frame import Frame


def _explanation(runner: Runner) -> tuple[str, str]:
    """Say why the result cannot be used at once: a headline, and a detail."""
    if runner.provisional:
        return "The fit is still running.", "What is shown is provisional."
    if runner.opening:
        return "Another file is being opened.", "The result that is shown belongs to the one before."
    if runner.other_document or not runner.frame:
        return "There is no result yet.", ""
    if runner.frame.quick:
        return "The result is out of date.", "The picture is a rough preview, without the fit."
    return "The result is out of date.", "It was computed before your last changes."


def with_result(parent: QWidget, runner: Runner, use: Callable[[Frame], object], verb: str = "Export") -> None:
    """Call `use` with the result if it is current, and else ask whether to wait for it or take it as it is."""
    if runner.frame and runner.current and not (runner.opening or runner.provisional):
        use(runner.frame)
        return
    role, shown, (headline, detail) = QMessageBox.ButtonRole, runner.frame, _explanation(runner)
    box = QMessageBox(QMessageBox.Icon.Warning, "Result not ready", headline, parent=parent)
    box.setInformativeText(detail)
    update = box.addButton("&Wait for it" if runner.opening or runner.provisional else "&Update first", role.AcceptRole)
    stop = box.addButton("&Stop and keep", role.ActionRole) if runner.stoppable else None
    usable = shown and not (shown.quick or runner.other_document or runner.provisional)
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
