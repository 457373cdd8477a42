"""The 3-D view as a picture, without a window."""

import os
from pathlib import Path

from musicgui.gui import system
from musicgui.gui.launch import start_qt
from musicgui.workflow import Run


def save_picture(run: Run, path: Path) -> None:
    system.check_libraries(window=False)
    os.environ.setdefault("VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow")
    start_qt("-platform", "offscreen")
    from musicgui.gui import pictures, theme
    from musicgui.gui.picture import frame_of
    from musicgui.gui.views.annotation import Annotation
    from musicgui.gui.views.camera import Orbit
    from musicgui.gui.views.stage import Stage

    theme.apply(theme.LIGHT)
    stage = Stage(frame_of(run))
    annotation = Annotation(stage, stage.camera(Orbit(), 700, 600), run.scenario.view, run.scenario.scene.scatterers)
    pictures.save_image(path, pictures.render_space(annotation, 1400, 1200))
