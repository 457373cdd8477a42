"""The elements of a probe, from the places and sizes that a file gives."""

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, numbers
from musicgui.physics.apertures import Antennas, Elements

ELLIPSE = 3**0.5 / 2  # the rectangle whose sides are this share of an ellipse's axes has the same main lobe

_FLAT = 1e-3  # elements lie on a line, or in a plane, if they stray from it by less than this share of their extent
_OVERLAP = 1.2  # elements that seem this many pitches wide cannot be; rounding stays far below


def normals(positions: Array, half_axes: Array) -> Array:
    """Compute the elements' normals: toward +z, or toward the probe's middle if they face across z."""
    found = np.cross(half_axes[:, 0], half_axes[:, 1])
    strips = half_axes.sum(axis=1)  # with one size alone, an element looks along z as far as it can
    upright = np.cross(strips, np.cross([0.0, 0.0, 1.0], strips))
    for fallback in (upright, np.array([0.0, 0.0, 1.0]) * ~strips.any(axis=1, keepdims=True), [1.0, 0.0, 0.0]):
        found = np.where(found.any(axis=1, keepdims=True), found, fallback)
    found = found / np.linalg.norm(found, axis=1, keepdims=True)
    inward = np.einsum("ca,ca->c", found, positions.mean(axis=0) - positions)
    return found * np.where(np.where(np.abs(found[:, 2]) > _FLAT, found[:, 2], inward) < 0, -1, 1)[:, None] + 0.0


def elements(positions: Array, half_axes: Array, facing: Array | None = None) -> Antennas:
    """Rectangles with these half-axes, [channel, 2, 3]; plain antennas where the file gives no size."""
    limits.check_channels(len(positions))
    if not half_axes.any():
        return Antennas(positions)
    return Elements(positions, half_axes, normals(positions, half_axes) if facing is None else facing)


def halved_if_whole(positions: Array, axes: Array) -> Array:
    """Some writers give whole sides where half-axes belong. That shows, as neighbours would then overlap."""
    steps = np.diff(positions, axis=0)
    squares = np.einsum("ca,ca->c", steps, steps)
    if not squares.any():
        return axes
    reach = np.abs(np.einsum("cha,ca->ch", axes[1:], steps)).max(axis=1)
    widths = 2 * reach[squares > 0] / squares[squares > 0]  # in pitches
    return axes / 2 if _OVERLAP < np.median(widths) < 2 * _OVERLAP else axes


def half_axes_of(positions: Array, width: Array) -> Array:
    """The width lies along a line of elements, and both ways in a plane of them. A second number is the length."""
    sizes = numbers(width, "element_width").ravel()
    sizes = sizes[:1] if len(sizes) > 2 and not np.ptp(sizes) else sizes
    if len(sizes) > 2 or sizes.min() < 0:
        raise InputError("element_width must be the elements' width in metres, or their width and their length.")
    offsets = positions - positions.mean(axis=0)
    spreads, axes = np.linalg.eigh(offsets.T @ offsets)
    if sizes[0] > np.ptp(positions, axis=0).max() * 10 > 0:
        raise InputError(f"element_width is {sizes[0]:g}, far more than the whole array. Give it in metres.")
    if (spreads > _FLAT**2 * spreads[2]).sum() == 1:
        across = np.cross([0.0, 0.0, 1.0], axes[:, 2])  # a line of elements looks along z, as far as it can
        across = across / np.linalg.norm(across) if np.linalg.norm(across) > _FLAT else np.array([0.0, 1.0, 0.0])
        return np.array([axes[:, 2] * sizes[0], across * sizes[1:].sum()]) / 2
    if np.ptp(positions[:, 2]) > _FLAT * np.ptp(positions, axis=0).max():
        raise InputError(
            "element_width needs elements along a straight line, or in a plane of constant z, to tell which way they "
            "face. Leave it out, and the fit learns their pattern."
        )
    return np.eye(3)[:2] * sizes[[0, -1], None] / 2
