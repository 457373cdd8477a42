"""The derivatives of the values by a term's parameters, in the forms that keep their products cheap."""

from dataclasses import dataclass

from musicgui.base.arrays import Array
from musicgui.data.pairs import Pairs


@dataclass(frozen=True, eq=False)
class Outer:
    """Column c is the matrix Σ_t left[k, c, t] ⊗ right[k, c, t]."""

    left: Array  # [k, column, t, receiver]
    right: Array  # [k, column, t, transmitter]

    def __len__(self) -> int:
        return self.left.shape[1]

    def block(self, waves: slice, receivers: slice, pairs: Pairs, among: slice) -> Array:
        return pairs.product(self.left[waves, :, :, receivers], self.right[waves])


@dataclass(frozen=True, eq=False)
class Dense:
    values: Array  # [k, column, pair]

    def __len__(self) -> int:
        return self.values.shape[1]

    def block(self, waves: slice, receivers: slice, pairs: Pairs, among: slice) -> Array:
        return self.values[waves, :, among]


@dataclass(frozen=True, eq=False)
class PerChannel:
    """A column for each kind and channel of one side: `values` at that channel's pairs, and zero elsewhere."""

    side: int
    values: Array  # [k, kind, pair]
    channels: int

    def __len__(self) -> int:
        return self.values.shape[1] * self.channels


@dataclass(frozen=True, eq=False)
class Combined:
    """Many columns that are, at each frequency, sums of a few. Terms that hold the same `base` share its products."""

    base: Outer | Dense
    weights: Array  # [k, column of the base, column]

    def __len__(self) -> int:
        return self.weights.shape[2]


Columns = Outer | Dense | PerChannel | Combined
