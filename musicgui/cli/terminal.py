"""The terminal's streams and progress bar."""

import io
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from musicgui.base.progress import Progress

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

            bar = tqdm(
                desc=step, total=1, leave=False, miniters=0, bar_format="{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
            )
        bar.set_description_str(step, refresh=False)
        bar.update(max(min(done, 1) - bar.n, 0))

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()
