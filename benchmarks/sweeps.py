"""How often the fit of a band is right, with an unknown delay and response."""

from benchmarks.accuracy import seeds
from tests.support import sweeps

CASES = {
    "Turntable, 120 angles": ("turntable", 200, {}),
    "The same, with noise three times the echoes": ("turntable", 100, {"noise": 3}),
    "One incidence, 36 receivers": ("one incidence", 100, {}),
    "40 of 24 × 24 pairs": ("sparse", 100, {}),
    "24 × 16 directions in 3-D": ("matrix", 50, {}),
}


def rows():
    yield "Case", "Runs", "Exactly right", "Coverage", "Median σ", "Delay within 0.3 λ"
    for name, (layout, runs, settings) in CASES.items():
        right, covered, sigma, reported = sweeps.rates(seeds(runs), layout, **settings)
        yield name, runs, f"{right:.0%}", f"{covered:.1%}", f"{sigma:.2g} λ", f"{reported:.0%}"
