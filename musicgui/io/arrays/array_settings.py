"""The waves and the settings among the arrays beside a matrix."""

import re

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, first_few, shorten
from musicgui.base.findings import Finding
from musicgui.base.messages import Option
from musicgui.io.arrays.bare_matrix import Bare
from musicgui.io.arrays.companions import Companions, plain_name
from musicgui.io.choices.options import SENSES, ReadOptions
from musicgui.io.choices.questions import ask, ask_among
from musicgui.io.tables.columns import Column
from musicgui.io.values.waves import Waves, holds
from musicgui.units import symbols

_AGREED = 1e-3  # as for a typed k
_SENSES = {"travel": r"travel|propagat|going|outgoing", "source": r"source|arriv|from\b|position|coming"}
_MATTERS = re.compile(
    r"unit|convention|sense|conj|polari[sz]|wavelength|lambda|omega|freq|speed|veloc|theta|phi|angle|azim|elev|"
    r"distance|radius|mask|valid|background|offset|delay|scale|^pol$"
)
_REMARKS = re.compile(r"note|comment|remark|info|descr|readme|meta|header|setting|param|config|opt|time")


def _text(array: Array) -> str | None:
    """One value as it would be typed; None if it cannot be decoded."""
    if array.dtype.kind == "O" or (array.size > 1 and (array != array.flat[0]).any()):
        return None
    value = array.flat[0].item()
    return value.decode("latin-1") if isinstance(value, bytes) else str(value)


def _numbers(column: Column, array: Array) -> Array:
    if array.size > limits.FREQUENCIES or not np.isfinite(array).all():
        raise InputError(f"{column.name} must hold one finite real number for each wave.")
    return array.astype(float).ravel() * symbols.FACTORS["frequency"].get(column.unit, 1.0)


def _one_of(role: str, rivals: dict[Column, Array], wanted: tuple[float, ...], spare: list[str]) -> Column | None:
    """Choose among arrays that give one quantity. Return None if none holds the user's values."""
    metres = {column: symbols.LENGTHS.get(column.unit.removeprefix("1/"), 1.0) for column in rivals}
    first, *others = (array / metres[column] for column, array in rivals.items())
    if all(len(other) == len(first) and np.allclose(other, first, rtol=_AGREED, atol=0) for other in others):
        return max(rivals, key=lambda column: bool(column.unit))
    if not wanted:
        listed = " against ".join(
            f"{column.name} = {first_few([f'{x:.7g}' for x in array], 3)}" for column, array in rivals.items()
        )
        raise ask(role, f"The arrays disagree: {listed}. Give the right values ", Option(role, "with"), ".")
    picked = next((column for column, array in rivals.items() if holds(array, wanted)), None)
    spare += [column.name for column in rivals if column != picked]
    return picked


def add_waves(bare: Bare, beside: Companions, options: ReadOptions) -> None:
    found = {}
    for column, array in beside.take("waves").items():
        if array.dtype.kind in "iuf":
            found[column] = _numbers(column, array)
        elif array.dtype.kind in "SU" and re.match(r"\s*[\d.]", text := _text(array) or ""):
            bare.metadata.note(f"{column.role} = {text} {column.unit}", 0, ".")
        else:
            beside.spare.append(column.name)
    shape = bare.values.shape
    counts = (shape[0], shape[2]) if len(shape) == 3 else (1, *shape)
    fitting = {column: array for column, array in found.items() if len(array) in counts} or found
    beside.spare += [column.name for column in found if column not in fitting]
    for role in ("k", "frequency"):
        rivals = {column: array for column, array in fitting.items() if column.role == role}
        if rivals and (picked := _one_of(role, rivals, getattr(options, role), beside.spare)):
            if role == "frequency" and not picked.unit:
                bare.findings.append(Finding("hertz_assumed", name=picked.name))
            if picked.unit in symbols.FACTORS["k"]:
                bare.metadata.unit_of_k = picked.unit.removeprefix("1/")
            bare.waves[role] = rivals[picked]
            bare.metadata.origins.note(role, f"array {picked.name!r}")


def _sense(column: Column, array: Array, bare: Bare, options: ReadOptions) -> None:
    text = _text(array)
    meant = [sense for sense, words in _SENSES.items() if re.search(words, text or "", re.IGNORECASE)]
    if len(meant) == 1 and bare.sense in (None, meant[0]):
        bare.sense = meant[0]
        bare.metadata.origins.note("incidence_sense", f"array {column.name!r}")
        if options.incidence_sense not in (None, bare.sense):
            facts = {"name": "sense of incidence", "stated": bare.sense, "used": options.incidence_sense}
            bare.findings.append(Finding("setting_replaced", **facts))
    elif not options.incidence_sense:
        cause = "cannot be decoded" if text is None else f"says {shorten(text)}, which does not settle it"
        raise ask_among("incidence_sense", f"The sense of incidence, {column.name}, {cause}.", SENSES)


def add_settings(bare: Bare, beside: Companions, options: ReadOptions) -> None:
    metadata = bare.metadata
    for column, array in beside.take("incidence_sense").items():
        _sense(column, array, bare, options)
    for key in ("speed", "time_convention", "dimensions", "range", "rx_range", "tx_range"):
        for column, array in beside.take(key).items():
            short = column.name.rpartition(".")[2]
            if key.endswith("range") and array.size > 1:
                beside.arrays[column] = array  # a side may use it
            elif (text := _text(array)) is not None:
                name = key if key == "time_convention" or plain_name(short).endswith(("ms", "mps")) else short
                metadata.note(f"{name} = {text} {column.unit}", 0, ".")
                metadata.origins.note(key, f"array {column.name!r}")
            elif key == "time_convention":
                metadata.unreadable[key] = f"The array {column.name} cannot be decoded as one line of text."
            else:
                beside.spare.append(column.name)
    for array in beside.arrays.values():
        if array.dtype.kind in "SU":
            metadata.overhear(" ".join(map(str, array.flat[:100])))


def _repeats(name: str, array: Array, waves: Waves) -> bool:
    """Tell whether an array is a wavelength or an angular frequency that agrees with the waves in use."""
    again = {"lambda": 2 * np.pi / waves.k, "wavelength": 2 * np.pi / waves.k}
    if waves.frequencies is not None:
        again["omega"] = 2 * np.pi * waves.frequencies
    held = again.get(plain_name(name).rstrip("0s"))
    if held is None or array.dtype.kind not in "iuf" or array.size != held.size:
        return False
    return bool(np.allclose(array.ravel(), held, rtol=_AGREED, atol=0))


def may_matter(name: str, array: Array) -> bool:
    """Tell from its name whether an unused array deserves a notice. Undecoded remarks do too."""
    return bool(_MATTERS.search(plain_name(name)) or (array.dtype.kind == "O" and _REMARKS.search(plain_name(name))))


def left_over(beside: Companions, waves: Waves) -> tuple[list[str], list[str]]:
    """List the unused arrays, and those among them that deserve a notice."""
    matter = beside.spare + [
        column.name
        for column, array in beside.arrays.items()
        if column.role.rstrip("_").endswith(("range", "pos")) or "_" in column.role or may_matter(column.name, array)
        if not _repeats(column.name, array, waves)
    ]
    return list(dict.fromkeys(matter + [column.name for column in beside.arrays])), matter
