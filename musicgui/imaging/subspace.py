"""The singular value decomposition of F, which splits signal from noise."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, whole
from musicgui.base.progress import Progress, silent
from musicgui.data.measurements import Measurements, channels_in_use, is_sweep
from musicgui.data.snapshot import Snapshot
from musicgui.imaging.completion import complete
from musicgui.imaging.rank import ROUND_OFF, doubt, freedom, noise_edge, significant_rank

SIDES = {"observation": (0,), "incidence": (1,), "both": (0, 1)}
"""Each choice of side, with the axes of F that it images from."""


@dataclass(frozen=True, eq=False)
class Subspace:
    """One frequency's F = U·diag(s)·V*, after completion."""

    snapshot: Snapshot
    left: Array
    singular_values: Array
    right: Array  # V*
    rank: int  # as estimated
    noise_floor: float  # the singular value that noise alone would reach
    most_variance: float  # of the noise in one entry, judging by what lies beyond the rank

    @property
    def sharp_rank(self) -> int:
        """The last rank after which the singular values fall by half."""
        values = self.singular_values[: self.rank + 1]
        return int(np.flatnonzero(np.append(True, values[:-1] > 2 * values[1:]))[-1])

    def matrix(self, rank: int | None = None) -> Array:
        """F, completed, or its best approximation of this rank."""
        return (self.left[:, :rank] * self.singular_values[:rank]) @ self.right[:rank]


def _too_sparse(count: int, shape: tuple[int, ...]) -> bool:
    return count < shape[0] * shape[1] and bool(freedom(count, shape, 1) < min(shape) / 2)


def has_subspace(data: Measurements) -> bool:
    """Whether there are enough values for MUSIC."""
    # A sweep has a better image to fall back on, so it needs half a matrix, or twice the values that fix rank 3.
    shape = tuple(int(used.sum()) for used in channels_in_use(data))
    count = int(data.measured.sum(axis=1).max())
    if is_sweep(data) and (min(shape) < 2 or count < min(0.45 * shape[0] * shape[1], 6 * sum(shape))):
        return False
    return not _too_sparse(count, shape)


def decompose(snapshot: Snapshot, progress: Progress = silent) -> Subspace:
    """Complete the matrix if it has gaps, take its SVD, and estimate its rank and noise floor."""
    values, shape = snapshot.values, snapshot.values.shape
    if _too_sparse(snapshot.count, shape):
        raise InputError(
            f"The data are too sparse for a subspace at one frequency: {snapshot.count} of {shape[0]} × {shape[1]} "
            "entries were measured there, and more at the others. Leave that frequency out."
        )
    rank = None
    if not snapshot.complete:
        model, rank = complete(values, snapshot.measured, progress=progress)
        values = np.where(snapshot.measured, values, model)
    progress(1, "Decomposing")
    left, singular_values, right = np.linalg.svd(values, full_matrices=False)
    misfits = np.append(np.cumsum(singular_values[::-1] ** 2)[::-1], 0.0)  # what each rank leaves
    if rank is None:
        rank = significant_rank(misfits, singular_values**2, values.size, shape) if min(shape) > 1 else 1
    spare = max(int(freedom(snapshot.count, shape, rank)), 1)
    variance = misfits[rank] / spare
    floor = np.sqrt(variance * noise_edge(*shape) * snapshot.count / values.size)
    most = float(variance * doubt(spare)) if rank < min(shape) else np.inf
    return Subspace(snapshot, left, singular_values, right, rank, max(floor, ROUND_OFF * singular_values[0]), most)


def leading(snapshot: Snapshot, rank: int, progress: Progress = silent) -> Subspace | None:
    """Find only the first `rank` singular vectors of a large, complete F, to round-off, by subspace iteration.

    None where the whole decomposition is as quick: F is small, or its singular values have no gap at `rank`.
    """
    values = snapshot.values
    if not snapshot.complete or min(values.shape) < max(4 * rank, 128):
        return None
    right = values[:: len(values) // (rank + 2)][: rank + 2]
    error = np.inf
    for _ in range(12):
        progress(0, "Decomposing")
        basis = np.linalg.qr(values @ right.conj().T)[0]
        turn, singular_values, right = np.linalg.svd(basis.conj().T @ values, full_matrices=False)
        left = basis @ turn[:, :rank]
        before, error = error, float(np.linalg.norm(values @ right[:rank].conj().T - left * singular_values[:rank]))
        if error < 1e-11 * singular_values[rank - 1]:
            return Subspace(snapshot, left, singular_values[:rank], right[:rank], rank, np.nan, np.inf)
        if error > before / 8:
            break
    return None


def largest_rank(shapes: Iterable[tuple[int, ...]], side: str) -> int:
    """The largest rank that matrices of these shapes can have, and that still leaves a noise subspace."""
    return min(min(shape[axis] - 1, shape[1 - axis]) for shape in shapes for axis in SIDES[side])


def check_rank(rank: int | None, shapes: list[tuple[int, ...]], side: str) -> None:
    most, shape = largest_rank(shapes, side), min(shapes)
    if rank is not None and whole(rank, "The rank", 1) > most:
        cause = "leaves no noise subspace with" if rank >= shape[SIDES[side][0]] else "is too large for"
        cure = f"The largest allowed is {most}; use that or less, or leave the rank to be estimated."
        raise InputError(f"A rank of {rank} {cause} {shape[0]} × {shape[1]} directions. {cure}")


def shapes_of(subspaces: Iterable[Subspace]) -> list[tuple[int, ...]]:
    return [subspace.snapshot.values.shape for subspace in subspaces]
