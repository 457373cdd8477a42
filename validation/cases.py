"""A case is data with a known answer. A tally counts how the results of many cases compare with their answers."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from musicgui import locate
from musicgui.analysis.truth import match


@dataclass(frozen=True, eq=False)
class Case:
    data: object
    region: object
    truth: np.ndarray  # the places that must be confident
    within: float  # the distance at which a row still counts as one of them
    allowed: Callable = lambda position: False  # whether any other confident row may stand at this position
    reported: Callable | None = None  # whether a result names what is wrong with the rig or the reading
    bound: Callable | None = None  # gives the Cramér–Rao bound of each true coordinate
    alpha: np.ndarray | None = None
    exact: bool = True  # the truth is known well enough to judge the error bars by
    options: dict = field(default_factory=dict)  # for `locate`


@dataclass
class Tally:
    """Each attribute lists one figure: for each scene, each true scatterer or each coordinate."""

    right: list = field(default_factory=list)  # the confident rows are exactly the true scatterers
    found: list = field(default_factory=list)
    false: list = field(default_factory=list)  # the number of other confident rows
    covered: list = field(default_factory=list)  # by the 95 % interval
    errors: list = field(default_factory=list)
    sigmas: list = field(default_factory=list)
    over_bound: list = field(default_factory=list)
    alpha_errors: list = field(default_factory=list)
    alpha_covered: list = field(default_factory=list)  # for its real and imaginary parts, where it is known
    reported: list = field(default_factory=list)

    def add(self, case, result):
        rows = [row for row in result.scatterers if row.confident]
        truth = np.reshape(case.truth, (-1, 3))
        matched, true, _ = match(np.array([row.position for row in rows]), truth, case.within)
        self.found += [index in true for index in range(len(truth))]
        self.false.append(sum(not case.allowed(row.position) for index, row in enumerate(rows) if index not in matched))
        self.right.append(len(true) == len(truth) and not self.false[-1])
        if case.reported:
            self.reported.append(bool(case.reported(result)))
        bound = case.bound() if case.bound and self.right[-1] else None
        for row, index in zip([rows[index] for index in matched], true, strict=True):
            error, free = row.position - truth[index], row.sigma > 0
            self.errors.append(float(np.linalg.norm(error)))
            self.sigmas += list(row.sigma[free])
            self.covered += list((np.abs(error) < 1.96 * row.sigma)[free]) * case.exact
            if bound is not None:
                self.over_bound += list(error / bound[index])
            if case.alpha is not None:
                self.alpha_errors.append(abs((row.alpha or np.inf) / case.alpha[index] - 1))
            if case.alpha is not None and row.alpha is not None:
                miss, sigma = row.alpha - case.alpha[index], row.alpha_sigma
                self.alpha_covered += [abs(miss.real) < 1.96 * sigma.real, abs(miss.imag) < 1.96 * sigma.imag]

    def mean(self, figure):
        values = getattr(self, figure)
        return float(np.mean(values)) if values else np.nan

    @property
    def error_over_bound(self):
        return float(np.sqrt(np.mean(np.square(self.over_bound))))


def tally_of(family, seeds):
    """Locate the scatterers in the family's case for each seed."""
    tally = Tally()
    for case in map(family, seeds):
        tally.add(case, locate(case.data, case.region, **case.options))
    return tally
