"""Fields on a grid in single precision, whose sines are vectorised: about twenty times as quick, and good to 1e-5.

A field is a real array [real or imaginary part, channel, point], with the points in the order of a flattened grid.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from musicgui.base.arrays import Array
from musicgui.physics.space import NEAREST, Space

_MOST_PHASE = 250  # radians. Past this, single precision loses more than 1e-5, so whole turns come off in double.
_MOST_PATH = 5000  # radians. Up to this, single precision keeps the phase of a path to 1e-3.
_ASYMPTOTIC = 12  # kr from which the series for the Hankel function's modulus and phase are good to 1e-6


def _summed(tables: Sequence[Array], kind: type[np.floating]) -> Array:
    """Add a table [channel, coordinate] for each axis into one [channel, point]."""
    x, y, z = (table.astype(kind) for table in tables)
    return (x[:, :, None] + (y[:, :, None] + z[:, None]).reshape(len(x), 1, -1)).reshape(len(x), -1)


def _within_a_turn(phases: Array) -> Array:
    return (phases - 2 * np.pi * np.rint(phases * (0.5 / np.pi))).astype(np.float32)


def _phasors(phases: Array) -> Array:
    parts = np.empty((2, *phases.shape), np.float32)
    np.cos(phases, out=parts[0])
    np.sin(phases, out=parts[1])
    return parts


def turns(phases: Array) -> Array:
    """e^{i·phases} as complex numbers."""
    phases = phases if phases.dtype == np.float32 else _within_a_turn(phases)
    values = np.empty(phases.shape, np.complex64)
    np.cos(phases, out=values.real)
    np.sin(phases, out=values.imag)
    return values


def projections_on(vectors: Array, axes: Sequence[Array], k: float) -> tuple[Array, Array]:
    """vector·point, as `Aperture.paths_on` gives paths."""
    tables = [np.outer(*factors) for factors in zip(vectors.T, axes, strict=True)]
    least = np.array([table.min(axis=1) for table in tables])
    far = k * sum(np.ptp(points) for points in axes) > _MOST_PATH
    rest = [table - start[:, None] for table, start in zip(tables, least, strict=True)]
    return least.sum(axis=0), _summed(rest, np.float64 if far else np.float32)


def _squared_offsets(space: Space, k: float, positions: Array, axes: Sequence[Array]) -> list[Array]:
    """(k·offset)² from each position, as [channel, coordinate] for each axis."""
    scales = space.flattened(np.full(3, k))
    by_axis = zip(scales, axes, positions.T, strict=True)
    squares = [(scale * (points - origin[:, None])) ** 2 for scale, points, origin in by_axis]
    np.maximum(squares[0], NEAREST**2, out=squares[0])
    return squares


def distances_on(space: Space, k: float, positions: Array, axes: Sequence[Array]) -> tuple[Array, Array]:
    """The distances from each position to a grid, as `Aperture.paths_on` gives paths."""
    squares = _squared_offsets(space, k, positions, axes)
    far = np.sum([table.max(axis=1) for table in squares], axis=0).max() > _MOST_PATH**2
    kr = _summed(squares, np.float64 if far else np.float32)
    least = np.sqrt(kr, out=kr).min(axis=1)
    kr -= least[:, None]
    kr *= 1 / k
    return least.astype(float) / k, kr


def source_powers_on(space: Space, k: float, positions: Array, axes: Sequence[Array]) -> Array:
    """|Φ|² from each position on a grid, times a positive constant."""
    if space.dimensions == 2:
        return np.square(sources_on(space, k, positions, axes)).sum(axis=0)
    return 1 / _summed(_squared_offsets(space, k, positions, axes), np.float32)


def cosines_on(space: Space, k: float, positions: Array, vectors: Array, axes: Sequence[Array]) -> Iterator[Array]:
    """For each of `vectors` [vector, channel, 3], its product with the unit vector from the channel to the point."""
    inverse = _summed(_squared_offsets(space, k, positions, axes), np.float32)
    np.divide(np.float32(1), np.sqrt(inverse, out=inverse), out=inverse)
    for vector in k * space.flattened(vectors):
        parts = zip(vector.T, axes, positions.T, strict=True)
        products = _summed([along[:, None] * (points - origin[:, None]) for along, points, origin in parts], np.float32)
        yield np.multiply(products, inverse, out=products)


def plane_waves_on(wavevectors: Array, axes: Sequence[Array]) -> Array:
    tables = [_within_a_turn(np.outer(*factors)) for factors in zip(wavevectors.T, axes, strict=True)]
    return _phasors(_summed(tables, np.float32))


def sources_on(space: Space, k: float, positions: Array, axes: Sequence[Array]) -> Array:
    """Φ from each position, times a positive constant."""
    squares = _squared_offsets(space, k, positions, axes)
    far = np.sum([table.max(axis=1) for table in squares], axis=0).max() > _MOST_PHASE**2
    kr = _summed(squares, np.float64 if far else np.float32)
    np.sqrt(kr, out=kr)
    phases, kr = (_within_a_turn(kr), kr.astype(np.float32)) if far else (kr, kr)
    if space.dimensions == 2:
        return _line_sources(space, phases, kr)
    parts = _phasors(phases)
    parts *= np.divide(np.float32(1), kr, out=kr)
    return parts


def _line_sources(space: Space, phases: Array, kr: Array) -> Array:
    """The 2-D Green's function by its asymptotic series, and exactly where kr is too small for that."""
    inverse = 1 / np.maximum(kr, _ASYMPTOTIC)
    square = inverse * inverse
    parts = _phasors(phases + (np.pi / 4 - inverse * (1 / 8 - 25 / 384 * square)))
    parts *= np.sqrt(inverse * (1 - square * (1 / 8 - 27 / 128 * square)))
    if len(near := np.flatnonzero(kr < _ASYMPTOTIC)):
        exact = np.sqrt(8 * np.pi) * space.green(np.array(1.0), kr.ravel()[near].astype(float))
        parts.reshape(2, -1)[:, near] = exact.real, exact.imag
    return parts
