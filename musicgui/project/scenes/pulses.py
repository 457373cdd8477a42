"""A scene's time traces: its echoes at each frequency, weighted by a pulse and transformed to time."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, numbers
from musicgui.base.parallel import blocks
from musicgui.base.progress import Progress, silent
from musicgui.data.traces import Traces
from musicgui.physics.apertures import Antennas
from musicgui.physics.rig_faults import DrawnRig
from musicgui.project.scenario import Scene

_REACH = 4.5  # standard deviations, at which a Gaussian has fallen to 4e-5
_BOUNCES = 3  # crossings of the cluster after which an echo is taken to have died away


def _checked_time(time: ArrayLike) -> Array:
    times = numbers(time, "time").ravel()
    steps = np.diff(times)
    if len(times) < 2 or not steps.min() > 0 or np.ptp(steps) > 1e-3 * steps.mean():
        raise InputError("time must hold two or more instants in seconds, rising and evenly spaced.")
    return times


def _longest_path(scene: Scene, rig: DrawnRig) -> float:
    across = 2 * np.linalg.norm(scene.positions - scene.positions[:1], axis=1).max(initial=0)
    legs = sum(side.paths(scene.positions).max(initial=0) for side in rig.sides)
    return float(legs + rig.delay + sum(np.abs(lengths).max() for lengths in rig.cables) + _BOUNCES * across)


def traces_of(scene: Scene, time: ArrayLike, width: float | None = None, progress: Progress = silent) -> Traces:
    """Simulate traces of a Gaussian pulse at time zero, whose spectrum has half its height at the band's ends."""
    wave, times, (receivers, transmitters) = scene.wave, _checked_time(time), scene.apertures()
    if wave.given_as != "frequency" or not wave.count:
        raise InputError("Traces need the pulse's band and a speed. Give frequency = { from = …, to = …, count = … }.")
    if not (isinstance(receivers, Antennas) and isinstance(transmitters, Antennas)):
        raise InputError("Traces need antennas on both sides. Use a line or a plane array, or give a distance.")
    if max(wave.values) * (times[1] - times[0]) > 0.5:
        raise InputError(f"Samples this far apart cannot hold the band. Use a step under {0.5 / max(wave.values):g} s.")
    if scene.rig.offset or scene.rig.iq_imbalance or scene.rig.compression_db:
        cause = "An offset, IQ imbalance and compression are simulated for values by frequency, and not for traces."
        raise InputError(f"{cause} Remove them from the rig.")
    rig, paths = scene.drawn_rig(), times * wave.speed
    if width is not None:
        receivers, transmitters = (layout.elements(width, scene.space) for layout in scene.layouts)
        back, forth = (side.places for side in rig.sides)
        rig = replace(rig, sides=(replace(receivers, positions=back), replace(transmitters, positions=forth)))
    middle, spread = wave.k.mean(), np.ptp(wave.k) / np.sqrt(8 * np.log(2))
    # A sum over evenly spaced k repeats in time, so its period must hold both the record and the last echo.
    period = max(paths[-1], _longest_path(scene, rig)) - min(paths[0], 0) + 2 * _REACH / spread
    step = 2 * np.pi / period
    first, last = max(middle - _REACH * spread, step), middle + _REACH * spread
    count = len(receivers) * (1 if scene.backscatter else len(transmitters))
    if (last - first) / step > limits.FREQUENCIES or count * max(len(times), (last - first) / step) > limits.ENTRIES:
        raise InputError("These traces are too long to simulate. Use a shorter record, or fewer antennas.")
    k = np.arange(first, last, step)
    spectra = np.empty((len(k), count), complex)
    for index, wavenumber in enumerate(k):
        progress(index / len(k), "Simulating")
        echoes = scene.echoes(wavenumber, rig.sides)[0]
        spectra[index] = rig.measured(wavenumber, echoes, np.zeros(echoes.shape)).ravel()
    pulse = np.exp(-0.5 * ((k - middle) / spread) ** 2)
    spectra *= (pulse / pulse.sum())[:, None]
    samples = np.hstack([(spectra.T @ np.exp(-1j * np.outer(k, paths[at]))).real for at in blocks(len(paths), 1024)])
    loudness = (np.multiply if scene.backscatter else np.outer)(*rig.loudness).reshape(-1, 1)
    noise = np.random.default_rng(scene.noise.seed).uniform(-1, 1, samples.shape)
    samples += scene.noise.delta * np.abs(samples).max() * loudness * noise
    pairs, centre = scene.listed_pairs(), sum(wave.values) / 2
    samples = samples if scene.backscatter else samples.reshape(len(receivers), len(transmitters), -1)
    return Traces(samples, times, receivers, transmitters, wave.speed, pairs=pairs, centre_frequency=centre)
