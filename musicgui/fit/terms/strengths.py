"""How each scatterer answers a wave: as a point, or as a body with dipole and higher waves."""

import itertools
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple, Self

import numpy as np

from musicgui.base.arrays import Array
from musicgui.fit.detection import chance_gain
from musicgui.fit.model import Model
from musicgui.fit.solve.columns import Columns, Outer
from musicgui.fit.terms.term import Term, Varied
from musicgui.physics.space import Space

_CLUTTER_WEIGHT = 0.25  # of each parameter of a shape, which takes up less clutter by chance than a point does
RESONANT = 4  # |g|·radiation is at most 1 for a passive scatterer


class Shape(NamedTuple):
    """Waves up to `order`. They are those of a round body, except up to the order `oblong`."""

    order: int = 0
    oblong: int = 0


POINT = Shape()


@cache
def basis(space: Space, shape: Shape, order: int) -> Array:
    """Orthogonal matrices [parameter, harmonic, harmonic] that span the shape's T, padded to this order.

    An oblong body is still symmetric about its centre: even waves become even ones, and odd ones odd. The others are
    what a shift of the centre would add, so with them it would drift.
    """
    degrees, matrices = space.degrees(order), []
    for first, second in itertools.combinations_with_replacement(np.flatnonzero(degrees <= shape.oblong), 2):
        if (degrees[first] + degrees[second]) % 2 == 0:
            matrices.append(np.zeros((len(degrees),) * 2))
            matrices[-1][first, second] = matrices[-1][second, first] = 1
    return np.array(matrices + [np.diag(degrees == degree) for degree in range(shape.oblong + 1, shape.order + 1)])


def parameter_count(space: Space, shape: Shape) -> int:
    return len(basis(space, shape, shape.order))


def shape_penalty(space: Space, shape: Shape, frequencies: int) -> float:
    """The gain that noise alone would give this shape over a point, but rarely."""
    return chance_gain((parameter_count(space, shape) - 1) * frequencies)


def shape_weight(space: Space, shape: Shape) -> float:
    """How many times the strongest part of the clutter this shape must explain beyond a point."""
    return _CLUTTER_WEIGHT * (parameter_count(space, shape) - 1)


def shape_columns(matrices: Array, received: Array, incident: Array) -> Outer:
    """The derivatives for scatterers of one shape, from the waves [k, scatterer, harmonic, channel] that reach them."""
    size = matrices.shape[1]
    left = matrices @ received[:, :, None, :size]
    right = np.broadcast_to(incident[:, :, None, :size], (*left.shape[:4], incident.shape[3]))
    return Outer(*(each.reshape(len(each), -1, *each.shape[3:]) for each in (left, right)))


@dataclass(frozen=True, eq=False)
class Strengths(Term):
    """`values` holds each scatterer's parameters in turn. The first is its g, times the instrument's gain."""

    shared = False
    shapes: tuple[Shape, ...]
    space: Space

    @cached_property
    def starts(self) -> Array:
        """Where each scatterer's parameters start, and at the end their number."""
        return np.cumsum([0, *(parameter_count(self.space, shape) for shape in self.shapes)])

    @property
    def penalty(self) -> float:
        return sum(shape_penalty(self.space, shape, len(self.values)) for shape in self.shapes)

    @property
    def clutter_weight(self) -> float:
        return sum(shape_weight(self.space, shape) for shape in self.shapes)

    def of(self, scatterer: int) -> Array:
        """One scatterer's parameters, as [k, parameter]."""
        return self.values[:, slice(*self.starts[scatterer : scatterer + 2])]

    def applied(self, model: Model) -> Model:
        order = max((shape.order for shape in self.shapes), default=0)
        matrices = self.values[:, :, None, None]
        if order:
            bases = [basis(self.space, shape, order) for shape in self.shapes]
            matrices = np.stack([np.tensordot(self.of(at), its, 1) for at, its in enumerate(bases)], axis=1)
        return replace(model, cluster=replace(model.cluster, t_matrices=matrices))

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        groups: list[Columns] = []
        for shape, run in itertools.groupby(range(len(self.shapes)), self.shapes.__getitem__):
            alike = list(run)
            waves = (side[:, alike] for side in model.exciting)
            groups.append(shape_columns(basis(self.space, shape, shape.order), *waves))
        return groups

    def stepped(self, step: Array, model: Model) -> Self:
        """The values are nearly linear in g, except near a resonance, where g may have to pass through infinity."""
        cluster = model.cluster
        resonant = np.abs(self.values * (cluster.kappa * self.space.radiation(cluster.k))[:, None]) > RESONANT
        resonant &= np.repeat([shape == POINT for shape in self.shapes], np.diff(self.starts)).astype(bool)
        inverted = self.values / (1 - step / np.where(resonant, self.values, np.inf))
        return replace(self, values=np.where(resonant, inverted, self.values + step))

    def log_slopes(self) -> Array:
        """The derivatives of the logarithm of each scatterer's g, as [k, scatterer, parameter]."""
        first = np.eye(self.size)[self.starts[:-1]]
        return first / np.where(self.values == 0, 1e-100, self.values)[:, None]

    def added(self, shape: Shape, values: Array) -> Self:
        return replace(self, values=np.hstack([self.values, values]), shapes=(*self.shapes, shape))

    def taken(self, kept: list[int]) -> Self:
        values = np.hstack([self.values[:, :0], *map(self.of, kept)])
        return replace(self, values=values, shapes=tuple(self.shapes[index] for index in kept))

    def as_shape(self, scatterer: int, shape: Shape) -> Array:
        """The parameters of another shape that come nearest to this scatterer's."""
        order = max(shape.order, self.shapes[scatterer].order)
        old, new = (basis(self.space, its, order) for its in (self.shapes[scatterer], shape))
        return self.of(scatterer) @ np.tensordot(old, new, ([1, 2], [1, 2])) / new.sum(axis=(1, 2))
