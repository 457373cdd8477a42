"""The named arrays in an HDF5 file, with MATLAB's and Octave's ways to store cells, structs and sparse arrays.

An attribute is named like a field of its group or dataset: `run.speed`, `frequency.units`.
"""

import math
from typing import Any

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.progress import Progress
from musicgui.io.containers import hdf5, nesting
from musicgui.io.containers.nesting import UNREAD, Budget, Named
from musicgui.io.format import Container, DataFile

_MATLAB_NUMBERS = ("double", "single", "int", "uint", "logical")
_BOOKKEEPING = ("MATLAB_", "OCTAVE_", "H5PATH", "DIMENSION_", "REFERENCE_LIST", "CLASS", "NAME", "_N", "Python.")
_PARTS = (("real", "imag"), ("re", "im"), ("r", "i"), ("real", "imaginary"))
_OCTAVE_SPARSE = {"cidx": "jc", "ridx": "ir"}  # MATLAB's names for the same parts
_MOST_ATTRIBUTES = 200
_UNWRITTEN = 2**20  # numbers; a larger dataset of which nothing is stored is only declared


def _complex_parts(dtype: np.dtype[Any]) -> tuple[str, str] | None:
    """Name the real and imaginary fields of a compound type, as MATLAB and Octave write them."""
    names = {name.lower(): name for name in dtype.names or () if dtype[name].kind in "iuf"}
    found = next((pair for pair in _PARTS if set(pair) == set(names) and len(dtype.names or ()) == 2), None)
    return (names[found[0]], names[found[1]]) if found else None


def _plain(array: Array) -> Array:
    if parts := _complex_parts(array.dtype):
        whole = array[parts[0]].astype(complex)
        whole.imag = array[parts[1]]
        return whole
    if array.dtype.kind in "OSU" and all(isinstance(item, bytes | str) for item in array.flat[:100]):
        return nesting.lines_of([hdf5.text(item) for item in array.flat[:100]])
    return array if array.dtype.kind in "biufc" else UNREAD


def _class(node: Any) -> str:
    return hdf5.text(node.attrs.get("MATLAB_class"))


