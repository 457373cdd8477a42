"""Channels from a table's directions or positions, with those that differ by rounding alone made one."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.parallel import blocks
from musicgui.io.contents import Side
from musicgui.io.tables.columns import Column
from musicgui.physics.directions import from_angles
from musicgui.units import symbols

_SAME = 5e-5  # directions closer than this, in radians, are one however many digits they have
_SAME_PLACE = 1e-6  # of the rig's size: what single precision leaves
_COARSEST = 1e-3  # a number such as 60° or 0.5 is taken to be no less precise than this


def first_appearances(table: Array) -> tuple[Array, Array]:
    """The index of each different row's first appearance, in order, and each row's place in that list."""
    keys = np.zeros(len(table), np.uint64)
    for column in table.T:
        keys = (keys ^ (column + 0.0).view(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        keys ^= keys >> np.uint64(29)
    different = np.unique(np.concatenate([np.unique(keys[part]) for part in blocks(len(keys), 2**16)]))
    labels = np.searchsorted(different, keys)
    first = np.empty(len(different), np.intp)
    first[labels[::-1]] = np.arange(len(keys) - 1, -1, -1)
    order = np.argsort(first)
    return first[order], np.argsort(order).astype(np.int32)[labels]


def rounding(table: Array) -> Array:
    """For each row, how far rounding to the digits that it shows can have moved any of its numbers."""
    radius = np.zeros(len(table))
    for decimals in range(8, -1, -1):
        radius[(np.abs(np.round(table, decimals) - table) < 1e-11).all(axis=1)] = 0.5 * 10.0**-decimals
    return radius


def merge(points: Array, radius: Array, same: float) -> Array:
    """For each point, the index of the most precise one that it is a rounding of, or closer to than `same`.

    A point with further neighbours just outside its `radius` is left alone: it belongs to a fine scan.
    """
    along = points @ [0.48, 0.6, 0.64][: points.shape[1]]
    order = np.argsort(along)
    low, high = (np.searchsorted(along[order], along + sign * (4 * radius + same)) for sign in (-1, 1))
    precision = np.argsort(np.argsort(radius, kind="stable"))
    owner = np.arange(len(points))
    for index in sorted(np.flatnonzero(high - low > 1), key=precision.__getitem__):
        others = order[low[index] : high[index]]
        others = others[radius[others] <= radius[index]]
        apart = np.linalg.norm(points[others] - points[index], axis=1)
        reach = radius[index] + same
        near = others[apart < (same if ((apart >= reach) & (apart < 4 * radius[index])).any() else reach)]
        owner[index] = owner[near[precision[near].argmin()]]
    return owner


def not_unit(table: Array) -> Array:
    """For each row, whether its length is further from 1 than rounding explains."""
    return ~(np.abs(np.linalg.norm(np.clip(table, -1e100, 1e100), axis=1) - 1) <= 0.05)


def vectors_of(table: Array, parts: Mapping[str, Column], lines: Array, far_field: bool) -> tuple[Array, Array]:
    """Unit vectors for the rows, and how far rounding can have moved each. Angles must have their unit by now."""
    if "x" in parts:
        vectors = np.pad(table, ((0, 0), (0, 3 - table.shape[1])))
        lengths = np.linalg.norm(np.clip(vectors, -1e100, 1e100), axis=1)
        if len(bad := np.flatnonzero(not_unit(vectors))):
            cure = "read them with musicgui.read_measurements" if far_field else "name them like rx_pos_x or tx_pos_x"
            raise InputError(
                f"Line {lines[bad[0]]}, from {parts['x'].title}: the direction "
                f"({', '.join(f'{x:g}' for x in table[bad[0]])}) has length {lengths[bad[0]]:.4g}, not 1. "
                f"Directions are unit vectors; divide each by its length. If these are antennas' positions, {cure}."
            )
        return vectors / lengths[:, None], np.sqrt(3) * np.minimum(rounding(table), _COARSEST / 2)
    factors = np.array([symbols.FACTORS["angle"][column.unit] for column in parts.values()])
    angles = dict(zip(parts, (table * factors).T, strict=True))
    for name, most in (("theta", 2 * np.pi), ("elevation", np.pi), ("phi", 8 * np.pi), ("azimuth", 8 * np.pi)):
        if name in angles and len(bad := np.flatnonzero(np.abs(angles[name]) > most + 0.01)):
            raise InputError(
                f"Line {lines[bad[0]]}, {parts[name].title}: {table[bad[0], list(parts).index(name)]:g} "
                f"{parts[name].unit} is out of range for this angle. Check the column's unit."
            )
    theta = angles["theta"] if "theta" in angles else np.pi / 2 - angles.get("elevation", 0.0)
    radius = np.sqrt(len(parts)) * np.minimum(rounding(table) * factors.max(), _COARSEST)
    return from_angles(theta, angles.get("phi", angles.get("azimuth", 0.0))), radius


def group(points: Array, radius: Array, side: str, same: float = _SAME) -> tuple[Array, Array]:
    """The most precise row of each channel, in order of appearance, and each row's channel."""
    near, snapped = first_appearances(np.round(points / (same / 2)))
    if len(near) > 16 * limits.DIRECTIONS:
        limits.check_directions(len(near), side)
    finest = np.empty(len(near), np.intp)
    order = np.argsort(radius, kind="stable")[::-1]
    finest[snapped[order]] = order
    owner = finest[merge(points[finest], radius[finest], same)][snapped]
    kept, index = first_appearances(owner[:, None].astype(float))
    limits.check_directions(len(kept), side)
    return owner[kept], index


