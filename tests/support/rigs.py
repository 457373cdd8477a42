"""Rigs with faults, and real bodies: the cases whose rates the manual states. They are made without the product."""

from dataclasses import dataclass, field

import numpy as np

from musicgui import Antennas, FarField, Measurements, Region, locate, response_matrix
from musicgui.analysis.truth import match
from tests.support.accuracy import CUBE, exactly, scattered_about
from tests.support.scenes import K, confident, noisy, paired, sphere, spheres

OBSERVATION, INCIDENCE = sphere(40), sphere(32)[:, [2, 0, 1]]


@dataclass(frozen=True)
class Faults:
    gain: float = 0
    phase_deg: float = 0
    pointing_deg: float = 0
    distance: float | None = None  # that the data do not state
    broken: tuple = ()  # a factor for each broken channel, or "noisy"
    stated_distance: float | None = None  # for antennas by position
    placement: float = 0
    leakage: float = 0
    delta: float = 0.01


RIGS = {
    "Gains off by 20 % and 30°": Faults(gain=0.2, phase_deg=30),
    "Pointing off by 3°": Faults(pointing_deg=3),
    "An unstated distance of 5 λ": Faults(distance=5),
    "Two dead channels and one reversed": Faults(broken=(0, 0, -1)),
    "Two noisy channels": Faults(broken=("noisy", "noisy")),
    "15 %, 20°, 1.5° and 10 λ together, δ = 0.1": Faults(0.15, 20, 1.5, 10, delta=0.1),
    "Antennas at 4 λ, with leakage three times the echoes' energy": Faults(stated_distance=4, leakage=3),
    "Antennas at 4 λ, each off by 0.03 λ": Faults(stated_distance=4, placement=0.03),
}


def random_scene(generator, half_side=1.2):
    truth = scattered_about(generator, generator.integers(2, 6), half_side, 0.4)
    return truth, -generator.uniform(1, 3, len(truth))


def spoiled(truth, alpha, faults, generator):
    """The data, and the broken channels as (side, number)."""
    sides = []
    for nominal in (OBSERVATION, INCIDENCE):
        turned = nominal + np.radians(faults.pointing_deg) * generator.normal(size=nominal.shape)
        sides.append(turned / np.linalg.norm(turned, axis=1, keepdims=True))
    radius, stated = faults.distance or faults.stated_distance, None
    if radius:
        stated = [radius * sides[0], -(radius if faults.distance else 0.9 * radius) * sides[1]]
        sides = [Antennas(each + faults.placement * generator.normal(size=each.shape)) for each in stated]
    values = response_matrix(truth, alpha, K, *sides)
    if faults.distance:
        values *= (4 * np.pi * radius * np.exp(-1j * K * radius)) ** 2
    noise = noisy(values, faults.delta, generator) - values
    if faults.leakage:
        apart = np.linalg.norm(stated[0][:, None] - stated[1], axis=2)
        direct = np.exp(1j * K * apart + 2j * np.pi * generator.random()) / apart
        values = values + np.sqrt(faults.leakage) * np.linalg.norm(values) / np.linalg.norm(direct) * direct
    gains = np.exp(
        faults.gain * generator.normal(size=72) + 1j * np.radians(faults.phase_deg) * generator.normal(size=72)
    )
    loudness, broken = np.ones(72), generator.choice(72, len(faults.broken), replace=False)
    for channel, factor in zip(broken, faults.broken, strict=True):
        loudness[channel], gains[channel] = (10, gains[channel]) if factor == "noisy" else (1, factor * gains[channel])
    values = values * np.outer(gains[:40], gains[40:]) + noise * np.outer(loudness[:40], loudness[40:])
    named = {("observation", each + 1) if each < 40 else ("incidence", each - 39) for each in broken.tolist()}
    if faults.stated_distance:
        return Measurements(values, *map(Antennas, stated), K), named
    return FarField(values, OBSERVATION, INCIDENCE, K), named


def reported(rig, faults, broken):
    """Whether the rig's faults are named, each side's size within 30 %, and no channel is blamed wrongly."""
    if rig is None:
        return False
    sizes = {
        "gain_spread": faults.gain,
        "phase_spread_deg": faults.phase_deg,
        "pointing_spread_deg": faults.pointing_deg,
        "distance": faults.distance,
        "position_spread": faults.placement,
    }
    pairs = [
        (np.mean([getattr(side, name) or np.nan for side in (rig.observation, rig.incidence)]), size)
        for name, size in sizes.items()
        if size
    ]
    pairs += [(rig.leakage or 0, faults.leakage)] * bool(faults.leakage)
    named = {(each.side, each.number) for each in rig.faulty}
    return named == broken and all(abs(found / size - 1) < 0.3 for found, size in pairs)


@dataclass
class Tally:
    right: list = field(default_factory=list)
    covered: list = field(default_factory=list)
    sigmas: list = field(default_factory=list)
    reported: list = field(default_factory=list)

    def add(self, result, truth, within):
        self.right.append(exactly(result, truth, within))
        if self.right[-1]:
            for each, true in zip(paired(confident(result), truth)[0], truth, strict=True):
                self.covered += list((np.abs(each.position - true) < 1.96 * each.sigma)[each.sigma > 0])
                self.sigmas += list(each.sigma[each.sigma > 0])

    def rates(self):
        """The share exactly right, the coverage of 95 % intervals, the median σ, and the share reported."""
        return np.mean(self.right), np.mean(self.covered or 0), np.median(self.sigmas or 0), np.mean(self.reported or 0)


def faulty_rig(seeds, faults):
    tally = Tally()
    for seed in seeds:
        generator = np.random.default_rng([seed, 10])
        truth, alpha = random_scene(generator)
        data, broken = spoiled(truth, alpha, faults, generator)
        tally.add(result := locate(data, CUBE), truth, 0.1)
        tally.reported.append(reported(result.rig, faults, broken) if faults != Faults() else result.rig is not None)
    return tally.rates()


def few_directions(seeds):
    """The share of the confident that are true, and of the true that are confident."""
    true = listed = total = 0
    for seed in seeds:
        generator = np.random.default_rng([seed, 11])
        truth, directions = scattered_about(generator, 5, 2.7, 0.5), sphere(generator.integers(10, 14))
        values = response_matrix(truth, -generator.uniform(0.5, 2.5, 5), K, directions, directions)
        result = locate(FarField(noisy(values, 0.2, generator), directions, directions, K), Region([-3, 3] * 3, 0.25))
        found = np.array([each.position for each in confident(result)])
        true, listed, total = true + len(match(found, truth, 0.25)[0]), listed + len(found), total + 5
    return true / max(listed, 1), true / total


def bodies(seeds):
    """Soft, hard and penetrable spheres with ka from 0.3 to 2."""
    tally = Tally()
    for seed in seeds:
        generator = np.random.default_rng([seed, 12])
        truth = scattered_about(generator, generator.integers(2, 6), 1.2, 0.8)
        fluids = [(generator.uniform(0.5, 3), generator.choice([0.7, 0.8, 1.3, 2])) for _ in truth]
        materials = [("soft", "hard", fluid)[generator.integers(3)] for fluid in fluids]
        radii = generator.uniform([0.3 if each == "soft" else 0.8 for each in materials], 2) / K
        values = spheres(truth, radii, materials, OBSERVATION, INCIDENCE, 5)
        tally.add(locate(FarField(noisy(values, 0.01, generator), OBSERVATION, INCIDENCE, K), CUBE), truth, 0.05)
    return tally.rates()