class _Reader:
    def __init__(self, root: Any, transposed: bool, progress: Progress) -> None:
        self._root, self._transposed, self._progress = root, transposed, progress
        self._budget, self._seen = Budget(), set[Any]()

    def _declare(self, dataset: Any, name: str) -> None:
        is_complex = dataset.dtype.kind == "c" or bool(_complex_parts(dataset.dtype))
        self._budget.take(name, dataset.shape or (), dataset.dtype.itemsize, is_complex)

    def _values(self, dataset: Any, name: str = "") -> Array:
        self._declare(dataset, name)
        if dataset.size > _UNWRITTEN and not dataset.id.get_storage_size():
            raise InputError(f"{dataset.name} is declared, but its values were never written. Save the file again.")
        return hdf5.values(dataset, self._progress)

    def _items(self, references: Any, name: str) -> list[Named]:
        self._budget.count(references.size)
        targets = (self._root[reference] for reference in self._values(references).ravel())
        return [self.node(hdf5.inside(target), name) for target in targets]

    def _dataset(self, dataset: Any, name: str) -> Named:
        kind = _class(dataset)
        if dataset.shape is None or "MATLAB_empty" in dataset.attrs:
            return {}
        if kind == "cell":
            return nesting.cell(self._items(dataset, name), dataset.shape[::-1])
        if kind == "char" and dataset.size <= 100 * nesting.LONGEST_TEXT:
            rows = np.atleast_2d(self._values(dataset).T)[:100]
            return {"": nesting.lines_of(["".join(map(chr, row.ravel())) for row in rows])}
        if kind and not kind.startswith(_MATLAB_NUMBERS):
            return {"": UNREAD}
        array = self._values(dataset, name)
        if array.dtype.names and not _complex_parts(array.dtype):
            return {f".{field}": _plain(array[field]) for field in array.dtype.names}
        array = array != 0 if kind == "logical" else _plain(array)
        return {"": array.T if self._transposed else array}

    def _sparse(self, group: Any, name: str) -> Array:
        members = self._members(group).items()
        parts = {_OCTAVE_SPARSE.get(key, key): _plain(self._values(node)).ravel() for key, node in members}
        starts = parts["jc"]
        values = parts.get("data", np.empty(0))[: starts[-1]]
        shape = [int(parts["nr"][0] if "nr" in parts else group.attrs["MATLAB_sparse"]), len(starts) - 1]
        self._budget.take(name, shape, values.itemsize, values.dtype.kind == "c")
        columns = np.searchsorted(starts, np.arange(len(values)), "right") - 1
        return nesting.dense(shape, parts.get("ir", columns)[: len(values)], columns, values)

    def _members(self, group: Any) -> dict[str, Any]:
        """List a group's members, without MATLAB's internal stores. A link becomes None."""
        self._budget.count(len(group))
        return {key: hdf5.member(group, key) for key in group if not key.startswith("#")}

    def _group(self, group: Any, name: str) -> Named:
        if "MATLAB_sparse" in group.attrs:
            return {"": self._sparse(group, name)}
        if _class(group) not in ("", "struct"):
            return {"": UNREAD}
        members = self._members(group)
        if "OCTAVE_NEW_FORMAT" in group.attrs and set(members) == {"type", "value"}:
            return self._from_octave(hdf5.text(self._values(members["type"])), members["value"], name)
        lists = [hdf5.is_dataset(node) and node.dtype.kind == "O" and not _class(node) for node in members.values()]
        if _class(group) and lists and all(lists):  # a struct array
            return nesting.struct_of_fields({key: self._items(node, key) for key, node in members.items()})
        found: Named = {}
        for key, node in members.items():
            found |= nesting.under(f".{key}", self.node(node, key))
        return found

    def _octave_cell(self, group: Any, name: str) -> tuple[list[Named], list[int]]:
        """Read the items and the shape of an Octave cell, whose items are named _0, _1 and so on."""
        if hdf5.is_dataset(group):  # an empty one
            return [], []
        members = self._members(group)
        shape = self._values(members.pop("dims")).ravel()[::-1].tolist()
        return [self.node(members[key], name) for key in sorted(members, key=lambda key: int(key[1:]))], shape

    def _from_octave(self, kind: str, value: Any, name: str) -> Named:
        if kind == "scalar struct":
            return self.node(value, name)
        if kind == "cell":
            return nesting.cell(*self._octave_cell(value, name))
        if kind == "struct" and not hdf5.is_dataset(value):  # each field is a cell of its values
            cells = {key: hdf5.member(node, "value") for key, node in self._members(value).items()}
            return nesting.struct_of_fields({key: self._octave_cell(node, key)[0] for key, node in cells.items()})
        if kind in ("sparse matrix", "sparse complex matrix") and not hdf5.is_dataset(value):
            return {"": self._sparse(value, name)}
        if not hdf5.is_dataset(value) or "OCTAVE_EMPTY_MATRIX" in value.attrs:
            return {"": UNREAD}
        array = self._values(value, name).T
        if kind.endswith("string"):
            return {"": nesting.lines_of([row.tobytes().decode(errors="replace") for row in array[:100]])}
        if kind.endswith("range"):
            base, limit, step = (float(array[key]) for key in ("base", "limit", "increment"))
            self._budget.take(name, [count := math.floor((limit - base) / step * (1 + 1e-14)) + 1], 8)
            return {"": base + step * np.arange(count)}
        return {"": _plain(array)}

    def _attributes(self, node: Any) -> Named:
        found = {}
        for key in [key for key in node.attrs if not key.startswith(_BOOKKEEPING)][:_MOST_ATTRIBUTES]:
            self._budget.count()
            if (about := node.attrs.get_id(key)).shape is not None:
                self._budget.take(key, about.shape, about.get_type().get_size())
                try:
                    found[f".{key}"] = _plain(np.asarray(node.attrs[key]))
                except (OSError, TypeError):  # a type that numpy has no match for
                    found[f".{key}"] = UNREAD
        return found

    def node(self, node: Any, name: str) -> Named:
        self._progress(0, "Reading")
        if hdf5.is_dataset(node):
            held = self._dataset(node, name)
        elif not hasattr(node, "keys") or node.id in self._seen:
            return {"": UNREAD}
        else:
            self._seen.add(node.id)
            held = self._group(node, name)
        attributes = self._attributes(node)
        return held | {key + "_" * (key in held): array for key, array in attributes.items()}

    def arrays(self) -> Named:
        for name, node in hdf5.walk(self._root):  # the limits hold for all together, before any is read
            if hdf5.is_dataset(node):
                self._declare(node, name)
        self._budget = Budget()
        return {name[1:]: array for name, array in self.node(self._root, "").items()}


def _unpack(file: DataFile) -> Named:
    with hdf5.opened(file) as root:
        return _Reader(root, hdf5.from_matlab(file), file.progress).arrays()


CONTAINER = Container(hdf5.claims, _unpack)
