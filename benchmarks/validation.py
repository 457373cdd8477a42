"""The validation set: every simulated family and every sample with a known answer, in one table."""

import multiprocessing
import os
import resource
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.timing import seconds
from musicgui import locate
from validation.cases import Tally
from validation.measured import MEASURED, SIMULATED
from validation.simulated import FAMILIES

FIRST_SEED = 40_000  # far from the seeds that the fit was developed on
SAMPLES = MEASURED | SIMULATED


def _tallied(name):
    """The tally of one row, the processor time of a scene, and this process's peak memory in bytes."""
    family, runs = FAMILIES.get(name) or (lambda seed: SAMPLES[name].case(), 1)
    tally, spent = Tally(), 0
    for case in map(family, range(FIRST_SEED, FIRST_SEED + runs)):
        started = time.process_time()
        result = locate(case.data, case.region, **case.options)
        spent += time.process_time() - started
        tally.add(case, result)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return tally, spent / runs, peak * (1 if sys.platform == "darwin" else 1024)


def _against_no_fit(sample):
    """How many times as long `musicgui locate` takes with the fit as without it, each as a whole process."""
    times = []
    for flags in ([], ["--no-fit"]):
        started = time.perf_counter()
        command = [sys.executable, "-m", "musicgui", "locate", str(sample.path), *sample.flags, *flags]
        subprocess.run(command, check=True, capture_output=True)
        times.append(time.perf_counter() - started)
    return f"{times[0] / times[1]:.1f} ×"


def _row(name, tally, spent, memory):
    shares = [tally.mean(figure) for figure in ("right", "found", "covered", "alpha_covered", "reported")]
    right, found, *others = ("" if np.isnan(share) else f"{share:.1%}" for share in shares)
    return (
        name,
        len(tally.right),
        right,
        found,
        sum(tally.false),
        *others,
        f"{tally.error_over_bound:.2f}" if tally.over_bound else "",
        seconds(spent),
        f"{memory / 1e6:.0f} MB",
    )


def rows():
    yield (
        "Case",
        "Scenes",
        "Right",
        "Found",
        "False",
        "Coverage",
        "Of α",
        "Named",
        "Over the bound",
        "Time",
        "Memory",
        "Over `--no-fit`",
    )
    samples = [name for name, sample in SAMPLES.items() if sample.path.exists()]
    os.environ["OMP_NUM_THREADS"] = "1"  # each row has a process of its own, so that its memory can be told
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        measured = pool.map(_tallied, [*FAMILIES, *samples])
        for name in FAMILIES:
            yield *_row(name, *next(measured)), ""
        measured = list(measured)
    del os.environ["OMP_NUM_THREADS"]
    for name, figures in zip(samples, measured, strict=True):
        yield *_row(name, *figures), _against_no_fit(SAMPLES[name])
