"""The cases whose rates the manual states. The tests run them on a few seeds, and the benchmark on many."""

from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from musicgui import Antennas, FarField, Measurements, Region, far_field, locate
from musicgui.analysis.truth import match
from musicgui.base.memo import Memo
from musicgui.project import examples
from musicgui.project.files.scenario_file import read_scenario
from musicgui.studies.scoring import score, seeded
from tests.support.scenes import (
    BOX,
    K,
    confident,
    measured,
    noisy,
    paired,
    soft_spheres,
    sphere,
    with_gaps,
    with_values,
)

CUBE = Region([-1.5, 1.5] * 3, 0.1)


def scattered_about(generator, count, half_side, apart):
    points = []
    while len(points) < count:
        point = generator.uniform(-half_side, half_side, 3)
        if all(np.linalg.norm(point - other) > apart for other in points):
            points.append(point)
    return np.array(points)


def exactly(result, truth, within):
    found = np.array([each.position for each in confident(result)])
    return len(found) == len(truth) == len(match(found, truth, within)[0])


def bound_of(forward, positions, alpha, variance):
    """The Cramér–Rao bound on the positions, by finite differences of `forward(positions, alpha)`, with α unknown."""

    def model(parameters):
        coordinates, strengths = np.split(parameters, [positions.size])
        return forward(coordinates.reshape(-1, 3), strengths.view(complex)).ravel()

    start = np.concatenate([positions.ravel(), np.asarray(alpha, complex).view(float)])
    jacobian = np.array([(model(start + step) - model(start - step)) / 2e-6 for step in 1e-6 * np.eye(len(start))])
    information = 2 * (jacobian.conj() @ jacobian.T).real / variance
    return np.sqrt(np.linalg.inv(information).diagonal()[: positions.size]).reshape(-1, 3)


def cramer_rao(positions, alpha, directions, variance):
    return bound_of(partial(far_field, k=K, observation=directions, incidence=directions), positions, alpha, variance)


def between_antennas(positions, alpha, receivers, sources):
    """Foldy–Lax, written out without the product."""

    def green(distance):
        return np.exp(1j * K * distance) / (4 * np.pi * distance)

    system = -green(cdist(positions, positions) + np.eye(len(positions)))
    np.fill_diagonal(system, alpha - 1j * K / (4 * np.pi))
    return green(cdist(receivers, positions)) @ np.linalg.solve(system, green(cdist(positions, sources)))


def paper(seeds):
    """The share found, and false ones a run, at δ = 0.2 without k = 3π and 4π."""
    settings = [read_scenario(path) for path in examples.paper()]
    settings = [each for each in settings if each.scene.noise.delta == 0.2 and each.scene.wave.k[0] < 7]
    trials = [seeded(each, seed) for seed in seeds for each in settings]
    scores = [score(each, Memo()) for each in trials]
    total = sum(len(each.scene.scatterers) for each in trials)
    return sum(each.found for each in scores) / total, np.mean([each.false for each in scores])


def coupled_scene(generator):
    truth = scattered_about(generator, generator.integers(2, 6), 0.7, 0.25)
    return truth, generator.uniform(0.3, 1, len(truth)) * generator.choice([-1, 1], len(truth))


def against_the_bound(runs):
    """Count right, error over the bound, coverage of 95 % intervals, and the median error of α.

    A run has the true positions and α, the forward model, and the data with noise of δ = 0.1.
    """
    right, ratios, covered, alpha_errors = [], [], [], []
    for truth, alpha, forward, data in runs:
        result = locate(data, CUBE)
        right.append(exactly(result, truth, 0.25))
        if right[-1]:
            found = paired(confident(result), truth)[0]
            variance = 2 / 3 * (0.1 * np.abs(forward(truth, alpha)).max()) ** 2
            errors = np.array([each.position for each in found]) - truth
            ratios += list((errors / bound_of(forward, truth, alpha, variance)).ravel())
            covered += list((np.abs(errors) < 1.96 * np.array([each.sigma for each in found])).ravel())
            alpha_errors += [abs((each.alpha or np.inf) / true - 1) for each, true in zip(found, alpha, strict=True)]
    return np.mean(right), np.sqrt(np.mean(np.square(ratios))), np.mean(covered), np.median(alpha_errors)


