"""Bodies: more waves for a scatterer where it stands, or one body in place of the points that mimic it."""

import itertools
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks
from musicgui.data.region import Region
from musicgui.fit.residual import Residual
from musicgui.fit.results.uncertainty import strength_evidence
from musicgui.fit.search.regime import Proposal
from musicgui.fit.solve.equations import products
from musicgui.fit.solve.solver import linear_fit
from musicgui.fit.state import Fit
from musicgui.fit.terms.strengths import (
    Shape,
    Strengths,
    basis,
    parameter_count,
    shape_columns,
    shape_penalty,
    shape_weight,
)
from musicgui.imaging.peaks import climb

HIGHEST_ORDER = {3: 4, 2: 8}  # by dimensions; enough for ka up to about 3 and 7, past which a body is no point at all
MOST_OBLONG = {3: 2, 2: 3}  # each order more brings three to four times the parameters
# An oblong body of order 2 can mimic two separate scatterers, and with them a real rig's errors of a percent or two.
_ANISOTROPY = 0.05  # of a scatterer's share of the energy, which it must therefore explain, if clutter is left


def anisotropy_charge(fit: Fit, shape: Shape) -> Array:
    """The energy at each frequency that a very oblong shape must explain, besides, if clutter is left."""
    return _ANISOTROPY * (shape.oblong > 1) / max(len(fit), 1) * fit.problem.energies


def _fitted(fit: Fit, waves: Iterable[Array], shape: Shape) -> tuple[Array, float]:
    """The strengths of one more body that these waves reach, and what it would explain of the residual."""
    return linear_fit([shape_columns(basis(fit.problem.data.space, shape, shape.order), *waves)], fit, fit.residual)


def possible(fit: Fit, shape: Shape, position: Array, others: Array) -> bool:
    """Whether a scatterer at this position may have this shape.

    Waves of order L reach L/k from the centre, so no other scatterer may stand nearer, or they would mimic it.
    Half of the values are kept to judge the noise by.
    """
    problem, space = fit.problem, fit.problem.data.space
    room = np.linalg.norm(others - position, axis=1).min(initial=np.inf) * problem.k.max()
    within = shape.order <= min(HIGHEST_ORDER[space.dimensions], max(room, 1))
    within &= shape.oblong <= MOST_OBLONG[space.dimensions]
    return bool(within and 2 * parameter_count(space, shape) < 2 * fit.counts.min() - problem.counts.min())


def _cost(residual: Residual, shape: Shape) -> float:
    """What the score would ask of a shape, judging by the clutter that is left without it."""
    fit, space = residual.fit, residual.fit.problem.data.space
    charge = shape_weight(space, shape) * residual.clutter / 2
    charge = charge if residual.is_noise else np.maximum(charge, anisotropy_charge(fit, shape))
    return shape_penalty(space, shape, len(fit.problem.k)) + fit.in_variances(charge)


def _whitening(gram: Array) -> Array:
    """The matrices that make nested columns orthonormal in their order, so that their gains add up."""
    identity = np.eye(gram.shape[-1])
    floor = 1e-6 * gram.diagonal(0, 1, 2).real[:, :, None] * identity + 1e-200 * identity
    return np.linalg.inv(np.linalg.cholesky(gram + floor))


def _larger(residual: Residual, index: int) -> Iterator[tuple[Shape, float]]:
    """The shapes that a scatterer could grow to, with more orders or less round, and what each would gain."""
    fit, now, space = residual.fit, residual.fit.shapes[index], residual.fit.problem.data.space
    place, others = fit.positions[index], np.delete(fit.positions, index, 0)
    # A point that leaves only noise lacks two orders at most. Otherwise the whole series of a body may be missing.
    orders = range(now.order + 1, 3 if residual.is_noise and not now.order else HIGHEST_ORDER[space.dimensions] + 1)
    rounder = [shape for order in orders if possible(fit, shape := Shape(order, now.oblong), place, others)]
    oblong = [Shape(max(now.order, now.oblong + more), now.oblong + more) for more in (1, 2)[: 1 + bool(now.order)]]
    oblong = [shape for shape in oblong if possible(fit, shape, place, others)]
    if not rounder + oblong:
        return
    waves = fit.model.waves_at(place[None], max(shape.order for shape in rounder + oblong))
    if rounder:
        columns = shape_columns(basis(space, rounder[-1], rounder[-1].order), *waves)
        gram, projected = products([columns], fit.problem, fit.residual)
        gains = np.cumsum(1 / fit.variances @ np.abs(_whitening(gram) @ projected[..., None])[..., 0] ** 2)
        yield from ((shape, float(gains[parameter_count(space, shape) - 1])) for shape in rounder)
    yield from ((shape, _fitted(fit, waves, shape)[1]) for shape in oblong)


