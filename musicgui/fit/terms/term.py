"""A term is a named block of parameters: its effect on the model, its derivatives, and its prior."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.measurements import Measurements
from musicgui.fit.detection import chance_gain
from musicgui.fit.model import Model
from musicgui.fit.solve.columns import Columns, Dense, PerChannel

Varied = Callable[["Term"], Model]
"""Gives the model with this term in place of the one of its name, for terms that leave the scatterers alone."""

MOST_PHASE = 0.9  # 52°; a rig whose phases are off by 40° stays under it
MOST_TURN = np.radians(8)  # of a channel's direction
_CLUTTER_WEIGHT = 0.5  # a term cannot choose its place as a point can, so by chance it takes up far less clutter
PROBE = 1e-7  # of a finite difference, in units that change a phase by about a radian


def tied_sides(model: Model) -> bool:
    """Whether each receiver has one transmitter of its own, as on a turntable. No data then tell the sides apart."""
    return len(model.pairs) == model.pairs.shape[0] == model.pairs.shape[1]


@dataclass(frozen=True, eq=False)
class Term(ABC):
    """Shared `values` are real, and hold at all frequencies. The others are complex, as [k, parameter]."""

    shared: ClassVar[bool] = True
    needs_echoes: ClassVar[bool] = True  # it only changes echoes, so it is not offered before there is a scatterer
    mimics_points: ClassVar[bool] = False  # its effect looks like scatterers, so it competes with each new one
    starts_neutral: ClassVar[bool] = True  # as it is offered, it leaves the model as it was
    values: Array

    @property
    def name(self) -> str:
        return type(self).__name__

    @property
    def size(self) -> int:
        """The number of its columns."""
        return self.values.size if self.shared else self.values.shape[1]

    @property
    def penalty(self) -> float:
        """The gain in log-likelihood that noise alone would give its optional parameters, but rarely."""
        return chance_gain(self.values.size / 2 if self.shared else self.values.size)

    @property
    def clutter_weight(self) -> float:
        """How many times the strongest part of the clutter it must explain as well."""
        return _CLUTTER_WEIGHT * bool(self.penalty)

    def extensions(self, model: Model) -> list[Self]:
        """The same term with more parameters, which the search may try in its place."""
        return []

    @abstractmethod
    def applied(self, model: Model) -> Model:
        """The model with this term's effect."""

    @abstractmethod
    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        """The derivatives of `model.values`, in the order of the flattened `values`."""

    def stepped(self, step: Array, model: Model) -> Self:
        values, bounds = self.values + step.reshape(self.values.shape), self.bounds()
        return replace(self, values=values if bounds is None else np.clip(values, *bounds))

    def bounds(self) -> tuple[Array, Array] | None:
        """The least and the most that flat, shared `values` can be."""
        return None

    def precisions(self) -> Array | None:
        """The precisions of a Gaussian prior about zero, for each of the flattened shared `values`."""
        return None


@dataclass(frozen=True, eq=False)
class RigTerm(Term):
    """A fault of the instrument. At zero it has no effect."""

    @property
    def sides(self) -> tuple[int, ...]:
        """The sides that it belongs to. It has none if it is a fault of the whole rig."""
        return ()

    def is_possible(self, model: Model, data: Measurements) -> bool:
        """Whether an instrument can have this fault at this size. The score refuses a fit in which it cannot."""
        return True

    @abstractmethod
    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        """What it tells the user, by the fields of `Rig`, or of `RigSide` if it has a side."""


@dataclass(frozen=True, eq=False)
class SideTerm(RigTerm):
    """A fault of one side. Its derivatives are finite differences, unless a subclass knows them."""

    side: int
    unit: float = field(default=1.0, kw_only=True)  # a value that changes the phases by about a radian
    both: bool = field(default=False, kw_only=True)  # it holds for the other side too

    @property
    def name(self) -> str:
        return f"{type(self).__name__} {self.side}"

    @property
    def sides(self) -> tuple[int, ...]:
        return (0, 1) if self.both else (self.side,)

    def _differences(self, model: Model, varied: Varied) -> Array:
        """The derivatives by each row of `values`, as [k, row, pair]."""
        probes = (
            PROBE * self.unit * np.eye(len(self.values)).reshape(-1, len(self.values), *[1] * (self.values.ndim - 1))
        )
        changed = [varied(replace(self, values=self.values + probe)).values - model.values for probe in probes]
        return np.stack(changed, axis=1) / (PROBE * self.unit)

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        return [Dense(self._differences(model, varied))]

    def on_side(self, both: tuple[Any, Any], new: Any) -> tuple[Any, Any]:
        """The pair, with this term's side replaced."""
        return (both[0], new) if self.side else (new, both[1])


@dataclass(frozen=True, eq=False)
class ChannelTerm(SideTerm):
    """An error of each channel, as [kind, channel]. The prior is Gaussian, with a `spread` that is learnt."""

    is_common: ClassVar[bool] = False  # a rig with any error of its channels is likely to have this one too
    spread: float = field(default=0.0, kw_only=True)
    determined: float = field(default=0.0, kw_only=True)  # how many of them the data fix, rather than the prior

    @property
    def penalty(self) -> float:
        """It pays for its spread alone, since the Occam factor accounts for its values."""
        return chance_gain(0.5)

    def plausible(self, model: Model) -> bool:
        """Errors of a radian or more can focus any echo anywhere, so they no longer tell a rig from a wrong region."""
        return self.spread < MOST_PHASE * self.unit

    def precisions(self) -> Array:
        return np.full(self.size, self.spread**-2)

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        return [PerChannel(self.side, self._differences(model, varied), self.values.shape[1])]
