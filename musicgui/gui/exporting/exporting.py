"""The commands of File > Export."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from musicgui import workflow
from musicgui.base.errors import InputError
from musicgui.base.progress import Progress
from musicgui.data.region import corners, spacing
from musicgui.data.result import Result
from musicgui.export import exports, result_files
from musicgui.export.subject import Subject
from musicgui.gui.commands.file_commands import FileCommands, ask_save_path
from musicgui.gui.exporting import image_files, reporting
from musicgui.gui.exporting.export_queue import ExportQueue
from musicgui.gui.exporting.image_files import Paint, Paper, Size
from musicgui.gui.exporting.picture_dialog import Look, PictureDialog
from musicgui.gui.running.freshness import with_result
from musicgui.gui.running.runner import Runner
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.views.view_area import ViewArea
from musicgui.gui.widgets import theme
from musicgui.io.disk import files
from musicgui.io.writer import write_far_field

THREE_D = "3-D view"
KINDS = {
    "report": {".html": "HTML page"},
    "peaks": {".csv": "CSV", ".json": "JSON", ".mat": "MATLAB, with the image"},
    "volume": {".vti": "VTK image", ".npz": "NumPy arrays", ".mat": "MATLAB, with the peaks"},
    "result": {".mat": "MATLAB"},
    "matrix": {".csv": "Far-field CSV"},
    "script": {".py": "Python script"},
}


def volume_vti(path: Path, result: Result, name: str = "Indicator") -> None:
    """Save the image as a VTK file."""
    import pyvista as pv

    region = result.region
    image = pv.ImageData(dimensions=region.shape, spacing=spacing(region), origin=corners(region)[0])
    image.point_data[name if name == "TFM" else "indicator"] = result.volume.ravel(order="F")
    with files.saving(path) as temporary:
        image.save(temporary)
        with temporary.open("rb") as stream:  # VTK does not raise when the disk is full
            stream.seek(max(temporary.stat().st_size - 20, 0))
            if b"</VTKFile>" not in stream.read():
                raise OSError("it could not be written whole")


def export(kind: str, frame: Frame, path: Path, progress: Progress, subject: Subject | None = None) -> None:
    """Write one kind of export, in the format of the path's suffix. A report's `subject` adds the window's view."""
    run, result = frame.run, frame.result
    workflow.protect_inputs(path, run.scenario, None)
    subject = subject or reporting.subject_of(frame, run.scenario.title or "Result")
    match kind, path.suffix.lower():
        case "report", _:
            from musicgui.export.html import page  # matplotlib is kept off the way to the first image

            page.save(path, subject, progress)
        case "volume", ".vti":
            volume_vti(path, result, run.image_name)
        case "matrix", _:
            write_far_field(path, run.outcome.data, progress=progress)
        case "script", _:
            exports.script(path, run.scenario, workflow.as_keywords(run), result)
        case _:
            result_files.save(path, subject)


class Exporting:
    def __init__(
        self, window: QWidget, document: Document, runner: Runner, views: ViewArea, commands: FileCommands
    ) -> None:
        self._window, self._document, self._runner = window, document, runner
        self._views, self._files = views, commands
        self.worker = ExportQueue(window)
        self.dialog: PictureDialog | None = None

    def ask(self, kind: str) -> None:
        with_result(self._window, self._runner, partial(self._ask_path, kind))

    def _ask_path(self, kind: str, frame: Frame) -> None:
        suggestion = self._files.suggestion(f"-{kind}{next(iter(KINDS[kind]))}").with_suffix("")
        stale = not self._runner.current
        if path := ask_save_path(self._window, f"Export {kind}", suggestion, KINDS[kind]):
            subject = self.subject(frame, stale) if kind == "report" else None
            self.worker.add(path, partial(export, kind, frame, path, subject=subject))

    def subject(self, frame: Frame, stale: bool = False) -> Subject:
        """Collect what a report shows, with the 3-D view as it is turned now and the present colours."""
        three_d, scenario = self._views.three_d, self._document.scenario
        still = three_d.still() if three_d.plotter and reporting.has_depth(frame) else None
        picture = reporting.picture_of(replace(still, frame=frame)) if still else b""
        shown = replace(frame, run=replace(frame.run, scenario=replace(frame.run.scenario, view=scenario.view)))
        return reporting.subject_of(shown, frame.run.scenario.title or self._files.name, picture, stale)

    def ask_picture(self) -> None:
        with_result(self._window, self._runner, lambda _: self._offer_pictures())

    def _offer_pictures(self) -> None:
        """Open the picture dialog, and restore the views when it closes."""
        views, front, filling = self._views, self._views.tabs.currentIndex(), self._views.filling
        offered = [THREE_D] * bool(views.three_d.plotter) + views.offered
        suggestion = self._files.suggestion("")
        dialog = self.dialog = PictureDialog(self._window, offered, self.painting, suggestion, self.dialog)
        if THREE_D not in offered or filling == 1:
            dialog.view.choose(list(views.plots)[front])
        self._runner.frame_ready.connect(dialog.refresh)
        dialog.drawn.connect(lambda path, image: self.worker.add(path, lambda _: image_files.save_image(path, image)))
        dialog.copied.connect(lambda: self.worker.said.emit("The picture is on the clipboard."))

        def put_back() -> None:
            views.tabs.setCurrentIndex(front)
            views.fill(filling)

        dialog.finished.connect(put_back)
        dialog.open()

    def painting(self, look: Look) -> Paint:
        """Return the function that paints a view in this style."""
        views = self._views
        if self._runner.provisional:  # it came while the dialog was open
            raise InputError("The views are provisional. The picture follows when the fit ends.")
        if look.view == THREE_D:
            still = views.three_d.still(look.marked)
            assert still is not None
            return partial(still.paint, colours=look.colours)
        views.bring_forward(look.view)

        def paint(painter: QPainter, size: Size, resolution: float) -> None:
            plots = views.plots[look.view]
            with theme.borrowed(look.colours, views.apply_theme), plots.unmarked(not look.marked):
                image_files.paint_plots(plots, painter, size)

        return paint

    def save_picture(self, view: str, path: Path, paper: Paper) -> None:
        """Save a view at once, with no dialog."""
        image_files.save_image(path, image_files.drawn(path.suffix, self.painting(Look(view)), paper))