def group_positions(positions: Array, side: str) -> tuple[Array, Array]:
    """Group positions as `group` does directions, with a tolerance that follows the rig's size."""
    size = np.ptp(positions, axis=0).max() or 1.0
    radius = np.sqrt(3) * np.minimum(rounding(positions) / size, _COARSEST / 2)
    return group((positions - positions[0]) / size, radius, side, _SAME_PLACE)


def take(side: Side, rows: Array) -> Side:
    lists = {name: getattr(side, name) for name in ("directions", "positions", "ranges")}
    return replace(side, **{name: array[rows] for name, array in lists.items() if array is not None})


def renumbered(side: Side, labels: Array, numbers: Array) -> tuple[Side, Array]:
    """Order the channels by the file's own numbers, unless one number appears at several places."""
    _, first, index = np.unique(numbers, return_index=True, return_inverse=True)
    if len(first) > limits.DIRECTIONS or (labels[first][index] != labels).any():
        return side, labels
    return take(side, labels[first]), index


def distinct(side: Side) -> tuple[Side, Array]:
    """Reduce a side with a row for each pair to its distinct channels, and give each row's channel."""
    if side.positions is None and side.ranges is None:
        kept, index = group(side.points, np.zeros(len(side)), "listed")
    else:
        kept, index = group_positions(side.points * (1 if side.ranges is None else side.ranges[:, None]), "listed")
    return take(side, kept), index


def group_waves(values: Array, lines: Array, column: Column) -> tuple[Array, Array]:
    """The row at which each wavenumber or frequency appears, in rising order, and each row's index among them."""
    first, labels = first_appearances(values[:, None])
    held = values[first]
    if held.min() <= 0:
        row = first[np.argmax(held <= 0)]
        raise InputError(f"Line {lines[row]}, {column.title}: {values[row]:g} is not positive. Correct it.")
    limits.check_matrix(len(held), 1, 1)
    radius = np.minimum(rounding(held[:, None]) / held, 5e-5)  # five digits or more
    owner = merge(np.log(held)[:, None], radius, 1e-7)
    _, kept, index = np.unique(held[owner], return_index=True, return_inverse=True)
    return first[owner[kept]], index.astype(np.int32)[labels]
