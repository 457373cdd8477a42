"""Where to search when the user does not say. Antennas look into the space that they enclose, or else ahead."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from musicgui.base.arrays import Array, distances
from musicgui.base.errors import points
from musicgui.base.parallel import blocks
from musicgui.data.region import Region, bounds_between, checked_bounds, round_down, round_up, step_that_fits
from musicgui.physics.apertures import Aperture
from musicgui.physics.directions import FLAT, LEVEL, blind_axes

_ROUND = 0.4  # how far antennas may miss their circle or sphere, as a share of their thickness or a third of its radius
_CLEAR = 0.85  # how much of the way to the antennas a box reaches
_FARTHEST_FOCUS = 10  # in half widths of the array. One that is curved less than that counts as straight.
_WIDEST = {2: 40, 3: 8}  # half sides in wavelengths, by the number of free axes, of a box in front of an array


def _spread_of(places: Array) -> tuple[Array, Array]:
    """The principal axes along which the places spread, as rows and the widest first, and the spread along each."""
    offsets = places - places.mean(axis=0)
    variances, axes = np.linalg.eigh(offsets.T @ offsets / len(places))
    kept = np.flatnonzero(variances > max(FLAT**2 * variances[-1], 1e-28 * np.abs(places).max() ** 2))[::-1]
    return axes.T[kept], np.sqrt(variances[kept])


def _focus(places: Array) -> Array | None:
    """The centre of the circle or sphere on which the places lie."""
    axes, spreads = _spread_of(places)
    if len(axes) < 2:
        return None
    local = (places - places.mean(axis=0)) @ axes.T
    centre = np.linalg.lstsq(2 * local, np.sum(local**2, axis=1))[0]
    radii = np.linalg.norm(local - centre, axis=1)
    too_flat = radii.mean() > _FARTHEST_FOCUS * np.abs(local).max()
    if too_flat or radii.std() > _ROUND * min(spreads[-1], radii.mean() / 3):
        return None
    return places.mean(axis=0) + centre @ axes


def _widest_gap(places: Array) -> float:
    """The farthest that any place is from its nearest neighbour."""
    rows = blocks(len(places), 256)
    return max(float(np.partition(distances(places[block], places), 1)[:, 1].max()) for block in rows)


def _hollow(places: Array, centre: Array, wavelength: float) -> bool:
    """Whether there is room about this centre, and not just a gap between the elements of an array."""
    radii = np.linalg.norm(places - centre, axis=1)
    if (room := float(radii.min())) > 0.9 * radii.max():
        return True
    return room > 0.75 * wavelength and room > min(0.6 * float(np.median(radii)), 1.5 * _widest_gap(places))


def _foci(sides: list[Array], places: Array) -> Iterator[Array]:
    """Yield candidates for the centre of a ring. Each side's own comes first, since their radii may differ."""
    if own := [focus for focus in map(_focus, sides) if focus is not None]:
        yield np.mean(own, axis=0)
    if (shared := _focus(places)) is not None:
        yield shared


def _enclosed(sides: list[Array], wavelength: float) -> tuple[Array, Array] | None:
    """The centre and the half sides of a box within a ring, a sphere, an arc or a cap, or between arrays."""
    places = np.unique(np.vstack(sides), axis=0)
    axes, spreads = _spread_of(places)
    if len(axes) < 2:
        return None
    for centre in _foci(sides, places):
        if _hollow(places, centre, wavelength):
            radius = np.linalg.norm(places - centre, axis=1).min()
            return centre, np.full(3, _CLEAR * radius / np.sqrt(len(_spread_of(np.vstack([places, centre]))[0])))
    centre, halves = (places.max(axis=0) + places.min(axis=0)) / 2, np.ptp(places, axis=0) / 2
    spans = halves > FLAT * halves.max()
    if _hollow(places, centre, wavelength):
        reach = (np.abs(places - centre)[:, spans] / halves[spans]).max(axis=1).min()
        return centre, _CLEAR * reach * np.where(spans, halves, halves[spans].min())
    if len(axes) == 3 and spreads[2] > spreads[1] / 2:  # a cloud of antennas has no front
        return centre, halves
    return None


