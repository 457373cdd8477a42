"""What every format gives: a file's contents as they are written."""

from dataclasses import dataclass, field

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.findings import Finding
from musicgui.data.pairs import Pairs
from musicgui.io.choices.origins import Origins
from musicgui.io.tables.metadata import Metadata
from musicgui.io.values.waves import Waves
from musicgui.units.symbols import MINUS

_FEWEST_ZEROS = 4  # fewer may be a field's own nulls


@dataclass(frozen=True, eq=False)
class Side:
    """One side's channels, in the order of their numbers. `placement` settles the sense, the distance and the unit."""

    directions: Array | None = None
    positions: Array | None = None
    ranges: Array | None = None  # along the directions
    unit: str = ""  # of the positions or ranges; without one, that of 1/k
    prefix: str = ""  # what its names call the side: obs, inc, src, tx or wave
    title: str = ""  # its names, for a message
    either: bool = False  # the names would suit both directions and positions

    @property
    def points(self) -> Array:
        points = self.directions if self.positions is None else self.positions
        assert points is not None
        return points

    def __len__(self) -> int:
        return len(self.points)


UNSTATED = Side(np.array([[1.0, 0.0, 0.0]]), prefix="name", title="The angles in the files' names")
"""The one channel of a side that a member of a set says nothing about (`DataFile.member`). Its name gives the angle.

A format puts this very object in `Contents` and asks nothing about that side. A one-port trace has it on both sides.
"""


@dataclass
class Contents:
    values: Array  # [k, pair], of the picked waves, before the time convention is applied
    pairs: Pairs
    observation: Side
    incidence: Side
    waves: Waves
    picked: Array
    metadata: Metadata
    findings: list[Finding] = field(default_factory=list)
    assumed: dict[str, Finding] = field(default_factory=dict)  # for each option that convention settled
    incidence_sense: str | None = None  # as it was read; None where no option can change it
    subtracted: bool = False  # the background is gone already

    @property
    def origins(self) -> Origins:
        return self.metadata.origins

    @property
    def convention(self) -> str:
        return self.metadata.time_convention or MINUS

    @property
    def convention_is_fixed(self) -> bool:
        """Whether the format prescribes the time convention, and neither the file nor the user says otherwise."""
        return self.convention == self.metadata.format_convention

    @property
    def k(self) -> Array:
        return self.waves.k[self.picked]


def assemble(
    values: Array, index: tuple[Array, Array, Array], shape: tuple[int, int, int], picked: Array
) -> tuple[Array, Pairs, list[Finding]]:
    """Arrange listed values as [k, pair], averaging repeats. Only measured pairs are stored."""
    limits.check_matrix(1, *shape[1:])
    slot = np.full(shape[0], -1, np.int32)
    slot[picked] = np.arange(len(picked))
    wave, pair = slot[index[0]], index[1] * shape[2] + index[2]
    if not (kept := (wave >= 0) & ~np.isnan(values)).all():
        wave, pair, values = wave[kept], pair[kept], values[kept]
    seen = np.zeros(shape[1] * shape[2], bool)
    seen[pair] = True
    pairs = Pairs(shape[1:], None if seen.all() else np.flatnonzero(seen))
    limits.check_sparsity(len(values), len(picked), len(pairs))
    limits.check_pairs(len(picked), len(pairs))
    place = wave * len(pairs) + (pair if pairs.index is None else np.searchsorted(pairs.index, pair))
    held = np.full(len(picked) * len(pairs), np.nan, complex)
    held[place] = values
    findings = []
    if np.count_nonzero(~np.isnan(held)) < len(place):
        places, which, counts = np.unique(place, return_inverse=True, return_counts=True)
        held[places] = (np.bincount(which, values.real) + 1j * np.bincount(which, values.imag)) / counts
        findings.append(Finding("repeats_averaged", count=int(np.count_nonzero(counts > 1))))
    return held.reshape(len(picked), len(pairs)), pairs, findings


def zeros_as_gaps(values: Array) -> tuple[Array, list[Finding]]:
    """Replace exact zeros by NaN, unless they are few or coarse rounding explains them."""
    zero = values == 0
    if (count := int(zero.sum())) < _FEWEST_ZEROS or not len(others := values[~zero & ~np.isnan(values)]):
        return values, []
    parts = np.abs([others.real, others.imag])
    steps = parts / parts[parts > 0].min()
    rounded = np.abs(steps - np.round(steps)).max() < 1e-6
    if rounded and count <= np.count_nonzero(steps.max(axis=0) < 1.5):  # zero has eight such neighbours
        return values, []
    return np.where(zero, np.nan, values), [Finding("zeros_as_gaps", count=count)]
