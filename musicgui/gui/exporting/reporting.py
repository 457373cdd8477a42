"""Collects what a report takes from the views. Importing this loads neither Qt nor VTK."""

from typing import TYPE_CHECKING

from musicgui.data.region import free_axes
from musicgui.export.subject import Subject
from musicgui.gui.state import listing
from musicgui.gui.state.frame import Frame

if TYPE_CHECKING:
    from musicgui.gui.views.scene3d.still import Still


def subject_of(frame: Frame, title: str, picture_3d: bytes = b"", stale: bool = False) -> Subject:
    listed = frame.numbers, listing.summary(frame), listing.warnings(frame)
    return Subject(frame.result, title, frame.run.unit, frame.run, *listed, frame.depth_axis, picture_3d, stale)


def has_depth(frame: Frame) -> bool:
    """Tell whether the region is a volume. A flat one needs no 3-D picture."""
    return len(free_axes(frame.region)) == 3


def picture_of(still: "Still") -> bytes:
    from musicgui.gui.exporting.image_files import png_of

    return png_of(still.image((720, 560)))
