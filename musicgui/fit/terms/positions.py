"""Where the scatterers are."""

from dataclasses import dataclass, replace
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

    @property
    def size(self) -> int:
        return len(self.values) * len(self.axes)

    @property
    def penalty(self) -> float:
        """None here: the score charges each scatterer the detection threshold, which depends on the region."""
        return 0.0

    def applied(self, model: Model) -> Model:
        return replace(model, cluster=replace(model.cluster, positions=self.values))

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        """Moving a scatterer changes what excites it from each side, while its sources from the other side stay."""
        cluster, sides = model.cluster, []
        gradient = cluster.space.gradient(cluster.order)[self.axes]
        for side in (0, 1):
            slopes = gradient @ model.exciting[side][:, :, None] * (1j * cluster.k[:, None, None, None, None])
            factors = slopes, np.broadcast_to(model.sources[side][:, :, None], slopes.shape)
            both = np.concatenate(factors[::-1] if side else factors, axis=3)
            sides.append(both.reshape(len(both), self.size, *both.shape[3:]))
        return [Outer(*sides)]

    def stepped(self, step: Array, model: Model) -> Self:
        values = self.values.copy()
        values[:, self.axes] += step.reshape(len(values), len(self.axes))
        return replace(self, values=values)
