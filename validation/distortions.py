"""What a receiver can do to the values. Each function takes the true matrix, a size and a random generator.

At size 1, the modelled ones are as large as those that gave the last release its confident ghosts.
"""

import numpy as np


def _rms(values):
    return np.sqrt(np.mean(np.abs(values) ** 2))


def _phase(generator):
    return np.exp(2j * np.pi * generator.random())


def offset(values, size, generator):
    return values + 0.5 * size * _rms(values) * _phase(generator)


def iq_imbalance(values, size, generator):
    return values + 0.08 * size * _phase(generator) * values.conj()


def compression(values, size, generator):
    return values / np.sqrt(1 + size * np.abs(values / np.abs(values).max()) ** 2)


def crosstalk(values, size, generator):
    """Among the receivers, the transmitters or both, and with or without the last channel beside the first."""
    closed = generator.integers(2)
    for side in [(0,), (1,), (0, 1)][generator.integers(3)]:
        count = values.shape[side]
        beside = np.eye(count, k=1) + closed * np.eye(count, k=count - 1)
        mixing = np.eye(count) + 0.1 * size * (beside + beside.T)
        values = values @ mixing if side else mixing @ values
    return values


def drift(values, size, generator):
    """The values are recorded row by row, or column by column."""
    times = np.linspace(0, 1, values.size).reshape(values.shape, order="CF"[generator.integers(2)])
    return values * (1 + 0.1 * size * times) * np.exp(1j * np.radians(40) * size * times)


def clipping(values, size, generator):
    """I and Q are each cut off."""
    most = np.abs(values).max() * (1 - 0.45 * size)
    return np.clip(values.real, -most, most) + 1j * np.clip(values.imag, -most, most)


def quantisation(values, size, generator):
    step = size * np.abs(values).max() / 3
    return step * (np.round(values.real / step) + 1j * np.round(values.imag / step))


def power_law(values, size, generator):
    """A detector whose scale in dB is wrong."""
    return values * np.abs(values / _rms(values)) ** (-0.3 * size)


def phase_jitter(values, size, generator):
    return values * np.exp(0.25j * size * generator.normal(size=values.shape))


def swapped_cables(values, size, generator):
    first, second = generator.choice(len(values), 2, replace=False)
    order = np.arange(len(values))
    order[[first, second]] = second, first
    return values[order]


def offsets_by_channel(values, size, generator):
    return values + 0.2 * size * _rms(values) * generator.normal(size=(len(values), 1, 2)) @ [1, 1j]


def mains_hum(values, size, generator):
    """The gain swings many times during the recording."""
    turns = generator.uniform(50, 300) * np.linspace(0, 1, values.size).reshape(values.shape)
    return values * (1 + 0.15 * size * np.sin(2 * np.pi * turns))


def far_crosstalk(values, size, generator):
    return values + 0.1 * size * np.roll(values, generator.integers(2, 12), axis=0)


def cyclic_phase_error(values, size, generator):
    """The phase is read wrongly by a function of itself, as in an interpolating detector."""
    return values * np.exp(0.15j * size * np.sin(generator.integers(3, 7) * np.angle(values)))


MODELLED = {  # each with the attribute of the rig, or of one of its sides, that must name it
    "An offset": (offset, "offset"),
    "IQ imbalance": (iq_imbalance, "iq_imbalance"),
    "Compression": (compression, "compression_db"),
    "Crosstalk": (crosstalk, "crosstalk"),
    "Drift": (drift, "drift_phase_deg"),
}
UNMODELLED = {
    "I and Q clipped at 55 %": clipping,
    "Seven levels each for I and Q": quantisation,
    "Magnitudes to the power 0.7": power_law,
    "Phase jitter of 14°": phase_jitter,
    "Two cables swapped": swapped_cables,
    "An offset of 28 % in each receiver": offsets_by_channel,
    "Hum of 15 %": mains_hum,
    "Crosstalk of 10 % from a distant channel": far_crosstalk,
    "A cyclic phase error of 9°": cyclic_phase_error,
}
