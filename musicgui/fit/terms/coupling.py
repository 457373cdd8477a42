"""How strong the multiple scattering is on the data's scale, which reveals the instrument's gain."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from musicgui.base.arrays import Array
from musicgui.fit.model import Model
from musicgui.fit.solve.columns import Columns, Dense, Outer
from musicgui.fit.terms.term import Term, Varied
from musicgui.physics.foldy_lax import stacked


@dataclass(frozen=True, eq=False)
class Coupling(Term):
    """`values` is [k, 1], and holds κ."""

    shared = False
    free: bool

    @property
    def size(self) -> int:
        return int(self.free)

    @property
    def penalty(self) -> float:
        """None, since κ is free from the start or not at all."""
        return 0.0

    def applied(self, model: Model) -> Model:
        return replace(model, cluster=replace(model.cluster, kappa=self.values[:, 0]))

    def column(self, model: Model) -> Outer | Dense:
        """The derivative by κ: each wave that is scattered once more."""
        if not len(model.cluster.positions):
            return Dense(np.zeros_like(model.values)[:, None])
        arriving = model.rescattered[1][:, :, : model.sources[1].shape[2]]
        return Outer(stacked(model.sources[0])[:, None], stacked(arriving)[:, None])

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        return [self.column(model)]

    def stepped(self, step: Array, model: Model) -> Self:
        return super().stepped(step, model) if self.free else self

    def log_slopes(self) -> Array:
        """The derivatives of the logarithm of κ, as [k, 1, parameter]."""
        return 1 / np.where(self.values == 0, 1e-100, self.values)[:, None, : self.size]

    def fixed_at(self, kappa: Array) -> Self:
        return replace(self, values=kappa[:, None], free=False)
