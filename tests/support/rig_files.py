"""Small files whose rigs or targets are not ideal, for the tests of what the user is shown."""

import numpy as np
from scipy.special import hankel1, jv

from musicgui import Antennas, FarField, Measurements, response_matrix, write_far_field
from validation.scenes import K, circle, noisy

TRUTH = np.array([[0.7, -0.3, 0], [-0.6, 0.5, 0], [0.1, 0.9, 0]])
CLOSE = np.array([[0.7, 0.1, 0], [0.2, 0.5, 0], [0.9, 0.8, 0]])
ALPHA = [-1.2, -1.6, -2.0]
BOUNDS = (-1.5, 1.5, -1.5, 1.5, 0, 0)
RECEIVERS, SOURCES = circle(24), circle(20) @ [[0.8, 0.6, 0], [-0.6, 0.8, 0], [0, 0, 1]]
GAINS = [np.exp(np.random.default_rng(count).normal(size=(count, 2)) @ [0.15, 0.3j]) for count in (24, 20)]


def _written(path, values):
    write_far_field(path, FarField(noisy(values, 0.003, 1), RECEIVERS, SOURCES, K))
    return path


def ideal(folder):
    return _written(folder / "ideal.csv", response_matrix(TRUTH, ALPHA, K, RECEIVERS, SOURCES))


def misread(folder, time, incidence):
    """Strong scatterers close together, written in the other convention without a word of it."""
    values = noisy(response_matrix(CLOSE, [-0.1, -0.2, 0.15], K, RECEIVERS, SOURCES), 0.003, 1)
    data = FarField(values.conj() if time else values, RECEIVERS, -SOURCES if incidence else SOURCES, K)
    write_far_field(folder / "misread.csv", data)
    return folder / "misread.csv"


def rough(folder):
    """With `GAINS`, antennas 6 wavelengths away, and a dead seventh receiver."""
    values = response_matrix(TRUTH, ALPHA, K, Antennas(6 * RECEIVERS), Antennas(-6 * SOURCES)) * (24 * np.pi) ** 2
    return _written(folder / "rough.csv", values * np.outer(GAINS[0] * (np.arange(24) != 6), GAINS[1]))


def _cylinder(radius):
    """The orders of a sound-soft cylinder's waves, and what it makes of each."""
    orders = np.arange(-8, 9)
    return orders, -jv(orders, K * radius) / hankel1(orders, K * radius)


def _angles(vectors):
    return np.arctan2(vectors[..., 1], vectors[..., 0])


def cylinder(folder):
    """A sound-soft one of radius 0.15 at `TRUTH[0]`, seen by line antennas at 4 that the file does not call lines."""
    (orders, series), sides = _cylinder(0.15), (4 * RECEIVERS, -4 * SOURCES)
    out, back = (
        hankel1(orders, K * np.linalg.norm(at, axis=1)[:, None]) * np.exp(sign * orders * _angles(at)[:, None])
        for at, sign in ((sides[0] - TRUTH[0], 1j), (sides[1] - TRUTH[0], -1j))
    )
    data = Measurements(noisy(0.25j * (out * series) @ back.T, 0.003, 1), *map(Antennas, sides), K)
    write_far_field(folder / "cylinder.csv", data)
    return folder / "cylinder.csv"


def cylinder_wave(at, source):
    """Its scattered wave, for that transmitter."""
    (orders, series), at, source = _cylinder(0.15), at - TRUTH[0], -4 * SOURCES[source] - TRUTH[0]
    turns = np.exp(1j * orders * (_angles(at) - _angles(source))[:, None])
    outgoing = hankel1(orders, K * np.linalg.norm(at, axis=1)[:, None]) * turns
    return 0.25j * outgoing @ (series * hankel1(orders, K * np.linalg.norm(source)))


def mirrored(folder):
    """One point at (0.3, 1, 0), seen from a line of antennas on the x axis, which cannot tell it from (0.3, −1, 0)."""
    line = Antennas(np.outer(np.arange(16) * 0.4 - 3, [1, 0, 0]))
    values = noisy(response_matrix([[0.3, 1, 0]], -1.2, K, line, line), 0.01, 1)
    write_far_field(folder / "mirrored.csv", Measurements(values, line, line, K, dimensions=3))
    return folder / "mirrored.csv"
