"""The search, and second attempts for when it leaves more than noise."""

import math
from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.region import Region, beyond, corners, middle, sides
from musicgui.fit import beam, rivals
from musicgui.fit.problem import Problem
from musicgui.fit.proposals import points
from musicgui.fit.pruning import pruned
from musicgui.fit.residual import Residual
from musicgui.fit.scan import Scanner, scan_shape
from musicgui.fit.score import Candidate
from musicgui.fit.search import Found, Search, wave_count
from musicgui.fit.solver import ROUGHLY, refined
from musicgui.fit.state import Fit, empty_fit
from musicgui.fit.terms.coupling import Coupling
from musicgui.fit.terms.strengths import POINT
from musicgui.fit.terms.term import RigTerm
from musicgui.imaging.subspace import Subspace
from musicgui.physics.directions import FLAT
from musicgui.physics.space import PLANE
from musicgui.regions.default_region import default_bounds


def is_plain(found: Found) -> bool:
    """Points and noise explain all, so nothing else could do better."""
    fit = found.best.fit
    return found.best.residual.is_noise and not fit.all(RigTerm) and all(shape == POINT for shape in fit.shapes)


def _wider_region(residual: Residual, region: Region) -> Region | None:
    """A region around this one, if a point out there explains a third of the residual's strongest part."""
    problem, (low, high), free = residual.fit.problem, corners(region), sides(region) > 0
    usual = np.reshape(default_bounds(problem.k, *problem.data.sides), (3, 2))
    margins = np.maximum(np.abs(usual - np.column_stack([low, high])), max(sides(region).max(), 4 * problem.wavelength))
    most = points.MOST_CELLS / len(problem.k) / (10 if any(len(e.places) for e in residual.as_data.sides) else 1)
    for share in (1, 0.5, 0.25, 0.1):
        bounds = np.column_stack([low, high]) + share * margins * [-1, 1] * free[:, None]
        wider = Region(bounds, np.ptp(bounds, axis=1).max() or 1)
        if math.prod(scan_shape(problem.data, wider)) <= most:
            position, power = Scanner(problem, wider).best(residual, np.inf)
            outside = (position != np.clip(position, low, high)).any()
            return wider if outside and 3 * power > np.sum(residual.strongest / residual.fit.variances) else None
    return None


def _as_cylinders(problem: Problem) -> Problem | None:
    """The same in 2-D, if nothing says which it is and all lies in one plane across z."""
    data, centre = problem.data, middle(problem.region)
    level = all(np.abs(side.headings(centre)[:, 2]).max() < FLAT for side in data.sides)
    if data.dimensions is not None or 2 in problem.axes or not level:
        return None
    flat = [side.in_space(PLANE) for side in data.sides]
    return replace(problem, data=data.changed(observation=flat[0], incidence=flat[1], dimensions=2))


class Attempts:
    """Holds the best fit so far. Each attempt takes its place if it has the better score."""

    def __init__(self, empty: Fit, expected: int, calibrate: bool) -> None:
        self._empty, self._expected, self._calibrate = empty, expected, calibrate
        self.search = Search(empty, empty.problem.region, expected, calibrate)

    def restart(self, problem: Problem) -> Fit:
        coupling = self._empty.one(Coupling)
        return empty_fit(problem, coupling.values[:, 0], coupling.free)

    def search_from(self, start: Fit, region: Region | None = None) -> Found:
        return Search(start, region or self.search.scanner.region, self._expected, self._calibrate).run()

    def _on_from(self, start: Fit, found: Found) -> Found:
        """It keeps the peaks that the earlier search met, where rivals may be."""
        again = self.search_from(start, found.scanner.region)
        again.scanner.peaks = np.vstack([again.scanner.peaks, found.scanner.peaks])
        return again

    def better(self, found: Found, other: Found, margin: float = 0.0) -> Found:
        """Fits of different values cannot be compared; there the one that leaves only noise is taken."""
        if other.best.fit.problem.faulty != found.best.fit.problem.faulty:
            return other if other.best.residual.is_noise and not found.best.residual.is_noise else found
        return other if self.search.score.lead(other.best, found.best) > margin else found

    def _as_pairs(self, found: Found) -> Found:
        """An oblong body can stand for two close points, and then keeps the search from finding them."""
        fit = found.best.fit
        for index in (index for index, shape in enumerate(fit.shapes) if shape.oblong and len(fit.problem.axes)):
            point = fit.reshaped(index, POINT)
            pair = points.halved(point, len(fit) - 1, points.elongations(Residual(point))[0][-1], 1 / 4)
            start = pruned(Candidate(refined(pair, 30, ROUGHLY)), self.search.score)
            if self.search.score.lead(start, found.best) > 0:
                again = self._on_from(start.fit, found)
                return self.better(found, again)
        return found

    def _widely(self, found: Found) -> tuple[Found, list[Candidate]]:
        """The better of this and what a wider search leads to, and the sets of points that it met."""
        score = self.search.score
        if not beam.needed(found.best, score):
            return found, []
        sets = beam.sets_of_points(self.restart(found.best.fit.problem), found.scanner, score)
        start = max(sets, key=lambda each: score.lead(each, found.best), default=None)
        if start and len(beam.strangers(start.fit.positions, found.best.fit)):
            again = self._on_from(refined(start.fit), found)
            return self.better(found, again), [*sets, found.best, again.best]
        return found, sets

    def _without_rivals(self, found: Found) -> tuple[Found, dict[int, Array]]:
        """With each point in the better of its place and its rival's, and the rivals that remain."""
        for _ in range(len(found.best.fit) + 1):
            each = {
                index: rivals.rival(found.best, index, found.scanner, self.search.score)
                for index in range(len(found.best.fit))
            }
            near = {index: rival for index, rival in each.items() if rival}
            better = max(near.values(), key=lambda rival: rival[1], default=None)
            if better is None or better[1] < 0.1:
                break
            moved = self._on_from(better[0].fit, found)
            if self.better(found, moved) is found:
                break
            found = moved
        return found, {index: rival[0].fit.positions[-1] for index, rival in near.items()}

    def run(self, subspaces: list[Subspace]) -> tuple[Found, dict[int, Array]]:
        found = self.search.run()
        if not is_plain(found) and (flat := _as_cylinders(found.best.fit.problem)):
            found = self.better(found, self.search_from(self.restart(flat)), self.search.score.level)
        if not found.best.fit.plausible and (wider := _wider_region(Residual(self._empty), self._empty.problem.region)):
            again = self.search_from(self._empty, wider)
            found = again if again.best.fit.plausible and len(again.best.fit) else found
        if not found.best.residual.is_noise and (
            wider := _wider_region(found.furthest.residual, self._empty.problem.region)
        ):
            again = self.search_from(found.furthest.fit, wider)
            if any(beyond(self._empty.problem.region, each) > 0 for each in again.best.fit.positions):
                found = self.better(found, again)
        if not found.best.residual.is_noise or wave_count(found.best.fit) > self._expected:
            seeded = points.from_music(self.restart(found.best.fit.problem), subspaces, self._expected)
            if seeded and self.search.score.lead(start := Candidate(refined(seeded)), found.best) > 0:
                again = self._on_from(start.fit, found)
                found = self.better(found, again)
        found, sets = self._widely(self._as_pairs(found))
        found, near = self._without_rivals(found)
        sets = [each for each in sets if each.fit.problem.faulty == found.best.fit.problem.faulty]
        return found, rivals.in_other_sets(found.best, sets, found.scanner, self.search.score) | near
