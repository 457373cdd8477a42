"""How often the fit is right on rigs with faults, on bodies and with few directions."""

from benchmarks.accuracy import seeds
from tests.support import rigs

RUNS = 100


def rows():
    yield "Case", "Exactly right", "Coverage", "Median σ", "Fault reported"
    for name, faults in {"No fault": rigs.Faults(), **rigs.RIGS}.items():
        runs = 5 * RUNS if name.startswith("Pointing") else RUNS  # a scene's errors are mostly one rotation
        right, covered, sigma, reported = rigs.faulty_rig(seeds(runs), faults)
        yield name, f"{100 * right:.3g}%", f"{covered:.1%}", f"{sigma:.2g} λ", f"{reported:.0%}"
    right, covered, sigma, _ = rigs.bodies(seeds(RUNS))
    yield "Soft, hard and penetrable spheres, ka from 0.3 to 2", f"{right:.0%}", f"{covered:.1%}", f"{sigma:.2g} λ", ""
    true, listed = rigs.few_directions(seeds(RUNS))
    yield (
        "10 to 13 directions",
        f"{true:.1%} of the confident are true; {listed:.0%} of the true confident",
        *[""] * 3,
    )
