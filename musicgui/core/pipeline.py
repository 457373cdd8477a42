"""From measurements to a result: subspace, image, peaks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from musicgui.core import imaging
from musicgui.core.data import FarField, channels, wavenumbers
from musicgui.core.errors import Array
from musicgui.core.parallel import serial_blas
from musicgui.core.progress import Progress, part, share, silent
from musicgui.core.region import Region
from musicgui.core.result import Result, Scatterer
from musicgui.core.scenario import Search
from musicgui.core.settings import Analysis
from musicgui.core.subspace import Subspace, check_rank, decompose, largest_rank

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
    result: Result


def _decomposed(data: FarField, progress: Progress) -> list[Subspace]:
    each = channels(data)
    return [decompose(channel, share(progress, index, len(each))) for index, channel in enumerate(each)]


def _ranks(subspaces: list[Subspace], analysis: Analysis) -> list[int]:
    if analysis.rank is not None:
        check_rank(analysis.rank, subspaces, analysis.side)
        return [analysis.rank] * len(subspaces)
    return [min(each.rank, largest_rank([each], analysis.side)) for each in subspaces]


def analyse(
    data: FarField, region: Region, analysis: Analysis, progress: Progress = silent, memo: Memo | None = None
) -> Outcome:
    memo = memo or Memo()
    with serial_blas:
        subspaces = memo.get("subspace", data, lambda: _decomposed(data, part(progress, 0, 0.2)))
        ranks = _ranks(subspaces, analysis)
        image = imaging.image(subspaces, ranks, analysis.method, analysis.side)
        volume = memo.get("image", (data, region, ranks), lambda: image.on(region, part(progress, 0.2, 1)))
        peaks = image.peaks(volume, region, max(ranks))
    found = [
        Scatterer(position=p, sigma=np.zeros(3), confident=True, height=h)
        for p, h in zip(peaks, image.at(peaks), strict=True)
    ]
    return Outcome(
        data,
        subspaces,
        Result(scatterers=found, rank=max(ranks), warnings=list(data.notes), region=region, volume=volume),
    )


def _region(data: FarField, region: Region | None) -> Region:
    return region or Search().region(wavenumbers(data), data.observation, data.incidence)


def indicator(data: FarField, region: Region, rank: int | None = None, *, progress: Progress = silent) -> Array:
    """The paper's I_z = 1/‖Qφ_z‖ on the region's grid, as [ix, iy, iz]. Without `rank`, it is estimated."""
    analysis = Analysis(rank)
    with serial_blas:
        subspaces = _decomposed(data, part(progress, 0, 0.2))
        image = imaging.image(subspaces, _ranks(subspaces, analysis), analysis.method, analysis.side)
        return image.on(region, part(progress, 0.2, 1))


def locate(
    data: FarField, region: Region | None = None, rank: int | None = None, *, progress: Progress = silent
) -> Result:
    return analyse(data, _region(data, region), Analysis(rank), progress).result
