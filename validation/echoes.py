"""Time traces made in the time domain, with nothing of musicgui's physics; and plain delay-and-sum."""

import numpy as np
from scipy.signal import hilbert

from musicgui.data.traces import Traces

SPEED, CENTRE, RATE = 1500.0, 2e6, 20e6
TARGETS = np.array([[-0.003, 0, 0.020], [0.004, 0, 0.026]])


def line(count=16, pitch=0.001):
    return np.outer(np.arange(count) - (count - 1) / 2, [pitch, 0, 0])


def pulse(time, centre=CENTRE, cycles=0.6, phase=0.7):
    """`cycles` is the envelope's standard deviation."""
    return np.exp(-0.5 * (time * centre / cycles) ** 2) * np.cos(2 * np.pi * centre * time + phase)


def echoes(
    targets=TARGETS,
    strengths=1.0,
    elements=None,
    *,
    pairs="full",
    times=(0, 60e-6),
    rate=RATE,
    speed=SPEED,
    centre=CENTRE,
    delay=0.0,
    noise=0.01,
    wall=None,
    tilt=0.0,
    ring_down=0.0,
    spoil=None,
    seed=0,
    **keywords,
):
    """Single scattering by points. The strongest echo is 1, and `noise` and `ring_down` are on that scale.

    pairs: full, half or scan. wall: the depth of a plane, ten times as loud, whose slope along x is `tilt`.
    spoil: takes the samples [pair, time] and the times, and returns other samples.
    """
    elements = line() if elements is None else np.asarray(elements)
    count, time = len(elements), np.arange(*times, 1 / rate)
    rx, tx = {
        "full": np.divmod(np.arange(count**2), count),
        "half": np.triu_indices(count),
        "scan": (np.arange(count),) * 2,
    }[pairs]
    samples, since = np.zeros((len(rx), len(time))), time - delay
    for target, strength in zip(targets, np.broadcast_to(strengths, len(targets)), strict=True):
        far = np.linalg.norm(elements - target, axis=1)[:, None]
        samples += strength * pulse(since - (far[rx] + far[tx]) / speed, centre) / (far[rx] * far[tx])
    samples /= np.abs(samples).max() or 1
    if wall:
        normal = np.array([-tilt, 0, 1]) / np.hypot(tilt, 1)
        mirrored = elements + 2 * np.outer((np.array([0, 0, wall]) - elements) @ normal, normal)
        samples += 10 * pulse(since - np.linalg.norm(elements[rx] - mirrored[tx], axis=1)[:, None] / speed, centre)
    if ring_down:
        samples += ring_down * np.exp(-np.abs(since) * centre / 2) * np.sin(2 * np.pi * centre * since)
    samples += noise * np.random.default_rng(seed).standard_normal(samples.shape)
    samples = spoil(samples, time) if spoil else samples
    return Traces(samples, time, elements, elements, speed, pairs=np.column_stack([rx, tx]), delay=delay, **keywords)


def save(path, traces):
    """As named arrays, with a row for each pair."""
    rx, tx = (side.positions[at] for side, at in zip(traces.sides, traces.pairs.channels, strict=True))
    np.savez(
        path, traces=traces.samples, time=traces.time, rx_pos=rx, tx_pos=tx, speed=traces.speed, delay=traces.delay
    )
    return path


def delay_and_sum(traces, region):
    """The size of the sum of the analytic traces, each read at its point's delay, as [ix, iy, iz]."""
    points = np.stack(np.meshgrid(*region.axes, indexing="ij"), axis=-1).reshape(-1, 3)
    back, forth = (np.linalg.norm(points - side.positions[:, None], axis=2) / traces.speed for side in traces.sides)
    analytic = hilbert(traces.samples - traces.samples.mean(axis=1, keepdims=True))
    turn = np.angle(np.vdot(analytic[:, :-1], analytic[:, 1:])) / (traces.time[1] - traces.time[0])
    total = np.zeros(len(points), complex)
    for slow, rx, tx in zip(analytic * np.exp(-1j * turn * traces.time), *traces.pairs.channels, strict=True):
        at = back[rx] + forth[tx] + traces.delay
        total += np.interp(at, traces.time, slow, 0, 0) * np.exp(1j * turn * at)  # the carrier is not interpolated
    return np.abs(total).reshape(region.shape)
