"""`indicator` and `locate`, as scripts call them."""

from numpy.typing import ArrayLike

from musicgui.core import imaging
from musicgui.core.data import FarField, channels, wavenumbers
from musicgui.core.errors import Array, InputError, points
from musicgui.core.parallel import serial_blas
from musicgui.core.pipeline import analyse, ranks_for
from musicgui.core.progress import Progress, part, share, silent
from musicgui.core.region import Region
from musicgui.core.result import Result
from musicgui.core.scenario import Search
from musicgui.core.settings import Analysis
from musicgui.core.subspace import decompose, leading


def _region(data: FarField, region: Region | None) -> Region:
    if not isinstance(data, FarField):
        raise InputError(f"data must be a FarField(values, observation, incidence, k); got {type(data).__name__}.")
    if not isinstance(region, Region | None):
        raise InputError(f"region must be a Region(bounds, step); got {type(region).__name__}.")
    return region or Search().region(wavenumbers(data), data.observation, data.incidence)


def indicator(
    data: FarField,
    region: Region,
    rank: int | None = None,
    *,
    method: str = "svd",
    side: str = "observation",
    progress: Progress = silent,
) -> Array:
    """The paper's I_z = 1/‖Qφ_z‖ on the region's grid, as a float32 array [ix, iy, iz].

    Without `rank`, it is estimated. The data are taken as they are, outliers included. For the keywords see `locate`.
    """
    region, analysis = _region(data, region), Analysis(rank, method, side)
    each = channels(data)
    with serial_blas:
        subspaces = []
        for index, channel in enumerate(each):
            report = share(part(progress, 0, 0.2), index, len(each))
            quick = leading(channel, rank, report) if rank and method == "svd" else None
            subspaces.append(quick or decompose(channel, report))
        return imaging.image(subspaces, ranks_for(subspaces, analysis), method, side).on(region, part(progress, 0.2, 1))


def locate(
    data: FarField,
    region: Region | None = None,
    rank: int | None = None,
    *,
    method: str = "svd",
    side: str = "observation",
    fit: bool = True,
    coupling: str = "auto",
    keep_outliers: bool = False,
    truth: ArrayLike | None = None,
    progress: Progress = silent,
) -> Result:
    """Find the scatterers. Without a region, one is derived from k and the directions.

    rank: of the image; without the fit, also the number of peaks.
    method: the image: svd, pinv, matched, svd-untruncated or pinv-untruncated.
    side: observation, incidence or both.
    fit: False lists the image's plain peaks instead of fitting the model.
    coupling: auto, calibrated, free (unknown gain) or none (calibrated, single scattering).
    truth: true positions, to have each error reported.
    progress: called with the share done and the step's name. An exception that it raises cancels the work.
    """
    analysis = Analysis(rank, method, side, fit, coupling, keep_outliers)
    known = None if truth is None else points(truth, "truth")
    return analyse(data, _region(data, region), analysis, known, progress).result
