"""Checks of the set-up and of the result. Unlike plane waves, antennas are blind only by symmetry."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.findings import Finding
from musicgui.base.progress import silent
from musicgui.data.measurements import Measurements, channels_in_use
from musicgui.data.region import (
    Region,
    beyond,
    bounds_between,
    corners,
    lattice,
    middle,
    reach_of,
    round_down,
    sides,
    spacing,
)
from musicgui.data.result import Scatterer, widened
from musicgui.imaging.image import Music
from musicgui.imaging.peaks import image_peaks
from musicgui.imaging.projector import Projector
from musicgui.imaging.subspace import SIDES, Subspace
from musicgui.physics.apertures import Aperture, PlaneWaves
from musicgui.physics.directions import FLAT, LEVEL, blind_axes
from musicgui.physics.layouts import Layout

_GHOST = 0.8  # the correlation at which a second place is too easily taken for the first
_CLEAR = 0.7  # what a cure must reach
_GHOST_REACH = (0, 2000, 60, 8)  # how far ghosts are sought, in wavelengths, by the number of free axes


def _signed(vector: Array) -> Array:
    """Choose the sense of an axis so that its largest component is positive."""
    return vector * np.sign(vector[np.abs(vector).argmax()])


def _symmetry(apertures: list[Aperture], region: Region, k: float, side: str | None) -> list[Finding]:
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
        return [Finding("around_axis", axis=_signed(axes[:, -1]), side=side)]
    normal, (low, high) = turn[0] @ across, corners(region)
    points = lattice(region, 9)
    heights = (points - centre) @ normal
    points = points - np.outer(heights - np.sign(heights) * np.minimum(np.abs(heights), 1.001 / k), normal)
    mirrored = points - 2 * np.outer((points - centre) @ normal, normal)  # each about 1/k from the plane
    inside = [((spots > low - 0.01 / k) & (spots < high + 0.01 / k)).all(axis=1) for spots in (points, mirrored)]
    crosses = (inside[0] & inside[1] & (np.abs(heights) > 1 / k)).any()
    return [Finding("mirror_image", normal=_signed(normal), side=side)] * bool(crosses)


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
    reach = _GHOST_REACH[np.count_nonzero(sides(region))] * 2 * np.pi / k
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


def _blind_in(region: Region, directions: list[Array]) -> Array | None:
    """A direction within the region along which these directions see no difference."""
    blind = blind_axes(*directions)
    if not len(blind):
        return None
    left, outside, _ = np.linalg.svd(blind * (sides(region) == 0))
    normal = left[:, -1] @ blind
    return _signed(normal) if outside[-1] < LEVEL else None


def _unobservable(both: list[Aperture], region: Region) -> Array:
    """The directions, as rows, along which far-field data tell nothing and the region's flat axes do not either."""
    if any(len(aperture.places) for aperture in both):
        return np.empty((0, 3))
    blind = blind_axes(*(aperture.headings(middle(region)) for aperture in both))
    left, inside, _ = np.linalg.svd(blind * (sides(region) > 0), full_matrices=False)
    return left.T[inside > LEVEL] @ blind


def with_open_heights(found: list[Scatterer], data: Measurements, region: Region) -> list[Scatterer]:
    """Widen the error bars to the region's size along the normal of coplanar directions, which the data leave open."""
    normals = _unobservable(_in_use(data), region)
    if data.dimensions == 2 or not len(normals):
        return found
    unknown = normals.T @ normals * sides(region).max() ** 2 / 12
    return [widened(scatterer, unknown) for scatterer in found]


def _in_use(data: Measurements) -> list[Aperture]:
    return [side.take(np.flatnonzero(used)) for side, used in zip(data.sides, channels_in_use(data), strict=True)]


def _one_plane(both: list[Aperture], imaged: list[Array], region: Region, side: str) -> list[Finding]:
    if (normal := _blind_in(region, imaged)) is None:
        return [Finding("one_plane", normal=_signed(way), flat=True) for way in _unobservable(both, region)[:1]]
    headings = [aperture.headings(middle(region)) for aperture in both]
    if any(len(aperture.places) for aperture in both) or _blind_in(region, headings) is None:
        return [Finding("side_in_one_plane", side=side, normal=normal)]
    return [Finding("one_plane", normal=normal)]


