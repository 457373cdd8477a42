"""Where the scatterers are."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from musicgui.base.arrays import Array
from musicgui.fit.model import Model
from musicgui.fit.solve.columns import Columns, Outer
from musicgui.fit.terms.term import Term, Varied


@dataclass(frozen=True, eq=False)
class Positions(Term):
    """`values` is [scatterer, 3], of which only the `axes` are free."""

    axes: Array
    held: Array = field(default_factory=lambda: np.empty((0, 3)))  # places at each of which a scatterer must stay

    @cached_property
    def is_held(self) -> Array:
        return (self.values[:, None] == self.held).all(axis=2).any(axis=1)

    @property
    def size(self) -> int:
        return len(self.values) * len(self.axes)

    @property
    def penalty(self) -> float:
        """The score itself asks the detection threshold of each scatterer. No fit may lack one that is held."""
        return np.inf if len(self.held) and self.is_held.sum() < len(self.held) else 0.0

    def applied(self, model: Model) -> Model:
        return replace(model, cluster=replace(model.cluster, positions=self.values))

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        """Moving a scatterer changes what excites it from each side, while its sources from the other side stay."""
        cluster, sides = model.cluster, []
        gradient = cluster.space.gradient(cluster.order)[self.axes]
        for side in (0, 1):
            slopes = gradient @ model.exciting[side][:, :, None] * (1j * cluster.k[:, None, None, None, None])
            slopes[:, self.is_held] = 0
            factors = slopes, np.broadcast_to(model.sources[side][:, :, None], slopes.shape)
            both = np.concatenate(factors[::-1] if side else factors, axis=3)
            sides.append(both.reshape(len(both), self.size, *both.shape[3:]))
        return [Outer(*sides)]

    def stepped(self, step: Array, model: Model) -> Self:
        values = self.values.copy()
        values[:, self.axes] += step.reshape(len(values), len(self.axes)) * ~self.is_held[:, None]
        return replace(self, values=values)
