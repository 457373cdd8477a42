"""Reading large tables."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

from benchmarks.timing import fastest, seconds
from benchmarks.whole import compared
from musicgui import InputError, read_far_field, write_far_field
from tests.scenes import measured, sphere


def peak_memory(path):
    tracemalloc.start()
    read_far_field(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def refuse(path):
    try:
        read_far_field(path)
    except InputError:
        return
    raise AssertionError("a bad file was read")


def rows():
    yield "Case", "Target", "Measured"
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder) / "small.csv", Path(folder) / "large.csv"
        for path, count in ((small, 100), (large, 1000)):
            write_far_field(path, measured(observation=sphere(1000), incidence=sphere(count), delta=0.1))
        mine = fastest(lambda: read_far_field(large), 3)
        yield compared(
            "A million rows",
            "3 × `numpy.loadtxt`",
            mine,
            fastest(lambda: np.loadtxt(large, delimiter=",", skiprows=1), 3),
        )
        yield compared("Ten times the rows: time", "12 ×", mine, fastest(lambda: read_far_field(small)))
        most, least = peak_memory(large), peak_memory(small)
        yield (
            "Ten times the rows: memory",
            "12 ×",
            f"{most / 1e6:.0f} MB against {least / 1e6:.0f} MB: {most / least:.2g} ×",
        )
        with large.open("a") as stream:
            stream.write("1,word\n")
        yield "The message for a fault after a million rows", "5 s", seconds(fastest(lambda: refuse(large), 2))
