"""`indicator` and `locate`, as scripts call them."""

import math
from functools import partial

from numpy.typing import ArrayLike

from musicgui.analysis.images import image_for, ranks_for
from musicgui.analysis.settings import Analysis
from musicgui.analysis.steps import analyse, from_sweep, from_traces
from musicgui.base.abandoning import abandonable
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, points
from musicgui.base.memo import Memo
from musicgui.base.parallel import serial_blas
from musicgui.base.progress import Progress, part, share, silent
from musicgui.data.calibration import Calibration
from musicgui.data.far_field import FarField, as_measurements
from musicgui.data.measurements import Measurements
from musicgui.data.region import Region
from musicgui.data.result import Result
from musicgui.data.snapshot import snapshots
from musicgui.data.traces import Traces
from musicgui.imaging.subspace import decompose, has_subspace, leading
from musicgui.regions.default_region import default_bounds, with_default_step


def _prepared(
    data: FarField | Measurements | Traces, region: Region | None, analysis: Analysis, progress: Progress
) -> tuple[Measurements, Region]:
    if not isinstance(region, Region | None):
        raise InputError(f"region must be a Region(bounds, step); got {type(region).__name__}.")
    if isinstance(data, Traces):
        bounds, step = (region.bounds, region.step) if region else (None, None)
        return from_traces(data, bounds, step, analysis, progress, Memo())[:2]
    data = as_measurements(data)
    region = region or with_default_step(default_bounds(data.k, *data.sides), None, data.k)
    return from_sweep(data, analysis, None, Memo()), region


def indicator(
    data: FarField | Measurements | Traces,
    region: Region,
    rank: int | None = None,
    *,
    method: str = "svd",
    side: str = "observation",
    band: tuple[float, float] | None = None,
    gate: tuple[float, float] | None = None,
    progress: Progress = silent,
) -> Array:
    """Compute the MUSIC indicator I_z = 1/‖Qφ_z‖, or another image, on a grid.

    The data are taken as they are, outliers included. Pairs that are too few for a signal subspace, as in backscatter
    alone, give the coherent matched filter.

    Parameters
    ----------
    data : FarField, Measurements or Traces
    region : Region
        The grid, in the length unit of 1/k.
    rank, method, side, band, gate, progress
        As in `locate`.

    Returns
    -------
    ndarray of float32, shape (nx, ny, nz)
        The image, which peaks at the scatterers. A flat axis has length 1.

    Examples
    --------
    >>> import musicgui
    >>> scenario = {"k": 6.28, "observation": {"layout": "circle", "count": 12}}
    >>> data = musicgui.simulate(scenario | {"scatterers": [{"position": [0.5, 0, 0], "alpha": 1}]})
    >>> musicgui.indicator(data, musicgui.Region((-1, 1, -1, 1, 0, 0), 0.1)).shape
    (21, 21, 1)
    """
    analysis = Analysis(rank, method, side, band=band, gate=gate)
    data, region = _prepared(data, region, analysis, part(progress, 0, 0.05))
    return abandonable(partial(_image, data, region, analysis), math.prod(data.pairs.shape), progress, "Decomposing")


def _image(data: Measurements, region: Region, analysis: Analysis, progress: Progress) -> Array:
    rank, method = analysis.rank, analysis.method
    each = snapshots(data) if has_subspace(data) and method not in ("matched", "tfm") else []
    with serial_blas:
        subspaces = []
        for index, snapshot in enumerate(each):
            report = share(part(progress, 0.05, 0.2), index, len(each))
            quick = leading(snapshot, rank, report) if rank and method == "svd" else None
            subspaces.append(quick or decompose(snapshot, report))
        return image_for(data, subspaces, ranks_for(subspaces, analysis), analysis).on(region, part(progress, 0.2, 1))


def locate(
    data: FarField | Measurements | Traces,
    region: Region | None = None,
    rank: int | None = None,
    *,
    method: str = "svd",
    side: str = "observation",
    fit: bool = True,
    coupling: str = "auto",
    keep_outliers: bool = False,
    self_calibration: bool = True,
    corrected_image: bool = True,
    band: tuple[float, float] | None = None,
    gate: tuple[float, float] | None = None,
    calibration: Calibration | None = None,
    truth: ArrayLike | None = None,
    progress: Progress = silent,
) -> Result:
    """Image the data, and find the scatterers' positions and strengths by fitting the Foldy–Lax model.

    Parameters
    ----------
    data : FarField, Measurements or Traces
    region : Region, optional
        Where to search, in the length unit of 1/k. By default it follows from k and the apertures, or from the traces.
    rank : int, optional
        The dimension of the image's signal subspace; without the fit, also the number of peaks. Estimated by default.
    method : {"svd", "pinv", "matched", "tfm", "svd-untruncated", "pinv-untruncated"}
        The image: MUSIC in two forms, the matched filter, delay and sum, or MUSIC without truncation.
    side : {"observation", "incidence", "both"}
        Whose steering vectors MUSIC uses.
    fit : bool
        False lists the image's peaks instead of fitting the model.
    coupling : {"auto", "calibrated", "free", "none"}
        The amplitude calibration: decided from the data, known, an unknown gain, or known with single scattering.
    keep_outliers : bool
        True keeps entries that lie far from the low-rank model of the others.
    self_calibration : bool
        False takes the rig as stated, and does not learn its faults from the data.
    corrected_image : bool
        False draws the image from the data as they are, with those faults.
    band : (float, float), optional
        The lowest and highest frequency to use: in Hz for `Traces`, and as wavenumbers for other data.
    gate : (float, float), optional
        The first and last time to use of `Traces`, in seconds. It narrows the gates that follow from the region.
    calibration : Calibration, optional
        Of the same rig, from an earlier result's `rig_calibration` or from `read_calibration`.
    truth : array_like, shape (n, 3), optional
        True positions, to have each error reported.
    progress : callable, optional
        Called with the fraction done and the step's name. An exception that it raises cancels the work.

    Returns
    -------
    Result
        The scatterers with their standard errors, the image and the warnings.

    Examples
    --------
    >>> import musicgui
    >>> scenario = {"k": 6.28, "observation": {"layout": "circle", "count": 12}}
    >>> data = musicgui.simulate(scenario | {"scatterers": [{"position": [0.5, 0.3, 0], "alpha": 1}]})
    >>> result = musicgui.locate(data, musicgui.Region((-1, 1, -1, 1, 0, 0), 0.1))
    >>> [round(float(x), 3) for x in result.scatterers[0].position[:2]]
    [0.5, 0.3]
    """
    analysis = Analysis(rank, method, side, fit, coupling, keep_outliers, self_calibration, corrected_image, band, gate)
    data, region = _prepared(data, region, analysis, part(progress, 0, 0.05))
    known = None if truth is None else points(truth, "truth")
    return analyse(data, region, analysis, known, part(progress, 0.05, 1), calibration=calibration).result
