"""Reading large tables."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

from benchmarks.timing import fastest, seconds
from benchmarks.whole import compared
from musicgui import Antennas, InputError, Measurements, read_measurements, write_far_field
from validation.scenes import circle, measured, sphere


def peak_memory(path):
    tracemalloc.start()
    read_measurements(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def refuse(path):
    try:
        read_measurements(path)
    except InputError:
        return
    raise AssertionError("a bad file was read")


def rows():
    yield "Case", "Measured"
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder) / "small.csv", Path(folder) / "large.csv"
        for path, count in ((small, 100), (large, 1000)):
            write_far_field(path, measured(observation=sphere(1000), incidence=sphere(count), delta=0.1))
        mine = fastest(lambda: read_measurements(large), 3)
        yield compared(
            "A million rows, against `numpy.loadtxt`",
            mine,
            fastest(lambda: np.loadtxt(large, delimiter=",", skiprows=1), 3),
        )
        yield compared("Ten times the rows: time", mine, fastest(lambda: read_measurements(small)))
        most, least = peak_memory(large), peak_memory(small)
        yield (
            "Ten times the rows: memory",
            f"{most / 1e6:.0f} MB against {least / 1e6:.0f} MB: {most / least:.2g} ×",
        )
        with large.open("a") as stream:
            stream.write("1,word\n")
        yield "The message for a fault after a million rows", seconds(fastest(lambda: refuse(large), 2))
        ring, pairs = Antennas(3 * circle(720)), np.repeat(np.arange(720), 2).reshape(-1, 2)
        values = np.random.default_rng(0).normal(size=(801, 720)) + 1j
        write_far_field(large, Measurements(values, ring, ring, np.linspace(1, 9, 801), pairs=pairs))
        held = read_measurements(large).values.nbytes
        yield (
            "Backscatter, 720 angles at 801 frequencies: memory",
            f"{held / 1e6:.0f} MB, and {peak_memory(large) / 1e6:.0f} MB while reading",
        )
