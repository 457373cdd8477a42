"""The part of a region that holds what was found, imaged on a finer grid."""

import math
from dataclasses import replace

import numpy as np

from musicgui.analysis.steps import Outcome
from musicgui.base.arrays import Array
from musicgui.base.parallel import serial_blas
from musicgui.base.progress import Progress
from musicgui.data.region import Region, corners, round_down, sides, step_that_fits
from musicgui.data.result import Result

_MARGIN = 1.0  # mean wavelengths about the scatterers: a peak with its first side lobes
_ROOM = 0.25  # or this share of their spread, if that is more
_WORTH = 0.6  # of some side of the region; a larger part would show little more than the whole does
_ACROSS, _ACROSS_VOLUME = 200, 60  # grid points along the longest side, at least: no cell stands out on a screen


def _about(positions: Array, region: Region, wavelength: float) -> Region | None:
    margin = max(_MARGIN * wavelength, _ROOM * float(np.ptp(positions, axis=0).max()))
    unit = round_down(margin / 4)
    low = np.clip(np.floor((positions.min(axis=0) - margin) / unit) * unit, *corners(region))
    high = np.clip(np.ceil((positions.max(axis=0) + margin) / unit) * unit, *corners(region))
    extent = high - low
    if not (extent < _WORTH * sides(region)).any() or ((extent > 0) != (sides(region) > 0)).any():
        return None
    step = min(round_down(extent.max() / (_ACROSS_VOLUME if extent.all() else _ACROSS)), region.step)
    most = max(math.prod(region.shape), _ACROSS_VOLUME**3)
    bounds = [float(f"{end + 0.0:.12g}") for end in np.column_stack([low, high]).ravel()]
    return Region(bounds, step_that_fits(extent, step, most))


def close_up(outcome: Outcome, progress: Progress) -> Result | None:
    """The result with that part as its region; None if the scatterers fill the region, or none is confident.

    Doubtful ones, with their rivals, are left outside only where they alone stand in the way.
    """
    result, wavelength = outcome.result, 2 * np.pi / float(outcome.data.k.mean())
    rows = [*result.scatterers, *result.dismissed]  # so that the view stays as it is when a row is dismissed
    if not (confident := [row for row in rows if row.confident]):
        return None
    for held in (rows, confident):
        places = [row.position for row in held] + [row.rival for row in held if row.rival is not None]
        if region := _about(np.array(places), result.region, wavelength):
            with serial_blas:
                return replace(result, region=region, volume=outcome.image.on(region, progress))
    return None
