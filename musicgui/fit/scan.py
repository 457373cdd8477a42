"""Where in the region one more point would explain the most."""

import math

import numpy as np
from scipy.special import gammainccinv

from musicgui.base.arrays import Array, energies
from musicgui.data.measurements import Measurements
from musicgui.data.region import Region, corners, middle, sides
from musicgui.fit.problem import Problem
from musicgui.fit.residual import Residual
from musicgui.imaging.matched import matched_at, matched_power
from musicgui.imaging.peaks import climb, grid_maxima
from musicgui.physics.directions import blind_axes
from musicgui.regions.resolution import spatial_spread

MOST_CELLS = 400**3
_CHEAP = 200_000  # cells, up to which every step scans anew
_POOL = 40


def scan_shape(data: Measurements, region: Region, coherent: bool = False) -> list[int]:
    return cell_counts(sides(region) * spatial_spread(data, region, coherent))


def cell_counts(widths: Array) -> list[int]:
    """For lengths times their `spatial_spread`. The grid shows at least three quarters of any peak's amplitude."""
    return [math.ceil(cells) + 1 if cells > 0.05 else 1 for cells in widths / 0.85]


def threshold(data: Measurements, region: Region, false_alarms: float, coherent: bool = False) -> float:
    """The gain that noise alone passes somewhere in the region with this probability (Rice's formula)."""
    widths, level = sides(region) * spatial_spread(data, region, coherent), 10.0
    for _ in range(4):
        cells = np.prod(1 + widths * np.sqrt(level / np.pi))
        level = float(gammainccinv(1 if coherent else len(data.k), false_alarms / cells))
    return level


def power_at(left: Measurements, positions: Array) -> Array:
    """The energy that a point at each position would explain."""
    return energies(matched_at(left, positions).T)


class Scanner:
    """A large region is scanned seldom: one scan's peaks serve until they fall to the level of those it left out."""

    def __init__(self, problem: Problem, region: Region) -> None:
        self.region, self._poll, self._k = region, problem.poll, problem.k.max()
        low, high = corners(region)
        self._home = np.clip(0, low, high)
        self._axes = [
            np.linspace(a, b, n) if n > 1 else np.array([at])
            for a, b, n, at in zip(low, high, scan_shape(problem.data, region), self._home, strict=True)
        ]
        blind = blind_axes(*(side.headings(middle(region)) for side in problem.data.sides))
        far = not any(len(side.places) for side in problem.data.sides) or problem.data.space.dimensions == 2
        self.blind = blind[(np.abs(blind) @ (sides(region) == 0) < 1e-2) & far]
        self._pool, self._floor = np.empty((0, 3)), np.inf
        self.peaks = np.empty((0, 3))
        """The highest places of every scan so far. Any rival of a scatterer was high in the scan that found it."""

    def _scan(self, residual: Residual) -> None:
        total = matched_power(residual.as_data, self._axes, False, lambda *_: self._poll())
        index = grid_maxima(total, _POOL)
        self._pool = np.column_stack([points[at] for points, at in zip(self._axes, index.T, strict=True)])
        self._floor = float(total[tuple(index[-1])] * residual.fit.variances.min()) if total.size > _CHEAP else np.inf
        self.peaks = np.unique(np.vstack([self.peaks, self._pool]), axis=0)

    def best_of(self, left: Measurements, places: Array, wanted: float = 0.0) -> tuple[Array, float]:
        """The highest peak near these places of the grid, and its power. One far under `wanted` is not climbed."""
        powers = power_at(left, places)
        order = np.argsort(-powers)[:6]
        peaks = places[order[powers[order] >= 0.5 * powers.max()]]
        if powers.max() > 0.4 * wanted:
            peaks = climb(lambda at: -power_at(left, at), peaks, self.region, 0.5 / self._k, rounds=2)
        powers = power_at(left, peaks)
        return self._level(peaks[powers.argmax()]), float(powers.max())

    def places(self, residual: Residual) -> Array:
        """The highest places of a new scan."""
        self._scan(residual)
        return self._pool

    def several(self, residual: Residual, count: int) -> tuple[Array, Array]:
        """The highest peaks of a new scan, and their powers."""
        self._scan(residual)
        left = residual.as_data
        peaks = climb(lambda at: -power_at(left, at), self._pool[: 2 * count], self.region, 0.5 / self._k, rounds=1)
        powers = power_at(left, peaks)
        order = np.argsort(-powers)[:count]
        return self._level(peaks[order]), powers[order]

    def _level(self, places: Array) -> Array:
        """Along a blind axis every place is as good as any other. One plane for all keeps their distances right."""
        return places - (places - self._home) @ self.blind.T @ self.blind

    def best(self, residual: Residual, wanted: float) -> tuple[Array, float]:
        """A peak from an earlier scan is returned only if it promises a gain of more than `wanted`."""
        if np.isfinite(self._floor):
            position, power = self.best_of(residual.as_data, self._pool, wanted)
            if power > wanted and power * residual.fit.variances.min() > 1.5 * self._floor:
                return position, power
        self._scan(residual)
        return self.best_of(residual.as_data, self._pool)
