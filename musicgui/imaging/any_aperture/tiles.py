"""Cuts a grid into tiles, and computes a sum of terms on each from as few nodes as it allows.

A channel's wave has the local wavevector k·heading, so the spread of the headings over a tile gives the band of an
amplitude there, and the sum of squares has twice that band. An antenna at a distance d widens both by about 1/d, so
tiles near one are halved, and those that hold one are computed point by point. The bands are estimates: each tile is
compared with direct values at up to a thousand points, and is done again if it misses.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.progress import Progress, part, share, silent
from musicgui.imaging.any_aperture import squares
from musicgui.imaging.any_aperture.squares import Term
from musicgui.imaging.bandlimit import Sampling, interpolation_cost, node_count, sampling
from musicgui.imaging.grids import Tile, halves, subgrid, whole_grid
from musicgui.physics.apertures import Aperture

_MOST_POINTS, _LONGEST, _MOST_AMPLITUDES = 2**21, 512, 2**23  # in a tile. They bound the memory.
_PLAN_COST = 2e6  # in nanoseconds, of choosing a tile's nodes and checking it
_TERM_COST = 4e5  # the same, for each term in it
_NEARNESS = 0.4  # the band that an antenna adds, times its distance, over −ln(tolerance); found by trial


@dataclass(frozen=True)
class Accuracy:
    tolerance: float  # the mean square error of an interpolated wave of amplitude 1
    error: float  # allowed at the points that are checked, as a share of `size`
    size: float | None = None  # None: the tile's largest value. Small values then keep their precision too.


@dataclass(frozen=True, eq=False)
class _Tile:
    terms: Sequence[Term]
    grid: Sequence[Array]
    index: Tile
    accuracy: Accuracy

    @cached_property
    def axes(self) -> list[Array]:
        return subgrid(self.grid, self.index)

    @cached_property
    def shape(self) -> list[int]:
        return [len(points) for points in self.axes]

    @cached_property
    def lengths(self) -> list[float]:
        return [float(points[-1] - points[0]) for points in self.axes]

    @cached_property
    def apertures(self) -> set[Aperture]:
        return {aperture for term in self.terms for aperture in term.apertures}

    @cached_property
    def nearest(self) -> tuple[float, Array]:
        """The distance to the nearest antenna, and the tile's point that is nearest to it."""
        low, high = np.array([points[[0, -1]] for points in self.axes]).T
        places = np.vstack([aperture.places for aperture in self.apertures])
        if not len(places):
            return math.inf, (low + high) / 2
        inside = np.clip(places, low, high)
        apart = np.linalg.norm(self.terms[0].apertures[0].space.flattened(places - inside), axis=1)
        return float(apart.min()), inside[apart.argmin()]

    @cached_property
    def headings(self) -> dict[Aperture, Array]:
        """Each aperture's least and greatest heading along each axis: on a lattice, and by the nearest antenna."""
        marks, near = [{line[0], line[len(line) // 2], line[-1]} for line in self.axes], self.nearest[1]
        in_line = [np.where(np.arange(3) == axis, mark, near) for axis in range(3) for mark in marks[axis]]
        points = np.vstack([*itertools.product(*marks), *in_line])
        sampled = {side: np.vstack([side.headings(point) for point in points]).T.copy() for side in self.apertures}
        return {side: np.array([ways.min(axis=1), ways.max(axis=1)]) for side, ways in sampled.items()}

    @cached_property
    def fringe(self) -> float:
        """How far the heading from a wide element's rim can differ from that from its centre."""
        return sum(side.radius / max(self.nearest[0], side.radius) for side in self.terms[0].apertures if side.radius)

    def wavevectors(self, term: Term) -> Array:
        return term.k * np.sum([self.headings[aperture] for aperture in term.apertures], axis=0)

    def bands(self, term: Term, caution: float) -> Array:
        """The bandwidth of a term's amplitudes along each axis. `caution` is the margin: 0 none, 2 double."""
        low, high = self.wavevectors(term)
        half = (high - low) / 2 * (1 + caution / 20) ** caution  # the lattice can miss the extreme headings
        half += caution * term.k * self.fringe
        near = caution * _NEARNESS * -math.log(self.accuracy.tolerance) / max(self.nearest[0], 1e-9 / term.k)
        return np.hypot(half, term.apertures[0].space.flattened(np.full(3, near * len(term.apertures) ** 0.5)))

    def counts(self, bands: Array, points: Sequence[int]) -> list[int]:
        """How many nodes each axis needs; all its points if that would save little."""
        extents = zip(self.lengths, bands.tolist(), strict=True)
        needed = [node_count(length, band, self.accuracy.tolerance) for length, band in extents]
        return [few if few < 0.9 * count else count for few, count in zip(needed, points, strict=True)]

    def term_cost(self, term: Term, bands: Array, points: Sequence[int]) -> float:
        """The cost of a term from nodes; infinite if they would take too much memory."""
        nodes = self.counts(bands, points)
        if term.count * math.prod(nodes) > _MOST_AMPLITUDES:
            return math.inf
        interpolating = interpolation_cost(nodes, points, squares.PRODUCT_COST, 0.3)
        per_amplitude = 2 * interpolating + 0.5 * math.prod(points) + 3 * math.prod(nodes)
        return _TERM_COST + term.cost * math.prod(nodes) + term.count * per_amplitude

    @cached_property
    def direct_cost(self) -> float:
        return sum(term.cost for term in self.terms) * math.prod(self.shape)

    def cost(self, caution: float) -> float:
        """The cost of the tile from nodes, as if all terms were like the one with the shortest waves."""
        term = max(self.terms, key=lambda candidate: candidate.k)
        bands = self.bands(term, caution)
        points = self.shape if self.accuracy.size is None else self.counts(2 * bands, self.shape)
        worth = min(self.term_cost(term, bands, points) / term.cost, math.prod(points))  # in direct points
        return _PLAN_COST + self.direct_cost * worth / math.prod(self.shape)

    def halves(self, axis: int) -> list["_Tile"]:
        return [replace(self, index=half) for half in halves(self.index, axis)]


def _pieces(tile: _Tile) -> Iterator[_Tile]:
    """Halve a tile until it fits in memory and no antenna makes its interpolation dear."""
    parts = []
    if math.prod(tile.shape) > _MOST_POINTS or max(tile.shape) > _LONGEST:
        parts = tile.halves(int(np.argmax(tile.shape)))
    elif tile.direct_cost > 10 * _PLAN_COST and tile.cost(1) > max(3 * tile.cost(0), 10 * _PLAN_COST):
        choices = [tile.halves(axis) for axis in range(3) if 4 * tile.shape[axis] > max(*tile.shape, 4)]
        parts = max(choices, key=lambda two: (max(half.nearest[0] for half in two), -max(two[0].shape)), default=[])
    if not parts:
        yield tile
    for half in parts:
        yield from _pieces(half)


def _direct(terms: Sequence[Term], axes: Sequence[Array], progress: Progress) -> Array:
    total = np.zeros([len(points) for points in axes], np.float32)
    for number, term in enumerate(terms):
        squares.add_directly(total, term, axes, share(progress, number, len(terms)))
    return total


def _from_nodes(tile: _Tile, caution: float, progress: Progress) -> Array:
    """The sum on a tile, interpolated twice: the amplitudes to the sum's nodes, and the sum to the grid."""
    chosen: dict[tuple[int, int], Sampling] = {}

    def nodes_among(axes: Sequence[Array], bands: Array) -> Iterator[Sampling]:
        """Bands are rounded up by at most 4 %, so that neighbouring frequencies share their nodes."""
        for axis, count in enumerate(tile.counts(bands, [len(points) for points in axes])):
            rung = math.ceil(math.log(max(bands[axis] * tile.lengths[axis], 1e-9), 1.04))
            if count < len(axes[axis]) and (axis, rung) not in chosen:
                chosen[axis, rung] = sampling(axes[axis], 1.04**rung / tile.lengths[axis], tile.accuracy.tolerance)
            yield chosen[axis, rung] if count < len(axes[axis]) else Sampling(axes[axis])

    outer = [Sampling(points) for points in tile.axes]
    if tile.accuracy.size is not None:
        outer = list(nodes_among(tile.axes, 2 * np.max([tile.bands(term, caution) for term in tile.terms], axis=0)))
        chosen.clear()
    axes = [samples.nodes for samples in outer]
    total = np.zeros([len(points) for points in axes], np.float32)
    for number, term in enumerate(tile.terms):
        bands, report = tile.bands(term, caution), share(part(progress, 0, 0.9), number, len(tile.terms))
        if tile.term_cost(term, bands, total.shape) < term.cost * total.size:
            carrier = tile.wavevectors(term).mean(axis=0)
            squares.add_from_nodes(total, term, list(nodes_among(axes, bands)), carrier, report)
        else:
            squares.add_directly(total, term, axes, report)
    if all(samples.matrix is None for samples in outer):
        return total
    fine = np.empty(tile.shape, np.float32)

    def keep(slabs: slice, values: Array) -> None:
        fine[slabs] = values.reshape(-1, *tile.shape[1:])

    squares.interpolate(total[None], outer, keep, part(progress, 0.9, 1))
    return fine


def _agrees(tile: _Tile, values: Array, progress: Progress) -> bool:
    """Compare with direct values: by the nearest antenna and the peak, where errors are largest, and elsewhere."""
    picks, sample = [], np.abs(values[::2, ::2, ::2])
    strongest = 2 * np.array(np.unravel_index(sample.argmax(), sample.shape))
    for points, near, top in zip(tile.axes, tile.nearest[1], strongest, strict=True):
        start = max(min(int(np.searchsorted(points, near)) - 2, len(points) - 4), 0)
        spread = (int(fraction * len(points)) for fraction in (0.07, 0.36, 0.59, 0.91))
        picks.append(sorted({*range(start, min(start + 4, len(points))), *spread, top, max(top - 1, 0)}))
    exact = _direct(tile.terms, subgrid(tile.axes, picks), progress)
    size = values.max() if tile.accuracy.size is None else tile.accuracy.size
    return bool(np.abs(values[np.ix_(*picks)] - exact).max() <= tile.accuracy.error * size)


def _computed(tile: _Tile, progress: Progress) -> Array:
    for caution in (1, 2):
        if tile.direct_cost < 2 * _PLAN_COST or tile.cost(caution) > tile.direct_cost:
            break
        values = _from_nodes(tile, caution, part(progress, 0, 0.95))
        if _agrees(tile, values, part(progress, 0.95, 1)):
            return values
        progress = part(progress, 1, 1)
    return _direct(tile.terms, tile.axes, progress)


def sums_on(
    terms: Sequence[Term], axes: Sequence[Array], accuracy: Accuracy, progress: Progress = silent
) -> Iterator[tuple[Tile, Array, Progress]]:
    """Each tile's place in the grid, the sum there, and a callback for the caller's own work on it."""
    done, points = 0, math.prod(map(len, axes))
    for tile in _pieces(_Tile(terms, axes, whole_grid(axes), accuracy)):
        report = part(progress, done / points, (done := done + math.prod(tile.shape)) / points)
        yield tile.index, _computed(tile, part(report, 0, 0.9)), part(report, 0.9, 1)
