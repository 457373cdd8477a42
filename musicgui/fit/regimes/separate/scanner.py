"""Where in the region one more point would explain the most, by the matched filter at each frequency."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from musicgui.base.arrays import Array, distances, energies
from musicgui.data.measurements import Measurements
from musicgui.data.region import Region, corners, middle, sides
from musicgui.fit.detection import scan_shape
from musicgui.fit.problem import Problem
from musicgui.fit.residual import Residual, ScannedResidual
from musicgui.fit.solve.columns import Outer
from musicgui.fit.solve.solver import linear_fit
from musicgui.fit.state import Fit
from musicgui.imaging.matched import matched_at, matched_power
from musicgui.imaging.peaks import climb, grid_maxima
from musicgui.physics.directions import blind_axes

_CHEAP = 200_000  # cells, up to which every step scans anew
POOL = 40  # the peaks that are kept of a scan
_NEAR = 0.8  # wavelengths: points this close may be parts of one body, or what one point stands for
# A model with many parts hides much of the clutter that it met. So what it leaves counts up to ten times, but not for
# more than this share of the energy, which is how far good measurements differ from the best model.
MODEL_ERROR = 0.005
# A point in clutter explains no more than the clutter's strongest part, and the next part is seldom under a third.
SCATTERER_WEIGHT = 3.0
_UNLIKE = 5  # times the highest peak that is left, which no point that only fits clutter has reached


def power_at(left: Measurements, positions: Array) -> Array:
    """The energy that a point at each position would explain."""
    return energies(matched_at(left, positions).T)


def with_point(fit: Fit, position: Array) -> Fit:
    """The fit with one more point, as strong as the residual says."""
    columns = Outer(*fit.model.waves_at(position[None], 0))
    return fit.with_scatterer(position, linear_fit([columns], fit, fit.residual)[0])


def neighbours(fit: Fit, position: Array) -> list[int]:
    """The scatterers that this place may belong to, the nearest first."""
    sizes = np.array([shape.order for shape in fit.shapes]) / fit.problem.k.max()
    apart = distances(fit.positions, position[None])[:, 0] - sizes / 2
    return [int(index) for index in np.argsort(apart) if apart[index] < _NEAR * fit.problem.wavelength]


class Peak(NamedTuple):
    position: Array
    power: float
    crowd: float = 0.0  # the power of the lowest peak that the scan kept, which is high in a dense background


class Scanner:
    """A large region is scanned seldom: one scan's peaks serve until they fall to the level of those it left out."""

    def __init__(self, problem: Problem, region: Region) -> None:
        self.region, self._budget, self._k = region, problem.budget, problem.k.max()
        low, high = corners(region)
        self._home = np.clip(0, low, high)
        self._axes = [
            np.linspace(first, last, count) if count > 1 else np.array([home])
            for first, last, count, home in zip(low, high, scan_shape(problem.data, region), self._home, strict=True)
        ]
        blind = blind_axes(*(side.headings(middle(region)) for side in problem.data.sides))
        far = not any(len(side.places) for side in problem.data.sides) or problem.data.space.dimensions == 2
        self.blind = blind[(np.abs(blind) @ (sides(region) == 0) < 1e-2) & far]
        """Unit vectors along which nothing in the data changes."""
        self.pool, self._floor, self._cells = np.empty((0, 3)), 0.0, 0

    def scan(self, residual: Residual) -> Array:
        """Image the residual on the grid, and return the highest places."""
        image = matched_power(residual.as_data, self._axes, False, self._budget.reporter())
        index = grid_maxima(image, POOL)
        self.pool = np.column_stack([points[at] for points, at in zip(self._axes, index.T, strict=True)])
        self._floor = float(image[tuple(index[-1])] * residual.fit.variances.min()) * (len(index) == POOL)
        self._cells = image.size
        self._budget.spent += 40_000 + image.size * len(residual.fit.problem.k) * 4
        return self.pool

    def _climbed(self, left: Measurements, places: Array, rounds: int) -> tuple[Array, Array]:
        """The peaks near these places, and their powers.

        Along a blind axis every place is as good as any other. One plane for all keeps their distances right.
        """
        peaks = climb(lambda at: -power_at(left, at), places, self.region, 0.5 / self._k, rounds)
        return peaks - (peaks - self._home) @ self.blind.T @ self.blind, power_at(left, peaks)

    def _best_of(self, left: Measurements, places: Array, wanted: float = 0.0) -> tuple[Array, float]:
        """The highest peak near these places of the grid, and its power. One far under `wanted` is not climbed."""
        powers = power_at(left, places)
        order = np.argsort(-powers)[:6]
        highest = places[order[powers[order] >= 0.5 * powers.max()]]
        peaks, powers = self._climbed(left, highest, 2 * (powers.max() > 0.4 * wanted))
        return peaks[powers.argmax()], float(powers.max())

    def several(self, residual: Residual, count: int) -> tuple[Array, Array]:
        """The highest peaks of a new scan, and their powers."""
        peaks, powers = self._climbed(residual.as_data, self.scan(residual)[: 2 * count], 1)
        order = np.argsort(-powers)[:count]
        return peaks[order], powers[order]

    def best(self, residual: Residual, wanted: float = np.inf) -> Peak:
        """The highest peak. One from an earlier scan serves only if its power is more than `wanted`."""
        variance = residual.fit.variances.min()
        if self._cells > _CHEAP:
            position, power = self._best_of(residual.as_data, self.pool, wanted)
            if power > max(wanted, 1.5 * self._floor / variance):
                return Peak(position, power)
        return Peak(*self._best_of(residual.as_data, self.scan(residual)), self._floor / variance)


