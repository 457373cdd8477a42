"""Echoes as an instrument records them: real samples against time, for each pair."""

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, numbers, points, positive, shorten
from musicgui.base.findings import Finding
from musicgui.base.progress import Progress, silent
from musicgui.data.measurements import listed_pairs
from musicgui.data.pairs import Pairs
from musicgui.physics.apertures import Antennas

FEWEST_SAMPLES = 16  # a pulse of two cycles at four samples each, and as much again around it
BLOCK = 2**21  # samples that are gone through between two reports of progress
_UNEVEN = 0.05  # of a step: at four samples a cycle it turns the phase by 4.5°, and it allows for rounded times


def checked_time(time: ArrayLike) -> Array:
    """The sample times, evenly spaced, with the rounding of the written ones taken out."""
    given = numbers(time, "time")
    if given.size != max(given.shape, default=1):
        raise InputError(f"time has shape {given.shape}. Give one list of times, which all traces share.")
    given = given.ravel()
    if len(given) < FEWEST_SAMPLES:
        cause = f"time has {len(given)} sample{'s' * (len(given) != 1)}, and an echo needs at least {FEWEST_SAMPLES}."
        raise InputError(f"{cause} Give the time of every sample, and record for longer if these are all.")
    if not given[-1] > given[0]:
        raise InputError("time must rise from the first sample to the last. Give seconds since the transmitter fired.")
    positive(given[-1] - given[0], "The length of the record")
    even, step = np.linspace(given[0], given[-1], len(given), retstep=True)
    if np.abs(given - even).max() > _UNEVEN * step:
        steps = np.diff(given)
        worst = int(np.abs(steps - np.median(steps)).argmax())
        raise InputError(
            f"The traces are unevenly sampled: the step after sample {worst + 1} is {steps[worst]:.4g} s, and the "
            f"usual one is {np.median(steps):.4g} s. Resample them evenly, or save the times with more digits."
        )
    return even


def checked_delay(delay: ArrayLike) -> float:
    given = numbers(delay, "The delay")
    if given.size != 1:
        raise InputError(f"The delay must be one number, in seconds; got {shorten(delay)}.")
    return float(given.item())


def _real_samples(samples: ArrayLike) -> Array:
    try:
        values = np.ma.filled(samples.astype(float), np.nan) if np.ma.isMaskedArray(samples) else np.asarray(samples)  # type: ignore[union-attr]
    except ValueError:
        raise InputError("The traces differ in length. Cut them to the same times.") from None
    if values.dtype.kind not in "iuf":
        cure = "Of an analytic signal, give the real part." if values.dtype.kind == "c" else "Give them as numbers."
        raise InputError(f"The traces must hold real samples, but hold {values.dtype.name}. {cure}")
    limits.check_samples(values.size)
    return values


def _single(values: Array, order: Array, progress: Progress) -> Array:
    """Copy these rows of [pair, time] in single precision, refusing traces that are constant or not finite."""
    single, rows, varies = np.empty(values.shape, np.float32), max(1, BLOCK // values.shape[1]), False
    for start in range(0, len(values), rows):
        progress(start / len(values), "Reading")
        block, taken = single[start : start + rows], order[start : start + rows]
        with np.errstate(over="ignore", invalid="ignore"):
            block[:] = values[taken]
        if len(bad := taken[~np.isfinite(block).all(axis=1)]):
            if np.isfinite(values[bad[0]]).all():
                raise InputError("The samples are past the limit of 1e38. Scale them down.")
            cause = f"NaN or infinity stands in trace {bad[0] + 1} of {len(values)}."
            raise InputError(f"{cause} Leave such pairs out, or cut the record to the times that all traces have.")
        varies = varies or bool((block != block[:, :1]).any())
    if not varies:
        raise InputError("Every trace is zero or constant. Check that the echoes were saved, with enough digits.")
    return single


@dataclass(frozen=True, eq=False, init=False)
class Traces:
    """Time traces, which `locate` and `indicator` take in place of `Measurements`.

    Parameters
    ----------
    samples : array_like of float, shape (m, n, t), or (p, t) with `pairs`
        By receiver, transmitter and time, in any unit.
    time : array_like, shape (t,)
        Evenly spaced, in seconds since the transmitter fired.
    receivers, transmitters : Antennas or array_like, shapes (m, 3) and (n, 3)
        Positions, in metres.
    speed : float
        The speed of the waves, in m/s.
    pairs : array_like of int, shape (p, 2), optional
        Each trace's receiver and transmitter, counted from 0.
    delay : float, optional
        The seconds from the firing until the pulse's centre leaves.
    centre_frequency : float, optional
        In Hz, as the probe's maker gives it.
    progress : callable, optional
        Called with the fraction done and the name of the step. It may raise to cancel.

    Examples
    --------
    >>> import numpy as np
    >>> from musicgui import Traces
    >>> time, probe = np.arange(64) * 1e-7, [[0, 0, 0]]
    >>> Traces(np.sin(6e6 * time)[None, None], time, probe, probe, speed=1480).samples.shape
    (1, 64)
    """

    samples: Array  # [pair, time], in single precision
    time: Array
    observation: Antennas
    incidence: Antennas
    pairs: Pairs
    speed: float
    delay: float
    centre_frequency: float | None  # in Hz, as the probe's maker gives it
    findings: tuple[Finding, ...]

    def __init__(
        self,
        samples: ArrayLike,
        time: ArrayLike,
        receivers: Antennas | ArrayLike,
        transmitters: Antennas | ArrayLike,
        speed: float,
        *,
        pairs: ArrayLike | None = None,
        delay: float = 0.0,
        centre_frequency: float | None = None,
        progress: Progress = silent,
    ) -> None:
        sides = [
            side if isinstance(side, Antennas) else Antennas(points(side, name))
            for side, name in ((receivers, "receivers"), (transmitters, "transmitters"))
        ]
        shape, values, times = (len(sides[0]), len(sides[1])), _real_samples(samples), checked_time(time)
        held, order = (Pairs(shape), np.arange(shape[0] * shape[1])) if pairs is None else listed_pairs(pairs, shape)
        wanted = (*shape, len(times)) if pairs is None else (len(held), len(times))
        if values.shape != wanted:
            layout = "[receiver, transmitter, time], or [pair, time] with `pairs`" if pairs is None else "[pair, time]"
            cause = f"The traces have shape {values.shape}, but the positions and times call for {wanted}."
            raise InputError(f"{cause} Give them as {layout}.")
        self.__dict__.update(samples=_single(values.reshape(len(held), -1), order, progress), time=times, pairs=held)
        self.__dict__.update(observation=sides[0], incidence=sides[1], findings=())
        self.__dict__.update(speed=positive(speed, "The speed"), delay=checked_delay(delay))
        stated = None if centre_frequency is None else positive(centre_frequency, "The centre frequency")
        self.__dict__.update(centre_frequency=stated)

    @property
    def sides(self) -> tuple[Antennas, Antennas]:
        return self.observation, self.incidence

    def changed(self, **fields: Any) -> "Traces":
        """A copy with other fields, which are not checked."""
        other = copy.copy(self)
        other.__dict__.update(fields)
        return other
