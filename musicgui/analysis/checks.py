"""Checks of the set-up and of the result."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from musicgui.analysis.antenna_checks import GHOST_REACH, likeness, symmetry
from musicgui.base.arrays import Array
from musicgui.base.findings import Finding
from musicgui.data.measurements import Measurements, channels_in_use
from musicgui.data.region import Region, beyond, middle, reach_of, round_down, sides, spacing
from musicgui.data.result import Scatterer
from musicgui.imaging.image import indicator_on
from musicgui.imaging.peaks import image_peaks
from musicgui.imaging.projector import Projector, indicator_at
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
    return normal * np.sign(normal[np.abs(normal).argmax()]) if outside[-1] < LEVEL else None


def _untold(both: list[Aperture], region: Region) -> Array:
    """The directions, as rows, along which far-field data tell nothing and the region's flat axes do not either."""
    if any(len(each.places) for each in both):
        return np.empty((0, 3))
    blind = blind_axes(*(each.headings(middle(region)) for each in both))
    left, inside, _ = np.linalg.svd(blind * (sides(region) > 0), full_matrices=False)
    return left.T[inside > LEVEL] @ blind


def with_open_heights(found: list[Scatterer], data: Measurements, region: Region) -> list[Scatterer]:
    """Along the normal of a plane of directions a scatterer may be anywhere, so its error bar is the region's size."""
    normals = _untold(_in_use(data), region)
    if data.dimensions == 2 or not len(normals):
        return found
    unknown = normals.T @ normals * sides(region).max() ** 2 / 12
    return [
        replace(
            each,
            sigma=np.sqrt(each.sigma**2 + unknown.diagonal()),
            covariance=None if each.covariance is None else each.covariance + unknown,
        )
        for each in found
    ]


def _in_use(data: Measurements) -> list[Aperture]:
    return [each.take(np.flatnonzero(used)) for each, used in zip(data.sides, channels_in_use(data), strict=True)]


def _one_plane(both: list[Aperture], imaged: list[Array], region: Region, side: str) -> list[Finding]:
    normal = _blind_in(region, imaged)
    if normal is None:
        tilted = _untold(both, region)[:1]
        return [Finding("one_plane", normal=n * np.sign(n[np.abs(n).argmax()]), flat=True) for n in tilted]
    headings = [each.headings(middle(region)) for each in both]
    if any(len(each.places) for each in both) or _blind_in(region, headings) is None:
        return [Finding("side_in_one_plane", side=side, normal=normal)]
    return [Finding("one_plane", normal=normal)]


@lru_cache(maxsize=16)
def _ghost_level(directions: bytes, k: float, extent: tuple[float, ...]) -> float:
    """The highest correlation between the test vectors of two separate places, at most `extent` apart."""
    waves, free = PlaneWaves(np.frombuffer(directions).reshape(-1, 3)), np.count_nonzero(extent)
    reach = np.minimum(extent, GHOST_REACH[free] * 2 * np.pi / k)
    bounds = np.column_stack([-reach, reach])
    bounds[reach.argmax(), 0] = 0  # the correlation is even
    offsets = Region(bounds, np.pi / 2 / k)
    lone = [Projector(waves, k, np.full((len(waves), 1), len(waves) ** -0.5, complex))]

    def height(at: Array) -> Array:
        return indicator_at(lone, at)

    peaks = image_peaks(indicator_on(lone, offsets), height, offsets, k, 2, np.empty((0, 3)))
    others = peaks[np.linalg.norm(peaks, axis=1) > np.pi / 2 / k]
    return float(np.sqrt(max(1 - height(others).max() ** -2 / len(waves), 0))) if len(others) else 0.0


def _too_few(directions: list[Array], k: float, region: Region) -> list[Finding]:
    """`k` is the lowest, since a ghost must show at every frequency."""
    if not sides(region).any() or _blind_in(region, directions) is not None or len(directions[0]) > 256:
        return []

    def level(vectors: Array) -> float:
        return _ghost_level(vectors.tobytes(), k, tuple(sides(region).tolist()))

    count, worst = max(map(len, directions)), min(map(level, directions))
    if worst < _GHOST:
        return []
    layout = "circle" if sides(region)[2] == 0 and len(blind_axes(*directions)) else "sphere"
    enough = next(
        (n for n in (8, 12, 16, 24, 32, 48, 64, 96) if n > count and level(Layout(layout, n).vectors()) < _CLEAR),
        2 * count,
    )
    return [Finding("too_few_directions", count=count, likeness=worst, enough=enough, layout=layout)]


def _too_few_antennas(apertures: list[Aperture], k: float, region: Region) -> list[Finding]:
    """Curved fronts only blur ghosts, so the quick estimate from the headings comes first."""
    count, extent = max(map(len, apertures)), tuple(sides(region).tolist())
    if not any(extent) or count > 256 or min(map(len, apertures)) < 2:
        return []
    if min(_ghost_level(each.headings(middle(region)).tobytes(), k, extent) for each in apertures) < _CLEAR:
        return []
    worst = min(likeness(each, k, region) for each in apertures)
    return [Finding("too_few_antennas", count=count, likeness=worst)] * (worst >= _GHOST)


def _ambiguities(data: Measurements, region: Region, side: str, unsure: bool) -> list[Finding]:
    if data.dimensions == 2 and sides(region)[2]:
        return [Finding("not_flat_in_2d")]
    both = _in_use(data)
    imaged, k = [both[axis] for axis in SIDES[side]], float(data.k.min())
    if found := symmetry(both, region, data.k.max(), None) or symmetry(imaged, region, data.k.max(), side):
        return found
    if any(len(each.places) for each in imaged):
        return _too_few_antennas(imaged, k, region) if unsure else []
    directions = [each.headings(middle(region)) for each in imaged]
    return _one_plane(both, directions, region, side) + (_too_few(directions, k, region) if unsure else [])


def about_setup(data: Measurements, region: Region, side: str, unsure: bool = True) -> list[Finding]:
    """Too few channels matter only if the result is `unsure`: without the fit, or with a rival to a scatterer."""
    found = _ambiguities(data, region, side, unsure)
    wavelength = 2 * np.pi / (data.k.mean() if data.timed else data.k.max())  # a pulse is faint at its top
    if spacing(region)[sides(region) > 0].max(initial=0) > wavelength / 4 * 1.001:
        found.append(Finding("coarse_step", step=region.step, wavelength=wavelength, enough=round_down(wavelength / 4)))
    return found


def about_size(data: Measurements, region: Region) -> list[Finding]:
    return [Finding("too_large_to_fit", wavelengths=sides(region).max() * data.k.max() / (2 * np.pi))]


def about_subspace(subspaces: list[Subspace], side: str, rank: int) -> list[Finding]:
    """`rank` is the one that the fit found."""
    if not subspaces:
        return []
    smallest = min(min(each.snapshot.values.shape) for each in subspaces)
    crowded = smallest <= max(rank, *(each.rank for each in subspaces)) + (side != "observation" or smallest < 4)
    hidden = smallest <= 12 and not max(each.rank for each in subspaces)
    return [Finding("no_noise_subspace", count=smallest)] * (crowded or hidden)


def about_scatterers(found: list[Scatterer], region: Region, k: Array) -> list[Finding]:
    """A coordinate that the data leave open cannot be on the border."""
    known = reach_of(region, k.max(keepdims=True)) / 2
    edge = [
        number
        for number, each in enumerate(found, 1)
        if each.confident
        and beyond(region, np.where(each.sigma < known, each.position, middle(region))) > -spacing(region).min() / 2
    ]
    return [Finding("on_border", numbers=edge)] * bool(edge)