@dataclass(frozen=True, eq=False)
class IncoherentResidual(ScannedResidual):
    """Its image adds the powers of the frequencies. Its clutter is what the largest singular value shows."""

    scanner: Scanner
    threshold: float

    @cached_property
    def peak(self) -> Peak:
        return self.scanner.best(self, self.threshold)

    @property
    def free_peak(self) -> tuple[Array, float]:
        position, power, _ = self.peak
        belongs = not self.is_noise and neighbours(self.fit, position)
        return position, 0.0 if belongs or self.is_crowded else power

    @property
    def is_crowded(self) -> bool:
        """Whether the highest peak is one of a crowd above the threshold, as in a dense background of weak scatterers.

        Side lobes make a crowd too, but their powers add up to more than the residual holds.
        """
        most = self.fit.freedom.sum() / POOL / 2
        return bool(
            self.threshold < most
            and max(self.threshold * self.repetition, self.peak.power / SCATTERER_WEIGHT) < self.peak.crowd < most
        )

    @cached_property
    def charged_clutter(self) -> Array:
        """A model with many parts hides clutter, as `MODEL_ERROR` explains."""
        echoes = energies(self.fit.problem.data.filled - self.fit.model.leaked * self.fit.problem.data.measured)
        return np.clip(MODEL_ERROR * echoes, self.clutter, 10 * self.clutter)

    @cached_property
    def point_charge(self) -> Array:
        """What a scatterer must explain. It is less where the image shows that the clutter is nothing like a point.

        That is no comfort where there are bodies, since they can take up clutter of other shapes.
        """
        if not self.clutter.any() or self.fit.model.cluster.order:
            return SCATTERER_WEIGHT * self.charged_clutter
        like_a_point = _UNLIKE * self.peak.power / self.fit.in_variances(self.clutter)
        return self.charged_clutter * min(SCATTERER_WEIGHT, like_a_point)

    def powers(self, fit: Fit, places: Array) -> Array:
        return power_at((self if fit is self.fit else Residual(fit)).as_data, places)

    def with_point(self, fit: Fit, position: Array) -> Fit:
        return with_point(fit, position)

    @property
    def clutter_share(self) -> float:
        fit = self.fit
        beyond_noise = np.maximum(1 - fit.problem.noise_ceilings / fit.variances, self.clutter / fit.misfits)
        return 0.0 if self.is_noise else float(np.mean(beyond_noise))
