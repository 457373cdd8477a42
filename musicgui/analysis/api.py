"""Imaging, locating and the forward model, as scripts call them."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import partial
from typing import Any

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
from musicgui.notices import word
from musicgui.physics.apertures import Aperture, aperture_of
from musicgui.physics.directions import unit_vectors
from musicgui.physics.foldy_lax import Cluster
from musicgui.physics.simulation import Solution, point_cluster, solve
from musicgui.physics.space import space_of
from musicgui.regions.default_region import default_bounds, with_default_step


def _analysis(arguments: Mapping[str, Any]) -> Analysis:
    """Collect the settings from among a function's arguments."""
    return Analysis(**{member.name: arguments[member.name] for member in fields(Analysis) if member.name in arguments})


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
    exclude_receivers: Sequence[int] = (),
    exclude_transmitters: Sequence[int] = (),
    exclude_frequencies: Sequence[int] = (),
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
    rank, method, side, band, gate, exclude_receivers, exclude_transmitters, exclude_frequencies, progress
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
    analysis = _analysis(locals())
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
    count: int | None = None,
    known: ArrayLike = (),
    dismissed: ArrayLike = (),
    search_from: ArrayLike = (),
    exclude_receivers: Sequence[int] = (),
    exclude_transmitters: Sequence[int] = (),
    exclude_frequencies: Sequence[int] = (),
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
    count : int, optional
        List exactly this many rows, which may be 0. Each is still confident only if the data support it.
    known : array_like, shape (n, 3), optional
        Places at which a scatterer is held, so that only its strength is fitted. Each is always listed.
    dismissed : array_like, shape (n, 3), optional
        Places whose scatterers go to `Result.dismissed`. Their echoes stay in the model, so the rest are not biased.
    search_from : array_like, shape (n, 3), optional
        Places within half a wavelength of which a scatterer is sought. What is found there is listed.
    exclude_receivers : sequence of int, optional
        The receivers to leave out, counted from 1. The others keep their numbers.
    exclude_transmitters : sequence of int, optional
        The transmitters to leave out, likewise.
    exclude_frequencies : sequence of int, optional
        The frequencies to leave out, counted from 1 in the order of `data.k`. For `Traces`, use `band`.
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
    analysis = _analysis(locals())
    data, region = _prepared(data, region, analysis, part(progress, 0, 0.05))
    true = None if truth is None else points(truth, "truth")
    return analyse(data, region, analysis, true, part(progress, 0.05, 1), calibration=calibration).result


def _solved(cluster: Cluster, incidence: Aperture | ArrayLike) -> Solution:
    solution = solve(cluster, aperture_of(incidence, "incidence", cluster.space))
    for finding in solution.findings:
        warnings.warn(word(finding), stacklevel=3)
    return solution


def far_field(
    positions: ArrayLike,
    alpha: ArrayLike,
    k: float,
    observation: ArrayLike,
    incidence: ArrayLike,
    *,
    multiple_scattering: bool = True,
) -> Array:
    """Compute the far-field matrix F = H_obs* A H_inc of point scatterers, by the Foldy–Lax model.

    A warning is given if the scatterers nearly resonate.

    Parameters
    ----------
    positions : array_like, shape (s, 3)
        In the length unit of 1/k.
    alpha : complex or array_like of complex, shape (s,)
        Each scatterer's α, in the unit of k. Its strength is g = 1/(α − ik/4π), so a real α is lossless.
    k : float
        The wavenumber 2π/λ.
    observation, incidence : array_like, shapes (m, 3) and (n, 3)
        Unit vectors toward the receivers, and along which the incident waves travel.
    multiple_scattering : bool, optional
        False leaves out the waves between the scatterers.

    Returns
    -------
    ndarray of complex, shape (m, n)
        In the length unit of 1/k, with the time convention exp(−iωt).

    Examples
    --------
    >>> import musicgui
    >>> musicgui.far_field([[0, 0, 0]], 1.0, 6.28, [[1, 0, 0]], [[0, 1, 0]]).round(2)
    array([[0.8+0.4j]])
    """
    receivers = aperture_of(unit_vectors(observation, "observation"), "observation")
    return _solved(point_cluster(positions, alpha, k, multiple_scattering), incidence).matrix(receivers)


def response_matrix(
    positions: ArrayLike,
    alpha: ArrayLike,
    k: float,
    observation: Aperture | ArrayLike,
    incidence: Aperture | ArrayLike,
    *,
    dimensions: int = 3,
    multiple_scattering: bool = True,
) -> Array:
    """Compute what each receiver gets from each transmitter, where either side may be antennas.

    Parameters
    ----------
    positions, alpha, k, multiple_scattering
        As in `far_field`.
    observation, incidence : Antennas or array_like, shapes (m, 3) and (n, 3)
        An array holds unit vectors, as in `far_field`.
    dimensions : {3, 2}, optional
        With 2, the scatterers and the antennas are lines along z, and α has no unit.

    Returns
    -------
    ndarray of complex, shape (m, n)
        The scattered field, for unit sources or unit plane waves.

    Examples
    --------
    >>> import musicgui
    >>> array = musicgui.Antennas([[-1, 0, 3], [0, 0, 3], [1, 0, 3]])
    >>> musicgui.response_matrix([[0, 0, 0]], 1.0, 6.28, array, array).shape
    (3, 3)
    """
    space = space_of(dimensions)
    receivers = aperture_of(observation, "observation", space)
    return _solved(point_cluster(positions, alpha, k, multiple_scattering, space), incidence).matrix(receivers)


def near_field(
    positions: ArrayLike,
    alpha: ArrayLike,
    k: float,
    at: ArrayLike,
    incidence: Aperture | ArrayLike,
    *,
    total: bool = False,
    dimensions: int = 3,
    multiple_scattering: bool = True,
) -> Array:
    """Compute the field at given points, for each incident wave.

    Parameters
    ----------
    positions, alpha, k, incidence, dimensions, multiple_scattering
        As in `response_matrix`.
    at : array_like, shape (p, 3)
        The points, in the length unit of 1/k.
    total : bool, optional
        True adds the incident wave to the scattered one.

    Returns
    -------
    ndarray of complex, shape (p, n)
        It is NaN on a scatterer.

    Examples
    --------
    >>> import musicgui
    >>> abs(musicgui.near_field([[0, 0, 0]], 1.0, 6.28, [[1, 0, 0]], [[0, 0, 1]])).round(3)
    array([[0.071]])
    """
    cluster = point_cluster(positions, alpha, k, multiple_scattering, space_of(dimensions))
    return _solved(cluster, incidence).field(points(at, "The points"), total)