def coupled(seeds):
    def run(seed):
        truth, alpha = coupled_scene(np.random.default_rng([seed, 2]))
        forward = partial(far_field, k=K, observation=sphere(32), incidence=sphere(32))
        return truth, alpha, forward, measured(truth, alpha, delta=0.1, seed=seed)

    return against_the_bound(map(run, seeds))


def near_field(seeds):
    """As `coupled`, with 32 antennas on each side. Each side has its own distance, from 3 to 10 λ."""

    def run(seed):
        generator = np.random.default_rng([seed, 8])
        truth, alpha = coupled_scene(generator)
        receivers, sources = (generator.uniform(3, 10) * each for each in (sphere(32), sphere(32)[:, [2, 0, 1]]))
        forward = partial(between_antennas, receivers=receivers, sources=sources)
        values = noisy(forward(truth, alpha), 0.1, seed)
        return truth, alpha, forward, Measurements(values, Antennas(receivers), Antennas(sources), K)

    return against_the_bound(map(run, seeds))


def close_pair(seeds):
    split = []
    for seed in seeds:
        generator = np.random.default_rng([seed, 3])
        offset = generator.normal(size=3)
        truth = generator.uniform(-0.5, 0.5, 3) + np.outer([-0.05, 0.05], offset / np.linalg.norm(offset))
        data = measured(truth, generator.uniform(-2, -1, 2), sphere(48), delta=0.05, seed=seed)
        split.append(exactly(locate(data, CUBE), truth, 0.03))
    return np.mean(split)


def pure_noise(seeds):
    """The share of runs with a confident scatterer."""
    alarms, data = [], measured()
    for seed in seeds:
        generator = np.random.default_rng([seed, 4])
        noise = generator.normal(size=(32, 64)).view(complex) * 10.0 ** generator.uniform(-12, 12)
        alarms.append(bool(confident(locate(with_values(data, noise), BOX))))
    return np.mean(alarms)


def weak_beside_strong(seeds):
    both = []
    for seed in seeds:
        truth = scattered_about(np.random.default_rng([seed, 5]), 2, 1, 0.5)
        alpha = 1 / np.array([-1, -(10**-1.5)]) + 0.5j
        both.append(exactly(locate(measured(truth, alpha, delta=0.02, seed=seed), CUBE), truth, 0.05))
    return np.mean(both)


def finite_spheres(seeds, spoiled):
    """The share with exactly the spheres, and the coverage of 95 % intervals."""
    right, covered = [], []
    for seed in seeds:
        generator = np.random.default_rng([seed, 6])
        truth = scattered_about(generator, generator.integers(1, 6), 1, 0.5)
        values = soft_spheres(truth, generator.uniform(0.03, 0.07, len(truth)), sphere(40), sphere(28))
        data = FarField(noisy(values, generator.choice([0.003, 0.01, 0.05]), seed), sphere(40), sphere(28), K)
        if spoiled:
            gain = 10 ** generator.uniform(-3, 3) * np.exp(2j * np.pi * generator.random())
            data = with_gaps(with_values(data, gain * data.values), 0.2, seed)
        result = locate(data, CUBE)
        right.append(exactly(result, truth, 0.03))
        if right[-1]:
            for each, true in zip(paired(confident(result), truth)[0], truth, strict=True):
                covered += list(np.abs(each.position - true) < 1.96 * each.sigma)
    return np.mean(right), np.mean(covered)


def twenty(seeds):
    right = []
    for seed in seeds:
        generator = np.random.default_rng([seed, 7])
        truth = scattered_about(generator, 20, 2.5, 0.4)
        data = measured(truth, generator.uniform(-2.5, -1, 20), sphere(128), delta=0.05, seed=seed)
        right.append(exactly(locate(data, Region([-3, 3] * 3, 0.1)), truth, 0.05))
    return np.mean(right)
