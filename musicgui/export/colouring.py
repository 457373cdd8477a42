"""An image as colour levels, on the one scale that all views share."""

from dataclasses import dataclass

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks
from musicgui.base.progress import Progress
from musicgui.data.region import neighbourhood
from musicgui.data.result import Result
from musicgui.project.view import View

_WEAKEST = 0.6  # the weakest found peak reaches at least this share of the scale
_TFM_RANGE = 40  # dB, as inspectors show it; over more, side lobes would look as bright as the echoes
_BINS = 96
_MOST_VOXELS = 112**3  # what software OpenGL draws at an interactive rate
_MOST_VERTICES = 256**2


@dataclass(frozen=True, eq=False)
class ColouredImage:
    """The image as colour levels from 0 to 255, on the one scale that all views share."""

    levels: Array  # uint8, [ix, iy, iz]
    projections: list[Array]  # the maximum along each axis, which is kept with length 1
    reduced: Array  # for the 3-D view: the maximum over blocks of `strides` points, in Fortran order
    strides: Array
    low: float
    high: float
    title: str
    peak: float  # the image's highest value, in the units of the scale
    histogram: tuple[Array, Array]  # the counts of the image's values, and the edges of their bins


def _scaled(values: Array, in_db: bool) -> Array:
    return 20 * np.log10(np.maximum(values, np.float32(1e-30))) if in_db else values


def _limits(result: Result, sample: Array, in_db: bool) -> tuple[float, float]:
    """The ends of the scale. It saturates above the peaks' flanks, since exact data reach 1e14 in a single cell."""
    volume = result.volume
    low, background = np.quantile(sample, [0.02, 0.998])
    tops, flanks = [], []
    for found in [row for row in result.scatterers if row.confident] or result.scatterers:
        highest = np.sort(volume[neighbourhood(result.region, found.position)], axis=None)[-2:]
        if _scaled(highest[-1], in_db) >= background:  # the fit also finds scatterers that the image does not show
            tops.append(_scaled(highest[-1], in_db))
            flanks.append(_scaled(np.minimum(highest[-1], 2 * highest[0]), in_db))
    high = max(min(max(flanks), low + (min(tops) - low) / _WEAKEST), background) if tops else sample.max()
    return float(low), float(max(high, low + (1e-2 if in_db else 1e-3 * low + 1e-30)))


def _reduce(levels: Array, quick: bool) -> tuple[Array, Array]:
    """Shrink the levels for the 3-D view by block maxima, since a stride or a mean would lose peaks one cell wide."""
    shape, strides = np.array(levels.shape), np.ones(3, int)
    most = _MOST_VOXELS if shape.min() > 1 else _MOST_VERTICES / (10 if quick else 1)
    while (kept := np.ceil(shape / strides)).prod() > most or kept.max() > 2048:
        strides[kept > 0.7 * kept.max()] += 1
    for axis, stride in enumerate(strides):
        whole = np.moveaxis(levels, axis, 0)
        reduced = whole[::stride].copy("K")
        for offset in range(1, stride):
            part = whole[offset::stride]
            np.maximum(reduced[: len(part)], part, out=reduced[: len(part)])
        levels = np.moveaxis(reduced, 0, axis)
    return np.asfortranarray(levels), strides


def _ends(result: Result, sample: Array, peak: float, view: View, name: str) -> tuple[float, float]:
    in_db = view.scale == "db"
    if view.limits:
        return view.limits[0], view.limits[1]
    if view.below_peak:
        return peak - view.below_peak if in_db else peak * 10 ** (-view.below_peak / 20), peak
    low, high = _limits(result, sample, in_db)
    return max(low, high - _TFM_RANGE) if in_db and name == "TFM" else low, high


def _histogram(sample: Array, low: float, high: float, peak: float) -> tuple[Array, Array]:
    """Count the values to a little past the scale. A lone cell of exact data is left out: it would dwarf the rest."""
    least, most = np.quantile(sample, [0.001, 0.9999]).tolist()
    start, stop = min(least, low), max(most, high)
    return np.histogram(sample.astype(float), _BINS, (start, max(stop, min(peak, 2 * stop - start))))


def colour(result: Result, view: View, name: str, quick: bool, progress: Progress) -> ColouredImage:
    volume, in_db = result.volume, view.scale == "db"
    sample = _scaled(volume.ravel()[:: max(volume.size // 100_000, 1) | 1], in_db)
    peak = float(_scaled(np.maximum(volume.max(), 1e-30), in_db))
    low, high = _ends(result, sample, peak, view, name)
    levels = np.empty(volume.shape, np.uint8)
    for slabs in blocks(len(levels), 2**18 // levels[0].size):
        progress(1, "Colouring")
        with np.errstate(all="ignore"):  # typed limits may be past what single precision holds
            shares = (_scaled(volume[slabs], in_db) - low) / (high - low)
        levels[slabs] = np.fmin(np.fmax(shares, 0), 1) * 255 + 0.5
    projections = [levels.max(axis, keepdims=True) for axis in range(3)]
    title, histogram = name + " [dB]" * in_db, _histogram(sample[:: 7 if quick else 1], low, high, peak)
    return ColouredImage(levels, projections, *_reduce(levels, quick), low, high, title, peak, histogram)
