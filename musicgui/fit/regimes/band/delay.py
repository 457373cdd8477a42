"""The delay of a sweep, which must be known before any scatterer can come into focus."""

import numpy as np
from scipy import fft

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks
from musicgui.fit.problem import Problem
from musicgui.fit.regimes.separate.scanner import Scanner
from musicgui.fit.residual import Residual
from musicgui.fit.state import empty_fit
from musicgui.imaging.matched import matched_at


def _best_delay(k: Array, amplitudes: Array) -> tuple[float, float]:
    """For amplitudes [k, place]: the delay that sums one place's best, and the power of that sum."""
    order = np.argsort(k)
    k, amplitudes, gaps = k[order], amplitudes[order], np.diff(np.unique(k))
    period, count = 2 * np.pi / np.median(gaps), min(fft.next_fast_len(int(6 * np.ptp(k) / np.median(gaps))), 2**15)
    delays = (np.arange(count) / count + 0.25) % 1 * period - 0.25 * period  # a cable is seldom negative
    if np.abs(k - k[0] - np.median(gaps) * np.arange(len(k))).max() < 0.02 * np.median(gaps):
        sums = np.abs(fft.fft(amplitudes, count, axis=0)).max(axis=1)
    else:
        parts = blocks(count, 2**20 // len(k))
        sums = np.concatenate([np.abs(np.exp(-1j * np.outer(delays[at], k)) @ amplitudes).max(axis=1) for at in parts])
    return float(delays[sums.argmax()]), float(sums.max() ** 2 / len(k))


def sharpest_delay(problem: Problem) -> tuple[float, float]:
    """The delay that focuses best, and the power of its highest peak.

    A few frequencies, each alone, show the peaks whatever the delay. Their phases over the band then give it.
    """
    few = problem.at_frequencies(problem.spread_over_band(8))
    places = Scanner(few, problem.region).scan(Residual(empty_fit(few, 0 * few.scales, False)))
    values = Residual(empty_fit(problem, 0 * problem.scales, False)).as_data
    return _best_delay(problem.k, matched_at(values, places))