def grown(residual: Residual) -> Iterator[Proposal]:
    """Propose to make a scatterer less round, or to give all of them the number of orders that suits them best."""
    fit, together = residual.fit, []
    for index, now in enumerate(fit.shapes):
        options = [
            (gain - cost, gain, shape)
            for shape, gain in _larger(residual, index)
            if 2 * gain > (cost := _cost(residual, shape) - _cost(residual, now))
        ]
        if alike := [option for option in options if option[2].oblong == now.oblong]:
            together.append((index, *max(alike)[1:]))
        yield from (Proposal(fit.reshaped(index, to), gain) for _, gain, to in options if to.oblong != now.oblong)
    if together:
        least, start = max(gain for _, gain, _ in together) / 4, fit
        chosen = [(index, gain, shape) for index, gain, shape in together if gain > least]
        for index, _, shape in reversed(chosen):
            start = start.reshaped(index, shape)
        yield Proposal(start, sum(gain for _, gain, _ in chosen))


def shrunk(fit: Fit) -> Iterator[tuple[object, Proposal]]:
    """Propose each body with one order less, or rounder."""
    for index, shape in enumerate(fit.shapes):
        lower = {Shape(shape.order - 1, min(shape.oblong, shape.order - 1)), Shape(shape.order, shape.oblong - 1)}
        for less in (less for less in sorted(lower) if min(less) >= 0):
            smaller = fit.reshaped(index, less)
            if less.oblong == shape.oblong:
                loss = float(strength_evidence(fit)[fit.one(Strengths).starts[index + 1] - 1])
            else:
                loss = fit.in_variances(smaller.misfits - fit.misfits) / 2  # the other parameters make up the rest
            yield (fit.landmark(index), less), Proposal(smaller, -loss)


def _by_order(fit: Fit, left: Array, centre: Array, order: int) -> Callable[[Array], Array]:
    """What a round body would explain, as [place, its order]. The orders overlap as they do at the centre."""
    problem, space = fit.problem, fit.problem.data.space
    columns = shape_columns(basis(space, Shape(order), order), *fit.model.waves_at(centre[None], order))
    whiten = _whitening(products([columns], problem, left)[0]) / np.sqrt(fit.variances)[:, None, None]
    starts = np.searchsorted(space.degrees(order), np.arange(order + 1))
    width = max(problem.data.pairs.shape) if problem.data.pairs.dense else len(problem.data.pairs)

    def explained(places: Array) -> Array:
        found = []
        for part in blocks(len(places), 2**19 // (len(left) * len(space.degrees(order)) * width)):
            problem.poll()
            waves = (side.reshape(len(left), -1, side.shape[3]) for side in fit.model.waves_at(places[part], order))
            along = problem.data.pairs.weighted(left.conj(), *waves).conj().reshape(len(left), len(places[part]), -1)
            found.append(np.sum(np.abs(np.add.reduceat(along, starts, 2) @ whiten.mT) ** 2, axis=0))
        return np.concatenate(found).cumsum(axis=1)

    return explained


def merged(fit: Fit, group: list[int]) -> Iterator[Proposal]:
    """Propose one body in place of these scatterers, at the best centre near them.

    It is scanned for with its whole set of waves, since a point's matched filter peaks beside such a body.
    """
    problem, rest = fit.problem, fit.without_scatterers(*group)
    centre = fit.positions[group].mean(axis=0)
    size = np.linalg.norm(fit.positions[group] - centre, axis=1).max() * problem.k.max()
    order = max(3, int(size) + 2, *(fit.shapes[index].order + 1 for index in group))
    order = next((lower for lower in range(order, 0, -1) if possible(rest, Shape(lower), centre, rest.positions)), 0)
    if not order or not len(problem.axes):
        return
    explained = _by_order(fit, rest.residual, centre, order)
    prices = np.array([shape_penalty(problem.data.space, Shape(its), len(problem.k)) for its in range(order + 1)])
    # The centres that are tried are half the width of a body's peak apart.
    offsets = np.array(list(itertools.product(range(-3, 4), repeat=len(problem.axes))))
    offsets = offsets[np.linalg.norm(offsets, axis=1) < 3.2] @ np.eye(3)[problem.axes] * problem.wavelength / 7
    box = Region(np.column_stack([centre, centre]) + np.outer(offsets.max(axis=0), [-2, 2]), problem.wavelength)
    starts = centre + offsets[np.argsort(-explained(centre + offsets)[:, -1])[:2]]
    peaks = climb(lambda at: -explained(at)[:, -1], starts, box, 0.5 / problem.k.max(), rounds=2)
    gains = explained(peaks)
    best = gains[:, -1].argmax()
    # Of orders that explain almost as much, the lowest is the safest start; it can grow from there.
    enough = (gains[best] - prices)[1:] >= (gains[best] - prices)[1:].max() - 0.01 * gains[best, -1]
    lost, round_shape = fit.in_variances(rest.misfits - fit.misfits), Shape(int(enough.argmax()) + 1)
    for position, shape in [(peaks[best], round_shape)] + [(centre, Shape(1, 1))] * (len(group) > 1):
        strengths = _fitted(rest, rest.model.waves_at(position[None], shape.order), shape)
        gain = strengths[1] * float(np.mean(rest.variances / fit.variances)) - lost
        yield Proposal(rest.with_scatterer(position, strengths[0], shape), gain)
