"""Where to search in traces when the user does not say."""

import math

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.data.region import Region, bounds_between, checked_bounds, round_down, step_that_fits
from musicgui.data.traces import Traces
from musicgui.physics.apertures.elements import Elements
from musicgui.regions.default_region import default_bounds
from musicgui.traces.walls import Face, Overview, depths_covered

_MOST_POINTS = 160_000
_MOST_SUMS = 4e8  # points times pairs, which are imaged in a second or two
_DEEPEST = 400  # pulse lengths, each of which needs two frequencies
_NARROWEST = 0.3  # of the depth, which a small array's beam spans
_NEAREST = 0.15  # of the aperture; nearer echoes drown in the waves that run along the surface


def _forward(traces: Traces, face: Face) -> Array:
    """The way that the elements face; or else along z, y or x, whichever first stands across the array."""
    stated = [side.normals.mean(axis=0) for side in traces.sides if isinstance(side, Elements)]
    ways = [way - way @ face.along.T @ face.along for way in (*stated, *np.eye(3)[::-1])]
    return next(way / np.linalg.norm(way) for way in ways if np.linalg.norm(way) > 0.5)


def _surrounds(face: Face, places: Array) -> bool:
    """Whether the elements surround a space, as a ring does, and so look inward."""
    radii = np.linalg.norm(face.across(places) - face.across(places).mean(axis=0), axis=1)
    return len(face.along) == 2 and len(np.unique(places, axis=0)) > 4 and radii.min() > 0.6 * radii.max()


def _bounds(traces: Traces, seen: Overview) -> tuple[float, ...]:
    places, face = np.vstack([side.positions for side in traces.sides]), seen.face
    if face is None or _surrounds(face, places):
        return default_bounds(2 * np.pi * np.array(seen.band[:1]) / traces.speed, *traces.sides)
    pulse, (first, last) = traces.speed / (seen.band[1] - seen.band[0]), depths_covered(traces)
    halves = np.abs(face.across(places)).max(axis=0)
    near = max(seen.quiet_from, first, 2 * pulse)
    fronts = [wall.depth - np.abs(wall.slopes) @ halves - pulse for wall in seen.walls]
    far = next((front for front in fronts if front > near + 2 * pulse), max(last, near + pulse))
    far = min(far, near + pulse * min(_DEEPEST, limits.ENTRIES / len(traces.pairs) / 4))
    near = max(near, min(2 * _NEAREST * halves.max(), far / 4))
    reach = np.maximum(halves, _NARROWEST * far / 2) @ np.abs(face.along)
    ends = face.centre + np.outer([near, far], _forward(traces, face))
    low, high = ends.min(axis=0) - reach, ends.max(axis=0) + reach
    flat = high - low < pulse / 2
    low[flat] = high[flat] = ((low + high) / 2)[flat]
    digits = 1 - math.floor(math.log10(2 * pulse))
    return bounds_between(low.round(digits), high.round(digits))


def region_for(traces: Traces, seen: Overview, bounds: tuple[float, ...] | None, step: float | None) -> Region:
    """Choose what is None of the region: in front of the array, past the ring-down and short of the first wall.

    The step is a third of the shortest wavelength or less, unless the grid would then be slow to image.
    """
    bounds = bounds or _bounds(traces, seen)
    if step is None:
        extent = np.diff(np.reshape(checked_bounds(bounds), (3, 2))).ravel()
        step = min(traces.speed / seen.band[1] / 3, extent.max() / 100 or np.inf)
        most = np.clip(_MOST_SUMS / len(traces.pairs), 32**3, _MOST_POINTS)
        step = step_that_fits(extent, round_down(step), int(most))
    return Region(bounds, step)
