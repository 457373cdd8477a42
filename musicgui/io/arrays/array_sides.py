"""The directions and positions among the arrays beside a matrix: as lists, or as grids of the matrix's shape."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.messages import Message, Option
from musicgui.io.arrays import side_files
from musicgui.io.arrays.bare_matrix import Bare
from musicgui.io.arrays.companions import Companions, quantity_of
from musicgui.io.choices.options import ANGLE_UNITS, ROWS
from musicgui.io.choices.questions import Unanswered, ask
from musicgui.io.format import DataFile
from musicgui.io.geometry.placement import asked_distance
from musicgui.io.tables.columns import ANGLES, COMPONENTS, Column
from musicgui.io.tables.side_columns import ANTENNAS, PREFIXES
from musicgui.io.tables.table_checks import same_ways, signs_between
from musicgui.units import symbols

_SAME = 1e-4  # of the largest: what single precision or five digits leave
Form = dict[Column, Array]


def _disagreement(one: Iterable[Column], other: Iterable[Column], name: str) -> Unanswered:
    first, second = (" with ".join(repr(column.name) for column in form) for form in (one, other))
    cure = Message("Give the side ", Option(name, "with"), ", or save only one of the two.")
    return ask(name, f"The arrays {first} and {second} disagree. ", cure)


def _forms(given: Form, name: str) -> Iterator[Form]:
    for prefix in PREFIXES[name]:
        for parts in (("",), COMPONENTS, ANGLES):
            roles = [f"{prefix}_{part}" for part in parts]
            if form := {column: array for column, array in given.items() if column.role in roles}:
                yield form


def _readings(form: Form, name: str, file: DataFile) -> list[Array]:
    """Compute a form's unit vectors for each possible angle unit. The list is empty for an incomplete side."""
    found = []
    for unit in ANGLE_UNITS:
        with suppress(InputError), np.errstate(all="ignore"):
            first, array = next(iter(form.items()))
            parts = side_files.parts_of(array, first) if first.role.endswith("_") else form
            longest = max(numbers.size for numbers in parts.values())
            listed = {
                replace(column, index=i, unit=column.unit or unit * column.role.endswith(ANGLES)): (
                    np.repeat(numbers, longest) if numbers.size == 1 else numbers
                )
                for i, (column, numbers) in enumerate(parts.items())
            }
            points = side_files.from_parts(listed, name, file).of(0).points
            found.append(points / np.linalg.norm(points, axis=1, keepdims=True))
    return found


def _one_form(given: Form, name: str, counts: set[int], file: DataFile) -> tuple[Form, list[Column]]:
    """Keep the first form that fits the matrix. Also return the arrays that only confirm it."""
    if len(forms := list(_forms(given, name))) < 2:
        return given, []
    read = [(form, _readings(form, name, file)) for form in forms]
    whole = [(form, readings) for form, readings in read if readings and len(readings[0]) in counts]
    if not (fitting := [(form, readings) for form, readings in whole if len(readings[0]) > 1] or whole):
        return given, []
    fitting.sort(key=lambda each: not np.allclose(each[1][0], each[1][-1]))  # those with sure units go first
    (kept, ours), *others = fitting
    for form, theirs in others:
        signs = signs_between(*(next(iter(arrays)).role.partition("_")[0] for arrays in (kept, form)))
        flat = len(form) == 1 and not theirs[0][:, 2].round(9).any()
        pairs = [(one, other) for one in ours for other in theirs if len(one) == len(other)]
        if not any(same_ways(sign, flat)(*pair) for sign in signs for pair in pairs):
            raise _disagreement(kept, form, name)
    passed = {column for form in forms if form is not kept for column in form}
    confirming = [column for form, _ in others for column in form]
    return {column: array for column, array in given.items() if column not in passed}, confirming


def name_plain_angles(beside: Companions) -> None:
    """Angles that name no side are the observation's, as in a table."""
    if not any(quantity_of(column) == "observation" for column in beside.arrays):
        beside.arrays = {
            replace(column, role=f"obs_{column.role}") if column.role in ANGLES else column: array
            for column, array in beside.arrays.items()
        }


def _varying(array: Array) -> list[int]:
    return [axis for axis in range(array.ndim) if (array != array.take([0], axis)).any()]


