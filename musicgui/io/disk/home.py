"""The user's own folder for settings, recovery files, study results and the log."""

import os
import platform
import time
import traceback
from pathlib import Path

from musicgui._version import __version__

_LARGEST_LOG = 1_000_000  # bytes, past which the log starts again


def home_folder() -> Path:
    from platformdirs import user_data_path

    return Path(os.environ.get("MUSICGUI_HOME") or user_data_path("musicgui", appauthor=False))


def about_system() -> str:
    return f"musicgui {__version__}, Python {platform.python_version()}, {platform.platform()}"


def log_fault(error: BaseException, folder: Path) -> tuple[str, str]:
    """Log an unexpected error. Returns the details, and a sentence for the user."""
    details = f"{time.strftime('%Y-%m-%d %H:%M:%S')}  {about_system()}\n{''.join(traceback.format_exception(error))}\n"
    log = folder / "musicgui.log"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        mode = "w" if log.exists() and log.stat().st_size > _LARGEST_LOG else "a"
        with log.open(mode, encoding="utf-8", errors="replace") as stream:
            stream.write(details)
        where = f"The details are in {log}; please include them in a bug report."
    except OSError:
        where = f"The details could not be written to {log}."
    return details, f"An unexpected error occurred ({type(error).__name__}: {str(error)[:200]}). {where}"
