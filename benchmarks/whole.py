"""Whole tasks, each against its yardstick."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.imaging import BOX, GENERATOR, new_data, new_region, ours
from benchmarks.timing import fastest, in_turn, seconds
from musicgui import Region, far_field, locate, write_far_field
from validation.rigs import Faults, random_scene, spoiled
from validation.scenes import CUBE, K, measured, sphere


def run(*arguments):
    return subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True, text=True).stdout


def longest_silence(data, region):
    """Cancel takes effect at the next report of progress."""
    reports = [time.perf_counter()]
    locate(data, region, progress=lambda *_: reports.append(time.perf_counter()))
    return np.diff([*reports, time.perf_counter()]).max()


def compared(name, mine, yardstick):
    return name, f"{seconds(mine)} against {seconds(yardstick)}: {mine / yardstick:.2g} ×"


def rough_rig():
    """The same ten scenes, with and without the faults."""
    cases = []
    for faults in (Faults(0.15, 20, 1.5, 10, delta=0.1), Faults(delta=0.1)):
        generators = map(np.random.default_rng, range(10))
        cases.append([spoiled(*random_scene(each), faults, each)[0] for each in generators])
    rough, ideal = (fastest(lambda data=data: [locate(each, CUBE) for each in data], 2) / 10 for data in cases)
    yield compared("`locate` on a rough rig, 40 × 32 directions, against an ideal one", rough, ideal)
    yield "The longest wait for Cancel there", seconds(max(longest_silence(each, CUBE) for each in cases[0]))


def large_matrix():
    silence = longest_silence(new_data(1024, 6), Region(BOX, 0.5))
    yield "The longest wait for Cancel, N = 1,024", seconds(silence)


def rows():
    yield "Case", "Measured"
    mine = fastest(locate, 5, lambda: (new_data(64, 6), new_region(BOX, 0.1)))
    yield compared("All of `locate`, 201³, N = 64, six scatterers, against `indicator`", mine, ours(64, 6))
    yield from rough_rig()
    positions, directions = GENERATOR.uniform(-10, 10, (2000, 3)), sphere(256)
    matrix, sides = (GENERATOR.normal(size=(2000, 2 * columns)).view(complex) for columns in (2000, 256))
    times = in_turn(lambda: far_field(positions, 2, K, directions, directions), lambda: np.linalg.solve(matrix, sides))
    yield compared("The forward model, 2,000 scatterers, N = 256, against one dense solve", *times)
    with tempfile.TemporaryDirectory() as folder:
        write_far_field(
            path := Path(folder) / "small.csv", measured(observation=sphere(16), incidence=sphere(12), delta=0.01)
        )
        listing = "import sys; from musicgui.cli import main; main(['locate', sys.argv[1]]); print(*sys.modules)"
        loaded = run("-c", listing, path).splitlines()[-1].split()
        used = [name for name in loaded if name.startswith("scipy.") and name.count(".") == 1 and "._" not in name]
        imports = f"import numpy, {', '.join(used)}"
        times = in_turn(lambda: run("-m", "musicgui", "locate", path), lambda: run("-c", imports))
    yield compared("`musicgui locate` on a small CSV, against importing numpy and scipy", *times)
    silence = max(longest_silence(new_data(count, 6), Region(BOX, 20 / 511)) for count in (64, 256))
    yield "The longest wait for Cancel, 512³, N = 64 and 256", seconds(silence)
    yield from large_matrix()
