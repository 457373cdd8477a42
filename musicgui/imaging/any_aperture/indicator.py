"""I_z on a grid. ‖Qφ_z‖² is computed in single precision, and again exactly where it is nearly zero."""

from collections.abc import Sequence

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.base.parallel import blocks, run_all, serial_blas
from musicgui.base.progress import Progress
from musicgui.data.region import Region
from musicgui.imaging.any_aperture.squares import FIELD_COST, PRODUCT_COST, STEP, Term, dots, real_form
from musicgui.imaging.any_aperture.tiles import Accuracy, sums_on
from musicgui.imaging.bandlimit import TOLERANCE
from musicgui.imaging.grids import subgrid
from musicgui.imaging.projector import SMALLEST, Projector, indicator_at

# As shares of the largest that ‖Qφ‖² can be. Above the second, three times the first leaves I_z good to 8e-4.
_ERROR, _TRUSTED = 1e-5, 2e-2


def _term(projector: Projector, weight: float) -> Term:
    """Make the term weight·‖V*φ‖² of one projector."""
    channels, count = projector.vectors.shape
    matrix = real_form(np.sqrt(weight * channels) * projector.vectors.conj().T)

    def amplitudes(axes: Sequence[Array]) -> Array:
        field = projector.aperture.field_on(projector.k, axes).reshape(2 * channels, -1)
        projected = matrix @ field
        projected /= np.sqrt(np.maximum(dots(field, field), SMALLEST))
        return projected.reshape(2, count, field.shape[1])

    cost = channels * FIELD_COST + matrix.size * PRODUCT_COST
    return Term(projector.k, (projector.aperture,), count, amplitudes, cost, -1 if projector.signal else 1)


def indicator_on(projectors: Sequence[Projector], region: Region, progress: Progress) -> Array:
    channels = [len(projector.vectors) for projector in projectors]
    whole = float(np.mean(np.multiply(channels, [projector.signal for projector in projectors])))
    terms = [_term(projector, 1 / len(projectors)) for projector in projectors if projector.vectors.size]
    if not terms:
        return np.full(region.shape, max(whole, SMALLEST) ** -0.5, np.float32)
    shares = [projector.signal or min(energies(projector.vectors).sum(), 1) for projector in projectors]
    size = float(np.mean(np.multiply(channels, shares)))
    volume, axes, trusted = np.empty(region.shape, np.float32), region.axes, max(_TRUSTED * size, SMALLEST)
    with serial_blas:
        for tile, squares, report in sums_on(terms, axes, Accuracy(TOLERANCE, _ERROR, size), progress):
            squares += whole
            doubtful = np.flatnonzero(squares < trusted)
            squares.ravel()[doubtful] = trusted
            for slabs in blocks(len(squares), 16):  # the first touch of new memory can be slow
                report(0, STEP)
                np.divide(np.float32(1), np.sqrt(squares[slabs], out=squares[slabs]), out=volume[tile][slabs])
            _recompute(volume[tile], doubtful, projectors, subgrid(axes, tile), report)
    return volume


def _recompute(
    tile: Array, flat: Array, projectors: Sequence[Projector], axes: Sequence[Array], progress: Progress
) -> None:
    def exact(block: slice) -> None:
        index = np.unravel_index(flat[block], tile.shape)
        tile[index] = indicator_at(projectors, np.column_stack(subgrid(axes, index)))

    channels = sum(len(projector.vectors) for projector in projectors)
    run_all(exact, blocks(len(flat), max(2**16 // channels, 8)), progress, STEP)
