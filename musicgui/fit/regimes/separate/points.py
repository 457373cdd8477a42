"""Starts that are made of points: one split in two, all at MUSIC's peaks, or all where another fit has them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.region import Region, sides, step_that_fits
from musicgui.fit.residual import Residual
from musicgui.fit.search.regime import Proposal
from musicgui.fit.solve.solver import linear_fit
from musicgui.fit.state import Fit
from musicgui.fit.terms.coupling import Coupling
from musicgui.fit.terms.strengths import POINT, Strengths
from musicgui.fit.terms.term import RigTerm
from musicgui.imaging.image import music
from musicgui.imaging.matched import matched_at
from musicgui.imaging.subspace import Subspace, largest_rank, shapes_of

MOST_CELLS = 2_000_000  # in a grid that only serves a second attempt


def rebuilt(source: Fit, empty: Fit) -> Fit:
    """The places, the shapes and the rig of one fit in the problem of another, with the strengths that suit it."""
    fit, frequencies = empty, len(empty.problem.k)
    for term in source.all(RigTerm):
        zeros = np.zeros((frequencies, term.size), complex)
        fit = fit.with_terms(term if term.shared else replace(term, values=zeros))
    for index, (position, shape) in enumerate(zip(source.positions, source.shapes, strict=True)):
        zeros = np.zeros((frequencies, source.one(Strengths).of(index).shape[1]), complex)
        fit = fit.with_scatterer(position, zeros, shape)
    if not len(fit):
        return fit
    strengths = fit.one(Strengths)
    values = linear_fit(strengths.columns(fit.model, fit.varied), fit, fit.residual)[0]  # type: ignore[arg-type]
    return fit.with_terms(replace(strengths, values=values))


def elongations(residual: Residual) -> tuple[Array, Array]:
    """For each scatterer, the unit vector along which it most looks like a pair, and how much so, in noise deviations.

    A pair at ±s differs from one point by half the second derivative of its echo along s.
    """
    fit = residual.fit
    axes, k = np.eye(3)[fit.problem.axes], fit.problem.k.max()
    stencil = 0.1 / k * np.stack([axes[:, None] + axes, axes[:, None] - axes])
    places = fit.positions[:, None, None, None, None] + np.stack([stencil, -stencil])
    filtered = matched_at(residual.as_data, places.reshape(-1, 3)).reshape(-1, *places.shape[:-1]).sum(axis=2)
    phases = np.exp(-1j * np.angle(fit.model.cluster.t_matrices[:, :, :1, :1]))
    curvatures = ((filtered[:, :, 0] - filtered[:, :, 1]) * phases).real.sum(axis=0) / (4 * 0.1**2)
    amounts, frames = np.linalg.eigh(curvatures / np.sqrt(len(filtered)))
    return frames[:, :, -1] @ axes, amounts[:, -1] * [shape == POINT for shape in fit.shapes]


def halved(fit: Fit, index: int, direction: Array) -> Fit:
    """Two points in place of one, an eighth of a wavelength apart, which together scatter as it did."""
    cluster, apart = fit.model.cluster, fit.problem.wavelength / 8
    whole = fit.one(Strengths).of(index)[:, :1]
    half = whole / (2 + whole * (cluster.kappa * cluster.space.green(cluster.k, np.array(apart)))[:, None])
    rest, middle = fit.without_scatterers(index), fit.positions[index]
    return rest.with_scatterer(middle - direction * apart / 2, half).with_scatterer(
        middle + direction * apart / 2, half
    )


def splits(residual: Residual, suspects: list[int]) -> Iterator[Proposal]:
    """Propose to split these points, and the one that most looks like a pair.

    A single point absorbs half of a close pair's signature, so the linear estimate is too low.
    """
    directions, amounts = elongations(residual)
    for index in {*suspects, int(amounts.argmax())}:
        if amounts[index] > 2:
            yield Proposal(halved(residual.fit, index, directions[index]), 4 * amounts[index] ** 2)


def at_music_peaks(empty: Fit, subspaces: Sequence[Subspace]) -> Fit | None:
    """A point at each of MUSIC's peaks, with the strengths and the coupling that inverting the model gives."""
    problem, region, subspaces = empty.problem, empty.problem.region, list(subspaces)
    rank = max((subspace.sharp_rank for subspace in subspaces), default=0)
    if not subspaces or not 1 < rank <= min(largest_rank(shapes_of(subspaces), "both"), 100):
        return None
    grid = Region(region.bounds, step_that_fits(sides(region), problem.wavelength / 12, MOST_CELLS))
    image = music(subspaces, [rank] * len(subspaces), "svd", "both")
    positions = image.peaks(image.on(grid, problem.budget.reporter()), grid, rank)
    if len(positions) < 2:
        return None
    offsets = positions[:, None] - positions + np.eye(len(positions))[..., None] * problem.wavelength
    between = problem.data.space.outgoing(problem.k, offsets, 0)[..., 0] * (1 - np.eye(len(positions)))
    inverses = []  # of A, which is 1/g on the diagonal and −κG off it
    for subspace, scale in zip(subspaces, problem.scales, strict=True):
        snapshot = subspace.snapshot
        back, forth = (np.linalg.pinv(side.field(np.array([snapshot.k]), positions)[0]) for side in snapshot.sides)
        inverses.append(np.linalg.pinv(back.T @ subspace.matrix() @ forth * (snapshot.scale / scale)))
    inverse = np.array(inverses)
    if not inverse.diagonal(0, 1, 2).all():
        return None
    fit = empty
    for index, position in enumerate(positions):
        fit = fit.with_scatterer(position, 1 / inverse[:, index, index, None])
    kappa = -np.sum(between.conj() * inverse, axis=(1, 2)) / np.sum(np.abs(between) ** 2, axis=(1, 2))
    return fit.with_terms(Coupling(kappa[:, None], True)) if fit.one(Coupling).free else fit
