"""Where antennas look, judged by how they stand: into the space that they enclose, or else straight ahead."""

from collections.abc import Iterator

import numpy as np

from musicgui.base.arrays import Array, distances
from musicgui.base.parallel import blocks
from musicgui.physics.directions import FLAT

_ROUND = 0.4  # how far antennas may miss their circle or sphere, as a share of their thickness or a third of its radius
_CLEAR = 0.85  # how much of the way to the antennas a box reaches
_FARTHEST_FOCUS = 10  # in half widths of the array. One that is curved less than that counts as straight.
_WIDEST = {2: 40, 3: 8}  # half sides in wavelengths, by the number of free axes, of a box in front of an array


def spread_of(places: Array) -> tuple[Array, Array]:
    """The principal axes along which the places spread, as rows and the widest first, and the spread along each."""
    offsets = places - places.mean(axis=0)
    variances, axes = np.linalg.eigh(offsets.T @ offsets / len(places))
    kept = np.flatnonzero(variances > max(FLAT**2 * variances[-1], 1e-28 * np.abs(places).max() ** 2))[::-1]
    return axes.T[kept], np.sqrt(variances[kept])


def _focus(places: Array) -> Array | None:
    """The centre of the circle or sphere on which the places lie."""
    axes, spreads = spread_of(places)
    if len(axes) < 2:
        return None
    local = (places - places.mean(axis=0)) @ axes.T
    centre = np.linalg.lstsq(2 * local, np.sum(local**2, axis=1))[0]
    radii = np.linalg.norm(local - centre, axis=1)
    if (
        radii.std() > _ROUND * min(spreads[-1], radii.mean() / 3)
        or radii.mean() > _FARTHEST_FOCUS * np.abs(local).max()
    ):
        return None
    return places.mean(axis=0) + centre @ axes


def _widest_gap(places: Array) -> float:
    """The farthest that any place is from its nearest neighbour."""
    rows = blocks(len(places), 256)
    return max(float(np.partition(distances(places[block], places), 1)[:, 1].max()) for block in rows)


def _hollow(places: Array, centre: Array, wavelength: float) -> bool:
    """Whether there is room about this centre, and not just a gap between the elements of an array."""
    radii = np.linalg.norm(places - centre, axis=1)
    if radii.min() > 0.9 * radii.max():
        return True
    return bool(
        radii.min() > 0.75 * wavelength and radii.min() > min(0.6 * np.median(radii), 1.5 * _widest_gap(places))
    )


def _foci(sides: list[Array], places: Array) -> Iterator[Array]:
    """Yield candidates for the centre of a ring. Each side's own comes first, since their radii may differ."""
    if own := [focus for focus in map(_focus, sides) if focus is not None]:
        yield np.mean(own, axis=0)
    if (shared := _focus(places)) is not None:
        yield shared


def enclosed(sides: list[Array], wavelength: float) -> tuple[Array, Array] | None:
    """The centre and the half sides of a box within a ring, a sphere, an arc or a cap, or between arrays."""
    places = np.unique(np.vstack(sides), axis=0)
    axes, spreads = spread_of(places)
    if len(axes) < 2:
        return None
    for centre in _foci(sides, places):
        if _hollow(places, centre, wavelength):
            radius = np.linalg.norm(places - centre, axis=1).min()
            return centre, np.full(3, _CLEAR * radius / np.sqrt(len(spread_of(np.vstack([places, centre]))[0])))
    centre, halves = (places.max(axis=0) + places.min(axis=0)) / 2, np.ptp(places, axis=0) / 2
    spans = halves > FLAT * halves.max()
    if _hollow(places, centre, wavelength):
        reach = (np.abs(places - centre)[:, spans] / halves[spans]).max(axis=1).min()
        return centre, _CLEAR * reach * np.where(spans, halves, halves[spans].min())
    if len(axes) == 3 and spreads[2] > spreads[1] / 2:  # a cloud of antennas has no front
        return centre, halves
    return None


def in_front(places: Array, wavelength: float, dimensions: int, targets: Array) -> tuple[Array, Array]:
    """Return the centre and half sides of a box before a line or plane array.

    It lies toward the origin, or else the `targets`, or else +z, +y or +x.
    """
    middle, (axes, spreads) = places.mean(axis=0), spread_of(places)
    along = axes[: min(dimensions - 1, np.count_nonzero(spreads > 0.02 * spreads.max(initial=0)))]
    across = np.eye(3) - along.T @ along
    thickness = np.linalg.norm((places - middle) @ across, axis=1).max()
    width = 2 * np.linalg.norm(places - middle, axis=1).max()
    half = np.clip(width / 2, 2 * wavelength, _WIDEST[max(len(along), 1) + 1] * wavelength)
    gap, depth = max(wavelength, width / 10), width / 2
    aims = [across @ (aim - middle) for aim in (np.zeros(3), *targets)]
    if aims := [aim for aim in aims if np.linalg.norm(aim) > 2 * thickness + wavelength / 20]:
        front, depth = aims[0], np.linalg.norm(aims[0])
        gap = min(gap, (depth - thickness) / 2)
    else:
        front = next(way for way in across[:dimensions][::-1] if np.linalg.norm(way) > 0.5)
    front = front / np.linalg.norm(front)
    return middle + front * max(depth, thickness + gap + half * np.abs(front).sum()), np.full(3, half)
