"""Exact zeros that stand for what was not measured."""

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.findings import Finding

_BLOCK = 4  # fewer may be a field's own nulls


def zeros_as_gaps(values: Array) -> tuple[Array, list[Finding]]:
    """Replace exact zeros by NaN, unless they are few or coarse rounding explains them."""
    zero = values == 0
    if (count := int(zero.sum())) < _BLOCK or not len(others := values[~zero & ~np.isnan(values)]):
        return values, []
    parts = np.abs([others.real, others.imag])
    steps = parts / parts[parts > 0].min()
    rounded = np.abs(steps - np.round(steps)).max() < 1e-6
    if rounded and count <= np.count_nonzero(steps.max(axis=0) < 1.5):  # zero has eight such neighbours
        return values, []
    return np.where(zero, np.nan, values), [Finding("zeros_as_gaps", count=count)]
