"""Found positions against true ones."""

import numpy as np

from musicgui.core.errors import Array
from musicgui.core.forward import distances


def match(found: Array, truth: Array, within: float) -> tuple[Array, Array, Array]:
    """As many one-to-one pairs as lie within this distance: their indices in `found`, in `truth`, and the distances."""
    apart = distances(found.reshape(-1, 3), truth)
    near = apart <= within
    rows, columns = np.nonzero(near)
    if len(set(rows)) < len(rows) or len(set(columns)) < len(columns):
        from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

        rows, columns = linear_sum_assignment(np.where(near, apart, within * (apart.size + 1)))
    kept = near[rows, columns]
    return rows[kept], columns[kept], apart[rows, columns][kept]
