"""The box that is searched, and its grid."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, numbers, points, positive

AXES = "xyz"


def checked_bounds(bounds: ArrayLike) -> tuple[float, ...]:
    ends = numbers(bounds, "The region").ravel()
    if ends.size != 6:
        raise InputError(f"A region needs six numbers, x0 x1 y0 y1 z0 z1; got {ends.size}.")
    points(ends.reshape(3, 2).T, "The region")
    for axis, (low, high) in zip(AXES, ends.reshape(3, 2), strict=True):
        if low > high:
            raise InputError(f"The region runs backwards along {axis}, from {low:g} to {high:g}. Swap the two.")
    return tuple(ends.tolist())


def _shape(sides: Array, step: float) -> tuple[int, ...]:
    return tuple(max(math.ceil(side / step - 1e-6), 1) + 1 if side else 1 for side in sides)


def round_up(length: float) -> float:
    """The next number with two significant digits."""
    unit = 10.0 ** (math.floor(math.log10(length)) - 1)
    return float(f"{math.ceil(length / unit - 1e-4) * unit:.2g}")


def round_down(length: float) -> float:
    """The nearest of 1, 2, 2.5 and 5 times a power of ten that is no larger."""
    unit = 10.0 ** math.floor(math.log10(length) + 1e-6)
    return float(f"{max(digit for digit in (1, 2, 2.5, 5) if digit * unit <= length * (1 + 1e-5)) * unit:.2g}")


def step_that_fits(sides: Array, step: float, most: int) -> float:
    """The step, made coarser if need be, so that the grid has at most `most` points."""
    while math.prod(_shape(sides, step)) > most:
        step = round_up(step * 1.01)
    return step


@dataclass(frozen=True, init=False)
class Region:
    """The box that is searched, with a grid that includes both ends of each side.

    Parameters
    ----------
    bounds : array_like, shape (6,)
        x0, x1, y0, y1, z0, z1, in the length unit of 1/k. An axis with equal ends is flat.
    step : float
        The grid's spacing. Along a side that it does not divide, the points are a little closer.

    Examples
    --------
    >>> from musicgui import Region
    >>> Region((-1, 1, -1, 1, 0, 0), step=0.5).shape
    (5, 5, 1)
    """

    bounds: tuple[float, ...]
    step: float

    def __init__(self, bounds: ArrayLike, step: float) -> None:
        self.__dict__.update(bounds=checked_bounds(bounds), step=positive(step, "The step"))
        if math.prod(self.shape) > limits.GRID_POINTS:
            raise InputError(
                f"A grid of {' × '.join(f'{count:.6g}' for count in self.shape)} points is past the limit of "
                f"{limits.GRID_POINTS:,} (512³). Shrink the region, or use a step of "
                f"{step_that_fits(sides(self), self.step, limits.GRID_POINTS):g} or more."
            )

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The number of points along x, y and z."""
        return _shape(sides(self), self.step)

    @property
    def axes(self) -> tuple[Array, ...]:
        """The grid's coordinates along x, y and z."""
        return tuple(np.linspace(*ends) for ends in zip(*corners(self), self.shape, strict=True))


def corners(region: Region) -> tuple[Array, Array]:
    return np.array(region.bounds[::2]), np.array(region.bounds[1::2])


def bounds_between(low: Array, high: Array) -> tuple[float, ...]:
    return tuple((np.column_stack([low, high]).ravel() + 0.0).tolist())  # adding 0 turns −0 into 0


def lattice(region: Region, count: int) -> Array:
    """Spread points evenly over the region, `count` along each free axis and with its corners among them."""
    axes = (np.unique(np.linspace(*ends, count)) for ends in zip(*corners(region), strict=True))
    return np.array(list(itertools.product(*axes)))


def middle(region: Region) -> Array:
    return np.mean(corners(region), axis=0)


def sides(region: Region) -> Array:
    low, high = corners(region)
    return high - low


def free_axes(region: Region) -> Array:
    """The indices of the axes that are not flat."""
    return np.flatnonzero(sides(region))


def spacing(region: Region) -> Array:
    """The distance between grid points along each axis; `step` on a flat one."""
    return np.where(sides(region) > 0, sides(region) / np.maximum(np.array(region.shape) - 1, 1), region.step)


def nearest_index(region: Region, position: ArrayLike) -> tuple[int, ...]:
    index = np.rint((np.asarray(position) - corners(region)[0]) / spacing(region))
    return tuple(np.clip(index, 0, np.array(region.shape) - 1).astype(int).tolist())


def neighbourhood(region: Region, position: ArrayLike) -> tuple[slice, ...]:
    """Index the nearest grid point and its neighbours."""
    return tuple(slice(max(index - 1, 0), index + 2) for index in nearest_index(region, position))


def grid_point(region: Region, index: ArrayLike) -> Array:
    return corners(region)[0] + np.asarray(index) * spacing(region)


def beyond(region: Region, position: Array) -> float:
    """How far the position is outside the region along its free axes; negative inside."""
    low, high = corners(region)
    return float(np.maximum(low - position, position - high)[sides(region) > 0].max(initial=-np.inf))


def reach_of(region: Region, k: Array) -> float:
    """The standard error that a coordinate gets if the data leave it open."""
    return max(float(sides(region).max()) / 2, 2 * np.pi / k.min())
