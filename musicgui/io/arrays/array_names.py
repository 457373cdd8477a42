"""What named arrays hold, by their names and shapes."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, first_few, one_of
from musicgui.io.choices.questions import ask_variable
from musicgui.io.tables import columns
from musicgui.io.tables.columns import Column

_WORD = re.compile(r"[A-Z]?[a-z]+\d*|[^\W_]+")
_PART = re.compile(r"(?i)[_ ]?(real|re|imaginary|imag|im)$")
_LISTS = {"vec", "vector", "list", "array", "arr", "axis", "grid", "mesh", "all", "vals", "values"}
_SINGULARS = {
    **dict.fromkeys(("frequencies", "freqs", "f0", "fvec", "freqvec", "frq"), "frequency"),
    **dict.fromkeys(("wavenumbers", "ks", "kappa"), "k"),
    **{f"{word}s": word for word in ("angle", "phi", "theta", "azimuth", "elevation", "receiver", "source")},
    "transmitters": "tx",
    "mic": "rx",
    "mics": "rx",
    "microphone": "rx",
    "speaker": "src",
    "scatt": "obs",
}
"""Arrays are named for all that they list, and columns for one."""


def matrix_names(arrays: dict[str, Array]) -> list[str]:
    """The arrays that could be F: complex matrices; or real ones not named as something else; or complex lists."""
    numeric = {
        name: array
        for name, array in arrays.items()
        if array.dtype.kind in "iufc" and 2 <= array.ndim <= 3 and array.size > 1
    }
    lists = [name for name, array in arrays.items() if array.dtype.kind == "c" and array.ndim == 1 and array.size > 1]
    real = [name for name in numeric if meaning(name).role in ("ignore", "value", "re") and _is_real_part(name)]
    return [name for name, array in numeric.items() if array.dtype.kind == "c"] or real or lists


def holder_of(name: str) -> str:
    """The struct or group that an array stands in; for an attribute, its dataset."""
    return name.rpartition(".")[0]


def meaning(name: str) -> Column:
    """Guess an array's role from its name. A whole side, such as `obs`, has the role `obs_`."""
    short = re.sub(r"\{\d+\}$", "", name.rpartition(".")[2])
    guessed = columns.guess(0, short)
    side = columns.side_of(short)
    if guessed.role == "ignore" and not side:
        words = [_SINGULARS.get(word.lower(), word) for word in _WORD.findall(short) if word.lower() not in _LISTS]
        if words and words != ["F"]:  # F_all is a field, and f_all a list of frequencies
            guessed, side = columns.guess(0, " ".join(words)), columns.side_of(" ".join(words))
    return replace(guessed, name=name, role="value" if short == "F" else f"{side}_" if side else guessed.role)


def check_shape(shape: Sequence[int]) -> None:
    """Refuse a shape past the limits, in any order of axes. The longest axis may count pairs."""
    if (size := math.prod(shape)) > limits.ENTRIES:
        raise InputError(f"{size:,} entries are past the limit of {limits.ENTRIES:,}. Save fewer in each file.")
    if len(shape) > 1:
        limits.check_directions(sorted(shape)[-2], "listed")


def imaginary_of(arrays: dict[str, Array], real: str) -> str | None:
    """The array beside a real one that holds its imaginary part: `F_im`, or `S21_imag` for `S21_real`."""
    alike = [
        name
        for name, array in arrays.items()
        if array.shape == arrays[real].shape and array.dtype.kind in "iuf" and holder_of(name) == holder_of(real)
    ]
    twins = [name for name in alike if name != real and _PART.sub("", name) == _PART.sub("", real)]
    found = [name for name in twins if re.search("(?i)im", name)] or [x for x in alike if meaning(x).role == "im"]
    return found[0] if len(found) == 1 and arrays[real].dtype.kind != "c" and _is_real_part(real) else None


def _is_real_part(name: str) -> bool:
    return not re.search(r"(?i)(?<![a-z])im(ag(inary)?)?$", name)


def matrix_in(arrays: dict[str, Array], wanted: str | None) -> tuple[str, Array]:
    names = matrix_names(arrays)
    if wanted is not None:
        one_of(wanted, names or list(arrays), "variable")
    named = [name for name in names if meaning(name).role in ("value", "re")]
    chosen = [wanted] if wanted else named if len(named) == 1 else names
    if not names:
        held = ", ".join(f"{name} {array.shape}" for name, array in list(arrays.items())[:8]) or "nothing: it is empty"
        raise InputError(f"No array is a matrix of measurements, [observation, incidence]. The file holds {held}.")
    if len(chosen) > 1:
        raise ask_variable(f"is the far field: {first_few(names, 10)}")
    values = arrays[chosen[0]]
    check_shape(values.shape)
    imaginary = imaginary_of(arrays, chosen[0])
    with np.errstate(all="ignore"):
        values = values.astype(complex) + (1j * arrays[imaginary] if imaginary else 0)
    return chosen[0], np.atleast_2d(values)


def holders_of(arrays: dict[str, Array], field: str) -> list[str]:
    """The full names of the arrays that are called `field`, alone or in a struct or group."""
    return [name for name in arrays if name.rpartition(".")[2].lower() == field]


def the_holder(arrays: dict[str, Array], field: str, wanted: str | None) -> str:
    names = holders_of(arrays, field)
    if wanted is not None:
        wanted = next((name for name in names if name.rpartition(".")[0] == wanted), wanted)
        one_of(wanted, names, "variable")
    elif len(names) > 1:
        raise ask_variable(f"traces: {', '.join(names[:10])}")
    return wanted or names[0]


def fields_of(arrays: dict[str, Array], holder: str) -> dict[str, Array]:
    """Collect the arrays in this one's struct and at the file's top, by their relative names in lower case."""
    arrays = {name: array for name, array in arrays.items() if array.dtype.kind != "O"}  # those were not decoded
    prefix = holder[: holder.rfind(".") + 1]
    top = {name.lower(): array for name, array in arrays.items() if "." not in name and name != holder}
    inside = {name.removeprefix(prefix).lower(): array for name, array in arrays.items() if name.startswith(prefix)}
    return top | inside
