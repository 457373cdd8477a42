"""How a caller follows a running fit, and ends it early."""

from collections.abc import Callable
from dataclasses import dataclass

from musicgui.data.result import Scatterer


@dataclass(frozen=True)
class Observer:
    """Both are called on the thread that fits. Unlike Cancel, a stop keeps what was found."""

    show: Callable[[list[Scatterer]], None] | None = None
    """Takes the scatterers found so far, whenever they change. None is confident yet, or has error bars."""
    wants_stop: Callable[[], bool] = lambda: False
    """Once it is true, the search ends as if its work were used up, and the result has the notice `fit_stopped`."""
