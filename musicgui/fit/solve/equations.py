"""From the terms' columns to the normal equations, over the measured values."""

from collections.abc import Sequence

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks
from musicgui.fit.problem import Problem
from musicgui.fit.solve.columns import Columns, Combined, Dense, Outer, PerChannel
from musicgui.fit.solve.schur import NormalEquations

_BLOCK = 2**21  # entries of the Jacobian that are held at a time


def _factored(groups: Sequence[Outer], problem: Problem, residual: Array) -> tuple[Array, Array]:
    """For a complete matrix the Jacobian need not be formed: its products factor."""
    left, right = (
        np.concatenate([each.reshape(len(each), -1, each.shape[3]) for each in sides], axis=1)
        for sides in zip(*((group.left, group.right) for group in groups), strict=True)
    )
    terms = np.concatenate([np.full(*group.left.shape[1:3]) for group in groups])
    starts = np.cumsum(terms) - terms
    products = (left.conj() @ left.mT) * (right.conj() @ right.mT)
    projected = problem.data.pairs.weighted(residual.conj(), left, right).conj()
    return np.add.reduceat(np.add.reduceat(products, starts, 1), starts, 2), np.add.reduceat(projected, starts, 1)


def _jacobian(groups: Sequence[Outer | Dense], problem: Problem, waves: slice, rows: slice) -> tuple[Array, slice]:
    pairs, among = problem.data.pairs.of_receivers(rows)
    jacobian = np.concatenate([group.block(waves, rows, pairs, among) for group in groups], axis=1)
    if not problem.complete:
        jacobian *= problem.data.measured[waves, None, among]
    return jacobian, among


