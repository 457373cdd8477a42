"""The two spaces that waves travel in: 3-D with point sources, and 2-D with line sources along z.

About a centre y, a regular wave u is described by its coefficients Y_n(∇/ik)u(y). The Y_n are real harmonics with mean
square 1, and the first is 1, so the first coefficient is the field itself. A plane wave along d has Y_n(d)·e^{ikd·y}.
A scatterer answers with the outgoing waves Y_n(−∇/ik)Φ. In these terms every matrix of the model is symmetric.
"""

import math
from abc import ABC, abstractmethod
from functools import cache

import numpy as np
import scipy
from numpy.polynomial import legendre

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, shorten
from musicgui.physics.phasors import phasors

NEAREST = 1e-9
"""In units of 1/k. Points nearer than this are in the same place, and count as this far apart."""


class Space(ABC):
    """Free space: its Green's function, and its multipole expansions."""

    dimensions: int

    @abstractmethod
    def green(self, k: Array, distance: Array) -> Array:
        """Φ, the field of a unit source."""

    def greens(self, k: Array, distance: Array) -> Array:
        """Φ for each k, as [k, ...]."""
        return self.green(k.reshape(-1, *[1] * distance.ndim), distance)

    @abstractmethod
    def radiation(self, k: Array) -> Array:
        """Im Φ at its source. The Foldy–Lax strength is g = 1/(α − i·radiation), so that real α is lossless."""

    @abstractmethod
    def soft_alpha(self, radius: float, k: float) -> float:
        """α of the monopole of a sound-soft sphere or cylinder."""

    @abstractmethod
    def degrees(self, order: int) -> Array:
        """The degree of each harmonic up to this order."""

    @abstractmethod
    def harmonics(self, directions: Array, order: int) -> Array:
        """Y_n for unit vectors [..., 3], as [..., n]."""

    @abstractmethod
    def envelopes(self, inverse: Array) -> tuple[Array, Array]:
        """Outgoing waves of degree 0 and 1 at kr = 1/`inverse`, over their far-field forms. Both are 1 at 0."""

    @abstractmethod
    def quadrature(self, order: int) -> tuple[Array, Array]:
        """Unit vectors and weights that average the product of two harmonics up to this order exactly."""

    def __reduce__(self) -> tuple[object, ...]:
        return space_of, (self.dimensions,)

    def flattened(self, vectors: Array) -> Array:
        """The vectors without the coordinate on which nothing depends: z, in 2-D."""
        return vectors if self.dimensions == 3 else vectors * [1.0, 1.0, 0.0]

    def radial(self, inverse: Array, order: int) -> Array:
        """The envelope of each harmonic's outgoing wave, as [..., n], by the Hankel functions' recurrence."""
        rising = list(self.envelopes(inverse))
        for degree in range(1, order):
            rising.append(rising[-2] + 1j * (2 * degree + self.dimensions - 2) * inverse * rising[-1])
        return np.stack(rising[: order + 1], axis=-1)[..., self.degrees(order)]

    def outgoing(self, k: Array, offsets: Array, order: int) -> Array:
        """The coefficients of a unit source's wave at these offsets [..., 3] from it, as [k, ..., n]."""
        offsets = self.flattened(offsets)
        distance = np.maximum(np.sqrt(np.einsum("...a,...a->...", offsets, offsets)), NEAREST / k.max())
        field = self.greens(k, distance)[..., None]
        k = k.reshape(-1, *[1] * distance.ndim)
        if not order:
            return field
        radial = self.radial(1 / (k * distance), order)
        radial *= field if self.dimensions == 3 else field / radial[..., :1]
        return radial * self.harmonics(offsets / distance[..., None], order)

    def translations(self, k: Array, offsets: Array, order: int, source_order: int) -> Array:
        """The coefficients n of each outgoing wave m at these offsets from its centre, as [k, ..., n, m]."""
        waves = self.outgoing(k, offsets, order + source_order)
        if not source_order:
            return waves[..., None]
        table = _products(self, order, source_order) * (-1) ** self.degrees(source_order)
        products = waves.reshape(-1, len(table)) @ table.reshape(len(table), -1)
        return products.reshape(*waves.shape[:-1], *table.shape[1:])

    @cache  # noqa: B019  (the two spaces live as long as the process)
    def gradient(self, order: int) -> Array:
        """The table [axis, n, p] that, times ik, takes coefficients p of one order more to the n's derivatives."""
        nodes, weights = self.quadrature(order + 1)
        own, higher = self.harmonics(nodes, order), self.harmonics(nodes, order + 1)
        table = np.einsum("q,qa,qn,qp->anp", weights, nodes, own, higher)
        return np.where(np.abs(table) < 1e-11, 0, table)


