"""How sharply the apertures and the band can tell places apart."""

import itertools

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.measurements import Measurements
from musicgui.data.region import Region, corners


def spatial_spread(data: Measurements, region: Region, coherent: bool = False) -> Array:
    """The standard deviation along each axis of the echoes' spatial frequencies: at the highest k, or over the band.

    For antennas it is the largest of those at a few places in the region.
    """
    low, high = corners(region)
    placed = any(len(side.places) for side in data.sides)
    shares = itertools.product((0.1, 0.5, 0.9) if placed else (0.5,), repeat=3)
    variances = []
    for place in np.unique(low + (high - low) * np.array(list(shares)), axis=0):
        back, forth = (side.headings(place) for side in data.sides)
        if data.pairs.dense:
            mean, variance = back.mean(axis=0) + forth.mean(axis=0), back.var(axis=0) + forth.var(axis=0)
        else:
            turns = back[data.pairs.channels[0]] + forth[data.pairs.channels[1]]
            mean, variance = turns.mean(axis=0), turns.var(axis=0)
        over_band = np.mean(data.k**2) * variance + data.k.var() * mean**2
        variances.append(over_band if coherent else data.k.max() ** 2 * variance)
    return np.sqrt(np.max(variances, axis=0))
