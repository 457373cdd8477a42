"""From measurements to a result: subspace, fit, image, peaks and warnings."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from musicgui.core import diagnostics, imaging
from musicgui.core.data import FarField, channels, measured_shape
from musicgui.core.errors import Array
from musicgui.core.fit import scan
from musicgui.core.fit.estimate import ASSUMED, Estimate, estimate
from musicgui.core.matching import match
from musicgui.core.outliers import screened
from musicgui.core.parallel import serial_blas
from musicgui.core.progress import Progress, part, share, silent
from musicgui.core.region import Region, reach_of, sides
from musicgui.core.result import Result, Scatterer
from musicgui.core.settings import Analysis
from musicgui.core.subspace import Subspace, check_rank, decompose, largest_rank, shapes_of

T = TypeVar("T")


class Memo:
    """The last value of each stage, so that a change redoes only the stages that depend on it."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[object, Any]] = {}

    def get(self, stage: str, inputs: object, compute: Callable[[], T]) -> T:
        if stage not in self._last or self._last[stage][0] != inputs:
            self._last.pop(stage, None)
            self._last[stage] = inputs, compute()
        return self._last[stage][1]


@dataclass(frozen=True, eq=False)
class Outcome:
    """A result, with the stages before it that the views draw."""

    data: FarField
    subspaces: list[Subspace]
    fit: Estimate | None
    result: Result


def screened_subspaces(data: FarField, keep_outliers: bool, progress: Progress) -> tuple[list[Subspace], list[str]]:
    each, subspaces, counts = channels(data), [], []
    for index, channel in enumerate(each):
        subspace, count = screened(channel, share(progress, index, len(each)))
        subspaces.append(decompose(channel, share(progress, index, len(each))) if count and keep_outliers else subspace)
        counts.append(count)
    return subspaces, diagnostics.outliers(counts, each, keep_outliers)


def ranks_for(subspaces: list[Subspace], analysis: Analysis, fit: Estimate | None = None) -> list[int]:
    """The rank at each frequency. The fit's count is a better estimate than the singular values give."""
    if analysis.rank is not None:
        check_rank(analysis.rank, shapes_of(subspaces), analysis.side)
        return [analysis.rank] * len(subspaces)
    return [
        min(fit.count if fit and fit.count else each.rank, largest_rank(shapes_of([each]), analysis.side))
        for each in subspaces
    ]


def plain_peaks(
    image: imaging.Image, music: imaging.Image, volume: Array, region: Region, rank: int
) -> list[Scatterer]:
    """The `rank` highest peaks. One is confident if three quarters of its φ_z, beyond chance, lie in the subspace.

    The standard errors are rough: they take the rest of φ_z for noise, and the peak for a lone one.
    """
    positions = image.peaks(volume, region, rank)
    left = np.mean([len(each.vectors) - each.vectors.shape[1] for each in music.projectors])
    spread = np.mean([len(each.wavevectors) * each.wavevectors.var(axis=0) for each in music.projectors], axis=0)
    reach = reach_of(region, np.array([each.channel.k for each in image.subspaces]))
    found = []
    for position, height, missed in zip(positions, image.at(positions), music.at(positions) ** -2 / left, strict=True):
        sigma = (sides(region) > 0) / np.sqrt(2 * spread / missed + reach**-2)
        found.append(
            Scatterer(position=position + 0.0, sigma=sigma, confident=bool(missed < 0.25), height=float(height))
        )
    return sorted(found, key=lambda each: not each.confident)


def _with_errors(found: list[Scatterer], truth: Array, k: float) -> tuple[list[Scatterer], list[int]]:
    """Each with its distance from the truth, and the indices of the true ones that none matches."""
    rows, columns, apart = match(np.array([each.position for each in found]), truth, np.pi / 2 / k)
    found = list(found)
    for row, column, error in zip(rows.tolist(), columns.tolist(), apart.tolist(), strict=True):
        found[row] = replace(found[row], error=error, match=column)
    return found, sorted(set(range(len(truth))) - set(columns.tolist()))


def _verdicts(fit: Estimate | None, found: list[Scatterer], simulated: bool) -> list[str]:
    warnings = [diagnostics.outside(fit.outside)] if fit and fit.outside else []
    if not any(each.confident for each in found):
        return warnings or [diagnostics.UNEXPLAINED if fit and not fit.point_like else diagnostics.NOTHING]
    if fit and not fit.point_like:
        warnings.append(diagnostics.not_point_like(fit.widening))
    return warnings + [ASSUMED] * bool(fit and fit.calibration == ASSUMED and not simulated)


def analyse(
    data: FarField,
    region: Region,
    analysis: Analysis,
    truth: Array | None = None,
    progress: Progress = silent,
    memo: Memo | None = None,
) -> Outcome:
    memo = memo or Memo()
    check_rank(analysis.rank, [measured_shape(data)], analysis.side)  # before the long work
    with serial_blas:
        source = data, analysis.keep_outliers
        subspaces, notes = memo.get("subspace", source, lambda: screened_subspaces(*source, part(progress, 0, 0.2)))
        ranks = ranks_for(subspaces, analysis)
        each = [subspace.channel for subspace in subspaces]
        k = max(channel.k for channel in each)
        warnings, fit = [*data.notes, *notes], None
        if analysis.fit and math.prod(scan.scan_shape(each, region)) > scan.MOST_CELLS:
            warnings.append(diagnostics.too_large_to_fit(region, k))
        elif analysis.fit:
            inputs = source, region.bounds, analysis.coupling
            fit = memo.get(
                "fit", inputs, lambda: estimate(subspaces, region, analysis.coupling, part(progress, 0.2, 0.7))
            )
            ranks = ranks_for(subspaces, analysis, fit)
        image = imaging.image(subspaces, ranks, analysis.method, analysis.side)
        drawn = source, region, ranks, analysis.method, analysis.side
        volume = memo.get("image", drawn, lambda: image.on(region, part(progress, 0.7, 1)))
        if fit:
            heights = image.at(np.array([one.position for one in fit.scatterers]))
            found = [replace(one, height=float(height)) for one, height in zip(fit.scatterers, heights, strict=True)]
        else:
            music = imaging.image(subspaces, ranks, "svd", analysis.side)
            found = plain_peaks(image, music, volume, region, max(ranks))
        side = "both" if analysis.method == "matched" else analysis.side
        warnings += diagnostics.about_setup(each, region, side)
    warnings += diagnostics.about_subspace(subspaces, analysis.side, fit.count if fit else 0)
    warnings += [diagnostics.UNTRUNCATED] * analysis.method.endswith("untruncated")
    warnings += diagnostics.about_scatterers(found, region, reach_of(region, np.array([k])))
    warnings += _verdicts(fit, found, truth is not None)
    missed = None
    if truth is not None:
        found, missed = _with_errors(found, truth, k)
    result = Result(
        scatterers=found,
        rank=max(ranks),
        warnings=warnings,
        region=region,
        volume=volume,
        explained=fit.explained if fit else None,
        calibration=fit.calibration if fit and not (truth is not None and fit.calibration == ASSUMED) else "",
        missed=missed,
    )
    return Outcome(data, subspaces, fit, result)
