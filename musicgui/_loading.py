"""Importing without garbage collection, which would go through the new modules again and again and find nothing."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def loading(freeze: bool = True) -> Iterator[None]:
    """Pause the collector. With `freeze`, it skips all that exists by then for good, also when the process ends."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if freeze:
            gc.freeze()
        if enabled:
            gc.enable()
