"""The matched filter's power on a grid, for any set of pairs."""

from collections.abc import Callable, Sequence

import numpy as np
import scipy

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks, serial_blas
from musicgui.base.progress import Progress, part
from musicgui.data.measurements import Measurements
from musicgui.imaging.any_aperture.squares import FIELD_COST, PRODUCT_COST, STEP, Term, dots, real_form
from musicgui.imaging.any_aperture.tiles import Accuracy, sums_on

_FINE, _ROUGH = Accuracy(1e-10, 4e-5), Accuracy(5e-4, 2e-2)
_SPARSE_COST = 0.3  # of one multiplication and addition in a sparse product
_LARGEST_SVD = 400  # channels; it cannot be cancelled
_KEPT = 2**24  # numbers in the matrices of the frequencies that are worked on together

Fields = Callable[[float, Sequence[Array]], tuple[Array, Array]]


def _fields(data: Measurements, axes: Sequence[Array]) -> tuple[Fields, int]:
    """Both sides' fields, and how many channels that takes: antennas that both send and receive count once."""
    observation, incidence = data.sides
    corners = np.array([[points[0], points[-1]] for points in axes]).T
    trials = np.vstack([corners, corners[0] + np.array([0.31, 0.57, 0.83]) / data.k[0]])
    same = np.array_equal(observation.field(data.k[:1], trials), incidence.field(data.k[:1], trials))

    def fields(k: float, grid: Sequence[Array]) -> tuple[Array, Array]:
        received = observation.field_on(k, grid)
        return received, received if same else incidence.field_on(k, grid)

    return fields, len(observation) + len(incidence) * (not same)


def _operators(data: Measurements, values: Array, wave: int) -> tuple[Array, Array | None, float]:
    """The conjugate values as a real matrix; 1 for each measured pair, unless all are; and the cost of using them."""
    measured = data.measured[wave].astype(np.float32)
    if data.pairs.dense:
        matrix = real_form(data.pairs.spread(values.conj()))
        mask = None if data.pairs.full and measured.all() else data.pairs.spread(measured)
        return matrix, mask, PRODUCT_COST * matrix.size
    (rows, columns), (height, width) = data.pairs.channels, data.pairs.shape
    entries = np.concatenate([values.real, values.imag, -values.imag, values.real]).astype(np.float32)
    where = np.add.outer([0, 0, height, height], rows).ravel(), np.add.outer([0, width, 0, width], columns).ravel()
    listed = scipy.sparse.csr_array((measured, (rows, columns)), (height, width))
    return scipy.sparse.csr_array((entries, where), (2 * height, 2 * width)), listed, _SPARSE_COST * len(entries)


def _term(
    data: Measurements, values: Array, wave: int, fields: Fields, channels: int, drop: float
) -> tuple[Term, float]:
    """One frequency's term and the largest singular value dropped: those under `drop` times the first, if it pays."""
    k, (height, width) = float(data.k[wave]), data.pairs.shape
    matrix, mask, cost = _operators(data, values, wave)
    left, error = None, 0.0
    if drop and mask is None:
        u, strengths, v = np.linalg.svd(data.pairs.spread(values.conj()), full_matrices=False)
        rank = max(int(np.count_nonzero(strengths > drop * strengths[0])), 1)
        if rank * (height + width) < 0.8 * height * width:
            left, matrix, error = real_form((u[:, :rank] * strengths[:rank]).T), real_form(v[:rank]), strengths[rank]
            cost = PRODUCT_COST * (left.size + matrix.size)

    def amplitudes(axes: Sequence[Array]) -> Array:
        received, incident = fields(k, axes)
        points = received.shape[2]
        if mask is None:
            first = dots(received, received)
            lengths = np.sqrt(first) * np.sqrt(first if incident is received else dots(incident, incident))
        else:
            powers = np.einsum("acp,acp->cp", received, received)
            others = powers if incident is received else np.einsum("acp,acp->cp", incident, incident)
            lengths = np.sqrt(dots(powers, mask @ others))
        a = received if left is None else (left @ received.reshape(-1, points)).reshape(2, -1, points)
        b = (matrix @ incident.reshape(-1, points)).reshape(2, -1, points)
        sums = np.array([dots(a[0], b[0]) - dots(a[1], b[1]), dots(a[0], b[1]) + dots(a[1], b[0])])
        return (sums / np.maximum(lengths, 1e-30))[:, None]

    return Term(k, data.sides, 1, amplitudes, cost + FIELD_COST * (channels + height / 2)), error


def _power(
    data: Measurements, axes: Sequence[Array], accuracy: Accuracy, drop: float, progress: Progress
) -> tuple[Array, float]:
    """The power, and the most error in its root that dropping singular values can have caused."""
    total = np.zeros([len(points) for points in axes], np.float32)
    scale, errors = float(np.abs(data.filled).max()) or 1.0, []
    fields, channels = _fields(data, axes)
    held = data.pairs.shape[0] * data.pairs.shape[1] if data.pairs.dense else 2 * len(data.pairs)
    for group in blocks(len(data.k), _KEPT // (5 * held)):
        terms, report = [], part(progress, group.start / len(data.k), group.stop / len(data.k))
        for wave in range(group.start, group.stop):
            report(0, STEP)
            term, error = _term(data, data.filled[wave] / scale, wave, fields, channels, drop)
            terms.append(term)
            errors.append(error)
        for tile, power, _ in sums_on(terms, axes, accuracy, report):
            total[tile] += power
    total *= scale**2
    return total, scale * float(np.linalg.norm(errors))


def matched_power(data: Measurements, axes: Sequence[Array], fine: bool, progress: Progress) -> Array:
    """Σ_k |matched filter|² on a grid. A matrix of low rank is used in factors, if that leaves out little."""
    accuracy, shape = _FINE if fine else _ROUGH, data.pairs.shape
    pays = min(shape) >= 32 and max(shape) <= _LARGEST_SVD and np.prod(list(map(len, axes))) > 500 * min(shape)
    with serial_blas:
        total, error = _power(data, axes, accuracy, pays * accuracy.error / 2, progress)
        if error > 0.8 * accuracy.error * np.sqrt(total.max()):
            total = _power(data, axes, accuracy, 0, part(progress, 1, 1))[0]
    return total
