"""Rigs with faults. The faults are made without the product."""

from dataclasses import dataclass

import numpy as np

from musicgui import Antennas, FarField, Measurements, response_matrix
from validation.scenes import K, noisy, scattered_about, sphere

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
    "No fault": Faults(),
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
    if rig is None or faults == Faults():
        return rig is None and faults == Faults()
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
