"""What in a bare matrix is no measurement: labels, and a turn's repeated start."""

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.messages import Option

_REPEAT = 0.4  # of the change to a neighbour; on a true circle the step from last to first is like any other
_EXACT = 1e-3  # the same, where fewer than _ENOUGH entries could be that close by chance
_ENOUGH = 8


def _in_even_steps(labels: Array) -> bool:
    """Also angles that fall, or that pass 360° and start again."""
    steps = np.diff(labels)
    return len(steps) > 2 and np.isclose(steps, np.median(steps), rtol=0.02).mean() > 0.6 and bool(steps.any())


def without_labels(values: Array, findings: list[Finding]) -> Array:
    """A first row or column of real numbers in order labels the others. Only an index can safely be dropped."""
    for axis, name in ((0, "row"), (1, "column")):
        if values.ndim != 2 or min(values.shape) < 2 or values.shape[1 - axis] < 3:
            continue
        first = values.take(0, axis)[1:]
        steps = np.diff(first.real)
        if not first.imag.any() or (first.real == first.imag).all():
            if (steps == 1).all() and first[0].real in (0, 1, 2):
                values = np.delete(values, 0, axis)
                findings.append(Finding("index_dropped", line=name))
            elif first.any() and ((steps >= 0).all() or _in_even_steps(first.real)):
                raise InputError(
                    f"The first {name} holds labels such as angles, not measurements. Delete it, and give the "
                    "directions ",
                    Option("observation", "with"),
                    " and ",
                    Option("incidence"),
                    "; or give a long table a header.",
                )
    return values


def closes_the_turn(values: Array, axis: int) -> bool:
    """Whether the last row or column measures the first again, as at 0° and 360°."""
    if values.shape[axis] < 5:
        return False
    first, second, before, last = (values.take(index, axis) for index in (0, 1, -2, -1))
    changes = [np.abs(one - b)[~np.isnan(one - b)] for one, b in ((last, first), (first, second), (before, last))]
    if not all(map(len, changes)):
        return False
    around, *steps = (np.sqrt(np.mean(change**2)) for change in changes)
    return bool(around < (_REPEAT if len(changes[0]) >= _ENOUGH else _EXACT) * min(steps))