@cache
def _products(space: Space, first: int, second: int) -> Array:
    """Return the table [p, n, m] with Y_n·Y_m = Σ_p table·Y_p. Round-off is set to 0, as high waves can be huge."""
    nodes, weights = space.quadrature(first + second)
    whole, left, right = (space.harmonics(nodes, order) for order in (first + second, first, second))
    table = np.tensordot(whole * weights[:, None], left[:, :, None] * right[:, None], (0, 0))
    return np.where(np.abs(table) < 1e-11, 0, table)


def _turns(directions: Array, order: int) -> Array:
    """1, and then the real and imaginary parts of (x + iy)^m for m up to `order`."""
    powers = np.empty((*directions.shape[:-1], order + 1), complex)
    powers[..., 0], powers[..., 1:] = 1j, (directions[..., :1] + 1j * directions[..., 1:2])
    np.cumprod(powers[..., 1:], axis=-1, out=powers[..., 1:])
    return powers.view(float)[..., 1:]


@cache
def _legendre_table(order: int) -> tuple[Array, Array]:
    """Each spherical harmonic is a polynomial in z, a column of the table, times the entry of `_turns` given."""
    table, turn = np.zeros((order + 1, (order + 1) ** 2)), []
    for degree in range(order + 1):
        for index in range(2 * degree + 1):
            m = (index + 1) // 2
            norm = (2 * degree + 1) * (2 if m else 1) * math.factorial(degree - m) / math.factorial(degree + m)
            polynomial = legendre.leg2poly(legendre.legder(np.eye(degree + 1)[degree], m))
            table[: len(polynomial), degree**2 + index] = math.sqrt(norm) * polynomial
            turn.append(index)
    return table, np.array(turn)


class _Three(Space):
    dimensions = 3

    def green(self, k: Array, distance: Array) -> Array:
        return np.exp(1j * k * distance) / (4 * np.pi * distance)

    def greens(self, k: Array, distance: Array) -> Array:
        return phasors(k, distance) * (1 / (4 * np.pi * distance))

    def radiation(self, k: Array) -> Array:
        return k / (4 * np.pi)

    def soft_alpha(self, radius: float, k: float) -> float:
        return float(-k / np.tan(k * radius) / (4 * np.pi))

    def degrees(self, order: int) -> Array:
        return np.sqrt(np.arange((order + 1) ** 2)).astype(int)

    def harmonics(self, directions: Array, order: int) -> Array:
        table, turn = _legendre_table(order)
        return directions[..., 2:] ** np.arange(order + 1) @ table * _turns(directions, order)[..., turn]

    def envelopes(self, inverse: Array) -> tuple[Array, Array]:
        return np.ones(inverse.shape, complex), 1 + 1j * inverse

    def quadrature(self, order: int) -> tuple[Array, Array]:
        heights, weights = legendre.leggauss(order + 1)
        ring = PLANE.quadrature(order)[0]
        nodes = np.sqrt(1 - heights**2)[:, None, None] * ring + heights[:, None, None] * [0, 0, 1]
        return nodes.reshape(-1, 3), np.repeat(weights / 2 / len(ring), len(ring))


class _Two(Space):
    dimensions = 2

    def green(self, k: Array, distance: Array) -> Array:
        return 0.25j * scipy.special.j0(k * distance) - 0.25 * scipy.special.y0(k * distance)

    def radiation(self, k: Array) -> Array:
        return np.full_like(k, 0.25, float)

    def soft_alpha(self, radius: float, k: float) -> float:
        return float(scipy.special.y0(k * radius) / scipy.special.j0(k * radius) / 4)

    def degrees(self, order: int) -> Array:
        return (np.arange(2 * order + 1) + 1) // 2

    def harmonics(self, directions: Array, order: int) -> Array:
        return _turns(directions, order) * np.where(self.degrees(order), np.sqrt(2), 1)

    def envelopes(self, inverse: Array) -> tuple[Array, Array]:
        size = np.abs(inverse)
        x = 1 / np.maximum(size, 1e-4)
        far = np.sqrt(np.pi * x / 2) * np.exp(-1j * (x - np.pi / 4))
        bessel = scipy.special
        exact = far * (bessel.j0(x) + 1j * bessel.y0(x)), far * (1j * bessel.j1(x) - bessel.y1(x))
        series = 1 - size * (1j / 8 + 9 / 128 * size), 1 + size * (3j / 8 + 15 / 128 * size)  # good to 1e-13 there
        first, second = (np.where(size < 1e-4, *pair) for pair in zip(series, exact, strict=True))
        return np.where(inverse < 0, first.conj(), first), np.where(inverse < 0, second.conj(), second)

    def quadrature(self, order: int) -> tuple[Array, Array]:
        angles = np.linspace(0, 2 * np.pi, 2 * order + 1, endpoint=False)
        return np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), np.full(len(angles), 1 / len(angles))


VOLUME, PLANE = _Three(), _Two()


def space_of(dimensions: object) -> Space:
    if dimensions not in (2, 3):
        raise InputError(f"dimensions must be 3, or 2 for long cylinders along z; got {shorten(dimensions)}.")
    return VOLUME if dimensions == 3 else PLANE
