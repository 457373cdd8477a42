"""MFMC's groups, which are known by their TYPE, and the numbers in them."""

from typing import Any

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, numbers
from musicgui.io.containers import hdf5


def groups(root: Any, *kinds: str) -> dict[str, Any]:
    nodes = [("/", root), *hdf5.walk(root)]
    return {name: node for name, node in nodes if not hdf5.is_dataset(node) and kind_of(node) in kinds}


def kind_of(node: Any) -> str:
    return hdf5.text(node.attrs.get("TYPE")).upper()


def dataset_in(group: Any, name: str) -> Any:
    if not hdf5.is_dataset(found := hdf5.member(group, name)):
        raise InputError(f"{group.name} lacks {name}, which MFMC 2 requires. Export the file again.")
    return found


def optional(group: Any, name: str) -> Array | None:
    """Read a dataset or an attribute, since writers use either. Return None if there is neither."""
    if hdf5.is_dataset(found := hdf5.member(group, name)):
        return hdf5.values(found)
    return np.asarray(group.attrs[name]) if name in group.attrs and group.attrs.get_id(name).shape is not None else None


def required(group: Any, name: str) -> Array:
    found = optional(group, name)
    return hdf5.values(dataset_in(group, name)) if found is None else found


def shaped(group: Any, name: str, *shape: int) -> Array:
    """Read an array of this shape, where -1 is any length. The file may omit axes of length one."""
    found = numbers(required(group, name), name)
    known = int(np.prod([length for length in shape if length > 0]))
    wanted = tuple(length if length > 0 else found.size // known for length in shape)
    if not found.size or found.squeeze().shape != tuple(length for length in wanted if length != 1):
        listed = " × ".join(str(length) if length > 0 else "N" for length in shape)
        raise InputError(f"{name} in {group.name} has shape {found.shape}, and must be {listed}. Export it again.")
    return found.reshape(wanted)


def target(root: Any, reference: Any, kind: str) -> Any:
    if kind_of(found := root[reference]) != kind:
        raise InputError(f"{found.name} stands where a {kind} belongs. Export the file again.")
    return found
