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
    first, second = (" with ".join(repr(column.name) for column in each) for each in (one, other))
    cure = Message("Give the side ", Option(name, "with"), ", or save only one of the two.")
    return ask(name, f"The arrays {first} and {second} disagree. ", cure)


def _forms(given: Form, name: str) -> Iterator[Form]:
    for prefix in PREFIXES[name]:
        for parts in (("",), COMPONENTS, ANGLES):
            if form := {c: array for c, array in given.items() if c.role in [f"{prefix}_{part}" for part in parts]}:
                yield form


def _readings(form: Form, name: str, file: DataFile) -> list[Array]:
    """Its unit vectors, in each unit that its angles may have. None, if it is no whole side."""
    found = []
    for unit in ANGLE_UNITS:
        with suppress(InputError), np.errstate(all="ignore"):
            first, array = next(iter(form.items()))
            parts = side_files.parts_of(array, first) if first.role.endswith("_") else form
            longest = max(each.size for each in parts.values())
            listed = {
                replace(c, index=i, unit=c.unit or unit * c.role.endswith(ANGLES)): (
                    np.repeat(each, longest) if each.size == 1 else each
                )
                for i, (c, each) in enumerate(parts.items())
            }
            points = side_files.from_parts(listed, name, file).of(0).points
            found.append(points / np.linalg.norm(points, axis=1, keepdims=True))
    return found


def one_form(given: Form, name: str, counts: set[int], file: DataFile) -> tuple[Form, list[Column]]:
    """Without all forms but the first that fits the matrix; and the arrays that only say the same again."""
    if len(forms := list(_forms(given, name))) < 2:
        return given, []
    read = [(form, _readings(form, name, file)) for form in forms]
    whole = [(form, each) for form, each in read if each and len(each[0]) in counts]
    if not (fitting := [(form, each) for form, each in whole if len(each[0]) > 1] or whole):
        return given, []
    fitting.sort(key=lambda each: not np.allclose(each[1][0], each[1][-1]))  # those with sure units go first
    (kept, ours), *others = fitting
    for form, theirs in others:
        signs = signs_between(*(next(iter(each)).role.partition("_")[0] for each in (kept, form)))
        flat = len(form) == 1 and not theirs[0][:, 2].round(9).any()
        pairs = [(one, other) for one in ours for other in theirs if len(one) == len(other)]
        if not any(same_ways(sign, flat)(*pair) for sign in signs for pair in pairs):
            raise disagreement(kept, form, name)
    passed = {column for form in forms if form is not kept for column in form}
    return {c: array for c, array in given.items() if c not in passed}, [c for form, _ in others for c in form]
