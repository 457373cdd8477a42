"""The coherent image of what a fit leaves: where one more point would explain most, and how bright the clutter is."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.base.parallel import blocks
from musicgui.data.pairs import Pairs
from musicgui.data.region import corners
from musicgui.fit.detection import cell_counts
from musicgui.fit.residual import Residual, ScannedResidual
from musicgui.fit.solve.equations import products
from musicgui.fit.state import Fit
from musicgui.imaging.coherent import coherent_on
from musicgui.imaging.matched import echo_energies
from musicgui.imaging.peaks import grid_maxima
from musicgui.imaging.subspace import has_subspace

# These two are in units of `resolution_distance`.
UNRESOLVED = 3  # amid clutter, points nearer than this are one target
SURROUNDINGS = 15  # the reach of a target's ringing, edges and side lobes: some eight main lobes each way
_EVEN = 1.6  # the median of noise's image lies within this factor of what the variance says, even on a small grid
EXACT = 1e-11  # of the energy: a fit that leaves less is as exact as six digits in a file
_TERM_CLUTTER = 3  # times the highest peak: a term that explains less may only be taking up that peak's echo


def point_fits(fit: Fit, positions: Array) -> tuple[Array, Array]:
    """The strength of the best point at each position, and the misfit that it would remove, in noise variances."""
    data, model, weights = fit.problem.data, fit.model, 1 / fit.variances
    along, sizes = np.zeros(len(positions), complex), np.zeros(len(positions))
    widest = max(data.pairs.shape) if data.pairs.dense else len(data.pairs)
    for part in blocks(len(positions), 2**19 // (len(data.k) * widest)):
        fit.problem.poll()
        fields = {side: side.field(data.k, positions[part]) for side in set(model.sides)}
        waves = [fields[model.sides[side]] * model.factors(side)[:, None] for side in (0, 1)]
        along[part] = weights @ data.pairs.weighted(fit.residual.conj(), *waves).conj()
        sizes[part] = weights @ echo_energies(data, *waves)
    sizes = np.maximum(sizes, 1e-300)
    return along / sizes, np.abs(along) ** 2 / sizes


def own_powers(fit: Fit) -> Array:
    """The misfit that only each scatterer can remove, in noise variances."""
    if not len(fit):
        return np.empty(0)
    strengths = fit.model.cluster.t_matrices[:, :, 0, 0] / np.sqrt(fit.variances)[:, None]
    grams = products([fit.model.point_columns], fit.problem, fit.residual)[0]
    gram = np.einsum("km,kmn,kn->mn", strengths.conj(), grams, strengths)
    sizes = np.maximum(gram.diagonal().real, 1e-300)
    unit = gram / np.sqrt(sizes) / np.sqrt(sizes)[:, None] + 1e-12 * np.eye(len(fit))
    return sizes / np.linalg.inv(unit).diagonal().real


def metric(fit: Fit, position: Array) -> Array:
    """H, such that the echoes from here and from an offset δ have the correlation exp(−δ·H·δ/2)."""
    data, model = fit.problem.data, fit.model
    fields = [np.abs(side.field(data.k.mean(keepdims=True), position[None])[0, 0]) for side in model.sides]
    shares = data.pairs.pick(np.outer(*fields)) ** 2 * data.measured.mean(axis=0) + 1e-300
    turns = sum(side.headings(position)[at] for side, at in zip(model.sides, data.pairs.channels, strict=True))
    band = np.abs(np.ravel(model.response)) ** 2 / fit.variances
    square, mean = np.average(data.k**2, weights=band), np.average(data.k, weights=band)
    along = shares @ turns / shares.sum()
    return square * (np.transpose(turns) * shares) @ turns / shares.sum() - mean**2 * np.outer(along, along)


def resolution_distance(fit: Fit, position: Array, others: Array) -> Array:
    """How far the others are from this position, in units in which a main lobe ends at about 1.8."""
    offsets = others - position
    return np.sqrt(np.abs(np.vecdot(offsets @ metric(fit, position), offsets)))


def grid_for(fit: Fit) -> list[Array]:
    """Axes that are fine enough for the sharpest of the peaks at a few places in the region."""
    low, high = corners(fit.problem.region)
    near = any(len(side.places) for side in fit.model.sides)
    shares = np.array(list(itertools.product((0.1, 0.5, 0.9), repeat=3))) if near else np.full((1, 3), 0.5)
    places = np.unique(low + (high - low) * shares, axis=0)
    spread = np.sqrt(np.abs([metric(fit, place).diagonal() for place in places]).max(axis=0))
    ends = zip(low, high, cell_counts((high - low) * spread), strict=True)
    return [
        np.linspace(first, last, count) if count > 1 else np.clip([0.0], first, last) for first, last, count in ends
    ]


@dataclass(frozen=True, eq=False)
class CoherentResidual(ScannedResidual):
    """Its image adds the echoes of all frequencies in phase. Its clutter is what brightens that image."""

    threshold: float
    thinning: int = 1  # the image is made from one pair in this many, and its noise is as many times as bright

    @cached_property
    def axes(self) -> list[Array]:
        return grid_for(self.fit)

    @cached_property
    def image(self) -> Array:
        fit, model, data = self.fit, self.fit.model, self.fit.problem.data
        deviations = np.sqrt(fit.variances)[:, None]
        factors = model.pair_gains * model.response / deviations * data.measured
        size = np.sqrt(energies(factors).sum() / len(data.pairs))
        values = np.where(data.measured, fit.residual * factors.conj() / (size * deviations), np.nan)
        left = data.changed(values=values, observation=model.sides[0], incidence=model.sides[1])
        if self.thinning > 1:
            tickets = np.random.default_rng(0).permutation(max(data.pairs.shape))
            kept = np.flatnonzero(sum(tickets[at] for at in data.pairs.channels) % self.thinning == 0)
            index = kept if data.pairs.index is None else data.pairs.index[kept]
            left = left.changed(values=values[:, kept], pairs=Pairs(data.pairs.shape, index))
        fit.problem.budget.spent += 200_000 + math.prod(map(len, self.axes)) * len(left.pairs) / 10
        return coherent_on(left, self.axes, True, False, fit.problem.budget.reporter()) ** 2 * self.thinning

    @cached_property
    def peaks(self) -> tuple[Array, Array, Array]:
        """The highest places of the image, and the strength and the power of a point at each."""
        index = grid_maxima(self.image, 32)
        places = np.column_stack([points[at] for points, at in zip(self.axes, index.T, strict=True)])
        strengths, powers = point_fits(self.fit, places)
        return places, strengths, powers * (self.fit.unexplained > EXACT)

    @cached_property
    def own_powers(self) -> Array:
        return own_powers(self.fit)

    @property
    def free_peak(self) -> tuple[Array, float]:
        """Amid clutter, a peak beside a target counts only from a twentieth of that target's power."""
        places, _, powers = self.peaks
        for position, own in () if self.is_noise else zip(self.fit.positions, self.own_powers, strict=True):
            apart = resolution_distance(self.fit, position, places)
            powers = np.where((apart < UNRESOLVED) | ((apart < SURROUNDINGS) & (powers < own / 20)), 0, powers)
        return places[powers.argmax()], float(powers.max())

    def powers(self, fit: Fit, places: Array) -> Array:
        return point_fits(fit, places)[1]

    def with_point(self, fit: Fit, position: Array) -> Fit:
        return fit.with_scatterer(position, point_fits(fit, position[None])[0])

    @cached_property
    def background(self) -> float:
        """The mean power of noise or clutter as bright as the image's median."""
        level, noise = float(np.median(self.image)) / np.log(2), self.repetition
        return noise if 1 / _EVEN < level / noise < _EVEN or self.image.size < 30 else max(level, 1e-12)

    def surroundings(self, position: Array) -> tuple[float, float]:
        """The background around a place, where it is clearly higher there, and the highest power there."""
        shape = metric(self.fit, position)
        free = np.array([len(points) > 1 for points in self.axes])
        floor = np.diag(~free + 1e-9 * shape.trace() + 1e-300)
        reach = SURROUNDINGS * np.sqrt(np.abs(np.linalg.inv(shape * np.outer(free, free) + floor).diagonal()))
        near = [
            np.abs(points - np.clip(at, points[0], points[-1])) <= max(far, np.ptp(points[:2]))
            for points, at, far in zip(self.axes, position, reach, strict=True)
        ]
        box = self.image[np.ix_(*near)]
        level = float(np.median(box)) / np.log(2)
        return level if level > _EVEN * self.background else self.background, float(box.max())

    @cached_property
    def is_noise(self) -> bool:
        """The image has no peak, and no singular value shows more than noise."""
        if self.fit.unexplained < EXACT:
            return True
        even = 0.3 < self.background / self.repetition < 3
        if not (even and self.image.max() < 1.2 * self.threshold * self.background):
            return False
        return not has_subspace(self.fit.problem.data) or Residual(self.fit).is_noise

    def as_energy(self, power: float) -> Array:
        """A power of the image, as the energy that it stands for at each frequency."""
        return power * self.fit.misfits / self.fit.freedom.sum()

    @cached_property
    def strongest(self) -> Array:
        return self.as_energy(_TERM_CLUTTER * float(self.image.max()))

    @cached_property
    def clutter(self) -> Array:
        return self.strongest * (not self.is_noise)

    @property
    def clutter_share(self) -> float:
        return float(self.background > 2 * self.repetition)

    @cached_property
    def error_variances(self) -> Array:
        return self.fit.variances * max(self.background, 1)

    def inflation(self, position: Array) -> float:
        """Clutter does not average out, so the highest peak that is left nearby sets the error."""
        if self.is_noise:
            return self.background
        background, highest = self.surroundings(position)
        return max(background, 1, (highest - self.threshold * (highest < 3 * self.threshold)) / 2)
