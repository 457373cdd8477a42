"""How often the fit is right, over many seeds."""

from musicgui import locate, read_far_field
from tests import accuracy
from tests.scenes import CYLINDERS, SAMPLES, TANK, confident, worst_error


def rows():
    yield "Case", "Runs", "Target", "Measured"
    found, false = accuracy.paper(100)
    name = "The paper's 11 settings at δ = 0.2, without k = 3π and 4π"
    yield name, 1100, "97 % found; under 0.1 false a run", f"{found:.1%}; {false:.3f}"
    right, ratio, covered, alpha = accuracy.coupled(500)
    yield "2 to 5 strongly coupled scatterers, N = 32, δ = 0.1: the count", 500, "97 % right", f"{right:.1%}"
    yield "The same: position error over the Cramér–Rao bound", 500, "under 1.2", f"{ratio:.2f}"
    yield "The same: coverage of 95 % intervals", 500, "90 to 99 %", f"{covered:.1%}"
    yield "The same: median error of α", 500, "under 5 %", f"{alpha:.1%}"
    yield "A pair λ/10 apart, N = 48, δ = 0.05", 200, "90 % split", f"{accuracy.close_pair(200):.1%}"
    yield "Pure noise, at scales from 1e-12 to 1e12", 1000, "under 2 % alarms", f"{accuracy.pure_noise(1000):.1%}"
    yield (
        "One scatterer 30 dB under another, δ = 0.02",
        200,
        "both confident",
        f"{accuracy.weak_beside_strong(200):.1%}",
    )
    for spoiled, name in (
        (False, "1 to 5 finite spheres"),
        (True, "The same, with a fifth missing and an unknown gain"),
    ):
        right, covered = accuracy.finite_spheres(100, spoiled)
        yield name, 100, "exactly those, within 0.03 λ", f"{right:.1%}; intervals cover {covered:.1%}"
    yield "20 scatterers, N = 128, δ = 0.05", 20, "all found", f"{accuracy.twenty(20):.1%}"
    if (path := SAMPLES / "two_cylinders_measured.csv").exists():
        found = confident(locate(read_far_field(path), TANK))
        error = 1000 * worst_error(found, CYLINDERS)
        yield "Two cylinders, measured at 2 GHz", 1, "exactly two, within 3 mm", f"{len(found)}, within {error:.1f} mm"
