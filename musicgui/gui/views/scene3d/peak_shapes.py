"""The image between its grid points, around each of its peaks. Nothing here knows of the fit.

A peak of the indicator is a pole, often one cell wide, which no spline can follow. But 1 / indicator² is a sum of
squared waves, and as smooth as they are. So that is what is interpolated; other images are smooth as they stand.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from musicgui.base.arrays import Array
from musicgui.gui.state.frame import Frame
from musicgui.project.view import View

_MOST_POINTS = 300_000  # of all fine grids together: about 20 ms
_FINEST = 6  # fine steps to a cell; with more, the shapes look no smoother
_MOST_PATCHES = 48  # with more, the image is clutter, and is drawn in one piece
_SOLID_SHARE, _HALO_SHARE = 0.005, 0.025  # the most of the region that they fill by default, so that it stays clear
_HALO = 0.5  # its level, as a share of the solids'
_TOUCHING = np.ones((3, 3, 3), bool)


@dataclass(frozen=True, eq=False)
class Patch:
    """Colour levels on a fine grid. `start` and `pitch` count in cells of the image."""

    levels: Array
    start: Array
    pitch: Array
    tops: Array  # at each point of a solid, the highest level in that solid; 0 elsewhere


@dataclass(frozen=True, eq=False)
class Shapes:
    patches: list[Patch]
    solid: float  # the colour levels at which the two surfaces lie
    halo: float
    boxes: Array  # [solid, lowest and highest corner, 3], in cells


@lru_cache(maxsize=64)
def _spline(count: int, factor: int) -> Array:
    """The matrix that takes `count` values to their cubic spline at `factor` points to the step."""
    places = np.arange((count - 1) * factor + 1)[None] / factor
    rows = [scipy.ndimage.map_coordinates(unit, places, order=3, mode="nearest") for unit in np.eye(count)]
    return np.array(rows, np.float32).T


def refined(values: Array, factor: int) -> Array:
    values = values.astype(np.float32)
    for axis, count in enumerate(values.shape if factor > 1 else ()):
        values = np.moveaxis(np.tensordot(_spline(count, factor), values, (1, axis)), 0, axis)
    return values


def fine_levels(frame: Frame, block: tuple[slice, ...], factor: int) -> Array:
    """The colour levels of a block of the image, at `factor` points to the cell. None exceeds the block's highest."""
    values, coloured = frame.volume[block].astype(float), frame.coloured
    unit = max(float(np.median(values)), 1e-12 * float(values.max()), 1e-300)
    power = -2 if frame.run.image_name == "Indicator" and not frame.of_residual else 1
    smooth = np.maximum(values / unit, 1e-6) ** power
    fine = unit * np.maximum(refined(smooth, factor), 1e-30).astype(float) ** (1 / power)
    if frame.run.scenario.view.scale == "db":
        fine = 20 * np.log10(np.maximum(fine, 1e-300))
    levels = 255 * (fine - coloured.low) / (coloured.high - coloured.low)
    return np.clip(levels, 0, coloured.levels[block].max()).astype(np.float32)


def _levels(frame: Frame, view: View) -> tuple[float, float]:
    """Of the solids and their haloes. Unless a level is set, they rise above the clutter of a flat image."""
    coloured = frame.coloured
    solid = 255 * view.level_share(coloured.low, coloured.high)
    sample = coloured.levels.ravel()[:: max(coloured.levels.size // 100_000, 1) | 1]
    clear_halo, clear_solid = np.quantile(sample, [1 - _HALO_SHARE, 1 - _SOLID_SHARE])
    if view.level_value is None and view.level == View().level:
        solid = max(solid, min(clear_solid, 0.75 * coloured.reduced.max()))
    return float(solid), float(min(max(_HALO * solid, clear_halo), solid))


def _patch(levels: Array, start: Array, pitch: Array, solid: float) -> tuple[Patch, list[Array]]:
    levels = np.pad(levels, 1)  # which closes a shape that the region cuts
    start = start - pitch
    labels, count = scipy.ndimage.label(inside := levels >= solid)
    tops = np.zeros(count + 1, np.uint8)
    np.maximum.at(tops, labels[inside], levels[inside].astype(np.uint8))
    boxes = scipy.ndimage.find_objects(labels)
    ends = [np.array([(part.start - 0.5, part.stop - 0.5) for part in box]).T for box in boxes]
    return Patch(levels, start, pitch, tops[labels]), [start + pitch * cells for cells in ends]


def shapes_of(frame: Frame, view: View) -> Shapes:
    reduced, strides = frame.coloured.reduced, frame.coloured.strides
    solid, halo = _levels(frame, view)
    labels = scipy.ndimage.label((reduced >= halo).T, _TOUCHING)[0].T  # transposed, as it is in Fortran order
    peaks = np.unique(labels[reduced >= solid])
    boxes = scipy.ndimage.find_objects(labels.T)
    blocks = {
        label: tuple(
            slice(max(part.start * stride - 3, 0), min(part.stop * stride + 3, count))
            for part, stride, count in zip(boxes[label - 1][::-1], strides, frame.region.shape, strict=True)
        )
        for label in peaks
    }
    cells = sum(frame.coloured.levels[block].size for block in blocks.values())
    if len(blocks) > _MOST_PATCHES or cells > _MOST_POINTS:
        factor = max(int((_MOST_POINTS / reduced.size) ** (1 / 3)), 1)
        pieces = [_patch(np.clip(refined(reduced, factor), 0, 255), (strides - 1) / 2, strides / factor, solid)]
    else:
        most = _MOST_POINTS / (5 if frame.quick else 1)
        factor, pieces = int(np.clip((most / max(cells, 1)) ** (1 / 3), 1, _FINEST)), []
        for label, block in blocks.items():
            levels, start = fine_levels(frame, block, factor), np.array([part.start for part in block])
            # A block may reach into its neighbours: only what hangs together with this peak is kept.
            parts = scipy.ndimage.label(levels >= halo)[0]
            indices = (np.arange(cut.start, cut.stop) // stride for cut, stride in zip(block, strides, strict=True))
            owners = labels[np.ix_(*indices)]
            own = np.zeros(parts.max() + 1, bool)
            own[0] = own[parts[::factor, ::factor, ::factor][owners == label]] = True
            pieces.append(_patch(np.where(own[parts], levels, 0), start, np.full(3, 1 / factor), solid))
    ends = np.array([box for _, piece in pieces for box in piece]).reshape(-1, 2, 3)
    return Shapes([patch for patch, _ in pieces], solid, halo, ends)
