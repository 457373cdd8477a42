"""Two scenes on one faulty rig: the first calibrates it for the second."""

from pathlib import Path

import numpy as np

from musicgui import FarField, Region, locate, response_matrix
from validation.cases import Case, Tally
from validation.rigs import Faults, random_scene, spoiled
from validation.scenes import CUBE, K, circle, noisy, scattered_about

FIRST = np.array([[0.8, 0.2, -0.5], [-0.7, 0.6, 0.4], [0.1, -0.9, 0.7]]), [-1.2, -1.5, -1.9]
SECOND = np.array([[-0.4, -0.5, -0.6], [0.6, 0.7, 0.3]]), [-1.1, -2.0]
SAVED, PLANE = Path(__file__).parents[1] / "tests" / "saved" / "calibration-1.json", Region([-1, 1, -1, 1, 0, 0], 0.05)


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
    """The tallies of the second scene, with and without the calibration."""
    tallies = Tally(), Tally()
    for seed in seeds:
        generator = np.random.default_rng([seed, 22])
        calibration = locate(on_rig(*random_scene(generator), faults, seed, 0)[0], CUBE).rig_calibration
        truth, alpha = scattered_about(generator, count, 1.2, 0.4), -generator.uniform(1, 3, count)
        data = on_rig(truth, alpha, Faults(**vars(faults) | {"delta": delta}), seed, 1)[0]
        for tally, given in zip(tallies, ({"calibration": calibration, **settings}, {}), strict=True):
            tally.add(Case(data, CUBE, truth, 0.1), locate(data, CUBE, **given))
    return tallies
