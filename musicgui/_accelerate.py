"""One thread for Apple's Accelerate, the BLAS of numpy and scipy on recent macOS. This is imported before they are.

threadpoolctl cannot see Accelerate, so `serial_blas` does nothing to it. Its variable must be set before it loads, and
then holds for the whole process. So it is set in our own programs and worker processes alone, unless the user has set
it. A script that imports musicgui, and a Dask worker, keep Accelerate's threads unless they set it themselves.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

VARIABLE = "VECLIB_MAXIMUM_THREADS"


def is_our_program() -> bool:
    program, *words = sys.argv or [""]
    if program == "-m":  # Python is still looking for the module, whose name stands before its arguments
        return sys.orig_argv[-len(words) - 1] in ("musicgui", "-mmusicgui")
    return Path(program).name.removesuffix(".exe") in ("musicgui", "musicgui-window")


@contextmanager
def serial_in_children() -> Iterator[None]:
    """For the processes that are started meanwhile."""
    unset = VARIABLE not in os.environ
    os.environ.setdefault(VARIABLE, "1")
    try:
        yield
    finally:
        if unset:
            os.environ.pop(VARIABLE, None)


if is_our_program():
    os.environ.setdefault(VARIABLE, "1")
