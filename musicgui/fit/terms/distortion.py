"""What a receiver does to each value alone. The products of such a fault look just like scatterers.

An offset makes a ghost at the origin, IQ imbalance one at each scatterer's mirror image, and compression ghosts at
combinations such as 2y₁ − y₂. No threshold removes them, but one term explains them all more cheaply.
"""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.data.measurements import Measurements
from musicgui.data.pairs import Pairs
from musicgui.fit.model import Model
from musicgui.fit.solve.columns import Columns, Dense
from musicgui.fit.terms.term import RigTerm, Varied

LEAST_PAIRS = 64  # with fewer values at a frequency, a few products of them can be fitted to anything
# Where a fault and one scatterer explain the same, the scatterer is kept. So a fault pays more than a scatterer does.
_A_SCATTERERS_PENALTY, _A_SCATTERERS_WEIGHT = 15.0, 3.0
_PERIODS = 8  # the most that an error of the phase has in one turn, as with three bits


@dataclass(frozen=True, eq=False)
class Distortion(RigTerm):
    """It adds `patterns` of the signal, each times one of its `values`, which are [k, pattern]."""

    shared = False
    stage: ClassVar[int]  # its place along the signal's way
    # Of the signal. More is no fault of a working instrument, but stands for a scene that happens to be symmetric.
    most: ClassVar[float] = 0.3

    @property
    def clutter_weight(self) -> float:
        """Each pattern, free at each frequency, takes up some of any clutter."""
        return 0.6 * self.size

    @abstractmethod
    def patterns(self, signal: Array, pairs: Pairs) -> Array:
        """The functions of the signal [k, pair] that it adds, as [k, pattern, pair]."""

    def added(self, signal: Array, pairs: Pairs) -> Array:
        return np.einsum("kc,kcp->kp", self.values, self.patterns(signal, pairs))

    def slope(self, signal: Array) -> Array | float:
        """The factor by which it changes a small change of the signal at each k, on average."""
        return 1.0

    def applied(self, model: Model) -> Model:
        return replace(model, distortions=tuple(sorted((*model.distortions, self), key=lambda term: term.stage)))

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        return [Dense(self.patterns(model.signal_at(self.stage), model.pairs) / model.slope[:, None, None])]

    def is_possible(self, model: Model, data: Measurements) -> bool:
        return self.most == np.inf or self.share(model, data) < self.most

    def share(self, model: Model, data: Measurements) -> float:
        """The rms size of what it adds, over that of the signal."""
        signal = model.signal_at(self.stage)
        added = energies(self.added(signal, model.pairs) * data.measured).sum()
        return float(np.sqrt(added / max(energies(signal * data.measured).sum(), 1e-12 * added, 1e-300)))


class GhostMaker(Distortion):
    mimics_points = True

    @property
    def penalty(self) -> float:
        return super().penalty + _A_SCATTERERS_PENALTY

    @property
    def clutter_weight(self) -> float:
        return super().clutter_weight + _A_SCATTERERS_WEIGHT


class Compression(GhostMaker):
    """The gain, and its phase, are a polynomial in the signal's magnitude."""

    stage, most = 2, np.inf

    def patterns(self, signal: Array, pairs: Pairs) -> Array:
        return signal[:, None] * np.abs(signal[:, None]) ** np.arange(1, self.size + 1)[:, None]

    def slope(self, signal: Array) -> Array | float:
        degrees = np.arange(1, self.size + 1)
        moments = np.mean(np.abs(signal[:, None]) ** degrees[:, None], axis=2)
        return 1 + np.sum(self.values * (degrees / 2 + 1) * moments, axis=1)

    def extensions(self, model: Model) -> list[Self]:
        return [replace(self, values=np.pad(self.values, ((0, 0), (0, 2))))] if self.size < 7 else []

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        signal = np.abs(model.signal_at(self.stage)) * data.measured
        strongest = signal.max(axis=1, keepdims=True) + 0j
        gains = np.abs(1 + self.added(strongest, model.pairs) / np.maximum(strongest.real, 1e-300))
        return {"compression_db": float(-20 * np.log10(np.median(gains)))}


class Harmonics(GhostMaker):
    """The other products of the second and third degree, as from a mixer, or from I and Q that clip each by itself."""

    stage = 3

    def patterns(self, signal: Array, pairs: Pairs) -> Array:
        other, power = signal.conj(), np.abs(signal) ** 2
        return np.stack([signal**2, other**2, power, signal**3, other**3, other * power, other**3 * power], axis=1)

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        shares = [term.share(model, data) for term in model.distortions if isinstance(term, Harmonics)]
        return {"harmonic_distortion": float(np.linalg.norm(shares))}


class PhaseError(Harmonics):
    """The phase is read wrongly by a function of itself, as with few bits or an interpolating detector."""

    def patterns(self, signal: Array, pairs: Pairs) -> Array:
        size = np.abs(signal[:, None])
        turns = np.cumprod(np.repeat(signal[:, None] / np.maximum(size, 1e-300), _PERIODS + 1, axis=1), axis=1)[:, 1:]
        return size * np.concatenate([turns[:, :-2].conj(), np.ones_like(size), turns], axis=1)


class IqImbalance(GhostMaker):
    """The in-phase and quadrature paths differ in gain or are not at right angles, which adds the conjugate."""

    stage = 4

    def patterns(self, signal: Array, pairs: Pairs) -> Array:
        return signal.conj()[:, None]

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        return {"iq_imbalance": self.share(model, data)}


class Offset(GhostMaker):
    stage, most = 5, np.inf

    def patterns(self, signal: Array, pairs: Pairs) -> Array:
        return np.ones_like(signal)[:, None]

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        return {"offset": self.share(model, data)}


def has_small_bodies(model: Model) -> bool:
    """Beside a large body, the products of its own echo would only stand in for what the model lacks of its shape."""
    return model.cluster.order <= 2


def offers(model: Model) -> list[RigTerm]:
    sizes: dict[Callable[[Array], RigTerm], int] = {}
    cluster = model.cluster
    if np.linalg.norm(cluster.positions, axis=1).min(initial=np.inf) * cluster.k.max() >= cluster.order:
        sizes |= {IqImbalance: 1, Offset: 1}  # of a body that covers the origin, both ghosts would be parts of itself
    if has_small_bodies(model):
        sizes |= {Compression: 3, Harmonics: 7, PhaseError: 2 * _PERIODS - 1}
    frequencies = len(model.cluster.k)
    return [
        kind(np.zeros((frequencies, size), complex)) for kind, size in sizes.items() if len(model.pairs) >= LEAST_PAIRS
    ]
