"""Ready arrangements of scatterers, about the middle of a region."""

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import one_of, positive, whole
from musicgui.data.region import Region, corners, free_axes

ARRANGEMENTS = {"line": "Line", "ring": "Ring", "lattice": "Lattice", "cloud": "Random cloud"}


def arrange(kind: str, count: int, size: float, region: Region, seed: int = 0) -> Array:
    """Place points [n, 3] over a width `size`. A lattice has `count` along each of the region's free axes."""
    one_of(kind, ARRANGEMENTS, "arrangement")
    free = free_axes(region).tolist() or [0]
    axes = np.eye(3)[free + [axis for axis in range(3) if axis not in free]]
    limits.check_scatterers(whole(count, "The count", 1) ** (len(free) if kind == "lattice" else 1))
    steps = np.linspace(-0.5, 0.5, count) * (count > 1)
    match kind:
        case "line":
            offsets = steps[:, None]
        case "ring":
            angles = 2 * np.pi * np.arange(count) / count
            offsets = np.column_stack([np.cos(angles), np.sin(angles)]) / 2
        case "lattice":
            offsets = np.stack(np.meshgrid(*[steps] * len(free), indexing="ij"), axis=-1).reshape(-1, len(free))
        case _:
            offsets = np.random.default_rng(whole(seed, "The seed", 0)).uniform(-0.5, 0.5, (count, len(free)))
    return np.mean(corners(region), axis=0) + positive(size, "The width") * offsets @ axes[: offsets.shape[1]]
