"""The simulated families of the validation set. Each turns a seed into a case."""

import tomllib
from functools import cache, partial

import numpy as np

from musicgui import Antennas, FarField, Measurements, Region, far_field, response_matrix, simulate
from musicgui.project import examples
from validation import bars, distortions, echoes, rigs, sweeps
from validation.bounds import between_antennas, bound_of
from validation.cases import Case
from validation.scenes import (
    BOX,
    CUBE,
    PLANE,
    TANK,
    K,
    circle,
    measured,
    noisy,
    scattered_about,
    soft_spheres,
    sphere,
    spheres,
    with_gaps,
    with_values,
)

NOTHING = np.empty((0, 3))
WATER = Region([-0.008, 0.008, 0, 0, 0.015, 0.031], 0.0002)


def has(code):
    return lambda result: code in [notice.code for notice in result.notices]


@cache
def _paper_settings():
    tables = [tomllib.loads(path.read_text("utf-8")) for path in examples.paper()]
    return [table for table in tables if table["noise"]["delta"] == 0.2 and table["k"] not in ("3pi", "4pi")]


def paper(seed):
    """One of the paper's 11 settings at δ = 0.2, without k = 3π and 4π. Successive seeds take them in turn."""
    table = _paper_settings()[seed % 11]
    data = simulate(table | {"noise": {"delta": 0.2, "seed": seed // 11}})
    truth = np.array([scatterer["position"] for scatterer in table["scatterers"]], float)
    return Case(data, PLANE, truth, np.pi / 2 / data.k[0])


def coupled_scene(generator):
    truth = scattered_about(generator, generator.integers(2, 6), 0.7, 0.25)
    return truth, generator.uniform(0.3, 1, len(truth)) * generator.choice([-1, 1], len(truth))


def _against_the_bound(data, forward, truth, alpha):
    variance = 2 / 3 * (0.1 * np.abs(forward(truth, alpha)).max()) ** 2
    return Case(data, CUBE, truth, 0.25, bound=partial(bound_of, forward, truth, alpha, variance), alpha=alpha)


def coupled(seed):
    truth, alpha = coupled_scene(np.random.default_rng([seed, 2]))
    forward = partial(far_field, k=K, observation=sphere(32), incidence=sphere(32))
    return _against_the_bound(measured(truth, alpha, delta=0.1, seed=seed), forward, truth, alpha)


def near_field(seed):
    """As `coupled`, with 32 antennas on each side. Each side has its own distance, from 3 to 10 λ."""
    generator = np.random.default_rng([seed, 8])
    truth, alpha = coupled_scene(generator)
    receivers, sources = (generator.uniform(3, 10) * side for side in (sphere(32), sphere(32)[:, [2, 0, 1]]))
    forward = partial(between_antennas, receivers=receivers, sources=sources)
    data = Measurements(noisy(forward(truth, alpha), 0.1, seed), Antennas(receivers), Antennas(sources), K)
    return _against_the_bound(data, forward, truth, alpha)


def close_pair(seed):
    generator = np.random.default_rng([seed, 3])
    offset = generator.normal(size=3)
    truth = generator.uniform(-0.5, 0.5, 3) + np.outer([-0.05, 0.05], offset / np.linalg.norm(offset))
    return Case(measured(truth, generator.uniform(-2, -1, 2), sphere(48), delta=0.05, seed=seed), CUBE, truth, 0.03)


def beside_a_resonance(seed):
    """Exact data of the paper's strengths at k = 4π, where α = i resonates and drowns the others' own echoes."""
    truth = 2 * sweeps.on_the_table(np.random.default_rng([seed, 25]), 3)
    return Case(measured(truth, [1j, 3 + 5j, 2], circle(30), k=4 * np.pi), PLANE, truth, 1e-4)


def pure_noise(seed):
    generator = np.random.default_rng([seed, 4])
    noise = generator.normal(size=(32, 64)).view(complex) * 10.0 ** generator.uniform(-12, 12)
    return Case(FarField(noise, sphere(32), sphere(32), K), BOX, NOTHING, 0)


def weak_beside_strong(seed):
    truth = scattered_about(np.random.default_rng([seed, 5]), 2, 1, 0.5)
    return Case(measured(truth, 1 / np.array([-1, -(10**-1.5)]) + 0.5j, delta=0.02, seed=seed), CUBE, truth, 0.05)


def small_spheres(seed, spoiled=False):
    generator = np.random.default_rng([seed, 6])
    truth = scattered_about(generator, generator.integers(1, 6), 1, 0.5)
    values = soft_spheres(truth, generator.uniform(0.03, 0.07, len(truth)), sphere(40), sphere(28))
    data = FarField(noisy(values, generator.choice([0.003, 0.01, 0.05]), seed), sphere(40), sphere(28), K)
    if spoiled:
        gain = 10 ** generator.uniform(-3, 3) * np.exp(2j * np.pi * generator.random())
        data = with_gaps(with_values(data, gain * data.values), 0.2, seed)
    return Case(data, CUBE, truth, 0.03)


def twenty(seed):
    generator = np.random.default_rng([seed, 7])
    truth = scattered_about(generator, 20, 2.5, 0.4)
    data = measured(truth, generator.uniform(-2.5, -1, 20), sphere(128), delta=0.05, seed=seed)
    return Case(data, Region([-3, 3] * 3, 0.1), truth, 0.05)


def amid_clutter(seed, weak=300):
    """Five scatterers among many that are 26 dB weaker, with 64 × 64 directions."""
    generator = np.random.default_rng([seed, 14])
    truth, others = scattered_about(generator, 5, 1.5, 0.6), generator.uniform(-2, 2, (weak, 3))
    alpha = -np.r_[generator.uniform(1, 2, 5), generator.uniform(20, 60, weak)]
    data = measured(np.vstack([truth, others]), alpha, sphere(64), delta=0.01, seed=seed)
    return Case(data, Region([-2, 2] * 3, 0.1), truth, 0.05)


def faulty_rig(seed, faults):
    generator = np.random.default_rng([seed, 10])
    truth, alpha = rigs.random_scene(generator)
    data, broken = rigs.spoiled(truth, alpha, faults, generator)
    return Case(data, CUBE, truth, 0.1, reported=lambda result: rigs.reported(result.rig, faults, broken), alpha=alpha)


def distorted(seed, distort, size=1, named=None):
    generator = np.random.default_rng([seed, 23])
    truth, alpha = rigs.random_scene(generator)
    values = distort(response_matrix(truth, alpha, K, rigs.OBSERVATION, rigs.INCIDENCE), size, generator)
    data = FarField(noisy(values, 0.01, generator), rigs.OBSERVATION, rigs.INCIDENCE, K)

    def names_it(result):
        holders = (result.rig, result.rig.observation, result.rig.incidence) if result.rig else ()
        return any(getattr(holder, named, None) for holder in holders)

    return Case(data, CUBE, truth, 0.1, reported=named and names_it)


def ordinary_rig(seed, dimensions):
    """Antennas 6 λ away, with gains off by 10 % and 15° and a dead channel. It must not be called implausible."""
    generator = np.random.default_rng([seed, 24])
    truth = scattered_about(generator, generator.integers(2, 6), 1.2, 0.5)
    truth = truth if dimensions == 3 else sweeps.on_the_table(generator, len(truth)) / 2
    scenario = {
        "k": K,
        "dimensions": dimensions,
        "observation": {
            "layout": "sphere" if dimensions == 3 else "circle",
            "count": 8 * (1 + dimensions),
            "distance": 6,
        },
        "noise": {"delta": 0.02, "seed": seed},
        "rig": {"gain_spread": 0.1, "phase_spread_deg": 15, "dead": 1},
        "scatterers": [{"position": place.tolist(), "radius": generator.uniform(0.02, 0.04)} for place in truth],
    }
    region = CUBE if dimensions == 3 else Region([-2, 2, -2, 2, 0, 0], 0.1)
    return Case(simulate(scenario), region, truth, 0.1, reported=lambda result: not has("implausible_rig")(result))


def few_directions(seed):
    generator = np.random.default_rng([seed, 11])
    truth, directions = scattered_about(generator, 5, 2.7, 0.5), sphere(generator.integers(10, 14))
    values = response_matrix(truth, -generator.uniform(0.5, 2.5, 5), K, directions, directions)
    data = FarField(noisy(values, 0.2, generator), directions, directions, K)
    return Case(data, Region([-3, 3] * 3, 0.25), truth, 0.25)


def large_spheres(seed):
    """Soft, hard and penetrable spheres with ka from 0.3 to 2."""
    generator = np.random.default_rng([seed, 12])
    truth = scattered_about(generator, generator.integers(2, 6), 1.2, 0.8)
    fluids = [(generator.uniform(0.5, 3), generator.choice([0.7, 0.8, 1.3, 2])) for _ in truth]
    materials = [("soft", "hard", fluid)[generator.integers(3)] for fluid in fluids]
    radii = generator.uniform([0.3 if material == "soft" else 0.8 for material in materials], 2) / K
    values = spheres(truth, radii, materials, rigs.OBSERVATION, rigs.INCIDENCE, 5)
    return Case(FarField(noisy(values, 0.01, generator), rigs.OBSERVATION, rigs.INCIDENCE, K), CUBE, truth, 0.05)


def bar_or_rod(seed):
    """One metal bar or plastic rod at 2 to 8 GHz, in a rig with clutter, play and narrow beams."""
    generator = np.random.default_rng([seed, 15])
    centre, ghz = 0.04 * generator.random() * np.exp(2j * np.pi * generator.random()), generator.integers(2, 9)
    outline = centre + bars.rectangle(0.025, 0.013, generator.uniform(0, np.pi))
    solve = bars.metal(outline, "EH"[seed % 3]) if seed % 3 < 2 else bars.circular(centre, 0.015, 3.0)
    truth = np.array([[centre.real, centre.imag, 0]])
    return Case(bars.measure(solve, centre, ghz, seed), TANK, truth, 0.005, reported=_blames_no_channel)


def _blames_no_channel(result):
    return result.rig is None or not result.rig.faulty


def misread(seed):
    """Strongly coupled scatterers, read with the other time convention, the other sense of incidence, or both."""
    generator = np.random.default_rng([seed, 16])
    truth = scattered_about(generator, 4, 0.7, 0.4)
    values = response_matrix(truth, -generator.uniform(0.5, 1, 4), K, rigs.OBSERVATION, rigs.INCIDENCE)
    values = noisy(values.conj() if seed % 3 else values, 0.02, generator)
    data = FarField(values, rigs.OBSERVATION, rigs.INCIDENCE * (1 if seed % 3 == 1 else -1), K)
    return Case(data, CUBE, NOTHING, 0, reported=has("other_convention"))


def beside_the_region(seed):
    """Two scatterers in the region and one beyond it."""
    generator = np.random.default_rng([seed, 17])
    truth, outside = scattered_about(generator, 2, 0.9, 0.5), generator.permutation([2.6, 0.3, -0.2])
    data = measured(np.vstack([truth, outside]), -generator.uniform(1, 2, 3), delta=0.02, seed=seed)
    return Case(data, Region([-1, 1] * 3, 0.1), truth, 0.05, reported=has("outside_region"))


def off_the_plane(seed):
    """Scatterers that a flat region does not hold, and that an invented rig must not focus into it."""
    generator = np.random.default_rng([seed, 18])
    truth = scattered_about(generator, seed % 3 + 1, 0.9, 0.5)
    truth[:, 2] = generator.uniform(0.35, 0.9, len(truth)) * generator.choice([-1, 1], len(truth))
    return Case(measured(truth, -1.3, delta=0.02, seed=seed), Region([-2, 2, -2, 2, 0, 0], 0.1), NOTHING, 0)


def sweep(seed, layout="turntable", **settings):
    data, region, truth, delay = sweeps.swept(seed, layout, **settings)
    finds_delay = (
        None if "strengths" in settings else lambda result: abs(((result.rig and result.rig.delay) or 0) - delay) < 0.3
    )
    return Case(data, region, truth, 0.1, reported=finds_delay)


def uneven_pairs(seed):
    """40 pairs that each have a gain of their own, off by 10 %, which no term of the fit describes."""
    data, region, truth, _ = sweeps.swept(seed, "sparse", noise=0.003)
    gains = np.exp(0.1 * np.random.default_rng(seed).normal(size=(40, 2)) @ [1, 1j])
    return Case(data.changed(values=data.values * gains), region, truth, 0.1)


def noise_sweep(seed):
    data, region, _, _ = sweeps.swept(0)
    noise = np.random.default_rng([seed, 19]).normal(size=(*data.values.shape, 2)) @ [1, 1j]
    return Case(data.changed(values=noise), region, NOTHING, 0)


def rough_sweep(seed):
    """A ring of 16 antennas whose gains are off by 10 % and 15°, with a dead one and a radius that is 2 % off."""
    generator, k = np.random.default_rng([seed, 20]), sweeps.band(21)
    truth = sweeps.on_the_table(generator, generator.integers(2, 5)) / 2
    paths = np.linalg.norm(truth[:, None] - 4 * circle(16), axis=2)
    gains = np.exp(generator.normal(size=(2, 16, 2)) @ [0.1, 1j * np.radians(15)])
    gains[0, seed % 16] = 0
    waves = np.exp(1j * k[:, None, None] * paths) / paths
    values = (waves * gains[0]).mT * generator.uniform(0.5, 1, len(truth)) @ (waves * gains[1])
    ring = Antennas(4.08 * circle(16))
    data = Measurements(sweeps.with_noise(values, 0.05, generator), ring, ring, k)

    def names_the_dead(result):
        return result.rig and [channel.number for channel in result.rig.faulty] == [seed % 16 + 1]

    return Case(data, Region([-2, 2, -2, 2, 0, 0], 0.1), truth, 0.1, reported=names_the_dead)


def pulses(seed):
    """One to three points under an array or a scan, beside a wall and the elements' ring-down."""
    generator = np.random.default_rng([seed, 21])
    truth = scattered_about(generator, generator.integers(1, 4), 1, 0.9)
    truth = np.column_stack([0.006 * truth[:, 0], 0 * truth[:, 0], 0.023 + 0.006 * np.sort(truth[:, 2])])
    truth[:, 2] += 0.0015 * (np.arange(len(truth)) - (len(truth) - 1) / 2)
    strengths, pairs = generator.uniform(0.5, 1, len(truth)), ("full", "half", "scan")[seed % 3]
    traces = echoes.echoes(truth, strengths, pairs=pairs, wall=0.036, ring_down=20, noise=0.05, seed=seed)
    return Case(traces, WATER, truth, 2e-4)


# Each family, with the number of scenes that the benchmark runs.
FAMILIES = {
    "The paper's 11 settings at δ = 0.2": (paper, 550),
    "2 to 5 strongly coupled scatterers, δ = 0.1": (coupled, 200),
    "The same with antennas 3 to 10 λ away": (near_field, 200),
    "A pair λ/10 apart": (close_pair, 100),
    "Two scatterers beside a resonance": (beside_a_resonance, 10),
    "Pure noise": (pure_noise, 1000),
    "One scatterer 30 dB under another": (weak_beside_strong, 100),
    "1 to 5 small spheres": (small_spheres, 60),
    "The same, a fifth missing and the gain unknown": (partial(small_spheres, spoiled=True), 60),
    "20 scatterers": (twenty, 5),
    "Five scatterers among 300 weak ones": (amid_clutter, 10),
    "Spheres with ka from 0.3 to 2": (large_spheres, 50),
    "A bar or a rod in a rough rig": (bar_or_rod, 30),
    "10 to 13 directions, δ = 0.2": (few_directions, 60),
    "The wrong convention": (misread, 30),
    "One scatterer beyond the region": (beside_the_region, 20),
    "Scatterers off a flat region": (off_the_plane, 21),
    **{name: (partial(faulty_rig, faults=faults), 60) for name, faults in rigs.RIGS.items()},
    **{f"An ordinary rig in {count}-D": (partial(ordinary_rig, dimensions=count), 100) for count in (2, 3)},
    **{
        name + words: (partial(distorted, distort=distort, size=size, named=named), 40)
        for name, (distort, named) in distortions.MODELLED.items()
        for words, size in (("", 1), (", a third as much", 1 / 3))
    },
    **{
        f"Not modelled: {name}": (partial(distorted, distort=distort), 20)
        for name, distort in distortions.UNMODELLED.items()
    },
    "Sweep: a turntable": (sweep, 100),
    "Sweep: the same, with noise three times the echoes": (partial(sweep, noise=3), 60),
    "Sweep: one incidence": (partial(sweep, layout="one incidence"), 60),
    "Sweep: 40 of 24 × 24 pairs": (partial(sweep, layout="sparse"), 60),
    "Sweep: 24 × 16 directions in 3-D": (partial(sweep, layout="matrix"), 30),
    "Sweep: strengths that are not smooth": (partial(sweep, strengths=sweeps.resonant), 20),
    "Sweep: a rough ring": (rough_sweep, 20),
    "Sweep: 40 pairs, each off by 10 %": (uneven_pairs, 10),
    "Sweep: pure noise": (noise_sweep, 100),
    "Pulses beside a wall": (pulses, 30),
}
