"""The regime for a sweep of frequencies, through an instrument with an unknown delay and response."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.findings import Finding
from musicgui.data.region import Region
from musicgui.fit.detection import CONFIDENT, detection_threshold
from musicgui.fit.problem import Problem
from musicgui.fit.regimes.band.delay import sharpest_delay
from musicgui.fit.regimes.band.image import EXACT
from musicgui.fit.regimes.band.regime import Band, image_of
from musicgui.fit.regimes.band.rows import rows_of
from musicgui.fit.regimes.readings import caution_about, other_readings, read_otherwise
from musicgui.fit.regimes.separate.regime import SeparateFrequencies
from musicgui.fit.regimes.separate.scanner import Scanner
from musicgui.fit.residual import Residual
from musicgui.fit.search.loop import best_fit
from musicgui.fit.search.regime import Candidate, Found, Offers, Options, Row
from musicgui.fit.search.score import log_evidence_ratio
from musicgui.fit.state import Fit, empty_fit
from musicgui.fit.terms import RIG_TERMS, directivity, response
from musicgui.fit.terms.term import Term

_SHARPER = 1.5  # times the power: another reading, or a delay, must do more than slide along a ridge of the image
_STRENGTH_DEGREE = 6  # a strength that needs a higher one resonates, and is better left free
_LEAST_VALUES = 16  # at each frequency, for free strengths, which need a few for each scatterer


def _focuses_at_each_frequency(best: Candidate) -> bool:
    """Whether what a smooth fit leaves still has a peak when the frequencies are not added in phase."""
    fit, problem = best.fit, best.fit.problem
    left = replace(problem, data=problem.data.changed(values=np.where(problem.data.measured, fit.residual, np.nan)))
    few = left.at_frequencies(problem.spread_over_band(24))
    threshold = detection_threshold(few.data, few.region, CONFIDENT) * best.residual.repetition
    return Scanner(few, few.region).best(Residual(empty_fit(few, 0 * few.scales, False))).power > threshold


def _is_preferred(free: Candidate, smooth: Candidate) -> bool:
    """So many parameters take up much of any clutter, also as ghosts, so they must do far better.

    They must halve the misfit, and again for two further scatterers, unless they explain twice as much. Where noise
    does not allow that, they must leave only noise with no further scatterer.
    """
    if not len(free.fit):
        return False
    twice = 1 - free.fit.unexplained > 2 * (1 - smooth.fit.unexplained)
    further = 0 if twice else max(len(free.fit) - len(smooth.fit), 0)
    if np.mean(np.log2(smooth.fit.variances / free.fit.variances)) > 1 + further / 2:
        return True
    return not further and free.residual.is_noise and log_evidence_ratio(free, smooth, caution=0) > 0


def with_free_strengths(found: Found) -> Found:
    """Give each frequency strengths of its own, for resonances, bodies or a phase that drifts."""
    smooth, regime = found.best, found.best.regime
    if smooth.fit.problem.counts.min() < _LEAST_VALUES or smooth.fit.unexplained < EXACT:
        return found
    if not ((regime.options.subspaces and not Residual(smooth.fit).is_noise) or _focuses_at_each_frequency(smooth)):
        return found
    budget = regime.problem.budget
    cut_short = budget.renew()
    free = best_fit(SeparateFrequencies(replace(regime.problem, coherent=False), regime.options))
    if _is_preferred(free.best, smooth):
        return free
    budget.cut_short = cut_short
    return found


class Sweep(Band):
    restarts = (with_free_strengths,)

    def __init__(self, problem: Problem, options: Options, region: Region | None = None) -> None:
        super().__init__(problem, options, region)
        of_the_rig: list[Offers] = [response.delay_offers, directivity.offers, *RIG_TERMS]
        self.offers = [response.offers, *of_the_rig] if options.calibrate else [response.offers]

    @cached_property
    def _focus(self) -> tuple[Fit, float]:
        """The start, with a delay if one focuses the image clearly better, and the power of its highest peak."""
        fit = self.empty(np.ones(len(self.problem.k)), True, _STRENGTH_DEGREE, len(self.problem.k))
        (delay, power), plain = sharpest_delay(self.problem), float(self.residual(fit).peaks[2].max())
        delayed = self.options.calibrate and power > _SHARPER * plain + self.threshold
        return fit.with_terms(response.Delay(np.array([delay]))) if delayed else fit, max(power, plain)

    def start(self) -> Fit:
        return self._focus[0]

    def trusts_channels(self, candidate: Candidate) -> bool:
        return candidate.fit.unexplained > 0.1 and bool(candidate.residual.clutter_share)

    def rows(self, best: Candidate, kappa: Array) -> list[Row]:
        may_be_late = self.options.calibrate and not best.fit.all(response.Delay)
        unseen: list[Term] = response.delay_offers(best.fit.model) if may_be_late else []
        return rows_of(image_of(best), kappa, unseen, 0.0)

    def misreading(self, found: Found) -> Finding | None:
        """Another reading must focus clearly better. None can, where one point explains a fifth of the data."""
        least, misread = _SHARPER * self._focus[1] + 2 * self.threshold, None
        for time, incidence in other_readings(self.problem) if least < 0.3 * self.problem.counts.sum() else ():
            power = sharpest_delay(read_otherwise(self.problem, time, incidence))[1]
            if power > least * caution_about(self.problem, time) ** 0.25:
                least, misread = 1.1 * power, Finding("other_convention", time=time, incidence=incidence)
        return misread