@lru_cache(maxsize=16)
def _ghost_level(directions: bytes, k: float, extent: tuple[float, ...]) -> float:
    """The highest correlation between the steering vectors of two separate places, at most `extent` apart."""
    waves, free = PlaneWaves(np.frombuffer(directions).reshape(-1, 3)), np.count_nonzero(extent)
    reach = np.minimum(extent, _GHOST_REACH[free] * 2 * np.pi / k)
    bounds = np.column_stack([-reach, reach])
    bounds[reach.argmax(), 0] = 0  # the correlation is even
    offsets = Region(bounds, np.pi / 2 / k)
    lone = Music([waves], k, [Projector(waves, k, np.full((len(waves), 1), len(waves) ** -0.5, complex))])
    peaks = image_peaks(lone.on(offsets, silent), lone.at, offsets, k, 2, np.empty((0, 3)))
    others = peaks[np.linalg.norm(peaks, axis=1) > np.pi / 2 / k]
    return float(np.sqrt(max(1 - lone.at(others).max() ** -2 / len(waves), 0))) if len(others) else 0.0


def _too_few(directions: list[Array], k: float, region: Region) -> list[Finding]:
    """Warn of grating lobes from too few directions. `k` is the lowest, since a ghost must show at every frequency."""
    if not sides(region).any() or _blind_in(region, directions) is not None or len(directions[0]) > 256:
        return []

    def level(vectors: Array) -> float:
        return _ghost_level(vectors.tobytes(), k, tuple(sides(region).tolist()))

    count, worst = max(map(len, directions)), min(map(level, directions))
    if worst < _GHOST:
        return []
    layout = "circle" if sides(region)[2] == 0 and len(blind_axes(*directions)) else "sphere"
    more = (number for number in (8, 12, 16, 24, 32, 48, 64, 96) if number > count)
    enough = next((number for number in more if level(Layout(layout, number).vectors()) < _CLEAR), 2 * count)
    return [Finding("too_few_directions", count=count, likeness=worst, enough=enough, layout=layout)]


def _too_few_antennas(apertures: list[Aperture], k: float, region: Region) -> list[Finding]:
    """Warn of grating lobes from too few antennas. Curved fronts only blur them, so plane waves are tried first."""
    count, extent = max(map(len, apertures)), tuple(sides(region).tolist())
    if not any(extent) or count > 256 or min(map(len, apertures)) < 2:
        return []
    if min(_ghost_level(aperture.headings(middle(region)).tobytes(), k, extent) for aperture in apertures) < _CLEAR:
        return []
    worst = min(ghost_correlation(aperture, k, region) for aperture in apertures)
    return [Finding("too_few_antennas", count=count, likeness=worst)] * (worst >= _GHOST)


def _ambiguities(data: Measurements, region: Region, side: str, unsure: bool) -> list[Finding]:
    if data.dimensions == 2 and sides(region)[2]:
        return [Finding("not_flat_in_2d")]
    both = _in_use(data)
    imaged, k = [both[axis] for axis in SIDES[side]], float(data.k.min())
    if found := _symmetry(both, region, data.k.max(), None) or _symmetry(imaged, region, data.k.max(), side):
        return found
    if any(len(aperture.places) for aperture in imaged):
        return _too_few_antennas(imaged, k, region) if unsure else []
    directions = [aperture.headings(middle(region)) for aperture in imaged]
    return _one_plane(both, directions, region, side) + (_too_few(directions, k, region) if unsure else [])


def about_setup(data: Measurements, region: Region, side: str, unsure: bool = True) -> list[Finding]:
    """Find what the rig and the grid cannot resolve.

    Too few channels matter only if the result is `unsure`: without the fit, or with a rival to a scatterer.
    """
    found = _ambiguities(data, region, side, unsure)
    wavelength = 2 * np.pi / (data.k.mean() if data.timed else data.k.max())  # a pulse is faint at its top
    if spacing(region)[sides(region) > 0].max(initial=0) > wavelength / 4 * 1.001:
        found.append(Finding("coarse_step", step=region.step, wavelength=wavelength, enough=round_down(wavelength / 4)))
    return found


def about_subspace(subspaces: list[Subspace], side: str, rank: int) -> list[Finding]:
    """Warn if the channels are too few to leave a noise subspace. `rank` is the one that the fit found."""
    if not subspaces:
        return []
    smallest = min(min(subspace.snapshot.values.shape) for subspace in subspaces)
    estimated = max(subspace.rank for subspace in subspaces)
    crowded = smallest <= max(rank, estimated) + (side != "observation" or smallest < 4)
    hidden = smallest <= 12 and not estimated
    return [Finding("no_noise_subspace", count=smallest)] * (crowded or hidden)


def about_scatterers(found: list[Scatterer], region: Region, k: Array) -> list[Finding]:
    """Warn of scatterers on the region's border. A coordinate that the data leave open does not count."""
    known = reach_of(region, k.max(keepdims=True)) / 2
    edge = [
        number
        for number, scatterer in enumerate(found, 1)
        if scatterer.confident
        and beyond(region, np.where(scatterer.sigma < known, scatterer.position, middle(region)))
        > -spacing(region).min() / 2
    ]
    return [Finding("on_border", numbers=edge)] * bool(edge)
