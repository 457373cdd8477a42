"""Sweeps whose rates the manual states. They are simulated without the product."""

import numpy as np
from scipy.spatial.distance import pdist

from musicgui import Measurements, Region
from validation.scenes import CUBE, K, circle, scattered_about, sphere

DISC = Region([-3, 3, -3, 3, 0, 0], 0.1)


def band(count=31, width=0.2):
    return K * np.linspace(1 - width, 1 + width, count)


def echoes(truth, strengths, k, observation, incidence):
    """Foldy–Lax for each row of the two lists of directions, as [k, pair]. `strengths` is g, as [k, scatterer]."""
    apart = np.linalg.norm(truth[:, None] - truth, axis=2) + np.eye(len(truth))
    k = k[:, None, None]
    between = np.exp(1j * k * apart) / (4 * np.pi * apart) * (1 - np.eye(len(truth)))
    sources = np.linalg.solve(np.eye(len(truth)) / strengths[:, None] - between, np.exp(1j * k * (truth @ incidence.T)))
    return np.sum(np.exp(-1j * k * (truth @ observation.T)) * sources, axis=1)


def on_the_table(generator, count):
    while True:
        truth = generator.uniform(-2.5, 2.5, (count, 3)) * [1, 1, 0]
        if pdist(truth).min() > 0.6:
            return truth


def points(generator, count, k):
    return 1 / (-generator.uniform(1, 4, count) - 1j * k[:, None] / (4 * np.pi))


def instrument(generator, k, delay):
    """An unknown gain, a slope and a ripple in level and phase, and the delay."""
    u = np.linspace(-1, 1, len(k))
    ripples = [0.2 * np.cos(generator.uniform(2, 7) * u + generator.uniform(0, 7)) for _ in range(2)]
    gain = generator.normal() + 7j * generator.random()
    return np.exp(gain + generator.uniform(-0.4, 0.4) * u + ripples[0] + 1j * ripples[1] + 1j * k * delay)[:, None]


def with_noise(values, share, generator):
    """`share` is of the root mean square."""
    noise = generator.normal(size=(*values.shape, 2)) @ [1, 1j]
    return values + share * np.sqrt(np.mean(np.abs(values) ** 2) / 2) * noise


PAIRS = {
    "turntable": lambda generator: (circle(120), -circle(120), np.tile(np.arange(120), (2, 1)).T),
    "one incidence": lambda generator: (circle(36), circle(1), np.argwhere(np.ones((36, 1)))),
    "sparse": lambda generator: (circle(24), circle(24), generator.permutation(np.argwhere(np.ones((24, 24))))[:40]),
    "matrix": lambda generator: (sphere(24), sphere(16), np.argwhere(np.ones((24, 16)))),
}


def swept(seed, layout="turntable", k=None, noise=0.2, ideal=False, strengths=points):
    """The data, the region, the true positions and the delay."""
    generator, k = np.random.default_rng([seed, 13]), band() if k is None else k
    count = generator.integers(2, 6)
    truth = scattered_about(generator, count, 1.2, 0.6) if layout == "matrix" else on_the_table(generator, count)
    observation, incidence, pairs = PAIRS[layout](generator)
    values = echoes(truth, strengths(generator, len(truth), k), k, observation[pairs[:, 0]], incidence[pairs[:, 1]])
    delay = 0 if ideal else generator.uniform(0.5, 6)
    values = with_noise(values if ideal else values * instrument(generator, k, delay), noise, generator)
    data = Measurements(values, observation, incidence, k, pairs=pairs)
    return data, CUBE if layout == "matrix" else DISC, truth, delay


def resonant(generator, count, k):
    """Strengths with a phase of their own at each frequency."""
    return points(generator, count, k) * np.exp(2j * np.pi * generator.random((len(k), count)))
