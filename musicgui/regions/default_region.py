"""Where to search when the user does not say."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from musicgui.base.arrays import Array
from musicgui.base.errors import points
from musicgui.data.region import Region, bounds_between, checked_bounds, round_down, round_up, step_that_fits
from musicgui.physics.apertures import Aperture
from musicgui.physics.directions import LEVEL, blind_axes
from musicgui.regions.field_of_view import enclosed, in_front, spread_of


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
    if not len(normals) or (normals.max() < 0.999 and len(spread_of(places)[0]) > 1):  # no flat box holds a tilted ring
        return None
    return int(normals.max(axis=0).argmax())


def _for_antennas(wavelength: float, apertures: tuple[Aperture, Aperture], held: Array) -> tuple[float, ...]:
    """Choose a box inside the antennas or in front of them, flat where they cannot tell a coordinate."""
    space = apertures[0].space
    sides = [space.flattened(aperture.places) for aperture in apertures if len(aperture.places)]
    places, inside = np.vstack(sides), enclosed(sides, wavelength)
    centre, halves = inside or in_front(places, wavelength, space.dimensions, held)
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
