"""Turns traces or measurements into a result: gate, screen, fit, image, and check."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np

from musicgui.analysis import checks, requests
from musicgui.analysis.exclusion import remaining_rig, remaining_traces, remaining_values
from musicgui.analysis.images import bright_peaks, image_for, plain_peaks, ranks_for
from musicgui.analysis.screening import Screened, screen
from musicgui.analysis.settings import Analysis
from musicgui.analysis.truth import with_errors
from musicgui.base.abandoning import abandonable
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.memo import Memo
from musicgui.base.parallel import serial_blas
from musicgui.base.progress import Progress, part, silent
from musicgui.data.calibration import Calibration
from musicgui.data.measurements import Measurements, channels_in_use
from musicgui.data.region import Region, beyond, sides, step_that_fits
from musicgui.data.result import Notice, Result, Scatterer
from musicgui.data.traces import Traces
from musicgui.fit.observer import Observer
from musicgui.imaging.image import Image, coherent, music
from musicgui.imaging.subspace import Subspace, check_rank, has_subspace
from musicgui.notices import word
from musicgui.traces.band import in_band
from musicgui.traces.gates import Gates, gates_for
from musicgui.traces.spectra import transformed
from musicgui.traces.walls import overview, region_for

if TYPE_CHECKING:
    from musicgui.fit.estimate import Estimate
T = TypeVar("T")
_DERIVATIVES = 4  # the least that the fit stores for each value: by a scatterer's position and strength
_SUMS = "matched", "tfm"  # the methods that need no signal subspace


@dataclass(frozen=True, eq=False)
class Outcome:
    """A result, with the steps before it that the views draw, and its findings for the window to word."""

    data: Measurements
    subspaces: list[Subspace]
    fit: "Estimate | None"
    result: Result
    findings: list[Finding]
    scale: Finding | None  # what α rests on
    image: Image  # of which the result's volume is a grid


@dataclass(frozen=True)
class Watcher(Generic[T]):
    """How a caller follows a slow fit. All three are called on the thread that fits."""

    is_due: Callable[[], bool]  # whether to show news now; no image is computed ahead of the fit until it is true
    show: Callable[[T], None]  # takes the image with the scatterers so far, and no fit or findings
    wants_stop: Callable[[], bool]


def _excluded(analysis: Analysis) -> tuple[tuple[int, ...], ...]:
    return analysis.exclude_receivers, analysis.exclude_transmitters, analysis.exclude_frequencies


def from_traces(
    traces: Traces,
    bounds: tuple[float, ...] | None,
    step: float | None,
    analysis: Analysis,
    progress: Progress,
    memo: Memo,
) -> tuple[Measurements, Region, Gates]:
    """What is None of the region follows from the traces."""
    with serial_blas:
        progress(0, "Looking at the traces")
        traces = memo.get("remaining", (traces, _excluded(analysis)), partial(remaining_traces, traces, analysis))
        seen = memo.get("overview", traces, lambda: overview(traces))
        region, chosen = region_for(traces, seen, bounds, step), (analysis.band, analysis.gate)
        inputs = traces, region.bounds, chosen
        gates = memo.get("gates", inputs, lambda: gates_for(traces, region, seen, *chosen, part(progress, 0, 0.2)))
        return memo.get("spectra", gates, lambda: transformed(gates, part(progress, 0.2, 1))), region, gates


def from_sweep(data: Measurements, analysis: Analysis, speed: float | None, memo: Memo) -> Measurements:
    """Keep the values that are in the band, and are not excluded."""
    if analysis.gate:
        raise InputError("A gate is for time traces, but these data are values by frequency. Leave the gate out.")
    inputs = data, analysis.band, speed, _excluded(analysis)
    return memo.get("band", inputs, lambda: in_band(remaining_values(data, analysis), analysis.band, speed))


def rough_grid(region: Region) -> Region:
    """Coarsen the grid until an image on it takes no noticeable time."""
    return Region(region.bounds, step_that_fits(sides(region), region.step, 64**3 if min(region.shape) > 1 else 256**2))


def _image(
    screened: Screened, ranks: list[int], region: Region, analysis: Analysis, progress: Progress, memo: Memo
) -> tuple[Image, Array]:
    """Return the image as a function of position, and its values on the grid."""
    image = image_for(screened.data, screened.subspaces, ranks, analysis)
    inputs = screened, region, analysis.method in _SUMS or ranks, analysis.method, analysis.side
    return image, memo.get("image", inputs, lambda: image.on(region, progress))


def _with_heights(scatterers: list[Scatterer], image: Image) -> list[Scatterer]:
    heights = image.at(np.array([row.position for row in scatterers]))
    return [replace(row, height=float(height)) for row, height in zip(scatterers, heights, strict=True)]


def _peaks(
    screened: Screened, ranks: list[int], image: Image, volume: Array, grid: Region, analysis: Analysis, tick: Progress
) -> list[Scatterer]:
    """List the image's own peaks, for an analysis without a fit."""
    if analysis.method == "tfm" or not ranks:
        return bright_peaks(screened.data, image, volume, grid, analysis.rank)
    if screened.data.timed:  # an array's I_z has long ridges in range, on which any ripple would count as a peak
        tfm = coherent(screened.data)
        return _with_heights(bright_peaks(screened.data, tfm, tfm.on(grid, tick), grid, analysis.rank), image)
    return plain_peaks(image, music(screened.subspaces, ranks, "svd", analysis.side), volume, grid, max(ranks))


