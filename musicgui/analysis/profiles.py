"""The image along each axis through one of its peaks, and the peak's width. The grid plays no part."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.progress import Progress, silent
from musicgui.data.region import Region, corners, free_axes, sides

FINEST = 1e-5  # wavelengths; a narrower peak, as exact data give, is limited by where its top was found
_CLIMB = 0.5  # wavelengths within which a scatterer's peak has its top
_OUTWARD = 1.15  # between the distances at which the image is tried
_SAMPLES = 60  # on each side, evenly spaced
Function = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class Profile:
    axis: int
    offsets: Array  # from the top
    levels: Array  # in dB, relative to the top
    ends: tuple[float, float] | None  # where it has first fallen by the drop; None if not within the region

    @property
    def width(self) -> float | None:
        return self.ends[1] - self.ends[0] if self.ends else None


def top_near(image: Function, position: Array, region: Region, wavelength: float, progress: Progress) -> Array | None:
    """Climb to the top of the image's peak at this position. Return None if it only rises towards another."""
    basis = np.eye(3)[free_axes(region)] * wavelength

    def depth(shift: Array) -> float:
        progress(0, "Measuring the peak")
        return -float(np.log(image((position + shift @ basis)[None])[0]))

    if not (count := len(basis)):
        return None
    from scipy import optimize  # it would slow every start

    options = {"initial_simplex": 0.01 * np.eye(count + 1, count), "xatol": FINEST / 100, "fatol": np.inf}
    shift = optimize.minimize(
        depth, np.zeros(count), method="Nelder-Mead", bounds=[(-_CLIMB, _CLIMB)] * count, options=options
    ).x
    return position + shift @ basis if np.abs(shift).max() < 0.99 * _CLIMB else None


def _crossing(level: Function, reach: float, wavelength: float, drop: float) -> float | None:
    """The nearest offset, up to the signed `reach`, at which the level is `drop` down."""
    near = FINEST * wavelength / 2
    if abs(reach) <= near:
        return None
    tried = np.sign(reach) * np.geomspace(near, abs(reach), 2 + int(np.log(abs(reach) / near) / np.log(_OUTWARD)))
    if not len(below := np.flatnonzero(level(tried) <= -drop)):
        return None
    if not below[0]:
        return float(tried[0])
    between = np.linspace(tried[below[0] - 1], tried[below[0]], 9)
    return float(np.interp(drop, np.maximum.accumulate(-level(between)), between))


def profiles(
    image: Function, top: Array, region: Region, wavelength: float, drop: float, progress: Progress = silent
) -> list[Profile]:
    """Sample the image along each free axis through a peak, and find where it has fallen by `drop` dB of amplitude."""
    height, rooms = image(top[None])[0], np.transpose(corners(region)) - top[:, None]
    rooms = np.column_stack([np.minimum(rooms[:, 0], 0), np.maximum(rooms[:, 1], 0)])

    def level(axis: int, offsets: Array) -> Array:
        progress(0, "Measuring the peak")
        return 20 * np.log10(image(top + np.outer(offsets, np.eye(3)[axis])) / height)

    ends = {}
    for axis in free_axes(region).tolist():
        before, after = (_crossing(partial(level, axis), reach, wavelength, drop) for reach in rooms[axis])
        ends[axis] = None if before is None or after is None else (before, after)
    widest = max(span[1] - span[0] if span else float(sides(region)[axis]) for axis, span in ends.items())
    reach = 3 * widest if widest > 2 * FINEST * wavelength else wavelength
    found = []
    for axis, span in ends.items():
        even = np.linspace(-1, 1, 2 * _SAMPLES + 1)
        close = even[::3] * 2 * (span[1] - span[0] if span else 0)
        offsets = np.unique(np.clip(np.concatenate([even * reach, close]), *rooms[axis]))
        found.append(Profile(axis, offsets, level(axis, offsets), span))
    return found
