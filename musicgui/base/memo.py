"""Work that need not be done again."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    """The last value of each step, so that a change redoes only the steps that depend on it."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[object, Any]] = {}

    def get(self, step: str, inputs: object, compute: Callable[[], T], keep: Callable[[], bool] = lambda: True) -> T:
        """Return the step's last value if its inputs are the same, or else compute it, and store it if `keep()`."""
        if step in self._last and self._last[step][0] == inputs:
            return self._last[step][1]
        self._last.pop(step, None)
        value = compute()
        if keep():
            self._last[step] = inputs, value
        return value

    @contextmanager
    def lent(self) -> Iterator["Memo"]:
        """Lend the values to a thread that may be abandoned. What it adds after the block is not taken back."""
        other = Memo()
        other._last, self._last = self._last, {}
        try:
            yield other
        finally:
            self._last = other._last.copy()