def _watched(
    watcher: Watcher[Outcome], draw: Callable[[Progress], Outcome], truth: Array | None, progress: Progress
) -> tuple[Progress, Observer]:
    """Return the fit's callbacks, which show the watcher the image from `draw`, and then each new list of rows."""
    unseen: list[Scatterer] | None = []
    latest = 0.0, "Fitting the model"
    drawn = cache(lambda: draw(lambda *_: progress(*latest)))

    def report(done: float, step: str) -> None:
        nonlocal unseen, latest
        progress(*(latest := (done, step)))
        if unseen is None or not watcher.is_due():
            return
        outcome, region = drawn(), drawn().result.region
        k = outcome.data.k.max()
        rows, unseen = [row for row in unseen if beyond(region, row.position) <= np.pi / k], None
        rows = rows if truth is None else with_errors(rows, truth, k)[0]
        watcher.show(replace(outcome, result=replace(outcome.result, scatterers=rows)))

    def show(rows: list[Scatterer]) -> None:
        nonlocal unseen
        unseen = [Scatterer(position=row.position, sigma=np.zeros(3), confident=False, height=0.0) for row in rows]
        report(*latest)

    return report, Observer(show, watcher.wants_stop)


def _findings(
    screened: Screened, fit: "Estimate | None", found: list[Scatterer], region: Region, analysis: Analysis
) -> list[Finding]:
    """Collect the findings of all steps, in the order in which they are reported."""
    summed = analysis.method in _SUMS
    side = "both" if summed or not screened.subspaces else analysis.side
    wavelengths = sides(region).max() * screened.data.k.max() / (2 * np.pi)
    return [
        *screened.data.findings,
        *screened.findings,
        *[Finding("too_large_to_fit", wavelengths=wavelengths)] * (analysis.fit and not fit),
        *checks.about_setup(screened.data, region, side, not fit or any(row.rival is not None for row in found)),
        *checks.about_subspace(screened.subspaces, analysis.side, fit.rank if fit else 0),
        *[Finding("no_subspace")] * (not screened.subspaces and not summed),
        *[Finding("untruncated")] * analysis.method.endswith("untruncated"),
        *checks.about_scatterers(found, region, screened.data.k),
        *(fit.findings if fit else [Finding("nothing_found")] * (not any(row.confident for row in found))),
    ]


def analyse(
    data: Measurements,
    region: Region,
    analysis: Analysis,
    truth: Array | None = None,
    progress: Progress = silent,
    memo: Memo | None = None,
    calibration: Calibration | None = None,
    watcher: Watcher[Outcome] | None = None,
) -> Outcome:
    """Screen, fit, image and check the data. `truth` holds a simulation's positions, to compare the result with."""
    with (memo or Memo()).lent() as lent:
        work = partial(_analyse, data, region, analysis, truth, lent, calibration, watcher)
        entries = max(math.prod(data.pairs.shape), _DERIVATIVES * data.values.size)
        return abandonable(work, entries, progress, "Decomposing")


