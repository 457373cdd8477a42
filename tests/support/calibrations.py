"""Two scenes on one faulty rig: the first calibrates it for the second."""

from pathlib import Path

import numpy as np

from musicgui import FarField, Region, locate, response_matrix
from tests.support.accuracy import CUBE, scattered_about
from tests.support.rigs import Faults, Tally, random_scene, spoiled
from tests.support.scenes import K, circle, noisy

FIRST = np.array([[0.8, 0.2, -0.5], [-0.7, 0.6, 0.4], [0.1, -0.9, 0.7]]), [-1.2, -1.5, -1.9]
SECOND = np.array([[-0.4, -0.5, -0.6], [0.6, 0.7, 0.3]]), [-1.1, -2.0]
SAVED, PLANE = Path(__file__).parents[1] / "saved" / "calibration-1.json", Region([-1, 1, -1, 1, 0, 0], 0.05)


def on_saved_rig():
    """Another scene on the rig that `SAVED` was learnt from, whose fifth receiver is dead."""
    gains = np.exp(0.2 * np.cos(2 * np.arange(12)) + 0.4j * np.sin(3 * np.arange(12))) * (np.arange(12) != 4)
    values = response_matrix([[-0.2, -0.5, 0], [0.5, 0.3, 0]], [-1.1, -1.7], K, circle(12), circle(12))
    return FarField(noisy(values * gains[:, None], 0.02, 2), circle(12), circle(12), K)


def on_rig(truth, alpha, faults, seed, scene):
    """The faults follow from `seed` alone, and each `scene` has its own noise."""
    data, broken = spoiled(truth, alpha, Faults(**vars(faults) | {"delta": 0}), np.random.default_rng([seed, 20]))
    generator = np.random.default_rng([seed, 21, scene])
    noise = generator.uniform(-1, 1, (*data.values.shape, 2)) @ [1, 1j]
    data.values[...] += faults.delta * np.abs(data.values).max() * noise
    return data, broken


def two_scenes(seeds, faults, count, delta, **settings):
    """For the second scene, with and without the calibration: as `Tally.rates`, and then the median error."""
    tallies, errors = (Tally(), Tally()), ([], [])
    for seed in seeds:
        generator = np.random.default_rng([seed, 22])
        calibration = locate(on_rig(*random_scene(generator), faults, seed, 0)[0], CUBE).rig_calibration
        truth, alpha = scattered_about(generator, count, 1.2, 0.4), -generator.uniform(1, 3, count)
        data = on_rig(truth, alpha, Faults(**vars(faults) | {"delta": delta}), seed, 1)[0]
        for tally, each, given in zip(tallies, errors, ({"calibration": calibration, **settings}, {}), strict=True):
            tally.add(result := locate(data, CUBE, truth=truth, **given), truth, 0.1)
            each += [found.error for found in result.scatterers if found.error is not None]
    return [(*tally.rates()[:3], np.median(each or np.nan)) for tally, each in zip(tallies, errors, strict=True)]
