"""Rates over a study's trials, with 95 % confidence intervals."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaincinv, stdtrit

from musicgui._version import __version__
from musicgui.base.arrays import Array
from musicgui.project.files.study_file import Setting, Study, value_text
from musicgui.studies.trials import Row

QUANTITIES = {"found": "Share found", "false": "False per trial", "rms_error": "RMS position error"}
_Z = 1.96


class Interval(NamedTuple):
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Rates:
    setting: Setting
    method: str
    rows: list[Row]  # of the trials that ran
    failed: int
    scatterers: int
    intervals: dict[str, Interval]  # by quantity; without those that there is nothing to say of
    bound: float | None

    def worst(self) -> Row:
        return max(self.rows, key=lambda row: (row.false - row.found, row.rms_error or 0))


def _share(found: Array, scatterers: int) -> Interval:
    """Wilson's interval. One trial's scatterers are not independent, so the spread over trials sets their weight."""
    shares = found / scatterers
    p, count = float(shares.mean()), float(len(found))
    if shares.var():
        count *= min(p * (1 - p) / shares.var(), scatterers)
    middle, half = p + _Z**2 / (2 * count), _Z * np.sqrt(p * (1 - p) / count + _Z**2 / (4 * count**2))
    return Interval(
        p, max(min((middle - half) / (1 + _Z**2 / count), p), 0), min(max((middle + half) / (1 + _Z**2 / count), p), 1)
    )


def _count(false: Array) -> Interval:
    """Garwood's exact interval for a Poisson rate."""
    total = int(false.sum())
    return Interval(
        *(
            float(each) / len(false)
            for each in (total, gammaincinv(total, 0.025) if total else 0, gammaincinv(total + 1, 0.975))
        )
    )


def _root_mean(squares: Array, weights: Array) -> Interval:
    """Student's interval for the logarithm of the mean square, with trials as the independent units."""
    mean, count = float(np.average(squares, weights=weights)), len(squares)
    if count < 2 or not mean:
        return Interval(*[np.sqrt(mean)] * 3)
    error = np.linalg.norm(weights * (squares - mean)) / weights.sum() * np.sqrt(count / (count - 1))
    factor = np.exp(stdtrit(count - 1, 0.975) * error / mean / 2)
    return Interval(*(float(np.sqrt(mean) * each) for each in (1, 1 / factor, factor)))


def summarise(study: Study, rows: Iterable[Row]) -> list[Rates]:
    """In the study's order, for the settings that have rows."""
    groups = defaultdict(list)
    for row in rows:
        groups[row.setting, study.methods.index(row.method)].append(row)
    rates = []
    for (setting, method), group in sorted(groups.items()):
        ran = sorted((row for row in group if not row.failure), key=lambda row: row.trial)
        scatterers = int(study.values_at(setting).get("scatterers.count", len(study.scenario.scene.scatterers)))
        intervals, bound = {}, None
        if ran:
            intervals["found"] = _share(np.array([row.found for row in ran]), scatterers)
            intervals["false"] = _count(np.array([row.false for row in ran]))
        if hits := [row for row in ran if row.found]:
            weights = np.array([row.found for row in hits])
            intervals["rms_error"] = _root_mean(np.array([row.rms_error for row in hits]) ** 2, weights)
            if hits[0].bound is not None:
                bound = _root_mean(np.array([row.bound for row in hits]) ** 2, weights).value
        rates.append(Rates(setting, study.methods[method], ran, len(group) - len(ran), scatterers, intervals, bound))
    return rates


def as_records(study: Study, rates: list[Rates]) -> list[dict[str, Any]]:
    records = []
    for each in rates:
        record = study.values_at(each.setting) | {
            "method": each.method,
            "trials": len(each.rows),
            "failed": each.failed,
        }
        for name in QUANTITIES:
            record |= zip((name, f"{name}_low", f"{name}_high"), each.intervals.get(name, [None] * 3), strict=True)
        records.append(record | {"bound": each.bound})
    return records


def as_table(study: Study, rates: list[Rates]) -> list[list[str]]:
    """For people; the first row holds the titles."""

    def cell(interval: Interval | None, style: str) -> str:
        return "{} ({} to {})".format(*(format(each, style) for each in interval)) if interval else ""

    table = [[*study.vary, "Method", "Trials", *QUANTITIES.values(), "Cramér–Rao bound"]]
    for each in rates:
        trials = f"{len(each.rows)}" + f" + {each.failed} failed" * bool(each.failed)
        cells = [
            cell(each.intervals.get(name), style) for name, style in zip(QUANTITIES, (".2f", ".2f", ".2g"), strict=True)
        ]
        values = [value_text(value).replace('"', "") for value in study.values_at(each.setting).values()]
        table.append([*values, each.method, trials, *cells, "" if each.bound is None else f"{each.bound:.2g}"])
    return table


def about_failures(rows: Iterable[Row]) -> str:
    """Empty if there are none that running again would retry."""
    failed = {(row.setting, row.trial): row.failure for row in rows if row.failure and row.version == __version__}
    return (
        f"{len(failed)} trials failed, and running again retries them. The first: {failed[min(failed)]}"
        if failed
        else ""
    )
