"""Rates over a study's trials, with 95 % confidence intervals."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaincinv, stdtrit

from musicgui._version import __version__
from musicgui.base.arrays import Array
from musicgui.project.files.study_file import GridPoint, Study, value_text
from musicgui.studies.trials import Row

QUANTITIES = {"found": "Share found", "false": "False per trial", "rms_error": "RMS position error"}
_Z = 1.96


class Interval(NamedTuple):
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Rates:
    setting: GridPoint
    method: str
    rows: list[Row]  # of the trials that ran
    failed: int
    scatterers: int
    intervals: dict[str, Interval]  # by quantity; without those that there is nothing to say of
    bound: float | None

    def worst(self) -> Row:
        return max(self.rows, key=lambda row: (row.false - row.found, row.rms_error or 0))


def _wilson_interval(found: Array, scatterers: int) -> Interval:
    """Give Wilson's interval, with an effective sample size, since one trial's scatterers are not independent."""
    shares = found / scatterers
    p, count = float(shares.mean()), float(len(found))
    if shares.var():
        count *= min(p * (1 - p) / shares.var(), scatterers)
    middle, half = p + _Z**2 / (2 * count), _Z * np.sqrt(p * (1 - p) / count + _Z**2 / (4 * count**2))
    low, high = (middle - half) / (1 + _Z**2 / count), (middle + half) / (1 + _Z**2 / count)
    return Interval(p, max(min(low, p), 0), min(max(high, p), 1))


def _poisson_interval(false: Array) -> Interval:
    """Give Garwood's exact interval for a Poisson rate."""
    total = int(false.sum())
    low, high = gammaincinv(total, 0.025) if total else 0, gammaincinv(total + 1, 0.975)
    return Interval(*(float(count) / len(false) for count in (total, low, high)))


def _rms_interval(squares: Array, weights: Array) -> Interval:
    """Give Student's interval for the logarithm of the mean square, with trials as the independent units."""
    mean, count = float(np.average(squares, weights=weights)), len(squares)
    if count < 2 or not mean:
        return Interval(*[np.sqrt(mean)] * 3)
    error = np.linalg.norm(weights * (squares - mean)) / weights.sum() * np.sqrt(count / (count - 1))
    factor = np.exp(stdtrit(count - 1, 0.975) * error / mean / 2)
    return Interval(*(float(np.sqrt(mean) * scale) for scale in (1, 1 / factor, factor)))


def summarise(study: Study, rows: Iterable[Row]) -> list[Rates]:
    """Compute the rates of each grid point and method that has rows, in the study's order."""
    groups = defaultdict(list)
    for row in rows:
        groups[row.setting, study.methods.index(row.method)].append(row)
    rates = []
    for (setting, method), group in sorted(groups.items()):
        ran = sorted((row for row in group if not row.failure), key=lambda row: row.trial)
        scatterers = int(study.values_at(setting).get("scatterers.count", len(study.scenario.scene.scatterers)))
        intervals, bound = {}, None
        if ran:
            intervals["found"] = _wilson_interval(np.array([row.found for row in ran]), scatterers)
            intervals["false"] = _poisson_interval(np.array([row.false for row in ran]))
        if hits := [row for row in ran if row.found]:
            weights = np.array([row.found for row in hits])
            intervals["rms_error"] = _rms_interval(np.array([row.rms_error for row in hits]) ** 2, weights)
            if hits[0].bound is not None:
                bound = _rms_interval(np.array([row.bound for row in hits]) ** 2, weights).value
        rates.append(Rates(setting, study.methods[method], ran, len(group) - len(ran), scatterers, intervals, bound))
    return rates


def as_records(study: Study, rates: list[Rates]) -> list[dict[str, Any]]:
    records = []
    for rate in rates:
        record = study.values_at(rate.setting) | {"method": rate.method}
        record |= {"trials": len(rate.rows), "failed": rate.failed}
        for name in QUANTITIES:
            record |= zip((name, f"{name}_low", f"{name}_high"), rate.intervals.get(name, [None] * 3), strict=True)
        records.append(record | {"bound": rate.bound})
    return records


def as_table(study: Study, rates: list[Rates]) -> list[list[str]]:
    """Write the rates as cells of text, with the titles in the first row."""

    def cell(interval: Interval | None, style: str) -> str:
        return "{} ({} to {})".format(*(format(number, style) for number in interval)) if interval else ""

    table = [[*study.vary, "Method", "Trials", *QUANTITIES.values(), "Cramér–Rao bound"]]
    for rate in rates:
        trials = f"{len(rate.rows)}" + f" + {rate.failed} failed" * bool(rate.failed)
        cells = [cell(rate.intervals.get(name), ".2g" if name == "rms_error" else ".2f") for name in QUANTITIES]
        values = [value_text(value).replace('"', "") for value in study.values_at(rate.setting).values()]
        table.append([*values, rate.method, trials, *cells, "" if rate.bound is None else f"{rate.bound:.2g}"])
    return table


def about_failures(rows: Iterable[Row]) -> str:
    """Describe the failed trials that running again would retry; empty if there are none."""
    failed = {(row.setting, row.trial): row.failure for row in rows if row.failure and row.version == __version__}
    if not failed:
        return ""
    return f"{len(failed)} trials failed, and running again retries them. The first: {failed[min(failed)]}"
