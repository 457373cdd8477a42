"""Low-rank completion of a matrix with unmeasured entries. Zeros in their place would shift the peaks."""

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks
from musicgui.base.progress import Progress, silent
from musicgui.imaging.rank import ROUND_OFF, freedom, significant_rank

_SWEEPS = 60
_SETTLED = 2e-3  # a sweep that removes less than this share of the misfit is the last


def strongest_component(matrix: Array) -> tuple[float, Array]:
    """The largest singular value and its right vector (a row of V*), by block power iteration."""
    rows = matrix[np.argsort(np.linalg.norm(matrix, axis=1))[-8:]]
    for _ in range(6):
        basis = np.linalg.qr(matrix @ rows.conj().T)[0]
        rows = basis.conj().T @ matrix
    _, values, right = np.linalg.svd(rows, full_matrices=False)
    return float(values[0]), right[0]


def _solve_rows(values: Array, weights: Array, factor: Array, variance: float) -> tuple[Array, Array]:
    """An orthonormal basis of `factor`'s rows, and the coefficients in it that fit each row's measured entries.

    The ridge is the noise variance over each component's own. It keeps a weak component from growing without bound
    where it was not measured.
    """
    _, strengths, basis = np.linalg.svd(factor, full_matrices=False)
    rank = len(basis)
    ridge = np.diag(variance * len(values) / np.maximum(strengths, ROUND_OFF * strengths[0]) ** 2 + 1e-15)
    gram = np.zeros((len(values), rank * rank), complex)
    for columns in blocks(basis.shape[1], 2**22 // rank**2):
        pairs = np.einsum("aj,bj->jab", basis[:, columns].conj(), basis[:, columns], order="C")
        gram += (weights[:, columns] @ pairs.reshape(-1, rank * rank).view(float)).view(complex)
    solved = np.linalg.solve(gram.reshape(-1, rank, rank) + ridge, (values @ basis.conj().T)[..., None])
    return basis, solved[..., 0]


def _determined(rank: int, misfits: Array, measured: Array) -> int:
    """The rank to keep, given how well each row's entries determine its gaps.

    A row needs twice as many entries as the rank, or a nearly exact fit. Otherwise the rank falls back to the widest
    gap in the singular values among those ranks that the rows can bear.
    """
    most = max(int(min(np.median(measured.sum(axis=axis)) for axis in (0, 1)) / 2), 1)
    if rank <= most or misfits[rank] < misfits[rank - 1] / 30:
        return rank
    removed = np.maximum(-np.diff(misfits[: most + 2]), 1e-300)
    return int(np.argmax(removed[:-1] / removed[1:])) + 1


def complete(values: Array, measured: Array, progress: Progress = silent) -> tuple[Array, int]:
    """The low-rank model of the measured entries, and its rank. `values` is zero where not measured.

    The rank grows one at a time, each fitted by alternating least squares. It stops once several more
    in a row have explained nothing but noise, and returns the last one that did more.
    """
    weights, count = measured.astype(float), int(measured.sum())
    model = np.zeros_like(values)
    fitted = [(model[:, :0], model[:0])]  # the two factors at each rank
    factor = np.empty((0, values.shape[1]), complex)
    misfits = [float(np.vdot(values, values).real)]
    removed: list[float] = []
    chosen = 0
    for size in range(1, min(values.shape) + 1):
        left = int(freedom(count, values.shape, size))
        if left < 1 or misfits[-1] <= ROUND_OFF**2 * misfits[0]:
            break
        if size > chosen + (4 + chosen // 2 if chosen else 8):
            break
        strength, direction = strongest_component(values - weights * model)
        factor = np.vstack([factor, strength * values.size / count * direction])
        misfit = misfits[-1]
        for sweep in range(_SWEEPS):
            progress(size / (size + 4), "Completing the matrix")
            variance = max(misfit - strength**2 * (sweep == 0), 0) / count / 4
            _, coefficients = _solve_rows(values, weights, factor, variance)
            basis, coefficients = _solve_rows(values.T, weights.T, coefficients.T, variance)
            factor = coefficients.T
            model = basis.T @ factor
            before, misfit = misfit, float(np.linalg.norm(values - weights * model) ** 2)
            if sweep and before - misfit < _SETTLED * before:
                break
        # With gaps, a fit can remove more noise than the singular value of the residual says is there.
        removed.append(min(misfits[-1] - misfit, strength**2 * values.size / count))
        misfits.append(misfit)
        fitted.append((basis.T, factor))
        chosen = significant_rank(np.array(misfits), np.array(removed), count, values.shape)
    chosen = _determined(chosen, np.array(misfits), measured)
    return fitted[chosen][0] @ fitted[chosen][1], chosen
