"""Which receiver and which transmitter each value belongs to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from musicgui.base.arrays import Array

_DENSE = 16  # from one pair in this many, a whole matrix product is quicker than a sum for each pair


@dataclass(frozen=True, eq=False)
class Pairs:
    """Entries of a matrix [receiver, transmitter], in the order of its rows. Without an `index`, all of them."""

    shape: tuple[int, int]
    index: Array | None = None  # rising, into the flattened matrix

    def __len__(self) -> int:
        return self.shape[0] * self.shape[1] if self.index is None else len(self.index)

    @property
    def full(self) -> bool:
        return self.index is None

    @property
    def dense(self) -> bool:
        return len(self) * _DENSE >= self.shape[0] * self.shape[1]

    @cached_property
    def channels(self) -> tuple[Array, Array]:
        """Each pair's receiver, and each pair's transmitter, counted from 0."""
        return np.divmod(np.arange(len(self)) if self.index is None else self.index, self.shape[1])

    @cached_property
    def _in_turn(self) -> tuple[bool, ...]:
        """For each side, whether pair n has channel n, as in backscatter."""
        return tuple(np.array_equal(self.channels[side], np.arange(self.shape[side])) for side in (0, 1))

    def _of_pairs(self, values: Array, side: int) -> Array:
        """Give each pair its channel's value, from [..., channel] to [..., pair]."""
        return values if self._in_turn[side] else values.take(self.channels[side], axis=-1)

    def pick(self, matrices: Array) -> Array:
        """Take the pairs' entries out of matrices, from [..., receiver, transmitter] to [..., pair]."""
        flat = matrices.reshape(*matrices.shape[:-2], self.shape[0] * self.shape[1])
        return flat if self.index is None else flat[..., self.index]

    def spread(self, values: Array, gap: complex = 0) -> Array:
        """Put the pairs' values into matrices, from [..., pair] to [..., receiver, transmitter]."""
        if self.index is not None:
            whole = np.full((*values.shape[:-1], self.shape[0] * self.shape[1]), gap, values.dtype)
            whole[..., self.index] = values
            values = whole
        return values.reshape(*values.shape[:-1], *self.shape)

    def product(self, left: Array, right: Array) -> Array:
        """Σ_t left[..., t, receiver]·right[..., t, transmitter], as [..., pair]."""
        if self.dense:
            return self.pick(left.mT @ right)
        return np.einsum("...tp,...tp->...p", self._of_pairs(left, 0), self._of_pairs(right, 1))

    def weighted(self, values: Array, left: Array, right: Array) -> Array:
        """Σ_pairs values[..., pair]·left[..., t, receiver]·right[..., t, transmitter], as [..., t]."""
        if self.dense:
            return np.einsum("...tl,...tl->...t", left @ self.spread(values), right)
        return ((self._of_pairs(left, 0) * self._of_pairs(right, 1)) @ values[..., None])[..., 0]

    def by_channel(self, values: Array, side: int) -> Array:
        """Sums of [..., pair] over each receiver's pairs, for side 0, or over each transmitter's."""
        if self.dense:
            return self.spread(values).sum(axis=-1 - side)
        order = np.argsort(self.channels[side], kind="stable")
        used, starts = np.unique(self.channels[side][order], return_index=True)
        sums = np.zeros((*values.shape[:-1], self.shape[side]), values.dtype)
        sums[..., used] = np.add.reduceat(values[..., order], starts, axis=-1)
        return sums

    def products_by_channel(self, first: Array, second: Array, side: int) -> Array:
        """Σ first[..., a, pair]·second[..., b, pair] over each channel's pairs, as [..., a, b, channel]."""
        if not self.dense:
            return self.by_channel(first[..., :, None, :] * second[..., None, :, :], side)
        left, right = (np.moveaxis(self.spread(factor), side - 2, -3) for factor in (first, second))
        return np.moveaxis(np.ascontiguousarray(left) @ np.ascontiguousarray(right).mT, -3, -1)

    def of_receivers(self, rows: slice) -> tuple["Pairs", slice]:
        """The pairs of these receivers, and where they lie among all."""
        width = self.shape[1]
        shape, first, last = (rows.stop - rows.start, width), rows.start * width, rows.stop * width
        if self.index is None:
            return Pairs(shape), slice(first, last)
        among = slice(*np.searchsorted(self.index, [first, last]))
        return Pairs(shape, self.index[among] - first), among
