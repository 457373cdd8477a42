"""Draws pictures without a window. Importing this loads neither Qt nor VTK."""

import multiprocessing
import os
import sys
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

from musicgui.gui.exporting.reporting import picture_of
from musicgui.gui.shell import system
from musicgui.gui.shell.launch import start_qt
from musicgui.gui.state.frame import Frame, frame_of
from musicgui.project.files.study_file import Study
from musicgui.studies.summary import Rates
from musicgui.workflow import Run

_TIMEOUT = 60  # seconds; the picture takes a few, unless a driver hangs


def start() -> None:
    """Start Qt so that views can be painted with no display. The 3-D view then renders through EGL."""
    if sys.platform == "linux":
        os.environ.setdefault("VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow")
    system.check_libraries(window=False)
    start_qt(*["-platform", "offscreen"] * (sys.platform == "linux"))  # elsewhere that platform has no fonts
    from musicgui.gui.widgets import theme

    theme.apply(theme.LIGHT)


def save_picture(run: Run, path: Path) -> None:
    """Save the 3-D view of a run."""
    start()
    from musicgui.gui.exporting import image_files
    from musicgui.gui.views.scene3d.still import Still

    image_files.save_image(path, Still(frame_of(run)).image((700, 600)))


def save_study_plot(study: Study, rates: list[Rates], path: Path) -> None:
    """Plot a study's detection rates. A heat map shows those of the fit, or else of the first method."""
    start()
    from musicgui.gui.exporting import image_files
    from musicgui.gui.views.plots.study_plots import StudyPlots

    plots = StudyPlots()
    plots.lay_out(study)
    plots.show_rates(rates, "found", "fit" if "fit" in study.methods else study.methods[0])
    paint, paper = partial(image_files.paint_plots, plots), image_files.Paper(165, 132, 200)
    image_files.save_image(path, image_files.drawn(path.suffix, paint, paper))


def _for_drawing(frame: Frame) -> Frame:
    """Strip the frame of the fit and the image function, which cannot be pickled."""
    outcome = replace(frame.run.outcome, fit=None, image=None)  # type: ignore[arg-type]
    return replace(frame, run=replace(frame.run, outcome=outcome))


def _draw(pipe: Connection) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # Qt and VTK complain at length before they give up
    frame = pipe.recv()
    start()
    from musicgui.gui.views.scene3d.still import Still

    pipe.send_bytes(picture_of(Still(frame)))


def picture_without_window(frame: Frame) -> bytes:
    """Return the 3-D view as PNG, or b"" if it fails. A child draws it, since a missing driver crashes VTK."""
    if os.environ.get("MUSICGUI_NO_3D"):
        return b""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    child = context.Process(target=_draw, args=(theirs,), daemon=True)
    child.start()
    theirs.close()
    try:
        ours.send(_for_drawing(frame))
        return ours.recv_bytes() if ours.poll(_TIMEOUT) else b""
    except (EOFError, OSError):
        return b""
    finally:
        child.kill()
        child.join()
        ours.close()
