"""What a fit leaves: noise, and clutter, which is whatever has more structure than noise can have."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.data.measurements import SWEEP, Measurements
from musicgui.fit.solve.solver import ROUGHLY
from musicgui.fit.state import Fit
from musicgui.imaging.completion import strongest_component
from musicgui.imaging.rank import noise_edge

_EDGE_MARGIN = 2.5  # Tracy–Widom spreads, which noise passes once in some 50,000 matrices
_UNEVEN = 1.5  # the median of a hundred values of Gaussian noise errs by this much once in a hundred times
LEAST_NOISE = 1e-8  # of the mean square: with less noise than this, round-off would lose a prior beside the data
_WORTH_A_STEP = 0.1  # of the clutter's strongest part: a step of the solver that gains less changes no decision


@dataclass(frozen=True, eq=False)
class Residual:
    """The tests of whether a residual is noise, by the largest singular value at each frequency."""

    fit: Fit

    @cached_property
    def as_data(self) -> Measurements:
        """The residual for the matched filter: in noise deviations, with the rig's apertures and without its phases."""
        fit, model = self.fit, self.fit.model
        values = fit.residual / np.sqrt(fit.variances)[:, None]
        if any(np.iscomplexobj(gains) for gains in model.gains):
            values *= np.exp(-1j * np.angle(model.pair_gains))
        values = np.where(fit.problem.data.measured, values, np.nan)
        return fit.problem.data.changed(values=values, observation=model.sides[0], incidence=model.sides[1])

    @cached_property
    def _filled_share(self) -> Array:
        problem = self.fit.problem
        return problem.counts / (problem.shape[0] * problem.shape[1])

    @cached_property
    def strongest(self) -> Array:
        """The energy of the best matrix of rank 1. No single point could explain more."""
        fit, pairs = self.fit, self.fit.problem.data.pairs
        if not pairs.dense:
            return fit.variances
        matrices = pairs.spread(fit.residual)
        if min(pairs.shape) <= 48:  # then all singular values cost less than the iteration for one
            matrices = matrices if pairs.shape[0] < pairs.shape[1] else matrices.mT
            largest = np.linalg.eigvalsh(matrices @ matrices.conj().mT)[:, -1]
        else:
            largest = np.array([strongest_component(matrix)[0] ** 2 for matrix in matrices])
        return np.maximum(largest / self._filled_share, fit.variances)

    @cached_property
    def noise_reach(self) -> Array:
        """The most that `strongest` would be if this were noise. Rows with fewer gaps hold more of it.

        A few very large values are not noise either, so the median caps its variance.
        """
        fit, counts = self.fit, self.fit.problem.counts
        squares = np.sort(np.abs(fit.residual), axis=1)[np.arange(len(counts)), -(counts + 1) // 2] ** 2
        usual = (squares / np.log(2) * counts + fit.problem.least_misfits) / fit.freedom
        edge = noise_edge(*fit.problem.shape, _EDGE_MARGIN)
        return np.minimum(fit.variances, _UNEVEN * usual) * edge * (1.3 - 0.3 * self._filled_share)

    @cached_property
    def clutter(self) -> Array:
        """The energy of its strongest part beyond noise, at each frequency."""
        return np.maximum(self.strongest - self.noise_reach, 0)

    @cached_property
    def is_noise(self) -> bool:
        """Many weak parts can look like noise, but not like the noise that the data's singular values show."""
        fit, problem = self.fit, self.fit.problem
        negligible = fit.misfits < 10 * problem.least_misfits
        white = (self.clutter == 0) & (fit.variances < 3 * problem.noise_ceilings)
        return bool((white | negligible).all())

    @cached_property
    def repetition(self) -> float:
        """How many times the same noise was recorded, and so counts."""
        return self._mirrored() * self._alike_over_the_band()

    def _alike_over_the_band(self) -> float:
        """Crosstalk and a drifted background are much the same at close frequencies. A sweep's image shows that."""
        fit, waves = self.fit, len(self.fit.problem.k)
        if waves == 1 or waves >= SWEEP or fit.problem.coherent:
            return 1.0
        rows = fit.residual / np.sqrt(fit.misfits)[:, None]
        largest = float(np.linalg.eigvalsh(rows @ rows.conj().T)[-1])
        by_chance = (1 + (np.sqrt(waves) + _EDGE_MARGIN) / np.sqrt(fit.problem.counts.min() / 2 + 1e-9)) ** 2
        return largest if largest > by_chance else 1.0

    def _mirrored(self) -> float:
        """2 if the noise obeys reciprocity, as when half of F was mirrored from the other half; 1 if it does not."""
        fit, mirror = self.fit, self.fit.problem.mirror
        if mirror is None:
            return 1.0
        squares = fit.problem.data.pairs.spread(fit.residual)[:, :, mirror]
        shares = np.einsum("kab,kba->k", squares.conj(), squares).real / np.maximum(energies(fit.residual), 1e-300)
        return 2.0 if shares.mean() > max(0.6, 6 / np.sqrt(fit.problem.counts.sum())) else 1.0

    @cached_property
    def error_variances(self) -> Array:
        """The noise that error bars assume. Clutter does not average out: at worst it lies along a derivative."""
        fit = self.fit
        variances = np.maximum(fit.variances, LEAST_NOISE * fit.prior[0].any() * fit.problem.energies / fit.counts)
        if self.is_noise:
            return variances * self.repetition
        return variances + np.maximum(self.strongest - self.noise_reach / 2, 0) / 2


class ScannedResidual(Residual, ABC):
    """A residual with its image over the region. Powers are gains in log-likelihood, and average 1 for white noise."""

    @property
    @abstractmethod
    def free_peak(self) -> tuple[Array, float]:
        """The position and the power of the highest peak that is not just a part of a scatterer's own echo."""

    @abstractmethod
    def powers(self, fit: Fit, places: Array) -> Array:
        """What a point at each place would gain in this fit of the same data."""

    @abstractmethod
    def with_point(self, fit: Fit, position: Array) -> Fit:
        """That fit with a point at this place, as strong as its residual says."""

    @property
    @abstractmethod
    def clutter_share(self) -> float:
        """The share of the misfit that is not noise."""

    @property
    def background(self) -> float:
        """The mean power of the image where it has no peak."""
        return self.repetition

    @property
    def charged_clutter(self) -> Array:
        """The clutter that the score's weights multiply."""
        return self.clutter

    def inflation(self, position: Array) -> float:
        """How many times the noise variance the error bars of a scatterer at this place should assume."""
        return float(np.mean(self.error_variances / self.fit.variances))

    @property
    def tolerance(self) -> float:
        """The gain under which the refinement of a trial may end. It is half a per cent of the misfit at most."""
        return max(ROUGHLY, min(_WORTH_A_STEP * self.fit.in_variances(self.clutter), self.fit.freedom.sum() / 200))
