"""How often the fit is right, over many seeds that the tests do not use."""

from musicgui import locate, read_measurements
from tests.support import accuracy
from tests.support.scenes import CYLINDERS, SAMPLES, TANK, at_frequency, confident, worst_error


def seeds(count):
    return range(20_000, 20_000 + count)


def rows():
    yield "Case", "Runs", "Measured"
    found, false = accuracy.paper(seeds(50))
    yield (
        "The paper's 11 settings at δ = 0.2, without k = 3π and 4π",
        550,
        f"{found:.1%} found; {false:.3f} false a run",
    )
    for name, case in (
        ("2 to 5 strongly coupled scatterers, N = 32, δ = 0.1", accuracy.coupled),
        ("The same with antennas 3 to 10 λ away", accuracy.near_field),
    ):
        right, ratio, covered, alpha = case(seeds(300))
        errors = f"error {ratio:.2f} × the Cramér–Rao bound; coverage {covered:.1%}; α within {alpha:.1%}"
        yield name, 300, f"{right:.1%} right; {errors}"
    yield "A pair λ/10 apart, N = 48, δ = 0.05", 100, f"{accuracy.close_pair(seeds(100)):.1%} split"
    yield "Pure noise, at scales from 1e-12 to 1e12", 1000, f"{accuracy.pure_noise(seeds(1000)):.1%} alarms"
    yield "One scatterer 30 dB under another, δ = 0.02", 100, f"{accuracy.weak_beside_strong(seeds(100)):.1%} right"
    for spoiled, name in (
        (False, "1 to 5 small spheres"),
        (True, "The same, a fifth missing and the gain unknown"),
    ):
        right, covered = accuracy.finite_spheres(seeds(60), spoiled)
        yield name, 60, f"{right:.1%} right; coverage {covered:.1%}"
    yield "20 scatterers, N = 128, δ = 0.05", 10, f"{accuracy.twenty(seeds(10)):.1%} right"
    if (path := SAMPLES / "fresnel" / "twodielTM_8f.txt").exists():
        data = read_measurements(path)
        found = [confident(locate(at_frequency(data, index), TANK)) for index in range(len(data.k))]
        counts, error = sorted(set(map(len, found))), max(worst_error(each, CYLINDERS) for each in found)
        yield "Two cylinders, measured at each of 1 to 8 GHz", 8, f"{counts} confident, within {1000 * error:.2f} mm"
