"""The regime for time traces, in which the range of a target is that of its echo's peak."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from musicgui.base.arrays import Array
from musicgui.base.findings import Finding
from musicgui.data.region import Region, middle
from musicgui.fit.detection import GRID_LOSS
from musicgui.fit.problem import Problem
from musicgui.fit.regimes.band.image import SURROUNDINGS, UNRESOLVED, CoherentResidual, point_fits, resolution_distance
from musicgui.fit.regimes.band.regime import Band, image_of
from musicgui.fit.regimes.band.rows import CLEAN, SKIRT, rows_of
from musicgui.fit.search.regime import Candidate, Found, Options, Row
from musicgui.fit.search.term_proposals import propose_channels
from musicgui.fit.solve.solver import refined
from musicgui.fit.state import Fit
from musicgui.fit.terms import directivity, gains
from musicgui.fit.terms.positions import Positions
from musicgui.fit.terms.response import Response
from musicgui.fit.terms.smooth import SmoothStrengths
from musicgui.fit.terms.term import ChannelTerm

_STRENGTH_DEGREE = 2  # a phase of the third degree could stand in for a delay
_RESPONSE_DEGREE = 12  # a pulse rings for a few cycles; with more, the response could take up the next scatterer's echo
_MODEL_SHIFT = 0.1  # wavelengths, by which measured targets move with the choice of a pulse and a pattern


def _with_pulse_fixed(fit: Fit) -> Fit:
    """Fix the response with its peak at time zero, and move the scatterers in range to suit.

    A response that stayed free would leave the range to the curvature alone, and measured targets would drift.
    """
    (response, lag), positions, sides = fit.one(Response).fixed(fit.problem.k), fit.positions.copy(), fit.model.sides
    free = np.isin(range(3), fit.problem.axes)
    for position in (positions[index] for index in np.flatnonzero(~fit.one(Positions).is_held)):
        ways = (side.headings(position) for side in sides)
        sizes = (np.abs(side.field(fit.problem.k.mean(keepdims=True), position[None])[0, 0]) ** 2 for side in sides)
        outward = sum(size @ way / size.sum() for size, way in zip(sizes, ways, strict=True)) * free
        position += lag * outward / max(outward @ outward, 1)
    strengths = fit.one(SmoothStrengths)
    values = strengths.values.copy()
    values[:, 0, 1] -= fit.problem.k.mean() * lag
    return fit.with_terms(response, replace(fit.one(Positions), values=positions), replace(strengths, values=values))


class Pulse(Band):
    def __init__(self, problem: Problem, options: Options, region: Region | None = None) -> None:
        super().__init__(problem, options, region)
        self.offers = (directivity.offers,) if options.calibrate else ()

    def start(self) -> Fit:
        """The data's own spectrum stands for the pulse's. Elements get the width that suits the brightest point."""
        problem = self.problem
        spectrum = np.sqrt(ndimage.uniform_filter1d(problem.energies, len(problem.k) // 4 + 1, mode="nearest"))
        best = fit = self.empty(spectrum / spectrum.max(), False, _STRENGTH_DEGREE, _RESPONSE_DEGREE)
        places, _, powers = self.residual(fit).peaks if self.options.calibrate else (fit.positions, None, np.zeros(1))
        highest = powers.max()
        for width in 2 * np.pi / problem.k.mean() * 2.0 ** np.arange(-0.5, 5) if len(places) else ():
            if not (elements := directivity.as_elements(fit.model.sides, middle(problem.region), width)):
                break
            wider = fit.with_terms(directivity.Directivity(np.zeros(2), elements))
            if (power := self.residual(wider).peaks[2].max()) < 0.8 * highest:
                break
            best, highest = (wider, power) if power > 1.05 * highest else (best, highest)
        return best

    def refined(self, fit: Fit, rounds: int, tolerance: float) -> Fit:
        fit = refined(fit, rounds, tolerance)
        return refined(_with_pulse_fixed(fit), rounds, tolerance) if fit.one(Response).size else fit

    def eligible(self, residual: CoherentResidual) -> Array:
        """Points in a target's skirt are taken only if they clear it, since there would be no end of them."""
        fit, (places, _, powers) = residual.fit, residual.peaks
        skirt = np.zeros(len(places), bool)
        for position, own in zip(fit.positions, residual.own_powers, strict=True):
            skirt |= (resolution_distance(fit, position, places) < SURROUNDINGS) & (powers < SKIRT * own)
        if not skirt[powers.argmax()] or GRID_LOSS * powers.max() < self.threshold:
            return powers
        trial = refined(self.with_peaks(residual, powers * skirt).start, 3, residual.tolerance)
        left = float(np.mean(trial.variances / fit.variances))
        cleared = CLEAN * left * point_fits(trial, places[skirt])[1].max() < powers.max()
        resolved = resolution_distance(trial, trial.positions[len(fit)], trial.positions[: len(fit)]).min() > UNRESOLVED
        return powers if left < 0.5 or (cleared and resolved) else powers * ~skirt

    def trusts_channels(self, candidate: Candidate) -> bool:
        return True

    def finished(self, best: Candidate) -> Candidate:
        """Learn the elements' gains, if they explain nearly all. The positions are held, or they would drift."""
        fit = best.fit
        held = fit.with_terms(replace(fit.one(Positions), axes=fit.problem.axes[:0]))
        terms: list[ChannelTerm] = [*gains.without_cables(fit.model)] if self.options.calibrate else []
        if (proposal := propose_channels(best, terms)) and proposal.gain > 0.3 * fit.freedom.sum():
            trial = refined(proposal.start.with_terms(held.one(Positions)), 10, best.residual.tolerance)
            if trial.unexplained < 0.1:
                return Candidate(trial.with_terms(fit.one(Positions)), self)
        return best

    def rows(self, best: Candidate, kappa: Array) -> list[Row]:
        return rows_of(image_of(best), kappa, [], _MODEL_SHIFT * 2 * np.pi / self.problem.k.mean())

    def misreading(self, found: Found) -> Finding | None:
        """Traces have no time convention, and their antennas stand at places."""
        return None