def _in_front(places: Array, wavelength: float, dimensions: int, targets: Array) -> tuple[Array, Array]:
    """Return the centre and half sides of a box before a line or plane array.

    It lies toward the origin, or else the `targets`, or else +z, +y or +x.
    """
    middle, (axes, spreads) = places.mean(axis=0), _spread_of(places)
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


def default_bounds(k: Array, observation: Aperture, incidence: Aperture, holding: ArrayLike = ()) -> tuple[float, ...]:
    """A box where the antennas look, or else about the origin. It grows to hold the points `holding`."""
    wavelength, held = 2 * np.pi / k.max(), points(holding, "Positions")
    if len(observation.places) or len(incidence.places):
        return _for_antennas(wavelength, (observation, incidence), observation.space.flattened(held))
    blind = blind_axes(observation.headings(np.zeros(3)), incidence.headings(np.zeros(3)))
    reach = np.abs(held).max(initial=0) + wavelength / 2
    halves = np.full(3, round_up(max(_searchable(len(observation), len(blind) > 0) * wavelength, reach)))
    blindness = np.sum(blind**2, axis=0)  # 1 for an axis along which nothing changes
    if len(flat := np.flatnonzero(blindness > 1 - LEVEL**2)):
        halves[flat[:2]] = 0
    elif len(blind):  # no flat box holds a tilted plane, and a thick one leaves the height open
        halves[blindness.argmax()] = round_up(max(_searchable(len(observation), False) * wavelength, reach))
    return bounds_between(-halves, halves)


def _searchable(count: int, flat: bool) -> float:
    """Half the side, in wavelengths, of a box that this many channels can search without strong ghosts."""
    return float(np.clip(count / 2, 2, 10) if flat else np.clip(np.sqrt(count) / 2, 1.5, 5))


def _unobservable_axis(apertures: tuple[Aperture, Aperture], places: Array, centre: Array) -> int | None:
    """The coordinate that the set-up cannot tell: all its waves travel within one plane through the centre."""
    if apertures[0].space.dimensions == 2:
        return 2
    headings = np.vstack([aperture.headings(centre) for aperture in apertures])
    normals = np.abs(blind_axes(np.vstack([headings, -headings])))
    if not len(normals) or (
        normals.max() < 0.999 and len(_spread_of(places)[0]) > 1
    ):  # no flat box holds a tilted ring
        return None
    return int(normals.max(axis=0).argmax())


def _for_antennas(wavelength: float, apertures: tuple[Aperture, Aperture], held: Array) -> tuple[float, ...]:
    """Choose a box inside the antennas or in front of them, flat where they cannot tell a coordinate."""
    space = apertures[0].space
    sides = [space.flattened(aperture.places) for aperture in apertures if len(aperture.places)]
    places, inside = np.vstack(sides), _enclosed(sides, wavelength)
    centre, halves = inside or _in_front(places, wavelength, space.dimensions, held)
    flat = _unobservable_axis(apertures, places, centre)
    if inside:
        halves = np.minimum(halves, _searchable(max(map(len, apertures)), flat is not None) * wavelength)
    digits = 1 - math.floor(math.log10(halves.min()))
    low, high = np.round(centre - halves, digits), np.round(centre + halves, digits)
    free = np.ones(3, bool)
    if flat is not None:
        levels = np.unique(held[:, flat] if len(held) else np.round(centre[flat], digits + 6))
        low[flat], high[flat], free[flat] = levels[0], levels[0], np.ptp(levels) > 1e-9 * wavelength
    if len(held):
        room = wavelength / 2 + 10.0**-digits / 2
        low[free] = np.minimum(low, np.round(held.min(axis=0) - room, digits))[free]
        high[free] = np.maximum(high, np.round(held.max(axis=0) + room, digits))[free]
    return bounds_between(low, high)


def with_default_step(bounds: Sequence[float], step: float | None, k: Array) -> Region:
    """Make a region. The default step is λ/10, finer in a small box, and coarser past 201³ points."""
    if step is None:
        extent = np.diff(np.reshape(checked_bounds(bounds), (3, 2))).ravel()
        step = 2 * np.pi / k.max() / 10
        if extent.any():
            step = min(step, extent.max() / (40 if extent.all() else 100))
        step = step_that_fits(extent, round_down(step), 201**3)
    return Region(bounds, step)
