"""Parts of a tensor grid. A grid is its three axes, and a tile is a slice of each."""

import itertools
from collections.abc import Sequence

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks

Tile = tuple[slice, ...]


def subgrid(axes: Sequence[Array], tile: Sequence[slice | list[int] | Array]) -> list[Array]:
    return [points[cut] for points, cut in zip(axes, tile, strict=True)]


def whole_grid(axes: Sequence[Array]) -> Tile:
    return tuple(slice(0, len(points)) for points in axes)


def tiling(shape: Sequence[int], longest: int) -> list[Tile]:
    """Cut a grid into nearly equal tiles with at most `longest` points along each side."""
    return list(itertools.product(*(blocks(count, longest) for count in shape)))


def halves(tile: Tile, axis: int) -> list[Tile]:
    start, stop = tile[axis].start, tile[axis].stop
    cuts = slice(start, (start + stop) // 2), slice((start + stop) // 2, stop)
    return [(*tile[:axis], cut, *tile[axis + 1 :]) for cut in cuts]
