"""Saying why the program ends, also where it has no terminal to say it in."""

import ctypes
import os
import sys
from contextlib import suppress

from musicgui.gui.shell import system
from musicgui.io.disk.home import home_folder, log_fault


def has_console() -> bool:
    """Tell whether anyone can read standard error: not in a windowed program on Windows, nor under the Finder."""
    from_finder = sys.platform == "darwin" and getattr(sys, "frozen", False) and os.getppid() == 1
    return sys.stderr is not None and not from_finder


def _show(message: str) -> None:
    if sys.platform == "win32":  # the system's own box, since Qt may be what failed
        ctypes.windll.user32.MessageBoxW(None, message, "musicgui", 0x10)  # MB_ICONERROR
    elif system.has_display():
        system.check_libraries()
        from musicgui.gui.shell.launch import show_failure

        show_failure(message)


def announce(error: BaseException, message: str | None, *, window: bool) -> None:
    """Report an error; without a `message` it is a bug. A dialog would stall a script, so only a `window` gets one."""
    if message is None or not has_console():
        logged = log_fault(error, home_folder())[1]
        message = message or logged
    if has_console():
        print(f"musicgui: {message}", file=sys.stderr)
    elif window:
        with suppress(Exception):  # the log has the cause
            _show(message)
