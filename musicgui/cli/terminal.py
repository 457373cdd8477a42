"""The terminal's streams and progress bar, and saying why the program ends even where there is no terminal."""

import ctypes
import io
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from musicgui.base.progress import Progress
from musicgui.gui.shell import system
from musicgui.io.disk.home import home_folder, log_fault

_DELAY = 1.0  # seconds of work before a bar appears


def never_fail_to_print() -> None:
    """Escape characters such as α and ±, which a Windows console or a pipe may lack."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Show a bar on standard error, if that is a terminal and the work is long."""
    started = time.monotonic()
    bar: Any = None

    def show(done: float, step: str) -> None:
        nonlocal bar
        if bar is None:
            if time.monotonic() - started < _DELAY or not (sys.stderr and sys.stderr.isatty()):
                return
            from tqdm import tqdm

            layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
            bar = tqdm(desc=step, total=1, leave=False, miniters=0, bar_format=layout)
        bar.set_description_str(step, refresh=False)
        bar.update(max(min(done, 1) - bar.n, 0))

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()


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
