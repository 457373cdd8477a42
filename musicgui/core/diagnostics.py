"""Warnings about the set-up and the result. Each is a sentence or two, and ends with the cure."""

import math
from functools import lru_cache

import numpy as np

from musicgui.core.data import Channel
from musicgui.core.directions import Layout, blind_axes
from musicgui.core.errors import Array
from musicgui.core.peaks import image_peaks
from musicgui.core.projection import Projector, indicator_at, indicator_on
from musicgui.core.region import AXES, Region, beyond, corners, round_down, sides, spacing
from musicgui.core.result import Scatterer
from musicgui.core.subspace import SIDES, Subspace

_GHOST = 0.8  # the correlation at which a second place is too easily taken for the first
_CLEAR = 0.7  # what a cure must reach


def place(position: Array) -> str:
    size = np.abs(position).max()
    return "(" + ", ".join(f"{value if abs(value) > 1e-3 * size else 0:.3g}" for value in position) + ")"


def _blind_in(region: Region, directions: list[Array]) -> Array | None:
    """A direction within the region along which these directions see no difference."""
    blind = blind_axes(*directions)
    if not len(blind):
        return None
    left, outside, _ = np.linalg.svd(blind * (sides(region) == 0))
    normal = left[:, -1] @ blind
    return normal * np.sign(normal[np.abs(normal).argmax()]) if outside[-1] < 1e-2 else None


def _side_directions(channels: list[Channel], axes: tuple[int, ...]) -> list[Array]:
    return [(channel.observation, channel.incidence)[axis] for channel in channels for axis in axes]


def _one_plane(channels: list[Channel], region: Region, side: str) -> list[str]:
    normal = _blind_in(region, _side_directions(channels, SIDES[side]))
    if normal is None:
        return []
    along = AXES[normal.argmax()] if normal.max() > 0.9999 else place(normal)
    if _blind_in(region, _side_directions(channels, (0, 1))) is None:
        return [
            f"The {side} directions lie in one plane and the region leaves it, so the image streaks along {along}. "
            "Image from both sides (--side both), or make the region flat."
        ]
    return [
        f"The directions lie in one plane and the region leaves it: positions along {along} cannot be told apart, "
        "and peaks become streaks. Make the region flat, or add directions out of that plane."
    ]


@lru_cache(maxsize=16)
def _ghost_level(wavevectors: bytes, extent: tuple[float, ...]) -> float:
    """The highest correlation between the test vectors of two separate places, at most `extent` apart."""
    waves = np.frombuffer(wavevectors).reshape(-1, 3)
    k, free = float(np.linalg.norm(waves, axis=1).max()), np.count_nonzero(extent)
    reach = np.minimum(extent, (0, 2000, 60, 8)[free] * 2 * np.pi / k)
    bounds = np.column_stack([-reach, reach])
    bounds[reach.argmax(), 0] = 0  # the correlation is even
    offsets = Region(bounds, np.pi / 2 / k)
    lone = [Projector(waves, np.full((len(waves), 1), len(waves) ** -0.5, complex))]

    def height(at: Array) -> Array:
        return indicator_at(lone, at)

    peaks = image_peaks(indicator_on(lone, offsets), height, offsets, k, 2, np.empty((0, 3)))
    others = peaks[np.linalg.norm(peaks, axis=1) > np.pi / 2 / k]
    return float(np.sqrt(max(1 - height(others).max() ** -2 / len(waves), 0))) if len(others) else 0.0


def _too_few(channels: list[Channel], region: Region, side: str) -> list[str]:
    directions = [_side_directions([channel], SIDES[side]) for channel in channels]
    if not sides(region).any() or _blind_in(region, directions[0]) is not None or len(directions[0][0]) > 256:
        return []
    extent = tuple(sides(region).tolist())

    def level(vectors: Array, k: float) -> float:
        return _ghost_level((k * vectors).tobytes(), extent)

    lowest = int(np.argmin([channel.k for channel in channels]))  # a ghost must show at every frequency
    k, count = channels[lowest].k, max(len(vectors) for vectors in directions[lowest])
    worst = min(level(vectors, k) for vectors in directions[lowest])
    if worst < _GHOST:
        return []
    layout = "circle" if sides(region)[2] == 0 and len(blind_axes(*directions[lowest])) else "sphere"
    enough = next(
        (n for n in (8, 12, 16, 24, 32, 48, 64, 96) if n > count and level(Layout(layout, n).vectors(), k) < _CLEAR),
        2 * count,
    )
    return [
        f"Too few directions for this region: with {count}, two separate places can look "
        f"{math.floor(100 * worst)} % alike, so the image may show ghosts. "
        f"Use at least {enough}, spread over a {layout}, or a smaller region."
    ]


