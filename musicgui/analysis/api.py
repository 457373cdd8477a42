"""`indicator` and `locate`, as scripts call them."""

import math
from functools import partial

from numpy.typing import ArrayLike

from musicgui.analysis.echoes import from_sweep, from_traces
from musicgui.analysis.images import image_for, ranks_for
from musicgui.analysis.settings import Analysis
from musicgui.analysis.steps import analyse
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
    """The paper's I_z = 1/‖Qφ_z‖ on the region's grid, as a float32 array [ix, iy, iz].

    Pairs that are too few for a subspace, as in backscatter alone, give the coherent matched filter.
    Without `rank`, it is estimated. The data are taken as they are, outliers included. For the keywords see `locate`.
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
    """Find the scatterers. Without a region, one is derived from k and the apertures, or from the traces.

    rank: of the image; without the fit, also the number of peaks.
    method: the image: svd, pinv, matched, tfm, svd-untruncated or pinv-untruncated.
    side: observation, incidence or both.
    fit: False lists the image's plain peaks instead of fitting the model.
    coupling: auto, calibrated, free (unknown gain) or none (calibrated, single scattering).
    self_calibration: False takes the rig for ideal, and does not learn its faults from the data.
    corrected_image: False draws the image from the data as they are, with those faults.
    band: the lowest and highest frequency to use: in Hz for Traces, and as wavenumbers for other data.
    gate: for Traces, the first and last time to use, in seconds. It narrows the gates that follow from the region.
    calibration: of the same rig, from an earlier result's `rig_calibration` or from `read_calibration`.
    truth: true positions, to have each error reported.
    progress: called with the share done and the step's name. An exception that it raises cancels the work.
    """
    analysis = Analysis(rank, method, side, fit, coupling, keep_outliers, self_calibration, corrected_image, band, gate)
    data, region = _prepared(data, region, analysis, part(progress, 0, 0.05))
    known = None if truth is None else points(truth, "truth")
    return analyse(data, region, analysis, known, part(progress, 0.05, 1), calibration=calibration).result
