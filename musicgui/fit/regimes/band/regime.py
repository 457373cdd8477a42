"""What a smooth sweep and a pulse share: points whose strengths are smooth in k, found in the coherent image."""

import copy
import math
from abc import ABC

import numpy as np

from musicgui.base.arrays import Array
from musicgui.fit.detection import GRID_LOSS
from musicgui.fit.regimes.band.image import (
    UNRESOLVED,
    CoherentResidual,
    grid_for,
    own_powers,
    point_fits,
    resolution_distance,
)
from musicgui.fit.search.regime import Candidate, Proposal, Regime
from musicgui.fit.state import Fit
from musicgui.fit.terms.positions import Positions
from musicgui.fit.terms.response import Response
from musicgui.fit.terms.smooth import BandCoupling, SmoothStrengths

_TOGETHER = 0.4  # of the highest peak: those above this are added in one step, since no side lobe is as high
_QUICK_IMAGE = 2 * 10**8  # grid points times pairs, which take about a quarter of a second


def image_of(candidate: Candidate) -> CoherentResidual:
    assert isinstance(candidate.residual, CoherentResidual)
    return candidate.residual


class Band(Regime, ABC):
    thinning = 1  # its images are made from one pair in this many

    def empty(self, envelope: Array, lags: bool, strength_degree: int, response_degree: int) -> Fit:
        """A fit with no scatterer yet, whose strengths and response may grow to these degrees."""
        problem, coupling, k = self.problem, self.options.coupling, self.problem.k
        kappa, degree = problem.scales[0] * (coupling == "calibrated"), min(strength_degree, len(k) // 4)
        terms = (
            Positions(np.empty((0, 3)), problem.axes),
            SmoothStrengths(np.empty((0, 2, 2)), (), problem.data.space, k, lags, degree),
            BandCoupling(np.array([kappa.real, kappa.imag]), False, unknown=coupling in ("auto", "free")),
            Response(np.empty(0), envelope, np.empty((len(k), 0)), min(response_degree, len(k) // 2)),
        )
        return Fit(problem, terms)

    def threshold_for(self, false_alarms: float) -> float:
        """Noise gives a false point a little more, through the two slopes of its strength."""
        return super().threshold_for(false_alarms) + 1.5

    def coarser(self) -> Regime | None:
        """A large array is first searched with images from some of its pairs, but a thousand at least."""
        pairs = len(self.problem.data.pairs)
        if self.thinning > 1 or pairs < 2000:
            return None
        coarser = copy.copy(self)
        cells = math.prod(map(len, grid_for(self.empty(np.ones(len(self.problem.k)), False, 1, 0))))
        coarser.thinning, coarser.restarts = min(cells * pairs // _QUICK_IMAGE, pairs // 1000), ()
        return coarser if coarser.thinning > 1 else None

    def residual(self, fit: Fit) -> CoherentResidual:
        return CoherentResidual(fit, self.threshold, self.thinning)

    def with_peaks(self, residual: CoherentResidual, powers: Array) -> Proposal:
        """The fit with points at the highest of the peaks, taken to have these powers, and at those nearly as high.

        It claims only the highest one's gain, so that a term which explains several peaks at once goes first.
        """
        (places, strengths, _), order = residual.peaks, np.argsort(-powers)[:8]
        fit = residual.fit.with_scatterer(places[order[0]], strengths[order[0]])
        least = max(_TOGETHER * powers.max(), 3 * self.threshold * residual.background)
        for at in order[1:][powers[order[1:]] > least]:
            if resolution_distance(fit, places[at], fit.positions).min() < UNRESOLVED:
                continue
            strength, power = point_fits(fit, places[[at]])
            if (
                power[0] * np.mean(fit.variances / residual.fit.variances) > 0.8 * powers[at]
            ):  # it is an echo of its own
                fit = fit.with_scatterer(places[at], strength)
        return Proposal(fit, float(powers.max()))

    def eligible(self, residual: CoherentResidual) -> Array:
        """The power of each peak of the image, or 0 for one that is not to become a point."""
        return residual.peaks[2]

    def new_points(self, current: Candidate) -> Proposal | None:
        """A peak that holds a twentieth of the misfit may itself be what brightens the image, by its side lobes."""
        residual = image_of(current)
        self.peaks = np.vstack([self.peaks, residual.peaks[0]])
        powers = self.eligible(residual)
        dominant = 20 * powers.max() > current.fit.freedom.sum()
        if GRID_LOSS * powers.max() < self.threshold * (
            min(residual.background, 1) if dominant else residual.background
        ):
            return None
        return self.with_peaks(residual, powers)

    def scatterer_charge(self, judge: Candidate, fit: Fit) -> Array:
        """The threshold follows the image's background around each point, as in a radar's CFAR detector."""
        residual = image_of(judge)
        if residual.is_noise:
            return residual.as_energy(0)
        brighter = [max(residual.surroundings(position)[0] - residual.repetition, 0) for position in fit.positions]
        return residual.as_energy(self.threshold * sum(brighter))

    def significance(self, fit: Fit) -> Array:
        return own_powers(fit)

    def is_elsewhere(self, fit: Fit, index: int, places: Array) -> Array:
        return resolution_distance(fit, fit.positions[index], places) > UNRESOLVED