def about_setup(channels: list[Channel], region: Region, side: str) -> list[str]:
    warnings = _one_plane(channels, region, side) + _too_few(channels, region, side)
    wavelength = 2 * np.pi / max(channel.k for channel in channels)
    if spacing(region)[sides(region) > 0].max(initial=0) > wavelength / 4 * 1.001:
        warnings.append(
            f"The step {region.step:g} is too coarse for the wavelength {wavelength:.3g}, so the image can miss peaks. "
            f"Use a step of {round_down(wavelength / 4):g} or less."
        )
    return warnings


def about_subspace(subspaces: list[Subspace], side: str, count: int) -> list[str]:
    """`count` is the number of scatterers that there seem to be."""
    smallest = min(min(each.channel.values.shape) for each in subspaces)
    crowded = smallest <= max(count, *(each.rank for each in subspaces)) + (side != "observation" or smallest < 4)
    hidden = smallest <= 12 and not max(each.rank for each in subspaces)
    if not (crowded or hidden):
        return []
    return [
        f"No noise subspace can be told apart: with {smallest} directions on one side, signal may fill all of F, "
        "and MUSIC's image is then unreliable. Use more directions than there are scatterers, on both sides."
    ]


def about_scatterers(found: list[Scatterer], region: Region, reach: float) -> list[str]:
    """A coordinate whose error is near `reach` is not known, so it cannot be on the border."""
    if not any(each.confident for each in found):
        return []
    middle = np.mean(corners(region), axis=0)
    edge = [
        str(number)
        for number, each in enumerate(found, 1)
        if each.confident
        and beyond(region, np.where(each.sigma < reach / 2, each.position, middle)) > -spacing(region).min() / 2
    ]
    if not edge:
        return []
    return [
        f"Peak {', '.join(edge)} lies on the region's border, or just past it: the region may be too small. Enlarge it."
    ]


NOTHING = (
    "Nothing stands above the noise in this region. Check the region, k and the directions, "
    "or measure with less noise or more directions."
)
UNTRUNCATED = (
    "This untruncated form is a demonstration: noise gives F full rank, so Q is round-off and the image means nothing. "
    "For real work use the SVD or the pseudo-inverse, which are truncated at the rank."
)
UNEXPLAINED = (
    "Point scatterers explain too little of these data, so none is confident: the targets are extended and not "
    "point-like, or lie outside the region, or the data are corrupt. Use a lower frequency, or check the region, "
    "k and the directions."
)


def not_point_like(widening: float) -> str:
    return (
        "What the fit leaves is not noise: the targets are extended or not quite point-like, or the rig departs from "
        f"the model. The error bars are widened {widening:.1f} times to suit; a lower frequency would help."
    )


def outside(positions: list[Array]) -> str:
    more = f" and {len(positions) - 3} more" * (len(positions) > 3)
    return (
        f"Something scatters beyond the region's border, at {', '.join(map(place, positions[:3]))}{more}. "
        "It is allowed for but not listed; enlarge the region to see it."
    )


def too_large_to_fit(region: Region, k: float) -> str:
    return (
        f"The region is {sides(region).max() * k / (2 * np.pi):.3g} wavelengths long, past the limit of the fit, "
        "so only the image's peaks are listed. Check the units of k and of the region, or shrink the region."
    )


def outliers(counts: list[int], channels: list[Channel], kept: bool) -> list[str]:
    if not any(counts):
        return []
    each = ", ".join(f"{n} at k = {channel.k:.4g}" for n, channel in zip(counts, channels, strict=True) if n)
    where = f" ({each})" * (len(counts) > 1)
    total = f"{sum(counts)} gross outlier" + (" lies" if sum(counts) == 1 else "s lie")
    action = (
        "Kept, as asked; leave outliers out for a cleaner result."
        if kept
        else "Left out; Keep outliers (--keep-outliers) uses them."
    )
    return [f"{total} far from the low-rank model of the other entries{where}. {action}"]
