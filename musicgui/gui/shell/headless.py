"""Saves pictures without a window."""

import os
import sys
from pathlib import Path

from musicgui.gui.shell import system
from musicgui.gui.shell.launch import start_qt
from musicgui.project.files.study_file import Study
from musicgui.studies.summary import Rates
from musicgui.workflow import Run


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
    from musicgui.gui.state.frame import frame_of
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
    image_files.save_plots(path, plots, image_files.Paper(165, 132, 200))
