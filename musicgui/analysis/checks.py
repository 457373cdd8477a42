"""Checks of the set-up and of the result."""

from functools import lru_cache

import numpy as np

from musicgui.analysis.antenna_checks import GHOST_REACH, ghost_correlation, signed, symmetry
from musicgui.base.arrays import Array
from musicgui.base.findings import Finding
from musicgui.base.progress import silent
from musicgui.data.measurements import Measurements, channels_in_use
from musicgui.data.region import Region, beyond, middle, reach_of, round_down, sides, spacing
from musicgui.data.result import Scatterer, widened
from musicgui.imaging.image import Music
from musicgui.imaging.peaks import image_peaks
from musicgui.imaging.projector import Projector
from musicgui.imaging.subspace import SIDES, Subspace
from musicgui.physics.apertures import Aperture, PlaneWaves
from musicgui.physics.directions import LEVEL, blind_axes
from musicgui.physics.layouts import Layout

_GHOST = 0.8  # the correlation at which a second place is too easily taken for the first
_CLEAR = 0.7  # what a cure must reach


def _blind_in(region: Region, directions: list[Array]) -> Array | None:
    """A direction within the region along which these directions see no difference."""
    blind = blind_axes(*directions)
    if not len(blind):
        return None
    left, outside, _ = np.linalg.svd(blind * (sides(region) == 0))
    normal = left[:, -1] @ blind
    return signed(normal) if outside[-1] < LEVEL else None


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
    normal = _blind_in(region, imaged)
    if normal is None:
        tilted = _unobservable(both, region)[:1]
        return [Finding("one_plane", normal=signed(way), flat=True) for way in tilted]
    headings = [aperture.headings(middle(region)) for aperture in both]
    if any(len(aperture.places) for aperture in both) or _blind_in(region, headings) is None:
        return [Finding("side_in_one_plane", side=side, normal=normal)]
    return [Finding("one_plane", normal=normal)]


@lru_cache(maxsize=16)
def _ghost_level(directions: bytes, k: float, extent: tuple[float, ...]) -> float:
    """The highest correlation between the steering vectors of two separate places, at most `extent` apart."""
    waves, free = PlaneWaves(np.frombuffer(directions).reshape(-1, 3)), np.count_nonzero(extent)
    reach = np.minimum(extent, GHOST_REACH[free] * 2 * np.pi / k)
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
    if found := symmetry(both, region, data.k.max(), None) or symmetry(imaged, region, data.k.max(), side):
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


def about_size(data: Measurements, region: Region) -> list[Finding]:
    return [Finding("too_large_to_fit", wavelengths=sides(region).max() * data.k.max() / (2 * np.pi))]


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