def _analyse(
    data: Measurements,
    region: Region,
    analysis: Analysis,
    truth: Array | None,
    memo: Memo,
    calibration: Calibration | None,
    watcher: Watcher[Outcome] | None,
    progress: Progress,
) -> Outcome:
    """Do the work of `analyse`, on a thread that Cancel may abandon."""
    if analysis.fit or calibration is not None:  # the fit takes a while to load, and an image alone needs none of it
        from musicgui.analysis.calibrated import Calibrated, fitted
        from musicgui.fit.estimate import fits
    if analysis.steering.needs_fit:
        requests.check_possible(analysis, data, region, analysis.fit and fits(data, region))
    shape = tuple(max(int(used.sum()), 1) for used in channels_in_use(data))
    if analysis.rank is not None and has_subspace(data):
        check_rank(analysis.rank, [shape], analysis.side)  # before the long work

    def without_fit(progress: Progress) -> Screened:
        """Return the data to image where the fit has not corrected them."""
        if not applied:
            return screened
        other = applied.corrected if analysis.corrected_image else data, analysis.keep_outliers
        return memo.get("shown", other, lambda: screen(*other, progress))

    def draw_early(progress: Progress) -> Outcome:
        """Image the data ahead of the fit: roughly for MUSIC, whose rank the fit may change."""
        shown = without_fit(progress)
        ranks = ranks_for(shown.subspaces, analysis)
        grid = rough_grid(region) if ranks and analysis.method not in _SUMS else region
        image, volume = _image(shown, ranks, grid, analysis, progress, memo)
        result = Result(scatterers=[], rank=max(ranks, default=0), warnings=[], region=grid, volume=volume)
        return Outcome(data, screened.subspaces, None, result, [], None, image)

    with serial_blas:
        given = data, calibration
        applied = None if calibration is None else memo.get("applied", given, lambda: Calibrated.of(data, calibration))
        source = applied.in_phase if applied else data, analysis.keep_outliers
        screened = memo.get("screening", source, lambda: screen(*source, part(progress, 0, 0.2)))
        fit, fitting, imaging = None, part(progress, 0.2, 0.7), part(progress, 0.7, 1)
        if analysis.fit and fits(screened.data, region):
            report, observer = _watched(watcher, draw_early, truth, fitting) if watcher else (fitting, None)
            fit = memo.get(
                "fit",
                (screened, region.bounds, analysis.coupling, analysis.self_calibration, analysis.steering),
                lambda: fitted(screened, region, analysis, applied, report, observer, memo),
                keep=lambda: not (watcher and watcher.wants_stop()),
            )
        if not (fit and analysis.corrected_image):
            shown = without_fit(part(imaging, 0, 0))
        elif corrected := fit.corrected:
            shown = memo.get("corrected", fit, lambda: screen(corrected, True, part(progress, 0.7, 0.8)))
            imaging = part(progress, 0.8, 1)
        else:
            shown = screened
        ranks = ranks_for(shown.subspaces, analysis, fit.rank if fit else 0)
        image, volume = _image(shown, ranks, region, analysis, imaging, memo)
        if fit:
            if not (watcher and watcher.wants_stop()):
                requests.check_count_met(analysis, len(fit.scatterers))
            found = _with_heights([*fit.scatterers, *fit.dismissed], image)
        else:
            found = _peaks(shown, ranks, image, volume, region, analysis, part(progress, 1, 1))
            found = [applied.widened_alone(row, region) for row in found] if applied else found
        found = checks.with_open_heights(found, screened.data, region)
        listed = len(fit.scatterers if fit else found)
        findings = _findings(screened, fit, found[:listed], region, analysis)
    if applied:
        facts = applied.finding.facts | {"rig": remaining_rig(applied.rig, analysis)}
        findings.insert(0, Finding(applied.finding.code, **facts))
    scale = fit.scale if fit else None
    if scale and scale.code == "scale_assumed":  # a simulation is calibrated; a measurement may not be
        findings, scale = ([*findings, scale], scale) if truth is None else (findings, None)
    found, missed = (found, None) if truth is None else with_errors(found, truth, data.k.max())
    notices = [Notice(finding.code, word(finding)) for finding in findings]
    known = fit or applied
    result = Result(
        scatterers=found[:listed],
        rank=max(ranks, default=0),
        warnings=[notice.text for notice in notices],
        notices=notices,
        region=region,
        volume=volume,
        explained=fit.explained if fit else None,
        calibration=word(scale) if scale else "",
        missed=missed,
        rig=remaining_rig(known.rig, analysis) if known and known.rig else None,
        rig_calibration=known.calibration if known else None,
        dismissed=found[listed:],
        steering=analysis.steering,
    )
    return Outcome(data, screened.subspaces, fit, result, findings, scale, image)
