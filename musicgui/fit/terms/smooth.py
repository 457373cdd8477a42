"""Strengths and coupling that vary smoothly over a band, so that the band gives the range."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.polynomial import legendre

from musicgui.base.arrays import Array
from musicgui.fit.detection import chance_gain
from musicgui.fit.model import Model
from musicgui.fit.solve.columns import Columns, Combined
from musicgui.fit.terms.coupling import Coupling
from musicgui.fit.terms.strengths import Shape, Strengths
from musicgui.fit.terms.term import Varied

_SLOPE = 2.0  # the prior's power of k: a small hard body scatters as k², and a soft one as 1
_FALL = 0.7  # of each further degree's prior


def polynomials(k: Array, degree: int) -> Array:
    """The Legendre polynomials over the band, as [k, degree + 1]."""
    return legendre.legvander((2 * k - k.min() - k.max()) / (np.ptp(k) or 1), degree)


@dataclass(frozen=True, eq=False)
class SmoothStrengths(Strengths):
    """Points whose log g is a polynomial in k. `values` is [scatterer, degree + 1, real or imaginary part].

    The slope of the phase is an extra path. Unless it `lags`, that is held at zero, and the delay gives the range.
    """

    shared = True
    k: Array
    lags: bool
    highest_degree: int = 1

    @property
    def name(self) -> str:
        return "Strengths"

    @property
    def degree(self) -> int:
        return self.values.shape[1] - 1

    @property
    def penalty(self) -> float:
        return chance_gain(len(self.values) * (self.degree - 1))

    @property
    def clutter_weight(self) -> float:
        return (self.degree - 1) / 2

    def extensions(self, model: Model) -> list[Self]:
        higher = replace(self, values=np.pad(self.values, ((0, 0), (0, 1), (0, 0))))
        return [higher] if self.degree < self.highest_degree else []

    def _strengths(self) -> Array:
        return np.exp(polynomials(self.k, self.degree) @ (self.values @ [1, 1j]).T)

    def applied(self, model: Model) -> Model:
        return replace(model, cluster=replace(model.cluster, t_matrices=self._strengths()[:, :, None, None]))

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        own = self._strengths()[:, :, None] * np.eye(len(self.values))
        weights = np.einsum("kmn,kj,z->kmnjz", own, polynomials(self.k, self.degree), [1, 1j])
        return [Combined(model.point_columns, weights.reshape(*own.shape[:2], -1))]

    def log_slopes(self) -> Array:
        slopes = np.einsum("mn,kj,z->kmnjz", np.eye(len(self.values)), polynomials(self.k, self.degree), [1, 1j])
        return slopes.reshape(len(self.k), len(self.values), -1)

    def precisions(self) -> Array:
        width = max(np.ptp(self.k) / (self.k.min() + self.k.max()), 1e-9)
        precisions = np.zeros(self.values.shape)
        precisions[:, 1:] = (_SLOPE * width * _FALL ** np.arange(self.degree)[:, None]) ** -2
        # A small body echoes from its surface, about 1/k from its centre. A path that is held gets a very narrow prior.
        precisions[:, 1, 1] = (width if self.lags else 1e-7 * width) ** -2
        return precisions.ravel()

    def stepped(self, step: Array, model: Model) -> Self:
        step = step.reshape(self.values.shape).copy()
        step[:, 0, 0] = np.log1p(np.maximum(step[:, 0, 0], -0.9))  # the values are linear in g, not in its logarithm
        return replace(self, values=self.values + step)

    def added(self, shape: Shape, values: Array) -> Self:
        """Add a point that is as strong as the mean of `values` throughout."""
        new, start = np.zeros((1, *self.values.shape[1:])), np.log(np.mean(values) or 1e-30 + 0j)
        new[0, 0] = start.real, start.imag
        return replace(self, values=np.vstack([self.values, new]), shapes=(*self.shapes, shape))

    def taken(self, kept: list[int]) -> Self:
        return replace(self, values=self.values[kept], shapes=self.shapes[: len(kept)])


@dataclass(frozen=True, eq=False)
class BandCoupling(Coupling):
    """One κ for the band, since the response holds the rest of the gain. `values` are its two parts."""

    shared = True
    unknown: bool = False  # it may be freed, once the multiple scattering shows

    @property
    def name(self) -> str:
        return "Coupling"

    @property
    def penalty(self) -> float:
        return chance_gain(self.free)

    def extensions(self, model: Model) -> list[Self]:
        return [replace(self, free=True)] if self.unknown and not self.free and len(model.cluster.positions) > 1 else []

    def log_slopes(self) -> Array:
        return np.array([[[1, 1j]]])[..., : self.size] / (complex(*self.values) or 1e-100)

    def fixed_at(self, kappa: Array) -> Self:
        return replace(self, values=np.array([kappa[0].real, kappa[0].imag]), free=False)

    @property
    def size(self) -> int:
        return 2 * self.free

    def applied(self, model: Model) -> Model:
        kappa = np.full(len(model.cluster.k), complex(*self.values))
        return replace(model, cluster=replace(model.cluster, kappa=kappa))

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        return [Combined(self.column(model), np.tile([1, 1j], (len(model.cluster.k), 1, 1)))]
