"""The first step: each frequency's subspace, and the values that can be trusted."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.findings import Finding
from musicgui.base.parallel import run_all
from musicgui.base.progress import Progress, part, share, silent
from musicgui.data.measurements import Measurements
from musicgui.data.snapshot import Snapshot, snapshots
from musicgui.imaging.outliers import by_angle, screened
from musicgui.imaging.subspace import Subspace, decompose, has_subspace

T = TypeVar("T")

# Entries of a matrix whose frequencies share the cores. A smaller one gains nothing, and a larger one takes so long
# that it must report progress itself.
_SHARED = 32**2, 160**2


@dataclass(frozen=True, eq=False)
class Screened:
    data: Measurements  # without the outliers, unless they are kept
    subspaces: list[Subspace]  # empty if the pairs are too few
    findings: list[Finding]


def _each(work: Callable[[Snapshot, Progress], T], every: list[Snapshot], progress: Progress) -> list[T]:
    found: dict[int, T] = {}
    shared = all(one.complete and _SHARED[0] <= one.values.size <= _SHARED[1] for one in every)

    def one_wave(wave: int) -> None:
        found[wave] = work(every[wave], silent if shared else share(progress, wave, len(every)))

    run_all(one_wave, range(len(every)), progress, "Decomposing", alone=not shared)
    return [found[wave] for wave in range(len(every))]


def screen(data: Measurements, keep_outliers: bool, progress: Progress) -> Screened:
    """Decompose each frequency's matrix, and leave out its gross outliers unless they are to be kept.

    Time traces are not searched for outliers: a directive element's few strong pairs would look like them.
    """
    limits.check_sparsity(int(np.count_nonzero(data.measured)), len(data.k), int(data.measured.any(axis=0).sum()))
    if not has_subspace(data):
        return Screened(data, [], [])
    every = snapshots(data, part(progress, 0, 0))
    if data.timed:
        return Screened(data, _each(decompose, every, progress), [])
    order = by_angle(every[0]) if (data.measured == data.measured[0]).all() else None

    def judged(snapshot: Snapshot, report: Progress) -> tuple[Subspace, Array]:
        subspace, gross = screened(snapshot, report, order)
        return decompose(snapshot, report) if keep_outliers and gross.any() else subspace, gross

    verdicts, dropped = _each(judged, every, progress), np.zeros(data.values.shape, bool)
    for wave, (snapshot, (_, gross)) in enumerate(zip(every, verdicts, strict=True)):
        if gross.any():
            among = np.zeros(data.pairs.shape, bool)
            among[np.ix_(*snapshot.channels)] = gross
            dropped[wave] = data.pairs.pick(among) & data.measured[wave]
    counts = dropped.sum(axis=1).tolist()
    found = [Finding("outliers", counts=counts, k=data.k.tolist(), kept=keep_outliers)] * any(counts)
    trusted = data.changed(values=np.where(dropped, np.nan, data.values)) if found and not keep_outliers else data
    return Screened(trusted, [subspace for subspace, _ in verdicts], found)
