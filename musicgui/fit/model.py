"""A rig and its scatterers, as the terms of a fit describe them, and the values that they predict."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Protocol

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.pairs import Pairs
from musicgui.fit.solve.columns import Outer
from musicgui.physics.apertures import Aperture
from musicgui.physics.foldy_lax import Cluster, stacked
from musicgui.physics.leakage import direct_wave


class Stage(Protocol):
    """A part of the receiver that adds to the signal [k, pair] something that depends on it."""

    stage: ClassVar[int]

    def added(self, signal: Array, pairs: Pairs) -> Array: ...

    def slope(self, signal: Array) -> Array | float: ...


@dataclass(frozen=True, eq=False)
class Model:
    """What comes in twos is for the observation side and then the incidence side, which reciprocity makes alike."""

    pairs: Pairs
    cluster: Cluster
    sides: tuple[Aperture, Aperture]
    gains: tuple[Array, Array]  # [k or 1, channel]; 0 for a channel that is not in use
    leakage: Array | None = None  # [k, 2]: how much there is of each of `leaks`
    shared_antennas: Array | None = None  # as the data have them, since the fit may shift the two sides apart
    forward_lobes: Array | None = None  # [2, pair], which stand for the direct wave in data by direction
    response: Array | float = 1.0  # [k, 1]: a factor on every echo
    distortions: tuple[Stage, ...] = ()  # in the order in which the signal passes them

    def waves_at(self, positions: Array, order: int) -> tuple[Array, Array]:
        """What each channel sends to these places, as [k, place, harmonic, channel]."""
        first = self.sides[0].waves(self.cluster.k, positions, order)
        second = first if self.sides[1] is self.sides[0] else self.sides[1].waves(self.cluster.k, positions, order)
        return first * self.factors(0)[:, None, None], second * self.factors(1)[:, None, None]

    def factors(self, side: int) -> Array:
        """The factor on each channel's wave, as [k or 1, channel]. The response counts with the receivers."""
        return self.gains[side] if side else self.gains[side] * self.response

    @cached_property
    def incident_with_gradient(self) -> tuple[Array, Array]:
        """What each channel sends to the scatterers, to one order more than they have."""
        return self.waves_at(self.cluster.positions, self.cluster.order + 1)

    @cached_property
    def incident(self) -> tuple[Array, Array]:
        """The same to their own order. For bodies one order more costs little, and the derivatives will need it."""
        if not self.cluster.order:
            return self.waves_at(self.cluster.positions, 0)
        (first, second), size = self.incident_with_gradient, self.cluster.t_matrices.shape[2]
        return first[:, :, :size], second[:, :, :size]

    @cached_property
    def sources(self) -> tuple[Array, Array]:
        """The outgoing waves of each scatterer, for each channel."""
        return self.cluster.sources(self.incident[0]), self.cluster.sources(self.incident[1])

    @cached_property
    def rescattered(self) -> tuple[Array, Array]:
        """What reaches each scatterer from the others, to one order more than it has."""
        both = self.cluster.rescattered(np.concatenate(self.sources, axis=3), beyond=1)
        return both[..., : self.pairs.shape[0]], both[..., self.pairs.shape[0] :]

    @cached_property
    def exciting(self) -> tuple[Array, Array]:
        """All that reaches each scatterer, to one order more than it has."""
        kappa, (first, second) = self.cluster.kappa[:, None, None, None], self.incident_with_gradient
        if not kappa.any():
            return first, second
        return first + kappa * self.rescattered[0], second + kappa * self.rescattered[1]

    @cached_property
    def point_columns(self) -> Outer:
        """The derivatives by the strength of each scatterer, if all are points."""
        return Outer(self.exciting[0][:, :, :1], self.exciting[1][:, :, :1])

    @cached_property
    def echo_column(self) -> Outer:
        """All the echoes together."""
        return Outer(stacked(self.incident[0])[:, None], stacked(self.sources[1])[:, None])

    @cached_property
    def pair_gains(self) -> Array:
        return self.pairs.product(self.gains[0][:, None], self.gains[1][:, None])

    @cached_property
    def leaks(self) -> Array:
        """[k, 2, pair]: the direct wave and an antenna's reflection back into itself, or else the forward lobes."""
        if self.forward_lobes is not None:
            return self.forward_lobes * np.ones((len(self.cluster.k), 1, 1)) * self.pair_gains[:, None]
        direct, same = direct_wave(self.cluster.k, *self.sides, self.shared_antennas)
        return self.pairs.pick(np.stack(np.broadcast_arrays(direct, same), axis=1)) * self.pair_gains[:, None]

    @cached_property
    def leaked(self) -> Array | float:
        return 0.0 if self.leakage is None else np.einsum("kc,kcp->kp", self.leakage, self.leaks)

    @cached_property
    def values(self) -> Array:
        """The predicted values as [k, pair], before any distortion. The terms give the derivatives of these."""
        echoes = self.pairs.product(stacked(self.incident[0]), self.cluster.amplitudes @ stacked(self.incident[1]))
        return echoes if self.leakage is None else echoes + self.leaked

    @cached_property
    def signals(self) -> list[Array]:
        """The values before each distortion, and at last as they are recorded."""
        signals = [self.values]
        for distortion in self.distortions:
            signals.append(signals[-1] + distortion.added(signals[-1], self.pairs))
        return signals

    def signal_at(self, stage: int) -> Array:
        """The values that reach this stage of the receiver."""
        return self.signals[sum(distortion.stage < stage for distortion in self.distortions)]

    @cached_property
    def slope(self) -> Array:
        """The mean factor at each k by which the distortions change a small change of the values."""
        slope = np.ones(len(self.cluster.k))
        for distortion, signal in zip(self.distortions, self.signals[:-1] if self.distortions else (), strict=True):
            slope = slope * distortion.slope(signal)
        return slope
