"""A fit: a problem, and the list of terms that explain it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.fit.model import Model
from musicgui.fit.problem import Problem
from musicgui.fit.solve.columns import Columns
from musicgui.fit.solve.equations import normal_equations
from musicgui.fit.solve.schur import NormalEquations
from musicgui.fit.terms.coupling import Coupling
from musicgui.fit.terms.positions import Positions
from musicgui.fit.terms.strengths import POINT, Shape, Strengths
from musicgui.fit.terms.term import ChannelTerm, Term
from musicgui.physics.foldy_lax import Cluster

T = TypeVar("T", bound=Term)


@dataclass(frozen=True, eq=False)
class Fit:
    """It never changes, so all that is derived from it is computed once."""

    problem: Problem
    terms: tuple[Term, ...]

    def all(self, kind: type[T]) -> list[T]:
        return [term for term in self.terms if kind in type(term).__mro__]  # type: ignore[misc]  # isinstance is slow for ABCs

    def one(self, kind: type[T]) -> T:
        return self.all(kind)[0]

    def with_terms(self, *new: Term) -> "Fit":
        """Each new term takes the place of the term of its name, or is added."""
        return replace(self, terms=tuple({term.name: term for term in (*self.terms, *new)}.values()))

    def without_terms(self, *old: Term) -> "Fit":
        return replace(self, terms=tuple(term for term in self.terms if term.name not in {gone.name for gone in old}))

    @cached_property
    def spans(self) -> dict[str, slice]:
        """Where each term's parameters lie: among the shared ones, or among each frequency's own."""
        spans, ends = {}, {True: 0, False: 0}
        for term in self.terms:
            spans[term.name] = slice(ends[term.shared], ends[term.shared] + term.size)
            ends[term.shared] += term.size
        return spans

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        return len(self.positions)

    @cached_property
    def positions(self) -> Array:
        return self.one(Positions).values

    @cached_property
    def shapes(self) -> tuple[Shape, ...]:
        return self.one(Strengths).shapes

    @property
    def structure(self) -> tuple[object, ...]:
        """What it is made of, without the values."""
        return self.shapes, *((term.name, term.size) for term in self.terms)

    def landmark(self, scatterer: int) -> tuple[object, ...]:
        """A key by which a scatterer is known again after a refinement: its rough place and its shape."""
        return *np.round(10 * self.positions[scatterer] / self.problem.wavelength).tolist(), self.shapes[scatterer]

    @property
    def plausible(self) -> bool:
        """Whether a real rig could have the errors that it has found."""
        return all(term.plausible(self.model) for term in self.all(ChannelTerm))

    def with_scatterer(self, position: Array, strengths: Array, shape: Shape = POINT) -> "Fit":
        positions = replace(self.one(Positions), values=np.vstack([self.positions, position]))
        return self.with_terms(positions, self.one(Strengths).added(shape, strengths))

    def without_scatterers(self, *dropped: int) -> "Fit":
        kept = [index for index in range(len(self)) if index not in dropped]
        return self.with_terms(
            replace(self.one(Positions), values=self.positions[kept]), self.one(Strengths).taken(kept)
        )

    def reshaped(self, scatterer: int, shape: Shape) -> "Fit":
        """Give a scatterer another shape. It becomes the last."""
        strengths = self.one(Strengths).as_shape(scatterer, shape)
        return self.without_scatterers(scatterer).with_scatterer(self.positions[scatterer], strengths, shape)

    def _model_of(self, terms: tuple[Term, ...]) -> Model:
        self.problem.poll()
        data, (receivers, transmitters) = (
            self.problem.data,
            map(np.multiply, self.problem.live, self.problem.amplitudes),
        )
        nothing = Cluster(data.space, data.k, np.empty((0, 3)), np.empty((len(data.k), 0, 1, 1)), 0 * data.k)
        model = Model(data.pairs, nothing, data.sides, (receivers[None], transmitters[None]))
        for term in terms:
            model = term.applied(model)
        return model

    @cached_property
    def model(self) -> Model:
        return self._model_of(self.terms)

    def with_model_of(self, other: "Fit") -> "Fit":
        """For a fit that only has more parameters than the other, all at zero: it shares what the other computed."""
        self.__dict__.update(model=other.model, residual=other.residual)
        return self

    def varied(self, term: Term) -> Model:
        """The model with this term changed or added. It keeps the scatterers, and what was solved for them."""
        terms = self.with_terms(term).terms
        rig = [other for other in terms if not isinstance(other, Positions | Strengths | Coupling)]
        return replace(self._model_of(tuple(rig)), cluster=self.model.cluster)

    @cached_property
    def residual(self) -> Array:
        """[k, pair], with zero where nothing was measured."""
        residual = self.problem.data.filled - self.model.signals[-1]
        return residual if self.problem.complete else residual * self.problem.data.measured

    @cached_property
    def misfits(self) -> Array:
        """The residual's energy at each frequency."""
        return self.problem.pooled(energies(self.residual) + self.problem.least_misfits)

    @property
    def unexplained(self) -> float:
        """The share of the data's energy that is left."""
        energy = self.problem.energies
        return float(self.misfits.sum() / energy.sum() if self.problem.coherent else np.mean(self.misfits / energy))

    def in_variances(self, energy: Array | float) -> float:
        """Sum an energy at each frequency in units of the noise variances, where it is a log-likelihood."""
        return float(np.sum(energy / self.variances))

    def _spare(self, shared: float) -> Array:
        own = sum(term.size for term in self.terms if not term.shared)
        return np.maximum(self.problem.counts - own - shared / 2 / len(self.problem.k), 0.5)

    @cached_property
    def counts(self) -> Array:
        """The complex numbers at each frequency, less the parameters that have no prior."""
        return self._spare(sum(term.size for term in self.terms if term.shared and not isinstance(term, ChannelTerm)))

    @cached_property
    def freedom(self) -> Array:
        """The complex numbers at each frequency that are left to judge the noise by."""
        determined = float(np.sum([term.determined for term in self.all(ChannelTerm)]))
        return np.maximum(self.counts - determined / 2 / len(self.problem.k), 0.5)

    @cached_property
    def variances(self) -> Array:
        """The noise variance at each frequency, as the residual shows it."""
        return self.misfits / self.freedom

    @property
    def _work_of_a_step(self) -> float:
        """The work of one step of the solver beside the Jacobian's: its overhead, the model, and the factorisation."""
        channels = np.sum([len(term.values) for term in self.all(ChannelTerm)])
        shared = np.sum([term.size for term in self.terms if term.shared])
        waves = self.model.incident[0][..., 0].size * sum(self.problem.data.pairs.shape)
        return float(1e5 + self.problem.data.values.size * (2 + 4 * channels) + 10 * waves + shared**3 / 100)

    def equations_at(self, variances: Array) -> NormalEquations:
        """The normal equations for these noise variances, without the priors."""
        groups: dict[bool, list[Columns]] = {True: [], False: []}
        for term in (term for term in self.terms if term.size):
            self.problem.poll()
            groups[term.shared] += term.columns(self.model, self.varied)
        self.problem.budget.spent += self._work_of_a_step
        # A distortion changes all derivatives, and here by its mean slope alone. That is close enough to converge.
        slope = self.model.slope
        residual = self.residual / slope[:, None] if self.model.distortions else self.residual
        return normal_equations(groups[True], groups[False], self.problem, residual, np.abs(slope) ** 2 / variances)

    @cached_property
    def equations(self) -> NormalEquations:
        return self.equations_at(self.variances)

    @cached_property
    def prior(self) -> tuple[Array, Array]:
        """The precision and the value of each shared parameter; both 0 where there is no prior."""
        precisions, values = np.zeros((2, sum(term.size for term in self.terms if term.shared)))
        for term in self.terms:
            if (known := term.precisions()) is not None:
                precisions[self.spans[term.name]], values[self.spans[term.name]] = known, term.values.ravel()
        return precisions, values

    def posterior(self, variances: Array) -> NormalEquations:
        """The equations for this noise with the priors. An open coordinate gets the region's size as its error."""
        precisions = self.prior[0].copy()
        precisions[self.spans["Positions"]] = self.problem.reach**-2
        own = (variances == self.variances).all()
        return (self.equations if own else self.equations_at(variances)).with_prior(precisions)

    @cached_property
    def covariance(self) -> tuple[Array, Array]:
        return self.posterior(self.variances).covariance()

    def occam_factor(self, terms: Sequence[Term]) -> float:
        """−log of the share of these terms' prior that the data leave."""
        if not terms:
            return 0.0
        index = np.r_[tuple(self.spans[term.name] for term in terms)]
        deviations = self.prior[0][index] ** -0.5
        remaining = self.covariance[0][np.ix_(index, index)] / deviations / deviations[:, None]
        return float(np.sum((self.prior[1][index] / deviations) ** 2) - np.linalg.slogdet(remaining)[1]) / 2

    def variances_of(self, term: Term) -> Array:
        """The posterior variances of a term's parameters, as [k or 1, parameter]."""
        span = self.spans[term.name]
        return self.covariance[0].diagonal()[None, span] if term.shared else self.covariance[1][:, span]

    def stepped(self, shared: Array, own: Array, model: Model) -> "Fit":
        """Move all parameters. `model` is this fit's, which a change of the priors need not compute again."""
        steps = (shared[self.spans[term.name]] if term.shared else own[:, self.spans[term.name]] for term in self.terms)
        return replace(
            self, terms=tuple(term.stepped(step, model) for term, step in zip(self.terms, steps, strict=True))
        )


def empty_fit(problem: Problem, kappa: Array, free_kappa: bool) -> Fit:
    """A fit with free strengths and no scatterer yet. `kappa` is where κ starts, or stays."""
    positions = Positions(np.empty((0, 3)), problem.axes)
    strengths = Strengths(np.empty((len(problem.k), 0), complex), (), problem.data.space)
    return Fit(problem, (positions, strengths, Coupling(kappa.astype(complex)[:, None], free_kappa)))
