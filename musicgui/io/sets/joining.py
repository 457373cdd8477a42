"""The members of a set as one measurement. Those that disagree with the rest are named."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, first_few
from musicgui.base.findings import Finding
from musicgui.base.messages import Option
from musicgui.io.choices.options import ROWS
from musicgui.io.contents import UNSTATED, Contents, Side, assemble
from musicgui.io.geometry import channels
from musicgui.io.values.waves import Waves

_SAME_WAVE = 1e-6  # as a share: what seven digits leave


def _odd(names: Sequence[str], keys: Sequence[Hashable]) -> tuple[list[str], str]:
    """The files whose key is not the commonest, and one whose key is."""
    usual = Counter(keys).most_common(1)[0][0]
    return [name for name, key in zip(names, keys, strict=True) if key != usual], names[keys.index(usual)]


def _form(side: Side) -> Hashable:
    return side is UNSTATED, side.directions is None, side.ranges is None, side.unit, side.prefix


def check_alike(names: Sequence[str], parts: Sequence[Contents]) -> None:
    stated: dict[str, list[Hashable]] = {
        "the way that the receivers are given": [_form(part.observation) for part in parts],
        "the way that the incidence is given": [_form(part.incidence) for part in parts],
        "the time convention": [(part.metadata.time_convention, frozenset(part.metadata.mentioned)) for part in parts],
        "the antennas' distance": [frozenset(part.metadata.distances.items()) for part in parts],
        "the dimensions": [part.metadata.dimensions for part in parts],
        "the unit of length": [(part.waves.unit, part.metadata.unit_of_k) for part in parts],
        "the trace that holds the values": [part.metadata.origins.values.get("trace") for part in parts],
    }
    for what, keys in stated.items():
        odd, usual = _odd(names, keys)
        if odd:
            raise InputError(
                f"In {what}, {usual} and the rest differ from {first_few(odd, 6)}. Save all files alike, or take "
                "the odd ones out."
            )


def _waves(parts: Sequence[Contents]) -> tuple[Array, list[Array]]:
    """Where each different wavenumber first stands among all members', and each member's indices among those."""
    k = np.concatenate([part.k for part in parts])
    order = np.argsort(k, kind="stable")
    new = np.diff(np.log(k[order]), prepend=-np.inf) > _SAME_WAVE
    index = np.empty(len(k), np.intp)
    index[order] = np.cumsum(new) - 1
    return order[new], np.split(index, np.cumsum([len(part.k) for part in parts])[:-1])


def wave_keys(parts: Sequence[Contents]) -> list[Hashable]:
    return [frozenset(indices.tolist()) for indices in _waves(parts)[1]]


def side_keys(parts: Sequence[Contents], name: str) -> list[Hashable]:
    """Give each member a key that is equal for members with the same channels, in any order."""
    sides: list[Side] = [getattr(part, name) for part in parts]
    size = max(np.abs(side.points).max() for side in sides) or 1.0
    return [frozenset(map(tuple, np.round(side.points / size, 3).tolist())) for side in sides]


def check_waves(names: Sequence[str], parts: Sequence[Contents]) -> None:
    """Require the same frequencies in all files, or separate bands with equally many files each."""
    keys = wave_keys(parts)
    counts, total = Counter(keys), len(_waves(parts)[0])
    if len(set(counts.values())) == 1 and sum(len(parts[keys.index(key)].k) for key in counts) == total:
        return
    odd, usual = _odd(names, keys)

    def held(name: str) -> str:
        part = parts[names.index(name)]
        values, unit = (part.k, "") if part.waves.frequencies is None else (part.waves.frequencies[part.picked], " Hz")
        return f"{name} has {len(values)}, from {values.min():.7g} to {values.max():.7g}{unit}"

    cause = f"The frequencies of {first_few(odd, 6)} are not those of the rest: {held(odd[0])}, and {held(usual)}."
    raise InputError(f"{cause} Pick those that all have ", Option("frequency", "with"), ", or take the odd files out.")


def odd_channels(names: Sequence[str], parts: Sequence[Contents], name: str) -> list[Finding]:
    odd, usual = _odd(names, side_keys(parts, name))
    return [Finding("members_differ", names=odd, usual=usual, side=name)] * bool(odd)


def _side(parts: Sequence[Contents], name: str) -> tuple[Side, list[Array]]:
    """All members' channels, and each member's indices among them."""
    sides: list[Side] = [getattr(part, name) for part in parts]
    keys = [key for key in ("directions", "positions", "ranges") if getattr(sides[0], key) is not None]
    lists = {key: np.concatenate([getattr(side, key) for side in sides]) for key in keys}
    whole = replace(sides[0], **lists)
    first, labels = channels.first_appearances(np.column_stack(list(lists.values())))
    side, index = channels.distinct(channels.take(whole, first))
    return side, np.split(index[labels], np.cumsum([len(member) for member in sides])[:-1])


def joined(parts: Sequence[Contents]) -> Contents:
    (observation, rows), (incidence, columns) = (_side(parts, name) for name in ROWS)
    kept, waves = _waves(parts)
    first = parts[0]
    held, picked = first.waves, first.picked
    if len(kept) != len(picked) or (waves[0] != np.arange(len(kept))).any():
        frequencies = [part.waves.frequencies[part.picked] for part in parts if part.waves.frequencies is not None]
        in_hz = np.concatenate(frequencies)[kept] if len(frequencies) == len(parts) else None
        held, picked = Waves(np.concatenate([part.k for part in parts])[kept], in_hz, held.unit), np.arange(len(kept))
    limits.check_matrix(len(kept), 1, 1)
    index = []
    for part, wave, own_rows, own_columns in zip(parts, waves, rows, columns, strict=True):
        rx, tx = (np.tile(channel, len(wave)) for channel in part.pairs.channels)
        index.append((np.repeat(wave, len(part.pairs)), own_rows[rx], own_columns[tx]))
    wave, row, column = (np.concatenate(indices) for indices in zip(*index, strict=True))
    values, shape = (
        np.concatenate([part.values.ravel() for part in parts]),
        (len(kept), len(observation), len(incidence)),
    )
    values, pairs, repeats = assemble(values, (wave, row.astype(np.intp), column), shape, np.arange(len(kept)))
    sides = {"observation": observation, "incidence": incidence}
    return replace(first, values=values, pairs=pairs, waves=held, picked=picked, findings=repeats, **sides)  # type: ignore[arg-type]
