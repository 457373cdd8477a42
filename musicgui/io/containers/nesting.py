"""What MATLAB's, Octave's and HDF5's containers share: cells and struct arrays as named arrays, within the limits."""

import math
from collections.abc import Sequence

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.io.arrays.array_names import check_shape, meaning

Named = dict[str, Array]
"""What one variable holds, by the rest of each name: nothing for a plain array, `.F` for a field."""

UNREAD = np.array(None)
"""Stands for what cannot be decoded, so that its name is not lost."""

LONGEST_TEXT = 1000
_MOST_OBJECTS = 200_000  # a struct of 40 fields for each of 4,096 frequencies


class Budget:
    """What a file has declared so far. Each array is counted before it is allocated."""

    def __init__(self) -> None:
        self._bytes = self._objects = 0

    def count(self, objects: int = 1) -> None:
        self._objects += objects
        if self._objects > _MOST_OBJECTS:
            raise InputError(f"The file holds over {_MOST_OBJECTS:,} objects. Save the measurement alone.")

    def take(self, name: str, shape: Sequence[int], itemsize: int, is_complex: bool = False) -> None:
        if min(shape, default=0) < 0:
            raise ValueError("an array has a negative size")
        self._bytes += (size := math.prod(shape)) * itemsize
        limits.check_file(self._bytes, "Unpacked, the file")
        if is_complex and not name.lower().endswith(("traces", "time_data")):
            check_shape(shape)
        if size > limits.SAMPLES:
            raise InputError(f"An array of {size:,} numbers is past the limit of {limits.SAMPLES:,}. Save fewer.")


def under(prefix: str, named: Named) -> Named:
    return {prefix + name: array for name, array in named.items()}


def lines_of(rows: Sequence[str]) -> Array:
    """Make an array of one line of text, or of several."""
    kept = [row[:LONGEST_TEXT].strip("\0 ") for row in rows[:100]]
    return np.array(kept if len(kept) > 1 else "".join(kept))


def dense(shape: Sequence[int], rows: Array, columns: Array, values: Array) -> Array:
    whole = np.zeros(shape, values.dtype)
    whole[rows, columns] = values
    return whole


def _stacked(arrays: list[Array]) -> Array | None:
    """Stack arrays along a new first axis. Return None if they differ in shape or kind."""
    kinds = {"U" if array.dtype.kind == "U" else "n" if array.dtype.kind in "iufc" else "" for array in arrays}
    if len({array.shape for array in arrays}) > 1 or kinds not in ({"U"}, {"n"}):
        return None
    whole = np.stack(arrays)
    return whole.reshape(len(arrays), -1) if arrays[0].size in (1, max(arrays[0].shape, default=1)) else whole


def cell(items: list[Named], shape: Sequence[int]) -> Named:
    """A list of like arrays is one array, with the cell's index first. Other items are named like `c{2}`."""
    if len(items) <= 1:
        return items[0] if items else {}
    if all(list(item) == [""] for item in items) and (whole := _stacked([item[""] for item in items])) is not None:
        if whole.size == len(items):
            return {"": whole.reshape(shape, order="F")}
        if max(shape) == len(items):
            return {"": whole}
    return _sweep(items) or {
        f"{{{number}}}{name}": array for number, item in enumerate(items, 1) for name, array in item.items()
    }


def _sweep(elements: list[Named]) -> Named | None:
    """Merge structs that differ only in frequency and values into one sweep, if they do."""
    if any(element.keys() != elements[0].keys() for element in elements):
        return None
    joined, swept = {}, False
    for name, first in elements[0].items():
        arrays, role = [element[name] for element in elements], meaning(name).role
        measured = first.dtype.kind == "c" or role in ("value", "re", "im")
        if not measured and all(np.array_equal(first, text) for text in arrays):
            joined[name] = first
        elif role in ("k", "frequency") and first.size == 1 and (waves := _stacked(arrays)) is not None:
            joined[name], swept = waves, len(np.unique(waves)) == len(arrays)
        elif measured and (whole := _stacked(arrays)) is not None:
            joined[name] = whole
        elif role == "ignore" and first.dtype.kind == "U" and not meaning(name).unit and "conv" not in name.lower():
            joined[name] = lines_of([str(array) for array in arrays])
        else:
            return None
    return joined if swept else None


def struct(elements: list[Named]) -> Named:
    """An element for each frequency makes one sweep. Other elements are named like `runs(2).F`."""
    if len(elements) <= 1:
        return elements[0] if elements else {}
    return _sweep(elements) or {
        f"({number}){name}": array for number, element in enumerate(elements, 1) for name, array in element.items()
    }


def struct_of_fields(fields: dict[str, list[Named]]) -> Named:
    """Build a struct array from each field's list of values."""
    elements: list[Named] = []
    for values in zip(*fields.values(), strict=True):
        named = zip(fields, values, strict=True)
        elements.append({f".{name}{rest}": array for name, held in named for rest, array in held.items()})
    return struct(elements)
