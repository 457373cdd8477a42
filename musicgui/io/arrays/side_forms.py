"""Arrays that give one side's directions more than once, as `obs` does beside `obs_phi`."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.messages import Message, Option
from musicgui.io.arrays import side_files
from musicgui.io.choices.options import ANGLE_UNITS
from musicgui.io.choices.questions import Unanswered, ask
from musicgui.io.format import DataFile
from musicgui.io.tables.columns import ANGLES, COMPONENTS, Column
from musicgui.io.tables.side_columns import PREFIXES
from musicgui.io.tables.table_checks import same_ways, signs_between

Form = dict[Column, Array]


def disagreement(one: Iterable[Column], other: Iterable[Column], name: str) -> Unanswered:
    first, second = (" with ".join(repr(column.name) for column in form) for form in (one, other))
    cure = Message("Give the side ", Option(name, "with"), ", or save only one of the two.")
    return ask(name, f"The arrays {first} and {second} disagree. ", cure)


def _forms(given: Form, name: str) -> Iterator[Form]:
    for prefix in PREFIXES[name]:
        for parts in (("",), COMPONENTS, ANGLES):
            if form := {
                column: array
                for column, array in given.items()
                if column.role in [f"{prefix}_{part}" for part in parts]
            }:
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


def one_form(given: Form, name: str, counts: set[int], file: DataFile) -> tuple[Form, list[Column]]:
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
            raise disagreement(kept, form, name)
    passed = {column for form in forms if form is not kept for column in form}
    return {column: array for column, array in given.items() if column not in passed}, [
        column for form, _ in others for column in form
    ]
