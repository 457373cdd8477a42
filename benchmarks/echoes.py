"""Sweeps and echoes: TFM against its peers, and how `locate` grows with the number of frequencies."""

import time
import tracemalloc
from pathlib import Path

import numpy as np

from benchmarks import tfm_peers
from benchmarks.imaging import against
from benchmarks.timing import fastest, in_turn, seconds
from benchmarks.whole import compared, longest_silence
from musicgui import FarField, Measurements, Region, far_field, locate, read_measurements
from musicgui.analysis.screening import screen
from musicgui.base.progress import silent
from musicgui.imaging.coherent import coherent_on
from musicgui.imaging.image import coherent, music
from musicgui.traces.spectra import spectra
from validation.scenes import FOUR, SAMPLES, K, circle, direct_indicator, grid_points, noisy, sphere

CUBE, SQUARE = Region([-2, 2] * 3, 4 / 30), Region([-2, 2, -2, 2, 0, 0], 0.05)
PINS, ALUMINIUM = SAMPLES / "echoes" / "steel_pins.npz", SAMPLES / "echoes" / "aluminium_3d.mat"
SIMULATED = Path(__file__).parents[1] / "resources" / "examples" / "pins.npz"
BLOCK = [-8, 13, -10, 4, 24, 35]  # in mm
IMAGES = ("the pins", PINS, [-18, 18, 0, 0, 32, 50], 0.1), ("aluminium, 8,256 traces", ALUMINIUM, BLOCK, 0.25)


def tfm_rows():
    if PINS.exists():
        name, traces, bounds = "measured", read_measurements(PINS), np.array([[-18, 18], [0, 0], [32, 50]]) / 1000
    else:
        name, traces, bounds = "simulated", read_measurements(SIMULATED), np.array([[-8, 8], [0, 0], [13, 28]]) / 1000
    region, axes = Region(bounds, 1e-4), [np.linspace(low, high, 256 if high > low else 1) for low, high in bounds]
    points = grid_points(axes)

    def ours():
        return coherent_on(spectra(traces, region), axes).ravel()

    exact = tfm_peers.plain(traces, points)()
    prepared = ("vbeam with jax", tfm_peers.vbeam), ("A plain numba loop", tfm_peers.compiled_loop)
    peers = {peer: work for peer, prepare in prepared if (work := prepare(traces, points))}
    for peer, work in peers.items():
        if np.abs(work() - exact).max() > 0.01 * exact.max():
            raise AssertionError(f"{peer} does not agree with plain delay-and-sum.")
    mine, *others = in_turn(ours, *peers.values())
    times = dict(zip(peers, others, strict=True))

    def difference(image):
        """Only the images' units differ."""
        return f"{np.abs(image * (image @ exact) / (image @ image) - exact).max() / exact.max():.1%}"

    yield f"TFM of the {name} pins, 256², from traces to image", seconds(mine)
    yield "Its largest difference from plain delay-and-sum", difference(ours().astype(float))
    for peer, _ in prepared:
        yield peer, against(times.get(peer), mine)


def image_rows():
    """The image alone, from values that are already transformed, screened and decomposed."""
    for name, path, bounds, step in IMAGES:
        if not path.exists():
            continue
        region = Region(np.array(bounds) / 1000, step / 1000)
        data = spectra(read_measurements(path), region)
        subspaces = screen(data, False, silent).subspaces
        images = {"TFM": coherent(data), "I_z": music(subspaces, [4] * len(subspaces), "svd", "observation")}
        size = " × ".join(str(count) for count in region.shape if count > 1)
        for kind, image in images.items():
            took = fastest(image.on, 3, lambda region=region: (region, silent))
            yield f"{kind} of {name}, {len(data.k)} frequencies, {size}", seconds(took)


def full_matrix(count):
    k, sides = np.linspace(K / 2, K, count), (sphere(24), sphere(16))
    return Measurements(noisy(np.array([far_field(FOUR, -1.5, each, *sides) for each in k]), 0.05, 0), *sides, k)


def turntable(count):
    k, ring = np.linspace(K / 2, K, count), circle(180)
    values = np.array([np.diag(far_field(FOUR * [1, 1, 0], -1.5, each, ring, -ring)) for each in k])
    return Measurements(noisy(values, 0.05, 0), ring, -ring, k, pairs=np.column_stack([np.arange(180)] * 2))


def peak_memory(data, region):
    tracemalloc.start()
    locate(data, region)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def growth_rows(name, scene, region):
    cases = scene(80), scene(800)
    few, many = (fastest(locate, 2, lambda data=data: (data, region)) for data in cases)
    yield compared(f"`locate`, {name}, 800 frequencies against 80: time", many, few)
    few, many = (peak_memory(data, region) for data in cases)
    yield "The same: memory", f"{many:.0f} MB against {few:.0f} MB: {many / few:.2g} ×"
    yield "The longest wait for Cancel at 800", seconds(longest_silence(cases[1], region))


def direct_picture(data):
    started, directions = time.perf_counter(), [side.directions for side in data.sides]
    each = (FarField(data.matrix(wave), *directions, k) for wave, k in enumerate(data.k))
    sum(direct_indicator(one, CUBE.axes, len(FOUR)) ** -2 for one in each)
    return time.perf_counter() - started


def rows():
    yield "Case", "Measured"
    yield from tfm_rows()
    yield from image_rows()
    data = full_matrix(201)
    mine = fastest(lambda: locate(data, CUBE), 2)
    yield compared("All of `locate`, 24 × 16 × 201 × 31³, against the direct picture alone", mine, direct_picture(data))
    yield from growth_rows("24 × 16 × 31³", full_matrix, CUBE)
    yield from growth_rows("a turntable of 180 angles, 81²", turntable, SQUARE)
    if ALUMINIUM.exists():
        region = Region(np.array(BLOCK) / 1000, 5e-4)
        silence = longest_silence(read_measurements(ALUMINIUM), region)
        yield "The longest wait for Cancel, 8,256 traces in 3-D", seconds(silence)