def collapse_grids(bare: Bare, beside: Companions) -> None:
    """A grid from meshgrid or ndgrid becomes a list. Those shaped like the matrix also tell which way round it is."""
    shape = bare.values.shape
    grids = {
        column: _varying(array)
        for column, array in beside.arrays.items()
        if quantity_of(column) in (*ROWS, "waves") and not column.role.endswith("_") and array.dtype.kind in "iuf"
        if sum(count > 1 for count in array.shape) > 1 and set(array.shape) <= {1, *shape}
    }
    alike = {column: axes for column, axes in grids.items() if beside.arrays[column].shape == shape}
    along = [{axis for column, axes in alike.items() if quantity_of(column) == name for axis in axes} for name in ROWS]
    if len(shape) == 2 and along[0] & along[1]:  # as where the receivers turn with the source: a list of pairs
        bare.values = bare.values.reshape(1, -1)
        grids = {column: axes for column, axes in grids.items() if quantity_of(column) == "waves"}
    elif all(len(axes) == 1 for axes in along) and along[0] != along[1]:
        bare.values, bare.rows = np.moveaxis(bare.values, [axes.pop() for axes in along], [-2, -1]), ROWS[0]
    for column, axes in grids.items():
        if len(axes) < 2:
            kept = tuple(slice(None if axis in axes else 1) for axis in range(beside.arrays[column].ndim))
            beside.arrays[column] = beside.arrays[column][kept].ravel()


def _agree(one: tuple[Column, Array], other: tuple[Column, Array]) -> bool:
    """Tell whether two arrays hold the same quantity. One without a unit may be in degrees or radians."""
    if one[1].size != other[1].size or not {one[1].dtype.kind, other[1].dtype.kind} <= set("iuf"):
        return False
    factors = symbols.FACTORS["angle"] | symbols.LENGTHS
    scales = [[factors[column.unit]] if column.unit in factors else [1.0, factors["deg"]] for column, _ in (one, other)]
    first, second = np.outer(scales[0], one[1]), np.outer(scales[1], other[1])
    return any(np.abs(ours - theirs).max() <= _SAME * np.abs(ours).max() for ours in first for theirs in second)


def _one_for_each_role(given: dict[Column, Array], name: str, counts: set[int]) -> dict[Column, Array]:
    """Keep one array for each role. A list wins over a scalar, which is often a loop's leftover."""
    kept: dict[str, tuple[Column, Array]] = {}
    for column, array in sorted(given.items(), key=lambda each: (each[1].size not in counts, not each[0].unit)):
        first = kept.setdefault(column.role, (column, array))
        if first[0] != column and not _agree(first, (column, array)) and (array.size > 1 or first[1].size == 1):
            raise _disagreement([first[0]], [column], name)
    return dict(kept.values())


def _parts(given: dict[Column, Array], name: str, file: DataFile) -> dict[Column, Array]:
    """Turn the arrays of one side into the columns of a table."""

    def under(prefix: str) -> dict[Column, Array]:
        parts = {column: array for column, array in given.items() if column.role.startswith(prefix)}
        whole = next((column for column in parts if column.role == prefix), None)
        return side_files.parts_of(parts[whole], whole) if whole else parts

    prefixes = (f"{side}_" for side in PREFIXES[name])
    prefix = next((start for start in prefixes if any(column.role.startswith(start) for column in given)), None)
    parts = under(prefix) if prefix else {}
    if not (parts and asked_distance(name, file)):
        parts |= under(f"{ANTENNAS[name]}_pos_")
    longest = max((array.size for array in parts.values()), default=0)
    return {column: np.repeat(array, longest) if array.size == 1 else array for column, array in parts.items()}


def _theta_as_azimuth(bare: Bare, beside: Companions) -> None:
    roles = {column: column.role.rpartition("_")[2] for column in beside.arrays}
    thetas = [column for column, role in roles.items() if role == "theta" and quantity_of(column)]
    thetas = [column for column in thetas if re.search("(?i)theta|θ", column.name)]
    if thetas and not {"phi", "azimuth"} & set(roles.values()):
        for column in thetas:
            beside.arrays[replace(column, role=column.role.replace("theta", "phi"))] = beside.arrays.pop(column)
        bare.findings.append(Finding("theta_as_azimuth", names=" and ".join(column.name for column in thetas)))


def add_sides(bare: Bare, beside: Companions, file: DataFile) -> None:
    for name in ROWS:
        if getattr(file.options, name):
            beside.spare += [column.name for column in beside.take(name)]
    _theta_as_azimuth(bare, beside)
    for name in ROWS:
        taken = beside.take(name)
        given = {column: array for column, array in taken.items() if array.dtype.kind in "iufc"}
        counts = {*bare.values.shape, bare.values.size}
        given, confirmed = _one_form(_one_for_each_role(given, name, counts), name, counts, file)
        parts = _parts(given, name, file)
        used = {column.name for column in (*parts, *confirmed)}
        beside.spare += [
            column.name
            for column, array in taken.items()
            if column.name not in used and not any(_agree(part, (column, array)) for part in parts.items())
        ]
        if parts:
            parts |= beside.take(f"{ANTENNAS[name]}_range")
            listed = {replace(column, index=index): array for index, (column, array) in enumerate(parts.items())}
            bare.sides[name] = side_files.from_parts(listed, name, file)
