"""Sets of unit vectors: where the waves come from, and where they are observed."""

import numpy as np
from numpy.typing import ArrayLike

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, numbers, points

Vector = tuple[float, float, float]

FLAT = 2e-3  # directions rounded to three digits still count as lying in their plane
LEVEL = 1e-2  # the sine of a tilt that passes for none: it moves a point by a hundredth of its height


def unit_vectors(directions: ArrayLike, name: str) -> Array:
    """Check that the rows are unit vectors up to rounding, and renormalise them."""
    vectors = points(directions, f"The {name} directions")
    if not len(vectors):
        raise InputError(f"There are no {name} directions. Give at least one.")
    limits.check_directions(len(vectors), name)
    lengths = np.linalg.norm(vectors, axis=1)
    worst = int(np.argmax(np.abs(lengths - 1)))
    if abs(lengths[worst] - 1) > 0.05:
        cause = f"The {name} directions must be unit vectors, but number {worst + 1} has length {lengths[worst]:.4g}."
        raise InputError(f"{cause} Divide each by its length.")
    return numbers(vectors / np.where(np.abs(lengths - 1) < 1e-15, 1, lengths)[:, None], name)


def from_angles(theta: ArrayLike, phi: ArrayLike) -> Array:
    """Unit vectors from θ, measured from +z, and φ, measured from +x toward +y, in radians."""
    theta, phi = np.broadcast_arrays(theta, phi)
    height = np.where(theta == np.pi / 2, 0.0, np.cos(theta))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), height], axis=-1)


def blind_axes(*sides: Array) -> Array:
    """Unit vectors, as rows, along which a move changes each side's phases by a constant only.

    Directions in one plane, through the origin or not, have one: its normal.
    """
    spread = np.vstack([side - side.mean(axis=0) for side in sides])
    variances, axes = np.linalg.eigh(spread.T @ spread)
    return axes.T[variances <= FLAT**2 * variances[-1]]


def tangents(directions: Array) -> Array:
    """Two unit vectors at right angles to each direction, as [2, direction, 3]. The first is level."""
    level = np.cross([0, 0, 1], directions)
    level[np.linalg.norm(level, axis=1) < 1e-9] = [0, 1, 0]
    level /= np.linalg.norm(level, axis=1, keepdims=True)
    return np.array([level, np.cross(directions, level)])


def turned(directions: Array, across: Array, angles: Array) -> Array:
    """Each direction, turned by small `angles` [tangent, direction] along its tangents `across`."""
    moved = directions + np.einsum("tc,tca->ca", angles, across)
    return moved / np.linalg.norm(moved, axis=1, keepdims=True)
