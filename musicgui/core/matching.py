"""Found positions against true ones."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from musicgui.core.errors import Array
from musicgui.core.forward import distances


def match(found: Array, truth: Array, within: float) -> tuple[Array, Array, Array]:
    """As many one-to-one pairs as lie within this distance: their indices in `found`, in `truth`, and the distances."""
    apart = distances(found.reshape(-1, 3), truth)
    rows, columns = linear_sum_assignment(np.where(apart <= within, apart, within * (apart.size + 1)))
    kept = apart[rows, columns] <= within
    return rows[kept], columns[kept], apart[rows, columns][kept]
