"""How much noise alone can raise the log-likelihood. Every penalty of the score is one of these two figures."""

import math
from functools import cache

import numpy as np
from scipy.special import gammainccinv

from musicgui.base.arrays import Array
from musicgui.data.measurements import Measurements
from musicgui.data.region import Region, sides
from musicgui.regions.resolution import spatial_spread

CONFIDENT = 0.003  # the probability that noise alone gives a confident scatterer somewhere in the region
DOUBTFUL = 0.1  # the same for a doubtful one
GRID_LOSS = 1.5  # the factor by which a peak's power can exceed what the grid of `cell_counts` shows of it
_NEEDLESS = 1e-4  # the probability that noise alone gives a scatterer a shape, or the rig one of its dozen terms


@cache
def chance_gain(complex_numbers: float) -> float:
    """The gain that this many needless complex parameters pass only rarely."""
    return float(gammainccinv(complex_numbers, _NEEDLESS)) if complex_numbers else 0.0


def detection_threshold(data: Measurements, region: Region, false_alarms: float, coherent: bool = False) -> float:
    """The gain that a point in noise passes somewhere in the region with this probability (Rice's formula)."""
    widths, threshold = sides(region) * spatial_spread(data, region, coherent), 10.0
    for _ in range(4):
        cells = np.prod(1 + widths * np.sqrt(threshold / np.pi))
        threshold = float(gammainccinv(1 if coherent else len(data.k), false_alarms / cells))
    return threshold


def cell_counts(widths: Array) -> list[int]:
    """The grid for lengths times their `spatial_spread`. It shows three quarters or more of any peak's amplitude."""
    return [math.ceil(cells) + 1 if cells > 0.05 else 1 for cells in widths / 0.85]


def scan_shape(data: Measurements, region: Region, coherent: bool = False) -> list[int]:
    """The grid on which the region is searched for the next scatterer."""
    return cell_counts(sides(region) * spatial_spread(data, region, coherent))
