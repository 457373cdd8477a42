"""The regime for a few frequencies, or for a sweep whose echoes do not vary smoothly."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.findings import Finding
from musicgui.data.region import Region
from musicgui.fit.detection import GRID_LOSS
from musicgui.fit.problem import Problem
from musicgui.fit.regimes.separate import bodies, conventions, parts, points, restarts
from musicgui.fit.regimes.separate.scanner import (
    POOL,
    SCATTERER_WEIGHT,
    IncoherentResidual,
    Scanner,
    neighbours,
    with_point,
)
from musicgui.fit.results.uncertainty import strength_evidence
from musicgui.fit.search.regime import Candidate, Found, Options, Proposal, Regime, Row
from musicgui.fit.state import Fit, empty_fit
from musicgui.fit.terms import RIG_TERMS
from musicgui.fit.terms.strengths import Strengths

_OBVIOUS = 0.6  # a point that explains this share of the residual's strongest part leaves no other proposal a chance
_ENOUGH_VALUES = 4000  # in three or more frequencies, which show every scatterer that needs a second attempt


class SeparateFrequencies(Regime):
    restarts = restarts.RESTARTS
    doubtful_caution = 1 / SCATTERER_WEIGHT

    def __init__(self, problem: Problem, options: Options, region: Region | None = None) -> None:
        super().__init__(problem, options, region)
        self.offers = RIG_TERMS if options.calibrate else ()
        self.scanner = Scanner(problem, self.region)

    @cached_property
    def _rank(self) -> int:
        """The number of waves that the singular values plainly show."""
        return max((subspace.sharp_rank for subspace in self.options.subspaces), default=0)

    def start(self) -> Fit:
        coupling = self.options.coupling
        return empty_fit(self.problem, self.problem.scales * (coupling == "calibrated"), coupling in ("auto", "free"))

    def coarser(self) -> Regime | None:
        count = min(max(3, math.ceil(_ENOUGH_VALUES / max(self.problem.counts.mean(), 1))), 6)
        if len(self.problem.k) < 2 * count:
            return None
        picked, subspaces = self.problem.spread_over_band(count), self.options.subspaces
        options = replace(self.options, subspaces=[subspaces[at] for at in picked if subspaces])
        return SeparateFrequencies(self.problem.at_frequencies(picked), options)

    def adopted(self, coarse: Candidate) -> Candidate:
        """It takes over the space, the faulty channels and the region that the coarser search has settled on."""
        few = coarse.fit.problem
        data = few.data.changed(values=self.problem.data.values, k=self.problem.k)
        problem = replace(self.problem, data=data, faulty=()).without_channels(list(few.faulty))
        regime = SeparateFrequencies(problem, self.options, coarse.regime.region)
        regime.peaks = coarse.regime.peaks
        return Candidate(
            self.refined(points.rebuilt(coarse.fit, regime.start()), 12, coarse.residual.tolerance), regime
        )

    def residual(self, fit: Fit) -> IncoherentResidual:
        return IncoherentResidual(fit, self.scanner, self.threshold)

    def new_points(self, current: Candidate) -> Proposal | None:
        """A dense background is left as clutter, and so is a point that would explain a mere tenth of the clutter."""
        fit, residual = current.fit, current.residual
        assert isinstance(residual, IncoherentResidual)
        position, power, _ = residual.peak
        self.peaks = np.vstack([self.peaks, self.scanner.pool])
        if residual.is_crowded and not self._resolves_a_crowd(fit):
            return None
        if power < fit.in_variances(residual.clutter) / 10 and not self.expects(with_point(fit, position)):
            return None
        if GRID_LOSS * power < self.threshold and not neighbours(fit, position):
            return None
        # What a body still lacks can look like noise, and yet have a peak.
        only_points = residual.is_noise and not any(shape.order for shape in fit.shapes)
        obvious = power > max(0 if only_points else _OBVIOUS * fit.in_variances(residual.strongest), self.threshold)
        return Proposal(with_point(fit, position), power, obvious and not neighbours(fit, position))

    def _resolves_a_crowd(self, fit: Fit) -> bool:
        """Whether the singular values show many more scatterers, and leave room to tell them from noise."""
        rank = max((subspace.rank for subspace in self.options.subspaces), default=0)
        return len(fit) < self._rank or max(len(fit), POOL / 2) < rank <= min(fit.problem.shape) / 2

    def larger_shapes(self, current: Candidate) -> Iterator[Proposal]:
        fit, residual = current.fit, current.residual
        assert isinstance(residual, IncoherentResidual)
        if not len(fit) or not len(fit.problem.axes):
            return
        near = neighbours(fit, residual.peak.position) if residual.peak.power > self.threshold else []
        if self.options.bodies:
            yield from bodies.grown(residual)
        if near and self.options.bodies:
            yield from bodies.merged(fit, near[:1])
            if len(group := sorted({*near, *neighbours(fit, fit.positions[near[0]])})) > 1:
                yield from bodies.merged(fit, group)
        yield from points.splits(residual, near[:1])

    def smaller_shapes(self, fit: Fit) -> Iterator[tuple[object, Proposal]]:
        return bodies.shrunk(fit)

    def expects(self, fit: Fit) -> bool:
        return sum(len(fit.problem.data.space.degrees(shape.order)) for shape in fit.shapes) <= self._rank

    def scatterer_charge(self, judge: Candidate, fit: Fit) -> Array:
        assert isinstance(judge.residual, IncoherentResidual)
        charge = judge.residual.point_charge
        return len(fit) * charge + sum(
            bodies.anisotropy_charge(judge.fit, shape) for shape in fit.shapes if charge.any()
        )

    def significance(self, fit: Fit) -> Array:
        return np.add.reduceat(strength_evidence(fit), fit.one(Strengths).starts[:-1]) if len(fit) else np.empty(0)

    def is_elsewhere(self, fit: Fit, index: int, places: Array) -> Array:
        """Another peak is a quarter wavelength and four error bars away, and not along an axis that nothing sees."""
        offsets, axes = places - fit.positions[index], fit.problem.axes
        offsets = offsets - offsets @ self.scanner.blind.T @ self.scanner.blind
        span = fit.spans["Positions"].start + index * len(axes) + np.arange(len(axes))
        errors = np.vecdot(offsets[:, axes], np.linalg.solve(fit.covariance[0][np.ix_(span, span)], offsets.T[axes]).T)
        return (np.linalg.norm(offsets, axis=1) > fit.problem.wavelength / 4) & (errors > 4**2)

    def rows(self, best: Candidate, kappa: Array) -> list[Row]:
        return parts.rows(best.residual, kappa)

    def findings(self, best: Candidate) -> list[Finding]:
        assert isinstance(best.residual, IncoherentResidual)
        return [Finding("dense_background")] * (best.residual.is_crowded and not best.fit.model.cluster.order)

    def misreading(self, found: Found) -> Finding | None:
        return conventions.other_convention(found)
