"""The bound on a fit's work. It is a count and not a time, so the same data always give the same result."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from musicgui.base.progress import Progress, silent
from musicgui.fit.observer import Observer

STEP = "Fitting the model"


@dataclass(eq=False)
class Budget:
    """Work is counted in entries of the Jacobian, with the scans and the factorisations converted to that unit."""

    allowance: float = np.inf
    progress: Progress = silent
    observer: Observer = field(default_factory=Observer)
    spent: float = 0.0
    done: float = 0.0  # the share that the progress bar shows
    cut_short: bool = False  # the search wanted to go on when the work was used up
    stopped: bool = False  # by the user

    def __post_init__(self) -> None:
        self.limit = self.allowance

    def poll(self) -> None:
        """Let the caller cancel, which raises, or stop."""
        self.progress(self.done, STEP)
        self.stopped = self.stopped or self.observer.wants_stop()

    @property
    def is_spent(self) -> bool:
        return bool(self.spent > self.limit)

    def allows_more(self) -> bool:
        """Whether another step may be begun. A refusal is noted for the result."""
        self.poll()
        self.cut_short = self.cut_short or self.is_spent
        return not (self.cut_short or self.stopped)

    def renew(self) -> bool:
        """Allow half as much work again, for a stage that must not be left out. Return whether it was cut short."""
        cut_short, self.cut_short, self.limit = self.cut_short, False, self.spent + self.allowance / 2
        return cut_short

    def reporter(self) -> Callable[[float, str], None]:
        """A progress callback for an image that the fit computes."""
        return lambda done, step: self.poll()