def products(groups: Sequence[Outer | Dense], problem: Problem, residual: Array) -> tuple[Array, Array]:
    """J*J as [k, column, column], and J*r as [k, column]."""
    count, pairs = sum(map(len, groups)), problem.data.pairs
    outer = [group for group in groups if isinstance(group, Outer)]
    if problem.complete and count and len(outer) == len(groups):
        terms = sum(len(group) * group.left.shape[2] for group in outer)
        if 0 < terms**2 * (sum(pairs.shape) + 20) < len(pairs) * (count + 20) * count:
            problem.budget.spent += len(residual) * terms * (terms * sum(pairs.shape) + len(pairs)) / 20
            return _factored(outer, problem, residual)
    problem.budget.spent += residual.size * count * (1 + count / 30)
    gram, projected = np.zeros((len(residual), count, count), complex), np.zeros((len(residual), count), complex)
    for waves in blocks(len(residual) * bool(count), _BLOCK // max(count * len(pairs), 1)):
        for rows in blocks(pairs.shape[0], _BLOCK * pairs.shape[0] // (count * len(pairs))):
            problem.poll()
            jacobian, among = _jacobian(groups, problem, waves, rows)
            conjugate = jacobian.conj()
            gram[waves] += conjugate @ jacobian.mT
            projected[waves] += (conjugate @ residual[waves, among, None])[..., 0]
    return gram, projected


def _among_channels(images: Array, side: int, problem: Problem, weights: Array) -> Array:
    """Re J*J for one side's channels: each meets only itself."""
    each = problem.data.pairs.products_by_channel(images.conj(), images, side)
    kinds, channels = each.shape[2:]
    matrix = np.zeros((kinds, channels, kinds, channels))
    np.einsum("acbc->abc", matrix)[:] = np.tensordot(weights, each.real, 1)
    return matrix.reshape(kinds * channels, -1)


def _across_sides(first: Array, second: Array, problem: Problem, weights: Array) -> Array:
    """Re J*J between receivers and transmitters: each two meet in their one pair."""
    first = first * weights[:, None, None]
    met = np.einsum("kap,kbp->abp", first.real, second.real) + np.einsum("kap,kbp->abp", first.imag, second.imag)
    matrices = problem.data.pairs.spread(met).transpose(0, 2, 1, 3)
    return matrices.reshape(matrices.shape[0] * matrices.shape[1], -1)


def _with_dense(images: Array, side: int, groups: Sequence[Outer | Dense], problem: Problem) -> Array:
    """J*J between the dense columns and one side's, as [k, dense column, kind and channel]."""
    pairs, count = problem.data.pairs, sum(map(len, groups))
    met = np.empty((len(images), count, images.shape[1] * pairs.shape[side]), complex)
    for waves in blocks(len(images) * bool(count), _BLOCK // max(count * len(pairs), 1)):
        problem.poll()
        jacobian = _jacobian(groups, problem, waves, slice(0, pairs.shape[0]))[0].conj()
        met[waves] = pairs.products_by_channel(jacobian, images[waves], side).reshape(met[waves].shape)
    return met


def _bases(groups: Sequence[Outer | Dense | Combined], waves: int) -> tuple[list[Outer | Dense], Array | None]:
    """The columns to multiply out, and the weights [k, these, all] that give all from them, unless they are all."""
    bases = list(dict.fromkeys(each.base if isinstance(each, Combined) else each for each in groups))
    if not any(isinstance(each, Combined) for each in groups):
        return bases, None
    starts, column = np.cumsum([0, *map(len, bases)]), 0
    weights = np.zeros((waves, starts[-1], sum(map(len, groups))), complex)
    for each in groups:
        base, block = (each.base, each.weights) if isinstance(each, Combined) else (each, np.eye(len(each)))
        row = starts[bases.index(base)]
        weights[:, row : row + len(base), column : (column := column + len(each))] = block
    return bases, weights


def normal_equations(
    shared: Sequence[Columns], own: Sequence[Columns], problem: Problem, residual: Array, weights: Array
) -> NormalEquations:
    """`weights` are 1 over each frequency's noise variance. Only shared columns can be `PerChannel`."""
    dense = [group for group in (*shared, *own) if not isinstance(group, PerChannel) and len(group)]
    bases, mixing = _bases(dense, len(weights))
    gram, projected = products(bases, problem, residual)
    problem.poll()
    gram, projected = gram * weights[:, None, None], projected * weights[:, None]
    sides = np.concatenate([[], *(np.full(len(each), getattr(each, "side", -1)) for each in shared)])
    at, split = np.flatnonzero(sides < 0), np.count_nonzero(sides < 0)
    if mixing is None:
        among, gram = gram[:, :split, :split].sum(axis=0), gram[:, split:]
    else:
        gram, projected = gram @ mixing, np.einsum("kbc,kb->kc", mixing.conj(), projected)
        among = np.tensordot(mixing[:, :, :split].conj(), gram[:, :, :split], ([0, 1], [0, 1]))
        gram = mixing[:, :, split:].conj().mT @ gram
    matrix, target = np.zeros((len(sides),) * 2), np.zeros(len(sides))
    mixed = np.zeros((len(weights), gram.shape[1], len(sides)), complex)
    matrix[np.ix_(at, at)], target[at] = among.real, projected[:, :split].real.sum(axis=0)
    mixed[:, :, at] = gram[:, :, :split]
    done: list[tuple[Array, Array]] = []
    for side in (0, 1):
        if not len(here := np.flatnonzero(sides == side)):
            continue
        images = np.concatenate(
            [each.values for each in shared if isinstance(each, PerChannel) and each.side == side], 1
        )
        images = images * problem.data.measured[:, None]
        met = _with_dense(images, side, bases, problem) * weights[:, None, None]
        met = met if mixing is None else mixing.conj().mT @ met
        mixed[:, :, here] = met[:, split:]
        crossings = [(at, met[:, :split].real.sum(axis=0))]
        crossings += [(there, _across_sides(other, images, problem, weights)) for there, other in done]
        for there, block in crossings:
            matrix[np.ix_(there, here)], matrix[np.ix_(here, there)] = block, block.T
        matrix[np.ix_(here, here)] = _among_channels(images, side, problem, weights)
        along = np.tensordot(weights, (images.conj() * residual[:, None]).real, 1)
        target[here] = problem.data.pairs.by_channel(along, side).ravel()
        done.append((here, images))
    return NormalEquations(matrix, mixed, gram[:, :, split:], target, projected[:, split:])
