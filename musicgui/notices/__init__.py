"""The one place where findings become sentences. Each names what is wrong, and ends with the cure."""

from musicgui.notices import (  # noqa: F401  (each registers its wordings)
    arrays,
    calibration,
    data,
    doubts,
    echoes,
    file_sets,
    fit,
    reading,
    rig,
    setup,
)
from musicgui.notices.wording import COMMAND_LINE, WINDOW, Voice, word

__all__ = ["COMMAND_LINE", "WINDOW", "Voice", "word"]
