"""Draws a report's 3-D view in a child process, with no window. Importing this loads neither Qt nor VTK."""

import multiprocessing
import os
from dataclasses import replace
from multiprocessing.connection import Connection

from musicgui.gui.exporting.reporting import picture_of
from musicgui.gui.state.frame import Frame

_TIMEOUT = 60  # seconds; the picture takes a few, unless a driver hangs


def _for_drawing(frame: Frame) -> Frame:
    """Strip the frame of the fit and the image function, which cannot be pickled."""
    outcome = replace(frame.run.outcome, fit=None, image=None)  # type: ignore[arg-type]
    return replace(frame, run=replace(frame.run, outcome=outcome))


def _draw(pipe: Connection) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # Qt and VTK complain at length before they give up
    frame = pipe.recv()
    from musicgui.gui.shell import headless

    headless.start()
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
