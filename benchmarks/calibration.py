"""A second scene on a rig that a first one calibrated."""

import numpy as np

from validation.calibrations import two_scenes
from validation.rigs import Faults

CASES = {
    "15 %, 20°, 1.5° and 10 λ; three scatterers at δ = 0.1": (Faults(0.15, 20, 1.5, 10, delta=0.1), 3, 0.1),
    "20 %, 30° and three broken channels; one at δ = 3": (Faults(0.2, 30, broken=(0, 0, -1)), 1, 3),
    "Antennas at 4 λ, off by 0.03 λ; two at δ = 0.5": (Faults(stated_distance=4, placement=0.03), 2, 0.5),
}


def rows():
    yield "The rig, and the second scene", "Exactly right", "Coverage", "Median error"
    for name, case in CASES.items():
        tallies = two_scenes(range(40), *case)
        right, covered = ([f"{tally.mean(figure):.0%}" for tally in tallies] for figure in ("right", "covered"))
        errors = [f"{np.median(tally.errors or np.nan):.3f} λ" for tally in tallies]
        yield name, *(f"{calibrated} ({alone})" for calibrated, alone in (right, covered, errors))
