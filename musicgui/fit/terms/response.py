"""What the instrument adds to every echo alike: a delay, and a response over the band."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.data.measurements import Measurements
from musicgui.fit.model import Model
from musicgui.fit.solve.columns import Columns, Combined
from musicgui.fit.terms.smooth import polynomials
from musicgui.fit.terms.term import RigTerm, Term, Varied

_RINGING = 8  # over the bandwidth: the longest that a pulse's peak can lie from its mean delay
_DEGREES = (4, 12, 30)  # of a response, which are tried: a slope and a bend, a ripple, and a fast ripple
_LEAST_PAIRS = 8  # for a response that is free at each frequency


@dataclass(frozen=True, eq=False)
class Delay(RigTerm):
    """The one value is an extra path. Its phase in the middle of the band is left to the strengths."""

    def applied(self, model: Model) -> Model:
        k = model.cluster.k
        return replace(model, response=model.response * np.exp(1j * (k - k.mean()) * self.values[0])[:, None])

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        k = model.cluster.k
        return [Combined(model.echo_column, 1j * (k - k.mean())[:, None, None])]

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        return {"delay": float(self.values[0])}


@dataclass(frozen=True, eq=False)
class Response(Term):
    """`envelope` times the exponential of a polynomial, which has no constant part and, on average, no delay."""

    envelope: Array
    basis: Array  # [k, value]
    highest_degree: int = 0

    @property
    def degree(self) -> int:
        return (self.size + 1) // 2

    def extensions(self, model: Model) -> list[Self]:
        degrees = sorted({min(degree, self.highest_degree) for degree in _DEGREES})
        weights = energies(model.values) + 1e-300
        return [self.of_degree(model.cluster.k, degree, weights) for degree in degrees if degree > self.degree]

    def fixed(self, k: Array) -> tuple[Self, float]:
        """The response without parameters and with its pulse's peak at time zero, and the path by which it was late."""
        lags = np.linspace(-1, 1, 801) * min(_RINGING * 2 * np.pi / np.ptp(k), np.pi * (len(k) - 1) / np.ptp(k))
        lag = float(lags[np.abs(np.exp(-1j * np.outer(lags, k)) @ self.factors).argmax()])
        envelope = self.factors * np.exp(-1j * (k - k.mean()) * lag)
        return replace(self, values=self.values[:0], envelope=envelope, basis=self.basis[:, :0]), lag

    @property
    def factors(self) -> Array:
        return self.envelope * np.exp(self.basis @ self.values)

    def applied(self, model: Model) -> Model:
        return replace(model, response=model.response * self.factors[:, None])

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        return [Combined(model.echo_column, self.basis[:, None])]

    def precisions(self) -> Array:
        return np.ones(self.size)  # only keeps it apart from the strengths' own slopes

    def of_degree(self, k: Array, degree: int, weights: Array) -> Self:
        """The same response with a new polynomial. `weights` say how much each frequency counts in its mean delay."""
        roots = np.sqrt(weights / weights.sum() + 1e-2 / len(k))[:, None]
        plain = np.linalg.qr(polynomials(k, degree) * roots)[0] / roots
        return replace(
            self,
            values=np.zeros(2 * degree - 1),
            envelope=self.factors,
            basis=np.hstack([plain[:, 1:], 1j * plain[:, 2:]]),
        )


@dataclass(frozen=True, eq=False)
class FreeResponse(Term):
    """The logarithm of a factor at each frequency, for a response that is not smooth."""

    shared = False

    def applied(self, model: Model) -> Model:
        return replace(model, response=model.response * np.exp(self.values))

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        return [model.echo_column]

    def stepped(self, step: Array, model: Model) -> Self:
        return replace(self, values=self.values + np.log(np.where(step == -1, 1e-9, 1 + step)))


def offers(model: Model) -> list[Term]:
    return [FreeResponse(np.zeros((len(model.cluster.k), 1), complex))] if len(model.pairs) >= _LEAST_PAIRS else []


def delay_offers(model: Model) -> list[Term]:
    return [Delay(np.zeros(1))]
