"""What antennas cannot tell apart within a region. Unlike plane waves, they are blind only by symmetry."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.findings import Finding
from musicgui.base.progress import silent
from musicgui.data.region import Region, bounds_between, corners, lattice, middle, sides
from musicgui.imaging.image import Music
from musicgui.imaging.peaks import image_peaks
from musicgui.imaging.projector import Projector
from musicgui.physics.apertures import Aperture
from musicgui.physics.directions import FLAT

GHOST_REACH = (0, 2000, 60, 8)
"""How far ghosts are sought, in wavelengths, by the number of free axes."""


def signed(vector: Array) -> Array:
    """Choose the sense of an axis so that its largest component is positive."""
    return vector * np.sign(vector[np.abs(vector).argmax()])


def symmetry(apertures: list[Aperture], region: Region, k: float, side: str | None) -> list[Finding]:
    """Find a rotation or a reflection that no channel notices. `side` names the apertures, if only one has it."""
    places = np.vstack([aperture.places for aperture in apertures])
    if not len(places):
        return []
    flattened, centre = apertures[0].space.flattened, places.mean(axis=0)
    offsets = flattened(places - centre)
    spread = offsets / max(np.abs(offsets).max(), 1 / k)
    spread = np.vstack([spread, *(aperture.headings(centre) for aperture in apertures if not len(aperture.places))])
    variances, axes = np.linalg.eigh(spread.T @ spread)
    across, free = axes.T[variances <= FLAT**2 * variances[-1]], sides(region) > 0
    if len(across) in (0, 3) or not free.any():
        return []
    _, within, turn = np.linalg.svd((across * free).T, full_matrices=False)
    if len(across) == 2 and within[1] > 0.99:
        return [Finding("around_axis", axis=signed(axes[:, -1]), side=side)]
    normal, (low, high) = turn[0] @ across, corners(region)
    points = lattice(region, 9)
    heights = (points - centre) @ normal
    points = points - np.outer(heights - np.sign(heights) * np.minimum(np.abs(heights), 1.001 / k), normal)
    mirrored = points - 2 * np.outer((points - centre) @ normal, normal)  # each about 1/k from the plane
    inside = [((spots > low - 0.01 / k) & (spots < high + 0.01 / k)).all(axis=1) for spots in (points, mirrored)]
    crosses = (inside[0] & inside[1] & (np.abs(heights) > 1 / k)).any()
    return [Finding("mirror_image", normal=signed(normal), side=side)] * bool(crosses)


@dataclass(frozen=True)
class _Rig:
    """An aperture as the key of a cache. Two are the same if their fields at a few places are."""

    fields: bytes
    aperture: Aperture = field(compare=False)


def ghost_correlation(aperture: Aperture, k: float, region: Region) -> float:
    """The highest correlation between the steering vectors of two separate places, of which one is among a few."""
    fields = aperture.field(np.array([k]), np.array([*corners(region), middle(region) + 0.3 / k]))
    return _ghost_correlation(_Rig(fields.tobytes(), aperture), k, Region(region.bounds, sides(region).max()))


@lru_cache(maxsize=16)  # a drag changes the data many times a second, but not the rig
def _ghost_correlation(rig: _Rig, k: float, region: Region) -> float:
    aperture, (low, high) = rig.aperture, corners(region)
    reach = GHOST_REACH[np.count_nonzero(sides(region))] * 2 * np.pi / k
    worst = 0.0
    for place in middle(region) + np.outer([0, -0.4, 0.4], sides(region)):
        around = Region(bounds_between(np.maximum(low, place - reach), np.minimum(high, place + reach)), np.pi / 2 / k)
        own = aperture.field(np.array([k]), place[None])[0].T
        lone = Music([aperture], k, [Projector(aperture, k, own / np.linalg.norm(own))])
        for peak in image_peaks(lone.on(around, silent), lone.at, around, k, 3, np.empty((0, 3))):
            way = np.sqrt(np.maximum(1 - lone.at(np.linspace(place, peak, 33)) ** -2 / len(aperture), 0))
            if way.min() < 0.8 * way[-1]:  # else it is the far end of the same long peak
                worst = max(worst, float(way[-1]))
    return worst
