"""Found positions against true ones."""

from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array, distances
from musicgui.data.result import Scatterer


def match(found: Array, truth: Array, within: float) -> tuple[Array, Array, Array]:
    """Pair found and true positions one to one within this distance. Return their indices and their distances."""
    apart = distances(found.reshape(-1, 3), truth)
    near = apart <= within
    rows, columns = np.nonzero(near)
    if len(set(rows)) < len(rows) or len(set(columns)) < len(columns):
        from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

        rows, columns = linear_sum_assignment(np.where(near, apart, within * (apart.size + 1)))
    kept = near[rows, columns]
    return rows[kept], columns[kept], apart[rows, columns][kept]


def with_errors(found: list[Scatterer], truth: Array, k: float) -> tuple[list[Scatterer], list[int]]:
    """Give each scatterer its distance from the truth, and list the true ones that none matches."""
    rows, columns, apart = match(np.array([scatterer.position for scatterer in found]), truth, np.pi / 2 / k)
    found = list(found)
    for row, column, error in zip(rows.tolist(), columns.tolist(), apart.tolist(), strict=True):
        found[row] = replace(found[row], error=error, match=column)
    return found, sorted(set(range(len(truth))) - set(columns.tolist()))
